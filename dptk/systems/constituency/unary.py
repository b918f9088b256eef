"""This classifier predicts what the arcs' labels leave out: the phrases that hold one word alone, and function tags.

It is a labeller of the finished dependency tree, which reads each word's arc label in place of its lemma.
"""

from dptk.corpus.corpus import Categories, Column, Corpus
from dptk.features.quantised import LoadedTable, Table, floats_of
from dptk.features.weights import Tensors, pack
from dptk.labelling.inventory import Inventory
from dptk.labelling.labeller import LabelConfig, LabelLearner, Labeller
from dptk.learning.loop import run_epochs
from dptk.runtime.arrays import Ints

_COLUMNS = Column.FORM, Column.LEMMA, Column.XPOS
_EPOCHS = 4


def _view(corpus: Corpus, arc_labels: Categories, answers: Categories) -> Corpus:
    return corpus.with_columns({Column.LEMMA: arc_labels, Column.DEPREL: answers})


class UnaryClassifier:
    weights: Table

    def __init__(self, config: LabelConfig, inventory: Inventory) -> None:
        self.labeller = Labeller(config, inventory, _COLUMNS)

    @staticmethod
    def train(
        config: LabelConfig, corpus: Corpus, arc_labels: Categories, answers: Categories, seed: int
    ) -> "UnaryClassifier":
        view = _view(corpus, arc_labels, answers)
        model = UnaryClassifier(config, Inventory.learn(view, view.heads))
        learner = LabelLearner(model.labeller, view, view.heads, seed)
        outcome = run_epochs([learner], view.lengths, None, epochs=_EPOCHS, seed=seed, threads=1, step="unary")
        model.weights = outcome.weights[0]
        return model

    def predict(self, corpus: Corpus, heads: Ints, arc_labels: Categories) -> Categories:
        return self.labeller.label(corpus.with_columns({Column.LEMMA: arc_labels}), heads, self.weights)[1]

    def save(self) -> Tensors:
        return pack("unary", floats_of(self.weights))

    def restore(self, tensors: Tensors) -> None:
        self.weights = LoadedTable("unary", tensors, self.labeller.width)
