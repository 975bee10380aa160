"""A clip with what is known of its notes. Labels are never exact, so an onset is a span of time."""

from dataclasses import dataclass

import numpy as np
from clip import MS, Clip, Floats

LONG_AGO = 10_000.0


@dataclass
class Onset:
    """In milliseconds. One that is not `certain` may be no onset at all."""

    earliest: float
    latest: float
    certain: bool = True


@dataclass
class Labelled:
    """The clip's `centre` is finite inside a note, and its `sure` is 0 where being inside one is a matter of taste."""

    clip: Clip
    onsets: list[Onset]
    # How far the centre can be trusted, each millisecond, from 0 to 1.
    trust: Floats

    @classmethod
    def exact(cls, clip: Clip, slack_ms: float = 0) -> "Labelled":
        starts = np.flatnonzero(clip.age == 0)
        return cls(clip, [Onset(start - slack_ms, start + slack_ms) for start in starts], np.ones(MS))

    def ages(self) -> tuple[Floats, Floats]:
        """The least and the most time that can have passed since the last onset."""
        time, least, most = np.arange(MS), np.full(MS, LONG_AGO), np.full(MS, LONG_AGO)
        for onset in self.onsets:
            least = np.where(time >= onset.earliest, np.minimum(least, np.maximum(time - onset.latest, 0)), least)
            if onset.certain:
                most = np.where(time >= onset.latest, np.minimum(most, time - onset.earliest), most)
        return least, most
