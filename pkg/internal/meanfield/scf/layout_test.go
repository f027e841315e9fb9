package scf

import (
	"context"
	"reflect"
	"sync"
	"testing"
	"time"

	"goqmc/mpi"
	"goqmc/pkg/internal/parallel/team"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
)

func solveOn(t *testing.T, ranks, threads int, sys *system.System, b basis.Set, opt Options) (result *Result) {
	var group sync.WaitGroup
	for _, comm := range mpi.InProcess(ranks) {
		group.Go(func() {
			work := (&team.Team{Comm: comm}).Launch(threads, func(ctx context.Context, crew *team.Crew) error {
				opt := opt
				if crew.Rank > 0 { // as if it had found more memory free
					opt.MemoryLimit = 1e9
				}
				own, err := Solve(ctx, crew, sys, b, opt)
				if crew.Rank == 0 {
					result = own
				}
				return err
			})
			defer work.Cancel()
			var err error
			for finished := false; !finished; {
				finished, err = work.Wait(5 * time.Millisecond)
			}
			if err != nil {
				t.Error(err)
			}
		})
	}
	group.Wait()
	return result
}

// The fitted exchange of ten orbitals takes two batches under the least memory limit.
func TestSameDigitsForAnyRanksThreadsAndMemory(t *testing.T) {
	sys, b := molecule("bfd-vdz", 0, 2, atom("N", 0, 0, 0), atom("O", 0, 0, 2.2))
	for _, opt := range []Options{options(ROHF, sys), {Model: Model{Method: PBE0}, Fitted: true}} {
		opt.Symmetry = map[string][2]int{"pi": {3, 2}} // which spares the searches
		want := solveOn(t, 1, 1, sys, b, opt)
		opt.MemoryLimit = 1
		for _, layout := range [][2]int{{1, 3}, {3, 2}} {
			if got := solveOn(t, layout[0], layout[1], sys, b, opt); !reflect.DeepEqual(got, want) {
				t.Errorf("%s: %d ranks and threads give %v, and one gives %v", opt.Method, layout, got, want.Energy)
			}
		}
	}
}

func TestEveryJournalResumesWithTheSameDigits(t *testing.T) {
	sys, b := molecule("cc-pvdz", 0, 2, atom("H", 0, 0, 0), atom("H", 0, 0, 1.8), atom("H", 0, 1.7, 1))
	opt := options(UHF, sys)
	plain := solve(t, sys, b, opt)
	var journals [][]Entry
	opt.Save = func(journal []Entry) { journals = append(journals, journal) }
	if got := solve(t, sys, b, opt); !reflect.DeepEqual(got, plain) {
		t.Fatal("keeping a journal changes the digits")
	}
	for i, journal := range journals {
		steps := 0
		opt.Journal, opt.Save = journal, func([]Entry) { steps++ }
		if got := solve(t, sys, b, opt); !reflect.DeepEqual(got, plain) || steps != len(journals)-1-i {
			t.Errorf("from journal %d of %d, %d steps give %v", i+1, len(journals), steps, got.Energy)
		}
	}
	sys.Atoms[2].Position[1], b[len(b)-1].Center[1], b[len(b)-2].Center[1], b[len(b)-3].Center[1] = 2, 2, 2, 2
	if got, want := solve(t, sys, b, opt), solve(t, sys, b, options(UHF, sys)); got.Energy != want.Energy {
		t.Errorf("the journal of another geometry gives %v instead of %v", got.Energy, want.Energy)
	}
}
