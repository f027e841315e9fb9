package integral

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"goqmc/pkg/internal/numeric/dense"
	"goqmc/pkg/internal/numeric/lane"
	"goqmc/pkg/internal/numeric/stats"
)

// The fitted Coulomb matrix is J_ab = Σ_P (ab|P) c_P, where V c = Σ_ab (P|ab) D_ab. Both sums are taken over the Hermite
// Gaussians, so the integrals of single products are never formed (Ahmadi and Almlöf 1995).

// Coulomb returns the Coulomb matrix of a symmetric density matrix.
func (f *Fitted) Coulomb(ctx context.Context, density *mat.Dense) (*mat.Dense, error) {
	fit, err := f.project(ctx, density)
	if err != nil {
		return nil, err
	}
	f.metric.Solve(fit)
	coefficients := make([]lane.V, f.auxiliary/lane.Width)
	copy(lane.Flatten(coefficients), fit)
	sums, err := f.crew.Sum(ctx, len(f.blocks), dense.Triangle(f.size), func() func(int, stats.Sums) {
		w := &coulombWorker{laneKernel: newLaneKernel()}
		return func(i int, sums stats.Sums) {
			for j := range f.blocks[i].pairs {
				w.addPotential(sums, &f.blocks[i], &f.blocks[i].pairs[j], f.chunks, coefficients)
			}
		}
	})
	if err != nil {
		return nil, err
	}
	return dense.Symmetric(f.size, sums), nil
}

// project returns Σ_ab (P|ab) D_ab.
func (f *Fitted) project(ctx context.Context, density *mat.Dense) ([]float64, error) {
	return f.crew.Sum(ctx, len(f.blocks), f.auxiliary, func() func(int, stats.Sums) {
		w, part := &coulombWorker{laneKernel: newLaneKernel()}, make([]lane.V, f.auxiliary/lane.Width)
		return func(i int, sums stats.Sums) {
			clear(part)
			for j := range f.blocks[i].pairs {
				w.loadDensity(density, &f.blocks[i], &f.blocks[i].pairs[j])
				for c := range f.chunks {
					chunk := &f.chunks[c]
					w.addRows(part[chunk.first/lane.Width:][:chunk.vectors()], w.repel(chunk).Columns/lane.Width)
				}
			}
			sums.AddAll(0, lane.Flatten(part))
		}
	})
}

// coulombWorker has a number for each charge and h of a pair, alone and in the lanes.
type coulombWorker struct {
	*laneKernel
	numbers []float64
	spread  []lane.V
}

func (w *coulombWorker) start(p *fittedPair) {
	w.load(p.charges, p.degree)
	w.numbers = zeroed(&w.numbers, p.expansion.Columns)
	w.spread = slices.Grow(w.spread[:0], len(w.numbers))[:len(w.numbers)]
}

// loadDensity expands a pair's share of the density.
func (w *coulombWorker) loadDensity(density *mat.Dense, block *centrePair, p *fittedPair) {
	w.start(p)
	for i, ab := range p.functions {
		d := 2 * halfIf(p.isSquare) * density.At(block.a.first+int(ab[0]), block.b.first+int(ab[1]))
		floats.AddScaled(w.numbers, d, p.expansion.Row(i))
	}
	for i, x := range w.numbers {
		lane.Fill(&w.spread[i], x)
	}
}

// addRows adds the rows of the table, weighted by w.spread, to dst.
//
//goqmc:hot
func (w *coulombWorker) addRows(dst []lane.V, stride int) {
	for i := range w.spread {
		weight, row := w.spread[i], w.table[i*stride:][:len(dst)]
		for j := range dst {
			dst[j] = weight.MulAdd(row[j], dst[j])
		}
	}
	lane.Leave()
}

// addColumns adds the columns of the table, weighted by some coefficients, to w.spread.
//
//goqmc:hot
func (w *coulombWorker) addColumns(coefficients []lane.V, stride int) {
	for i := range w.spread {
		sum, row := w.spread[i], w.table[i*stride:][:len(coefficients)]
		for j := range coefficients {
			sum = coefficients[j].MulAdd(row[j], sum)
		}
		w.spread[i] = sum
	}
	lane.Leave()
}

// addPotential adds a pair's elements of J to a lower triangle.
func (w *coulombWorker) addPotential(sums stats.Sums, block *centrePair, p *fittedPair, chunks []auxiliaryChunk, fit []lane.V) {
	w.start(p)
	clear(w.spread)
	for c := range chunks {
		chunk := &chunks[c]
		w.addColumns(fit[chunk.first/lane.Width:][:chunk.vectors()], w.repel(chunk).Columns/lane.Width)
	}
	for i := range w.numbers {
		for _, x := range lane.Floats(&w.spread[i]) {
			w.numbers[i] += x
		}
	}
	for i, ab := range p.functions {
		if a, b := block.a.first+int(ab[0]), block.b.first+int(ab[1]); a >= b || !p.isSquare {
			sums.Add(dense.Triangle(max(a, b))+min(a, b), floats.Dot(p.expansion.Row(i), w.numbers))
		}
	}
}
