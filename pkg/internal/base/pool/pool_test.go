package pool

import (
	"context"
	"errors"
	"iter"
	"math"
	"strings"
	"sync/atomic"
	"testing"
)

func TestPanicBecomesError(t *testing.T) {
	err := Each(t.Context(), 4, 100, func() func(int) {
		return func(task int) {
			if task == 10 {
				panic("broken task")
			}
		}
	})
	if err == nil || !strings.Contains(err.Error(), "broken task") {
		t.Errorf("got %v", err)
	}
}

func TestCancel(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	err := Each(ctx, 4, math.MaxInt32, func() func(int) { return func(int) { cancel() } })
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestRunStopsAtTheFirstError(t *testing.T) {
	broken := errors.New("broken task")
	err := Run(t.Context(), 3, math.MaxInt, func(_ int, tasks iter.Seq[int]) error {
		for task := range tasks {
			if task == 10 {
				return broken
			}
		}
		return nil
	})
	if !errors.Is(err, broken) {
		t.Errorf("got %v", err)
	}
}

func TestRunStartsNoMoreThreadsThanTasks(t *testing.T) {
	for n, want := range map[int]uint32{0: 0, 2: 0b11, 9: 0b1111} {
		var started atomic.Uint32
		err := Run(t.Context(), 4, n, func(thread int, _ iter.Seq[int]) error {
			started.Or(1 << thread)
			return nil
		})
		if err != nil || started.Load() != want {
			t.Errorf("%d tasks: got the threads %b and error %v, want %b", n, started.Load(), err, want)
		}
	}
}

func TestTasksDoNotAllocate(t *testing.T) {
	allocations := func(n int) float64 {
		return testing.AllocsPerRun(5, func() {
			_ = Each(context.Background(), 1, n, func() func(int) { return func(int) {} })
		})
	}
	if few, many := allocations(1), allocations(1000); many != few {
		t.Errorf("1 task makes %g allocations, and 1000 make %g", few, many)
	}
}

func TestAwaitReturnsWhileTheWorkIsBlocked(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	release := make(chan struct{})
	defer close(release)
	got, err := Await(ctx, func() (int, error) {
		cancel()
		<-release
		return 1, nil
	})
	if got != 0 || !errors.Is(err, context.Canceled) {
		t.Errorf("got %d and %v", got, err)
	}
}

func TestAwaitGivesTheResultOrThePanic(t *testing.T) {
	if got, err := Await(t.Context(), func() (int, error) { return 7, nil }); got != 7 || err != nil {
		t.Errorf("got %d and %v", got, err)
	}
	_, err := Await(t.Context(), func() (int, error) { panic("broken work") })
	if p, ok := errors.AsType[*Panic](err); !ok || p.Value != "broken work" || !strings.Contains(string(p.Stack), "pool_test.go") {
		t.Errorf("got %v", err)
	}
}
