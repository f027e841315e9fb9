package xc

import (
	"cmp"
	"context"
	"math"
	"slices"

	"goqmc/pkg/internal/meanfield/integral/quadrature"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
)

// Space is shared among the centres of the basis by fuzzy cells (Becke 1988). Each cell has spheres at
//
//	r = -a ln(1 - x³),   x equally spaced in (0, 1)
//
// (Mura and Knowles 1996), with fewer points on those that are close to the centre or far from it.

const radialScale = 6.0 // a, in bohr

// Level says how fine a grid is.
type Level struct {
	radii int
	// The degrees of the angular rules: at the centre, well within the cell, where the cells meet, and far out.
	degrees [4]int
	sphere  func(degree int) []quadrature.Point
	// sectors is the number of tasks for each cell, a power of two up to 8.
	sectors      int
	weightCutoff float64 // the share of its own cell below which a point is left out
	valueCutoff  float64 // the size below which a primitive is left out
}

// The levels. Coarse finds a solution and Fine finishes it. FirstRelease gives the orbitals that goqmc's first release found.
var (
	Coarse       = &Level{40, [4]int{7, 11, 23, 11}, quadrature.Lebedev, 2, 1e-6, 1e-6}
	Fine         = &Level{80, [4]int{11, 17, 41, 23}, quadrature.Lebedev, 8, 1e-10, 1e-8}
	FirstRelease = &Level{90, [4]int{11, 17, 35, 23}, quadrature.Sphere, 8, 1e-16, 1e-10}
)

// zone is the index of the degree at a radius, given the distance to the nearest other centre.
func zone(r, neighbour float64) int {
	switch {
	case r < 0.1:
		return 0
	case r < min(0.25*neighbour, 0.6):
		return 1
	case r > 6:
		return 3
	}
	return 2
}

// radius returns the k-th of a cell's radii, and its weight.
func (l *Level) radius(k int) (r, weight float64) {
	x := (float64(k) + 0.5) / float64(l.radii)
	r = -radialScale * math.Log1p(-x*x*x)
	return r, r * r * 3 * radialScale * x * x / (1 - x*x*x) / float64(l.radii)
}

// centers lists the distinct centres of a basis.
func centers(b basis.Set) []system.Vec {
	var list []system.Vec
	for i := range b {
		if i > 0 && b[i].Center == b[i-1].Center {
			continue
		}
		if !slices.ContainsFunc(list, func(c system.Vec) bool { return c.Sub(b[i].Center).Norm() < 1e-6 }) {
			list = append(list, b[i].Center)
		}
	}
	return list
}

// partition evaluates Becke's cell functions.
type partition struct {
	*Level
	axes        [3]system.Vec // of the angular rules
	centers     []system.Vec
	separations [][]float64
	distances   []float64             // from the current point
	weights     []float64             // of each centre there, not normalised
	spheres     [4][]quadrature.Point // by zone
}

func newPartition(level *Level, axes [3]system.Vec, centers []system.Vec) *partition {
	n := len(centers)
	p := &partition{
		Level: level, axes: axes, centers: centers,
		separations: make([][]float64, n), distances: make([]float64, n), weights: make([]float64, n),
	}
	for i, a := range centers {
		p.separations[i] = make([]float64, n)
		for j, b := range centers {
			p.separations[i][j] = a.Sub(b).Norm()
		}
	}
	for i, degree := range level.degrees {
		p.spheres[i] = level.sphere(degree)
	}
	return p
}

// sectorOf numbers the octants. A direction on a border goes by the other axes, so that the sectors are alike in size.
func sectorOf(u system.Vec) (sector int) {
	for axis, x := range u {
		if x+1e-6*u[(axis+1)%3]+1e-9*u[(axis+2)%3] < 0 {
			sector |= 1 << axis
		}
	}
	return sector
}

// sector returns the points in one sector of one centre's cell, or nil if ctx ends.
func (p *partition) sector(ctx context.Context, i, sector int) (points []quadrature.Point) {
	neighbour := math.Inf(1)
	for j, d := range p.separations[i] {
		if j != i {
			neighbour = min(neighbour, d)
		}
	}
	for k := range p.radii {
		if ctx.Err() != nil {
			return nil
		}
		r, weight := p.radius(k)
		for _, s := range p.spheres[zone(r, neighbour)] {
			if sectorOf(s.Position)%p.sectors != sector {
				continue
			}
			at := p.centers[i]
			for axis, x := range s.Position {
				at = at.Add(p.axes[axis].Scale(r * x))
			}
			if cellWeight := p.cellWeight(i, at); cellWeight > p.weightCutoff {
				points = append(points, quadrature.Point{Position: at, Weight: cellWeight * weight * s.Weight})
			}
		}
	}
	return slices.Clone(points)
}

// cellWeight is Becke's weight of a centre at a point.
func (p *partition) cellWeight(center int, at system.Vec) float64 {
	for i, c := range p.centers {
		p.distances[i] = at.Sub(c).Norm()
		p.weights[i] = 1
		for j := range i {
			mu := (p.distances[i] - p.distances[j]) / p.separations[i][j]
			for range 3 {
				mu *= 1.5 - 0.5*mu*mu
			}
			p.weights[i] *= (1 - mu) / 2
			p.weights[j] *= (1 + mu) / 2
		}
	}
	sum := 0.0
	for _, s := range p.weights {
		sum += s
	}
	return p.weights[center] / sum
}

// split halves a cloud of points across its longest side until no part has more than batchSize.
func split(points []quadrature.Point) [][]quadrature.Point {
	if len(points) <= batchSize {
		return [][]quadrature.Point{points}
	}
	low, high := boundingBox(points)
	sides := high.Sub(low)
	axis := slices.Index(sides[:], slices.Max(sides[:]))
	slices.SortFunc(points, func(a, b quadrature.Point) int { return cmp.Compare(a.Position[axis], b.Position[axis]) })
	middle := (len(points)/batchSize + 1) / 2 * batchSize
	return append(split(points[:middle]), split(points[middle:])...)
}

func boundingBox(points []quadrature.Point) (low, high system.Vec) {
	low, high = points[0].Position, points[0].Position
	for _, p := range points {
		for axis, x := range p.Position {
			low[axis], high[axis] = min(low[axis], x), max(high[axis], x)
		}
	}
	return low, high
}
