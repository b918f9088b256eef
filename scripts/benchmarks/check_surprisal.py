"""Print how far a predictive parser's surprisals are from those of a much wider beam, in bits for a word.

usage: python scripts/benchmarks/check_surprisal.py MODEL SENTENCES
"""

import csv
import subprocess
import sys

import numpy as np
from measuring import DPTK, print_header, print_row
from numpy.typing import NDArray


def surprisals(model: str, sentences: str, *settings: str) -> NDArray[np.float64]:
    options = [f"--set=search.{setting}" for setting in settings]
    table = subprocess.check_output([*DPTK, "parse", model, sentences, "--surprisal", "--quiet", *options], text=True)
    return np.array(
        [row["surprisal"].replace("NA", "nan") for row in csv.DictReader(table.splitlines(), delimiter="\t")], float
    )


def main(model: str, sentences: str) -> None:
    widest = surprisals(model, sentences, "surprisal_beam_factor=1e-11", "max_states=5000000", "memory_mb=4096")
    print_header("beam factor", "words", "mean error", "99th percentile", "largest")
    for name, settings in {"1e-4": ["surprisal_beam_factor=1e-4"], "the default": []}.items():
        errors = np.abs(surprisals(model, sentences, *settings) - widest)
        errors = errors[~np.isnan(errors)]
        print_row(name, len(errors), *(f"{x:.3f}" for x in (errors.mean(), np.percentile(errors, 99), errors.max())))


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
