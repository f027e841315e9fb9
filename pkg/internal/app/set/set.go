package set

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"goqmc/pkg/internal/app/job"
	"goqmc/pkg/internal/app/setup"
	"goqmc/pkg/internal/base/fault"
	"goqmc/pkg/internal/base/key"
	"goqmc/pkg/internal/base/text"
	"goqmc/pkg/internal/format/xyz"
)

// Input is a set as the command line names it.
type Input struct {
	Path      string // an xyz file, a folder of them, or a YAML file of species and reactions
	Quantity  string // as typed
	Job       string // the template's file
	Overrides setup.Overrides
}

// Limits on a set.
const maxSpecies, maxReactions = 2000, 2000

// set is the species and the reactions of a file.
type set struct {
	name      string
	quantity  *quantity
	unit      string // of the table
	target    float64
	species   []*species
	reactions []*reaction

	template     *key.Node
	templatePath string // from which its files are found
	templateSpec job.Spec
}

type reaction struct {
	name      string
	terms     []term
	reference *float64 // in hartree
}

// term is a species with its coefficient, which is positive for a product.
type term struct {
	*species
	coefficient float64
}

// add enters a term, or adds to the one that has the same species.
func (r *reaction) add(s *species, coefficient float64) {
	if i := slices.IndexFunc(r.terms, func(t term) bool { return t.species == s }); i >= 0 {
		r.terms[i].coefficient += coefficient
	} else {
		r.terms = append(r.terms, term{s, coefficient})
	}
}

func isYAML(path string) bool {
	return slices.Contains([]string{".yaml", ".yml"}, strings.ToLower(filepath.Ext(path)))
}

// IsSet reports whether a command that takes a job or a set has been given a set.
func (in Input) IsSet() bool {
	if in.Quantity != "" || in.Job != "" {
		return true
	}
	if !isYAML(in.Path) {
		return false
	}
	root, err := readYAML(in.Path) // the job's reader reports an error
	return err == nil && job.IsSet(root)
}

func readYAML(path string) (*key.Node, error) {
	raw, err := setup.ReadJobFile(path)
	if err != nil {
		return nil, err
	}
	return key.ReadYAML(path, raw)
}

// read reads a set with its template.
func read(in Input) (s *set, err error) {
	s = &set{name: setup.JobName(in.Path)}
	if in.Quantity != "" {
		if s.quantity, err = readQuantity(key.Scalar("quantity", in.Quantity).Labelled("--quantity")); err != nil {
			return nil, err
		}
	}
	if in.Job != "" {
		if err := s.readTemplate(in.Job); err != nil {
			return nil, err
		}
	}
	if info, _ := os.Stat(in.Path); isYAML(in.Path) && (info == nil || !info.IsDir()) {
		err = s.readReactions(in)
	} else {
		err = s.readFrames(in)
	}
	if err != nil {
		return nil, err
	}
	if s.template == nil {
		s.templatePath = in.Path
		s.template, _ = key.ReadYAML(in.Path, []byte("{}")) // which is valid
	}
	if len(s.species) > maxSpecies || len(s.reactions) > maxReactions {
		return nil, fault.Place{File: in.Path}.Errorf("the set has %d species and %d reactions, and the limit is %d of each; divide it",
			len(s.species), len(s.reactions), maxSpecies)
	}
	s.unit = cmp.Or(s.unit, s.quantity.unit)
	s.nameFolders()
	return s, nil
}

func (s *set) readTemplate(path string) error {
	root, err := readYAML(path)
	if err != nil {
		return err
	}
	return s.takeTemplate(root, path)
}

func (s *set) takeTemplate(root *key.Node, path string) (err error) {
	s.template, s.templatePath = root, path
	s.templateSpec, _, err = job.ParseNode(root)
	return err
}

// addReaction refuses a second one of the same name.
func (s *set) addReaction(r *reaction, at fault.Place) error {
	if slices.ContainsFunc(s.reactions, func(other *reaction) bool { return other.name == r.name }) {
		return at.Errorf("there are two reactions named %s; give each a name of its own", text.Quote(r.name))
	}
	s.reactions = append(s.reactions, r)
	return nil
}

// stated is the statement of a number that the set gives a species.
func stated(words string, value int, at fault.Place) xyz.Statement {
	return xyz.Statement{Kind: xyz.Definite, Value: value, Words: fmt.Sprintf("%s=%d", words, value), At: at}
}

// withFlags completes what a file states about a species by --charge and --multiplicity.
func withFlags(state xyz.State, o setup.Overrides) xyz.State {
	flags := fault.Place{File: "the command line"}
	if o.Charge != nil && !state.Charge.Given() {
		state.Charge = stated("--charge", *o.Charge, flags)
	}
	if o.Multiplicity != nil && !state.Spin.Given() {
		state.Spin = stated("--multiplicity", *o.Multiplicity, flags)
	}
	return state
}

// readReference converts a reference to hartree. The first one's unit becomes that of the table.
func (s *set) readReference(number, unit string, at fault.Place) (*float64, error) {
	if number == "" {
		return nil, nil
	}
	if _, err := text.Float(number); err != nil { // it has its own unit
		number, unit = text.CutUnit(number)
	}
	name, perHartree := text.EnergyUnit(unit)
	x, err := text.Float(number)
	switch {
	case err != nil || !(math.Abs(x) < 1e12):
		return nil, at.Errorf("the reference %s is not a number; write one such as 57.99", text.Quote(number))
	case unit == "":
		return nil, at.Errorf("the reference has no unit; give unit as %s", text.EnergyUnits)
	case perHartree == 0:
		return nil, at.Errorf("the unit %s is unknown; give %s", text.Quote(unit), text.EnergyUnits)
	}
	s.unit = cmp.Or(s.unit, name)
	return new(x / perHartree), nil
}
