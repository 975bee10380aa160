"""What happens to a sound on its way to the tracker: echo, noise, hum, a leaking drone, a poor microphone."""
from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy.fft import irfft, rfft
from scipy.signal import butter, fftconvolve, lfilter, sosfilt

from clip import MS, RATE, SAMPLES, Clip, Floats, at_rate, gain, hz, levels, log_uniform, rms, wander
from oscillators import harmonics
from sources import NUMBERS, band_noise, timbre

FREQUENCIES = np.fft.rfftfreq(SAMPLES, 1 / RATE)


def echo(rng: Generator, audio: Floats) -> Floats:
    seconds = log_uniform(rng, 0.15, 1.3)
    time = np.arange(int(seconds * RATE)) / RATE
    tail = lfilter([1], [1, -rng.uniform(0, 0.8)], rng.standard_normal(len(time))) * gain(-60 * time / seconds) * (time > rng.uniform(0.002, 0.02))
    return audio + fftconvolve(audio, tail / np.linalg.norm(tail))[:SAMPLES] * gain(-rng.uniform(0, 20))


def microphone(rng: Generator, audio: Floats) -> Floats:
    for _ in range(rng.integers(3)):
        low = log_uniform(rng, 100, 4000)
        audio = audio + rng.uniform(-0.7, 2) * sosfilt(butter(1, [low, 1.7 * low], "band", fs=RATE, output="sos"), audio)
    if rng.random() < 0.15:
        audio = sosfilt(butter(2, log_uniform(rng, 70, 400), "high", fs=RATE, output="sos"), audio)
    if rng.random() < 0.12:
        audio = sosfilt(butter(6, rng.uniform(2500, 5000), fs=RATE, output="sos"), audio)
    return audio


def hiss(rng: Generator) -> Floats:
    slope = rng.choice([0, 0, 0.5, rng.uniform(0, 1)])
    noise = irfft(rfft(rng.standard_normal(SAMPLES)) * np.maximum(FREQUENCIES, 40) ** -slope)
    return noise / rms(noise)


def steady(hertz: Floats, amplitudes: np.ndarray) -> Floats:
    tone = harmonics(at_rate(hertz), amplitudes, amplitudes, np.zeros(SAMPLES))
    return tone / rms(tone)


def hum(rng: Generator) -> Floats:
    amplitudes = NUMBERS ** -rng.uniform(0.7, 3) * gain(4 * rng.standard_normal(80)) * (NUMBERS <= rng.choice([1, 3, 12])) + 0j
    return steady(np.full(MS, rng.choice([50.0, 50.0, 60.0, 60.0, 100.0, 120.0])), amplitudes)


def leak(rng: Generator, clip: Clip) -> Floats:
    """A drone, or a synth that follows the line a little late."""
    sounding = np.isfinite(clip.pitch)
    if rng.random() < 0.7:
        clip.sure[: np.argmax(sounding)] = 0
        return steady(np.full(MS, max(50, hz(np.nanmedian(clip.pitch) + rng.uniform(-1500, 500)))), timbre(rng)[:16])
    line = np.where(np.isfinite(clip.centre), clip.centre, clip.pitch)
    held = line[np.maximum.accumulate(np.where(sounding, np.arange(MS), np.argmax(sounding)))]
    return np.roll(steady(hz(held), timbre(rng)[:16]), int(rng.uniform(0.02, 0.07) * RATE)) * at_rate(np.arange(MS) > np.argmax(sounding) + 20)


def knocks(rng: Generator) -> Floats:
    envelope = lfilter([1], [1, -np.exp(-1 / log_uniform(rng, 2, 80))], (rng.random(MS) < 0.0008) * rng.random(MS))
    low = log_uniform(rng, 30, 2000)
    return band_noise(rng, low, low * rng.uniform(2.5, 10)) * at_rate(envelope)


def edit(rng: Generator, clip: Clip) -> Clip:
    """Cuts stretches out to digital silence, each from anywhere up to the start of a note."""
    clip, starts = replace(clip, pitch=clip.pitch.copy()), np.flatnonzero(clip.age == 0)
    for end in rng.permutation(starts)[:3]:
        start = max(end - int(rng.uniform(60, 480)), 0)
        clip.audio[start * RATE // 1000 : end * RATE // 1000], clip.pitch[start:end], clip.sure[start:end] = 0, np.nan, 1
    return clip


def spoil(rng: Generator, dry: Clip) -> Clip:
    clip, audio = replace(dry, sure=dry.sure.copy()), dry.audio
    loudness = np.percentile(levels(audio), 80)
    audio = audio * gain(-loudness)
    if rng.random() > 0.25:
        audio = microphone(rng, echo(rng, audio) if rng.random() < 0.5 else audio)
        audio *= gain(-np.percentile(levels(audio), 80))
    noise = hiss(rng) * gain(-rng.choice([rng.uniform(6, 25), rng.uniform(25, 60), 200], p=[0.27, 0.53, 0.2]))
    if rng.random() < 0.1:
        noise += leak(rng, clip) * gain(-rng.uniform(17, 30))
    if rng.random() < 0.15:
        noise += hum(rng) * gain(-rng.uniform(22, 50))
    clip.sure[np.isfinite(clip.pitch) & (levels(audio) < 20 * np.log10(rms(noise))) & ~(clip.age < 20)] = 0
    audio = audio + noise + (knocks(rng) * gain(-rng.uniform(0, 25)) if rng.random() < 0.12 else 0)
    if rng.random() < 0.04:
        audio = np.tanh(audio * rng.uniform(0.5, 2))
    clip.audio = audio * gain(rng.choice([rng.uniform(-32, -6), rng.uniform(-56, -32)], p=[0.75, 0.25]))
    clip.audio += rng.uniform(-0.4, 0.4) * (rng.random() < 0.04)
    return edit(rng, clip) if rng.random() < 0.2 else clip


def empty_room(rng: Generator) -> Clip:
    """Nothing to hear a note in: hiss, faint hum, gusts of breath, knocks."""
    clip, level = Clip.silent(), rng.uniform(-72, -46)
    clip.audio = (hiss(rng) + hum(rng) * gain(rng.uniform(-18, max(2, -54 - level))) * (rng.random() < 0.7)) * gain(level)
    if rng.random() < 0.5:
        low = log_uniform(rng, 60, 3000)
        gusts = band_noise(rng, low, low * rng.uniform(2, 8)) * at_rate(np.clip(wander(rng, log_uniform(rng, 200, 3000)), 0, 1))
        clip.audio += (gusts + knocks(rng)) * gain(rng.uniform(level, -12))
    clip.audio += rng.uniform(-0.4, 0.4) * (rng.random() < 0.15)
    return clip
