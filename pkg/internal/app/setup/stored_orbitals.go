package setup

import "goqmc/pkg/internal/wavefunction/trial"

// A wavefunction.json holds built-in orbitals only if they were optimised. Otherwise the job makes them again, so the file
// records the defaults that made them.
const (
	// diffuseSection marks a default basis that was diffuse because of the spin.
	diffuseSection = "diffuse_basis"
	// firstSolverSection says whether the orbitals were those of the first release. Without it, they were if the format is the first.
	firstSolverSection = "first_solver"
)

// readStoredOrbitals looks at the wave-function file. That is read again in its turn, which reports what is wrong with it.
func (r *resolver) readStoredOrbitals() {
	r.FirstSolver = r.Edition == 1
	name, inputs := r.typed.Wavefunction.File, r.Inputs
	if name == "" {
		return
	}
	data, _ := r.readNamed("wavefunction.file", &name, maxWavefunctionBytes)
	r.Inputs = inputs
	file, err := trial.ReadFile(name, data)
	if err != nil {
		return
	}
	wasFirst := file.Format() == 1
	_, _ = file.Get(firstSolverSection, &wasFirst) // a damaged mark counts as none
	r.FirstSolver, r.storedDiffuse = r.FirstSolver || wasFirst, file.Has(diffuseSection)
}

// chooseDiffuse gives a spin above the ground state's a diffuse basis, since it may put an electron into the next shell.
// A job keeps the compact basis if it numbers its orbitals, or if its wave-function file was made in that basis.
func (r *resolver) chooseDiffuse() {
	isFree := r.Edition > 1 && !r.Given("orbitals.basis") && (!r.Spec.Orbitals.NumbersOrbitals() || r.hasOnlyValenceSpace())
	r.DiffuseForSpin = isFree && r.hasRaisedSpin() && (r.typed.Wavefunction.File == "" || r.storedDiffuse)
}

// hasOnlyValenceSpace reports whether the job has an active space, but names no orbital by its number or its order.
func (r *resolver) hasOnlyValenceSpace() bool {
	o := &r.Spec.Orbitals
	return o.Active != nil && o.Active.Valence && o.Occupation == ""
}

// hasRaisedSpin reports whether the multiplicity is above that of the ground state. It is called before the atoms have cores.
func (r *resolver) hasRaisedSpin() bool {
	atoms, charge := nuclei(r.System.Atoms), r.charge().value
	electrons := nuclearCharge(atoms) - charge
	if electrons < 1 || charge < 0 { // an anion has the diffuse basis anyway
		return false
	}
	ground, reason := groundMultiplicity(atoms, charge, electrons)
	spin := r.multiplicity()
	if !spin.given && r.stated.Spin.Given() {
		spin.value, _ = r.stated.Multiplicity(electrons, ground) // chooseMultiplicity reports an error
	}
	return reason != guessedLowest && spin.value > ground
}

// StoredTrial returns a trial function of the problem as wavefunction.json.
func (p *Problem) StoredTrial(f *trial.Function) *trial.File {
	file := f.File()
	if p.DiffuseForSpin && !file.IsEmpty() {
		file.Set(diffuseSection, true)
	}
	if p.Functions() != nil && p.Crystal == nil && p.Edition > 1 && !file.IsEmpty() && p.FirstSolver != (file.Format() == 1) {
		file.Set(firstSolverSection, p.FirstSolver)
	}
	return file
}
