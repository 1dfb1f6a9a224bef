#!/usr/bin/env bash
# One task of a job array. Each of its ranks does one shard of a sweep. Two minutes before its time is up,
# Slurm's signal stops them with a checkpoint, and the task requeues itself.
# Usage: sbatch --array=0-7 shard.sbatch FOLDER simulate --energy ... --seed 1
# FOLDER/array names the whole array, so that any part of it can be submitted again.
#SBATCH --job-name=graphgas
#SBATCH --time=01:00:00
#SBATCH --signal=USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -u

# shellcheck disable=SC2317,SC2329 # srun calls it.
one_rank() {
  local folder=$1/shard-$SLURM_ARRAY_TASK_ID shard=auto limit=()
  ((SLURM_STEP_NUM_TASKS == 1)) || folder+=-$SLURM_PROCID
  [[ -e $1/array ]] && shard=auto:$(<"$1/array")
  [[ -v GRAPHGAS_TIME_LIMIT ]] && limit=(--time-limit "$GRAPHGAS_TIME_LIMIT")
  shift
  if [[ -e $folder/checkpoint.bin ]]; then
    exec graphgas resume "$folder" "${limit[@]}"
  fi
  exec graphgas "$@" --shard "$shard" --out "$folder" "${limit[@]}"
}

# The signal goes to what srun starts, and srun exits with the highest status among the ranks.
srun bash -c "$(declare -f one_rank); one_rank \"\$@\"" rank "$@"
status=$?

# Status 3 means stopped with work left. Any other failure would only happen again.
if ((status == 3)); then
  scontrol requeue "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"
fi
exit "$status"
