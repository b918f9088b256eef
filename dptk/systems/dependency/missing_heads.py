"""This module completes partial training trees, for the parsers that learn from whole ones.

A helper parser fills in each missing head, and keeps the given ones. The helper learns from the whole trees if there
are enough of them. Otherwise each half of the data is completed by a helper that learns from the other half, starting
from trees in which each word with no head is attached to its neighbour.
"""

from pathlib import Path
from typing import Any

import numpy as np

from dptk.config.settings import Settings
from dptk.corpus.corpus import NO_HEAD, Corpus
from dptk.corpus.partial_trees import with_given_arcs
from dptk.corpus.trees import is_single_rooted
from dptk.learning.checkpoint import State
from dptk.learning.jackknife import jackknife
from dptk.learning.steps import run_step
from dptk.runtime.arrays import Ints, Longs, ranges
from dptk.runtime.console import messages_from
from dptk.systems.predictions import Dependencies, Extras
from dptk.systems.protocol import Examples, TrainingJob
from dptk.systems.registry import model_class, system_config

_ENOUGH_WHOLE = 0.2  # of the words
_ROUNDS = 3
_HELPER = Path(__file__).with_suffix(".yaml")


def _helped(teaching: Corpus, partial: Corpus, single_root: bool, seed: int) -> Ints:
    config = system_config(Settings.load(str(_HELPER)) | Settings({"seed": seed}))
    parser: Any = model_class(config.system)
    with messages_from("missing heads"):
        helper = parser.train_as_member(config, Examples(teaching, Corpus.empty()))
    helper.note(single_root=single_root)
    return helper.predict(partial, Extras(keep_heads=True)).heads


def _from_halves(corpus: Corpus, single_root: bool, seed: int) -> Ints:
    heads = with_given_arcs(corpus, corpus.positions - np.int32(1), single_root)
    for number in range(1, _ROUNDS + 1 if len(corpus) > 1 else 0):
        trees = corpus.with_columns({}, heads)

        def complete(others: Longs, half: Longs, trees: Corpus = trees) -> State:
            return {"heads": _helped(trees.select(others), corpus.select(half), single_root, seed)}

        heads = np.concatenate([half["heads"] for half in jackknife(f"round-{number}", len(corpus), 2, complete, 1)])
    return heads


def with_missing_heads(corpus: Corpus, job: TrainingJob, seed: int) -> Corpus:
    """Return the training sentences with a predicted head for each word that has none."""
    is_partial, single_root = corpus.count_by_sentence(corpus.heads == NO_HEAD) > 0, is_single_rooted(corpus)
    partial, whole = corpus.select(np.flatnonzero(is_partial)), corpus.select(np.flatnonzero(~is_partial))

    def complete() -> State:
        heads, words = corpus.heads.copy(), ranges(corpus.bounds[:-1][is_partial], partial.lengths)
        if job.start:
            parses = job.start.predict(partial, Extras(keep_heads=True))
            assert isinstance(parses, Dependencies)
            heads[words] = parses.heads
        elif whole.word_count >= _ENOUGH_WHOLE * corpus.word_count:
            heads[words] = _helped(whole, partial, single_root, seed)
        else:
            heads = _from_halves(corpus, single_root, seed)
        return {"heads": heads}

    return corpus.with_columns({}, np.array(run_step("missing-heads", complete)["heads"]))
