"""CoNLL-U, CoNLL-U Plus and CoNLL-X are read alike. They differ in how they are recognised and written."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from dptk.corpus.columns import constant
from dptk.corpus.corpus import Column, Corpus
from dptk.formats.conll.reader import HEAD
from dptk.formats.lines import most
from dptk.formats.record import Format, Kind, Match, Opening, Source
from dptk.formats.tables.layout import STANDARD
from dptk.formats.tables.plus import read_declared, write_declared
from dptk.formats.writing import OTHER_LINES, usual_losses

UNIVERSAL_TAGS = frozenset(
    "_ ADJ ADP ADV AUX CCONJ CONJ DET INTJ NOUN NUM PART PRON PROPN PUNCT SCONJ SYM VERB X".split()  # noqa: SIM905
)
_ID = re.compile(r"[0-9]+([-.][0-9]+)?")
_CONLLU_COMMENT = re.compile(r"# *(sent_id|text|global\.columns) *=|# *new(doc|par)\b")


def _is_conll(opening: Opening) -> bool:
    lines, rows = opening.lines, opening.rows
    numbered = [bool(_ID.fullmatch(row[0].strip())) for row in rows]
    is_shaped = [
        has_id and len(row) > 6 and ("\t" in line or HEAD.fullmatch(row[6]) or "_" in row)
        for has_id, line, row in zip(numbered, lines, rows, strict=True)
    ]
    if most(is_shaped) or any(line.count("\t") >= 7 for line in lines if not line.startswith(("\t", "("))):
        return True
    is_malttab = len(rows) == 1 and len(rows[0]) in (3, 4)  # a sentence of one word, which is a number
    return rows[0][0] == "1" and "\t" in lines[0] and most(numbered) and not is_malttab


def _has_no_mark_of_conllu(opening: Opening) -> bool:
    if opening.comments or not all(row[0].isdigit() for row in opening.rows):
        return False
    return not most(len(row) > 8 and row[3] in UNIVERSAL_TAGS for row in opening.rows)


def _detect_conllu(opening: Opening) -> Match:
    if all(line[:2] in ("#", "# ") for line in opening.all_lines):
        return Match.SHAPED
    if _is_conll(opening):
        return Match.NO if _has_no_mark_of_conllu(opening) else Match.SHAPED
    return Match.HINTED if any(map(_CONLLU_COMMENT.match, opening.comments)) else Match.NO


def _detect_plus(opening: Opening) -> Match:
    is_standard = any(line.partition("=")[2].split() == list(STANDARD) for line in opening.comments)
    return Match.SHAPED if opening.declares_columns and not is_standard else Match.NO


def _detect_conllx(opening: Opening) -> Match:
    return Match.SHAPED if _is_conll(opening) and _has_no_mark_of_conllu(opening) else Match.NO


def _read(source: Source) -> Iterator[Corpus]:
    return read_declared(source.chunks, source.name, source.options.problems)


def _has_projective_heads(corpus: Corpus) -> bool:
    """Tell whether the last two columns are CoNLL-X's PHEAD and PDEPREL, and not DEPS and MISC."""
    return any(name.isdigit() for name in corpus.categories(Column.DEPS).names)


def _write_conllx(corpus: Corpus) -> bytes:
    if not _has_projective_heads(corpus):
        corpus = corpus.with_columns(dict.fromkeys((Column.DEPS, Column.MISC), constant(corpus)))
    text = corpus.text.tobytes()
    for pattern in OTHER_LINES.values():
        text = pattern.sub(b"", text)
    return text


def _conllx_losses(target: Format, corpus: Corpus) -> list[str]:
    return usual_losses(replace(target, columns=list(Column)) if _has_projective_heads(corpus) else target, corpus)


CONLLU = Format(
    name="conllu",
    kind=Kind.DEPENDENCIES,
    detect=_detect_conllu,
    read=_read,
    passes_pauses=True,
    write=lambda corpus: corpus.text.tobytes(),
    columns=list(Column),
    suffixes=[".conllu"],
    losses=lambda target, corpus: [],
)
CONLLU_PLUS = replace(
    CONLLU,
    name="conllup",
    detect=_detect_plus,
    write=lambda corpus: b"".join(write_declared([corpus])),
    write_all=write_declared,
    suffixes=[".conllup", ".cupt"],
)
AS_READ = replace(CONLLU, write_all=partial(write_declared, declared=STANDARD))  # CoNLL-U, or the input's own columns
CONLLX = Format(
    name="conllx",
    kind=Kind.DEPENDENCIES,
    detect=_detect_conllx,
    read=_read,
    passes_pauses=True,
    write=_write_conllx,
    columns=list(Column)[: Column.DEPS],
    suffixes=[".conllx"],
    losses=_conllx_losses,
)
