// Package xc integrates the exchange-correlation energy and potential of a density functional on a grid.
// With the energy per volume e(ρ, σ) and the other spin s',
//
//	V^s_ab = ∫ χ_a χ_b ∂e/∂ρ_s + (2 ∂e/∂σ_ss ∇ρ_s + ∂e/∂σ_ss' ∇ρ_s') · ∇(χ_a χ_b) d³r.
package xc

import (
	"context"
	"unsafe"

	"gonum.org/v1/gonum/mat"

	"goqmc/pkg/internal/meanfield/integral/quadrature"
	"goqmc/pkg/internal/numeric/dense"
	"goqmc/pkg/internal/numeric/lane"
	"goqmc/pkg/internal/numeric/stats"
	"goqmc/pkg/internal/parallel/team"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
)

// Grid is a quadrature over all space that suits one basis. Each rank holds the points of its own tasks.
type Grid struct {
	crew    *team.Crew
	size    int // basis functions
	shells  []laneShell
	batches [][][]quadrature.Point // by task
}

// NewGrid builds the grid for a basis. Its angular rules have the given axes.
func NewGrid(ctx context.Context, crew *team.Crew, b basis.Set, level *Level, axes [3]system.Vec) (*Grid, error) {
	all := centers(b)
	g := &Grid{crew, b.Size(), newLaneShells(b, level.valueCutoff), make([][][]quadrature.Point, len(all)*level.sectors)}
	err := crew.Each(ctx, len(g.batches), func() func(int) {
		p := newPartition(level, axes, all)
		return func(task int) {
			if points := p.sector(ctx, task/level.sectors, task%level.sectors); points != nil {
				g.batches[task] = split(points)
			}
		}
	})
	return g, err
}

// Evaluate returns the energy and the matrix of the potential for each spin. A spin's density is the
// sum of the squares of its orbitals, which are lists of coefficients. A single spin stands for both.
func (g *Grid) Evaluate(ctx context.Context, f *Functional, spins [][][]float64) (energy float64, potentials []*mat.Dense, err error) {
	triangle := dense.Triangle(g.size)
	size := 1 + len(spins)*triangle // the energy, then the matrices
	sums, err := g.crew.Sum(ctx, len(g.batches), size, func() func(int, stats.Sums) {
		w, part := newIntegrator(f, g.size, spins), make([]float64, size)
		return func(task int, sums stats.Sums) {
			clear(part)
			for i := 0; i < len(g.batches[task]) && ctx.Err() == nil; i++ {
				w.load(g.shells, g.batches[task][i])
				part[0] += w.integrate(part[1:], triangle, g.batches[task][i])
			}
			sums.AddAll(0, part)
		}
	})
	if err != nil {
		return 0, nil, err
	}
	for s := range spins {
		potentials = append(potentials, dense.Symmetric(g.size, sums[1+s*triangle:]))
	}
	return sums[0], potentials, nil
}

// integrator is one thread's scratch space.
type integrator struct {
	// By spin: ρ and ∇ρ, and the weights of χχ/2 and of its gradient in V.
	rho, weights [2][4]column

	*batch
	*dense.Multiplier
	functional          *Functional
	spins               [][][]float64
	coefficients, block []float64
	orbitals, weighted  []column
}

func newIntegrator(f *Functional, functions int, spins [][][]float64) *integrator {
	w, orbitals := lane.New[integrator](), max(len(spins[0]), len(spins[len(spins)-1]))
	w.batch, w.Multiplier, w.functional, w.spins = newBatch(f.HasGradient, functions), dense.NewMultiplier(), f, spins
	w.coefficients, w.block = make([]float64, orbitals*functions), make([]float64, functions*functions)
	w.orbitals, w.weighted = make([]column, orbitals*w.parts), make([]column, functions)
	return w
}

// matrixOf views columns as rows of some parts each.
func matrixOf(columns []column, rows, parts int) dense.View {
	vectors := unsafe.Slice((*lane.V)(unsafe.Pointer(unsafe.SliceData(columns))), rows*parts*len(column{}))
	return dense.Packed(lane.Flatten(vectors), rows, parts*batchSize)
}

// integrate returns a batch's energy, and adds to the lower triangles of the matrices, which lie end to end.
func (w *integrator) integrate(matrices []float64, triangle int, points []quadrature.Point) (energy float64) {
	if len(w.functions) == 0 {
		return 0
	}
	for s, orbitals := range w.spins {
		w.evaluateOrbitals(orbitals)
		w.square(&w.rho[s], len(orbitals))
	}
	energy = w.differentiate(points)
	for s := range w.spins {
		w.weigh(&w.weights[s])
		w.addMatrix(matrices[s*triangle:])
	}
	return energy
}

func (w *integrator) evaluateOrbitals(orbitals [][]float64) {
	c := dense.Packed(w.coefficients, len(orbitals), len(w.functions))
	for i, orbital := range orbitals {
		row := c.Row(i)
		for k, a := range w.functions {
			row[k] = orbital[a]
		}
	}
	clear(w.orbitals)
	w.Add(matrixOf(w.orbitals, len(orbitals), w.parts), c, w.matrix())
}

// square sums the density of some orbitals, and its gradient.
//
//goqmc:hot
func (w *integrator) square(rho *[4]column, orbitals int) {
	for part := range w.parts {
		out, factor := &rho[part], lane.Two
		if part == 0 {
			factor = lane.One
		}
		lane.Clear(out[:])
		for i := range orbitals {
			value, other := &w.orbitals[i*w.parts], &w.orbitals[i*w.parts+part]
			for p := range out {
				out[p] = value[p].Mul(factor).MulAdd(other[p], out[p])
			}
		}
	}
	lane.Leave()
}

// differentiate sets the weights, and returns the energy.
func (w *integrator) differentiate(points []quadrature.Point) (energy float64) {
	w.weights = [2][4]column{}
	var rho, weights [2][4][]float64
	for s := range rho {
		for part := range rho[s] {
			rho[s][part], weights[s][part] = w.rho[min(s, len(w.spins)-1)][part].numbers(), w.weights[s][part].numbers()
		}
	}
	var d density
	for p, point := range points {
		up, down := system.Vec{rho[0][1][p], rho[0][2][p], rho[0][3][p]}, system.Vec{rho[1][1][p], rho[1][2][p], rho[1][3][p]}
		d = density{[2]float64{rho[0][0][p], rho[1][0][p]}, [3]float64{up.Dot(up), up.Dot(down), down.Dot(down)}}
		e := w.functional.at(&d)
		energy += point.Weight * e.energy
		for s := range w.spins {
			weights[s][0][p] = point.Weight * e.rho[s] / 2
			for part := 1; part < w.parts; part++ {
				weights[s][part][p] = point.Weight * (2*e.sigma[2*s]*rho[s][part][p] + e.sigma[1]*rho[1-s][part][p])
			}
		}
	}
	return energy
}

// weigh combines each function's parts into the factor whose product with the values is V less its transpose.
//
//goqmc:hot
func (w *integrator) weigh(weights *[4]column) {
	for i := range w.functions {
		out := &w.weighted[i]
		lane.Clear(out[:])
		for part := range w.parts {
			values, weight := &w.values[i*w.parts+part], &weights[part]
			for p := range out {
				out[p] = values[p].MulAdd(weight[p], out[p])
			}
		}
	}
	lane.Leave()
}

func (w *integrator) addMatrix(triangle []float64) {
	n := len(w.functions)
	block, values := dense.Packed(w.block[:n*n], n, n), w.matrix().Block(0, 0, n, batchSize)
	weighted := matrixOf(w.weighted, n, 1)
	clear(block.Data)
	w.AddLower(block, values, weighted.T())
	factor := 2.0 // without gradients the product is symmetric
	if w.parts > 1 {
		w.AddLower(block, weighted, values.T())
		factor = 1
	}
	for i, a := range w.functions {
		row := triangle[dense.Triangle(a):]
		for j, x := range block.Row(i)[:i+1] {
			row[w.functions[j]] += factor * x
		}
	}
}
