package scf

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"goqmc/pkg/internal/base/fault"
	"goqmc/pkg/internal/parallel/team"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
)

func ExampleSolve() {
	sys, b := molecule("cc-pvdz", 0, 1, atom("H", 0, 0, 0), atom("H", 0, 0, 1.4))
	result, err := Solve(context.Background(), team.Alone(0), sys, b, options(RHF, sys))
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%.5f\n", result.Energy)
	// Output: -1.12871
}

var hydroxyl = []system.Atom{atom("O", 0, 0, 0), atom("H", 0, 0, 1.83)}

func TestInvariance(t *testing.T) {
	atoms := []system.Atom{atom("S", 0, 0, 0), atom("H", 0, 1.8, 1.7), atom("H", 0.2, -1.9, 1.6)}
	moved := slices.Clone(atoms)
	slices.Reverse(moved)
	for i := range moved {
		r := moved[i].Position
		moved[i].Position = system.Vec{(r[0]+2*r[1]+2*r[2])/3 + 11, (2*r[0]+r[1]-2*r[2])/3 - 3.7, (-2*r[0]+2*r[1]-r[2])/3 + 0.4}
	}
	energy := func(atoms []system.Atom) float64 {
		sys, b := molecule("ccecp-cc-pvdz", 0, 1, atoms...)
		return solve(t, sys, b, options(RHF, sys)).Energy
	}
	near(t, "the energy after a rotation, a shift and a change of order", energy(moved), energy(atoms), 1e-10)
}

func TestOrbitalsAreOrthonormalAndGiveTheEnergy(t *testing.T) {
	sys, b := molecule("ccecp-cc-pvdz", 0, 2, hydroxyl...)
	for _, method := range []string{ROHF, UHF} {
		r := solve(t, sys, b, options(method, sys))
		if r.Orbitals.Restricted() != (method == ROHF) {
			t.Errorf("%s: restricted is %v", method, r.Orbitals.Restricted())
		}
		for spin := range 2 {
			c := mat.NewDense(b.Size(), b.Size(), nil)
			for i, o := range r.Orbitals.Spin(spin) {
				c.SetRow(i, o.Coefficients)
			}
			if unit := mat.NewDiagDense(b.Size(), slices.Repeat([]float64{1}, b.Size())); !mat.EqualApprox(serial.transform(c, b.Overlap()), unit, 1e-12) {
				t.Errorf("%s: the orbitals of spin %d are not orthonormal", method, spin)
			}
		}
		// Adding one occupied orbital to another leaves the determinant as it was.
		for i, x := range r.Orbitals.Up[0].Coefficients {
			r.Orbitals.Up[1].Coefficients[i] += 3 * x
		}
		near(t, method+" expectation", must(Expectation(sys, r.Orbitals, 0)).Total(), r.Energy, 1e-11)
	}
}

func TestLinearDependence(t *testing.T) {
	sys, b := molecule("cc-pvdz", 0, 1, waterAtoms...)
	want := solve(t, sys, b, options(RHF, sys))
	got := solve(t, sys, slices.Concat(b, b[1:4]), options(RHF, sys))
	near(t, "the energy with repeated shells", got.Energy, want.Energy, 1e-10)
	if got.Dropped != b[1:4].Size() || len(got.Orbitals.Up) != b.Size() {
		t.Errorf("%d combinations were dropped and %d kept", got.Dropped, len(got.Orbitals.Up))
	}
}

func TestGhostLowersTheEnergyALittle(t *testing.T) {
	sys, b := molecule("ccecp-cc-pvdz", 0, 3, atom("C", 0, 0, 3), atom("O", 0, 0, 0))
	sys.Atoms[0], sys.Up, sys.Down = atom("X", 0, 0, 3), 4, 2
	own := slices.DeleteFunc(slices.Clone(b), func(s basis.Shell) bool { return s.Atom == 0 })
	if gain := solve(t, sys, own, options(ROHF, sys)).Energy - solve(t, sys, b, options(ROHF, sys)).Energy; gain <= 0 || gain > 0.01 {
		t.Errorf("the ghost's functions gain %g", gain)
	}
}

// TestUHFLeavesTheSaddle starts at the restricted solution, which is far above two hydrogen atoms.
func TestUHFLeavesTheSaddle(t *testing.T) {
	sys, b := molecule("cc-pvdz", 0, 2, atom("H", 0, 0, 0))
	hydrogen := solve(t, sys, b, options(UHF, sys))
	sys, b = molecule("cc-pvdz", 0, 1, atom("H", 0, 0, 0), atom("H", 0, 0, 12))
	r := solve(t, sys, b, options(UHF, sys))
	near(t, "energy", r.Energy, 2*hydrogen.Energy, 1e-6)
	near(t, "<S²>", r.SpinSquared, 1, 1e-5)
}

// TestRivalFilling checks UHF against its upper bound. From the first filling of Si₂ it ends above ROHF.
func TestRivalFilling(t *testing.T) {
	sys, b := molecule("ccecp-cc-pvdz", 0, 3, atom("Si", 0, 0, 0), atom("Si", 0, 0, 4.244))
	if uhf, rohf := solve(t, sys, b, options(UHF, sys)), solve(t, sys, b, options(ROHF, sys)); uhf.Energy > rohf.Energy {
		t.Errorf("UHF gives %.6f and ROHF %.6f", uhf.Energy, rohf.Energy)
	}
}

func TestNoConvergenceIsAnError(t *testing.T) {
	sys, b := molecule("cc-pvdz", 0, 1, atom("H", 0, 0, 0), atom("He", 0, 1, 1))
	opt := options(RHF, sys)
	s := must(newWorkspace(t.Context(), team.Alone(1), sys, b, opt)).newSolver(opt.Model, sys.Up, sys.Down)
	s.tolerance = -1
	if _, _, err := s.lowest(t.Context(), nil); !errors.Is(err, ErrNotConverged) {
		t.Errorf("got %v", err)
	}
}

func TestCancel(t *testing.T) {
	sys, b := molecule("cc-pvdz", 0, 1, waterAtoms...)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	calls := 0
	opt := options(RHF, sys)
	opt.Progress = func(p Progress) {
		if calls = p.Iteration; calls > 0 {
			cancel()
		}
	}
	if _, err := must(newWorkspace(ctx, team.Alone(1), sys, b, opt)).solve(ctx); !errors.Is(err, context.Canceled) || calls != 2 {
		t.Errorf("got %v after %d Fock matrices", err, calls)
	}
}

func TestBadInput(t *testing.T) {
	sys, b := molecule("cc-pvdz", 0, 2, hydroxyl...)
	fused, _ := molecule("cc-pvdz", 0, 2, hydroxyl[0], atom("H", 0, 0, 0))
	for _, c := range []struct {
		sys          *system.System
		basis        basis.Set
		method, want string
	}{
		{sys, b, "mp2", "not a method"},
		{sys, b, RHF, "closed shell"},
		{sys, nil, UHF, "no functions"},
		{sys, b[:2], UHF, "larger basis"},
		{fused, b, UHF, "same place"},
		{&system.System{Atoms: hydroxyl}, b, UHF, "charge"},
	} {
		if _, err := Solve(t.Context(), team.Alone(0), c.sys, c.basis, options(c.method, c.sys)); !fault.IsInput(err) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want an input error with %q", err, c.want)
		}
	}
}

func TestNoVirtualOrbitals(t *testing.T) {
	sys, b := molecule("cc-pvdz", 0, 1, atom("He", 0, 0, 0))
	for _, method := range []string{RHF, UHF} {
		if r := solve(t, sys, b[:1], options(method, sys)); r.Iterations != 2 {
			t.Errorf("%s took %d iterations", method, r.Iterations)
		}
	}
}
