"""Random melodies played by sampled instruments, through FluidSynth."""
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import mido
import numpy as np
from numpy.random import Generator
from scipy.signal import resample_poly

from clip import MS, RATE, SAMPLES, Clip, hz, levels
from melody import melody

FONTS = ["sf2/FluidR3_GM.sf2", "sf2/TimGM6mb.sf2", "sf3/MuseScore_General_Lite.sf3"]
# General MIDI programs that play one clear pitch, by their range in hertz.
PROGRAMS = {
    (80, 900): [0, 4, 6, 15, 21, 22, 24, 24, 25, 25, 26, 27, 46, 104, 105, 106, 107],
    (50, 300): [32, 33, 35, 42, 42, 43, 57, 58, 67, 70, 70],
    (130, 750): [41, 52, 53, 53, 54, 60, 65, 66, 69, 71, 71],
    (220, 1500): [40, 40, 56, 64, 68, 72, 73, 73, 74, 75, 77, 79, 110, 111],
}
GAP_MS = 808
CHANNELS = 8


def sampled(rng: Generator, font: str, count: int, melody=melody) -> Iterator[Clip]:
    choices = [(limits, program) for limits, programs in PROGRAMS.items() for program in programs]
    clips, events = [Clip.silent() for _ in range(count)], []
    for index, clip in enumerate(clips):
        (limits, program), origin = choices[rng.integers(len(choices))], index * (MS + GAP_MS) + 50
        detached, notes = rng.choice([0, 0.05, 0.05, 0.12]), melody(rng, *limits, 120)
        for channel in range(CHANNELS):
            events += [(origin - 40, mido.Message("control_change", channel=channel, control=120)), (origin - 30, mido.Message("program_change", channel=channel, program=program))]
        for number, note in enumerate(notes):
            key, channel = 69 + 12 * np.log2(hz(note.cents) / 440), number % CHANNELS
            off, velocity = note.end - int(min(detached * (note.end - note.start), 70)), int(np.clip(95 + 3 * note.decibels, 45, 127))
            events += [
                (origin + note.start, mido.Message("pitchwheel", channel=channel, pitch=round(4096 * (key - round(key))))),
                (origin + note.start, mido.Message("note_on", channel=channel, note=round(key), velocity=velocity)),
                (origin + off, mido.Message("note_off", channel=channel, note=round(key))),
            ]
            clip.mark(note.start, note.end, note.cents)
            clip.sure[note.start : note.end], clip.sure[note.end : note.end + 250] = 1, 0
    audio = render(font, [*events, (count * (MS + GAP_MS), mido.Message("control_change", control=120))])
    for index, clip in enumerate(clips):
        clip.audio = audio[(index * (MS + GAP_MS) + 52) * RATE // 1000 :][:SAMPLES].astype(float)
        clip.pitch, clip.exact, level = clip.centre.copy(), 0.0, levels(clip.audio)
        clip.sure[np.isfinite(clip.pitch) & (level < level.max() - 45)] = 0
        yield clip


def render(font: str, events: list[tuple[int, mido.Message]]) -> np.ndarray:
    """Takes messages at times in milliseconds."""
    song, now = mido.MidiFile(ticks_per_beat=500), 0
    track = song.add_track()
    for at, message in sorted(events, key=lambda event: event[0]):
        track.append(message.copy(time=at - now))
        now = at
    with tempfile.TemporaryDirectory() as folder:
        song.save(Path(folder, "song.mid"))
        options = f"-niq -R 0 -C 0 -g 1 -r {2 * RATE} -T raw -O float -F song.raw".split()
        subprocess.run(["fluidsynth", *options, f"/usr/share/sounds/{font}", "song.mid"], cwd=folder, check=True, capture_output=True)
        stereo = np.fromfile(Path(folder, "song.raw"), "float32")
    return resample_poly(stereo[0::2] + stereo[1::2], 1, 2)
