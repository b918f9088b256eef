"""This module reads pretrained vectors: an encoder's input table, or a text file of word2vec or fastText."""

import json
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from dptk.files.source import numbered_lines, read_chunks
from dptk.neural.extra import require_neural
from dptk.runtime.arrays import Floats, Longs
from dptk.runtime.errors import DataError

_ADVICE = "set `vectors` to an encoder's name or folder, to a text file of word vectors, or to null"
_TABLE_NAMES = "word_embeddings.weight", "tok_embeddings.weight", "embed_tokens.weight", "shared.weight", "wte.weight"
_LAYOUT = "each line needs a word and then its numbers, with spaces between them"


class Source(NamedTuple):
    pieces: list[bytes]  # in the spelling of `pieces.py`, and empty for a row that is no piece
    costs: Floats  # roughly the negative log of each one's frequency
    read: Callable[[Longs], Floats]  # returns the vectors of the pieces with these ascending numbers


def _costs_by_rank(count: int) -> Floats:
    """Return the costs of Zipf's law, for a list that starts with its most frequent items."""
    return np.log(10 * np.arange(10, count + 10, dtype=np.float32))


def _entries(path: str) -> Iterator[tuple[int, str, str]]:
    """Yield each line's number, its word and the text of its numbers. The first line may give the table's size."""
    size, promised, count = None, None, 0
    for number, line in numbered_lines(read_chunks(path, None, "give the vectors as a text file in UTF-8")):
        fields = line.replace("\t", " ").rstrip(" ").split(" ")
        if fields == [""]:
            continue
        if size is None and len(fields) == 2 and all(field.isdecimal() for field in fields):
            promised, size = map(int, fields)
            continue
        size = len(fields) - 1 if size is None else size
        if not 0 < size < len(fields):
            raise DataError(f"this line has too few numbers; {_LAYOUT}", f"{path}:{number}")
        if len(fields) > size + 1 and "." in fields[-size - 1] and fields[-size - 1].strip("-.")[:1].isdecimal():
            raise DataError(f"this line has more than the {size} numbers of the others", f"{path}:{number}")
        count += 1
        yield number, " ".join(fields[:-size]), " ".join(fields[-size:])
    if not count or promised not in (None, count):
        cause = f"the file has {count:,} vectors" + (f", but its first line says {promised:,}" if promised else "")
        raise DataError(f"{cause}; copy it again, or correct that line", path)


def _read_file(path: str) -> Source:
    def read(chosen: Longs) -> Floats:
        wanted, vectors = set(chosen.tolist()), []
        for k, (number, _, numbers) in enumerate(_entries(path)):
            if k in wanted:
                try:
                    vectors.append(np.asarray_chkfinite(numbers.split(" "), np.float32))
                except ValueError:
                    raise DataError(f"a value here is not a number; {_LAYOUT}", f"{path}:{number}") from None
        return np.array(vectors)

    words = [f" {word}".encode() for _, word, _ in _entries(path)]
    return Source(words, _costs_by_rank(len(words)), read)


def _byte_of_character() -> dict[str, int]:
    """Return how a byte-level tokeniser spells bytes: printable ones as themselves, and the rest from U+0100 on."""
    others = [byte for byte in range(256) if not chr(byte).isprintable() or byte == ord(" ")]
    return {chr(256 + others.index(byte)) if byte in others else chr(byte): byte for byte in range(256)}


def _spelling(tokeniser: dict[str, Any]) -> Callable[[str], bytes]:
    """Return the function that respells this tokeniser's pieces."""
    if prefix := tokeniser["model"].get("continuing_subword_prefix"):
        return lambda piece: (piece[len(prefix) :] if piece.startswith(prefix) else f" {piece}").encode()
    if '"ByteLevel"' in json.dumps(tokeniser["pre_tokenizer"]):
        known = _byte_of_character()
        return lambda piece: bytes(map(known.__getitem__, piece)) if known.keys() >= set(piece) else b""
    return lambda piece: piece.replace("▁", " ").encode()


def _input_table(folder: Path) -> Floats:
    from safetensors import safe_open

    for path in sorted(folder.glob("model*.safetensors")):
        with safe_open(path, framework="pt") as file:
            for name in file.keys():  # noqa: SIM118
                if name.endswith(_TABLE_NAMES):
                    return file.get_tensor(name).float().numpy()
    raise ValueError("it has no table of input embeddings")


def _read_encoder(name: str) -> Source:
    require_neural("reading an encoder's vectors")
    from dptk.neural.pretrained import find_encoder, first_line, open_tokeniser

    folder = find_encoder(name, _ADVICE)
    try:
        tokeniser, table = json.loads(open_tokeniser(folder).backend_tokenizer.to_str()), _input_table(folder)
        vocabulary, respell = tokeniser["model"]["vocab"], _spelling(tokeniser)
        pieces, costs = [b""] * len(table), _costs_by_rank(len(table))
        if isinstance(vocabulary, list):  # a unigram tokeniser lists each piece with its log probability
            costs[: len(vocabulary)] = [-score for _, score in vocabulary]
            vocabulary = {piece: row for row, (piece, _) in enumerate(vocabulary)}
        special = {token["id"] for token in tokeniser["added_tokens"] if token["special"]}
        for piece, row in vocabulary.items():
            pieces[row] = b"" if row in special else respell(piece)
    except Exception as error:  # what a damaged or foreign folder raises depends on the kind of model
        raise DataError(f"the encoder's vectors cannot be read ({first_line(error)}); {_ADVICE}", name) from error
    return Source(pieces, costs, table.__getitem__)


def read_source(name: str) -> Source:
    if Path(name).is_file():
        return _read_file(name)
    if name.endswith((".vec", ".txt", ".gz", ".bz2", ".xz", ".bin")):  # so that a slip is not sent to the Hub
        raise DataError(f"no such file; {_ADVICE}", name)
    return _read_encoder(name)
