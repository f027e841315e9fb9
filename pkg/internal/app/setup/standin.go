package setup

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/stat/combin"

	"goqmc/pkg/internal/meanfield/casci"
	"goqmc/pkg/internal/system/basis"
	"goqmc/pkg/internal/system/ci"
	"goqmc/pkg/internal/wavefunction/trial"
)

// StandIn returns the trial function with orbitals that cost as much as those that the solvers will find. It serves to
// time a job without solving for them. An active space gets its first most determinants, and share is their part of all.
func (p *Problem) StandIn(most int) (f *trial.Function, share float64) {
	if p.Basis == nil && p.Active == nil {
		return p.Trial, 1
	}
	found := &solution{Orbitals: p.Orbitals}
	if p.Orbitals == nil {
		found.Orbitals = p.standInOrbitals()
	}
	share = 1
	if p.Active != nil {
		found.Expansion, share = p.psi.standInExpansion(most)
	}
	j := *p.Job
	j.Spec.Orbitals.States = 0
	b := *p.psi
	b.Job = &j
	return b.solved(p.Trial, found), share
}

// standInOrbitals put the electrons in about the right places: they are the atoms' longest contractions, with a trace of
// every other function.
func (j *Job) standInOrbitals() *basis.Orbitals {
	type function struct {
		index int
		rank  float64
	}
	var functions []function
	for i := range j.Basis {
		s := &j.Basis[i]
		rank := float64(1+s.L) / float64(len(s.Exponents)*(1+j.System.Atoms[s.Atom].Charge()))
		for range s.Size() {
			functions = append(functions, function{len(functions), rank})
		}
	}
	slices.SortStableFunc(functions, func(a, b function) int { return cmp.Compare(a.rank, b.rank) })
	count := j.System.Up
	if j.Expansion != nil || j.Spec.Wavefunction.IsGeminal() {
		count = len(functions)
	}
	o := &basis.Orbitals{Basis: j.Basis}
	for _, f := range functions[:count] {
		coefficients := slices.Repeat([]float64{1e-4}, len(functions))
		coefficients[f.index] = 1
		o.Up = append(o.Up, basis.Orbital{Coefficients: coefficients})
	}
	return o
}

func (b *psiBuilder) standInExpansion(most int) (e *ci.Expansion, share float64) {
	inactive := b.inactive()
	occupations := func(electrons int) (all [][]int) {
		for active := combin.NewCombinationGenerator(len(b.Active), electrons-inactive); len(all) < most && active.Next(); {
			orbitals := ci.Aufbau(inactive, 0).Up
			for _, n := range active.Combination(nil) {
				orbitals = append(orbitals, inactive+n)
			}
			all = append(all, orbitals)
		}
		return all
	}
	ups, downs := occupations(b.System.Up), occupations(b.System.Down)
	e = &ci.Expansion{States: make([][]float64, 1)}
	_, all := casci.Size(&b.System, b.activeProblem())
	size := b.expectedDeterminants(all)
	for i := range min(most, size, len(ups)*len(downs)) {
		e.Determinants = append(e.Determinants, ci.Determinant{Up: ups[i/len(downs)], Down: downs[i%len(downs)]})
		e.States[0] = append(e.States[0], 1e-4)
	}
	e.States[0][0] = 1
	return e, float64(len(e.Determinants)) / float64(size)
}
