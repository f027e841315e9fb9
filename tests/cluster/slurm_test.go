//go:build cluster

package cluster

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

// twoRanks are the options for a rank on each node, or for one rank if the program has no MPI.
func twoRanks() []string {
	if os.Getenv("MPIRUN") == "" {
		return []string{"--cpus-per-task", "2"}
	}
	return []string{"--nodes", "2", "--cpus-per-task", "1"}
}

// prepareEndless writes the script of a job that lasts until the test stops it.
func prepareEndless(t *testing.T, job string, options ...string) *batch {
	t.Helper()
	return newBatch(t, "job", job).prepare(slices.Concat(twoRanks(), options, []string{"--time", "10m", "--checkpoint-every", "1s"})...)
}

// endless submits such a job, and waits until it works.
func endless(t *testing.T, options ...string) *batch {
	t.Helper()
	b := prepareEndless(t, helium(100000), options...).submit()
	b.awaitWork(0)
	return b
}

func TestSLURM(t *testing.T) {
	program(t)
	startSandbox(t)
	t.Run("time limits", testTimeLimits)
	t.Run("odd names", testOddNames)
	t.Run("failure", testFailure)
	t.Run("STOP", testStopFile)
	t.Run("scancel", testCancel)
	t.Run("pre-emption", testPreemption)
	t.Run("node failure", testNodeFailure)
	t.Run("killed rank", testKilledRank)
	t.Run("killed rank of a grid", testKilledRankOfGrid)
	t.Run("grid at the time limit", testGridAtTimeLimit)
	t.Run("set at the time limit", testSetAtTimeLimit)
	t.Run("warning signal", testWarningSignal)
	t.Run("array", testArray)
	t.Run("sbatch from an allocation", testSbatchFromAllocation)
	t.Run("shell of srun", testShellOfSrun)
}

// undisturbed runs a job outside SLURM, and returns its digits and its time on two threads.
func undisturbed(t *testing.T, blocks int) (string, time.Duration) {
	t.Helper()
	b, start := newBatch(t, "he", helium(blocks)), time.Now()
	execute(t, b.dir, program(t), "run", b.job, "--threads", "2")
	return digits(t, b.out), time.Since(start)
}

// SLURM's shortest limit is a minute; the margin leaves four seconds of it. How much work fits into
// them depends on the machine's load, so a job that finishes too soon is followed by a longer one.
func testTimeLimits(t *testing.T) {
	const probe, requeues, tries = 500, 2, 4
	_, took := undisturbed(t, probe)
	blocks := int(probe * 12 / took.Seconds())
	for _, launcher := range []string{"srun", os.Getenv("MPIRUN")} {
		if launcher == "" {
			continue
		}
		t.Run(filepath.Base(launcher), func(t *testing.T) {
			for range tries {
				b := newBatch(t, "he", helium(blocks)).prepare(append(twoRanks(), "--time", "1m", "--margin", "56s", "--launcher", launcher)...).submit()
				b.awaitEnd()
				stops := strings.Count(b.log(), b.id+": stopped; requeueing")
				t.Logf("%d blocks stopped %d times", blocks, stops)
				b.expectEnd("COMPLETED", stops, "finished")
				if want, _ := undisturbed(t, blocks); digits(t, b.out) != want {
					t.Errorf("got  %s\nwant %s", digits(t, b.out), want)
				}
				if stops >= requeues || t.Failed() {
					return
				}
				blocks *= 2
			}
			t.Errorf("no job was stopped %d times by its limit", requeues)
		})
	}
}

func testOddNames(t *testing.T) {
	const odd = `a b 'c' "d" $HOME $(e) ` + "`f`" + ` \g #h %j; * é`
	b := newBatch(t, odd, helium(5)).prepare(append(twoRanks(), "--time", "5m", "--account", odd)...).submit()
	b.expectEnd("COMPLETED", 0, "finished")
	digits(t, b.out)
	if name, account := b.ask("Name"), b.ask("Account"); name != odd || !strings.EqualFold(account, odd) {
		t.Errorf("SLURM read the name %q and the account %q", name, account)
	}
}

func testFailure(t *testing.T) {
	b := newBatch(t, "he", helium(5)).prepare(append(twoRanks(), "--time", "5m")...)
	write(t, b.job, "stagez: []\n")
	b.submit().expectEnd("FAILED", 0, "")
	if !strings.Contains(b.log(), "stagez") || !strings.Contains(b.log(), "not requeueing") {
		t.Error("the log gives no cause")
	}
}

func testStopFile(t *testing.T) {
	b := endless(t)
	write(t, filepath.Join(b.out, "STOP"), "")
	b.expectEnd("FAILED", 0, "stopped by the STOP file") // to SLURM, status 75 is a failure
}

func testCancel(t *testing.T) {
	for _, c := range []struct {
		options        []string
		state, message string
	}{
		{nil, "CANCELLED", "cancelled"},
		{[]string{"--signal=USR1"}, "FAILED", "stopped by a signal"},
		{[]string{"--signal=TERM", "--batch"}, "FAILED", "cancelled"},
	} {
		b := endless(t)
		execute(t, "", slices.Concat([]string{"scancel"}, c.options, []string{b.id})...)
		b.expectEnd(c.state, 0, c.message)
		if state, _ := b.status(); state != "stopped" {
			t.Errorf("scancel %v left the run %s", c.options, state)
		}
	}
}

func testPreemption(t *testing.T) {
	for _, partition := range []string{"main", "spare"} {
		t.Run(partition, func(t *testing.T) {
			b := endless(t, "--partition", partition)
			execute(t, b.dir, "sbatch", "--partition=urgent", "--nodes=2", "--exclusive", "--wrap=true")
			b.awaitWork(1)
			execute(t, "", "scancel", b.id)
			b.expectEnd("CANCELLED", 1, "cancelled")
		})
	}
}

func testNodeFailure(t *testing.T) {
	b := endless(t)
	nodes := strings.Fields(execute(t, "", "scontrol", "show", "hostnames", b.ask("NodeList")))
	node := "NodeName=" + nodes[len(nodes)-1]
	execute(t, "", "scontrol", "update", node, "State=DOWN", "Reason=test")
	// The sandbox's node is alive, so it returns to service when it next reports.
	b.awaitWork(1)
}

func testKilledRank(t *testing.T) {
	b := endless(t)
	execute(t, "", "scancel", "--signal=KILL", b.id+".0")
	b.awaitWork(1)
}

const endlessGrid = `
system: {electron_gas: {rs: 2, up: 7, down: 7}, twists: [2, 1, 1]}
stages: [vmc: {walkers: 16, blocks: 100000, steps: 100}]
`

// taskPID finds the process of one task of a job's first step, on whichever node it is.
func (b *batch) taskPID(task int) int {
	b.t.Helper()
	files, _ := filepath.Glob("/proc/[0-9]*/environ")
	for _, file := range files {
		text, _ := os.ReadFile(file) // the process may have ended
		settings := strings.Split(string(text), "\x00")
		has := func(setting string) bool { return slices.Contains(settings, setting) }
		pid := filepath.Base(filepath.Dir(file))
		if has("SLURM_SUBMIT_DIR="+b.dir) && has("SLURM_STEP_ID=0") && has(fmt.Sprint("SLURM_PROCID=", task)) &&
			has("SLURM_TASK_PID="+pid) {
			number, _ := strconv.Atoi(pid)
			return number
		}
	}
	b.t.Fatalf("task %d is not running", task)
	return 0
}

func testKilledRankOfGrid(t *testing.T) {
	b := prepareEndless(t, endlessGrid).submit()
	b.awaitWork(0)
	tasks, _ := strconv.Atoi(b.ask("NumTasks"))
	if err := syscall.Kill(b.taskPID(tasks-1), syscall.SIGKILL); err != nil {
		t.Fatal(err)
	}
	b.awaitWork(1)
	if !strings.Contains(b.log(), "a rank or its node died; requeueing") {
		t.Error("the log gives another cause")
	}
}

func testGridAtTimeLimit(t *testing.T) {
	b := prepareEndless(t, endlessGrid, "--margin", "596s").submit()
	b.await("a requeue", func() bool { return b.restarts() > 0 || b.hasEnded() })
	if !strings.Contains(b.log(), "stopped; requeueing") {
		t.Error("the job was not requeued")
	}
}

func testSetAtTimeLimit(t *testing.T) {
	const set = `job: {orbitals: {basis: cc-pvdz}, stages: [vmc: {walkers: 64, blocks: 10000000}]}
species: {H: {atoms: [H 0 0 0]}, H2: {atoms: [H 0 0 0, H 0 0 0.74]}}
reactions: [H2 -> 2 H]
`
	b := prepareEndless(t, set, "--margin", "596s").submit()
	b.await("a requeue", func() bool { return b.restarts() > 0 || b.hasEnded() })
	if !strings.Contains(b.log(), "1 reaction of 2 species") || !strings.Contains(b.log(), "stopped; requeueing") {
		t.Error("the set did not run, or was not requeued")
	}
}

// SLURM looks at its time limits, and so sends the signal, every half minute.
func testWarningSignal(t *testing.T) {
	b := prepareEndless(t, helium(100000)).submit("--signal=B:USR1@60")
	b.awaitWork(0)
	execute(t, "", "scontrol", "update", "JobId="+b.id, "TimeLimit=1")
	b.await("a requeue", func() bool { return b.restarts() > 0 || b.hasEnded() })
	if !strings.Contains(b.log(), "stopped by SIGUSR1 to the batch script; requeueing") {
		t.Error("the job was not requeued by the signal")
	}
}

// The last task of an array has the array's own number.
func testArray(t *testing.T) {
	b := newBatch(t, "job", helium(100000)).prepare("--time", "10m", "--cpus-per-task", "1", "--checkpoint-every", "1s")
	script, err := os.ReadFile(filepath.Join(b.dir, "job.sh"))
	if err != nil {
		t.Fatal(err)
	}
	write(t, filepath.Join(b.dir, "job.sh"), strings.Replace(string(script), "job.run\n", "job.run$SLURM_ARRAY_TASK_ID\n", 1))
	array := execute(t, b.dir, "sbatch", "--parsable", "--array=1-2", "job.sh")
	first := &batch{t: t, dir: b.dir, out: b.out + "1", id: array + "_1"}
	last := &batch{t: t, dir: b.dir, out: b.out + "2", id: array + "_2"}
	t.Cleanup(func() {
		execute(t, "", "scancel", array)
		first.awaitEnd()
		last.awaitEnd()
	})
	first.awaitWork(0)
	last.awaitWork(0)
	execute(t, "", "scancel", "--signal=KILL", last.id+".0")
	last.awaitWork(1)
	if first.restarts() != 0 || first.ask("State") != "RUNNING" {
		t.Errorf("the other task is %s after %d requeues", first.ask("State"), first.restarts())
	}
}

func testSbatchFromAllocation(t *testing.T) {
	for _, allocation := range [][]string{{"salloc", "-n1", "-c2"}, {"srun", "-n1", "-c1"}} {
		b := newBatch(t, "he", helium(5)).prepare("--time", "5m")
		b.submitWith(append(allocation, "sbatch", "--parsable", "job.sh")...).expectEnd("COMPLETED", 0, "finished")
		if !strings.Contains(b.log(), "1 rank of 2 threads") {
			t.Errorf("submitted from %s, the job leaves a CPU idle", allocation[0])
		}
	}
}

func testShellOfSrun(t *testing.T) {
	b := newBatch(t, "he", helium(5))
	run := program(t) + " run he.yaml --threads 1"
	plugin := "--mpi=pmi2"
	if strings.Contains(execute(t, "", program(t), "--version"), "Open MPI") {
		plugin = "--mpi=pmix"
	}
	// script(1) gives srun a terminal, into which the command is typed.
	shell := exec.Command("script", "--quiet", "--return", "--command", "srun -N1 -n2 --time=2 "+plugin+" --pty bash --norc", os.DevNull)
	shell.Dir, shell.Stdin = b.dir, strings.NewReader(run+"\nexit\n")
	if output, err := shell.CombinedOutput(); err != nil || !strings.Contains(string(output), "1 rank of 1 thread") {
		t.Errorf("typed into the shell: %v\n%s", err, output)
	}
	digits(t, b.out)
	if os.Getenv("MPIRUN") == "" {
		return
	}

	// Without a terminal, the lone task cannot know that the other will never start.
	lone := exec.Command("srun", "-N1", "-n2", "--time=2", plugin, "bash", "-c", "[ $SLURM_PROCID != 0 ] || "+run+" --walltime 1s")
	lone.Dir = b.dir
	output, _ := lone.CombinedOutput()
	if lone.ProcessState.ExitCode() != 75 || !strings.Contains(string(output), "note: waiting for the launcher's other tasks") {
		t.Errorf("a lone task ended with status %d\n%s", lone.ProcessState.ExitCode(), output)
	}
}
