"""Real recordings with labelled notes, cut and transposed at random."""

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
from clip import MS, RATE, SAMPLES, Clip, Floats, cents
from numpy.random import Generator
from recordings import FOLDS, performer
from scipy.ndimage import maximum_filter1d, uniform_filter1d
from scipy.signal import resample_poly
from truth import Labelled, Onset


@dataclass
class Song:
    """The labels have one value a millisecond."""

    audio: Floats
    centre: Floats
    sure: Floats
    trust: Floats
    onsets: list[Onset]
    fold: int


def table(path: Path) -> Floats:
    return np.loadtxt(path, delimiter=",", skiprows=1, ndmin=2)


def runs(flags: np.ndarray) -> list[tuple[int, int]]:
    edges = np.flatnonzero(np.diff(np.r_[False, flags, False]))
    return list(zip(edges[::2], edges[1::2], strict=True))


def labelled_by_ear(song: Song, notes: Floats, slack_ms: float) -> None:
    for onset, offset, hertz in notes:
        song.centre[int(1000 * onset) : int(1000 * offset)] = cents(hertz)
        song.onsets.append(Onset(1000 * onset - slack_ms, 1000 * onset + slack_ms))


def lined_up_with_a_score(song: Song, notes: Floats, voice: Floats) -> None:
    """The order of the notes is right and their times are rough, so only what the voice bears out is taught."""
    time = np.arange(len(song.centre))
    voiced = np.interp(time, 1000 * voice[:, 0], voice[:, 1] > 0, right=0) > 0.5
    sung = np.interp(time, 1000 * voice[voice[:, 1] > 0, 0], cents(voice[voice[:, 1] > 0, 1]))
    level = 10 * np.log10(uniform_filter1d(np.square(song.audio), RATE // 50)[:: RATE // 1000][: len(time)] + 1e-12)
    open_voice = voiced & (level > maximum_filter1d(level, 300) - 9)
    labelled_by_ear(song, notes, 0)
    off = (sung - song.centre)[voiced & np.isfinite(song.centre)]
    song.centre += np.median(off[np.abs(off) < 100])
    near_voice = maximum_filter1d(voiced, 120)
    song.centre[~near_voice], song.sure[near_voice & ~voiced], song.trust[~open_voice] = np.nan, 0, 0
    song.trust[np.abs(sung - song.centre) > 650] = 0
    song.sure[voiced & np.isnan(song.centre)] = 0

    # The voice opening after a rest starts a note. After a consonant it may.
    openings = [(start, end) for start, end in runs(~open_voice) if start + 15 < end < len(time)]
    song.onsets = []
    for start, end in openings:
        consonant = min(end - start, 110, 30 + int(voiced[start:end][-110:].sum()))
        song.onsets.append(Onset(end - consonant, end + 15, not near_voice[start:end].all()))
    fitted, before = False, 0.0
    for onset, offset, hertz in notes:
        start, end = int(1000 * onset), int(1000 * offset)
        away = (sung - song.centre)[start:end][voiced[start:end]]
        fits = bool(len(away) > 70 and np.mean(np.abs(away) < 60) > 0.3 and abs(np.median(away)) < 110)
        syllable = min(song.onsets[: len(openings)], key=lambda it: abs(it.latest - start), default=None)
        if not fits:
            song.trust[start:end] = 0
            song.onsets.append(Onset(start - 40, end, False))
        elif syllable and abs(syllable.latest - start) < 130:
            syllable.certain = True
            song.trust[slice(*sorted([start, int(syllable.latest)]))] = 0
        elif fitted and hertz != before:
            song.onsets.append(Onset(start - 30, start + 30))
        else:
            song.onsets.append(Onset(start - 90, start + 90, False))
        fitted, before = fits, hertz


def load(data: Path, name: str) -> list[Song]:
    """A fold is a singer's or a piece's. Where a name shows neither, it is the clip's."""
    with open(data / name / "clips.csv", encoding="utf-8") as rows:
        paths = [data / name / row["file"] for row in csv.DictReader(rows)]
    performers, songs = sorted({performer(path.stem) for path in paths}), []
    for path in paths:
        sound, rate = soundfile.read(path, always_2d=True)
        audio, notes = resample_poly(sound.mean(1), RATE, rate), table(path.with_suffix(".notes.csv"))
        ms, fold = len(audio) * 1000 // RATE, performers.index(performer(path.stem)) % FOLDS
        songs.append(Song(audio, np.full(ms, np.nan), np.ones(ms), np.ones(ms), [], fold))
        if name == "makam-songs":
            lined_up_with_a_score(songs[-1], notes, table(path.with_suffix(".voice.csv")))
        else:
            labelled_by_ear(songs[-1], notes, 20 if name == "instruments" else 6)
    return songs


def cut(rng: Generator, song: Song) -> Labelled:
    """The quickest are a child's pitch and vowels."""
    steps = int(rng.choice([40, int(rng.integers(31, 52)), int(rng.integers(50, 62))], p=[0.15, 0.75, 0.1]))
    speed, clip = steps / 40, Clip.silent()
    first = int(rng.uniform(-500, max(len(song.centre) - 0.8 * MS * speed, 0)))
    lead, span = max(-first, 0) * RATE // 1000, int(SAMPLES * speed) + RATE
    piece = np.r_[np.zeros(lead), song.audio[max(first, 0) * RATE // 1000 :][:span], np.zeros(span)]
    clip.audio = resample_poly(piece[:span], 40, steps)[:SAMPLES]
    at = (first + np.arange(MS) * speed).astype(int)
    inside, at = (at >= 0) & (at < len(song.centre)), at.clip(0, len(song.centre) - 1)
    clip.centre = np.where(inside, song.centre[at] + 1200 * np.log2(speed), np.nan)
    clip.pitch, clip.sure = clip.centre.copy(), song.sure[at]
    moved = [Onset((it.earliest - first) / speed, (it.latest - first) / speed, it.certain) for it in song.onsets]
    # A cut into a note starts it.
    onsets = [it for it in moved if 0 < it.earliest < MS] + [Onset(0, 30, bool(np.isfinite(clip.centre[:60]).all()))]
    return Labelled(clip, onsets, song.trust[at])
