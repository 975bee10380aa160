"""In headless Ardour a voice sings through Perde into ZynAddSubFX on the same track, and the synth's sound is in tune."""

import shutil
import struct
from pathlib import Path

import numpy as np
from ardour import play
from common import HICAZ, SUNG_SHARP_CENTS, hertz, require, require_in_tune, sounding_pitches

DEFAULT_TONIC_HZ = 220.0

scripts = Path(".config/ardour7/scripts")
scripts.mkdir(parents=True)
shutil.copy(Path(__file__).with_name("singer.lua"), scripts)
play("synth.lua", hertz(HICAZ, DEFAULT_TONIC_HZ, SUNG_SHARP_CENTS))

takes = list(Path.cwd().glob("session/interchange/*/audiofiles/*.wav"))
require(bool(takes), "Ardour recorded no sound")
data = max(takes, key=lambda path: path.stat().st_size).read_bytes()
start = data.index(b"data") + 8
sound = np.frombuffer(data[start : start + struct.unpack_from("<I", data, start - 4)[0]], "<f4")
require_in_tune("ZynAddSubFX's sound", sounding_pitches(sound), hertz(HICAZ, DEFAULT_TONIC_HZ), cents=2)
