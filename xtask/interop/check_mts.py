"""The VST3 as the MTS-ESP master of ODDSound's own client code, through a stand-in for libMTS."""
import ctypes
import importlib
import time
from collections.abc import Callable

from common import ROOT, TONIC_HZ, hertz, require, require_in_tune, run
from host import Host

USSAK: tuple[int, ...] = (0, 7, 13, 22, 31, 35, 44, 53)

# Nothing is installed: a library that is already loaded under the system's name answers to that name.
run("cc", "-shared", "-fPIC", "-Wl,-soname,/usr/local/lib/libMTS.so", ROOT / "xtask/interop/libmts.c", "-o", "mts.so")
ctypes.CDLL("./mts.so")
mts = importlib.import_module("mtsespy")
client = mts.register_client()


def wait_until(host: Host, holds: Callable[[], bool], complaint: str) -> None:
    deadline = time.monotonic() + 30
    while not holds():
        require(time.monotonic() < deadline, complaint)
        host.wait(0.05)


def require_ussak(host: Host, tonic: float, key: int) -> None:
    wait_until(host, lambda: abs(mts.note_to_frequency(client, key, -1) - tonic) < 0.01, f"no tonic on key {key}")
    heard = [mts.note_to_frequency(client, key + step, -1) for step in range(len(USSAK))]
    require_in_tune(f"Uşşak on {tonic} Hz", heard, hertz(USSAK, tonic), cents=0.1)


def choose(host: Host, name: str, text: str) -> None:
    index = host.plugin.find_param(name)
    host.plugin.set_param(index, host.plugin.param_from_text(index, text))


with Host({"Tonic": f"{TONIC_HZ} Hz", "Makam": "Uşşak", "MTS-ESP": "On"}) as plugin:
    require_ussak(plugin, TONIC_HZ, 58)
    choose(plugin, "Tonic", "293.7 Hz")
    require_ussak(plugin, 293.7, 62)
    choose(plugin, "MTS-ESP", "Off")
    wait_until(plugin, lambda: not mts.has_master(client), "the master's place was not given up")
    choose(plugin, "MTS-ESP", "On")
    wait_until(plugin, lambda: mts.has_master(client), "the master's place was not taken again")
require(not mts.has_master(client), "the master's place was not given up on removal")
