package xyz

import "testing"

func TestKeysOfAComment(t *testing.T) {
	frames, err := parseAll("set.xyz", []byte(`1
Name="say \"unit=eV\"" UNIT = kcal/mol, occupation='4 -> 5' pbc="F F F"
H 0 0 0
2
name=a name=b
Li 0 0 0
H 0 0 1.6
`))
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{"name": `say "unit=eV"`, "unit": "kcal/mol", "occupation": "4 -> 5", "reference": ""} {
		if got, err := frames[0].Key(name); err != nil || got.Text != want {
			t.Errorf("%s is %q, %v", name, got.Text, err)
		}
	}
	if _, err := frames[1].Key("name"); err == nil {
		t.Error("a key has two values")
	}
}
