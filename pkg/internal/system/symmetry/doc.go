// Package symmetry finds the point group of a molecule, and the irreducible representations of its orbitals and states.
// Axes and names follow Mulliken (1955).
package symmetry
