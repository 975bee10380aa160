"""Surge's tuning library sounds every degree of a .scl and its .kbm, and Perde reads a tonic as that library does."""
from pathlib import Path

import tuning_library as surge
from common import hertz, perde, require_in_tune

TONIC: float = 293.7
TONIC_KEY: int = 62
USSAK: tuple[int, ...] = (0, 7, 13, 22, 31, 35, 44)
SHUR: tuple[int, ...] = (0, 135, 295, 500, 635, 705, 795, 1000)


def sounded(name: str, keys: list[int]) -> list[float]:
    tuning = surge.Tuning(surge.read_scl_file(f"{name}.scl"), surge.read_kbm_file(f"{name}.kbm"))
    return [tuning.frequency_for_midi_note(key) for key in keys]


ussak = hertz([commas + 53 * octave for octave in (-1, 0, 1) for commas in USSAK], TONIC)
perde("scale", "ussak", "--tonic", TONIC, "-o", "row.scl")
require_in_tune("Uşşak in a row", sounded("row", [TONIC_KEY + step for step in range(-7, 14)]), ussak, cents=0.1)

perde("scale", "ussak", "--tonic", TONIC, "-o", "piano.scl", "--keys", "piano")
minor = [TONIC_KEY + step + 12 * octave for octave in (-1, 0, 1) for step in (0, 2, 3, 5, 7, 8, 10)]
require_in_tune("Uşşak on the keys of D minor", sounded("piano", minor), ussak, cents=0.1)

perde("scale", "persian/shur", "--tonic", TONIC, "-o", "shur.scl")
shur = [TONIC * 2 ** (cents / 1200) for cents in SHUR]
require_in_tune("Shur", sounded("shur", [TONIC_KEY + step for step in range(8)]), shur, cents=0.1)

Path("shur.kbm").write_text(surge.start_scale_on_and_tune_note_to(60, 69, 440.0).raw_text)
perde("scale", "shur.kbm", "-o", "again.scl")
again = surge.read_kbm_file("again.kbm").tuning_frequency
require_in_tune("the tonic of the library's own map", [again], sounded("shur", [60]), cents=0.1)
