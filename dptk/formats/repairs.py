"""This module changes sentences as they are read: it leaves out faulty ones, or composes their accents."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import TypeVar

import numpy as np

from dptk.corpus.constituents import Tree
from dptk.corpus.corpus import Corpus
from dptk.files.skipping import CAUSES, MARK, Skipped
from dptk.files.source import Chunk
from dptk.formats.conll.reader import read_conll
from dptk.runtime.errors import DataError

Result = TypeVar("Result")
_MARK_START = next(iter(CAUSES)).encode()[:2]
_OPENINGS = re.compile(r"(?m)^# *new(?:doc|par)\b.*\n")


def _with_text(corpus: Corpus, text: str) -> Corpus:
    """Return the same sentences with their columns and comments as the text has them."""
    new = Corpus.join(list(read_conll([Chunk(text.encode(), 1)], "")))
    return replace(corpus, text=new.text, fields=new.fields, gaps=new.gaps)


def in_normal_form(corpus: Corpus) -> Corpus:
    text = corpus.text.tobytes().decode()
    return corpus if unicodedata.is_normalized("NFC", text) else _with_text(corpus, unicodedata.normalize("NFC", text))


def tree_in_normal_form(tree: Tree) -> Tree:
    for leaf in tree.leaves():
        leaf.word = leaf.word and unicodedata.normalize("NFC", leaf.word)
    return tree


def _until_a_fault(items: Iterable[Result], skipped: Skipped) -> Iterator[Result]:
    try:
        yield from items
    except DataError as error:
        skipped.append(error, "the rest of the file")


def without_faults(batches: Iterable[Corpus], skipped: Skipped) -> Iterator[Corpus]:
    """Leave out the sentences with a mark. If one opened a document or a paragraph, the next one does so."""
    openings = ""
    for batch in _until_a_fault(batches, skipped):
        if not len(batch) or not (openings or _MARK_START in batch.text.tobytes()):
            yield batch
            continue
        kept, blocks = [], []
        for number, block in enumerate(batch.text.tobytes().decode().split("\n\n")[: len(batch)]):
            if mark := MARK.search(block):
                word = min(
                    len(re.findall(r"(?m)^[0-9]+\t.*\n", block[: block.rfind(mark[0])])), batch.lengths[number] - 1
                )
                skipped.append(DataError(CAUSES[mark[0]], batch.location(batch.bounds[number] + word)))
                openings += "".join(line for line in _OPENINGS.findall(block) if not MARK.search(line))
                continue
            own = {line[:8]: line for line in _OPENINGS.findall(openings + block)}
            kept.append(number)
            blocks.append("".join(sorted(own.values())) + _OPENINGS.sub("", block) if openings else block)
            openings = ""
        if kept:
            yield _with_text(batch.select(np.array(kept)), "\n\n".join([*blocks, ""]))


def trees_without_faults(trees: Iterable[Tree], name: str, skipped: Skipped) -> Iterator[Tree]:
    for tree in _until_a_fault(trees, skipped):
        marked = ((node, MARK.search(node.label + (node.word or ""))) for node in tree.nodes())
        if fault := next((DataError(CAUSES[mark[0]], f"{name}:{node.line}") for node, mark in marked if mark), None):
            skipped.append(fault)
        else:
            yield tree


def passing(corpus: Corpus, work: Callable[[Corpus], Result], problems: list[DataError] | None) -> Result:
    """Return the work's result. If faults are being skipped, leave out each sentence that the work refuses."""
    try:
        return work(corpus)
    except DataError:
        if not isinstance(problems, Skipped):
            raise
    kept = []
    for number in range(len(corpus)):
        try:
            work(corpus.select(np.array([number])))
            kept.append(number)
        except DataError as error:
            problems.append(error)
    return work(corpus.select(np.array(kept, np.int64)))
