package scf

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"goqmc/pkg/internal/parallel/team"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
)

// hopelessSpin is the energy above the lowest state so far at which no higher spin is tried.
const hopelessSpin = 0.06

// CompareSpins finds the lowest state of each of some rising multiplicities, on the coarse grid and as Solve does otherwise.
// It returns them by their energies, and then those that did not converge. A singlet is always restricted.
func CompareSpins(
	ctx context.Context, crew *team.Crew, sys *system.System, b basis.Set, opt Options, multiplicities []int,
) ([]Rival, error) {
	return run(ctx, crew, sys, b, opt, func(w *workspace) ([]Rival, error) {
		var found, failed []Rival
		lowest := math.Inf(1)
		for _, multiplicity := range multiplicities {
			r, err := w.trySpin(ctx, multiplicity)
			if err != nil {
				return nil, err
			}
			if r.State == "" {
				failed = append(failed, r)
				continue
			}
			found, lowest = append(found, r), min(lowest, r.Energy)
			if r.Energy > lowest+hopelessSpin {
				break
			}
		}
		if found == nil {
			return nil, fmt.Errorf("%w for any multiplicity; check the geometry and the charge, or give the multiplicity", ErrNotConverged)
		}
		return slices.Concat(ranked(found), failed), nil
	})
}

func (w *workspace) trySpin(ctx context.Context, multiplicity int) (Rival, error) {
	up := (w.sys.Electrons() + multiplicity - 1) / 2
	down := w.sys.Electrons() - up
	s := w.newSolver(Model{w.options.Method, w.options.Restricted || up == down}, up, down).candidate()
	w.prefix = fmt.Sprint("multiplicity ", multiplicity)
	return remember(&w.journal, w.prefix, [][]float64{w.orthogonalizer.RawMatrix().Data}, func() (Rival, error) {
		x, _, err := s.lowest(ctx, nil)
		if errors.Is(err, ErrNotConverged) {
			return Rival{Multiplicity: multiplicity}, nil
		} else if err != nil {
			return Rival{}, err
		}
		return s.rival(x), nil
	})
}
