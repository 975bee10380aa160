"""Makes clips, runs the real tracker over them, and keeps what it saw beside the truth."""
import subprocess
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

import numpy as np

import extremes
import recordings
from clip import HOPS, SAMPLES, Clip
from hardships import worsen
from rooms import empty_room
from soundfonts import FONTS, sampled
from sources import blown, plucked, sung

Lessons = dict[str, np.ndarray]
SHARES = {sung: 0.33, blown: 0.24, plucked: 0.16}
SAMPLED_SHARE, EMPTY_SHARE = 0.23, 0.04
# How often the hardships come, against the note network's clips.
HARDSHIPS = 0.35


def synthetic(seed: int, count: int) -> Iterator[Clip]:
    rng = np.random.default_rng(seed)
    for source, share in (SHARES | extremes.IN_A_ROOM).items():
        yield from (worsen(rng, source(rng), HARDSHIPS) for _ in range(round(share * count)))
    for source, share in extremes.AS_THEY_ARE.items():
        yield from (source(rng) for _ in range(round(share * count)))
    for font in FONTS:
        yield from (worsen(rng, clip, HARDSHIPS) for clip in sampled(rng, font, round(SAMPLED_SHARE * count / len(FONTS))))
    yield from (empty_room(rng) for _ in range(round(EMPTY_SHARE * count)))


def real(seed: int, data: Path, fold: int, count: int) -> Iterator[Clip]:
    rng = np.random.default_rng([seed, fold])
    for name in recordings.SETS:
        own = [recording for recording in recordings.load(data, name) if recording.fold == fold]
        for index in range(count // len(recordings.SETS)):
            clip = recordings.cut(rng, own[index % len(own)])
            yield worsen(rng, clip, HARDSHIPS) if rng.random() < 0.65 else clip


def observe(tracker: Path, pupil: str, clips: Iterable[Clip]) -> Lessons:
    """`tracker` is the `perde-training` program, and `pupil` is `judge` or `listener`."""
    parts, clips = [], iter(clips)
    while batch := list(islice(clips, 32)):
        audio = np.array([clip.audio for clip in batch], "float32").tobytes()
        seen = subprocess.run([tracker, pupil, str(SAMPLES)], input=audio, capture_output=True, check=True).stdout
        part = {name: np.array([getattr(clip, name) for clip in batch], "float32") for name in ("pitch", "centre", "age", "sure", "exact")}
        if pupil == "judge":
            candidates = np.frombuffer(seen, "float32").reshape(len(batch), HOPS, 8, -1)
            part.update(periods=candidates[..., 0].copy(), traits=candidates[..., 1:].astype("float16"))
        else:
            rows = np.frombuffer(seen, "int8").reshape(len(batch), HOPS, -1)
            part.update(paths=rows[..., :8].copy().view("float32"), cues=rows[..., 8:])
        parts.append(part)
    return join(parts)


def join(parts: list[Lessons]) -> Lessons:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
