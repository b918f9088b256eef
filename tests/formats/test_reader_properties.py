"""Any bytes give a corpus or a located error."""

import re

import numpy as np
import pytest
from formats.test_ordinary_input import SENTENCES
from hypothesis import given
from hypothesis import strategies as st
from support import read_text, rows_of

from dptk.corpus.corpus import Column
from dptk.formats.record import format_named
from dptk.formats.registry import FORMATS, READ_ONLY
from dptk.formats.writing import losses
from dptk.runtime.errors import DataError

PIECES = [
    *(bytes([byte]) for byte in b"\t\n\r ()/#_-.012a\"'\0\xff\x0b\x1c"),
    *(b"\n\n", b"1-2", b"1.1", b"9" * 30, b"-NONE-", b"*x*", b"''", b"\x1f\x8b", b"\xff\xfe", b"\t_" * 8),
    *(text.encode() for text in ("\ufeff", "\u2028", "\xa0", "\x85", "²")),
]
ESCAPES = {
    "ptb": {"(": "-LRB-", ")": "-RRB-", **dict.fromkeys(" \r\f\v", "_")},
    "tagged": {" ": "_"},
    "tokens": {" ": "_"},
}


@st.composite
def damaged_files(draw):
    data = bytearray(draw(st.sampled_from(list(SENTENCES.values()))).encode() * 2)
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(data)))
        data[start : start + draw(st.integers(0, 5))] = draw(st.sampled_from([b"", *PIECES]))
    return bytes(data)


FILES = st.one_of(damaged_files(), st.lists(st.sampled_from(PIECES), max_size=30).map(b"".join), st.binary())


def outcome(data, **options):
    try:
        return read_text(data, **options)
    except DataError as error:
        return error


def words_in(text, name):
    """Return the words of each sentence that a writer wrote, without dptk's readers."""
    lines = text.split("\n")[:-1]
    if name in ("conllu", "conllx"):
        return [[row[1] for row in rows] for rows in rows_of(text)]
    if name == "malttab":
        return [[line.split("\t")[0] for line in block.split("\n")] for block in text.split("\n\n")[:-1]]
    if name == "ptb":
        return [re.findall(r"\([^ ()]+ ([^ ()]+)\)", line) for line in lines]
    return [[token.rpartition("/")[0] if name == "tagged" else token for token in line.split(" ")] for line in lines]


def assert_words_are_kept(corpus, rows, target):
    """Check that the output has every word, and that the loss of heads or of spaces is reported."""
    words, lost = [[row[1] for row in sentence] for sentence in rows], losses(corpus, format_named(target))
    written = [sentence for sentence in words_in(format_named(target).write(corpus).decode(), target) if sentence]
    if target == "text":  # it may join words, and it has a multiword token in place of that token's words
        expected, written = ([["".join(s).replace(" ", "")] for s in side] for side in (words, written))
        assert written == expected or ("multiword tokens" in lost and len(written) == len(expected))
    else:
        escapes = str.maketrans(ESCAPES.get(target, {}))
        assert written == [[word.translate(escapes) for word in sentence] for sentence in words]
    has_heads = any(row[6] != "_" for sentence in rows for row in sentence)
    assert ("HEAD" in lost) == (has_heads and target not in ("conllu", "conllx", "malttab"))
    has_spaces = any(" " in word for sentence in words for word in sentence)
    assert ("spaces in words (now '_')" in lost) == (has_spaces and target in ESCAPES)


@pytest.mark.slow
@pytest.mark.parametrize("name", [None, *FORMATS])
@given(data=FILES)
def test_any_bytes_give_a_corpus_or_a_located_error(name, data):
    problems = []
    result, tolerant = outcome(data, format=name), outcome(data, format=name, problems=problems)
    if isinstance(result, DataError):
        assert re.search(r"input:[1-9]\d*$", result.where) or re.search("compressed|--text-column", result.cause)
        assert problems or isinstance(tolerant, DataError)
        return
    assert not problems and np.all(result.heads <= np.repeat(result.lengths, result.lengths))
    assert np.all((result.lines >= 1) & (result.lines <= data.count(b"\n") + data.count(b"\r") + 1))
    assert np.array_equal(read_text(result.text.tobytes(), format="conllu").fields, result.fields)
    rows = [sentence for sentence in rows_of(result.text.tobytes().decode()) if sentence]  # comments may stand alone
    for target in FORMATS.keys() - {"prose", "conllup", "csv", "tsv", "jsonl", *READ_ONLY}:  # tested elsewhere
        assert_words_are_kept(result, rows, target)


@given(st.text("ab .,'\"`()-!$“”n't", min_size=1).filter(str.strip))
def test_tokenising_changes_no_character(line):
    corpus = read_text(line, format="text")
    assert "".join(corpus.strings(0, Column.FORM)) == line.replace(" ", "")
    assert format_named("text").write(corpus).decode() == " ".join(line.split()) + "\n"
