package setup

import (
	"slices"
	"strings"

	"goqmc/pkg/internal/base/fault"
	"goqmc/pkg/internal/base/text"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
	"goqmc/pkg/internal/system/library"
)

// An elementSet is the basis set chosen for an element.
type elementSet struct {
	shells basis.Set
	name   string // for the Spec: a built-in name or a file
	path   string // of the file; "" for a built-in set
	hasECP bool   // the file has an ECP block too
	family string
	at     fault.Place
}

// pairElements gives every element a pseudopotential and a basis set that belong together.
// Whichever of the two the user left out follows from the other.
func (r *resolver) pairElements() (map[int]*elementSet, error) {
	sets := map[int]*elementSet{}
	numbers := basisElements(r.System.Atoms)
	for _, z := range numbers {
		p, err := r.typedPotential(z)
		if err != nil {
			return nil, err
		}
		set, err := r.typedSet(z, p, numbers)
		if err != nil {
			return nil, err
		}
		if p == nil {
			if p, err = r.impliedPotential(z, set); err != nil {
				return nil, err
			}
		} else if set != nil && set.hasECP {
			r.reportUnusedBlock(z, p, set)
		}
		if set == nil {
			set, err = r.impliedSet(z, p)
		} else {
			err = r.checkPair(z, p, set)
		}
		if err != nil {
			return nil, err
		}
		if p.absentIn != "" {
			r.warn("system.ecp", "%s has no entry for %s, which keeps all its electrons; to confirm, give ecp as a map with %[2]s: none",
				p.absentIn, system.Symbol(z))
		}
		r.attach(z, p)
		sets[z] = set
	}
	return sets, nil
}

// reportUnusedBlock warns if the job's pseudopotential replaces another one, in the file of the basis set.
func (r *resolver) reportUnusedBlock(z int, p *potential, set *elementSet) {
	table, err := r.ecpTable(set.path)
	switch {
	case err != nil:
		r.warn("system.ecp", "ecp takes the place of the ECP block of %s, which cannot be read (%v); remove that block", set.name, err)
	case table.Get(z) != nil && !sameECP(table.Get(z), p.ecp):
		r.warn("system.ecp", "ecp gives %s %s, but %s holds another pseudopotential with its basis; remove ecp to use that one",
			system.Symbol(z), p.name, set.name)
	}
}

// typedSet returns what orbitals.basis gives an element, and nil when the key was left out.
func (r *resolver) typedSet(z int, p *potential, numbers []int) (*elementSet, error) {
	n, err := r.typedName("orbitals.basis", r.typed.Orbitals.Basis, z)
	if n == nil {
		return nil, err
	}
	names := library.BasisNames()
	i := slices.IndexFunc(names, func(name string) bool { return text.Squash(name) == text.Squash(n.word()) })
	if i < 0 {
		return r.fileSet(z, n)
	}
	name := names[i]
	if r.isMixed(familyOf(name), numbers) && p.family != foreign && p.family != familyOf(name) {
		return r.familySet(z, p.family, name[len(name)-2:], strings.Contains(name, "aug-"), n.place)
	}
	return r.builtInSet(z, name, n.place)
}

// isMixed reports whether one basis set is named for a map of pseudopotentials, of which one is of its family.
// The other elements then take their own family's set of that size.
func (r *resolver) isMixed(family string, numbers []int) bool {
	return !isMap(r.typed.Orbitals.Basis) && isMap(r.typed.System.ECP) && slices.ContainsFunc(numbers, func(z int) bool {
		p, err := r.typedPotential(z) // an error is reported in the element's own turn
		return err == nil && p.family == family
	})
}

func (r *resolver) builtInSet(z int, name string, at fault.Place) (*elementSet, error) {
	shells := builtInShells(name, z)
	if shells == nil {
		return nil, at.Errorf("the built-in basis %s has no functions for %s; give another basis, or a file in NWChem format",
			name, system.Symbol(z))
	}
	return &elementSet{shells: shells, name: name, family: familyOf(name), at: at}, nil
}

// familySet returns a family's set of a size, with diffuse functions if they are wanted and built in.
func (r *resolver) familySet(z int, family, size string, diffuse bool, at fault.Place) (*elementSet, error) {
	diffuse = diffuse && builtInShells(tableName(family, size, true), z) != nil
	return r.builtInSet(z, tableName(family, size, diffuse), at)
}

func (r *resolver) fileSet(z int, n *typedName) (*elementSet, error) {
	path, name, err := r.locateTable("basis", n, library.BasisNames())
	if err != nil {
		return nil, err
	}
	table, err := r.basisTable(path)
	if err != nil {
		return nil, err
	}
	shells, err := table.Build([]system.Atom{{Number: z}})
	if err != nil {
		return nil, n.place.Errorf("%v", err)
	}
	set := &elementSet{shells: shells, name: name, path: path, hasECP: table.HasECP, family: recognise(shells, z), at: n.place}
	if set.family == foreign && holdsCore(shells, z) {
		set.family = none
	}
	return set, r.record(path)
}

// impliedPotential returns the pseudopotential that a basis set was made for, or the default for a nil set.
func (r *resolver) impliedPotential(z int, set *elementSet) (*potential, error) {
	if set == nil {
		return r.familyPotential(defaultECP, z, r.Place("system"))
	}
	if set.hasECP { // the Basis Set Exchange serves both in one file
		if p, err := r.filePotential(set.path, set.name, z, set.at); err != nil || p.ecp != nil {
			return p, err
		}
	}
	if set.family == foreign {
		return nil, set.at.Errorf("%s has no functions for the 1s shell of %s, so it was made for a pseudopotential; "+
			"name that with system: {ecp: ...}",
			set.name, system.Symbol(z))
	}
	return r.familyPotential(set.family, z, set.at)
}

// impliedSet returns the default basis set for a pseudopotential.
func (r *resolver) impliedSet(z int, p *potential) (*elementSet, error) {
	family := p.family
	if family == foreign {
		i := slices.IndexFunc(library.ECPNames(), func(f string) bool { return r.hasCore(f, z, p.core()) })
		if i < 0 {
			return nil, p.at.Errorf("no built-in basis suits the %d-electron core that %s gives %s; "+
				"give its basis with orbitals: {basis: FILE}",
				p.core(), p.name, system.Symbol(z))
		}
		family = library.ECPNames()[i]
		r.warn("system.ecp", "%s gets a basis that was made for %s, not for %s; give orbitals: {basis: ...} to choose",
			system.Symbol(z), family, p.name)
	}
	diffuse := r.charge().value < 0 || r.DiffuseForSpin || r.over.Species != nil && r.over.Species.Diffuse
	return r.familySet(z, family, r.basisSize(z, family, diffuse), diffuse, p.at)
}

// hasCore reports whether a family's pseudopotential for an element replaces this many electrons.
func (r *resolver) hasCore(family string, z, core int) bool {
	ecp := r.builtInECP(family, z)
	return ecp != nil && ecp.Core == core || family == none && core == 0
}

// checkPair refuses a basis set that was made for another kind of atom.
func (r *resolver) checkPair(z int, p *potential, set *elementSet) error {
	symbol, own := system.Symbol(z), set.path != ""
	switch {
	case p.family == set.family:
		return nil
	case p.absentIn != "":
		return p.at.Errorf("%s has no entry for %s, but the basis %s was made for a pseudopotential; "+
			"add %[2]s to the file, or give ecp as a map",
			p.absentIn, symbol, set.name)
	case p.ecp == nil:
		return p.at.Errorf("%s has no pseudopotential, but the basis %s was made for one; "+
			"remove ecp, or give an all-electron basis such as cc-pvtz", symbol, set.name)
	case set.family == foreign, r.hasCore(set.family, z, p.core()) && (own || p.family == foreign):
		return nil
	case set.family == none && own: // sound if it is uncontracted
		r.warn("orbitals.basis", "%s is an all-electron basis for %s, which has a pseudopotential; check that this is meant",
			set.name, symbol)
		return nil
	case set.family == none:
		return p.at.Errorf("%s has the pseudopotential %s, but %s is an all-electron basis; "+
			"remove ecp or basis, and the other will follow", symbol, p.name, set.name)
	}
	return p.at.Errorf("%s has the pseudopotential %s, but the basis %s was made for %s; remove ecp or basis, and the other will follow",
		symbol, p.name, set.name, set.family)
}
