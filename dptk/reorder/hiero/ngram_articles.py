"""This module inserts English articles with a language model alone, the baseline of Hayashi et al. (2013)."""

from collections.abc import Sequence

import numpy as np

from dptk.reorder.hiero.bitext import Vocabulary
from dptk.reorder.hiero.language_model import NO_WORD, LanguageModel, log_probability
from dptk.reorder.hiero.symbols import END, START
from dptk.runtime.arrays import Ints
from dptk.runtime.jit import kernel, wide

_ARTICLES = "a", "an", "the"


@kernel
def _score(model: LanguageModel, backwards: Ints, count: int) -> float:
    """Return the log probability of the first `count` ids, each given those after it."""
    total = 0.0
    for k in range(count):
        total += log_probability(model, backwards[k + 1 :], wide(backwards[k]))
    return total


def with_articles(words: Sequence[str], vocabulary: Vocabulary, model: LanguageModel) -> list[str]:
    """Return the likeliest sentence that has at most one article more before each word. The search is exact."""
    choices = [[], *([article] for article in _ARTICLES if article in vocabulary.ids)]
    best = {(START, *[NO_WORD] * model.context)[: model.context]: (0.0, list[str]())}  # by history, the latest first
    for word in [*words, None]:
        earlier, best = best, {}
        for added in ([*article, word] for article in choices) if word is not None else [[]]:
            ids = model.ids[vocabulary.encode(added)].tolist()[::-1] if added else [END]
            for history, (score, sentence) in earlier.items():
                backwards = (*ids, *history)
                score += _score(model, np.array(backwards, np.int32), len(ids))
                if score > best.get(backwards[: model.context], (-np.inf,))[0]:
                    best[backwards[: model.context]] = score, sentence + added
    return max(best.values())[1]
