package setup

import (
	"cmp"
	"slices"

	"goqmc/pkg/internal/app/job"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
	"goqmc/pkg/internal/wavefunction/pairbasis"
)

const (
	maxGasRank       = 20 // for each pair
	maxPairFunctions = 400
)

// Hybrids returns the number of hybrids on each atom, or nil if the geminal has none.
func (j *Job) Hybrids() (counts []int) {
	for _, a := range j.System.Atoms {
		if h := j.Spec.Wavefunction.Hybrids; h != nil {
			counts = append(counts, h[system.Symbol(a.Number)])
		}
	}
	return counts
}

// Functions is the basis of a molecule's orbitals, whether they are read or solved for.
func (j *Job) Functions() basis.Set {
	if j.Orbitals != nil {
		return j.Orbitals.Basis
	}
	return j.Basis
}

func (r *resolver) resolveHybrids() error {
	w, at := &r.Spec.Wavefunction, r.Place("wavefunction.hybrids")
	if w.Hybrids == nil {
		return nil
	}
	if !w.IsGeminal() || r.System.Cell != nil {
		return at.Errorf("hybrids are for the geminal of a molecule; remove them, or set antisymmetric: agp for a molecule")
	}
	sizes, given, total := make([]int, len(r.System.Atoms)), w.Hybrids, 0
	for _, s := range r.Functions() {
		sizes[s.Atom] += s.Size()
	}
	w.Hybrids = map[string]int{}
	for i, a := range r.System.Atoms {
		symbol := system.Symbol(a.Number)
		count := cmp.Or(given[symbol], given[job.EveryElement])
		if count == 0 || count > sizes[i] {
			return at.Errorf("%s has %d basis functions and %d hybrids; give it from 1 to %[2]d, as in {%[1]s: 1}", symbol, sizes[i], count)
		}
		w.Hybrids[symbol], total = count, total+count
	}
	if total < r.System.Up {
		return at.Errorf("%d hybrids cannot hold %d up electrons; give each atom at least one for each of its occupied orbitals",
			total, r.System.Up)
	}
	return nil
}

// checkPeriodicGeminal refuses what a cell's geminal cannot be.
func (r *resolver) checkPeriodicGeminal() error {
	w, g := &r.Spec.Wavefunction, r.Spec.System.ElectronGas
	switch {
	case !w.IsGeminal() || r.System.Cell == nil:
	case g != nil && (g.Crystal != "" || w.Backflow):
		return r.Place("wavefunction.antisymmetric").Errorf("a geminal goes with neither backflow nor a Wigner crystal; remove one of them")
	case w.GeminalCutoff != nil && (g != nil || r.Crystal.Basis == nil):
		return r.Place("wavefunction.geminal_cutoff").Errorf("geminal_cutoff is a distance between Gaussians, " +
			"and these orbitals are plane waves; remove it")
	case w.GeminalCutoff != nil && w.Reach() > r.System.Cell.Farthest():
		return r.Place("wavefunction.geminal_cutoff").Errorf("no two atoms of this cell are over %.3g bohr apart; give less, or none",
			r.System.Cell.Farthest())
	case g != nil && w.Rank > maxGasRank*r.System.Down+maxGasRank:
		return r.Place("wavefunction.rank").Errorf("the rank is too large for this gas; give at most %d",
			maxGasRank*r.System.Down+maxGasRank)
	}
	return nil
}

func (r *resolver) resolveGeminal() error {
	w, sys, at := &r.Spec.Wavefunction, &r.System, r.Place("wavefunction.antisymmetric")
	switch o := r.Spec.Orbitals; {
	case !w.IsGeminal() && w.Rank > 0:
		return r.Place("wavefunction.rank").Errorf("rank is for a geminal; set antisymmetric: agp, or remove it")
	case !w.IsGeminal() && w.GeminalCutoff != nil:
		return r.Place("wavefunction.geminal_cutoff").Errorf("geminal_cutoff is for a geminal; set antisymmetric: agp, or remove it")
	case !w.IsGeminal():
	case sys.Model != nil:
		return at.Errorf("a model has no geminal; remove it")
	case sys.Down == 0 || sys.Down > sys.Up:
		return at.Errorf("a geminal needs a down electron, and at least as many up ones, but there are %d up and %d down; use slater",
			sys.Up, sys.Down)
	case !r.restricted():
		return at.Errorf("a geminal needs orbitals that both spins share; use rhf or rohf orbitals, or spin: restricted")
	case o.States > 1 || r.Active != nil || r.Expansion != nil && !r.Expansion.IsHighSpin():
		return at.Errorf("a geminal starts from one determinant, in which only up electrons are unpaired; " +
			"remove active, states and determinants, or truncate them")
	case w.Rank > 0 && w.Rank < sys.Down:
		return r.Place("wavefunction.rank").Errorf("a geminal of rank %d cannot hold %d pairs of electrons; give %d or more",
			w.Rank, sys.Down, sys.Down)
	}
	return cmp.Or(r.checkPeriodicGeminal(), r.resolveHybrids(), r.resolvePairBasis())
}

func (r *resolver) resolvePairBasis() error {
	w, at := &r.Spec.Wavefunction, r.Place("wavefunction.jastrow_basis")
	if !slices.Contains(w.Jastrow, pairbasis.Name) {
		if w.JastrowBasis != nil {
			return at.Errorf("jastrow_basis is for the term %s; add that to jastrow, or remove this", pairbasis.Name)
		}
		return nil
	}
	if w.JastrowBasis == nil {
		usual := pairbasis.Default()
		if r.System.Cell != nil {
			usual = pairbasis.DefaultInCell()
		}
		w.JastrowBasis = (*job.JastrowBasis)(usual)
		at = r.Place("wavefunction.jastrow")
	}
	if size := (*pairbasis.Exponents)(w.JastrowBasis).Size() * len(r.System.Atoms); size == 0 || size > maxPairFunctions {
		return at.Errorf("the Jastrow basis has %d functions, and from 1 to %d are possible; "+
			"change jastrow_basis, as in {s: [0.05, 0.4], p: [0.2]}", size, maxPairFunctions)
	}
	return nil
}
