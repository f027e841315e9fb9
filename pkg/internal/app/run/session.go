package run

import (
	"cmp"
	"context"
	"io"
	"path/filepath"
	"runtime"
	"slices"
	"time"

	"goqmc/mpi"
	"goqmc/pkg/internal/app/folder"
	"goqmc/pkg/internal/app/setup"
	"goqmc/pkg/internal/base/host"
	"goqmc/pkg/internal/parallel/team"
)

// Session is one start of the program: its ranks, its options and its reasons to stop.
type Session struct {
	Options
	Team *team.Team

	stop        *stopper
	began       time.Time
	ownsProcess bool // so it may set the runtime's limits
	cores       int  // threads of all ranks
	releases    []func()
	room        host.MemoryRoom // on rank 0, once the inputs are read
}

func newSession(ctx context.Context, options Options, began time.Time) *Session {
	options.Stdout, options.Stderr = cmp.Or(options.Stdout, io.Discard), cmp.Or(options.Stderr, io.Discard)
	return &Session{Options: options, stop: &stopper{ctx: ctx, mostSegments: options.Segments}, began: began}
}

// notify prints a note before there is a display.
func (s *Session) notify(line string) { say(s.Stderr, "note: %s\n", line) }

func (s *Session) printError(err error) { say(s.Stderr, "goqmc: %v\n", err) }

// join starts MPI, unless a signal or the time limit comes first.
func (s *Session) join() (comm mpi.Comm, finish func(), err error) {
	ctx := s.stop.ctx
	if s.Walltime > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, s.Walltime)
		defer cancel()
	}
	comm, finish, err = team.Join(ctx, s.notify)
	return comm, finish, asStop(err, "waiting for the other tasks")
}

func (s *Session) do(comm mpi.Comm, work func(*Session) error) (err error) {
	s.Team = &team.Team{Comm: comm, Threads: s.Threads}
	if s.Threads == 0 {
		_, local := comm.LocalRanks()
		s.Team.Threads = host.Threads(local)
	}
	if s.ownsProcess && s.Threads > runtime.GOMAXPROCS(0) {
		runtime.GOMAXPROCS(s.Threads)
	}
	defer func() {
		if r := recover(); r != nil {
			err = team.Bug(r)
			s.abort(s.Team, err)
		}
	}()
	cores := []int64{int64(s.Team.Threads)}
	comm.Sum(cores)
	s.cores = int(cores[0])
	s.stop.setDeadline(s.Team, s.began, s.Walltime)
	err = work(s)
	for _, release := range slices.Backward(s.releases) {
		release()
	}
	return err
}

// abort ends all ranks after a panic on one of a team, since the others cannot be told. It returns if there are no others.
func (s *Session) abort(t *team.Team, err error) {
	if t.Size() > 1 {
		s.printError(err)
		s.Team.Abort(Failed)
	}
}

// OnRoot does a step of the start-up on rank 0, and gives its error to all ranks. A signal or the deadline cuts it short.
// The step then goes on in the background, so nothing that it writes may be used after an error.
func (s *Session) OnRoot(doing string, step func() error) error {
	return s.stop.startUpOnRoot(s.Team, doing, func(ctx context.Context) error { return team.Detach(ctx, step) })
}

// Load reads and checks a job on rank 0, and gives its problem to all ranks. dir is the folder of the run that it may resume.
func (s *Session) Load(path string, overrides setup.Overrides, dir string) (*setup.Problem, error) {
	return s.Share(func() (*setup.Problem, error) {
		overrides.Begun = s.Begun(dir)
		return setup.Load(path, overrides)
	})
}

// Share gives all ranks the problem that rank 0 loads.
func (s *Session) Share(load func() (*setup.Problem, error)) (*setup.Problem, error) {
	var loaded *setup.Problem
	err := s.OnRoot("reading the inputs", func() (err error) {
		loaded, err = load()
		return err
	})
	if err != nil {
		return nil, err
	}
	p, release, err := setup.Share(s.Team, loaded)
	if err != nil {
		return nil, err
	}
	s.releases = append(s.releases, release)
	return p, s.guardMemory(p)
}

// Begun returns the defaults of the run which a folder holds, or none if the job starts from nothing.
func (s *Session) Begun(dir string) setup.Defaults {
	if s.Fresh {
		return setup.Defaults{}
	}
	for _, name := range append([]string{"."}, folder.Runs(dir)...) {
		if saved, err := peekLedger(filepath.Join(dir, name)); err == nil && saved.hasWork() { // the run reports an error itself
			return saved.Defaults
		}
	}
	return setup.Defaults{}
}

// BegunTarget returns the target error with which the last stage of a folder's run has begun, or 0. p is a job of as many stages.
func (s *Session) BegunTarget(dir string, p *setup.Problem) float64 {
	saved, err := peekLedger(dir)
	if s.Fresh || err != nil || len(saved.Accounts) < len(p.Steps()) || len(saved.Identity.Stages) == 0 {
		return 0
	}
	target, _ := saved.Identity.Stages[len(saved.Identity.Stages)-1]["target_error"].(float64)
	return target
}
