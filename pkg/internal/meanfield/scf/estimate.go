package scf

import (
	"goqmc/pkg/internal/base/host"
	"goqmc/pkg/internal/base/pool"
	"goqmc/pkg/internal/meanfield/integral"
	"goqmc/pkg/internal/meanfield/xc"
	"goqmc/pkg/internal/system"
	"goqmc/pkg/internal/system/basis"
)

// defaultMemoryLimit is in bytes.
const defaultMemoryLimit = 6e9

// Cost estimates what Solve takes: the memory to a factor of 1.5, and the time to a factor of a few.
// The number of iterations is the most uncertain part.
type Cost struct {
	// The bytes by which it raises the peak resident size of every rank, and further those of rank 0.
	// A node exceeds the limit only if it stores no integrals.
	RankBytes, RootBytes int64
	Seconds              float64 // of wall time
	// FirstSeconds is the part of that until the first checkpoint, which every restart takes again.
	FirstSeconds float64
}

// Estimate is for some ranks of some threads each.
func Estimate(sys *system.System, b basis.Set, opt Options, ranks, threads int) Cost {
	const (
		closedShellBuilds = 11 // Fock matrices in a typical calculation
		openShellBuilds   = 45
		searchBuilds      = 150 // for the states of an open d shell
		fineBuilds        = 3
		algebraSeconds    = 2.5e-9 // for each Fock matrix and set of orbitals, per cubed number of functions
	)
	w := newWorkload(sys, b, opt, ranks, threads)
	builds := float64(closedShellBuilds)
	switch {
	case w.spins == 2 && hasMetal(sys) && loneAtom(sys) < 0:
		builds = searchBuilds
	case w.spins == 2:
		builds = openShellBuilds
	}
	n, cores, limit := float64(w.functions), float64(w.ranks*w.threads), w.storageLimit()
	algebra := float64(w.sets) * algebraSeconds * n * n * n
	setup := algebra + w.repulsion.SetupSeconds(limit, w.ranks, w.threads)
	perBuild := algebra + w.repulsion.BuildSeconds(limit, w.exchangeSpins(), w.ranks, w.threads)
	finish := 0.0
	if f := xc.Functionals[opt.Method]; f != nil {
		coarse := xc.Estimate(b.InGaussians(), xc.Coarse)
		setup += coarse.SetupSeconds() / cores
		perBuild += coarse.EvaluateSeconds(f, w.spins, w.occupied) / cores
		finish = (w.grid.SetupSeconds()+fineBuilds*w.grid.EvaluateSeconds(f, w.spins, w.occupied))/cores +
			w.repulsion.BuildSeconds(limit, w.spins, w.ranks, w.threads)
	}
	return Cost{
		RankBytes: int64(w.rankBytes() + w.repulsion.StoredBytes(limit, w.ranks)), RootBytes: int64(w.rootBytes()),
		Seconds: setup + builds*perBuild + finish, FirstSeconds: setup + perBuild,
	}
}

// workload holds the sizes on which the cost of Solve depends.
type workload struct {
	Options
	repulsion      integral.Cost
	grid           *xc.Workload // the fine one; nil for Hartree-Fock
	functions      int
	rotations      int
	sets           int // of orbitals
	spins          int // that have a Fock matrix of their own
	occupied       int // orbitals of those spins
	ranks, threads int
}

func newWorkload(sys *system.System, b basis.Set, opt Options, ranks, threads int) workload {
	n := b.Size()
	w := workload{Options: opt, functions: n, sets: 2, spins: 2, occupied: sys.Electrons(), ranks: ranks, threads: pool.Threads(threads)}
	w.rotations = sys.Up*max(n-sys.Up, 0) + sys.Down*max(n-sys.Down, 0)
	if opt.Restricted {
		w.sets, w.rotations = 1, sys.Up*max(n-sys.Up, 0)+sys.Down*(sys.Up-sys.Down)
	}
	if opt.Restricted && sys.Up == sys.Down && opt.Occupation == nil {
		w.spins, w.occupied = 1, sys.Up
	}
	w.repulsion = integral.EstimateEither(b, opt.Fitted, w.occupied)
	if IsFunctional(opt.Method) {
		w.grid = new(xc.Estimate(b.InGaussians(), xc.Fine))
	}
	if w.MemoryLimit <= 0 {
		w.MemoryLimit = defaultMemoryLimit
		if available := host.Memory(); available > 0 {
			w.MemoryLimit = min(w.MemoryLimit, available/2)
		}
	}
	return w
}

// exchangeSpins is the number of exchange matrices in an iteration.
func (w workload) exchangeSpins() int {
	if exactExchange(w.Method) == 0 {
		return 0
	}
	return w.spins
}

// rootBytes is the memory of the iterations.
func (w workload) rootBytes() float64 {
	const (
		fixedMatrices = 3 // the overlap, the orthogonaliser and the initial orbitals
		// For each set of orbitals: the history of DIIS, the journal, two states, and garbage. Easy cases never fill the history.
		matricesPerSet = 2*(diisDepth+1) + 8 + 4 + 8
		// For each rotation: its entry in the list, and its share of the gradients and of the vectors of L-BFGS or Davidson.
		wordsPerRotation = 20
	)
	n := float64(w.functions)
	return 8 * (float64(fixedMatrices+w.sets*matricesPerSet)*n*n + wordsPerRotation*float64(w.rotations))
}

// rankBytes is the memory of the Hamiltonian, without the stored integrals.
func (w workload) rankBytes() float64 {
	const smallObjects = 3e6
	n := float64(w.functions)
	bytes := smallObjects + 8*float64(5+3*w.spins)*n*n + w.repulsion.WorkingBytes(w.threads, w.spins)
	if w.grid != nil {
		bytes += w.grid.PointBytes()/float64(w.ranks) + float64(w.threads)*w.grid.ThreadBytes(w.spins)
	}
	return bytes
}

// storageLimit is the number of bytes of integrals that a rank may store.
func (w workload) storageLimit() int64 {
	return integral.StorageLimit((float64(w.MemoryLimit)-w.rootBytes())/float64(max(w.NodeRanks, 1)) - w.rankBytes())
}
