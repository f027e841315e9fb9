package key

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"goqmc/pkg/internal/base/text"
)

// Of returns the value that a function reads.
func Of[T any](field *T, accepts string, read func(*Node) (T, error)) Value {
	return Value{Target: field, Accepts: accepts, Parse: func(n *Node) (err error) {
		*field, err = read(n)
		return err
	}}
}

// Int is a whole number within limits.
func Int(field *int, low, high int) Value {
	return Of(field, fmt.Sprintf("a whole number from %d to %d", low, high), func(n *Node) (int, error) { return n.Integer(low, high) })
}

func positive(low, high float64) string {
	return fmt.Sprintf("a positive number from %g to %g", low, high)
}

// Positive is a number within positive limits.
func Positive(field *float64, low, high float64) Value {
	return Number(field, low, high, positive(low, high))
}

// Energy is a positive one within limits in hartree. It may have a unit.
func Energy(field *float64, low, high float64) Value {
	accepts := positive(low, high) + " in hartree, or with " + text.EnergyUnits
	return Of(field, accepts, func(n *Node) (float64, error) {
		if x, err := text.Energy(n.Word()); err == nil && x >= low && x <= high {
			return x, nil
		}
		return n.NumberIn(low, high, accepts)
	})
}

// Signed is a number within ±limit.
func Signed(field *float64, limit float64) Value {
	return Number(field, -limit, limit, fmt.Sprintf("a number from %g to %g", -limit, limit))
}

// Number is one within limits.
func Number(field *float64, low, high float64, accepts string) Value {
	return Of(field, accepts, func(n *Node) (float64, error) { return n.NumberIn(low, high, accepts) })
}

// OptionalNumber is a Number for which 0 differs from a key that was left out.
func OptionalNumber(field **float64, low, high float64, accepts string) Value {
	return Of(field, accepts, func(n *Node) (*float64, error) {
		x, err := n.NumberIn(low, high, accepts)
		return &x, err
	})
}

// Positives is a list of numbers within positive limits.
func Positives(field *[]float64, low, high float64) Value {
	accepts := fmt.Sprintf("one or more numbers from %g to %g", low, high)
	return Of(field, accepts, func(n *Node) (numbers []float64, err error) {
		for _, item := range n.Fields() {
			x, err := item.NumberIn(low, high, positive(low, high))
			if err != nil {
				return nil, err
			}
			numbers = append(numbers, x)
		}
		return numbers, nil
	})
}

// Steps is a list of up to most different sizes of a step, which it sorts with the largest first. noun names one.
func Steps(field *[]float64, noun string, most int, read func(*Node) (float64, error)) Value {
	return Of(field, fmt.Sprintf("one number, or up to %d different ones", most), func(n *Node) (steps []float64, err error) {
		items := n.Fields()
		if len(items) == 0 || len(items) > most {
			return nil, n.Place.Errorf("there are %d %ss; give from 1 to %d", len(items), noun, most)
		}
		for _, item := range items {
			step, err := read(item)
			if err != nil {
				return nil, err
			}
			if slices.Contains(steps, step) {
				return nil, item.Place.Errorf("%s %g is listed twice; keep one", noun, step)
			}
			steps = append(steps, step)
		}
		slices.SortFunc(steps, func(a, b float64) int { return cmp.Compare(b, a) })
		return steps, nil
	})
}

// OrZero lets the value also be 0, or one of some words that mean the same.
func (v Value) OrZero(words ...string) Value {
	parse := v.Parse
	v.Accepts += ", or " + text.Either(append([]string{"0"}, words...))
	v.Parse = func(n *Node) error {
		if x, err := n.Number(""); err == nil && x == 0 || slices.Contains(words, n.Word()) {
			reflect.ValueOf(v.Target).Elem().SetZero()
			return nil
		}
		return parse(n)
	}
	return v
}

// OrNone lets the value also be "none", which leaves it zero.
func (v Value) OrNone() Value {
	parse := v.Parse
	v.Accepts += ", or none"
	v.Parse = func(n *Node) error {
		if n.IsNone() {
			return nil
		}
		return parse(n)
	}
	return v
}

// Bool is true or false.
func Bool(field *bool) Value {
	const accepts = "true or false"
	return Of(field, accepts, func(n *Node) (bool, error) {
		if !slices.Contains(yes, n.Word()) && !slices.Contains(no, n.Word()) {
			return false, n.Wrong(accepts)
		}
		return slices.Contains(yes, n.Word()), nil
	})
}

// Path is the name of a file.
func Path(field *string, accepts string) Value {
	v := Of(field, accepts, func(n *Node) (string, error) {
		if n.Word() == "" {
			return "", n.Wrong("a file's name")
		}
		return n.Text, nil
	})
	v.Format = func(path func(string) string) string { return path(*field) }
	return v
}

// Choice is the set of words that a key takes.
type Choice struct {
	Words    []string
	Synonyms map[string]string // without separators
	// Zero, if set, is the word that is stored as "".
	Zero string
}

// Words is a choice without synonyms.
func Words(words ...string) Choice { return Choice{Words: words} }

// Pick reads one of the words.
func (c Choice) Pick(n *Node) (string, error) {
	typed := text.Squash(n.Word())
	word, known := c.Synonyms[typed]
	if i := slices.IndexFunc(c.Words, func(w string) bool { return text.Squash(w) == typed }); i >= 0 {
		word, known = c.Words[i], true
	}
	switch {
	case !known:
		return "", n.Wrong(text.Either(c.Words))
	case word == c.Zero:
		return "", nil
	}
	return word, nil
}

// One is one of the words.
func (c Choice) One(field *string) Value { return Of(field, text.Either(c.Words), c.Pick) }

// Some is a list of the words, which it stores in the choice's order.
func (c Choice) Some(field *[]string) Value {
	return Of(field, "a list from "+strings.Join(c.Words, ", "), func(n *Node) (picked []string, err error) {
		for _, item := range n.Fields() {
			word, err := c.Pick(item)
			if err != nil {
				return nil, err
			}
			if slices.Contains(picked, word) {
				return nil, item.Place.Errorf("%s lists %s twice; keep one", n.Name(), word)
			}
			picked = append(picked, word)
		}
		slices.SortFunc(picked, func(a, b string) int { return slices.Index(c.Words, a) - slices.Index(c.Words, b) })
		return picked, nil
	})
}

var byteSize = regexp.MustCompile(`^(.*?)\s*(?:([kmgt])(i?))?b?$`)

// Bytes is a size such as 4GB, 500 MB or 2GiB.
func Bytes(field *int64) Value {
	const accepts, least, most = "a size from 1MB to 1000TB with its unit, such as 4GB", 1e6, 1e15
	v := Of(field, accepts, func(n *Node) (int64, error) {
		parts := byteSize.FindStringSubmatch(n.Word())
		if parts == nil {
			return 0, n.Wrong(accepts)
		}
		size, err := text.Float(strings.ReplaceAll(parts[1], "_", ""))
		base := 1000.0
		if parts[3] != "" {
			base = 1024
		}
		if parts[2] != "" {
			size *= math.Pow(base, float64(1+strings.Index("kmgt", parts[2])))
		}
		if err != nil || !(size >= least && size <= most) {
			return 0, n.Wrong(accepts)
		}
		return int64(math.Round(size)), nil
	})
	v.Format = func(func(string) string) string { return exactBytes(*field) }
	return v
}

func exactBytes(bytes int64) string {
	for _, unit := range []struct {
		name string
		size int64
	}{{"GB", 1e9}, {"GiB", 1 << 30}, {"MB", 1e6}, {"MiB", 1 << 20}} {
		if bytes%unit.size == 0 {
			return fmt.Sprint(bytes/unit.size, unit.name)
		}
	}
	return fmt.Sprint(bytes)
}
