"""This module describes a treebank for `dptk info`. It is read a batch at a time, to its end whatever its faults."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from dptk.corpus.constituents import TOP_LABELS, TRACE, Tree, split_label
from dptk.corpus.corpus import NO_HEAD, Categories, Column, Corpus
from dptk.corpus.crossing import crossed_arcs, non_projective_arcs_of_trees
from dptk.corpus.trees import NONE, describe_fault, tree_faults
from dptk.formats.reading import Reader
from dptk.formats.record import Kind, Source
from dptk.formats.writing import OTHER_LINES
from dptk.runtime.errors import DataError

_COUNTS = (
    *("sentences", "words", "multiword_tokens", "empty_nodes", "unparsed_sentences", "roots"),
    *("multi_root_sentences", "non_projective_arcs", "non_projective_sentences", "crossing_arcs"),
)
_INVENTORIES = ("root_labels", "labels", "upos", "xpos", "phrases")


def _frequencies(categories: Categories) -> dict[str, int]:
    counts = np.bincount(categories.ids, minlength=len(categories.names)).tolist()
    return {name: n for name, n in zip(categories.names, counts, strict=True) if n and name != "_"}


class _Statistics:
    def __init__(self) -> None:
        self.counts = Counter(dict.fromkeys(_COUNTS, 0))
        self.inventories: dict[str, Counter[str]] = {name: Counter() for name in _INVENTORIES}
        self.columns: set[Column] = set()
        self.longest = 0
        self.problems: list[DataError] = []

    def add_file(self, source: Source) -> None:
        known = len(self.problems)
        for batch in source.batches_of(self._noted(source.trees())) if source.kind is Kind.TREES else source.batches():
            self._add(batch)
        self.problems[known:] = sorted(self.problems[known:], key=_line)

    def _noted(self, trees: Iterator[Tree]) -> Iterator[Tree]:
        for tree in trees:
            phrases = (split_label(node.label)[0] for node in tree.nodes() if node.word is None)
            self.inventories["phrases"].update(label for label in phrases if label not in TOP_LABELS)
            self.counts["traces"] += sum(leaf.label == TRACE for leaf in tree.leaves())
            yield tree

    def _add(self, corpus: Corpus) -> None:
        is_unparsed = corpus.count_by_sentence(corpus.heads != NO_HEAD) == 0
        faults = tree_faults(corpus)[~is_unparsed]
        self.problems += [describe_fault(corpus, word, "correct the tree") for word in faults[faults != NONE]]
        is_root, non_projective = corpus.heads == 0, non_projective_arcs_of_trees(corpus)
        text, labels = corpus.text.tobytes(), corpus.categories(Column.DEPREL)
        self.counts.update(
            sentences=len(corpus),
            words=corpus.word_count,
            multiword_tokens=len(OTHER_LINES["multiword tokens"].findall(text)),
            empty_nodes=len(OTHER_LINES["empty nodes"].findall(text)),
            unparsed_sentences=int(is_unparsed.sum()),
            roots=int(is_root.sum()),
            multi_root_sentences=int((corpus.count_by_sentence(is_root) > 1).sum()),
            non_projective_arcs=int(non_projective.sum()),
            non_projective_sentences=int((corpus.count_by_sentence(non_projective) > 0).sum()),
            crossing_arcs=int(crossed_arcs(corpus).sum()),
        )
        self.inventories["root_labels"].update(_frequencies(Categories(labels.names, labels.ids[is_root])))
        self.inventories["labels"].update(_frequencies(labels))
        self.inventories["upos"].update(_frequencies(corpus.categories(Column.UPOS)))
        self.inventories["xpos"].update(_frequencies(corpus.categories(Column.XPOS)))
        self.columns |= {column for column in list(Column)[1:] if corpus.filled(column).any()}
        self.longest = max(self.longest, corpus.longest)


def _line(problem: DataError) -> int:
    return int((problem.where or "0").rpartition(":")[2])


def describe_treebank(path: str, reader: Reader) -> dict[str, Any]:
    statistics, formats = _Statistics(), []
    for source in replace(reader, problems=statistics.problems).sources([path]):
        formats.append(source.format.name if source.format else None)
        statistics.add_file(source)
    return {
        "kind": "treebank",
        "format": ", ".join(dict.fromkeys(filter(None, formats))) or None,
        "files": len(formats),
        **statistics.counts,
        "longest_sentence": statistics.longest,
        "columns": [column.name for column in sorted(statistics.columns)],
        **{
            name: dict(sorted(counts.items(), key=lambda item: (-item[1], item[0])))
            for name, counts in statistics.inventories.items()
        },
        "problems": list(map(str, statistics.problems)),
    }
