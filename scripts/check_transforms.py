"""Check that each composition of tree transforms inverts exactly on a treebank, traces and function tags included.

usage: python scripts/check_transforms.py TREEBANK...
"""

import gc
import sys

from measuring import print_header, print_row

from dptk.corpus.transforms import Transform, split_names
from dptk.formats.reading import Reader

OF_THE_PAPER = "LB", "RB1", "RB0", "LC", "LB,LC", "LC,RB", "LC,RB,ANN", "RB,LC", "PA,RB0", "LCA,RB0", "PA,LC,RB"
COMPOSITIONS = [*OF_THE_PAPER, "RB2", "PA,RB1,H2", "V3,LB,H1"]


def main() -> None:
    trees = list(Reader().trees(sys.argv[1:]))
    gc.freeze()  # or each collection would walk the whole treebank
    print_header("transform", "trees", "not restored")
    faults = 0
    for names in COMPOSITIONS:
        transform = Transform(split_names(names))
        wrong = sum(transform.undo(transform.apply(tree)) != tree for tree in trees)
        print_row(transform, f"{len(trees):,}", wrong)
        faults += wrong
    sys.exit(1 if faults or not trees else 0)


if __name__ == "__main__":
    main()
