//! The notes of a whole recording, in which each note's end and centre are known before it starts.

use std::ops::Range;

use super::centre::Contour;
use super::home::Home;
use super::onsets::Onsets;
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
/// A note starts up to this many voiced hops before the first that sounds, if its onset is there.
const LEAD_HOPS: usize = 8;

pub fn events(frames: &[Frame], settings: &Settings) -> Vec<TimedEvent> {
    let (mut events, mut contour, voice) = (Vec::<TimedEvent>::new(), Contour::default(), Voice::LEAD);
    for stretch in stretches(frames, settings) {
        let own = in_one_octave(&frames[stretch.clone()]);
        let changes = slurs::changes(&own, settings.sensitivity);
        let edges: Vec<_> = [0].into_iter().chain(changes).chain([own.len()]).collect();
        for &[first, end] in edges.array_windows() {
            let (note, time) = (&own[first..end], |hop: usize| HOP * (stretch.start + hop) as f64);
            let Some(centre) = contour.centre(note.iter().copied(), true) else { continue };
            if let Some(TimedEvent { time: ended, event: NoteEvent::End { slurred, .. } }) = events.last_mut() {
                *slurred = *ended == time(first);
            }
            let (held, mut sung) = (centre.on(&settings.tuning), centre.pitch);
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

/// The hops that sound from each onset on. Between two onsets there is one stretch, unless it is broken by a rest and
/// then sounds clearly again.
fn stretches(frames: &[Frame], settings: &Settings) -> Vec<Range<usize>> {
    let (mut onsets, mut stretches) = (Onsets::default(), Vec::<Range<usize>>::new());
    // A tremolo is left as one stretch, in which `slurs` finds any change of pitch.
    let starts = (0..frames.len()).filter(|&hop| {
        let is_tremolo = HOP * (onsets.age() as f64) < settings.tremolo_gap();
        onsets.step(&frames[hop], false, settings.sensitivity) && !is_tremolo
    });
    let edges: Vec<usize> = [0].into_iter().chain(starts).chain([frames.len()]).collect();
    let is_voiced = |hop: &usize| frames[*hop].pitch.is_some();
    for (index, &[onset, next]) in edges.array_windows().enumerate() {
        let sounding: Vec<_> = (onset..next).filter(is_voiced).filter(|&hop| frames[hop].note.inside.get() > k!(INSIDE)).collect();
        let mut is_struck = index > 0;
        for hops in sounding.chunk_by(|a, b| b - a <= k!(LONGEST_GAP_HOPS)) {
            let (first, end) = (hops[0], hops[hops.len() - 1] + 1);
            if hops.len() >= if is_struck { k!(LEAST_HOPS) } else { k!(LEAST_UNSTRUCK_HOPS) } {
                let lead = (onset..first).rev().take(k!(LEAD_HOPS) * usize::from(is_struck)).take_while(is_voiced).count();
                stretches.push(first - lead..end);
                is_struck = false;
            } else if let Some(last) = stretches.last_mut().filter(|last| last.end == first && end == next) {
                last.end = end;
            }
        }
    }
    stretches
}
