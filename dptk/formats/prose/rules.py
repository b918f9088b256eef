"""Without a trained tokeniser, text is split by nltk's rules for English."""

import re
from collections.abc import Callable, Iterator
from functools import cache
from itertools import pairwise

import numpy as np

from dptk.formats.prose.tokens import ONE_WORD, Passages, Tokens

_SPACES = re.compile(r"\s*")


@cache
def _word_splitter() -> Callable[[str], list[str]]:
    from nltk.tokenize import NLTKWordTokenizer

    return NLTKWordTokenizer().tokenize


def token_spans(sentence: str) -> Iterator[tuple[int, int]]:
    """Yield where each token starts and ends, as the Penn Treebank would split the sentence."""
    end = 0
    for token in _word_splitter()(" ".join(sentence.split())):
        start = _SPACES.match(sentence, end).end()  # type: ignore[union-attr]  # it matches anything
        is_rewritten_quote = sentence.startswith('"', start) and not sentence.startswith(token, start)
        end = start + (1 if is_rewritten_quote else len(token))
        yield start, end


class RuleTokeniser:
    def split(self, passages: Passages) -> Tokens:
        from nltk.tokenize import PunktSentenceTokenizer

        spans = list[tuple[int, int]]()
        lasts = []
        splitter = PunktSentenceTokenizer()
        for first, last in pairwise(passages.bounds.tolist()):
            text = passages.text[first:last]
            for start, end in [(0, len(text))] if passages.are_sentences else splitter.span_tokenize(text):
                spans += [(first + start + a, first + start + b) for a, b in token_spans(text[start:end])]
                lasts.append(len(spans) - 1)
        starts, ends = np.array(spans, np.int32).reshape(-1, 2).T.copy()
        return Tokens(starts, ends, np.isin(np.arange(len(spans)), lasts), np.full(len(spans), ONE_WORD, np.int32))
