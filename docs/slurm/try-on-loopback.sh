#!/usr/bin/env bash
# Starts a one-node Slurm cluster on loopback, runs sweep.sh on it in the ways that clusters are used,
# compares each merged result with that of one process, and stops the cluster.
# It needs root and Debian's slurmctld, slurmd and slurm-client. The cluster has no authentication,
# so run it only on a machine that is yours alone.
set -euo pipefail

here=$(realpath "$(dirname "$0")")
if ! command -v graphgas >/dev/null; then
  cargo build --release --manifest-path "$here/../../Cargo.toml" --package graphgas
  PATH="${CARGO_TARGET_DIR:-$here/../../target}/release:$PATH"
fi
work=$(mktemp -d)
export SLURM_CONF=$work/slurm.conf
mkdir "$work/state" "$work/spool"

cat >"$SLURM_CONF" <<CONF
ClusterName=loopback
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
AuthType=auth/none
CredType=cred/none
ProctrackType=proctrack/pgid
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SlurmUser=root
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ReturnToService=2
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 State=UNKNOWN
PartitionName=all Nodes=ALL Default=YES State=UP
CONF

stop() {
  scancel --user=root 2>/dev/null || true
  jobs -p | xargs -r kill 2>/dev/null || true
  wait
  echo "The logs are in $work"
}
trap stop EXIT
slurmctld -D >"$work/slurmctld.log" 2>&1 &
slurmd -D -N localhost >"$work/slurmd.log" 2>&1 &
for _ in {1..30}; do
  [[ $(sinfo --noheader --format=%t 2>/dev/null) == idle ]] && break
  sleep 1
done

sweep=(simulate --energy '-sum(k*ln(k))' -N 500 -M 125 -T 1:2:3 --steps 2e6 --seed 1 --format csv)

drain() {
  for _ in {1..600}; do
    [[ -n $(squeue --noheader) ]] || return 0
    # Slurm holds a requeued job back for two minutes. This lets it start at once, with time to finish.
    squeue --noheader --array --states=PENDING --format='%i %r' | awk '$2 == "BeginTime" { print $1 }' |
      xargs -r -I{} scontrol update JobId={} StartTime=now TimeLimit=60 || true
    sleep 1
  done
}

check() {
  drain
  graphgas "${sweep[@]}" | cmp - "$work/$1/merged/results.csv"
  echo "$2: the merged results equal those of one process."
}

"$here/sweep.sh" "$work/list" 1,3,8%2 "${sweep[@]}"
check list "An array given as a list"

"$here/sweep.sh" "$work/ranks" 3 --ntasks=2 "${sweep[@]}"
check ranks "Two ranks in each task"

# Task 2 is cancelled before it begins, which calls off the merge too.
merge=$("$here/sweep.sh" "$work/again" 1-4 --hold "${sweep[@]}")
scancel "$((merge - 1))_2"
scontrol release "$((merge - 1))"
drain
[[ ! -e $work/again/shard-2 ]]
sbatch --wait --array=2 --output="$work/again/shard-%a.log" "$here/shard.sbatch" "$work/again" "${sweep[@]}"
graphgas merge "$work"/again/shard-*/ --out "$work/again/merged" >/dev/null
check again "One task cancelled and submitted alone"

# Slurm looks at the clock every half minute, so these tasks must run for longer than that.
sweep=(simulate --energy '-sum(k*ln(k))' -N 500 -M 125 -T '1,2' --runs 1 --steps "${STEPS:-1.2e9}" --seed 1 --format csv)
"$here/sweep.sh" "$work/signal" 2 --time=2 "${sweep[@]}"
check signal "Stopped by --signal and requeued"
grep -q 'a signal came' "$work"/signal/shard-*.log
