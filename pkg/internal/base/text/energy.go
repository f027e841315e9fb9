package text

import (
	"errors"
	"math"
	"regexp"
	"strings"
)

// One hartree in other units (CODATA 2018).
const (
	EV         = 27.211386245988
	KcalPerMol = 627.5094740631
	KJPerMol   = 2625.4996394799
	Wavenumber = 219474.6313632 // cm⁻¹
)

// EnergyUnits names those that Energy reads.
const EnergyUnits = "Ha, mHa, eV, meV, kcal/mol or kJ/mol"

var (
	perHartree = map[string]float64{"": 1, "ha": 1, "mha": 1e3, "ev": EV, "mev": 1e3 * EV, "kcal/mol": KcalPerMol, "kj/mol": KJPerMol}
	unitAtEnd  = regexp.MustCompile(`[a-z/]*$`)
)

// Energy reads a number with a unit in any letter case, such as 0.5kcal/mol, and returns it in hartree. A bare number is in hartree.
func Energy(s string) (float64, error) {
	s = strings.ToLower(strings.TrimSpace(s))
	unit := unitAtEnd.FindString(s)
	x, err := Float(strings.TrimSpace(strings.TrimSuffix(s, unit)))
	if err != nil || perHartree[unit] == 0 || math.IsNaN(x) || math.IsInf(x, 0) {
		return 0, errors.New("write a number of hartree, such as 0.001, or one with " + EnergyUnits)
	}
	return x / perHartree[unit], nil
}
