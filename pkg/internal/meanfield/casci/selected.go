package casci

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"goqmc/pkg/internal/base/pool"
	"goqmc/pkg/internal/numeric/stats"
	"goqmc/pkg/internal/parallel/team"
	"goqmc/pkg/internal/system/ci"
)

// selectedSpace is a list of determinants that has all those of each configuration, so that its states have a pure spin.
// It holds H as a sparse matrix.
type selectedSpace struct {
	*hamiltonian
	determinants []strings
	rows         []sparseRow // of H, each with its diagonal element first
	swaps        []sparseRow // of -S², without the diagonal
	mostOpen     int         // singly occupied orbitals
	threads      int
}

type sparseRow struct {
	columns []int32
	values  []float64
}

func (r *sparseRow) add(column int32, value float64) {
	r.columns, r.values = append(r.columns, column), append(r.values, value)
}

func (r *sparseRow) dot(c []float64) (sum float64) {
	for k, column := range r.columns {
		sum += r.values[k] * c[column]
	}
	return sum
}

// rowsPerTask is the number of determinants that a thread takes at once.
const rowsPerTask = 256

// eachRow calls a function for the numbers below n. Each thread has its own.
func eachRow(ctx context.Context, threads, n int, start func() func(i int)) error {
	return pool.Each(ctx, threads, (n+rowsPerTask-1)/rowsPerTask, func() func(int) {
		work := start()
		return func(task int) {
			for i := task * rowsPerTask; i < min((task+1)*rowsPerTask, n); i++ {
				work(i)
			}
		}
	})
}

func newSelectedSpace(ctx context.Context, h *hamiltonian, determinants []strings, threads int) (*selectedSpace, error) {
	s := &selectedSpace{hamiltonian: h, determinants: determinants, threads: threads}
	s.rows, s.swaps = make([]sparseRow, len(determinants)), make([]sparseRow, len(determinants))
	index := newStringIndex(determinants)
	for _, d := range determinants {
		s.mostOpen = max(s.mostOpen, bits.OnesCount64(d[0]^d[1]))
	}
	return s, eachRow(ctx, threads, len(determinants), func() func(int) {
		e, row := &element{hamiltonian: h}, sparseRow{}
		return func(i int) {
			d := determinants[i]
			row.columns, row.values = row.columns[:0], row.values[:0]
			row.add(int32(i), e.between(d, d))
			index.eachNeighbour(d, func(j int32) {
				other := determinants[j]
				row.add(j, e.between(d, other))
				if change := d[0] ^ other[0]; change == d[1]^other[1] && d[0]&d[1] == other[0]&other[1] {
					p, q := bits.TrailingZeros64(change&d[1]), bits.TrailingZeros64(change&d[0])
					_, up := move(d[0], p, q)
					_, down := move(d[1], q, p)
					s.swaps[i].add(j, up*down)
				}
			})
			s.rows[i] = sparseRow{slices.Clone(row.columns), slices.Clone(row.values)}
		}
	})
}

// stringIndex finds the determinants that H couples.
type stringIndex struct {
	with    [2]map[uint64][]partner // by spin and string: the determinants that have it
	parents map[uint64][]uint64     // the up strings, by what is left of them without one electron
}

// partner is a determinant with its string of the other spin.
type partner struct {
	other  uint64
	number int32
}

func newStringIndex(determinants []strings) stringIndex {
	x := stringIndex{[2]map[uint64][]partner{{}, {}}, map[uint64][]uint64{}}
	for i, d := range determinants {
		if x.with[0][d[0]] == nil {
			for p := range members(d[0]) {
				x.parents[d[0]&^(1<<p)] = append(x.parents[d[0]&^(1<<p)], d[0])
			}
		}
		for spin, mask := range d {
			x.with[spin][mask] = append(x.with[spin][mask], partner{d[1-spin], int32(i)})
		}
	}
	return x
}

// eachNeighbour visits the other determinants that differ from d in one or two electrons.
func (x stringIndex) eachNeighbour(d strings, visit func(number int32)) {
	within := func(list []partner, own uint64, electrons int) {
		for _, p := range list {
			if n := bits.OnesCount64(p.other ^ own); n > 0 && n <= 2*electrons {
				visit(p.number)
			}
		}
	}
	within(x.with[0][d[0]], d[1], 2)
	within(x.with[1][d[1]], d[0], 2)
	for p := range members(d[0]) {
		for _, up := range x.parents[d[0]&^(1<<p)] {
			if up != d[0] {
				within(x.with[0][up], d[1], 1)
			}
		}
	}
}

func (s *selectedSpace) outline() (diagonal []float64, allowed []bool) {
	for _, row := range s.rows {
		diagonal = append(diagonal, row.values[0])
	}
	return diagonal, slices.Repeat([]bool{true}, len(diagonal))
}

func (s *selectedSpace) multiply(ctx context.Context, sigma, c []float64) error {
	return eachRow(ctx, s.threads, len(c), func() func(int) { return func(i int) { sigma[i] = s.rows[i].dot(c) } })
}

// project is space.project for these determinants.
func (s *selectedSpace) project(c, scratch []float64) {
	first := s.determinants[0]
	m := float64(bits.OnesCount64(first[0])-bits.OnesCount64(first[1])) / 2
	lowest := math.Abs(m)
	for spin := lowest + 1; spin <= float64(s.mostOpen)/2; spin++ {
		for i, d := range s.determinants {
			scratch[i] = (m*(m+1)+float64(bits.OnesCount64(d[1]&^d[0]))-spin*(spin+1))*c[i] - s.swaps[i].dot(c)
		}
		floats.ScaleTo(c, 1/(lowest*(lowest+1)-spin*(spin+1)), scratch)
	}
}

// derivative adds a coupling, times a weight, to the derivatives of the energy by the integrals.
type derivative struct {
	pairs  int
	weight float64
	sums   []float64 // by the pairIndex of one-electron integrals, and then by two of them
}

func (d *derivative) one(p, q int, coefficient float64) {
	d.sums[pairIndex(p, q)] += d.weight * coefficient
}

func (d *derivative) two(pq, rs int, coefficient float64) {
	d.sums[(1+pq)*d.pairs+rs] += d.weight * coefficient
}

func (s *selectedSpace) densities(ctx context.Context, c []float64) (one, two *mat.Dense, err error) {
	const tasks = 16
	n, _ := s.oneBody.Dims()
	pairs := pairCount(n)
	sums, err := team.Alone(s.threads).Sum(ctx, tasks, pairs*(1+pairs), func() func(int, stats.Sums) {
		d := &derivative{pairs: pairs, sums: make([]float64, pairs*(1+pairs))}
		return func(task int, sums stats.Sums) {
			clear(d.sums)
			for i := task; i < len(c); i += tasks {
				for _, j := range s.rows[i].columns {
					if d.weight = c[i] * c[j]; int(j) < i {
						d.weight *= 2
					}
					if int(j) <= i {
						couple(d, s.determinants[i], s.determinants[j])
					}
				}
			}
			sums.AddAll(0, d.sums)
		}
	})
	if err != nil {
		return nil, nil, err
	}
	m := pairMultiplicities(n)
	one, two = mat.NewDense(n, n, nil), mat.NewDense(pairs, pairs, nil)
	one.Apply(func(p, q int, _ float64) float64 { return sums[pairIndex(p, q)] / m[pairIndex(p, q)] }, one)
	two.Apply(func(pq, rs int, _ float64) float64 {
		return (sums[(1+pq)*pairs+rs] + sums[(1+rs)*pairs+pq]) / (m[pq] * m[rs])
	}, two)
	return one, two, nil
}

func (s *selectedSpace) expansion(vectors [][]float64, inactive int) *ci.Expansion {
	lists := map[uint64][]int{}
	orbitals := func(mask uint64) []int {
		if lists[mask] == nil {
			lists[mask] = ci.Aufbau(inactive, 0).Up
			for p := range members(mask) {
				lists[mask] = append(lists[mask], inactive+p)
			}
		}
		return lists[mask]
	}
	e := &ci.Expansion{States: vectors}
	for _, d := range s.determinants {
		e.Determinants = append(e.Determinants, ci.Determinant{Up: orbitals(d[0]), Down: orbitals(d[1])})
	}
	return e
}
