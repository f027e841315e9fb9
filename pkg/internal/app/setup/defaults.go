package setup

import (
	"slices"

	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/subshell"
)

// The settings of a job that leaves them out, as far as the declarations of the keys do not give them.
const (
	defaultECP       = ccecp
	defaultBasisSize = "tz"
	defaultCutoff    = 10.0
)

// ion is a formula with a charge.
type ion struct {
	formula string
	charge  int
}

// groundStates gives the multiplicity, by formula and charge, where it is neither the lowest
// (molecules) nor that of Hund's rule (atoms).
var groundStates = map[ion]int{
	{"O2", 0}: 3, {"S2", 0}: 3, {"Se2", 0}: 3, {"OS", 0}: 3, {"OSe", 0}: 3,
	{"HN", 0}: 3, {"HP", 0}: 3, {"AsH", 0}: 3, {"FN", 0}: 3, {"ClN", 0}: 3, {"FP", 0}: 3,
	{"CH2", 0}: 3, {"C2O", 0}: 3, {"CN2", 0}: 3,
	{"Te2", 0}: 3, {"OTe", 0}: 3, {"STe", 0}: 3, {"SeTe", 0}: 3, {"HSb", 0}: 3, {"BiH", 0}: 3, {"Sn2", 0}: 3, {"Pb2", 0}: 3, {"In2", 0}: 3,
	{"B2", 0}: 3, {"Al2", 0}: 3, {"Si2", 0}: 3, {"Ge2", 0}: 3, {"CSi", 0}: 3, {"BN", 0}: 3, {"AlN", 0}: 3,
	{"HO", 1}: 3, {"HS", 1}: 3, {"H2N", 1}: 3, {"CH", -1}: 3, {"HSi", -1}: 3, {"NO", -1}: 3,
	{"BC", 0}: 4, {"C2", 1}: 4,
	{"Ce", 0}: 1, {"Sc", -1}: 1, {"Y", -1}: 1,
}

// defaultQuadrature grows with the highest angular momentum that a pseudopotential projects on or meets.
func defaultQuadrature(s *system.System) int {
	highest := 0
	for _, a := range s.Atoms {
		if a.ECP == nil {
			continue
		}
		highest = max(highest, subshell.Valence(a, 0).HighestL())
		for l, channel := range a.ECP.Nonlocal {
			if slices.ContainsFunc(channel, func(t system.Term) bool { return t.Coefficient != 0 }) {
				highest = max(highest, l)
			}
		}
	}
	return []int{12, 12, 26, 38}[min(highest, 3)]
}
