"""Teaches the network for chords to hear only the melody among ringing strings: `strings.py PROGRAM ROOT [EFFORT]`."""

import subprocess
import sys
from math import ceil
from pathlib import Path

import lutes
import numpy as np
import render
import tensors
import torch
from clip import Floats, gain, rms
from extremes import mains
from instruments import PROGRAMS, Bank, from_sound_font, synthetic
from network import KEYS, Network
from train import FRAMES, HOP_SECONDS, IGNORED, STREAMS, Example, train

SOUND_FONT = Path("/usr/share/sounds/sf2/FluidR3_GM.sf2")
ASSETS = Path(__file__).resolve().parents[2] / "assets"


def targets(notes: Floats) -> Floats:
    """As for chords, but a note has "just begun" so briefly that the strokes of a tremolo stand apart."""
    out, now = np.zeros((FRAMES, KEYS, 4), "float32"), HOP_SECONDS * np.arange(1, FRAMES + 1)
    for onset, offset, key in notes:
        # A low note takes longer to show its pitch.
        age, due = now - onset, 0.014 + 2 / lutes.hertz(key)
        sounds, around = (age >= 0) & (now < offset), np.abs(age) < 2 * HOP_SECONDS
        for index in (int(key) - 21, int(key) - 20):
            cell, above = out[:, index], key - 21 - index
            if abs(above) <= 0.55:
                cell[(age > 0.004) & (age < 1.3 * due + 0.036), 0] = IGNORED
                cell[(age >= due) & (age < due + 2 * HOP_SECONDS), 0] = 1
                cell[around, 1] = np.minimum(1, 1.33 * (1 - np.abs(age[around]) / 2 / HOP_SECONDS))
                cell[sounds, 2:] = 1, above
            elif abs(above) < 0.7:
                cell[(age > -0.03) & (age < due + 0.04), :2] = IGNORED
                cell[sounds, 2:] = IGNORED, above
    return out


def clip(rng: np.random.Generator, banks: list[Bank]) -> tuple[Floats, Floats]:
    """Some have hum under them, and some are a room and nothing else."""
    if rng.random() < 0.05:
        room = render.record(rng, np.zeros(render.CLIP_SECONDS * render.RATE, "float32"), "plucked", False)
        hum = mains(rng)[: len(room)] * gain(rng.uniform(-60, -32)) * (rng.random() < 0.85)
        return rng.choice([0, 0.1]) * room + hum, np.zeros((0, 3))
    sound, notes = lutes.clip(rng, banks)
    if rng.random() < 0.08:
        sound = sound + mains(rng)[: len(sound)] * rms(sound) * gain(-rng.uniform(14, 35))
    return sound, notes


def examples(program: Path, count: int) -> list[Example]:
    rng, made = np.random.default_rng(4), []
    banks = [from_sound_font(SOUND_FONT, number) for number, (family, *_) in PROGRAMS.items() if family != "piano"]
    banks += [synthetic(family, index, rng) for family in ("plucked", "plain") for index in range(ceil(count / 100))]
    for _ in range(count):
        sound, notes = clip(rng, banks)
        call = [str(program), "features", str(ASSETS / "poly/built-in.dict")]
        seen = subprocess.run(call, input=sound.astype("<f4").tobytes(), stdout=subprocess.PIPE, check=True).stdout
        features = np.frombuffer(seen, "<f4").reshape(FRAMES, 4, -1).astype("float16")
        made.append((torch.from_numpy(features), torch.from_numpy(targets(notes)).half(), False))
    return made


def main(program: Path, root: Path, effort: float) -> None:
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(0)
    network = Network()
    tensors.load_weights(ASSETS / "poly/network.safetensors", network)
    train(network, examples(program, max(STREAMS, ceil(1400 * effort))), ceil(9000 * effort), 0.004, seed=4)
    tensors.save_chord_network(root, network, "strings", "strings")


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]), float((sys.argv[3:] or ["1"])[0]))
