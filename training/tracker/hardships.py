"""The worse things that befall a recording: a hall, a drum, a door, rumble, a bad earth, a gain far too high."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from clip import RATE, SAMPLES, Clip, Floats, at_rate, gain, levels, log_uniform, wander
from extremes import LOUDEST_HUM, mains
from numpy.random import Generator
from rooms import spoil
from scipy.signal import fftconvolve, resample_poly
from sources import band_noise


def loudness(audio: Floats) -> float:
    """In decibels."""
    return float(np.percentile(levels(audio), 80))


def rumble(rng: Generator, audio: Floats) -> Floats:
    """The gusts of a real room's lowest sounds, into which a note sinks."""
    gusts = at_rate(gain(rng.uniform(2, 8) * wander(rng, log_uniform(rng, 40, 500))))
    noise = band_noise(rng, rng.uniform(15, 60), log_uniform(rng, 80, 600)) * gusts
    return np.asarray(audio + noise * gain(levels(audio).max() - rng.uniform(18, 48)))


def hall(rng: Generator, audio: Floats, real: Sequence[Floats]) -> Floats:
    """A long and loud echo. A real one is stretched, to make a room of another size."""
    seconds = log_uniform(rng, 0.5, 2.6)
    time = np.arange(int(seconds * RATE)) / RATE
    tail = rng.standard_normal(len(time)) * gain(-60 * time / seconds) * (time > rng.uniform(0.004, 0.04))
    if real and rng.random() < 0.5:
        tail = resample_poly(real[int(rng.integers(len(real)))], 20, int(rng.integers(13, 45)))
        tail[: np.abs(tail).argmax() + RATE // 200] = 0
    return np.asarray(audio + fftconvolve(audio, tail / np.linalg.norm(tail))[:SAMPLES] * gain(-rng.uniform(0, 12)))


def drum(rng: Generator, audio: Floats) -> Floats:
    """A frame drum's deep and sharp strokes beside the melody."""
    strokes, time, deep = np.zeros(SAMPLES), np.arange(RATE // 2) / RATE, rng.uniform(55, 160)
    for start in np.cumsum(rng.choice([1, 1, 2, 3], 40) * rng.uniform(0.15, 0.4) * RATE).astype(int):
        modes = deep * np.array([1, 1.59, 2.14, 2.65])[:, None] * (time + 0.006 * (1 - np.exp(-time / 0.03)))
        skin = (np.sin(2 * np.pi * modes) * rng.random((4, 1))).sum(0) * np.exp(-time / rng.uniform(0.03, 0.2))
        slap = band_noise(rng, 300, 7000, len(time)) * np.exp(-time / rng.uniform(0.005, 0.05))
        into = strokes[start:][: len(time)]
        into += (rng.choice([0.1, 1]) * skin + rng.random() * slap)[: len(into)]
    return np.asarray(audio + strokes * gain(loudness(audio) - rng.uniform(2, 20)))


def door(rng: Generator, audio: Floats) -> Floats:
    """A few thuds, each as loud as the melody, that set panels and a latch ringing."""
    thuds, time = np.zeros(SAMPLES), np.arange(RATE) / RATE
    for start in rng.integers(SAMPLES, size=rng.integers(1, 5)):
        modes, lives = np.exp(rng.uniform(3.7, 7.5, (8, 1))), rng.uniform(0.01, 0.12, (8, 1))
        ringing = (np.sin(2 * np.pi * modes * time) * np.exp(-time / lives) * rng.random((8, 1))).sum(0)
        noise = band_noise(rng, 40, log_uniform(rng, 200, 5000), RATE) * np.exp(-time / rng.uniform(0.01, 0.12))
        into = thuds[start:][:RATE]
        into += (rng.random() * ringing + noise)[: len(into)]
    return np.asarray(audio + thuds * gain(loudness(audio) - rng.uniform(-3, 15)))


def clipped(rng: Generator, audio: Floats) -> Floats:
    """At a converter's own rate, up to 32 dB over full scale."""
    fine = resample_poly(audio - audio.mean(), 3, 1)
    return np.asarray(resample_poly(np.clip(fine / np.abs(fine).max() * gain(rng.uniform(6, 32)), -1, 1), 1, 3))


def worsen(rng: Generator, dry: Clip, often: float, real_halls: Sequence[Floats] = ()) -> Clip:
    """An ordinary room, and each of the hardships at times. `often` scales their chances."""
    if not np.isfinite(dry.pitch).any():
        return dry
    audio = dry.audio
    for hardship, chance in ((drum, 0.08), (door, 0.04), (rumble, 0.3)):
        audio = hardship(rng, audio) if rng.random() < often * chance else audio
    audio = hall(rng, audio, real_halls) if rng.random() < often * 0.2 else audio
    clip = spoil(rng, replace(dry, audio=audio))
    if rng.random() < 0.05:
        clip.audio = clipped(rng, clip.audio) * gain(rng.choice([0, -rng.uniform(0, 20)]))
    elif rng.random() < 0.04:
        level = loudness(clip.audio - clip.audio.mean()) - rng.uniform(12, 28)
        clip.audio = clip.audio + mains(rng) * gain(min(level, LOUDEST_HUM))
    return clip
