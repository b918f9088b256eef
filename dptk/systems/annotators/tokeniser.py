"""This module makes the tokeniser a stage of a model. It does its work in the reader, and so changes no corpus."""

from dptk.corpus.corpus import Corpus
from dptk.features.weights import Tensors
from dptk.systems.protocol import Annotator, Examples
from dptk.tagging.user_lexicon import UserLexicon
from dptk.tokenising.binding import BoundForms
from dptk.tokenising.config import TokeniserConfig
from dptk.tokenising.splitting import Splitter
from dptk.tokenising.tokeniser import TrainedTokeniser


class TokeniserStage(Annotator):
    config_class = TokeniserConfig

    def __init__(self, trained: TrainedTokeniser) -> None:
        self.trained, self.tokeniser = trained, Splitter(trained)

    def keep_to(self, lexicon: UserLexicon) -> None:
        self.tokeniser = Splitter(self.trained, BoundForms(lexicon.entries))

    @classmethod
    def train(cls, config: TokeniserConfig, examples: Examples, seed: int) -> "TokeniserStage | None":
        from dptk.tokenising.training import train_tokeniser

        if not len(examples.gold):
            return None
        return cls(train_tokeniser(config, examples.gold, examples.dev, seed, examples.threads))

    def adapt(self, examples: Examples, seed: int) -> "TokeniserStage":
        from dptk.tokenising.training import train_tokeniser

        old = self.trained
        return TokeniserStage(train_tokeniser(old.config, examples.gold, examples.dev, seed, examples.threads, old))

    def annotate(self, corpus: Corpus) -> Corpus:
        return corpus

    def save(self, name: str) -> Tensors:
        return self.trained.save(name)

    @classmethod
    def load(cls, config: TokeniserConfig, name: str, tensors: Tensors) -> "TokeniserStage":
        return cls(TrainedTokeniser.load(config, name, tensors))
