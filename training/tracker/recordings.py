"""Real recordings with labelled pitch, cut and transposed at random. They are split into folds by singer or piece."""
import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
from numpy.random import Generator
from scipy.signal import resample_poly

from clip import MS, RATE, SAMPLES, Clip, Floats, cents

FOLDS = 2
# How far each set's pitch labels can be trusted to a few cents.
SETS = {"singing": 0.7, "makam-voice": 1.0, "instruments": 0.6}


@dataclass
class Recording:
    audio: Floats
    track: Floats
    notes: Floats
    exact: float
    fold: int


def performer(name: str) -> str:
    """The singer or the piece: what a clip's name starts with."""
    return name.replace("_", "-").split("-")[0]


def load(data: Path, name: str) -> list[Recording]:
    with open(data / name / "clips.csv", encoding="utf-8") as rows:
        paths = [data / name / row["file"] for row in csv.DictReader(rows)]
    performers, recordings = sorted({performer(path.stem) for path in paths}), []
    for path in paths:
        audio, rate = soundfile.read(path)
        track, notes = (np.loadtxt(p, delimiter=",", skiprows=1) if p.exists() else np.zeros((0, 3)) for p in map(path.with_suffix, [".f0.csv", ".notes.csv"]))
        recordings.append(Recording(resample_poly(audio, RATE, rate), track, notes, SETS[name], performers.index(performer(path.stem)) % FOLDS))
    return recordings


def cut(rng: Generator, recording: Recording) -> Clip:
    steps = int(rng.choice([40, rng.integers(30, 54)], p=[0.2, 0.8]))
    audio, speed, clip = resample_poly(recording.audio, 40, steps), steps / 40, Clip.silent()
    first = int(rng.uniform(0, max(len(audio) - SAMPLES, RATE / 5)))
    clip.audio, clip.exact = np.resize(audio[first:], SAMPLES), recording.exact
    # A short recording is looped, and so is its truth.
    seconds = (first + (np.arange(MS) * RATE / 1000) % (len(audio) - first)) / RATE * speed
    times, hertz = recording.track.T
    voiced = np.interp(seconds, times, hertz > 0, left=0, right=0) > 0.5
    clip.pitch = np.where(voiced, np.interp(seconds, times[hertz > 0], cents(hertz[hertz > 0] * speed)), np.nan)
    for onset, offset, note in recording.notes:
        inside = (seconds >= onset) & (seconds < offset)
        clip.centre[inside], clip.age[inside] = cents(note * speed), (seconds[inside] - onset) * 1000 / speed
    clip.age[clip.age > np.arange(MS)] = np.nan
    return clip
