"""Trains the network of `crates/engine/src/pitch/scorer.rs` as a conditional random field over the candidates."""
import numpy as np
import torch
from torch import Tensor, nn

from clip import HOPS, MS, RATE, cents
from lessons import Lessons
from weights import Optimiser

GLIDE_COST = 30.0
RUN, BATCH = 40, 128


class Judge(nn.Sequential):
    def __init__(self) -> None:
        super().__init__(nn.Linear(36, 48), nn.ReLU(), nn.Linear(48, 16), nn.ReLU(), nn.Linear(16, 2))
        self[4].bias.data[1] = 2.0


def right_candidates(lessons: Lessons) -> np.ndarray:
    """Those within 70 cents of the truth at some time in the last 14 ms."""
    found, ends = cents(RATE / lessons["periods"]), 4 * np.arange(1, HOPS + 1)
    near = [np.abs(found - lessons["pitch"][:, np.clip(ends - ago, 0, MS - 1), None]) < 70 for ago in (2, 8, 14)]
    return np.any(near, 0) & lessons["traits"].any(-1) & (lessons["sure"][:, ends - 2, None] > 0)


def beliefs(model: Judge, traits: Tensor, periods: Tensor) -> tuple[Tensor, Tensor]:
    """Each candidate's probability given the past, and given the whole run. Time comes first."""
    score, jump = model(traits).unbind(-1)
    likely = (score - 50 * ~traits.any(-1)).softmax(-1) + 1e-12
    octaves = periods.log2()
    glide = GLIDE_COST * (octaves[:-1, :, :, None] - octaves[1:, :, None, :]).abs()
    moves = (torch.exp(-torch.minimum(glide, jump[1:, :, None, :].abs().clamp(max=25))) * likely[1:, :, None, :]).unbind(0)
    forward, backward = [likely[0]], [torch.ones_like(likely[0])]
    for move, back in zip(moves, moves[::-1]):
        forward.append(nn.functional.normalize((forward[-1][:, :, None] * move).sum(1), 1, eps=1e-30))
        backward.append(nn.functional.normalize((back * backward[-1][:, None, :]).sum(2), 1, eps=1e-30))
    past = torch.stack(forward)
    return past, nn.functional.normalize(past * torch.stack(backward[::-1]), 1, -1, eps=1e-30)


def train(lessons: Lessons, steps: int) -> Judge:
    model, rng, right = Judge(), np.random.default_rng(0), right_candidates(lessons)
    optimiser, errors = Optimiser(model, 6e-3, steps), []
    for n in range(steps):
        at = rng.integers(len(right), size=BATCH), rng.integers(HOPS - RUN, size=BATCH) + np.arange(RUN)[:, None]
        traits, periods, wanted = (torch.from_numpy(array[at]).float() for array in (lessons["traits"], lessons["periods"], right))
        known = wanted.any(-1) * torch.linspace(0.2, 6, RUN).clamp(max=1)[:, None]
        chances = [(belief * wanted).sum(-1) for belief in beliefs(model, traits, periods)]
        optimiser.step(sum((-(chance + 1e-3).log() * known).mean() for chance in chances))
        errors.append([float(((chance < 0.5) * known).sum() / known.sum()) for chance in chances])
        if (n + 1) % 250 == 0:
            print(f"judge {n + 1}: share wrong, live and ahead", np.mean(errors[-250:], 0).round(4), flush=True)
    return model
