package goqmc

import (
	"io"

	"goqmc/pkg/internal/app/set"
)

// SetInput completes a set's file, as the flags of the command do.
type SetInput struct {
	Quantity string // atomisation, interaction, excitation or energy; a YAML set needs none
	Template string // the job file from which each species's job is made
}

func (in SetInput) of(path string, o Overrides) set.Input {
	return set.Input{Path: path, Quantity: in.Quantity, Job: in.Template, Overrides: o.keys()}
}

// SetOptions control Set. The target error is that of each reaction.
type SetOptions struct {
	RunOptions
	Output
	SetInput
}

// Set runs or resumes the species of a set of reactions, and prints its table. path is an xyz file, a folder of them,
// or a YAML file of species and reactions. It is in all else like Run.
func Set(stdout, stderr io.Writer, path string, o SetOptions) int {
	return set.Main(o.of(path, o.Overrides), o.options(stdout, stderr), o.style())
}

// CheckSet is Check for a set. It also takes a job, if the input is empty and the file is no YAML set.
func CheckSet(w io.Writer, path string, in SetInput, o Overrides) error {
	if input := in.of(path, o); input.IsSet() {
		return set.Check(w, input)
	}
	return Check(w, path, o)
}
