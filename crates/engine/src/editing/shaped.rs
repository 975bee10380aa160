//! A note with its bends, to and from events.

use std::sync::Arc;

use perde_tuning::{Cents, Hz, Seconds};
use serde::{Deserialize, Serialize};

use crate::chords::Chord;
use crate::notes::{NoteEvent, Performance, Sound, TimedEvent, Voice};
use crate::pitch::{Frame, HOP};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Span {
    pub start: Seconds,
    pub end: Seconds,
}

impl Span {
    pub fn length(self) -> Seconds {
        self.end - self.start
    }

    /// The time that lies this share of the way along.
    pub fn at(self, share: f64) -> Seconds {
        self.start + self.length() * share
    }

    pub fn share_at(self, time: Seconds) -> f64 {
        (time - self.start).0 / self.length().0.max(f64::MIN_POSITIVE)
    }

    pub fn holds(self, time: Seconds) -> bool {
        (self.start..self.end).contains(&time)
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.start < other.end && other.start < self.end
    }

    pub fn moved(self, by: Seconds) -> Self {
        Self { start: self.start + by, end: self.end + by }
    }
}

/// How a note sounds from some point in it on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Moment {
    /// From 0 at the note's start to 1 at its end, so that it keeps its place when the note is stretched.
    pub share: f64,
    /// From the note's centre.
    pub bend: Cents,
    pub loudness: f32,
    pub brightness: f32,
}

impl Moment {
    pub fn plain(loudness: f32) -> Self {
        Self { share: 0.0, bend: Cents(0.0), loudness, brightness: 0.5 }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct ShapedNote {
    pub span: Span,
    /// Where it lies in the recording, wherever it has been moved to since.
    pub heard: Span,
    pub centre: Hz,
    /// Its centre before the grid and before any correction, by which it is known again.
    pub sung: Hz,
    pub velocity: f32,
    /// Never empty. The first is at the start.
    pub shape: Arc<[Moment]>,
    /// Its place among the corrections, if it is one.
    pub correction: Option<usize>,
}

impl ShapedNote {
    pub fn plain(span: Span, centre: Hz, velocity: f32) -> Self {
        let shape = Arc::from([Moment::plain(velocity)]);
        Self { span, heard: span, centre, sung: centre, velocity, shape, correction: None }
    }

    /// The moments that sound within another span, placed in that span.
    pub(super) fn shape_within(&self, span: Span) -> impl Iterator<Item = Moment> {
        let begun = |time: Seconds| self.shape.partition_point(|moment| self.span.at(moment.share) <= time);
        let moments = self.shape[begun(span.start).saturating_sub(1)..begun(span.end)].iter();
        let placed =
            moments.map(move |moment| Moment { share: span.share_at(self.span.at(moment.share)).max(0.0), ..*moment });
        placed.filter(|moment| moment.share < 1.0)
    }

    /// A part of it.
    pub fn cut_to(&self, span: Span) -> Self {
        let [start, end] = [span.start, span.end].map(|time| self.heard.at(self.span.share_at(time)));
        Self { span, heard: Span { start, end }, shape: self.shape_within(span).collect(), ..self.clone() }
    }
}

/// The notes of these events, in order of onset.
pub fn shapes(events: &[TimedEvent]) -> Vec<ShapedNote> {
    let mut notes: Vec<ShapedNote> = Vec::new();
    let mut sounding: [(usize, Vec<(Seconds, Sound)>); Voice::COUNT] = Default::default();
    for &TimedEvent { time, event } in events {
        let (index, sounds) = &mut sounding[usize::from(event.voice().0)];
        match event {
            NoteEvent::Start { sound, velocity, .. } => {
                (*index, *sounds) = (notes.len(), vec![(time, sound)]);
                notes.push(ShapedNote::plain(Span { start: time, end: time }, sound.centre, velocity));
            }
            NoteEvent::Change { sound, .. } => sounds.push((time, sound)),
            NoteEvent::End { .. } => {
                let (Some(note), Some(&(_, Sound { centre, .. }))) = (notes.get_mut(*index), sounds.last()) else {
                    continue;
                };
                let span = Span { end: time, ..note.span };
                let moment = |(time, Sound { pitch, loudness, brightness, .. })| Moment {
                    share: span.share_at(time),
                    bend: pitch.above(centre),
                    loudness,
                    brightness,
                };
                *note = ShapedNote {
                    shape: sounds.drain(..).map(moment).collect(),
                    ..ShapedNote::plain(span, centre, note.velocity)
                };
            }
        }
    }
    notes.retain(|note| note.span.length().0 > 0.0);
    notes
}

/// Takes notes in order of onset, and also gives each one's voice: the first that is free, or else that of the note with the
/// least left, which then ends.
pub fn events(notes: &[ShapedNote]) -> (Vec<TimedEvent>, Vec<Voice>) {
    let mut lines: [Vec<TimedEvent>; Chord::VOICES] = Default::default();
    let mut voices = Vec::new();
    for ShapedNote { span, centre, velocity, shape, .. } in notes {
        let free_at = |&slot: &usize| lines[slot].last().map_or(span.start.0, |end| end.time.0.max(span.start.0));
        let slot = (0..Chord::VOICES).min_by(|a, b| free_at(a).total_cmp(&free_at(b))).unwrap_or(0);
        let (voice, line) = (Voice(slot as u8), &mut lines[slot]);
        if line.pop_if(|end| end.time >= span.start).is_some() {
            while line.pop_if(|later| later.time > span.start).is_some() {}
            line.push(TimedEvent { time: span.start, event: NoteEvent::End { voice, slurred: true } });
        }
        for (index, &Moment { share, bend, loudness, brightness }) in shape.iter().enumerate() {
            let sound = Sound { pitch: centre.shifted(bend), centre: *centre, loudness, brightness };
            line.push(match index {
                0 => TimedEvent { time: span.start, event: NoteEvent::Start { voice, sound, velocity: *velocity } },
                _ => TimedEvent {
                    time: Seconds(span.at(share).0.min(span.end.0)),
                    event: NoteEvent::Change { voice, sound },
                },
            });
        }
        line.push(TimedEvent { time: span.end, event: NoteEvent::End { voice, slurred: false } });
        voices.push(voice);
    }
    let mut events = lines.concat();
    events.sort_by(|a, b| a.time.0.total_cmp(&b.time.0));
    (events, voices)
}

/// Notes in order of onset, none before time 0, with the recording's `frames` moved and stretched to lie under them.
pub fn perform(notes: &[ShapedNote], frames: &[Frame]) -> Performance {
    const MARGIN: Seconds = Seconds(2.0);
    let (events, voices) = events(notes);
    let lead = notes.iter().zip(&voices).filter(|(_, voice)| **voice == Voice::LEAD).map(|(note, _)| note);
    let anchors: Vec<_> =
        lead.flat_map(|note| [(note.span.start, note.heard.start), (note.span.end, note.heard.end)]).collect();
    let heard_at = |time: Seconds| match anchors.split_at(anchors.partition_point(|anchor| anchor.0 <= time)) {
        ([.., last], [next, ..]) => {
            Some(Span { start: last.1, end: next.1 }.at(Span { start: last.0, end: next.0 }.share_at(time)))
        }
        ([.., only], []) | ([], [only, ..]) => {
            Some(only.1 + (time - only.0)).filter(|_| (time - only.0).0.abs() < MARGIN.0)
        }
        ([], []) => Some(time),
    };
    let frame = |hop: usize| {
        let heard = heard_at(HOP * hop as f64).filter(|time| time.0 >= 0.0)?;
        frames.get((heard.0 / HOP.0).round() as usize).copied()
    };
    let hops = events.last().map_or(frames.len(), |last| (last.time.0 / HOP.0) as usize + 1);
    let frames = (0..hops).map(|hop| frame(hop).unwrap_or(Frame::SILENT)).collect();
    let corrected = notes.iter().zip(voices).filter(|(note, _)| note.correction.is_some());
    Performance { frames, events, corrected: corrected.map(|(note, voice)| (voice, note.span.start)).collect() }
}
