"""Sounds at the edges of what has a pitch: very low or high, mostly breath or octave, or hum that is no note at all."""

import numpy as np
from clip import MS, RATE, SAMPLES, Clip, Floats, at_rate, cents, gain, hz, log_uniform, rms, wander
from melody import contour, melody
from numpy.random import Generator
from oscillators import TOP_HZ, harmonics, ring
from rooms import hiss, steady
from scipy.ndimage import uniform_filter1d
from sources import NUMBERS, band_noise, phrase, plucked, sung, sustained

MAINS_HZ = np.array([50.0, 60.0, 100.0, 120.0])
# Hum is no louder than this, in decibels, and strays no further than this, in cents.
LOUDEST_HUM, MAINS_STRAY = -28, 6


def bass(rng: Generator) -> Clip:
    notes = melody(rng, 29.5, rng.choice([50, 100]), 250, 0.2)
    return plucked(rng, notes) if rng.random() < 0.6 else sustained(rng, notes, rng.choice([0, 0.3]), rng.random() < 0.4)


def breathed(rng: Generator, lowest_hz: float, highest_hz: float, decibels: Floats, breath: float) -> Clip:
    """Notes whose partials have these levels, with breath that is so far below them."""
    notes, loose = melody(rng, lowest_hz, highest_hz, 150), rng.choice([0.05, rng.uniform(0.1, 0.8)])
    clip, envelope, sounds = phrase(rng, notes, loose)
    for note in notes[1:]:
        envelope *= 1 - rng.uniform(0.6, 1) * np.exp(-(((np.arange(MS) - note.start + 8) / rng.uniform(8, 25)) ** 2))
    pitch = contour(rng, notes, loose, [0] * len(notes))
    partials = gain(decibels) * np.exp(6.3j * rng.random(len(decibels)))
    tone = harmonics(at_rate(hz(pitch)), partials, partials, np.zeros(SAMPLES))
    air = band_noise(rng, log_uniform(rng, 200, 1500), log_uniform(rng, 3500, 8000)) * rms(tone) * gain(-breath)
    clip.audio, clip.pitch = (tone + air) * at_rate(envelope), np.where(sounds, pitch, np.nan)
    return clip


def whistle(rng: Generator) -> Clip:
    """It goes beyond the highest note, so that such a pitch can be called too high."""
    overtones = -rng.uniform(15, 70, 2)
    return breathed(rng, 1100, rng.choice([3100, 3100, 4800]), np.r_[0, overtones], rng.uniform(10, 60))


def ney(rng: Generator) -> Clip:
    """In its low register the octave is far louder than the note."""
    decibels = np.r_[-rng.uniform(6, 23), 0, -rng.uniform(10, 32, 2), -rng.uniform(22, 55, 3)]
    return breathed(rng, 140, 700, decibels, rng.uniform(9, 35))


def hollow(rng: Generator) -> Clip:
    """A bassoon, or a vowel that has been clipped: the odd partials are faint, but they are always there."""
    decibels = -rng.uniform(3, 8) * np.abs(np.arange(12) - 1) ** 0.7 + 4 * rng.standard_normal(12)
    decibels[::2] -= rng.uniform(6, 20)
    decibels[:2] = -rng.uniform(12, 30), 0
    return breathed(rng, 90, 500, decibels, rng.uniform(28, 70))


def breathy(rng: Generator) -> Clip:
    clip = sung(rng, melody(rng, 300, 1150, 130))
    loudness = np.sqrt(np.abs(uniform_filter1d(np.square(clip.audio), RATE // 40)))
    clip.audio = clip.audio + band_noise(rng, log_uniform(rng, 300, 1500), 7000) * loudness * gain(-rng.uniform(2, 16))
    return clip


def hollowing(rng: Generator) -> Clip:
    """Plucks whose odd partials die first. When those are gone the note may end, but is never its octave."""
    clip, now = Clip.silent(), int(rng.uniform(0, 300))
    while now < MS - 200:
        length, hertz = min(int(log_uniform(rng, 600, 4500)), MS - now), log_uniform(rng, 70, 600)
        numbers = NUMBERS[: rng.integers(4, 14)]
        numbers = numbers[numbers * hertz < TOP_HZ]
        even, odd = rng.uniform(0.3, 2), rng.uniform(1, 5)
        sizes = numbers ** -rng.uniform(0.5, 1.6) * gain(3 * rng.standard_normal(len(numbers)))
        decays = (even + odd * (numbers % 2)) * numbers ** rng.uniform(0, 0.3)
        sound = ring(hertz * numbers, sizes, np.zeros(len(numbers)), decays, np.ones(length // 8))
        clip.audio[now * RATE // 1000 :][: len(sound)] = sound * np.minimum(np.arange(len(sound))[::-1] / 300, 1)
        clip.mark(now, now + length, float(cents(hertz)))
        clip.sure[now + int(1000 * min(3.5 / odd, 4.5 / even)) : now + length] = 0
        now += length + int(rng.uniform(0, 400))
    clip.pitch = clip.centre.copy()
    return clip


def steady_low(rng: Generator) -> Clip:
    """Dead steady notes at any level. Only by its pitch is a soft one told from hum."""
    notes, level = melody(rng, rng.choice([30, 45, 90]), rng.choice([130, 190]), 500, 0.6), rng.uniform(-56, -8)
    if rng.random() < 0.25:
        notes[0].cents = float(cents(rng.choice(MAINS_HZ)) + rng.choice([0, 0, -35, -20, 20, 35]))
    clip = sustained(rng, notes, 0, wavers=False)
    clip.audio = clip.audio * gain(level) / rms(clip.audio) + hiss(rng) * gain(rng.choice([-200, level - 30]))
    at_mains = np.abs(clip.pitch[:, None] - cents(MAINS_HZ)).min(1) < 2 * MAINS_STRAY
    clip.sure[at_mains & (level < LOUDEST_HUM + 5)] = 0
    return clip


def mains(rng: Generator) -> Floats:
    """From a soft hum to a buzz, at unit level."""
    hertz = rng.choice(MAINS_HZ, p=[0.37, 0.37, 0.13, 0.13])
    stray = rng.choice([0, rng.uniform(-0.7, 0.7) * MAINS_STRAY]) + rng.choice([0, 0.5]) * wander(rng, 3000)
    sizes = NUMBERS ** -rng.uniform(0.3, 2.5) * gain(rng.choice([0, 3, 7]) * rng.standard_normal(len(NUMBERS)))
    sizes[1::2] *= rng.choice([1, 1, 0.1, 0])
    sizes[rng.choice([1, 3, 5, 8, 12, 40]) :] = 0
    phases = np.exp(1j * rng.choice([0, 6.3]) * rng.random(len(NUMBERS)))
    return steady(hertz * 2 ** (stray / 1200), sizes * phases)


def humming_room(rng: Generator) -> Clip:
    clip, level = Clip.silent(), rng.uniform(-62, LOUDEST_HUM)
    clip.audio = mains(rng) * gain(level) + hiss(rng) * gain(level - rng.choice([rng.uniform(5, 40), 200]))
    clip.audio[: rng.choice([0, int(rng.integers(SAMPLES // 4))])] = 0
    return clip


# Shares of the clips, which go through a room or do not.
IN_A_ROOM = {bass: 0.045, whistle: 0.025, ney: 0.025, hollow: 0.04, breathy: 0.025, hollowing: 0.015}
AS_THEY_ARE = {steady_low: 0.04, humming_room: 0.035}
