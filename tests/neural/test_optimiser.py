"""The optimiser takes Adam's steps, except in the matrices that it leaves to Muon."""

import pytest
import torch

from dptk.neural.optimiser import AdamW, Schedule

SCHEDULE = Schedule(learning_rate=0.01, weight_decay=0.1, words=100, decays=(0.9, 0.95), max_gradient=1e9)


def normal(*shape):
    return torch.randn(shape, generator=torch.Generator().manual_seed(sum(shape)))


@pytest.mark.parametrize("shape", [(8, 32), (32, 8)])
def test_a_step_of_muon_follows_each_direction_of_the_gradient_about_equally(shape):
    bias, matrix = torch.nn.Parameter(torch.zeros(3)), torch.nn.Parameter(torch.zeros(shape))
    gradient = normal(*shape) * torch.linspace(0.1, 1, shape[1])
    optimiser = AdamW([bias, matrix], SCHEDULE, [matrix])
    optimiser.step(torch.cat([torch.ones(3), gradient.flatten()]), 4)
    left, _, right = torch.linalg.svd(gradient, full_matrices=False)
    lengths = left.T @ -matrix.detach() @ right.T / (0.2 * 32**0.5 * optimiser.rate)
    assert torch.allclose(lengths, lengths.diag().diag(), atol=1e-3)
    assert lengths.diag().min() > 0.65 and lengths.diag().max() < 1.25


def test_the_other_weights_move_as_in_torchs_own_adam():
    matrix, ours, theirs = (torch.nn.Parameter(normal(4, 5)) for _ in range(3))
    optimiser, reference = AdamW([matrix, ours], SCHEDULE, [matrix]), torch.optim.AdamW([theirs], 1, SCHEDULE.decays)
    for gradient in normal(5, 40):
        theirs.grad = gradient[20:].view(4, 5).clone()
        optimiser.step(gradient, 10)
        reference.param_groups[0].update(lr=optimiser.rate, weight_decay=SCHEDULE.weight_decay)
        reference.step()
    assert torch.allclose(ours, theirs, atol=1e-6) and not torch.allclose(ours, normal(4, 5), atol=1e-3)
