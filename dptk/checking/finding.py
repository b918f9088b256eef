"""A finding is a doubt about one word."""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from dptk.corpus.corpus import Column


class Finding(NamedTuple):
    word: int  # in the corpus
    kind: str
    score: float  # roughly the probability that there is a mistake
    message: str
    column: Column | None = None
    suggestion: str | None = None  # for the whole field


def merged(findings: Iterable[Finding]) -> list[Finding]:
    """Return one finding for each word, the likeliest first. Several doubts about a word add up."""
    by_word, combined = defaultdict(list), []
    for finding in findings:
        by_word[finding.word, finding.column is None].append(finding)
    for own in by_word.values():
        own.sort(key=lambda finding: -finding.score)
        by_column = {finding.column: finding for finding in reversed(own)}
        message = "; also, ".join(finding.message for finding in own if by_column[finding.column] is finding)
        combined.append(own[0]._replace(score=1 - math.prod(1 - finding.score for finding in own), message=message))
    return sorted(combined, key=lambda finding: (-finding.score, finding.word))
