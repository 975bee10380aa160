"""The optimiser that both networks use."""
import torch
from torch import nn


class Muon(torch.optim.Optimizer):
    """Steps along the orthogonalised momentum. Torch's own works in bfloat16, which most processors emulate slowly."""

    def __init__(self, matrices: list[torch.Tensor], rate: float) -> None:
        super().__init__(matrices, {"lr": rate})

    @torch.no_grad()
    def step(self) -> None:
        rate = self.param_groups[0]["lr"]
        for matrix in self.param_groups[0]["params"]:
            momentum = self.state[matrix].setdefault("momentum", torch.zeros_like(matrix)).lerp_(matrix.grad, 0.08)
            move = matrix.grad.lerp(momentum, 0.92)
            wide = move.T if len(move) > move.shape[1] else move
            wide /= wide.norm() + 1e-7
            for _ in range(5):
                gram = wide @ wide.T
                wide.copy_(3.4445 * wide + (2.0315 * gram @ gram - 4.775 * gram) @ wide)
            matrix.mul_(1 - 0.02 * rate).sub_(move, alpha=0.2 * rate * max(move.shape) ** 0.5)


class Optimiser:
    """Muon for the matrices, which these small networks learn from in far fewer steps, and Adam for the biases."""

    def __init__(self, model: nn.Module, rate: float, steps: int) -> None:
        matrices, biases = ([p for p in model.parameters() if p.dim() == dim] for dim in (2, 1))
        self.model = model
        self.parts = [Muon(matrices, rate), torch.optim.Adam(biases, rate, fused=True)]
        self.schedules = [torch.optim.lr_scheduler.LambdaLR(part, lambda n: min((n + 1) / 30, 1, 0.01 + 1.25 * (1 - n / steps))) for part in self.parts]

    def step(self, loss: torch.Tensor) -> None:
        self.model.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(self.model.parameters(), 1.0)
        for stepper in [*self.parts, *self.schedules]:
            stepper.step()
