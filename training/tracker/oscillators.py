"""The sample loops behind the synthetic sources."""
import numba
import numpy as np
from numpy.typing import NDArray

from clip import RATE, Floats

TOP_HZ = 7600.0


@numba.njit(fastmath=True, cache=True)
def harmonics(hertz: Floats, first: NDArray[np.complex128], second: NDArray[np.complex128], mix: Floats) -> Floats:
    """A tone whose complex harmonic amplitudes move from `first` to `second` as `mix` goes from 0 to 1."""
    phase = np.cumsum(hertz) * (2 * np.pi / RATE)
    cosine, sine, room = np.cos(phase), np.sin(phase), TOP_HZ / hertz
    real, imaginary, out = np.ones(len(hertz)), np.zeros(len(hertz)), np.zeros(len(hertz))
    for k in range(min(len(first), int(room.max()))):
        a, b, c, d = first[k].real, first[k].imag, (second[k] - first[k]).real, (second[k] - first[k]).imag
        for n in range(len(hertz)):
            real[n], imaginary[n] = real[n] * cosine[n] - imaginary[n] * sine[n], real[n] * sine[n] + imaginary[n] * cosine[n]
            out[n] += min(max(room[n] - k - 1, 0.0), 1.0) * ((a + mix[n] * c) * imaginary[n] + (b + mix[n] * d) * real[n])
    return out


@numba.njit(fastmath=True, cache=True)
def resonate(samples: Floats, hertz: Floats, bandwidth: Floats) -> Floats:
    """A formant with unit gain at 0 Hz. Its frequency and bandwidth have one value a millisecond."""
    out, last, before, each = np.empty_like(samples), 0.0, 0.0, RATE // 1000
    for ms in range(len(hertz)):
        radius = np.exp(-np.pi * bandwidth[ms] / RATE)
        a, b = 2 * radius * np.cos(2 * np.pi * hertz[ms] / RATE), -radius * radius
        for n in range(ms * each, (ms + 1) * each):
            last, before = (1 - a - b) * samples[n] + a * last + b * before + 1e-30, last
            out[n] = last
    return out


@numba.njit(fastmath=True, cache=True)
def ring(hertz: Floats, amplitudes: Floats, phases: Floats, decays: Floats, bend: Floats) -> Floats:
    """Partials that each die away at their own rate, a second. `bend` is a frequency ratio for every 8 ms."""
    each = 8 * RATE // 1000
    real, imaginary, out = amplitudes * np.cos(phases), amplitudes * np.sin(phases), np.zeros(len(bend) * each)
    keep = np.exp(-decays / RATE)
    for block in range(len(bend)):
        angle = 2 * np.pi * hertz * bend[block] / RATE
        cosine, sine = keep * np.cos(angle), keep * np.sin(angle)
        for n in range(block * each, (block + 1) * each):
            total = 0.0
            for k in range(len(hertz)):
                real[k], imaginary[k] = real[k] * cosine[k] - imaginary[k] * sine[k] + 1e-30, real[k] * sine[k] + imaginary[k] * cosine[k]
                total += imaginary[k]
            out[n] = total
    return out
