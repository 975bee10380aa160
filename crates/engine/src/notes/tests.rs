//! The segmenter alone, on frames that are made up.

use perde_tuning::{Commas, Decibels, Hz, Makam, Tuning};

use super::{NoteEvent, Performance, Segmenter, TimedEvent, whole};
use crate::pitch::{Frame, HOP, NoteEstimate, Pitch, Share};
use crate::{Settings, Transitions};

const TONIC: Hz = Hz(220.0);

/// So many hops of one thing. Pitches are commas above the tonic.
#[derive(Clone, Copy)]
enum Stretch {
    Rest(usize),
    /// With an onset that is this likely.
    Sung(usize, f64, f32),
    /// With no onset, at this level.
    Faint(usize, f64, f32),
    /// From an onset, between two pitches, with no sureness of where it is heading.
    Scoop(usize, f64, f64),
    /// With no onset, so far to either side of a pitch, six times a second.
    Vibrato(usize, f64, f64),
    /// No pitch, though the note is heard to go on.
    Falter(usize),
}
use Stretch::*;

fn frame(age: usize, commas: f64, centre: f64, onset: f32) -> Frame {
    let (sure, spans) = (Share::new(1.0), [2, 4, 7, 11, 16, 24, 36, 56]);
    let onset_within = spans.map(|span| Share::new(if age < span { onset } else { 0.0 }));
    let centre = Pitch::new(TONIC.shifted(Commas(centre)));
    let note = NoteEstimate { onset_within, inside: sure, centre, sure, near: sure, arrived: sure };
    Frame { pitch: Some(TONIC.shifted(Commas(commas))), confidence: 1.0, level: Decibels(-20.0), note, ..Frame::SILENT }
}

fn frames(stretches: &[Stretch]) -> Vec<Frame> {
    let doubted =
        |it: Frame| Frame { note: NoteEstimate { sure: Share::new(0.05), arrived: Share::new(0.0), ..it.note }, ..it };
    let expand = |&stretch| -> Vec<Frame> {
        match stretch {
            Rest(hops) => vec![Frame::SILENT; hops],
            Sung(hops, commas, onset) => (0..hops).map(|age| frame(age, commas, commas, onset)).collect(),
            Faint(hops, commas, level) => {
                let it = frame(0, commas, commas, 0.0);
                vec![
                    Frame { level: Decibels(level), note: NoteEstimate { inside: Share::new(0.2), ..it.note }, ..it };
                    hops
                ]
            }
            Scoop(hops, from, to) => {
                let at = |age: usize| from + (to - from) * age as f64 / hops as f64;
                (0..hops).map(|age| doubted(frame(age, at(age), at(age), 1.0))).collect()
            }
            Vibrato(hops, commas, depth) => {
                (0..hops).map(|age| frame(age, commas + depth * (0.15 * age as f64).sin(), commas, 0.0)).collect()
            }
            Falter(hops) => vec![Frame { pitch: None, ..frame(0, 0.0, 0.0, 0.0) }; hops],
        }
    };
    stretches.iter().chain(&[Rest(30)]).flat_map(expand).collect()
}

/// How much of the future is in sight: so many hops, or the whole recording.
type Sight = Option<usize>;

fn events(frames: &[Frame], sight: Sight, settings: &Settings) -> Vec<TimedEvent> {
    let Some(ahead) = sight else { return whole::events(frames, settings) };
    let (mut segmenter, mut events) = (Segmenter::default(), Vec::new());
    for n in 0..frames.len() {
        let (seen, time) = (&frames[n..frames.len().min(n + ahead + 1)], HOP * n as f64);
        segmenter.step(seen, settings, &mut |event| events.push(TimedEvent { time, event }));
    }
    events
}

/// Each note's first hop, the hop after its last, and its commas.
fn notes(stretches: &[Stretch], sight: Sight, settings: &Settings) -> Vec<[i32; 3]> {
    let performance = Performance::new(Vec::new(), events(&frames(stretches), sight, settings));
    let row = |note: &super::Note| [note.onset.0 / HOP.0, note.offset.0 / HOP.0, settings.tuning.commas(note.centre).0];
    performance.notes().iter().map(|note| row(note).map(|number| number.round() as i32)).collect()
}

/// Each hop at which something sounds, with the commas that the synth plays.
fn played(stretches: &[Stretch], sight: Sight, settings: &Settings) -> Vec<(usize, f64)> {
    let sounding = |TimedEvent { time, event }| match event {
        NoteEvent::Start { sound, .. } | NoteEvent::Change { sound, .. } => {
            Some(((time.0 / HOP.0).round() as usize, settings.tuning.commas(sound.pitch).0))
        }
        NoteEvent::End { .. } => None,
    };
    events(&frames(stretches), sight, settings).into_iter().filter_map(sounding).collect()
}

fn step() -> Settings<'static> {
    Settings { transitions: Transitions::Step, ..Settings::default() }
}

#[test]
fn with_the_future_in_sight_each_line_gives_its_notes() {
    type Case<'a> = (&'a str, &'a [Stretch], &'a [[i32; 3]]);
    let cases: [Case; 12] = [
        ("one note", &[Rest(10), Sung(100, 9.0, 1.0)], &[[10, 110, 9]]),
        ("a slur", &[Sung(100, 0.0, 1.0), Sung(100, 5.0, 1.0)], &[[0, 100, 0], [100, 200, 5]]),
        ("a slur with no onset", &[Sung(100, 0.0, 1.0), Sung(100, 5.0, 0.0)], &[[0, 100, 0], [100, 200, 5]]),
        ("a new syllable", &[Sung(100, 0.0, 1.0), Sung(100, 0.0, 1.0)], &[[0, 100, 0], [100, 200, 0]]),
        ("an unlikely onset", &[Sung(100, 0.0, 1.0), Sung(100, 0.0, 0.3)], &[[0, 200, 0]]),
        ("a slip", &[Rest(10), Sung(5, 9.0, 1.0)], &[]),
        ("a scoop", &[Scoop(30, -12.0, 0.0), Sung(100, 0.0, 0.0)], &[[0, 130, 0]]),
        ("a wide vibrato", &[Sung(30, 9.0, 1.0), Vibrato(335, 9.0, 5.0)], &[[0, 365, 9]]),
        ("an octave slip", &[Sung(100, 9.0, 1.0), Sung(200, 62.0, 0.0)], &[[0, 300, 9]]),
        ("a falter", &[Sung(100, 0.0, 1.0), Falter(20), Sung(100, 0.0, 0.0)], &[[0, 220, 0]]),
        ("a breath", &[Sung(100, 0.0, 1.0), Rest(40), Sung(100, 0.0, 1.0)], &[[0, 100, 0], [140, 240, 0]]),
        ("an echo", &[Sung(100, 0.0, 1.0), Rest(20), Faint(50, 0.0, -45.0)], &[[0, 100, 0]]),
    ];
    for (name, stretches, expected) in cases {
        for (sight, settings) in [(None, Settings::default()), (Some(50), Settings::default()), (Some(50), step())] {
            assert_eq!(notes(stretches, sight, &settings), expected, "{name}, {sight:?}, {:?}", settings.transitions);
        }
    }
}

#[test]
fn live_a_clean_note_and_a_slur_start_within_three_hops_in_either_mode() {
    for settings in [Settings::default(), step()] {
        let heard = notes(&[Rest(10), Sung(100, 0.0, 1.0), Sung(100, 22.0, 1.0)], Some(0), &settings);
        assert!(matches!(heard[..], [[10..=13, end, 0], [start @ 110..=113, 210, 22]] if end == start), "{heard:?}");
    }
}

#[test]
fn glide_follows_a_scoop_with_no_lag_and_then_stays_on_the_perde_through_the_vibrato() {
    let line = [Scoop(40, -10.0, 0.0), Sung(20, 0.0, 0.0), Vibrato(300, 0.0, 3.0)];
    let (voice, played) = (frames(&line), played(&line, Some(0), &Settings::default()));
    assert!(played[0].0 <= 1 && notes(&line, Some(0), &Settings::default()).len() == 1);
    for (hop, commas) in played {
        let sung = Tuning::default().commas(voice[hop].pitch.unwrap()).0;
        assert!(hop >= 40 || (commas - sung).abs() < 1e-6, "{commas} for {sung} at hop {hop}");
        assert!(hop < 55 || commas.abs() < 1e-6, "{commas} at hop {hop}");
    }
}

#[test]
fn step_holds_the_last_note_through_a_scoop_and_plays_nothing_between_the_perdes() {
    let line = [Sung(100, 0.0, 1.0), Scoop(30, 12.0, 22.0), Sung(20, 22.0, 0.0), Vibrato(200, 22.0, 3.0)];
    let played = played(&line, Some(0), &step());
    assert!(played.len() >= 347, "{} hops sound", played.len());
    assert!(played.iter().all(|&(hop, commas)| (commas - if hop < 130 { 0.0 } else { 22.0 }).abs() < 1e-6));
}

#[test]
fn glide_does_not_start_on_a_pitch_that_may_be_an_octave_out() {
    let mut frames = frames(&[Sung(100, 9.0, 1.0)]);
    for frame in &mut frames[..4] {
        frame.pitch = frame.pitch.map(|pitch| Hz(2.0 * pitch.0));
        frame.note = NoteEstimate { near: Share::new(0.3), sure: Share::new(0.1), ..frame.note };
    }
    let first = events(&frames, Some(0), &Settings::default())[0].event;
    let is_right = |pitch| (Tuning::default().commas(pitch).0 - 9.0).abs() < 0.01;
    assert!(matches!(first, NoteEvent::Start { sound, .. } if is_right(sound.pitch) && is_right(sound.centre)));
}

#[test]
fn sensitivity_sets_how_likely_an_onset_must_be() {
    for (sensitivity, onset, count) in [(0.0, 0.8, 1), (0.5, 0.8, 2), (0.5, 0.3, 1), (1.0, 0.3, 2)] {
        let settings = Settings { sensitivity, ..Settings::default() };
        for sight in [None, Some(0), Some(50)] {
            let heard = notes(&[Sung(100, 0.0, 1.0), Sung(100, 0.0, onset)], sight, &settings);
            assert_eq!(heard.len(), count, "sensitivity {sensitivity}, onset {onset}, {sight:?}");
        }
    }
}

#[test]
fn a_note_lands_on_the_makams_degree_and_without_expression_holds_it() {
    let settings = Settings::default().with_tuning(Tuning { makam: Makam::parse("hicaz"), ..Tuning::default() });
    for sight in [Some(0), Some(50), None] {
        let played = played(&[Sung(200, 15.6, 1.0)], sight, &settings);
        assert!(played.len() > 190 && played.iter().all(|(_, commas)| (commas - 17.0).abs() < 1e-6));
    }
}
