"""Retrains the tracker's two networks: `train.py judge|listener PROGRAM DATA ROOT [EFFORT]`.

The judge comes first, and the program must then be rebuilt, since the listener learns from the judge's choices.
"""
import copy
import sys
from math import ceil
from pathlib import Path

import torch

import judge
import lessons
import listener
import tensors
from recordings import FOLDS


def train_judge(tracker: Path, root: Path, effort: float) -> None:
    model = judge.train(lessons.observe(tracker, "judge", lessons.synthetic(1, ceil(900 * effort))), ceil(3500 * effort))
    tensors.save_candidate_scorer(root, model)


def train_listener(tracker: Path, data: Path, root: Path, effort: float) -> None:
    """Learns from synthetic clips, then goes on with real clips mixed in: once without each fold, and once with all."""
    synthetic = lessons.join([lessons.observe(tracker, "listener", lessons.synthetic(seed, ceil(count * effort))) for seed, count in [(1, 700), (2, 1500)]])
    real = [lessons.observe(tracker, "listener", lessons.real(0, data, fold, 3 * ceil(70 * effort))) for fold in range(FOLDS)]
    base = listener.train(listener.Listener(), synthetic, ceil(5000 * effort), 6e-3)
    pupils = {f"training/folds/frames-{fold}": real[:fold] + real[fold + 1 :] for fold in range(FOLDS)} | {"assets/tracker/frames": real}
    for name, own in pupils.items():
        model = listener.train(copy.deepcopy(base), lessons.join([synthetic, *own * (6 // len(own))]), ceil(1500 * effort), 2.5e-3)
        tensors.save_weights(root / f"{name}.safetensors", model)
    tensors.save_frame_reference(root, model)


if __name__ == "__main__":
    torch.manual_seed(0)
    torch.set_flush_denormal(True)
    pupil, program, data_folder, root_folder = sys.argv[1], *map(Path, sys.argv[2:5])
    share = float((sys.argv[5:] or [1])[0])
    if pupil == "judge":
        train_judge(program, root_folder, share)
    else:
        train_listener(program, data_folder, root_folder, share)
