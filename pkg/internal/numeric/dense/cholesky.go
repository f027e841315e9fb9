package dense

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// diagonalBlock is the size of the blocks that gonum factorises and inverts.
const diagonalBlock = 48

// Cholesky is the factor L of a positive definite matrix A = L Lᵀ.
type Cholesky struct {
	// Below the diagonal it has the blocks of L, and on it the negatives of their inverses. The upper blocks are undefined.
	factor View
}

// Factorize overwrites a matrix, of which it reads the lower triangle. It fails if that is not positive definite.
func Factorize(threads int, a View) (c Cholesky, ok bool) {
	c.factor = a
	for j := 0; j < a.Rows; j += diagonalBlock {
		size := min(diagonalBlock, a.Rows-j)
		NewMultiplier().updateDiagonal(a, j, size)
		if !invertFactor(a.Block(j, j, size, size)) {
			return c, false
		}
		eachBand(threads, a.Rows-j-size, func(m *Multiplier, first, count int) {
			c.solveBlock(m, a.Block(j+size+first, 0, count, j+size), j, make([]float64, count*size))
		})
	}
	return c, true
}

// updateDiagonal subtracts from the diagonal block at j what the columns before it account for.
func (m *Multiplier) updateDiagonal(a View, j, size int) {
	known, sum := a.Block(j, 0, size, j), Packed(make([]float64, size*size), size, size)
	m.Add(sum, known, known.T())
	for i := range size {
		floats.Sub(a.Block(j, j, size, size).Row(i), sum.Row(i))
	}
}

// invertFactor replaces a small matrix by the negative inverse of its Cholesky factor.
func invertFactor(a View) (ok bool) {
	l, ok := lapack64.Potrf(blas64.Symmetric{Uplo: blas.Lower, N: a.Rows, Data: a.Data, Stride: a.RowStep})
	if !ok || !lapack64.Trtri(l) {
		return false
	}
	for i := range a.Rows {
		floats.Scale(-1, a.Row(i)[:i+1])
		clear(a.Row(i)[i+1:])
	}
	return true
}

// solveBlock is the step of Whiten for the block of columns at j.
func (c Cholesky) solveBlock(m *Multiplier, x View, j int, scratch []float64) {
	size := min(diagonalBlock, c.factor.Rows-j)
	block, excess := x.Block(0, j, x.Rows, size), Packed(scratch, x.Rows, size)
	for i := range x.Rows {
		floats.ScaleTo(excess.Row(i), -1, block.Row(i))
		clear(block.Row(i))
	}
	m.Add(excess, x.Block(0, 0, x.Rows, j), c.factor.Block(j, 0, size, j).T())
	m.Add(block, excess, c.factor.Block(j, j, size, size).T())
}

// Whiten replaces x by x L⁻ᵀ, so that x xᵀ becomes x A⁻¹ xᵀ.
func (c Cholesky) Whiten(m *Multiplier, x View) {
	scratch := make([]float64, x.Rows*diagonalBlock)
	for j := 0; j < x.Columns; j += diagonalBlock {
		c.solveBlock(m, x, j, scratch)
	}
}

// Solve replaces b by A⁻¹ b.
func (c Cholesky) Solve(b []float64) {
	n, m := len(b), NewMultiplier()
	x := Packed(b, 1, n)
	c.Whiten(m, x)
	for j := (n - 1) / diagonalBlock * diagonalBlock; j >= 0; j -= diagonalBlock {
		size := min(diagonalBlock, n-j)
		excess, after := floats.ScaleTo(make([]float64, size), -1, b[j:j+size]), n-j-size
		m.Add(Packed(excess, 1, size), x.Block(0, j+size, 1, after), c.factor.Block(j+size, j, after, size))
		clear(b[j : j+size])
		m.Add(x.Block(0, j, 1, size), Packed(excess, 1, size), c.factor.Block(j, j, size, size))
	}
}
