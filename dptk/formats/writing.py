"""Write a corpus in any format, and tell what that format cannot hold."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from dptk.corpus.columns import by_sentence, constant, renamed, tags
from dptk.corpus.constituents import TOP, Tree
from dptk.corpus.corpus import Categories, Column, Corpus
from dptk.formats.plain import NO_SPACE
from dptk.formats.ptb import format_tree
from dptk.runtime.console import log

OTHER_LINES = {
    "comments": re.compile(rb"^#.*\n", re.MULTILINE),
    "multiword tokens": re.compile(rb"^[0-9]+-.*\n", re.MULTILINE),
    "empty nodes": re.compile(rb"^[0-9]+\..*\n", re.MULTILINE),
}
_SUFFIXES = {
    ".conllx": "conllx",
    **dict.fromkeys((".malttab", ".tab", ".dp"), "malttab"),
    **dict.fromkeys((".ptb", ".mrg"), "ptb"),
    ".tagged": "tagged",
    **dict.fromkeys((".tokens", ".tok"), "tokens"),
}


def suffix_of(path: str | None) -> str:
    return Path(re.sub(r"\.(gz|bz2|xz)$", "", path or "")).suffix


def format_of_name(path: str | None) -> str | None:
    return _SUFFIXES.get(suffix_of(path))


def _lines(lines: Iterable[str]) -> bytes:
    return "".join(line + "\n" for line in lines).encode()


def _sentences(corpus: Corpus, *columns: Categories) -> Iterator[tuple[Sequence[str], ...]]:
    return zip(*(by_sentence(corpus, column) for column in columns), strict=True)


def _spaceless_forms(corpus: Corpus) -> Categories:
    return renamed(corpus.categories(Column.FORM), lambda form: form.replace(" ", "_"))


def _has_projective_heads(corpus: Corpus) -> bool:
    """CoNLL-X has PHEAD and PDEPREL where CoNLL-U has DEPS and MISC."""
    return any(name.isdigit() for name in corpus.categories(Column.DEPS).names)


def _conllx(corpus: Corpus) -> bytes:
    if not _has_projective_heads(corpus):
        corpus = corpus.with_columns(dict.fromkeys((Column.DEPS, Column.MISC), constant(corpus)))
    text = corpus.text.tobytes()
    for pattern in OTHER_LINES.values():
        text = pattern.sub(b"", text)
    return text


def _malttab(corpus: Corpus) -> bytes:
    forms, heads, labels = map(corpus.categories, (Column.FORM, Column.HEAD, Column.DEPREL))
    lines: list[str] = []
    for columns in _sentences(corpus, forms, tags(corpus), heads, labels):
        width = 3 if set(columns[3]) == {"_"} else 4
        lines += [*map("\t".join, zip(*columns[:width], strict=True)), ""]
    return _lines(lines)


def flat_trees(corpus: Corpus) -> list[Tree]:
    """Each sentence's tagged words, directly under TOP."""
    return [
        Tree(TOP, [Tree(tag, word=form) for form, tag in zip(*columns, strict=True)])
        for columns in _sentences(corpus, corpus.categories(Column.FORM), tags(corpus))
    ]


def write_trees(trees: Iterable[Tree]) -> bytes:
    return _lines(map(format_tree, trees))


def _tagged(corpus: Corpus) -> bytes:
    safe_tags = renamed(tags(corpus), lambda tag: tag.replace("/", "|").replace(" ", "_"))
    sentences = _sentences(corpus, _spaceless_forms(corpus), safe_tags)
    return _lines(" ".join(map("/".join, zip(*columns, strict=True))) for columns in sentences)


def _tokens(corpus: Corpus) -> bytes:
    return _lines(map(" ".join, by_sentence(corpus, _spaceless_forms(corpus))))


def _surface(block: str) -> str:
    """A sentence as it was written: a multiword token stands for its words."""
    pieces, covered = [], 0
    for row in (line.split("\t") for line in block.split("\n") if not line.startswith("#")):
        first, _, last = row[Column.ID].partition("-")
        if first.isdigit() and int(first) > covered:
            covered = int(last or first)
            pieces += [row[Column.FORM], "" if NO_SPACE in row[Column.MISC].split("|") else " "]
    return "".join(pieces[:-1])


def _text(corpus: Corpus) -> bytes:
    return _lines(map(_surface, corpus.text.tobytes().decode().split("\n\n")[: len(corpus)]))


class _Writer(NamedTuple):
    write: Callable[[Corpus], bytes]
    columns: Sequence[Column]  # that it keeps. XPOS without UPOS is one column for either
    keeps_spaces: bool = True


_WRITERS = {
    "conllu": _Writer(lambda corpus: corpus.text.tobytes(), list(Column)),
    "conllx": _Writer(_conllx, list(Column)[: Column.DEPS]),
    "malttab": _Writer(_malttab, [Column.XPOS, Column.HEAD, Column.DEPREL]),
    "ptb": _Writer(lambda corpus: write_trees(flat_trees(corpus)), [Column.XPOS], keeps_spaces=False),
    "tagged": _Writer(_tagged, [Column.XPOS], keeps_spaces=False),
    "tokens": _Writer(_tokens, [], keeps_spaces=False),
    "text": _Writer(_text, []),
}


def write_corpus(corpus: Corpus, format_name: str) -> bytes:
    return _WRITERS[format_name].write(corpus)


def losses(corpus: Corpus, format_name: str) -> list[str]:
    """What the corpus has and the format does not keep."""
    if format_name == "conllu":
        return []
    writer, text = _WRITERS[format_name], corpus.text.tobytes()
    kept = {Column.ID, Column.FORM, *writer.columns}
    if Column.XPOS in kept and not corpus.filled(Column.XPOS).any():
        kept.add(Column.UPOS)
    if format_name == "conllx" and _has_projective_heads(corpus):
        kept |= {Column.DEPS, Column.MISC}
    lost = [name for name, pattern in OTHER_LINES.items() if pattern.search(text)]
    lost += [column.name for column in Column if column not in kept and corpus.filled(column).any()]
    if not writer.keeps_spaces and any(" " in form for form in corpus.categories(Column.FORM).names):
        lost.append("spaces in words (now '_')")
    if format_name == "tagged" and any("/" in tag for tag in tags(corpus).names):
        lost.append("slashes in tags (now '|')")
    return lost


def warn_of_losses(lost: Iterable[str], format_name: str) -> None:
    if names := ", ".join(lost):
        log.warning(f"the {format_name} output does not keep the input's {names}")
