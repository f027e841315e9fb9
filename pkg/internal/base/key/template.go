package key

import (
	"encoding/base64"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"goqmc/pkg/internal/base/ability"
)

// Template returns a section as YAML with comments. It leaves out the keys that would be refused, and those without effect
// unless the source has them. fileName rewrites the name of a file.
func (s Source) Template(section Section, offer ability.Offer, fileName func(string) string) string {
	w := &templateWriter{source: s, offer: offer, fileName: func(name string) string { return Quote(fileName(name)) }}
	w.section(section, "", 0)
	return w.String()
}

type templateWriter struct {
	strings.Builder
	source   Source
	offer    ability.Offer
	fileName func(string) string
}

func (w *templateWriter) line(depth int, name, value, comment string) {
	line := strings.Repeat("  ", depth) + name + ": " + value
	if comment != "" {
		line = fmt.Sprintf("%-34s # %s", line, comment)
	}
	w.WriteString(strings.TrimRight(line, " ") + "\n")
}

func (w *templateWriter) section(s Section, path string, depth int) {
	for _, k := range s.Keys() {
		own := Join(path, k.Name)
		hidden := (k.Sparse || k.Example != "") && k.Value.IsZero()
		irrelevant := !w.offer.Has(k.Matters...) && !w.source.Given(own)
		switch {
		case !w.offer.Has(k.Needs...), irrelevant, hidden && k.Example == "":
		case hidden:
			w.line(depth, "# "+k.Name, k.Example, k.Help)
		case k.Value.nested != nil:
			w.nested(k, own, depth)
		case k.Value.Format != nil:
			w.line(depth, k.Name, k.Value.Format(w.fileName), k.Help)
		default:
			w.plain(k, depth)
		}
	}
}

// plain writes lines of text one below the other, and any other value on the key's line.
func (w *templateWriter) plain(k Key, depth int) {
	lines, _ := k.Value.Get().([]string)
	if !slices.ContainsFunc(lines, func(s string) bool { return strings.Contains(s, " ") }) {
		w.line(depth, k.Name, Flow(k.Value.Get()), k.Help)
		return
	}
	w.line(depth, k.Name, "", k.Help)
	for _, line := range lines {
		w.WriteString(strings.Repeat("  ", depth+1) + "- " + Quote(line) + "\n")
	}
}

func (w *templateWriter) nested(k Key, path string, depth int) {
	if depth == 0 {
		w.WriteString("\n")
	}
	parts, shape := k.Value.nested.parts(), k.Value.nested.shape
	if shape == sequence && parts == nil {
		w.line(depth, k.Name, "[]", k.Help)
		return
	}
	w.line(depth, k.Name, "", k.Help)
	for i, part := range parts {
		switch shape {
		case single:
			w.section(part.Section, path, depth+1)
		case byName:
			w.line(depth+1, part.Name, "", "")
			w.section(part.Section, Join(path, part.Name), depth+2)
		case sequence:
			w.line(depth+1, "- "+part.Name, "", "")
			w.section(part.Section, Join(path, strconv.Itoa(i)), depth+3)
		}
	}
}

// Flow writes a value as YAML on one line.
func Flow(value any) string {
	var items []string
	switch v := reflect.ValueOf(value); v.Kind() {
	case reflect.Invalid:
		return None
	case reflect.Pointer:
		return Flow(v.Elem().Interface())
	case reflect.String:
		return Quote(v.String())
	case reflect.Slice, reflect.Array:
		for i := range v.Len() {
			items = append(items, Flow(v.Index(i).Interface()))
		}
		return "[" + strings.Join(items, ", ") + "]"
	case reflect.Map:
		for name, entry := range v.Seq2() {
			items = append(items, name.String()+": "+Flow(entry.Interface()))
		}
		slices.Sort(items)
		return "{" + strings.Join(items, ", ") + "}"
	default:
		return fmt.Sprint(value)
	}
}

var plainText = regexp.MustCompile(`^[A-Za-z/][\w./+-]*$`)

// Quote keeps a user's string text, whatever it holds. Go's escapes are also YAML's.
func Quote(s string) string {
	switch {
	case plainText.MatchString(s) && !strings.EqualFold(s, "null"):
		return s
	case !utf8.ValidString(s):
		return "!!binary " + base64.StdEncoding.EncodeToString([]byte(s))
	}
	return strconv.QuoteToASCII(s)
}
