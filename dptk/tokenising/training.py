"""This module trains a tokeniser on a treebank."""

from collections.abc import Callable, Sequence
from random import Random
from typing import Any, NamedTuple

import numpy as np

from dptk.corpus.corpus import Corpus
from dptk.features.weights import table_size
from dptk.formats.prose.tokens import ONE_WORD
from dptk.learning.loop import Evaluation, run_epochs
from dptk.learning.perceptron import PerceptronLearner
from dptk.learning.warm_start import new_perceptron
from dptk.runtime.arrays import Flags, Floats, Hashes, Ints
from dptk.tokenising import lexicon
from dptk.tokenising.boundaries import learn_boundaries
from dptk.tokenising.config import ClassifierConfig, TokeniserConfig
from dptk.tokenising.examples import Example, Paragraph, paragraphs_of, running_text, varied
from dptk.tokenising.graphemes import Graphemes, hash_prefixes, hash_spans, hash_strings, read_graphemes
from dptk.tokenising.multiword import NO_RULE, Evidence, learn_rule_choice
from dptk.tokenising.multiword_rules import Rule, learn_rules
from dptk.tokenising.pieces import SPLIT, UNDECIDED, find_doubts
from dptk.tokenising.sentences import learn_sentence_ends
from dptk.tokenising.spans import describe_spans
from dptk.tokenising.templates import ROW_WIDTH, Noise
from dptk.tokenising.tokeniser import Inventory, TrainedTokeniser


class _Gold(NamedTuple):
    """This is the training text. A token that has no grapheme of its own is left out of `tokens`."""

    text: str
    graphemes: Graphemes
    tokens: Sequence[Example]
    firsts: Ints  # [token]: its first grapheme
    starts_token: Flags  # [grapheme]

    @staticmethod
    def of(paragraphs: Sequence[Paragraph]) -> "_Gold":
        passages, starts = running_text(paragraphs)
        graphemes = read_graphemes(passages.points, passages.bounds)
        firsts = graphemes.starts.searchsorted(starts).astype(np.int32)
        is_kept = np.diff(firsts, append=len(graphemes.ids)) > 0
        tokens = [token for paragraph in paragraphs for token in paragraph]
        starts_token = np.zeros(len(graphemes.ids), np.bool_)
        starts_token[firsts[is_kept]] = True
        kept = [tokens[k] for k in np.flatnonzero(is_kept).tolist()]
        return _Gold(passages.text, graphemes, kept, firsts[is_kept], starts_token)


class _Learner(PerceptronLearner):
    def __init__(
        self,
        config: ClassifierConfig,
        seed: int,
        start: Floats | None,
        learn: Callable[..., int],
        size: int,
        *data: Any,
    ) -> None:
        self.perceptron = new_perceptron(table_size(config.bits, 4 * size * len(config.templates), ROW_WIDTH), start)
        self._noise = Noise(float(config.margin), float(config.dropout), seed)
        self._learn, self._arguments = learn, (config.classifier(self.perceptron.weights), *data)

    def learn(self, sentences: Ints) -> int:
        return self._learn(*self._arguments, sentences, self._noise, self.perceptron)


def _number_rules(tokens: Sequence[Example], old: Sequence[Rule]) -> tuple[list[Rule], Ints]:
    """Return the multiword rules, of which the old ones come first, and the number of each token's rule."""
    rule_of = learn_rules({(token.form, token.words) for token in tokens if len(token.words) > 1})
    numbers = {rule: number for number, rule in enumerate([*old, *sorted({*rule_of.values()} - {*old})], 1)}
    found = [numbers[rule_of[token.form, token.words]] if len(token.words) > 1 else NO_RULE for token in tokens]
    return list(numbers), np.array(found, np.int32)


def _set_commonest(column: Ints, entries: Ints, values: Ints) -> None:
    pairs, counts = np.unique(entries.astype(np.int64) << 32 | values, return_counts=True)
    pairs = pairs[np.lexsort((-counts, pairs >> 32))]
    owners, best = np.unique(pairs >> 32, return_index=True)
    column[owners] = pairs[best] & 0xFFFFFFFF


def _lexicon(gold: _Gold, rules: Ints, folds: Ints) -> tuple[Hashes, Ints]:
    """Return the keys and entries of the lexicon. `folds` has a bit for the fold of each passage."""
    bounds = np.append(gold.firsts, len(gold.starts_token)).astype(np.int32)
    token_folds = folds[gold.graphemes.bounds.searchsorted(gold.firsts, "right") - 1]
    word_keys = hash_strings([word for token in gold.tokens for word in token.words])
    keys = np.union1d(hash_prefixes(gold.graphemes, bounds), word_keys)
    tokens, words = (keys.searchsorted(own).astype(np.int32) for own in (hash_spans(gold.graphemes, bounds), word_keys))
    sizes = np.array([len(token.words) for token in gold.tokens], np.int32)
    numbers: dict[str, int] = {}
    tags = np.array([numbers.setdefault(tag, len(numbers) + 1) for one in gold.tokens for tag in one.tags], np.int32)

    entries = np.zeros((len(keys), lexicon.ENTRY_WIDTH), np.int32)
    np.bitwise_or.at(entries[:, lexicon.TOKEN_FOLDS], tokens, token_folds)
    np.bitwise_or.at(entries[:, lexicon.WORD_FOLDS], words, np.repeat(token_folds, sizes))
    np.bitwise_or.at(entries[:, lexicon.MULTIWORD_FOLDS], tokens[sizes > 1], token_folds[sizes > 1])
    _set_commonest(entries[:, lexicon.TAG], tokens, tags[np.cumsum(sizes) - 1])
    _set_commonest(entries[:, lexicon.TAG], words, tags)
    _set_commonest(entries[:, lexicon.RULE], tokens, rules)
    return keys, entries


def _extended(old: Inventory, new: Inventory) -> Inventory:
    """Add a further treebank's inventory to a model's."""
    keys = np.union1d(old.keys, new.keys)
    ours, theirs = np.zeros((2, len(keys), lexicon.ENTRY_WIDTH), np.int32)
    ours[keys.searchsorted(old.keys)], theirs[keys.searchsorted(new.keys)] = old.entries, new.entries
    # Tags are numbered by their first use, so a new number stands for the old one that most shared entries have.
    shared, tags = (ours[:, lexicon.TAG] > 0) & (theirs[:, lexicon.TAG] > 0), theirs[:, lexicon.TAG]
    old_numbers = np.zeros(tags.max() + 1, np.int32)
    _set_commonest(old_numbers, tags[shared], ours[shared, lexicon.TAG])
    tags[:] = old_numbers[tags]
    entries = np.where(ours > 0, ours, theirs)
    entries[:, : lexicon.TAG] = (ours | theirs)[:, : lexicon.TAG]
    return Inventory(np.union1d(old.doubts, new.doubts), keys, entries, new.rules)


def _f1(gold: set[Any], found: set[Any]) -> float:
    return 200 * len(gold & found) / max(len(gold) + len(found), 1)


def _evaluation(tokeniser: TrainedTokeniser, paragraphs: Sequence[Paragraph]) -> Evaluation:
    passages, gold_starts = running_text(paragraphs)
    tokens = [token for paragraph in paragraphs for token in paragraph]

    def spans(starts: Ints, ends: Ints, closes: Flags, words: Sequence[Sequence[str]]) -> tuple[set[Any], set[Any]]:
        own = zip(starts.tolist(), ends.tolist(), words, strict=True)
        sentences = zip(starts[np.roll(closes, 1)].tolist(), ends[closes].tolist(), strict=True)
        return {(start, end, word.lower()) for start, end, some in own for word in some or [""]}, set(sentences)

    gold_words, gold_sentences = spans(
        gold_starts,
        gold_starts + np.array([len(token.form) for token in tokens], np.int32),
        np.array([token.closes for token in tokens]),
        [token.words if len(token.words) > 1 else () for token in tokens],
    )

    def evaluate(weights: Sequence[Floats]) -> dict[str, float]:
        tokeniser.use_weights(weights)
        starts, ends, closes, ids, expansions = tokeniser.split(passages)
        words, sentences = spans(starts, ends, closes, [() if k == ONE_WORD else expansions[k] for k in ids.tolist()])
        return {"words": _f1(gold_words, words), "sentences": _f1(gold_sentences, sentences)}

    return evaluate


def train_tokeniser(
    config: TokeniserConfig, train: Corpus, dev: Corpus, seed: int, threads: int, start: TrainedTokeniser | None = None
) -> TrainedTokeniser:
    """Return a new tokeniser, which goes on from the inventory and weights of `start` if that is given."""
    random = Random(seed)
    paragraphs = paragraphs_of(train, random)
    repeated = [k for k in range(len(paragraphs)) if random.random() < config.variation]
    folds = (1 << np.array([*range(len(paragraphs)), *repeated]) * lexicon.FOLDS // len(paragraphs)).astype(np.int32)
    gold = _Gold.of([*paragraphs, *(varied(paragraphs[k], random) for k in repeated)])
    rules, gold_rules = _number_rules(gold.tokens, start.inventory.rules if start else ())
    inventory = Inventory(find_doubts(gold.graphemes, gold.starts_token), *_lexicon(gold, gold_rules, folds), rules)
    tokeniser = TrainedTokeniser(config, _extended(start.inventory, inventory) if start else inventory)
    visible, old = lexicon.ALL_FOLDS ^ folds, start.weights if start else [None] * len(config.parts)

    pieces, states = tokeniser.pieces(gold.text, gold.graphemes, visible)
    splits = gold.starts_token[pieces.starts[:-1]] | (states == SPLIT)
    closes = np.array([token.closes for token in gold.tokens], np.bool_)
    # The learners run side by side, and each writes attributes of its own.
    tokens = describe_spans(gold.graphemes, gold.firsts, tokeniser.lexicon, visible)
    evidence = Evidence(gold.graphemes, tokens._replace(table=tokens.table.copy()), tokeniser.lexicon, tokeniser.rules)
    learners = [
        _Learner(
            config.tokens, seed, old[0], learn_boundaries, int(np.sum(states == UNDECIDED)), pieces, states, splits
        ),
        _Learner(config.sentences, seed, old[1], learn_sentence_ends, len(closes), tokens, closes),
        _Learner(
            config.words, seed, old[2], learn_rule_choice, int(np.count_nonzero(gold_rules)), evidence, gold_rules
        ),
    ]
    evaluate = _evaluation(tokeniser, paragraphs_of(dev, random)) if len(dev) else None
    lengths = np.diff(tokens.bounds)
    outcome = run_epochs(
        learners, lengths, evaluate, epochs=config.epochs, seed=seed, threads=threads, step="tokeniser"
    )
    tokeniser.use_weights(outcome.weights)
    return tokeniser
