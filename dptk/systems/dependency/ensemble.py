"""In an ensemble, several dependency parsers are trained on the same data, and vote."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from typing import Any, cast

import numpy as np
from pydantic import Field, field_validator, model_validator

from dptk.config.schema import Section, SystemConfig
from dptk.config.settings import Settings, dotted, schema_keys, unknown_key
from dptk.corpus.corpus import Column, Corpus
from dptk.corpus.mirroring import mirrored, mirrored_parse
from dptk.features.weights import Tensors, under_prefix, with_prefix
from dptk.forest.confidence import Calibration
from dptk.graph.voting import Outcome, vote_lazily
from dptk.learning.steps import side_by_side
from dptk.runtime.console import log, messages_from
from dptk.runtime.errors import ConfigError
from dptk.runtime.threads import ordered_map
from dptk.systems.dependency.inner import resolved_parser
from dptk.systems.dependency.parser import BATCH_WORDS, DependencyParser, Parse, TreeParserConfig, attachment_scores
from dptk.systems.dependency.search import warn_if_uncalibrated
from dptk.systems.dependency.treebanks import TreeConfig
from dptk.systems.predictions import Dependencies, Extras, Prediction
from dptk.systems.protocol import Examples, changed
from dptk.systems.registry import config_schema, model_class, system_config
from dptk.tagging.user_lexicon import UserLexicon

_SHARED_SECTIONS = {"train", "search", "features", "labels", "further"}
_QUICK_SYSTEMS, _QUICK_MEMBERS = {"shift-reduce", "arc-eager", "stack-swap", "mst", "eisner"}, 5
_SHARED = "These keys are set in every member that has them."


class Member(Section):
    weight: float = Field(1, gt=0, description="The member's votes have this weight.")
    mirrored: bool = Field(
        False, description="If true, the member reads each sentence from its last word to its first."
    )
    config: dict[str, Any] = Field(description="This is a dependency parser's config, which may extend a preset.")

    @field_validator("config")
    @classmethod
    def _resolve(cls, values: dict[str, Any]) -> dict[str, Any]:
        config = resolved_parser(values, "cannot vote")
        if "members" in config:
            raise ValueError("an ensemble cannot vote; list its members instead")
        return config


class EnsembleConfig(TreeParserConfig):
    members: dict[str, Member] = Field(min_length=1)
    keep_agreed: bool = Field(
        False,
        description="If true, and several members have a narrow beam, the graph-based members keep the heads on which "
        "those all agree, and search only for the other heads.",
    )
    train: dict[str, Any] = Field({}, description=_SHARED)
    search: dict[str, Any] = Field({}, description=_SHARED)
    features: dict[str, Any] = Field({}, description=_SHARED)
    labels: dict[str, Any] = Field({}, description=_SHARED)
    further: dict[str, Any] = Field({}, description=_SHARED)

    def _shared(self) -> Settings:
        shared = self.model_dump(include=_SHARED_SECTIONS)
        if self.trees.non_projective != TreeConfig().non_projective:
            shared["trees"] = {"non_projective": self.trees.non_projective}
        return Settings(shared)

    def member_config(self, name: str) -> SystemConfig:
        own, shared = Settings(self.members[name].config), self._shared()
        known = set(schema_keys(config_schema(own.values["system"])))
        taken = shared.keeping([key for key, _ in shared.leaves() if dotted(key) in known])
        return system_config(own | taken | Settings({"seed": self.seed}))

    @model_validator(mode="after")
    def _check_shared_keys(self) -> "EnsembleConfig":
        if keys := [dotted(key) for key, _ in self._shared().leaves()]:
            known = [key for one in self.members.values() for key in schema_keys(config_schema(one.config["system"]))]
            if unknown := [key for key in keys if key not in known]:
                raise ValueError(unknown_key(unknown[0], known))
            for name in self.members:
                try:
                    self.member_config(name)
                except ConfigError as error:
                    raise ValueError(f"for the member {name}, {error.cause}") from None
        return self


def _member(config: EnsembleConfig, name: str) -> tuple[type[DependencyParser], SystemConfig]:
    own = config.member_config(name)
    return cast(type[DependencyParser], model_class(own.system)), own


def _for_each_member(
    config: EnsembleConfig, examples: Examples, train: Callable[[str, Any, SystemConfig, Examples], Any]
) -> list[Any]:
    """Call `train` side by side with each member's name, class, config and examples."""
    shared = examples.joined()._replace(threads=max(examples.threads // len(config.members), 1))

    def train_member(name: str) -> object:
        kind, own = _member(config, name)
        facing = mirrored if config.members[name].mirrored else lambda corpus: corpus

        def prepared(gold: Corpus) -> Corpus:
            return kind.prepare(own, Examples(facing(gold), shared.dev)).gold

        seen = shared if kind.learns_from_predictions else shared._replace(gold=examples.gold, turns=())
        with messages_from(name):
            seen = seen._replace(gold=prepared(seen.gold), dev=facing(seen.dev), turns=changed(seen.turns, prepared))
            return train(name, kind, own, seen if kind.takes_turns else seen.whole())

    return list(side_by_side("member", train_member, list(config.members), examples.threads))


def _keeping_heads(member: DependencyParser, corpus: Corpus) -> Parse:
    found = cast(Dependencies, member.predict(corpus, Extras(keep_heads=True)))
    return found.heads, found.labels


class EnsembleModel(DependencyParser):
    config_class = EnsembleConfig
    parse_time_keys = ("search",)
    learns_from_predictions = takes_turns = True

    def __init__(self, config: EnsembleConfig, members: Sequence[Any], facts: Mapping[str, Any]) -> None:
        self.config, self.facts = config, dict(facts)
        self.members: Sequence[DependencyParser] = members
        self._calibration = Calibration.model_validate(facts["calibration"]) if "calibration" in facts else None

    @property
    def needs(self) -> Mapping[Column, float]:
        return {column: share for member in self.members for column, share in member.needs.items()}

    @property
    def _tagger(self) -> int | None:
        """Return the place of the member whose tags and lemmas are kept: the weightiest that predicts any."""
        name = self.facts.get("tagging_member")
        return None if name is None else list(self.config.members).index(name)

    @property
    def fills(self) -> Collection[Column]:
        return () if self._tagger is None else self.members[self._tagger].fills

    def keep_to(self, lexicon: UserLexicon) -> None:
        for member in self.members:
            member.keep_to(lexicon)

    @classmethod
    def prepare(cls, config: EnsembleConfig, examples: Examples) -> Examples:
        """Leave the examples as they are, since each member prepares them in its own way."""
        return examples

    @property
    def offers(self) -> Collection[str]:
        return "confidence", *["keep_heads"] * all("keep_heads" in member.offers for member in self.members)

    @classmethod
    def train(cls, config: EnsembleConfig, examples: Examples) -> "EnsembleModel":
        members = _for_each_member(config, examples, lambda _, kind, own, seen: kind.train_as_member(own, seen))
        model = cls(config, members, {"sentences": len(examples.gold), "words": examples.gold.word_count})
        taggers = [k for k, member in enumerate(members) if member.fills and not model._are_mirrored[k]]
        if taggers:  # older ensembles lack this fact, and so still write no tags of a member
            model.facts["tagging_member"] = list(config.members)[max(taggers, key=model._weights.__getitem__)]
        model._score(examples)
        return model

    @property
    def can_adapt(self) -> bool:
        return all(member.can_adapt for member in self.members)

    def adapt(self, examples: Examples) -> None:
        members = dict(zip(self.config.members, self.members, strict=True))
        _for_each_member(self.config, examples, lambda name, kind, own, seen: members[name].adapt(seen))
        self._score(examples)

    def _score(self, examples: Examples) -> None:
        """Score the vote on the dev set, and learn how often a head with a given share of the votes is right."""
        if not examples.dev:
            return
        dev = examples.dev.batches(BATCH_WORDS)
        outcomes = dict(zip(dev, ordered_map(lambda batch: self._vote(batch)[1], dev, examples.threads), strict=True))
        self.facts["dev"] = attachment_scores(dev, 1, lambda batch: outcomes[batch].parse)
        log.info("after voting: dev UAS {uas:.2f}  dev LAS {las:.2f}".format(**self.facts["dev"]))
        heads, shares = np.hstack([(outcome.parse[0], outcome.shares) for outcome in outcomes.values()])
        self._calibration = Calibration.fit([1.0], shares[None], heads == examples.dev.heads)
        self.facts["calibration"] = self._calibration.model_dump()

    @property
    def is_quick(self) -> bool:
        systems = [member.config["system"] for member in self.config.members.values()]
        return len(systems) <= _QUICK_MEMBERS and set(systems) <= _QUICK_SYSTEMS

    @property
    def longest_whole(self) -> int:
        return min(member.longest_whole for member in self.members)

    @property
    def _weights(self) -> list[float]:
        return [member.weight for member in self.config.members.values()]

    @property
    def _are_mirrored(self) -> list[bool]:
        return [member.mirrored for member in self.config.members.values()]

    def _ballot(self, voter: int, parse: Callable[[Corpus], Parse], corpus: Corpus) -> Parse:
        return mirrored_parse(corpus, parse(mirrored(corpus))) if self._are_mirrored[voter] else parse(corpus)

    def _vote(self, corpus: Corpus, keep_heads: bool = False) -> tuple[Corpus, Outcome]:
        """Return the sentences with the tags of the tagging member, if there is one, and the outcome of the vote."""
        weights, quick = self._weights, [member.is_quick for member in self.members]
        leaders = sum(quick) if self.config.keep_agreed and sum(quick) > 1 and not keep_heads else 0
        parsers: dict[int, Callable[[Corpus], Parse]] = {}
        # Quick members parse first, and then those whose votes decide most, so that the others get fewer sentences.
        for voter in sorted(range(len(weights)), key=lambda voter: (not quick[voter], -weights[voter])):
            member = self.members[voter]
            own = member.parse_around if leaders and not quick[voter] else member.parse
            parsers[voter] = partial(self._ballot, voter, partial(_keeping_heads, member) if keep_heads else own)
        if (tagger := self._tagger) is not None:  # it goes before them all, since they read its tags
            found = cast(Dependencies, self.members[tagger].predict(corpus, Extras(keep_heads=keep_heads)))
            corpus = found.corpus
            del parsers[tagger]
            parsers = {tagger: lambda _: (found.heads, found.labels), **parsers}
            leaders += bool(leaders) and not quick[tagger]
        parse, shares = vote_lazily(corpus, parsers, weights, {}, leaders)
        if not all(self._are_mirrored):
            is_fixed = corpus.filled(Column.DEPREL) if keep_heads else np.full(corpus.word_count, False)
            parse = self.members[self._are_mirrored.index(False)].without_clashes(corpus, parse, is_fixed)
        return corpus, Outcome(parse, shares)

    def parse(self, corpus: Corpus) -> Parse:
        return self._vote(corpus)[1].parse

    def warn_of(self, extras: Extras) -> None:
        warn_if_uncalibrated(extras, self._calibration)

    def predict(self, corpus: Corpus, extras: Extras) -> Prediction:
        corpus, (parse, shares) = self._vote(corpus, extras.keep_heads)
        calibration = self._calibration or Calibration.identity(1.0)
        return Dependencies(corpus, *parse, calibration(shares) if extras.confidence else None)

    def save(self) -> tuple[dict[str, Any], Tensors]:
        saved = dict(zip(self.config.members, (member.save() for member in self.members), strict=True))
        tensors: dict[str, Any] = {}
        for name, (_, arrays) in saved.items():
            tensors |= with_prefix(f"{name}/", arrays)
        return {**self.facts, "members": {name: facts for name, (facts, _) in saved.items()}}, tensors

    @classmethod
    def load(cls, config: EnsembleConfig, facts: Mapping[str, Any], tensors: Tensors) -> "EnsembleModel":
        members = []
        for name in config.members:
            member_class, own = _member(config, name)
            members.append(member_class.load(own, facts["members"][name], under_prefix(f"{name}/", tensors)))
        return cls(config, members, facts)
