package scf

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/gob"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"goqmc/pkg/internal/numeric/dense"
	"goqmc/pkg/internal/system/symmetry"
)

// A checkpoint of the solver is a journal of the costly steps that it has finished. A restart takes the same steps, and reads
// their outcomes instead of computing them, so it has the same digits. A finished step replaces the steps within it, which keeps
// the journal short. An entry is used only for the very same input, so one from a build that rounds differently does no harm.

// Entry is the outcome of a step. Checkpoints store it by its field names.
type Entry struct {
	Input  [sha256.Size]byte
	Builds int // Fock matrices up to its end
	Data   []byte
}

type journal struct {
	problem string // what all steps depend on
	entries []Entry
	next    int // the entry that the next step may be
	builds  int
	save    func([]Entry)
}

// remember returns the outcome of a step, which its name and some numbers determine.
func remember[T any](j *journal, name string, input [][]float64, step func() (T, error)) (outcome T, err error) {
	hash := sha256.New()
	hash.Write([]byte(j.problem + name))
	for _, numbers := range input {
		_ = binary.Write(hash, binary.LittleEndian, numbers) // a hash takes any bytes
	}
	key, at := [sha256.Size]byte(hash.Sum(nil)), j.next
	if at < len(j.entries) && j.entries[at].Input == key {
		j.next, j.builds = at+1, j.entries[at].Builds
		return outcome, gob.NewDecoder(bytes.NewReader(j.entries[at].Data)).Decode(&outcome)
	}
	if outcome, err = step(); err != nil || j.save == nil {
		return outcome, err
	}
	var data bytes.Buffer
	if err := gob.NewEncoder(&data).Encode(outcome); err != nil {
		return outcome, err
	}
	j.entries, j.next = append(j.entries[:at:at], Entry{key, j.builds, data.Bytes()}), at+1
	j.save(j.entries)
	return outcome, nil
}

// fock is hamiltonian.fock by way of the journal.
func (w *workspace) fock(ctx context.Context, r request) (focks []*mat.Dense, energy Components, err error) {
	type outcome struct {
		Triangles [][]float64
		Energy    Components
	}
	var input [][]float64
	for _, orbitals := range r.Spins {
		input = append(append(input, orbitals...), []float64{0})
	}
	out, err := remember(&w.journal, fmt.Sprint("fock", r.Method, r.Grid), input, func() (out outcome, err error) {
		focks, out.Energy, err = w.hamiltonian.fock(ctx, r)
		for _, f := range focks {
			out.Triangles = append(out.Triangles, dense.Lower(f))
		}
		w.journal.builds++
		return out, err
	})
	focks = nil
	for _, triangle := range out.Triangles {
		focks = append(focks, dense.Symmetric(w.basis.Size(), triangle))
	}
	return focks, out.Energy, err
}

// storedState is a state as the journal has it.
type storedState struct {
	Orbitals, Fock []*mat.Dense
	Species        [][]symmetry.Species
	Energy         Components
}

// rememberState is remember for a step that leads from one state to another.
func (s *solver) rememberState(name string, from *state, step func() (*state, error)) (*state, error) {
	var input [][]float64
	for _, u := range from.orbitals {
		input = append(input, u.RawMatrix().Data)
	}
	name = fmt.Sprint(name, s.method, s.grid, s.electrons, s.coupling)
	stored, err := remember(&s.journal, name, input, func() (storedState, error) {
		x, err := step()
		if err != nil {
			return storedState{}, err
		}
		return storedState{x.orbitals, x.fock[:], x.species, x.energy}, nil
	})
	if err != nil {
		return nil, err
	}
	x := &state{determinant: determinant{stored.Orbitals, stored.Species}, fock: [2]*mat.Dense(stored.Fock), energy: stored.Energy}
	x.gradient = s.gradient(x)
	return x, nil
}
