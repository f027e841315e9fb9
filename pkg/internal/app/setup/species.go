package setup

import (
	"cmp"
	"hash/fnv"

	"goqmc/pkg/internal/app/job"
	"goqmc/pkg/internal/base/fault"
	"goqmc/pkg/internal/base/key"
	"goqmc/pkg/internal/format/xyz"
	"goqmc/pkg/internal/numeric/rng"
	"goqmc/pkg/internal/qmc/dmc"
	"goqmc/pkg/internal/qmc/projection"
	"goqmc/pkg/internal/system"
)

// Species turns a template job into one species of a set. What the template gives takes precedence over its defaults.
type Species struct {
	Name  string // which also gives it a seed of its own
	Atoms []system.Atom
	Place fault.Place // where it was written
	State xyz.State

	Occupation string
	Symmetry   map[string][2]int
	IsRydberg  bool // the occupation has an electron outside the valence orbitals

	// These are defaults.
	Method   string  // of the orbitals
	Diffuse  bool    // the basis
	Weak     bool    // DMC's localisation does not depend on the Jastrow factor
	Timestep float64 // DMC's only one; 0 for the usual extrapolation
	Damping  float64 // DMC's constant at that time step
	Jastrow  []byte  // a wavefunction.json to start from
}

// ownKeys belong to a species, and not to the template.
var ownKeys = []string{"system.geometry", "system.atoms", "system.units", "system.charge", "system.multiplicity"}

// becomeSpecies replaces the template's molecule, if it has one, by the species.
func (r *resolver) becomeSpecies() error {
	species := r.over.Species
	if species == nil {
		return nil
	}
	for _, path := range []string{
		"system.electron_gas", "system.model", "orbitals.file", "orbitals.determinants", "orbitals.occupation", "orbitals.symmetry",
	} {
		if r.Given(path) {
			return r.Place(path).Errorf("%s describes one system, so the template of a set cannot have it; remove it", path)
		}
	}
	for _, path := range ownKeys {
		delete(r.Lines, path)
	}
	name := fnv.New64a()
	_, _ = name.Write([]byte(species.Name)) // a hash never fails
	r.Complete(&r.Spec, "", job.BuiltIn.Offer())
	r.Name, r.Spec.Seed = species.Name, rng.Child(r.Spec.Seed, name.Sum64(), 0)>>16
	r.typed.System.Charge, r.typed.System.Multiplicity, r.Spec.System.Charge, r.Spec.System.Multiplicity = 0, 0, 0, 0
	o := &r.Spec.Orbitals
	o.Occupation, o.Symmetry, o.Method = species.Occupation, species.Symmetry, cmp.Or(o.Method, species.Method)
	if species.Jastrow != nil && !r.Given("wavefunction.file") {
		r.WavefunctionData = species.Jastrow
		r.chose("the Jastrow factor starts from those of the monomers")
	}
	return nil
}

// matchProjections gives the DMC stages of a weakly bound species their defaults.
func (r *resolver) matchProjections() {
	species := r.over.Species
	for i, s := range r.Spec.Stages {
		m, isDMC := s.Method.(*dmc.Method)
		if !isDMC || species == nil || !species.Weak {
			continue
		}
		given := func(name string) bool { return r.Given(key.Join(job.StagePath(i), name)) }
		if !given("nonlocal") {
			m.Nonlocal = dmc.IndependentOfJastrow
			r.chose("dmc: nonlocal is %s, for weak binding", m.Nonlocal)
		}
		if species.Timestep > 0 && !given("timesteps") && !given("extrapolation") {
			m.Timesteps = []float64{species.Timestep}
			r.chose("dmc: the time step %g, as for all species of the set", species.Timestep)
		}
		if len(m.Timesteps) == 1 && !given("damping") && !given("propagator") && m.Release == 0 {
			m.Damping = species.Damping
			r.chose("dmc: the damping %g, as for all species of the set", m.Damping)
		}
	}
}

// ShortTimestep is the last of the time steps with which the last stage starts, or 0 unless that is adaptive DMC.
func (p *Problem) ShortTimestep() float64 {
	if n := len(p.Spec.Stages); n > 0 {
		if m, isDMC := p.Spec.Stages[n-1].Method.(*dmc.Method); isDMC && m.Extrapolation == projection.Adaptive {
			return m.Timesteps[len(m.Timesteps)-1]
		}
	}
	return 0
}
