package setup

import (
	"cmp"
	"math"

	"goqmc/pkg/internal/app/job"
	"goqmc/pkg/internal/meanfield/xc"
	"goqmc/pkg/internal/numeric/lattice"
	"goqmc/pkg/internal/numeric/stats"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/wavefunction/orbital/gas"
)

// resolveExternal adds what a gas has besides its background.
func (r *resolver) resolveExternal(g *job.Gas) error {
	const path = "system.electron_gas"
	cell := r.System.Cell
	kinds := 0
	for _, has := range []bool{g.Cosine != nil, g.Slab != nil, g.Protons != "", g.Crystal != ""} {
		if has {
			kinds++
		}
	}
	switch w := r.Spec.Wavefunction; {
	case kinds > 1:
		return r.Place(path).Errorf("cosine, slab, protons and crystal exclude each other; keep one")
	case g.IsUniform():
	case w.Backflow || w.IsGeminal() || r.Spec.System.Interaction == job.ModelCoulomb:
		return r.Place(path).Errorf("a gas with a cosine, a slab or protons takes neither backflow, a geminal nor mpc; remove that")
	case g.Slab != nil:
		return r.resolveSlab(g)
	case g.Cosine != nil:
		if g.Cosine.Q == (lattice.Index{}) || math.Abs(g.Cosine.Amplitude)*g.Rs*g.Rs > 20 {
			return r.Place(path+".cosine").Errorf("cosine needs a q other than zero, and an amplitude below %.3g; "+
				"give, say, {q: [2, 0, 0], amplitude: %.2g}", 20/(g.Rs*g.Rs), 0.2/(g.Rs*g.Rs))
		}
		r.System.Cosine = &system.Cosine{Q: cell.Reciprocal.Combine(g.Cosine.Q.Vec()), Amplitude: g.Cosine.Amplitude}
	default:
		for _, site := range gas.Sites(cell, lattice.Cubic[g.Protons], g.Up+g.Down, 0) {
			r.System.Atoms = append(r.System.Atoms, system.Atom{Number: 1, Position: site})
		}
		if r.System.Atoms == nil {
			return r.Place(path+".protons").Errorf("%d protons do not fill a %s lattice in a %s cell; "+
				"a cubic cell takes n³ for cubic, 2n³ for bcc and 4n³ for fcc", g.Up+g.Down, g.Protons, g.Cell)
		}
	}
	return nil
}

// resolveSlab makes the cell a square prism. Its height leaves a gap as wide as the square between the walls' images.
func (r *resolver) resolveSlab(g *job.Gas) error {
	const path, widest = "system.electron_gas.slab", 60
	s, density := g.Slab, 3/(4*math.Pi*g.Rs*g.Rs*g.Rs)
	s.Vacuum = cmp.Or(s.Vacuum, stats.Significant(8+2*g.Rs, 3))
	area := float64(g.Up+g.Down) / (density * s.Thickness)
	slab := &system.Slab{Thickness: s.Thickness, Width: s.Thickness + 2*s.Vacuum, Area: area, Density: density}
	switch twists, edge := r.Spec.System.Twists, math.Sqrt(slab.Area); {
	case s.Thickness < g.Rs || slab.Width > widest*g.Rs || slab.Width > 12*edge:
		return r.Place(path).Errorf("a slab needs a thickness of at least rs, "+
			"and with its vacuum may span %d rs and 12 edges of its plane; change those, or add electrons", widest)
	case g.Up != g.Down || g.Cell != "cubic":
		return r.Place(path).Errorf("a slab has equal numbers of both spins, in a square cell of its own; change up, down or cell")
	case r.Twist()[2] != 0 || twists != nil && twists[2] != 1:
		return r.Place(path).Errorf("a slab is not periodic along z; give its twist 0 and its twists 1 there")
	default:
		r.System.Slab = slab
		r.System.Cell, _ = lattice.New(lattice.Basis{{edge}, {0, edge}, {0, 0, slab.Width + edge}}) // it has a volume
	}
	if !r.Given(path + ".bulk_energy") {
		exchange, _ := xc.Uniform(density)
		s.BulkEnergy = stats.Significant(0.3*math.Pow(3*math.Pi*math.Pi*density, 2./3)+exchange, 7)
		r.chose("slab: the bulk has %g Ha per electron (Perdew and Zunger 1981)", s.BulkEnergy)
	}
	return nil
}
