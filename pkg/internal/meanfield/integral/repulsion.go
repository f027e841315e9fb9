package integral

import (
	"cmp"
	"context"
	"iter"
	"runtime"
	"slices"

	"goqmc/pkg/internal/parallel/team"
	"goqmc/pkg/internal/system/basis"
)

// Repulsion holds the electron repulsion integrals (ab|cd) of a basis, or the means to compute them.
//
// The integrals form a triangular matrix over pairs of shell groups. Each rank keeps its own rows in memory as far
// as its limit allows, and the others are computed at each use by the same code.
type Repulsion struct {
	size      int // basis functions
	crew      *team.Crew
	pairs     []*pair
	starts    []int       // of each pair in functions
	functions [][2]int32  // of all pairs, end to end
	stored    [][]float64 // by row, tile after tile; nil if not kept
}

// smallBasis is the number of functions up to which the integrals take only a few megabytes.
const smallBasis = 40

// tileWidth is the number of products of functions after which a tile ends; it bounds the scratch space.
const tileWidth = 2048

// tile is a part of a row: the integrals of the pair row with the pairs first..last-1. It has a line
// for each product of functions in the former, and a column for each in the latter.
type tile struct{ row, first, last int }

// NewRepulsion prepares the integrals of a basis, and computes as many as fit in memory bytes.
func NewRepulsion(ctx context.Context, crew *team.Crew, b basis.Set, memory int64) (*Repulsion, error) {
	pairs, err := significantPairs(ctx, b, crew.Threads)
	if err != nil {
		return nil, err
	}
	r := &Repulsion{size: b.Size(), crew: crew, pairs: pairs, starts: []int{0}, stored: make([][]float64, len(pairs))}
	for _, p := range pairs {
		r.functions = append(r.functions, p.functions...)
		r.starts = append(r.starts, len(r.functions))
	}
	collectGarbage(r.size)
	rows := r.rowsToStore(memory)
	local := team.Alone(crew.Threads)
	local.Progress = crew.Progress
	err = local.Each(ctx, len(rows), func() func(int) {
		k := newKernel()
		return func(task int) {
			row := rows[task]
			r.stored[row] = make([]float64, r.area(r.wholeRow(row)))
			rest := r.stored[row]
			for t := range r.tiles(ctx, row) {
				r.compute(rest[:r.area(t)], t, k)
				rest = rest[r.area(t):]
			}
		}
	})
	if err != nil {
		return nil, err
	}
	return r, nil
}

// collectGarbage runs the collector, unless the basis is small. Left alone, it would wait until the heap had doubled,
// and the heap is mostly pairs and stored integrals.
func collectGarbage(functions int) {
	if functions > smallBasis {
		runtime.GC()
	}
}

// Stored returns the bytes of integrals that are kept in memory.
func (r *Repulsion) Stored() int64 {
	var bytes int64
	for _, row := range r.stored {
		bytes += 8 * int64(len(row))
	}
	return bytes
}

// rowsToStore fills the memory with the rows that cost most to compute per integral.
func (r *Repulsion) rowsToStore(memory int64) []int {
	order := make([]int, len(r.pairs))
	for i := range order {
		order[i] = i
	}
	costPerIntegral := func(row int) float64 {
		p := r.pairs[row]
		return float64(len(p.primitives)*padded(hermiteCount(p.degree))) / float64(len(p.functions))
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(costPerIntegral(j), costPerIntegral(i)) })
	var rows []int
	for _, row := range order {
		bytes := 8 * int64(r.area(r.wholeRow(row)))
		if bytes <= memory && r.crew.Owns(row%r.tasks()) {
			memory -= bytes
			rows = append(rows, row)
		}
	}
	return rows
}

func (r *Repulsion) wholeRow(row int) tile { return tile{row, 0, partners(r.pairs, row)} }

func (r *Repulsion) columns(t tile) int { return r.starts[t.last] - r.starts[t.first] }

func (r *Repulsion) area(t tile) int { return len(r.pairs[t.row].functions) * r.columns(t) }

// tiles yields the tiles of a row, and stops early if ctx ends.
func (r *Repulsion) tiles(ctx context.Context, row int) iter.Seq[tile] {
	return func(yield func(tile) bool) {
		end := partners(r.pairs, row)
		for t := (tile{row: row}); t.first < end && ctx.Err() == nil; t.first = t.last {
			for t.last < end && r.columns(t) < tileWidth {
				t.last++
			}
			if !yield(t) {
				return
			}
		}
	}
}

// compute writes a tile to dst. An integral is halved for each of the symmetries a↔b, c↔d and ab↔cd
// that maps its block to itself, so that every integral can be used with the full eightfold symmetry.
func (r *Repulsion) compute(dst []float64, t tile, k *kernel) {
	ab := r.pairs[t.row]
	columns := r.columns(t)
	for j := t.first; j < t.last; j++ {
		cd := r.pairs[j]
		weight := halfIf(ab.a == ab.b) * halfIf(cd.a == cd.b) * halfIf(ab == cd)
		var block []float64
		down, across := 1, 1
		if quartetCost(ab, cd) <= quartetCost(cd, ab) {
			block, down = k.quartet(ab, cd, primitiveCutoff)
		} else {
			block, across = k.quartet(cd, ab, primitiveCutoff)
		}
		for line := range ab.functions {
			out := dst[line*columns+r.starts[j]-r.starts[t.first]:][:len(cd.functions)]
			for column := range out {
				out[column] = weight * block[line*down+column*across]
			}
		}
	}
}

func halfIf(condition bool) float64 {
	if condition {
		return 0.5
	}
	return 1
}
