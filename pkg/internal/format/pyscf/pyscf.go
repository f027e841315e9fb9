// Package pyscf reads a molecule, its pseudopotentials and its orbitals from a checkpoint file of PySCF (Sun et al. 2020).
// The file is HDF5, so this needs cgo and the build tag hdf5.
package pyscf

import (
	"fmt"
	"math"
	"slices"

	"goqmc/pkg/internal/format/hdf5"
	"goqmc/pkg/internal/format/orbitalfile"
	"goqmc/pkg/internal/system/basis"
)

const (
	otherFormat = "write a Molden file with pyscf.tools.molden.from_chkfile"
	writeAgain  = "copy the file again, or run PySCF again"
)

// Detect reports whether a path is such a file. It is false if HDF5 cannot open it.
func Detect(path string) bool {
	f, err := hdf5.Open(path, otherFormat)
	if err != nil {
		return false
	}
	defer f.Close()
	hasMolecule, _ := f.Has("/", "mol") // any fault shows again when the file is read
	return hasMolecule
}

// Read takes the orbitals of the SCF. For a job with determinants of its own, it takes those of a CASSCF if there are any.
func Read(path string, order orbitalfile.Order) (*orbitalfile.File, error) {
	source, err := hdf5.Open(path, otherFormat)
	if err != nil {
		return nil, err
	}
	defer source.Close()
	file := &orbitalfile.File{Path: path, Files: []string{path}, ListsECPs: true}
	components, err := readMolecule(source, file)
	if err != nil {
		return nil, err
	}
	group := "scf"
	if hasCAS, _ := source.Has("mcscf", "mo_coeff"); hasCAS && order == orbitalfile.FileOrder {
		group = "mcscf"
	} else if hasCAS {
		file.Note("the file's CASSCF orbitals are left out; to use them, give orbitals.active or orbitals.determinants")
	}
	orbitals, err := readOrbitals(source, group, components)
	if err != nil {
		return nil, err
	}
	test := orbitalfile.MeasureOrthonormality(file.Orbitals.Basis.Overlap(), orbitals)
	if err := test.Check("", "PySCF may have written the file for two geometries or bases; run it again with a new chkfile"); err != nil {
		return nil, err
	}
	test.Normalise()
	file.Convention = fmt.Sprintf("PySCF's checkpoint, from its %s; the orbitals are orthonormal to %.0e", group, test.Largest())
	if order == orbitalfile.OccupiedFirst {
		if err := orbitalfile.CheckOccupations(orbitals); err != nil {
			return nil, err
		}
	}
	return file, file.Occupy(orbitals, order)
}

// readSpins returns an item for each spin that has one. PySCF stores two spins as one array, or as a list.
func readSpins(source *hdf5.File, group, name string, dimensions int) (spins [][]float64, shape []int, err error) {
	items := [][2]string{{group, name}}
	if isPlain, _ := source.Has(group, name); !isPlain {
		items = [][2]string{{group + "/" + name + "__from_list__", "000000"}, {group + "/" + name + "__from_list__", "000001"}}
	}
	for _, item := range items {
		own, _ := source.Shape(item[0], item[1]) // it is nil for an item that cannot be read
		count := 1
		if len(own) == dimensions+1 && own[0] == 2 && len(items) == 1 {
			count, own = 2, own[1:]
		}
		isSize := func(n int) bool { return n > 0 && n <= orbitalfile.MaxFunctions }
		if len(own) != dimensions || !isSize(own[0]) || !isSize(own[dimensions-1]) || shape != nil && !slices.Equal(own, shape) {
			return nil, nil, source.At.Errorf("the file has no %s/%s of a molecule with up to %d basis functions; "+
				"give the checkpoint of a finished RHF, ROHF, UHF or DFT calculation", group, name, orbitalfile.MaxFunctions)
		}
		size := own[0]
		if shape = own; dimensions == 2 {
			size *= own[1]
		}
		values, err := source.Floats(item[0], item[1], count*size)
		if err != nil || slices.ContainsFunc(values, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }) {
			return nil, nil, source.At.Errorf("%s/%s is not real, finite numbers; give real orbitals, or %s", group, name, writeAgain)
		}
		spins = slices.AppendSeq(spins, slices.Chunk(values, size))
	}
	return spins, shape, nil
}

func readOrbitals(source *hdf5.File, group string, components []orbitalfile.Component) (orbitals []orbitalfile.Orbital, err error) {
	coefficients, shape, err := readSpins(source, group, "mo_coeff", 2)
	if err != nil {
		return nil, err
	}
	occupations, _, err := readSpins(source, group, "mo_occ", 1)
	if err != nil {
		return nil, err
	}
	count := shape[1]
	if shape[0] != len(components) || len(occupations) != len(coefficients) || len(occupations[0]) != count {
		return nil, source.At.Errorf("the orbitals have %d coefficients for %d basis functions, or lack their occupations; "+
			"give those of RHF, ROHF, UHF or DFT, not of GHF", shape[0], len(components))
	}
	energies, _, _ := readSpins(source, group, "mo_energy", 1) // a CASSCF may have none
	for spin, c := range coefficients {
		for i := range count {
			o := basis.Orbital{Coefficients: make([]float64, len(components))}
			for k, component := range components {
				o.Coefficients[component.Index] = component.Factor * c[k*count+i]
			}
			if spin < len(energies) && len(energies[spin]) == count {
				o.Energy = energies[spin][i]
			}
			orbitals = append(orbitals, orbitalfile.Orbital{
				Orbital: o, At: source.At, Number: len(orbitals) + 1, Spin: spin, Occupation: occupations[spin][i],
			})
		}
	}
	return orbitals, nil
}
