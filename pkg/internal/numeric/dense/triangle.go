package dense

import "gonum.org/v1/gonum/mat"

// Triangle is the number of elements in the lower triangle of n rows, and so the place at which row n starts in a longer one.
func Triangle(n int) int { return n * (n + 1) / 2 }

// Symmetric returns the matrix of n rows whose lower triangle is at the start of some numbers.
func Symmetric(n int, triangle []float64) *mat.Dense {
	data := make([]float64, n*n)
	for i := range n {
		for j, x := range triangle[Triangle(i):Triangle(i+1)] {
			data[i*n+j], data[j*n+i] = x, x
		}
	}
	return mat.NewDense(n, n, data)
}

// Lower returns the lower triangle of a square matrix.
func Lower(m *mat.Dense) []float64 {
	n, _ := m.Dims()
	triangle := make([]float64, 0, Triangle(n))
	for i := range n {
		triangle = append(triangle, m.RawRowView(i)[:i+1]...)
	}
	return triangle
}
