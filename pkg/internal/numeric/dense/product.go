// Package dense multiplies and factorises large matrices on the vector unit, which gonum does not use.
// Every element of a product is summed in the order of its terms, so its digits depend on neither the blocks nor the threads.
package dense

import (
	"context"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"goqmc/pkg/internal/base/pool"
	"goqmc/pkg/internal/numeric/lane"
)

// View is a matrix whose element (i, j) is Data[i·RowStep + j·ColumnStep].
type View struct {
	Data                               []float64
	Rows, Columns, RowStep, ColumnStep int
}

// Packed views a matrix whose rows lie end to end.
func Packed(data []float64, rows, columns int) View { return View{data, rows, columns, columns, 1} }

// Of views a mat.Dense or its transpose, and copies any other matrix.
func Of(m mat.Matrix) View {
	switch m := m.(type) {
	case *mat.Dense:
		raw := m.RawMatrix()
		return View{raw.Data, raw.Rows, raw.Cols, raw.Stride, 1}
	case mat.Transpose:
		return Of(m.Matrix).T()
	}
	return Of(mat.DenseCopyOf(m))
}

// T is the transpose.
func (v View) T() View { return View{v.Data, v.Columns, v.Rows, v.ColumnStep, v.RowStep} }

// Block is the part of some size that starts at element (i, j).
func (v View) Block(i, j, rows, columns int) View {
	if rows == 0 || columns == 0 {
		return View{nil, rows, columns, v.RowStep, v.ColumnStep}
	}
	return View{v.Data[i*v.RowStep+j*v.ColumnStep:], rows, columns, v.RowStep, v.ColumnStep}
}

// Row is a row of a view whose ColumnStep is 1.
func (v View) Row(i int) []float64 { return v.Data[i*v.RowStep:][:v.Columns] }

// last panics unless all elements exist.
func (v View) last() float64 { return v.Data[(v.Rows-1)*v.RowStep+(v.Columns-1)*v.ColumnStep] }

const (
	panelDepth = 128 // a panel of so many rows and a tile's columns stays in the first cache
	blockRows  = 512 // and so many rows of the left factor in the second
	fewRows    = 64  // for which a copy of the panel does not pay
)

// Multiplier is one thread's scratch space for products.
type Multiplier struct{ panel, edge []float64 }

// NewMultiplier returns one.
func NewMultiplier() *Multiplier {
	return &Multiplier{make([]float64, panelDepth*lane.TileColumns), make([]float64, lane.TileRows*lane.TileColumns)}
}

// Add adds a·b to c, whose ColumnStep is 1.
func (m *Multiplier) Add(c, a, b View) { m.add(c, a, b, false) }

// AddLower is Add for the lower triangle of c. It leaves the upper one undefined.
func (m *Multiplier) AddLower(c, a, b View) { m.add(c, a, b, true) }

func (m *Multiplier) add(c, a, b View, lower bool) {
	if c.Rows != a.Rows || a.Columns != b.Rows || b.Columns != c.Columns || c.ColumnStep != 1 {
		panic("dense: the shapes of a product do not match")
	}
	if c.Rows == 0 || c.Columns == 0 || a.Columns == 0 {
		return
	}
	_, _, _ = a.last(), b.last(), c.last()
	for k := 0; k < a.Columns; k += panelDepth {
		depth := min(panelDepth, a.Columns-k)
		for top := 0; top < c.Rows; top += blockRows {
			bottom := min(top+blockRows, c.Rows)
			for j := 0; j < c.Columns; j += lane.TileColumns {
				first, width := top, min(lane.TileColumns, c.Columns-j)
				if lower {
					first = max(top, j)
				}
				if rows := bottom - first; rows > 0 {
					m.addPanel(c.Block(first, j, rows, width), a.Block(first, k, rows, depth), b.Block(k, j, depth, width))
				}
			}
		}
	}
}

// addPanel is Add for a b that is at most as wide as a tile.
func (m *Multiplier) addPanel(c, a, b View) {
	isNarrow := b.Columns < lane.TileColumns
	if isNarrow || b.ColumnStep != 1 || c.Rows > fewRows {
		b = m.pack(b)
	}
	var left, out [lane.TileRows]*float64
	for i := 0; i < c.Rows; i += lane.TileRows {
		rows := min(lane.TileRows, c.Rows-i)
		for r := range left {
			row := i + min(r, rows-1)
			left[r], out[r] = &a.Data[row*a.RowStep], &c.Data[row*c.RowStep]
			if isNarrow {
				out[r] = &m.edge[r*lane.TileColumns]
				copy(m.edge[r*lane.TileColumns:], c.Row(row))
			}
		}
		lane.Tile(&out, &left, a.ColumnStep, &b.Data[0], b.RowStep, b.Rows)
		for r := 0; isNarrow && r < rows; r++ {
			copy(c.Row(i+r), m.edge[r*lane.TileColumns:])
		}
	}
}

// pack copies a panel into consecutive rows, padded with zeros.
func (m *Multiplier) pack(b View) View {
	packed := Packed(m.panel, b.Rows, lane.TileColumns)
	if b.Columns < lane.TileColumns {
		clear(m.panel[:b.Rows*lane.TileColumns])
	}
	if b.ColumnStep == 1 {
		for k := range b.Rows {
			copy(packed.Row(k), b.Row(k))
		}
		return packed
	}
	for j := range b.Columns {
		from, to := b.Data[j*b.ColumnStep:], m.panel[j:]
		for k := range b.Rows {
			to[k*lane.TileColumns] = from[k*b.RowStep]
		}
	}
	return packed
}

// eachBand calls work, on some threads, for the bands into which it divides so many rows.
func eachBand(threads, rows int, work func(m *Multiplier, first, count int)) {
	const band = 128
	err := pool.Each(context.Background(), threads, (rows+band-1)/band, func() func(int) {
		m := NewMultiplier()
		return func(task int) { work(m, task*band, min(band, rows-task*band)) }
	})
	if err != nil { // a panic of a thread
		panic(err)
	}
}

// Product returns a·b, computed on some threads.
func Product(threads int, a, b mat.Matrix) *mat.Dense {
	left, right := Of(a), Of(b)
	product := mat.NewDense(left.Rows, right.Columns, nil)
	eachBand(threads, left.Rows, func(m *Multiplier, first, count int) {
		m.Add(Of(product).Block(first, 0, count, right.Columns), left.Block(first, 0, count, left.Columns), right)
	})
	return product
}

// Between returns u m uᵀ: the matrix of an operator between the rows of u.
func Between(threads int, u, m mat.Matrix) *mat.Dense {
	return Product(threads, Product(threads, u, m), u.T())
}

// Rotate returns exp(k) u by its Taylor series, for a k whose norm is about 1 at most.
func Rotate(threads int, k, u *mat.Dense) *mat.Dense {
	sum, term := mat.DenseCopyOf(u), u
	for order := 1.0; floats.Norm(term.RawMatrix().Data, 2) > 1e-15; order++ {
		term = Product(threads, k, term)
		term.Scale(1/order, term)
		sum.Add(sum, term)
	}
	return sum
}
