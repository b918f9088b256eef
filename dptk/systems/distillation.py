"""This module adds a teacher's analyses to the examples that a model learns from."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from pydantic import Field

from dptk.config.schema import Section
from dptk.corpus.corpus import Corpus
from dptk.runtime.console import messages_from
from dptk.systems.protocol import Examples, Parser, TrainingJob

_MAX_GOLD_WEIGHT = 10


class DistillationConfig(Section):
    gold_weight: int | None = Field(
        None,
        ge=1,
        le=100,
        description="With `--teacher`, each gold sentence is learnt this many times in an epoch. By default the gold "
        "sentences then have `gold_share` times as many words as the teacher's, but are repeated at most 10 times.",
    )
    gold_share: float = Field(0.25, gt=0, le=10, description="The default of `gold_weight` aims at this ratio.")
    min_confidence: float = Field(
        0, ge=0, lt=1, description="A teacher's sentence is left out if its heads have a lower mean confidence."
    )
    max_length: int = Field(100, ge=1, description="A teacher's sentence is left out if it has more words.")
    portion_words: int = Field(
        1_400_000,
        ge=1,
        description="More of the teacher's words than this are dealt into portions, and an epoch learns from one.",
    )


def with_taught(parser: type[Parser], config: Any, job: TrainingJob, examples: Examples) -> Examples:
    def read(paths: Sequence[str]) -> Corpus:
        own = job._replace(train=paths, reader=replace(job.reader, format=None, encoding=None), gold=job)
        with messages_from("teacher"):
            return parser.read(config, own).gold

    first, *others = [[path] for path in job.taught] if parser.takes_turns else [job.taught]
    taught = read(first)
    ratio = config.distillation.gold_share * taught.word_count / max(examples.gold.word_count, 1)
    weight = config.distillation.gold_weight or min(max(round(ratio), 1), _MAX_GOLD_WEIGHT)
    return examples._replace(taught=taught, gold_weight=weight, more_taught=[partial(read, paths) for paths in others])
