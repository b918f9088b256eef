"""BLEU, RIBES and PER, each against one reference. Sentences are lists of tokens, and case counts."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np

from dptk.formats.plain import TOKENS
from dptk.formats.record import Format, Kind, Source
from dptk.formats.translation.lines import Line, lines_of, matched, side_of
from dptk.runtime.arrays import Doubles, Longs
from dptk.runtime.errors import ConfigError
from dptk.scoring.measures import Measure, Numbers, Row

Tokens = Sequence[str]
_ORDERS = 4
_PRECISION_POWER, _BREVITY_POWER = 0.25, 0.10  # RIBES's alpha and beta


@cache
def _sacrebleu(tokeniser: str = "none") -> Any:
    try:
        from sacrebleu.metrics import BLEU
    except ImportError as error:
        raise ConfigError("BLEU needs sacrebleu; install dptk with its extra: pip install '.[mt]'") from error
    return BLEU(tokenize=tokeniser, force=True, effective_order=True)


def require_sacrebleu() -> None:
    """Fail before a training, not when it first scores dev."""
    _sacrebleu()


def bleu_statistics(hypotheses: Iterable[Tokens], references: Iterable[Tokens]) -> Doubles:
    """[sentence, 10], counted by sacrebleu: the two lengths, the matching n-grams, and all the n-grams."""
    metric = _sacrebleu()
    scores = (metric.sentence_score(" ".join(h), [" ".join(r)]) for h, r in zip(hypotheses, references, strict=True))
    rows = [[score.sys_len, score.ref_len, *score.counts, *score.totals] for score in scores]
    return np.array(rows, np.float64).reshape(-1, 2 + 2 * _ORDERS)


def bleu(sums: Doubles) -> Doubles:
    """sacrebleu's corpus BLEU for many rows of statistics at once, as resampling and tuning need.

    Its smoothing gives the k-th order without a match 1 / 2^k of one.
    """
    length, reference, matches, totals = sums[..., 0], sums[..., 1], sums[..., 2:-_ORDERS], sums[..., -_ORDERS:]
    smoothed = np.where(matches > 0, matches, 0.5 ** np.cumsum(matches <= 0, axis=-1))
    brevity = np.minimum(1 - reference / np.maximum(length, 1), 0)
    score = 100 * np.exp(brevity + np.log(smoothed / np.maximum(totals, 1)).mean(axis=-1))
    return np.where((totals > 0).all(axis=-1) & (matches > 0).any(axis=-1), score, 0.0)


def corpus_bleu(hypotheses: Iterable[Tokens], references: Iterable[Tokens]) -> float:
    return float(bleu(bleu_statistics(hypotheses, references).sum(axis=0)))


def _places(tokens: Tokens) -> Mapping[str, list[int]]:
    places = defaultdict(list)
    for place, token in enumerate(tokens):
        places[token].append(place)
    return places


def _place_by_context(word: int, sentences: tuple[Tokens, Tokens], places: Sequence[list[int]]) -> int | None:
    """Where a word of the hypothesis is in the reference: by the shortest context, left first, unique in both."""
    hypothesis, candidates = sentences[0], {-1: places, 1: places}
    for width in range(len(hypothesis)):
        for side in list(candidates):
            step = side * width
            wanted = hypothesis[word + step] if 0 <= word + step < len(hypothesis) else None
            own, theirs = candidates[side] = [
                [place for place in found if 0 <= place + step < len(tokens) and tokens[place + step] == wanted]
                for tokens, found in zip(sentences, candidates[side], strict=True)
            ]
            if len(own) == len(theirs) == 1:
                return theirs[0]
            if not theirs:
                del candidates[side]
        if not candidates:
            break
    return None


def ribes(hypothesis: Tokens, reference: Tokens) -> float:
    """Isozaki et al. (2010): the share of word pairs in order, times penalties for stray words and brevity."""
    own, theirs = _places(hypothesis), _places(reference)
    found = (_place_by_context(k, (hypothesis, reference), [own[w], theirs[w]]) for k, w in enumerate(hypothesis))
    order = np.array([place for place in found if place is not None])
    count = len(order)
    if count < 2 and not count == len(reference) == 1:
        return 0.0
    in_order = (
        sum(int((order[k + 1 :] > order[k]).sum()) for k in range(count)) / math.comb(count, 2) if count > 1 else 1
    )
    brevity = min(1.0, math.exp(1 - len(reference) / len(hypothesis)))
    return in_order * (count / len(hypothesis)) ** _PRECISION_POWER * brevity**_BREVITY_POWER


def position_independent_errors(hypothesis: Tokens, reference: Tokens) -> int:
    """The edit distance between the two bags of words."""
    return max(len(hypothesis), len(reference)) - (Counter(hypothesis) & Counter(reference)).total()


class TranslationComparison:
    def __init__(self, references: Sequence[Tokens], hypotheses: Sequence[Tokens]) -> None:
        pairs, ones = list(zip(hypotheses, references, strict=True)), np.ones(len(references), np.int64)
        statistics = bleu_statistics(hypotheses, references)
        errors = np.array([position_independent_errors(*pair) for pair in pairs], np.int64)
        self.lengths = np.array(list(map(len, references)), np.int32)
        self.measures = {
            "bleu": Measure(statistics, formula=bleu),
            "ribes": Measure(np.array([ribes(*pair) for pair in pairs], np.float64), ones),
            "per": Measure(errors, self.lengths),
            "complete": Measure(np.array([h == r for h, r in pairs], np.int64), ones),
            **{
                f"precision_{n}": Measure(statistics[:, 1 + n], statistics[:, 1 + _ORDERS + n])
                for n in range(1, _ORDERS + 1)
            },
            "length_ratio": Measure(statistics[:, 0], self.lengths),
            "tokens": Measure(self.lengths),
            "sentences": Measure(ones),
        }
        self.merits: Sequence[Numbers] = bleu(statistics), -errors
        self.breakdowns: Mapping[str, Callable[[], list[Row]]] = {}


def _references(sources: Iterable[Source]) -> list[Line]:
    lines: list[Line] = []
    for source in sources:
        if source.kind is Kind.TREES:
            lines += (Line(tree.words(), f"{source.name}:{tree.line}") for tree in source.trees())
        else:
            lines += side_of(lines_of(source), 1)
    return lines


class Translations:
    """The evaluation of the convention `mt`."""

    convention = "mt"
    headline: Sequence[str] = ("bleu", "ribes", "per")

    def __init__(
        self, gold: tuple[str, Iterable[Source]], systems: Iterable[tuple[str, Iterable[Source]]], tokeniser: str
    ) -> None:
        split = _sacrebleu(tokeniser).tokenizer

        def tokenised(lines: Sequence[Line]) -> list[Tokens]:
            return [split(" ".join(line.tokens)).split() for line in lines]

        references = _references(gold[1])
        while references and not references[-1].tokens:  # or the number of sentences would depend on the system
            references.pop()
        self.settings: Mapping[str, int | str] = {"tokeniser": tokeniser}
        self.names: list[str] = []
        self.comparisons: list[TranslationComparison] = []
        self._outputs: list[list[Line]] = []
        for name, sources in systems:
            lines = [line for source in sources for line in lines_of(source)]
            self._outputs.append([output for _, output in matched(references, lines, gold[0], name)])
            self.names.append(name)
            self.comparisons.append(TranslationComparison(tokenised(references), tokenised(self._outputs[-1])))
        self.sizes: list[Mapping[str, float]] = [{} for _ in self.names]

    def chosen_parses(self, choices: Longs, target: Format | None) -> bytes:
        if target and target is not TOKENS:
            raise ConfigError(f"translations are lines of tokens, not {target.name}; name the file .txt")
        return "".join(" ".join(self._outputs[system][k].tokens) + "\n" for k, system in enumerate(choices)).encode()
