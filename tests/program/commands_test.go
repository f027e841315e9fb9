package program

import (
	"os"
	"regexp"
	"syscall"
	"testing"

	"goqmc/tests/harness"
)

func TestStatus(t *testing.T) {
	t.Parallel()
	f := harness.NewFolder(t, endless)
	expect := func(short string, phrases ...string) {
		t.Helper()
		f.Command("status", "job.run").Expect(harness.Finished, phrases...)
		if got := f.Command("status", "job.run", "--short").Expect(harness.Finished).Stdout; !regexp.MustCompile(`^` + short + ` \d+\n$`).MatchString(got) {
			t.Errorf("--short gives %q, want %s and a count", got, short)
		}
	}
	p := f.Run(0, oneThread, everySegment)
	awaitCheckpoints(f, p, 20)
	expect("running -", "running (process", "stage 1 (vmc)")
	p.Signal(0, syscall.SIGTERM)
	p.Expect(harness.Stopped)
	expect("stopped signal", "stopped", "stage 1 (vmc): block", " Ha", " left")

	p = f.Run(0, oneThread, everySegment)
	awaitCheckpoints(f, p, 1)
	p.Signal(0, syscall.SIGKILL)
	p.Wait()
	expect("killed -", "killed", "the same command carries on")

	f.SetJob(helium)
	f.Run(0, "--fresh").Expect(harness.Finished)
	expect("finished -", "finished", "stage 3 (dmc): -2.")

	f.Must(os.Remove(f.File("job.run/wavefunction.json")))
	f.Write("job.run/wavefunction.json/obstacle", "")
	f.Run(0).Expect(harness.Failed, "cannot write")
	expect("failed -", "failed", "wavefunction.json")
}

func TestInitPrintsAJobThatRuns(t *testing.T) {
	t.Parallel()
	for _, input := range []string{harness.Checkout("jobs", "h2.xyz"), harness.CaseFile("he", "orbitals.molden")} {
		f := harness.NewFolder(t, "")
		f.SetJob(f.Command("init", input).Expect(harness.Finished).Stdout)
		interrupt(f, 0, 2)
		// Only the same job may take up its checkpoint.
		f.Command("run", input, "--out=job.run", segments(1)).Expect(harness.Stopped, "resuming in")
	}
}

func TestExampleJobsAreValid(t *testing.T) {
	t.Parallel()
	entries, err := os.ReadDir(harness.Checkout("jobs"))
	if err != nil || len(entries) == 0 {
		t.Fatalf("no examples: %v", err)
	}
	for _, e := range entries {
		if regexp.MustCompile(`\.(yaml|xyz|molden)$`).MatchString(e.Name()) {
			parallel(t, e.Name(), func(t *testing.T) {
				harness.NewFolder(t, "").Command("check", harness.Checkout("jobs", e.Name())).Expect(harness.Finished, "memory:", "is valid")
			})
		}
	}
	harness.NewFolder(t, "").Command("check", harness.Checkout("jobs", "molecules"), "--quantity=atomisation", "--accuracy=high").
		Expect(harness.Finished, "3 reactions of 7 species", "is valid")
	// Orbitals for one k-point of the same cube stand in for those that the 128 hydrogens need.
	f := harness.NewFolder(t, "")
	f.Must(os.CopyFS(f.File("jobs"), os.DirFS(harness.Checkout("jobs", "cluster"))))
	f.Must(os.Symlink(harness.CaseFile("crystals", "hydrogen_bcc_gto/orbitals.text"), f.File("jobs/hydrogen.trexio")))
	f.Command("check", "jobs/hydrogen128.yaml").Expect(harness.BadInput, "lack 8 of the 8 k-points", "[0.083333, 0.083333, 0.25]")
	f.Write("jobs/hydrogen128.yaml", edit(f.Read("jobs/hydrogen128.yaml"), "system: {supercell", "# system: {supercell", "rank: 64", "rank: 8"))
	for _, name := range []string{"f2", "be2", "hydrogen128"} {
		f.Command("check", "jobs/"+name+".yaml").Expect(harness.Finished, "is valid")
	}
}
