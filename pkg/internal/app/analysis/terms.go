package analysis

import (
	"cmp"
	"math"
	"os"
	"strconv"
	"strings"

	"goqmc/pkg/internal/base/fault"
)

// typedTerm is a term of a difference, before its folder is read.
type typedTerm struct {
	coefficient float64
	dir, stage  string
}

// parseTerms subtracts all terms after the first, but adds one that starts with a plus sign or follows one.
// stages is one stage for all terms, or a list of one for each.
func parseTerms(args []string, stages string) (terms []typedTerm, err error) {
	var flags fault.Place
	sign, isOpen := 1.0, false // whether a sign is waiting for its term
	for _, arg := range args {
		if lone, isSign := map[string]float64{"+": 1, "-": -1}[arg]; isSign && !isOpen && !exists(arg) {
			sign, isOpen = lone, true
			continue
		}
		if rest, isAdded := strings.CutPrefix(arg, "+"); isAdded && !isOpen && !exists(arg) {
			sign, arg = 1, rest
		}
		t, err := parseTerm(arg)
		if err != nil {
			return nil, err
		}
		t.coefficient *= sign
		terms, sign, isOpen = append(terms, t), -1, false
	}
	list := strings.Split(stages, ",")
	switch {
	case isOpen:
		return nil, flags.Errorf("the last sign has no term; put a folder after it")
	case len(list) > 1 && len(list) != len(terms):
		return nil, flags.Errorf("--stage lists %d stages for %d terms; give one for each, or one for all", len(list), len(terms))
	}
	for i := range terms {
		terms[i].stage = cmp.Or(terms[i].stage, strings.TrimSpace(list[i%len(list)]))
	}
	return terms, nil
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// parseTerm reads "h.run", "2*h.run" or "1/2*h2.run", and after a colon a stage. The name of a folder that exists is taken as it is.
func parseTerm(arg string) (t typedTerm, err error) {
	t = typedTerm{coefficient: 1, dir: arg}
	if number, dir, multiplied := strings.Cut(arg, "*"); multiplied && !exists(arg) {
		above, below, fraction := strings.Cut(number, "/")
		t.coefficient, err = strconv.ParseFloat(strings.TrimSpace(above), 64)
		if fraction && err == nil {
			var divisor float64
			divisor, err = strconv.ParseFloat(strings.TrimSpace(below), 64)
			t.coefficient /= divisor
		}
		t.dir = strings.TrimSpace(dir)
	}
	if size := math.Abs(t.coefficient); err != nil || !(size >= 1e-9 && size <= 1e9) || t.dir == "" {
		return t, fault.Place{}.Errorf("cannot read the term %.60q; write a folder, or a multiple of one "+
			"such as '2*h.run' or '1/2*h2.run'", arg)
	}
	if colon := strings.LastIndex(t.dir, ":"); colon > 0 && !exists(t.dir) && exists(t.dir[:colon]) {
		t.dir, t.stage = t.dir[:colon], t.dir[colon+1:]
	}
	return t, nil
}
