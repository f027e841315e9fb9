package job

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"goqmc/pkg/internal/base/key"
	"goqmc/pkg/internal/qmc/methods"
	"goqmc/pkg/internal/qmc/stage"
)

// Spec holds the settings of a job. Once they are resolved, its paths are absolute or relative to the job's folder.
type Spec struct {
	Seed         uint64
	Accuracy     string // empty for standard
	System       System
	Orbitals     Orbitals
	Wavefunction Wavefunction
	Stages       []Stage // none: orbitals only
}

// Stage is one entry of the list of stages.
type Stage struct {
	Kind string
	stage.Method
}

// NewStage returns a stage of a kind in the table of methods, with all its keys left out.
func NewStage(kind string) Stage { return Stage{kind, methods.Lookup(kind).New()} }

// StagePath is the path of a stage's keys. Stages count from 0.
func StagePath(i int) string { return key.Join("stages", strconv.Itoa(i)) }

// Limits on a job. They lie far beyond any real calculation, and only catch slips of the keyboard.
const (
	MaxAtoms     = 2000
	MaxElectrons = 10_000
	maxStages    = 100
)

// The values of the key "accuracy".
const standard, High = "standard", "high"

var accuracies = key.Choice{Words: []string{standard, High}, Zero: standard}

// ParseAccuracy reads the flag --accuracy, and returns the value of Spec.Accuracy.
func ParseAccuracy(word string) (accuracy string, err error) {
	err = accuracies.One(&accuracy).Parse(key.Scalar("accuracy", word).Labelled("--accuracy"))
	return accuracy, err
}

// Keys implements key.Section.
func (s *Spec) Keys() []key.Key {
	return []key.Key{
		{
			Name: "seed", Value: key.Of(&s.Seed, "a whole number from 0 to 2⁶⁴ - 1", readSeed), Default: "1",
			Help: "another seed gives an independent run", Compare: key.Never,
		},
		{
			Name: "accuracy", Value: accuracies.One(&s.Accuracy), Default: standard, Example: High, Sparse: true,
			Help:    "the recipe: standard, or high for many determinants",
			Matters: needsBasis, Identity: key.Ignored, Compare: key.InSampling,
		},
		{Name: "system", Value: key.Nested(&s.System), Help: "the particles and their Hamiltonian"},
		{Name: "orbitals", Value: key.Nested(&s.Orbitals), Help: "the source of the orbitals, and their occupation"},
		{Name: "wavefunction", Value: key.Nested(&s.Wavefunction), Help: "the rest of the trial function"},
		{Name: "stages", Value: s.stagesValue(), Rule: "`optimize`, `vmc` and `dmc`", Help: "run in this order; [] for orbitals only"},
	}
}

func (s *Spec) stagesValue() key.Value {
	kinds := []key.Kind{{Name: "scf", Refusal: "scf is not listed as a stage; it runs first by itself, as set under orbitals"}}
	for _, kind := range methods.Table {
		newSection := func() key.Section { return kind.New() }
		kinds = append(kinds, key.Kind{Name: kind.Name, Synonyms: kind.Synonyms, Help: kind.Help, New: newSection})
	}
	return key.List(&s.Stages, "stage", maxStages, kinds,
		func(p key.Part) Stage { return Stage{p.Name, p.Section.(stage.Method)} },
		func(s Stage) key.Part { return key.Part{Name: s.Kind, Section: s.Method} })
}

func readSeed(n *key.Node) (uint64, error) {
	if seed, err := strconv.ParseUint(strings.ReplaceAll(n.Word(), "_", ""), 10, 64); err == nil {
		return seed, nil
	}
	seed, err := n.Integer(0, 1<<53-1) // beyond this, a spelling such as 1e17 may be rounded
	if err != nil {
		return 0, n.Wrong(fmt.Sprintf("a whole number from 0 to %d", uint64(math.MaxUint64)))
	}
	return uint64(seed), nil
}

// MarshalJSON writes the keys as a job file names them.
func (s Spec) MarshalJSON() ([]byte, error) { return key.Marshal(&s) }

// UnmarshalJSON is its inverse.
func (s *Spec) UnmarshalJSON(data []byte) error {
	*s = Spec{}
	return key.Unmarshal(data, s)
}

// GobEncode implements gob.GobEncoder.
func (s Spec) GobEncode() ([]byte, error) { return s.MarshalJSON() }

// GobDecode implements gob.GobDecoder.
func (s *Spec) GobDecode(data []byte) error { return s.UnmarshalJSON(data) }

// Clone returns a copy that shares nothing with the original.
func (s *Spec) Clone() (clone Spec) {
	data, err := s.MarshalJSON()
	if err == nil {
		err = clone.UnmarshalJSON(data)
	}
	if err != nil {
		panic(err) // a spec holds only finite numbers
	}
	return clone
}
