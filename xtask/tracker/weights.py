"""The weights file that `src/pitch/layers.rs` reads, and the optimiser that both networks use."""
from pathlib import Path

import numpy as np
import torch
from torch import nn


def save(path: Path, layers: list[nn.Linear | nn.LSTM]) -> None:
    """For each layer, a row for each input and then the biases. Rows are padded to whole vectors of 16."""
    floats = []
    for layer in layers:
        if isinstance(layer, nn.LSTM):
            rows = torch.cat([layer.weight_ih_l0.T, layer.weight_hh_l0.T, (layer.bias_ih_l0 + layer.bias_hh_l0)[None]])
        else:
            rows = torch.cat([layer.weight.T, layer.bias[None]])
        floats.append(nn.functional.pad(rows, (0, -rows.shape[1] % 16)).detach().numpy().ravel())
    np.concatenate(floats).astype("<f4").tofile(path)


class Optimiser:
    def __init__(self, model: nn.Module, rate: float, steps: int) -> None:
        self.model, self.adam = model, torch.optim.AdamW(model.parameters(), rate, weight_decay=0.02, fused=True)
        self.schedule = torch.optim.lr_scheduler.LambdaLR(self.adam, lambda n: min((n + 1) / 40, 1, 0.02 + 1.6 * (1 - n / steps)))

    def step(self, loss: torch.Tensor) -> None:
        self.adam.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(self.model.parameters(), 1.0)
        self.adam.step()
        self.schedule.step()
