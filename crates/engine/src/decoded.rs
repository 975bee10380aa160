//! A recording as a project keeps it: what the networks made of it, before any setting is applied.

use perde_tuning::Seconds;

use crate::Settings;
use crate::chords::TimedChords;
use crate::notes::{Drift, Performance, TimedEvent, whole};
use crate::pitch::{Frame, HOP, apply_voicing};

/// It is what it would be after [`pack`](Self::pack) and [`unpack`](Self::unpack), so a project opens with the same notes.
#[derive(Default)]
pub struct Decoded {
    frames: Vec<[u8; Frame::BYTES]>,
    chords: Option<TimedChords>,
}

impl Decoded {
    pub const LONGEST: Seconds = Seconds(20.0 * 60.0);
    /// The packed size of the longest, if it is all chords of every voice.
    pub const MOST_BYTES: usize = 17 << 20;
    /// The engine runs on a little after the audio.
    const LIMIT: Seconds = Seconds(Self::LONGEST.0 + 2.0);

    pub(crate) fn new(frames: &[Frame], chords: Option<&TimedChords>) -> Self {
        let mut packed = Vec::new();
        chords.inspect(|chords| chords.pack(&mut packed));
        Self {
            frames: frames.iter().map(|frame| frame.to_bytes()).collect(),
            chords: TimedChords::unpack(&packed, Self::LIMIT),
        }
    }

    pub fn length(&self) -> Seconds {
        HOP * self.frames.len() as f64
    }

    /// Whether several notes may sound at once.
    pub fn has_chords(&self) -> bool {
        self.chords.as_ref().is_some_and(|chords| !chords.is_melody())
    }

    pub fn frames(&self, settings: &Settings) -> Vec<Frame> {
        let mut frames: Vec<Frame> = self.frames.iter().copied().map(Frame::from_bytes).collect();
        apply_voicing(&mut frames, false, settings);
        match &self.chords {
            Some(chords) => chords.lend_pitches(&mut frames, settings),
            None if settings.follow_tonic => Drift::follow(&mut frames, &settings.tuning),
            None => {}
        }
        frames
    }

    /// `frames` are this recording's own. The tuning moves no note's start or end.
    pub(crate) fn events(&self, frames: &[Frame], settings: &Settings) -> Vec<TimedEvent> {
        self.chords.as_ref().map_or_else(|| whole::events(frames, settings), |chords| chords.events(settings))
    }

    pub fn perform(&self, settings: &Settings) -> Performance {
        let frames = self.frames(settings);
        let events = self.events(&frames, settings);
        Performance::new(frames, events)
    }

    /// `docs/stored-formats.md` has the layout, which puts like bytes together so that they compress.
    pub fn pack(&self) -> Vec<u8> {
        let mut bytes = Vec::from((self.frames.len() as u32).to_le_bytes());
        (0..Frame::BYTES).for_each(|place| bytes.extend(self.frames.iter().map(|frame| frame[place])));
        self.chords.iter().for_each(|chords| chords.pack(&mut bytes));
        bytes
    }

    /// `None` if the bytes are damaged, or hold more than [`LONGEST`](Self::LONGEST).
    pub fn unpack(bytes: &[u8]) -> Option<Self> {
        let (count, rest) = bytes.split_first_chunk()?;
        let count = Some(u32::from_le_bytes(*count)).filter(|&count| HOP * f64::from(count) <= Self::LIMIT)? as usize;
        let (columns, chords) = rest.split_at_checked(count * Frame::BYTES)?;
        Some(Self {
            frames: (0..count).map(|hop| std::array::from_fn(|place| columns[place * count + hop])).collect(),
            chords: if chords.is_empty() { None } else { Some(TimedChords::unpack(chords, Self::LIMIT)?) },
        })
    }
}
