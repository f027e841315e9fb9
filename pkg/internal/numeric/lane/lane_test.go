package lane

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func random(r *rand.Rand, n int, low, high float64) []V {
	v := make([]V, n)
	for i := range Flatten(v) {
		Flatten(v)[i] = low + (high-low)*r.Float64()
	}
	return v
}

func agree(t *testing.T, got, want []V, tolerance float64) {
	t.Helper()
	for i, w := range Flatten(want) {
		if g := Flatten(got)[i]; !(math.Abs(g-w) <= tolerance*(1+math.Abs(w))) {
			t.Fatalf("entry %d: got %g, want %g", i, g, w)
		}
	}
}

func TestFunctionsMatchTheStandardLibrary(t *testing.T) {
	one := func(float64) float64 { return 1 }
	for _, c := range []struct {
		name      string
		low, high float64
		got       func(V) V
		want      func(float64) float64
	}{
		{"exp", -5, 5, Exp, math.Exp},
		{"exp far out", -30, 30, func(x V) V { return Exp(x).Mul(Exp(Neg(x))) }, one},
		{"log", 0, 4, Log, math.Log},
		{"log far out", 0, 1e-200, Log, math.Log},
		{"sin", -0.5, 0.5, func(x V) V { s, _ := Circle(x); return s }, func(x float64) float64 { return math.Sin(2 * math.Pi * x) }},
		{"cos", -0.5, 0.5, func(x V) V { _, c := Circle(x); return c }, func(x float64) float64 { return math.Cos(2 * math.Pi * x) }},
		{"abs", -1, 1, Abs, math.Abs},
	} {
		t.Run(c.name, func(t *testing.T) {
			for _, x := range random(rand.New(rand.NewPCG(1, 2)), 2000, c.low, c.high) {
				var want V
				for l, v := range Floats(&x) {
					Floats(&want)[l] = c.want(v)
				}
				agree(t, []V{c.got(x)}, []V{want}, 2e-15)
			}
		})
	}
}

func TestCirclesAreThreeOfCircle(t *testing.T) {
	var sin, cos Vec3
	x := random(rand.New(rand.NewPCG(1, 2)), 3, -0.5, 0.5)
	Circles(&sin, &cos, x[0], x[1], x[2])
	for i, got := range [][]V{{sin.X, cos.X}, {sin.Y, cos.Y}, {sin.Z, cos.Z}} {
		s, c := Circle(x[i])
		agree(t, got, []V{s, c}, 0)
	}
}

func TestExpAtItsLimits(t *testing.T) {
	if Any(Exp(Splat(-1e9)).NotEqual(Zero)) || !Any(Finite(Exp(Splat(1e9)))) || Any(Finite(Exp(Splat(math.NaN())))) {
		t.Error("want an exact zero far below, a finite number far above, and NaN for NaN")
	}
}

func TestMasks(t *testing.T) {
	for l := range Width {
		got := One.Merge(Two, Only(l)).Add(Half.Masked(Only(l)))
		for k, v := range Floats(&got) {
			if (k == l) != (v == 1.5) || (k != l) != (v == 2) || Has(Only(l), k) != (k == l) {
				t.Errorf("mask of lane %d gives %g in lane %d", l, v, k)
			}
		}
	}
}

func TestKernelsMatchTheirPlainTwins(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for n := 1; n < 20; n++ {
		a, b := Flatten(random(r, 8*n, -1, 1)), random(r, 7*n, -1, 1)
		index := make([]int32, n)
		for k := range index {
			index[k] = r.Int32N(int32(len(a) - 1))
		}
		got := [10]V(random(r, 10, -1, 1))
		want := got
		Product2x5(&got, a, index, b, 7)
		plainProduct2x5(&want, &a[0], &index[0], &b[0], 7, n)
		agree(t, got[:], want[:], 0)

		Product8((*[8]V)(got[:]), a, b[:n])
		plainProduct8((*[8]V)(want[:]), &a[0], &b[0], n)
		agree(t, got[:8], want[:8], 0)

		tiles := [2][]V{random(r, 12, -1, 1), make([]V, 12)}
		copy(tiles[1], tiles[0])
		for i, kernel := range []func(c, a *[TileRows]*float64, aStep int, b *float64, bStep, n int){Tile, plainTile} {
			c := Flatten(tiles[i])
			out := [TileRows]*float64{&c[0], &c[TileColumns], &c[2*TileColumns], &c[2*TileColumns]}
			kernel(&out, &[TileRows]*float64{&a[0], &a[3], &a[1], &a[1]}, 5, &Flatten(b)[1], 4*Width, n)
		}
		agree(t, tiles[0], tiles[1], 0)

		rows, columns := random(r, 2*n, -1, 1), make([][4]V, n)
		for j := range columns {
			columns[j] = [4]V(random(r, 4, -1, 1))
		}
		var crossed, plainCrossed [2][4]V
		Overlaps(&crossed, rows, columns)
		plainOverlaps(&plainCrossed, &rows[0], &columns[0], n)
		plainRows := slices.Clone(rows)
		AddRank4(rows, &crossed, columns)
		plainAddRank4(&plainRows[0], &plainCrossed, &columns[0], n)
		agree(t, rows, plainRows, 0)

		exponents, r2 := random(r, n, -30, 0), random(r, 1, 0, 3)
		fast, plain := make([]V, n), make([]V, n)
		Gaussians(fast, exponents, &r2[0])
		plainGaussians(&plain[0], &exponents[0], &r2[0], n)
		agree(t, fast, plain, 2e-16)

		six, fast6, plain6 := [6]V(random(r, 6, 0, 3)), make([][6]V, n), make([][6]V, n)
		Gaussians6(fast6, exponents, &six)
		plainGaussians6(&plain6[0], &exponents[0], &six, n)
		for k := range n {
			agree(t, fast6[k][:], plain6[k][:], 4e-16)
		}
	}
}

func TestGaussiansVanishAtTheirReach(t *testing.T) {
	for _, a := range []float64{0.01, 1, 3e6} {
		for scale, positive := range map[float64]bool{0.999: true, 1: false, 1e9: false} {
			r2, got := Splat(scale*GaussianReach(a)), make([]V, 1)
			Gaussians(got, []V{Exponent(a)}, &r2)
			if v := Flatten(got)[0]; (v != 0) != positive {
				t.Errorf("exponent %g at %g times its reach: %g", a, scale, v)
			}
		}
	}
}
