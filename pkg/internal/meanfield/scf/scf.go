package scf

import (
	"context"
	"errors"
	"math"
	"runtime/debug"
	"slices"
	"strings"

	"goqmc/pkg/internal/base/fault"
	"goqmc/pkg/internal/base/pool"
	"goqmc/pkg/internal/meanfield/xc"
	"goqmc/pkg/internal/parallel/team"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
	"goqmc/pkg/internal/system/ci"
)

// The names of the methods.
const (
	RHF   = "rhf"
	ROHF  = "rohf"
	UHF   = "uhf"
	LDA   = "lda"
	PBE   = "pbe"
	PBE0  = "pbe0"
	B3LYP = "b3lyp"
)

// Methods lists them.
var Methods = []string{RHF, ROHF, UHF, LDA, PBE, PBE0, B3LYP}

// IsFunctional reports whether a method is a density functional.
func IsFunctional(method string) bool { return xc.Functionals[method] != nil }

// exactExchange is a method's share of Hartree-Fock exchange.
func exactExchange(method string) float64 {
	if f := xc.Functionals[method]; f != nil {
		return f.ExactExchange
	}
	return 1
}

// Model is a method, and whether both spins have the same orbitals.
type Model struct {
	Method     string
	Restricted bool
}

// NewModel returns a method as its name implies it: a functional is restricted only for as many up as down electrons.
func NewModel(method string, up, down int) Model {
	return Model{method, method != UHF && (!IsFunctional(method) || up == down)}
}

// Options chooses the method, the state and the resources. The resources do not affect the result.
type Options struct {
	Model
	Fitted bool // the repulsion integrals are those of density fitting
	// FirstRelease asks for the orbitals that goqmc's first release found: on its grid, and without its use of symmetry.
	FirstRelease bool

	Symmetry   map[string][2]int // the up and down electrons in some irreducible representations
	Occupation *Occupation

	MemoryLimit int64 // in bytes, for all ranks of a node; 0 for 6 GB, or half of the available memory if that is less
	NodeRanks   int   // that share the limit; 0 for 1

	// These are rank 0's. The functions may be nil, and are called on goroutines of the solver.
	Progress func(Progress)
	Journal  []Entry       // that an earlier attempt saved
	Save     func([]Entry) // is given the journal whenever that has grown; it is not changed afterwards
}

// Occupation is a determinant in the orbitals of a reference.
type Occupation struct {
	Determinant ci.Determinant
	Reference   Reference
	Ground      *Reference // another one, whose orbitals the user may have had in mind; or nil
	IsLowest    bool       // it stands for the ground state, so it may leave a saddle point
}

// Reference is the lowest state of a model with some electrons of each spin.
type Reference struct {
	Model
	Up, Down int
}

// Progress says what the solver is doing.
type Progress struct {
	Phase     string
	Share     float64 // of the integrals that are being computed
	Iteration int     // Fock matrices so far
	Energy    float64 // of the last one
	Residual  float64 // the norm of the energy's gradient by orbital rotations
	Left      float64 // about so many Fock matrices; 0 if that is not known
}

// Result is a converged solution.
type Result struct {
	// Orbitals come in the order: doubly occupied, singly occupied, empty. Of an Occupation's singly occupied ones,
	// those of spin up are first.
	Orbitals    *basis.Orbitals
	Energy      float64
	Components  Components
	Determinant Determinant
	Iterations  int     // Fock matrices that were built
	SpinSquared float64 // <S²> of the determinant
	Dropped     int     // combinations of basis functions left out as linearly dependent
	Rivals      []Rival // the other states that were relaxed, the lowest first
	// OtherReading says that the Occupation's numbers give another state in the orbitals of its Ground.
	OtherReading bool
}

// Rival is a state that was compared with others.
type Rival struct {
	State        string // its term symbol; "" if it did not converge
	Multiplicity int
	Energy       float64 // above the lowest
}

// ErrNotConverged is wrapped by the error of a calculation that ran out of iterations.
var ErrNotConverged = errors.New("the self-consistent field did not converge")

// Solve finds the orbitals of the lowest or the chosen state. All ranks of the crew call it, and rank 0 gets the result.
// If ctx ends it returns ctx.Err() at once; a matrix operation that is under way then finishes in the background.
func Solve(ctx context.Context, crew *team.Crew, sys *system.System, b basis.Set, opt Options) (*Result, error) {
	return run(ctx, crew, sys, b, opt, func(w *workspace) (*Result, error) {
		result, err := w.solve(ctx)
		if err == nil {
			result.Orbitals.Basis = b
		}
		return result, err
	})
}

// run does some work on rank 0, while the other ranks help with its Fock matrices.
func run[T any](
	ctx context.Context, crew *team.Crew, sys *system.System, b basis.Set, opt Options, work func(*workspace) (T, error),
) (T, error) {
	return pool.Await(ctx, func() (result T, err error) {
		if err := validate(sys, b, opt.Method); err != nil {
			return result, err
		}
		// The integrals can fill gigabytes, which the stages that follow may need.
		defer debug.FreeOSMemory()
		w, err := newWorkspace(ctx, crew, sys, b.InGaussians(), opt)
		if err != nil {
			return result, err
		}
		if crew.Rank > 0 {
			return result, w.hamiltonian.serve(ctx)
		}
		if result, err = work(w); err != nil {
			return result, err
		}
		return result, w.hamiltonian.dismiss(ctx)
	})
}

func validate(sys *system.System, b basis.Set, method string) error {
	var input fault.Place
	switch {
	case !slices.Contains(Methods, method):
		return input.Errorf("%q is not a method for orbitals; use one of %s", method, strings.Join(Methods, ", "))
	case len(b) == 0:
		return input.Errorf("the basis has no functions; choose one that covers the atoms")
	case sys.Up < 1 || sys.Down < 0 || sys.Down > sys.Up:
		return input.Errorf("%d up and %d down electrons cannot be solved for; check the charge and the multiplicity", sys.Up, sys.Down)
	case method == RHF && sys.Up != sys.Down:
		return input.Errorf("rhf needs a closed shell, but there are %d up and %d down electrons; use rohf, uhf or lda", sys.Up, sys.Down)
	case math.IsInf(sys.NuclearRepulsion(), 0):
		return input.Errorf("two nuclei are at the same place; check the geometry")
	}
	return nil
}
