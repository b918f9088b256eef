"""This module trains and runs the tagger that any parser can carry."""

import json
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from pydantic import Field

from dptk.corpus.corpus import KEEP, Categories, Column, Corpus
from dptk.corpus.lacking import lacking_words, unknown_words
from dptk.corpus.trees import NONE
from dptk.features.attributes import Attribute, Reading, TokenTable
from dptk.features.config import FeatureConfig
from dptk.features.hashing import compile_templates, unrolled
from dptk.features.language import Slots, attributes_of
from dptk.features.weights import Packed, Tensors, pack, table_size
from dptk.learning.checkpoint import State
from dptk.learning.jackknife import held_out, jackknife
from dptk.learning.loop import run_epochs
from dptk.learning.perceptron import PerceptronLearner
from dptk.learning.warm_start import new_perceptron
from dptk.runtime.arrays import Flags, Floats, Hashes, Ints, Longs, byte_array, require_within
from dptk.runtime.hash_table import look_up, new_table
from dptk.tagging.kernels import LANES, LEVELS, SLOTS, Classifier, Lesson, Words, learn_tags, new_scratch, tag_sentences
from dptk.tagging.lemmas import learn_lemmas, look_up_lemmas
from dptk.tagging.tag_tree import COLUMNS, TagInventory
from dptk.tagging.user_lexicon import UserLexicon
from dptk.tagging.variation import with_variants

_FURTHER_SCALE = np.float32(4)  # further training scales the weights up by this, so that its steps are smaller
_FOLDED_FORM = Attribute(Column.FORM, Reading.FOLDED)


class TaggerConfig(FeatureConfig):
    slots: ClassVar[Slots] = SLOTS

    epochs: int = Field(8, ge=1, description="Training makes this many passes over the data.")
    margin: float = Field(0, ge=0, description="In training, the right tag must lead by this much.")
    dropout: float = Field(0, ge=0, lt=1, description="This share of the features is hidden from each training word.")
    lexicon_count: int = Field(3, ge=1, description="A word seen this often has its set of tags as a feature.")
    folds: int = Field(4, ge=0, description="A parser also learns from tags jackknifed in these folds, if 2 or more.")
    lower_case: float = Field(0, ge=0, le=1, description="This share of the sentences is also learnt in lower case.")
    no_final_stop: float = Field(
        0, ge=0, le=1, description="This share of the sentences is also learnt without its final punctuation."
    )
    lemmas: bool = Field(True, description="If true, the tagger also fills in missing lemmas, from a dictionary.")


class Tagger:
    user_lexicon: UserLexicon | None = None

    def __init__(self, config: TaggerConfig, inventory: TagInventory, lexicon: tuple[Hashes, Ints]) -> None:
        self.config, self.inventory, self._lexicon = config, inventory, lexicon
        templates = SLOTS.resolve(config.all_templates, [Column.FORM])
        self._tokens, self._class_table = TokenTable({*attributes_of(templates), _FOLDED_FORM}), new_table(*lexicon)
        self._program, self._tree = compile_templates(templates, SLOTS, self._tokens), inventory.tree()
        self._width = len(self._tree.values) + LANES
        self._packed: Packed | None = None
        self.lemmas: dict[str, str] = {}

    @cached_property
    def weights(self) -> Floats:
        """Unpack a loaded tagger's weights when they are first needed, which for tagged input is never."""
        return self._packed.unpack() if self._packed else np.zeros(0, np.float32)

    @cached_property
    def columns(self) -> set[Column]:
        """Return the columns that the tagger predicts."""
        return {Column[name] for name in self.inventory.columns} - (
            {Column.FORM} if self.config.lemmas else {Column.FORM, Column.LEMMA}
        )

    def _classifier(self, weights: Floats, corpus: Corpus) -> Classifier:
        program = unrolled(self._program, corpus.word_count, weights[: len(weights) - self._width], LANES)
        return Classifier(program, weights, *self._tree, self._width)

    def _words(self, corpus: Corpus, tags: Ints) -> Words:
        tokens = self._tokens(corpus)
        forms = tokens[
            corpus.sentence_of_word * 2 + 1 + np.arange(corpus.word_count), self._tokens.attributes.index(_FOLDED_FORM)
        ]
        listed = analyses = np.zeros((0, LEVELS), np.int32)
        if self.user_lexicon:
            listed, analyses = self.user_lexicon.tag_ids(corpus, self.inventory.names)
        return Words(tokens, corpus.bounds, look_up(self._class_table, forms), tags, listed, analyses)

    def _tag_ids(self, corpus: Corpus, level: int) -> Ints:
        return corpus.categories(COLUMNS[level]).ids_in(self.inventory.names[level])

    @staticmethod
    def train(
        config: TaggerConfig,
        corpus: Corpus,
        dev: Corpus | None,
        seed: int,
        step: str | None = "tagger",
        start: "Tagger | None" = None,
    ) -> "Tagger":
        """Return a new tagger, which goes on from the weights of `start` if that is given."""
        if start:
            tagger = Tagger(config, start.inventory.extended(corpus), start._lexicon)
            tagger.weights = _FURTHER_SCALE * np.pad(start.weights, (0, tagger._width - start._width))
            tagger.lemmas = start.lemmas
        else:
            inventory = TagInventory.learn(corpus)
            tagger = Tagger(config, inventory, _ambiguity_classes(corpus, inventory.ids(corpus), config.lexicon_count))
        if Column.LEMMA in tagger.columns:
            tagger.lemmas = tagger.lemmas | learn_lemmas(corpus)
        scored = {k: ~unknown_words(dev, c) for k, c in enumerate(COLUMNS) if dev and c in tagger.columns}

        def evaluate(weights: Sequence[Floats]) -> dict[str, float]:
            assert dev is not None
            tagger.weights = weights[0]
            found = tagger.choose(dev, np.full((dev.word_count, LEVELS), NONE, np.int32))
            is_right = found == tagger.inventory.ids(dev)
            return {COLUMNS[k].name.lower(): 100 * float(is_right[words, k].mean()) for k, words in scored.items()}

        varied = with_variants(corpus, config.lower_case, config.no_final_stop, seed)
        outcome = run_epochs(
            [_Learner(tagger, varied, tagger.inventory.ids(varied), seed)],
            varied.lengths,
            evaluate if dev else None,
            epochs=config.epochs,
            seed=seed,
            threads=1,
            step=step,
        )
        tagger.weights = outcome.weights[0] / _FURTHER_SCALE if start else outcome.weights[0]
        return tagger

    def choose(self, corpus: Corpus, given: Ints) -> Ints:
        """Return each word's row of tags, which keeps those of its given tags that are not NONE."""
        classifier, words = self._classifier(self.weights, corpus), self._words(corpus, given.copy())
        tag_sentences(classifier, words, new_scratch(classifier))
        return words.tags

    def _lacking(self, corpus: Corpus, retag: bool) -> dict[Column, Flags]:
        """Return, for each column, the words to predict it for."""
        shares = {c: self.inventory.columns[c.name] for c in (*COLUMNS, Column.LEMMA) if c in self.columns}
        return (
            {column: np.full(corpus.word_count, True) for column in shares} if retag else lacking_words(corpus, shares)
        )

    def complete(self, corpus: Corpus, retag: bool = False) -> Corpus:
        """Predict what the input lacks, in agreement with what it has; with `retag`, everything."""
        lacking = self._lacking(corpus, retag) if len(corpus) else {}
        if lacking.keys() - {Column.LEMMA}:
            given = np.full((corpus.word_count, LEVELS), NONE, np.int32)
            for level, column in enumerate(COLUMNS):
                if column in self.columns and not (column in lacking and lacking[column].all()):
                    given[:, level] = np.where(lacking.get(column, False), NONE, self._tag_ids(corpus, level))
            found, names = self.choose(corpus, given), self.inventory.names
            corpus = corpus.with_columns(
                {
                    c: Categories(names[k], np.where(lacking[c], found[:, k], KEEP))
                    for k, c in enumerate(COLUMNS)
                    if c in lacking
                }
            )
        if Column.LEMMA in lacking:
            lemmas, ids = look_up_lemmas(self.lemmas, corpus)
            corpus = corpus.with_columns({Column.LEMMA: Categories(lemmas, np.where(lacking[Column.LEMMA], ids, KEEP))})
        return corpus

    def save(self, name: str) -> Tensors:
        facts = json.dumps({"inventory": self.inventory.model_dump(), "lemmas": self.lemmas}, ensure_ascii=False)
        arrays: Tensors = {
            f"{name}.facts": byte_array(facts.encode()),
            f"{name}.words": self._lexicon[0],
            f"{name}.classes": self._lexicon[1],
        }
        return {**arrays, **pack(name, self.weights)}

    @staticmethod
    def load(config: TaggerConfig, name: str, tensors: Tensors) -> "Tagger":
        facts: Mapping[str, Any] = json.loads(tensors[f"{name}.facts"].tobytes())
        lexicon = np.array(tensors[f"{name}.words"], np.uint64), np.array(tensors[f"{name}.classes"], np.int32)
        require_within(lexicon[1], 0, lexicon[1].size, "tagger's classes")
        tagger = Tagger(config, TagInventory.model_validate(facts["inventory"]), lexicon)
        tagger._packed, tagger.lemmas = Packed(name, tensors, tagger._width + LANES), facts["lemmas"]
        return tagger


def _ambiguity_classes(corpus: Corpus, tags: Ints, min_count: int) -> tuple[Hashes, Ints]:
    """Number the sets of tags that frequent words have. A tag under a twentieth of a word's uses is left out."""
    rows = corpus.sentence_of_word * 2 + 1 + np.arange(corpus.word_count)
    words, ids, counts = np.unique(TokenTable([_FOLDED_FORM])(corpus)[rows, 0], return_inverse=True, return_counts=True)
    coarse = np.maximum(tags[:, 0] if tags[:, 0].any() else tags[:, 1], 0)
    pairs, uses = np.unique(ids << 32 | coarse, return_counts=True)
    pairs, signatures = pairs[20 * uses >= counts[pairs >> 32]], np.zeros(len(words), np.int64)
    np.bitwise_xor.at(
        signatures,
        pairs >> 32,
        np.random.RandomState(0).randint(2**62, size=coarse.max() + 1, dtype=np.int64)[pairs & 0xFFFFFFFF],
    )
    frequent = counts >= min_count
    return words[frequent], np.unique(signatures[frequent], return_inverse=True)[1].astype(np.int32)


class _Learner(PerceptronLearner):
    def __init__(self, tagger: Tagger, corpus: Corpus, gold: Ints, seed: int) -> None:
        config = tagger.config
        size = table_size(config.bits, 2 * corpus.word_count * len(config.all_templates), tagger._width + LANES)
        self.perceptron, self._lesson = (
            new_perceptron(size, tagger.weights if len(tagger.weights) else None),
            Lesson(float(config.margin * (_FURTHER_SCALE if len(tagger.weights) else 1)), float(config.dropout), seed),
        )
        self._classifier, self._words = tagger._classifier(self.perceptron.weights, corpus), tagger._words(corpus, gold)

    def learn(self, sentences: Ints) -> int:
        return learn_tags(
            self._classifier, self._words, self._lesson, sentences, new_scratch(self._classifier), self.perceptron
        )


def has_tags(corpus: Corpus) -> bool:
    return any(corpus.filled(column).any() for column in COLUMNS)


def jackknifed_tags(
    config: TaggerConfig, corpus: Corpus, seed: int, threads: int, start: Tagger | None = None
) -> Corpus:
    """Return the corpus as it would be tagged if it were new: each fold by a tagger trained on the others."""
    columns = *COLUMNS, Column.LEMMA

    def tag_fold(others: Longs, fold: Longs) -> State:
        tagger = Tagger.train(config, corpus.select(others), None, seed, None, start)
        tagged, state = tagger.complete(corpus.select(fold), retag=True), dict[str, Any]()
        for column in columns:
            state[f"{column.name}-names"], state[column.name] = tagged.categories(column)
        return state

    folds, outputs = (
        held_out(len(corpus), config.folds),
        jackknife("tags", len(corpus), config.folds, tag_fold, threads),
    )
    return Corpus.join(
        [
            corpus.select(fold).with_columns({c: Categories(tags[f"{c.name}-names"], tags[c.name]) for c in columns})
            for fold, tags in zip(folds, outputs, strict=True)
        ]
    )
