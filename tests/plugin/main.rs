//! The built plugin, in a CLAP host, judged by what a synth would hear.

#[allow(dead_code, reason = "the soak and the benchmark use the rest")]
mod rig;

mod audio;
mod chords;
mod endings;
mod endurance;
mod midi;
mod monitor;
mod osc;
mod parameters;
mod sameness;
mod state;
mod tuning;

use rig::host::Host;
use rig::receiver::{self, Note};
use rig::signal::cents;

const RATE: f64 = 48_000.0;

/// The notes that a fresh instance makes of some samples.
fn heard(settings: &[(&str, &str)], samples: &[f32]) -> Vec<Note> {
    let mut host = Host::with(RATE, settings);
    host.play(samples);
    receiver::notes(host.sent())
}

#[track_caller]
fn assert_pitches(notes: &[Note], expected_hz: &[f64], within_cents: f64) {
    let found: Vec<f64> = notes.iter().map(Note::hz).collect();
    let close = found.iter().zip(expected_hz).all(|(&found, &expected)| cents(found, expected).abs() <= within_cents);
    assert!(close && found.len() == expected_hz.len(), "expected {expected_hz:.2?} Hz, heard {found:.2?}");
}
