package set

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"goqmc/pkg/internal/app/setup"
	"goqmc/pkg/internal/base/fault"
	"goqmc/pkg/internal/base/text"
	"goqmc/pkg/internal/format/xyz"
)

// frame is one geometry of an xyz file, with what its comment says.
type frame struct {
	*xyz.Geometry
	name string
	keys map[string]text.Line // a key that is left out has no text
}

// frameKeys are read from a comment, beside the charge and the spin.
var frameKeys = []string{"name", "reference", "unit", "atoms_a", "charge_a", "multiplicity_a", "multiplicity_b", "state", "occupation"}

func (f *frame) place() fault.Place { return cmp.Or(f.keys["name"].At, f.Places[0]) }

// whole reads a key's whole number. It is nil if the key is left out.
func (f *frame) whole(name string) (*int, error) {
	value := f.keys[name]
	if value.Text == "" {
		return nil, nil
	}
	n, err := text.Int(value.Text)
	if err != nil {
		return nil, value.At.Errorf("%s is %s; give a whole number", name, text.Quote(value.Text))
	}
	return &n, nil
}

// asSpecies returns the frame as it stands.
func (f *frame) asSpecies() *species {
	return &species{Species: setup.Species{
		Name: f.name, Atoms: f.Atoms, Place: f.place(), State: f.State, Occupation: f.keys["occupation"].Text,
	}}
}

// listFiles returns the xyz files of a folder, or the path itself.
func listFiles(path string) (files []string, err error) {
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		return []string{path}, nil // its reader reports an error
	}
	entries, err := os.ReadDir(path)
	if err != nil {
		return nil, text.Unreadable(path, err)
	}
	for _, e := range entries {
		isXYZ := slices.Contains([]string{".xyz", ".extxyz"}, strings.ToLower(filepath.Ext(e.Name())))
		if isXYZ && !e.IsDir() && !strings.HasPrefix(e.Name(), ".") {
			files = append(files, filepath.Join(path, e.Name()))
		}
	}
	if files == nil {
		return nil, fault.Place{File: path}.Errorf("the folder has no xyz file; name one that has, or a file")
	}
	return files, nil
}

// loadFrames reads an xyz file, or those of a folder. A frame without a name is named after its file.
func loadFrames(path string, flags setup.Overrides) (frames []*frame, err error) {
	files, err := listFiles(path)
	if err != nil {
		return nil, err
	}
	for _, file := range files {
		geometries, err := xyz.ReadAll(file)
		if err != nil {
			return nil, err
		}
		for i, g := range geometries {
			g.State = withFlags(g.State, flags)
			f := &frame{Geometry: g, name: setup.JobName(file), keys: map[string]text.Line{}}
			for _, name := range frameKeys {
				if f.keys[name], err = g.Key(name); err != nil {
					return nil, err
				}
			}
			if len(geometries) > 1 {
				f.name = fmt.Sprintf("%s-%d", f.name, i+1)
			}
			f.name = cmp.Or(f.keys["name"].Text, f.name)
			if k := slices.IndexFunc(frames, func(other *frame) bool { return other.name == f.name }); k >= 0 {
				return nil, f.place().Errorf("the name %s is also that of the geometry in %s; give each its own",
					text.Quote(f.name), frames[k].place())
			}
			frames = append(frames, f)
		}
		if len(frames) > maxSpecies {
			return nil, fault.Place{File: path}.Errorf("there are more than %d geometries, the limit; divide the set", maxSpecies)
		}
	}
	return frames, nil
}

// readFrames makes a reaction of each frame.
func (s *set) readFrames(in Input) error {
	frames, err := loadFrames(in.Path, in.Overrides)
	if err != nil {
		return err
	}
	if s.quantity == nil {
		return fault.Place{File: in.Path}.Errorf("a set of geometries does not say what to compute; add --quantity with %s",
			text.Either(quantityNames()))
	}
	for _, f := range frames {
		r := &reaction{name: f.name}
		if err := s.quantity.react(s, r, f, frames); err != nil {
			return err
		}
		if r.terms == nil {
			continue
		}
		reference := f.keys["reference"]
		if r.reference, err = s.readReference(reference.Text, f.keys["unit"].Text, reference.At); err != nil {
			return err
		}
		if err := s.addReaction(r, f.place()); err != nil {
			return err
		}
	}
	if s.reactions == nil {
		return fault.Place{File: in.Path}.Errorf("there are only single atoms, which have no atomisation energy; " +
			"add molecules, or use --quantity energy")
	}
	return nil
}
