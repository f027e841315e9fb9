package integral

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"goqmc/pkg/internal/meanfield/integral/quadrature"
	"goqmc/pkg/internal/numeric/dense"
	"goqmc/pkg/internal/numeric/stats"
	"goqmc/pkg/internal/parallel/team"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
)

// A non-local channel V_l about C has the matrix
//
//	V_ab = Σ_m ∫ r² V_l(r) T_a,lm(r) T_b,lm(r) dr,   T_a,lm(r) = ∫ χ_a(C + rΩ) Y_lm(Ω) dΩ.
//
// The projections T are exact, and the radial integral is numerical.

const (
	panelWidth     = 0.5 // bohr
	panelNodes     = 12
	channelCutoff  = 1e-14 // the r² V_l(r) at which a channel ends
	longestChannel = 50    // bohr
)

// nonlocal returns the matrix of all atoms' non-local channels.
func nonlocal(ctx context.Context, crew *team.Crew, atoms []system.Atom, b basis.Set) (*mat.Dense, error) {
	type projector struct {
		center  system.Vec
		l       int
		channel system.Channel
	}
	var projectors []projector
	for _, atom := range atoms {
		for l := 0; atom.ECP != nil && l < len(atom.ECP.Nonlocal); l++ {
			if channel := atom.ECP.Nonlocal[l]; len(channel) > 0 {
				projectors = append(projectors, projector{atom.Position, l, channel})
			}
		}
	}
	sums, err := crew.Sum(ctx, len(projectors), dense.Triangle(b.Size()), func() func(int, stats.Sums) {
		return func(i int, sums stats.Sums) {
			addChannel(ctx, sums, b, projectors[i].center, projectors[i].l, projectors[i].channel)
		}
	})
	if err != nil {
		return nil, err
	}
	return dense.Symmetric(b.Size(), sums), nil
}

// addChannel adds one channel's matrix to a lower triangle.
func addChannel(ctx context.Context, sums stats.Sums, b basis.Set, center system.Vec, l int, channel system.Channel) {
	nodes := radialNodes(b, center, channel)
	var weights []float64
	for _, node := range nodes {
		w := node.Weight * node.X * node.X * channel.At(node.X)
		weights = append(weights, slices.Repeat([]float64{w}, 2*l+1)...)
	}
	var reaching []int // the functions that have a projection
	var plain, weighted []float64
	for i, first := 0, 0; i < len(b) && ctx.Err() == nil; i++ {
		for c, projection := range project(&b[i], center, l, nodes) {
			if projection != nil {
				reaching, plain = append(reaching, first+c), append(plain, projection...)
				floats.Mul(projection, weights)
				weighted = append(weighted, projection...)
			}
		}
		first += b[i].Size()
	}
	n := len(reaching)
	block := dense.Packed(make([]float64, n*n), n, n)
	dense.NewMultiplier().AddLower(block, dense.Packed(weighted, n, len(weights)), dense.Packed(plain, n, len(weights)).T())
	for i, a := range reaching {
		for j, x := range block.Row(i)[:i+1] {
			sums.Add(dense.Triangle(a)+reaching[j], x)
		}
	}
}

// radialNodes covers a channel's range with Gauss-Legendre panels. They narrow towards the centre and
// towards the distance of each shell, down to the width of the tightest Gaussian there.
func radialNodes(b basis.Set, center system.Vec, channel system.Channel) []quadrature.Node {
	var reach, tightest float64
	for _, t := range channel {
		tightest = max(tightest, t.Exponent)
		for r := panelWidth; r <= longestChannel; r += panelWidth {
			if math.Abs(r*r*system.Channel{t}.At(r)) > channelCutoff {
				reach = max(reach, r)
			}
		}
	}
	reach += panelWidth
	var edges []float64
	for r := 0.0; r <= reach; r += panelWidth {
		edges = append(edges, r)
	}
	refine := func(r, exponent float64) {
		for w := panelWidth / 2; w*w*exponent > 0.25; w /= 2 {
			// Edges on a binary lattice are shared between shells.
			nearest := math.Round(r/w) * w
			edges = append(edges, nearest-w, nearest, nearest+w)
		}
	}
	refine(0, tightest)
	for i := range b {
		refine(b[i].Center.Sub(center).Norm(), 2*slices.Max(b[i].Exponents))
	}
	edges = slices.DeleteFunc(edges, func(r float64) bool { return r < 0 || r > reach })
	slices.Sort(edges)
	edges = slices.Compact(edges)
	var nodes []quadrature.Node
	for i, r := range edges[1:] {
		nodes = append(nodes, quadrature.Legendre(panelNodes, edges[i], r)...)
	}
	return nodes
}
