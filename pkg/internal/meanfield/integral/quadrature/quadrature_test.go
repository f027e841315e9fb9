package quadrature

import (
	"math"
	"testing"

	"goqmc/pkg/internal/system"
)

// The mean of (a·r)^n over the sphere is 1/(n+1) for an even n.
func TestLebedevRulesHaveTheirDegree(t *testing.T) {
	axis := system.Vec{2. / 7, 3. / 7, 6. / 7}
	for degree := range lebedevOrbits {
		for n := 0; n <= degree+1; n += 2 {
			mean := 0.0
			for _, p := range Lebedev(degree) {
				mean += p.Weight / (4 * math.Pi) * math.Pow(p.Position.Dot(axis), float64(n))
			}
			if isExact := math.Abs(mean-1/float64(n+1)) < 1e-14; isExact != (n <= degree) {
				t.Errorf("degree %d, power %d: the mean is off by %.1e", degree, n, mean-1/float64(n+1))
			}
		}
	}
}
