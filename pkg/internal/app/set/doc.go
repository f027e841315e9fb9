// Package set computes the energies of many reactions. Each species is an ordinary run in a folder of its own, which all its
// reactions share, so a set stops and carries on as a run does.
//
// A file gives the species and the reactions (frames.go with quantities.go, or yaml.go). plan.go makes each species's job from
// one template, and effort.go divides the error bars among them. run.go runs them in two waves, since a complex starts from its
// monomers (lend.go) and an excited state from the orbitals of its ground state (excite.go).
package set
