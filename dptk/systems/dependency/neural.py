"""The system `neural` predicts trees, tags and lemmas from the vectors of a frozen pretrained encoder."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from dptk.config.schema import Section
from dptk.corpus.corpus import Column, Corpus
from dptk.features.weights import Tensors, under_prefix, with_prefix
from dptk.graph.scores import Classes, Scores
from dptk.learning.loop import Learner
from dptk.neural.config import EncoderConfig, NetworkConfig, NetworkTraining
from dptk.neural.extra import require_neural
from dptk.runtime.arrays import Floats
from dptk.runtime.errors import DataError
from dptk.systems.dependency.scored import ScoredConfig, ScoredModel
from dptk.systems.dependency.scorer import Lessons, Scorer

if TYPE_CHECKING:
    from dptk.neural.encoder import Encoder, Vectors

_FURTHER_EPOCHS = 6


class NeuralConfig(ScoredConfig):
    encoder: EncoderConfig
    network: NetworkConfig = NetworkConfig()
    train: NetworkTraining = NetworkTraining()


class EncoderFacts(Section):
    name: str
    checksum: str
    layers: list[int]
    probe: list[list[int]] | None = None


def _open_encoder(config: EncoderConfig, adds_spaces: bool = True) -> "Encoder":
    require_neural()
    from dptk.neural.encoder import Encoder

    return Encoder(config, adds_spaces)


class NeuralScorer(Scorer):
    tag_columns = Column.UPOS, Column.XPOS, Column.FEATS, Column.LEMMA

    def __init__(
        self, config: NeuralConfig, classes: Classes, encoder: "Encoder", facts: EncoderFacts, ranges: Tensors
    ):
        """`ranges` describes the inputs of the encoder's layers, so that they can be rounded to integers."""
        from dptk.neural.runner import NetworkRunner

        self._config, self._is_further = config, False
        self.encoder, self._facts, self._ranges = encoder, facts, ranges
        self._runner = NetworkRunner(config.network, encoder, classes, config.seed)
        self._encoded: dict[Corpus, Vectors] = {}  # the dev set's batches, which each epoch scores again

    @classmethod
    def require_training(cls) -> None:
        require_neural()

    @classmethod
    def new(cls, config: NeuralConfig, classes: Classes, corpus: Corpus) -> "NeuralScorer":
        encoder = _open_encoder(config.encoder)
        encoder.speed_up(ranges := encoder.measure(corpus))
        facts = EncoderFacts(
            name=config.encoder.name, checksum=encoder.checksum, layers=list(encoder.layers), probe=encoder.probe()
        )
        return cls(config, classes, encoder, facts, ranges)

    def grown(self, config: NeuralConfig, classes: Classes, corpus: Corpus) -> "NeuralScorer":
        scorer = NeuralScorer(config, classes, self.encoder, self._facts, self._ranges)
        scorer._runner.inherit(self._runner)
        scorer._is_further = True
        return scorer

    def learner(self, lessons: Lessons) -> tuple[Learner, int]:
        from dptk.neural.learner import NetworkLearner, epoch_count
        from dptk.neural.network import Inputs
        from dptk.neural.vectors import encode_to_file

        corpus, targets, dev, threads, _ = lessons
        vectors = encode_to_file(self.encoder, corpus, "training", threads)
        dev_vectors = encode_to_file(self.encoder, Corpus.join(dev), "dev", threads)
        self._encoded = dict(zip(dev, np.split(dev_vectors, np.cumsum([b.word_count for b in dev])), strict=False))
        train = self._config.train
        if self._is_further:
            epochs = train.epochs or min(epoch_count(train, corpus.word_count), _FURTHER_EPOCHS)
            rate = train.learning_rate * train.further_rate
            train = train.model_copy(update={"epochs": epochs, "learning_rate": rate})
        else:
            self._runner.standardise(vectors)
        inputs = Inputs.of(corpus, vectors)
        learner = NetworkLearner(self._runner.network, inputs, targets, train, self._config.seed, threads)
        return learner, epoch_count(train, corpus.word_count)

    def adopt(self, weights: Floats) -> None:
        self._runner.adopt(weights)

    def score(self, corpus: Corpus) -> Scores:
        return self._runner.score(corpus, self._encoded[corpus] if corpus in self._encoded else self.encoder(corpus))

    def save(self) -> tuple[dict[str, Any], Tensors]:
        return {"encoder": self._facts.model_dump()}, {**self._runner.save(), **with_prefix("inputs.", self._ranges)}

    @classmethod
    def load(cls, config: NeuralConfig, classes: Classes, facts: Mapping[str, Any], tensors: Tensors) -> "NeuralScorer":
        own = EncoderFacts.model_validate(facts["encoder"])
        encoder = _open_encoder(config.encoder.model_copy(update={"layers": own.layers}), own.probe is not None)
        if encoder.checksum != own.checksum:
            cause = f"this encoder's weights or vocabulary are not those that {own.name} had in training"
            advice = "name a copy of that one with --set encoder.name=FOLDER, or train again"
            raise DataError(f"{cause}; {advice}", config.encoder.name)
        if own.probe not in (None, encoder.probe()):
            cause = "this encoder's tokeniser no longer cuts words as it did in training"
            raise DataError(f"{cause}; install the version of transformers that trained the model", config.encoder.name)
        encoder.speed_up(ranges := under_prefix("inputs.", tensors))
        scorer = cls(config, classes, encoder, own, ranges)
        scorer._runner.restore(tensors)
        return scorer


class NeuralModel(ScoredModel):
    config_class = NeuralConfig
    scorer_class = NeuralScorer
    parse_time_keys = (*ScoredModel.parse_time_keys, "encoder.name", "encoder.precision", "encoder.device")
