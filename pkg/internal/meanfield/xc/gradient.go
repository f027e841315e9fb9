package xc

import "math"

// leastGradientDensity is the density below which the terms with gradients are left out.
const leastGradientDensity = 1e-14

// exchangeTerm is Σ ρ^(4/3) g(t) over the spins, with t = |∇ρ|²/ρ^(8/3). The function gives g and dg/dt.
func exchangeTerm(function func(t float64) (g, slope float64)) term {
	return func(sum *derivatives, weight float64, d *density) {
		for spin, rho := range d.rho {
			if rho < leastGradientDensity {
				continue
			}
			root := math.Cbrt(rho)
			power := rho * root
			t := d.sigma[2*spin] / (power * power)
			g, slope := function(t)
			sum.energy += weight * power * g
			sum.rho[spin] += weight * 4 / 3 * root * (g - 2*t*slope)
			sum.sigma[2*spin] += weight * slope / power
		}
	}
}

var slater = -0.75 * math.Cbrt(6/math.Pi)

func slaterExchange(float64) (g, slope float64) { return slater, 0 }

// beckeCorrection is -βt / (1 + 6β x asinh x), with x = √t (Becke 1988).
func beckeCorrection(t float64) (g, slope float64) {
	const beta = 0.0042
	x := math.Sqrt(t)
	product := x * math.Asinh(x)
	denominator := 1 + 6*beta*product
	return -beta * t / denominator, -beta * (denominator - 3*beta*(product+t/math.Sqrt(1+t))) / (denominator * denominator)
}

// The constants of Perdew, Burke and Ernzerhof (1996).
const (
	pbeBeta  = 0.06672455060314922
	pbeGamma = (1 - math.Ln2) / (math.Pi * math.Pi)
	pbeKappa = 0.804
)

// pbeRate is μs²/t.
var pbeRate = pbeBeta * math.Pi * math.Pi / 3 / (4 * math.Pow(6*math.Pi*math.Pi, 2./3))

// pbeExchange is Slater's times 1 + κ - κ/(1 + μs²/κ).
func pbeExchange(t float64) (g, slope float64) {
	damping := 1 / (1 + pbeRate*t/pbeKappa)
	return slater * (1 + pbeKappa - pbeKappa*damping), slater * pbeRate * damping * damping
}

// wangFit is -2A (1 + α rs) ln(1 + 1/(2A Σ β_k rs^(k/2))), for k from 1 to 4 (Perdew and Wang 1992).
type wangFit struct{ a, alpha, beta1, beta2, beta3, beta4 float64 }

var (
	unpolarisedWang = wangFit{0.0310907, 0.21370, 7.5957, 3.5876, 1.6382, 0.49294}
	polarisedWang   = wangFit{0.01554535, 0.20548, 14.1189, 6.1977, 3.3662, 0.62517}
	stiffnessWang   = wangFit{0.0168869, 0.11125, 10.357, 3.6231, 0.88026, 0.49671} // the negative of the spin stiffness
)

// at returns the fit, and rs times its slope.
func (f wangFit) at(rs float64) (value, slope float64) {
	x := math.Sqrt(rs)
	series := 2 * f.a * x * (f.beta1 + x*(f.beta2+x*(f.beta3+x*f.beta4)))
	seriesSlope := f.a * x * (f.beta1 + x*(2*f.beta2+x*(3*f.beta3+4*x*f.beta4)))
	log, factor := math.Log1p(1/series), -2*f.a*(1+f.alpha*rs)
	return factor * log, -2*f.a*f.alpha*rs*log - factor*seriesSlope/(series*(series+1))
}

// wangCorrelation returns the gas's ε, rs ∂ε/∂rs and ∂ε/∂ζ, given the cube roots of 1 ± ζ.
func wangCorrelation(rs, zeta, rootPlus, rootMinus float64) (energy, byRs, byZeta float64) {
	f := ((1+zeta)*rootPlus + (1-zeta)*rootMinus - 2) * spinFactor
	fSlope, fCurvature := 4./3*(rootPlus-rootMinus)*spinFactor, 8./9*spinFactor
	eu, su := unpolarisedWang.at(rs)
	ep, sp := polarisedWang.at(rs)
	ea, sa := stiffnessWang.at(rs)
	cube := zeta * zeta * zeta
	blend := func(u, p, a float64) float64 { return (p-u)*cube*zeta - a/fCurvature*(1-cube*zeta) }
	return eu + f*blend(eu, ep, ea), su + f*blend(su, sp, sa), fSlope*blend(eu, ep, ea) + 4*f*cube*(ep-eu+ea/fCurvature)
}

// pbeCorrelation is ρ (ε + H), where φ = ((1+ζ)^(2/3) + (1-ζ)^(2/3))/2, T = π |∇ρ|² / (16 φ² k_F ρ²) and b = β/γ:
//
//	H = γφ³ ln(1 + bT (1 + y)/(1 + y + y²)),   y = AT,   A = b / (exp(-ε/γφ³) - 1).
func pbeCorrelation(sum *derivatives, weight float64, d *density) {
	const b, leastRoot = pbeBeta / pbeGamma, 1e-5 // ∂φ/∂ζ diverges where one spin has no density
	rho := d.rho[0] + d.rho[1]
	if rho < leastGradientDensity {
		return
	}
	rs, zeta := math.Cbrt(3/(4*math.Pi*rho)), (d.rho[0]-d.rho[1])/rho
	rootPlus, rootMinus := math.Cbrt(1+zeta), math.Cbrt(1-zeta)
	gas, gasByRs, gasByZeta := wangCorrelation(rs, zeta, rootPlus, rootMinus)
	phi := (rootPlus*rootPlus + rootMinus*rootMinus) / 2
	scale, tBySigma := pbeGamma*phi*phi*phi, math.Pi*rs/(16*fermiFactor*phi*phi*rho*rho)
	t, a := tBySigma*max(d.sigma[0]+2*d.sigma[1]+d.sigma[2], 0), b/math.Expm1(-gas/scale)
	y := a * t
	denominator := 1 + y + y*y
	argument := b * t * (1 + y) / denominator
	h, common := scale*math.Log1p(argument), scale*b/((1+argument)*denominator*denominator)
	hByT, hByGas := common*(1+2*y), -common*t*t*y*(2+y)*a*(a+b)/(b*scale)
	hByPhi := (3*(h-gas*hByGas) - 2*t*hByT) / phi

	byRho := gas + h - (1+hByGas)*gasByRs/3 - 7./3*t*hByT
	byZeta := (1 + hByGas) * gasByZeta
	if min(rootPlus, rootMinus) > leastRoot {
		byZeta += hByPhi * (1/rootPlus - 1/rootMinus) / 3
	}
	bySigma := rho * hByT * tBySigma
	sum.add(weight, derivatives{
		rho * (gas + h), [2]float64{byRho + (1-zeta)*byZeta, byRho - (1+zeta)*byZeta}, [3]float64{bySigma, 2 * bySigma, bySigma},
	})
}

// fermiFactor is k_F rs.
var fermiFactor = math.Cbrt(9 * math.Pi / 4)

var lypKinetic = math.Pow(2, 11./3) * 0.3 * math.Pow(3*math.Pi*math.Pi, 2./3)

// lypCorrelation is that of Lee, Yang and Parr (1988), in the form of Miehlich et al. (1989). With r = ρ^(-1/3),
// ω = r¹¹ exp(-cr)/(1 + dr), δ = cr + dr/(1 + dr) and σ = |∇ρ|², it is -4a ρ↑ρ↓ / (ρ (1 + dr)) - abω (ρ↑ρ↓ B + C), where
//
//	B = 2^(11/3) C_F Σ ρ_s^(8/3) + (47 - 7δ) σ/18 - (45 - δ) Σ σ_s/18 - (δ - 11) Σ ρ_s σ_s/9ρ,
//	C = -(4/3) ρ² σ↑↓ - ρ↑² σ↓ - ρ↓² σ↑.
func lypCorrelation(sum *derivatives, weight float64, p *density) {
	const a, b, c, d = 0.04918, 0.132, 0.2533, 0.349
	rho, product := p.rho[0]+p.rho[1], p.rho[0]*p.rho[1]
	if rho < leastGradientDensity {
		return
	}
	r := 1 / math.Cbrt(rho)
	damping := 1 / (1 + d*r)
	omega, delta := -a*b*math.Exp(-c*r)*damping*r*r/(rho*rho*rho), c*r+d*r*damping
	own := [2]float64{p.sigma[0], p.sigma[2]}
	total, mean := own[0]+2*p.sigma[1]+own[1], (p.rho[0]*own[0]+p.rho[1]*own[1])/rho
	kinetic := [2]float64{lypKinetic * p.rho[0] * math.Cbrt(p.rho[0]*p.rho[0]), lypKinetic * p.rho[1] * math.Cbrt(p.rho[1]*p.rho[1])}
	bracket := kinetic[0]*p.rho[0] + kinetic[1]*p.rho[1] + (47-7*delta)*total/18 - (45-delta)*(own[0]+own[1])/18 - (delta-11)*mean/9
	braces := product*bracket - 4./3*rho*rho*p.sigma[1] - p.rho[0]*p.rho[0]*own[1] - p.rho[1]*p.rho[1]*own[0]
	deltaSlope := -(c*r + d*r*damping*damping) / (3 * rho)
	bracketByDelta := (own[0]+own[1]-7*total)/18 - mean/9

	first := -4 * a * damping / rho
	out := derivatives{energy: first*product + omega*braces}
	out.sigma[1] = omega * (product*(47-7*delta)/9 - 4./3*rho*rho)
	for spin, mine := range p.rho {
		other := p.rho[1-spin]
		bracketSlope := 8./3*kinetic[spin] + bracketByDelta*deltaSlope - (delta-11)*(own[spin]-mean)/(9*rho)
		bracesSlope := other*bracket + product*bracketSlope - 8./3*rho*p.sigma[1] - 2*mine*own[1-spin]
		out.rho[spin] = first*(other+product*(d*r*damping/3-1)/rho) + omega*(braces*(delta-11)/(3*rho)+bracesSlope)
		out.sigma[2*spin] = omega * (product*((1-3*delta)/9-(delta-11)*mine/(9*rho)) - other*other)
	}
	sum.add(weight, out)
}
