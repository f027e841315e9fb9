package report

import (
	"fmt"
	"strconv"

	"goqmc/pkg/internal/app/analysis"
	"goqmc/pkg/internal/base/text"
	"goqmc/pkg/internal/qmc/result"
)

// OfSet lays out the report of a set. first is one of its species, or nil.
func OfSet(s *analysis.Set, first *analysis.Run) *Page {
	p := &Page{Name: s.Name, Unfinished: !s.Complete, What: sentence(s.Title()), Result: text.Count(len(s.Reactions), "reaction")}
	p.Subject = fmt.Sprintf("%s of %d species", p.Result, len(s.Species))
	if d := s.Deviations; d != nil {
		p.What, p.Result = p.What+": the mean absolute deviation", d.MeanAbsolute.Times(s.PerHartree()).String()+" "+s.Unit
		p.addDeviations(s)
	}
	for _, line := range append(s.Statistics(), s.Progress()...) {
		p.Remarks = append(p.Remarks, sentence(line)+".")
	}
	for _, w := range s.Warnings {
		p.Warnings = append(p.Warnings, w+".")
	}
	p.addReactions(s)
	t := Table{Head: []string{"species", "state", "energy, Ha", "time on one core", "folder"}}
	for _, x := range s.Species {
		if x.Energy == nil {
			t.add(x.Name, "", "unfinished", "", x.Folder)
		} else {
			t.add(x.Name, x.State, x.Energy.String(), duration(x.CoreSeconds), x.Folder)
		}
	}
	p.section("Species", "Each has its "+s.What+". Its folder has a report of its own.").Tables = []Table{t}
	if first != nil {
		m := &paragraph{}
		m.Say("Each species was computed once, with its own random numbers. What follows is for %s.", first.Name)
		m.describe(first)
		p.Methods, p.Papers, p.Footer = m.String(), m.papers, footer(first)
	}
	return p
}

func (p *Page) addReactions(s *analysis.Set) {
	t := Table{Head: []string{"", "reaction", s.Title() + ", " + s.Unit, "reference", "deviation"}}
	for i, r := range s.Reactions {
		t.add(append([]string{strconv.Itoa(i + 1)}, s.Cells(r)...)...)
		for _, reason := range r.DoNotUse {
			p.Warnings = append(p.Warnings, fmt.Sprintf("Do not use %s: %s.", r.Name, reason))
		}
	}
	p.section("Reactions", "Reactions that share a species have correlated errors.").Tables = []Table{t}
}

func (p *Page) addDeviations(s *analysis.Set) {
	var x []float64
	var y []result.Value
	for i, r := range s.Reactions {
		if d := r.Deviation(); d != nil && r.DoNotUse == nil {
			x, y = append(x, float64(i+1)), append(y, d.Times(s.PerHartree()))
		}
	}
	f := p.section("Deviations", "").figure("deviations", "Deviations from the references",
		"reaction, by its number in the table", "deviation ("+s.Unit+")")
	level := func(height float64) func(float64) float64 { return func(float64) float64 { return height } }
	end := float64(len(s.Reactions) + 1)
	f.addFunction(line, grey, "", 0, end, level(0))
	f.addFunction(dashed, 1, "mean", 0, end, level(s.Deviations.Mean.Mean*s.PerHartree()))
	f.add(points, 0, "", x, y)
}
