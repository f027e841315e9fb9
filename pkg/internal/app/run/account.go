package run

import (
	"encoding/binary"
	"time"

	"goqmc/pkg/internal/base/profile"
	"goqmc/pkg/internal/parallel/team"
	"goqmc/pkg/internal/qmc/result"
)

// account is the work and time of one stage, over all its attempts. Checkpoints store it by its field names.
type account struct {
	WalkerSteps int64
	Seconds     float64 // of those steps
	Iterations  int     // of a solver that is under way

	// These are core-seconds.
	Total, Busy, Busiest, Communicating, Saving float64
	Parts                                       map[string]float64 // of the batches that were timed
	WalkersSent                                 int64
}

// add counts a segment. One without walker steps is preparation, unless the stage never has any.
func (a *account) add(steps int64, elapsed time.Duration, cores int, stepless bool) {
	if steps > 0 || stepless {
		a.WalkerSteps += steps
		a.Seconds += elapsed.Seconds()
	}
	a.Total += elapsed.Seconds() * float64(cores)
}

func (a *account) addSave(elapsed time.Duration, cores int) {
	a.Saving += elapsed.Seconds() * float64(cores)
}

// collect moves every rank's usage into rank 0's account.
func (a *account) collect(t *team.Team) {
	type report struct {
		team.Usage
		Threads int64
	}
	data, _ := binary.Append(nil, binary.LittleEndian, report{t.Usage, int64(t.Threads)}) // of fixed size
	t.Usage = team.Usage{}
	if a.Parts == nil {
		a.Parts = map[string]float64{}
	}
	var busiest, cores float64
	for _, data := range t.Gather(data) {
		var r report
		_, _ = binary.Decode(data, binary.LittleEndian, &r) // as just written
		threads := float64(r.Threads)
		a.Busy += r.Busy.Seconds()
		a.Communicating += threads * r.Communicating.Seconds()
		a.WalkersSent += r.WalkersSent
		busiest = max(busiest, r.Busy.Seconds()/threads)
		cores += threads
		for part, spent := range r.Parts {
			a.Parts[profile.Names[part]] += spent.Seconds()
		}
	}
	a.Busiest += busiest * cores
}

// timing divides the time into shares; it is nil if no walkers have moved.
func (a *account) timing() *result.Timing {
	timed := 0.0
	for _, spent := range a.Parts {
		timed += spent
	}
	if timed == 0 {
		return nil
	}
	total := max(a.Total, a.Busy+a.Communicating+a.Saving)
	shares := map[string]float64{
		"communication": a.Communicating / total, "input_output": a.Saving / total,
		"waiting": max(0, 1-(a.Busy+a.Communicating+a.Saving)/total),
	}
	for name, spent := range a.Parts {
		shares[name] = spent / timed * a.Busy / total
	}
	return &result.Timing{CoreSeconds: a.Total, Shares: shares, Imbalance: max(0, a.Busiest/a.Busy-1), WalkersSent: a.WalkersSent}
}
