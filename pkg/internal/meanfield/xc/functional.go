package xc

// density is what a functional sees at a point: ρ↑ and ρ↓, and σ = ∇ρ↑·∇ρ↑, ∇ρ↑·∇ρ↓ and ∇ρ↓·∇ρ↓.
type density struct {
	rho   [2]float64
	sigma [3]float64
}

// derivatives are an energy per volume, and its derivatives by the fields of density.
type derivatives struct {
	energy float64
	rho    [2]float64
	sigma  [3]float64
}

func (d *derivatives) add(weight float64, other derivatives) {
	d.energy += weight * other.energy
	for i, x := range other.rho {
		d.rho[i] += weight * x
	}
	for i, x := range other.sigma {
		d.sigma[i] += weight * x
	}
}

// term adds a multiple of one part of a functional.
type term func(sum *derivatives, weight float64, d *density)

type weightedTerm struct {
	weight float64
	add    term
}

// Functional is a row of Functionals.
type Functional struct {
	ExactExchange float64 // the share of Hartree-Fock exchange
	HasGradient   bool
	terms         []weightedTerm
}

// Functionals are listed by the names that a job gives them. B3LYP is that of Stephens et al. (1994).
var Functionals = map[string]*Functional{
	"lda":  {0, false, []weightedTerm{{1, localTerm(unpolarised.at, polarised.at)}}},
	"pbe":  {0, true, []weightedTerm{{1, exchangeTerm(pbeExchange)}, {1, pbeCorrelation}}},
	"pbe0": {0.25, true, []weightedTerm{{0.75, exchangeTerm(pbeExchange)}, {1, pbeCorrelation}}},
	"b3lyp": {0.2, true, []weightedTerm{
		{0.19, localTerm(unpolarisedRandomPhase.at, polarisedRandomPhase.at)}, // with 0.19 of the 0.8 of Slater's exchange
		{0.61, exchangeTerm(slaterExchange)}, {0.72, exchangeTerm(beckeCorrection)}, {0.81, lypCorrelation},
	}},
}

func (f *Functional) at(d *density) (sum derivatives) {
	for _, t := range f.terms {
		t.add(&sum, t.weight, d)
	}
	return sum
}
