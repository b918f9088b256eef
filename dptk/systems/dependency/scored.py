"""In these parsers a scorer, such as a neural network, scores every arc, and the search then finds the best tree."""

import hashlib
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from typing import Any, ClassVar, Literal

from pydantic import Field

from dptk.config.schema import Section
from dptk.corpus.columns import agreeing
from dptk.corpus.corpus import Column, Corpus
from dptk.corpus.partial_trees import projective_part
from dptk.corpus.trees import is_single_rooted
from dptk.features.weights import Tensors
from dptk.graph.dense import batch_with_heads_fixed
from dptk.graph.forests import Trimming
from dptk.graph.parser import LengthConfig
from dptk.graph.pieces import cut_into_pieces
from dptk.graph.scores import Classes, Scores, Targets
from dptk.graph.search import TreeClass
from dptk.labelling.clashes import Clashes
from dptk.labelling.inventory import Inventory
from dptk.learning.loop import Learner, run_epochs
from dptk.neural.columns import Tagset
from dptk.runtime.arrays import Floats, Ints, byte_array
from dptk.runtime.threads import ordered_map
from dptk.systems.dependency.matrix_search import Decoding, MatrixSearch
from dptk.systems.dependency.parser import BATCH_WORDS, TreeParserConfig
from dptk.systems.dependency.scorer import Lessons, Scorer
from dptk.systems.dependency.search import FOREST_EXTRAS, Search
from dptk.systems.dependency.searching import SearchingParser, TreeFacts
from dptk.systems.predictions import Extras
from dptk.systems.protocol import Examples, TrainingJob
from dptk.tagging.user_lexicon import UserLexicon


class DecoderConfig(LengthConfig):
    decoder: Literal["mst", "eisner"] = Field(
        "mst",
        description="The search finds the best tree of all (`mst`), or the best with no crossing arcs (`eisner`).",
    )


class TrimmingConfig(Section):
    threshold: float = Field(
        1e-3, gt=0, le=1, description="A forest drops the hyperedges that are less probable than this."
    )
    k: int = Field(8, ge=1, description="A forest keeps at most this many hyperedges into each node.")


class ScoredConfig(TreeParserConfig):
    search: DecoderConfig = DecoderConfig(max_length=1000)
    forest: TrimmingConfig = TrimmingConfig()


def _classes(facts: TreeFacts, tagset: Tagset) -> Classes:
    return Classes(len(facts.inventory.labels), [len(values) for values in tagset.values.values()])


class ScoredModel(SearchingParser):
    """A subclass names its config class, which extends `ScoredConfig`, and its scorer's class."""

    scorer_class: ClassVar[type[Scorer]]
    parse_time_keys: ClassVar[tuple[str, ...]] = ("search", "forest")
    is_projective = needs_whole_trees = False
    _lexicon: UserLexicon | None = None

    def __init__(self, config: Any, facts: TreeFacts, tagset: Tagset, scorer: Scorer) -> None:
        self.config, self.facts = config, facts
        self.tagset, self.scorer = tagset, scorer
        self._clashes = Clashes(facts.inventory.clashes, facts.inventory.labels)

    @property
    def offers(self) -> Collection[str]:
        return (*FOREST_EXTRAS, "keep_heads")

    @property
    def needs(self) -> Mapping[Column, float]:
        return dict.fromkeys(self.scorer.columns, 1.0)

    @property
    def fills(self) -> Collection[Column]:
        return self.tagset.columns

    def keep_to(self, lexicon: UserLexicon) -> None:
        self._lexicon = lexicon

    @classmethod
    def max_training_length(cls, config: ScoredConfig) -> int:
        return config.search.max_length

    @classmethod
    def read(cls, config: ScoredConfig, job: TrainingJob) -> Examples:
        cls.scorer_class.require_training()
        return super().read(config, job)

    @classmethod
    def train(cls, config: ScoredConfig, examples: Examples) -> "ScoredModel":
        gold = examples.gold
        facts = TreeFacts(
            sentences=len(gold),
            words=gold.word_count,
            single_root=is_single_rooted(gold),
            inventory=Inventory.learn(gold, gold.heads, avoids_clashes=True),
        )
        tagset = Tagset.learn(gold, cls.scorer_class.tag_columns)
        model = cls(config, facts, tagset, cls.scorer_class.new(config, _classes(facts, tagset), gold))
        model._fit(examples)
        return model

    @property
    def can_adapt(self) -> bool:
        return self.scorer_class.grown is not Scorer.grown

    def adapt(self, examples: Examples) -> None:
        gold = examples.gold
        self.extend_inventory(gold, gold.heads)
        self._clashes = Clashes(self.facts.inventory.clashes, self.facts.inventory.labels)
        self.tagset = Tagset.learn(gold, self.scorer.tag_columns, self.tagset)
        self.scorer = self.scorer.grown(self.config, _classes(self.facts, self.tagset), gold)
        self._fit(examples)

    def _fit(self, examples: Examples) -> None:
        gold, threads = examples.gold, examples.threads
        dev = {batch: self._pieces(batch) for batch in examples.dev.batches(BATCH_WORDS)}

        def lessons(corpus: Corpus) -> Lessons:
            labels = self.facts.inventory.label_ids(corpus, corpus.heads)
            targets = Targets(corpus.heads, labels, self.tagset.classes(corpus))
            return Lessons(corpus, targets, list(dev.values()), threads, len(examples.turns) + 1)

        def turn(read: Callable[[], Corpus]) -> tuple[list[Learner], Ints]:
            return [self.scorer.learner(lessons(corpus := read()))[0]], corpus.lengths

        def evaluate(weights: Sequence[Floats]) -> dict[str, float]:
            self.scorer.adopt(weights[0])
            counts = list(ordered_map(lambda batch: self._count_right(batch, dev[batch]), dev, threads))
            return {name: 100 * sum(part[name] for part in counts) / examples.dev.word_count for name in counts[0]}

        learner, epochs = self.scorer.learner(lessons(gold))
        (weights,), epoch, scores = run_epochs(
            [learner],
            gold.lengths,
            evaluate if dev else None,
            epochs=epochs,
            seed=self.config.seed,
            threads=1,
            chunk_words=self.scorer.chunk_words,
            turns=[partial(turn, read) for read in examples.turns],
        )
        self.scorer.adopt(weights)
        self.note(epoch=epoch, dev=dict(scores), first_stage=hashlib.sha256(weights.data).hexdigest()[:16])
        if dev:
            self.calibrate(list(dev), threads, lambda batch: self._scored_search(batch, dev[batch]))

    def _count_right(self, gold: Corpus, pieces: Corpus) -> dict[str, int]:
        scores = self.scorer.score(pieces)
        parses = MatrixSearch(gold, pieces, scores, self._decoding).predict(Extras())
        right = {"uas": parses.heads == gold.heads}
        right["las"] = right["uas"] & agreeing(gold.categories(Column.DEPREL), parses.labels)
        for column, values in self.tagset.predicted(gold, scores.tags).items():
            right[column.name.lower()] = agreeing(gold.categories(column), values)
        return {name: int(words.sum()) for name, words in right.items()}

    def _pieces(self, corpus: Corpus) -> Corpus:
        return cut_into_pieces(corpus, self.config.search.max_length)

    @property
    def _decoding(self) -> Decoding:
        trees = TreeClass(self.config.search.decoder == "eisner", self.facts.single_root)
        trimming = Trimming(1.0, float(self.config.forest.threshold), self.config.forest.k)
        return Decoding(trees, trimming, self.facts.inventory, self._clashes, self.calibration)

    def _with_heads_fixed(self, pieces: Corpus, scores: Scores) -> Scores:
        given = projective_part(pieces) if self._decoding.trees.projective else pieces.heads
        return scores._replace(arcs=batch_with_heads_fixed(pieces, scores.arcs, given))

    def _scored_search(self, corpus: Corpus, pieces: Corpus, keeps_heads: bool = False) -> Search:
        """Return the search of the sentences, with their tags and lemmas completed."""
        scores = self.scorer.score(pieces)
        tags = self.tagset.within(self._lexicon, corpus, scores.tags) if self._lexicon else scores.tags
        scores = self._with_heads_fixed(pieces, scores) if keeps_heads else scores
        return MatrixSearch(self.tagset.complete(corpus, tags), pieces, scores, self._decoding)

    def search(self, corpus: Corpus) -> Search:
        return self._scored_search(corpus, self._pieces(corpus))

    def search_with_heads(self, corpus: Corpus) -> Search:
        return self._scored_search(corpus, self._pieces(corpus), keeps_heads=True)

    def save(self) -> tuple[dict[str, Any], Tensors]:
        facts, tensors = self.scorer.save()
        tagset = byte_array(self.tagset.model_dump_json().encode())
        return {**self.facts.model_dump(), **facts}, {"tagset": tagset, **tensors}

    @classmethod
    def load(cls, config: ScoredConfig, facts: Mapping[str, Any], tensors: Tensors) -> "ScoredModel":
        own = TreeFacts.model_validate({key: value for key, value in facts.items() if key in TreeFacts.model_fields})
        tagset = Tagset.model_validate_json(tensors["tagset"].tobytes())
        return cls(config, own, tagset, cls.scorer_class.load(config, _classes(own, tagset), facts, tensors))
