//! The melody of a plucked instrument among its ringing strings.

use perde_tuning::{Commas, Hz, Makam, Tuning};

use super::signals::*;
use crate::{Engine, NoteEvent, Settings, Transitions};

const USSAK: [f64; 9] = [0.0, 7.0, 13.0, 22.0, 31.0, 22.0, 13.0, 7.0, 0.0];
const BEAT: f64 = 0.3;

fn settings() -> Settings<'static> {
    Settings {
        strings: true,
        tuning: Tuning { makam: Makam::parse("ussak"), ..Tuning::default() },
        ..Settings::default()
    }
}

fn hz(commas: f64) -> f64 {
    Hz(220.0).shifted(Commas(commas)).0
}

/// Each stroke stops the last, and catches two open strings 10 dB down.
fn baglama() -> Vec<f32> {
    let stroke =
        |commas| mixed(&picked(hz(commas), BEAT), &mixed(&picked(146.8, BEAT), &picked(196.0, BEAT), 0.0), -10.0);
    framed(&USSAK.map(stroke).concat())
}

/// Nothing is damped.
fn kanun() -> Vec<f32> {
    let stroke = |(commas, beat): (f64, u8)| [rest(BEAT * f64::from(beat)), picked(hz(commas), 1.5)].concat();
    framed(&USSAK.into_iter().zip(0..).map(stroke).fold(Vec::new(), |all, one| mixed(&all, &one, 0.0)))
}

#[test]
fn the_notes_are_the_strings_just_struck_and_not_the_drones_or_those_that_ring_on() {
    for (sound, mode) in [baglama(), kanun()].iter().flat_map(|sound| MODES.map(|mode| (sound, mode))) {
        let notes = perform_as(sound, mode, &settings()).notes();
        let commas: Vec<_> = notes.iter().map(|note| settings().tuning.commas(note.centre).0.round()).collect();
        assert_eq!(commas, USSAK, "{mode:?}");
        let lateness = notes.iter().zip(0..).map(|(note, beat)| note.onset.0 - 0.3 - BEAT * f64::from(beat));
        assert!(lateness.clone().all(|late| (-0.02..0.05).contains(&late)), "{:?}", lateness.collect::<Vec<_>>());
        assert!(notes.windows(2).all(|pair| pair[0].offset <= pair[1].onset));
    }
}

#[test]
fn hum_is_no_string_and_a_bass_is() {
    for mode in MODES {
        assert_eq!(perform_as(&mixed(&[], &steady(50.0, REED, 5.0), -25.0), mode, &settings()).notes(), []);
        for hz in [30.9, 41.2, 55.0] {
            let notes =
                perform_as(&framed(&pluck(hz, 1.5, false)), mode, &Settings { strings: true, ..unquantised() }).notes();
            assert!(
                matches!(notes[..], [it] if it.centre.above(Hz(hz)).0.abs() < 15.0 && it.offset.0 > 1.2),
                "{notes:?}"
            );
        }
    }
}

#[test]
fn streaming_gives_the_same_events_in_any_blocks_and_step_never_bends() {
    let (sound, settings) = (baglama(), Settings { transitions: Transitions::Step, ..settings() });
    let events = |block: usize| {
        let (mut engine, mut events) = (Engine::new(Hz(RATE)), Vec::new());
        for (samples, number) in sound.chunks(block).zip(0..) {
            engine.process(samples, &settings, &mut |offset, event| events.push((number * block + offset, event)));
        }
        events
    };
    let (sent, mut struck) = (events(64), Vec::new());
    assert_eq!(sent, events(1000));
    for (_, event) in sent {
        match event {
            NoteEvent::Start { sound, .. } => struck.push(sound.pitch),
            NoteEvent::Change { sound, .. } => assert_eq!(Some(&sound.pitch), struck.last()),
            NoteEvent::End { .. } => {}
        }
    }
    assert_eq!(struck.iter().map(|&pitch| settings.tuning.commas(pitch).0.round()).collect::<Vec<_>>(), USSAK);
}
