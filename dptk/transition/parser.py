"""This module wraps the beam-search kernels in Python classes that check their arguments."""

from collections.abc import Collection, Sequence
from typing import Literal

import numpy as np
from pydantic import Field

from dptk.config.schema import Section
from dptk.corpus.corpus import Column, Corpus
from dptk.corpus.partial_trees import projective_part
from dptk.features.attributes import TokenTable
from dptk.features.config import FeatureConfig
from dptk.features.hashing import compile_templates, unrolled
from dptk.features.language import Atom, atoms_ever_read, attributes_of
from dptk.features.quantised import Table, floats_of, floats_or_quantised, in_use
from dptk.features.weights import table_size
from dptk.forest.batch import Forests
from dptk.learning.config import TrainConfig
from dptk.learning.perceptron import PerceptronLearner
from dptk.learning.warm_start import new_perceptron
from dptk.runtime.arrays import Doubles, Floats, Ints
from dptk.transition.beam import Best, Task, parse_sentences
from dptk.transition.chart import Chart, Path
from dptk.transition.forests import Purpose, search_forests
from dptk.transition.guided import guided, guided_layout
from dptk.transition.marginals import Marginals
from dptk.transition.system import MOVES, StateLayout, System, step_count
from dptk.transition.trace import Derivation
from dptk.transition.training import Trainer, learn_sentences


class BeamConfig(Section):
    beam: int = Field(8, ge=1, le=100_000, description="The search keeps this many parser states at each step.")
    merge: bool = Field(
        True, description="If true, the search merges parser states that no feature template can tell apart."
    )
    max_gap: float | None = Field(
        None,
        ge=0,
        description="The search drops a state whose score is more than this below the best of its step, which saves "
        "time. Scores grow with `train.margin`, and two or three times that is a good value. k-best lists and forests "
        "keep the whole beam.",
    )


class BeamTrainConfig(TrainConfig):
    update: Literal["max-violation", "early"] = Field(
        "max-violation",
        description="Training updates the weights at the step where the best wrong derivation leads the gold one most "
        "(`max-violation`), or where the gold one falls out of the beam (`early`).",
    )
    margin: float = Field(
        0, ge=0, description="In training, the gold moves must outscore a rival by this much for each of its errors."
    )
    dropout: float = Field(
        0,
        ge=0,
        lt=1,
        description="This share of the feature templates is hidden at random from each training sentence.",
    )


def _pairs(lengths: Ints) -> Ints:
    """Pair sentences of about the same length. If their number is odd, the shortest is paired with itself."""
    order = np.argsort(lengths, kind="stable").astype(np.int32)
    return np.concatenate([order[: len(order) % 2], order]).reshape(-1, 2)


class BeamParser:
    """A beam parser finds heads with a transition system. Weights are passed in, so one parser serves every epoch."""

    width = MOVES
    max_actions = 1  # the most actions that one move can offer
    argument_templates = 0  # further templates that score the actions' arguments in the same weight table

    def __init__(
        self,
        system: System,
        layout: StateLayout,
        features: FeatureConfig,
        search: BeamConfig,
        filled: Collection[Column],
    ) -> None:
        self.system, self.features, self.search, self.layout, self.filled = system, features, search, layout, filled
        templates = layout.slots.resolve(features.all_templates, filled)
        signature = atoms_ever_read(templates, layout.sources) | set(map(Atom, layout.always_distinct))
        self.tokens = TokenTable(attributes_of(templates))
        self.columns = self.tokens.columns
        self.program = compile_templates(templates, layout.slots, self.tokens, signature)
        self.templates = np.arange(len(self.program.outputs), dtype=np.uint32)
        self.max_gap = np.inf if search.max_gap is None else float(search.max_gap)

    def new_chart(self, longest: int, beam: int, packs: bool = False) -> Chart:
        steps, templates = step_count(self.system, longest), len(self.program.outputs)
        hashes = self.program.new_hashes()
        return Chart.allocate(
            steps, beam, self.search.merge, packs, len(self.layout.slots), hashes, templates, self.max_actions
        )

    def parsing_chart(self, longest: int, packs: bool = False) -> Chart:
        """Return a chart for the search that finds the parse, which may keep less than the whole beam."""
        return self.new_chart(longest, self.search.beam, packs)._replace(max_gap=self.max_gap)

    def system_for(self, corpus: Corpus, gold: Ints | None = None) -> System:
        """Return the transition system, prepared for these sentences and, for its oracle, their gold heads."""
        return self.system

    def task(self, corpus: Corpus, weights: Table, heads: Ints) -> Task:
        """Return the task of parsing a batch with weights that no longer change."""
        floats, quantised = floats_or_quantised(weights, len(self.templates))
        floats = floats_of(weights) if self.argument_templates else floats  # those are scored from floats
        program = unrolled(self.program, corpus.word_count, in_use(floats, quantised), MOVES)
        return Task(program, self.templates, floats, self.tokens(corpus), heads, 0.0, quantised)

    def _search(self, corpus: Corpus, weights: Table, chart: Chart) -> tuple[Ints, Ints, Path]:
        steps = step_count(self.system, corpus.longest)
        if len(weights) <= MOVES or len(chart.step_starts) < steps + 2:
            raise ValueError("the weight table or the chart is too small")
        (heads, order), path = np.zeros((2, corpus.word_count), np.int32), Path.allocate(steps)
        charts = chart, self.new_chart(corpus.longest, chart.beam)._replace(max_gap=chart.max_gap)
        batch, pairs = self.task(corpus, weights, heads), _pairs(corpus.lengths)
        parse_sentences(self.system_for(corpus), batch, corpus.bounds, pairs, charts, Best(path, order))
        return heads, order, path

    def parse(self, corpus: Corpus, weights: Table, chart: Chart | None = None) -> Ints:
        """Return the heads of all words. If a chart from `new_chart` is given, it keeps a lone sentence's search."""
        return self._search(corpus, weights, chart or self.parsing_chart(corpus.longest))[0]

    def parse_with_marginals(self, corpus: Corpus, weights: Table, scales: Sequence[float]) -> tuple[Ints, Doubles]:
        """Return the heads, and each one's probability in its sentence's forest, with a row for each scale."""
        (heads, order), found = np.zeros((2, corpus.word_count), np.int32), np.empty((len(scales), corpus.word_count))
        plain, *charts = (self.parsing_chart(corpus.longest, packs) for packs in (False, True, True))
        best = Best(Path.allocate(step_count(self.system, corpus.longest)), order)
        results, batch = Marginals(best, plain, np.array(scales, np.float64), found), self.task(corpus, weights, heads)
        parse_sentences(self.system_for(corpus), batch, corpus.bounds, _pairs(corpus.lengths), tuple(charts), results)
        return heads, found

    def attachment_order(self, corpus: Corpus, weights: Table) -> Ints:
        """Return each sentence's word positions in the order in which its best derivation attaches them."""
        return self._search(corpus, weights, self.parsing_chart(corpus.longest))[1]

    def derive(self, sentence: Corpus, weights: Table) -> Derivation:
        """Return the states and actions of the best derivation of one sentence."""
        chart = self.parsing_chart(sentence.longest)
        path = self._search(sentence, weights, chart)[2]
        steps = path.length[0]
        return Derivation(self.system, self.layout, chart.slots[path.sources[: steps + 1]], path.moves[:steps])

    def _forests(self, corpus: Corpus, weights: Table, heads: Ints, other: Chart, purpose: Purpose) -> Forests:
        charts = self.new_chart(corpus.longest, self.search.beam, packs=True), other
        best = Best(Path.allocate(step_count(self.system, corpus.longest)), np.empty_like(heads))
        system = self.system_for(corpus, heads if purpose == Purpose.KEEP_GOLD else None)
        return search_forests(system, self.task(corpus, weights, heads), corpus.bounds, charts, int(purpose), best)

    def forests(self, corpus: Corpus, weights: Table, gold: Ints | None = None) -> Forests:
        """Return each sentence's chart as a packed forest.

        If `gold` heads are given, their trees are forced into the forests, so the system must be able to derive them.
        """
        heads, purpose = (np.zeros_like(corpus.heads), Purpose.FORESTS) if gold is None else (gold, Purpose.KEEP_GOLD)
        return self._forests(corpus, weights, heads, self.new_chart(corpus.longest, 1), purpose)

    def parse_with_forests(self, corpus: Corpus, weights: Table) -> tuple[Ints, Forests]:
        """Return what `parse` and `forests` do."""
        heads = np.zeros_like(corpus.heads)
        return heads, self._forests(corpus, weights, heads, self.parsing_chart(corpus.longest), Purpose.PARSE)


class GuidedParser(BeamParser):
    """This parser searches only the trees that have the heads in its input, as far as one projective tree can."""

    def __init__(self, plain: BeamParser) -> None:
        super().__init__(plain.system, guided_layout(plain.layout), plain.features, plain.search, plain.filled)

    def system_for(self, corpus: Corpus, gold: Ints | None = None) -> System:
        return guided(self.system, corpus, projective_part(corpus))


class BeamLearner(PerceptronLearner):
    """This learner trains a `BeamParser`'s weights on trees that its transition system can derive."""

    def __init__(
        self,
        parser: BeamParser,
        corpus: Corpus,
        heads: Ints,
        train: BeamTrainConfig,
        seed: int,
        start: Floats | None = None,
    ):
        templates = len(parser.program.outputs)
        size = table_size(parser.features.bits, 2 * corpus.word_count * (templates + parser.argument_templates), MOVES)
        steps = step_count(parser.system, corpus.longest)
        self.perceptron = new_perceptron(size, start)
        self.system, self.bounds = parser.system_for(corpus, heads), corpus.bounds
        program = unrolled(parser.program, corpus.word_count, self.perceptron.weights, MOVES)
        self.batch = Task(
            program, parser.templates, self.perceptron.weights, parser.tokens(corpus), heads, float(train.margin)
        )
        self.trainer = Trainer(
            early=train.update == "early",
            dropout=float(train.dropout),
            seed=seed,
            chart=parser.parsing_chart(corpus.longest),
            gold_chart=parser.new_chart(corpus.longest, 1),
            path=Path.allocate(steps),
            carriers=np.empty(steps + 1, np.int32),
            kept_templates=np.empty(templates, np.uint32),
        )

    def learn(self, sentences: Ints) -> int:
        return learn_sentences(self.system, self.batch, self.bounds, sentences, self.trainer, self.perceptron)
