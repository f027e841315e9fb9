package report

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"goqmc/pkg/internal/app/analysis"
	"goqmc/pkg/internal/format/atoms"
	"goqmc/pkg/internal/qmc/result"
	"goqmc/pkg/internal/system"
)

// addMolecule shows the geometry and the orbitals.
func (p *Page) addMolecule(r *analysis.Run) {
	if r.Orbitals == nil || r.System == nil {
		return
	}
	coordinates := Table{Head: []string{"atom", "element", "x, Å", "y, Å", "z, Å"}}
	for i, a := range r.System.Atoms {
		row := []string{fmt.Sprint(i + 1), a.Element}
		for _, x := range a.Position {
			row = append(row, fmt.Sprintf("%.5f", x/system.Angstrom))
		}
		coordinates.add(row...)
	}
	section := p.section("Geometry", fmt.Sprintf("The point group is %s.", r.Orbitals.PointGroup))
	section.Tables = []Table{coordinates}
	if len(r.System.Atoms) > 1 {
		drawMolecule(section, r.System.Atoms)
	}
	about := fmt.Sprintf("These are the orbitals before any optimisation, and their occupation is the %s.", r.Orbitals.Headline())
	if r.Orbitals.Hole != "" {
		about += " " + sentence(r.Orbitals.Hole) + "."
	}
	cells := r.Orbitals.Cells()
	p.section("Orbitals", about).Tables = []Table{{cells[0], cells[1:]}}
}

// drawMolecule projects the atoms on the plane in which they spread most.
func drawMolecule(section *Section, all []result.Atom) {
	positions := mat.NewDense(len(all), 3, nil)
	for i, a := range all {
		positions.SetRow(i, a.Position[:])
	}
	var components stat.PC
	if !components.PrincipalComponents(positions, nil) {
		return
	}
	var axes, flat mat.Dense
	components.VectorsTo(&axes)
	flat.Mul(positions, &axes)
	flat.Scale(1/system.Angstrom, &flat)
	f := section.figure("geometry", "The molecule", "position (angstrom)", "position (angstrom)")
	f.Caption, f.toScale = "It is seen along its thinnest direction. Lines join atoms at a bond's distance.", true
	draw := func(s style, colour int, label string, members []int) {
		var x []float64
		var y []result.Value
		for _, i := range members {
			x, y = append(x, math.Round(1e6*flat.At(i, 0))/1e6), append(y, result.Value{Mean: math.Round(1e6*flat.At(i, 1)) / 1e6})
		}
		f.add(s, colour, label, x, y)
	}
	var members [system.MaxNumber + 1][]int
	for i, a := range all {
		number, _ := system.Number(a.Element)
		members[number] = append(members[number], i)
		for j, b := range all[:i] {
			other, _ := system.Number(b.Element)
			if atoms.AreBonded(number, other, system.Vec(a.Position).Sub(b.Position).Norm()) {
				draw(line, grey, "", []int{i, j})
			}
		}
	}
	colour := 0
	for number, list := range members {
		if list != nil {
			draw(points, colour, system.Symbol(number), list)
			colour++
		}
	}
}
