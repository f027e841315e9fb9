package text

import (
	"cmp"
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

var unitAtEnd = regexp.MustCompile(`[A-Za-z/]*$`)

// EnergyUnit returns the usual spelling of a unit in any letter case, and how many of it make a hartree. Both are zero for any other word.
func EnergyUnit(typed string) (name string, perHartree float64) {
	units := map[string]float64{"Ha": 1, "mHa": 1e3, "eV": EV, "meV": 1e3 * EV, "kcal/mol": KcalPerMol, "kJ/mol": KJPerMol}
	if strings.EqualFold(typed, "hartree") {
		typed = "Ha"
	}
	for name, perHartree := range units {
		if strings.EqualFold(typed, name) {
			return name, perHartree
		}
	}
	return "", 0
}

// CutUnit divides "0.5 kcal/mol" into its number and its unit, which may be empty.
func CutUnit(s string) (number, unit string) {
	s = strings.TrimSpace(s)
	unit = unitAtEnd.FindString(s)
	return strings.TrimSpace(strings.TrimSuffix(s, unit)), unit
}

// Energy reads a number with a unit in any letter case, such as 0.5kcal/mol, and returns it in hartree. A bare number is in hartree.
func Energy(s string) (float64, error) {
	number, unit := CutUnit(s)
	_, perHartree := EnergyUnit(cmp.Or(unit, "Ha"))
	x, err := Float(number)
	if err != nil || perHartree == 0 || math.IsNaN(x) || math.IsInf(x, 0) {
		return 0, errors.New("write a number of hartree, such as 0.001, or one with " + EnergyUnits)
	}
	return x / perHartree, nil
}
