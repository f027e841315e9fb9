package scf

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"goqmc/pkg/internal/system/symmetry"
)

// levels are the eigenvectors of a Fock matrix, by rising energy.
type levels struct {
	energies []float64
	vectors  *mat.Dense
	species  []symmetry.Species // nil if no symmetry is imposed
}

// filling returns the numbers of the levels that a set of orbitals occupies, the doubly occupied first. nil stands for the lowest.
type filling func(set int, l levels) []int

func aufbau(int, levels) []int { return nil }

// diagonalize returns the levels of a Fock matrix in the orthonormal basis, or with bySpecies those of its blocks.
func (w *workspace) diagonalize(f *mat.Dense, bySpecies bool) (l levels, err error) {
	if !bySpecies {
		l.energies, l.vectors, err = eigenRows(f)
		return l, err
	}
	adapted, species := w.adapted()
	if l, err = blockLevels(w.transform(adapted, f), []int{0, w.orbitalCount}, species); err == nil {
		l.vectors = w.multiply(l.vectors, adapted)
	}
	return l, err
}

// blockLevels diagonalises a matrix within the classes that lie between successive edges, and within any species.
// The levels stay in their classes.
func blockLevels(a *mat.Dense, edges []int, species []symmetry.Species) (levels, error) {
	n, _ := a.Dims()
	l := levels{make([]float64, n), mat.NewDense(n, n, nil), species}
	var order []int
	for class, end := range edges[1:] {
		blocks := map[symmetry.Species][]int{}
		for i := edges[class]; i < end; i++ {
			var key symmetry.Species
			if species != nil {
				key = species[i]
			}
			blocks[key], order = append(blocks[key], i), append(order, i)
		}
		for _, members := range blocks {
			block := mat.NewDense(len(members), len(members), nil)
			block.Apply(func(i, j int, _ float64) float64 { return a.At(members[i], members[j]) }, block)
			energies, vectors, err := eigenRows(block)
			if err != nil {
				return l, err
			}
			for i, row := range members {
				l.energies[row] = energies[i]
				for j, column := range members {
					l.vectors.Set(row, column, vectors.At(i, j))
				}
			}
		}
		slices.SortStableFunc(order[edges[class]:], func(i, j int) int { return cmp.Compare(l.rank(i), l.rank(j)) })
	}
	return l.startingWith(order), nil
}

// rank is a level's energy, except that degenerate components keep one order, whatever the round-off.
// So the open shells of neighbouring geometries point the same way.
func (l levels) rank(i int) float64 {
	if l.species == nil {
		return l.energies[i]
	}
	return l.energies[i] + tieBreak*float64(l.species[i].Component)
}

const tieBreak = 1e-9 // hartree

// startingWith puts some levels first, and leaves the others in their order.
func (l levels) startingWith(first []int) levels {
	if first == nil {
		return l
	}
	n, order := len(l.energies), slices.Clone(first)
	for i := range n {
		if !slices.Contains(first, i) {
			order = append(order, i)
		}
	}
	out := levels{vectors: mat.NewDense(n, n, nil)}
	for i, from := range order {
		out.energies = append(out.energies, l.energies[from])
		out.vectors.SetRow(i, l.vectors.RawRowView(from))
		if l.species != nil {
			out.species = append(out.species, l.species[from])
		}
	}
	return out
}

// fill makes the determinant that a filling takes from the Fock matrix of each set.
func (s *solver) fill(focks []*mat.Dense, bySpecies bool, fill filling) (d determinant, err error) {
	for set, f := range focks {
		l, err := s.diagonalize(f, bySpecies)
		if err != nil {
			return d, err
		}
		l = l.startingWith(fill(set, l))
		d.orbitals = append(d.orbitals, l.vectors)
		if bySpecies {
			d.species = append(d.species, l.species)
		}
	}
	return d, nil
}

// likeState fills the levels that overlap most with a state's occupied orbitals (Gilbert, Besley and Gill 2008).
// The state stays the same through all iterations, so that they cannot drift (Barca, Gilbert and Gill 2018).
func (s *solver) likeState(x *state) filling {
	return func(set int, l levels) (filled []int) {
		overlaps, edges := s.multiply(l.vectors, x.orbitals[set].T()), s.classEdges(set)
		for class, end := range edges[1 : len(edges)-1] {
			weight := func(level int) float64 { return floats.Norm(overlaps.RawRowView(level)[edges[class]:end], 2) }
			var free []int
			for level := range l.energies {
				if !slices.Contains(filled, level) {
					free = append(free, level)
				}
			}
			slices.SortStableFunc(free, func(a, b int) int { return cmp.Compare(weight(b), weight(a)) })
			filled = append(filled, free[:end-edges[class]]...)
		}
		return filled
	}
}
