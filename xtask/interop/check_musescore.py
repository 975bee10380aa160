"""MuseScore reads Hicaz's sharps and flats from the MusicXML, and plays its own format to the comma."""

import os
import struct
from pathlib import Path

import mido
import numpy as np
from common import RATE, ROOT, hertz, perde, require, require_in_tune, run, sounding_pitches
from sine import sine_font

# Hicaz from dügâh, and then kürdî: each note's name, its commas above A4, and the key that MuseScore is to give it
# from MusicXML, where any sign but a plain sharp or flat is a natural's.
NOTES = [("A4", 0, 69), ("B4b4", 5, 71), ("C5#4", 17, 73), ("D5", 22, 74), ("E5", 31, 76), ("F5#4", 39, 78)]
NOTES += [("G5", 44, 79), ("B4b5", 4, 70), ("C5#4", 17, 73)]
SETTINGS = """<?xml version="1.0"?><Synthesizer><master><val id="0">NoEffect</val><val id="1">NoEffect</val>
<val id="2">0.3</val><val id="3">440</val></master><Fluid><val id="0">sine.sf2</val></Fluid></Synthesizer>"""


def musescore(source: str, output: str) -> None:
    environment = {name: value for name, value in os.environ.items() if not name.startswith("XDG_")}
    run("mscore3", "-o", output, source, environment=environment | {"HOME": str(Path.cwd()), "QT_QPA_PLATFORM": "offscreen"})


def keys(score: str) -> list[int]:
    musescore(score, "played.mid")
    return [message.note for message in mido.MidiFile("played.mid") if message.type == "note_on" and message.velocity]


def sound(score: str) -> np.ndarray:
    musescore(score, "played.wav")
    data = Path("played.wav").read_bytes()
    require(struct.unpack_from("<HHI", data, 20) == (1, 2, RATE), "MuseScore's sound is not 16-bit stereo at our rate")
    return np.frombuffer(data[data.index(b"data") + 8 :], "<i2")[::2] / 32768


for folder, name, content in [
    ("Documents/MuseScore3/SoundFonts", "sine.sf2", sine_font()),
    (".local/share/MuseScore/MuseScore3", "synthesizer.xml", SETTINGS.encode()),
    (".config/MuseScore", "MuseScore3.ini", f"[export]\naudio\\sampleRate={RATE}\n".encode()),
]:
    Path(folder).mkdir(parents=True)
    Path(folder, name).write_bytes(content)

Path("hicaz.notes").write_text("".join(f"{name} 1 4\nEs 1 4\n" for name, _, _ in NOTES), encoding="utf-8")
for extension in ("musicxml", "mscx"):
    perde("convert", "hicaz.notes", "-o", f"hicaz.{extension}", "--makam", "hicaz", "--usul", "sofyan")
found, expected = keys("hicaz.musicxml"), hertz([commas for _, commas, _ in NOTES], 440.0)
require(found == [key for _, _, key in NOTES], f"the MusicXML gave the keys {found}")
found = keys("hicaz.mscx")
require(found == [round(69 + 12 * np.log2(hz / 440)) for hz in expected], f"the .mscx gave the keys {found}")
require_in_tune("the sound of the .mscx", sounding_pitches(sound("hicaz.mscx")), expected, cents=1.5)

for sample in sorted((ROOT / "tests/samples/scores").iterdir()):
    perde("convert", sample, "-o", "sample.mscx")
    score = Path("sample.mscx").read_text(encoding="utf-8")
    written, played = score.count("<Note>") - score.count("<Tie/>"), len(keys("sample.mscx"))
    require(played == written > 0, f"{sample.name} has {written} notes, and MuseScore played {played}")
    print(f"  {sample.name}: {played} notes played")
