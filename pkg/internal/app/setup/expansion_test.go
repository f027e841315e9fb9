package setup

import (
	"slices"
	"testing"
)

const beryllium = "orbitals:\n  file: ref/be_cas/orbitals.molden\n"

func TestExpansionsAndTheirRoundTrips(t *testing.T) {
	workIn(t)
	for text, want := range map[string]struct {
		determinants, up int
		active           []int
	}{
		beryllium + "  determinants: ref/be_cas/determinants.txt\n  states: 2\nstages: [optimize: {weights: [2, 1], alternate: yes}, dmc: {state: 2}]": {4, 2, nil},
		beryllium + "  determinants: ref/be_cas/determinants.txt\n  truncation: 0.1":                                                                   {1, 2, nil},
		beryllium + "  occupation: {up: [1, 3], down: [1, 2]}":                                                                                         {2, 2, nil},
		beryllium + "  occupation: 1-3 | 1\nstages: [optimize: {method: SR, parameters: mo, break_symmetry: on}]":                                      {1, 3, nil},
		beryllium + "  active: {electrons: 2, select: [2, 5]}\nsystem: {multiplicity: 1}":                                                              {1, 2, []int{1, 4}},
		water + "orbitals: {active: {electrons: 4, orbitals: 3}}":                                                                                      {1, 4, []int{2, 3, 4}},
		water + "orbitals: {active: Valence}":                                                                                                          {1, 4, []int{0, 1, 2, 3, 4, 5}},
		water + "orbitals: {active: {valence: yes, relax: no, selection: 1.0D-3}, occupation: 1-4 | 1-3 9}":                                            {1, 4, []int{0, 1, 2, 3, 8, 4}},
		helium + "orbitals: {slater: [he 1S 2, He 2s 0.6], occupation: 1 2 |, frozen: yes}\nwavefunction: {jastrow: sm}":                               {1, 2, nil},
	} {
		j := loadText(t, text)
		if len(j.Expansion.Determinants) != want.determinants || j.System.Up != want.up || !slices.Equal(j.Active, want.active) {
			t.Errorf("%s\ngives %v, %d up and the active orbitals %v", text, j.Expansion, j.System.Up, j.Active)
		}
		checkRoundTrips(t, j)
	}
	write(t, "flipped.txt", "1 1 2 | 1 3\n-0.2 1 3 | 1 2\n")
	if j := loadText(t, beryllium+"  determinants: flipped.txt"); !mentions(j.Warnings, "<S²>") {
		t.Errorf("the warnings are %q", j.Warnings)
	}
}

func TestExpansionErrors(t *testing.T) {
	workIn(t)
	active := func(keys string) string { return water + "orbitals: {" + keys + "}" }
	optimize := func(keys string) string { return helium + "stages: [optimize: {" + keys + "}]" }
	checkRefusals(t, []refusal{
		{beryllium + "  occupation: 1 2 | 1", "3: the occupation has 3 electrons"},
		{beryllium + "  occupation: 1 31 | 1 2", "3: the up orbital 31 is out of range"},
		{beryllium + "  occupation: [1, 2]", "3: occupation is a list"},
		{beryllium + "  determinants: absent.txt", "3: orbitals.determinants"},
		{beryllium + "  determinants: d.txt\n  occupation: 1 2 | 1 2", "3: determinants lists the whole expansion"},
		{beryllium + "  active: {electrons: 2, orbitals: 4}", "3: the file has fractional occupations"},
		{active("active: {electrons: 4}"), "2: active needs both"},
		{active("active: {electrons: 3, orbitals: 4}"), "2: 3 active electrons"},
		{active("active: {electrons: 8, orbitals: 3}"), "2: 3 active orbitals"},
		{active("active: {electrons: 8, orbitals: 41}"), "2: the active space has 41 orbitals"},
		{active("active: {valence: yes, orbitals: 4}"), "2: valence chooses the active space, which is 8 electrons in 6"},
		{active("active: all"), `2: active is "all"`},
		{helium + "orbitals: {active: valence, occupation: 1 2 |}", "2: the atoms' 1 valence orbitals cannot hold"},
		{active("active: {electrons: 2, select: [5, 6]}"), "2: the active orbitals must hold 2"},
		{active("active: {electrons: 2, select: [4, 4]}"), "2: select must name"},
		{active("active: {electrons: 2, orbitals: 2}, method: uhf"), "2: an active space needs"},
		{active("truncation: 0.1"), "2: there is only one determinant"},
		{active("slater: [O 1s 7]"), "2: slater has no shell for H"},
		{active("slater: [O 1p 7]"), `2: slater is "O 1p 7"`},
		{helium + "wavefunction: {jastrow: [ee, sm]}", "2: schmidt-moskowitz is a whole"},
		{optimize("method: perturbative"), "2: the perturbative method is for orbitals"},
		{optimize("reweight: true"), "2: reweight is for"},
		{optimize("method: sr, variance_weight: 0.1"), "2: sr cannot mix"},
		{optimize("weights: [0, 0]"), "2: weights is a list"},
	})
}
