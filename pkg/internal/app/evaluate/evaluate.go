// Package evaluate gives a job's starting Ψ and its local energy at chosen configurations.
package evaluate

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"goqmc/mpi"
	"goqmc/pkg/internal/app/setup"
	"goqmc/pkg/internal/base/ability"
	"goqmc/pkg/internal/base/host"
	"goqmc/pkg/internal/hamiltonian"
	"goqmc/pkg/internal/numeric/lane"
	"goqmc/pkg/internal/numeric/rng"
	"goqmc/pkg/internal/parallel/team"
	"goqmc/pkg/internal/parallel/walker"
	"goqmc/pkg/internal/qmc/sampler"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/wavefunction"
)

// Evaluation is Ψ and the local energy at one configuration.
type Evaluation struct {
	Positions        []system.Vec `json:"positions_bohr"`
	LogAbsPsi        float64      `json:"log_abs_psi"`
	Sign             float64      `json:"sign"`
	Phase            *float64     `json:"phase,omitempty"` // the argument of Ψ, in a periodic system
	Gradient         []system.Vec `json:"grad_log_psi"`
	Kinetic          float64      `json:"kinetic"`
	ElectronElectron float64      `json:"electron_electron"`
	ElectronNucleus  float64      `json:"electron_nucleus_local"`
	Nonlocal         float64      `json:"ecp_nonlocal"`
	IonIon           *float64     `json:"ion_ion,omitempty"` // in a periodic system
	// Terms are the Hamiltonian's further ones, by name.
	Terms       map[string]float64 `json:"terms,omitempty"`
	LocalEnergy float64            `json:"local_energy"`
}

// AllTerms returns the standard parts of the local energy and the further terms, by name.
func (e *Evaluation) AllTerms() map[string]float64 {
	names := hamiltonian.StandardNames
	terms := map[string]float64{
		names[hamiltonian.Kinetic]: e.Kinetic, names[hamiltonian.ElectronElectron]: e.ElectronElectron,
		names[hamiltonian.ElectronNucleus]: e.ElectronNucleus, names[hamiltonian.Nonlocal]: e.Nonlocal,
	}
	maps.Copy(terms, e.Terms)
	return terms
}

// Psi is a work space for one job's function.
type Psi struct {
	model   sampler.Model
	batch   *sampler.Batch
	release func()

	hasPhase bool // the output has the fields of a periodic system
}

// New builds a problem's tables and solves for its orbitals. The result has to be closed.
func New(ctx context.Context, p *setup.Problem) (*Psi, error) {
	t := &team.Team{Comm: mpi.Self(), Threads: host.Threads(1)}
	solver, err := p.AloneResources(t)
	if err == nil {
		p, err = p.Decided(ctx, t, solver)
	}
	if err != nil {
		return nil, err
	}
	p, release, err := p.Prepare(ctx, t)
	if err != nil {
		return nil, err
	}
	f, err := p.Solve(ctx, t, solver)
	if err != nil {
		release()
		return nil, err
	}
	h := *p.Hamiltonian
	h.Nonlocal.Rule, h.Nonlocal.Threshold = hamiltonian.DenseRule(), 1e-11
	model := sampler.Model{Hamiltonian: &h, Psi: f.State(0)}
	return &Psi{model, model.NewBatch(), release, p.Offer.Has(ability.Cell)}, nil
}

// Close frees the tables.
func (p *Psi) Close() { p.release() }

// System is the job's.
func (p *Psi) System() *system.System { return p.model.System() }

// farthest is the largest distance from the origin at which a position still has digits within a cell, in bohr.
const farthest = 1e12

// Check refuses configurations with the wrong number of particles or with positions that are not finite.
// Each lists the up electrons, the down ones, and then any nuclei that move.
func Check(sys *system.System, configurations [][]system.Vec) error {
	particles := "electrons; list each, up spins first"
	if sys.NucleiMove() {
		particles = "particles; list the up electrons, the down ones, and then the nuclei that move"
	}
	for i, positions := range configurations {
		if len(positions) != sys.Particles() {
			return fmt.Errorf("configuration %d has %d positions_bohr and the job has %d %s",
				i+1, len(positions), sys.Particles(), particles)
		}
		if slices.ContainsFunc(positions, func(r system.Vec) bool { return !(r.Norm() <= farthest) }) {
			return fmt.Errorf("a position of configuration %d is not finite, or beyond %g bohr; correct it", i+1, farthest)
		}
	}
	return nil
}

// At evaluates some configurations.
func (p *Psi) At(configurations [][]system.Vec) ([]Evaluation, error) {
	if err := Check(p.System(), configurations); err != nil {
		return nil, err
	}
	all := []Evaluation{}
	for some := range slices.Chunk(configurations, lane.Width) {
		var walkers walker.Population
		for _, positions := range some {
			walkers = append(walkers, walker.Walker{R: p.System().Coordinates(positions)})
		}
		p.batch.Load(walkers, rng.Key{}, 0)
		p.batch.Hamiltonian.Measure(p.batch.Energy, &p.batch.Streams)
		for l, positions := range some {
			e := p.inLane(l)
			if math.IsNaN(e.LocalEnergy) || math.IsInf(e.LocalEnergy, 0) || e.LogAbsPsi < -1e200 {
				return nil, fmt.Errorf("the local energy of configuration %d is not finite: Ψ is zero there, or two particles coincide; "+
					"move or remove it", len(all)+1)
			}
			e.Positions = positions
			all = append(all, e)
		}
	}
	return all, nil
}

func (p *Psi) inLane(l int) Evaluation {
	b, h := p.batch, p.model.Hamiltonian
	at := func(v lane.V) float64 { return lane.Floats(&v)[l] }
	e := Evaluation{
		LogAbsPsi: at(b.LogPsi), Sign: at(b.Sign), Kinetic: at(b.Energy[hamiltonian.Kinetic]),
		ElectronElectron: at(b.Energy[hamiltonian.ElectronElectron]), ElectronNucleus: at(b.Energy[hamiltonian.ElectronNucleus]),
		Nonlocal: at(b.Energy[hamiltonian.Nonlocal]), LocalEnergy: at(b.Energy[hamiltonian.Total]), Terms: map[string]float64{},
	}
	for _, term := range h.Terms {
		e.Terms[term.Name] = at(b.Energy[h.Line(term.Name)])
	}
	for i := range b.Psi.R {
		e.Gradient = append(e.Gradient, b.Hamiltonian.Gradients[i].Lane(l))
	}
	e.Gradient = p.System().Coordinates(e.Gradient) // a gradient scales against the coordinates
	if p.hasPhase {
		cos, sin := b.Sign, lane.Zero
		if phased, ok := b.Psi.Factors[0].(wavefunction.Phased); ok {
			cos, sin = phased.Phase()
		}
		e.Phase, e.IonIon = new(math.Atan2(at(sin), at(cos))), new(h.Constant())
	}
	return e
}
