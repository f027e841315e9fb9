# FeO (5Δ) with one determinant of optimised orbitals: a job for a cluster. With Fe and O run alike, diff gives D_e.
# Lüchow's review finds D_0 = 3.826(20) eV this way and 4.112(20) with an active space, after further corrections; experiment has 4.18(1).
system:
  atoms: ["Fe 0 0 0", "O 0 0 1.619"]
  multiplicity: 5
  ecp: bfd
orbitals:
  basis: bfd-vtz
  method: b3lyp
  symmetry: {delta: [2, 1], pi: [6, 4]}
stages:
  - optimize
  - optimize: {parameters: [jastrow, orbitals]}
  - vmc
  - dmc: {walkers: 4096, timesteps: [0.01, 0.005, 0.0025], target_error: 0.0005}
