package molden

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"goqmc/pkg/internal/format/orbitalfile"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
	"goqmc/pkg/internal/system/symmetry"
)

const ownTitle = "Written by goqmc"

// Write writes orthonormal orbitals in the standard Molden convention, with a [Core] section
// if there are pseudopotentials. Read gives Gaussian orbitals back bit for bit.
func Write(w io.Writer, sys *system.System, orbitals *basis.Orbitals) error {
	tags, err := layoutTags(orbitals.Basis)
	if err != nil {
		return err
	}
	if err := checkWritable(sys, orbitals); err != nil {
		return err
	}
	b := bufio.NewWriter(w) // it keeps the first error for Flush
	fmt.Fprintf(b, "[Molden Format]\n[Title]\n%s\n", ownTitle)
	writeAtoms(b, sys.Atoms)
	var printer printer
	if orbitals.Basis.HasSlater() {
		printer = sumsOf(writeSlater(b, orbitals.Basis))
	} else {
		writeShells(b, orbitals.Basis)
		fmt.Fprint(b, tags)
		printer = quotientsOf(convention{}.functions(orbitals.Basis, nil))
	}
	fmt.Fprint(b, "[MO]\n")
	names := symmetry.Find(sys, orbitals.Basis).Names(sys, orbitals)
	if orbitals.Restricted() && sys.Up >= sys.Down {
		writeOrbitals(b, printer, orbitals.Up, names[0], "Alpha", sys.Up, sys.Down)
	} else {
		writeOrbitals(b, printer, orbitals.Spin(0), names[0], "Alpha", sys.Up)
		writeOrbitals(b, printer, orbitals.Spin(1), names[1], "Beta", sys.Down)
	}
	fmt.Fprint(b, "[End]\n")
	return b.Flush()
}

func checkWritable(sys *system.System, orbitals *basis.Orbitals) error {
	if len(orbitals.Spin(0)) < sys.Up || len(orbitals.Spin(1)) < sys.Down {
		return errors.New("cannot write a Molden file with fewer orbitals than electrons")
	}
	notFinite := func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }
	size := orbitals.Basis.Size()
	for _, o := range slices.Concat(orbitals.Up, orbitals.Down) {
		if len(o.Coefficients) != size || slices.ContainsFunc(o.Coefficients, notFinite) {
			return errors.New("cannot write a Molden file: an orbital lacks a finite coefficient for each basis function")
		}
	}
	return nil
}

func layoutTags(set basis.Set) (string, error) {
	var spherical, cartesian layout
	for _, s := range set {
		if s.L >= 2 && s.Cartesian {
			cartesian[min(s.L, 4)-2] = true
		} else if s.L >= 2 {
			spherical[min(s.L, 4)-2] = true
		}
	}
	for i := range spherical {
		if spherical[i] && cartesian[i] {
			return "", errors.New("a Molden file cannot hold both spherical and Cartesian shells of one angular momentum")
		}
	}
	tags := ""
	switch {
	case spherical == layout{} && cartesian != layout{}:
		return "", nil
	case !cartesian[0] && !cartesian[1]:
		tags = "[5D7F]\n"
	case !cartesian[0]:
		tags = "[5D10F]\n"
	case !cartesian[1]:
		tags = "[7F]\n"
	}
	if !cartesian[2] {
		tags += "[9G]\n"
	}
	return tags, nil
}

func writeAtoms(b io.Writer, atoms []system.Atom) {
	fmt.Fprint(b, "[Atoms] AU\n")
	cores := ""
	for i, a := range atoms {
		fmt.Fprintf(b, "%-2s %4d %3d %24.16e %24.16e %24.16e\n", system.Symbol(a.Number), i+1, a.Number,
			a.Position[0], a.Position[1], a.Position[2])
		if a.ECP != nil {
			cores += fmt.Sprintf("%d : %d\n", i+1, a.ECP.Core)
		}
	}
	if cores != "" {
		fmt.Fprint(b, "[Core]\n"+cores)
	}
}

func writeShells(b io.Writer, set basis.Set) {
	fmt.Fprint(b, "[GTO]\n")
	for i, s := range set {
		if i == 0 || s.Atom != set[i-1].Atom {
			fmt.Fprintf(b, "%d 0\n", s.Atom+1)
		}
		fmt.Fprintf(b, " %c %3d 1.00\n", shellLetters[s.L], len(s.Exponents))
		for k, a := range s.Exponents {
			fmt.Fprintf(b, " %23.16e %31s\n", a, quotient(s.Coefficients[k], basis.PrimitiveNorm(s.L, a)))
		}
		if i == len(set)-1 || s.Atom != set[i+1].Atom {
			fmt.Fprint(b, "\n")
		}
	}
}

// writeOrbitals gives an orbital one electron for each of the counts that reaches it.
func writeOrbitals(b io.Writer, printer printer, orbitals []basis.Orbital, names []string, spin string, counts ...int) {
	for i, o := range orbitals {
		occupation := 0
		for _, n := range counts {
			if i < n {
				occupation++
			}
		}
		fmt.Fprintf(b, " Sym= %s\n Ene= %.16e\n Spin= %s\n Occup= %d.0\n", names[i], o.Energy, spin, occupation)
		for k, c := range printer(o.Coefficients) {
			fmt.Fprintf(b, "%5d %23s\n", k+1, c)
		}
	}
}

// A printer gives an orbital's coefficients for the functions of a file.
type printer func(coefficients []float64) []string

func quotientsOf(functions []orbitalfile.Component) printer {
	return func(coefficients []float64) (printed []string) {
		for _, c := range functions {
			printed = append(printed, quotient(coefficients[c.Index], c.Factor))
		}
		return printed
	}
}

func sumsOf(shares [][]orbitalfile.Component) printer {
	return func(coefficients []float64) (printed []string) {
		for _, share := range shares {
			sum := 0.0
			for _, c := range share {
				sum += c.Factor * coefficients[c.Index]
			}
			printed = append(printed, fmt.Sprintf("%.16e", sum))
		}
		return printed
	}
}
