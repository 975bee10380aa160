"""FluidSynth plays Perde's .mid, and the sound that it makes is in tune."""
from pathlib import Path

import numpy as np

from common import HICAZ, RATE, TONIC_HZ, hertz, perde, read_wav, require_in_tune, run, sounding_pitches, sung_scale, write_wav
from sine import sine_font

# Measuring each note in parts shows up a vibrato, which is what General MIDI makes of pressure.
PARTS: int = 3

Path("sine.sf2").write_bytes(sine_font())
write_wav("scale.wav", sung_scale())
for name, options in {"the defaults": [], "another range and tempo": ["--bend-range", 12, "--tempo", 97]}.items():
    perde("transcribe", "scale.wav", "-o", "scale.mid", "--tonic", TONIC_HZ, "--grid", 53, *options)
    run("fluidsynth", "-ni", "-R", 0, "-C", 0, "-g", 1, "-r", RATE, "-O", "s16", "-F", "played.wav", "sine.sf2", "scale.mid")
    played = sounding_pitches(read_wav("played.wav"), PARTS)
    require_in_tune(name, played, np.repeat(hertz(HICAZ), PARTS).tolist(), cents=2)
