package pyscf

import (
	"encoding/json"
	"math"
	"slices"

	"goqmc/pkg/internal/base/fault"
	"goqmc/pkg/internal/format/atoms"
	"goqmc/pkg/internal/format/hdf5"
	"goqmc/pkg/internal/format/orbitalfile"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
	"goqmc/pkg/internal/system/library"
)

// maxMoleculeBytes limits the item "mol".
const maxMoleculeBytes = 32 << 20

// molecule is the part of that JSON text which holds the tables of libcint (Sun 2015). Their numbers point into Numbers.
type molecule struct {
	Labels    [][]json.RawMessage `json:"_atom"`   // a label, and coordinates
	Atoms     [][6]int            `json:"_atm"`    // charge, coordinates, ...
	Shells    [][8]int            `json:"_bas"`    // atom, l, primitives, contractions, κ, exponents, coefficients
	Channels  [][8]int            `json:"_ecpbas"` // atom, l or -1, terms, NWChem's power, is spin-orbit, exponents, coefficients
	Numbers   []float64           `json:"_env"`
	Cartesian bool                `json:"cart"`
	Lattice   any                 `json:"a"`
	Pseudo    map[string]any      `json:"_pseudo"`

	at fault.Place
}

func (m *molecule) damaged() error {
	return m.at.Errorf("the molecule in this checkpoint is damaged, or beyond goqmc's limits on a basis; %s", writeAgain)
}

// numbers is nil if they are out of range.
func (m *molecule) numbers(first, count int) []float64 {
	if first < 0 || count < 1 || first > len(m.Numbers) || count > len(m.Numbers)-first {
		return nil
	}
	return m.Numbers[first:][:count]
}

// readMolecule gives a file its atoms and its basis, and returns PySCF's functions in that basis.
func readMolecule(source *hdf5.File, file *orbitalfile.File) ([]orbitalfile.Component, error) {
	content, err := source.Text("/", "mol", maxMoleculeBytes)
	if err != nil {
		return nil, err
	}
	return parseMolecule([]byte(content), source.At, file)
}

func parseMolecule(content []byte, at fault.Place, file *orbitalfile.File) ([]orbitalfile.Component, error) {
	m := &molecule{at: at}
	switch err := json.Unmarshal(content, m); {
	case m.Lattice != nil:
		return nil, at.Errorf("the checkpoint is that of a periodic cell; export a crystal as TREXIO")
	case err != nil || len(m.Atoms) == 0 || len(m.Labels) != len(m.Atoms):
		return nil, m.damaged()
	case len(m.Atoms) > atoms.Max:
		return nil, atoms.TooMany(at)
	case len(m.Pseudo) > 0:
		return nil, at.Errorf("the molecule has GTH pseudopotentials, which are not semilocal; run PySCF with ecp, such as ccecp")
	}
	if err := m.readAtoms(file); err != nil {
		return nil, err
	}
	if err := m.readPotentials(file); err != nil {
		return nil, err
	}
	return m.readBasis(file)
}

func (m *molecule) readAtoms(file *orbitalfile.File) error {
	for i, row := range m.Atoms {
		var label string
		position := m.numbers(row[1], 3)
		if len(m.Labels[i]) == 0 || json.Unmarshal(m.Labels[i][0], &label) != nil || position == nil {
			return m.damaged()
		}
		if err := atoms.CheckPosition(m.at, i, system.Vec(position)); err != nil {
			return err
		}
		if err := file.AddAtom(m.at, label, row[0], system.Vec(position)); err != nil {
			return err
		}
	}
	return nil
}

func (m *molecule) readPotentials(file *orbitalfile.File) error {
	const maxPower = 10
	hasSpinOrbit := map[int]bool{}
	for _, row := range m.Channels {
		i, l := row[0], row[1]
		exponents, coefficients := m.numbers(row[5], row[2]), m.numbers(row[6], row[2])
		if i < 0 || i >= len(file.Atoms) || l < -1 || l > basis.MaxL || row[3] < 0 || row[3] > maxPower ||
			exponents == nil || coefficients == nil {
			return m.damaged()
		}
		atom := &file.Atoms[i]
		if row[4] != 0 {
			hasSpinOrbit[atom.Number] = true
			continue
		}
		if atom.ECP == nil {
			atom.ECP = &system.ECP{Core: file.Cores[i]}
		}
		channel := &atom.ECP.Local
		if l >= 0 {
			atom.ECP.Nonlocal = append(atom.ECP.Nonlocal, make([]system.Channel, max(l+1-len(atom.ECP.Nonlocal), 0))...)
			channel = &atom.ECP.Nonlocal[l]
		}
		for k, c := range coefficients {
			if c != 0 && exponents[k] <= 0 {
				return m.damaged()
			} else if c != 0 {
				*channel = append(*channel, system.Term{Power: row[3] - 2, Exponent: exponents[k], Coefficient: c})
			}
		}
	}
	for _, a := range file.Atoms {
		if a.ECP == nil {
			continue
		}
		for _, warning := range library.Warnings(m.at, a.Number, a.ECP, hasSpinOrbit[a.Number]) {
			if !slices.Contains(file.Warnings, warning) {
				file.Warnings = append(file.Warnings, warning)
			}
		}
	}
	return nil
}

func (m *molecule) readBasis(file *orbitalfile.File) (components []orbitalfile.Component, err error) {
	for _, row := range m.Shells {
		i, l, primitives, contractions := row[0], row[1], row[2], row[3]
		exponents := m.numbers(row[5], primitives)
		if i < 0 || i >= len(file.Atoms) || l < 0 || l > basis.MaxL || primitives > orbitalfile.MaxPrimitives || exponents == nil ||
			slices.Min(exponents) <= 0 || contractions > orbitalfile.MaxPrimitives || m.numbers(row[6], primitives*contractions) == nil {
			return nil, m.damaged()
		}
		for coefficients := range slices.Chunk(m.numbers(row[6], primitives*contractions), primitives) {
			s := basis.Shell{Atom: i, Center: file.Atoms[i].Position, L: l, Cartesian: m.Cartesian && l >= 2}
			for k, c := range coefficients {
				if c != 0 {
					s.Exponents, s.Coefficients = append(s.Exponents, exponents[k]), append(s.Coefficients, c)
				}
			}
			norm, ok := orbitalfile.NormaliseShell(&s)
			if components = appendFunctions(components, &s, norm); !ok || len(components) > orbitalfile.MaxFunctions {
				return nil, m.damaged()
			}
			file.Orbitals.Basis = append(file.Orbitals.Basis, s)
		}
	}
	return components, nil
}

// appendFunctions adds those of a shell. PySCF has harmonics of norm 1 from m = -l to l, except that p is x, y, z, and bare monomials.
func appendFunctions(components []orbitalfile.Component, s *basis.Shell, norm float64) []orbitalfile.Component {
	first := len(components)
	if !s.Cartesian {
		norm *= math.Sqrt(float64(2*s.L+1) / (4 * math.Pi))
	}
	for k := range s.Size() {
		if m := k - s.L; !s.Cartesian && s.L >= 2 {
			k = max(2*m-1, -2*m)
		}
		components = append(components, orbitalfile.Component{Index: first + k, Factor: norm})
	}
	return components
}
