"""Synthetic singers, winds and strings, whose truth is exact."""
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d
from scipy.signal import butter, sosfilt

from clip import MS, RATE, SAMPLES, Clip, Floats, at_rate, gain, hz, levels, log_uniform, rms, step, wander
from melody import Note, contour, melody
from oscillators import TOP_HZ, harmonics, resonate, ring

NUMBERS = np.arange(1, 81)
VOWELS = np.array([[730, 1150, 2500], [530, 1800, 2500], [300, 2200, 2950], [500, 850, 2450], [330, 800, 2300], [420, 1450, 2350], [320, 1700, 2200]])


def band_noise(rng: Generator, low: float, high: float, length: int = SAMPLES) -> Floats:
    noise = sosfilt(butter(2, [low, min(high, 7900)], "band", fs=RATE, output="sos"), rng.standard_normal(length))
    return noise / rms(noise)


def timbre(rng: Generator) -> NDArray[np.complex128]:
    """From a sine to a buzz, hollow or full, with or without its fundamental."""
    amplitudes = NUMBERS ** -rng.choice([rng.uniform(0.2, 1.2), 1, rng.uniform(1.2, 3.5)]) * gain(rng.choice([0, 3, 7]) * rng.standard_normal(80))
    kind = rng.choice(["full", "sine", "few", "odd", "even", "rootless", "formant"], p=[0.33, 0.1, 0.14, 0.08, 0.08, 0.14, 0.13])
    if kind in ("sine", "few"):
        amplitudes[1 if kind == "sine" else rng.integers(2, 11) :] = 0
    elif kind in ("odd", "even"):
        amplitudes[int(kind == "odd") :: 2] *= gain(-rng.uniform(8, 40 if kind == "odd" else 17))
    elif kind == "rootless":
        amplitudes[: rng.choice([1, 1, 2, 3])] *= gain(-rng.uniform(12, 70))
        amplitudes[rng.choice([6, 8, 12, 80]) :] = 0
    elif kind == "formant":
        amplitudes *= gain(rng.uniform(10, 22) * np.exp(-(((NUMBERS - rng.uniform(2, 7)) / rng.uniform(0.7, 2)) ** 2)))
    return amplitudes / np.linalg.norm(amplitudes) * np.exp(1j * rng.choice([0, 1, 6]) * rng.random(80))


def phrase(rng: Generator, notes: list[Note], loose: float) -> tuple[Clip, Floats, NDArray[np.bool_]]:
    """A clip with the notes marked; the gain of the line, before any articulation; and where it sounds."""
    clip, envelope, decibels, sounds = Clip.silent(), np.zeros(MS), np.zeros(MS), np.zeros(MS, bool)
    edge, time = log_uniform(rng, 0.5, 25) + loose * rng.uniform(0, 50), np.arange(MS)
    for note, after in zip(notes, [*notes[1:], None]):
        clip.mark(note.start, note.end, note.cents)
        sounds[note.start : note.end] = True
        decibels[note.start - 8 * (note.start > 8) :] = note.decibels
        if not note.joined:
            began = note.start
        if after is None or not after.joined:
            rise, fall = edge * log_uniform(rng, 0.5, 2) * (began > 0), edge * log_uniform(rng, 0.5, 4)
            envelope += np.clip(np.minimum((time - began + 0.5) / (rise + 0.1), (note.end - time) / fall), 0, 1)
    swells = loose * (rng.uniform(0.5, 3.5) * wander(rng, 450) + rng.uniform(0, 1.3) * wander(rng, 70) + rng.uniform(0, 0.7) * wander(rng, 12))
    return clip, envelope * gain(gaussian_filter1d(decibels, 25) * min(1, 0.3 + 2 * loose) + swells), sounds


def repeats(notes: list[Note]) -> list[bool]:
    return [abs(note.cents - before.cents) < 75 for before, note in zip([notes[0], *notes], notes)]


def blown(rng: Generator) -> Clip:
    """A wind, a bowed string or a test tone."""
    register = [(49, 110), (80, 1100), (700, 2100), (1800, 3400)][rng.choice(4, p=[0.18, 0.69, 0.12, 0.01])]
    notes = melody(rng, *register, long_share=rng.choice([0.03, 0.03, 0.2]))
    return sustained(rng, notes, rng.choice([0, rng.uniform(0, 0.4), rng.uniform(0.3, 1)]))


def sustained(rng: Generator, notes: list[Note], loose: float, wavers: bool = True) -> Clip:
    """Notes that are slurred, or parted by dips in level."""
    clip, envelope, sounds = phrase(rng, notes, loose)
    tongued, time, chiffs = rng.choice([0, 0, 0.4, 1]), np.arange(MS), np.zeros(MS)
    for note, repeated in zip(notes, repeats(notes)):
        if note.joined and (repeated or rng.random() < tongued):
            depth, fall, rise = gain(-log_uniform(rng, 8 if repeated else 3, 45)), log_uniform(rng, 8, 55), log_uniform(rng, 4, 35)
            dip = 1 - (1 - depth) * np.exp(-np.abs((time - note.start + 4) / np.where(time < note.start - 4, fall, rise)) ** rng.choice([2, 4]))
            envelope *= dip
            clip.sure[dip < 0.12] = 0
        chiffs[note.start :] += np.exp(-time[: MS - note.start] / rng.uniform(8, 40)) * rng.random() * (tongued > 0 and loose > 0)
    pitch, first = contour(rng, notes, loose, [0] * len(notes), wavers), timbre(rng)
    second = first * gain(loose * 7 * rng.standard_normal(80)) * np.exp(0.5j * loose * rng.standard_normal(80))
    moved = np.nan_to_num(pitch - clip.centre).clip(-60, 60)
    mix = np.clip(0.5 + 0.2 * wander(rng, 350) + rng.uniform(-0.006, 0.006) * gaussian_filter1d(moved, 4), 0, 1)
    tone = harmonics(at_rate(hz(pitch)), first, second, at_rate(mix))
    breath = band_noise(rng, log_uniform(rng, 100, 1200), log_uniform(rng, 2000, 8000)) * rms(tone)
    breathiness = gain(-rng.choice([rng.uniform(5, 20), rng.uniform(20, 45), 90], p=[0.25, 0.4, 0.35])) + 0.35 * chiffs
    clip.audio, clip.pitch = (tone + breath * at_rate(breathiness)) * at_rate(envelope), np.where(sounds, pitch, np.nan)
    return clip


def sung(rng: Generator, notes: list[Note] | None = None, contour=contour, consonants: list | None = None) -> Clip:
    """A glottal source through moving formants, with consonants, melismas and breaths."""
    notes, loose, time = notes or melody(rng, 75, 720, 110), rng.uniform(0.35, 1.15), np.arange(MS)
    clip, envelope, sounds = phrase(rng, notes, loose)
    syllables, size = rng.choice([0.1, 0.45, 0.75, 0.95]), rng.uniform(0.92, 1.1) + 0.1 * (hz(notes[0].cents) > 250)
    formants = np.tile(VOWELS[rng.integers(len(VOWELS))].astype(float), (MS, 1))
    closed, hiss, puff, shape, leads, dips = np.zeros(MS), np.zeros(MS), np.zeros(MS), np.ones(MS), [], np.zeros(MS)
    for before, note, repeated in zip([notes[0], *notes], notes, repeats(notes)):
        syllable = not note.joined or repeated or rng.random() < syllables
        kind = rng.choice(["nasal", "liquid", "voiced stop", "stop", "fricative", "h", "none"], p=[0.2, 0.2, 0.14, 0.16, 0.17, 0.05, 0.08])
        length = min(log_uniform(rng, 30, 140), 0.45 * (before.end - before.start)) if syllable else 0
        leads.append(length * rng.uniform(0.1, 0.6) if note.joined else 0)
        if syllable:
            formants += np.outer(step(note.start - length / 4, rng.uniform(20, 70)), VOWELS[rng.integers(len(VOWELS))] - formants[-1])
        if note.end - note.start > 300 and rng.random() < 0.25:
            formants += np.outer(step(rng.uniform(note.start + 150, note.end), rng.uniform(150, 300)), VOWELS[rng.integers(len(VOWELS))] - formants[-1])
        if not note.joined and note.start - before.end > 300 and rng.random() < 0.7:
            puff += (step(before.end + 130, 100) - step(note.start - 70, 80)) * gain(-rng.uniform(12, 32))
        if not note.joined and before is not note and rng.random() < 0.2:
            closed += (step(before.end - min(rng.uniform(50, 160), 0.4 * (before.end - before.start)), 30) - step(before.end + 8, 4)) * rng.uniform(0.6, 1)
        if not syllable:
            shape *= gain(-rng.choice([0, 2, 6]) * np.exp(-(((time - note.start) / 35) ** 2)))
            continue
        voiced = kind in ("nasal", "liquid", "voiced stop", "none")
        # A voiced consonant that opens a phrase is the start of its note.
        release = note.start + (min(0.6 * length, 0.3 * (note.end - note.start)) if voiced and not note.joined else 0)
        during = np.clip(step(release - length, rng.uniform(12, 45)) - step(release, rng.uniform(6, 40 if kind == "liquid" else 22)), 0, 1)
        if consonants is not None:
            consonants.append((note, release - length, release))
        if voiced:
            closure, drop = {"nasal": (1, (1, 10)), "liquid": (0.6, (2, 10)), "voiced stop": (1, (10, 26)), "none": (0.1, (7, 22))}[kind]
            closed += closure * during
            shape *= gain(-rng.uniform(*drop) * during)
            dips -= during * log_uniform(rng, 10, 160 if kind in ("nasal", "liquid") else 450)
        elif note.joined:
            shape *= np.clip(1 - step(note.start - length - 10, rng.uniform(15, 30)) + step(note.start + 8, rng.uniform(8, 22)), 0, 1)
            sounds[max(int(note.start - length), 0) : note.start] = False
            dips -= rng.uniform(-30, 150) * np.exp(-(((time - note.start + length) / 22) ** 2))
        if kind in ("stop", "voiced stop"):
            burst = release - rng.uniform(2, 30 if kind == "stop" else 6)
            (hiss if rng.random() < 0.5 else puff)[:] += (time > burst) * np.exp(-np.abs(time - burst) / 9) * gain(-rng.uniform(4, 22))
        elif not voiced:
            (hiss if kind == "fricative" else puff)[:] += during * gain(-rng.uniform(3, 24))
    pitch, closed = contour(rng, notes, loose, leads) + dips, np.clip(closed, 0, 1)
    tilt, phases = rng.uniform(0.7, 2), np.exp(1j * rng.choice([0.2, 0.8]) * rng.standard_normal(80))
    first = NUMBERS**-tilt * phases * gain(np.r_[rng.uniform(-9, 7), np.zeros(79)])
    hertz = at_rate(hz(pitch))
    source = harmonics(hertz, first, first * NUMBERS**-1.3, at_rate(np.clip(closed + 0.15 * wander(rng, 300), 0, 1)))
    if rng.random() < 0.4:
        # A rough or creaking voice: every second or third cycle differs, most of all where the voice starts and stops.
        rough = np.clip(wander(rng, 200) - 0.7 + 1.5 * (envelope * shape < 0.4), 0, 1) * log_uniform(rng, 0.08, 0.9)
        cycles = np.cumsum(hertz * at_rate(1 + rng.choice([0, 0.04]) * wander(rng, 40))) * 2 * np.pi / RATE
        source *= 1 + at_rate(rough) * np.sin(cycles / rng.choice([2, 2, 2, 3]))
    air = band_noise(rng, 250, 7000) * rms(source)
    voice = (source + air * gain(-rng.uniform(14, 45)) * at_rate(gain(4 * wander(rng, 200)))) * at_rate(envelope * shape) + 0.5 * air * at_rate(puff)
    formants = size * (formants + closed[:, None] * ([260, rng.uniform(1000, 1900), 2500] - formants))
    formants[:, 0] = np.maximum(formants[:, 0], hz(pitch) * rng.uniform(0.8, 1.1))
    for centre, width in zip([*formants.T, np.full(MS, 3400 * size), np.full(MS, 4500 * size)], [90, 110, 150, 220, 300]):
        voice = resonate(voice, centre * (1 + 0.025 * wander(rng, 200)), width * rng.uniform(0.7, 1.8) * (1 + closed))
    voice /= rms(voice) / rms(envelope)
    clip.audio = voice + band_noise(rng, log_uniform(rng, 1500, 4800), 7900) * at_rate(hiss)
    clip.pitch = np.where(sounds, pitch, np.nan)
    return clip


def plucked(rng: Generator, notes: list[Note] | None = None) -> Clip:
    """Stiff strings, singly or in courses, which may ring on under the next note."""
    notes, clip = notes or melody(rng, 52, 1400, 85, rng.choice([0.02, 0.02, 0.3])), Clip.silent()
    amplitudes, life, stiffness = np.abs(timbre(rng))[:40], log_uniform(rng, 0.08, 1.5), rng.choice([0, log_uniform(rng, 1e-5, 3e-4)])
    course, rings, pick = rng.choice([1, 1, 2, 3]), rng.choice([0, 0, 0.3, 1]), gain(-rng.choice([rng.uniform(0, 25), 80], p=[0.8, 0.2]))
    darkening, sag, lets_ring = rng.uniform(0, 0.7), rng.choice([0, rng.uniform(0, 35)]), rng.random() < 0.6
    fundamental, sudden = rng.choice([1, rng.uniform(1, 4)], p=[0.6, 0.4]), rng.random() < 0.3
    beating = rng.choice([0.25, 0.5])
    for note, after in zip(notes, [*notes[1:], None]):
        following = after.start if after else MS
        end = following if lets_ring else note.end
        overlaps = after is not None and abs(after.cents - note.cents) > 75 and rng.random() < rings and lets_ring
        time = np.arange(0, min(end - note.start + (1200 if overlaps else 160), MS - note.start) + 8, 8)
        bend = sag * np.exp(-time / 90) + rng.choice([0, 0, 0, 18]) * np.clip(time / 200 - 0.5, 0, 1) * np.sin(time * rng.uniform(0.03, 0.042))
        numbers = np.tile(NUMBERS[:40], course)
        partials = hz(note.cents) * numbers * np.sqrt(1 + stiffness * numbers**2) * np.repeat(2 ** (rng.normal(0, 3 * (course > 1), course) / 1200), 40)
        sizes = np.tile(amplitudes * gain(2.5 * rng.standard_normal(40)), course) * np.repeat([1, rng.uniform(0.3, 0.9), 0.35][:course], 40)
        decays = numbers**darkening / life * np.exp(beating * rng.standard_normal(len(numbers))) * np.where(numbers == 1, fundamental, 1)
        heard = partials < TOP_HZ
        sound = ring(partials[heard], sizes[heard], np.tile(rng.choice([0, 6]) * rng.random(40), course)[heard], decays[heard], 2 ** (bend / 1200))
        ms = np.arange(len(sound)) * 1000 / RATE
        sound *= np.minimum(ms / rng.uniform(0.5, 6), 1)
        sound[:1600] += (pick * band_noise(rng, 70, log_uniform(rng, 400, 7000), 1600) * np.exp(-np.arange(1600) / rng.uniform(30, 250)))[: len(sound)]
        damping = np.maximum(ms - (end - note.start) + rng.uniform(0, 25) * (not overlaps), 0)
        sound *= np.exp(-damping / (rng.uniform(120, 700) if overlaps else log_uniform(rng, 0.1 if sudden else 4, 35)))
        into = clip.audio[note.start * RATE // 1000 :][: len(sound)]
        into += gain(note.decibels * (0.4 if rings else 1)) * sound[: len(into)]
        clip.mark(note.start, end, note.cents)
        clip.pitch[note.start : end] = note.cents + np.interp(np.arange(end - note.start), time, bend)
        clip.sure[end : min(end + 70, following)] = 0
    level = levels(clip.audio)
    for note in notes:
        faded = (level < level[note.start : note.start + 40].max() - 42) & (clip.centre == note.cents) & (clip.age > 40)
        clip.sure[faded] = 0
    clip.exact = 0.6 * (stiffness < 5e-5)
    return clip
