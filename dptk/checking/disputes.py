"""This module finds the tags, labels and heads that models of the rest of the treebank dispute.

Suppose that a small share of the values were replaced by one of K others at random. If the model gives the value that
stands the probability p, then by Bayes's rule the odds of a mistake are that share divided by K p.
"""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from dptk.checking.finding import Finding
from dptk.config.settings import Settings
from dptk.corpus.columns import constant, tags
from dptk.corpus.corpus import NO_HEAD, Column, Corpus
from dptk.corpus.trees import NONE, is_single_rooted, tree_faults
from dptk.features.attributes import filled_shares
from dptk.graph.pruning import Pruner, PrunerLearner, PruningConfig
from dptk.graph.search import TreeClass
from dptk.labelling.inventory import Inventory
from dptk.labelling.labeller import LabelConfig, LabelLearner, Labeller
from dptk.learning.loop import Learner, run_epochs
from dptk.runtime.arrays import Doubles, Floats, Longs, ranges
from dptk.runtime.threads import ordered_map

_FOLDS, _EPOCHS, _FEWEST_SENTENCES, _LONGEST = 5, 5, 20, 150
_MISTAKEN, _LEAST_SCORE, _LEAST_CONFIDENCE = 0.004, 0.1, 0.3
_HEAD_TRUST = 0.3  # a disputed head is more often the model's mistake than a disputed tag or label is
_SCALES, _HEAD_SCALES = np.geomspace(0.005, 1, 24), (1.0, 1.4, 2.0)  # each model takes the one that fits best


def _config(name: str, part: str = "") -> dict[str, Any]:
    own = yaml.safe_load(Path(__file__).with_suffix(".yaml").read_text())[name]
    return (Settings.load(own.pop("extends")).values[part] if "extends" in own else {}) | own


class _Validation:
    """This trains on all folds but one, and predicts that one. Every fifth sentence goes to the same fold."""

    def __init__(self, seed: int, threads: int) -> None:
        self.seed, self._threads = seed, threads

    def run(
        self, corpus: Corpus, learner: Callable[[Corpus], Learner], predict: Callable[[Corpus, Floats], Any]
    ) -> Any:
        """Return `predict`'s row for each word."""
        owners = np.arange(len(corpus)) % _FOLDS

        def work(fold: int) -> Any:
            held, rest = (corpus.select(np.flatnonzero(marked)) for marked in (owners == fold, owners != fold))
            outcome = run_epochs(
                [learner(rest)], rest.lengths, None, epochs=_EPOCHS, seed=self.seed, threads=1, step=None
            )
            return predict(held, outcome.weights[0])

        rows = np.concatenate(list(ordered_map(work, range(_FOLDS), self._threads)))
        return rows[np.argsort(np.argsort(owners[corpus.sentence_of_word], kind="stable"))]


def _log_probabilities(scores: Floats, scale: float) -> Doubles:
    shifted = scale * (scores - scores.max(axis=1, keepdims=True)).astype(np.float64)
    return shifted - np.log(np.exp(shifted).sum(axis=1, keepdims=True))


Verdicts = tuple[list[str], Doubles, Doubles]  # each word's likeliest value, its probability, and the odds of a mistake


def _of_labels(corpus: Corpus, config: dict[str, Any], validation: _Validation) -> Verdicts:
    inventory = Inventory.learn(corpus, corpus.heads)
    labeller = Labeller(LabelConfig.model_validate(config), inventory, filled_shares(corpus))

    def predict(held: Corpus, weights: Floats) -> Floats:
        labels = inventory.label_ids(held, held.heads)
        return labeller.scores(held, labeller.arcs(held, held.heads), labels, weights, np.arange(held.word_count))

    scores = validation.run(corpus, lambda rest: LabelLearner(labeller, rest, rest.heads, validation.seed), predict)
    given, words = inventory.label_ids(corpus, corpus.heads), np.arange(corpus.word_count)
    noise, sample = _MISTAKEN / len(inventory.labels), np.flatnonzero(given != NONE)[:50_000]

    def likelihood(scale: float) -> float:
        return np.log(
            np.exp(_log_probabilities(scores[sample], scale)[np.arange(len(sample)), given[sample]]) + noise
        ).sum()

    chances = np.exp(_log_probabilities(scores, max(_SCALES, key=likelihood)))
    odds = np.where(given == NONE, 0, noise / np.maximum(chances[words, given], 1e-300))
    return [inventory.labels[k] for k in chances.argmax(axis=1).tolist()], chances.max(axis=1), odds


def _of_heads(corpus: Corpus, validation: _Validation) -> Verdicts:
    labelled = corpus.with_columns(
        {Column.UPOS: tags(corpus, Column.UPOS), Column.XPOS: corpus.categories(Column.DEPREL)}
    )
    config = PruningConfig.model_validate(_config("heads", "pruning"))
    pruner = Pruner(config, filled_shares(labelled), TreeClass(False, is_single_rooted(corpus)))

    def predict(held: Corpus, weights: Floats) -> Doubles:
        weighed = (pruner.weigh_heads(held, scale * weights) for scale in _HEAD_SCALES)
        return np.stack([np.column_stack([best, *chances]) for best, chances in weighed], axis=1)

    rows = validation.run(labelled, lambda rest: PrunerLearner(pruner, rest, rest.heads), predict)
    noise = _MISTAKEN / corpus.lengths[corpus.sentence_of_word]
    best, given, most = rows[:, np.log(rows[:, :, 1] + noise[:, None]).sum(axis=0).argmax()].T
    odds = _HEAD_TRUST * noise / np.maximum(given, 1e-300)
    return [str(int(head)) for head in best], most, odds


def _findings(
    corpus: Corpus, sentences: Longs, column: Column, judge: Callable[[Corpus], Verdicts]
) -> Iterator[Finding]:
    own, words = corpus.select(sentences), ranges(corpus.bounds[sentences], corpus.lengths[sentences])
    if len(own) < _FEWEST_SENTENCES or len(set(own.categories(column).names) - {"_"}) < 2:
        return
    best, confidences, odds = judge(own)
    scores = 1 - 1 / (1 + odds)
    for k in np.flatnonzero((scores >= _LEAST_SCORE) & (confidences >= _LEAST_CONFIDENCE)).tolist():
        if (value := own.field(k, column)) != best[k]:
            message = f"{column.name} {value} is unlikely here; try {best[k]}"
            if column == Column.HEAD and int(best[k]):
                message += (
                    f" ({own.strings(int(np.searchsorted(own.bounds, k, 'right')) - 1, Column.FORM)[int(best[k]) - 1]})"
                )
            yield Finding(int(words[k]), "disputed", min(float(scores[k]), 0.999), message, column, best[k])


def disputes(corpus: Corpus, seed: int, threads: int) -> Iterator[Finding]:
    validation, faults = _Validation(seed, threads), tree_faults(corpus)
    for word in (word for word in faults[faults != NONE].tolist() if corpus.heads[word] != NO_HEAD):
        yield Finding(word, "cycle", 1.0, "following HEAD from here goes round a cycle; change one head", Column.HEAD)
    trees = np.flatnonzero((faults == NONE) & (corpus.lengths <= _LONGEST))
    tag = Column.UPOS if corpus.filled(Column.UPOS).any() else Column.XPOS

    def of_tags(own: Corpus) -> Verdicts:
        """Let the labeller guess the tags. A sentence that is no tree becomes a chain of its words."""
        heads = np.where((faults == NONE)[own.sentence_of_word], own.heads, own.positions - 1)
        labels = own.categories(Column.DEPREL) if own.filled(Column.DEPREL).any() else constant(own, "dep")
        swapped = {Column.UPOS: labels, Column.XPOS: own.categories(tag), Column.DEPREL: own.categories(tag)}
        return _of_labels(own.with_columns(swapped, heads), _config("tags"), validation)

    yield from _findings(corpus, np.arange(len(corpus)), tag, of_tags)
    yield from _findings(corpus, trees, Column.HEAD, partial(_of_heads, validation=validation))
    yield from _findings(
        corpus, trees, Column.DEPREL, lambda own: _of_labels(own, _config("labels", "labels"), validation)
    )
