package report

import (
	"encoding/json"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"goqmc/pkg/internal/app/analysis"
	"goqmc/pkg/internal/app/job"
	"goqmc/pkg/internal/app/results"
	"goqmc/pkg/internal/qmc/papers"
	"goqmc/pkg/internal/qmc/result"
)

func sample() *analysis.Run {
	v := result.Value{Mean: -1, Error: 0.1}
	o := result.Observable{Name: "structure_factor", Estimator: result.Pure, ForwardTime: 2}
	o.AddCurve("total", "<script>", []float64{1, 2}, []result.Value{v, v})
	var spec job.Spec
	err := json.Unmarshal([]byte(`{
		"system": {"ecp": {"O": "bfd", "H": "none"}},
		"orbitals": {"basis": {"O": "bfd-vtz"}, "method": "rhf", "active": {"electrons": 4, "orbitals": 4}},
		"stages": [{"optimize": {"parameters": ["orbitals"]}}, {"dmc": {"nonlocal": "dla", "timesteps": [0.02, 0.01]}}]}`), &spec)
	if err != nil {
		panic(err)
	}
	return &analysis.Run{Results: results.Results{
		Format: 1, Name: "<script>", System: &result.System{Atoms: []result.Atom{{Element: "O", ECP: "x"}}},
		Job: spec,
		Stages: []result.Stage{
			{Kind: "scf"}, {Kind: "casci"},
			{Kind: "optimize", Optimization: result.Optimization{Method: "sr"}, Iterations: []result.Iteration{{Energy: v}}},
			{
				Kind: "dmc", Energy: v, Warnings: []string{"<script>"}, Components: map[string]result.Value{"ecp_nonlocal": v}, Observables: []result.Observable{o},
				Fit: &result.Fit{Coefficients: []float64{-1, 0}}, Runs: []result.Run{{Timestep: 0.02, Energy: v, Blocks: 2, Diffusion: &result.Diffusion{}}, {Timestep: 0.01, Energy: v, Blocks: 2}},
			},
		},
	}}
}

func TestMethodsCiteWhatWasUsed(t *testing.T) {
	p := OfRun(sample())
	cited := strings.Join(p.Papers, "\n")
	for paper, used := range map[string]bool{
		"Burkatzki": true, papers.Knowles1984: true, papers.Holmes2016: false, papers.Sayfutyarova2017: false,
		papers.Sorella2001: true, papers.Zen2019: true, papers.Liu1974: true,
		"Bennett": false, papers.Casula2010: false, papers.Toulouse2007: false, papers.Perdew1981: false, papers.Ma2005: false,
	} {
		if strings.Contains(cited, paper) != used {
			t.Errorf("%s: cited is %v in\n%s", paper, !used, cited)
		}
	}
	if !strings.Contains(p.Methods, "BFD [2, 3] for O") || strings.Contains(p.Methods, "%!") {
		t.Error(p.Methods)
	}
	if page, err := p.HTML(); err != nil || strings.Contains(string(page), "<script") {
		t.Errorf("the page has a script, or the error %v", err)
	}
}

// A damaged results.json is refused or reported on, and never ends in a panic or a plot that takes for ever.
func TestDamagedResults(t *testing.T) {
	data, err := json.Marshal(sample().Results)
	if err != nil {
		t.Fatal(err)
	}
	values := regexp.MustCompile(`-?\d[\d.]*|"[a-z]*"|\[[^\[\]{}]*\]|\{[^{}]*\}`).FindAllIndex(data, -1)
	others := []string{"0", "-3", "1e308", "1e-320", "null", "[]", "{}", `""`, `"vmc"`}
	random, dir, drawn := rand.New(rand.NewPCG(1, 1)), t.TempDir(), 0
	for range 300 {
		at := values[random.IntN(len(values))]
		damaged := string(data[:at[0]]) + others[random.IntN(len(others))] + string(data[at[1]:])
		if err := os.WriteFile(filepath.Join(dir, results.File), []byte(damaged), 0o666); err != nil {
			t.Fatal(err)
		}
		if r, err := analysis.Open(dir); err == nil {
			if _, err := OfRun(r).HTML(); err == nil {
				drawn++
			}
		}
		_, _ = analysis.Analyse([]string{dir}, analysis.Options{Order: 1})
		_, _ = analysis.Diff([]string{dir, dir}, "")
	}
	if drawn < 50 || drawn > 290 {
		t.Errorf("%d of 300 damaged files gave a page", drawn)
	}
}
