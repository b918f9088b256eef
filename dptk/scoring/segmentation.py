"""This module pairs a system's words with the gold ones where the two split the same text differently.

The method is that of the CoNLL 2018 shared task (Zeman et al., 2018). The text is the tokens without any spaces, and
each token and sentence covers a span of it. Two ordinary words are a pair if they have the same span. Around
multiword tokens, whose words have no spans of their own, the pairs are a longest common subsequence of the forms.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import product
from os.path import commonprefix
from typing import NamedTuple

import numpy as np

from dptk.corpus.corpus import Column, Corpus
from dptk.runtime.arrays import Flags, Ints, Longs, offsets_of
from dptk.runtime.errors import DataError
from dptk.scoring.alignment import first_other_sentence, sentences_out_of_step
from dptk.scoring.measures import Measure

UNPAIRED = -1
_LONGEST_CHAIN = 1000  # words that are paired by a search whose cost is quadratic
_RANGE_LINE = re.compile(rb"\n([0-9]+)-([0-9]+)\t([^\t]*)")
_SPACES = re.compile("[ \u00a0\u1680\u2000-\u200a\u202f\u205f\u3000]")  # Unicode's category Zs


class _Word(NamedTuple):
    start: int  # of its token
    end: int
    in_multiword: bool
    form: str  # in lower case


class _Tokens:
    """This class lays a corpus's tokens end to end. A multiword token is one token, with its own form."""

    def __init__(self, corpus: Corpus) -> None:
        self.corpus, self.multiword_forms = corpus, dict[int, bytes]()
        self.in_multiword, starts_token = np.full(corpus.word_count, False), np.full(corpus.word_count, True)
        lines = list(_RANGE_LINE.finditer(b"\n" + corpus.text.tobytes()))
        firsts = np.searchsorted(corpus.fields[:, Column.ID], [line.start() for line in lines])
        sentence_ends = np.append(corpus.bounds, corpus.word_count)[np.searchsorted(corpus.bounds, firsts, "right")]
        for line, first, sentence_end in zip(lines, firsts.tolist(), sentence_ends.tolist(), strict=True):
            if first < (end := min(first + int(line[2]) - int(line[1]) + 1, sentence_end)):
                self.multiword_forms[first], self.in_multiword[first:end] = line[3], True
                starts_token[first + 1 : end] = False
        self.bounds = np.append(np.flatnonzero(starts_token), corpus.word_count)  # [token + 1]: its first word

    @cached_property
    def _word_forms(self) -> list[str]:
        names, ids = self.corpus.categories(Column.FORM)
        return [names[k] for k in ids.tolist()]

    @cached_property
    def forms(self) -> list[str]:
        """Return each token's form without its spaces."""
        own, words = self.multiword_forms, self._word_forms
        forms = [own[first].decode() if first in own else words[first] for first in self.bounds[:-1].tolist()]
        return _SPACES.sub("", "\t".join(forms)).split("\t") if forms else []

    @cached_property
    def offsets(self) -> Ints:
        """Return where each token starts in the text, and where the last one ends."""
        return offsets_of(np.array(list(map(len, self.forms)), np.int32))

    @cached_property
    def word_offsets(self) -> Ints:
        """Return where each word's token starts, and then the end of the text."""
        return np.append(np.repeat(self.offsets[:-1], np.diff(self.bounds)), self.offsets[-1])

    @property
    def sentence_offsets(self) -> Ints:
        return self.word_offsets[self.corpus.bounds]

    def words(self) -> list[_Word]:
        tokens = np.repeat(np.arange(len(self.forms)), np.diff(self.bounds))
        inner = self.in_multiword.tolist()
        forms = [(self._word_forms[w] if inner[w] else self.forms[t]).lower() for w, t in enumerate(tokens.tolist())]
        return list(map(_Word, self.offsets[tokens].tolist(), self.offsets[tokens + 1].tolist(), inner, forms))


def _common_subsequence(gold: Sequence[_Word], system: Sequence[_Word]) -> Iterator[tuple[int, int]]:
    # longest[g][s] is the length for gold[g:] and system[s:]. A tie skips the gold word.
    longest = [[0] * (len(system) + 1) for _ in range(len(gold) + 1)]
    for g, s in product(reversed(range(len(gold))), reversed(range(len(system)))):
        is_same = gold[g].form == system[s].form
        longest[g][s] = longest[g + 1][s + 1] + 1 if is_same else max(longest[g + 1][s], longest[g][s + 1])
    g = s = 0
    while g < len(gold) and s < len(system):
        if gold[g].form == system[s].form:
            yield g, s
            g, s = g + 1, s + 1
        elif longest[g + 1][s] == longest[g][s]:
            g += 1
        else:
            s += 1


def _stretch_end(gold: Sequence[_Word], system: Sequence[_Word], g: int, s: int, reach: int) -> tuple[int, int]:
    """Move past the words within `reach` of the text. A multiword token that starts within it extends it."""

    def is_within(words: Sequence[_Word], k: int) -> bool:
        return k < len(words) and (words[k].start < reach if words[k].in_multiword else words[k].end <= reach)

    while is_within(gold, g) or is_within(system, s):
        takes_gold = s == len(system) or (g < len(gold) and gold[g].start <= system[s].start)
        word, g, s = (gold[g], g + 1, s) if takes_gold else (system[s], g, s + 1)
        reach = max(reach, word.end) if word.in_multiword else reach
    return g, s


def _pairs(gold: Sequence[_Word], system: Sequence[_Word], location: Callable[[int], str]) -> Iterator[tuple[int, int]]:
    g = s = 0
    while g < len(gold) and s < len(system):
        ours, theirs = gold[g], system[s]
        if ours.in_multiword or theirs.in_multiword:
            # An ordinary word that starts before the multiword token is no part of its stretch.
            g += not ours.in_multiword and ours.start < theirs.start
            s += not theirs.in_multiword and theirs.start < ours.start
            gold_end, system_end = _stretch_end(gold, system, g, s, ours.end if ours.in_multiword else theirs.end)
            if (gold_end - g) * (system_end - s) > _LONGEST_CHAIN**2:
                cause = f"multiword tokens of the two files overlap in a chain of over {_LONGEST_CHAIN:,} words"
                raise DataError(f"{cause}; check that both files split the same text", location(g))
            yield from ((g + i, s + j) for i, j in _common_subsequence(gold[g:gold_end], system[s:system_end]))
            g, s = gold_end, system_end
        elif (ours.start, ours.end) == (theirs.start, theirs.end):
            yield g, s
            g, s = g + 1, s + 1
        elif ours.start <= theirs.start:
            g += 1
        else:
            s += 1


def _sentences_at(offsets: Ints | Longs, sentence_offsets: Ints) -> Longs:
    return np.searchsorted(sentence_offsets[1:-1], offsets, "right")


def _span_f1(gold: Ints | Longs, system: Ints | Longs, sentence_offsets: Ints) -> Measure:
    """Score the spans between neighbouring offsets. Each counts towards the gold sentence in which it starts."""

    def count(starts: Ints | Longs) -> Longs:
        return np.bincount(_sentences_at(starts, sentence_offsets), minlength=len(sentence_offsets) - 1)

    gold_spans, system_spans = (offsets[:-1].astype(np.int64) << 32 | offsets[1:] for offsets in (gold, system))
    return Measure(2 * count(np.intersect1d(gold_spans, system_spans) >> 32), count(gold[:-1]) + count(system[:-1]))


class Pairing(NamedTuple):
    partners: Longs  # [gold word]: the system's word, or UNPAIRED
    sentences: Longs | Ints  # [system word]: the gold sentence in which it starts
    token_f1: Measure
    sentence_f1: Measure

    @property
    def is_paired(self) -> Flags:
        return self.partners != UNPAIRED

    @property
    def is_one_to_one(self) -> bool:
        """Tell whether both have the same words in the same sentences."""
        has_all = len(self.partners) == len(self.sentences) and self.is_paired.all()
        return bool(has_all and self.sentence_f1.value() == 100)


def pair_words(gold: Corpus, system: Corpus, system_name: str) -> Pairing:
    """Pair the words, and raise DataError if the files have neither the same text nor the same words."""
    ours, theirs = _Tokens(gold), _Tokens(system)
    has_same_words = first_other_sentence(gold, system) is None
    if not (has_same_words and np.array_equal(ours.bounds, theirs.bounds)):
        gold_text, system_text = "".join(ours.forms), "".join(theirs.forms)
        if gold_text == system_text:
            partners, sentences = np.full(gold.word_count, UNPAIRED, np.int64), ours.sentence_offsets
            pairs = np.array(list(_pairs(ours.words(), theirs.words(), gold.location)), np.int64).reshape(-1, 2)
            partners[pairs[:, 0]] = pairs[:, 1]
            spans = (ours.offsets, theirs.offsets), (sentences, theirs.sentence_offsets)
            scores = (_span_f1(*offsets, sentences) for offsets in spans)
            return Pairing(partners, _sentences_at(theirs.word_offsets[:-1], sentences), *scores)
        if not has_same_words:
            at = len(commonprefix([gold_text, system_text]))  # noqa: RUF071
            g, s = (int(np.searchsorted(side.sentence_offsets[1:], at, "right")) for side in (ours, theirs))
            raise sentences_out_of_step(gold, system, g, s, system_name)
    # The words stand in for the text, which a file without its multiword tokens has lost.
    tokens, sentence_f1 = _span_f1(ours.bounds, theirs.bounds, gold.bounds), _span_f1(*[gold.bounds] * 3)
    return Pairing(np.arange(gold.word_count), gold.sentence_of_word, tokens, sentence_f1)
