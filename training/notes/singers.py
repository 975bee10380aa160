"""Synthetic singers who scoop, fall, waver and pronounce as the recorded ones do."""

import numpy as np
from clip import MS, Floats, cents, log_uniform, step, wander
from melody import Note, contour, melody
from numpy.random import Generator
from sources import sung
from truth import Labelled, Onset

TIME = np.arange(MS)


def stepwise(rng: Generator) -> list[Note]:
    """A line that mostly moves to a neighbouring degree, and mostly downwards, as a makam melody does."""
    notes = melody(rng, 100, 600, int(rng.choice([130, 170, 240])), rng.choice([0.03, 0.1]))
    scale = np.cumsum(rng.choice([90, 113, 150, 181, 204, 204, 204, 271], 16))
    scale, degree = scale - scale[8] + rng.uniform(cents(120), cents(520)), 8
    for note in notes:
        move = rng.choice([-2, -1, 0, 1, 2, 3, 4], p=[0.07, 0.41, 0.15, 0.26, 0.06, 0.03, 0.02])
        degree = degree + move if 2 <= degree + move < 14 else degree - move
        note.cents = float(scale[degree])
    return notes


def bump(at: float, width: float) -> Floats:
    return np.asarray(np.exp(-(((TIME - at) / width) ** 2)))


def scoops_and_falls(rng: Generator, notes: list[Note]) -> Floats:
    """A scoop may linger below its note before it rises, and a phrase may end by dropping or by flicking up."""
    curve, habit, ending = np.zeros(MS), rng.choice([0.15, 0.5, 0.9]), rng.choice([0, 0.3, 0.8])
    for note, after in zip(notes, [*notes[1:], None], strict=True):
        length = note.end - note.start
        if not note.joined and length > 1000 and rng.random() < habit:
            # A long note has time for a slow one, which eases as it nears its pitch.
            span = rng.uniform(200, min(750, 0.4 * length))
            left = np.clip(1 - (TIME - note.start - rng.choice([0, 0.2]) * span) / span, 0, 1) ** rng.uniform(1.2, 2.5)
            curve -= log_uniform(rng, 150, 950) * left * (TIME > note.start - 15)
        elif not note.joined and rng.random() < habit:
            span = min(log_uniform(rng, 60, 280), 0.45 * length)
            rising = step(note.start + span * rng.uniform(0.3, 0.6), span * rng.uniform(0.6, 1.1))
            curve -= log_uniform(rng, 70, 600) * (1 - rising) * (TIME > note.start - 15)
        if after and not after.joined and rng.random() < ending:
            span = min(log_uniform(rng, 50, 300), 0.3 * length)
            leaving = np.clip((TIME - note.end + span) / span, 0, 1) ** 2 * (TIME < note.end + 10)
            curve += log_uniform(rng, 80, 700) * rng.choice([-1, 0.5], p=[0.7, 0.3]) * leaving
    return curve


def ornate(rng: Generator, notes: list[Note], loose: float, leads: list[float]) -> Floats:
    """Vibrato that reaches up to the next degree and rests on its own, and a flick upwards before a step down."""
    pitch = contour(rng, notes, 0.6 * loose, leads, False) + scoops_and_falls(rng, notes)
    rate, widest, flicks = rng.uniform(4.6, 6.8), rng.uniform(30, 130), rng.choice([0, 0.25, 0.6])
    for note, after in zip(notes, [*notes[1:], None], strict=True):
        since, length = TIME - note.start, note.end - note.start
        if length > 220 and rng.random() < 0.75:
            wait, lean = rng.uniform(0, 0.4) * length, rng.choice([0, rng.uniform(0.3, 0.9)], p=[0.55, 0.45])
            phase = 2 * np.pi * np.cumsum(rate * (1 + 0.1 * wander(rng, 300))) / 1000 + rng.uniform(0, 6.3)
            wave = np.sin(phase) + lean * (0.7 - 0.25 * np.cos(2 * phase))
            depth = np.clip((since - wait) / rng.uniform(60, 350), 0, 1) * (1 - step(note.end, 50))
            pitch += widest * rng.uniform(0.5, 1) * np.exp(0.25 * wander(rng, 250)) * depth * wave
        if after and after.joined and after.cents <= note.cents and length > 200 and rng.random() < flicks:
            pitch += rng.uniform(100, 340) * bump(note.end - rng.uniform(45, 85), rng.uniform(28, 50))
    return pitch


def amateur(rng: Generator, notes: list[Note], loose: float, leads: list[float]) -> Floats:
    """Little vibrato, and a pitch that takes its time to arrive."""
    pitch = contour(rng, notes, loose, leads, rng.random() < 0.4) + scoops_and_falls(rng, notes)
    return np.asarray(pitch + rng.uniform(0, 14) * wander(rng, 200))


def singer(rng: Generator, notes: list[Note] | None = None) -> Labelled:
    """A makam singer, an amateur or a child, or one of the tracker's own voices."""
    style = rng.choice(3, p=[0.45, 0.35, 0.2])
    notes = notes or (stepwise(rng) if style == 0 else melody(rng, 80, 760, 130, rng.choice([0.03, 0.03, 0.5])))
    consonants: list[tuple[Note, float, float]] = []
    labelled = Labelled.exact(sung(rng, notes, [ornate, amateur, contour][style], consonants))
    for note, closure, release in consonants:
        during = slice(max(int(closure if note.joined else note.start), 0), max(int(release), 0))
        # Whose a voiced consonant is, and whether it opens a phrase, is for the recordings to teach.
        labelled.clip.sure[during] *= np.isnan(labelled.clip.pitch[during])
        labelled.trust[during] = 0
        labelled.onsets[notes.index(note)] = Onset(note.start, release)
    return labelled
