"""Measure the accuracy and speed of the PCFG presets, and their agreement with nltk.ViterbiParser.

usage: python scripts/benchmarks/benchmark_pcfg.py TRAIN TEST
Times are CPU seconds of one thread, without loading and compiling.
"""

import argparse
import math
import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

import nltk
from measuring import print_header, print_row

from dptk.config.settings import Settings
from dptk.corpus.constituents import Tree
from dptk.formats.reading import Reader
from dptk.pcfg.cky import ChartParser
from dptk.pcfg.decoding import Decoder, Result
from dptk.pcfg.grammar import Grammar
from dptk.pcfg.measures import measures, parse_all
from dptk.pcfg.parser import TreeParser
from dptk.pcfg.predictive import BeamConfig, PredictiveParser
from dptk.systems.constituency.pcfg import read_clean_trees
from dptk.systems.pipeline import Pipeline
from dptk.systems.protocol import TrainingJob
from dptk.systems.registry import system_config

PRESETS = "pcfg-cky", "pcfg-top-down", "pcfg-left-corner"
WIDE = BeamConfig.model_validate({"beam_factor": 1e-11, "max_states": 5_000_000, "memory_mb": 2048})
SHORT = 12  # words: nltk and the wide beam take too long on more

Value = TypeVar("Value")


def timed(work: Callable[[], Value]) -> tuple[Value, float]:
    started = time.process_time()
    return work(), time.process_time() - started


def decode_all(model: Any, decoder: Decoder, trees: Sequence[Tree]) -> list[Result]:
    memory = WIDE.new_memory()
    return [decoder.decode(model.parser.emissions(tree.leaves()), 1, memory) for tree in trees]


def best_scores(results: Sequence[Result]) -> list[float]:
    return [result.derivations[0].log_probability if result.derivations else -math.inf for result in results]


def agreement(first: Sequence[float], second: Sequence[float]) -> str:
    return f"{sum(math.isclose(a, b, rel_tol=1e-9) for a, b in zip(first, second, strict=True))} of {len(first)}"


def nltk_parser(grammar: Grammar) -> Any:
    symbols = [*grammar.tags, *map(nltk.Nonterminal, grammar.phrases)]
    rules = [
        nltk.ProbabilisticProduction(symbols[parent], [symbols[child] for child in children], prob=probability)
        for parent, children, probability in zip(
            grammar.parents, grammar.right_sides, grammar.probabilities.tolist(), strict=True
        )
    ]
    parser = nltk.ViterbiParser(nltk.PCFG(symbols[grammar.top], rules))
    parser._max_time = None  # newer versions give up after a few seconds
    return parser


def compare_with_nltk(model: Any, trees: Sequence[Tree]) -> None:
    peer = nltk_parser(model.grammar)
    parses, theirs = timed(lambda: [peer.parse_one([leaf.label for leaf in tree.leaves()]) for tree in trees])
    found, ours = timed(lambda: parse_all(model.parser, trees, model.config.search))
    expected = [math.log(parse.prob()) if parse else -math.inf for parse in parses]
    same = agreement(expected, [parse.trees[0][1] for parse in found])
    print(f"\nnltk {nltk.__version__}: {theirs:.1f} s; CKY: {ours:.4f} s, {theirs / ours:,.0f} times as fast")
    print(f"the same best probability on {same} sentences of up to {SHORT} words")


def measure_preset(model: Any, test: Sequence[Tree], short: Sequence[Tree]) -> list[str]:
    parser, search = model.parser, model.config.search
    exact = decode_all(model, ChartParser(model.grammar, WIDE), short)  # this compiles too
    flat = measures(test, parse_all(TreeParser(parser.main), test, search))
    parses, seconds = timed(lambda: parse_all(parser, test, search))
    scores, words = measures(test, parses), sum(len(tree.words()) for tree in test)
    cells = [f"{scores['f1']:.2f}", f"{flat['f1']:.2f}", f"{scores['coverage']:.1f}", f"{words / seconds:,.0f}"]
    if "states" not in scores:
        return [*cells, "", ""]
    results, seconds = timed(partial(decode_all, model, parser.main.decoder, test))
    wide = decode_all(model, PredictiveParser(model.grammar, WIDE), short)
    rate = sum(result.states for result in results) / seconds
    return [*cells, f"{rate / 1e6:.1f} million", agreement(best_scores(exact), best_scores(wide))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("train")
    parser.add_argument("test")
    parser.add_argument("--nltk-sentences", type=int, default=10)
    arguments = parser.parse_args()
    test = read_clean_trees([arguments.test], Reader())
    short = [tree for tree in test if len(tree.words()) <= SHORT]
    print_header("preset", "F1", "F1, flat fallback", "parsed %", "words/s", "states/s", "wide beam = CKY")
    models = {}
    for preset in PRESETS:
        config = system_config(Settings.load(preset))
        models[preset] = Pipeline.train(config, TrainingJob([arguments.train])).system
        print_row(f"`{preset}`", *measure_preset(models[preset], test, short))
    compare_with_nltk(models["pcfg-cky"], short[: arguments.nltk_sentences])


if __name__ == "__main__":
    main()
