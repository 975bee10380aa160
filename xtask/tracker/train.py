"""Retrains the tracker's two networks: `train.py judge|listener LESSONS_PROGRAM DATA ASSETS`.

The judge comes first, and the program must then be rebuilt, since the listener learns from the judge's choices.
"""
import copy
import sys
from pathlib import Path

import torch

import judge
import lessons
import listener
import weights
from recordings import FOLDS


def train_judge(tracker: Path, assets: Path) -> None:
    model = judge.train(lessons.observe(tracker, "judge", lessons.synthetic(1, 700)), 2500)
    weights.save(assets / "judge.bin", model.layers())


def train_listener(tracker: Path, data: Path, assets: Path) -> None:
    """Learns from synthetic clips, then goes on with low tones and real clips mixed in: once without each fold, and once with all."""
    synthetic = lessons.join([lessons.observe(tracker, "listener", lessons.synthetic(seed, count)) for seed, count in [(1, 700), (2, 1500)]])
    real = [lessons.observe(tracker, "listener", lessons.real(0, data, fold, 210)) for fold in range(FOLDS)]
    low = lessons.observe(tracker, "listener", lessons.low_tones(3, 150))
    base = listener.train(listener.Listener(), synthetic, 4400, 6e-3)
    pupils = {f"fold-{fold}": real[:fold] + real[fold + 1 :] for fold in range(FOLDS)} | {"listener": real}
    for name, own in pupils.items():
        model = listener.train(copy.deepcopy(base), lessons.join([synthetic, low, *own * (6 // len(own))]), 1200, 2.5e-3)
        weights.save(assets / f"{name}.bin", model.layers())


if __name__ == "__main__":
    torch.manual_seed(0)
    torch.set_flush_denormal(True)
    pupil, program, data_folder, assets_folder = sys.argv[1], *map(Path, sys.argv[2:])
    if pupil == "judge":
        train_judge(program, assets_folder)
    else:
        train_listener(program, data_folder, assets_folder)
