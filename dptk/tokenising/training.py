"""This module trains a tokeniser on a treebank."""

import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
from random import Random
from typing import Any, NamedTuple

import numpy as np

from dptk.corpus.alphabet import Alphabet
from dptk.corpus.corpus import Corpus
from dptk.features.weights import quantise, table_size
from dptk.formats.prose.tokens import NO_PLACES, ONE_WORD, Passages
from dptk.learning.loop import Evaluation, run_epochs
from dptk.learning.perceptron import PerceptronLearner
from dptk.learning.warm_start import new_perceptron
from dptk.runtime.arrays import Flags, Floats, Hashes, Ints, offsets_of
from dptk.runtime.hash_table import EMPTY
from dptk.tokenising import lexicon
from dptk.tokenising.boundaries import learn_boundaries
from dptk.tokenising.config import ClassifierConfig, TokeniserConfig
from dptk.tokenising.examples import (
    Example,
    Paragraph,
    made_up_abbreviations,
    made_up_chains,
    paragraphs_of,
    running_text,
    varied,
)
from dptk.tokenising.graphemes import Graphemes, graphemes_of, hash_prefixes, hash_spans, hash_strings, read_graphemes
from dptk.tokenising.multiword import NO_RULE, Evidence, learn_rule_choice
from dptk.tokenising.multiword_rules import Rule, learn_rules
from dptk.tokenising.pieces import SPLIT, UNDECIDED, find_doubts
from dptk.tokenising.segments import ENCLITIC, Unsplit, learn_cuts
from dptk.tokenising.sentences import barren_gaps, learn_sentence_ends
from dptk.tokenising.spans import describe_spans
from dptk.tokenising.splitting import Splitter
from dptk.tokenising.templates import ROW_WIDTH, Noise
from dptk.tokenising.tokeniser import Inventory, TrainedTokeniser
from dptk.tokenising.view import View

_THRESHOLDS, _CLEAR_GAIN = (0.1, 0.15, 0.25, 0.5, 0.65), 0.2


class _Gold(NamedTuple):
    """This is the training text. A token that has no grapheme of its own is left out of `tokens`."""

    passages: Passages
    graphemes: Graphemes
    tokens: Sequence[Example]
    firsts: Ints  # [token]: its first grapheme
    starts_token: Flags  # [grapheme]

    @staticmethod
    def of(paragraphs: Sequence[Paragraph], alphabet: Alphabet | None) -> "_Gold":
        paragraphs = [_respelt(own, alphabet) for own in paragraphs] if alphabet else paragraphs
        passages, starts = running_text(paragraphs)
        graphemes = read_graphemes(passages.points, passages.bounds)
        firsts = graphemes.starts.searchsorted(starts).astype(np.int32)
        is_kept = np.diff(firsts, append=len(graphemes.ids)) > 0
        tokens = [token for paragraph in paragraphs for token in paragraph]
        starts_token = np.zeros(len(graphemes.ids), np.bool_)
        starts_token[firsts[is_kept]] = True
        kept = [tokens[k] for k in np.flatnonzero(is_kept).tolist()]
        return _Gold(passages, graphemes, kept, firsts[is_kept], starts_token)

    def spelt_words(self) -> tuple[Flags, Flags, Hashes]:
        """Return which tokens are spelt by their words, which graphemes start a later word of one, and those words."""
        is_spelt, cuts = np.full(len(self.tokens), True), np.zeros_like(self.starts_token)
        multiword = [k for k, token in enumerate(self.tokens) if len(token.words) > 1]
        words = graphemes_of([word for k in multiword for word in self.tokens[k].words])
        bounds = offsets_of(np.array([len(self.tokens[k].words) for k in multiword], np.int32))
        ends, keys = np.append(self.firsts[1:], len(cuts)), hash_spans(words, words.bounds)
        for k, first, last in zip(multiword, bounds.tolist(), bounds[1:].tolist(), strict=False):
            places, own = words.bounds[first : last + 1], self.graphemes.ids[self.firsts[k] : ends[k]]
            is_spelt[k] = np.array_equal(words.ids[places[0] : places[-1]], own) and np.diff(places).all()
            if is_spelt[k]:
                cuts[self.firsts[k] + places[1:-1] - places[0]] = True
            else:
                keys[first:last] = EMPTY
        is_last = np.isin(np.arange(1, len(keys) + 1), bounds)
        return (
            is_spelt,
            cuts,
            np.union1d(keys[~is_last & (keys != EMPTY)], keys[np.roll(~is_last, 1) & (keys != EMPTY)] ^ ENCLITIC),
        )


class _Learner(PerceptronLearner):
    def __init__(self, config: ClassifierConfig, seed: int, start: Floats | None, lesson: "_Lesson") -> None:
        size = table_size(config.bits, 4 * lesson.size * len(config.templates), ROW_WIDTH)
        self.perceptron = new_perceptron(size, start)
        self._noise = Noise(float(config.margin), float(config.dropout), seed)
        self._lesson, self._classifier = lesson, config.classifier(self.perceptron.weights)
        self._is_averaged = not getattr(config, "learning_rate", None)

    def learn(self, sentences: Ints) -> int:
        learn, _, data, is_trusted = self._lesson
        return learn(self._classifier, *data, sentences[is_trusted[sentences]], self._noise, self.perceptron) or 0

    def snapshot(self) -> Floats:
        return super().snapshot() if self._is_averaged else quantise(self.perceptron.weights.copy())


class _Lesson(NamedTuple):
    learn: Callable[..., int | None]  # a kernel
    size: int  # about how many decisions it makes
    data: tuple[Any, ...]
    is_trusted: Flags  # [passage]


def _respelt(paragraph: Paragraph, alphabet: Alphabet) -> Paragraph:
    def respelt(text: str) -> str:
        return text if text.isascii() else alphabet.respelt(unicodedata.normalize("NFC", text)) or text

    return [
        token
        if token.form.isascii()
        else token._replace(form=respelt(token.form), words=tuple(map(respelt, token.words)))
        for token in paragraph
    ]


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
    prefixes = hash_prefixes(gold.graphemes, bounds)
    keys = np.union1d(prefixes, word_keys)
    tokens, words = (keys.searchsorted(own).astype(np.int32) for own in (hash_spans(gold.graphemes, bounds), word_keys))
    sizes = np.array([len(token.words) for token in gold.tokens], np.int32)
    numbers: dict[str, int] = {}
    tags = np.array([numbers.setdefault(tag, len(numbers) + 1) for one in gold.tokens for tag in one.tags], np.int32)

    entries = np.zeros((len(keys), lexicon.ENTRY_WIDTH), np.int32)
    np.bitwise_or.at(entries[:, lexicon.TOKEN_FOLDS], tokens, token_folds)
    np.bitwise_or.at(entries[:, lexicon.WORD_FOLDS], words, np.repeat(token_folds, sizes))
    np.bitwise_or.at(entries[:, lexicon.MULTIWORD_FOLDS], tokens[sizes > 1], token_folds[sizes > 1])
    owners = np.cumsum(gold.starts_token) - 1
    is_start = np.arange(len(owners)) + 2 < bounds[owners + 1]  # at least two more graphemes follow
    np.bitwise_or.at(
        entries[:, lexicon.START_FOLDS], keys.searchsorted(prefixes[is_start]), token_folds[owners[is_start]]
    )
    _set_commonest(entries[:, lexicon.TAG], tokens, tags[np.cumsum(sizes) - 1])
    _set_commonest(entries[:, lexicon.TAG], words, tags)
    _set_commonest(entries[:, lexicon.RULE], tokens, rules)
    return keys, entries


def _extended(old: Inventory, new: Inventory, has_spaces: bool) -> Inventory:
    """Add a further treebank's inventory to a model's. If its spaces are only guessed, add just its new words."""
    keys = np.union1d(old.keys, new.keys)
    ours, theirs = np.zeros((2, len(keys), lexicon.ENTRY_WIDTH), np.int32)
    ours[keys.searchsorted(old.keys)], theirs[keys.searchsorted(new.keys)] = old.entries, new.entries
    # Tags are numbered by their first use, so a new number stands for the old one that most shared entries have.
    shared, tags = (ours[:, lexicon.TAG] > 0) & (theirs[:, lexicon.TAG] > 0), theirs[:, lexicon.TAG]
    old_numbers = np.zeros(tags.max() + 1, np.int32)
    _set_commonest(old_numbers, tags[shared], ours[shared, lexicon.TAG])
    tags[:] = old_numbers[tags]
    theirs[ours[:, lexicon.WORD_FOLDS] > 0] *= has_spaces
    entries = np.where(ours > 0, ours, theirs)
    entries[:, lexicon.FOLD_COLUMNS] = (ours | theirs)[:, lexicon.FOLD_COLUMNS]
    return Inventory(
        np.union1d(old.doubts, new.doubts) if has_spaces else old.doubts,
        keys,
        entries,
        new.rules,
        np.union1d(old.parts, new.parts),
        old.alphabet,
    )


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
        starts, ends, closes, ids, expansions, _ = Splitter(tokeniser).split(passages)
        words, sentences = spans(starts, ends, closes, [() if k == ONE_WORD else expansions[k] for k in ids.tolist()])
        return {"words": _f1(gold_words, words), "sentences": _f1(gold_sentences, sentences)}

    return evaluate


def _tune_threshold(tokeniser: TrainedTokeniser, evaluate: Evaluation) -> None:
    """Choose the threshold on dev. The harder the sentences are to find, the lower is the best one."""
    usual, scores = tokeniser.threshold, {}
    for threshold in (usual, *_THRESHOLDS):
        tokeniser.threshold = threshold
        scores[threshold] = evaluate(tokeniser.weights)["sentences"] + _CLEAR_GAIN * (threshold == usual)
    tokeniser.threshold = max(scores, key=scores.__getitem__)


def _lessons(tokeniser: TrainedTokeniser, gold: _Gold, rules: Ints, visible: Ints, trusts: Flags) -> dict[str, _Lesson]:
    """Return what each classifier learns from. They run side by side, and each writes attributes of its own."""
    has_spaces, has_ranges, teaches_ends = trusts.T
    gaps = tokeniser.gaps(View(gold.passages, None, NO_PLACES), gold.graphemes)
    pieces, states = tokeniser.pieces(gold.graphemes, gaps, visible)
    splits = gold.starts_token[pieces.starts[:-1]] | (states == SPLIT)
    closes = np.array([token.closes for token in gold.tokens], np.bool_)
    tokens = describe_spans(gold.graphemes, gold.firsts, tokeniser.lexicon, visible)
    evidence = Evidence(gold.graphemes, tokens._replace(table=tokens.table.copy()), tokeniser.lexicon, tokeniser.rules)
    unsplit = Unsplit(gold.graphemes, tokens, tokeniser.lexicon, tokeniser.parts)
    is_spelt, cuts, _ = gold.spelt_words()
    rate = float(tokeniser.config.sentences.learning_rate or 0)
    return {
        "tokens": _Lesson(learn_boundaries, int(np.sum(states == UNDECIDED)), (pieces, states, splits), has_spaces),
        "sentences": _Lesson(learn_sentence_ends, len(closes), (tokens, closes, rate), teaches_ends),
        "words": _Lesson(learn_rule_choice, int(np.count_nonzero(rules)), (evidence, rules), has_ranges),
        "segments": _Lesson(learn_cuts, 4 * int(cuts.sum()), (unsplit, is_spelt, cuts), has_ranges),
    }


def train_tokeniser(
    config: TokeniserConfig, train: Corpus, dev: Corpus, seed: int, threads: int, start: TrainedTokeniser | None = None
) -> TrainedTokeniser:
    """Return a new tokeniser, which goes on from the inventory and weights of `start` if that is given."""
    random = Random(seed)
    paragraphs, trusts = paragraphs_of(train, random)
    repeated = [k for k in range(len(paragraphs)) if random.random() < config.variation]
    copies = [(k, varied(paragraphs[k], random)) for k in repeated]
    copies += made_up_abbreviations(paragraphs, config.abbreviations, random)
    copies += made_up_chains(paragraphs, random) if config.segments else ()
    origins = np.array([*range(len(paragraphs)), *(k for k, _ in copies)])
    folds = (1 << origins * lexicon.FOLDS // len(paragraphs)).astype(np.int32)
    forms = Counter(token.form for paragraph in paragraphs for token in paragraph)
    alphabet = Alphabet.learn(forms) if config.layout and not start else start and start.inventory.alphabet
    gold = _Gold.of([*paragraphs, *(copy for _, copy in copies)], alphabet or None)
    rules, gold_rules = _number_rules(gold.tokens, start.inventory.rules if start else ())
    parts = gold.spelt_words()[2] if config.segments else np.zeros(0, np.uint64)
    doubts = find_doubts(gold.graphemes, gold.starts_token)
    inventory = Inventory(doubts, *_lexicon(gold, gold_rules, folds), rules, parts, alphabet or None)
    if start:
        inventory = _extended(start.inventory, inventory, any(trust.has_spaces for trust in trusts))
    tokeniser = TrainedTokeniser(config, inventory)

    # Data that cannot hold spaces or ranges must not teach their absence, unless nothing better is to be had.
    is_trusted = np.column_stack([np.array(trusts)[origins], np.full(len(origins), True)])
    if config.sentences.learning_rate:  # varied copies blur the signs of a sentence's end, so it learns from few
        is_trusted[len(paragraphs) : len(paragraphs) + len(repeated), 2] = np.arange(len(repeated)) % 4 == 0
    if start:
        is_trusted[:, 1] &= bool(gold_rules.any())
    else:
        is_trusted[:, 0] = True
    lessons = _lessons(tokeniser, gold, gold_rules, lexicon.ALL_FOLDS ^ folds, is_trusted)
    if start:
        tokeniser.threshold, tokeniser.barren_gaps = start.threshold, start.barren_gaps
    elif config.sentences.learning_rate:
        tokeniser.barren_gaps = barren_gaps(*lessons["sentences"].data[:2])
    old = start.weights if start else [None] * len(config.parts)
    learners = [
        _Learner(part, seed, own, lessons[name]) for (name, part), own in zip(config.parts.items(), old, strict=True)
    ]
    evaluate = _evaluation(tokeniser, paragraphs_of(dev, random)[0]) if len(dev) else None
    lengths = np.diff(gold.firsts.searchsorted(gold.graphemes.bounds))
    outcome = run_epochs(
        learners, lengths, evaluate, epochs=config.epochs, seed=seed, threads=threads, step="tokeniser"
    )
    tokeniser.use_weights(outcome.weights)
    if evaluate and config.sentences.learning_rate:
        _tune_threshold(tokeniser, evaluate)
    return tokeniser
