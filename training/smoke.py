"""Runs a few steps of each Python trainer on audio that is made here: `smoke.py PROGRAM`.

It lays the audio out as the real sets are, so the loaders run too, and writes into a folder of its own.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray
from safetensors.numpy import load_file

RATE = 16_000
HERE = Path(__file__).resolve().parent
NOTES = {"A2": 110.0, "F3": 174.6, "A3": 220.0, "Cs4": 277.2, "A4": 440.0}
NOTE_SECONDS = 2


def tone(hertz: float) -> NDArray[np.float64]:
    time = np.arange(NOTE_SECONDS * RATE) / RATE
    partials = np.arange(1, 9)[:, None]
    return np.asarray((0.1 / partials * np.sin(2 * np.pi * hertz * partials * time)).sum(0) * np.exp(-time))


def write_labelled_set(folder: Path) -> None:
    """Two performers, each playing every note once."""
    folder.mkdir(parents=True)
    pitches = np.array(list(NOTES.values()))
    onsets, times = NOTE_SECONDS * np.arange(len(pitches)), np.arange(0, NOTE_SECONDS * len(pitches), 0.01)
    for name in ("first", "second"):
        soundfile.write(folder / f"{name}.flac", np.concatenate([tone(hertz) for hertz in pitches]), RATE)
        track = np.c_[times, pitches[(times // NOTE_SECONDS).astype(int)]]
        for kind in ("f0", "voice"):
            np.savetxt(folder / f"{name}.{kind}.csv", track, delimiter=",", header="time,hz")
        notes = np.c_[onsets, onsets + NOTE_SECONDS, pitches]
        np.savetxt(folder / f"{name}.notes.csv", notes, delimiter=",", header="onset,offset,hz")
    (folder / "clips.csv").write_text("file\nfirst.flac\nsecond.flac\n", encoding="utf-8")


def write_single_notes(data: Path) -> None:
    for folder in ("piano-notes/iowa", "piano-notes/salamander", "single-notes"):
        (data / folder).mkdir(parents=True)
        for name, hertz in NOTES.items():
            # ffmpeg reads the kanun's notes by their content, whatever they are called.
            suffix = "m4a" if folder == "single-notes" else "flac"
            soundfile.write(data / folder / f"{name}.{suffix}", tone(hertz), RATE, format="FLAC")


def check_like_the_shipped(root: Path) -> int:
    """Each file that was made must hold finite values, in the shapes of the one that it would replace."""
    made = sorted(root.rglob("*.safetensors"))
    for path in made:
        new, shipped = load_file(path), load_file(HERE.parent / path.relative_to(root))
        if {name: tensor.shape for name, tensor in new.items()} != {name: t.shape for name, t in shipped.items()}:
            sys.exit(f"{path.name}: the trainer's shapes are not the shipped ones")
        if not all(np.isfinite(tensor).all() for tensor in new.values()):
            sys.exit(f"{path.name}: the trainer gave values that are not finite")
    return len(made)


def main(program: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        data, root = Path(folder, "data"), Path(folder, "root")
        for name in ("singing", "makam-voice", "instruments", "sight-singing", "makam-songs"):
            write_labelled_set(data / name)
        write_single_notes(data)
        (root / "assets/poly").mkdir(parents=True)
        runs = [("tracker", [network], ["0.01"]) for network in ("judge", "listener")]
        runs += [("notes", [], ["0.003"])]
        runs += [("chords", [part], ["--effort", "0.0005"]) for part in ("dictionary", "start")]
        runs += [("chords", ["network"], ["--effort", "0.005"])]
        for trainer, part, effort in runs:
            call = [sys.executable, "-B", str(HERE / trainer / "train.py"), *part, program, str(data), str(root)]
            subprocess.run(call + effort, check=True)
        subprocess.run([sys.executable, "-B", str(HERE / "chords/strings.py"), program, str(root), "0.001"], check=True)
        print(f"trainers: {len(runs) + 1} passed, 0 failed")
        print(f"They made {check_like_the_shipped(root)} files of the right shapes.")


if __name__ == "__main__":
    main(sys.argv[1])
