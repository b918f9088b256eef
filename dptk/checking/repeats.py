"""This module finds repeated text: words that are annotated differently each time, and sentences in two files.

The first follows the variation n-grams of Dickinson and Meurers (2003).
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence

from dptk.checking.finding import Finding
from dptk.corpus.columns import by_sentence, renamed
from dptk.corpus.corpus import NO_HEAD, Column, Corpus

_TELLING_LENGTH = 5  # a shorter sentence may well occur twice by chance


def _minorities(groups: dict[Hashable, list[tuple[int, Hashable]]]) -> Iterator[tuple[int, int, float]]:
    """Yield each word that differs from its group's commonest value, a word with that value, and a score."""
    for group in (group for group in groups.values() if len(group) > 1):
        counts = Counter(value for _, value in group)
        usual, most = counts.most_common(1)[0]
        example = next(word for word, value in group if value == usual)
        for word, value in group:
            if value != usual:
                yield word, example, 0.1 + 0.5 * (most - counts[value]) / (most + counts[value] + 1)


def _contexts(corpus: Corpus) -> dict[Column, list[Hashable]]:
    """Return, for each column, what must be the same for two words to deserve the same value, or else None."""
    contexts: dict[Column, list[Hashable]] = {Column.UPOS: [], Column.DEPREL: [], Column.HEAD: []}
    heads = iter(corpus.heads.tolist())
    for own in by_sentence(corpus, renamed(corpus.categories(Column.FORM), str.lower)):
        forms = ["", "", "", *own, "", "", ""]
        for at in range(3, len(own) + 3):
            around, head = tuple(forms[at - 1 : at + 2]), next(heads)
            contexts[Column.UPOS].append(around)
            contexts[Column.DEPREL].append((around, forms[head + 2], head + 2 - at) if head > 0 else None)
            contexts[Column.HEAD].append(None if head == NO_HEAD else tuple(forms[at - 2 : at + 3]))
    return contexts | {Column.XPOS: contexts[Column.UPOS]}


def inconsistencies(corpus: Corpus) -> Iterator[Finding]:
    positions, offsets = corpus.positions, (corpus.heads - corpus.positions).tolist()
    for column, contexts in _contexts(corpus).items():
        values: Sequence[Hashable] = corpus.hashes(column).tolist()
        if column == Column.HEAD:  # the heads outside the context count as one
            values = [own if head and abs(own) <= 2 else None for head, own in zip(corpus.heads, offsets, strict=True)]
        groups = defaultdict(list)
        for word, (context, is_filled) in enumerate(zip(contexts, corpus.filled(column).tolist(), strict=True)):
            if context and is_filled:
                groups[context].append((word, values[word]))
        for word, example, score in _minorities(groups):
            usual: str | None = corpus.field(example, column)
            if column == Column.HEAD:
                usual = None if values[example] is None else str(positions[word] + offsets[example])
            value, place = corpus.field(word, column), corpus.location(example)
            message = f"{column.name} {value} differs from {place}, in the same context"
            yield Finding(word, "inconsistent", score, message + (f"; try {usual}" if usual else ""), column, usual)


def shared_sentences(corpus: Corpus) -> Iterator[Finding]:
    firsts: dict[tuple[str, ...], int] = {}
    for sentence, forms in enumerate(by_sentence(corpus, corpus.categories(Column.FORM))):
        first = firsts.setdefault(tuple(forms), sentence)
        if corpus.source_ids[first] != corpus.source_ids[sentence]:
            message = f"this sentence is also at {corpus.location(corpus.bounds[first])}; keep it in one file"
            score = 0.9 if len(forms) >= _TELLING_LENGTH else 0.1
            yield Finding(int(corpus.bounds[sentence]), "duplicate", score, message)
