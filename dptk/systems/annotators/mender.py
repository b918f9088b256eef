"""This stage makes the parser's trees keep those of UD's universal rules that the training data keeps."""

import json
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from pydantic import Field

from dptk.config.schema import Section
from dptk.corpus.corpus import KEEP, NO_HEAD, Categories, Column, Corpus
from dptk.corpus.trees import NONE, tree_faults
from dptk.features.weights import Tensors
from dptk.runtime.arrays import Ints, byte_array, ranges
from dptk.runtime.console import log
from dptk.systems.predictions import Dependencies, Extras, origins_of
from dptk.systems.protocol import Annotator, Examples
from dptk.tagging.user_lexicon import UserLexicon
from dptk.ud.inventory import follows_ud
from dptk.universal.faults import RULES, Rules, broken_rules, traits_of
from dptk.universal.mending import FREE_HEAD, FREE_LABEL, FREE_TAG, UNCHANGED, Counts, mend

_TAG_COLUMNS = Column.UPOS, Column.XPOS, Column.FEATS
_FEW_SLIPS = 3  # so many broken arcs do not make a habit, however small the treebank
_rules = lru_cache(16)(Rules.of)


class MenderConfig(Section):
    slips: float = Field(
        0.003, ge=0, le=1, description="A rule of UD is kept if at most this share of the training words breaks it."
    )


def _whole_sentences(gold: Corpus) -> Corpus:
    gaps = gold.count_by_sentence(~(gold.filled(Column.UPOS) & gold.filled(Column.DEPREL)))
    return gold.select(np.flatnonzero((tree_faults(gold) == NONE) & (gaps == 0)))


def _rules_kept(gold: Corpus, among: Sequence[str], config: MenderConfig) -> tuple[str, ...]:
    (names, labels), most = gold.categories(Column.DEPREL), max(config.slips * gold.word_count, _FEW_SLIPS)
    broken = broken_rules(Rules.of(names, among), gold, gold.heads, labels, traits_of(gold))
    if dropped := [name for bit, name in enumerate(RULES) if np.count_nonzero(broken >> bit & 1) > most]:
        log.info(f"the treebank does not keep UD's rules on {', '.join(dropped)}, so neither will the model")
    return tuple(name for name in among if name not in dropped)


class MenderStage(Annotator):
    config_class = MenderConfig

    def __init__(
        self,
        config: MenderConfig,
        kept: Sequence[str],
        labels: Sequence[str],
        analyses: Sequence[Sequence[str]],
        counts: Counts,
    ) -> None:
        self._kept, self._labels, self._analyses, self._counts = tuple(kept), tuple(labels), analyses, counts
        self._config, self._may_retag = config, True

    @classmethod
    def train(cls, config: MenderConfig, examples: Examples, seed: int) -> "MenderStage | None":
        gold = _whole_sentences(examples.gold)
        if not (len(gold) and follows_ud(gold)):
            return None
        (names, labels), kept = gold.categories(Column.DEPREL), _rules_kept(gold, RULES, config)
        keys = sum((3 + 2 * k) * gold.hashes(column) for k, column in enumerate(_TAG_COLUMNS))
        _, firsts, analyses = np.unique(keys, return_index=True, return_inverse=True)
        fields = [gold.fields_of(firsts, column) for column in _TAG_COLUMNS]
        return cls(config, kept, names, fields, Counts.of(gold, analyses.astype(np.int32), labels, traits_of(gold)))

    def adapt(self, examples: Examples, seed: int) -> "MenderStage":
        if len(gold := _whole_sentences(examples.gold)):
            self._kept = _rules_kept(gold, self._kept, self._config)
        return self

    def keep_to(self, lexicon: UserLexicon) -> None:
        self._may_retag = not lexicon.has_analyses

    def annotate(self, corpus: Corpus) -> Corpus:
        return self.revise(
            Dependencies(corpus, corpus.heads, corpus.categories(Column.DEPREL)), corpus, Extras()
        ).with_trees()

    def _freedoms(self, given: Corpus, extras: Extras) -> Ints:
        has_tags = given.filled(Column.UPOS) | given.filled(Column.XPOS) | given.filled(Column.FEATS)
        freedoms = FREE_TAG * (~has_tags & self._may_retag) + FREE_HEAD + FREE_LABEL
        if extras.keep_heads:
            freedoms -= FREE_HEAD * (given.heads != NO_HEAD) + FREE_LABEL * given.filled(Column.DEPREL)
        return freedoms.astype(np.int32)

    def revise(self, parses: Dependencies, given: Corpus, extras: Extras) -> Dependencies:
        corpus, names = parses.corpus, tuple(dict.fromkeys([*self._labels, *parses.labels.names]))
        rules, labels, traits = _rules(names, self._kept), parses.labels.ids_in(names), traits_of(corpus)
        broken = np.flatnonzero(broken_rules(rules, corpus, parses.heads, labels, traits))
        if not len(broken):
            return parses
        faulty = np.unique(np.searchsorted(corpus.bounds, broken, side="right") - 1)
        words, heads = ranges(corpus.bounds[faulty], corpus.lengths[faulty]), parses.heads.copy()
        freedoms = self._freedoms(given, extras)[origins_of(parses, given)[words]]
        mended = mend(rules, self._counts, corpus.select(faulty), heads[words], labels[words], traits[words], freedoms)
        heads[words], labels[words] = mended.heads, mended.labels
        if (mended.analyses != UNCHANGED).any():
            analyses = np.full_like(heads, KEEP)
            analyses[words[mended.analyses != UNCHANGED]] = np.arange(
                len(new := mended.analyses[mended.analyses != UNCHANGED])
            )
            columns = (Categories([own[k] for k in new.tolist()], analyses) for own in self._analyses)
            corpus = corpus.with_columns(dict(zip(_TAG_COLUMNS, columns, strict=True)))
        confidences = parses.confidences
        if confidences is not None:  # another head is at most as likely as the parser's was unlikely
            confidences = np.where(heads == parses.heads, confidences, np.minimum(confidences, 1 - confidences))
        return parses._replace(
            corpus=corpus, heads=heads, labels=Categories(names, labels), confidences=confidences
        ).distinct()

    def save(self, name: str) -> Tensors:
        facts = byte_array(json.dumps([self._kept, self._labels, self._analyses]).encode())
        return {f"{name}.{key}": array for key, array in {"facts": facts, **self._counts._asdict()}.items()}

    @classmethod
    def load(cls, config: MenderConfig, name: str, tensors: Tensors) -> "MenderStage":
        kept, labels, analyses = json.loads(tensors[f"{name}.facts"].tobytes())
        counts = Counts(*(np.array(tensors[f"{name}.{key}"]) for key in Counts._fields))
        counts.require_sizes(len(labels), min(map(len, analyses)))
        Rules.of(labels, kept)
        return cls(config, kept, labels, analyses, counts)
