// Package format reads an orbital file of any kind: Molden, TREXIO, PySCF's checkpoint, or a folder of Quantum ESPRESSO.
//
// Each format has a package below this one, as do geometries (xyz), expansions (determinants) and pseudopotentials (upf).
// What they share is in the packages atoms and orbitalfile. All convert to bohr and hartree and to the conventions of
// package basis. A mistake in a file comes back as a fault.Input that names the file, the line, the cause and the remedy.
//
// docs/formats.md and docs/crystals.md describe the formats, their dialects and the limits.
package format
