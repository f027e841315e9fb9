package xyz

import (
	"slices"

	"goqmc/pkg/internal/base/text"
	"goqmc/pkg/internal/system"
)

// MaxFrames is the most geometries that one file may hold.
const MaxFrames = 500

// ReadAll reads one or more geometries, each with its own atoms and state. Each starts with its count and a comment line.
func ReadAll(path string) ([]*Geometry, error) {
	data, err := text.Read(path, MaxSize)
	if err != nil {
		return nil, err
	}
	return parseAll(path, data)
}

// ReadFrames is ReadAll for geometries of the same atoms. They share one State: what any comment says holds for all, and
// where two disagree it is unclear.
func ReadFrames(path string) ([]*Geometry, error) {
	data, err := text.Read(path, MaxSize)
	if err != nil {
		return nil, err
	}
	return parseFrames(path, data)
}

func parseAll(path string, data []byte) (frames []*Geometry, err error) {
	lines := splitLines(path, data)
	var counts []int // the indices of their lines
	for i := 0; i < len(lines); i++ {
		if _, ok := atomCount(lines[i].Text); ok {
			counts = append(counts, i)
			i++ // a comment may be a number too
		}
	}
	if len(counts) > MaxFrames {
		return nil, lines[counts[MaxFrames]].At.Errorf("the file has more than %d geometries, the limit; keep fewer", MaxFrames)
	}
	bounds := slices.Concat([]int{0}, counts[min(1, len(counts)):], []int{len(lines)})
	for i, first := range bounds[:len(bounds)-1] {
		g, err := parse(path, lines[first:bounds[i+1]])
		if err != nil {
			return nil, err
		}
		frames = append(frames, g)
	}
	return frames, nil
}

func parseFrames(path string, data []byte) ([]*Geometry, error) {
	frames, err := parseAll(path, data)
	if err != nil {
		return nil, err
	}
	sameElement := func(a, b system.Atom) bool { return a.Number == b.Number }
	var state State
	for i, g := range frames {
		if !slices.EqualFunc(g.Atoms, frames[0].Atoms, sameElement) {
			return nil, g.Places[0].Errorf("geometry %d has other atoms than the first; "+
				"list the same elements in the same order in each", i+1)
		}
		state.Merge(g.State)
	}
	for _, g := range frames {
		g.State = state
	}
	return frames, nil
}
