#!/usr/bin/env bash
# Install dptk from a wheel or a git URL into a new environment, and use it from outside the checkout.
# A second argument gives the full path of a compact model, which must parse there although torch is missing.
set -euo pipefail

sample=$(cd "$(dirname "$0")/../../data-samples/english" && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

"${PYTHON:-python3}" -m venv "$scratch/venv"
"$scratch/venv/bin/pip" install --quiet "${1:?give a wheel or a git URL}"
cd "$scratch"
venv/bin/dptk train balanced --train "$sample/train.conllu" -o model.dptk --quiet
if venv/bin/python -c 'import torch' 2> /dev/null; then
    echo "a plain install must not bring torch" >&2
    exit 1
fi
for model in model.dptk "${@:2}"; do
    venv/bin/dptk parse "$model" "$sample/test.conllu" -o parsed.conllu
    venv/bin/dptk eval "$sample/test.conllu" parsed.conllu --json |
        venv/bin/python -c 'import json, sys; las = json.load(sys.stdin)["las"]; print("LAS", las); sys.exit(las < 70)'
done
