"""A SoundFont of one looped sine, since the samples of real ones are themselves some cents out."""

import struct

import numpy as np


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
