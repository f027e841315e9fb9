// Package xyz reads the geometries of molecules, with the charge and spin that their comments state.
package xyz

import (
	"regexp"
	"strings"

	"goqmc/pkg/internal/base/fault"
	"goqmc/pkg/internal/base/text"
	"goqmc/pkg/internal/format/atoms"
	"goqmc/pkg/internal/system"
)

// MaxSize is the size in bytes of the largest file that is read.
const MaxSize = 4 << 20

// Geometry is one molecule, in bohr.
type Geometry struct {
	Atoms  []system.Atom
	Places []fault.Place // of each atom
	State  State

	comments []text.Line
}

// Add appends the atom of a line that ParseAtom reads.
func (g *Geometry) Add(at fault.Place, line string, unit float64) error {
	atom, err := ParseAtom(line, unit)
	if err != nil {
		return at.Errorf("%v", err)
	}
	g.Atoms = append(g.Atoms, atom)
	g.Places = append(g.Places, at)
	g.State.readLabel(at, atomFields(line)[0])
	return nil
}

// Read reads one molecule from a file in ångström. The count and the comment line may be missing.
func Read(path string) (*Geometry, error) {
	data, err := text.Read(path, MaxSize)
	if err != nil {
		return nil, err
	}
	return parse(path, splitLines(path, data))
}

func splitLines(path string, data []byte) (lines []text.Line) {
	for at, s := range text.Lines(path, data) {
		lines = append(lines, text.Line{At: at, Text: s})
	}
	return lines
}

func parse(path string, all []text.Line) (*Geometry, error) {
	var lines []text.Line
	for _, l := range all {
		if strings.Trim(l.Text, ",; ") != "" {
			lines = append(lines, l)
		}
	}
	h, lines, err := cutHeader(lines)
	if err != nil {
		return nil, err
	}
	g := &Geometry{comments: h.comments}
	for _, comment := range h.comments {
		if err := checkComment(comment); err != nil {
			return nil, err
		}
		g.State.readComment(comment)
	}
	var rows [][]string
	for _, l := range lines {
		if text.Uncomment(l.Text) == "" {
			continue
		}
		if err := g.addLine(l, h.count); err != nil {
			return nil, err
		}
		rows = append(rows, atomFields(l.Text))
	}
	if h.count > 0 && h.count != len(g.Atoms) {
		return nil, h.at.Errorf("the file announces %d atoms but lists %d; correct the count, or copy the file again if it is truncated",
			h.count, len(g.Atoms))
	}
	if len(g.Atoms) == 0 {
		return nil, fault.Place{File: path}.Errorf(
			`the file has no atoms; give their number, a comment line, then lines such as "O 0.0 0.0 0.117"`)
	}
	for _, comment := range h.comments {
		g.State.readColumns(comment, rows)
	}
	return g, atoms.CheckSeparate(g.Atoms, g.Places)
}

// addLine adds the atom of a line below the header. count is the number announced, or 0.
func (g *Geometry) addLine(l text.Line, count int) error {
	_, isCount := atomCount(l.Text)
	switch {
	case isCount && len(g.Atoms) == 0:
		return l.At.Errorf("a lone number stands where an atom should; " +
			"put the count on the first line, then one comment line, then the atoms")
	case isCount:
		return l.At.Errorf("a second geometry starts here; keep only the frame that you want")
	case len(g.Atoms) == atoms.Max:
		return atoms.TooMany(l.At)
	}
	err := g.Add(l.At, l.Text, system.Angstrom)
	if err != nil && count > 0 && len(g.Atoms) == count {
		return l.At.Errorf("%s follows the last of the %d atoms; remove it, or start it with #", text.Quote(l.Text), count)
	}
	return err
}

// A header is all that precedes the first atom.
type header struct {
	at       fault.Place // of the count
	count    int         // 0 if the file gives none
	comments []text.Line // the comment line, and those that start with #
}

// cutHeader takes the count and the comments, where they are present, off lines that are not blank.
func cutHeader(lines []text.Line) (h header, rest []text.Line, err error) {
	lines = h.cutRemarks(lines)
	if len(lines) == 0 {
		return h, nil, nil
	}
	count, ok := atomCount(lines[0].Text)
	if !ok {
		if isTitle(lines[0].Text) {
			h.comments = append(h.comments, lines[0])
			lines = h.cutRemarks(lines[1:])
		}
		return h, lines, nil
	}
	h.at = lines[0].At
	if count < 1 || count > atoms.Max {
		return h, nil, h.at.Errorf("the file announces %g atoms; give a number from 1 to %d", count, atoms.Max)
	}
	h.count = int(count)
	lines = lines[1:]
	if len(lines) == 0 {
		return h, nil, nil
	}
	// The line below the count is the comment, unless it is an atom. A comment may look like one,
	// but it cannot be told from a wrong count, which is then reported.
	_, notAtom := ParseAtom(lines[0].Text, 1)
	commentIsBlank := lines[0].At.Line > h.at.Line+1 && len(lines) <= h.count
	if notAtom != nil && !commentIsBlank {
		h.comments = append(h.comments, lines[0])
		lines = lines[1:]
	}
	rest = h.cutRemarks(lines)
	return h, rest, nil
}

// cutRemarks moves the leading lines that start with # to the comments.
func (h *header) cutRemarks(lines []text.Line) []text.Line {
	for len(lines) > 0 && text.Uncomment(lines[0].Text) == "" {
		h.comments = append(h.comments, lines[0])
		lines = lines[1:]
	}
	return lines
}

// isTitle reports whether a line cannot be an atom, even a damaged one: no number follows its first word,
// or it is a charge and a multiplicity.
func isTitle(s string) bool {
	fields := atomFields(s)
	if len(fields) == 0 {
		return true
	}
	if _, isElement := atoms.Element(fields[0]); !isElement && (len(fields) < 2 || !startsNumber.MatchString(fields[1])) {
		return true
	}
	return len(fields) == 2 && barePair.MatchString(s) || statement.MatchString(s)
}

func atomCount(s string) (count float64, ok bool) {
	fields := atomFields(s)
	if len(fields) == 0 || len(fields) > 3 {
		return 0, false
	}
	if len(fields) > 1 && isNumber(fields[1]) { // "3 atoms" is a count, and "8 0.0 0.0" is a damaged atom
		return 0, false
	}
	count, err := text.Float(fields[0])
	return count, err == nil && !strings.Contains(strings.TrimRight(fields[0], ".0"), ".")
}

var (
	startsNumber   = regexp.MustCompile(`^[-+.\d]`)
	latticeKey     = regexp.MustCompile(`(?i)\blattice\s*=`)
	openBoundaries = regexp.MustCompile(`(?i)\bpbc\s*=\s*["'\[]?(f(alse)?[ ,]*){3}`)
	propertiesKey  = regexp.MustCompile(`(?i)\bproperties\s*=\s*"?([^\s"]*)`)
	usualColumns   = regexp.MustCompile(`(?i)^\w+:[SI]:1:pos(itions)?:R:3`)
	saysBohr       = regexp.MustCompile(`(?i)(^[#! ]*|\bin |\bunits?\s*[=: ]\s*"?|[(\[])bohrs?\b`)
	saysAngstrom   = regexp.MustCompile(`(?i)ngstr|Å|[\d (\[]\x{FFFD}(\W|$)`) // the last is Å in Latin-1
)

// checkComment refuses a comment which says that the lines below are not a molecule in ångström.
func checkComment(comment text.Line) error {
	if latticeKey.MatchString(comment.Text) && !openBoundaries.MatchString(comment.Text) {
		return comment.At.Errorf("Lattice= makes this a periodic system, which is not supported; " +
			"remove it to treat the atoms as a molecule")
	}
	if m := propertiesKey.FindStringSubmatch(comment.Text); m != nil && !usualColumns.MatchString(m[1]) {
		return comment.At.Errorf("the columns %s do not start with the element and the position; save them as species:S:1:pos:R:3",
			text.Quote(m[1]))
	}
	if saysBohr.MatchString(comment.Text) && !saysAngstrom.MatchString(comment.Text) {
		return comment.At.Errorf("the comment says bohr, but an xyz file is in angstrom; " +
			`convert the file or reword the comment, or list the atoms in a job file with "units: bohr"`)
	}
	return nil
}
