package slurm

import (
	"cmp"
	"fmt"

	"goqmc/pkg/internal/app/setup"
	"goqmc/pkg/internal/base/host"
	"goqmc/pkg/internal/base/text"
	"goqmc/pkg/internal/qmc/stage"
)

// SolverWarnings says which of a job's solvers do not fit into one allocation. Whole nodes are taken to be like this machine.
func SolverWarnings(p *setup.Problem, o Options) (warnings []string) {
	ranks := max(o.TasksPerNode, 1)
	threads := cmp.Or(o.CPUsPerTask, max(host.Threads(1)/ranks, 1))
	for i, step := range p.Steps() {
		if step.Index >= 0 {
			break
		}
		setting := p.Setting(step.Index, p.Trial)
		setting.Solver = stage.Resources{Threads: threads, Ranks: o.Nodes * ranks, NodeRanks: ranks, RankThreads: threads}
		cost, limit := step.Cost(&setting), o.Time.Seconds()
		name := fmt.Sprintf("stage %d (%s)", i+1, step.Kind)
		if first := cmp.Or(cost.FirstSeconds, cost.Seconds); 2*first > limit { // the estimate is rough
			warnings = append(warnings, fmt.Sprintf("%s needs about %s before its first checkpoint, and --time is %s, so the job may "+
				"never get beyond it; give a longer time or more cores", name, text.Seconds(first), text.Seconds(limit)))
		} else if cost.Seconds > limit {
			warnings = append(warnings, fmt.Sprintf("%s needs about %s, and --time is %s, so it will carry on over several allocations",
				name, text.Seconds(cost.Seconds), text.Seconds(limit)))
		}
	}
	return warnings
}
