package casci

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"goqmc/pkg/internal/meanfield/integral"
	"goqmc/pkg/internal/parallel/team"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
)

// With the density matrix D of one spin of the inactive orbitals, their Fock matrix and energy are
//
//	F = h + 2 J[D] - K[D],   E_core = E_nuclei + tr D (h + F).
//
// The integrals (pq|rs) of the active orbitals are the Coulomb matrix of the product φ_p φ_q between φ_r and φ_s.

// hamiltonian is that of the active orbitals in the field of the inactive ones.
type hamiltonian struct {
	core    float64
	oneBody *mat.Dense // F_pq
	twoBody *mat.Dense // (pq|rs), by pairIndex
}

// pairIndex numbers the unordered pairs of orbitals.
func pairIndex(p, q int) int { return pairCount(max(p, q)) + min(p, q) }

func pairCount(orbitals int) int { return orbitals * (orbitals + 1) / 2 }

// activeHamiltonian takes orbitals of which the inactive come first, and the active next.
func (p Problem) activeHamiltonian(ctx context.Context, sys *system.System, orbitals *basis.Orbitals, inactive int) (*hamiltonian, error) {
	set := orbitals.Basis.InGaussians()
	oneBody, err := integral.OneElectron(ctx, team.Alone(p.Threads), sys.Atoms, set)
	if err != nil {
		return nil, err
	}
	repulsion, err := integral.NewRepulsion(ctx, team.Alone(p.Threads), set, newWorkload(sys, set, p).storageLimit())
	if err != nil {
		return nil, err
	}
	fock, energy, err := inactiveField(ctx, oneBody.Sum(), repulsion, orbitals.Up[:inactive])
	if err != nil {
		return nil, err
	}
	active := basis.Matrix(orbitals.Up[inactive:][:len(p.Active)])
	h := &hamiltonian{core: sys.NuclearRepulsion() + energy, oneBody: &mat.Dense{}}
	h.oneBody.Product(active, fock, active.T())
	h.twoBody, err = p.transformRepulsion(ctx, repulsion, active)
	return h, err
}

// inactiveField returns F and tr D (h + F).
func inactiveField(
	ctx context.Context, h *mat.Dense, repulsion *integral.Repulsion, inactive []basis.Orbital,
) (*mat.Dense, float64, error) {
	n, _ := h.Dims()
	density := mat.NewDense(n, n, nil)
	for _, orbital := range inactive {
		c := mat.NewVecDense(n, orbital.Coefficients)
		density.RankOne(density, 1, c, c)
	}
	coulomb, exchange, err := repulsion.Contract(ctx, density, density)
	if err != nil {
		return nil, 0, err
	}
	var fock, terms mat.Dense
	fock.Apply(func(a, b int, x float64) float64 { return x + 2*coulomb.At(a, b) - exchange[0].At(a, b) }, h)
	terms.Add(h, &fock)
	terms.MulElem(&terms, density)
	return &fock, mat.Sum(&terms), nil
}

// transformRepulsion returns (pq|rs) for the orbitals that are the rows of a matrix.
func (p Problem) transformRepulsion(ctx context.Context, repulsion *integral.Repulsion, active *mat.Dense) (*mat.Dense, error) {
	n, functions := active.Dims()
	twoBody := mat.NewDense(pairCount(n), pairCount(n), nil)
	density := mat.NewDense(functions, functions, nil)
	for a := range n {
		for b := range a + 1 {
			p.report(ctx, Progress{Phase: Transformation, Step: pairIndex(a, b) + 1, Steps: pairCount(n)})
			density.Outer(0.5, active.RowView(a), active.RowView(b))
			density.RankOne(density, 0.5, active.RowView(b), active.RowView(a))
			coulomb, _, err := repulsion.Contract(ctx, density)
			if err != nil {
				return nil, err
			}
			var block mat.Dense
			block.Product(active, coulomb, active.T())
			for c := range n {
				for d := range c + 1 {
					twoBody.Set(pairIndex(a, b), pairIndex(c, d), block.At(c, d))
				}
			}
		}
	}
	return twoBody, nil
}

// determinantEnergy is <D|H|D> without the core, given the active orbitals of a determinant with its up orbitals first.
func (h *hamiltonian) determinantEnergy(occupied []int, up int) (energy float64) {
	for i, p := range occupied {
		energy += h.oneBody.At(p, p)
		for j, q := range occupied[:i] {
			energy += h.twoBody.At(pairIndex(p, p), pairIndex(q, q))
			if sameSpin := (i < up) == (j < up); sameSpin {
				energy -= h.twoBody.At(pairIndex(p, q), pairIndex(p, q))
			}
		}
	}
	return energy
}
