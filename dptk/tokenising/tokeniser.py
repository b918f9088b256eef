"""This module holds what a trained tokeniser knows: its inventory and its classifiers."""

import json
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from dptk.corpus.addresses import find_addresses, find_domains
from dptk.corpus.alphabet import Alphabet
from dptk.features.weights import Packed, Tensors, pack
from dptk.formats.prose.tokens import NO_PLACES, Passages
from dptk.runtime.arrays import Bytes, Flags, Floats, Hashes, Ints, byte_array, require_within
from dptk.runtime.hash_table import look_up, new_table
from dptk.tokenising.boundaries import describe_gaps
from dptk.tokenising.config import TokeniserConfig
from dptk.tokenising.graphemes import Graphemes, hash_strings
from dptk.tokenising.lexicon import ENTRY_WIDTH, START_FOLDS, WORD_FOLDS, Lexicon
from dptk.tokenising.multiword import RuleIndex
from dptk.tokenising.multiword_rules import Rule, apply_rule
from dptk.tokenising.pieces import JOINED, grapheme_spans, make_whole, settle_gaps
from dptk.tokenising.sentences import GAP_KINDS
from dptk.tokenising.spans import Spans, describe_spans
from dptk.tokenising.templates import ROW_WIDTH, Classifier
from dptk.tokenising.view import View, Viewer

_REMEMBERED_TOKENS = 1 << 15


class Inventory(NamedTuple):
    """An inventory is what the tokeniser counts in the treebank, before its classifiers are trained."""

    doubts: Hashes
    keys: Hashes  # of the lexicon
    entries: Ints
    rules: Sequence[Rule]
    parts: Hashes  # the words that spell multiword tokens
    alphabet: Alphabet | None


class TrainedTokeniser:
    """Its tables are built when they are first needed, which for input that is already split is never."""

    def __init__(self, config: TokeniserConfig, inventory: Inventory, packed: Sequence[Packed] = ()) -> None:
        self.config, self.inventory, self._packed = config, inventory, packed
        self.threshold = config.sentences.threshold
        self.barren_gaps = np.full(GAP_KINDS, False)
        self._viewer = inventory.alphabet and Viewer(inventory.alphabet)
        self.words = lru_cache(_REMEMBERED_TOKENS)(self._apply_rule)
        self._is_word = lru_cache(_REMEMBERED_TOKENS)(self._is_known)

    def _apply_rule(self, rule: int, token: str) -> tuple[str, ...]:
        return apply_rule(self.inventory.rules[rule - 1], token, self.inventory.alphabet)

    def _is_known(self, word: str) -> bool:
        entry = look_up((self.lexicon.slots, self.lexicon.numbers), hash_strings([word]))[0]
        return bool(self.lexicon.entries[entry, WORD_FOLDS])

    @cached_property
    def lexicon(self) -> Lexicon:
        return Lexicon.of(self.inventory.keys, self.inventory.entries)

    @cached_property
    def rules(self) -> RuleIndex:
        return RuleIndex.of(self.inventory.rules)

    @cached_property
    def _doubts(self) -> Hashes:
        doubts = self.inventory.doubts  # the table is kept sparse, because nearly every search in it fails
        return new_table(np.tile(doubts, 8), np.zeros(8 * len(doubts), np.int32))[0]

    @cached_property
    def parts(self) -> Hashes:
        return new_table(np.tile(self.inventory.parts, 4), np.zeros(4 * len(self.inventory.parts), np.int32))[0]

    @cached_property
    def spelling_rules(self) -> Flags:
        """Mark the rules, NO_RULE among them, whose words spell their token."""
        return np.array([True, *(rule.spells_token for rule in self.inventory.rules)])

    @cached_property
    def classifiers(self) -> dict[str, Classifier]:
        return self._classifiers_with([table.unpack() for table in self._packed])

    def _classifiers_with(self, weights: Sequence[Floats]) -> dict[str, Classifier]:
        parts = zip(self.config.parts.items(), weights, strict=True)
        return {name: part.classifier(table) for (name, part), table in parts}

    @property
    def weights(self) -> Sequence[Floats]:
        return [classifier.weights for classifier in self.classifiers.values()]

    def use_weights(self, weights: Sequence[Floats]) -> None:
        self.classifiers = self._classifiers_with(weights)

    def view(self, passages: Passages, joins_lines: bool = True) -> View:
        is_word = self._is_word if joins_lines and not passages.are_sentences else None
        return self._viewer.view(passages, is_word) if self._viewer else View(passages, None, NO_PLACES)

    def gaps(self, view: View, graphemes: Graphemes) -> Bytes:
        """Return the state of the gap before each grapheme and after the last, with each address as one token."""
        text, states = view.passages.text, settle_gaps(graphemes, self._doubts)
        if view.origins is not None:
            states[:-1][view.inner[graphemes.starts]] = JOINED
        if self.config.layout:
            make_whole(states, grapheme_spans(graphemes, find_domains(text, self._is_word)))
        make_whole(states, grapheme_spans(graphemes, find_addresses(text)))
        return states

    def pieces(self, graphemes: Graphemes, states: Bytes, visible: Ints) -> tuple[Spans, Bytes]:
        """Return the pieces of the text, and the state of the gap before each."""
        starts = np.flatnonzero(states[:-1] != JOINED).astype(np.int32)
        pieces, states = describe_spans(graphemes, starts, self.lexicon, visible), states[starts]
        describe_gaps(graphemes, self.lexicon, pieces, states)
        return pieces, states

    def save(self, name: str) -> Tensors:
        doubts, keys, entries, rules, parts, alphabet = self.inventory
        tensors: dict[str, Any] = {
            f"{name}.doubts": doubts,
            f"{name}.keys": keys,
            f"{name}.entries": entries,
            f"{name}.rules": byte_array(json.dumps(rules, ensure_ascii=False).encode()),
        }
        if self.config.sentences.learning_rate:
            tensors |= {
                f"{name}.threshold": np.array([self.threshold]),
                f"{name}.barren": self.barren_gaps.view(np.uint8),
            }
        tensors |= {f"{name}.parts": parts} if len(parts) else {}
        tensors |= {f"{name}.alphabet": byte_array(alphabet.model_dump_json().encode())} if alphabet else {}
        for part, classifier in self.classifiers.items():
            tensors |= pack(f"{name}.{part}", classifier.weights)
        return tensors

    @staticmethod
    def load(config: TokeniserConfig, name: str, tensors: Tensors) -> "TrainedTokeniser":
        rules = json.loads(tensors[f"{name}.rules"].tobytes())
        entries = np.array(tensors[f"{name}.entries"], np.int32)
        if entries.shape[1] == START_FOLDS:  # dptk 0.1 did not keep this column
            entries = np.pad(entries, ((0, 0), (0, 1)))
        inventory = Inventory(
            doubts=np.array(tensors[f"{name}.doubts"], np.uint64),
            keys=np.array(tensors[f"{name}.keys"], np.uint64),
            entries=entries,
            rules=[Rule(prefix, suffix, tuple(words)) for prefix, suffix, words in rules],
            parts=np.array(tensors.get(f"{name}.parts", ()), np.uint64).ravel(),
            alphabet=Alphabet.model_validate_json(tensors[f"{name}.alphabet"].tobytes()) if config.layout else None,
        )
        require_within(inventory.entries, 0, 2**24, "tokeniser's entries")
        if inventory.entries.shape != (len(inventory.keys), ENTRY_WIDTH) or {
            inventory.keys.ndim,
            inventory.doubts.ndim,
        } != {1}:
            raise ValueError("the tokeniser's lexicon has the wrong size")
        if not all(isinstance(text, str) for rule in inventory.rules for text in (*rule[:2], *rule.words)):
            raise ValueError("the tokeniser's rules are not text")
        packed = [Packed(f"{name}.{part}", tensors, ROW_WIDTH) for part in config.parts]
        tokeniser = TrainedTokeniser(config, inventory, packed)
        if config.sentences.learning_rate:
            tokeniser.threshold = float(tensors[f"{name}.threshold"][0])
            tokeniser.barren_gaps[:] = tensors[f"{name}.barren"]
        if not 0 < tokeniser.threshold < 1:
            raise ValueError("the tokeniser's threshold is out of range")
        return tokeniser
