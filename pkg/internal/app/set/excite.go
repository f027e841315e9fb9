package set

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"goqmc/pkg/internal/app/job"
	"goqmc/pkg/internal/app/setup"
	"goqmc/pkg/internal/base/text"
	"goqmc/pkg/internal/format/xyz"
	"goqmc/pkg/internal/meanfield/labels"
	"goqmc/pkg/internal/meanfield/scf"
	"goqmc/pkg/internal/system/symmetry"
)

// An excited state is one promotion from a closed-shell ground state. Of the promotions that have its symmetry, the n-th state
// takes the one with the n-th smallest gap between the ground state's Kohn-Sham orbitals.

// excitation is the state that a frame asks for.
type excitation struct {
	ground       *species
	multiplicity int
	term         string // its symmetry; empty for any
	number       int    // among the excited states of that spin and symmetry, from 1

	group    *symmetry.Group // once the ground state has been planned
	warnings []string        // once the promotion has been chosen
}

// stateLabel is the multiplicity, the symmetry and any number: 1B1 or 3A2_1.
const stateLabel = `([13])([A-ZΣΠΔΦ][^_\s]*?(?:_[gu][+-]?)?)(?:_([1-9]\d?))?$`

var (
	stateKey    = regexp.MustCompile(`(?i)^` + stateLabel)
	stateInName = regexp.MustCompile(`^(.+?)_` + stateLabel)
)

// excite is the energy of a frame's state less that of its ground state.
func excite(s *set, r *reaction, f *frame, _ []*frame) error {
	x, groundName := &excitation{multiplicity: 1, number: 1}, f.name+"_ground"
	var label []string
	if m := stateInName.FindStringSubmatch(f.name); m != nil {
		groundName, label = m[1], m[2:]
	}
	if given := f.keys["state"]; given.Text != "" {
		m := stateKey.FindStringSubmatch(given.Text)
		if m == nil {
			return given.At.Errorf("state is %s; give a singlet or a triplet as in 1B1, or 3A2_2 for the second of its kind",
				text.Quote(given.Text))
		}
		label = m[1:]
	}
	if label != nil {
		x.multiplicity, _ = strconv.Atoi(label[0]) // the patterns admit only digits
		x.number, _ = strconv.Atoi(cmp.Or(label[2], "1"))
		x.term = label[1]
	}
	if spin := f.State.Spin; spin.Given() {
		if spin.Kind != xyz.Definite || spin.Value != 1 && spin.Value != 3 || label != nil && spin.Value != x.multiplicity {
			return spin.At.Errorf("%s does not suit the state of %s; give multiplicity=1 or 3, as in its label",
				spin.Quoted(), text.Quote(f.name))
		}
		x.multiplicity = spin.Value
	}
	ground, state := f.asSpecies(), f.asSpecies()
	ground.Name, ground.State.Spin, ground.Occupation, ground.Method = groundName, xyz.Statement{}, "", scf.LDA
	x.ground = s.intern(ground)
	state.State.Spin, state.Method, state.excited = stated("multiplicity", x.multiplicity, f.place()), scf.LDA, x
	r.add(s.intern(state), 1)
	r.add(x.ground, -1)
	return nil
}

// checkState refuses a state that the ground state's problem rules out. It returns the one that stands in until the promotion is known.
func (x *species) checkState(ground *setup.Problem) (standIn setup.Species, err error) {
	e := x.excited
	e.group = symmetry.Find(&ground.System, ground.Basis)
	irrep := e.group.LookupTerm(e.term)
	switch {
	case ground.System.Up != ground.System.Down || !ground.Model.Restricted:
		return standIn, x.Place.Errorf("the ground state of %s is no closed shell of restricted orbitals; "+
			"give both states in a YAML set, with occupation or symmetry", text.Quote(x.Name))
	case e.term != "" && irrep < 0:
		return standIn, x.Place.Errorf("the point group is %s, which has no state %s; choose from %s",
			e.group.Name, text.Quote(e.term), text.Commas(e.group.Terms()))
	case ground.Spec.Accuracy == job.High && !e.isLowest(irrep):
		return standIn, x.Place.Errorf("%s is not the lowest state of its spin and symmetry, which the accuracy high would find; "+
			"leave it out, or use standard", text.Quote(x.Name))
	}
	standIn = x.Species
	standIn.Occupation = cmp.Or(x.Occupation, fmt.Sprintf("%d -> %d", ground.System.Up, ground.System.Up+1))
	return standIn, nil
}

// isLowest reports whether no state of the same spin and symmetry lies below. The first representation is the totally symmetric one.
func (e *excitation) isLowest(irrep int) bool {
	return e.number == 1 && (e.multiplicity > 1 || irrep != 0)
}

type promotion struct {
	from, to labels.Level
	irrep    int
}

func (p promotion) gap() float64 { return p.to.Energy - p.from.Energy }

func (p promotion) String() string { return fmt.Sprintf("%d -> %d", p.from.Number, p.to.Number) }

// promotions lists those of the state's symmetry by their gaps. A degenerate level counts once.
func (e *excitation) promotions(levels []labels.Level) (all []promotion) {
	for _, from := range levels {
		for _, to := range levels {
			a, b := e.group.OfOrbital(from.Symmetry), e.group.OfOrbital(to.Symmetry)
			if from.Occupation == 0 || to.Occupation > 0 || min(a, b) < 0 {
				continue
			}
			p := promotion{from, to, e.group.Product(a, b)}
			isRepeated := slices.ContainsFunc(all, func(q promotion) bool {
				return q.from.Symmetry == from.Symmetry && q.to.Symmetry == to.Symmetry
			})
			if !isRepeated && (e.term == "" || p.irrep == e.group.LookupTerm(e.term)) {
				all = append(all, p)
			}
		}
	}
	slices.SortStableFunc(all, func(p, q promotion) int { return cmp.Compare(p.gap(), q.gap()) })
	return all
}

// promote gives the species its occupation, from the table of the ground state's orbitals.
func (x *species) promote(table *labels.Table, isHigh bool) error {
	const closeGap, rydbergExtent = 1.5 / text.EV, 1.6 // the extent is relative to that of the widest occupied orbital
	e := x.excited
	all := e.promotions(table.Levels)
	chosen := e.number - 1
	if x.Occupation != "" {
		chosen = slices.IndexFunc(all, func(p promotion) bool { return text.Squash(p.String()) == text.Squash(x.Occupation) })
		if chosen < 0 { // the run's own table names its state
			return nil
		}
	}
	if chosen >= len(all) || all[chosen].irrep < 0 {
		return fmt.Errorf("no single promotion among the orbitals of %s gives this state; "+
			`choose one from goqmc orbitals, and write it in the comment as occupation="4 -> 5"`, x.excited.ground.folder)
	}
	p := all[chosen]
	if isHigh && !e.isLowest(p.irrep) {
		return fmt.Errorf("the promotion %s has the ground state's symmetry, to which the accuracy high would fall; use standard", p)
	}
	for k, other := range all {
		if x.Occupation == "" && k != chosen && max(other.gap()-p.gap(), p.gap()-other.gap()) < closeGap {
			e.warnings = append(e.warnings, fmt.Sprintf("it was taken for %s → %s, but %s → %s has a similar gap, so the states may "+
				"mix or come in another order; choose with occupation",
				p.from.Symmetry, p.to.Symmetry, other.from.Symmetry, other.to.Symmetry))
			break
		}
	}
	if !e.isLowest(p.irrep) {
		e.warnings = append(e.warnings, "it is not the lowest state of its spin and symmetry, so its energy is no upper bound")
	}
	widest := 0.0
	for _, level := range table.Levels {
		if level.Occupation > 0 {
			widest = max(widest, level.Extent)
		}
	}
	x.Occupation, x.IsRydberg = p.String(), p.to.Extent > rydbergExtent*widest
	return nil
}
