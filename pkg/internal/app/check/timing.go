package check

import (
	"time"

	"goqmc/pkg/internal/app/setup"
	"goqmc/pkg/internal/numeric/lane"
	"goqmc/pkg/internal/numeric/rng"
	"goqmc/pkg/internal/parallel/walker"
	"goqmc/pkg/internal/qmc/sampler"
	"goqmc/pkg/internal/qmc/stage"
)

// timingBytes is the memory that timeKernels needs.
func timingBytes(p *setup.Problem) int64 {
	setting := p.Setting(0, p.Trial)
	return p.Trial.Size().Tables + setting.BatchBytes()
}

// The times for which the kernels run.
const carefulTiming, briefTiming = 300 * time.Millisecond, 10 * time.Millisecond

// pace is the seconds that a sweep and a measurement take for one walker.
type pace struct{ sweep, measurement float64 }

// timeStages returns the core-seconds of the job's own stages, given their costs, and the pace of the last.
// It times each kind of stage that has its own model, and the others together.
func timeStages(p *setup.Problem, costs []stage.Cost, duration time.Duration) (seconds float64, last pace) {
	const mostDeterminants = 20_000
	f, share := p.StandIn(mostDeterminants)
	setting, paces := p.Setting(0, f), map[string]pace{}
	for i, s := range p.Spec.Stages {
		kind, model := "", setting.Model(0)
		if own, ok := s.Method.(stage.Remodeller); ok {
			kind, model = s.Kind, own.Remodel(model)
		}
		if _, timed := paces[kind]; !timed {
			paces[kind] = timeKernels(model, share, duration)
		}
		last = paces[kind]
		seconds += costs[i].Sweeps*last.sweep + costs[i].Measurements*last.measurement
	}
	return seconds, last
}

// timeKernels measures the pace of a model that does some share of the real one's work.
func timeKernels(model sampler.Model, share float64, duration time.Duration) pace {
	length, _ := model.System().Scales()
	b, starter, rule := model.NewBatch(), model.NewStarter(), sampler.Variational(0.2*length*length)
	walkers := make(walker.Population, lane.Width)
	for i := range walkers {
		walkers[i] = starter.Walker(rng.Key{}, uint64(i))
	}
	b.Load(walkers, rng.Key{}, 0)
	b.Store(walkers)
	var sweeping, measuring time.Duration
	steps := 0.0
	for ; sweeping+measuring < duration; steps += lane.Width {
		start := time.Now()
		b.Sweep(rule)
		middle := time.Now()
		b.Hamiltonian.Measure(b.Energy, &b.Streams)
		sweeping += middle.Sub(start)
		measuring += time.Since(middle)
	}
	return pace{sweeping.Seconds() / steps / share, measuring.Seconds() / steps / share}
}
