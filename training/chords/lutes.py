"""Plucked instruments of our own making, on which a melody is played among drones and strings that still ring."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import render
from clip import Floats, gain, log_uniform
from instruments import BANK_RATE, Bank
from numpy.random import Generator
from oscillators import TOP_HZ, ring
from render import CLIP_SECONDS, MAKAMS, RATE, SCALES
from sources import band_noise

# `ring` takes a bend for each of these.
BLOCK_SECONDS = 0.008
LONGEST_SECONDS = 4.0


@dataclass
class Stroke:
    """One string or course set ringing. Times are in seconds, and pitches are MIDI keys."""

    start: float
    key: float
    decibels: float
    stop: float = CLIP_SECONDS
    picked: bool = True
    # The semitones away from which it slides in.
    slide: float = 0.0
    vibrato: float = 0.0


def hertz(key: float) -> float:
    return float(440 * 2 ** ((key - 69) / 12))


class Modelled:
    """Stiff strings in courses, on a body with resonances of its own."""

    def __init__(self, rng: Generator) -> None:
        self.rng, self.slope, self.point = rng, rng.uniform(0, 1.5), rng.uniform(0.04, 0.3)
        self.life, self.darkening = log_uniform(rng, 0.15, 2), rng.choice([rng.uniform(0, 0.4), rng.uniform(0.3, 1.2)])
        self.stiffness, self.detuning = rng.choice([0, log_uniform(rng, 5e-6, 2e-4)]), rng.uniform(0.5, 5)
        self.course, self.sag = int(rng.choice([1, 1, 2, 2, 3])), rng.choice([0, rng.uniform(0, 30)])
        self.body = rng.choice([0, 3, 6]) * rng.standard_normal(40)
        self.corner, self.top = rng.choice([20, log_uniform(rng, 80, 550)], p=[0.35, 0.65]), log_uniform(rng, 1500, 12000)
        self.notch, self.count = rng.choice([0.05, 0.3, 10]), int(rng.choice([6, 10, 16, 32, 32]))
        self.odd_decay, self.phases = rng.choice([0, rng.uniform(1, 4)], p=[0.9, 0.1]), rng.choice([0, 6.3])
        self.pick = rng.choice([float(gain(-rng.uniform(0, 28))), 0], p=[0.85, 0.15])
        self.click = band_noise(rng, log_uniform(rng, 60, 800), log_uniform(rng, 1500, 7000), RATE)
        self.thump, self.unevenness = rng.uniform(70, 400, (3, 1)), rng.choice([0, 1.5, 3])

    def sound(self, stroke: Stroke, seconds: float) -> Floats:
        rng, base = self.rng, hertz(stroke.key)
        numbers = np.arange(1, min(self.count, int(0.95 * TOP_HZ / base)) + 1)
        partials = base * numbers * np.sqrt((1 + self.stiffness * numbers**2) / (1 + self.stiffness))
        sizes = numbers ** -(self.slope + 0.5 * (not stroke.picked))
        sizes = sizes * (self.notch + np.abs(np.sin(np.pi * numbers * self.point * rng.uniform(0.9, 1.1))))
        body = np.interp(np.log2(partials), np.linspace(5, 13, len(self.body)), self.body)
        sizes *= gain(body + self.unevenness * rng.standard_normal(len(numbers)))
        sizes /= (1 + (self.corner / partials) ** 2) * (1 + (partials / self.top) ** 2)
        decays = (numbers * base / 220) ** self.darkening / self.life * np.exp(0.2 * rng.standard_normal(len(numbers)))
        decays += self.odd_decay * (numbers % 2)
        time = np.arange(0, seconds, BLOCK_SECONDS)
        cents = self.sag * np.exp(-time / 0.1) + 100 * stroke.slide * np.clip(1 - time / rng.uniform(0.03, 0.12), 0, 1)
        cents += stroke.vibrato * np.clip(4 * time - 0.4, 0, 1) * np.sin(time * rng.uniform(28, 44))
        tunings = 2 ** (rng.normal(0, self.detuning * (self.course > 1), (self.course, 1)) / 1200)
        shares = np.r_[1, rng.uniform(0.3, 0.9, self.course - 1)][:, None]
        sizes = (shares * sizes / np.linalg.norm(sizes) / np.linalg.norm(shares)).ravel()
        phases = np.tile(self.phases * rng.random(len(numbers)), self.course)
        sound = ring((tunings * partials).ravel(), sizes, phases, np.tile(decays, self.course), 2 ** (cents / 1200))
        head, early = sound[: RATE // 8], np.arange(min(RATE // 8, len(sound))) / RATE
        head *= np.minimum(early / (rng.uniform(0.0005, 0.005) if stroke.picked else 0.012), 1)
        click = self.click[rng.integers(RATE // 2) :][: len(head)] * np.exp(-early / rng.uniform(0.003, 0.02))
        thump = np.sin(2 * np.pi * self.thump * early).mean(0) * np.exp(-early / 0.025)
        head += (2 * click + thump) * self.pick * (1 if stroke.picked else 0.1)
        return np.asarray(sound)


class Sampled:
    def __init__(self, rng: Generator, bank: Bank) -> None:
        self.rng, self.bank, self.shift = rng, bank, rng.uniform(-3, 3)

    def sound(self, stroke: Stroke, seconds: float) -> Floats:
        keys, out = self.bank.keys, np.zeros(int(seconds * RATE), "float32")
        index = np.abs(keys - stroke.key - self.shift + self.rng.normal(0, 0.7, len(keys))).argmin()
        step = 2 ** ((stroke.key - keys[index]) / 12) * BANK_RATE / RATE
        dull = 0.0 if stroke.picked else float(np.exp(-6 * np.pi * hertz(stroke.key) / RATE))
        render.play(out, self.bank.sounds[index], step, len(out), 0.1, 1.0, dull, stroke.vibrato / 1731, 0.0022)
        return out


def tune(rng: Generator, lowest: float, plucks: bool) -> list[Stroke]:
    """Mostly by step, with repeats, tremolos, and notes that the left hand sounds alone. Each stops at the next."""
    scale = np.array(MAKAMS[rng.integers(4)]) * 12 / 53 if rng.random() < 0.8 else np.array(SCALES[rng.integers(3)])
    ladder = (np.roll(scale, rng.integers(7)) + 12 * np.arange(3)[:, None]).ravel()
    ladder = np.sort(ladder) - ladder.min() + lowest
    reach = int(rng.choice([6, 9, 12, 16]))
    beat = log_uniform(rng, 0.17, 0.7) * (2 if lowest < 36 else 1)
    tremolos = rng.choice([0, 0.15, 0.3, 0.6]) * plucks * (lowest > 40)
    slurs, wavers, rests = rng.choice([0, 0, 0.1, 0.35]), rng.choice([0, 0, 25]), rng.choice([0.02, 0.08, 0.3])
    now, place, accents = rng.choice([0, rng.uniform(0, 0.6)]), int(rng.integers(reach)), rng.uniform(0, 3.5)
    line: list[Stroke] = []
    while now < CLIP_SECONDS - 0.05:
        move = rng.choice([-7, -4, -3, -2, -1, 0, 1, 2, 3, 4, 7], p=np.array([1, 1, 2, 7, 32, 20, 24, 6, 4, 2, 1]) / 100)
        place = int(np.clip(place + move, 0, reach))
        key, level = float(ladder[place]), accents * rng.standard_normal()
        length = max(beat * rng.choice([0.5, 0.5, 1, 1, 1, 1.5, 2, 3, 8], p=[0.122] * 8 + [0.024]), 0.085)
        length *= rng.uniform(0.92, 1.08)
        if rng.random() < tremolos:
            gap, softer, uneven = 1 / rng.uniform(6, 13.5), rng.uniform(0, 9), rng.uniform(0, 5)
            count = int(rng.integers(2, 12))
            for n in range(count):
                decibels = level - softer * (n > 0) - uneven * (n % 2) + rng.normal(0, 1)
                line.append(Stroke(now + n * gap + abs(rng.normal(0, 0.004)), key, decibels, now + (n + 1) * gap))
            length = count * gap
        elif line and line[-1].stop > now - 0.01 and 0 < abs(key - line[-1].key) < 4.2 and rng.random() < slurs:
            softer = min(3 + 8 * (now - line[-1].start), 12) * rng.uniform(0.4, 1)
            slide = (line[-1].key - key) * (rng.random() < 0.3)
            line.append(Stroke(now, key, max(line[-1].decibels - softer, -14), now + length, False, slide))
        else:
            slide = -rng.uniform(0.5, 2) * (rng.random() < 0.15 * slurs)
            line.append(Stroke(now, key, level, now + length, True, slide, wavers * rng.random()))
        now += length + rng.uniform(0.05, 1) * (rng.random() < rests)
    return [stroke for stroke in line if stroke.start < CLIP_SECONDS - 0.02]


def drones(rng: Generator, line: list[Stroke], lowest: float) -> list[Stroke]:
    """Open strings that the plectrum catches on its way to the melody string, or after it."""
    intervals = [-17, -14, -12, -12, -10, -7, -7, -5, -5, -2, -2, 0, 0, 2, 5, 5, 7, 12]
    often, spread = rng.choice([0.15, 0.4, 0.8, 1]), rng.choice([0, 0.005, 0.012])
    softer, struck = rng.choice([rng.uniform(2, 9), rng.uniform(6, 20)]), []
    keys = lowest + np.unique(rng.choice(intervals, rng.integers(1, 5))) + rng.normal(0, 0.04)
    levels = -softer - rng.uniform(0, 6, len(keys)) - rng.uniform(-2, 5) * (keys > lowest + 1)
    strokes: list[list[Stroke]] = [[] for _ in keys]
    for stroke in line:
        if stroke.picked and rng.random() < often * (1 if stroke.stop - stroke.start > 0.15 else often**0.5):
            struck.append((stroke, rng.choice([-1, 1], p=[0.4, 0.6])))
    for stroke, direction in struck:
        for string, (key, level) in enumerate(zip(keys, levels, strict=True)):
            start = max(stroke.start + direction * spread * (len(keys) - string), 0)
            strokes[string].append(Stroke(start, key, level + stroke.decibels + rng.normal(0, 1.5)))
    for own in strokes:
        for stroke, after in pairwise(own):
            stroke.stop = after.start
    return [stroke for own in strokes for stroke in own]


def left_ringing(rng: Generator, line: list[Stroke], chance: float, most: float) -> list[Stroke]:
    """With a string to each pitch, a note rings on until that string is struck again."""
    strokes = []
    for index, stroke in enumerate(line):
        again = next((later.start for later in line[index + 1 :] if later.key == stroke.key), CLIP_SECONDS)
        stop = min(again, stroke.stop + most) if rng.random() < chance else stroke.stop
        strokes.append(replace(stroke, stop=stop))
    return strokes


def sympathetic(rng: Generator, line: list[Stroke]) -> list[Stroke]:
    """Free strings that a note sets going, at its own pitch or an octave or a fifth from it."""
    softer, free = rng.uniform(10, 25), rng.choice([stroke.key for stroke in line], 4)
    woken = [stroke for stroke in line if stroke.key in free and stroke.stop - stroke.start > 0.15]
    return [
        Stroke(it.start + 0.02, it.key + rng.choice([0, 0, 12, -12, 7]), it.decibels - softer, it.start + 3, False)
        for it in woken
    ]


def clip(rng: Generator, banks: list[Bank]) -> tuple[Floats, Floats]:
    """The sound, and rows of onset, offset and key for its melody."""
    kind = rng.choice(["lute", "zither", "oud", "bass", "held"], p=[0.52, 0.2, 0.14, 0.06, 0.08])
    lowest = rng.uniform(*{"lute": (43, 65), "zither": (45, 76), "oud": (36, 58), "bass": (22.5, 36)}.get(kind, (33, 72)))
    fitting = [bank for bank in banks if (bank.family == "plucked") != (kind == "held") and bank.keys[0] < lowest + 8]
    is_sampled = fitting and (kind == "held" or rng.random() < 0.25)
    strings = Sampled(rng, fitting[rng.integers(len(fitting))]) if is_sampled else Modelled(rng)
    line = tune(rng, lowest, kind != "held")
    chance = {"lute": rng.choice([0, 0, 0.15]), "zither": rng.choice([0.7, 1, 1]), "oud": 0.3}.get(kind, 0)
    melody, others = left_ringing(rng, line, chance, rng.choice([0.4, 1.5, LONGEST_SECONDS])), []
    if kind == "lute" or (kind == "oud" and rng.random() < 0.4):
        others += drones(rng, line, lowest)
    if kind in ("lute", "zither") and rng.random() < 0.3:
        others += sympathetic(rng, line)
    if kind in ("lute", "zither") and rng.random() < 0.2:
        octave, softer = rng.choice([-12, -12, 12]), rng.uniform(7, 18)
        others += [replace(it, key=it.key + octave, decibels=it.decibels - softer) for it in melody]
    out, notes = np.zeros((CLIP_SECONDS + 1) * RATE), []
    damping, early = log_uniform(rng, 0.002, 0.05), rng.choice([0, rng.uniform(0, 0.015)])
    for index, stroke in enumerate(melody + others):
        held = max(min(stroke.stop - stroke.start - early, LONGEST_SECONDS), 0.02)
        sound = strings.sound(stroke, held + 5 * damping)
        sound[int(held * RATE) :] *= np.exp(-np.arange(len(sound[int(held * RATE) :])) / (damping * RATE))
        into = out[int(stroke.start * RATE) :][: len(sound)]
        into += gain(stroke.decibels) * sound[: len(into)]
        if index < len(line):
            after = line[index + 1].start if index + 1 < len(line) else CLIP_SECONDS
            audible = np.flatnonzero(np.abs(sound) > 0.012 * np.abs(sound).max())[-1] / RATE
            notes.append([stroke.start, min(after, stroke.start + min(audible, held + early + damping)), stroke.key])
    family = "plain" if rng.random() < 0.3 else "plucked"
    return render.record(rng, out[: CLIP_SECONDS * RATE].astype("float32"), family, False), np.array(notes)
