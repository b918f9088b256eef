#!/bin/bash
# Parse a large input as a SLURM job array, a shard for each task:
#
#   sbatch --array=1-20 parse-array.sbatch MODEL FOLDER INPUT... [OPTIONS OF dptk parse]
#   cat FOLDER/part-* > parsed.conllu
#
# A part appears only when it is whole, so there are 20 when all is done. To repeat failed tasks, submit
# the same array again: finished parts are kept. Use a new FOLDER for another model or input.
#
#SBATCH --job-name=dptk-parse
#SBATCH --array=1-20
#SBATCH --cpus-per-task=4
#SBATCH --mem=4G
#SBATCH --time=01:00:00
set -euo pipefail

if (($# < 3)) || [[ -z ${SLURM_ARRAY_TASK_ID:-} ]]; then
    echo "usage: sbatch --array=1-N parse-array.sbatch MODEL FOLDER INPUT..." >&2
    exit 2
fi
model=$1
folder=$2
shift 2

shard=$((SLURM_ARRAY_TASK_ID - SLURM_ARRAY_TASK_MIN + 1))
shards=$((SLURM_ARRAY_TASK_MAX - SLURM_ARRAY_TASK_MIN + 1))
if ((${SLURM_ARRAY_TASK_COUNT:-$shards} != shards)); then
    echo "the array has gaps, so parts would be missing; give a whole range such as --array=1-20" >&2
    exit 2
fi

printf -v part '%s/part-%05d-of-%05d' "$folder" "$shard" "$shards"
if [[ ! -e $part ]]; then
    exec dptk parse "$model" "$@" --shard "$shard/$shards" --threads "${SLURM_CPUS_PER_TASK:-1}" -o "$part"
fi
