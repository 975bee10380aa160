//! The segmenter alone, on frames that are made up.

use perde_tuning::{Commas, Decibels, Hz, Makam, Tuning};

use super::{NoteEvent, Performance, Segmenter, TimedEvent};
use crate::Settings;
use crate::pitch::{Frame, HOP};

const TONIC: Hz = Hz(220.0);

/// So many hops of one thing. Pitches are commas above the tonic.
#[derive(Clone, Copy)]
enum Stretch {
    Rest(usize),
    /// With an onset that is this likely.
    Sung(usize, f64, f32),
    /// With no onset, at this level.
    Faint(usize, f64, f32),
}
use Stretch::*;

fn frames(stretches: &[Stretch]) -> Vec<Frame> {
    let frame = |age: usize, commas: f64, onset: f32, level: f32| Frame {
        pitch: Some(TONIC.shifted(Commas(commas))),
        confidence: 1.0,
        level: Decibels(level),
        arrived: 1.0,
        onset_within: [2, 4, 7, 11, 16, 24, 36, 56].map(|span| if age < span { (255.0 * onset) as u8 } else { 0 }),
        ..Frame::SILENT
    };
    let expand = |&stretch| -> Vec<Frame> {
        match stretch {
            Rest(hops) => vec![Frame::SILENT; hops],
            Sung(hops, commas, onset) => (0..hops).map(|age| frame(age, commas, onset, -20.0)).collect(),
            Faint(hops, commas, level) => (0..hops).map(|age| frame(age, commas, 0.0, level)).collect(),
        }
    };
    stretches.iter().chain(&[Rest(30)]).flat_map(expand).collect()
}

/// The events with so many later frames in sight.
fn events(frames: &[Frame], ahead: usize, settings: &Settings) -> Vec<TimedEvent> {
    let (mut segmenter, mut events) = (Segmenter::default(), Vec::new());
    for n in 0..frames.len() {
        let (seen, time) = (&frames[n..frames.len().min(n + ahead + 1)], HOP * n as f64);
        segmenter.step(seen, settings, &mut |event| events.push(TimedEvent { time, event }));
    }
    events
}

/// Each note's first hop, the hop after its last, and its commas.
fn notes(stretches: &[Stretch], ahead: usize, settings: &Settings) -> Vec<[i32; 3]> {
    let performance = Performance { events: events(&frames(stretches), ahead, settings), frames: Vec::new() };
    let row = |note: &super::Note| [note.onset.0 / HOP.0, note.offset.0 / HOP.0, settings.tuning.commas(note.centre).0];
    performance.notes().iter().map(|note| row(note).map(|number| number.round() as i32)).collect()
}

#[test]
fn with_the_future_in_sight_each_line_gives_its_notes() {
    let cases: [(&str, &[Stretch], &[[i32; 3]]); 9] = [
        ("one note", &[Rest(10), Sung(100, 9.0, 1.0)], &[[10, 110, 9]]),
        ("a slur", &[Sung(100, 0.0, 1.0), Sung(100, 5.0, 1.0)], &[[0, 100, 0], [100, 200, 5]]),
        ("a new syllable", &[Sung(100, 0.0, 1.0), Sung(100, 0.0, 1.0)], &[[0, 100, 0], [100, 200, 0]]),
        ("an unlikely onset", &[Sung(100, 0.0, 1.0), Sung(100, 0.0, 0.3)], &[[0, 200, 0]]),
        ("a slip", &[Rest(10), Sung(5, 9.0, 1.0)], &[]),
        ("a scoop", &[Sung(12, -6.0, 1.0), Sung(100, 0.0, 0.0)], &[[0, 112, 0]]),
        ("a falter", &[Sung(100, 0.0, 1.0), Rest(3), Sung(100, 0.0, 0.0)], &[[0, 203, 0]]),
        ("a breath", &[Sung(100, 0.0, 1.0), Rest(40), Sung(100, 0.0, 1.0)], &[[0, 100, 0], [140, 240, 0]]),
        ("an echo", &[Sung(100, 0.0, 1.0), Rest(20), Faint(50, 0.0, -45.0)], &[[0, 100, 0]]),
    ];
    for (name, stretches, expected) in cases {
        assert_eq!(notes(stretches, 1000, &Settings::default()), expected, "{name}");
    }
}

#[test]
fn live_a_note_starts_at_once_and_a_slur_within_two_hops() {
    let heard = notes(&[Rest(10), Sung(100, 0.0, 1.0), Sung(100, 22.0, 1.0)], 0, &Settings::default());
    assert!(matches!(heard[..], [[10, end, 0], [start @ 110..=112, 210, 22]] if end == start), "{heard:?}");
}

#[test]
fn sensitivity_sets_how_likely_an_onset_must_be() {
    for (sensitivity, onset, count) in [(0.0, 0.8, 1), (0.5, 0.8, 2), (0.5, 0.3, 1), (1.0, 0.3, 2)] {
        let settings = Settings { sensitivity, ..Settings::default() };
        let heard = notes(&[Sung(100, 0.0, 1.0), Sung(100, 0.0, onset)], 1000, &settings);
        assert_eq!(heard.len(), count, "sensitivity {sensitivity}, onset {onset}");
    }
}

#[test]
fn a_note_lands_on_the_makams_degree_and_without_expression_holds_it() {
    let settings = Settings::default().with_tuning(Tuning { makam: Makam::parse("hicaz"), ..Tuning::default() });
    for ahead in [0, 50, 1000] {
        let sent = events(&frames(&[Sung(200, 15.6, 1.0)]), ahead, &settings);
        let commas = |timed: &TimedEvent| match timed.event {
            NoteEvent::Start { sound, .. } | NoteEvent::Change { sound, .. } => {
                Some(settings.tuning.commas(sound.pitch))
            }
            NoteEvent::End { .. } => None,
        };
        assert!(sent.len() > 100 && sent.iter().filter_map(commas).all(|commas| (commas.0 - 17.0).abs() < 1e-6));
    }
}
