"""The weights files that the engine reads, and the saved inputs and outputs that its tests compare it with.

A layer is `NAME.weight`, with a row for each input, and `NAME.bias`. An LSTM is one layer, whose rows are its
inputs and then its own last outputs.
"""

from pathlib import Path

import torch
from safetensors.torch import load_file, save_file
from torch import Tensor, nn


def save_tensors(path: Path, tensors: dict[str, Tensor]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    save_file({name: tensor.detach().float().contiguous().clone() for name, tensor in tensors.items()}, path)


def save_weights(path: Path, model: nn.Module) -> None:
    tensors = {}
    for name, layer in model.named_modules():
        if isinstance(layer, nn.LSTM):
            from_inputs, from_outputs, first_bias, second_bias = layer.parameters()
            tensors[f"{name}.weight"] = torch.cat([from_inputs, from_outputs], 1).T
            tensors[f"{name}.bias"] = first_bias + second_bias
        elif isinstance(layer, nn.Linear):
            tensors[f"{name}.weight"], tensors[f"{name}.bias"] = layer.weight.T, layer.bias
    save_tensors(path, tensors)


def load_weights(path: Path, model: nn.Module) -> None:
    tensors, state = load_file(path), {}
    for name, layer in model.named_modules():
        if isinstance(layer, nn.LSTM):
            weights = tensors[f"{name}.weight"].T.split([layer.input_size, layer.hidden_size], 1)
            state[f"{name}.weight_ih_l0"], state[f"{name}.weight_hh_l0"] = weights
            state[f"{name}.bias_ih_l0"] = tensors[f"{name}.bias"]
            state[f"{name}.bias_hh_l0"] = torch.zeros(4 * layer.hidden_size)
        elif isinstance(layer, nn.Linear):
            state[f"{name}.weight"], state[f"{name}.bias"] = tensors[f"{name}.weight"].T, tensors[f"{name}.bias"]
    model.load_state_dict(state)


def save_reference(root: Path, network: str, tensors: dict[str, Tensor]) -> None:
    save_tensors(root / f"tests/samples/networks/{network}.safetensors", tensors)


def save_candidate_scorer(root: Path, model: nn.Module) -> None:
    save_weights(root / "assets/tracker/candidates.safetensors", model)
    features = torch.randn(8, next(model.parameters()).shape[1], generator=torch.Generator().manual_seed(0))
    save_reference(root, "candidates", {"features": features, "output": model(features).T})


def save_frame_reference(root: Path, model: nn.Module) -> None:
    hops, generator = 32, torch.Generator().manual_seed(0)
    features = (12 * torch.randn(hops, 1, next(model.parameters()).shape[1], generator=generator)).round()
    steps = torch.rand(hops, 1, 16, generator=generator)
    live, ahead, _ = model(features, steps, hops, None)
    tensors = {"features": features, "steps": steps, "live": live, "ahead": ahead}
    save_reference(root, "frames", {name: tensor[:, 0] for name, tensor in tensors.items()})


def save_chord_network(root: Path, model: nn.Module, folder: str = "poly", name: str = "chords") -> None:
    save_weights(root / f"assets/{folder}/network.safetensors", model)
    # Noise, and from the fourth frame on the first partials of one note.
    features = 0.2 * torch.rand(15, 1, 4, 288, generator=torch.Generator().manual_seed(0))
    features[0] = 0
    features[4:, :, :3, [109, 145, 166, 181]] = 1.6
    features[4:, :, 3, 109] = 0.9
    outputs, _ = model(features, torch.ones(1), (None, None, None))
    live, delayed = (torch.cat([out[-1, 0].T[:2].sigmoid(), out[-1, 0].T[2:3].clamp(-0.7, 0.7)]) for out in outputs)
    save_reference(root, name, {"features": features[1:, 0], "live": live, "delayed": delayed})


def save_note_reference(root: Path, model: nn.Module) -> None:
    features = torch.randn(32, 1, next(model.parameters()).shape[1], generator=torch.Generator().manual_seed(0)) / 2
    live, ahead, _ = model(features, len(features), None)
    save_reference(root, "notes", {"features": features[:, 0], "live": live[:, 0], "ahead": ahead[:, 0]})
