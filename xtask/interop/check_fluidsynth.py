"""FluidSynth plays Perde's .mid, and the sound that it makes is in tune.

The instrument is a looped sine made here, since the samples of real SoundFonts are themselves some cents out.
"""
import struct
from pathlib import Path

import numpy as np

from common import HICAZ, RATE, TONIC_HZ, hertz, perde, read_wav, require_in_tune, run, sounding_pitches, sung_scale, write_wav

# Measuring each note in parts shows up a vibrato, which is what General MIDI makes of pressure.
PARTS: int = 3


def chunk(name: bytes, *parts: bytes) -> bytes:
    body = b"".join(parts)
    return name + struct.pack("<I", len(body)) + body


def words(*numbers: int) -> bytes:
    return struct.pack(f"<{len(numbers)}H", *numbers)


def sine_font() -> bytes:
    """A SoundFont 2 whose program 0 is a sine, sampled at 44 kHz so that A 440 loops every 100 samples."""
    wave = np.r_[20000 * np.sin(2 * np.pi * np.arange(1200) / 100), np.zeros(46)].round().astype("<i2")
    instrument, loop_mode, sample = 41, 54, 53
    return chunk(
        b"RIFF", b"sfbk",
        chunk(b"LIST", b"INFO", chunk(b"ifil", words(2, 1)), chunk(b"isng", b"EMU8000\0"), chunk(b"INAM", b"Sine\0\0")),
        chunk(b"LIST", b"sdta", chunk(b"smpl", wave.tobytes())),
        chunk(
            b"LIST", b"pdta",
            chunk(b"phdr", struct.pack("<20s3H12x", b"Sine", 0, 0, 0), struct.pack("<20s3H12x", b"EOP", 0, 0, 1)),
            chunk(b"pbag", words(0, 0, 1, 0)),
            chunk(b"pmod", bytes(10)),
            chunk(b"pgen", words(instrument, 0, 0, 0)),
            chunk(b"inst", struct.pack("<20sH", b"Sine", 0), struct.pack("<20sH", b"EOI", 1)),
            chunk(b"ibag", words(0, 0, 2, 0)),
            chunk(b"imod", bytes(10)),
            chunk(b"igen", words(loop_mode, 1, sample, 0, 0, 0)),
            chunk(b"shdr", struct.pack("<20s5IBb2H", b"Sine", 0, 1200, 100, 1100, 44000, 69, 0, 0, 1), b"EOS" + bytes(43)),
        ),
    )


Path("sine.sf2").write_bytes(sine_font())
write_wav("scale.wav", sung_scale())
for name, options in {"the defaults": [], "another range and tempo": ["--bend-range", 12, "--tempo", 97]}.items():
    perde("transcribe", "scale.wav", "-o", "scale.mid", "--tonic", TONIC_HZ, "--grid", 53, *options)
    run("fluidsynth", "-ni", "-R", 0, "-C", 0, "-g", 1, "-r", RATE, "-O", "s16", "-F", "played.wav", "sine.sf2", "scale.mid")
    played = sounding_pitches(read_wav("played.wav"), PARTS)
    require_in_tune(name, played, np.repeat(hertz(HICAZ), PARTS).tolist(), cents=2)
