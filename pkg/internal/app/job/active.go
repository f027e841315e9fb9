package job

import "goqmc/pkg/internal/base/key"

// Active holds the keys of "orbitals.active".
type Active struct {
	Electrons, Orbitals int
	Select              []int // from 1
	Valence, Polarised  bool
	Relax               *bool
	Selection, Loss     float64
	Extra               int // orbitals, beyond the valence ones
}

// Keys implements key.Section.
func (a *Active) Keys() []key.Key {
	readRelax := func(n *key.Node) (*bool, error) {
		relax := new(bool)
		return relax, key.Bool(relax).Parse(n)
	}
	return []key.Key{
		{Name: "electrons", Value: key.Int(&a.Electrons, 1, MaxElectrons), Help: "in the active space"},
		{Name: "orbitals", Value: key.Int(&a.Orbitals, 1, MaxElectrons), Rule: "as many as `select` has", Help: "in the active space"},
		{
			Name: "select", Value: key.Of(&a.Select, "a list of numbers from 1", readNumbers),
			Rule: "those around the highest occupied one", Help: "the active orbitals", Sparse: true,
		},
		{Name: "valence", Value: key.Bool(&a.Valence), Rule: "`false`", Help: "takes the atoms' valence orbitals", Sparse: true},
		{
			Name: "polarised", Aliases: []string{"polarized"}, Value: key.Bool(&a.Polarised), Rule: "`false`",
			Help: "adds a d shell for each p-block atom beyond neon", Sparse: true,
		},
		{Name: "extra", Value: key.Int(&a.Extra, 0, 40), Rule: "0", Help: "orbitals beside those, as for a Rydberg state", Sparse: true},
		{
			Name: "relax", Value: key.Of(&a.Relax, "true or false", readRelax), Rule: "the same as `valence`",
			Help: "optimises the orbitals too: CASSCF", Sparse: true,
		},
		{
			Name: "selection", Value: key.Positive(&a.Selection, 1e-9, 0.1), Rule: "0.0005 if the space is too large, otherwise none",
			Help: "the threshold of a selected CI, in hartree", Sparse: true,
		},
		{
			Name: "loss", Value: key.Energy(&a.Loss, 1e-8, 1).OrZero(key.None), Rule: "none; by the orbitals with `accuracy: high`",
			Help: "drops configurations until a state has lost this energy", Sparse: true,
		},
	}
}

// Relaxes reports whether the orbitals are optimised.
func (a *Active) Relaxes() bool {
	if a.Relax == nil {
		return a.Valence
	}
	return *a.Relax
}

// activeValue takes the keys of an active space, or the word valence.
func activeValue(field **Active) key.Value {
	v := key.OptionalNested(field)
	v.Accepts = "valence, or keys such as {electrons: 6, orbitals: 6}"
	v.Parse = func(n *key.Node) error {
		switch {
		case n.Word() == "valence":
			*field = &Active{Valence: true}
		case !n.IsScalar() || !n.IsNone():
			return n.Wrong(v.Accepts)
		}
		return nil
	}
	return v
}

func readNumbers(n *key.Node) (numbers []int, err error) {
	for _, item := range n.Fields() {
		number, err := item.Integer(1, 1e6)
		if err != nil {
			return nil, err
		}
		numbers = append(numbers, number)
	}
	return numbers, nil
}
