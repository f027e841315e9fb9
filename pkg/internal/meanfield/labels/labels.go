// Package labels says what a molecule's orbitals are, and which state their occupation is.
package labels

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"goqmc/pkg/internal/meanfield/integral"
	"goqmc/pkg/internal/numeric/dense"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
	"goqmc/pkg/internal/system/ci"
	"goqmc/pkg/internal/system/subshell"
	"goqmc/pkg/internal/system/symmetry"
)

// Table is the field "orbitals" of results.json. Checkpoints store it by its field names.
type Table struct {
	PointGroup  string  `json:"point_group"`
	State       string  `json:"state"`  // its term symbol, or the parts of a mixture
	Purity      float64 `json:"purity"` // the weight of its largest part
	SpinSquared float64 `json:"spin_squared"`
	// Electrons are a lone atom's, by angular momentum.
	Electrons []float64 `json:"electrons_by_l,omitempty"`
	// Hole says which empty orbital lies below an occupied one, if any does.
	Hole   string  `json:"hole,omitempty"`
	Levels []Level `json:"levels"`
}

// Level is an orbital.
type Level struct {
	Number     int     `json:"number"`         // from 1, within its spin
	Spin       string  `json:"spin,omitempty"` // up or down; "" if both share it
	Energy     float64 `json:"energy"`
	Occupation int     `json:"occupation"`
	Symmetry   string  `json:"symmetry"`
	Extent     float64 `json:"extent_bohr"` // the root-mean-square distance from its own centre
	Character  string  `json:"character"`   // its largest Mulliken populations, by element and angular momentum

	irrep int
}

// emptyLevels is the number of orbitals that a table has beyond the highest that is occupied.
const emptyLevels = 20

// Describe takes orthonormal orbitals, and one configuration of them. nil stands for the lowest orbitals.
func Describe(sys *system.System, orbitals *basis.Orbitals, e *ci.Expansion, threads int) *Table {
	e = cmp.Or(e, ci.Single(ci.Aufbau(sys.Up, sys.Down)))
	d := describer{sys: sys, set: orbitals.Basis, group: symmetry.Find(sys, orbitals.Basis), threads: threads}
	d.moments = integral.Moments(d.set.InGaussians(), sys.Atoms[0].Position)
	t, leading, overlap := &Table{PointGroup: d.group.Name}, e.Leading(0), mat.DenseCopyOf(d.set.Overlap())
	used := 1 + slices.Max(slices.Concat(leading.Up, leading.Down))
	var occupied, duals [2]*mat.Dense
	for spin, list := range orbitals.Lists() {
		if len(list) == 0 {
			continue
		}
		list = list[:min(len(list), used+emptyLevels)]
		c := basis.Matrix(list)
		dual := dense.Product(threads, c, overlap)
		levels := d.levels(list, c, dual, t, occupations(leading, len(list), spin, orbitals.Restricted()))
		for i := 0; !orbitals.Restricted() && i < len(levels); i++ {
			levels[i].Spin = []string{"up", "down"}[spin]
		}
		t.Levels, t.Hole = append(t.Levels, levels...), cmp.Or(t.Hole, d.hole(levels))
		head := func(m *mat.Dense) *mat.Dense { return m.Slice(0, min(used, len(list)), 0, d.set.Size()).(*mat.Dense) }
		occupied[spin], duals[spin] = head(c), head(dual)
	}
	occupied[1], duals[1] = cmp.Or(occupied[1], occupied[0]), cmp.Or(duals[1], duals[0])
	shares := d.group.StateShares(occupied, duals, e)
	t.State, t.Purity = d.group.StateName(1+max(sys.Up-sys.Down, sys.Down-sys.Up), shares), math.Round(1e6*slices.Max(shares))/1e6
	t.SpinSquared = e.SpinSquared(0)
	if !orbitals.Restricted() {
		t.SpinSquared = spinSquared(leading, dense.Product(threads, occupied[0], duals[1].T()))
	}
	return t
}

// IsMixed reports whether the state has no single symmetry.
func (t *Table) IsMixed() bool { return t.Purity < symmetry.Pure }

func occupations(d ci.Determinant, orbitals, spin int, restricted bool) []int {
	counts := make([]int, orbitals)
	for s := range 2 {
		for _, i := range d.Spin(s) {
			if restricted || s == spin {
				counts[i]++
			}
		}
	}
	return counts
}

// spinSquared is Sz² + (N↑ + N↓)/2 - Σ <i↑|j↓>².
func spinSquared(d ci.Determinant, overlaps *mat.Dense) float64 {
	projection := float64(len(d.Up)-len(d.Down)) / 2
	squared := projection*projection + float64(len(d.Up)+len(d.Down))/2
	for _, i := range d.Up {
		for _, j := range d.Down {
			squared -= overlaps.At(i, j) * overlaps.At(i, j)
		}
	}
	return max(squared, 0)
}

type describer struct {
	sys     *system.System
	set     basis.Set
	group   *symmetry.Group
	moments [4]*mat.Dense
	threads int
}

// levels describes one list of orbitals, and counts an atom's electrons into a table.
func (d *describer) levels(list []basis.Orbital, c, duals *mat.Dense, t *Table, occupations []int) (levels []Level) {
	shares := d.group.Shares(c, duals)
	var moments [4]*mat.Dense
	for k, m := range d.moments {
		moments[k] = dense.Product(d.threads, c, m)
	}
	for i, name := range d.group.OrbitalNames(d.sys, shares) {
		mean := func(k int) float64 { return floats.Dot(moments[k].RawRowView(i), c.RawRowView(i)) }
		centre := system.Vec{mean(0), mean(1), mean(2)}
		levels = append(levels, Level{
			Number: i + 1, Energy: list[i].Energy, Occupation: occupations[i], Symmetry: name,
			Extent: math.Sqrt(max(mean(3)-centre.Dot(centre), 0)), Character: d.character(c.RawRowView(i), duals.RawRowView(i)),
			irrep: floats.MaxIdx(shares.RawRowView(i)),
		})
		floats.Scale(float64(occupations[i]), shares.RawRowView(i))
	}
	if d.group.IsAtom() {
		electrons := d.group.ByAngularMomentum(shares)
		if t.Electrons != nil {
			floats.Add(electrons, t.Electrons)
		}
		t.Electrons = electrons
	}
	return levels
}

// character lists the main parts of an orbital. A diffuse orbital can have negative populations, which are left out.
func (d *describer) character(c, dual []float64) string {
	const leastPart, mostParts = 0.1, 3
	populations, first, total := map[string]float64{}, 0, 0.0
	for i := range d.set {
		s := &d.set[i]
		name := d.sys.Atoms[s.Atom].Label() + " " + subshell.Letters[s.L:s.L+1]
		populations[name] += floats.Dot(c[first:][:s.Size()], dual[first:][:s.Size()])
		first += s.Size()
	}
	names := slices.Sorted(maps.Keys(populations))
	for _, name := range names {
		total += max(populations[name], 0)
	}
	slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(populations[b], populations[a]) })
	var parts []string
	for _, name := range names[:min(len(names), mostParts)] {
		if share := populations[name] / total; share >= leastPart || parts == nil {
			parts = append(parts, fmt.Sprintf("%s %.0f%%", name, 100*share))
		}
	}
	return strings.Join(parts, ", ")
}

// hole compares the lowest empty level with the highest occupied one. A partly filled degenerate level splits, which is no hole.
func (d *describer) hole(levels []Level) string {
	const leastDepth = 1e-4
	words, deepest := "", leastDepth
	for _, empty := range levels {
		for _, full := range levels {
			isOneLevel := empty.irrep == full.irrep && d.group.Irreps[full.irrep].Dimension > 1 && empty.Symmetry == full.Symmetry
			// A file may give no energies for its empty orbitals.
			if empty.Occupation > 0 || full.Occupation == 0 || isOneLevel || empty.Energy == 0 || full.Energy-empty.Energy <= deepest {
				continue
			}
			deepest = full.Energy - empty.Energy
			words = fmt.Sprintf("the empty orbital %s lies %.4f Ha below the occupied %s", empty.name(), deepest, full.name())
		}
	}
	return words
}

func (l Level) name() string {
	return strings.TrimSpace(fmt.Sprintf("%d (%s) %s", l.Number, l.Symmetry, l.Spin))
}

// Headline names the state.
func (t *Table) Headline() string {
	return fmt.Sprintf("state %s in %s, <S²> = %.4f", t.State, t.PointGroup, t.SpinSquared)
}

// Cells returns the levels as text, after a row of headings.
func (t *Table) Cells() [][]string {
	rows := [][]string{{"orbital", "spin", "energy, Ha", "occupation", "symmetry", "extent, bohr", "character"}}
	for _, l := range t.Levels {
		rows = append(rows, []string{
			fmt.Sprint(l.Number), cmp.Or(l.Spin, "both"), fmt.Sprintf("%.5f", l.Energy), fmt.Sprint(l.Occupation), l.Symmetry,
			fmt.Sprintf("%.2f", l.Extent), l.Character,
		})
	}
	return rows
}
