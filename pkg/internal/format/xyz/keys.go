package xyz

import (
	"cmp"
	"regexp"
	"strings"

	"goqmc/pkg/internal/base/text"
)

// keyValue is an entry of an extended xyz comment. A value in quotation marks may have spaces, and escapes them with a backslash.
var (
	keyValue = regexp.MustCompile(`([A-Za-z_][\w-]*) *= *(?:"((?:[^"\\]|\\.)*)"|'([^']*)'|(\S*))`)
	escape   = regexp.MustCompile(`\\(.)`)
)

// Key returns the value that the comment gives a key, in any letter case, with its line. The text is empty if there is none.
func (g *Geometry) Key(name string) (value text.Line, err error) {
	for _, comment := range g.comments {
		for _, m := range keyValue.FindAllStringSubmatch(comment.Text, -1) {
			if !strings.EqualFold(m[1], name) {
				continue
			}
			found := cmp.Or(escape.ReplaceAllString(m[2], "$1"), m[3], strings.TrimRight(m[4], ",;"))
			if value.Text != "" && value.Text != found {
				return value, comment.At.Errorf("%s is given twice, as %s and %s; keep one",
					name, text.Quote(value.Text), text.Quote(found))
			}
			value = text.Line{At: comment.At, Text: strings.TrimSpace(found)}
		}
	}
	return value, nil
}
