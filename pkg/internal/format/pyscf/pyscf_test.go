package pyscf

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"goqmc/pkg/internal/base/fault"
	"goqmc/pkg/internal/format/hdf5"
	"goqmc/pkg/internal/format/orbitalfile"
)

func needHDF5(t *testing.T) {
	if !hdf5.Available {
		t.Skip("skipped, as it needs the build tag hdf5")
	}
}

// The reader tests the orbitals' orthonormality, and so the order and the norms of the functions.
func TestKindsOfCheckpoint(t *testing.T) {
	needHDF5(t)
	for _, c := range []struct {
		name            string
		order           orbitalfile.Order
		up, down, notes int
		restricted      bool
		third           float64 // the occupation of that orbital
	}{
		{"iodide", orbitalfile.OccupiedFirst, 4, 4, 0, true, 2},
		{"hydroxyl", orbitalfile.OccupiedFirst, 5, 4, 0, false, 1},
		{"lithium", orbitalfile.OccupiedFirst, 2, 1, 0, true, 0},
		{"hydride", orbitalfile.OccupiedFirst, 2, 2, 1, true, 0},
		{"hydride", orbitalfile.FileOrder, 2, 2, 0, true, 0.04},
	} {
		f, err := Read(filepath.Join("testdata", c.name+".chk"), c.order)
		if err != nil {
			t.Fatal(err)
		}
		if f.Up != c.up || f.Down != c.down || len(f.Notes) != c.notes || f.Orbitals.Restricted() != c.restricted || math.Abs(f.Occupations[2]-c.third) > 0.02 {
			t.Errorf("%s: %d up, %d down, the notes %q and the occupations %.3f", c.name, f.Up, f.Down, f.Notes, f.Occupations[:4])
		}
	}
}

func TestTruncatedCheckpointIsRefused(t *testing.T) {
	needHDF5(t)
	data, err := os.ReadFile("testdata/iodide.chk")
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "cut.chk")
	for size := 100; size < len(data); size += 2500 {
		if err := os.WriteFile(path, data[:size], 0o644); err != nil {
			t.Fatal(err)
		}
		if _, err := Read(path, orbitalfile.OccupiedFirst); !fault.IsInput(err) {
			t.Errorf("the first %d bytes give %v", size, err)
		}
	}
}

func TestAnyTablesGiveAMoleculeOrAnInputError(t *testing.T) {
	random, accepted := rand.New(rand.NewPCG(1, 1)), 0
	for range 3000 {
		atom, shell, channel := []int{7, 0, 4, 0, 0, 0}, []int{0, 2, 2, 1, 0, 3, 5, 0}, []int{0, 1, 2, 2, 0, 3, 5, 0}
		for range random.IntN(3) {
			row := [][]int{atom, shell, channel}[random.IntN(3)]
			row[random.IntN(len(row))] = []int{-2, -1, 0, 1, 3, 7, 60, math.MaxInt64}[random.IntN(8)]
		}
		content, _ := json.Marshal(map[string]any{
			"_atom": []any{[]any{"I"}}, "_atm": [][]int{atom}, "_bas": [][]int{shell}, "_ecpbas": [][]int{channel}, "_env": []float64{0, 0, 0, 2, 1, 0.5, 0.5},
		})
		if _, err := parseMolecule(content, fault.Place{File: "x"}, new(orbitalfile.File)); err == nil {
			accepted++
		} else if !fault.IsInput(err) {
			t.Fatalf("%s gives %v", content, err)
		}
	}
	if accepted < 1000 || accepted > 2500 {
		t.Errorf("%d of 3000 were accepted", accepted)
	}
}
