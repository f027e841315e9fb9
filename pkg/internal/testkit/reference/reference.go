// Package reference gives tests the molecules in tests/testdata, whose orbitals, energies
// and local energies were computed with PySCF. All values are in bohr and hartree.
//
// The wave function is Ψ = Σ c det(up) det(down), of normalised orbitals, without 1/√N!,
// Jastrow factor or cusp correction.
package reference

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
)

// Dir returns the folder of a case. It has orbitals.molden and geometry.xyz, and for some cases
// ecp.nwchem, determinants.txt, orbitals.h5 and orbitals.trexio. Dir("") is the folder of all cases.
func Dir(name string) string { return filepath.Join(moduleRoot, "tests", "testdata", name) }

// moduleRoot is found at the start, before a test can change the working folder.
var moduleRoot = func() string {
	root, _ := os.Getwd()
	for root != filepath.Dir(root) {
		if _, err := os.Stat(filepath.Join(root, "go.mod")); err == nil {
			break
		}
		root = filepath.Dir(root)
	}
	return root
}()

// Names lists the molecules in alphabetical order.
func Names() []string {
	entries, _ := os.ReadDir(Dir(""))
	var names []string
	for _, entry := range entries {
		if entry.IsDir() && entry.Name() != crystals {
			names = append(names, entry.Name())
		}
	}
	return names
}

// Load reads a case's reference.json.
func Load(name string) (*Case, error) {
	c := &Case{}
	if err := decode(filepath.Join(Dir(name), "reference.json"), c); err != nil {
		return nil, err
	}
	return c, nil
}

// SCFEnergies returns further Hartree-Fock results, which have no folder, orbitals or configurations.
func SCFEnergies() ([]Case, error) {
	var file struct{ Systems []Case }
	err := decode(Dir("scf_energies.json"), &file)
	return file.Systems, err
}

// LDAEnergies returns Kohn-Sham results with Slater exchange and Perdew-Zunger 1981 correlation,
// unrestricted for open shells. Their energies have only a Total.
func LDAEnergies() ([]Case, error) {
	var file struct {
		Systems []struct {
			Case
			Total float64 `json:"energy"`
		}
	}
	err := decode(Dir("lda_energies.json"), &file)
	var cases []Case
	for _, s := range file.Systems {
		s.Energy.Total = s.Total
		cases = append(cases, s.Case)
	}
	return cases, err
}

// FunctionalCase is a system with its energies for several density functionals.
type FunctionalCase struct {
	Name, Basis          string
	Atoms                []string // as in an xyz file
	Charge, Multiplicity int
	Restricted           bool
	Energies             map[string]float64
}

// FunctionalEnergies returns those of PBE, PBE0 and B3LYP.
func FunctionalEnergies() ([]FunctionalCase, error) {
	var file struct{ Systems []FunctionalCase }
	err := decode(Dir("functional_energies.json"), &file)
	return file.Systems, err
}

func decode(path string, into any) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	if err := json.Unmarshal(data, into); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}
