"""This module makes the normaliser a stage of a model. Only the later stages see its spellings."""

from collections.abc import Mapping, Sequence

import numpy as np

from dptk.corpus.columns import by_sentence
from dptk.corpus.constituents import TRACE, Tree
from dptk.corpus.corpus import Column, Corpus
from dptk.features.weights import Tensors
from dptk.systems.predictions import Dependencies, Phrases, Prediction, origins_of
from dptk.systems.protocol import Annotator, Examples
from dptk.tagging.normaliser import Changes, Normaliser, NormaliserConfig, with_changes, with_sound_lemmas

_PENN_SPELLINGS = frozenset(
    {"``", "''", "`", "'", "-LRB-", "-RRB-", "-LCB-", "-RCB-", "-LSB-", "-RSB-"}
)  # trees keep these


def _with_words(tree: Tree, words: Sequence[str]) -> Tree:
    unused = iter(words)

    def copy(node: Tree, children: list[Tree]) -> Tree:
        if node.word is None or node.label == TRACE:
            return node.with_children(children)
        return Tree(node.label, (), next(unused), node.line)

    return tree.fold(copy)


def _respelt_trees(trees: Sequence[Tree], given: Corpus, normal: Corpus) -> Sequence[Tree]:
    """Return the trees, whose words are those of `given`, with the words of `normal`."""
    if not trees or normal is given:
        return trees
    pairs = zip(trees, by_sentence(normal, normal.categories(Column.FORM)), strict=True)
    return [tree if tree.words() == words else _with_words(tree, words) for tree, words in pairs]


def _restored(corpus: Corpus, changes: Mapping[Column, Changes]) -> Corpus:
    """Make the changes, but give no lemma to a word that the model left without one."""
    has_lemma = corpus.filled(Column.LEMMA)
    lemmas = {word: lemma for word, lemma in changes[Column.LEMMA].items() if has_lemma[word]}
    return with_changes(corpus, {**changes, Column.LEMMA: lemmas})


def _restored_dependencies(parses: Dependencies, given: Corpus, changes: Mapping[Column, Changes]) -> Dependencies:
    if parses.forests:
        parses = parses._replace(forests=(parses.forests[0], _restored_dependencies(parses.forests[1], given, changes)))
    if parses.ranks is not None:
        origins = parses.ranks.origins(given)
        changes = {
            column: {copy: strings[origins[copy]] for copy in np.flatnonzero(np.isin(origins, list(strings))).tolist()}
            for column, strings in changes.items()
        }
    return parses._replace(corpus=_restored(parses.corpus, changes))


class NormaliserStage(Annotator):
    config_class = NormaliserConfig

    def __init__(self, normaliser: Normaliser) -> None:
        self.normaliser = normaliser

    @classmethod
    def train(cls, config: NormaliserConfig, examples: Examples, seed: int) -> "NormaliserStage":
        return cls(Normaliser.train(config, examples.gold))

    def respell(self, examples: Examples) -> Examples:
        gold, dev = self.annotate(examples.gold), self.annotate(examples.dev)
        return examples.with_taught_changed(self.annotate)._replace(
            gold=gold,
            dev=dev,
            trees=_respelt_trees(examples.trees, examples.gold, gold),
            dev_trees=_respelt_trees(examples.dev_trees, examples.dev, dev),
        )

    def annotate(self, corpus: Corpus) -> Corpus:
        return self.normaliser.normalise(corpus)

    def restore(self, prediction: Prediction, given: Corpus, annotated: Corpus) -> Prediction:
        restored = self._with_given_spellings(prediction, given, annotated)
        if not self.normaliser.config.lemmas or prediction.corpus is annotated:
            return restored
        is_predicted = ~given.filled(Column.LEMMA)[origins_of(prediction, given)]
        return restored._replace(corpus=with_sound_lemmas(restored.corpus, is_predicted))

    def _with_given_spellings(self, prediction: Prediction, given: Corpus, annotated: Corpus) -> Prediction:
        if annotated is given:
            return prediction
        is_one_parse = isinstance(prediction, Dependencies) and prediction.ranks is None and not prediction.forests
        if is_one_parse and prediction.corpus is annotated:  # no later stage has filled a column
            return prediction._replace(corpus=given)
        changes = self.normaliser.restorations(given, annotated)
        if isinstance(prediction, Dependencies):
            return _restored_dependencies(prediction, given, changes)
        if isinstance(prediction, Phrases):
            lists, forms = list(prediction.lists), changes[Column.FORM]
            penn = {word: form for word in forms if (form := annotated.field(word, Column.FORM)) in _PENN_SPELLINGS}
            given = with_changes(given, {Column.FORM: penn})
            for sentence in np.unique(given.sentence_of_word[list(changes[Column.FORM])]):
                words = given.strings(sentence, Column.FORM)
                lists[sentence] = [(_with_words(tree, words), score) for tree, score in lists[sentence]]
            prediction = prediction._replace(lists=lists)
        return prediction._replace(corpus=_restored(prediction.corpus, changes))

    def save(self, name: str) -> Tensors:
        return self.normaliser.save(name)

    @classmethod
    def load(cls, config: NormaliserConfig, name: str, tensors: Tensors) -> "NormaliserStage":
        return cls(Normaliser.load(config, name, tensors))
