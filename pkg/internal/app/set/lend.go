package set

import (
	"os"
	"path/filepath"

	"goqmc/pkg/internal/app/run"
	"goqmc/pkg/internal/wavefunction/jastrow"
	"goqmc/pkg/internal/wavefunction/trial"
)

// borrow gives a complex the Jastrow factors that its monomers have left in a set's folder. It keeps none if they have none.
func (x *species) borrow(dir string) error {
	var joined *jastrow.Stored
	for _, lender := range x.lenders {
		path := filepath.Join(dir, lender.folder, run.TrialFile)
		data, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		file, err := trial.ReadFile(path, data)
		if err != nil {
			return err
		}
		stored := new(jastrow.Stored)
		found, err := file.Get(trial.JastrowSection, stored)
		switch {
		case err != nil:
			return err
		case !found || stored.Form != jastrow.Local: // the summed form does not carry over to a cluster
		case joined == nil:
			joined = stored
		default:
			joined.Join(stored)
		}
	}
	if joined == nil {
		return nil
	}
	file := trial.NewFile()
	file.Set(trial.JastrowSection, joined)
	file.Needs(trial.LocalFormat)
	var err error
	x.Jastrow, err = file.MarshalJSON()
	return err
}
