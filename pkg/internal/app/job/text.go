package job

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"goqmc/pkg/internal/base/ability"
	"goqmc/pkg/internal/base/key"
)

// foreignKeys are what other programs call our keys.
var foreignKeys = map[string]string{
	"spin": "multiplicity", "xyz": "geometry", "molecule": "system", "coordinates": "atoms",
	"pseudopotential": "ecp", "pseudo": "ecp", "pp": "ecp", "molden": "file", "trexio": "file",
	"dt": "timestep", "tau": "timestep", "tstep": "timestep", "population": "walkers", "nconfig": "walkers",
	"warmup": "equilibration", "tmoves": "nonlocal", "opt": "optimize",
	"core_polarization": "core_polarisation", "cpp": "core_polarisation",
}

// Parse reads the content of a job file, and returns where it has its keys.
func Parse(file string, raw []byte) (spec Spec, source key.Source, err error) {
	root, err := key.ReadYAML(file, raw)
	if err != nil {
		return spec, source, err
	}
	return ParseNode(root)
}

// ParseNode is Parse for a job that has been read as YAML.
func ParseNode(root *key.Node) (spec Spec, source key.Source, err error) {
	if !root.IsMap() {
		return spec, source, root.Place.Errorf("this is not a job file, an xyz geometry, a Molden file or a TREXIO file; " +
			"a job file holds keys such as \"system:\", and a geometry's name ends in .xyz")
	}
	if IsSet(root) {
		return spec, source, root.Place.Errorf("this is a set of reactions, and not a job; give it to goqmc set")
	}
	source, err = key.Parser{Foreign: foreignKeys}.Parse(root, &spec)
	return spec, source, err
}

// IsSet reports whether a YAML file is a set of reactions.
func IsSet(root *key.Node) bool {
	return slices.ContainsFunc(root.Children(), func(n *key.Node) bool { return n.Name() == "reactions" })
}

// Template returns a commented job file with the keys that an offer allows. source is the job's own file, from which its
// paths count. The template's paths are absolute, unless that file is in the working folder.
func (s *Spec) Template(offer ability.Offer, source key.Source) string {
	const head = "# A goqmc job. Every key has a default and may be deleted; paths are relative to this file.\n" +
		"# Energies are in hartree, time steps in 1/hartree.\n"
	folder, err := filepath.Abs(filepath.Dir(source.File))
	working, _ := os.Getwd() // without a working folder, Abs fails too
	return head + source.Template(s, offer, func(name string) string {
		if err != nil || folder == working || filepath.IsAbs(name) {
			return name
		}
		return strings.TrimSuffix(folder, "/") + "/" + strings.TrimPrefix(name, "./") // not Join, which would cancel ".."
	})
}

// Manual returns the tables of all keys, in Markdown.
func Manual() string { return key.Manual(&Spec{}) }
