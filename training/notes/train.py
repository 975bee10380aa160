"""Retrains the note network: `train.py PROGRAM DATA ROOT [EFFORT]`.

It learns from synthetic clips, and then goes on with recordings mixed in: once without each fold, and once with all.
"""

import copy
import sys
from math import ceil
from pathlib import Path

import examples
import tensors
import torch
from model import BATCH, NoteNetwork, train
from recordings import FOLDS


def main(program: Path, data: Path, root: Path, effort: float) -> None:
    torch.manual_seed(0)
    torch.set_flush_denormal(True)
    synthetic = examples.observe(program, examples.synthetic(1, ceil(3000 * effort), data))
    long_held = examples.observe(program, examples.long_held(5, ceil(630 * effort), data))
    folds = [examples.observe(program, examples.recorded(1, ceil(700 * effort), data, fold)) for fold in range(FOLDS)]
    base = train(NoteNetwork(), [(synthetic, BATCH - 6), (long_held, 6)], ceil(5000 * effort), 6e-3, 0.05)
    heard = {f"training/folds/notes-{fold}": folds[:fold] + folds[fold + 1 :] for fold in range(FOLDS)}
    for name, own in (heard | {"assets/tracker/notes": folds}).items():
        sets = [(synthetic, BATCH // 2 - 4), (long_held, 4), (examples.join(own), BATCH // 2)]
        model = train(copy.deepcopy(base), sets, ceil(2400 * effort), 3.5e-3, 0.08)
        tensors.save_weights(root / f"{name}.safetensors", model)
    tensors.save_note_reference(root, model)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]), Path(sys.argv[3]), float((sys.argv[4:] or ["1"])[0]))
