"""Random music on random instruments in random rooms, with its exact notes."""
import numba
import numpy as np
from scipy.signal import fftconvolve

from instruments import BANK_RATE, SECONDS, Bank

RATE, CLIP_SECONDS = 16000, 8
SCALES = ([0, 2, 4, 5, 7, 9, 11], [0, 2, 3, 5, 7, 8, 11], [0, 2, 3, 5, 7, 8, 10])
MAKAMS = ([0, 7, 13, 22, 31, 35, 44], [0, 5, 17, 22, 31, 39, 44], [0, 9, 17, 22, 31, 40, 48], [0, 5, 14, 20, 30, 36, 49])
Rng = np.random.Generator


def compose(rng: Rng, lowest: float, highest: float, family: str) -> np.ndarray:
    """Rows of onset, offset, key and level in dB: melodies, chords, arpeggios and basses over changing harmony."""
    piano, notes, now = family == "piano", [], rng.choice([0, rng.uniform(0, 0.6)])
    microtonal = rng.random() < (0.15 if piano else 0.65)
    tuning = rng.uniform(-0.5, 0.5) if microtonal or rng.random() < 0.25 else rng.normal(0, 0.06)
    while now < CLIP_SECONDS:
        scale = np.array(MAKAMS[rng.integers(4)]) * 12 / 53 if microtonal else np.array(SCALES[rng.integers(3)])
        ladder = (12 * np.arange(11)[:, None] + scale + rng.integers(12) + tuning).ravel()
        beat, pedal, loudness = np.exp(rng.uniform(np.log(0.25), np.log(1.1))), rng.random() < dict(piano=0.5, plucked=0.5).get(family, 0), rng.uniform(-14, 0)
        roles = rng.choice(["melody", "chords", "arpeggio", "bass"], rng.choice([1, 2, 3], p=[0.12, 0.5, 0.38] if piano else [0.6, 0.35, 0.05]), p=[0.35, 0.33, 0.17, 0.15])
        places = dict(melody=0.6, chords=0.47, arpeggio=0.45, bass=0.25)
        parts = [(role, lowest + (highest - lowest) * np.clip(rng.normal(places[role], 0.13 if piano else 0.2), 0.03, 0.97),
                  rng.choice([0.25, 1 / 3, 0.5, 1] if role in ("melody", "arpeggio") else [0.5, 1, 1, 2, 4]) * (1 if piano else rng.choice([1, 2])),
                  rng.choice([0.4, 0.8, 1, 1.1]), rng.random() < (0.25 if piano else 0.06), rng.normal(3 * (role == "melody"), 2.5)) for role in roles]
        for _ in range(rng.integers(2, 5)):
            length, root, bar = beat * rng.integers(2, 5), rng.integers(7), []
            harmony = ladder[np.isin((np.arange(len(ladder)) - root) % 7, [0, 2, 4, 6][: rng.choice([3, 3, 4])])]
            for role, centre, pace, legato, doubled, level in parts:
                pool, at = ladder if role == "melody" else harmony, 0.0
                place, repeats = int(np.argmin(np.abs(pool - centre - rng.normal(0, 3)))), rng.random() < 0.3
                while at < length - 0.05:
                    span = min(max(0.07, beat * pace * rng.choice([1, 1, 1, 1, 2, 3])), length - at)
                    place = int(np.clip(place + (0 if repeats and rng.random() < 0.7 else rng.choice([-3, -2, -1, -1, -1, 0, 1, 1, 1, 2, 3])), 0, len(pool) - 7))
                    keys = pool[place + np.sort(rng.choice(5, rng.integers(2, 5), replace=False))] if role == "chords" else pool[place : place + 1]
                    if role == "melody" and rng.random() < 0.12:
                        keys = keys + rng.choice([-1, 1])
                    if doubled and role != "chords":
                        keys = np.r_[keys, keys + (-12 if role == "bass" else 12)]
                    for key in keys if rng.random() > 0.08 else []:
                        onset = now + at + abs(rng.normal(0, 0.01))
                        bar.append([onset, onset + max(0.06, span * legato * rng.uniform(0.85, 1.05)), key, loudness + level + rng.normal(0, 3)])
                    at += span
            now += length
            held = pedal and rng.random() < 0.85
            notes += [[on, max(off, now + 0.03) if held else off, key, level] for on, off, key, level in bar]
        now += rng.uniform(0.2, 1.2) * (rng.random() < 0.3)
    kept: list[list[float]] = []
    for note in sorted(n for n in notes if lowest - 1 <= n[2] <= min(highest + 1, 108.4) and n[2] > 20.6 and n[0] < CLIP_SECONDS):
        same = [old for old in kept[-60:] if abs(old[2] - note[2]) < 0.7 and old[1] > note[0]]
        if not any(note[0] - old[0] < 0.07 for old in same):
            for old in same:
                old[1] = note[0] - (0 if family in ("piano", "plucked") else 0.03)
            kept.append([note[0], min(note[1], note[0] + SECONDS * 0.85), *note[2:]])
    return np.array(kept).reshape(-1, 4)


def block_chords(rng: Rng, lowest: float, highest: float) -> np.ndarray:
    """Up to five notes at once on any commas, with a rest after each chord: how a person tries an instrument out."""
    notes, now = [], rng.uniform(0, 0.3)
    while now < CLIP_SECONDS:
        steps = rng.choice([rng.uniform(1.8, 9, 4), rng.choice([3, 3.6, 3.86, 4, 3.16, 5, 7], 4)])[: rng.choice([0, 1, 2, 2, 2, 3, 3, 4])]
        keys, length, spread = rng.triangular(lowest, max(lowest, 55), highest - 5) + np.cumsum(np.r_[0, steps]), rng.uniform(0.2, 0.8), rng.choice([0, 0, 0.01, 0.1])
        notes += [[now + spread * rng.random(), now + spread + length, key, rng.normal(0, 1.5)] for key in keys if key < highest]
        now += spread + length + rng.uniform(0.03, 0.4)
    return np.array([note for note in notes if note[0] < CLIP_SECONDS])


@numba.njit(fastmath=True)
def play(out: np.ndarray, sound: np.ndarray, step: float, held: int, release: float, gain: float, dull: float, vibrato: float, turn: float) -> None:
    at, low, fade = 1.0, 0.0, np.exp(-1 / (release * RATE))
    speed = step
    for i in range(min(len(out), held + int(7 * release * RATE))):
        k = int(at)
        if k + 2 >= len(sound):
            break
        a, b, c, d, x = sound[k - 1], sound[k], sound[k + 1], sound[k + 2], at - k
        low += (1 - dull) * (b + 0.5 * x * (c - a + x * (2 * a - 5 * b + 4 * c - d + x * (3 * (b - c) + d - a))) - low)
        out[i] += gain * low
        if i > held:
            gain *= fade
        if vibrato > 0 and i % 16 == 0:
            speed = step * (1 + vibrato * np.sin(turn * i))
        at += speed


def perform(rng: Rng, bank: Bank, notes: np.ndarray, faithful: bool) -> np.ndarray:
    """A faithful performance keeps the bank's timbre, as when a player has taught it; others borrow and transpose its notes.

    A note that outlasts its recording is shortened in `notes`.
    """
    out, shift = np.zeros(CLIP_SECONDS * RATE, "float32"), 0 if faithful else rng.uniform(-3, 2)
    release, tilt = np.exp(rng.uniform(np.log(0.025), np.log(0.12))), rng.uniform(-0.2, 0.08)
    mellow = bank.family == "piano" or rng.random() < 0.5
    vibrato = rng.uniform(0.003, 0.025) * (bank.family in ("held", "plain") and rng.random() < 0.25)
    release *= rng.choice(dict(plain=[0.002, 0.05, 0.3, 1], piano=[1, 1.5]).get(bank.family, [1]))
    for note in notes:
        onset, offset, key, level = note
        index = int(np.argmin(np.abs(bank.keys - key - shift + rng.normal(0, 0.05 if faithful else 0.7, len(bank.keys)))))
        step = 2 ** ((key - bank.keys[index]) / 12) * BANK_RATE / RATE
        note[1] = min(offset, onset + len(bank.sounds[index]) / step / RATE)
        hz, undamped = 440 * 2 ** ((key - 69) / 12), bank.family == "piano" and key > 89
        dull = np.exp(-2 * np.pi * max(1.5 * hz, 3500 * 2 ** (level / 7)) / RATE) * (bank.family != "plain") * mellow
        play(out[int(onset * RATE) :], bank.sounds[index], step, int((offset - onset) * RATE),
             0.3 if undamped else release * 2 ** ((60 - key) / 40), 10 ** ((level + tilt * (key - 60)) / 20), dull, vibrato, 2 * np.pi * rng.uniform(4.5, 7) / RATE)
    return out


def coloured(rng: Rng, sound: np.ndarray, depth: float, slope: float = 0) -> np.ndarray:
    hz = np.fft.rfftfreq(len(sound), 1 / RATE) + 1
    curve = np.interp(np.log2(hz), np.linspace(4, 13, 10), rng.normal(0, depth, 10)) + slope * np.log2(np.maximum(hz, 30) / 500)
    gain = 10 ** (curve / 20) / (1 + (rng.uniform(10, 10 + 20 * depth) / hz) ** 3)
    if depth and rng.random() < 0.12:
        gain /= 1 + (hz / rng.uniform(3600, 6000)) ** 24
    return np.fft.irfft(np.fft.rfft(sound) * gain.astype("float32"), len(sound))


def record(rng: Rng, sound: np.ndarray, family: str, faithful: bool) -> np.ndarray:
    """A room, a microphone, noise, knocks and hum, at any level."""
    if rng.random() < (0.5 if faithful else dict(piano=0.9, plain=0.2).get(family, 0.6)):
        seconds = rng.uniform(0.2, 1.6)
        time = np.arange(int(seconds * RATE)) / RATE
        tail = rng.normal(size=len(time)) * np.exp(-6.9 * time / seconds) * (time > 0.003)
        tail += rng.uniform(0, 2) * rng.normal(size=len(time)) * np.exp(-time / 0.025)
        tail *= 10 ** (rng.uniform(-14, -2 if faithful else 8) / 20) / np.linalg.norm(tail)
        tail[0] += 1
        sound = fftconvolve(sound, tail.astype("float32"))[: len(sound)]
    if family != "plain" or rng.random() < 0.25:
        sound = coloured(rng, sound, 1 if faithful else 4, 0 if faithful else rng.normal(0, 1.5))
    sound = sound / (sound.std() + 1e-9)
    if rng.random() < (0.4 if family == "plain" else 0.9):
        noise = coloured(rng, rng.normal(size=len(sound)).astype("float32"), 3, rng.uniform(-6, 0))
        noise /= noise.std()
        for at in rng.integers(0, len(sound) - 2000, rng.integers(0, 6)):
            noise[at : at + 2000] *= 1 + rng.uniform(2, 12) * np.exp(-np.arange(2000) / rng.uniform(50, 400))
        noise += (rng.random() < 0.2) * rng.uniform(0, 0.7) * np.sin(2 * np.pi * rng.choice([50, 60, 100, 120]) / RATE * np.arange(len(sound)))
        sound = sound + noise * 10 ** (rng.uniform(-60, -22) / 20)
    return (sound / (sound.std() + 1e-9) * 10 ** (rng.uniform(-50, -14) / 20)).astype("float32")


def clip(rng: Rng, bank: Bank, faithful: bool, empty: bool) -> tuple[np.ndarray, np.ndarray]:
    compass, blocks = (bank.keys.min(), bank.keys.max()), rng.random() < dict(piano=0.04, plain=0.65).get(bank.family, 0.2)
    notes = (block_chords(rng, *compass) if blocks else compose(rng, *compass, bank.family))[: 0 if empty else None]
    return record(rng, perform(rng, bank, notes, faithful), bank.family, faithful), notes
