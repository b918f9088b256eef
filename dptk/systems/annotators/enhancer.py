"""This module makes the enhancer a stage of a model. It runs only when the enhanced graphs are asked for."""

import json

import numpy as np
from pydantic import Field

from dptk.config.schema import Section
from dptk.corpus.corpus import Categories, Column, Corpus
from dptk.corpus.graphs import enhanced_arcs
from dptk.corpus.trees import NONE, tree_faults
from dptk.features.weights import Tensors
from dptk.runtime.arrays import byte_array, require_within
from dptk.systems.predictions import Dependencies, Extras
from dptk.systems.protocol import Annotator, Examples
from dptk.universal.decisions import Decisions, Teacher
from dptk.universal.enhancing import SAME, Enhancement, with_graph


class EnhancerConfig(Section):
    least_gain: int = Field(2, ge=1, description="An exception to a rule is learnt if it corrects this many arcs.")


class EnhancerStage(Annotator):
    config_class = EnhancerConfig

    def __init__(self, names: list[str], has_lemmas: bool, decisions: Decisions) -> None:
        self._names, self._has_lemmas, self._decisions = names, has_lemmas, decisions

    @classmethod
    def train(cls, config: EnhancerConfig, examples: Examples, seed: int) -> "EnhancerStage | None":
        gold = examples.gold
        has_graph = gold.count_by_sentence(gold.filled(Column.DEPS)) > 0
        if not (usable := np.flatnonzero(has_graph & (tree_faults(gold) == NONE))).size:
            return None
        gold = gold.select(usable)
        labels, has_lemmas = gold.categories(Column.DEPREL), bool(gold.filled(Column.LEMMA).any())
        teacher = Teacher(gold, names := sorted({*labels.names, *enhanced_arcs(gold)[2].names}), config.least_gain)
        Enhancement(gold, names, labels.ids_in(names).astype(np.int64), has_lemmas, teacher.decide).graph()
        return cls(names, has_lemmas, teacher.decisions())

    def annotate(self, corpus: Corpus) -> Corpus:
        return self._enhanced(corpus, corpus.categories(Column.DEPREL))

    def _enhanced(self, corpus: Corpus, labels: Categories) -> Corpus:
        names = list(dict.fromkeys([*self._names, *labels.names]))
        work = Enhancement(
            corpus, names, labels.ids_in(names).astype(np.int64), self._has_lemmas, self._decisions.decide
        )
        return with_graph(corpus, work.graph(), names)

    def revise(self, parses: Dependencies, given: Corpus, extras: Extras) -> Dependencies:
        if not extras.enhance:
            return parses
        return parses._replace(corpus=self._enhanced(parses.with_trees(), parses.labels), is_final=True)

    def save(self, name: str) -> Tensors:
        arrays = {
            "facts": byte_array(json.dumps([self._names, self._has_lemmas]).encode()),
            **self._decisions._asdict(),
        }
        return {f"{name}.{key}": array for key, array in arrays.items()}

    @classmethod
    def load(cls, config: EnhancerConfig, name: str, tensors: Tensors) -> "EnhancerStage":
        (names, has_lemmas), keys = json.loads(tensors[f"{name}.facts"].tobytes()), tensors[f"{name}.keys"]
        require_within(outcomes := tensors[f"{name}.outcomes"].reshape(len(keys)), SAME, len(names), "enhanced labels")
        return cls(list(map(str, names)), has_lemmas, Decisions(keys.astype(np.uint64), outcomes.astype(np.int64)))
