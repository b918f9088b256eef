"""This module runs an encoder's linear layers in 8-bit integers.

A few of an encoder's channels and pieces have huge values, and one scale for a whole batch would drown the rest.
So each input channel is first centred and partly levelled, which the weights undo (Xiao et al. 2023, SmoothQuant),
and each piece then has a range of its own. A piece's result therefore does not depend on the rest of its batch.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from dptk.neural.products import WEIGHT_LEVELS, Matrix, Products
from dptk.runtime.arrays import Floats

_INPUT_LEVELS = 255
_LEVELLING = 0.4  # 1 would give all input channels one spread, and 0 all columns of weights


def _linear_layers(network: nn.Module) -> dict[str, nn.Linear]:
    return {name: layer for name, layer in network.named_modules() if isinstance(layer, nn.Linear)}


def measure_inputs(network: nn.Module, run: Callable[[], object]) -> dict[str, Floats]:
    """Return the mean and the deviation of each linear layer's input channels, while `run` uses the network."""
    sums: dict[str, Any] = {}

    def recorder(name: str) -> Callable[[nn.Module, tuple[Tensor, ...]], None]:
        def record(_: nn.Module, inputs: tuple[Tensor, ...]) -> None:
            rows = inputs[0].flatten(0, -2).cpu().double()
            sums[name] = sums.get(name, 0) + torch.stack([rows**power for power in range(3)]).sum(1)

        return record

    hooks = [layer.register_forward_pre_hook(recorder(name)) for name, layer in _linear_layers(network).items()]
    run()
    for hook in hooks:
        hook.remove()
    moments = {name: (total[1:] / total[0]).numpy() for name, total in sums.items()}
    return {
        name: np.array([mean, np.sqrt(np.maximum(square - mean**2, 0))], np.float32)
        for name, (mean, square) in moments.items()
    }


class IntegerLinear(nn.Module):
    def __init__(self, layer: nn.Linear, inputs: Floats) -> None:
        super().__init__()
        if inputs.shape != (2, layer.in_features):
            raise ValueError("the encoder's measured inputs have the wrong size")
        (mean, deviation), weights = torch.tensor(inputs), layer.weight.detach()
        spread = deviation.clamp(min=float(deviation.mean()) / 10 + 1e-8)
        sizes = spread**_LEVELLING / weights.norm(dim=0).clamp(min=1e-8) ** (1 - _LEVELLING)
        self._scale, self._shift = 1 / sizes, -mean / sizes
        levelled = weights * sizes
        steps = levelled.abs().amax(1).clamp(min=1e-12) / WEIGHT_LEVELS
        levels = (levelled / steps[:, None]).round()
        bias = weights @ mean + (0 if layer.bias is None else layer.bias.detach())
        self._product = Products(Matrix(levels.T.to(torch.int8).numpy(), steps.numpy(), np.zeros_like(steps.numpy())))
        self._row_sums_and_bias = torch.stack([levels.sum(1) * steps, bias])

    def forward(self, inputs: Tensor) -> Tensor:
        # With a row written as low + step * bytes, its product is step * (bytes @ weights) + low * (sum of weights).
        rows = torch.addcmul(self._shift, inputs.flatten(0, -2), self._scale)
        low = rows.amin(1, keepdim=True)
        step = (rows.amax(1, keepdim=True) - low).clamp_(min=1e-12) / _INPUT_LEVELS
        rounded = rows.sub_(low - step / 2).div_(step).to(torch.uint8)
        product = torch.from_numpy(self._product(rounded.numpy())[0]).mul_(step)
        product.addmm_(torch.cat([low, torch.ones_like(low)], 1), self._row_sums_and_bias)
        return product.view(*inputs.shape[:-1], -1)


def quantise(network: nn.Module, inputs: Mapping[str, Floats]) -> None:
    """Replace each linear layer that `measure_inputs` saw in use."""
    for name in _linear_layers(network).keys() & inputs.keys():
        parent, _, child = name.rpartition(".")
        owner = network.get_submodule(parent)
        setattr(owner, child, IntegerLinear(getattr(owner, child), inputs[name]))
