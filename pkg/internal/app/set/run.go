package set

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"goqmc/pkg/internal/app/analysis"
	"goqmc/pkg/internal/app/job"
	"goqmc/pkg/internal/app/report"
	"goqmc/pkg/internal/app/run"
	"goqmc/pkg/internal/app/setup"
	"goqmc/pkg/internal/base/fault"
	"goqmc/pkg/internal/base/text"
)

// Suffix ends the name of a set's output folder.
const Suffix = ".set"

const tableFile = "set.csv"

// Main runs or resumes a set on all the ranks that were launched, and returns the exit status.
func Main(in Input, options run.Options, style analysis.Style) int {
	return run.Launch(options, func(s *run.Session) error {
		r := &runner{Session: s, dir: run.OutputFolder(in.Path, s.Out, Suffix), failures: map[*species]error{}, taken: map[*species]bool{}}
		return r.run(in, style)
	})
}

// runner takes a set through one session. Only rank 0 has more than the session and the folder.
type runner struct {
	*run.Session
	dir string
	*plan
	collection *run.Collection
	taken      map[*species]bool // its wave has been planned
	failures   map[*species]error
}

func (r *runner) run(in Input, style analysis.Style) error {
	subject := run.Subject{Path: in.Path}
	err := r.OnRoot("reading the inputs", func() (err error) {
		if r.plan, err = newPlan(in); err == nil {
			subject.Problem, subject.Description = r.largest(), r.describe(r.estimate())
		}
		return err
	})
	if err != nil {
		return err
	}
	wave, members, err := r.nextWave()
	if err != nil {
		return err
	}
	return r.Collect(subject, r.dir, func() ([]run.Member, error) { return members, nil }, func(c *run.Collection) (err error) {
		r.collection, c.OnFinish = c, func() { _, _ = r.write() } // the last call reports an error
		err = r.OnRoot("writing the table", func() error { _, err := r.write(); return err })
		for err == nil && len(members) > 0 {
			if err = r.runWave(subject.Problem, wave, members); err == nil {
				wave, members, err = r.nextWave()
			}
			if err == nil {
				err = r.OnRoot("reading the checkpoints", func() error { return c.Admit(context.Background(), members) })
			}
		}
		return cmp.Or(err, r.Team.Agree(r.conclude(style, err == nil)))
	})
}

// nextWave returns the species that can start now, on rank 0, and their members on all ranks.
func (r *runner) nextWave() (wave []*species, members []run.Member, err error) {
	var problems []*setup.Problem
	err = r.OnRoot("reading the inputs", func() (err error) {
		wave, problems, err = r.readySpecies()
		return err
	})
	if err != nil {
		return nil, nil, err
	}
	var outline struct {
		Folders []string
		Costs   []float64
	}
	for _, x := range wave {
		outline.Folders, outline.Costs = append(outline.Folders, x.folder), append(outline.Costs, r.cost(x))
	}
	r.Team.Share(&outline)
	for i, name := range outline.Folders {
		problem, err := r.Share(func() (*setup.Problem, error) { return problems[i], nil })
		if err != nil {
			return nil, nil, err
		}
		built := func() (*setup.Problem, error) { return problem, nil }
		members = append(members, run.Member{Name: name, Cost: outline.Costs[i], Problem: built, FailsAlone: true})
	}
	return wave, members, nil
}

// readySpecies loads those that wait for nothing more. One that cannot follow from those it has waited for fails alone.
func (r *runner) readySpecies() (wave []*species, problems []*setup.Problem, err error) {
	ready := slices.DeleteFunc(slices.Clone(r.species), func(x *species) bool {
		return r.taken[x] || slices.ContainsFunc(x.waitsFor(), func(other *species) bool { return !r.taken[other] })
	})
	for _, x := range ready {
		r.taken[x] = true
		problem, err := r.follow(x)
		switch {
		case err != nil && x.waitsFor() == nil:
			return nil, nil, err
		case err != nil:
			r.failures[x] = fmt.Errorf("%s: %v", x.folder, err)
		default:
			wave, problems = append(wave, x), append(problems, problem)
		}
	}
	if len(ready) > 0 && wave == nil {
		return r.readySpecies()
	}
	return wave, problems, nil
}

// follow loads a species with what it takes from others. A run that has begun keeps its defaults, and any smaller error bar.
func (r *runner) follow(x *species) (*setup.Problem, error) {
	if i := slices.IndexFunc(x.waitsFor(), func(other *species) bool { return r.failures[other] != nil }); i >= 0 {
		return nil, fmt.Errorf("it needs %s, which has failed", x.waitsFor()[i].folder)
	}
	if err := x.borrow(r.dir); err != nil {
		return nil, err
	}
	if x.excited != nil {
		ground, err := analysis.Open(filepath.Join(r.dir, x.excited.ground.folder))
		if err != nil {
			return nil, err
		}
		if err := x.promote(ground.Orbitals, ground.Job.Accuracy == job.High); err != nil {
			return nil, err
		}
	}
	dir, target := filepath.Join(r.dir, x.folder), r.targets[x]
	if earlier := r.BegunTarget(dir, r.problems[x]); earlier > 0 && target > 0 {
		target = min(target, earlier)
	}
	return r.load(x.Species, target, r.Begun(dir))
}

// runWave returns an error only for a stop, since the other species go on after a failure.
func (r *runner) runWave(like *setup.Problem, wave []*species, members []run.Member) error {
	outcomes, err := r.collection.Schedule(like, members)
	for i, o := range outcomes {
		if o.Err != nil {
			r.failures[wave[i]] = o.Err
		}
	}
	if errors.Is(err, run.ErrStopped) || fault.IsInput(err) {
		return err
	}
	return nil
}

// conclude saves the table on rank 0. Unless the set has stopped early, it prints it, and reports any failures.
func (r *runner) conclude(style analysis.Style, hasEnded bool) error {
	if !r.Team.Root() {
		return nil
	}
	table, err := r.write()
	if err != nil || !hasEnded {
		return err
	}
	r.collection.ClearProgress()
	if err := analysis.Print(r.Stdout, table, style); err != nil {
		return err
	}
	if i := slices.IndexFunc(r.species, func(x *species) bool { return r.failures[x] != nil }); i >= 0 {
		return fmt.Errorf("%s failed, and the others are kept; the first was %w", text.Count(len(r.failures), "run"), r.failures[r.species[i]])
	}
	return nil
}

// write saves the reactions whose species have finished.
func (r *runner) write() (*analysis.Set, error) {
	table := r.outline()
	first := table.Gather(r.dir)
	var rows bytes.Buffer
	if err := analysis.Print(&rows, table, analysis.CSV); err != nil {
		return nil, err
	}
	page, err := report.OfSet(table, first).HTML()
	if err != nil {
		return nil, err
	}
	f := r.collection.Folder
	return table, errors.Join(f.Write(tableFile, rows.Bytes()), f.WriteJSON(analysis.SetFile, table), f.Write(report.File, page))
}

// outline is the table without its energies.
func (r *runner) outline() *analysis.Set {
	table := &analysis.Set{Name: r.name, Quantity: r.quantity.name, Unit: r.unit, TargetError: r.target}
	for _, x := range r.species {
		row := analysis.Species{Name: x.Name, Folder: x.folder, TargetError: r.targets[x], IsPending: !r.taken[x]}
		if err := r.failures[x]; err != nil {
			row.Failure = err.Error()
		}
		if x.excited != nil {
			row.Warnings = x.excited.warnings
		}
		table.Species = append(table.Species, row)
	}
	for _, x := range r.reactions {
		row := analysis.Reaction{Name: x.name, Reference: x.reference}
		for _, t := range x.terms {
			row.Terms = append(row.Terms, analysis.Share{Species: t.Name, Coefficient: t.coefficient})
		}
		table.Reactions = append(table.Reactions, row)
	}
	return table
}
