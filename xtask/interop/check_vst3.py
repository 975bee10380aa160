"""The VST3 bundle in a second host: a scale sung off pitch comes out in tune, and a saved state comes back."""
import numpy as np

from common import HICAZ, TONIC_HZ, hertz, midi_pitches, require, require_in_tune, sung_scale
from host import Host

scale = sung_scale()
for mode in ("MPE", "Single channel"):
    with Host({"Tonic": f"{TONIC_HZ} Hz", "Output": mode}) as host:
        require(np.array_equal(host.play(scale), scale), "the audio did not pass through bit for bit")
        require_in_tune(mode, midi_pitches(host.messages), hertz(HICAZ), cents=1)
        state = host.plugin.get_state()

with Host({}) as host:
    host.plugin.set_state(state)
    host.play(scale)
    require({message.channel for message in host.messages} == {0}, "the state did not restore Output")
    require_in_tune("a restored state", midi_pitches(host.messages), hertz(HICAZ), cents=1)
