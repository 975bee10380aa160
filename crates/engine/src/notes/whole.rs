//! The notes of a whole recording, in which each note's end and centre are known before it starts.

use std::ops::Range;

use perde_tuning::Decibels;

use super::centre::Contour;
use super::home::Home;
use super::onsets::{Onsets, Sight};
use super::{NoteEvent, Sound, TimedEvent, Voice, slurs};
use crate::Settings;
use crate::pitch::{Frame, HOP};

/// A voiced hop sounds if it is this likely to be inside a note, and not in a consonant or an echo.
const INSIDE: f32 = 0.65;
/// A note needs this many hops that sound, and more if it has no onset of its own.
const LEAST_HOPS: usize = 9;
const LEAST_UNSTRUCK_HOPS: usize = 30;
/// A longer stretch that does not sound is a rest.
const LONGEST_GAP_HOPS: usize = 40;
/// What an onset has changed is judged this many hops before and after it, and these differences are none.
const AROUND_HOPS: usize = 8;
/// A slip of the tracker's can be heard as an onset this many hops later.
const SLIP_HOPS: usize = 30;
const SAME_PITCH_CENTS: f32 = 50.0;
const SAME_LEVEL: Decibels = Decibels(1.5);
const SAME_BRIGHTNESS: f32 = 0.04;
/// A smaller step than this many cents is a note that drifts.
const LEAST_STEP: f64 = 58.0;

pub fn events(frames: &[Frame], settings: &Settings) -> Vec<TimedEvent> {
    let (mut events, mut contour, voice) = (Vec::<TimedEvent>::new(), Contour::default(), Voice::LEAD);
    for stretch in stretches(frames, settings) {
        let own = in_one_octave(&frames[stretch.clone()]);
        for &[first, end] in edges(&own, &mut contour, settings.sensitivity).array_windows() {
            let (note, time) = (&own[first..end], |hop: usize| HOP * (stretch.start + hop) as f64);
            let Some(centre) = contour.centre(note.iter().copied(), true) else { continue };
            if let Some(TimedEvent { time: ended, event: NoteEvent::End { slurred, .. } }) = events.last_mut() {
                *slurred = *ended == time(first);
            }
            let (held, mut sung) = (centre.on(&settings.tuning), centre.pitch);
            contour.last = Some(held);
            for (frame, hop) in note.iter().zip(first..) {
                sung = frame.pitch.unwrap_or(sung);
                let sound = Sound::of(frame, held.shifted(sung.above(centre.pitch) * settings.expression.into()), held);
                let event = match hop == first {
                    true => NoteEvent::Start { voice, sound, velocity: Sound::velocity_of(note) },
                    false => NoteEvent::Change { voice, sound },
                };
                events.push(TimedEvent { time: time(hop), event });
            }
            events.push(TimedEvent { time: time(end), event: NoteEvent::End { voice, slurred: false } });
        }
    }
    events
}

/// Where a stretch starts, changes its perde, and ends.
fn edges(frames: &[Frame], contour: &mut Contour, sensitivity: f32) -> Vec<usize> {
    let all: Vec<_> = [0].into_iter().chain(slurs::changes(frames, sensitivity)).chain([frames.len()]).collect();
    let centre = |&[first, end]: &[usize; 2]| contour.centre(frames[first..end].iter().copied(), true);
    let centres: Vec<_> = all.array_windows().map(centre).collect();
    let steps = centres.array_windows().map(|[a, b]| a.zip(*b).map_or(0.0, |(a, b)| a.pitch.above(b.pitch).0.abs()));
    let changes = all[1..].iter().zip(steps).filter(|(_, step)| *step > LEAST_STEP).map(|(&hop, _)| hop);
    [0].into_iter().chain(changes).chain([frames.len()]).collect()
}

fn in_one_octave(frames: &[Frame]) -> Vec<Frame> {
    let mut home = Home::default();
    let fold = |frame: &Frame| {
        if home.step(std::slice::from_ref(frame)) {
            home = Home::default();
        }
        home.in_octave(frame)
    };
    frames.iter().map(fold).collect()
}

/// Whether the pitch has gone up an octave while the sound has stayed the same.
fn is_slip([before, after]: [&Frame; 2]) -> bool {
    let is_octave =
        before.pitch.zip(after.pitch).is_some_and(|(a, b)| (b.above(a).0 - 1200.0).abs() < SAME_PITCH_CENTS.into());
    is_octave
        && (after.level - before.level).0.abs() < SAME_LEVEL.0
        && (after.brightness.get() - before.brightness.get()).abs() < SAME_BRIGHTNESS
}

/// The hops that sound from each onset on. Between two onsets there is one stretch, unless it is broken by a rest and
/// then sounds clearly again.
fn stretches(frames: &[Frame], settings: &Settings) -> Vec<Range<usize>> {
    let (mut onsets, mut stretches) = (Onsets::default(), Vec::<Range<usize>>::new());
    let starts = (0..frames.len()).filter(|&hop| {
        let is_quick = HOP * (onsets.age() as f64) < settings.tremolo_gap();
        let around =
            [hop.saturating_sub(AROUND_HOPS), (hop + AROUND_HOPS).min(frames.len() - 1)].map(|hop| &frames[hop]);
        let is_tremolo =
            is_quick && (around[1].note.centre.cents() - around[0].note.centre.cents()).abs() < SAME_PITCH_CENTS;
        let slipped = || is_slip(around) || is_slip([&frames[hop.saturating_sub(SLIP_HOPS)], around[1]]);
        onsets.step(&frames[hop], Sight::Ahead, settings.sensitivity) && !is_tremolo && !slipped()
    });
    let edges: Vec<usize> = [0].into_iter().chain(starts).chain([frames.len()]).collect();
    let is_voiced = |hop: &usize| frames[*hop].pitch.is_some();
    for (index, &[onset, next]) in edges.array_windows().enumerate() {
        let sounding: Vec<_> =
            (onset..next).filter(is_voiced).filter(|&hop| frames[hop].note.inside.get() > INSIDE).collect();
        let mut is_struck = index > 0;
        for hops in sounding.chunk_by(|a, b| b - a <= LONGEST_GAP_HOPS) {
            let (first, end) = (hops[0], hops[hops.len() - 1] + 1);
            if hops.len() >= if is_struck { LEAST_HOPS } else { LEAST_UNSTRUCK_HOPS } {
                stretches.push(first..end);
                is_struck = false;
            } else if let Some(last) = stretches.last_mut().filter(|last| last.end == first && end == next) {
                last.end = end;
            }
        }
    }
    stretches
}
