//! From the audio thread's reports to outgoing messages, at a bounded rate. It knows no socket and no clock.

use std::sync::atomic::Ordering::SeqCst;
use std::time::{Duration, Instant};

use perde_engine::notes::{Sound, Voice};
use perde_tuning::{Commas, Decibels, Hz, Perde, Tuning};
use rosc::{OscMessage, OscType};

use super::Link;
use super::budget::Budget;
use super::controls::PARTIALS;
use super::link::QUEUE_LENGTH;

/// Pitch, level and each voice's changes go out at most this often. Slower makes vibrato steppy; faster swamps Wi-Fi.
const INTERVAL: Duration = Duration::from_millis(10);

/// The partials are repeated this often, for a receiver that starts late.
const TIMBRE_INTERVAL: Duration = Duration::from_secs(1);

/// More than anyone plays, but a bounce runs many times faster than life.
const STARTS_PER_SECOND: f64 = 200.0;
const START_BURST: f64 = 32.0;

/// A pitch, and where it lies in the tuning.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    pitch: Hz,
    commas: Commas,
    perde: Perde,
}

impl Place {
    pub fn new(pitch: Hz, tuning: &Tuning) -> Self {
        Self { pitch, commas: tuning.commas(pitch), perde: tuning.perde(pitch) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Report {
    Frame { place: Option<Place>, confidence: f32, level: Decibels },
    Sounding { voice: Voice, sound: Sound, velocity: f32, centre: Place },
    Ended(Voice),
    Timbre([f32; PARTIALS]),
}

pub struct Outbox {
    starts: Budget,
    /// For each voice whose start went out, the change that has not yet.
    notes: [Option<Option<Sound>>; Voice::COUNT],
    frame: Option<(Option<Place>, f32, Decibels)>,
    timbre: Option<[f32; PARTIALS]>,
    next_update: Instant,
    next_timbre: Instant,
}

impl Outbox {
    pub fn new(now: Instant) -> Self {
        let starts = Budget::new(STARTS_PER_SECOND, START_BURST, now);
        Self { starts, notes: [None; Voice::COUNT], frame: None, timbre: None, next_update: now, next_timbre: now }
    }

    /// Sends the notes' starts and ends that have been reported, and the latest of everything else if it is time.
    pub fn flush(&mut self, link: &Link, now: Instant, send: &mut impl FnMut(OscMessage)) {
        for report in std::iter::from_fn(|| link.reports.pop()).take(QUEUE_LENGTH) {
            match report {
                Report::Frame { place, confidence, level } => self.frame = Some((place, confidence, level)),
                Report::Timbre(partials) => (self.timbre, self.next_timbre) = (Some(partials), now),
                Report::Ended(voice) => self.end_notes(|other| other == usize::from(voice.0), send),
                Report::Sounding { voice, sound, velocity, centre } => match self.notes.get_mut(usize::from(voice.0)) {
                    Some(Some(change)) => *change = Some(sound),
                    Some(note) if self.starts.spend(now) => {
                        *note = Some(None);
                        let mut arguments = sounding(voice.0.into(), &sound);
                        arguments.extend([
                            velocity.into(),
                            (centre.commas.0 as f32).into(),
                            centre.perde.name().into(),
                        ]);
                        send(message("note/start", arguments));
                    }
                    _ => {}
                },
            }
        }
        let sounding = link.sounding.load(SeqCst);
        self.end_notes(|voice| sounding >> voice & 1 == 0, send);
        if now >= self.next_update {
            self.next_update = now + INTERVAL;
            self.update(now, send);
        }
    }

    /// Ends the chosen voices' notes, where their starts went out.
    pub fn end_notes(&mut self, chosen: impl Fn(usize) -> bool, send: &mut impl FnMut(OscMessage)) {
        for (voice, note) in self.notes.iter_mut().enumerate() {
            if chosen(voice) && note.take().is_some() {
                send(message("note/end", vec![OscType::Int(voice as i32)]));
            }
        }
    }

    fn update(&mut self, now: Instant, send: &mut impl FnMut(OscMessage)) {
        if let Some(partials) = self.timbre.filter(|_| now >= self.next_timbre) {
            self.next_timbre = now + TIMBRE_INTERVAL;
            send(message("timbre", partials.map(OscType::Float).into()));
        }
        if let Some((place, confidence, level)) = self.frame.take() {
            let (hz, commas, name) =
                place.map_or_else(Default::default, |place| (place.pitch.0, place.commas.0, place.perde.name()));
            send(message("pitch", vec![(hz as f32).into(), (commas as f32).into(), name.into(), confidence.into()]));
            send(message("level", vec![level.0.into()]));
        }
        for (voice, note) in self.notes.iter_mut().enumerate() {
            if let Some(sound) = note.as_mut().and_then(Option::take) {
                send(message("note/change", sounding(voice as i32, &sound)));
            }
        }
    }
}

/// How a start and a change both begin.
fn sounding(voice: i32, sound: &Sound) -> Vec<OscType> {
    vec![voice.into(), (sound.pitch.0 as f32).into(), sound.loudness.into()]
}

fn message(name: &str, args: Vec<OscType>) -> OscMessage {
    OscMessage { addr: format!("/perde/{name}"), args }
}
