// Package atoms holds what the readers of all formats need for atoms: labels, coordinates and their limits.
package atoms

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"goqmc/pkg/internal/base/fault"
	"goqmc/pkg/internal/base/text"
	"goqmc/pkg/internal/numeric/lattice"
	"goqmc/pkg/internal/system"
)

const (
	// Max is the largest number of atoms in a file.
	Max = 10000
	// maxCoordinate, in bohr, keeps distances accurate to 1e-10.
	maxCoordinate = 1e6
	// sameSite is the distance, in bohr, below which two nuclei count as being on one spot.
	sameSite = 1e-3
)

// Element returns the atomic number of a symbol, of a label that starts with one, or of a number. A ghost has 0.
func Element(label string) (number int, ok bool) {
	if n, err := text.Int(label); err == nil {
		return n, n >= 0 && n <= system.MaxNumber
	}
	if end := strings.IndexFunc(label, func(r rune) bool { return !unicode.IsLetter(r) }); end >= 0 {
		if label[end] == ':' || strings.EqualFold(label[end:], "-Bq") { // ORCA's and Gaussian's marks of a ghost
			return 0, false
		}
		label = label[:end]
	}
	switch strings.ToLower(label) {
	case "d", "t":
		return 1, true
	case "bq", "gh", "xx", "ghost":
		return 0, true
	}
	return system.Number(label)
}

// ghostLabel has the marks of PySCF, Psi4, NWChem, ORCA and Gaussian, before or after an element.
var ghostLabel = regexp.MustCompile(`(?i)^(?:(?:x[-_:]|ghost[-_:]?|gh[-_:(]|bq|@)([a-z]{1,2})\d*\)?|([a-z]{1,2})\d*(?::|-bq))$`)

// GhostOf returns the element whose basis functions a label such as X-He asks for, or 0 if it is no such label.
func GhostOf(label string) int {
	parts := ghostLabel.FindStringSubmatch(label)
	if parts == nil {
		return 0
	}
	number, _ := system.Number(parts[1] + parts[2])
	return number
}

// ParsePosition reads three coordinates whose unit is given in bohr. Its error gives cause and remedy; the caller adds the place.
func ParsePosition(fields []string, unit float64) (system.Vec, error) {
	var position system.Vec
	for axis := range position {
		x, err := text.Float(fields[axis])
		if err != nil {
			return position, err
		}
		position[axis] = x * unit
		if math.Abs(position[axis]) > maxCoordinate {
			return position, fmt.Errorf("the coordinate %g is more than %g bohr from the origin; check the number and its unit",
				x, maxCoordinate)
		}
	}
	return position, nil
}

// CheckSeparate refuses two nuclei on one spot.
func CheckSeparate(atoms []system.Atom, places []fault.Place) error {
	for i, a := range atoms {
		for j, b := range atoms[:i] {
			d := a.Position.Sub(b.Position)
			if d.Dot(d) < sameSite*sameSite && a.Number > 0 && b.Number > 0 {
				return places[i].Errorf("atoms %d (%s) and %d (%s) are two nuclei on the same spot; remove or move one",
					j+1, system.Symbol(b.Number), i+1, system.Symbol(a.Number))
			}
		}
	}
	return nil
}

// TooMany is the error for the atom after the last that is allowed.
func TooMany(at fault.Place) error {
	return at.Errorf("the file has more than %d atoms, the limit; give a smaller system", Max)
}

// CheckCell refuses a cell of no crystal's size, and nuclei that meet across its boundary. at is the cell's place.
func CheckCell(at fault.Place, cell *lattice.Cell, atoms []system.Atom, places []fault.Place) error {
	tooLong := func(a system.Vec) bool { return a.Norm() > 1e3 }
	if cell.Radius() < 0.25 || slices.ContainsFunc(cell.Vectors[:], tooLong) {
		return at.Errorf("the cell has a vector shorter than 0.5 or longer than 1000 bohr; check its unit")
	}
	for i, a := range atoms {
		for j, b := range atoms[:i] {
			if a.Number > 0 && b.Number > 0 && cell.MinimumImage(a.Position.Sub(b.Position)).Norm() < sameSite {
				return places[i].Errorf("atoms %d and %d are on the same site of the lattice; remove one", j+1, i+1)
			}
		}
	}
	return nil
}

// CheckPosition refuses an atom, counted from 0, that is beyond the limit on coordinates.
func CheckPosition(at fault.Place, atom int, position system.Vec) error {
	if position.Norm() > maxCoordinate {
		return at.Errorf("atom %d is more than %g bohr from the origin; check the coordinates", atom+1, maxCoordinate)
	}
	return nil
}
