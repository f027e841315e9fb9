package casci

import (
	"bytes"
	"encoding/gob"
	"fmt"
)

// save hands on the course after a step. Only rank 0 works, and each step starts from the course alone.
func (s *solver) save() error {
	s.Steps++
	if s.Save == nil {
		return nil
	}
	var data bytes.Buffer
	if err := gob.NewEncoder(&data).Encode(&s.course); err != nil {
		return err
	}
	s.Save(s.Steps, data.Bytes())
	return nil
}

func (s *solver) restore() error {
	if s.Resume == nil {
		return nil
	}
	s.course = course{}
	if err := gob.NewDecoder(bytes.NewReader(s.Resume)).Decode(&s.course); err != nil {
		return fmt.Errorf("cannot resume the active space from the checkpoint: %w; start again with --fresh", err)
	}
	return nil
}
