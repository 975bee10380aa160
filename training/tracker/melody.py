"""Random melodies, and the pitch curves that a singer or a player would make of them."""
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from clip import MS, Floats, cents, log_uniform, step, wander


@dataclass
class Note:
    start: int
    end: int
    cents: float
    decibels: float
    # Whether it follows the note before without a rest.
    joined: bool


def interval(rng: Generator) -> float:
    low, high = [(0, 0), (80, 125), (130, 230), (260, 420), (480, 720), (750, 1250), (1200, 1200), (1250, 2400)][
        rng.choice(8, p=[0.17, 0.22, 0.33, 0.12, 0.095, 0.035, 0.022, 0.008])
    ]
    return rng.uniform(low, high)


def melody(rng: Generator, lowest_hz: float, highest_hz: float, shortest_ms: int = 95, long_share: float = 0.03) -> list[Note]:
    low, high = cents(lowest_hz), cents(highest_hz)
    pitch = home = rng.uniform(low, high)
    beat, rests, accents = log_uniform(rng, 140, 600), rng.choice([0.06, 0.15, 0.3, 0.9], p=[0.3, 0.4, 0.22, 0.08]), rng.uniform(0, 3.5)
    now, level, joined, notes = int(rng.choice([0, rng.uniform(20, 700)], p=[0.25, 0.75])), 0.0, False, []
    while now < MS - 20:
        length = beat * rng.choice([0.5, 1, 1, 1, 1, 1.5, 2, 2, 3]) * rng.uniform(0.85, 1.15)
        length = int(rng.uniform(1200, 4500) if rng.random() < long_share else max(length, shortest_ms * rng.uniform(1, 1.4)))
        notes.append(Note(now, min(now + length, MS), pitch, level + accents * rng.standard_normal(), joined))
        joined = rng.random() > rests
        now += length + (0 if joined else int(log_uniform(rng, 20, 900)))
        level = rng.uniform(-26, 0) if not joined and rng.random() < 0.06 else level
        move = interval(rng) * (1 if rng.random() < 1 / (1 + np.exp((pitch - home) / 500)) else -1)
        pitch = pitch + move if low <= pitch + move <= high else float(np.clip(pitch - move, low, high))
    return notes


def vibrato(rng: Generator, notes: list[Note], loose: float) -> Floats:
    widest = rng.choice([0, rng.uniform(5, 35), rng.uniform(30, 70), rng.uniform(65, 115), rng.uniform(100, 115 + 90 * loose)], p=[0.24, 0.3, 0.23, 0.17, 0.06])
    rate = rng.uniform(4.4, 7.6) * (1 + 0.07 * loose * wander(rng, 400))
    phase, depth = 2 * np.pi * np.cumsum(rate) / 1000, np.zeros(MS)
    style = rng.choice(["builds", "runs on", "restarts"], p=[0.55, 0.2, 0.25])
    for note in notes:
        inside = slice(note.start, note.end + 30)
        since = np.arange(len(depth[inside]))
        if style == "runs on":
            depth[inside] = widest if note.end - note.start > 450 else min(widest, 30)
            continue
        wait, build = (rng.uniform(0, 300), rng.uniform(120, 500)) if style == "builds" else (rng.uniform(0, 120), rng.uniform(20, 350))
        depth[inside] = widest * rng.uniform(0.6, 1) * np.clip((since - wait) / build, 0, 1)
        if style == "restarts":
            phase[note.start :] -= phase[note.start]
    depth = np.convolve(depth, np.ones(24) / 24, "same") * np.exp(0.2 * loose * wander(rng, 250))
    return depth * (np.sin(phase) + 0.15 * loose * np.sin(2 * phase + rng.uniform(0, 6)))


def contour(rng: Generator, notes: list[Note], loose: float, leads: list[float], wavers: bool = True) -> Floats:
    """`loose` runs from 0, a machine, to 1, a free singer. Each glide is centred its lead before its note."""
    pitch, time = np.full(MS, notes[0].cents), np.arange(MS)
    glide = rng.choice([1, log_uniform(rng, 10, 60), rng.uniform(50, 150)], p=[0.3, 0.35, 0.35] if loose < 0.3 else [0.02, 0.23, 0.75])
    scoops, graces = rng.choice([0, 0.4, 0.9]) * max(loose, rng.random() < 0.4), loose * rng.choice([0, 0, 0.3])
    for before, note, lead in zip([notes[0], *notes], notes, leads):
        move, length, since = note.cents - before.cents, note.end - note.start, np.maximum(time - note.start, 0)
        if note.joined:
            span = min(glide * log_uniform(rng, 0.6, 1.6) * (rng.uniform(2, 6) if rng.random() < 0.05 else 1), 0.7 * length, 0.7 * (before.end - before.start))
            pitch += move * step(note.start - lead, span)
            pitch += loose * np.clip(move, -300, 300) * rng.uniform(0, 0.25) * np.exp(-(((time - note.start - 0.8 * span) / 35) ** 2))
        else:
            pitch += move * step((before.end + note.start) / 2, 1)
        if (not note.joined or lead > 0) and rng.random() < scoops:
            size = log_uniform(rng, 50, 400 + 600 * loose)
            span = min(log_uniform(rng, 30 + size / 15, 240), 0.5 * length)
            size *= rng.choice([-1, 1], p=[0.85, 0.15]) * (0.6 if note.joined else 1)
            shape = [np.exp(-2.8 * since / span), np.maximum(1 - since / span, 0), 1 - step(note.start + span / 2, span)][rng.integers(3)]
            pitch += size * shape * (step(note.start - lead / 2, lead) if note.joined else time >= (before.end + note.start) / 2 * (before is not note))
        if length > 260 and rng.random() < graces:
            at = rng.choice([note.end - 55, rng.uniform(note.start + 120, note.end - 60)])
            pitch += rng.uniform(60, 220) * rng.choice([1, -1], p=[0.7, 0.3]) * np.exp(-(((time - at) / rng.uniform(16, 32)) ** 2))
    for note, after in zip(notes, notes[1:]):
        if not after.joined and rng.random() < 0.5 * loose:
            span = min(rng.uniform(30, 130), 0.3 * (note.end - note.start))
            fall = np.clip((time - note.end + span) / span, 0, 1) ** 2 * (time < (note.end + after.start) / 2)
            pitch += log_uniform(rng, 40, 600) * rng.choice([-1, 1], p=[0.8, 0.2]) * fall
    for note in notes:
        # A wavering note leans one way, and a sung attack often starts high for an instant.
        pitch += loose * rng.normal(0, 12) * np.clip((time - note.start) / (note.end - note.start) - 0.5, -0.5, 0.5) * (step(note.start, 30) - step(note.end, 30))
        if not note.joined and loose > 0.35 and rng.random() < 0.25:
            pitch += rng.uniform(50, 350) * np.exp(-np.abs(time - note.start) / rng.uniform(6, 25))
    drift = rng.uniform(3, 16) * wander(rng, 450) + rng.uniform(2, 11) * wander(rng, 80) + rng.uniform(0, 6) * wander(rng, 14)
    return pitch + loose * drift + wavers * vibrato(rng, notes, loose)
