//go:build validate

package setup_test

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"goqmc/mpi"
	"goqmc/pkg/internal/hamiltonian"
	"goqmc/pkg/internal/numeric/lane"
	"goqmc/pkg/internal/numeric/rng"
	"goqmc/pkg/internal/parallel/team"
	"goqmc/pkg/internal/qmc/sampler"
	"goqmc/pkg/internal/qmc/stage"
	"goqmc/pkg/internal/qmc/vmc"
)

// precisionObserver measures each sample again with a slightly different function: in mixed precision, or with fitted orbitals.
type precisionObserver struct {
	mixed                            *sampler.Batch
	energies, differences, logRatios []float64
}

func (o *precisionObserver) Observe(_ int, b *sampler.Batch, live int) {
	o.mixed.Follow(b)
	b.Follow(o.mixed)
	for _, each := range []*sampler.Batch{b, o.mixed} {
		each.Hamiltonian.Measure(each.Energy, &each.Streams)
	}
	energy := b.Energy[hamiltonian.Total]
	o.energies = append(o.energies, lane.Floats(&energy)[:live]...)
	o.differences = append(o.differences, lane.Floats(new(o.mixed.Energy[hamiltonian.Total].Sub(energy)))[:live]...)
	o.logRatios = append(o.logRatios, lane.Floats(new(o.mixed.LogPsi.Sub(b.LogPsi)))[:live]...)
}

func (*precisionObserver) EndBatch(int, int) {}
func (*precisionObserver) EndChunk(int)      {}

// bias is the change of the VMC energy to first order, <ΔE_L + 2 (E_L - E)(Δ ln Ψ - <Δ ln Ψ>)>. Rounding errors are independent.
func (o *precisionObserver) bias() (mean, err float64) {
	energy, logRatio, terms := stat.Mean(o.energies, nil), stat.Mean(o.logRatios, nil), make([]float64, len(o.energies))
	for i := range terms {
		terms[i] = o.differences[i] + 2*(o.energies[i]-energy)*(o.logRatios[i]-logRatio)
	}
	mean, deviation := stat.MeanStdDev(terms, nil)
	return mean, deviation / math.Sqrt(float64(len(terms)))
}

func TestValidate(t *testing.T) {
	const local = "benchmarks/h2o_ccecp/local.json"
	molecule := func(orbitals string) string {
		return jobFileOf(t, "system: {ecp: ccecp}\norbitals: {file: %q}\nwavefunction: {file: %q}", inCheckout(t, orbitals), inCheckout(t, local))
	}
	jobs := map[string]string{
		"water": molecule("tests/testdata/h2o_ccecp/orbitals.molden"), "water16": molecule("benchmarks/water16/orbitals.molden"),
	}
	for name := range strings.FieldsSeq("benzene_ccecp heg54 diamond64") {
		jobs[name] = inCheckout(t, "benchmarks/"+name+"/job.yaml")
	}
	for name, path := range jobs {
		t.Run("precision-"+name, func(t *testing.T) {
			p := preparedProblem(t, path)
			setting := p.Setting(0, p.Trial)
			mixed := setting.Model(0)
			mixed.Mixed = true
			checkBias(t, setting.Model(0), mixed, p.System.Electrons())
		})
	}
	for name, system := range map[string]string{
		"water": "atoms: [O 0 0 0.1173, H 0 0.7572 -0.4692, H 0 -0.7572 -0.4692]", "so2": "atoms: [S 0 0 0, O 0 1.2371 0.7215, O 0 -1.2371 0.7215]",
	} {
		t.Run("fitted-"+name, func(t *testing.T) {
			var models []sampler.Model
			electrons := 0
			for _, integrals := range []string{"exact", "fitted"} {
				p := preparedProblem(t, jobFileOf(t, "system: {%s}\norbitals: {method: pbe0, integrals: %s}", system, integrals))
				f, err := p.Solve(t.Context(), &team.Team{Comm: mpi.Self(), Threads: 1}, stage.Resources{Threads: 1})
				stopOn(t, err)
				models, electrons = append(models, new(p.Setting(0, f)).Model(0)), p.System.Electrons()
			}
			checkBias(t, models[0], models[1], electrons)
		})
	}
}

// checkBias samples one model, and asks that the other's VMC energy is shown to be nearly the same.
func checkBias(t *testing.T, sampled, other sampler.Model, electrons int) {
	const walkers, perEight = 64, 0.00005
	chain := vmc.NewChain(&team.Team{Comm: mpi.Self(), Threads: 1}, sampled, rng.Key{Seed: 1}, walkers, &vmc.ChainState{})
	for range 4 {
		stopOn(t, chain.Equilibrate(vmc.TuningSweeps, 0))
	}
	o := &precisionObserver{mixed: other.NewBatch()}
	_, err := chain.Sample(6400/electrons, 2, o)
	stopOn(t, err)
	bias, errorBar := o.bias()
	t.Logf("ROW %s | change of the energy %.2g ± %.2g Ha | within %g at 4 sigma", t.Name(), bias, errorBar, perEight*float64(electrons)/8)
	if !(errorBar > 0 && math.Abs(bias)+4*errorBar < perEight*float64(electrons)/8) {
		t.Error("the bias is not shown to be that small")
	}
}
