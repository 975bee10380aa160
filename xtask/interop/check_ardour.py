"""Headless Ardour records the VST3's MIDI on a second track, and the recorded file is in tune."""
from pathlib import Path

import mido

from ardour import play
from common import HICAZ, SUNG_SHARP_CENTS, hertz, midi_pitches, require, require_in_tune

DEFAULT_TONIC_HZ: float = 220.0

play("record.lua", hertz(HICAZ, DEFAULT_TONIC_HZ, SUNG_SHARP_CENTS))

takes = list(Path.cwd().glob("session/interchange/*/midifiles/*.mid"))
require(bool(takes), "Ardour recorded no file")
take = mido.MidiFile(max(takes, key=lambda path: path.stat().st_size))
recorded = midi_pitches(message for message in take if not message.is_meta)
require_in_tune("the recorded take", recorded, hertz(HICAZ, DEFAULT_TONIC_HZ), cents=1)
