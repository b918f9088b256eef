"""Write the folds and the smaller training sets that the experiment `findings` reads.

usage: python scripts/reproduce/cut_treebanks.py DATA FOLDER
"""

import sys
from pathlib import Path

import numpy as np

from dptk.corpus.corpus import Corpus
from dptk.formats.reading import Reader
from dptk.runtime.atomic import atomic_write

FOLDS = 4
FRACTIONS = 16, 4


def write(corpus: Corpus, path: Path) -> None:
    with atomic_write(path) as stream:
        stream.write(corpus.text.tobytes())


def main(data: Path, folder: Path) -> None:
    wsj = Reader().read([data / "wsj_sample/train.mrg", data / "wsj_sample/test.mrg"])
    everything = np.arange(len(wsj))
    for number, fold in enumerate(np.array_split(everything, FOLDS), 1):
        write(wsj.select(np.setdiff1d(everything, fold)), folder / f"fold{number}-train.conllu")
        write(wsj.select(fold), folder / f"fold{number}-test.conllu")
    ewt = Reader().read([data / "en_ewt/train.conllu"])
    for fraction in FRACTIONS:
        write(ewt.select(np.arange(0, len(ewt), fraction)), folder / f"ewt{fraction}-train.conllu")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*map(Path, sys.argv[1:]))
