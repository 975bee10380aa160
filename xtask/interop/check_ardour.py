"""Headless Ardour records the VST3's MIDI on a second track, and the recorded file is in tune."""
import os
import shutil
import time
from pathlib import Path

import mido

from common import HICAZ, SUNG_SHARP_CENTS, hertz, midi_pitches, require, require_in_tune, run

LIBRARIES: Path = Path("/usr/lib/ardour7")
DEFAULT_TONIC_HZ: float = 220.0

# A home of its own keeps Ardour away from the user's plugins and settings.
home = Path.cwd()
bundle = shutil.copytree(os.environ["PERDE_VST3"], home / ".vst3/Perde.vst3")
environment = {name: value for name, value in os.environ.items() if not name.startswith(("XDG_", "VST3_"))}
environment |= {
    "HOME": str(home),
    "LD_LIBRARY_PATH": str(LIBRARIES),
    "PITCHES": " ".join(map(str, hertz(HICAZ, DEFAULT_TONIC_HZ, SUNG_SHARP_CENTS))),
}
# Ardour trusts a scan only if it is a whole second newer than the bundle.
time.sleep(1.1)
run(LIBRARIES / "ardour-vst3-scanner", "-f", bundle, environment=environment)
run("ardour7-lua", Path(__file__).with_name("record.lua"), environment=environment)

takes = list(home.glob("session/interchange/*/midifiles/*.mid"))
require(bool(takes), "Ardour recorded no file")
take = mido.MidiFile(max(takes, key=lambda path: path.stat().st_size))
recorded = midi_pitches(message for message in take if not message.is_meta)
require_in_tune("the recorded take", recorded, hertz(HICAZ, DEFAULT_TONIC_HZ), cents=1)
