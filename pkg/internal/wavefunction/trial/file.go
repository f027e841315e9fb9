package trial

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"goqmc/pkg/internal/base/fault"
	"goqmc/pkg/internal/base/text"
)

// The versions of wavefunction.json. A file has the lowest that holds it, so that an older goqmc reads all that it can.
const (
	firstFormat = 1
	// LocalFormat adds the Jastrow factor's local form, which a reader of the first would take for the summed one.
	LocalFormat  = 2
	newestFormat = LocalFormat
)

// File is wavefunction.json: the format, and a section for each component that has something to store.
// A component that is only named lists of numbers keeps them in the section "terms".
type File struct {
	Name     string // for messages; empty unless it was read
	data     []byte
	format   int
	sections []section
	terms    map[string][]float64
	taken    map[string]bool // the sections and terms that a component has asked for
}

type section struct {
	name  string
	value any // a json.RawMessage if the file was read
	start int // of the value in the file
}

const (
	formatSection = "format"
	termsSection  = "terms"
	fileRemedy    = "use the wavefunction.json of an earlier run"
	// JastrowSection is always written, as null if there is nothing in it.
	JastrowSection = "jastrow"
)

// NewFile returns an empty file.
func NewFile() *File {
	return &File{format: firstFormat, terms: map[string][]float64{}, taken: map[string]bool{}}
}

// ReadFile splits a file into its sections.
func ReadFile(name string, data []byte) (*File, error) {
	f := NewFile()
	f.Name, f.data = name, data
	var head struct{ Format int }
	if err := text.DecodeJSON(name, data, 0, len(data), &head, fileRemedy); err != nil {
		return nil, err
	}
	place := fault.Place{File: name}
	switch {
	case head.Format > newestFormat:
		return nil, place.Errorf("the file has format %d and this goqmc reads up to %d; use a newer goqmc", head.Format, newestFormat)
	case head.Format < firstFormat:
		return nil, place.Errorf("the file has no format number and holds no Jastrow factor; %s", fileRemedy)
	}
	var untyped any
	_ = json.Unmarshal(data, &untyped) // it has been decoded once already
	if group := keyWithNull("", untyped); group != "" {
		return nil, place.Errorf("a parameter of %q is null; write a number", group)
	}
	f.format = head.Format
	f.split()
	_, err := f.Get(termsSection, &f.terms)
	return f, err
}

// Format is the version that was read, or that will be written.
func (f *File) Format() int { return f.format }

// split finds the sections of a file that is known to be a JSON object.
func (f *File) split() {
	decoder := json.NewDecoder(bytes.NewReader(f.data))
	_, _ = decoder.Token() // the brace
	for decoder.More() {
		token, _ := decoder.Token()
		var value json.RawMessage
		_ = decoder.Decode(&value)
		if name := strings.ToLower(token.(string)); name != formatSection && string(value) != "null" {
			f.sections = append(f.sections, section{name, value, int(decoder.InputOffset()) - len(value)})
		}
	}
}

// keyWithNull names a list of numbers with a null in it, which would otherwise read as zero.
func keyWithNull(key string, value any) string {
	switch v := value.(type) {
	case map[string]any:
		for _, name := range slices.Sorted(maps.Keys(v)) {
			if found := keyWithNull(name, v[name]); found != "" {
				return found
			}
		}
	case []any:
		isList := func(item any) bool {
			_, ok := item.([]any)
			return ok
		}
		if slices.Contains(v, nil) && !slices.ContainsFunc(v, isList) {
			return key
		}
		for _, item := range v {
			if found := keyWithNull(key, item); found != "" {
				return found
			}
		}
	}
	return ""
}

func (f *File) find(name string) int {
	return slices.IndexFunc(f.sections, func(s section) bool { return s.name == name })
}

// Has reports whether there is a section.
func (f *File) Has(name string) bool { return f.find(name) >= 0 }

// IsEmpty reports whether the file has no parameters at all.
func (f *File) IsEmpty() bool { return len(f.sections) == 0 && len(f.terms) == 0 }

// Get decodes a section of a file that was read, and reports whether there is one.
func (f *File) Get(name string, value any) (found bool, err error) {
	i := f.find(name)
	if i < 0 {
		return false, nil
	}
	f.taken[name] = true
	s := f.sections[i]
	return true, text.DecodeJSON(f.Name, f.data, s.start, s.start+len(s.value.(json.RawMessage)), value, fileRemedy)
}

// Set adds a section.
func (f *File) Set(name string, value any) {
	f.sections = append(f.sections, section{name: name, value: value})
}

// Needs raises the file's format to one that a section needs.
func (f *File) Needs(format int) { f.format = max(f.format, format) }

// NamedCount is the name and the length of a list of parameters.
type NamedCount struct {
	Name  string
	Count int
}

// GetTerms returns the parameters of some lists, with zero for any that are missing.
func (f *File) GetTerms(lists []NamedCount) (parameters []float64, err error) {
	for _, list := range lists {
		own, ok := f.terms[list.Name]
		if !ok {
			own = make([]float64, list.Count)
		}
		if len(own) != list.Count {
			return nil, damaged("%q has %d parameters where it needs %d", list.Name, len(own), list.Count)
		}
		f.taken[list.Name] = true
		parameters = append(parameters, own...)
	}
	return parameters, nil
}

// SetTerms stores the parameters of some lists.
func (f *File) SetTerms(lists []NamedCount, parameters []float64) {
	for _, list := range lists {
		f.terms[list.Name] = takeFirst(&parameters, list.Count)
	}
}

// IsUsed reports whether any component has asked for a section that the file has.
func (f *File) IsUsed() bool {
	return slices.ContainsFunc(f.sections, func(s section) bool { return f.taken[s.name] })
}

// Unused lists the sections and terms that no component has asked for.
func (f *File) Unused() (names []string) {
	for _, s := range f.sections {
		names = append(names, s.name)
	}
	names = append(names, slices.Sorted(maps.Keys(f.terms))...)
	return slices.DeleteFunc(names, func(name string) bool { return f.taken[name] })
}

// MarshalJSON writes the sections in the order of the components.
func (f *File) MarshalJSON() ([]byte, error) {
	sections := slices.Clone(f.sections)
	if !f.Has(JastrowSection) {
		sections = slices.Insert(sections, 0, section{name: JastrowSection})
	}
	if len(f.terms) > 0 && !f.Has(termsSection) {
		sections = append(sections, section{name: termsSection, value: f.terms})
	}
	data := fmt.Appendf(nil, "{%q:%d", formatSection, f.format)
	for _, s := range sections {
		value, err := json.Marshal(s.value)
		if err != nil {
			return nil, err
		}
		data = fmt.Appendf(data, ",%q:%s", s.name, value)
	}
	return append(data, '}'), nil
}

func damaged(cause string, args ...any) error {
	return fmt.Errorf(cause+"; restore the file as goqmc wrote it", args...)
}
