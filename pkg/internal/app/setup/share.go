package setup

import (
	"slices"

	"goqmc/pkg/internal/base/host"
	"goqmc/pkg/internal/hamiltonian"
	"goqmc/pkg/internal/parallel/team"
)

// Share gives rank 0's problem to all ranks of a team; the others pass nil. The orbitals' coefficients, which may be
// larger than any message, are held once on each node until release is called. All ranks call both at once.
// Rank 0 must use the result in place of its argument.
func Share(t *team.Team, p *Problem) (shared *Problem, release func(), err error) {
	if t.Size() == 1 {
		return p, func() {}, nil
	}
	j, ewald := new(Job), (*hamiltonian.Periodic)(nil)
	if t.Root() {
		j, ewald = p.Job, p.ewald
		err = host.CheckRoom(j.Place("orbitals.file"), "sharing the orbitals", j.coefficientBytes(), "use one rank with threads")
	}
	if err = t.Agree(err); err != nil {
		return nil, nil, err
	}
	reals, complexes := j.coefficients()
	packedReals, packedComplexes := pack(reals), pack(complexes)
	t.Share(j)
	reals, complexes = j.coefficients()
	releaseReals, err := packedReals.broadcast(t, reals)
	if err != nil {
		return nil, nil, err
	}
	releaseComplexes, err := packedComplexes.broadcast(t, complexes)
	if err != nil {
		releaseReals()
		return nil, nil, err
	}
	release = func() {
		releaseComplexes()
		releaseReals()
	}
	shared, err = newProblem(j, ewald)
	if err = t.Agree(err); err != nil {
		release()
		return nil, nil, err
	}
	if t.Root() {
		shared.overrides = p.overrides
	}
	return shared, release, nil
}

// coefficients points to those of every orbital of the job's file.
func (j *Job) coefficients() (reals []*[]float64, complexes []*[]complex128) {
	if j.Orbitals != nil {
		for _, list := range j.Orbitals.Lists() {
			for i := range list {
				reals = append(reals, &list[i].Coefficients)
			}
		}
	}
	if j.Crystal != nil {
		for _, point := range slices.Concat(j.Crystal.Spins...) {
			for i := range point.Bands {
				complexes = append(complexes, &point.Bands[i].Coefficients)
			}
		}
	}
	return reals, complexes
}

// coefficientBytes is their memory.
func (j *Job) coefficientBytes() (bytes int64) {
	reals, complexes := j.coefficients()
	for _, list := range reals {
		bytes += 8 * int64(len(*list))
	}
	for _, list := range complexes {
		bytes += 16 * int64(len(*list))
	}
	return bytes
}

// packed is some lists of numbers that have been taken out of a job.
type packed[T team.Element] [][]T

func pack[T team.Element](lists []*[]T) (p packed[T]) {
	for _, list := range lists {
		p = append(p, *list)
		*list = nil
	}
	return p
}

// broadcast puts rank 0's lists back into each rank's job, as parts of one block.
func (p packed[T]) broadcast(t *team.Team, lists []*[]T) (release func(), err error) {
	var lengths []int
	for _, list := range p {
		lengths = append(lengths, len(list))
	}
	t.Share(&lengths)
	block, err := team.BroadcastBlock[T](t, p...)
	clear(p)
	if err != nil {
		return nil, err
	}
	rest := block.Values
	for i, n := range lengths {
		if n > 0 {
			*lists[i], rest = rest[:n:n], rest[n:]
		}
	}
	return block.Release, nil
}
