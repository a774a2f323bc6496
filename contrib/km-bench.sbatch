#!/bin/sh
# One km-bench campaign as a Slurm job array, a shard for each task:
#
#   sbatch --array=1-32 km-bench.sbatch results mcc --examination UpperBounds --timeout 60
#   km-bench --merge results/*.jsonl --html report.html
#
# The first argument is a folder that all nodes share, and the rest goes to km-bench. Submit the
# same line again to finish what the time limit or a failed node cut short. To submit only some
# tasks, say how many shards there are: SHARDS=32 sbatch --array=7,19 ...
#
# Without --max-memory a run gets four fifths of the task's memory, and the results say how much
# that was. Ask for another amount with sbatch --mem=20G.
#
#SBATCH --job-name=km-bench
#SBATCH --cpus-per-task=2
#SBATCH --mem=8G
#SBATCH --requeue
set -eu

folder=${1:?usage: sbatch --array=1-N km-bench.sbatch FOLDER SUITE [FLAGS]}
shift
shard=${SLURM_ARRAY_TASK_ID:?submit this script with --array=1-N}
shards=${SHARDS:-$SLURM_ARRAY_TASK_COUNT}

mkdir -p "$folder"
exec "${KM_BENCH:-km-bench}" --shard "$shard/$shards" --out "$folder/$shard-of-$shards.jsonl" "$@"
