"""The PCFG parsers are exact CKY, and the predictive parser of Roark and Johnson (1999)."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar

from pydantic import Field

from dptk.config.schema import Section, SystemConfig
from dptk.corpus.columns import constant
from dptk.corpus.constituents import Tree
from dptk.corpus.corpus import Column, Corpus
from dptk.corpus.transforms import Transform
from dptk.features.weights import Tensors
from dptk.files.source import source_name
from dptk.formats.ptb import PTB, escaped, flat_trees
from dptk.formats.reading import Reader
from dptk.formats.record import Kind, Source
from dptk.pcfg import surprisal
from dptk.pcfg.cky import ChartParser
from dptk.pcfg.decoding import Decoder
from dptk.pcfg.grammar import Grammar
from dptk.pcfg.lexicon import Lexicon
from dptk.pcfg.measures import measures, parse_all
from dptk.pcfg.parser import Parse, Pass, TreeParser, cleaned
from dptk.pcfg.predictive import PredictiveParser
from dptk.runtime.console import counted, log
from dptk.runtime.errors import DataError
from dptk.systems.constituency.pcfg_config import ChartConfig, PredictiveConfig
from dptk.systems.predictions import Extras, Fallback, Phrases, Prediction, Surprisals
from dptk.systems.protocol import Examples, Parser, TrainingJob
from dptk.systems.registry import BEFORE_PARSER
from dptk.systems.usable_trees import usable_trees


class Facts(Section):
    sentences: int
    words: int
    rules: int
    nonterminals: int
    tags: int
    dev: dict[str, float] = Field({})


def read_clean_trees(paths: Sequence[str], reader: Reader, skip_invalid: bool = False) -> list[Tree]:
    """Read the trees that have words, without their traces and function tags."""

    def read(reader: Reader) -> Iterable[Tree]:
        return (tree for tree in map(cleaned, reader.trees(paths)) if tree.children)

    return usable_trees(read, paths, reader, skip_invalid)


class ChartModel(Parser):
    config_class: ClassVar[type[SystemConfig]] = ChartConfig
    parse_time_keys: ClassVar[tuple[str, ...]] = ("search", "fallback.tree")
    trains_on = Kind.TREES

    def __init__(self, config: Any, facts: Facts, grammar: Grammar, coarse: Grammar, lexicon: Lexicon | None) -> None:
        if coarse.tags != grammar.tags:
            raise ValueError("its two grammars have different tags")
        self.config, self.facts, self.grammar, self.coarse, self.lexicon = config, facts, grammar, coarse, lexicon

    def new_decoder(self) -> Decoder:
        return ChartParser(self.grammar, self.config.search)

    @cached_property
    def parser(self) -> TreeParser:
        fallback = None
        if self.config.fallback.tree == "cky":
            fallback = Pass(Transform(self.config.fallback.transforms), ChartParser(self.coarse, self.config.search))
        return TreeParser(Pass(Transform(self.config.grammar.transforms), self.new_decoder()), fallback, self.lexicon)

    @property
    def offers(self) -> Collection[str]:
        return ("kbest",)

    @classmethod
    def read(cls, config: Any, job: TrainingJob) -> Examples:
        trees = read_clean_trees(job.train, job.reader, config.trees.invalid == "skip")
        dev_trees = read_clean_trees(job.dev, job.reader) if job.dev else []
        gold = dev = Corpus.empty()
        if any(getattr(config, name) for name in BEFORE_PARSER):
            source = Source(source_name(job.train[0]), PTB, iter(()), job.reader)
            gold, dev = (Corpus.join(list(source.batches_of(part))) for part in (trees, dev_trees))
            if config.grammar.terminals == "words":  # the lexicon predicts the tags
                gold = gold.with_columns({Column.XPOS: constant(gold)})
        return Examples(gold, dev, job.threads, trees=trees, dev_trees=dev_trees)

    @classmethod
    def train(cls, config: Any, examples: Examples) -> "ChartModel":
        trees, dev = examples.trees, examples.dev_trees
        words = [(escaped(leaf.word or ""), leaf.label) for tree in trees for leaf in tree.leaves()]
        log.info(f"training on {counted(len(trees), 'sentence')}, {counted(len(words), 'word')}")
        transform = Transform(config.grammar.transforms)
        grammar = Grammar.induce(map(transform.apply, trees))
        log.info(f"{transform}: {counted(len(grammar), 'rule')}, {counted(len(grammar.phrases), 'nonterminal')}")
        coarse = Grammar.induce(map(Transform(config.fallback.transforms).apply, trees))
        lexicon = Lexicon.induce(words, grammar.tags, config.lexicon) if config.grammar.terminals == "words" else None
        sizes = {"rules": len(grammar), "nonterminals": len(grammar.phrases), "tags": len(grammar.tags)}
        model = cls(config, Facts(sentences=len(trees), words=len(words), dev={}, **sizes), grammar, coarse, lexicon)
        if dev:
            parses = parse_all(model.parser, dev, config.search, examples.threads)
            scores = measures(dev, parses, model.most_likely_parses(dev, examples.threads))
            log.info("dev  " + "  ".join(f"{name} {score:.2f}" for name, score in scores.items()))
            model.facts = model.facts.model_copy(update={"dev": scores})
        return model

    def most_likely_parses(self, gold: Sequence[Tree], threads: int) -> list[Parse] | None:
        """Return the exact parses to compare with, if the model's own search is not exact and they are asked for."""
        return None

    def _sentences(self, corpus: Corpus) -> Iterator[tuple[Sequence[Tree], int]]:
        """Yield the leaves of each sentence, and the number of its first word."""
        for tree, word in zip(flat_trees(corpus), corpus.bounds.tolist(), strict=False):
            if not self.lexicon and "_" not in self.grammar.tags and all(leaf.label == "_" for leaf in tree.children):
                cause = "the sentence has no tags, and this model parses tags"
                advice = "tag the input, or train with a tagger or with --set grammar.terminals=words"
                raise DataError(f"{cause}; {advice}", corpus.location(word))
            yield tree.children, word

    def predict(self, corpus: Corpus, extras: Extras) -> Prediction:
        memory = self.config.search.new_memory()
        lists = []
        fallbacks = []
        for leaves, word in self._sentences(corpus):
            trees, failure, *_ = self.parser.parse(leaves, memory, extras.kbest or 1)
            lists.append(trees)
            if failure:
                fallbacks.append(Fallback(corpus.location(word), failure.value))
        return Phrases(corpus, lists, bool(extras.kbest), fallbacks)

    def save(self) -> tuple[dict[str, Any], Tensors]:
        tensors = self.grammar.tensors("grammar") | self.coarse.tensors("fallback")
        return self.facts.model_dump(), tensors | (self.lexicon.tensors() if self.lexicon else {})

    @classmethod
    def load(cls, config: Any, facts: Mapping[str, Any], tensors: Tensors) -> "ChartModel":
        grammar, coarse = Grammar.of_tensors("grammar", tensors), Grammar.of_tensors("fallback", tensors)
        lexicon = Lexicon.of_tensors(tensors, len(grammar.tags)) if config.grammar.terminals == "words" else None
        return cls(config, Facts.model_validate(facts), grammar, coarse, lexicon)


class PredictiveModel(ChartModel):
    config_class: ClassVar[type[SystemConfig]] = PredictiveConfig

    def new_decoder(self) -> Decoder:
        return PredictiveParser(self.grammar, self.config.search)

    def most_likely_parses(self, gold: Sequence[Tree], threads: int) -> list[Parse] | None:
        if not self.config.measures.most_likely_parse:
            return None
        exact = TreeParser(Pass(self.parser.main.transform, super().new_decoder()), lexicon=self.lexicon)
        return parse_all(exact, gold, self.config.search, threads)

    @property
    def offers(self) -> Collection[str]:
        return "kbest", "surprisal"

    def predict(self, corpus: Corpus, extras: Extras) -> Prediction:
        if not extras.surprisal:
            return super().predict(corpus, extras)
        memory = self.config.search.new_memory()
        terminals = []
        probabilities = []
        fallbacks = []
        search = self.config.search
        wide = search.model_copy(update={"beam_factor": min(search.beam_factor, search.surprisal_beam_factor)})
        decoder = PredictiveParser(self.grammar, wide)
        for leaves, word in self._sentences(corpus):
            emissions = self.parser.emissions(leaves)
            result = decoder.decode(emissions, 1, memory)
            if result.is_too_large and wide != search:
                result = self.parser.main.decoder.decode(emissions, 1, memory)
                if result.word_probabilities.all():
                    cause = "too large for the wide beam, so with less exact surprisals"
                    fallbacks.append(Fallback(corpus.location(word), cause))
            terminals.append(surprisal.terminals(leaves, self.lexicon))
            probabilities.append(result.word_probabilities.copy())
            if not result.word_probabilities.all() and (failure := self.parser.failure(emissions, result)):
                fallbacks.append(Fallback(corpus.location(word), f"{failure.value}, with NA from where it failed"))
        return Surprisals(corpus, terminals, probabilities, fallbacks)
