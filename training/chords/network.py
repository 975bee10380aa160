"""The network of crates/engine/src/chords/network.rs, for training. Every semitone runs the same weights."""
import torch
from torch import Tensor, nn
from torch.nn import functional as F

ROW, KEYS, LOCAL, WIDE, STATE, SHARED, MEMO, HEAD = 96, 88, 20, 40, 32, 12, 16, 24
HARMONICS = (-24, -19, -12, 0, 12, 19, 24, 28, 31, 34, 36)
RIVALS = (-28, -24, -19, -12, -7, -2, -1, 1, 2, 7, 12, 19, 24)
# Each head judges the frame so many frames ago, from the memos of these frames ago.
HEADS = ((0, (0, 1, 2)), (10, (0, 3, 6, 7, 8, 9, 11)))
PAST = 11
State = tuple[tuple[Tensor, Tensor] | None, tuple[Tensor, Tensor] | None, Tensor | None]


class Across(torch.autograd.Function):
    """A layer over the channels found some semitones above and below. Autograd's own way back through slices is slow."""

    @staticmethod
    def forward(context: torch.autograd.function.FunctionCtx, x: Tensor, weight: Tensor, offsets: tuple[int, ...]) -> Tensor:
        rows = (torch.arange(ROW)[:, None] + torch.tensor(offsets) + 36).flatten()
        stacked = F.pad(x, (0, 0, 36, 36)).flatten(0, 1).index_select(1, rows).view(*x.shape[:3], -1)
        context.saved = stacked, weight, offsets
        return stacked @ weight.T

    @staticmethod
    def backward(context: torch.autograd.function.FunctionCtx, gradient: Tensor) -> tuple[Tensor, Tensor, None]:
        stacked, weight, offsets = context.saved
        out = gradient.new_zeros(*gradient.shape[:2], ROW + 72, weight.shape[1] // len(offsets))
        for offset, part in zip(offsets, weight.chunk(len(offsets), 1)):
            out[:, :, 36 + offset : 36 + offset + ROW] += gradient @ part.contiguous()
        return out[:, :, 36:-36], gradient.flatten(0, 2).T @ stacked.flatten(0, 2), None


class Network(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.local = nn.Linear(10 * 7 + 2, LOCAL)
        self.harmonic = nn.Linear(len(HARMONICS) * LOCAL, WIDE)
        self.first = nn.LSTM(WIDE, STATE)
        self.shared = nn.Linear(STATE, SHARED)
        self.rival = nn.Linear((len(RIVALS) + 1) * SHARED + STATE, STATE)
        self.second = nn.LSTM(STATE, STATE)
        self.memo = nn.Linear(2 * STATE + WIDE, MEMO)
        self.heads = nn.ModuleList(nn.Sequential(nn.Linear(len(taps) * MEMO, HEAD), nn.ReLU(), nn.Linear(HEAD, 4)) for _, taps in HEADS)
        for layer in (self.local, self.harmonic, self.shared, self.rival, self.memo):
            nn.init.kaiming_normal_(layer.weight)
        for memory in (self.first, self.second):
            memory.bias_ih_l0.data[STATE : 2 * STATE] = torch.linspace(-1, 3, STATE)
        for head in self.heads:
            head[2].bias.data = torch.tensor([-4.0, -3.0, 0.0, 0.0])

    def forward(self, features: Tensor, taught: Tensor, state: State) -> tuple[list[Tensor], State]:
        """Features are [1 + time, clip, 4, 288]. Each head gives [time, clip, key, (onset, sounding, offset in semitones, unused)]."""
        x = torch.cat([features, features[:, :, 3:] * taught[:, None, None]], 2)
        x = F.pad(torch.cat([x[1:], 3 * (x[1:] - x[:-1])], 2), (2, 2)).unfold(3, 7, 3).transpose(2, 3)
        time, clips = x.shape[:2]
        place = torch.linspace(-1, 1, ROW)[:, None].expand(time, clips, ROW, 1)
        x = torch.cat([x.flatten(3), place, taught[:, None, None].expand_as(place)], -1)
        wide = (Across.apply(self.local(x).relu(), self.harmonic.weight, HARMONICS) + self.harmonic.bias).relu()
        first, first_state = self.first(wide.flatten(1, 2), state[0])
        first = first.view(time, clips, ROW, STATE)
        shared = self.shared(first).relu()
        of_rivals, of_all, of_self = self.rival.weight.split([len(RIVALS) * SHARED, SHARED, STATE], 1)
        overall = F.linear(4 * shared.mean(2, keepdim=True), of_all, self.rival.bias)
        rival = (Across.apply(shared, of_rivals, RIVALS) + overall + F.linear(first, of_self)).relu()
        second, second_state = self.second(rival.flatten(1, 2), state[1])
        memo = self.memo(torch.cat([first, second.view_as(first), wide], -1))[:, :, :KEYS]
        memo = torch.cat([memo.new_zeros(PAST, *memo.shape[1:]) if state[2] is None else state[2], memo])
        outputs = [head(torch.cat([memo[PAST - ago : PAST - ago + time] for ago in taps], -1)) for head, (_, taps) in zip(self.heads, HEADS)]
        return outputs, (tuple(s.detach() for s in first_state), tuple(s.detach() for s in second_state), memo[-PAST:].detach())
