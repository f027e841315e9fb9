package job

import (
	"slices"
	"strings"

	"goqmc/pkg/internal/base/ability"
	"goqmc/pkg/internal/base/key"
	"goqmc/pkg/internal/meanfield/scf"
	"goqmc/pkg/internal/qmc/stage"
)

// occupationKeys are those of the section "orbitals" that say how a molecule's orbitals are occupied.
func (o *Orbitals) occupationKeys() []key.Key {
	keys := []key.Key{
		{
			Name: "determinants", Value: key.Path(&o.Determinants, "a file of determinants"), Rule: "the orbital file's own",
			Help: "on each line: coefficient, up orbitals | down orbitals", Needs: needsBasis, Identity: key.ByContent,
		},
		{
			Name: "occupation", Value: key.Of(&o.Occupation, occupationWords, readOccupation), Rule: "the lowest orbitals",
			Help: "up orbitals | down orbitals, or a promotion such as 6 -> 7", Needs: needsBasis,
		},
		{
			Name: "numbering", Value: key.Words(scf.Methods...).One(&o.Numbering), Rule: "`method` if given, otherwise Hartree-Fock",
			Help: "the method whose orbitals a list in occupation counts", Needs: needsBuiltIn, Identity: key.ByContent,
		},
		{Name: "frozen", Value: key.Bool(&o.Frozen), Rule: "`false`", Help: "does not relax the occupation", Needs: needsBuiltIn},
		{
			Name: "symmetry", Value: key.Of(&o.Symmetry, symmetryWords, readSymmetry), Rule: "those of the lowest state",
			Help: "the up and down electrons of some symmetries", Needs: needsBuiltIn, Identity: key.ByContent,
		},
		{Name: "active", Value: activeValue(&o.Active), Help: "an active space, whose determinants are solved for", Needs: needsBasis},
		{
			Name: "states", Value: key.Int(&o.States, 1, stage.MaxStates), Rule: "as many as the determinants have",
			Help: "of one spin and symmetry", Needs: []ability.Ability{ability.SeveralStates},
		},
		{
			Name: "truncation", Value: key.Positive(&o.Truncation, 1e-20, 1).OrZero(key.None), Rule: "none",
			Help: "the least weight of a configuration", Needs: needsBasis,
		},
	}
	for i := range keys {
		keys[i].Sparse, keys[i].Compare = true, key.Never
	}
	return keys
}

// NumbersOrbitals reports whether the job refers to orbitals by their numbers.
func (o *Orbitals) NumbersOrbitals() bool {
	return o.Determinants != "" || o.Occupation != "" || o.Active != nil
}

const occupationWords = `the up orbitals, a bar and the down ones, such as "1 2 | 1 3", or a promotion such as "2 -> 3"`

// readOccupation takes "1 2 | 1 3", "2 -> 3" or {up: [1, 2], down: [1, 3]}.
func readOccupation(n *key.Node) (string, error) {
	if n.IsScalar() && n.Word() != "" {
		return n.Word(), nil
	}
	if !n.IsMap() {
		return "", n.Wrong(occupationWords)
	}
	var halves [2][]string
	for _, entry := range n.Children() {
		spin := slices.Index([]string{SpinUp, SpinDown}, entry.Name())
		if spin < 0 {
			return "", entry.Place.Errorf("unknown key %.40q under occupation; the keys here are up, down", entry.Key())
		}
		for _, item := range entry.Items() {
			if item.IsList() || item.IsMap() {
				return "", item.Wrong("a list of orbitals, such as [1, 2]")
			}
			halves[spin] = append(halves[spin], item.Word())
		}
	}
	return strings.TrimSpace(strings.Join(halves[0], " ") + " | " + strings.Join(halves[1], " ")), nil
}

const symmetryWords = "a map such as {delta: [2, 1]}"

// readSymmetry takes a pair for each representation, or one number, of which spin up gets the larger half.
func readSymmetry(n *key.Node) (map[string][2]int, error) {
	if !n.IsMap() || len(n.Children()) == 0 {
		return nil, n.Wrong(symmetryWords)
	}
	electrons := map[string][2]int{}
	for _, entry := range n.Children() {
		var numbers []int
		for _, item := range entry.Fields() {
			number, err := item.Integer(0, MaxElectrons)
			if err != nil {
				return nil, err
			}
			numbers = append(numbers, number)
		}
		if len(numbers) == 1 {
			numbers = []int{(numbers[0] + 1) / 2, numbers[0] / 2}
		}
		if len(numbers) != 2 {
			return nil, entry.Wrong("its up and down electrons, such as [2, 1]")
		}
		electrons[entry.Key()] = [2]int(numbers)
	}
	return electrons, nil
}
