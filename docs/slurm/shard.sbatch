#!/usr/bin/env bash
# One task of a job array: it does one shard of a sweep, and requeues itself until that is finished.
# Usage: sbatch --array=0-7 shard.sbatch FOLDER simulate --energy ... --seed 1
#SBATCH --job-name=graphgas
#SBATCH --time=01:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
set -u

folder=$1/shard-$SLURM_ARRAY_TASK_ID
shift
# Keep this below the job's --time, so that the task is still alive to requeue itself.
limit=${GRAPHGAS_TIME_LIMIT:-55m}

if [[ -e $folder/checkpoint.bin ]]; then
  graphgas resume "$folder" --time-limit "$limit"
else
  graphgas "$@" --shard auto --out "$folder" --time-limit "$limit"
fi
status=$?

# Status 3 means stopped with work left. Any other failure would only happen again.
if ((status == 3)); then
  scontrol requeue "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"
fi
exit "$status"
