// Package scf finds self-consistent orbitals of Hartree-Fock or a density functional: restricted, restricted open-shell or
// unrestricted, with exact or fitted integrals.
//
// Solve starts from a superposition of spherical atoms and iterates with DIIS. If that stalls it minimises the energy
// directly over orbital rotations. It then tries other occupations, and where a saddle point is likely, a stability analysis
// follows. A state may also be chosen, by the electrons of each symmetry or by an occupation of another state's orbitals.
//
// Rank 0 does the matrix algebra, and all ranks share each Fock matrix. The result is the same to the last bit for any
// ranks, threads and memory limit, and after any restart. docs/orbitals.md is the manual.
//
// Matrices of orbitals have one orbital per row.
package scf
