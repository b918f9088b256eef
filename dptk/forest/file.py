"""This module reads and writes forest files.

A file has a header and then a compressed frame for each batch of sentences, so that it can be streamed. Files that are
joined end to end, as those of shards are, read as one.
"""

import json
import zlib
from collections.abc import Iterator
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from safetensors import SafetensorError
from safetensors.numpy import load, save

from dptk.corpus.corpus import Corpus
from dptk.files.source import Chunk, open_bytes, source_name, starts_with
from dptk.forest.batch import Forests, graph_of
from dptk.forest.hypergraph import EDGE, NO_LABEL, label_arc, node_count
from dptk.formats.conll.reader import read_conll
from dptk.runtime.arrays import Ints, offsets_of
from dptk.runtime.errors import DataError
from dptk.runtime.jit import kernel
from dptk.runtime.mixing import scramble

MAGIC = b"dptk forest\n"
FORMAT_VERSION = 1
_MAX_FRAME_BYTES = 1 << 31
_EDGE_FIELDS = {"weight": np.float32, "left": np.int32, "right": np.int32, "label": np.int32}


class ForestBatch(NamedTuple):
    corpus: Corpus
    forests: Forests


def _frame(payload: bytes) -> bytes:
    packed = zlib.compress(payload, 1)
    return len(packed).to_bytes(4, "little") + packed


def forest_header(system: str, maker: str) -> bytes:
    header = {"format_version": FORMAT_VERSION, "system": system, "first_stage": maker}
    return MAGIC + _frame(json.dumps(header).encode())


def forest_frame(batch: ForestBatch) -> bytes:
    corpus, forests = batch
    edges = {name: forests.edges[name].astype(dtype) for name, dtype in _EDGE_FIELDS.items()}
    # Without each graph's two leading zeros, the differences of `starts` are the nodes' numbers of edges.
    degrees = np.delete(np.diff(forests.starts, prepend=0), forests.start_bounds[:-1, None] + np.arange(2))
    nodes = np.diff(forests.start_bounds) - 2
    return _frame(save({"text": corpus.text, "nodes": nodes, "degrees": degrees.astype(np.int32), **edges}))


FOREST_END = _frame(b"")


@kernel
def _is_sound(forests: Forests, bounds: Ints) -> bool:
    """Return whether every derivation is made of earlier nodes, and gives each word one head within its sentence."""
    for sentence in range(len(bounds) - 1):
        graph, length = graph_of(forests, sentence), bounds[sentence + 1] - bounds[sentence]
        covered, sizes = np.zeros(node_count(graph), np.uint64), np.zeros(node_count(graph), np.int64)
        for node in range(1, node_count(graph)):
            for index in range(graph.starts[node], graph.starts[node + 1]):
                edge = graph.edges[index]
                left = edge["left"]
                right = edge["right"]
                (head, dependent) = label_arc(edge["label"])
                if not (0 <= left < node and 0 <= right < node and 0 <= head <= length and dependent <= length):
                    return False
                words = covered[left] + covered[right] + scramble(np.uint64(dependent))
                if (index > graph.starts[node] and words != covered[node]) or (
                    edge["label"] != NO_LABEL and head == dependent
                ):
                    return False
                covered[node], sizes[node] = words, max(sizes[node], sizes[left] + sizes[right] + 1)
            if sizes[node] > node:
                return False
        everything = np.uint64(0)
        for word in range(1, length + 1):
            everything += scramble(np.uint64(word))
        if covered[-1] != everything:
            return False
    return True


def require_sound(forests: Forests, corpus: Corpus) -> None:
    """Raise ValueError unless the arrays, which come from a file, are a forest of trees for each sentence."""
    nodes = forests.start_bounds.astype(np.int64)
    edges = forests.edge_bounds.astype(np.int64)
    count = len(corpus)
    if (
        nodes.shape == edges.shape == (count + 1,)
        and (nodes[0], edges[0], edges[-1]) == (0, 0, len(forests.edges))
        and forests.starts.shape == (nodes[-1],)
        and np.all((np.diff(nodes) > 2) & (np.diff(edges) > 0))
    ):
        starts = forests.starts + np.repeat(edges[:-1], np.diff(nodes))
        are_ordered = np.all(np.diff(starts, prepend=0) >= 0) and np.array_equal(starts[nodes[1:] - 1], edges[1:])
        if are_ordered and np.isfinite(forests.edges["weight"]).all() and _is_sound(forests, corpus.bounds):
            return
    raise ValueError("the forests do not fit their sentences")


def _unpack(payload: bytes, name: str, first_line: int) -> ForestBatch:
    arrays = load(payload)
    text = arrays["text"].tobytes().decode().encode()
    corpus = Corpus.join(list(read_conll([Chunk(text, first_line)], name)))
    nodes, degrees = arrays["nodes"].astype(np.int32), arrays["degrees"].astype(np.int32)
    edges = np.zeros(len(arrays["label"]), EDGE)
    for field in _EDGE_FIELDS:
        edges[field] = arrays[field]
    sizes_agree = len(nodes) == len(corpus) and nodes.sum() == len(degrees) and degrees.sum() == len(edges)
    if not (sizes_agree and np.all(nodes > 0) and np.all(degrees > 0)):
        raise ValueError("sizes")
    node_bounds, ends = offsets_of(nodes), offsets_of(degrees)
    starts = np.insert(ends[1:] - np.repeat(ends[node_bounds[:-1]], nodes), np.repeat(node_bounds[:-1], 2), 0)
    forests = Forests(offsets_of(nodes + 2), ends[node_bounds], starts, edges)
    require_sound(forests, corpus)
    return ForestBatch(corpus, forests)


class _ForestReader:
    def __init__(self, stream: BinaryIO, name: str) -> None:
        self._stream, self.name = stream, name
        if stream.read(len(MAGIC)) != MAGIC:
            raise DataError("not a dptk forest file; write one with `dptk parse --forest`", name)
        self.header, self.maker = self._read_header()

    def _read_header(self) -> tuple[dict[str, Any], str]:
        try:
            header = json.loads(self._read_frame())
            version, maker = int(header["format_version"]), str(header["first_stage"])
        except (ValueError, KeyError, TypeError) as error:
            raise self._damaged() from error
        if version > FORMAT_VERSION:
            raise DataError(f"forest format {version} is newer than this dptk reads; upgrade dptk", self.name)
        return header, maker

    def _damaged(self) -> DataError:
        return DataError("the forest file is truncated or damaged; write or copy it again", self.name)

    def _read_frame(self) -> bytes:
        size, unpacker = int.from_bytes(self._stream.read(4), "little"), zlib.decompressobj()
        try:
            payload = unpacker.decompress(self._stream.read(size), _MAX_FRAME_BYTES)
        except zlib.error as error:
            raise self._damaged() from error
        if not unpacker.eof:
            raise self._damaged()
        return payload

    def _payloads(self) -> Iterator[bytes]:
        yield from iter(self._read_frame, b"")
        while start := self._stream.read(len(MAGIC)):
            if start != MAGIC:
                raise self._damaged()
            if self._read_header()[1] != self.maker:
                raise DataError("the file joins forests of different models; pass them one by one", self.name)
            yield from iter(self._read_frame, b"")

    def __iter__(self) -> Iterator[ForestBatch]:
        line = 1
        for payload in self._payloads():
            try:
                batch = _unpack(payload, self.name, line)
            except (SafetensorError, ValueError, KeyError, TypeError) as error:
                raise self._damaged() from error
            line += int(np.count_nonzero(batch.corpus.text == ord("\n")))
            yield batch


def is_forest_file(path: str) -> bool:
    return starts_with(path, MAGIC)


def read_forests(path: str, maker: str | None = None) -> Iterator[ForestBatch]:
    """Yield the batches of a forest file.

    `maker` is the fingerprint of a parser. If it is given, forests that another parser made are refused.
    """
    with open_bytes(path) as stream:
        reader = _ForestReader(stream, source_name(path))
        if maker not in (None, reader.maker):
            raise DataError(
                f"these forests are from another base parser ({reader.header.get('system')} {reader.maker}) than "
                f"the reranker was tuned for ({maker}); make them with this model, or rerank the sentences",
                reader.name,
            )
        yield from reader
