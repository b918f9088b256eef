"""The encoder gives each word a vector from each chosen layer: the mean over the pieces that it cuts the word into."""

import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext
from itertools import chain
from typing import NamedTuple

import numpy as np
import torch
from numpy.typing import NDArray

from dptk.corpus.corpus import Column, Corpus
from dptk.neural.config import EncoderConfig
from dptk.neural.layers import length_batches
from dptk.neural.pretrained import open_encoder
from dptk.neural.quantisation import measure_inputs, quantise
from dptk.runtime.arrays import Floats, Longs, offsets_of, ranges
from dptk.runtime.errors import ConfigError
from dptk.runtime.threads import stop_if_abandoned

Vectors = NDArray[np.float16]  # [word, layer, size]
_BATCH_PIECES = 384  # enough for a fast matrix product, and few enough for the processor's cache
_DEVICE_BATCH_PIECES = 8192
_MAX_WINDOW = 512
_MAX_WORD_PIECES = 16
_MEASURED_WORDS = 1000
_PROBE = "The", "unhurried", "café", "n't", "1,250", "(", "Дом", "東京", "."


class Window(NamedTuple):
    """The encoder reads the words from `start` to `end`, and gives the vectors of those from `first` to `last`."""

    start: int
    first: int
    last: int
    end: int


def windows(offsets: Longs, start: int, end: int, size: int) -> Iterator[Window]:
    """Cover a sentence with windows of at most `size` pieces, where word w starts at piece `offsets[w]`.

    If one is not enough, they overlap, so that each word has about a quarter of a window as context on either side.
    """
    first = start
    while first < end:
        left = max(start, int(np.searchsorted(offsets, offsets[first] - size // 4)))
        right = min(end, int(np.searchsorted(offsets, offsets[left] + size, side="right")) - 1)
        last = end if right == end else int(np.searchsorted(offsets, offsets[right] - size // 4, side="right")) - 1
        yield Window(left, first, max(last, first + 1), right)
        first = max(last, first + 1)


class Encoder:
    def __init__(self, config: EncoderConfig, adds_spaces: bool = True) -> None:
        """Only a model of dptk 0.1 turns off `adds_spaces`, since it learnt with what its tokeniser then did."""
        torch.set_num_threads(1)  # dptk's own threads take a batch each, so no sum depends on their number
        pretrained = open_encoder(config.name, config.layers, adds_spaces)
        self.checksum, self.layers = pretrained.checksum(), pretrained.layers
        self._tokeniser, self._tokeniser_lock = pretrained.tokeniser, threading.Lock()
        try:
            self._device = torch.device(config.device)
            self.network = pretrained.network.to(self._device)
        except (RuntimeError, AssertionError, ImportError) as error:
            raise ConfigError(
                f"torch cannot use the device '{config.device}' ({error}); set encoder.device=cpu"
            ) from None
        self._device_lock = nullcontext() if self._device.type == "cpu" else threading.Lock()
        self._uses_integers = config.precision == "int8" and self._device.type == "cpu"
        self.size = int(self.network.config.hidden_size)
        frame = self._tokeniser(["a"], is_split_into_words=True, return_special_tokens_mask=True)
        inner = np.flatnonzero(np.array(frame["special_tokens_mask"]) == 0)
        self._opening, self._closing = frame["input_ids"][: inner[0]], frame["input_ids"][inner[-1] + 1 :]
        positions = getattr(self.network.config, "max_position_embeddings", _MAX_WINDOW) - 2  # RoBERTa skips two
        self._window = min(_MAX_WINDOW, self._tokeniser.model_max_length, positions) - len(
            self._opening + self._closing
        )

    def measure(self, corpus: Corpus) -> dict[str, Floats]:
        """Return what `speed_up` needs to know of each layer's inputs, from a sample of the sentences."""
        sample = corpus.select(np.arange(0, len(corpus), corpus.word_count // _MEASURED_WORDS + 1))
        return measure_inputs(self.network, lambda: self(sample))

    def speed_up(self, inputs: Mapping[str, Floats]) -> None:
        if self._uses_integers:
            quantise(self.network, inputs)

    def _cut(self, forms: Sequence[str]) -> list[list[int]]:
        """Return the pieces of each form. A word such as <s> is only text, and never becomes a control piece."""

        def cut(words: Sequence[Sequence[str]]) -> list[list[int]]:
            with self._tokeniser_lock:
                options = {"is_split_into_words": True, "add_special_tokens": False, "split_special_tokens": True}
                return list(self._tokeniser(list(words), **options)["input_ids"])

        controls = set(self._tokeniser.all_special_ids) - {self._tokeniser.unk_token_id}
        found = zip(forms, cut([[form] for form in forms]), strict=True)
        return [pieces if controls.isdisjoint(pieces) else cut([list(form)])[0] for form, pieces in found]

    def probe(self) -> list[list[int]]:
        """Return the pieces of some fixed words, so that a model notices if a library comes to cut differently."""
        return self._cut(_PROBE)

    def _pieces(self, corpus: Corpus) -> tuple[Longs, Longs]:
        """Return the pieces of all the words, and where each word's start. Every word has at least one."""
        forms, limit = corpus.categories(Column.FORM), max(min(_MAX_WORD_PIECES, self._window // 2), 1)
        own = [pieces[:limit] or [self._tokeniser.unk_token_id or 0] for pieces in self._cut(forms.names)]
        counts = np.array([len(pieces) for pieces in own])
        pool = np.fromiter(chain.from_iterable(own), np.int64)
        pieces = pool[ranges(offsets_of(counts)[forms.ids], counts[forms.ids])]
        return pieces, offsets_of(counts[forms.ids]).astype(np.int64)

    def _states(self, rows: Sequence[Sequence[int]]) -> torch.Tensor:
        """Return the chosen layers' vectors of each row's pieces, as [row, piece, layer, size]."""
        padding, width = self._tokeniser.pad_token_id or 0, max(map(len, rows))
        pieces = torch.tensor([[*row, *[padding] * (width - len(row))] for row in rows], device=self._device)
        mask = (torch.arange(width) < torch.tensor([len(row) for row in rows])[:, None]).to(self._device)
        with self._device_lock:
            states = self.network(input_ids=pieces, attention_mask=mask.long(), output_hidden_states=True).hidden_states
            return torch.stack([states[layer] for layer in self.layers], 2).cpu()

    @torch.inference_mode()
    def __call__(self, corpus: Corpus) -> Vectors:
        (pieces, offsets), bounds = self._pieces(corpus), corpus.bounds.tolist()
        spans = [w for k in range(len(corpus)) for w in windows(offsets, bounds[k], bounds[k + 1], self._window)]
        rows = [[*self._opening, *pieces[offsets[w.start] : offsets[w.end]].tolist(), *self._closing] for w in spans]
        vectors = np.empty((corpus.word_count, len(self.layers), self.size), np.float16)
        size = _BATCH_PIECES if self._device.type == "cpu" else _DEVICE_BATCH_PIECES
        for batch in length_batches([len(row) for row in rows], size):
            stop_if_abandoned()
            for item, states in zip(batch, self._states([rows[item] for item in batch]), strict=True):
                start, first, last, _ = spans[item]
                places = offsets[first : last + 1] - offsets[start] + len(self._opening)
                lengths = torch.from_numpy(np.diff(places))
                means = torch.segment_reduce(states[places[0] : places[-1]], "mean", lengths=lengths, unsafe=True)
                torch.from_numpy(vectors[first:last]).copy_(means.clamp_(-6e4, 6e4))
        return vectors
