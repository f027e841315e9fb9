package setup

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"goqmc/pkg/internal/app/job"
	"goqmc/pkg/internal/base/fault"
	"goqmc/pkg/internal/base/key"
	"goqmc/pkg/internal/format/atoms"
	"goqmc/pkg/internal/format/xyz"
	"goqmc/pkg/internal/system"
)

const minDistance = 0.2 // bohr, between nuclei

// A geometry is a list of atoms, with the place where each was written.
type geometry struct {
	atoms  []system.Atom
	places []fault.Place
	state  xyz.State
}

func geometryOf(g *xyz.Geometry) geometry { return geometry{g.Atoms, g.Places, g.State} }

// readGeometry returns the atoms of system.geometry or system.atoms, or none if neither is given.
func (r *resolver) readGeometry() (g geometry, err error) {
	s := &r.Spec.System
	switch {
	case r.over.Point != nil:
		return r.moveTo(r.over.Point)
	case r.over.Species != nil:
		species := r.over.Species
		return r.replaceAtoms(species.Atoms, species.Place, species.State, false)
	case s.Geometry != "" && s.Atoms != nil:
		return g, r.Place("system.atoms").Errorf("both geometry and atoms are given; keep one")
	case s.Geometry != "" && s.Units == job.Bohr:
		return g, r.Place("system.units").Errorf("units is bohr, but an xyz file is always in angstrom; " +
			"remove units, or list the atoms under atoms")
	case s.Geometry != "":
		s.Units = ""
		g, err = r.readXYZ()
	case s.Atoms != nil:
		if s.Units == "" {
			r.chose("units: angstrom")
		}
		s.Units = cmp.Or(s.Units, job.Angstrom)
		g, err = r.parseAtoms()
	default:
		if s.Units != "" && s.Cell == nil {
			r.warn("system.units", "units has no effect without atoms; an orbital file states its own")
		}
		s.Units = ""
		return g, nil
	}
	if err != nil {
		return g, err
	}
	if err := g.check(); err != nil {
		return g, err
	}
	// An orbital file is compared with the geometry. A diatomic molecule is often stretched on purpose.
	isCurve := len(g.atoms) == 2 && s.Units == job.Angstrom && r.Given("system.units")
	if r.Spec.Orbitals.File == "" && !isCurve {
		r.checkUnit(g, s.Units == job.Bohr)
	}
	return g, nil
}

// checkUnit warns of distances that suit the other unit of length.
func (r *resolver) checkUnit(g geometry, readAsBohr bool) {
	if atom, warning := atoms.UnitWarning(g.atoms, readAsBohr); warning != "" {
		r.warnAt(g.places[atom], "%s", warning)
	}
}

func (r *resolver) readXYZ() (g geometry, err error) {
	const keyPath = "system.geometry"
	path, name, err := r.locate(keyPath, r.Place(keyPath), r.Spec.System.Geometry)
	if err != nil {
		return g, err
	}
	r.Spec.System.Geometry = name
	if kind, _ := kindOf(path); kind == orbitalFile { // xyz.Read reports a file that cannot be read
		return g, r.Place(keyPath).Errorf("%q is not an xyz file; give an orbital file as orbitals: {file: ...}", path)
	}
	file, err := xyz.Read(path)
	if err != nil {
		return g, err
	}
	return geometryOf(file), r.record(path)
}

func (r *resolver) parseAtoms() (g geometry, err error) {
	unit := 1.0
	if r.Spec.System.Units == job.Angstrom {
		unit = system.Angstrom
	}
	parsed, err := ParseAtoms(r.Spec.System.Atoms, unit, r.Source, "system.atoms")
	if err != nil {
		return g, err
	}
	return geometryOf(parsed), nil
}

// ParseAtoms reads the lines of a key "atoms", which a source has at some path. unit is their length in bohr.
func ParseAtoms(lines []string, unit float64, source key.Source, path string) (*xyz.Geometry, error) {
	parsed := new(xyz.Geometry)
	for i, line := range lines {
		at := source.Place(key.Join(path, strconv.Itoa(i)))
		// Add ignores further columns, which here would hide an atom after a forgotten comma.
		if fields := strings.Fields(line); len(fields) > 4 {
			return nil, at.Errorf("%.60q has %d fields; give one atom on each line or in each item, as element x y z", line, len(fields))
		}
		if err := parsed.Add(at, line, unit); err != nil {
			return nil, err
		}
	}
	return parsed, nil
}

// check refuses too many atoms, none, and nuclei that overlap. A ghost may lie anywhere.
func (g geometry) check() error {
	if len(g.atoms) > job.MaxAtoms {
		return g.places[job.MaxAtoms].Errorf("there are %d atoms; give at most %d", len(g.atoms), job.MaxAtoms)
	}
	if len(elements(g.atoms)) == 0 {
		return g.places[0].Errorf("all atoms are ghosts; give at least one nucleus")
	}
	for i, a := range g.atoms {
		for j, b := range g.atoms[:i] {
			d := a.Position.Sub(b.Position).Norm()
			if a.Number == 0 || b.Number == 0 || d >= minDistance {
				continue
			}
			pair := fmt.Sprintf("atoms %d (%s) and %d (%s)", j+1, system.Symbol(b.Number), i+1, system.Symbol(a.Number))
			if d < 1e-6 {
				return g.places[i].Errorf("%s are two nuclei on the same spot; remove or move one", pair)
			}
			return g.places[i].Errorf("%s are only %.2g bohr apart, less than %g; check the coordinates and their unit",
				pair, d, minDistance)
		}
	}
	return nil
}

// nuclei returns the atoms that are not ghosts.
func nuclei(atoms []system.Atom) []system.Atom {
	return slices.DeleteFunc(slices.Clone(atoms), func(a system.Atom) bool { return a.Number == 0 })
}

// elements returns the atomic numbers that occur, in rising order and without that of ghosts.
func elements(atoms []system.Atom) []int {
	var numbers []int
	for _, a := range nuclei(atoms) {
		numbers = append(numbers, a.Number)
	}
	slices.Sort(numbers)
	return slices.Compact(numbers)
}

// basisElements is elements, with those whose functions a ghost has.
func basisElements(atoms []system.Atom) []int {
	atoms = slices.Clone(atoms)
	for i, a := range atoms {
		atoms[i].Number = a.BasisElement()
	}
	return elements(atoms)
}

// formula gives the elements in alphabetical order with their counts, as in "H2O".
func formula(atoms []system.Atom) string {
	counts := map[string]int{}
	for _, a := range nuclei(atoms) {
		counts[system.Symbol(a.Number)]++
	}
	var parts []string
	for _, symbol := range slices.Sorted(maps.Keys(counts)) {
		parts = append(parts, symbol)
		if counts[symbol] > 1 {
			parts = append(parts, fmt.Sprint(counts[symbol]))
		}
	}
	return strings.Join(parts, "")
}
