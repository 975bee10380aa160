#!/usr/bin/env python3
"""Times `perde transcribe --poly` and Basic Pitch on the same piano pieces, in turn, by CPU time on one thread each."""
import argparse
import contextlib
import os
import resource
import subprocess
import tempfile
import time
from pathlib import Path

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", RAYON_NUM_THREADS="1")

import onnxruntime
import soundfile
from basic_pitch import ICASSP_2022_MODEL_PATH
from basic_pitch.inference import Model, predict


def perde_seconds(perde: Path, piece: Path) -> float:
    """The whole process: starting, reading the audio and writing the MIDI."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([perde, "transcribe", piece, "--poly", "--grid", "off", "-o", f"{folder}/out.mid"], check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def peer_seconds(model: Model, piece: Path) -> float:
    """With Python started and the model loaded already."""
    start = time.process_time()
    with contextlib.redirect_stdout(None):
        predict(str(piece), model)
    return time.process_time() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--perde", type=Path, default=Path("target/release/perde"))
    parser.add_argument("--pieces", type=int, default=8)
    arguments = parser.parse_args()
    pieces = sorted((arguments.data / "piano").glob("*.flac"))[: arguments.pieces]
    model, options = Model(ICASSP_2022_MODEL_PATH), onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    model.model = onnxruntime.InferenceSession(str(ICASSP_2022_MODEL_PATH), options, providers=["CPUExecutionProvider"])
    peer_seconds(model, pieces[0])
    times = [(perde_seconds(arguments.perde, piece), peer_seconds(model, piece)) for piece in pieces]
    audio = sum(soundfile.info(piece).duration for piece in pieces)
    for name, seconds in zip(("Perde", "Basic Pitch"), map(sum, zip(*times))):
        print(f"{name}: {seconds:.2f} s for {audio:.0f} s of audio, {audio / seconds:.0f} times real time")


if __name__ == "__main__":
    main()
