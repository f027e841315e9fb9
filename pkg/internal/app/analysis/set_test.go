package analysis

import (
	"math"
	"testing"

	"goqmc/pkg/internal/qmc/result"
)

// Two reactions share the species c, whose error therefore does not average out. A third must not be used.
func TestDeviationsOfASet(t *testing.T) {
	s := &Set{
		Species: []Species{
			{Name: "a", Energy: &result.Value{Error: 0.3}}, {Name: "b", Energy: &result.Value{Error: 0.3}},
			{Name: "c", Energy: &result.Value{Error: 0.2}},
		},
		Reactions: []Reaction{
			{Name: "one", Energy: &result.Value{Mean: 11, Error: 0.5}, Reference: new(10.0), Terms: []Share{{"a", -1}, {"c", 2}}},
			{Name: "two", Energy: &result.Value{Mean: 17, Error: 0.5}, Reference: new(20.0), Terms: []Share{{"b", -1}, {"c", 2}}},
			{Name: "bad", Energy: &result.Value{Mean: 99}, Reference: new(0.0), DoNotUse: []string{"a reason"}},
		},
	}
	d := s.deviations()
	for name, pair := range map[string][2]float64{
		"mean": {d.Mean.Mean, -1}, "its error": {d.Mean.Error, math.Sqrt(0.045 + 0.16)}, "largest": {d.Largest, -3},
		"mean absolute": {d.MeanAbsolute.Mean, 2}, "the error of that": {d.MeanAbsolute.Error, math.Sqrt(0.045)},
		"noise": {d.Noise, 0.398942280401}, "without noise": {d.WithoutNoise, math.Sqrt(4.75)},
	} {
		if math.Abs(pair[0]-pair[1]) > 1e-9 {
			t.Errorf("%s is %g, not %g", name, pair[0], pair[1])
		}
	}
}
