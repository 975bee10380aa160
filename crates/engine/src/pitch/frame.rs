//! What the tracker says of one instant.

use perde_tuning::{Decibels, Hz, Seconds};

use super::decimator::{HOP_SAMPLES, RATE};
use super::observation::Pitch;
use super::source::Outside;

/// The time from one frame to the next, at every sample rate: 4 ms.
pub const HOP: Seconds = Seconds(HOP_SAMPLES as f64 / RATE as f64);

/// The spans, in hops, over which a frame says whether a note began.
pub(super) const ONSET_SPANS: [usize; 8] = [2, 4, 7, 11, 16, 24, 36, 56];

/// A number from 0 to 1 in a byte, since an hour has a million frames.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Share(pub(super) u8);

impl Share {
    pub const fn new(share: f32) -> Self {
        Self((255.0 * share + 0.5) as u8)
    }

    pub fn get(self) -> f32 {
        f32::from(self.0) / 255.0
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frame {
    /// `None` where nothing pitched sounds.
    pub pitch: Option<Hz>,
    /// Why there is no pitch, if one was heard that the source does not have.
    pub outside: Option<Outside>,
    /// How sure it is that something pitched sounds, from 0 to 1. It stays high for a pitch that the gate or the
    /// source's range shut out.
    pub confidence: f32,
    /// The input's RMS level.
    pub level: Decibels,
    /// From 0 for a dull tone to 1 for a harsh one.
    pub brightness: Share,
    pub note: NoteEstimate,
}

impl Frame {
    pub const SILENT: Self = Self {
        pitch: None,
        outside: None,
        confidence: 0.0,
        level: Decibels::SILENCE,
        brightness: Share(0),
        note: NoteEstimate::NONE,
    };

    pub(crate) const BYTES: usize = 20;

    /// For a frame whose voicing is still to be decided. `docs/stored-formats.md` has the layout.
    pub(crate) fn to_bytes(self) -> [u8; Self::BYTES] {
        let NoteEstimate { onset_within, inside, centre, sure, near, arrived } = self.note;
        let words =
            [self.pitch.map_or(0, |pitch| Pitch::new(pitch).0), centre.0, (-10.0 * self.level.0 + 600.5) as u16];
        let shares = [Share::new(self.confidence), self.brightness, inside, sure, near, arrived];
        let mut bytes = words
            .into_iter()
            .flat_map(u16::to_le_bytes)
            .chain(shares.into_iter().chain(onset_within).map(|share| share.0));
        std::array::from_fn(|_| bytes.next().unwrap_or(0))
    }

    pub(crate) fn from_bytes(bytes: [u8; Self::BYTES]) -> Self {
        let [pitch, centre, quietness] = [0, 2, 4].map(|at| u16::from_le_bytes([bytes[at], bytes[at + 1]]));
        let [_, _, _, _, _, _, confidence, brightness, inside, sure, near, arrived, onset_within @ ..] =
            bytes.map(Share);
        Self {
            pitch: (pitch != 0).then(|| Pitch::hz(Pitch(pitch).cents())),
            outside: None,
            confidence: confidence.get(),
            level: Decibels(60.0 - f32::from(quietness) / 10.0),
            brightness,
            note: NoteEstimate { onset_within, inside, centre: Pitch(centre), sure, near, arrived },
        }
    }
}

/// What is known of the note that an instant belongs to. Each share is a probability.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NoteEstimate {
    /// That a note began within each of a few spans.
    pub onset_within: [Share; ONSET_SPANS.len()],
    /// That the instant is inside a note, and not in a rest, a consonant or an echo.
    pub inside: Share,
    /// The note's centre, or where it is heading.
    pub centre: Pitch,
    /// That the centre is right to 40 cents.
    pub sure: Share,
    /// That the pitch is in the note's own octave.
    pub near: Share,
    /// That the pitch is on its note, vibrato included, and not on the way to it or from it.
    pub arrived: Share,
}

impl NoteEstimate {
    pub const NONE: Self = Self {
        onset_within: [Share(0); ONSET_SPANS.len()],
        inside: Share(0),
        centre: Pitch::LOWEST,
        sure: Share(0),
        near: Share(0),
        arrived: Share(0),
    };

    pub fn centre(&self) -> Hz {
        Pitch::hz(self.centre.cents())
    }

    /// How likely it is that a note began within the last `hops`.
    pub fn began_within(&self, hops: usize) -> f32 {
        let spans = ONSET_SPANS.partition_point(|&span| span <= hops);
        self.onset_within[..spans].iter().max().map_or(0.0, |share| share.get())
    }
}
