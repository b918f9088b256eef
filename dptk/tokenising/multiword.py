"""This classifier chooses, for each token, one of the multiword rules that fit it, or none."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dptk.features.weights import sum_weights
from dptk.learning.perceptron import Perceptron, update
from dptk.runtime.arrays import Hashes, Ints, Rows
from dptk.runtime.hash_table import find_slot, new_table
from dptk.runtime.jit import helper, inline, kernel, wide
from dptk.tokenising.graphemes import RADIX, Graphemes, extend_hash, graphemes_of, hash_strings
from dptk.tokenising.lexicon import MULTIWORD_FOLDS, RULE, TOKEN_FOLDS, WORD_FOLDS, Lexicon, entry_of, tag_of
from dptk.tokenising.multiword_rules import SHORTEST_STEM, Rule
from dptk.tokenising.spans import FORM, OWN, SPAN_ATTRIBUTES, Spans
from dptk.tokenising.templates import Classifier, Noise, find_rows

# These describe a candidate: its rule; whether that is no rule, one for a single token or one with a stem; whether it
# is the token's usual rule; and the word that has the stem, with its tag, its length, and its first and last letters.
MULTIWORD_ATTRIBUTES = (*SPAN_ATTRIBUTES, "rule", "type", "usual", "stem", "stemtag", "stemlength", "head", "tail")
_RULE, _TYPE, _USUAL, _STEM, _STEM_TAG, _STEM_LENGTH, _HEAD, _TAIL = range(OWN, len(MULTIWORD_ATTRIBUTES))
NO_RULE = 0  # rules are numbered from 1
_WHOLE, _BETWEEN = np.uint64(0x2545F4914F6CDD1D), np.uint64(0xD6E8FEB86659FD93)
_MOST_CANDIDATES = 64
_LONG = 6


class RuleIndex(NamedTuple):
    slots: Hashes  # the keys of affixes and of whole tokens
    firsts: Ints  # [slot]: a rule with that key
    nexts: Ints  # [rule]: another rule with the same key
    affixes: Ints  # [rule, 2]: the lengths of its prefix and suffix, which are 0 for a rule without a stem
    additions: Hashes  # [rule, 3]: the hashes of what the stem gains on each side, and RADIX to the second's length
    types: Ints  # [rule]
    longest_prefix: int
    longest_suffix: int

    @staticmethod
    def of(rules: Sequence[Rule]) -> "RuleIndex":
        def lengths(strings: Sequence[str]) -> Ints:
            return np.diff(graphemes_of(strings).bounds)

        padded = [Rule("", "", ()), *rules]
        prefixes, suffixes = [rule.prefix for rule in padded], [rule.suffix for rule in padded]
        befores, afters = zip(*(rule.around_stem or ("", "") for rule in padded), strict=True)
        has_stem = np.array([rule.around_stem is not None for rule in padded])
        keys = hash_strings(prefixes) * _BETWEEN + np.where(has_stem, hash_strings(suffixes) + _BETWEEN, _WHOLE)
        latest, nexts = dict[int, int](), np.zeros(len(padded), np.int32)
        for number, key in enumerate(keys.tolist()[1:], 1):
            nexts[number], latest[key] = latest.get(key, NO_RULE), number
        table = new_table(np.array(list(latest), np.uint64), np.array(list(latest.values()), np.int32), NO_RULE)
        affixes = np.column_stack([lengths(prefixes) * has_stem, lengths(suffixes)])
        shifts = RADIX ** lengths(afters).astype(np.uint64)
        additions = np.column_stack([hash_strings(befores), hash_strings(afters), shifts])
        types = np.append(0, 1 + has_stem[1:]).astype(np.int32)
        return RuleIndex(*table, nexts, affixes, additions, types, *affixes.max(axis=0).tolist())


class Evidence(NamedTuple):
    graphemes: Graphemes
    tokens: Spans
    lexicon: Lexicon
    rules: RuleIndex


@inline
def _add_rules(rules: RuleIndex, key: np.uint64, candidates: Ints, count: int) -> int:
    rule = rules.firsts[find_slot(rules.slots, key)]
    while rule != NO_RULE and count < len(candidates):
        candidates[count] = rule
        rule = rules.nexts[rule]
        count = count + 1
    return count


@helper
def _find_candidates(evidence: Evidence, token: int, visible: int, candidates: Ints) -> int:
    graphemes, tokens, lexicon, rules = evidence.graphemes, evidence.tokens, evidence.lexicon, evidence.rules
    candidates[0] = NO_RULE
    count = _add_rules(rules, tokens.table[token, FORM] * _BETWEEN + _WHOLE, candidates, wide(1))
    folds = lexicon.entries[tokens.entries[token], TOKEN_FOLDS] & visible
    if folds & (folds - 1) and not lexicon.entries[tokens.entries[token], MULTIWORD_FOLDS] & visible:
        return count  # it is a word in several folds, and never more
    start, end = wide(tokens.starts[token]), wide(tokens.starts[token + 1])
    for at in range(start + 1, end):
        if graphemes.spaced[at]:  # CoNLL-U allows no space in a multiword token
            return 1
    for suffix in range(min(rules.longest_suffix, end - start - SHORTEST_STEM) + 1):
        ending, opening = extend_hash(np.uint64(0), graphemes, end - suffix, end) + _BETWEEN, np.uint64(0)
        for prefix in range(min(rules.longest_prefix, end - start - SHORTEST_STEM - suffix) + 1):
            count = _add_rules(rules, opening * _BETWEEN + ending, candidates, count)
            opening = extend_hash(opening, graphemes, start + prefix, start + prefix + 1)
    return count


@helper
def _candidate_rows(
    classifier: Classifier, evidence: Evidence, passage: int, token: int, rule: int, noise: Noise, rows: Rows
) -> int:
    graphemes, tokens, lexicon, rules = evidence.graphemes, evidence.tokens, evidence.lexicon, evidence.rules
    table = tokens.table
    entry = tokens.entries[token]
    visible = wide(tokens.visible[passage])
    start, end = (
        wide(tokens.starts[token]) + rules.affixes[rule, 0],
        wide(tokens.starts[token + 1]) - rules.affixes[rule, 1],
    )
    stem = extend_hash(rules.additions[rule, 0], graphemes, start, end) * rules.additions[rule, 2]
    stem += rules.additions[rule, 1]
    is_known = lexicon.entries[entry, TOKEN_FOLDS] & visible
    table[token, _RULE], table[token, _TYPE] = rule, rules.types[rule]
    table[token, _USUAL] = 1 + (lexicon.entries[entry, RULE] == rule) if is_known else 0
    table[token, _STEM], table[token, _STEM_LENGTH] = stem, min(end - start, _LONG)
    table[token, _STEM_TAG] = tag_of(lexicon, entry_of(lexicon, stem), WORD_FOLDS, visible)
    table[token, _HEAD] = extend_hash(np.uint64(0), graphemes, start, min(start + 2, end))
    table[token, _TAIL] = extend_hash(np.uint64(0), graphemes, max(start, end - 2), end)
    first, last = wide(tokens.bounds[passage]), wide(tokens.bounds[passage + 1])
    return find_rows(classifier, table, token, first, last, noise, rows)


@helper
def _choose(
    classifier: Classifier,
    evidence: Evidence,
    passage: int,
    token: int,
    gold: int,
    noise: Noise,
    candidates: Ints,
    rows: Rows,
) -> int:
    """Return the best rule for a token. In training, return `gold` if that is not among the candidates."""
    count = _find_candidates(evidence, token, wide(evidence.tokens.visible[passage]), candidates)
    best = gold
    best_score = -np.inf
    has_gold = False
    for k in range(count if count > 1 else 0):
        rule = wide(candidates[k])
        features = _candidate_rows(classifier, evidence, passage, token, rule, noise, rows)
        score = sum_weights(classifier.weights, rows, features) + noise.margin * (rule != gold)
        has_gold |= rule == gold
        if score > best_score:
            best, best_score = rule, score
    return best if has_gold else gold


@kernel
def find_rules(classifier: Classifier, evidence: Evidence, noise: Noise) -> Ints:
    """Return the number of each token's rule, or NO_RULE."""
    tokens, rows = evidence.tokens, np.empty(len(classifier.bounds), np.uint32)
    found, candidates = np.empty(len(tokens.table), np.int32), np.empty(_MOST_CANDIDATES, np.int32)
    for passage in range(len(tokens.visible)):
        for token in range(wide(tokens.bounds[passage]), wide(tokens.bounds[passage + 1])):
            found[token] = _choose(classifier, evidence, passage, token, wide(NO_RULE), noise, candidates, rows)
    return found


@kernel
def learn_rule_choice(
    classifier: Classifier, evidence: Evidence, gold: Ints, passages: Ints, noise: Noise, learner: Perceptron
) -> int:
    tokens, rows = evidence.tokens, np.empty(len(classifier.bounds), np.uint32)
    candidates, mistaken = np.empty(_MOST_CANDIDATES, np.int32), 0
    for k in range(len(passages)):
        passage, is_wrong = wide(passages[k]), False
        own = Noise(noise.margin, noise.dropout, noise.seed + learner.clock[0])
        for token in range(wide(tokens.bounds[passage]), wide(tokens.bounds[passage + 1])):
            right = wide(gold[token])
            found = _choose(classifier, evidence, passage, token, right, own, candidates, rows)
            if found != right:
                is_wrong = True
                for rule, amount in ((right, 1.0), (found, -1.0)):
                    count = _candidate_rows(classifier, evidence, passage, token, rule, own, rows)
                    update(learner, rows, count, wide(0), amount)
        mistaken += is_wrong
        learner.clock[0] += 1
    return mistaken
