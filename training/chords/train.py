#!/usr/bin/env python3
"""Rebuilds assets/poly from audio rendered here. training/README.md says what each part is made of."""
import argparse
import subprocess
import tempfile
import time
from math import ceil
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional as F

import render
import tensors
from instruments import Bank, all_banks
from network import HEADS, KEYS, Network

HOP_SECONDS = 0.016
FRAMES = round(render.CLIP_SECONDS / HOP_SECONDS)
# Seconds into a note by which the live head must report it. Sooner, it guesses from the click; later, every note is late.
LIVE_DUE = dict(piano=0.024, plucked=0.03, plain=0.04, held=0.04)
STREAMS, CHUNK = 5, 20  # Clips side by side in a step, and frames of each.
IGNORED = -9
# Shares of the clips, by the start of a bank's name for the pianos and the kanun, and by family for the rest.
SHARES = dict(iowa=0.14, salamander=0.12, program=0.06, piano=0.1, kanun=0.1, plucked=0.2, plain=0.23, held=0.05)
Example = tuple[Tensor, Tensor, bool]


def analyse(samples: np.ndarray, *arguments: str | Path) -> bytes:
    return subprocess.run([ANALYSER, *arguments], input=samples.astype("<f4").tobytes(), stdout=subprocess.PIPE, check=True).stdout


def dictionary(kind: str, *families: list[Bank]) -> bytes:
    notes = [np.r_[family, key, len(sound[:80000:2]), sound[:80000:2]] for family, banks in enumerate(families) for bank in banks for key, sound in zip(bank.keys, bank.sounds)]
    return analyse(np.concatenate(notes), kind)


def targets(notes: np.ndarray, due: float) -> np.ndarray:
    """[frame, key, (has just begun, begins now, sounds, offset in semitones)]. A note between two keys belongs to both."""
    out, now = np.zeros((FRAMES, KEYS, 4), "float32"), HOP_SECONDS * np.arange(1, FRAMES + 1)
    for near in (False, True):
        for onset, offset, key, _ in notes:
            age, sounds = now - onset, (now >= onset) & (now < offset)
            for index in (i for i in (int(key) - 21, int(key) - 20) if 0 <= i < KEYS):
                distance, cell = abs(key - 21 - index), out[:, index]
                if near and distance <= 0.55:
                    cell[(age > due - 0.022) & (age < due + 0.064) & (cell[:, 0] == 0), 0] = IGNORED
                    cell[(age >= due) & (age < due + 0.048), 0] = 1
                    around = np.abs(age) < 2 * HOP_SECONDS
                    cell[around, 1] = np.minimum(1, 1.33 * (1 - np.abs(age[around]) / 2 / HOP_SECONDS))
                    cell[sounds, 2:] = 1, key - 21 - index
                elif not near and 0.55 < distance < 0.7:
                    cell[(age > -0.03) & (age < 0.1), :2] = IGNORED
                    cell[sounds, 2:] = IGNORED, key - 21 - index
    return out


def examples(banks: list[Bank], count: int, seed: int) -> list[Example]:
    """A quarter of the clips are heard through a dictionary taught on their own instrument, a few through another's."""
    rng, made = np.random.default_rng(seed), []
    groups = [bank.name.rstrip("0123456789") if bank.family == "piano" or bank.name == "kanun" else bank.family for bank in banks]
    chances = np.array([SHARES[group] / groups.count(group) for group in groups])
    with tempfile.TemporaryDirectory() as folder:
        for index in rng.choice(len(banks), count, p=chances / chances.sum()):
            taught, empty = rng.random() < 0.25, rng.random() < 0.02
            teacher = banks[index] if rng.random() < 0.9 else rng.choice([bank for bank in banks if bank.family == "piano"])
            path = Path(folder, teacher.name) if taught else BUILT_IN
            if not path.exists():
                path.write_bytes(dictionary("taught", [teacher]))
            sound, notes = render.clip(rng, banks[index], taught, empty)
            features = np.frombuffer(analyse(sound, "features", path), "<f4").reshape(FRAMES, 4, -1)
            made.append((torch.from_numpy(features.astype("float16")), torch.from_numpy(targets(notes, LIVE_DUE[banks[index].family])).half(), taught))
    return made


def loss_of(output: Tensor, target: Tensor, live: bool) -> Tensor:
    def entropy(logit: Tensor, wanted: Tensor, rarity: float) -> Tensor:
        return F.binary_cross_entropy_with_logits(logit, wanted.clamp(min=0), (wanted >= 0) * (1 + rarity * wanted))

    offset = (F.smooth_l1_loss(output[..., 2], target[..., 3], reduction="none", beta=0.1) * (target[..., 2] != 0)).mean()
    return 2.5 * entropy(output[..., 0], target[..., 0 if live else 1], 0.2 if live else 0.6) + entropy(output[..., 1], target[..., 2], 0.2) + 0.7 * offset


def orthogonalised(matrix: Tensor) -> Tensor:
    """Five Newton-Schulz steps, as in the Muon optimiser."""
    x = (matrix.T if matrix.shape[0] > matrix.shape[1] else matrix) / (matrix.norm() + 1e-12)
    for _ in range(5):
        gram = x @ x.T
        x = 3.4445 * x + (-4.775 * gram + 2.0315 * gram @ gram) @ x
    return x.T if matrix.shape[0] > matrix.shape[1] else x


def train(network: Network, data: list[Example], steps: int, rate: float, seed: int) -> None:
    """Each clip is heard from start to end with the network's state carried along, as it is when playing."""
    rng, longest = np.random.default_rng(seed), HEADS[-1][0]
    matrices = {p: torch.zeros_like(p) for p in network.parameters() if p.ndim == 2 and len(p) > 4}
    adam = torch.optim.AdamW([p for p in network.parameters() if p not in matrices], betas=(0.9, 0.98), weight_decay=0)
    # Many more clips are under way than one step takes, so that successive steps hear different music.
    groups: list[dict] = [dict(at=FRAMES) for _ in range(16)]
    unheard = (data[index] for _ in range(steps) for index in rng.permutation(len(data)))
    smoothed = np.zeros(len(HEADS))
    for step in range(steps):
        group = groups[rng.integers(len(groups))]
        if group["at"] + CHUNK > FRAMES:
            group.update(at=0, clips=[next(unheard) for _ in range(STREAMS)], state=(None, None, None))
        at, clips = group["at"], group["clips"]
        group["at"] += CHUNK

        def recent(part: int, before: int) -> Tensor:
            stacked = torch.stack([clip[part][max(0, at - before) : at + CHUNK] for clip in clips], 1)
            return F.pad(stacked, (0, 0, 0, 0, 0, 0, max(0, before - at), 0))

        features, taught = recent(0, 1).float(), torch.tensor([clip[2] for clip in clips]).float()
        outputs, group["state"] = network(features, taught, group["state"])
        wanted = recent(1, longest).float()
        losses = [loss_of(output, wanted[longest - ago :][:CHUNK], ago == 0) for output, (ago, _) in zip(outputs, HEADS)]
        network.zero_grad()
        (10 * (1.4 * losses[0] + 1.4 * losses[1])).backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 3.0)
        adam.param_groups[0]["lr"] = pace = rate * min((step + 1) / 50, 1, 1.4 * (1 - step / steps) + 0.01)
        adam.step()
        for weight, momentum in matrices.items():
            momentum.lerp_(weight.grad, 0.07)
            weight.data.mul_(1 - 0.03 * pace).sub_(orthogonalised(weight.grad.lerp(momentum, 0.93)), alpha=0.2 * pace * max(weight.shape) ** 0.5)
        smoothed += 0.005 * (np.array([loss.item() for loss in losses]) - smoothed)
        if step % 100 == 99:
            print(f"step {step + 1}: losses {smoothed.round(4)} after {time.process_time():.0f} s", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["dictionary", "start", "network"])
    parser.add_argument("program", type=Path, help="perde-training")
    parser.add_argument("data", type=Path, help="the folder that holds piano-notes and single-notes")
    parser.add_argument("root", type=Path, help="the repository")
    parser.add_argument("--effort", type=float, default=1.0, help="the share of the usual clips and steps")
    parser.add_argument("--sound-font", type=Path, default=Path("/usr/share/sounds/sf2/FluidR3_GM.sf2"))
    arguments = parser.parse_args()
    global ANALYSER, BUILT_IN
    ANALYSER, BUILT_IN = arguments.program, arguments.root / "assets/poly/built-in.dict"
    start, effort = arguments.root / "training/chords/start.safetensors", arguments.effort
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(0)
    banks = all_banks(arguments.data, arguments.sound_font)
    if arguments.part == "dictionary":
        BUILT_IN.write_bytes(dictionary("general", banks[:2], [bank for bank in banks if bank.name.startswith(("plucked", "plain"))]))
    elif arguments.part == "start":
        network = Network()
        train(network, examples(banks, max(STREAMS, ceil(1800 * effort)), seed=1), ceil(20000 * effort), 0.005, seed=1)
        tensors.save_weights(start, network)
    else:
        network = Network()
        tensors.load_weights(start, network)
        train(network, examples(banks, max(STREAMS, ceil(360 * effort)), seed=2), ceil(800 * effort), 0.002, seed=3)
        tensors.save_chord_network(arguments.root, network)


if __name__ == "__main__":
    main()
