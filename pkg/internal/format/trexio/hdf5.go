package trexio

import (
	"goqmc/pkg/internal/base/fault"
	"goqmc/pkg/internal/format/hdf5"
)

// HDF5 reports whether this build reads the HDF5 back end.
const HDF5 = hdf5.Available

// hdf5File keeps a scalar as an attribute of its group, and an array as a dataset in it.
type hdf5File struct{ *hdf5.File }

func openHDF5(path string) (backEnd, error) {
	f, err := hdf5.Open(path, "export TREXIO's text format or a Molden file")
	if err != nil {
		return nil, err
	}
	return hdf5File{f}, nil
}

func (f hdf5File) has(name string) (bool, error) { return f.Has(groupOf(name), name) }

func (f hdf5File) floats(name string, n int) ([]float64, error) {
	return f.Floats(groupOf(name), name, n)
}

func (f hdf5File) integers(name string, n int) ([]int64, error) {
	return f.Integers(groupOf(name), name, n)
}

func (f hdf5File) strings(name string, n int) ([]string, error) {
	return f.Strings(groupOf(name), name, n)
}

func (f hdf5File) place(string) fault.Place { return f.At }

func (f hdf5File) files() []string { return []string{f.At.File} }

func (f hdf5File) close() { f.Close() }
