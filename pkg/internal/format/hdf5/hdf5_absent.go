//go:build !hdf5 || !cgo

package hdf5

import "errors"

// Available reports whether this build reads HDF5.
const Available = false

func open(string) int64 { return -1 }

// Open never returns a File in this build, so these methods only let its callers compile.

func (*File) Has(_, _ string) (bool, error)                { return false, errors.ErrUnsupported }
func (*File) Floats(_, _ string, _ int) ([]float64, error) { return nil, errors.ErrUnsupported }
func (*File) Integers(_, _ string, _ int) ([]int64, error) { return nil, errors.ErrUnsupported }
func (*File) Strings(_, _ string, _ int) ([]string, error) { return nil, errors.ErrUnsupported }
func (*File) Text(_, _ string, _ int) (string, error)      { return "", errors.ErrUnsupported }
func (*File) Shape(_, _ string) ([]int, error)             { return nil, errors.ErrUnsupported }
func (*File) Close()                                       {}
func (*File) Row(_, _ string, _, _ int, _ []float64) error { return errors.ErrUnsupported }
