#!/usr/bin/env bash
# Starts a one-node Slurm cluster on loopback, runs sweep.sh on it with a time limit so short that
# tasks must requeue, compares the merged results with those of one process, and stops the cluster.
# It needs root and Debian's slurmctld, slurmd and slurm-client. The cluster has no authentication,
# so run it only on a machine that is yours alone.
set -euo pipefail

here=$(realpath "$(dirname "$0")")
cargo build --release --manifest-path "$here/../../Cargo.toml" --package graphgas
work=$(mktemp -d)
export PATH="${CARGO_TARGET_DIR:-$here/../../target}/release:$PATH" SLURM_CONF=$work/slurm.conf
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

sweep=(simulate --energy '-sum(k*ln(k))' -N 500 -M 125 -T 1:2:3 --steps 2e7 --seed 1 --format csv)
GRAPHGAS_TIME_LIMIT=2s "$here/sweep.sh" "$work/sweep" 3 "${sweep[@]}"
for _ in {1..300}; do
  [[ -n $(squeue --noheader) ]] || break
  # Slurm holds a requeued job back for two minutes.
  squeue --noheader --array --states=PENDING --format='%i %r' | awk '$2 == "BeginTime" { print $1 }' |
    xargs -r -I{} scontrol update JobId={} StartTime=now || true
  sleep 2
done

graphgas "${sweep[@]}" | cmp - "$work/sweep/merged/results.csv"
requeues=$(cat "$work"/sweep/shard-*.log | grep -c 'time limit is near')
echo "The merged results equal those of one process, after $requeues requeues."
