"""The system `phrases` parses phrase trees with any dependency parser, through the encoding of `corpus.reduction`."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, Literal, cast

import numpy as np
from pydantic import Field, field_validator, model_validator

from dptk.config.schema import Section, SystemConfig
from dptk.config.settings import Settings
from dptk.corpus.columns import renamed
from dptk.corpus.constituents import Tree, with_top, without_traces
from dptk.corpus.corpus import Categories, Column, Corpus
from dptk.corpus.head_rules import HeadRules
from dptk.corpus.learnt_heads import LEARNT, learn_head_rules
from dptk.corpus.reduction import ALONE, arc_part, encode
from dptk.features.weights import Tensors, under_prefix, with_prefix
from dptk.files.source import source_name
from dptk.formats.names import DEFAULT_HEAD_RULES
from dptk.formats.reading import Reader
from dptk.formats.record import Kind
from dptk.formats.reduced import decoded_trees
from dptk.formats.rule_files import load_head_rules
from dptk.formats.words import Sentence, corpus_batches
from dptk.labelling.inventory import Inventory
from dptk.labelling.labeller import LabelConfig
from dptk.runtime.errors import ConfigError
from dptk.systems.constituency.unary import UnaryClassifier
from dptk.systems.dependency.inner import resolved_parser
from dptk.systems.dependency.parser import DependencyParser
from dptk.systems.predictions import Dependencies, Extras, Phrases
from dptk.systems.protocol import Examples, Parser, TrainingJob
from dptk.systems.registry import model_class, system_config
from dptk.systems.usable_trees import usable_trees
from dptk.tagging.user_lexicon import UserLexicon

_PASSED_ON = "train", "search", "features", "labels", "encoder", "network"
_SHARED = "These keys are set in the dependency parser."


class PhraseTrees(Section):
    head_rules: str = Field(
        LEARNT,
        description="The heads of phrases are chosen by rules that are `learnt` from the treebank, or by the named "
        "rules or rule file.",
    )
    function_tags: bool = Field(False, description="If true, the model also predicts function tags, such as `-SBJ`.")
    invalid: Literal["error", "skip"] = Field("error", description="A faulty training tree is an error, or is skipped.")


class PhraseConfig(SystemConfig):
    parser: dict[str, Any] = Field(description="This is a dependency parser's config, which may extend a preset.")
    trees: PhraseTrees = PhraseTrees()
    unary: LabelConfig | None = Field(
        None,
        description="This classifier predicts function tags and the phrases that hold one word. Without it, they are "
        "part of the parser's labels.",
    )
    train: dict[str, Any] = Field({}, description=_SHARED)
    search: dict[str, Any] = Field({}, description=_SHARED)
    features: dict[str, Any] = Field({}, description=_SHARED)
    labels: dict[str, Any] = Field({}, description=_SHARED)
    encoder: dict[str, Any] = Field({}, description=_SHARED)
    network: dict[str, Any] = Field({}, description=_SHARED)
    vectors: str | None = Field("", description="Unless it is empty, this key is set in the dependency parser.")

    @field_validator("parser")
    @classmethod
    def _resolve(cls, values: dict[str, Any]) -> dict[str, Any]:
        return resolved_parser(values, "builds no dependency trees")

    @property
    def inner(self) -> SystemConfig:
        shared = {name: keys for name in _PASSED_ON if (keys := getattr(self, name))}
        shared |= {} if self.vectors == "" else {"vectors": self.vectors}
        return system_config(Settings(self.parser) | Settings({**shared, "seed": self.seed}))

    @model_validator(mode="after")
    def _check_shared_keys(self) -> "PhraseConfig":
        try:
            _ = self.inner
        except ConfigError as error:
            raise ValueError(error.cause) from None
        return self


def _parser_class(config: PhraseConfig) -> type[DependencyParser]:
    return cast(type[DependencyParser], model_class(config.parser["system"]))


def _read_trees(paths: Sequence[str], reader: Reader, skip_invalid: bool) -> list[Tree]:
    def read(reader: Reader) -> Iterable[Tree]:
        return (tree for tree in map(with_top, map(without_traces, reader.trees(paths))) if tree.children)

    return usable_trees(read, paths, reader, skip_invalid) if paths else []


def _encoded(trees: Sequence[Tree], rules: HeadRules, function_tags: bool, name: str) -> Corpus:
    return Corpus.join(
        list(
            corpus_batches(
                (Sentence(encode(tree, rules, "highest" if function_tags else "none")) for tree in trees), name
            )
        )
    )


def _split(labels: Categories) -> tuple[Categories, Categories]:
    """Return the part of each label that describes the arc, and the rest."""
    return renamed(labels, arc_part), renamed(labels, lambda name: name[len(arc_part(name)) :] or ALONE)


def _joined(first: Categories, second: Categories) -> Categories:
    pairs, ids = np.unique(first.ids.astype(np.int64) * len(second.names) + second.ids, return_inverse=True)
    names = [first.names[a] + second.names[b] for a, b in (divmod(pair, len(second.names)) for pair in pairs.tolist())]
    return Categories(names, ids.astype(np.int32))


def _with_arc_labels(corpus: Corpus) -> Corpus:
    return corpus.with_columns({Column.DEPREL: _split(corpus.categories(Column.DEPREL))[0]}) if len(corpus) else corpus


class PhraseModel(Parser):
    config_class = PhraseConfig
    parse_time_keys = ("search", "encoder.name", "encoder.precision", "encoder.device")
    trains_on = Kind.TREES
    learns_from_predictions = True

    def __init__(self, config: PhraseConfig, parser: DependencyParser, unary: UnaryClassifier | None) -> None:
        self.config, self.parser, self.unary = config, parser, unary

    @property
    def needs(self) -> Mapping[Column, float]:
        return self.parser.needs

    @property
    def fills(self) -> Collection[Column]:
        return self.parser.fills

    @property
    def offers(self) -> Collection[str]:
        return {"kbest"} & {*self.parser.offers}

    def keep_to(self, lexicon: UserLexicon) -> None:
        self.parser.keep_to(lexicon)

    @classmethod
    def read(cls, config: PhraseConfig, job: TrainingJob) -> Examples:
        own = config.trees
        trees, dev = _read_trees(job.train, job.reader, own.invalid == "skip"), _read_trees(job.dev, job.reader, False)
        if own.head_rules != LEARNT or job.reader.head_rules != DEFAULT_HEAD_RULES:
            rules = job.reader.rules if job.reader.head_rules != DEFAULT_HEAD_RULES else load_head_rules(own.head_rules)
        else:  # from the gold trees, also when these are a teacher's
            rules = learn_head_rules(
                _read_trees(gold_job.train, gold_job.reader, True) if (gold_job := job.gold) else trees
            )
        gold, scored = (
            _encoded(part, rules, own.function_tags, source_name(paths[0]) if paths else "")
            for part, paths in ((trees, job.train), (dev, job.dev))
        )
        return _parser_class(config).prepare(config.inner, Examples(gold, scored, job.threads))

    @classmethod
    def train(cls, config: PhraseConfig, examples: Examples) -> "PhraseModel":
        corpus = examples.for_parser
        dev = examples.dev
        unary = None
        if config.unary:
            unary = UnaryClassifier.train(config.unary, corpus, *_split(corpus.categories(Column.DEPREL)), config.seed)
            corpus, dev = _with_arc_labels(corpus), _with_arc_labels(dev)
        parser = _parser_class(config).train_as_member(config.inner, Examples(corpus, dev, examples.threads))
        return cls(config, cast(DependencyParser, parser), unary)

    @property
    def is_quick(self) -> bool:
        return self.parser.is_quick

    @property
    def largest_batch(self) -> int:
        return self.parser.largest_batch

    @property
    def longest_whole(self) -> int:
        return self.parser.longest_whole

    def predict(self, corpus: Corpus, extras: Extras) -> Phrases:
        parses = cast(Dependencies, self.parser.predict(corpus, extras))
        labels = parses.labels
        if self.unary:
            labels = _joined(labels, self.unary.predict(parses.corpus, parses.heads, labels))
        trees = decoded_trees(parses.corpus, parses.heads, labels)
        if parses.ranks is None:
            return Phrases(parses.corpus, [[(tree, 0.0)] for tree in trees])
        lists: list[list[tuple[Tree, float]]] = []
        for tree, rank, score in zip(trees, *(array.tolist() for array in parses.ranks), strict=True):
            lists += [[]] * (rank == 1)
            if all(tree != other for other, _ in lists[-1]):  # other heads can give the same phrases
                lists[-1].append((tree, score))
        return Phrases(parses.corpus.select(np.flatnonzero(parses.ranks.ranks == 1)), lists, is_ranked=True)

    def save(self) -> tuple[dict[str, Any], Tensors]:
        facts, tensors = self.parser.save()
        if not self.unary:
            return facts, with_prefix("parser/", tensors)
        own = {"unary": self.unary.labeller.inventory.model_dump()}
        return {**facts, **own}, {**with_prefix("parser/", tensors), **self.unary.save()}

    @classmethod
    def load(cls, config: PhraseConfig, facts: Mapping[str, Any], tensors: Tensors) -> "PhraseModel":
        own, unary = {key: value for key, value in facts.items() if key != "unary"}, None
        if config.unary:
            unary = UnaryClassifier(config.unary, Inventory.model_validate(facts["unary"]))
            unary.restore(tensors)
        parser = _parser_class(config).load(config.inner, own, under_prefix("parser/", tensors))
        return cls(config, cast(DependencyParser, parser), unary)
