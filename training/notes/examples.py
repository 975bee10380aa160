"""Makes clips, runs the real tracker over them, and keeps the note network's inputs beside the truth."""

import subprocess
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from itertools import islice
from math import ceil
from pathlib import Path

import extremes
import numpy as np
import players
import songs
import soundfile
from clip import HOPS, RATE, SAMPLES, Floats, gain
from hardships import worsen
from numpy.random import Generator
from rooms import empty_room
from scipy.signal import resample_poly
from singers import singer
from soundfonts import FONTS, sampled
from sources import blown, plucked
from truth import Labelled

Examples = dict[str, np.ndarray]
INPUTS, MEANS = 80, 12
PLAYED = {blown: 0.15, plucked: 0.09, players.swelling: 0.07, players.dying: 0.04, players.tremolo: 0.045}
SUNG_SHARE, SAMPLED_SHARE, PIANO_SHARE, EMPTY_SHARE = 0.42, 0.14, 0.04, 0.02
# Shares of the real clips.
RECORDED = {"sight-singing": 0.62, "makam-songs": 0.3, "instruments": 0.08}


@cache
def real_halls(data: Path) -> list[Floats]:
    """The first room is left for measuring."""
    responses = [soundfile.read(path, always_2d=True) for path in sorted((data / "rooms").glob("*.flac"))[1:]]
    return [resample_poly(response[:, 0], RATE, rate) for response, rate in responses]


def in_a_room(rng: Generator, data: Path, labelled: Labelled) -> Labelled:
    return replace(labelled, clip=worsen(rng, labelled.clip, 1, real_halls(data)))


def synthetic(seed: int, count: int, data: Path) -> Iterator[Labelled]:
    rng, pianos = np.random.default_rng(seed), players.piano_notes(data)
    yield from (in_a_room(rng, data, singer(rng)) for _ in range(ceil(SUNG_SHARE * count)))
    for source, share in (PLAYED | extremes.IN_A_ROOM).items():
        yield from (in_a_room(rng, data, Labelled.exact(source(rng))) for _ in range(ceil(share * count)))
    for source, share in extremes.AS_THEY_ARE.items():
        yield from (Labelled.exact(source(rng)) for _ in range(ceil(share * count / 2)))
    for font in FONTS:
        for clip in sampled(rng, font, ceil(SAMPLED_SHARE * count / len(FONTS))):
            yield in_a_room(rng, data, Labelled.exact(clip))
    yield from (in_a_room(rng, data, Labelled.exact(players.piano(rng, pianos))) for _ in range(ceil(PIANO_SHARE * count)))
    yield from (Labelled.exact(empty_room(rng)) for _ in range(ceil(EMPTY_SHARE * count)))


def long_held(seed: int, count: int, data: Path) -> Iterator[Labelled]:
    """Notes that are one note however they begin, swell and die."""
    rng, pianos, each = np.random.default_rng(seed), players.piano_notes(data), ceil(count / 9)
    yield from (in_a_room(rng, data, singer(rng, players.long_notes(rng, 85, 700, 900))) for _ in range(3 * each))
    played = [clip for font in FONTS for clip in sampled(rng, font, each, players.long_notes)]
    played += [source(rng) for source in (players.swelling, players.dying) for _ in range(each)]
    played += [players.piano(rng, pianos) for _ in range(each)]
    yield from (in_a_room(rng, data, Labelled.exact(players.stumbling(rng, clip))) for clip in played)


def recorded(seed: int, count: int, data: Path, fold: int) -> Iterator[Labelled]:
    rng = np.random.default_rng([seed, fold])
    for name, share in RECORDED.items():
        own = [song for song in songs.load(data, name) if song.fold == fold]
        lengths = np.array([len(song.audio) for song in own])
        for index in rng.choice(len(own), ceil(share * count), p=lengths / lengths.sum()):
            labelled = songs.cut(rng, own[index])
            if rng.random() < 0.55:
                yield in_a_room(rng, data, labelled)
            else:
                labelled.clip.audio *= gain(rng.uniform(-14, 4))
                yield labelled


def observe(program: Path, clips: Iterable[Labelled]) -> Examples:
    parts, clips, ends = [], iter(clips), 4 * np.arange(HOPS) + 2
    while batch := list(islice(clips, 32)):
        audio = np.array([labelled.clip.audio for labelled in batch], "float32").tobytes()
        seen = subprocess.run([program, "note-features", str(SAMPLES)], input=audio, capture_output=True, check=True)
        rows = np.frombuffer(seen.stdout, "float32").reshape(len(batch), HOPS, 1 + MEANS + INPUTS)
        # The rooms cut stretches out, which they mark only in the pitch.
        centres = np.array([np.where(np.isfinite(it.clip.pitch), it.clip.centre, np.nan) for it in batch])
        truth = np.array([[*it.ages(), it.clip.sure, it.trust] for it in batch])[:, :, ends]
        part = dict(zip(["least_age", "most_age", "sure", "trust"], truth.swapaxes(0, 1), strict=True))
        part.update(to_centre=centres[:, ends] - rows[..., 0], means=rows[..., 1 : 1 + MEANS])
        part.update(inputs=rows[..., 1 + MEANS :])
        parts.append({name: values.astype("float16") for name, values in part.items()})
    return join(parts)


def join(parts: list[Examples]) -> Examples:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
