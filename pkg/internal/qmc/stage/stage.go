// Package stage is what the run loop and the job file know of a method: how a stage advances, and how its kind declares
// its keys, defaults, cost and words. Package methods lists the kinds.
package stage

import (
	"goqmc/pkg/internal/base/ability"
	"goqmc/pkg/internal/base/key"
	"goqmc/pkg/internal/parallel/walker"
	"goqmc/pkg/internal/qmc/result"
	"goqmc/pkg/internal/wavefunction/trial"
)

// Stage is a calculation that has begun. It knows nothing of files or clocks.
// Only Advance is called on all ranks at once; the reports are rank 0's, and change nothing.
type Stage interface {
	// Advance does a short piece of work and returns its walker steps. A checkpoint may be cut after any.
	Advance() (int64, error)
	// Saved points to everything that a checkpoint must keep. The state is stored as a gob.
	Saved() (state any, populations []*walker.Population)
	Done() bool
	Progress() result.Progress
	Tables() []result.Table
	// Result is nil while there is too little to report.
	Result() *result.Stage
	// Release gives up what only Advance needs.
	Release()
}

// Further abilities of a stage.
type (
	// Improver is a stage that hands a new trial function on to the later ones.
	Improver interface {
		// Trial returns that function once the stage is done.
		Trial() *trial.Function
	}
	// Upgrader is a stage whose state had another layout in checkpoints of format 1.
	Upgrader interface {
		// UpgradeFormat1 sets the state, given a function that decodes the old one.
		UpgradeFormat1(decode func(old any) error) error
	}
	// Iterative is a stage without walkers whose checkpoints hold work before it is done.
	Iterative interface {
		// Iterations counts that work, on rank 0.
		Iterations() int
	}
	// Filer is a stage that leaves files of its own when it is done.
	Filer interface {
		Files() []result.Attachment
	}
)

// Plan is a stage before it has begun.
type Plan interface {
	// Summary says in one line what it will do.
	Summary() string
	Cost(s *Setting) Cost
	// Start returns the stage at its beginning. All ranks call it at once.
	Start(e *Environment) Stage
}

// Method is a stage as a job lists it.
type Method interface {
	key.Section
	Plan
	// Needs lists the abilities that the stage needs with the keys that were typed. Those of the bare kind are checked
	// before Resolve, which itself checks any that a key adds, so that the refusal names the key.
	Needs() []ability.Ability
	// Resolve fills in the defaults that depend on the rest of the job, and checks the keys against it.
	Resolve(c *Context) error
	// Describe writes its part of the report's paragraph on methods.
	Describe(p Paragraph, r *result.Stage)
}

// Kind is a row of the table of methods.
type Kind struct {
	Name     string
	Synonyms []string
	Help     string
	New      func() Method
	// Energy says in words what kind of energy a stage has, as in "DMC energy at zero time step".
	Energy func(r *result.Stage) string
	// Improves says that the stage is an Improver.
	Improves bool
	// Samples says that the results have runs, and Extrapolates that each run has a table named after its step.
	Samples, Extrapolates bool
}

// Paragraph is the report's account of the methods.
type Paragraph interface {
	// Say adds a sentence, unless it is there already.
	Say(format string, args ...any)
	// Cite returns the mark for some papers, such as [1, 2].
	Cite(papers ...string) string
	// IsComplex reports whether the wave function was complex.
	IsComplex() bool
}
