package integral

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"goqmc/pkg/internal/numeric/dense"
	"goqmc/pkg/internal/numeric/stats"
)

// The fitted exchange matrix of orbitals i is K = Σ_i X_i V⁻¹ X_iᵀ, with (X_i)_aP = Σ_b (ab|P) C_ib (Weigend 2002).
// The ranks first share the auxiliary functions to make X, and then share the orbitals.

// Exchange returns the exchange matrix of each list of orbitals. It takes so many orbitals at once as fit into some bytes
// on each rank. The digits do not depend on that number.
func (f *Fitted) Exchange(ctx context.Context, memory int64, lists [][][]float64) ([]*mat.Dense, error) {
	var coefficients []float64
	var listOf []int
	for list, orbitals := range lists {
		for _, c := range orbitals {
			coefficients, listOf = append(coefficients, c...), append(listOf, list)
		}
	}
	orbitals, size := dense.Packed(coefficients, len(listOf), f.size), dense.Triangle(f.size)
	total := stats.NewSums(len(lists) * size)
	batch := exchangeBatch(float64(f.size*f.auxiliary), len(listOf), f.crew.Size, memory)
	for first := 0; first < len(listOf); first += batch {
		count := min(batch, len(listOf)-first)
		collectGarbage(f.size) // the last batch
		parts, err := f.halfTransform(ctx, orbitals.Block(first, 0, count, f.size))
		if err != nil {
			return nil, err
		}
		err = f.crew.Tally(ctx, count, total, func() func(int, stats.Sums) { return f.newSquarer(parts, listOf[first:]) })
		if err != nil {
			return nil, err
		}
	}
	sums, err := f.crew.Total(ctx, total)
	if err != nil {
		return nil, err
	}
	var matrices []*mat.Dense
	for list := range lists {
		matrices = append(matrices, dense.Symmetric(f.size, sums[list*size:]))
	}
	return matrices, nil
}

// exchangeBatch is the number of orbitals that are transformed at once, given the elements of one X_i.
func exchangeBatch(elements float64, orbitals, ranks int, memory int64) int {
	const enough, fewest = 2e9, 8 // bytes beyond which larger batches save little, and orbitals below which they cost much
	most := max(int(min(float64(memory), enough)/exchangeBytes(elements, ranks)), fewest)
	batches := max((orbitals+most-1)/most, 1)
	return (orbitals + batches - 1) / batches
}

// exchangeBytes is a rank's memory for each orbital of a batch. A part that is sent exists twice for a while.
func exchangeBytes(elements float64, ranks int) float64 {
	return 8 * elements * float64(min(ranks, 2)) / float64(ranks)
}

// ownColumns returns the columns that a rank's chunks have in all, and the first of each chunk among those of its rank.
func (f *Fitted) ownColumns() (byRank, starts []int) {
	byRank = make([]int, f.crew.Size)
	for c := range f.chunks {
		starts = append(starts, byRank[c%f.crew.Size])
		byRank[c%f.crew.Size] += f.chunks[c].size()
	}
	return byRank, starts
}

// halfTransform returns X for this rank's orbitals. The part from each rank has that rank's columns of one orbital after another.
func (f *Fitted) halfTransform(ctx context.Context, orbitals dense.View) ([][]float64, error) {
	ranks := f.crew.Size
	columns, starts := f.ownColumns()
	own := columns[f.crew.Rank]
	parts := make([][]float64, ranks)
	for rank := range parts {
		parts[rank] = make([]float64, (orbitals.Rows-rank+ranks-1)/ranks*f.size*own)
	}
	err := f.crew.Each(ctx, len(f.chunks), func() func(int) {
		w := &transformer{laneKernel: newLaneKernel(), orbitals: orbitals}
		return func(c int) {
			chunk := &f.chunks[c]
			w.x = zeroed(&w.x, f.size*orbitals.Rows*chunk.paddedSize())
			for b := 0; b < len(f.blocks) && ctx.Err() == nil; b++ {
				w.addBlock(&f.blocks[b], chunk)
			}
			for a := range f.size {
				for i := range orbitals.Rows {
					copy(parts[i%ranks][(i/ranks*f.size+a)*own+starts[c]:], w.slice(a, chunk).Row(i)[:chunk.size()])
				}
			}
		}
	})
	if err != nil {
		return nil, err
	}
	return parts, f.crew.Transpose(ctx, parts)
}

// transformer makes X for one chunk.
type transformer struct {
	*laneKernel
	orbitals       dense.View
	x              []float64 // by function, orbital and column
	block, product []float64 // (ab|P) for two spans, and for one pair
}

// slice is X at one function, with a row for each orbital.
func (w *transformer) slice(a int, chunk *auxiliaryChunk) dense.View {
	width := chunk.paddedSize()
	return dense.Packed(w.x[a*w.orbitals.Rows*width:], w.orbitals.Rows, width)
}

func (w *transformer) addBlock(c *centrePair, chunk *auxiliaryChunk) {
	width, a, b := chunk.paddedSize(), c.a, c.b
	block := dense.Packed(zeroed(&w.block, a.size*b.size*width), a.size*b.size, width)
	for i := range c.pairs {
		p := &c.pairs[i]
		w.load(p.charges, p.degree)
		product := dense.Packed(zeroed(&w.product, len(p.functions)*width), len(p.functions), width)
		w.Add(product, p.expansion, w.repel(chunk))
		for row, ab := range p.functions {
			copy(block.Row(int(ab[0])*b.size+int(ab[1])), product.Row(row))
			if a == b {
				copy(block.Row(int(ab[1])*b.size+int(ab[0])), product.Row(row))
			}
		}
	}
	count := w.orbitals.Rows
	for i := range a.size {
		w.Add(w.slice(a.first+i, chunk), w.orbitals.Block(0, b.first, count, b.size), block.Block(i*b.size, 0, b.size, width))
	}
	for j := 0; a != b && j < b.size; j++ {
		across := dense.Packed(w.block[j*width:], a.size, width)
		across.RowStep *= b.size
		w.Add(w.slice(b.first+j, chunk), w.orbitals.Block(0, a.first, count, a.size), across)
	}
}

// newSquarer returns the task that adds X_i V⁻¹ X_iᵀ to the lower triangle of an orbital's list.
func (f *Fitted) newSquarer(parts [][]float64, listOf []int) func(int, stats.Sums) {
	n, m := f.size, dense.NewMultiplier()
	x, square := dense.Packed(make([]float64, n*f.auxiliary), n, f.auxiliary), dense.Packed(make([]float64, n*n), n, n)
	columns, starts := f.ownColumns()
	return func(i int, sums stats.Sums) {
		for a := range n {
			for c := range f.chunks {
				chunk, rank := &f.chunks[c], c%f.crew.Size
				copy(x.Row(a)[chunk.first:][:chunk.size()], parts[rank][(i/f.crew.Size*n+a)*columns[rank]+starts[c]:])
			}
		}
		f.metric.Whiten(m, x)
		clear(square.Data)
		m.AddLower(square, x, x.T())
		for a := range n {
			sums.AddAll(listOf[i]*dense.Triangle(n)+dense.Triangle(a), square.Row(a)[:a+1])
		}
	}
}
