"""This module holds what all dependency parsers share, however they find their trees."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from dptk.config.schema import SystemConfig
from dptk.corpus.corpus import NO_HEAD, Categories, Column, Corpus
from dptk.corpus.projectivity import lifted_heads
from dptk.formats.conll.scanner import MAX_WORDS
from dptk.runtime.arrays import Flags, Ints
from dptk.runtime.console import counted, log
from dptk.runtime.errors import DataError
from dptk.runtime.threads import ordered_map
from dptk.systems.dependency.missing_heads import with_missing_heads
from dptk.systems.dependency.treebanks import (
    TreeConfig,
    make_projective,
    read_dev_trees,
    read_training_trees,
    require_sentences,
)
from dptk.systems.predictions import Dependencies, Extras, Prediction
from dptk.systems.protocol import Examples, Parser, TrainingJob

BATCH_WORDS = 4000
Parse = tuple[Ints, Categories]  # each word's head and label


class TreeParserConfig(SystemConfig):
    trees: TreeConfig = TreeConfig()


class DependencyParser(Parser):
    """A dependency parser gives each word a head and a label."""

    is_projective: ClassVar[bool] = True  # whether it can only build trees with no crossing arcs
    needs_whole_trees: ClassVar[bool] = True  # to learn from

    @abstractmethod
    def parse(self, corpus: Corpus) -> Parse: ...

    def parse_around(self, corpus: Corpus) -> Parse:
        """Parse sentences whose given heads belong to one tree, and may be taken for granted if that saves time."""
        return self.parse(corpus)

    def without_clashes(self, corpus: Corpus, parse: Parse, is_fixed: Flags) -> Parse:
        """Return an ensemble's parse with other labels for siblings that clash, if this parser can choose them."""
        return parse

    def predict(self, corpus: Corpus, extras: Extras) -> Prediction:
        return Dependencies(corpus, *self.parse(corpus))

    @classmethod
    def read(cls, config: Any, job: TrainingJob) -> Examples:
        if job.start and not ((corpus := replace(job.reader, problems=[]).read(job.train)).heads != NO_HEAD).any():
            return Examples(require_sentences(corpus, job.train), job.reader.read(job.dev), job.threads)
        corpus = read_training_trees(job.train, job.reader, config.trees)
        dev = read_dev_trees(job.dev, job.reader) if job.dev else Corpus.empty()
        if cls.needs_whole_trees and np.any(corpus.heads == NO_HEAD):
            corpus = with_missing_heads(corpus, job, config.seed)
        return cls.prepare(config, Examples(corpus, dev, job.threads))

    @classmethod
    def train_as_member(cls, config: Any, examples: Examples) -> Parser:
        """Train only what `parse` needs, for a system that has this parser inside it."""
        return cls.train(config, examples)

    @classmethod
    def max_training_length(cls, config: Any) -> int:
        return MAX_WORDS

    @property
    def longest_whole(self) -> int:
        return self.max_training_length(self.config)

    @classmethod
    def prepare(cls, config: Any, examples: Examples) -> Examples:
        """Keep the gold sentences that this parser can learn from, and deal with their crossing arcs."""
        corpus, limit = examples.gold, cls.max_training_length(config)
        fitting = np.flatnonzero(corpus.lengths <= limit)
        if not len(fitting):
            raise DataError(f"every sentence has over {limit} words; raise search.max_length", corpus.location(0))
        if len(fitting) < len(corpus):
            left_out = counted(len(corpus) - len(fitting), "training sentence")
            log.warning(f"left out {left_out} of over {limit} words; raise search.max_length to keep them")
            corpus = corpus.select(fitting)
        log.info(f"training on {counted(len(corpus), 'sentence')}, {counted(corpus.word_count, 'word')}")
        return examples._replace(gold=make_projective(corpus, config.trees) if cls.is_projective else corpus)

    @classmethod
    def heads_to_learn(cls, corpus: Corpus) -> Ints:
        """Return the corpus's own heads or, for a projective parser, those with the crossing arcs lifted."""
        return lifted_heads(corpus) if cls.is_projective else corpus.heads


def attachment_scores(dev: Sequence[Corpus], threads: int, parse: Callable[[Corpus], Parse]) -> dict[str, float]:
    """Return UAS and LAS over all words of the batches, with whole labels."""
    attached = labelled = 0
    for gold, (heads, labels) in zip(dev, ordered_map(parse, dev, threads), strict=True):
        has_head, has_label = heads == gold.heads, labels.ids == gold.categories(Column.DEPREL).ids_in(labels.names)
        attached, labelled = attached + int(has_head.sum()), labelled + int((has_head & has_label).sum())
    words = sum(batch.word_count for batch in dev)
    return {"uas": 100 * attached / words, "las": 100 * labelled / words}
