package integral

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"goqmc/pkg/internal/numeric/dense"
	"goqmc/pkg/internal/numeric/stats"
)

// An active space needs the integrals (au|vw), with one basis function a and three of its orbitals. Transform returns them with
// a row for each u and a, and a column for each pair v ≥ w in the order of a lower triangle. It is for a crew of one rank.

// pairsPerPass is the number of Coulomb matrices that Transform makes at once.
func pairsPerPass(functions, pairs int) int {
	const words, fewest = 1_000_000, 8
	return min(max(words/dense.Triangle(functions), fewest), pairs)
}

// TransformBytes is the memory of such a pass on some threads: the densities and their matrices, and the sums of each thread.
func TransformBytes(functions, orbitals, threads int) float64 {
	elements := pairsPerPass(functions, dense.Triangle(orbitals)) * dense.Triangle(functions)
	return float64(elements * (16 + min(threads, mostTransformTasks)*(8+stats.SumBytes)))
}

const mostTransformTasks = 32

// Transform makes the Coulomb matrices of many products of two orbitals in each pass over the integrals.
func (r *Repulsion) Transform(ctx context.Context, orbitals *mat.Dense) (*mat.Dense, error) {
	count, n := orbitals.Dims()
	var pairs [][2][]float64
	for v := range count {
		for w := range v + 1 {
			pairs = append(pairs, [2][]float64{orbitals.RawRowView(v), orbitals.RawRowView(w)})
		}
	}
	out, first := mat.NewDense(count*n, len(pairs), nil), 0
	for batch := range slices.Chunk(pairs, pairsPerPass(n, len(pairs))) {
		sums, err := r.coulombOfPairs(ctx, batch)
		if err != nil {
			return nil, err
		}
		for i, f := range r.functions {
			a, b, coulomb := int(f[0]), int(f[1]), sums[i*len(batch):][:len(batch)]
			for u := range count {
				floats.AddScaled(out.RawRowView(u*n + a)[first:][:len(batch)], orbitals.At(u, b), coulomb)
				floats.AddScaled(out.RawRowView(u*n + b)[first:][:len(batch)], orbitals.At(u, a), coulomb)
			}
		}
		first += len(batch)
		collectGarbage(n)
	}
	return out, nil
}

// coulombOfPairs returns (ab|vw), by the product ab and then by the pair of orbitals.
func (r *Repulsion) coulombOfPairs(ctx context.Context, orbitals [][2][]float64) ([]float64, error) {
	pairs, products := len(orbitals), len(r.functions)
	densities := dense.Packed(make([]float64, products*pairs), products, pairs)
	for i, f := range r.functions {
		for k, vw := range orbitals {
			densities.Row(i)[k] = vw[0][f[0]]*vw[1][f[1]] + vw[1][f[0]]*vw[0][f[1]]
		}
	}
	tasks := min(r.tasks(), mostTransformTasks)
	return r.crew.Sum(ctx, tasks, products*pairs, func() func(int, stats.Sums) {
		source, m := tileSource{Repulsion: r}, dense.NewMultiplier()
		part := dense.Packed(make([]float64, products*pairs), products, pairs)
		return func(task int, sums stats.Sums) {
			clear(part.Data)
			for row := task; row < len(r.pairs); row += tasks {
				source.visit(ctx, row, func(t tile, integrals []float64) {
					ab, lines, cd, columns := r.starts[t.row], len(r.pairs[t.row].functions), r.starts[t.first], r.columns(t)
					block := dense.Packed(integrals, lines, columns)
					m.Add(part.Block(ab, 0, lines, pairs), block, densities.Block(cd, 0, columns, pairs))
					m.Add(part.Block(cd, 0, columns, pairs), block.T(), densities.Block(ab, 0, lines, pairs))
				})
			}
			sums.AddAll(0, part.Data)
		}
	})
}

// Transform is X_u V⁻¹ (vw|P), with the X of the exchange.
func (f *Fitted) Transform(ctx context.Context, orbitals *mat.Dense) (*mat.Dense, error) {
	count, n := orbitals.Dims()
	parts, err := f.halfTransform(ctx, dense.Of(orbitals))
	if err != nil {
		return nil, err
	}
	x, products := mat.NewDense(count*n, f.auxiliary, parts[0]), mat.NewDense(dense.Triangle(count), f.auxiliary, nil)
	for v := range count {
		lower := dense.Of(products).Block(dense.Triangle(v), 0, v+1, f.auxiliary)
		dense.NewMultiplier().Add(lower, dense.Of(orbitals).Block(0, 0, v+1, n), dense.Of(x).Block(v*n, 0, n, f.auxiliary))
	}
	err = f.crew.Each(ctx, dense.Triangle(count), func() func(int) { return func(vw int) { f.metric.Solve(products.RawRowView(vw)) } })
	return dense.Product(f.crew.Threads, x, products.T()), err
}

// Field returns 2J - K for the density of some orbitals.
func (r *Repulsion) Field(ctx context.Context, orbitals [][]float64) (*mat.Dense, error) {
	density := Density(r.size, orbitals)
	coulomb, exchange, err := r.Contract(ctx, density, density)
	if err != nil {
		return nil, err
	}
	return pairedField(coulomb, exchange[0]), nil
}

// Field returns 2J - K for the density of some orbitals.
func (f *Fitted) Field(ctx context.Context, orbitals [][]float64) (*mat.Dense, error) {
	const memory = 1e9
	coulomb, err := f.Coulomb(ctx, Density(f.size, orbitals))
	if err != nil {
		return nil, err
	}
	exchange, err := f.Exchange(ctx, memory, [][][]float64{orbitals})
	if err != nil {
		return nil, err
	}
	return pairedField(coulomb, exchange[0]), nil
}

func pairedField(coulomb, exchange *mat.Dense) *mat.Dense {
	coulomb.Scale(2, coulomb)
	coulomb.Sub(coulomb, exchange)
	return coulomb
}

// Density returns Σ_i c_i c_iᵀ for n basis functions.
func Density(n int, orbitals [][]float64) *mat.Dense {
	d, c := mat.NewDense(n, n, nil), dense.Packed(slices.Concat(orbitals...), len(orbitals), n)
	dense.NewMultiplier().Add(dense.Of(d), c.T(), c)
	return d
}
