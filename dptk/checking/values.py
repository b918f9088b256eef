"""This module finds tags, labels and features that look misspelt, or that Universal Dependencies does not have."""

from collections import Counter
from collections.abc import Callable, Iterator
from difflib import get_close_matches

import numpy as np
from nltk.metrics.distance import edit_distance

from dptk.checking.finding import Finding
from dptk.corpus.corpus import Column, Corpus
from dptk.ud.inventory import FEATURES, RELATIONS, TAGS, follows_ud

_RARE, _COMMON_TIMES = 2, 10  # a value is rare up to so many uses, and a common one has so many times as many
_SURE, _LIKELY, _POSSIBLE = 0.9999, 0.99, 0.3


def _is_near(rare: str, common: str) -> bool:
    is_close = abs(len(rare) - len(common)) < 2 and edit_distance(rare, common, transpositions=True) == 1
    return is_close or rare.lower() == common.lower()


_IS_UNIVERSAL: dict[Column, Callable[[str], bool]] = {
    Column.UPOS: TAGS.__contains__,
    Column.DEPREL: lambda label: label.partition(":")[0] in RELATIONS,
    Column.FEATS: lambda item: all(
        value in FEATURES.get(item.partition("=")[0].partition("[")[0], ())
        for value in item.partition("=")[2].split(",")
    ),
}


def _doubt(column: Column, value: str, counts: Counter[str], is_ud: bool) -> tuple[str, float, str, str | None] | None:
    """Return the kind, score and wording of a doubt about the value, and the value that may be meant."""
    is_universal = _IS_UNIVERSAL[column](value) if is_ud and column in _IS_UNIVERSAL else None
    is_rare, least = counts[value] <= _RARE, _COMMON_TIMES * counts[value]
    near = next((own for own, uses in counts.most_common() if is_rare and uses >= least and _is_near(value, own)), None)
    if is_universal is False and (column != Column.FEATS or is_rare):  # a language may have features of its own
        listed = [own for own in counts if _IS_UNIVERSAL[column](own)]
        guess = near or next(iter(get_close_matches(value, listed, 1, 0.7)), None)
        return "not-ud", _SURE if column != Column.FEATS or near else _POSSIBLE, "is not in UD's lists", guess
    if near and (not is_universal or (":" in value and value.partition(":")[0] == near.partition(":")[0])):
        score = _POSSIBLE if column == Column.XPOS and sorted(value.lower()) != sorted(near.lower()) else _LIKELY
        return "rare", score, f"is rare, and one edit from a {column.name} with {counts[near]:,} uses", near
    return None


def odd_values(corpus: Corpus) -> Iterator[Finding]:
    is_ud = follows_ud(corpus)
    for column in (Column.UPOS, Column.XPOS, Column.FEATS, Column.DEPREL):
        (names, ids), counts = corpus.categories(column), Counter[str]()
        parts = [[] if name == "_" else name.split("|") if column == Column.FEATS else [name] for name in names]
        for own, uses in zip(parts, np.bincount(ids).tolist(), strict=True):
            counts.update(dict.fromkeys(own, uses))
        doubts = {value: doubt for value in counts if (doubt := _doubt(column, value, counts, is_ud))}
        for number, own in enumerate(parts):
            for value in (value for value in own if value in doubts):
                kind, score, wording, guess = doubts[value]
                message = f"{column.name} {value} {wording}" + (f"; try {guess}" if guess else "")
                suggestion = guess and "|".join(guess if part == value else part for part in own)
                for word in np.flatnonzero(ids == number).tolist():
                    yield Finding(word, kind, score, message, column, suggestion)
