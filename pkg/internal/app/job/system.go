package job

import (
	"cmp"
	"iter"
	"slices"
	"strconv"
	"strings"

	"goqmc/pkg/internal/base/key"
	"goqmc/pkg/internal/hamiltonian"
	"goqmc/pkg/internal/qmc/stage"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/library"
)

// System holds the keys of the section "system".
type System struct {
	Geometry     string
	Atoms        []string
	Units        string // of Atoms and Cell
	Charge       int
	Multiplicity int
	// ECP gives "ccecp", "bfd", "none" or a file for each element's symbol.
	// It is nil when the orbital file supplies the pseudopotentials and the job names none.
	ECP        map[string]string
	Quadrature int

	Model        *Model
	Coupling     *float64
	Masses       map[string]float64 // by element, or by an atom's number
	Polarisation map[string]*Polarisation
	Pseudo       map[string]*Pseudo
	Field        hamiltonian.Field

	Periodic
}

// The units of length.
const (
	Angstrom = "angstrom"
	Bohr     = "bohr"
)

var units = key.Choice{
	Words:    []string{Angstrom, Bohr},
	Synonyms: map[string]string{"angstroms": Angstrom, "ångström": Angstrom, "ang": Angstrom, "å": Angstrom, "au": Bohr, "a.u.": Bohr},
}

// Keys implements key.Section.
func (s *System) Keys() []key.Key {
	return slices.Concat(s.atomKeys(), s.hamiltonianKeys(), s.periodicKeys())
}

func (s *System) atomKeys() []key.Key {
	return []key.Key{
		{
			Name: "geometry", Value: key.Path(&s.Geometry, "an xyz file"), Help: "the atoms, in angstrom",
			Sparse: true, Needs: needsAtoms, Identity: key.ByContent, Compare: key.Never,
		},
		{
			Name: "atoms", Value: key.Of(&s.Atoms, "lines of element, x, y and z", readAtoms), Help: "instead of geometry",
			Sparse: true, Needs: needsAtoms, Identity: key.ByContent, Compare: key.Never,
		},
		{
			Name: "units", Value: units.One(&s.Units), Rule: "`angstrom`", Help: "of atoms and cell",
			Sparse: true, Needs: needsAtoms, Identity: key.ByContent, Compare: key.Never,
		},
		{
			Name: "charge", Value: key.Int(&s.Charge, -MaxElectrons, MaxElectrons), Rule: "the file's, or 0", Help: "of the system",
			Matters: needsAtoms, Compare: key.Never,
		},
		{
			Name: "multiplicity", Value: key.Int(&s.Multiplicity, 1, MaxElectrons), Rule: "the file's, or the ground state's", Help: "2S+1",
			Example: "3", Matters: needsAtoms, Compare: key.Never,
		},
		{
			Name: "ecp", Value: tableNames(&s.ECP, append(library.ECPNames(), key.None), "ccecp, bfd, none, a UPF file with Gaussians"),
			Rule: "the orbitals' own, or `ccecp`", Help: "the pseudopotentials: ccecp, bfd, none, a file, or a map by element",
			Sparse: true, Needs: needsAtoms, Identity: key.ByContent, Compare: key.Never, // diff compares the potentials themselves
		},
		{
			Name: "quadrature", Value: stage.QuadratureValue(&s.Quadrature), Rule: "12; 26 with d shells, 38 with f shells",
			Help: "points for the non-local potential", Matters: needsAtoms, Compare: key.Never,
		},
	}
}

func (s *System) hamiltonianKeys() []key.Key {
	return []key.Key{
		{Name: "model", Value: key.OptionalNested(&s.Model), Help: "particles in a well or a box", Sparse: true},
		{
			Name: "coupling", Value: key.OptionalNumber(&s.Coupling, 0, 1, "a number from 0, for no interaction, to 1"), Rule: "1",
			Help: "scales the repulsion in a model or a gas", Sparse: true,
			Alike: func(a, b any) bool { return cmp.Or[any](a, 1.0) == cmp.Or[any](b, 1.0) },
		},
		{
			Name: "masses", Value: key.Of(&s.Masses, massesWords, readMasses), Rule: "clamped nuclei",
			Help: "of the nuclei that move, in electron masses", Sparse: true, ByElement: true,
		},
		{
			Name:  "core_polarisation",
			Value: key.NestedByName(&s.Polarisation, "a map from elements, such as {Na: {alpha: 0.99, radius: 1.3}}", elementName),
			Help:  "the polarisation potential of each element's core", Sparse: true, Needs: needsBasis, ByElement: true,
		},
		{
			Name:  "pseudo_hamiltonian",
			Value: key.NestedByName(&s.Pseudo, "a map from elements, such as {Si: {b: [[4, 1.5, 0.2]]}}", elementName),
			Help:  "takes the place of each element's non-local potential", Sparse: true, Needs: needsAtoms, ByElement: true,
		},
		s.Field.Key(),
	}
}

// Strength is the key "coupling" as a number.
func (s *System) Strength() float64 { return *cmp.Or(s.Coupling, new(1.0)) }

// readAtoms takes a list of lines, a list of lists, or one block of lines. It records the line of each atom.
func readAtoms(n *key.Node) (atoms []string, err error) {
	const want = `one line for each atom, such as "O 0 0 0.1173"`
	for _, item := range n.Items() {
		content := item.Text
		for _, field := range item.Children() {
			content += " " + field.Text
		}
		if item.IsMap() || strings.TrimSpace(content) == "" {
			return nil, item.Wrong(want)
		}
		for i, line := range strings.Split(content, "\n") {
			number := item.Place.Line
			if item.IsBlock {
				number += 1 + i
			}
			line, _, _ = strings.Cut(line, "#")
			if fields := strings.Fields(line); len(fields) > 0 {
				n.Record(strconv.Itoa(len(atoms)), number)
				atoms = append(atoms, strings.Join(fields, " "))
			}
		}
	}
	if atoms == nil {
		return nil, n.Place.Errorf("atoms is empty; give %s", want)
	}
	return atoms, nil
}

const massesWords = "a map from elements or atoms' numbers to masses, such as {H: proton}"

func readMasses(n *key.Node) (map[string]float64, error) {
	const want = "proton, deuteron, triton, muon, positron, or a number of electron masses from 1 to 1e6"
	if !n.IsMap() || len(n.Children()) == 0 {
		return nil, n.Wrong(massesWords)
	}
	masses := map[string]float64{}
	for _, entry := range n.Children() {
		name := entry.Name()
		if number, err := strconv.Atoi(name); err == nil {
			name = strconv.Itoa(number)
		} else if z, ok := system.Number(entry.Key()); ok {
			name = system.Symbol(z)
		}
		mass, isNamed := system.NamedMasses[entry.Word()]
		if !isNamed {
			var err error
			if mass, err = entry.Labelled("the mass of "+name).NumberIn(1, 1e6, want); err != nil {
				return nil, err
			}
		}
		masses[name] = mass
	}
	return masses, nil
}

// Options yields the keys that add a term to the Hamiltonian, by name, as far as they are set.
func (s *System) Options() iter.Seq2[string, hamiltonian.Option] {
	return func(yield func(string, hamiltonian.Option) bool) {
		for _, k := range s.Keys() {
			option, ok := k.Value.Get().(hamiltonian.Option)
			if ok && !k.Value.IsZero() && !yield(k.Name, option) {
				return
			}
		}
	}
}
