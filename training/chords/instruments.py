"""Banks of single notes to train on: sampled pianos, a kanun, a General MIDI sound font, and synthetic strings and tones."""
import re
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import mido
import numba
import numpy as np
import soundfile
from scipy.signal import resample_poly

BANK_RATE = 32000  # Twice the analysis rate, so that cubic interpolation transposes cleanly.
SECONDS = 5
LETTERS = dict(C=0, D=2, E=4, F=5, G=7, A=9, B=11)
OUT_OF_TUNE = ("C8v", "mf.G7", "mf.Ab7")
# General MIDI program, from 0: family, lowest key, highest key.
PROGRAMS = {
    0: ("piano", 21, 108), 1: ("piano", 21, 108), 2: ("piano", 27, 102), 4: ("plucked", 33, 96), 15: ("plucked", 45, 90),
    24: ("plucked", 39, 84), 25: ("plucked", 39, 84), 26: ("plucked", 39, 84), 27: ("plucked", 39, 84), 32: ("plucked", 27, 57),
    46: ("plucked", 30, 99), 105: ("plucked", 48, 84), 106: ("plucked", 48, 81), 107: ("plucked", 45, 87),
    40: ("held", 54, 93), 42: ("held", 36, 72), 53: ("held", 48, 78), 56: ("held", 54, 84), 65: ("held", 48, 81),
    68: ("held", 57, 87), 70: ("held", 36, 69), 71: ("held", 51, 87), 73: ("held", 60, 96),
}


@dataclass
class Bank:
    name: str
    family: str
    keys: np.ndarray
    sounds: list[np.ndarray]


def trimmed(sound: np.ndarray) -> np.ndarray:
    """From the attack on, at unit loudness, fading out at the end."""
    start = max(0, int(np.argmax(np.abs(sound) > 0.08 * np.abs(sound).max())) - 64)
    sound = sound[start : start + SECONDS * BANK_RATE].astype("float32")
    sound[-3200:] *= np.linspace(1, 0, 3200)
    return sound / (np.sqrt(np.mean(sound[:6400] ** 2)) + 1e-9)


def band_limited(sound: np.ndarray, rate: int) -> np.ndarray:
    return resample_poly(resample_poly(sound, 16000, rate), 2, 1)


def as_tuned(bank: Bank) -> Bank:
    """Pianos are stretched at the top, by up to 70 cents; there the fundamental is strong enough to measure."""
    for index in np.flatnonzero(bank.keys >= 76):
        spectrum, line = np.abs(np.fft.rfft(bank.sounds[index][:8000] * np.hanning(8000), BANK_RATE)), 440 * 2 ** ((bank.keys[index] - 69) / 12)
        lowest = int(0.955 * line)
        bank.keys[index] += 12 * np.log2((lowest + spectrum[lowest : int(1.045 * line)].argmax()) / line)
    return bank


def key_in_name(path: Path) -> int:
    letter, sign, octave = re.search(r"([A-G])([sb]?)(\d)", path.name).groups()
    return 12 * int(octave) + 12 + LETTERS[letter] + {"s": 1, "b": -1, "": 0}[sign]


def sampled(folder: Path) -> Bank:
    keys, sounds = [], []
    for path in sorted(folder.iterdir()):
        if not any(name in path.name for name in OUT_OF_TUNE):
            sound, rate = soundfile.read(path, dtype="float32", always_2d=True)
            keys.append(key_in_name(path))
            sounds.append(trimmed(band_limited(sound[:, 0], rate)))
    return Bank(folder.name, "piano", np.array(keys, float), sounds)


def kanun(folder: Path) -> Bank:
    """Only the Fs, As and C sharps. The other notes are kept back, for the figures."""
    keys, sounds = [], []
    for path in (path for path in sorted(folder.glob("*.m4a")) if key_in_name(path) % 4 == 1):
        decoded = subprocess.run(["ffmpeg", "-v", "error", "-i", path, "-ac", "1", "-ar", "16000", "-f", "f32le", "-"], stdout=subprocess.PIPE, check=True)
        sound = trimmed(band_limited(np.frombuffer(decoded.stdout, "<f4"), 16000))
        spectrum, near = np.abs(np.fft.rfft(sound[:12000] * np.hanning(12000), 8 * BANK_RATE)), key_in_name(path) + np.linspace(-0.5, 0.5, 101)
        lines = np.outer(8 * 440 * 2 ** ((near - 69) / 12), [1, 2, 3, 4]).round().astype(int)
        keys.append(near[spectrum[lines].sum(1).argmax()])
        sounds.append(sound)
    return Bank("kanun", "plucked", np.array(keys), sounds)


def from_sound_font(font: Path, program: int) -> Bank:
    family, lowest, highest = PROGRAMS[program]
    keys, track = range(lowest, highest + 1, 3), mido.MidiTrack([mido.Message("program_change", program=program)])
    for index, key in enumerate(keys):
        track.append(mido.Message("note_on", note=key, velocity=(60, 110, 85)[(index + program) % 3], time=960 * (index > 0)))
        track.append(mido.Message("control_change", control=120, time=960 * SECONDS))
    with tempfile.TemporaryDirectory() as folder:
        mido.MidiFile(tracks=[track]).save(f"{folder}/in.mid")
        subprocess.run(["fluidsynth", "-niq", "-R0", "-C0", "-r32000", "-Ofloat", "-F", f"{folder}/out.wav", font, f"{folder}/in.mid"], check=True)
        sound = band_limited(soundfile.read(f"{folder}/out.wav", dtype="float32")[0].mean(1), 32000)
    step = (SECONDS + 1) * BANK_RATE
    return Bank(f"program{program}", family, np.array(keys, float), [trimmed(sound[i * step :][: SECONDS * BANK_RATE]) for i in range(len(keys))])


@numba.njit(fastmath=True)
def damped_sines(hz: np.ndarray, amplitude: np.ndarray, decay: np.ndarray, phase: np.ndarray) -> np.ndarray:
    out = np.zeros(SECONDS * BANK_RATE)
    turn = np.exp((2j * np.pi * hz - np.minimum(decay, 60.0)) / BANK_RATE)
    a, b, x, y = turn.real.copy(), turn.imag.copy(), amplitude * np.cos(phase), amplitude * np.sin(phase)
    for i in range(len(out)):
        total = 0.0
        for k in range(len(hz)):
            total += y[k]
            x[k], y[k] = x[k] * a[k] - y[k] * b[k], x[k] * b[k] + y[k] * a[k]
        out[i] = total
    return out


def synthetic(family: str, index: int, rng: np.random.Generator) -> Bank:
    """Stiff strings struck or plucked at some point, in beating courses, on a body that thumps; or plain harmonic tones."""
    uniform, piano, plain = rng.uniform, family == "piano", family == "plain"
    lowest = 21 if piano else int(rng.integers(28, 50))
    keys = np.arange(lowest, 109 if piano else lowest + 56, 3)
    slope, point, corner = uniform(0.2, 1.3) + 0.6 * plain, uniform(0.1, 0.14) if piano else uniform(0.05, 0.3), uniform(700, 3000) * (1 if piano else 2.5)
    stiffness, life, body = (uniform(0.5, 2) if piano else uniform(0, 0.3) * (not plain)), uniform(0.5, 1.5) * (1 if piano else uniform(0.25, 1)), uniform(60, 350)
    count, odd, weak, fades = rng.choice([1, 1, 2, 3, 4, 5, 6, 8, 10, 16, 40]), rng.random() < 0.15, rng.random() < 0.06, rng.random() < 0.3
    thin = 10 ** uniform(-1.1, 0.1)  # A small soundboard radiates little of the fundamental.
    time, sounds = np.arange(SECONDS * BANK_RATE) / BANK_RATE, []
    for key in keys:
        hz, n = 440 * 2 ** ((key - 69) / 12), np.arange(1, count + 1 if plain else 49)
        b = stiffness * 1e-4 * (1 + 2 ** ((key - 48) / 8))
        partials = hz * n * np.sqrt((1 + b * n * n) / (1 + b))
        n, partials = n[partials < 7400], partials[partials < 7400]
        level = n**-slope
        if plain:
            level *= np.where(odd & (n % 2 == 0), 0.03, 1) * np.where(weak & (n == 1) & (count > 3), 0.1, 1)
            sound = damped_sines(partials, level, fades * (0.6 + 0.3 * n) / life, rng.uniform(0, 6.28, len(n)) * (index % 2))
            sound *= np.minimum(1, time / rng.choice([0.0001, 0.005, 0.01, 0.02, 0.04]))
        else:
            level *= (0.1 + np.abs(np.sin(np.pi * n * point))) * 10 ** rng.normal(0, 0.22 if piano else 0.3, len(n))
            level[0] *= 1 if piano else thin * 10 ** rng.normal(0, 0.15)
            level /= (1 + (partials / max(corner, 1.2 * hz)) ** 2.5) * (1 + (body / 2 / partials) ** 3)
            decay = (0.9 + (hz / 350) ** 0.9 + (partials / 1400) ** 1.5) / life * np.exp(rng.normal(0, 0.35, len(n)))
            second = partials * 2 ** (rng.normal(0, 1.5 if piano else 3, len(n)) / 1200)
            sound = damped_sines(np.r_[partials, second], np.r_[level, level * uniform(0.1, 0.6, len(n))], np.r_[decay, decay * 0.3], np.zeros(2 * len(n)))
            modes = np.exp(uniform(np.log(60), np.log(3000), 48))
            thump = damped_sines(modes, (modes / 100) ** -0.5 * uniform(0, 1, 48), uniform(15, 60, 48), uniform(0, 6.28, 48))
            sound += thump * np.abs(sound).max() / np.abs(thump).max() * uniform(0.03, 0.3) * 2 ** ((key - 66) / 20)
            sound *= np.minimum(1, time / uniform(0.001, 0.008))
        sounds.append(trimmed(sound))
    return Bank(f"{family}{index}", family, keys.astype(float), sounds)


def all_banks(data: Path, font: Path) -> list[Bank]:
    rng = np.random.default_rng(1)
    banks = [sampled(data / "piano-notes" / name) for name in ("iowa", "salamander")] + [from_sound_font(font, p) for p in PROGRAMS]
    made = [synthetic(family, i, rng) for family, count in dict(piano=12, plucked=24, plain=44).items() for i in range(count)]
    return [as_tuned(bank) if bank.family == "piano" else bank for bank in banks] + made + [kanun(data / "single-notes")]
