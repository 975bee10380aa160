"""A stretch of audio with its truth, and the helpers that every maker of one uses."""
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d

Floats = NDArray[np.floating]

RATE = 16_000
MS = 8192
SAMPLES = MS * RATE // 1000
HOPS = MS // 4
BOTTOM_HZ = 32.0


@dataclass
class Clip:
    """Truth has one value a millisecond. Pitches are cents above BOTTOM_HZ, and NaN where nothing sounds."""

    audio: Floats
    pitch: Floats
    # The note's centre, and the milliseconds since it began. NaN where notes are not known.
    centre: Floats
    age: Floats
    # 1 where it is known whether something sounds, and 0 where it is a matter of taste.
    sure: Floats
    # How far the pitch can be trusted to a few cents, from 0 to 1.
    exact: float

    @classmethod
    def silent(cls) -> "Clip":
        return cls(np.zeros(SAMPLES), *np.full((3, MS), np.nan), np.ones(MS), 1.0)

    def mark(self, start: int, end: int, cents: float) -> None:
        self.centre[start:end] = cents
        self.age[start:end] = np.arange(len(self.age[start:end]))


def hz(cents: Floats | float) -> Floats:
    return BOTTOM_HZ * 2 ** (np.asarray(cents) / 1200)


def cents(hertz: Floats | float) -> Floats:
    return 1200 * np.log2(np.asarray(hertz) / BOTTOM_HZ)


def gain(decibels: Floats | float) -> Floats:
    return 10 ** (np.asarray(decibels) / 20)


def rms(samples: Floats) -> float:
    return float(np.sqrt(np.mean(np.square(samples)) + 1e-20))


def levels(audio: Floats) -> Floats:
    """Decibels, each millisecond."""
    return 10 * np.log10(gaussian_filter1d(np.square(audio).reshape(MS, -1).mean(1), 6) + 1e-20)


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def wander(rng: Generator, ms: float) -> Floats:
    """A smooth random curve of unit size, which turns about every `ms`."""
    knots = rng.standard_normal(int(4 * MS / ms) + 12)
    return 2.2 * np.interp(np.arange(MS) * 4 / ms, np.arange(len(knots)), gaussian_filter1d(knots, 1.3))


def at_rate(curve: Floats) -> Floats:
    return np.interp(np.arange(SAMPLES) * 1000 / RATE, np.arange(MS), curve)


def step(at: float, length: float) -> Floats:
    """Rises smoothly from 0 to 1, centred on `at`."""
    x = np.clip((np.arange(MS) - at) / max(length, 0.5) + 0.5, 0, 1)
    return x * x * (3 - 2 * x)
