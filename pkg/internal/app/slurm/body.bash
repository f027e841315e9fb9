# The fixed part of every batch script. script.go puts the directives and variables before it.
# shellcheck shell=bash disable=SC2154

: "${SLURM_JOB_ID:?is not set: submit this script with sbatch}"
unset "${!SQUEUE_@}" # default filters could hide this job from squeue
trap : USR1            # until there is a run to pass it on to

say() { echo "goqmc batch job $SLURM_JOB_ID: $*" >&2; }

leave() {
	say "$2"
	exit "$1"
}

# ask FIELD prints what SLURM knows about this job, with times in Unix seconds.
ask() {
	SLURM_TIME_FORMAT=%s squeue --noheader --states=all --jobs="$SLURM_JOB_ID" --Format="JobID,$1" |
		awk -v id="$SLURM_JOB_ID" '$1 == id { print $2 }'
}

# sbatch hands on the environment in which it was typed, which may be that of another job or of its step.
forget_other_jobs() {
	unset "${!SLURM_STEP@}" "${!SLURM_CPU_BIND@}" "${!SLURM_MEM_BIND@}" "${!SLURM_PTY_@}" "${!SLURM_SRUN_COMM_@}" "${!SLURM_PMIXP_@}"
	unset "${!PMIX_SERVER_@}" "${!PMIX_DSTORE_@}" PMIX_NAMESPACE PMIX_RANK PMI_FD PMI_JOBID PMI_RANK PMI_SIZE
	# srun refuses the two together, and without them takes the job's memory.
	[[ ! $SLURM_MEM_PER_CPU || ! $SLURM_MEM_PER_NODE ]] || unset SLURM_MEM_PER_CPU SLURM_MEM_PER_NODE
}

# Prints this job's name for scontrol. The last task of an array has the array's number, which stands for all its tasks.
own_name() {
	local array task
	array=$(ask ArrayJobID)
	task=$(ask ArrayTaskID)
	: "${array:=$SLURM_ARRAY_JOB_ID}" "${task:=$SLURM_ARRAY_TASK_ID}"
	if [[ $task =~ ^[0-9]+$ ]]; then
		echo "${array}_$task"
	else
		echo "$SLURM_JOB_ID"
	fi
}

read_status() {
	read -r state reason progress < <("$goqmc" status --short "$out" 2>/dev/null)
	[[ $progress =~ ^[0-9]+$ ]] || state=unknown progress=0
}

# A run would discard a STOP file from before its start.
obey_stop_file() {
	[[ -e $out/STOP ]] || return 0
	rm -f "$out/STOP"
	leave 75 "stopped by the STOP file; submit again to carry on"
}

# Sets per_node and ranks to the numbers of ranks, and threads to the CPUs of each.
plan_cpus() {
	local smallest largest
	read -r smallest largest < <(tr , '\n' <<<"$SLURM_JOB_CPUS_PER_NODE" | cut -d '(' -f 1 | sort -n | sed -n '1p;$p' | paste -s -)
	per_node=${SLURM_NTASKS_PER_NODE:-1}
	ranks=$((SLURM_JOB_NUM_NODES * per_node))
	threads=$(ask cpus-per-task) # the variable may be another job's
	[[ $threads =~ ^[0-9]+$ ]] || threads=${SLURM_CPUS_PER_TASK:-1}
	# SLURM gives 1 for a job that did not say.
	if [[ $whole_nodes == yes ]] && ((threads == 1 && smallest > per_node)); then
		threads=$((smallest / per_node))
	fi
	unset SLURM_CPUS_PER_TASK SRUN_CPUS_PER_TASK SLURM_TRES_PER_TASK # the launcher is told on its command line
	if ((per_node * threads < largest)); then
		say "only $((per_node * threads)) of the $largest CPUs allocated on a node will work; see --tasks-per-node and --cpus-per-task"
	fi
}

# Sets launch to the command that starts bound ranks.
plan_launch() {
	local unit=hwthread
	if [[ ${launcher##*/} == srun* ]]; then
		if [[ -z $mpi$SLURM_MPI_TYPE ]] && scontrol show config | grep -Eq '^MpiDefault *= *(none|\(null\))?$'; then
			mpi=$library_mpi
		fi
		launch=("$launcher" ${mpi:+"--mpi=$mpi"} --ntasks="$ranks" --cpus-per-task="$threads"
			--cpu-bind=cores --kill-on-bad-exit=1)
		return
	fi
	# To SLURM a CPU is a hardware thread on some clusters, and a whole core on others.
	(($(OMP_NUM_THREADS='' nproc) < 2 * SLURM_CPUS_ON_NODE)) || unit=core
	launch=("$launcher" -n "$ranks")
	case $("$launcher" --version 2>&1) in
	*"Open MPI"* | *OpenRTE*)
		[[ $unit == core ]] || launch+=(--use-hwthread-cpus)
		launch+=(--map-by "ppr:$per_node:node:PE=$threads" --bind-to "$unit")
		;;
	*HYDRA*) launch+=(-ppn "$per_node" -bind-to "$unit:$threads") ;;
	esac
}

# Runs the job, which stops by itself in time, and sets code to the launcher's exit status.
run() {
	local end walltime launched interrupted
	end=$(ask EndTime)
	[[ $end =~ ^[0-9]+$ ]] || end=$(($(date +%s) - SECONDS + limit))
	walltime=$((end - $(date +%s) - margin))
	((walltime > 0)) || walltime=1

	# Launchers pass SIGUSR1 on and wait for the checkpoint; after SIGTERM they kill their ranks.
	trap 'cancelled=yes interrupted=yes; kill -USR1 "$launched" 2>/dev/null' TERM INT
	# sbatch --signal=B:USR1@SECONDS warns of the time limit in this way.
	trap 'warned=yes interrupted=yes; kill -USR1 "$launched" 2>/dev/null' USR1
	"${launch[@]}" "$goqmc" "$verb" "$job" --out "$out" --threads "$threads" --walltime "${walltime}s" "${arguments[@]}" &
	launched=$!
	[[ ! $cancelled$warned ]] || kill -USR1 "$launched" 2>/dev/null # the signal may have come first
	# A signal ends the wait with a status above 128, which is not the launcher's, even if that has ended meanwhile.
	while true; do
		interrupted=''
		wait "$launched"
		code=$?
		[[ $interrupted && $code -gt 128 ]] || break
	done
	((code >= 0)) || code=0 # bash loses the status of a launcher that ends just as a signal comes
}

# requeue WHY [Incomplete]: with the option, SLURM passes over a job that has just been cancelled.
requeue() {
	local pause refusal name
	name=$(own_name)
	say "$1; requeueing"
	for pause in 2 10 0; do
		refusal=$(scontrol requeue "${@:2}" "$name" 2>&1) && exit 75
		[[ $refusal != *"pending execution"* ]] || exit 75 # SLURM has done it already
		sleep "$pause"
	done
	leave 75 "SLURM refused to requeue the job ($refusal); submit again to carry on"
}

nodes_answer() {
	timeout 60 srun --mpi=none --overlap --ntasks="$SLURM_JOB_NUM_NODES" --ntasks-per-node=1 true 2>/dev/null
}

requeue_after_progress() {
	((progress > before)) || leave "$failure" "$1, with no progress since the start (exit status $code); not requeueing"
	requeue "$@"
}

((${SLURM_RESTART_COUNT:-0} == 0)) || obey_stop_file
read_status
before=$progress cancelled='' warned=''
forget_other_jobs
plan_cpus
plan_launch
run
read_status
failure=$((code == 0 || code == 75 ? 1 : code))

# Launchers garble exit statuses, so the output folder decides. But a run that failed or stopped while
# starting up leaves the previous state there, which only progress tells from its own.
[[ $state == finished ]] && ((code == 0 || progress > before)) && leave 0 finished
[[ $state == failed || $state == finished ]] && ((code != 75)) && leave "$failure" "failed (exit status $code); not requeueing"
if [[ $reason == file ]] && [[ $progress -gt $before || $code == 75 && ! $cancelled$warned ]]; then
	leave 75 "stopped by the STOP file; submit again to carry on"
fi
obey_stop_file
[[ $(ask PreemptTime) =~ ^[1-9] ]] && requeue pre-empted
[[ $(ask Reason) == TimeLimit ]] && requeue_after_progress "overran the time limit"
[[ $cancelled ]] && leave 75 "cancelled or requeued from outside"
[[ $warned ]] && requeue_after_progress "stopped by SIGUSR1 to the batch script" Incomplete
case $state/$reason/$code in
stopped/time/*) requeue_after_progress "stopped" Incomplete ;;
stopped/signal/75) leave 75 "stopped by a signal; submit again to carry on" ;;
killed/*/253) leave "$failure" "out of memory; not requeueing" ;;
# These are the statuses of a rank that fails on its own, but also of an mpirun that loses a node.
killed/*/[12])
	nodes_answer || requeue_after_progress "a node died" Incomplete
	leave "$failure" "failed (exit status $code); not requeueing"
	;;
killed/*) requeue_after_progress "a rank or its node died" Incomplete ;;
esac
((code != 75)) || leave "$failure" "stopped while starting up, with no progress; not requeueing"
leave "$failure" "the launcher ended with status $code, and the run's state is \"$state\"; not requeueing"
