package jastrow

import (
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"goqmc/pkg/internal/numeric/lattice"
	"goqmc/pkg/internal/system"
)

// These functions take the parameters of a stored local form to a system with other atoms or another cell.

var neighbours = regexp.MustCompile(`\(.*\)`)

// find returns the stored parameters of a group. For atoms in an environment that was not stored, it gives the mean over
// those of their element.
func (s *Stored) find(name string) (values []float64, found bool) {
	values, found = s.Parameters[name]
	if found || s.Form != Local {
		return values, found
	}
	count := 0.0
	for _, other := range slices.Sorted(maps.Keys(s.Parameters)) {
		own := s.Parameters[other]
		if neighbours.ReplaceAllString(other, "") != neighbours.ReplaceAllString(name, "") || count > 0 && len(own) != len(values) {
			continue
		}
		if count == 0 {
			values = make([]float64, len(own))
		}
		floats.Add(values, own)
		count++
	}
	floats.Scale(1/count, values)
	return values, count > 0
}

// Join adds the elements and the parameters that only another factor of the same form has. The result is a start for a cluster
// of both molecules.
func (s *Stored) Join(other *Stored) {
	for _, e := range other.Elements {
		if !slices.ContainsFunc(s.Elements, func(own Element) bool { return own.Symbol == e.Symbol }) {
			s.Elements, s.Nuclei[e.Symbol] = append(s.Elements, e), other.Nuclei[e.Symbol]
		}
	}
	for name, values := range other.Parameters {
		if _, has := s.Parameters[name]; !has {
			s.Parameters[name] = values
		}
	}
}

// waveShells lists the lengths of the waves of ee_waves and en_waves, in units that do not change with the volume. Those of
// en_waves do not change with the supercell either.
func (f *Form) waveShells() map[string][]float64 {
	if f.shape.Form != Local || len(f.waves) == 0 {
		return nil
	}
	nuclei := 0
	for i := range f.species {
		nuclei += len(f.species[i].nuclei)
	}
	lengths := func(waves []lattice.Point, volume float64) []float64 {
		list := []float64{}
		for _, shell := range lattice.Shells(waves) {
			list = append(list, math.Round(1e3*shell[0].At.Norm()*math.Cbrt(volume))/1e3)
		}
		return list
	}
	return map[string][]float64{
		PairWaves:    lengths(f.waves[:f.pairWaves], f.cell.Volume),
		NuclearWaves: lengths(f.waves[f.pairWaves:], f.cell.Volume/float64(nuclei)),
	}
}

// hasOtherWaves reports whether the stored parameters of a group belong to the waves of a cell of another shape.
func (s *Stored) hasOtherWaves(f *Form, g group, values []float64) bool {
	const strain = 0.03
	term, _, _ := strings.Cut(g.name, " ")
	if term != PairWaves && term != NuclearWaves {
		return false
	}
	return len(values) != g.count || s.Form == Local && !floats.EqualApprox(s.Shells[term], f.waveShells()[term], strain)
}

// strainedTo scales every length of a local form, if the crystal and the cut-off have changed by one modest strain. A fit
// would do worse: large terms cancel each other, and each would get its own misfit. A core does not follow the strain.
func (s *Stored) strainedTo(sys *system.System, cutoff float64) *Stored {
	const largestStrain, tolerance = 0.15, 0.01
	if s.Form != Local || sys.Cell == nil || s.Cutoff == cutoff || slices.ContainsFunc(sys.Atoms, hasCoreElectrons) {
		return s
	}
	scale, ofCrystal := cutoff/s.Cutoff, math.Cbrt(sys.Cell.Volume/float64(nucleiOf(sys))/s.Volume)
	if !(math.Abs(scale-1) < largestStrain && math.Abs(scale-ofCrystal) < tolerance) {
		return s
	}
	strained := *s
	strained.Cutoff, strained.Kappa, strained.HoleRange = cutoff, s.Kappa/scale, cutoff*(s.HoleRange/s.Cutoff)
	strained.Elements = slices.Clone(s.Elements)
	for i := range strained.Elements {
		e := &strained.Elements[i]
		e.Kappa, e.Range, e.Cloud = e.Kappa/scale, cutoff*(e.Range/s.Cutoff), scale*e.Cloud
	}
	return &strained
}

// refit returns the parameters of a group that come closest to the stored functions, within the ranges of another cell.
func (s *Stored) refit(sys *system.System, f *Form, g group, values []float64) []float64 {
	words := strings.Fields(neighbours.ReplaceAllString(g.name, ""))
	if words[0] == "ee" {
		return s.refitPairs(sys, f, words[1], values)
	}
	isElement := func(e Element) bool { return e.Symbol == words[1] }
	i := slices.IndexFunc(s.Elements, isElement)
	if i < 0 {
		return values
	}
	from, to := s.Elements[i], f.shape.Elements[slices.IndexFunc(f.shape.Elements, isElement)]
	var out mat.Dense
	switch words[0] {
	case "en":
		out.Mul(to.scalarBasis(degree).projection(from.scalarBasis(degree)), mat.NewVecDense(len(values), values))
	case bondGroup:
		out.Mul(to.vectorBasis(to.Vectors).projection(from.vectorBasis(to.Vectors)), mat.NewVecDense(len(values), values))
	case holeGroup:
		nuclear, pair := to.scalarBasis(to.Powers).projection(from.scalarBasis(to.Powers)), f.shape.holeBasis().projection(s.holeBasis())
		out.Product(nuclear, mat.NewDense(to.Powers, pairPowers, values), pair.T())
	case radialGroup:
		return projectProducts(to.scalarBasis(to.Radial).projection(from.scalarBasis(to.Radial)), values)
	case angularGroup:
		return projectProducts(to.vectorBasis(to.Angular).projection(from.vectorBasis(to.Angular)), values)
	default:
		return values
	}
	return out.RawMatrix().Data
}

// refitPairs fits the whole of u, since its fixed part changes with the cut-off too.
func (s *Stored) refitPairs(sys *system.System, f *Form, spins string, values []float64) []float64 {
	var fixed []float64
	for _, c := range channels(sys) {
		if c.name == spins && !f.shape.has(RPA) {
			fixed = f.shape.cuspPolynomial(c)
		}
	}
	from, to := s.pairBasis(), f.shape.pairBasis()
	u := from.combine(values)
	floats.Add(u[:len(fixed)], fixed)
	return to.fit(func(r float64) (value, slope float64) {
		value, slope = from.at(u, r)
		fixedValue, fixedSlope := to.at(fixed, r)
		return value - fixedValue, slope - fixedSlope
	})
}

// keepOneBodyTerms moves into χ any change of the neutralising terms, so that an electron sees its own nucleus as it did.
// They change with the charge, the spin and the cut-off, and when a pair of spins first occurs.
func (s *Stored) keepOneBodyTerms(f *Form, parameters []float64) {
	if s.Form != Local || s.Census == nil || s.Census.Charge <= 0 || !s.has("en") || !s.has("ee") {
		return
	}
	now := f.Store(parameters) // whose lists are parts of the parameters
	for name, values := range now.Parameters {
		words := strings.Fields(neighbours.ReplaceAllString(name, ""))
		isElement := func(e Element) bool { return e.Symbol == words[1] }
		i := slices.IndexFunc(s.Elements, isElement)
		if words[0] != "en" || i < 0 {
			continue
		}
		from, to := s.Elements[i], now.Elements[slices.IndexFunc(now.Elements, isElement)]
		spin := slices.Index([]string{"up", "down"}, words[2])
		before, after := s.neutralTerm(from, spin, true), now.neutralTerm(to, spin, true)
		if s.Cutoff == now.Cutoff && floats.EqualApprox(before, after, 1e-9) {
			continue
		}
		floats.Add(values, s.uncancelled(from, to, before, spin))
		floats.Sub(values, now.uncancelled(to, to, after, spin))
	}
}

// uncancelled returns the parameters of another shape's χ that match, near the nucleus, an element's neutralising term
// together with the part of χ that the parameters of u bring along.
func (s *Stored) uncancelled(e, to Element, neutral []float64, spin int) []float64 {
	undone := e.scalarBasis(degree).combine(s.nearNucleus(e, s.neutralTerm(e, spin, false)))
	return to.scalarBasis(degree).fitSlope(func(r float64) (value, slope float64) {
		_, long := s.neutralBasis(e).at(neutral, r)
		_, short := e.scalarBasis(degree).at(undone, r)
		return 0, long - short
	}, to.Cloud)
}

// neutralTerm returns the polynomial of an element's neutralising term for an electron of some spin, with or without
// that of the fixed part of u.
func (s *Stored) neutralTerm(e Element, spin int, withFixed bool) []float64 {
	u := make([]float64, degree+1)
	for _, c := range channels(&system.System{Up: s.Census.Electrons[0], Down: s.Census.Electrons[1]}) {
		values, fixed := s.Parameters["ee "+c.name], s.cuspPolynomial(c)
		for _, spins := range c.spins {
			if spins[0] != spin || len(values) != degree {
				continue
			}
			floats.AddScaled(u, -s.Census.cloud(e, spins), s.pairBasis().combine(values))
			if withFixed && !s.has(RPA) {
				floats.AddScaled(u[:len(fixed)], -s.Census.cloud(e, spins), fixed)
			}
		}
	}
	return s.meanField(e, u)
}

// projection is the matrix that takes the parameters of another basis to the closest ones of this.
func (b radialBasis) projection(from radialBasis) *mat.Dense {
	matrix := mat.NewDense(len(b.polynomials), len(from.polynomials), nil)
	for j, p := range from.polynomials {
		matrix.SetCol(j, b.fit(func(r float64) (value, slope float64) { return from.at(p, r) }))
	}
	return matrix
}

// projectProducts applies a projection to both functions of the parameters of symmetricProducts.
func projectProducts(projection *mat.Dense, values []float64) (projected []float64) {
	n, _ := projection.Dims()
	lower := mat.NewDense(n, n, nil)
	for a := range n {
		copy(lower.RawRowView(a), values[a*(a+1)/2:][:a+1])
	}
	var out mat.Dense
	out.Product(projection, lower, projection.T())
	for a := range n {
		for b := range a {
			projected = append(projected, out.At(a, b)+out.At(b, a))
		}
		projected = append(projected, out.At(a, a))
	}
	return projected
}
