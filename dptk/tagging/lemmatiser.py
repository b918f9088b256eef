"""The lemmatiser looks up a form with its tags, and classifies edit scripts for the words that it does not find.

The classifier is a perceptron that ranks candidate lemmas, as in Müller, Cotterell, Fraser and Schütze (2015). It
learns from each fold of the training data with the evidence of the other folds, so it sees words that are really new.
"""

import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import ClassVar, NamedTuple

import numpy as np
from pydantic import Field, field_validator

from dptk.corpus.corpus import KEEP, Column, Corpus
from dptk.features.attributes import TokenTable, filled_shares, resolve_attribute
from dptk.features.config import FeatureConfig
from dptk.features.hashing import compile_templates
from dptk.features.language import Slots, attributes_of
from dptk.features.weights import Tensors, pack, table_size, under_prefix, unpack, with_prefix
from dptk.learning.jackknife import held_out
from dptk.learning.loop import run_epochs
from dptk.learning.perceptron import Perceptron, PerceptronLearner
from dptk.runtime.arrays import Bytes, Flags, Floats, Hashes, Ints, Longs, byte_array, offsets_of
from dptk.runtime.hash_table import look_up
from dptk.tagging import lemma_kernels as kernels
from dptk.tagging.edit_scripts import CASES, NO_SCRIPT, Edits, gold_scripts
from dptk.tagging.lemma_evidence import Entries, EvidenceCounter, evidence_of, evidence_tensors, merged_evidence
from dptk.tagging.lemma_kernels import CUTS, MAX_CANDIDATES, SLOTS, SOURCE_SLOTS, Candidates, Evidence, Scratch, Words
from dptk.tagging.spelling import ANY_BYTE, Scripts, case_room, cased_letters, script_names, script_text, with_lemmas

_BUILT_IN = [Edits("lower", old_suffix=ANY_BYTE * (k + 1)) for k in range(CUTS)] + [Edits("lower"), Edits("keep")]


class LemmatiserConfig(FeatureConfig):
    slots: ClassVar[Slots] = SLOTS

    sources: list[str] = Field(
        min_length=1, description="A word tries the scripts of training words that agree with it in one of these."
    )
    epochs: int = Field(4, ge=1, description="Training makes this many passes over the data.")
    margin: float = Field(0, ge=0, description="In training, the right lemma must lead by this much.")
    folds: int = Field(5, ge=2, description="The training data is split into this many parts, each new to the others.")

    @field_validator("sources")
    @classmethod
    def _check_sources(cls, sources: list[str]) -> list[str]:
        return [SOURCE_SLOTS.check(source) for source in sources]

    @field_validator("templates", "extra", "sources")
    @classmethod
    def _refuse_neighbours(cls, templates: list[str]) -> list[str]:
        if any("[" in template for template in templates):
            raise ValueError("the lemmatiser reads one word at a time; remove the offset in square brackets")
        return templates


def _entry_keys(corpus: Corpus) -> Hashes:
    keys = np.empty(corpus.word_count, np.uint64)
    kernels.hash_entries(corpus.text, corpus.fields, keys)
    return keys


def _numbered_scripts(gold: Corpus, numbers: dict[str, int]) -> Ints:
    """Return the number of each word's script, and add the new scripts to `numbers`."""
    names, ids = gold_scripts(gold)
    return np.array([*(numbers.setdefault(name, len(numbers)) for name in names), NO_SCRIPT], np.int32)[ids]


class _Analysis(NamedTuple):
    """An analysis holds the dictionary's script for some words, and the candidates for those that it lacks."""

    scripts: Ints
    unknown: Longs  # indices into `scripts`
    candidates: Candidates

    def choose(self, weights: Floats) -> Ints:
        scripts, chosen = self.scripts.copy(), np.empty(len(self.unknown), np.int32)
        kernels.choose_candidates(self.candidates, weights, chosen)
        scripts[self.unknown] = self.candidates.scripts[chosen]
        return scripts


class Lemmatiser:
    evidence: Evidence
    weights: Floats

    def __init__(self, config: LemmatiserConfig, shares: dict[str, float], script_text: Bytes, letters: Ints) -> None:
        """`shares` has the share of training words with a value in each column."""
        self.config, self.shares, self._letters = config, shares, letters
        self._scripts = Scripts.of(script_text, letters)
        # An empty column reads as a constant, so that no template is dropped for the lack of it.
        readable = {Column.FORM, Column.FEATS, *(self.tag_columns - {Column.FEATS} or {Column.UPOS})}
        templates, sources = (
            SLOTS.resolve(config.all_templates, readable),
            SOURCE_SLOTS.resolve(config.sources, readable),
        )
        part_of_speech = resolve_attribute("c", 0, readable)
        assert part_of_speech is not None
        self._tokens = TokenTable({*attributes_of(templates + sources), part_of_speech})
        self._tag_column = self._tokens.attributes.index(part_of_speech)
        self._program = compile_templates(templates, SLOTS, self._tokens)
        self._sources = compile_templates(sources, SOURCE_SLOTS, self._tokens)

    @property
    def tag_columns(self) -> set[Column]:
        return {column for column in (Column.UPOS, Column.XPOS, Column.FEATS) if column.name in self.shares}

    def _words(self, corpus: Corpus, words: Longs) -> Words:
        """Hash the attributes of only these words, by reading them as one sentence."""
        fields, bounds = corpus.fields[words], np.array([0, len(words)], np.int32)
        tokens = self._tokens(replace(corpus, fields=fields, heads=corpus.heads[words], bounds=bounds))
        keys = np.empty((len(words), len(self._sources.outputs)), np.uint64)
        kernels.hash_sources(self._sources, tokens, np.zeros(1, np.int32), self._sources.new_hashes(), keys)
        is_first = corpus.bounds[np.searchsorted(corpus.bounds, words)] == words
        return Words(corpus.text, fields, tokens, self._tag_column, keys, is_first)

    def _analyse(self, corpus: Corpus, words: Longs, known: Ints, evidence: Evidence) -> _Analysis:
        """Analyse the given words, for which the dictionary has the scripts `known`."""
        unknown = np.flatnonzero(known == NO_SCRIPT)
        inputs, most = self._words(corpus, words[unknown]), MAX_CANDIDATES * len(unknown)
        room = case_room(inputs.fields)
        scratch = Scratch(
            forms=np.empty((len(CASES), room), np.uint8),
            sizes=np.empty(len(CASES), np.int32),
            lemma=np.empty(room + self._scripts.growth, np.uint8),
            scripts=np.empty(MAX_CANDIDATES, np.int32),
            lemmas=np.empty(MAX_CANDIDATES, np.uint64),
            states=np.zeros((MAX_CANDIDATES, len(SLOTS)), np.int32),
            tried=np.full((len(self._scripts.cases), 2), -1, np.int32),
            lists=np.empty((len(self._sources.outputs), 2), np.int32),
            hashes=self._program.new_hashes(),
        )
        rows, bounds = np.empty((most, len(self._program.outputs)), np.uint32), np.zeros(len(unknown) + 1, np.int32)
        found = Candidates(bounds, np.empty(most, np.int32), np.empty(most, np.uint64), rows)
        kernels.list_candidates(self._scripts, evidence, self._program, len(self.weights), inputs, scratch, found)
        size = bounds[-1]
        return _Analysis(known, unknown, Candidates(bounds, found.scripts[:size], found.lemmas[:size], rows[:size]))

    def _analyse_new(self, corpus: Corpus, words: Longs) -> _Analysis:
        return self._analyse(
            corpus, words, look_up(self.evidence.dictionary, _entry_keys(corpus)[words]), self.evidence
        )

    def _lacking(self, corpus: Corpus) -> Flags:
        """Mark the words to lemmatise. If the treebank leaves some words without a lemma, the input may do so too."""
        filled = corpus.filled(Column.LEMMA)
        if self.shares[Column.LEMMA.name] == 1:
            return ~filled
        return np.repeat(~np.logical_or.reduceat(filled, corpus.bounds[:-1]), corpus.lengths)

    def complete(self, corpus: Corpus, retag: bool = False) -> Corpus:
        """Predict the lemmas that the input lacks or, with `retag`, all of them."""
        words = np.arange(corpus.word_count) if retag or not len(corpus) else np.flatnonzero(self._lacking(corpus))
        if not len(words):
            return corpus
        chosen = np.full(corpus.word_count, KEEP, np.int32)
        chosen[words] = self._analyse_new(corpus, words).choose(self.weights)
        return with_lemmas(corpus, self._scripts, chosen)

    def _counter(self, gold: Corpus, scripts: Ints) -> tuple[EvidenceCounter, Longs, Longs]:
        """Return a counter of the corpus's entries, the words that have a script, and the entry of each of those."""
        usable = np.flatnonzero(scripts != NO_SCRIPT)
        keys = _entry_keys(gold)
        lemmas = gold.hashes(Column.LEMMA)
        _, firsts, entry_ids = np.unique((keys ^ lemmas)[usable], return_index=True, return_inverse=True)
        examples = usable[firsts]
        words = self._words(gold, examples)
        tags = words.tokens[1:-1, self._tag_column]
        entries = Entries(keys[examples], scripts[examples], lemmas[examples], tags, words.keys)
        return EvidenceCounter(entries), usable, entry_ids

    def _analyse_folds(self, gold: Corpus, scripts: Ints, copies: Sequence[Corpus]) -> Iterator[list[_Analysis]]:
        """Count the evidence, and yield each fold's analysis in each copy of `gold`, made with the other folds'."""
        counter, usable, entry_ids = self._counter(gold, scripts)
        self.evidence, copy_keys = counter.count(np.bincount(entry_ids)), [_entry_keys(copy) for copy in copies]
        having = np.unique(gold.sentence_of_word[usable])  # each fold gets as many of the sentences with lemmas
        cuts = [gold.bounds[having[fold[0]]] for fold in held_out(len(having), self.config.folds)]
        for start, end in pairwise([0, *cuts[1:], gold.word_count]):
            others = counter.count(
                np.bincount(entry_ids[(usable < start) | (usable >= end)], minlength=entry_ids.max() + 1)
            )
            yield [
                self._analyse(copy, np.arange(start, end), look_up(others.dictionary, own_keys[start:end]), others)
                for copy, own_keys in zip(copies, copy_keys, strict=True)
            ]

    @staticmethod
    def train(
        config: LemmatiserConfig, gold: Corpus, tagged: Corpus | None, dev: Corpus, seed: int
    ) -> "tuple[Lemmatiser, Corpus | None]":
        """Return the lemmatiser, and `tagged` with the lemmas that it would get if it were new.

        `tagged` is `gold` with predicted tags. From it the lemmatiser learns how far to trust the tagger.
        """
        numbers = {"\t".join(edits): k for k, edits in enumerate(_BUILT_IN)}
        scripts = _numbered_scripts(gold, numbers)
        shares = {column.name: share for column, share in filled_shares(gold).items()}
        model = Lemmatiser(config, shares, script_text(list(numbers)), cased_letters())
        model.weights = np.zeros(table_size(config.bits, gold.word_count * len(config.all_templates), 0), np.float32)
        copies = list(zip(*model._analyse_folds(gold, scripts, [gold, tagged] if tagged else [gold]), strict=True))
        lemmas = np.where(scripts == NO_SCRIPT, 0, gold.hashes(Column.LEMMA))
        learner = _Learner(copies, lemmas, len(model.weights), config.margin)
        dev_analysis, is_scored = model._analyse_new(dev, np.arange(dev.word_count)), dev.filled(Column.LEMMA)

        def evaluate(weights: Sequence[Floats]) -> dict[str, float]:
            found = with_lemmas(dev, model._scripts, dev_analysis.choose(weights[0])).hashes(Column.LEMMA)
            return {"lemmas": 100 * float(np.mean((found == dev.hashes(Column.LEMMA))[is_scored]))}

        if len(learner.words):
            lengths, judge = np.ones(len(learner.words), np.int32), evaluate if is_scored.any() else None
            outcome = run_epochs(
                [learner], lengths, judge, epochs=config.epochs, seed=seed, threads=1, step="lemmatiser"
            )
            model.weights = outcome.weights[0]
        if not tagged:
            return model, None
        chosen = np.concatenate([analysis.choose(model.weights) for analysis in copies[-1]])
        return model, with_lemmas(tagged, model._scripts, chosen)

    def extended(self, gold: Corpus) -> "Lemmatiser":
        """Return a lemmatiser with the same weights, which also knows the words and scripts of further sentences."""
        numbers = {script: k for k, script in enumerate(script_names(self._scripts.text))}
        scripts = _numbered_scripts(gold, numbers)
        model = Lemmatiser(self.config, self.shares, script_text(list(numbers)), self._letters)
        counter, _, entry_ids = model._counter(gold, scripts)
        model.evidence, model.weights = (
            merged_evidence(self.evidence, counter.count(np.bincount(entry_ids))),
            self.weights,
        )
        return model

    def save(self, name: str) -> Tensors:
        own: Tensors = {
            "shares": byte_array(json.dumps(self.shares).encode()),
            "edits": self._scripts.text,
            "letters": self._letters,
        }
        evidence = with_prefix("evidence.", evidence_tensors(self.evidence))
        return {**with_prefix(f"{name}.", {**own, **evidence}), **pack(name, self.weights)}

    @staticmethod
    def load(config: LemmatiserConfig, name: str, tensors: Tensors) -> "Lemmatiser":
        own = under_prefix(f"{name}.", tensors)
        text, letters = np.array(own["edits"], np.uint8), np.array(own["letters"], np.int32)
        model = Lemmatiser(config, json.loads(own["shares"].tobytes()), text, letters)
        if script_names(text)[: len(_BUILT_IN)] != ["\t".join(edits) for edits in _BUILT_IN]:
            raise ValueError("the lemmatiser lacks its built-in scripts")
        model.evidence = evidence_of(under_prefix("evidence.", own), len(model._scripts.cases))
        model.weights = unpack(name, tensors, 0)
        return model


class _Learner(PerceptronLearner):
    """This learns from the unknown words that have their right lemma among their candidates."""

    def __init__(self, copies: Sequence[Sequence[_Analysis]], lemmas: Hashes, size: int, margin: float) -> None:
        lists, wanted = [], []
        for folds in copies:
            starts = offsets_of(np.array([len(fold.scripts) for fold in folds]))
            lists += [fold.candidates for fold in folds]
            wanted += [lemmas[start + fold.unknown] for start, fold in zip(starts, folds, strict=False)]
        bounds, *columns = zip(*lists, strict=True)
        counts = np.concatenate([np.diff(part) for part in bounds])
        self._candidates = Candidates(offsets_of(counts), *map(np.concatenate, columns))
        owners = np.repeat(np.arange(len(counts), dtype=np.int32), counts)
        right = np.flatnonzero(self._candidates.lemmas == np.concatenate(wanted)[owners])
        self.words, self._right = owners[right], np.zeros(len(counts), np.int32)
        self._right[self.words] = right
        self.perceptron, self._margin = Perceptron.zeros(size), float(margin)

    def learn(self, sentences: Ints) -> int:
        return kernels.learn_choices(
            self._candidates, self._right, self._margin, self.words[sentences], self.perceptron
        )
