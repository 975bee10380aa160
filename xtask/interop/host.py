"""Perde's VST3 inside minihost, which is built on JUCE."""
import os
import time

import mido
import minihost
import numpy as np

from common import RATE

BLOCK: int = 480


class Host:
    def __init__(self, settings: dict[str, str]) -> None:
        self.plugin = minihost.Plugin(os.environ["PERDE_VST3"], sample_rate=RATE, max_block_size=BLOCK)
        self.messages: list[mido.Message] = []
        for name, text in settings.items():
            index = self.plugin.find_param(name)
            self.plugin.set_param(index, self.plugin.param_from_text(index, text))

    def __enter__(self) -> "Host":
        return self

    def __exit__(self, *_: object) -> None:
        self.plugin.close()

    def play(self, samples: np.ndarray, real_time: bool = False) -> np.ndarray:
        """Gives the left output, and adds the MIDI to `messages`."""
        blocks = np.pad(samples, (0, -len(samples) % BLOCK)).astype("float32").reshape(-1, BLOCK)
        played = []
        for block in blocks:
            output = np.zeros((2, BLOCK), "float32")
            for _, *data in self.plugin.process_midi(np.stack([block, block]), output, [], 4096):
                is_short = data[0] & 0xF0 in (0xC0, 0xD0)
                self.messages.append(mido.Message.from_bytes(data[:2] if is_short else data))
            played.append(output[0])
            if real_time:
                time.sleep(BLOCK / RATE)
        return np.concatenate(played)[: len(samples)]

    def wait(self, seconds: float) -> None:
        """Goes on processing silence, in real time."""
        self.play(np.zeros(int(seconds * RATE)), real_time=True)
