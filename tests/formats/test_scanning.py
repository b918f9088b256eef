"""The kernels that scan large blocks agree with Python, and errors in such blocks name the right line."""

import codecs

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dptk.files import scanning, source
from dptk.runtime.errors import DataError

EDGES = [0x7F, 0x80, 0x7FF, 0x800, 0xD7FF, 0xE000, 0xFFFF, 0x10000, 0x10FFFF]
FAULTS = "80 c0af c1bf c2 e09fbf e282 eda080 edbfbf f08fbfbf f09f98 f4908080 f5808080 ff"
PIECES = [b"\n", b"a" * 30, b"a" * 62, *(chr(point).encode() for point in EDGES)]


def blocks(pieces):
    return st.lists(st.sampled_from(pieces), max_size=25).map(b"".join)


@pytest.fixture(autouse=True, scope="module")
def every_block_is_large():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(scanning, "LARGE_BYTES", 0)
        yield


@given(blocks(PIECES))
def test_lines_are_counted(data):
    assert scanning.count_lines(data) == data.count(b"\n")


@pytest.mark.parametrize("fault", FAULTS.split())
@given(blocks(PIECES), blocks(PIECES))
def test_the_valid_start_ends_at_the_first_fault(fault, before, after):
    assert scanning.surely_valid_bytes(before) == len(before)
    data = before + bytes.fromhex(fault) + after
    with pytest.raises(UnicodeDecodeError) as raised:
        codecs.decode(data)
    assert scanning.surely_valid_bytes(data) == raised.value.start


@given(blocks([b"a", b"b", b"ab", b"c" * 31]), st.text("ab", min_size=1, max_size=5).map(str.encode))
def test_a_string_is_found(data, text):
    assert scanning.contains(data, text) == (text in data)


@pytest.mark.parametrize("size", [1, 2, 3, 5, 100])
def test_characters_may_span_blocks_and_a_fault_has_its_line(write, monkeypatch, size):
    monkeypatch.setattr(source, "CHUNK_BYTES", size)
    text = "é€😀\n".encode() * 30
    assert b"".join(source.read_blocks(str(write("good", text)), None)) == text
    for fault in (b"\xe2\x82\n" + text, b"\xe2\x82"):
        with pytest.raises(DataError, match="bad:31: not valid utf-8"):
            list(source.read_blocks(str(write("bad", text + fault)), None))


def test_a_long_line_inside_a_block_is_refused():
    longest = b"a" * source.MAX_LINE_BYTES + b"\n"
    assert len(list(source.tidy_chunks([b"a\n" + longest * 2], "file"))) == 1
    with pytest.raises(DataError, match="file:3: the line is longer than 1 MB"):
        list(source.tidy_chunks([b"a\n" + longest + b"a" + longest], "file"))
