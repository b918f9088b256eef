"""An edit script says how to turn a form into its lemma, in a way that carries over to other words.

A script first sets the case of the form. It then replaces a prefix, a suffix, and the last occurrence of an infix in
what lies between them. So `Otters` and `ferrets` share a script, and so do German `Häuser` and `Wälder`.
"""

from collections.abc import Callable, Iterator
from difflib import SequenceMatcher
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dptk.corpus.columns import satisfying
from dptk.corpus.corpus import NO_HEAD, Categories, Column, Corpus
from dptk.runtime.arrays import Flags

CASES = "lower", "keep", "title", "upper"
NO_SCRIPT = -1
_INFIX_PENALTY = 1  # an infix is less sure to carry over than an edit at an end


class _LetterMap(dict[int, str]):
    """A table for `str.translate` that changes case one letter for one, whatever the context."""

    def __init__(self, change: Callable[[str], str]) -> None:
        self._change = change

    def __missing__(self, code: int) -> str:
        changed = self._change(chr(code))
        self[code] = changed if len(changed) == 1 else "i" if chr(code) == "İ" else chr(code)
        return self[code]


_LOWER, _UPPER = _LetterMap(str.lower), _LetterMap(str.upper)


def in_case(case: str, form: str) -> str:
    """Return the form in one of `CASES`, with as many letters as before."""
    if case == "keep":
        return form
    capitals = {"lower": 0, "title": 1, "upper": len(form)}[case]
    return form[:capitals].translate(_UPPER) + form[capitals:].translate(_LOWER)


class Edits(NamedTuple):
    """These are the parts of a script, which is written with tabs between them."""

    case: str
    old_prefix: str = ""
    new_prefix: str = ""
    old_infix: str = ""
    new_infix: str = ""
    old_suffix: str = ""
    new_suffix: str = ""

    @staticmethod
    def of(script: str) -> "Edits":
        return Edits(*script.split("\t"))

    @property
    def cost(self) -> int:
        return sum(map(len, self[1:])) + _INFIX_PENALTY * bool(self.old_infix)

    def apply(self, form: str) -> str | None:
        form = in_case(self.case, form)
        start, end = len(self.old_prefix), len(form) - len(self.old_suffix)
        if start > end or not form.startswith(self.old_prefix) or not form.endswith(self.old_suffix):
            return None
        stem = form[start:end]
        if self.old_infix:
            before, found, after = stem.rpartition(self.old_infix)
            if not found:
                return None
            stem = before + self.new_infix + after
        return self.new_prefix + stem + self.new_suffix or None


def _candidates(case: str, form: str, lemma: str) -> Iterator[Edits]:
    """Yield edits that keep the start of the form, or one stretch that it shares with the lemma, or two."""
    form, shared = in_case(case, form), 0
    while shared < min(len(form), len(lemma)) and form[shared] == lemma[shared]:
        shared += 1
    yield Edits(case, old_suffix=form[shared:], new_suffix=lemma[shared:])
    if set(form[shared:]).isdisjoint(lemma[shared:]):
        return
    blocks = SequenceMatcher(None, form, lemma, autojunk=False).get_matching_blocks()[:-1]
    for first, last in [*zip(blocks, blocks, strict=True), *pairwise(blocks)]:
        infixes = form[first.a + first.size : last.a], lemma[first.b + first.size : last.b]
        suffixes = form[last.a + last.size :], lemma[last.b + last.size :]
        edits = Edits(case, form[: first.a], lemma[: first.b], *infixes, *suffixes)
        if edits.apply(form) == lemma:
            yield edits


def script_of(form: str, lemma: str) -> str:
    """Return the simplest script that turns the form into the lemma. Neither may be empty or hold a tab."""
    cases = CASES[:1] if in_case("lower", lemma) == lemma else CASES[1:2] if form.startswith(lemma) else CASES[1:]
    candidates = (edits for case in cases for edits in _candidates(case, form, lemma))
    return "\t".join(min(candidates, key=lambda edits: edits.cost))


def apply_script(script: str, form: str) -> str | None:
    """Return the lemma that the script makes of the form, or None if the script does not fit it."""
    return Edits.of(script).apply(form)


def has_own_lemma(corpus: Corpus) -> Flags:
    """Mark the words to learn lemmas from.

    A word that was typed in pieces has its lemma on the first piece, to which the others are attached as `goeswith`.
    No piece is marked, since none has a lemma of its own.
    """
    is_piece = satisfying(corpus.categories(Column.DEPREL), lambda label: label.partition(":")[0] == "goeswith")
    attached = is_piece & (corpus.heads != NO_HEAD) & (corpus.heads != 0)
    is_piece[(np.arange(corpus.word_count) - corpus.positions + corpus.heads)[attached]] = True
    return corpus.filled(Column.LEMMA) & ~is_piece


def gold_scripts(corpus: Corpus) -> Categories:
    """Return each word's script, or the id `NO_SCRIPT` for a word that must not be learnt from."""
    forms = corpus.categories(Column.FORM)
    lemmas = corpus.categories(Column.LEMMA)
    usable = has_own_lemma(corpus)
    pairs, pair_ids = np.unique((forms.ids.astype(np.int64) << 32 | lemmas.ids)[usable], return_inverse=True)
    scripts = [script_of(forms.names[pair >> 32], lemmas.names[pair & 0xFFFFFFFF]) for pair in pairs.tolist()]
    names, ids = sorted(set(scripts)), np.full(corpus.word_count, NO_SCRIPT, np.int32)
    ids[usable] = Categories(scripts, pair_ids.astype(np.int32)).ids_in(names)
    return Categories(names, ids)
