package xyz

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"goqmc/pkg/internal/base/text"
	"goqmc/pkg/internal/format/atoms"
	"goqmc/pkg/internal/system"
)

// ParseAtom reads a line such as "O 0 0 0.117": an element, x, y, z, and any further columns, which
// are ignored. The element is a symbol, a label such as C1, or an atomic number; X or X-He is a ghost.
// unit is the coordinates' unit in bohr. The error gives cause and remedy; the caller adds the place.
func ParseAtom(line string, unit float64) (system.Atom, error) {
	if err := text.CheckDecoded(text.Uncomment(line)); err != nil {
		return system.Atom{}, err
	}
	fields := atomFields(line)
	if len(fields) < 4 {
		return system.Atom{}, fmt.Errorf(`%s is not an element and three coordinates; write, for example, "O 0.0 0.0 0.117"`,
			text.Quote(line))
	}
	number, ok := atoms.Element(fields[0])
	ghostOf := atoms.GhostOf(fields[0])
	if ghostOf > 0 {
		number = 0
	} else if !ok {
		return system.Atom{}, fmt.Errorf("%s is not an element; write a symbol such as O, or an atomic number", text.Quote(fields[0]))
	}
	if len(fields) > 4 && isNumber(fields[4]) && isNuclearCharge(fields[1], number) {
		return system.Atom{}, fmt.Errorf("the %s after %s could be its nuclear charge or its x; keep only the element and x, y, z",
			fields[1], fields[0])
	}
	position, err := atoms.ParsePosition(fields[1:4], unit)
	return system.Atom{Number: number, GhostOf: ghostOf, Position: position}, err
}

func isNumber(field string) bool {
	_, err := text.Float(field)
	return err == nil
}

// isNuclearCharge reports whether a field looks like the column of nuclear charges in GAMESS input: 8 or 8.0.
func isNuclearCharge(field string, number int) bool {
	n, err := text.Int(field)
	return err == nil && n == number && n > 0 && !strings.HasSuffix(field, "000")
}

// atomFields splits at spaces and semicolons, and at commas unless they may be decimal commas.
func atomFields(line string) []string {
	fields := strings.FieldsFunc(text.Uncomment(line), func(r rune) bool { return unicode.IsSpace(r) || r == ';' })
	if len(fields) > 0 && (len(fields) == 1 || strings.Contains(fields[0], ",") || slices.Contains(fields, ",")) {
		fields = strings.FieldsFunc(strings.Join(fields, ","), func(r rune) bool { return r == ',' })
	}
	for i := range fields {
		fields[i] = strings.Trim(strings.TrimSuffix(fields[i], ","), `"`)
	}
	return fields
}
