"""Check that a system's file has the gold file's sentences and words."""

import numpy as np

from dptk.corpus.corpus import Column, Corpus
from dptk.runtime.console import counted
from dptk.runtime.errors import DataError

_SHOWN_WORDS = 40


def _show(corpus: Corpus, sentence: int) -> str:
    if sentence >= len(corpus):
        return f"(the file ends after {counted(len(corpus), 'sentence')})"
    words = corpus.strings(sentence, Column.FORM)
    text = " ".join(words[:_SHOWN_WORDS]) + (" ..." if len(words) > _SHOWN_WORDS else "")
    return f"{corpus.location(corpus.bounds[sentence])}: {text}"


def require_same_words(gold: Corpus, system: Corpus, system_name: str) -> None:
    sentences, words = min(len(gold), len(system)), min(gold.word_count, system.word_count)
    other_length = np.flatnonzero(gold.lengths[:sentences] != system.lengths[:sentences])
    other_word = np.flatnonzero(gold.hashes(Column.FORM)[:words] != system.hashes(Column.FORM)[:words])
    first = min([sentences, *other_length[:1], *gold.sentence_of_word[other_word[:1]]])
    if first == len(gold) == len(system):
        return
    raise DataError(
        f"sentence {first + 1} is not the gold file's; score the parse of the same sentences and words\n"
        f"  gold    {_show(gold, first)}\n  system  {_show(system, first)}",
        system.location(system.bounds[first]) if first < len(system) else system_name,
    )
