package scf

import (
	"context"
	"crypto/sha256"
	"fmt"
	"strings"
	"sync"

	"gonum.org/v1/gonum/mat"

	"goqmc/pkg/internal/base/fault"
	"goqmc/pkg/internal/parallel/team"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
	"goqmc/pkg/internal/system/symmetry"
)

// workspace holds what all states and methods of a molecule share. Ranks other than 0 only have the Hamiltonian.
type workspace struct {
	algebra
	sys         *system.System
	basis       basis.Set
	options     Options
	group       *symmetry.Group
	hamiltonian *hamiltonian

	overlap        *mat.Dense
	orthogonalizer *mat.Dense // orthonormal combinations of the basis, in which the orbitals are expanded
	orbitalCount   int        // rows of orthogonalizer
	adapted        func() (*mat.Dense, []symmetry.Species)
	journal        journal

	reporting sync.Mutex
	progress  Progress
	prefix    string // of the phases
}

func newWorkspace(ctx context.Context, crew *team.Crew, sys *system.System, b basis.Set, opt Options) (*workspace, error) {
	w := &workspace{
		algebra: algebra{crew.Threads}, sys: sys, basis: b, options: opt, group: symmetry.Find(sys, b),
		journal: journal{problem: fmt.Sprintf("%x", sha256.Sum256(fmt.Append(nil, b, opt.Fitted))), entries: opt.Journal, save: opt.Save},
	}
	if crew.Rank == 0 {
		if err := w.orthogonalize(ctx); err != nil {
			return nil, err
		}
	}
	reporting := *crew
	reporting.Progress = func(share float64) { w.report(func(p *Progress) { p.Share = share }) }
	axes := w.group.Axes
	if opt.FirstRelease {
		axes = [3]system.Vec{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}
	}
	w.hamiltonian = &hamiltonian{crew: &reporting, sys: sys, basis: b, axes: axes, announce: w.announce}
	w.hamiltonian.memory = newWorkload(sys, b, opt, crew.Size, crew.Threads).storageLimit()
	if err := crew.Share(ctx, &w.hamiltonian.memory); err != nil { // the ranks must take the same batches of orbitals
		return nil, err
	}
	return w, w.hamiltonian.prepare(ctx, opt.Fitted)
}

func (w *workspace) orthogonalize(ctx context.Context) (err error) {
	w.announce("overlap")
	w.overlap = mat.DenseCopyOf(w.basis.Overlap())
	if err := ctx.Err(); err != nil {
		return err
	}
	if w.orthogonalizer, err = orthonormalize(w.overlap); err != nil {
		return err
	}
	if w.orbitalCount, _ = w.orthogonalizer.Dims(); w.orbitalCount < w.sys.Up {
		return fault.Place{}.Errorf("the basis has %d independent functions for %d electrons of one spin; use a larger basis",
			w.orbitalCount, w.sys.Up)
	}
	w.adapted = sync.OnceValues(func() (*mat.Dense, []symmetry.Species) {
		return w.group.Adapted(w.threads, w.orthogonalizer, w.overlap)
	})
	return nil
}

// report changes the progress and passes it on. The threads of the integrals call it too.
func (w *workspace) report(change func(*Progress)) {
	if w.options.Progress == nil {
		return
	}
	w.reporting.Lock()
	defer w.reporting.Unlock()
	change(&w.progress)
	w.options.Progress(w.progress)
}

// announce names the phase that begins.
func (w *workspace) announce(phase string) {
	w.report(func(p *Progress) { p.Phase, p.Share = strings.Trim(w.prefix+", "+phase, ", "), 0 })
}

// solve finds the state that the options ask for.
func (w *workspace) solve(ctx context.Context) (*Result, error) {
	if w.options.Occupation != nil {
		return w.solveOccupation(ctx, w.options.Occupation)
	}
	s := w.newSolver(w.options.Model, w.sys.Up, w.sys.Down)
	x, rivals, err := s.lowest(ctx, w.options.Symmetry)
	if err != nil {
		return nil, err
	}
	if w.options.Symmetry == nil {
		x, err = s.release(ctx, x)
	}
	if err == nil {
		x, err = s.refine(ctx, x)
	}
	if err != nil {
		return nil, err
	}
	return s.result(ctx, x, rivals)
}
