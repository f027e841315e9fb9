// Package key declares the keys of a job file. One declaration gives a key's parser, its default, its line in the output of
// goqmc init, its row in the manual, its field in results.json, and its part in a run's identity and in goqmc diff.
//
// A section is a struct whose method Keys binds a declaration to each of its fields.
package key

import (
	"reflect"
	"strconv"
	"strings"

	"goqmc/pkg/internal/base/ability"
	"goqmc/pkg/internal/base/fault"
)

// Section is a set of keys.
type Section interface {
	Keys() []Key
}

// Key is the declaration of one setting.
type Key struct {
	Name    string
	Aliases []string // other names that are accepted
	Value   Value
	Help    string

	// Default is the value of a key that is left out, as a job would write it.
	Default string
	// Rule says in words how a default is chosen that depends on the rest of the job.
	Rule string
	// Sparse keys are left out of results.json and of goqmc init while they are zero.
	Sparse bool
	// Example is shown by goqmc init, as a comment, while the key is zero.
	Example string

	// Needs are the abilities without which the key is refused, and has no default.
	Needs []ability.Ability
	// Matters are those without which it is accepted but has no effect.
	Matters []ability.Ability

	Identity Identity
	Compare  Comparison
	// ByElement values are maps, of which that comparison takes the entries of the elements that both runs have.
	ByElement bool
	// Alike reports whether two values are the same for that comparison. It is nil for plain equality.
	Alike func(a, b any) bool
}

// Identity says how a key counts for the identity of a run, which a checkpoint must share with the job that resumes it.
type Identity int

const (
	// ByValue keys must not change.
	ByValue Identity = iota
	// ByContent keys name an input, which counts by what was read from it. So files may be moved or renamed.
	ByContent
	// AsGoal keys say when a stage ends, and may be changed to make it longer.
	AsGoal
	// Ignored keys change no digit.
	Ignored
)

// Comparison says whether energies can be subtracted if a key differs between their runs.
type Comparison int

const (
	// Always is for a key that changes the Hamiltonian or the method.
	Always Comparison = iota
	// InSampling is for a key that changes only the energies of the sampling stages.
	InSampling
	// InSolver is for a key that matters only if the energies are those of the orbitals' solvers.
	InSolver
	// Never is for a key that tells the species of a reaction apart, or changes only the cost and the error bar.
	Never
)

// Value is the type of a key, bound to the field that holds it.
type Value struct {
	Target  any    // points to the field
	Accepts string // in words
	Parse   func(*Node) error
	// Format writes the value as a job would, given a function that writes a path. It may be nil.
	Format func(path func(string) string) string

	nested *nesting
}

// Get returns the field's value.
func (v Value) Get() any { return reflect.ValueOf(v.Target).Elem().Interface() }

// IsZero reports whether the field is zero or empty.
func (v Value) IsZero() bool {
	field := reflect.ValueOf(v.Target).Elem()
	if field.Kind() == reflect.Slice || field.Kind() == reflect.Map {
		return field.Len() == 0
	}
	return field.IsZero()
}

// IsNested reports whether the value is made of further keys.
func (v Value) IsNested() bool { return v.nested != nil }

// Join makes the path of a key within a section, as in "system.charge" or "stages.1.walkers".
func Join(path, name string) string {
	if path == "" || name == "" {
		return path + name
	}
	return path + "." + name
}

// Walk visits the keys of a section, and after each the keys nested in it, unless visit returns false.
func Walk(s Section, path string, visit func(path string, k Key) bool) {
	for _, k := range s.Keys() {
		own := Join(path, k.Name)
		if !visit(own, k) || k.Value.nested == nil {
			continue
		}
		for i, part := range k.Value.nested.parts() {
			name := part.Name
			if k.Value.nested.shape == sequence {
				name = strconv.Itoa(i)
			}
			Walk(part.Section, Join(own, name), visit)
		}
	}
}

// Source records where a job file has its keys.
type Source struct {
	File  string
	Lines map[string]int // by path
}

// Given reports whether the file has a key.
func (s Source) Given(path string) bool { return s.Lines[path] != 0 }

// Place returns where a key was written. One that was left out gives its section, or else the file as a whole.
func (s Source) Place(path string) fault.Place {
	for s.Lines[path] == 0 && strings.Contains(path, ".") {
		path = path[:strings.LastIndex(path, ".")]
	}
	return fault.Place{File: s.File, Line: s.Lines[path]}
}

// Complete gives their defaults to the keys of a section that were left out, as far as their needs are met.
func (s Source) Complete(section Section, path string, offer ability.Offer) {
	Walk(section, path, func(path string, k Key) bool {
		if k.Default != "" && !s.Given(path) && k.Value.IsZero() && offer.Has(k.Needs...) {
			if err := k.Value.Parse(Scalar(k.Name, k.Default)); err != nil {
				panic("the default of " + path + " is not valid: " + err.Error())
			}
		}
		return true
	})
}

// CheckNeeds refuses the first key that was given and whose needs are not met. A switch that is off needs nothing.
func (s Source) CheckNeeds(section Section, path string, offer ability.Offer) (refusal error) {
	Walk(section, path, func(path string, k Key) bool {
		on, isSwitch := k.Value.Get().(bool)
		if refusal != nil || !s.Given(path) || isSwitch && !on {
			return refusal == nil
		}
		if err := offer.Check(k.Name, "remove it", k.Needs...); err != nil {
			refusal = s.Place(path).Errorf("%v", err)
		}
		return refusal == nil
	})
	return refusal
}
