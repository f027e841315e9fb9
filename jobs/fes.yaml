# FeS (5Δ) with one determinant of optimised orbitals: a job for a cluster. With Fe and S run alike, diff gives D_e.
# Lüchow's review finds D_0 = 2.914(15) eV this way and 3.159(15) with an active space, after further corrections; experiment has 3.31(15).
# A 5Σ+ state lies close by, so symmetry puts the down-spin 3d electron into a δ orbital.
system:
  atoms: ["Fe 0 0 0", "S 0 0 2.017"]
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
