"""Tables 1 to 3 and the beam-factor curves of Roark and Johnson (1999), as Markdown.

usage: python scripts/reproduce_roark1999.py TRAIN TEST
Each is a file or folder of bracketed trees: in the paper, wsj@02-21 and wsj@23.
"""

import argparse
from collections.abc import Sequence

from measuring import print_header, print_row

from dptk.corpus.constituents import Tree
from dptk.corpus.transforms import Transform, split_names
from dptk.formats.reading import Reader
from dptk.pcfg.cky import ChartParser
from dptk.pcfg.grammar import Grammar
from dptk.pcfg.measures import measures, parse_all
from dptk.pcfg.parser import Stage, TreeParser
from dptk.pcfg.predictive import BeamConfig, PredictiveParser
from dptk.systems.constituency import read_clean_trees

TABLES = ["", "LB", "RB1", "RB0", "LC", "LB,LC", "LC,RB", "LC,RB,ANN", "RB,LC", "PA,RB0", "LCA,RB0", "PA,LC,RB"]
CURVES = ["RB0", "PA,RB0", "LC,RB", "PA,LC,RB"]
BASE_FACTOR = 1e-4
FACTORS = 1e-3, BASE_FACTOR, 1e-5, 1e-6
MAX_LENGTH = 40
TITLES = "transform", "α", "rules", "parsed %", "states", "LP/LR", "MLP LP/LR", "probability ratio"


def rows(names: str, train: Sequence[Tree], test: Sequence[Tree], search: BeamConfig) -> dict[float, list[object]]:
    transform = Transform(split_names(names))
    grammar = Grammar.induce(map(transform.apply, train))
    exact = parse_all(TreeParser(Stage(transform, ChartParser(grammar, search))), test, search)
    results = {}
    for factor in FACTORS if names in CURVES else [BASE_FACTOR]:
        decoder = PredictiveParser(grammar, search.model_copy(update={"beam_factor": factor}))
        found = measures(test, parse_all(TreeParser(Stage(transform, decoder)), test, search), exact)
        accuracies = [(found[f"{kind}_precision"] + found[f"{kind}_recall"]) / 2 for kind in ("parsed", "mlp")]
        results[factor] = [
            *(transform, f"{factor:.0e}", f"{len(grammar):,}", f"{found['coverage']:.1f}", f"{found['states']:,.0f}"),
            *(f"{accuracy:.1f}" for accuracy in accuracies),
            f"{found['probability_ratio']:.3g}",
        ]
    return results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("train")
    parser.add_argument("test")
    parser.add_argument("--memory-mb", type=int, default=4096)
    arguments = parser.parse_args()
    train = read_clean_trees([arguments.train], Reader())
    test = [tree for tree in read_clean_trees([arguments.test], Reader()) if len(tree.words()) <= MAX_LENGTH]
    print(f"{len(train):,} training trees; {len(test):,} test sentences of up to {MAX_LENGTH} words\n")
    print_header(*TITLES)
    results = {}
    for names in TABLES:
        results[names] = rows(names, train, test, BeamConfig.model_validate({"memory_mb": arguments.memory_mb}))
        print_row(*results[names][BASE_FACTOR])
    print()
    print_header(*TITLES)
    for names in CURVES:
        for row in results[names].values():
            print_row(*row)


if __name__ == "__main__":
    main()
