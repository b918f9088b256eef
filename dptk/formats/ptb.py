"""This module reads and writes bracketed trees, in the style of the Penn Treebank."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import repeat

from dptk.corpus.columns import tags
from dptk.corpus.constituents import TOP, TOP_LABELS, TRACE, Tree
from dptk.corpus.corpus import Column, Corpus
from dptk.files.source import Chunk, numbered_lines, report
from dptk.formats.brackets.detection import HEADER, are_trees
from dptk.formats.brackets.dialects import SIGNS, Dialect, untagged
from dptk.formats.brackets.repairs import repaired
from dptk.formats.conll.scanner import MAX_WORDS
from dptk.formats.record import Format, Kind, Match
from dptk.formats.writing import encode_lines, sentences_of, spaceless_losses
from dptk.runtime.console import log
from dptk.runtime.errors import DataError

MAX_BRACKETS = 20 * MAX_WORDS
_MAX_LEAF_WORDS = 20
# A whole leaf, an opening bracket with its label, a closing bracket, or a bare word.
TOKEN = re.compile(r"\(\s*([^\s()]+)\s+([^\s()]+)\s*\)|(\()\s*([^\s()]*)|(\))|([^\s()]+)", re.ASCII)
NESTED_BRACKETS = re.compile(r"\s*\(\s*[\w-]*\s*\(")
_WHOLE_LEAF_IN_PHRASE = re.compile(r"\([^\s()]+\s*\([^\s()]+\s+[^\s()]+\s*\)")
_RANK = re.compile(r"# rank = ([0-9]{1,9})\s*")
_ESCAPES = {"(": "-LRB-", ")": "-RRB-"}
_ESCAPING = str.maketrans({**_ESCAPES, **dict.fromkeys(" \t\r\f\v", "_")})


@lru_cache(1 << 14)
def escaped(text: str) -> str:
    return text.translate(_ESCAPING)


def _unescaped(word: str) -> str:
    """Turn `:-RRB-` back into `:)`. A bracket on its own keeps the name that treebanks and their tools know it by."""
    if "RB-" not in word or word in _ESCAPES.values():
        return word
    return re.sub("-([LR])RB-", lambda match: "(" if match[1] == "L" else ")", word)


def format_tree(tree: Tree) -> str:
    """Return the tree on one line."""
    pieces = []
    unwritten: list[Tree | None] = [tree]  # None closes a phrase
    while unwritten:
        node = unwritten.pop()
        if node is None:
            pieces.append(")")
        elif node.word is not None:
            pieces.append(f" ({escaped(node.label)} {escaped(node.word)})")
        else:
            pieces.append(f" ({escaped(node.label)}")
            unwritten.append(None)
            unwritten += node.children[::-1]
    return "".join(pieces)[1:]


def write_trees(trees: Iterable[Tree]) -> bytes:
    return encode_lines(map(format_tree, trees))


def flat_trees(corpus: Corpus) -> list[Tree]:
    """Return a tree for each sentence, with its tagged words directly under TOP."""
    return [
        Tree(TOP, list(map(Tree, own_tags, repeat(()), forms)))
        for forms, own_tags in sentences_of(corpus, corpus.categories(Column.FORM), tags(corpus))
    ]


def format_ranked_tree(tree: Tree, rank: int, score: float) -> str:
    """Return an entry of a k-best list: the tree, after comments with its rank and score."""
    return f"# rank = {rank}\n# score = {score:.4f}\n{format_tree(tree)}"


class _Builder:
    """This builds trees from the lines of one file."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.finished: list[Tree] = []
        self.open: list[tuple[Tree, list[Tree]]] = []  # with their children so far
        self.words = self.brackets = 0
        self.is_unusual = False  # whether the trees in hand may be in another dialect
        self.dialect = Dialect(name)

    def fault(self, cause: str, line: int) -> DataError:
        """Give up the tree in hand, and return the error to report."""
        self.finished, self.open = [], []
        return DataError(cause, f"{self.name}:{line}")

    def unclosed(self) -> DataError:
        cause = "unbalanced brackets: the tree that starts here is not closed; add the missing ')'"
        return self.fault(cause, self.open[0][0].line)

    def is_interrupted_by(self, line: str) -> bool:
        """Tell whether the line opens a second top node at the margin, which is the start of the next tree."""
        token = TOKEN.match(line) if line.startswith("(") else None
        return bool(token and token[3] and token[4] in TOP_LABELS and token[4] == self.open[0][0].label)

    def take(self) -> list[Tree] | None:
        """Return the finished trees, or None if all of them were editors' notes."""
        found = self.finished
        is_unusual = self.is_unusual
        self.finished = []
        self.is_unusual = False
        trees = [standard for tree in found if (standard := self.dialect.standard(tree, is_unusual))]
        return trees if trees or not found else None

    def read(self, line: str, number: int) -> None:
        self.is_unusual = self.is_unusual or bool(SIGNS.search(line))
        for tag, word, opening, label, closing, bare in TOKEN.findall(line):
            if tag:
                self._add(Tree(tag, (), _unescaped(word), number))
            elif opening:
                children: list[Tree] = []
                self._add(Tree(label, children, None, number), children)
            elif not self.open:
                cause = f"'{bare[:40]}' is outside any tree; remove it, or name the format with --from"
                raise self.fault("unbalanced brackets: one ')' too many; remove it" if closing else cause, number)
            elif closing:
                node = self.open.pop()[0]
                self.is_unusual = self.is_unusual or not node.children
            else:
                self._add_bare(bare, number)

    def _add(self, node: Tree, children: list[Tree] | None = None) -> None:
        if not self.open:
            self.finished.append(node)
            self.words = self.brackets = 0
        elif self.open[-1][0].word is None:
            self.open[-1][1].append(node)
        else:
            raise self._untagged(self.open[-1][0].word, self.open[-1][0].line)
        if children is not None:
            self.open.append((node, children))
        self._count(node, brackets=1)

    def _add_bare(self, text: str, number: int) -> None:
        """Add a label or a word that a line break has parted from its bracket, or a leaf's further word."""
        node = self.open[-1][0]
        if node.children or (node.word or "").count(" ") >= _MAX_LEAF_WORDS:
            raise self._untagged(text, number)
        if node.word is not None:
            node.word += " " + _unescaped(text)
        elif node.label:
            node.word = _unescaped(text)
            self._count(node, brackets=0)
        else:
            node.label = text

    def _untagged(self, word: str, number: int) -> DataError:
        return self.fault(untagged(word), number)

    def _count(self, node: Tree, brackets: int) -> None:
        self.words += node.word is not None and node.label != TRACE
        self.brackets += brackets
        if self.words > MAX_WORDS or self.brackets > MAX_BRACKETS:
            cause = f"the tree has more than {MAX_WORDS:,} words or {MAX_BRACKETS:,} brackets"
            raise self.fault(f"{cause}; split it, or close its unbalanced brackets", self.open[0][0].line)


def read_tree_lines(
    chunks: Iterable[Chunk], name: str, problems: list[DataError] | None = None, ranks: list[int] | None = None
) -> Iterator[list[Tree]]:
    """Yield the trees, grouped where they share a line, and an empty list for each blank line between them.

    `ranks`, if given, collects the numbers of a k-best list's `# rank` comments.
    """
    builder, is_lost = _Builder(name), False
    for number, line in repaired(numbered_lines(chunks)):
        if builder.open and builder.is_interrupted_by(line):
            report(builder.unclosed(), problems)
        if not builder.open and (HEADER.match(line) or (is_lost and not line.startswith("("))):
            if ranks is not None and (rank := _RANK.fullmatch(line)):
                ranks.append(int(rank[1]))
            elif not is_lost and _WHOLE_LEAF_IN_PHRASE.search(line):
                log.warning(f"{name}:{number}: left out a tree, since its line is a comment or markup")
            continue
        try:
            builder.read(line, number)
            trees, is_lost = None if builder.open else builder.take(), False
        except DataError as error:
            report(error, problems)
            trees, is_lost = None, True  # until a tree starts at the margin
        if trees is not None:
            yield trees
    if builder.open:
        report(builder.unclosed(), problems)
    builder.dialect.report()


PTB = Format(
    name="ptb",
    kind=Kind.TREES,
    detect=lambda opening: Match.SHAPED if are_trees(opening.lines) else Match.NO,
    read=lambda source: source.batches_of(source.trees()),
    write=lambda corpus: write_trees(flat_trees(corpus)),
    columns=[Column.XPOS],
    suffixes=[".ptb", ".mrg"],
    losses=spaceless_losses,
    read_trees=lambda source, ranks: read_tree_lines(source.chunks, source.name, source.options.problems, ranks),
    write_trees=write_trees,
)
