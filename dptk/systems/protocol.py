"""What every trainable system implements."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, NamedTuple, Protocol

from dptk.config.schema import SystemConfig
from dptk.corpus.corpus import Column, Corpus
from dptk.features.weights import Tensors
from dptk.formats.reading import Reader


class TrainingJob(NamedTuple):
    train: Sequence[str]
    dev: Sequence[str] = ()
    reader: Reader = Reader()
    threads: int = 1


class Model(Protocol):
    config_class: ClassVar[type[SystemConfig]]
    parse_time_keys: ClassVar[tuple[str, ...]]  # sections and keys that may change after training

    @property
    def config(self) -> SystemConfig: ...

    @property
    def needed_columns(self) -> Mapping[Column, float]:
        """The input columns that it reads, with the share of training words that had each."""

    @classmethod
    def train(cls, config: Any, job: TrainingJob) -> "Model": ...

    def parse(self, corpus: Corpus) -> Corpus:
        """Called from several threads at once."""

    def save(self) -> tuple[dict[str, Any], Tensors]:
        """All that `load` needs beside the config: facts that JSON can hold, and arrays."""

    @classmethod
    def load(cls, config: Any, facts: Mapping[str, Any], tensors: Tensors) -> "Model": ...
