package key

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"goqmc/pkg/internal/base/fault"
	"goqmc/pkg/internal/base/text"
)

// Node is a value of a job file, with aliases and merge keys expanded. Scalars stay text:
// the key decides what they mean, so 010 is ten and the element No is not false.
type Node struct {
	Place   fault.Place
	Text    string
	IsBlock bool // the text starts on the line after Place

	kind     nodeKind
	key      string  // as typed; the items of a list carry the list's key
	label    string  // what messages call it, if not by its key
	children []*Node // the items of a list, or the entries of a mapping
	path     string  // of its key, once that is known
	lines    map[string]int
}

type nodeKind int

const (
	empty nodeKind = iota
	scalar
	sequenceNode
	mapping
)

// Scalar returns the node of a word or a number that was not written in a job file.
func Scalar(key, value string) *Node { return &Node{kind: scalar, key: key, Text: value} }

// IsScalar reports whether the node is a word or a number.
func (n *Node) IsScalar() bool { return n.kind == scalar }

// IsList reports whether it is a list.
func (n *Node) IsList() bool { return n.kind == sequenceNode }

// IsMap reports whether it is a set of keys.
func (n *Node) IsMap() bool { return n.kind == mapping }

// Key is the node's key as it was typed.
func (n *Node) Key() string { return n.key }

// Name is that key in its canonical spelling.
func (n *Node) Name() string {
	return strings.NewReplacer("-", "_", " ", "_").Replace(strings.ToLower(n.key))
}

// Children are the items of a list, or the entries of a map.
func (n *Node) Children() []*Node { return n.children }

// Items returns a list's items; any other node counts as a list of itself.
func (n *Node) Items() []*Node {
	if n.kind == sequenceNode {
		return n.children
	}
	return []*Node{n}
}

// Fields returns a list's items, or the parts of a scalar such as "ee, en".
func (n *Node) Fields() []*Node {
	if n.kind != scalar || n.Word() == "" {
		return n.Items()
	}
	var parts []*Node
	for _, field := range strings.Fields(n.Text) {
		parts = append(parts, &Node{kind: scalar, key: n.key, Place: n.Place, Text: strings.TrimSuffix(field, ",")})
	}
	return parts
}

// Word returns a scalar's text in lower case, and "" for any other node.
func (n *Node) Word() string { return strings.ToLower(strings.TrimSpace(n.Text)) }

var (
	yes = []string{"true", "yes", "on", "y", "t", "1", ".true."}
	no  = []string{"false", "no", "off", "n", "f", "0", ".false."}
)

// None is the word for a value that is switched off.
const None = "none"

// IsNone reports whether the value is "none" or a word for false, alone or in a list.
func (n *Node) IsNone() bool {
	items := n.Items()
	return len(items) == 1 && (items[0].Word() == None || slices.Contains(no, items[0].Word()))
}

// Describe says what was typed, for a message.
func (n *Node) Describe() string {
	switch n.kind {
	case scalar:
		return fmt.Sprintf("%.60q", n.Text)
	case sequenceNode:
		return "a list"
	case mapping:
		return "a set of keys"
	default:
		return "empty"
	}
}

// Wrong reports a value that is not what the key wants.
func (n *Node) Wrong(want string) error {
	return n.Place.Errorf("%s is %s; give %s", cmp.Or(n.label, n.Name()), n.Describe(), want)
}

// Labelled returns the node under another name for messages, such as "the ecp of O".
func (n *Node) Labelled(label string) *Node {
	labelled := *n
	labelled.label = label
	return &labelled
}

// Number reads a finite number; want describes it for the message.
func (n *Node) Number(want string) (float64, error) {
	x, err := text.Float(strings.ReplaceAll(n.Word(), "_", ""))
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		if strings.Contains(n.Text, ",") {
			want += ", without a comma"
		}
		return 0, n.Wrong(want)
	}
	return x, nil
}

// NumberIn is Number within limits.
func (n *Node) NumberIn(low, high float64, want string) (float64, error) {
	x, err := n.Number(want)
	if err == nil && (x < low || x > high) {
		return 0, n.Wrong(want)
	}
	return x, err
}

// thousands matches 2.048, which is a whole number in much of Europe.
var thousands = regexp.MustCompile(`^[1-9]\d{0,2}\.\d{3}$`)

// Integer reads a whole number within limits.
func (n *Node) Integer(low, high int) (int, error) {
	x, err := n.Number("a whole number")
	switch {
	case err != nil:
		return 0, err
	case x != math.Trunc(x) || thousands.MatchString(n.Word()):
		return 0, n.Wrong("a whole number, without a point")
	case x < float64(low) || x > float64(high):
		return 0, n.Wrong(fmt.Sprintf("a whole number from %d to %d", low, high))
	}
	return int(x), nil
}

// Triple reads three numbers within ±limit.
func (n *Node) Triple(limit float64, whole bool, want string) (v [3]float64, err error) {
	items := n.Fields()
	if len(items) != len(v) {
		return v, n.Place.Errorf("%s needs three numbers here; give %s", n.Name(), want)
	}
	for i, item := range items {
		if v[i], err = item.NumberIn(-limit, limit, want); err != nil {
			return v, err
		}
		if whole && v[i] != math.Trunc(v[i]) {
			return v, item.Wrong(want)
		}
	}
	return v, nil
}

// Matrix reads three rows of three numbers within ±limit.
func (n *Node) Matrix(limit float64, whole bool, want string) (rows [3][3]float64, err error) {
	if len(n.Items()) != len(rows) {
		return rows, n.Place.Errorf("%s needs three rows; give %s", n.Name(), want)
	}
	for i, row := range n.Items() {
		if rows[i], err = row.Triple(limit, whole, want); err != nil {
			return rows, err
		}
	}
	return rows, nil
}
