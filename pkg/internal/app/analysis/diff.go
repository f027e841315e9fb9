package analysis

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"goqmc/pkg/internal/app/job"
	"goqmc/pkg/internal/app/results"
	"goqmc/pkg/internal/base/text"
	"goqmc/pkg/internal/qmc/result"
)

// Difference is the outcome of the command diff.
type Difference struct {
	Hartree    result.Value `json:"hartree"`
	EV         result.Value `json:"ev"`
	Kcal       result.Value `json:"kcal_per_mol"`
	KJ         result.Value `json:"kj_per_mol"`
	Wavenumber result.Value `json:"per_cm"`
	Terms      []Term       `json:"terms"`
	Timesteps  []AtTimestep `json:"timesteps,omitempty"` // those that all terms have
	Warnings   warnings     `json:"warnings"`
	DoNotUse   warnings     `json:"do_not_use,omitempty"` // those of the terms
}

// Term is a run's part in a difference.
type Term struct {
	Coefficient float64      `json:"coefficient"`
	Folder      string       `json:"folder"`
	Stage       int          `json:"stage"` // from 1
	What        string       `json:"what"`
	Energy      result.Value `json:"energy"`
}

// AtTimestep is a difference in hartree at one time step.
type AtTimestep struct {
	Timestep float64      `json:"timestep"`
	Hartree  result.Value `json:"hartree"`
}

// Diff returns the first term less all the others, as parseTerms reads them. stage picks each run's stage, as in Options.
func Diff(args []string, stage string) (*Difference, error) {
	d := &Difference{Warnings: warnings{}}
	terms, err := parseTerms(args, stage)
	if err != nil {
		return nil, err
	}
	var parts []Part
	for _, t := range terms {
		p, err := openPart(t.dir, Options{Stage: t.stage})
		if err != nil {
			return nil, err
		}
		// A run that is named twice, or copied, has one error and not two independent ones.
		if k := slices.IndexFunc(parts, func(q Part) bool { return q.Seed == p.Seed && q.Stage.Energy == p.Stage.Energy }); k >= 0 {
			d.Terms[k].Coefficient += t.coefficient
			continue
		}
		parts = append(parts, p)
		what := results.What(p.Stage) + p.run.OfState(p.Number-1)
		d.Terms = append(d.Terms, Term{t.coefficient, p.Folder, p.Number, what, p.Stage.Energy})
		d.Warnings.inherit(p.run, p.Stage)
		d.DoNotUse.inheritReasons(p.run, p.Stage)
		if p.Stage.Complete && !p.run.Complete && t.stage == "" {
			d.Warnings.warn("%s: the run is unfinished", p.run.Label())
		}
	}
	d.Hartree = d.sum(func(i int) result.Value { return d.Terms[i].Energy })
	d.EV, d.Kcal = d.Hartree.Times(text.EV), d.Hartree.Times(text.KcalPerMol)
	d.KJ, d.Wavenumber = d.Hartree.Times(text.KJPerMol), d.Hartree.Times(text.Wavenumber)
	if !isFinite(d.Wavenumber) {
		return nil, parts[0].run.errorf("the difference is not finite, so a file is damaged; " +
			"run the jobs again, which rewrites them from the checkpoints")
	}
	d.byTimestep(parts)
	d.compare(parts)
	return d, nil
}

// compare warns of whatever keeps the terms' energies from being subtracted.
func (d *Difference) compare(parts []Part) {
	d.compareMethods(parts)
	if i := slices.IndexFunc(parts, func(p Part) bool { return p.run.System == nil }); i >= 0 {
		d.Warnings.warn("%s does not describe its system, so atoms, charges and pseudopotentials were not compared; "+
			"run its job again, which adds that without further work", parts[i].run.Label())
		return
	}
	d.Warnings.comparePotentials(parts)
	d.balance(parts)
	d.compareFooting(parts)
}

func (d *Difference) sum(value func(term int) result.Value) (total result.Value) {
	for i, t := range d.Terms {
		v := value(i).Times(t.Coefficient)
		total = result.Value{Mean: total.Mean + v.Mean, Error: math.Hypot(total.Error, v.Error)}
	}
	return total
}

// byTimestep adds the difference at each time step that all terms have.
func (d *Difference) byTimestep(parts []Part) {
	for _, run := range parts[0].Stage.Runs {
		var energies []result.Value
		for _, p := range parts {
			i := slices.IndexFunc(p.Stage.Runs, func(r result.Run) bool { return r.Timestep == run.Timestep })
			if i >= 0 && run.Spacing == 0 && p.Stage.Fit != nil {
				energies = append(energies, p.Stage.Runs[i].Energy)
			}
		}
		if len(energies) == len(parts) {
			d.Timesteps = append(d.Timesteps, AtTimestep{run.Timestep, d.sum(func(i int) result.Value { return energies[i] })})
		}
	}
}

// compareMethods warns of every pair of terms that differ in their kind of energy, or in a key that changes it.
func (d *Difference) compareMethods(parts []Part) {
	first := parts[0]
	for _, p := range parts {
		a, b := results.What(first.Stage), results.What(p.Stage)
		switch {
		case a == b:
		case p.Stage.Kind == first.Stage.Kind && len(p.Stage.Runs) > 0:
			d.Warnings.warn("the time steps do not match: %s has a %s, and %s a %s; extrapolate both, or use one time step for all",
				first.run.Label(), a, p.run.Label(), b)
		default:
			d.Warnings.warn("the methods do not match: %s has a %s, and %s a %s; choose like stages with --stage",
				first.run.Label(), a, p.run.Label(), b)
		}
	}
	d.Warnings.compareKeys(parts)
}

// compareFooting warns if two states of one molecule have built-in orbitals of different methods, and so nodes of different quality.
func (d *Difference) compareFooting(parts []Part) {
	if len(parts) != 2 || parts[0].isSolver() {
		return
	}
	a, b := parts[0].run, parts[1].run
	x, y := &a.Job.Orbitals, &b.Job.Orbitals
	isOneMolecule := a.System.Formula() == b.System.Formula() && a.System.Charge == b.System.Charge
	isOneSpin := a.Job.System.Multiplicity == b.Job.System.Multiplicity
	isOneState := isOneSpin && x.Occupation == y.Occupation && maps.Equal(x.Symmetry, y.Symmetry)
	if isOneMolecule && !isOneState && x.Method != "" && y.Method != "" && !job.SameMeanField(x.Method, y.Method) {
		d.Warnings.warn("%s has %s orbitals and %s has %s, so the two states are not on an equal footing; give both one orbitals.method",
			a.Label(), text.Printable(x.Method), b.Label(), text.Printable(y.Method))
	}
}

// comparePotentials warns if an element has different pseudopotentials in different runs.
func (w *warnings) comparePotentials(parts []Part) {
	type use struct {
		ecp string
		run *Run
	}
	seen := map[string]use{}
	for _, p := range parts {
		for _, a := range p.run.System.Atoms {
			if first, known := seen[a.Element]; !known {
				seen[a.Element] = use{a.ECP, p.run}
			} else if first.ecp != a.ECP {
				w.warn("%s has another pseudopotential in %s than in %s, or none, so their energies cannot be compared",
					text.Printable(a.Element), p.run.Label(), first.run.Label())
			}
		}
	}
}

// balance warns if the two sides differ in their atoms or their charge.
func (d *Difference) balance(parts []Part) {
	const roundOff = 1e-6
	left, charge := map[string]float64{}, 0.0
	for i, p := range parts {
		s, c := p.run.System, d.Terms[i].Coefficient
		for element, n := range s.Counts() {
			left[element] += c * float64(n)
		}
		charge += c * float64(s.Charge)
		if len(s.Atoms) == 0 {
			left["electrons of the gas"] += c * float64(s.Electrons)
		}
	}
	var over []string
	for _, element := range slices.Sorted(maps.Keys(left)) {
		if math.Abs(left[element]) > roundOff {
			over = append(over, fmt.Sprintf("%+.6g %s", left[element], text.Printable(element)))
		}
	}
	if over != nil {
		d.Warnings.warn("the atoms do not balance (%s left over); check the terms and their multiples", strings.Join(over, ", "))
	}
	if math.Abs(charge) > roundOff {
		d.Warnings.warn("the charges do not balance (%+.6g left over), "+
			"which is right only for an ionisation energy or an electron affinity", charge)
	}
}
