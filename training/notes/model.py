"""The network of `crates/engine/src/pitch/note_network.rs`, and how it learns."""

from collections import deque

import numpy as np
import torch
from clip import HOPS
from examples import INPUTS, MEANS, Examples
from torch import Tensor, nn
from torch.nn.functional import binary_cross_entropy_with_logits as cross_entropy
from weights import Optimiser

EMBED, FORWARD, SUMMARY, BACKWARD, OUTPUTS = 64, 80, 64, 48, 32
SPANS_MS = 4 * torch.tensor([2, 4, 7, 11, 16, 24, 36, 56])
# An estimate this near the centre is right, and a pitch further than this from it is in another octave. In cents.
RIGHT, FAR = 40, 550
# This many batches take turns, so that one step is not like the last.
RUN, BATCH, TURNS = 256, 32, 12
# The backward memory is run over windows of these many hops, so that it serves every lookahead.
WINDOWS = [4, 8, 16, 32, 64, 64, 64, 256, 256, 256, 256, 256, 256, 256]
State = tuple[Tensor, Tensor]


class NoteNetwork(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.embed, self.onward = nn.Linear(INPUTS, EMBED), nn.LSTM(EMBED, FORWARD)
        self.summarise, self.live = nn.Linear(EMBED + FORWARD, SUMMARY), nn.Linear(SUMMARY, OUTPUTS)
        self.backward = nn.LSTM(SUMMARY, BACKWARD)
        self.review, self.ahead = nn.Linear(SUMMARY + BACKWARD, SUMMARY), nn.Linear(SUMMARY, OUTPUTS)
        for memory in (self.onward, self.backward):
            # Memories start out with lengths from a hop to over half a second.
            forget = torch.linspace(0, 5, memory.hidden_size)
            memory.get_parameter("bias_ih_l0").data[: 2 * memory.hidden_size] = torch.cat([-forget / 2, forget])

    def forward(self, inputs: Tensor, window: int, state: State | None) -> tuple[Tensor, Tensor, State]:
        """Time comes first."""
        embedded = self.embed(inputs).relu()
        past, (output, cells) = self.onward(embedded, state)
        summary = self.summarise(torch.cat([embedded, past], -1)).relu()
        windows = summary.unflatten(0, (-1, window)).transpose(0, 1).flip(0)
        future = self.backward(windows.flatten(1, 2))[0].unflatten(1, windows.shape[1:3])
        future = future.flip(0).transpose(0, 1).flatten(0, 1)
        ahead = self.ahead(self.review(torch.cat([summary, future], -1)).relu())
        return self.live(summary), ahead, (output.detach(), cells.detach())


def losses(out: Tensor, truth: dict[str, Tensor]) -> Tensor:
    """Being in a note, its onset, its centre, how sure that is, and whether the pitch is in the note's octave."""
    in_note, to_centre, sure = truth["to_centre"].isfinite(), truth["to_centre"].nan_to_num(), truth["sure"]
    began, may_have = truth["most_age"][..., None] < SPANS_MS, truth["least_age"][..., None] < SPANS_MS
    error = (out[..., 16 : 16 + MEANS].softmax(-1) * truth["means"]).sum(-1) + 100 * out[..., 3] - to_centre
    # The start of a note is when its centre is needed, and is a small part of its length.
    pitched = in_note * sure * truth["trust"] * (1 + 2 * (truth["least_age"] < 160))
    first = truth["least_age"] < 40
    onsets = cross_entropy(out[..., 4:12], began.float(), reduction="none") * (began == may_have)
    terms = [
        cross_entropy(out[..., 0], in_note.float(), reduction="none") * sure,
        onsets.mean(-1) * 5,
        (error / 15).square().log1p() * pitched * 0.14,
        cross_entropy(out[..., 1], (error.abs() < RIGHT).float(), reduction="none") * pitched * 0.3,
        cross_entropy(out[..., 2], (to_centre.abs() < FAR).float(), reduction="none") * pitched * (0.3 + 2 * first),
    ]
    return torch.stack([term.mean() for term in terms])


def train(model: NoteNetwork, sets: list[tuple[Examples, int]], steps: int, rate: float, noise: float) -> NoteNetwork:
    """Each set gives its number of clips to a batch, which is heard from start to end with the memory carried on."""
    rng, optimiser, history = np.random.default_rng(steps), Optimiser(model, rate, steps), []
    batches: deque[tuple[int, Examples, State | None]] = deque((HOPS, {}, None) for _ in range(TURNS))
    for n in range(steps):
        at, clips, state = batches.popleft()
        if at + RUN > HOPS:
            drawn = [(examples, rng.integers(len(examples["inputs"]), size=count)) for examples, count in sets]
            clips = {name: np.concatenate([examples[name][some] for examples, some in drawn]) for name in sets[0][0]}
            # Half go on from the last clip's memory, as in a long take. The turns start out of step.
            kept = (torch.arange(BATCH) % 2)[:, None]
            at, state = RUN * (n % (HOPS // RUN)) * (n < TURNS), state and (state[0] * kept, state[1] * kept)
        truth = {name: torch.from_numpy(values[:, at : at + RUN]).transpose(0, 1).float() for name, values in clips.items()}
        # A constant error in each input keeps it from knowing a singer by their microphone.
        inputs = (truth["inputs"] + noise * torch.randn(BATCH, INPUTS)).contiguous()
        live, ahead, state = model(inputs, int(rng.choice(WINDOWS)), state)
        terms = torch.cat([losses(live, truth), losses(ahead, truth)])
        optimiser.step(terms.sum())
        batches.append((at + RUN, clips, state))
        history.append(terms.detach().numpy())
        if (n + 1) % 250 == 0:
            print(f"notes {n + 1}: losses, live and ahead", np.mean(history[-250:], 0).round(4), flush=True)
    return model
