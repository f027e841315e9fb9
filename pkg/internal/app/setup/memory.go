package setup

import (
	"cmp"
	"fmt"
	"slices"

	"goqmc/pkg/internal/app/job"
	"goqmc/pkg/internal/base/fault"
	"goqmc/pkg/internal/base/host"
	"goqmc/pkg/internal/qmc/stage"
)

// Peak is the memory that a job needs in one of its phases, in bytes.
type Peak struct {
	stage.Memory
	Inputs int64 // the orbital file's coefficients, once on each node
	Tables int64 // the splines, once on each node for each group of ranks

	phase, remedy string
	at            fault.Place
}

// Layout is how a job is spread over ranks, as one node sees it.
type Layout struct {
	Ranks, LocalRanks, Threads int
	Groups                     int // on the node, that each work on a run of their own; Ranks is then the size of one
}

const (
	// runtimeBytes is what the program takes before it has a job, with the libraries of MPI and HDF5.
	runtimeBytes = 35e6
	// withGarbage is the heap over what is in use. The collector lets it swing between 1 and 2.
	withGarbage = 1.4
)

// perRank is the memory of a rank other than the first.
func (m Peak) perRank(l Layout) int64 {
	return m.Rank + int64(l.Threads)*m.Thread + m.Divided/int64(l.Ranks)
}

// OnNode is the memory of all the ranks on the node.
func (m Peak) OnNode(l Layout) int64 {
	return m.Inputs + int64(l.Groups)*(m.Tables+m.Root) + int64(l.LocalRanks)*m.perRank(l)
}

// InProcess is the memory that rank 0 addresses.
func (m Peak) InProcess(l Layout) int64 { return m.Inputs + m.Tables + m.Root + m.perRank(l) }

// Peaks lists the phases of a run: the building of any tables, and then its steps.
func (p *Problem) Peaks(solver stage.Resources) []Peak {
	held := p.heldMemory()
	peaks := []Peak{held}
	if p.Crystal != nil {
		peaks[0].Root += p.Crystal.FitBytes
	}
	tables := stage.Memory{Rank: p.Trial.Size().Tables}
	for i, step := range p.Steps() {
		setting := p.Setting(step.Index, p.Trial)
		setting.Solver = solver
		cost, peak := step.Cost(&setting), held
		peak.phase = fmt.Sprintf("stage %d (%s)", i+1, step.Kind)
		if step.Index < 0 {
			peak.Root += cost.SolverBytes
			peak.Rank += cost.Working.Rank
			peak.at = p.Place("orbitals")
			peak.remedy = "use a smaller basis, a smaller active space or orbitals from another program"
		} else {
			peak.Memory = peak.Plus(cost.Working.Plus(cost.Kept).Plus(tables).Times(withGarbage))
			peak.at = p.Place(job.StagePath(step.Index))
			peak.remedy = "use fewer walkers, blocks or samples, more nodes, or method: sr for many parameters"
		}
		peaks = append(peaks, peak)
		held.Memory = held.Plus(cost.Kept.Times(withGarbage))
	}
	return peaks
}

// heldMemory is what a job holds from its start to its end.
func (p *Problem) heldMemory() Peak {
	held := Peak{
		Memory: stage.Memory{Rank: runtimeBytes + int64(len(p.WavefunctionData))},
		phase:  "the table of orbitals",
		at:     p.Place("orbitals.spacing"),
		remedy: "use a wider orbitals.spacing or a smaller primitive cell",
	}
	held.Inputs = p.coefficientBytes()
	if e := p.Expansion; e != nil { // Ψ counts its own copies
		const word, listWords = 8, 3
		held.Rank += int64(withGarbage * word * float64(len(e.Determinants)*(2*listWords+p.System.Electrons()+len(e.States))))
	}
	if c := p.Crystal; c != nil && p.Spec.Orbitals.Spacing > 0 {
		held.Tables = c.Bytes
		held.Rank += c.GeminalBytes
	} else if c != nil {
		held.Rank += c.Bytes + c.GeminalBytes
	}
	return held
}

// Largest returns the phase that needs the most on a node.
func Largest(peaks []Peak, l Layout) Peak {
	return slices.MaxFunc(peaks, func(a, b Peak) int { return cmp.Compare(a.OnNode(l), b.OnNode(l)) })
}

// CheckMemory refuses the first phase that cannot fit. The runtime and the inputs have been taken from the room already.
func CheckMemory(peaks []Peak, l Layout, room host.MemoryRoom) error {
	for _, peak := range peaks {
		peak.Inputs, peak.Rank = 0, peak.Rank-runtimeBytes
		if err := cmp.Or(
			room.Process.Check(peak.at, peak.phase, peak.InProcess(l), peak.remedy),
			room.Node.Check(peak.at, peak.phase, peak.OnNode(l), peak.remedy),
		); err != nil {
			return err
		}
	}
	return nil
}
