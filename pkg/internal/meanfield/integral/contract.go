package integral

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"goqmc/pkg/internal/numeric/stats"
)

// chunks is the number of partial sums of a Coulomb or exchange matrix. Chunk c takes the rows
// c, c + chunks, ..., which evens the load.
const chunks = 256

func (r *Repulsion) tasks() int { return min(chunks, len(r.pairs)/16+1) }

// Contract returns the Coulomb matrix of one symmetric density matrix and the exchange matrices of others,
//
//	J_ab = Σ_cd (ab|cd) total_cd,   K_ac = Σ_bd (ab|cd) spin_bd.
//
// It first collects garbage, so a solver that calls it once in each iteration holds only the garbage of one.
func (r *Repulsion) Contract(ctx context.Context, total *mat.Dense, spins ...*mat.Dense) (j *mat.Dense, k []*mat.Dense, err error) {
	collectGarbage(r.size)
	n := r.size
	products := len(r.functions)
	packed := make([]float64, products)
	for i, f := range r.functions {
		packed[i] = total.At(int(f[0]), int(f[1]))
	}
	size := products + len(spins)*n*n
	exchangePart := func(sums []float64, spin int) *mat.Dense { return mat.NewDense(n, n, sums[products+spin*n*n:][:n*n]) }
	tasks := r.tasks()
	sums, err := r.crew.Sum(ctx, tasks, size, func() func(int, stats.Sums) {
		source, part := tileSource{Repulsion: r}, make([]float64, size)
		return func(chunk int, sums stats.Sums) {
			clear(part)
			for row := chunk; row < len(r.pairs); row += tasks {
				source.visit(ctx, row, func(t tile, integrals []float64) {
					r.addCoulomb(part, packed, t, integrals)
					for s, density := range spins {
						r.addExchange(exchangePart(part, s), density, t, integrals)
					}
				})
			}
			sums.AddAll(0, part)
		}
	})
	if err != nil {
		return nil, nil, err
	}
	j = mat.NewDense(n, n, nil)
	for i, f := range r.functions {
		j.Set(int(f[0]), int(f[1]), 2*sums[i])
	}
	for s := range spins {
		k = append(k, plusTranspose(exchangePart(sums, s)))
	}
	return plusTranspose(j), k, nil
}

// tileSource gives one thread the integrals, from memory or afresh.
type tileSource struct {
	*Repulsion
	kernel *kernel
	buffer []float64
}

// visit calls use for each tile of a row.
func (s *tileSource) visit(ctx context.Context, row int, use func(tile, []float64)) {
	stored := s.stored[row]
	for t := range s.tiles(ctx, row) {
		if stored != nil {
			use(t, stored[:s.area(t)])
			stored = stored[s.area(t):]
			continue
		}
		if s.kernel == nil {
			s.kernel = newKernel()
		}
		integrals := zeroed(&s.buffer, s.area(t))
		s.compute(integrals, t, s.kernel)
		use(t, integrals)
	}
}

// addCoulomb adds a tile's share to j. Both j and density are in the order of r.functions.
func (r *Repulsion) addCoulomb(j, density []float64, t tile, integrals []float64) {
	n := r.columns(t)
	jcd, dcd := j[r.starts[t.first]:][:n], density[r.starts[t.first]:][:n]
	for ab := r.starts[t.row]; len(integrals) > 0; ab++ {
		dab := density[ab]
		sum := 0.0
		for cd, v := range integrals[:n] {
			sum += v * dcd[cd]
			jcd[cd] += v * dab
		}
		j[ab] += sum
		integrals = integrals[n:]
	}
}

// addExchange adds a tile's share to k, which lacks its transpose.
func (r *Repulsion) addExchange(k, density *mat.Dense, t tile, integrals []float64) {
	columns := r.functions[r.starts[t.first]:r.starts[t.last]]
	for line, ab := range r.pairs[t.row].functions {
		a, b := int(ab[0]), int(ab[1])
		exchangeLine(k.RawRowView(a), k.RawRowView(b), density.RawRowView(a), density.RawRowView(b), columns, integrals[line*len(columns):])
	}
}

func exchangeLine(ka, kb, da, db []float64, columns [][2]int32, integrals []float64) {
	kb, da, db = kb[:len(ka)], da[:len(ka)], db[:len(ka)] // equal lengths save bounds checks
	integrals = integrals[:len(columns)]
	for i, v := range integrals {
		c, d := columns[i][0], columns[i][1]
		ka[c] += v * db[d]
		kb[c] += v * da[d]
		ka[d] += v * db[c]
		kb[d] += v * da[c]
	}
}

func plusTranspose(m *mat.Dense) *mat.Dense {
	var sum mat.Dense
	sum.Add(m, m.T())
	return &sum
}
