# FeH (4Δ) with one determinant of optimised orbitals: a job for a cluster. With Fe and H run alike, diff gives D_e.
# One determinant is known to fail here: Lüchow's review finds D_0 = 1.020(17) eV, and 1.791(17) with an active space; experiment has 1.63(8).
system:
  atoms: ["Fe 0 0 0", "H 0 0 1.567"]
  multiplicity: 4
  ecp: bfd
orbitals:
  basis: bfd-vtz
  method: b3lyp
  symmetry: {delta: [2, 1], pi: [4, 2]}
stages:
  - optimize
  - optimize: {parameters: [jastrow, orbitals]}
  - vmc
  - dmc: {walkers: 4096, timesteps: [0.01, 0.005, 0.0025], target_error: 0.0005}
