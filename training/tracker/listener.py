"""Trains the network of `crates/engine/src/pitch/network.rs`."""
from collections import deque

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import binary_cross_entropy_with_logits as cross_entropy

from clip import HOPS, MS
from lessons import Lessons
from weights import Optimiser

CUE_SCALE, TAP_REACH, TAPS, PAST_TAPS = 28, 150, 16, 7
YOUTH_MS = 4 * torch.tensor([2, 4, 7, 11, 16, 24, 36, 56])
# Live, a frame describes the instant this long before it. Less must be guessed; more is heard as lag.
LIVE_DELAY_MS = 5
# This many batches take turns, so that one step is not like the last.
RUN, BATCH, TURNS = 256, 16, 12
# The backward memory is run over windows of these many hops, so that it serves every lookahead.
WINDOWS = [2, 4, 8, 16, 32, 64, 64, 256, 256, 256, 256, 256]
State = tuple[Tensor, Tensor]


class Listener(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.embed, self.onward = nn.Linear(56, 48), nn.LSTM(48, 64)
        self.summarise, self.live = nn.Linear(48 + 64, 64), nn.Linear(64, 48)
        self.backward, self.review, self.ahead = nn.LSTM(64, 48), nn.Linear(64 + 48 + TAPS, 64), nn.Linear(64, 48)
        for memory in (self.onward, self.backward):
            # Memories start out with lengths from a hop to a quarter of a second.
            forget = torch.linspace(0, 4, memory.hidden_size)
            memory.bias_ih_l0.data[: 2 * memory.hidden_size] = torch.cat([-forget / 2, forget])

    def forward(self, cues: Tensor, steps: Tensor, window: int, state: State | None) -> tuple[Tensor, Tensor, State]:
        """Time comes first."""
        embedded = self.embed(cues / CUE_SCALE).relu()
        past, state = self.onward(embedded, state)
        summary = self.summarise(torch.cat([embedded, past], -1)).relu()
        windows = summary.unflatten(0, (-1, window)).transpose(0, 1).flip(0)
        future = self.backward(windows.flatten(1, 2))[0].unflatten(1, windows.shape[1:3]).flip(0).transpose(0, 1).flatten(0, 1)
        ahead = self.ahead(self.review(torch.cat([summary, future, steps], -1)).relu())
        return self.live(summary), ahead, (state[0].detach(), state[1].detach())


def losses(out: Tensor, taps: Tensor, seen: Tensor, truth: dict[str, Tensor]) -> Tensor:
    """Voicing, onsets, arrival, choice of tap and fine pitch. `seen` is 1 for the taps that lie within the lookahead."""
    sounding, pitch, sure = truth["pitch"].isfinite(), truth["pitch"].nan_to_num(), truth["sure"]
    weights = (out[..., 16 : 16 + taps.shape[-1]] - 1e4 * (1 - seen)).softmax(-1)
    anchor = taps.gather(-1, weights.argmax(-1, keepdim=True))
    away = (taps - anchor) * ((taps - anchor).abs() < TAP_REACH) * seen
    correction = 0.25 * out[..., 32 : 32 + taps.shape[-1]]
    correction = correction - (correction * seen).sum(-1, keepdim=True) / seen.sum(-1, keepdim=True)
    heard = anchor[..., 0] + ((weights + correction) * away).sum(-1)
    near = ((taps - pitch[..., None]).abs() < 80) * seen
    found = near.amax(-1) * sounding
    noted = truth["age"].isfinite() * sounding * sure
    young = (truth["age"][..., None] < YOUTH_MS).float()
    arrived = ((heard - pitch).abs() < 80) & ((heard - truth["centre"]).abs() < (50 + truth["age"] / 2).clamp(max=150))
    # A note that has only just begun is not yet worth playing if its pitch cannot be had.
    voiced = sounding & ~((found == 0) & (truth["age"] < 40))
    terms = [
        cross_entropy(out[..., 0], voiced.float(), reduction="none") * sure,
        cross_entropy(out[..., 2:10], young, reduction="none").mean(-1) * noted * 4,
        cross_entropy(out[..., 1], arrived.float(), reduction="none") * noted * 0.25,
        -((weights * near).sum(-1) + 1e-3).log() * found * sure * 0.3,
        ((heard - pitch) / 7).square().log1p() * found * sure * truth["exact"] * 0.4,
    ]
    return torch.stack([term.mean() for term in terms])


def truth_at(lessons: Lessons, clips: np.ndarray, hops: np.ndarray, delay_ms: int) -> dict[str, Tensor]:
    at = clips, np.clip(4 * (hops[:, None] + 1) - delay_ms, 0, MS - 1)
    return {name: torch.from_numpy(lessons[name][at]) for name in ("pitch", "centre", "age", "sure")} | {"exact": torch.from_numpy(lessons["exact"][clips])}


def train(model: Listener, lessons: Lessons, steps: int, rate: float) -> Listener:
    """Each batch of clips is heard from start to end, a run at a time, with the memory carried on."""
    rng, optimiser, history = np.random.default_rng(steps), Optimiser(model, rate, steps), []
    offsets, runs = np.arange(TAPS) - PAST_TAPS, HOPS // RUN
    batches = deque((0, None, None) for _ in range(TURNS))
    for n in range(steps):
        run, clips, state = batches.popleft()
        if run == 0:
            clips = rng.integers(len(lessons["cues"]), size=BATCH)
            # Half go on from the last clip's memory, as in a long take.
            state = state and tuple(part * (torch.arange(BATCH) % 2)[:, None] for part in state)
        hops, window = run * RUN + np.arange(RUN), int(rng.choice(WINDOWS))
        around = np.clip(np.arange(hops[0] - PAST_TAPS, hops[-1] + TAPS - PAST_TAPS), 0, HOPS - 1)
        live_taps, path_taps = torch.from_numpy(lessons["paths"][clips, around[:, None]]).unfold(0, TAPS, 1).unbind(2)
        taps = path_taps if window > 4 else live_taps
        seen = torch.from_numpy(hops[:, None] % window + offsets < window).float()[:, None]
        moves = nn.functional.pad((taps.diff(dim=-1).abs() / 20).log1p(), (1, 0)) * seen
        with torch.autocast("cpu", torch.bfloat16, enabled=torch.cpu._is_avx512_bf16_supported()):
            live, ahead, state = model(torch.from_numpy(lessons["cues"][clips, hops[:, None]]).float(), moves, window, state)
        terms = torch.cat([
            losses(live.float(), live_taps[..., : PAST_TAPS + 1], torch.ones(PAST_TAPS + 1), truth_at(lessons, clips, hops, LIVE_DELAY_MS)),
            losses(ahead.float(), taps, seen, truth_at(lessons, clips, hops, 0)),
        ])
        optimiser.step(terms.sum())
        batches.append(((run + 1) % runs, clips, state))
        history.append(terms.detach().numpy())
        if (n + 1) % 400 == 0:
            print(f"listener {n + 1}: losses, live and ahead", np.mean(history[-400:], 0).round(4), flush=True)
    return model
