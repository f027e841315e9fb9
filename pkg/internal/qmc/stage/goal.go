package stage

import (
	"fmt"
	"math"
	"strings"

	"goqmc/pkg/internal/base/text"
	"goqmc/pkg/internal/qmc/result"
)

// Goal says when a stage ends: at Blocks or at TargetError, whichever comes first. Zero means no such limit.
type Goal struct {
	Blocks      int
	TargetError float64
}

// CheckDue reports whether the error should be checked after so many blocks. The checks thin out as a run grows,
// which keeps their cost small, and they do not depend on the goal, so an extended run ends like a fresh one.
func (g Goal) CheckDue(blocks int) bool {
	return g.TargetError > 0 && blocks > 0 && blocks%max(1, 1<<max(0, math.Ilogb(float64(blocks))-5)) == 0
}

// MinBlocks is about the number of blocks that a reliable error bar needs.
const MinBlocks = 50

// Fraction estimates the share of the work that is done, given the blocks and the error so far.
func (g Goal) Fraction(blocks int, err float64) float64 {
	fraction := 0.0
	if g.Blocks > 0 {
		fraction = float64(blocks) / float64(g.Blocks)
	}
	if g.TargetError > 0 && err > 0 {
		fraction = max(fraction, min(0.99, g.TargetError*g.TargetError/(err*err), float64(blocks)/MinBlocks))
	}
	return fraction
}

// Review warns if the stage ran out of blocks before it reached its target.
func (g Goal) Review(stage *result.Stage) {
	if g.TargetError > 0 && stage.Energy.Error > g.TargetError {
		stage.Warn("the error %.2g is above the target %.2g after %d blocks; ask for more blocks",
			stage.Energy.Error, g.TargetError, g.Blocks)
	}
}

// ExpectedBlocks estimates the blocks that the goal takes, given the squared error after one.
func (g Goal) ExpectedBlocks(squaredError float64) float64 {
	if g.TargetError == 0 {
		return float64(g.Blocks)
	}
	blocks := max(MinBlocks, squaredError/(g.TargetError*g.TargetError))
	if g.Blocks > 0 {
		return min(blocks, float64(g.Blocks))
	}
	return blocks
}

// String says when the stage ends.
func (g Goal) String() string {
	var goals []string
	if g.Blocks > 0 {
		goals = append(goals, text.Count(g.Blocks, "block"))
	}
	if g.TargetError > 0 {
		goals = append(goals, fmt.Sprintf("an error of %.4g Ha", g.TargetError))
	}
	return "until " + strings.Join(goals, " or ")
}
