#!/bin/bash
# Parse a large input as a SLURM job array, a shard for each task:
#
#   sbatch --array=1-20 parse-array.sbatch MODEL FOLDER INPUT... [OPTIONS OF dptk parse]
#   bash parse-array.sbatch --join FOLDER > parsed.conllu
#
# The first submission fixes the number of shards, in FOLDER/shards. To repeat failed tasks, submit just their
# numbers, as in --array=3,7. Joining fails if a part is missing. Use a new FOLDER for another model or input.
#
#SBATCH --job-name=dptk-parse
#SBATCH --array=1-20
#SBATCH --cpus-per-task=4
#SBATCH --mem=4G
#SBATCH --time=01:00:00
set -euo pipefail

fail() {
    echo "$1" >&2
    exit "$2"
}

part_name() {
    printf '%s/part-%05d-of-%05d' "$folder" "$1" "$shards"
}

if (($# == 2)) && [[ $1 == --join ]]; then
    folder=$2
    [[ -f $folder/shards ]] || fail "$folder: no task has started here" 1
    read -r shards first < "$folder/shards"
    missing=
    for ((shard = 1; shard <= shards; shard++)); do
        [[ -f $(part_name "$shard") ]] || missing+=,$((shard + first - 1))
    done
    [[ -z $missing ]] || fail "$folder: parts are missing; submit again with --array=${missing#,}" 1
    for ((shard = 1; shard <= shards; shard++)); do
        cat -- "$(part_name "$shard")"
    done
    exit
fi

if (($# < 3)) || [[ -z ${SLURM_ARRAY_TASK_ID:-} ]]; then
    fail "usage: sbatch --array=1-N parse-array.sbatch MODEL FOLDER INPUT..." 2
fi
model=$1
folder=$2
shift 2

if [[ ! -e $folder/shards ]]; then
    shards=$((SLURM_ARRAY_TASK_MAX - SLURM_ARRAY_TASK_MIN + 1))
    if ((${SLURM_ARRAY_TASK_COUNT:-$shards} != shards)); then
        fail "the array has gaps, so parts would be missing; give a whole range such as --array=1-20" 2
    fi
    mkdir -p -- "$folder"
    draft=$folder/.shards.$SLURM_ARRAY_TASK_ID
    echo "$shards $SLURM_ARRAY_TASK_MIN" > "$draft"
    mv -- "$draft" "$folder/shards"  # the tasks of one array all write the same
fi
read -r shards first < "$folder/shards"
shard=$((SLURM_ARRAY_TASK_ID - first + 1))
((shard >= 1 && shard <= shards)) || fail "$folder has $shards shards from task $first; use a new folder for others" 2

part=$(part_name "$shard")
if [[ ! -e $part ]]; then
    exec dptk "${DPTK_COMMAND:-parse}" "$model" "$@" --shard "$shard/$shards" --threads "${SLURM_CPUS_PER_TASK:-1}" -o "$part"
fi
