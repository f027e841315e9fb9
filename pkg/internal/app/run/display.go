package run

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/rs/zerolog"
	"golang.org/x/term"

	"goqmc/pkg/internal/app/folder"
	"goqmc/pkg/internal/app/report"
	"goqmc/pkg/internal/base/text"
	"goqmc/pkg/internal/parallel/team"
	"goqmc/pkg/internal/qmc/result"
)

// display shows a run's progress on standard error, in the log and in the status file. Only rank 0 has one;
// the methods that all ranks reach do nothing on a nil display.
type display struct {
	out          io.Writer
	columns      int // of the terminal; 0 for plain lines
	log          zerolog.Logger
	folder       *folder.Folder
	status       status
	barShown     bool
	isCollection bool // its count of checkpoints is that of the runs in its subfolders

	began                        time.Time
	lastBar, lastLine, lastWrite time.Time
}

const barEvery, statusEvery = 250 * time.Millisecond, 5 * time.Second

// newDisplay marks a folder as running. It removes an old stop file, and the report, which is about to be out of date.
func newDisplay(out io.Writer, f *folder.Folder, saves int64) (*display, error) {
	log, err := f.OpenLog()
	if err != nil {
		return nil, err
	}
	if err := errors.Join(f.Remove(stopFile), f.Remove(report.File)); err != nil {
		return nil, err
	}
	d := &display{out: out, folder: f, began: time.Now(), lastLine: time.Now()}
	d.log = zerolog.New(lossyWriter{log}).With().Timestamp().Logger()
	if file, ok := out.(*os.File); ok && os.Getenv("TERM") != "dumb" {
		d.columns, _, _ = term.GetSize(int(file.Fd())) // 0 unless it is a terminal
	}
	d.status = status{Format: statusFormat, State: running, Reason: reason(0).String(), Saves: saves}
	d.writeStatus()
	return d, nil
}

// lossyWriter drops log lines that cannot be written; the next checkpoint reports the cause.
type lossyWriter struct{ io.Writer }

func (w lossyWriter) Write(p []byte) (int, error) {
	_, _ = w.Writer.Write(p)
	return len(p), nil
}

func (d *display) writeStatus() {
	if d.isCollection {
		d.status.Saves = checkpointsOfRuns(d.folder.Path)
	}
	d.status.Updated, d.lastWrite = time.Now(), time.Now()
	_ = d.folder.WriteJSON(statusFile, d.status) // the next checkpoint reports a full disk
}

// notifyUser prints a note before the attempt has a display, or from a member of a collection, whose display prints nothing.
func (a *attempt) notifyUser(line string) {
	if a.parent != nil {
		a.parent.display.clear()
	}
	a.notify(line)
}

// note prints and logs a line.
func (d *display) note(format string, args ...any) {
	if d != nil {
		d.clear()
		say(d.out, format+"\n", args...)
		d.log.Info().Msgf(format, args...)
	}
}

func (d *display) clear() {
	if d != nil && d.barShown {
		say(d.out, "\r\x1b[K")
		d.barShown = false
	}
}

func (d *display) begin(e *entry) {
	if d != nil {
		d.status.Stage, d.lastBar = e.String(), time.Time{}
	}
}

func (d *display) end(e *entry, worked bool) {
	if d != nil && worked && e.Result() != nil {
		d.note("%s finished: %s Ha", e, e.Result().Energy)
	}
}

func (d *display) saved(saves int64, took time.Duration) {
	d.log.Info().Float64("seconds", took.Seconds()).Msg("checkpoint written")
	d.status.Saves = saves
	d.writeStatus()
}

// due reports whether it is time to show the progress again.
func (d *display) due() bool {
	return time.Since(d.lastBar) >= statusEvery || d.columns > 0 && time.Since(d.lastBar) >= barEvery
}

// report shows a stage's progress.
func (a *attempt) report(e *entry) {
	progress, secondsLeft := e.Progress(), 0.0
	if progress.Fraction > 0 {
		secondsLeft = a.ledger.Accounts[e.number-1].Seconds * max(0, 1/progress.Fraction-1)
	}
	a.display.show(progress, secondsLeft)
	top := a.display
	if a.parent != nil {
		top = a.parent.display
	}
	if top == nil { // another group has rank 0
		return
	}
	if top != a.display {
		top.status.Stage = filepath.Base(a.dir) + ", " + e.String()
		top.show(progress, secondsLeft)
		a.parent.lookAtOthers()
	}
	if a.OnProgress != nil {
		a.OnProgress(top.status.Stage, progress)
	}
}

func (d *display) show(p result.Progress, secondsLeft float64) {
	first := d.lastBar.IsZero()
	d.lastBar, d.status.Progress, d.status.SecondsLeft = time.Now(), p, secondsLeft
	line := d.status.line()
	if first || time.Since(d.lastWrite) >= statusEvery {
		d.writeStatus()
	}
	// Lines thin out as a run grows, from one in ten seconds to one in ten minutes.
	if time.Since(d.lastLine) >= min(10*time.Minute, 10*time.Second+time.Since(d.began)/20) {
		d.lastLine = time.Now()
		d.log.Info().Msg(line)
		if d.columns == 0 {
			say(d.out, "%s\n", line)
		}
	}
	if d.columns > 0 {
		const width = 16
		full := int(width * min(1, p.Fraction))
		bar := fmt.Sprintf("[%s%s] %s", strings.Repeat("#", full), strings.Repeat(".", width-full), line)
		say(d.out, "\r%s\x1b[K", bar[:min(len(bar), d.columns-1)])
		d.barShown = true
	}
}

// introduce says what is about to run.
func (d *display) introduce(of Subject, t *team.Team, notices []string) {
	d.note("goqmc %s", Version())
	d.note("%s on %s of %s, into %s", of.Path, text.Count(t.Size(), "rank"), text.Count(t.Threads, "thread"), d.folder.Path)
	for _, line := range of.Description {
		d.note("%s", line)
	}
	for _, notice := range notices {
		if notice != "" {
			d.note("note: %s", notice)
		}
	}
}

// finish records how the work has ended. Without an error it may still have stages left, for a later turn.
func (d *display) finish(err error, isComplete bool) {
	d.clear()
	switch {
	case err == nil && isComplete:
		d.status.State = finished
		d.log.Info().Msg("finished")
	case err == nil:
		d.status.State = stopped
	case errors.Is(err, ErrStopped):
		d.status.State, d.status.Reason = stopped, reasonOf(err).String()
		d.log.Warn().Msg(err.Error())
	default:
		d.status.State, d.status.Error = failed, err.Error()
		d.log.Error().Msg(err.Error())
	}
	d.writeStatus()
}
