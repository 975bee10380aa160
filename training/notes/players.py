"""Notes that are hard to keep whole or apart: long and swelling ones, dying ones, and quick repeats."""

from itertools import pairwise
from pathlib import Path

import numpy as np
import soundfile
from clip import MS, RATE, SAMPLES, Clip, Floats, at_rate, cents, gain, hz, levels, log_uniform, rms, step, wander
from melody import Note, melody
from numpy.random import Generator
from scipy.signal import resample_poly
from sources import band_noise, plucked, sustained

LETTERS = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}
PianoNote = tuple[float, Floats]


def long_notes(rng: Generator, lowest_hz: float, highest_hz: float, shortest_ms: float = 400) -> list[Note]:
    notes, now = [], int(rng.uniform(0, 400))
    while now < MS - 100:
        length = int(log_uniform(rng, shortest_ms, 6000))
        notes.append(Note(now, min(now + length, MS), float(cents(log_uniform(rng, lowest_hz, highest_hz))), 0, False))
        now += length + int(log_uniform(rng, 80, 900))
    return notes


def swelling(rng: Generator) -> Clip:
    """A flute or a ney that creeps in, swells, falters into breath and fades."""
    notes = long_notes(rng, 150, 1400)
    clip, time = sustained(rng, notes, rng.uniform(0.3, 1.1)), np.arange(MS)
    decibels = rng.uniform(1, 6) * wander(rng, log_uniform(rng, 150, 900))
    decibels -= rng.uniform(0, 14) * np.clip(wander(rng, log_uniform(rng, 50, 250)) - 1, 0, 1)
    for note in notes:
        inside, length = slice(note.start, note.end), note.end - note.start
        decibels[inside] -= rng.uniform(0, 22) * np.exp(-(time[inside] - note.start) / (rng.uniform(0.03, 0.4) * length))
        decibels[inside] -= rng.uniform(0, 28) * np.exp((time[inside] - note.end) / (rng.uniform(0.03, 0.3) * length))
    breath = band_noise(rng, log_uniform(rng, 200, 1200), 6000) * at_rate(np.isfinite(clip.pitch).astype(float))
    clip.audio = clip.audio * at_rate(gain(decibels)) + breath * rms(clip.audio) * gain(-rng.uniform(10, 45))
    return clip


def dying(rng: Generator) -> Clip:
    return plucked(rng, long_notes(rng, 70, 1100))


def tremolo(rng: Generator) -> Clip:
    """Each long note of a melody is struck from 5 to 13 times a second."""
    notes, stroke = [], 1000 / rng.uniform(5, 13)
    for note in melody(rng, 90, 900, 200, 0.1):
        edges = np.linspace(note.start, note.end, max(int((note.end - note.start) / stroke), 1) + 1).astype(int)
        for start, end in pairwise(edges):
            notes.append(Note(start, end, note.cents, note.decibels + rng.normal(0, 1.5), start > note.start or note.joined))
    return plucked(rng, notes)


def piano_notes(data: Path) -> list[PianoNote]:
    """Each real note's pitch, by its file's name, and its sound from the attack on."""
    found = []
    for path in sorted((data / "piano-notes").glob("*/*")):
        name = path.stem.split(".")[-1].split("v")[0]
        key = 12 * int(name[-1]) + 12 + LETTERS[name[0]] + {"s": 1, "b": -1, "": 0}[name[1:-1]]
        if 38 <= key <= 88:
            sound, rate = soundfile.read(path, always_2d=True)
            sound = resample_poly(sound[:, 0], RATE, rate)
            sound = sound[max(int(np.argmax(np.abs(sound) > 0.05 * np.abs(sound).max())) - 16, 0) :]
            found.append((float(cents(440 * 2 ** ((key - 69) / 12))), sound / np.abs(sound).max()))
    return found


def piano(rng: Generator, sounds: list[PianoNote]) -> Clip:
    """Real strings beat and wander as they die, as no synthetic one does."""
    clip = Clip.silent()
    for note in long_notes(rng, 100, 200):
        (pitch, sound), steps = sounds[rng.integers(len(sounds))], int(rng.integers(34, 48))
        sound = resample_poly(sound, 40, steps)[: (note.end - note.start) * RATE // 1000]
        time = np.arange(len(sound)) / RATE
        sound = sound * np.exp(-time * rng.choice([0, rng.uniform(0, 4)])) * np.minimum((time[-1] - time) / 0.05, 1)
        clip.audio[note.start * RATE // 1000 :][: len(sound)] = sound
        end = note.start + len(sound) * 1000 // RATE
        clip.mark(note.start, end, pitch + 1200 * np.log2(steps / 40))
    clip.pitch, level = clip.centre.copy(), levels(clip.audio)
    clip.sure[np.isfinite(clip.pitch) & (level < level.max() - 42)] = 0
    return clip


def stumbling(rng: Generator, clip: Clip) -> Clip:
    """A real note often speaks first on another partial, or after a squeak of the finger."""
    level, time = levels(clip.audio), np.arange(SAMPLES) / RATE
    for start in np.flatnonzero(clip.age == 0):
        if rng.random() < 0.6:
            first, last = start - rng.choice([0, rng.uniform(0, 120)]), start + rng.uniform(5, 50)
            hertz = hz(clip.centre[start]) * rng.choice([0.5, 1.5, 2, 2, 3, 4, rng.uniform(1, 5)])
            loudness = gain(level[start : start + 80].max() - rng.uniform(0, 20) - 15 * (first < start))
            chirp = np.sin(2 * np.pi * hertz * time) * at_rate(step(first, 8) - step(last, 20))
            clip.audio = clip.audio + loudness * chirp
    return clip
