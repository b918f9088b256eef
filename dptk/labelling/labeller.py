"""The labeller names the arcs that a parser has found, and restores arcs that were lifted to make trees projective."""

from collections.abc import Collection
from functools import partial
from typing import ClassVar

import numpy as np
from pydantic import Field, model_validator

from dptk.corpus.corpus import NO_HEAD, Categories, Column, Corpus
from dptk.corpus.projectivity import lift_marks, lowered_heads
from dptk.corpus.trees import NONE, Family
from dptk.features.attributes import TokenTable
from dptk.features.config import FeatureConfig
from dptk.features.hashing import compile_templates, unrolled
from dptk.features.language import Slots, Template, attributes_of
from dptk.features.quantised import Table, floats_or_quantised, in_use
from dptk.features.weights import table_size
from dptk.labelling.clashes import Clashes
from dptk.labelling.inventory import Inventory
from dptk.labelling.kernels import (
    MARKS,
    MAX_RELATIVES,
    SLOTS,
    Arcs,
    Classifier,
    Lesson,
    Workspace,
    label_sentences,
    learn_labels,
    score_arcs,
)
from dptk.learning.perceptron import PerceptronLearner
from dptk.learning.warm_start import new_perceptron
from dptk.runtime.arrays import Flags, Floats, Ints, Longs
from dptk.runtime.intrinsics import OVERREAD

AVOID_CLASHES = (
    "If true, training finds the labels that never repeat under one head, such as that of a subject, and parsing keeps "
    "to that."
)


class LabelConfig(FeatureConfig):
    slots: ClassVar[Slots] = SLOTS

    margin: float = Field(
        0, ge=0, description="In training, the right label must outscore every other label by this much."
    )
    dropout: float = Field(
        0, ge=0, lt=1, description="This share of the labeller's features is hidden at random from each training arc."
    )
    avoid_clashes: bool = Field(False, description=AVOID_CLASHES)

    @model_validator(mode="after")
    def _check_relatives(self) -> "LabelConfig":
        for template in self.all_templates:
            if "child" in template and "sibling" in template:
                raise ValueError(f"'{template}' reads both a child and a sibling; split it in two")
        return self


def _relative(template: Template) -> str:
    slots = {atom.slot.partition(".")[0] for atom in template}
    return next((name for name in ("child", "sibling") if name in slots), "arc")


class Labeller:
    def __init__(self, config: LabelConfig, inventory: Inventory, filled: Collection[Column]) -> None:
        self.config, self.inventory = config, inventory
        self.width = len(inventory.labels) + 1 + len(inventory.marks)
        is_idle = self.width == 2  # one label and nothing lifted: there is nothing to choose
        templates = [] if is_idle else SLOTS.resolve(config.all_templates, filled)
        self.tokens = TokenTable(attributes_of(templates))
        self._programs = [
            compile_templates([t for t in templates if _relative(t) == relative], SLOTS, self.tokens)
            for relative in ("arc", "child", "sibling")
        ]
        self.template_count = len(templates)
        arc, child, sibling = (len(program.outputs) for program in self._programs)
        self._most_rows = arc + MAX_RELATIVES * (child + 2 * sibling)
        # The columns of labels that further training added follow those of the marks, so that no weight has to move.
        ids, self._first_mark = np.arange(len(inventory.labels)), len(inventory.labels) - inventory.added
        self._marks_end = self._first_mark + 1 + len(inventory.marks)
        if self._first_mark < 1:
            raise ValueError("the labeller has more added labels than labels")
        self._columns = np.where(ids < self._first_mark, ids, ids - self._first_mark + self._marks_end)
        self._label_of = np.zeros(self.width, np.int32)
        self._label_of[self._columns] = ids
        self._allowed = np.zeros((MARKS + 1, self.width + OVERREAD), np.bool_)
        self._allowed[:MARKS, self._columns], self._allowed[MARKS] = inventory.allowed, True
        self._clashes = Clashes(inventory.clashes, inventory.labels)

    def columns_of(self, labels: Ints) -> Ints:
        return np.append(self._columns, NONE).astype(np.int32)[labels]

    def classifier(self, weights: Table, words: int = 0) -> Classifier:
        if len(weights) <= self.width:
            raise ValueError("the weight table is too small")
        floats, quantised = floats_or_quantised(weights, self._most_rows)
        arc, child, sibling = (unrolled(own, words, in_use(floats, quantised), self.width) for own in self._programs)
        ends = int(self._columns[-1]) + 1, self._first_mark, self._marks_end
        return Classifier(arc, child, sibling, self._allowed, *ends, floats, quantised.values)

    def workspace(self, longest: int) -> Workspace:
        return Workspace(
            family=Family.for_length(longest),
            state=np.full(len(SLOTS), NONE, np.int32),
            hashes=max((program.new_hashes() for program in self._programs), key=len),
            rows=np.empty(2 * MAX_RELATIVES * self.template_count, np.uint32),
            scores=np.zeros(self.width + OVERREAD, np.float32)[: self.width],
        )

    def arcs(self, corpus: Corpus, heads: Ints) -> Arcs:
        lengths = np.repeat(corpus.lengths, corpus.lengths)
        if len(heads) != corpus.word_count or np.any((heads < 0) | (heads > lengths)):
            raise ValueError("every word needs a head within its sentence")
        return Arcs(self.tokens(corpus), corpus.bounds, heads, np.full_like(heads, NONE), np.zeros_like(heads))

    def mark_kinds(self, corpus: Corpus, labels: Categories) -> Ints:
        """Return, for each word, the lift mark that would name it as the true head, or NONE if there is none."""
        column = Column[self.inventory.mark_column]
        return (labels if column == Column.DEPREL else corpus.categories(column)).ids_in(self.inventory.marks)

    def scores(self, corpus: Corpus, arcs: Arcs, labels: Ints, weights: Table, words: Longs) -> Floats:
        """Return each label's score for some words, in order, of trees that have these labels elsewhere."""
        scores, labelled = np.empty((len(words), self.width), np.float32), arcs._replace(labels=self.columns_of(labels))
        score_arcs(self.classifier(weights), labelled, words, self.workspace(corpus.longest), scores)
        is_allowed = self._allowed[:MARKS, self._columns][(arcs.heads[words] == 0).astype(int)]
        return np.where(is_allowed, scores[:, self._columns], -np.inf)

    def _settled(self, corpus: Corpus, arcs: Arcs, labels: Ints, is_fixed: Flags, weights: Table) -> Categories:
        score = partial(self.scores, corpus, arcs, labels, weights)
        return Categories(self.inventory.labels, self._clashes.settle(corpus, arcs.heads, labels, is_fixed, score))

    def without_clashes(self, corpus: Corpus, heads: Ints, labels: Ints, is_fixed: Flags, weights: Table) -> Ints:
        """Return another parser's labels, as indices into the inventory, with those that clash chosen again."""
        if not self._clashes.find(corpus, heads, labels).any():
            return labels
        return self._settled(corpus, self.arcs(corpus, heads), labels, is_fixed, weights).ids

    def _label(self, corpus: Corpus, arcs: Arcs, may_move: Flags | bool, weights: Table) -> tuple[Ints, Categories]:
        is_fixed = arcs.labels != NONE
        label_sentences(self.classifier(weights, corpus.word_count), arcs, self.workspace(corpus.longest))
        labels = Categories(self.inventory.labels, self._label_of[arcs.labels])
        if self.inventory.marks:
            marks = arcs.marks * may_move - np.int32(1)
            arcs = arcs._replace(heads=lowered_heads(corpus, arcs.heads, self.mark_kinds(corpus, labels), marks))
        return arcs.heads, self._settled(corpus, arcs, labels.ids, is_fixed, weights)

    def label(self, corpus: Corpus, heads: Ints, weights: Table) -> tuple[Ints, Categories]:
        """Label a parser's trees, and return their heads, with lifted arcs lowered again, and their labels."""
        return self._label(corpus, self.arcs(corpus, heads), True, weights)

    def label_the_rest(self, corpus: Corpus, heads: Ints, weights: Table) -> tuple[Ints, Categories]:
        """Do as `label` does, but move no arc that the corpus has, and keep those of its labels that are known."""
        ids = np.where(
            corpus.filled(Column.DEPREL), corpus.categories(Column.DEPREL).ids_in(self.inventory.labels), NONE
        )
        arcs = self.arcs(corpus, heads)._replace(labels=self.columns_of(ids))
        return self._label(corpus, arcs, corpus.heads == NO_HEAD, weights)


class LabelLearner(PerceptronLearner):
    """This learner trains a `Labeller`'s weights on the gold trees as the parser sees them (`heads`), after lifting."""

    def __init__(self, labeller: Labeller, corpus: Corpus, heads: Ints, seed: int, start: Floats | None = None) -> None:
        config, labels = labeller.config, corpus.categories(Column.DEPREL)
        size = table_size(config.bits, 2 * corpus.word_count * labeller.template_count, labeller.width)
        marks = lift_marks(corpus, heads, labeller.mark_kinds(corpus, labels)) + 1
        marks[(marks == 0) & (heads != corpus.heads)] = NONE  # lifted from a word whose kind is unknown
        self.perceptron = new_perceptron(size, start)
        self._classifier = labeller.classifier(self.perceptron.weights, corpus.word_count)
        self._arcs, self._space = labeller.arcs(corpus, heads), labeller.workspace(corpus.longest)
        columns = labeller.columns_of(labeller.inventory.label_ids(corpus, heads))
        self._lesson = Lesson(columns, marks, float(config.margin), float(config.dropout), seed)

    def learn(self, sentences: Ints) -> int:
        return learn_labels(self._classifier, self._arcs, self._lesson, sentences, self._space, self.perceptron)
