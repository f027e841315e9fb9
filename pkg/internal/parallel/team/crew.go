package team

import (
	"context"
	"errors"
	"sync/atomic"
	"time"
	"unsafe"

	"goqmc/mpi"
	"goqmc/pkg/internal/base/pool"
	"goqmc/pkg/internal/numeric/stats"
)

// Crew is a team as a solver sees it. A solver has long steps, so it runs in the background of each rank and hands its
// messages to the goroutine that owns the team. That goroutine stays free to look at signals and to write checkpoints.
//
// Task i belongs to rank i mod Size. Sums are exact, so they do not depend on the ranks or the threads.
type Crew struct {
	Rank, Size, Threads int
	// Progress, if not nil, is given the share of this rank's tasks that have been started.
	Progress func(share float64)

	requests chan func(*Team)
}

// Alone returns a crew of this rank's threads only. 0 stands for all cores.
func Alone(threads int) *Crew { return &Crew{Size: 1, Threads: pool.Threads(threads)} }

// together runs an exchange between the ranks once all of them have asked for it.
func (c *Crew) together(ctx context.Context, exchange func(*Team)) error {
	if c.Size == 1 {
		exchange(&Team{Comm: mpi.Self()})
		return ctx.Err()
	}
	done := make(chan struct{})
	select {
	case c.requests <- func(t *Team) { exchange(t); close(done) }:
	case <-ctx.Done():
		return ctx.Err()
	}
	select {
	case <-done:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Owns reports whether a task belongs to this rank.
func (c *Crew) Owns(task int) bool { return task%c.Size == c.Rank }

// Each runs this rank's tasks, as pool.Each does.
func (c *Crew) Each(ctx context.Context, tasks int, start func() func(task int)) error {
	own := (tasks - c.Rank + c.Size - 1) / c.Size
	return pool.Each(ctx, c.Threads, own, func() func(int) {
		work := start()
		return func(i int) {
			if c.Progress != nil {
				c.Progress(float64(i) / float64(own))
			}
			work(c.Rank + i*c.Size)
		}
	})
}

// ErrNotFinite is the error of a sum that has a term which is not a finite number.
var ErrNotFinite = errors.New("an integral is not finite; check the basis, the pseudopotentials and the geometry")

// Sum returns, on all ranks, the n sums to which the tasks add.
func (c *Crew) Sum(ctx context.Context, tasks, n int, start func() func(task int, sums stats.Sums)) ([]float64, error) {
	total := stats.NewSums(n)
	if err := c.Tally(ctx, tasks, total, start); err != nil {
		return nil, err
	}
	return c.Total(ctx, total)
}

// Tally is the first half of Sum: this rank's tasks add to its total.
func (c *Crew) Tally(ctx context.Context, tasks int, total stats.Sums, start func() func(task int, sums stats.Sums)) error {
	var threads atomic.Int32
	others := make(chan stats.Sums, c.Threads)
	err := c.Each(ctx, tasks, func() func(int) {
		work, sums := start(), total
		if threads.Add(1) > 1 {
			sums = stats.NewSums(total.Len())
			others <- sums
		}
		return func(task int) { work(task, sums) }
	})
	close(others)
	for other := range others {
		total.Merge(other)
	}
	return err
}

// Total is the second half of Sum: it adds up the ranks' totals.
func (c *Crew) Total(ctx context.Context, total stats.Sums) ([]float64, error) {
	if err := c.together(ctx, func(t *Team) { t.Comm.Sum(total) }); err != nil {
		return nil, err
	}
	if total.Rejected() > 0 {
		return nil, ErrNotFinite
	}
	return total.Values(), nil
}

// Share is Team.Share.
func (c *Crew) Share(ctx context.Context, value any) error {
	return c.together(ctx, func(t *Team) { t.Share(value) })
}

// Transpose sends parts[r] to rank r, and replaces it by what rank r has for this one.
func (c *Crew) Transpose(ctx context.Context, parts [][]float64) error {
	return c.together(ctx, func(t *Team) {
		for step := range c.Size { // two ranks meet at the step that is the sum of their numbers
			swap(t, (step-c.Rank+c.Size)%c.Size, parts)
		}
	})
}

func swap(t *Team, partner int, parts [][]float64) {
	if partner == t.Rank() {
		return
	}
	bytes := func(x []float64) []byte { return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(x))), 8*len(x)) }
	received := t.Exchange([]mpi.Message{{To: partner, Data: bytes(parts[partner])}}, []int{partner})[0]
	parts[partner] = make([]float64, len(received)/8)
	copy(bytes(parts[partner]), received)
}

// Background is a crew's work, as the owner of the team sees it.
type Background struct {
	team     *Team
	requests chan func(*Team)
	outcome  <-chan error
	// Cancel ends this rank's work.
	Cancel context.CancelFunc

	pending  func(*Team)
	finished bool
	err      error
}

// Launch starts work on every rank, each with some threads.
func (t *Team) Launch(threads int, work func(context.Context, *Crew) error) *Background {
	ctx, cancel := context.WithCancel(context.Background())
	crew := &Crew{Rank: t.Rank(), Size: t.Size(), Threads: pool.Threads(threads), requests: make(chan func(*Team))}
	return &Background{team: t, requests: crew.requests, Cancel: cancel, outcome: inBackground(func() error { return work(ctx, crew) })}
}

// Wait passes on the work's messages for some time, or until it has finished on all ranks or failed on one.
// All ranks call it at once, and get the same answer.
func (b *Background) Wait(limit time.Duration) (finished bool, err error) {
	const asking, done, failed, late = 0, 1, 2, 3 // what the ranks count
	timer, stop := context.WithTimeout(context.Background(), limit)
	defer stop()
	for all := int64(b.team.Size()); ; {
		if b.pending == nil && !b.finished {
			select {
			case b.pending = <-b.requests:
			case b.err = <-b.outcome:
				b.finished = true
			case <-timer.Done():
			}
		}
		ranks := []int64{
			asking: oneIf(b.pending != nil), done: oneIf(b.finished), failed: oneIf(b.err != nil), late: oneIf(timer.Err() != nil),
		}
		b.team.Comm.Sum(ranks)
		switch {
		case ranks[failed] > 0 || ranks[done] == all:
			return true, b.team.Agree(b.err)
		case ranks[asking] == all:
			b.pending(b.team)
			b.pending = nil
		}
		if ranks[late] > 0 {
			return false, nil
		}
	}
}
