package result

import "slices"

// MeanField describes the determinant that the SCF has found, under the Hartree-Fock Hamiltonian even if a functional made it.
type MeanField struct {
	Energy       float64 `json:"energy"`        // <D|H|D>
	HighestLevel float64 `json:"highest_level"` // the highest occupied eigenvalue of the Fock operator
}

// Rival is another state of the same spin that the SCF has relaxed.
type Rival struct {
	State  string  `json:"state"`
	Energy float64 `json:"energy"` // above the state that was taken
}

// Projection is what a projection measures for the checks on its result.
type Projection struct {
	Equilibration float64 `json:"equilibration"`     // the imaginary time before the first block that counts
	Clipped       float64 `json:"clipped"`           // the largest share of limited local energies at any time step
	Damping       float64 `json:"damping,omitempty"` // the constant c of weights that are damped by the drift
	// Fragments are weighted separately. Each then has its own constant.
	Fragments []Fragment `json:"fragments,omitempty"`

	// The distance of the outermost electron from its nearest nucleus, in bohr. All are 0 in a periodic system.
	OutermostBefore   Value   `json:"outermost_before"` // on the walkers from VMC that the stage began with
	Outermost         float64 `json:"outermost"`
	OutermostVariance float64 `json:"outermost_variance"`
}

// Fragment is a part of a cluster.
type Fragment struct {
	Atoms     []int   `json:"atoms"` // from 1
	Electrons int     `json:"electrons"`
	Damping   float64 `json:"damping"`
}

// Reject adds a reason why the stage's energy must not be used.
func (s *Stage) Reject(reason string) {
	if !slices.Contains(s.DoNotUse, reason) {
		s.DoNotUse = append(s.DoNotUse, reason)
	}
}
