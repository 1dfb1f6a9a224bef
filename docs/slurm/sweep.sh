#!/usr/bin/env bash
# Submits a sweep as a job array, and a merge that runs when every shard has finished.
# Usage: sweep.sh FOLDER SHARDS simulate --energy ... --seed 1
set -euo pipefail

folder=$(realpath -m "$1")
shards=$2
shift 2
mkdir -p "$folder"

array=$(sbatch --parsable --array="0-$((shards - 1))" --output="$folder/shard-%a.log" \
  "$(dirname "$0")/shard.sbatch" "$folder" "$@")
printf -v quoted %q "$folder"
sbatch --parsable --job-name=graphgas-merge --output="$folder/merge.log" \
  --dependency="afterok:${array%%;*}" --kill-on-invalid-dep=yes \
  --wrap="graphgas merge $quoted/shard-*/ --out $quoted/merged"
