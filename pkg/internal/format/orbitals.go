package format

import (
	"io"

	"goqmc/pkg/internal/format/molden"
	"goqmc/pkg/internal/format/orbitalfile"
	"goqmc/pkg/internal/format/pyscf"
	"goqmc/pkg/internal/format/trexio"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
)

// OrbitalFile is the content of a molecule's orbital file.
type OrbitalFile = orbitalfile.File

const (
	// UnknownCore marks an atom whose orbitals lack the core electrons, in a file that does not say how many.
	UnknownCore = orbitalfile.UnknownCore
	// MaxSlaterPower is the highest power of r in a Slater function that a file can hold, beside its angular momentum.
	MaxSlaterPower = molden.MaxSlaterPower
)

// ReadOrbitals reads a Molden file, PySCF's checkpoint, a TREXIO file in HDF5 or a TREXIO folder, told apart by content.
// It refuses orbitals that are not orthonormal, and fractional occupations without an expansion.
func ReadOrbitals(path string) (*OrbitalFile, error) {
	return readOrbitals(path, orbitalfile.OccupiedFirst)
}

// ReadOrbitalsForExpansion is ReadOrbitals for a caller that brings its own determinants. The orbitals
// keep the file's order and may have any occupations; of Up and Down only the sum is reliable.
func ReadOrbitalsForExpansion(path string) (*OrbitalFile, error) {
	return readOrbitals(path, orbitalfile.FileOrder)
}

func readOrbitals(path string, order orbitalfile.Order) (*OrbitalFile, error) {
	if trexio.Detect(path) && pyscf.Detect(path) {
		return pyscf.Read(path, order)
	}
	if trexio.Detect(path) {
		return trexio.ReadMolecule(path, order)
	}
	return molden.Read(path, order)
}

// WriteMolden writes orthonormal orbitals. ReadOrbitals gives Gaussian ones back bit for bit.
func WriteMolden(w io.Writer, sys *system.System, orbitals *basis.Orbitals) error {
	return molden.Write(w, sys, orbitals)
}
