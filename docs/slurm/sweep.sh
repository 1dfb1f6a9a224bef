#!/usr/bin/env bash
# Submits a sweep as a job array, and a merge that runs when every shard has finished.
# Usage: sweep.sh FOLDER TASKS [--option=for-sbatch ...] simulate --energy ... --seed 1
# TASKS is their number, or an array such as 1,3,5 or 0-15%4.
set -euo pipefail

folder=$(realpath -m "$1")
tasks=$2
shift 2
options=()
while [[ $1 == --* ]]; do
  options+=("$1")
  shift
done
[[ $tasks =~ ^[0-9]+$ ]] && tasks=0-$((tasks - 1))
mkdir -p "$folder"
echo "$tasks" >"$folder/array"

array=$(sbatch --parsable --array="$tasks" --output="$folder/shard-%a.log" "${options[@]}" \
  "$(dirname "$0")/shard.sbatch" "$folder" "$@")
printf -v quoted %q "$folder"
sbatch --parsable --job-name=graphgas-merge --output="$folder/merge.log" \
  --dependency="afterok:${array%%;*}" --kill-on-invalid-dep=yes \
  --wrap="graphgas merge $quoted/shard-*/ --out $quoted/merged"
