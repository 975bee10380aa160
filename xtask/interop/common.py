"""What the checks share: a scale to sing, and ways to tell what pitches came out."""
import os
import socket
import subprocess
import sys
import wave
from collections.abc import Iterable, Sequence
from pathlib import Path

import mido
import numpy as np

ROOT: Path = Path(__file__).resolve().parents[2]
RATE: int = 48000
TONIC_HZ: float = 233.0
HICAZ: tuple[int, ...] = (0, 5, 17, 22, 31, 39, 44, 53)
SUNG_SHARP_CENTS: float = 6.0
NOTE_SECONDS: float = 0.6
REST_SECONDS: float = 0.3
TIMEOUT_SECONDS: float = 180.0


def hertz(commas: Iterable[int], tonic: float = TONIC_HZ, cents: float = 0.0) -> list[float]:
    return [tonic * 2 ** (comma / 53 + cents / 1200) for comma in commas]


def sing(pitches: Iterable[float]) -> np.ndarray:
    """A plain note of five partials for each pitch, with a rest before and after it."""
    times = np.arange(int(NOTE_SECONDS * RATE)) / RATE
    level = 0.15 * np.minimum(1, np.minimum(times, times[::-1]) / 0.01)
    rest = np.zeros(int(REST_SECONDS * RATE))
    notes = [level * sum(np.sin(2 * np.pi * n * hz * times) / n for n in range(1, 6)) for hz in pitches]
    return np.concatenate([rest, *(part for note in notes for part in (note, rest))]).astype("float32")


def sung_scale() -> np.ndarray:
    return sing(hertz(HICAZ, cents=SUNG_SHARP_CENTS))


def write_wav(path: str, samples: np.ndarray) -> None:
    with wave.open(path, "wb") as file:
        file.setparams((1, 2, RATE, 0, "NONE", ""))
        file.writeframes((samples * 32767).astype("<i2").tobytes())


def read_wav(path: str) -> np.ndarray:
    """The first channel of a 16-bit file."""
    with wave.open(path, "rb") as file:
        require(file.getframerate() == RATE, f"{path} is not at {RATE} Hz")
        return np.frombuffer(file.readframes(file.getnframes()), "<i2")[:: file.getnchannels()] / 32768


def sounding_pitches(samples: np.ndarray, parts: int = 1) -> list[float]:
    """The strongest frequency in each of `parts` equal parts of the middle of each stretch of sound."""
    hop = RATE // 100
    peaks = np.abs(samples[: len(samples) // hop * hop]).reshape(-1, hop).max(axis=1)
    edges = np.flatnonzero(np.diff(np.r_[False, peaks > 0.1 * peaks.max(), False])) * hop
    pitches = []
    for start, end in edges.reshape(-1, 2):
        for part in np.array_split(samples[start + (end - start) // 3 : end - (end - start) // 6], parts):
            # Padding to 2^21 samples puts the bins a fifth of a cent apart at the tonic.
            spectrum = np.abs(np.fft.rfft(part * np.hanning(len(part)), 1 << 21))
            pitches.append(float(np.argmax(spectrum)) * RATE / (1 << 21))
    return pitches


def midi_pitches(messages: Iterable[mido.Message]) -> list[float]:
    """The pitch that each note ends on, in a synth that knows its bend range only from RPN 0."""
    ranges, bends, selected = [2] * 16, [0] * 16, [{101: 127, 100: 127} for _ in range(16)]
    sounding: set[tuple[int, int]] = set()
    pitches = []
    for message in messages:
        if message.type == "pitchwheel":
            bends[message.channel] = message.pitch
        elif message.is_cc(101) or message.is_cc(100):
            selected[message.channel][message.control] = message.value
        elif message.is_cc(6) and selected[message.channel] == {101: 0, 100: 0}:
            ranges[message.channel] = message.value
        elif message.type in ("note_on", "note_off"):
            note, starts = (message.channel, message.note), message.type == "note_on" and message.velocity > 0
            require(starts != (note in sounding), f"a note starts or ends twice: {message}")
            sounding ^= {note}
            if not starts:
                key = message.note + bends[message.channel] / 8192 * ranges[message.channel]
                pitches.append(440 * 2 ** ((key - 69) / 12))
    require(not sounding, f"notes never end: {sounding}")
    return pitches


def require(condition: bool, complaint: str) -> None:
    if not condition:
        sys.exit(f"  FAILED: {complaint}")


def require_in_tune(what: str, found: Sequence[float], expected: Sequence[float], cents: float) -> None:
    listing = f"found {np.round(found, 2).tolist()} Hz for {np.round(expected, 2).tolist()}"
    require(len(found) == len(expected) > 0, f"{what}: {listing}")
    worst = np.abs(1200 * np.log2(np.divide(found, expected))).max()
    require(worst <= cents, f"{what}: {worst:.2f} cents out, over the {cents} allowed: {listing}")
    print(f"  {what}: {len(found)} pitches, the worst {worst:.2f} cents out")


def run(*command: object, environment: dict[str, str] | None = None) -> None:
    done = subprocess.run(
        [str(word) for word in command], env=environment, capture_output=True, text=True, errors="replace",
        stdin=subprocess.DEVNULL, timeout=TIMEOUT_SECONDS,
    )
    require(done.returncode == 0, f"{command[0]} exited with {done.returncode}:\n{done.stdout}{done.stderr}")


def perde(*arguments: object) -> None:
    run(os.environ["PERDE"], *arguments)


def free_port() -> int:
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]
