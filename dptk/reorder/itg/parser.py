"""This module wraps the kernels of the ITG parser and its learner in Python classes that check their arguments."""

from collections.abc import Sequence
from itertools import chain
from typing import ClassVar, NamedTuple

import numpy as np
from pydantic import Field, field_validator

from dptk.corpus.corpus import Column, Corpus
from dptk.corpus.word import Word
from dptk.features.config import FeatureConfig
from dptk.features.language import Slots
from dptk.formats.words import Sentence, corpus_batches
from dptk.reorder.itg.grammar import Grammar
from dptk.reorder.itg.search import derive_sentences
from dptk.reorder.itg.transitions import IDLE, LAYOUT, SHIFT, SLOTS, Itg
from dptk.reorder.itg.trees import FinalTree, head_final_line
from dptk.runtime.arrays import Floats, Ints
from dptk.transition.chart import Chart, Path
from dptk.transition.parser import BeamConfig, BeamLearner, BeamParser, BeamTrainConfig
from dptk.transition.system import MOVES, step_count

_NOTHING = np.zeros(0, np.int32)


class ItgFeatures(FeatureConfig):
    slots: ClassVar[Slots] = SLOTS

    non_local: bool = Field(True, description="If true, the parser also uses the templates in `non_local_templates`.")
    non_local_templates: list[str] = Field(
        [],
        description="These feature templates read the words in their restored English order, and the inserted "
        "articles.",
    )

    @field_validator("non_local_templates")
    @classmethod
    def _check_non_local(cls, templates: list[str]) -> list[str]:
        return cls._check_templates(templates)

    @field_validator("templates", "extra", "non_local_templates")
    @classmethod
    def _check_columns(cls, templates: list[str]) -> list[str]:
        for template in templates:
            if not SLOTS.resolve([template], [Column.FORM]):
                raise ValueError(
                    f"'{template}' reads a column that token lines lack; for a tag, use a slot like s0.tag"
                )
        return templates

    @property
    def all_templates(self) -> list[str]:
        return super().all_templates + self.non_local_templates * self.non_local


class Batch(NamedTuple):
    lines: Sequence[Sequence[str]]
    corpus: Corpus

    @staticmethod
    def of(lines: Sequence[Sequence[str]]) -> "Batch":
        """Make a batch from lines of tokens. No line may be empty, or longer than a corpus allows."""
        sentences = (Sentence([Word(token) for token in tokens]) for tokens in lines)
        return Batch(lines, Corpus.join(list(corpus_batches(sentences, "token lines"))))


class ItgParser(BeamParser):
    system: Itg

    def __init__(self, grammar: Grammar, features: ItgFeatures, search: BeamConfig) -> None:
        system = Itg(grammar.tables, _NOTHING, _NOTHING, _NOTHING, _NOTHING)
        super().__init__(system, LAYOUT, features, search, [Column.FORM])
        self.grammar, self.max_actions = grammar, grammar.most_actions
        self.argument_templates = len(self.program.outputs)

    def system_of(self, batch: Batch, weights: Floats) -> Itg:
        shifts = self.grammar.shift_lists(chain.from_iterable(batch.lines))
        if len(weights) <= max(MOVES, len(self.grammar.symbols)) or len(shifts) != batch.corpus.word_count:
            raise ValueError("the weight table is too small, or a token was not read whole")
        return self.system._replace(bounds=batch.corpus.bounds, shifts=shifts)

    def trees(self, batch: Batch, weights: Floats, chart: Chart | None = None) -> list[FinalTree]:
        """Return the best tree of each line. If a chart from `new_chart` is given, it keeps the last line's search."""
        corpus = batch.corpus
        chart, steps = (
            chart or self.parsing_chart(corpus.longest),
            step_count(self.system, corpus.longest),
        )
        if len(chart.step_starts) < steps + 2:
            raise ValueError("the chart is too small")
        task = self.task(corpus, weights, np.zeros(corpus.word_count, np.int32))
        actions, ends = np.empty(step_count(self.system, corpus.word_count), np.int32), np.empty(len(corpus), np.int32)
        derive_sentences(self.system_of(batch, weights), task, chart, Path.allocate(steps), actions, ends)
        derivations = np.split(actions, ends)[:-1]
        return [self.grammar.tree(found.tolist(), line) for found, line in zip(derivations, batch.lines, strict=True)]


def gold_derivations(grammar: Grammar, trees: Sequence[FinalTree]) -> tuple[Ints, Ints, Ints]:
    """Return `Itg.gold_actions` and `Itg.gold_starts` for the trees, and the index in them of each word's shift."""
    steps = chain.from_iterable(chain(grammar.derivation(tree), [(IDLE, 0)]) for tree in trees)
    actions, starts = np.fromiter(chain.from_iterable(steps), np.int32).reshape(-1, 2).T.copy()
    return actions, starts, np.flatnonzero(actions % MOVES == SHIFT).astype(np.int32)


class ItgLearner(BeamLearner):
    """This learner trains an `ItgParser`. Its trees must be those that the parser's grammar was learnt from."""

    def __init__(self, parser: ItgParser, trees: Sequence[FinalTree], train: BeamTrainConfig, seed: int) -> None:
        batch = Batch.of([head_final_line(tree) for tree in trees])
        actions, starts, shifts = gold_derivations(parser.grammar, trees)
        super().__init__(parser, batch.corpus, shifts, train, seed)
        self.system = parser.system_of(batch, self.perceptron.weights)._replace(
            gold_actions=actions, gold_starts=starts
        )
        self.lengths = batch.corpus.lengths
