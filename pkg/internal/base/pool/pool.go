// Package pool is the program's thread pool. It spreads numbered tasks over threads so that the result does not depend
// on how many there are.
package pool

import (
	"context"
	"fmt"
	"iter"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

// Threads returns n, or the number of usable cores if n is not positive.
func Threads(n int) int {
	if n > 0 {
		return n
	}
	return runtime.GOMAXPROCS(0)
}

// Run calls worker once on each thread. The workers share the tasks 0..n-1, which are handed out in rising order.
// Thread 0 is the calling goroutine, and there are no more threads than tasks.
//
// No task is handed out after ctx has ended or a worker has failed. Run waits for all workers, and returns the error of ctx,
// or else that of the first worker that failed. A panic is returned as a *Panic.
func Run(ctx context.Context, threads, n int, worker func(thread int, tasks iter.Seq[int]) error) error {
	if n <= 0 {
		return ctx.Err()
	}
	shared, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	var next atomic.Int64
	tasks := func(yield func(int) bool) {
		for shared.Err() == nil {
			task := int(next.Add(1)) - 1
			if task >= n || !yield(task) {
				return
			}
		}
	}
	runThread := func(thread int) {
		if err := catchPanic(func() error { return worker(thread, tasks) }); err != nil {
			fail(err)
		}
	}
	var group sync.WaitGroup
	for thread := 1; thread < min(Threads(threads), n); thread++ {
		group.Go(func() { runThread(thread) })
	}
	runThread(0)
	group.Wait()
	if err := ctx.Err(); err != nil {
		return err
	}
	return context.Cause(shared)
}

// Each is Run for tasks that return no error. Every thread calls start once, for a function that runs one task and may own
// scratch space.
func Each(ctx context.Context, threads, n int, start func() func(task int)) error {
	return Run(ctx, threads, n, func(_ int, tasks iter.Seq[int]) error {
		work := start()
		for task := range tasks {
			work(task)
		}
		return nil
	})
}

// Await runs work on another goroutine and returns its result, or ctx.Err() as soon as ctx ends. It is for work with long calls
// that cannot be interrupted, such as a diagonalisation. The work must watch ctx between those calls, or it runs to its end
// in the background. A panic is returned as a *Panic.
func Await[T any](ctx context.Context, work func() (T, error)) (T, error) {
	var result, none T
	if err := ctx.Err(); err != nil {
		return none, err
	}
	done := make(chan error, 1)
	go func() {
		done <- catchPanic(func() (err error) {
			result, err = work()
			return err
		})
	}()
	select {
	case err := <-done:
		return result, err
	case <-ctx.Done():
		return none, ctx.Err()
	}
}

// Panic is the error of work that panicked.
type Panic struct {
	Value any
	Stack []byte // of the goroutine, at the panic
}

func (p *Panic) Error() string { return fmt.Sprintf("internal error: %v\n%s", p.Value, p.Stack) }

func catchPanic(work func() error) (err error) {
	defer func() {
		if r := recover(); r != nil {
			err = &Panic{Value: r, Stack: debug.Stack()}
		}
	}()
	return work()
}
