package slurm

import (
	"path/filepath"
	"strings"
	"time"
	"unicode"

	"goqmc/pkg/internal/base/fault"
)

// Options describe a batch job. Program, Job, Out, Nodes and Time are required.
type Options struct {
	// Program, Job and Out are goqmc, its job and the output folder, as absolute paths.
	Program, Job, Out string
	// Command is the one that goqmc is given; empty for run.
	Command string
	// Arguments are its further arguments.
	Arguments []string
	// Library is the program's MPI library as mpi.Library names it, or empty if that is unknown.
	Library string

	Nodes int
	// TasksPerNode is the number of ranks on each node; 0 means 1.
	TasksPerNode int
	// CPUsPerTask is the number of threads of each rank; 0 takes whole nodes and divides them.
	CPUsPerTask int
	// Time is the limit of one allocation, which SLURM rounds up to minutes.
	Time time.Duration
	// Margin is how long before the limit the run is to have stopped; 0 chooses it from Time.
	Margin time.Duration

	// These go to sbatch unless they are empty.
	Name, Account, Partition, QOS, Constraint, Memory string

	// Launcher is srun (the default), mpirun or mpiexec, with any folder or suffix.
	Launcher string
	// MPI is srun's --mpi. Empty means the cluster's default, or the library's if there is none.
	MPI string
}

const longestDefaultMargin = 5 * time.Minute

func (o Options) withDefaults() Options {
	if o.TasksPerNode == 0 {
		o.TasksPerNode = 1
	}
	if o.Launcher == "" {
		o.Launcher = "srun"
	}
	o.Time = (o.Time + time.Minute - 1).Truncate(time.Minute)
	if o.Margin == 0 {
		o.Margin = min(o.Time/20, longestDefaultMargin)
	}
	return o
}

// launchesWith reports whether the launcher is the named program, whatever its folder or suffix.
func (o Options) launchesWith(name string) bool {
	return strings.HasPrefix(filepath.Base(o.Launcher), name)
}

func (o Options) check() error {
	refuse := fault.Place{}.Errorf
	switch {
	case o.Nodes < 1:
		return refuse("--nodes is %d; ask for at least one node", o.Nodes)
	case o.TasksPerNode < 1:
		return refuse("--tasks-per-node is %d; ask for at least one rank", o.TasksPerNode)
	case o.CPUsPerTask < 0:
		return refuse("--cpus-per-task is %d; ask for at least one CPU, or leave it out for whole nodes", o.CPUsPerTask)
	case o.Time <= 0:
		return refuse("the job has no time limit; give one, like --time 12:00:00")
	case o.Margin < 0 || o.Margin >= o.Time:
		return refuse("--margin %v does not fit into --time %v; make it shorter", o.Margin, o.Time)
	case !o.launchesWith("srun") && !o.launchesWith("mpirun") && !o.launchesWith("mpiexec"):
		return refuse("--launcher %q is unknown; use srun, mpirun or mpiexec, or the path of one", o.Launcher)
	case o.MPI != "" && !o.launchesWith("srun"):
		return refuse("--mpi is an option of srun; leave it out with --launcher %s", o.Launcher)
	case o.Library == "none" && (o.Nodes > 1 || o.TasksPerNode > 1):
		return refuse("this goqmc was built without MPI, so it runs as one task on one node; " +
			"build it with MPI, or name such a build with --program")
	}
	for _, d := range o.textDirectives() {
		if strings.ContainsFunc(d.value, unicode.IsControl) {
			return refuse("--%s %q holds a line break or another control character; remove it", d.option, d.value)
		}
	}
	// sbatch refuses a script with a NUL or with DOS line ends, even inside quotes.
	for _, word := range append([]string{o.Program, o.Job, o.Out, o.Launcher, o.MPI}, o.Arguments...) {
		if strings.ContainsAny(word, "\n\r\x00") {
			return refuse("%q holds a line break or a NUL, which a batch script cannot carry; rename it", word)
		}
	}
	return nil
}
