package xc

import "math"

// With ρ = ρ↑ + ρ↓ = 3/(4π rs³) and ζ = (ρ↑ - ρ↓)/ρ, the energy per volume is
//
//	e = -(3/4)(6/π)^(1/3) Σ_σ ρ_σ^(4/3) + ρ [ε_U(rs) + f(ζ)(ε_P(rs) - ε_U(rs))],
//	f(ζ) = ((1+ζ)^(4/3) + (1-ζ)^(4/3) - 2) / (2^(4/3) - 2).

// correlationFit is the correlation energy per electron of the uniform gas (Perdew and Zunger 1981):
// γ/(1 + β₁√rs + β₂ rs) for rs >= 1, and A ln rs + B + C rs ln rs + D rs below.
// The two pieces miss each other by about 3e-5 hartree.
type correlationFit struct{ gamma, beta1, beta2, a, b, c, d float64 }

var (
	unpolarised = correlationFit{-0.1423, 1.0529, 0.3334, 0.0311, -0.048, 0.0020, -0.0116}
	polarised   = correlationFit{-0.0843, 1.3981, 0.2611, 0.01555, -0.0269, 0.0007, -0.0048}
)

// at returns ε and d(ρε)/dρ = ε - (rs/3) dε/drs.
func (f correlationFit) at(rs float64) (energy, potential float64) {
	if rs >= 1 {
		root := math.Sqrt(rs)
		denominator := 1 + f.beta1*root + f.beta2*rs
		energy = f.gamma / denominator
		return energy, energy * (1 + (f.beta1*root/2+f.beta2*rs)/(3*denominator))
	}
	log := math.Log(rs)
	energy = f.a*log + f.b + f.c*rs*log + f.d*rs
	return energy, energy - (f.a+f.c*rs*(log+1)+f.d*rs)/3
}

// randomPhaseFit is that of Vosko, Wilk and Nusair (1980) to the random-phase approximation. With x = √rs,
// X(x) = x² + bx + c, Q = √(4c - b²) and θ = atan(Q/(2x+b)),
//
//	ε = A [ln(x²/X) + 2bθ/Q - b x₀/X(x₀) (ln((x-x₀)²/X) + 2(b+2x₀)θ/Q)].
type randomPhaseFit struct{ a, b, c, x0 float64 }

var (
	unpolarisedRandomPhase = randomPhaseFit{0.0310907, 13.0720, 42.7198, -0.409286}
	polarisedRandomPhase   = randomPhaseFit{0.01554535, 20.1231, 101.578, -0.743294}
)

func (f randomPhaseFit) at(rs float64) (energy, potential float64) {
	x, q := math.Sqrt(rs), math.Sqrt(4*f.c-f.b*f.b)
	quadratic, weight := rs+f.b*x+f.c, f.b*f.x0/(f.x0*f.x0+f.b*f.x0+f.c)
	angle, shifted := 2*math.Atan(q/(2*x+f.b))/q, x-f.x0
	energy = f.a * (math.Log(rs/quadratic) + f.b*angle - weight*(math.Log(shifted*shifted/quadratic)+(f.b+2*f.x0)*angle))
	slope := f.a * (2/x - 2*(x+f.b)/quadratic - weight*(2/shifted-2*(x+f.b+f.x0)/quadratic))
	return energy, energy - x/6*slope
}

// leastDensity is the density below which a point is left out.
const leastDensity = 1e-20

// gasFit is the correlation of a gas of one polarisation, as the methods at give it.
type gasFit func(rs float64) (energy, potential float64)

// localTerm is Slater's exchange with a correlation.
func localTerm(unpolarised, polarised gasFit) term {
	return func(sum *derivatives, weight float64, d *density) {
		energy, potential := local(d.rho[0], d.rho[1], unpolarised, polarised)
		sum.add(weight, derivatives{energy: energy, rho: potential})
	}
}

// local returns the energy per volume and its derivatives by the two spin densities.
func local(up, down float64, unpolarised, polarised gasFit) (energy float64, potential [2]float64) {
	rho := up + down
	if rho < leastDensity {
		return 0, potential
	}
	rs := math.Cbrt(3 / (4 * math.Pi * rho))
	plus, minus := 2*up/rho, 2*down/rho // 1 ± ζ
	rootPlus, rootMinus := math.Cbrt(plus), math.Cbrt(minus)
	powers := plus*rootPlus + minus*rootMinus
	exchange := -exchangeFactor / rs // the potential at ζ = 0

	eu, vu := unpolarised(rs)
	ep, vp := polarised(rs)
	f := (powers - 2) * spinFactor
	common := vu + f*(vp-vu)
	byZeta := (ep - eu) * 4 / 3 * (rootPlus - rootMinus) * spinFactor // the derivative of the correlation energy by ζ

	energy = rho * (0.375*exchange*powers + eu + f*(ep-eu))
	return energy, [2]float64{exchange*rootPlus + common + minus*byZeta, exchange*rootMinus + common - plus*byZeta}
}

var (
	exchangeFactor = math.Cbrt(9 / (4 * math.Pi * math.Pi))
	spinFactor     = 1 / (2*math.Cbrt(2) - 2)
)

// Uniform returns the exchange-correlation energy per electron of the unpolarised gas at a density, and its potential.
func Uniform(density float64) (energy, potential float64) {
	e, v := local(density/2, density/2, unpolarised.at, polarised.at)
	return e / density, v[0]
}
