// Package check is the command that validates a job, and says what it will take without running it.
package check

import (
	"context"
	"fmt"
	"io"
	"strings"

	"goqmc/mpi"
	"goqmc/pkg/internal/app/setup"
	"goqmc/pkg/internal/base/host"
	"goqmc/pkg/internal/base/text"
	"goqmc/pkg/internal/parallel/team"
	"goqmc/pkg/internal/qmc/stage"
)

// Job prints a job's plan, the memory that it needs and an estimate of its time.
func Job(w io.Writer, path string, overrides setup.Overrides) error {
	p, err := setup.Load(path, overrides)
	if err != nil {
		return err
	}
	threads := host.Threads(1)
	layout, room := setup.Layout{Ranks: 1, LocalRanks: 1, Threads: threads, Groups: 1}, host.FreeMemory(1, threads)
	solver := stage.Resources{Threads: threads, Memory: room.ForRank(1).Free}
	peaks := p.Peaks(solver)
	if err := setup.CheckMemory(peaks[:1], layout, room); err != nil { // check builds the tables itself
		return err
	}
	p, release, err := p.Prepare(context.Background(), &team.Team{Comm: mpi.Self(), Threads: threads})
	if err != nil {
		return err
	}
	defer release()
	lines := append(p.Describe(), describeMemory(setup.Largest(peaks, layout), layout))
	shortage := setup.CheckMemory(peaks, layout, room)
	if shortage != nil {
		lines = append(lines, fmt.Sprintf("warning: run would refuse the job on this machine: %v", shortage))
	}
	fits := room.ForRank(1).Free == 0 || 2*timingBytes(p) < room.ForRank(1).Free
	lines = append(lines, describeTime(p, solver, fits)...)
	_, err = fmt.Fprintf(w, "%s\n%s is valid\n", strings.Join(lines, "\n"), p.Path)
	return err
}

func describeMemory(m setup.Peak, l setup.Layout) string {
	return fmt.Sprintf("memory: %s per process, %s per thread, %s for the walkers over all ranks, "+
		"%s more on rank 0 and %s once per node; %s on %s",
		text.Bytes(m.Rank), text.Bytes(m.Thread), text.Bytes(m.Divided), text.Bytes(m.Root), text.Bytes(m.Inputs+m.Tables),
		text.Bytes(m.OnNode(l)), text.Count(l.Threads, "thread"))
}

// describeTime adds up the costs of the stages. It times the kernels if canTime is set.
func describeTime(p *setup.Problem, solver stage.Resources, canTime bool) (lines []string) {
	var solving float64
	var costs []stage.Cost // of the job's own stages
	for i, step := range p.Steps() {
		setting := p.Setting(step.Index, p.Trial)
		setting.Solver = solver
		cost := step.Cost(&setting)
		if step.Index < 0 {
			lines = append(lines, fmt.Sprintf("stage %d (%s) needs %s on rank 0 and about %s",
				i+1, step.Kind, text.Bytes(cost.SolverBytes+cost.Working.Rank), text.Seconds(cost.Seconds)))
		} else if p.Spec.System.Twists != nil && step.Index >= p.SharedStages() {
			cost = p.GridCost(step.Index)
		}
		solving += cost.Seconds
		if step.Index >= 0 {
			costs = append(costs, cost)
		}
	}
	if len(p.Spec.Stages) == 0 {
		return lines
	}
	if !canTime {
		return append(lines, "speed: not measured, because this machine lacks the memory")
	}
	seconds, last := timeStages(p, costs)
	return append(lines,
		fmt.Sprintf("speed: %.3g walker steps per second on one core, measured now", 1/(last.sweep+last.measurement)),
		fmt.Sprintf("time: about %s of one core, or %s in all on %s; "+
			"a target error is costed from a typical variance, to a factor of about 3",
			text.Seconds(seconds), text.Seconds(solving+seconds/float64(solver.Threads)), text.Count(solver.Threads, "thread")))
}
