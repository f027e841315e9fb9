// Package lane is arithmetic on vectors that hold one walker per lane.
//
// V is 8 numbers with AVX-512, 4 with AVX2 and 1 elsewhere. The vector builds need GOEXPERIMENT=simd
// and GOAMD64=v4 or v3. No operation mixes lanes, so a walker's digits do not depend on its neighbours.
//
// On some processors one SSE instruction amid vector code costs as much as 500 vector operations, and Go emits
// them for scalar floating point, Splat, clear, copy and the assignment of structs. So a step uses none of these:
// constants are broadcast once and stored, structs travel by pointer and are copied field by field, and
// scalar code comes after Leave. Such a function is marked //goqmc:hot, and a test reads its disassembly.
//
// A vector that lies across two cache lines takes twice as long to load, and Go aligns types to only 8 bytes. Its allocator
// does align a block without pointers whose size is a whole number of vectors. So tables and work spaces keep their vectors in
// such blocks, or come from New.
package lane

import "unsafe"

// Constants in every lane.
var (
	Zero = Splat(0)
	Half = Splat(0.5)
	One  = Splat(1)
	Two  = Splat(2)
	All  = Zero.Less(One)
	None = One.Less(Zero)

	magnitudeBits = SplatBits(1<<63 - 1)
)

// LineBytes is the size of a cache line.
const LineBytes = 64

// New returns a zero value at the start of a cache line. It is for a struct whose vectors come before its other fields.
//
//go:noinline
func New[T any]() *T {
	const header, leastWithHeader = 8, 512 // the allocator puts a header before a larger block with pointers
	padded := new(struct {
		_     [LineBytes - header]byte
		value T
		_     [leastWithHeader]byte
	})
	if uintptr(unsafe.Pointer(&padded.value))%LineBytes == 0 {
		return &padded.value
	}
	return &new(struct {
		value T
		_     [leastWithHeader]byte
	}).value
}

// Floats views the lanes of v as an array.
func Floats(v *V) *[Width]float64 { return (*[Width]float64)(unsafe.Pointer(v)) }

// Words views the lanes of u as an array.
func Words(u *U) *[Width]uint64 { return (*[Width]uint64)(unsafe.Pointer(u)) }

// Flatten views vectors as Width times as many numbers.
func Flatten(v []V) []float64 {
	return unsafe.Slice((*float64)(unsafe.Pointer(unsafe.SliceData(v))), len(v)*Width)
}

// Fill puts x in every lane of v. It is scalar code.
func Fill(v *V, x float64) {
	for l := range Floats(v) {
		Floats(v)[l] = x
	}
}

// SplatAll broadcasts each number.
func SplatAll(xs ...float64) []V {
	v := make([]V, len(xs))
	for i, x := range xs {
		v[i] = Splat(x)
	}
	return v
}

// Clear sets vectors to zero. The built-in clear and copy run SSE instructions; see the package comment.
func Clear(v []V) {
	zero := Zero
	for i := range v {
		v[i] = zero
	}
}

// Any reports whether some lane is set.
func Any(m Mask) bool { return m.ToBits() != 0 }

// Has reports whether lane l is set.
func Has(m Mask, l int) bool { return m.ToBits()>>l&1 != 0 }

// Only is the mask of lane l alone.
func Only(l int) Mask { return single[l] }

var single = func() (masks [Width]Mask) {
	for l := range masks {
		var v V
		Floats(&v)[l] = 1
		masks[l] = v.Greater(Zero)
	}
	return masks
}()

// Neg returns -x.
func Neg(x V) V { return Zero.Sub(x) }

// Abs returns |x|.
func Abs(x V) V { return FromBits(ToBits(x).And(magnitudeBits)) }

// Finite marks the lanes that are neither infinite nor NaN.
func Finite(x V) Mask { return x.Mul(Zero).Equal(Zero) }

// Dot3 returns the scalar product of (ax, ay, az) and (bx, by, bz).
func Dot3(ax, ay, az, bx, by, bz V) V { return az.MulAdd(bz, ay.MulAdd(by, ax.Mul(bx))) }

// Vec3 is a point or a gradient in every lane.
type Vec3 struct{ X, Y, Z V }

// SplatPoint broadcasts a point.
func SplatPoint(p [3]float64) Vec3 { return Vec3{Splat(p[0]), Splat(p[1]), Splat(p[2])} }

// Set stores the three components.
func (v *Vec3) Set(x, y, z V) { v.X, v.Y, v.Z = x, y, z }

// Clear sets v to zero.
func (v *Vec3) Clear() { v.X, v.Y, v.Z = Zero, Zero, Zero }

// Minus returns the components of v - w.
func (v *Vec3) Minus(w *Vec3) (x, y, z V) { return v.X.Sub(w.X), v.Y.Sub(w.Y), v.Z.Sub(w.Z) }

// Dot returns the scalar product.
func (v *Vec3) Dot(w *Vec3) V { return v.Z.MulAdd(w.Z, v.Y.MulAdd(w.Y, v.X.Mul(w.X))) }

// AddScaled adds s·(x, y, z) to v.
func (v *Vec3) AddScaled(s, x, y, z V) {
	v.X, v.Y, v.Z = s.MulAdd(x, v.X), s.MulAdd(y, v.Y), s.MulAdd(z, v.Z)
}

// Take copies w into the lanes of m.
func (v *Vec3) Take(w *Vec3, m Mask) {
	v.X, v.Y, v.Z = w.X.Merge(v.X, m), w.Y.Merge(v.Y, m), w.Z.Merge(v.Z, m)
}

// Copy sets v to w.
func (v *Vec3) Copy(w *Vec3) { v.X, v.Y, v.Z = w.X, w.Y, w.Z }

// Lane returns the point in lane l. It is scalar code, like SetLane.
func (v *Vec3) Lane(l int) [3]float64 {
	return [3]float64{Floats(&v.X)[l], Floats(&v.Y)[l], Floats(&v.Z)[l]}
}

// SetLane stores a point in lane l.
func (v *Vec3) SetLane(l int, p [3]float64) {
	Floats(&v.X)[l], Floats(&v.Y)[l], Floats(&v.Z)[l] = p[0], p[1], p[2]
}
