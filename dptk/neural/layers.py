"""This module holds the parts that both networks are built from."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn

_seeding = threading.Lock()


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """Seed torch's one global generator, from which its layers draw their first weights, and restore it afterwards."""
    with _seeding, torch.random.fork_rng(devices=[]):
        torch.manual_seed(seed)
        yield


def length_batches(lengths: Sequence[int], size: int) -> Iterator[list[int]]:
    """Yield runs of items of like length, each of which has at most `size` cells when padded, or only one item."""
    batch: list[int] = []
    for item in np.argsort(lengths, kind="stable").tolist():
        if batch and (len(batch) + 1) * lengths[item] > size:
            yield batch
            batch = []
        batch.append(item)
    if batch:
        yield batch


class Noise(NamedTuple):
    """This is dropout with its own source of random numbers, so that threads do not change each other's."""

    rate: float = 0.0
    generator: torch.Generator | None = None

    def __call__(self, values: Tensor, *shape: int) -> Tensor:
        """Hide values at random. Along a dimension where `shape` has a 1, they are all hidden or all kept."""
        if not self.rate:
            return values
        is_kept = torch.rand(shape or values.shape, generator=self.generator) >= self.rate
        return values * (is_kept / (1 - self.rate))


def mirror_of(lengths: Tensor, width: int) -> Tensor:
    """Return the order of a padded batch's cells that reverses each sentence with its root, and not its padding."""
    positions, last = torch.arange(width), lengths[:, None]
    firsts = torch.arange(len(lengths))[:, None] * width
    return (firsts + torch.where(positions <= last, last - positions, positions)).flatten()


class Recurrent(nn.Module):
    """This bidirectional LSTM reverses each padded sentence itself, which is faster on a CPU than packing them."""

    def __init__(self, input_size: int, size: int) -> None:
        super().__init__()
        self.rightwards, self.leftwards = (nn.LSTM(input_size, size, batch_first=True) for _ in range(2))

    def forward(self, states: Tensor, mirror: Tensor) -> Tensor:
        def reversed_(values: Tensor) -> Tensor:
            return values.flatten(0, 1).index_select(0, mirror).view(values.shape)

        return torch.cat([self.rightwards(states)[0], reversed_(self.leftwards(reversed_(states))[0])], -1)
