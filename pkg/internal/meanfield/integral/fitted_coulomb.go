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
// Gaussians of the products and of the auxiliary functions, so no single integral is ever formed (Ahmadi and Almlöf 1995).

// Coulomb returns the Coulomb matrix of a symmetric density matrix.
func (f *Fitted) Coulomb(ctx context.Context, density *mat.Dense) (*mat.Dense, error) {
	vectors := 0
	for i := range f.chunks {
		vectors += len(f.chunks[i].groups) * f.chunks[i].hermites()
	}
	projections, err := f.project(ctx, density, vectors)
	if err != nil {
		return nil, err
	}
	fit, coefficients := make([]float64, f.auxiliary), make([]lane.V, vectors)
	f.eachHarmonicTerm(func(function, hermite int, s float64) { fit[function] += s * projections[hermite] })
	f.metric.Solve(fit)
	f.eachHarmonicTerm(func(function, hermite int, s float64) { lane.Flatten(coefficients)[hermite] += s * fit[function] })
	sums, err := f.crew.Sum(ctx, len(f.blocks), dense.Triangle(f.size), func() func(int, stats.Sums) {
		w := &coulombWorker{laneKernel: newLaneKernel(), chunks: f.chunks}
		return func(i int, sums stats.Sums) {
			for j := range f.blocks[i].pairs {
				w.addPotential(sums, &f.blocks[i], &f.blocks[i].pairs[j], coefficients)
			}
		}
	})
	if err != nil {
		return nil, err
	}
	return dense.Symmetric(f.size, sums), nil
}

// eachHarmonicTerm visits the S_k of all auxiliary functions. Their Hermite Gaussians are numbered by chunk, group, k and lane.
func (f *Fitted) eachHarmonicTerm(visit func(function, hermite int, coefficient float64)) {
	function, first := 0, 0
	for _, c := range f.chunks {
		for range c.groups {
			for _, terms := range sharedLaneTables().harmonics[c.l] {
				for at := range lane.Width {
					for _, t := range terms {
						visit(function, (first+t.index-hermiteCount(c.l-1))*lane.Width+at, t.coefficient)
					}
					function++
				}
			}
			first += c.hermites()
		}
	}
}

// project returns the repulsion of a density with each auxiliary Hermite Gaussian.
func (f *Fitted) project(ctx context.Context, density *mat.Dense, vectors int) ([]float64, error) {
	return f.crew.Sum(ctx, len(f.blocks), vectors*lane.Width, func() func(int, stats.Sums) {
		w, part := &coulombWorker{laneKernel: newLaneKernel(), chunks: f.chunks}, make([]lane.V, vectors)
		return func(i int, sums stats.Sums) {
			clear(part)
			for j := range f.blocks[i].pairs {
				w.loadDensity(density, &f.blocks[i], &f.blocks[i].pairs[j])
				w.contract(part, true)
			}
			sums.AddAll(0, lane.Flatten(part))
		}
	})
}

// coulombWorker has a number for each charge and h of a pair, alone and in the lanes.
type coulombWorker struct {
	*laneKernel
	chunks  []auxiliaryChunk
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

// contract adds Σ_h R_{h+k} spread_h to the auxiliary Hermite Gaussians' numbers, or else Σ_k R_{h+k} auxiliary_k to w.spread.
//
//goqmc:hot
func (w *coulombWorker) contract(auxiliary []lane.V, toAuxiliary bool) {
	count, r := hermiteCount(w.degree), &w.r
	for c := range w.chunks {
		chunk := &w.chunks[c]
		n, shifted := chunk.hermites(), w.shifted[hermiteCount(chunk.l-1):]
		for g := range chunk.groups {
			for i := range w.charges {
				w.recur(&w.charges[i], &chunk.groups[g], w.degree+chunk.l)
				own := w.spread[i*count:][:count]
				for k := range n {
					indices, x := shifted[k][:count], auxiliary[k]
					if toAuxiliary {
						for h := range own {
							x = own[h].MulAdd(r[indices[h]%hermiteRoom], x)
						}
						auxiliary[k] = x
						continue
					}
					for h := range own {
						own[h] = x.MulAdd(r[indices[h]%hermiteRoom], own[h])
					}
				}
			}
			auxiliary = auxiliary[n:]
		}
	}
	lane.Leave()
}

// addPotential adds a pair's elements of J to a lower triangle.
func (w *coulombWorker) addPotential(sums stats.Sums, block *centrePair, p *fittedPair, fit []lane.V) {
	w.start(p)
	clear(w.spread)
	w.contract(fit, false)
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
