package job

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"goqmc/pkg/internal/base/key"
	"goqmc/pkg/internal/base/text"
	"goqmc/pkg/internal/format"
	"goqmc/pkg/internal/meanfield/scf"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/library"
)

// Orbitals holds the keys of the section "orbitals". Those of the built-in solver are zero when File is set.
type Orbitals struct {
	File            string
	Basis           map[string]string // a table's name or a file, for each element's symbol
	Method          string
	Spin, Integrals string
	Memory          int64
	CuspCorrection  bool
	Slater          []string

	Determinants string
	Occupation   string
	Numbering    string
	Frozen       bool
	Symmetry     map[string][2]int // the up and down electrons, by representation
	Active       *Active
	States       int // 0: as many as there are
	Truncation   float64

	Spacing     float64
	Precision   string
	Remove, Add *Electron
}

// The values of the keys "spin" and "integrals".
const (
	Restricted, Unrestricted = "restricted", "unrestricted"
	Exact, Fitted            = "exact", "fitted"
)

// Keys implements key.Section.
func (o *Orbitals) Keys() []key.Key {
	return slices.Concat(o.sourceKeys(), o.occupationKeys(), o.bandKeys())
}

func (o *Orbitals) sourceKeys() []key.Key {
	return []key.Key{
		{
			Name: "file", Value: key.Path(&o.File, "a Molden, TREXIO or PySCF file, or a Quantum ESPRESSO .save folder"),
			Rule: "built-in orbitals", Help: "the orbitals of another program, with their atoms",
			Sparse: true, Needs: needsAtoms, Identity: key.ByContent, Compare: key.Never,
		},
		{
			Name: "basis", Value: tableNames(&o.Basis, library.BasisNames(), "a built-in name"), Rule: "the triple-zeta set of `ecp`",
			Help: "must suit ecp; a name, a file, or a map by element", Sparse: true, Needs: needsBuiltIn, Identity: key.ByContent,
			ByElement: true, Alike: func(a, b any) bool { return a == nil || b == nil || withoutDiffuse(a) == withoutDiffuse(b) },
		},
		{
			Name: "method", Value: key.Words(scf.Methods...).One(&o.Method),
			Rule: "`lda`; `pbe0` with an open d or f shell; Hartree-Fock for open-shell atoms, expansions and Slater functions",
			Help: "the mean field: " + text.Either(scf.Methods), Sparse: true, Needs: needsBuiltIn,
			Compare: key.InSolver, Alike: SameMeanField,
		},
		{
			Name: "spin", Value: key.Words(Restricted, Unrestricted).One(&o.Spin), Rule: "restricted for a singlet and its excitations",
			Help: "whether a functional's spins share their orbitals", Sparse: true, Needs: needsBuiltIn,
			Identity: key.ByContent, Compare: key.Never,
		},
		{
			Name: "integrals", Value: key.Words(Exact, Fitted).One(&o.Integrals), Rule: "exact up to 150 basis functions",
			Help: "of the electron repulsion", Sparse: true, Needs: needsBuiltIn, Identity: key.ByContent, Compare: key.InSolver,
			Alike: func(a, b any) bool { return (a == Fitted) == (b == Fitted) },
		},
		{
			Name: "memory", Value: key.Bytes(&o.Memory), Default: "6GB", Help: "of a node, for integrals; beyond it they are recomputed",
			Sparse: true, Needs: needsBuiltIn, Identity: key.Ignored, Compare: key.Never,
		},
		{
			Name: "cusp_correction", Value: key.Bool(&o.CuspCorrection), Default: "true", Help: "gives Ψ the cusps of bare nuclei",
			Compare: key.InSampling,
		},
		{
			Name: "slater", Value: key.Of(&o.Slater, slaterWords, readSlater), Help: "Slater functions, instead of basis",
			Sparse: true, Needs: needsBuiltIn, Identity: key.ByContent, Alike: func(a, b any) bool { return (a == nil) == (b == nil) },
		},
	}
}

// withoutDiffuse names a basis set without the functions that only an anion needs.
func withoutDiffuse(name any) string {
	return strings.Replace(filepath.Base(fmt.Sprint(name)), "aug-", "", 1)
}

// SameMeanField takes restricted Hartree-Fock for the closed shell's case of either open-shell method.
func SameMeanField(a, b any) bool {
	isHartreeFock := func(method any) bool { return strings.HasSuffix(fmt.Sprint(method), "hf") }
	return a == b || isHartreeFock(a) && isHartreeFock(b) && (a == "rhf" || b == "rhf")
}

const slaterWords = `a list of shells, such as ["He 1s 1.6875"]`

func readSlater(n *key.Node) (lines []string, err error) {
	const most = 200
	if len(n.Items()) > most {
		return nil, n.Place.Errorf("slater has more than %d shells, the limit; use fewer", most)
	}
	for _, item := range n.Items() {
		line := strings.Join(strings.Fields(item.Text), " ")
		if _, ok := ParseSlater(line); !ok {
			return nil, item.Wrong(`an element, a shell and an exponent from 0.01 to 1000 per bohr, such as "He 1s 1.6875"`)
		}
		lines = append(lines, line)
	}
	if lines == nil {
		return nil, n.Wrong(slaterWords)
	}
	return lines, nil
}

// SlaterShell is one line of the key "slater".
type SlaterShell struct {
	Element, L, Power int // Power is that of r, beyond L
	Exponent          float64
}

var slaterLine = regexp.MustCompile(`^(\w+) ([1-9])([spdfg]) (\S+)$`)

// ParseSlater reads such a line.
func ParseSlater(line string) (s SlaterShell, ok bool) {
	parts := slaterLine.FindStringSubmatch(strings.ToLower(line))
	if parts == nil {
		return s, false
	}
	s.Element, _ = system.Number(parts[1])
	s.L = strings.Index("spdfg", parts[3])
	s.Power = int(parts[2][0]-'1') - s.L
	s.Exponent, _ = text.Float(parts[4]) // 0 if it is no number
	return s, s.Element > 0 && s.Power >= 0 && s.Power <= format.MaxSlaterPower && s.Exponent >= 0.01 && s.Exponent <= 1000
}
