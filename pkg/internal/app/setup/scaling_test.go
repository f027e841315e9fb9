package setup_test

// These benchmarks give the figures of docs/performance.md that the program's output does not show. `make bench` runs them.

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"goqmc/mpi"
	"goqmc/pkg/internal/app/setup"
	"goqmc/pkg/internal/format"
	"goqmc/pkg/internal/meanfield/scf"
	"goqmc/pkg/internal/numeric/lane"
	"goqmc/pkg/internal/numeric/rng"
	"goqmc/pkg/internal/parallel/team"
	"goqmc/pkg/internal/qmc/stage"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
)

func stopOn(b testing.TB, err error) {
	b.Helper()
	if err != nil {
		b.Fatal(err)
	}
}

func inCheckout(b testing.TB, path string) string {
	path, err := filepath.Abs(filepath.Join("../../../..", path))
	stopOn(b, err)
	return path
}

func jobFileOf(b testing.TB, format string, args ...any) string {
	path := filepath.Join(b.TempDir(), "job.yaml")
	stopOn(b, os.WriteFile(path, fmt.Appendf(nil, format, args...), 0o666))
	return path
}

func preparedProblem(b testing.TB, path string) *setup.Problem {
	p, err := setup.Load(path, setup.Overrides{})
	stopOn(b, err)
	p, release, err := p.Prepare(b.Context(), &team.Team{Comm: mpi.Self(), Threads: 1})
	stopOn(b, err)
	b.Cleanup(release)
	return p
}

// startFirstStage starts the first stage of a problem that needs no solver, with one thread.
func startFirstStage(p *setup.Problem, comm mpi.Comm) stage.Stage {
	return p.Steps()[0].Start(&stage.Environment{
		Setting: p.Setting(0, p.Trial), Team: &team.Team{Comm: comm, Threads: 1}, Key: rng.Key{Seed: 1}, Notify: func(string) {},
	})
}

// reportWalkerMemory measures the heap that a batch takes, per lane.
func reportWalkerMemory(b *testing.B, p *setup.Problem) {
	setting := p.Setting(0, p.Trial)
	model := setting.Model(0)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	batch := model.NewBatch()
	runtime.ReadMemStats(&after)
	runtime.KeepAlive(batch)
	b.ReportMetric(float64(after.TotalAlloc-before.TotalAlloc)/lane.Width/1000, "kB/walker")
	b.ReportMetric(0, "ns/op")
}

func BenchmarkWalkerMemory(b *testing.B) {
	for _, name := range strings.Fields("h2o h2o_ccecp benzene_ccecp water16 heg54 diamond64") {
		b.Run(name, func(b *testing.B) {
			reportWalkerMemory(b, preparedProblem(b, inCheckout(b, "benchmarks/"+name+"/job.yaml")))
		})
	}
	const diamond = `system: {ecp: ccecp, supercell: %s}
orbitals: {file: %q, spacing: 0.1656}
wavefunction: {jastrow: [ee, en]}
stages: [vmc]`
	for i, supercell := range []string{"[4, 2, 2]", "[[-2, 2, 2], [2, -2, 2], [2, 2, -2]]", "[4, 4, 4]"} {
		b.Run(fmt.Sprint("diamond", 128<<i), func(b *testing.B) {
			reportWalkerMemory(b, preparedProblem(b, jobFileOf(b, diamond, supercell, inCheckout(b, "benchmarks/diamond512/diamond.save"))))
		})
	}
}

// This times DMC with the Jastrow factor of one molecule. It leaves out the warm-up.
func BenchmarkWaterClusters(b *testing.B) {
	const molecule = "system: {geometry: %q}\norbitals: {basis: ccecp-cc-pvdz, method: rhf}"
	const cluster = `system: {ecp: ccecp}
orbitals: {file: %q}
wavefunction: {file: %q}
stages: [dmc: {walkers: 64, timestep: 0.02, damping: 4, equilibration: 1, blocks: %d}]`
	water, err := setup.Load(jobFileOf(b, molecule, inCheckout(b, "jobs/water.xyz")), setup.Overrides{})
	stopOn(b, err)
	solution, err := scf.Solve(b.Context(), team.Alone(0), &water.System, water.Basis, scf.Options{Model: scf.Model{Method: scf.RHF, Restricted: true}})
	stopOn(b, err)
	for n := 1; n <= 32; n *= 2 {
		b.Run(fmt.Sprint("molecules=", n), func(b *testing.B) {
			orbitals, factor := waterCluster(b, &water.System, solution.Orbitals, n), inCheckout(b, "benchmarks/h2o_ccecp/local.json")
			p := preparedProblem(b, jobFileOf(b, cluster, orbitals, factor, 8+256/n))
			var walkerSteps int64
			var spent time.Duration
			for b.Loop() {
				dmc := startFirstStage(p, mpi.Self())
				for !dmc.Done() {
					start := time.Now()
					steps, err := dmc.Advance()
					stopOn(b, err)
					if steps > 0 {
						walkerSteps, spent = walkerSteps+steps, spent+time.Since(start)
					}
				}
				dmc.Release()
			}
			b.ReportMetric(1e6*spent.Seconds()/float64(walkerSteps), "µs/step")
			reportWalkerMemory(b, p)
		})
	}
}

// waterCluster writes a Molden file of n molecules on a cubic grid, at the density of the liquid. Their orbitals are
// made orthonormal, which spreads each over all the molecules.
func waterCluster(b *testing.B, one *system.System, orbitals *basis.Orbitals, n int) string {
	const spacing = 5.87
	sys, all, functions := &system.System{Up: n * one.Up, Down: n * one.Down}, &basis.Orbitals{}, orbitals.Basis.Size()
	coefficients := mat.NewDense(sys.Up, n*functions, nil)
	for i := range n {
		var shift system.Vec
		for bit := 0; i>>bit > 0; bit++ {
			shift[bit%3] -= spacing * float64(i>>bit&1<<(bit/3))
		}
		for _, s := range orbitals.Basis {
			s.Atom, s.Center = s.Atom+len(sys.Atoms), s.Center.Sub(shift)
			all.Basis = append(all.Basis, s)
		}
		for _, a := range one.Atoms {
			a.Position = a.Position.Sub(shift)
			sys.Atoms = append(sys.Atoms, a)
		}
		for j, o := range orbitals.Up[:one.Up] {
			copy(coefficients.RawRowView(i*one.Up + j)[i*functions:], o.Coefficients)
		}
	}
	var overlap, orthonormal mat.Dense
	var root mat.SymDense
	overlap.Product(coefficients, all.Basis.Overlap(), coefficients.T())
	stopOn(b, root.PowPSD(mat.NewSymDense(sys.Up, overlap.RawMatrix().Data), -0.5))
	orthonormal.Mul(&root, coefficients)
	for j := range sys.Up {
		all.Up = append(all.Up, basis.Orbital{Coefficients: orthonormal.RawRowView(j)})
	}
	var text bytes.Buffer
	stopOn(b, format.WriteMolden(&text, sys, all))
	path := filepath.Join(b.TempDir(), "water.molden")
	stopOn(b, os.WriteFile(path, text.Bytes(), 0o666))
	return path
}

// trafficCounter counts what one rank sends.
type trafficCounter struct {
	mpi.Comm
	collectives, collectiveBytes, messages, messageBytes int
}

func (c *trafficCounter) collective(data []byte) []byte {
	c.collectives++
	c.collectiveBytes += len(data)
	return data
}

func (c *trafficCounter) Broadcast(data []byte) []byte  { return c.collective(c.Comm.Broadcast(data)) }
func (c *trafficCounter) Gather(data []byte) [][]byte   { return c.Comm.Gather(c.collective(data)) }
func (c *trafficCounter) Scatter(parts [][]byte) []byte { return c.collective(c.Comm.Scatter(parts)) }

func (c *trafficCounter) Sum(values []int64) {
	c.collective(make([]byte, 8*len(values)))
	c.Comm.Sum(values)
}

func (c *trafficCounter) Exchange(send []mpi.Message, from []int) [][]byte {
	for _, m := range send {
		c.messages++
		c.messageBytes += len(m.Data)
	}
	return c.Comm.Exchange(send, from)
}

// The ranks are goroutines. The figures are per rank and DMC segment.
func BenchmarkSegmentTraffic(b *testing.B) {
	const ranks, settling, counted = 8, 14, 12 // the settling includes the warm-up
	const job = `system: {ecp: ccecp}
orbitals: {file: %q}
wavefunction: {file: %q}
stages: [dmc: {walkers: %d, timestep: 0.04, blocks: 100}]`
	orbitals := inCheckout(b, "tests/testdata/h2o_ccecp/orbitals.molden")
	parameters := inCheckout(b, "benchmarks/h2o_ccecp/wavefunction.json")
	for _, walkers := range []int{8, 64} {
		b.Run(fmt.Sprint("walkers=", walkers), func(b *testing.B) {
			p := preparedProblem(b, jobFileOf(b, job, orbitals, parameters, ranks*walkers))
			counters := make([]trafficCounter, ranks)
			var group sync.WaitGroup
			for rank, comm := range mpi.InProcess(ranks) {
				group.Go(func() {
					counters[rank].Comm = comm
					dmc := startFirstStage(p, &counters[rank])
					defer dmc.Release()
					for segment := range settling + counted {
						if segment == settling {
							counters[rank] = trafficCounter{Comm: comm}
						}
						if _, err := dmc.Advance(); err != nil {
							b.Error(err)
							return
						}
					}
				})
			}
			group.Wait()
			totals := map[string]int{}
			for _, c := range counters {
				totals["collectives"] += c.collectives
				totals["collective-bytes"] += c.collectiveBytes
				totals["messages"] += c.messages
				totals["message-bytes"] += c.messageBytes
			}
			for unit, total := range totals {
				b.ReportMetric(float64(total)/(ranks*counted), unit)
			}
			b.ReportMetric(0, "ns/op")
		})
	}
}
