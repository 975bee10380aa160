use std::f64::consts::TAU;

use num_complex::Complex;
use perde_dsp::PowerSpectrum;
use perde_tuning::{Commas, Decibels, Hz, Seconds};

use super::*;
use crate::notes::{NoteEvent, Sound, TimedEvent, Voice};
use crate::{Engine, EventSink, Settings};

const RATE: Hz = Hz(48_000.0);
const END: NoteEvent = NoteEvent::End { voice: Voice::LEAD, slurred: false };

fn sound(pitch: f64, loudness: f32) -> Sound {
    Sound { pitch: Hz(pitch), centre: Hz(pitch), loudness, brightness: 0.5 }
}

fn start(voice: u8, pitch: f64) -> NoteEvent {
    NoteEvent::Start { voice: Voice(voice), sound: sound(pitch, 1.0), velocity: 1.0 }
}

fn change(pitch: f64, loudness: f32) -> NoteEvent {
    NoteEvent::Change { voice: Voice::LEAD, sound: sound(pitch, loudness) }
}

fn rendered(events: &[(f64, NoteEvent)], partials: Partials, rate: Hz) -> Vec<f32> {
    let events: Vec<_> = events.iter().map(|&(time, event)| TimedEvent { time: Seconds(time), event }).collect();
    let mut samples = Vec::new();
    let Ok(()) = render::<std::convert::Infallible>(&events, partials, rate, |block| {
        samples.extend_from_slice(block);
        Ok(())
    });
    samples
}

/// Under a four-term Blackman-Harris window, whose side lobes are below -92 dB, scaled so that a sine reads its peak.
fn windowed(samples: &[f32]) -> Vec<f64> {
    let length = samples.len() as f64;
    let window = |x: f64| 0.35875 - 0.48829 * x.cos() + 0.14128 * (2.0 * x).cos() - 0.01168 * (3.0 * x).cos();
    let scale = 2.0 / (0.35875 * length);
    samples.iter().enumerate().map(|(i, &sample)| f64::from(sample) * window(TAU * i as f64 / length) * scale).collect()
}

fn component(samples: &[f32], pitch: f64, rate: Hz) -> Complex<f64> {
    windowed(samples).iter().enumerate().map(|(i, x)| Complex::from_polar(*x, -TAU * pitch * i as f64 / rate.0)).sum()
}

#[test]
fn each_partial_has_the_level_asked_for() {
    let asked = Partials([1.0, 0.1, 0.7, 0.0, 0.33, 0.02, 0.9, 0.5, 0.25, 0.6]);
    let samples = rendered(&[(0.0, start(0, 233.0)), (1.0, END)], asked, RATE);
    let level = |n: usize| component(&samples[9600..43_200], 233.0 * n as f64, RATE).norm();
    for (index, asked) in asked.0.into_iter().map(f64::from).enumerate() {
        let found = level(index + 1) / level(1);
        assert!((found - asked).abs() <= 0.001 * asked + 1e-5, "partial {} is {found}", index + 1);
    }
}

#[test]
fn a_note_is_in_tune_to_a_hundredth_of_a_cent_at_every_rate() {
    for (rate, pitch) in [(8000.0, 51.3), (44_100.0, Hz(220.0).shifted(Commas(5.0)).0), (192_000.0, 1987.6)] {
        let samples = rendered(&[(0.0, start(0, pitch)), (1.0, END)], Partials::default(), Hz(rate));
        let tenth = rate as usize / 10;
        let [early, late] = [2, 4].map(|from| component(&samples[from * tenth..][..5 * tenth], pitch, Hz(rate)));
        let drift = (late / early / Complex::from_polar(1.0, TAU * pitch * 0.2)).arg() / (TAU * 0.2);
        assert!(Hz(pitch + drift).above(Hz(pitch)).0.abs() < 0.01, "{drift} Hz off at {rate}");
    }
}

#[test]
fn partials_above_nyquist_are_dropped_and_leave_no_alias() {
    for (rate, pitch) in [(44_100.0, 2987.0), (8000.0, 1234.0), (48_000.0, 97.0)] {
        let samples = rendered(&[(0.0, start(0, pitch)), (1.5, END)], Partials([1.0; 10]), Hz(rate));
        let window = windowed(&vec![1.0; rate as usize]).iter().map(|&weight| weight as f32).collect();
        let power = PowerSpectrum::new(window, rate as usize).analyse(&samples[..rate as usize * 5 / 4]).to_vec();
        let is_partial = |hz: usize| (1..=10).any(|n| (hz as f64 - pitch * f64::from(n)).abs() < 5.0);
        let stray = (0..power.len()).filter(|&hz| !is_partial(hz)).map(|hz| power[hz]).fold(0.0, f32::max);
        let below = 10.0 * (stray / power[pitch as usize]).log10();
        assert!(below < -100.0, "{below} dB at {rate}");
    }
}

#[test]
fn starts_leaps_slurs_and_ends_do_not_click() {
    let slur = NoteEvent::End { voice: Voice::LEAD, slurred: true };
    #[rustfmt::skip]
    let events = [
        (0.0, start(0, 200.0)), (0.1013, change(300.0, 0.3)), (0.1507, change(210.0, 1.0)), (0.2, slur),
        (0.2, start(0, 280.0)), (0.3011, END), (0.3011, start(0, 190.0)), (0.305, END), (0.305, start(0, 300.0)),
        (0.4007, END),
    ];
    let samples = rendered(&events, Preset::Sine.partials(), RATE);
    let peak = samples.iter().fold(0.0, |peak: f32, sample| peak.max(sample.abs()));
    // A steady sine's second difference is its peak times its angular step squared. A click is hundreds of times that.
    let steady = peak * (TAU * 300.0 / RATE.0).powi(2) as f32;
    let sharpest = samples.windows(3).map(|w| (w[0] - 2.0 * w[1] + w[2]).abs()).fold(0.0, f32::max);
    assert!(sharpest < 1.5 * steady, "{sharpest} against {steady}");
    assert_eq!(samples.last(), Some(&0.0));
}

#[test]
fn a_note_follows_bend_and_pressure() {
    let events = [(0.0, start(0, 220.0)), (0.5, change(247.0, 0.5)), (1.0, END)];
    let samples = rendered(&events, Preset::Sine.partials(), RATE);
    let before = component(&samples[4800..24_000], 220.0, RATE).norm();
    let after = component(&samples[28_800..48_000], 247.0, RATE).norm();
    assert!((after / before - 0.25).abs() < 0.002, "half the velocity is a quarter of the amplitude in General MIDI");
}

#[test]
fn a_chord_of_sixteen_sounds_every_note_and_does_not_clip() {
    let pitch = |voice: u8| 200.0 + 37.0 * f64::from(voice);
    let mut events: Vec<_> = (0..16).map(|voice| (0.0, start(voice, pitch(voice)))).collect();
    events.push((0.5, END));
    let samples = rendered(&events, Preset::Sine.partials(), RATE);
    assert!(samples.iter().all(|sample| sample.abs() < 1.0));
    assert!((0..16).all(|voice| component(&samples[4800..24_000], pitch(voice), RATE).norm() > 0.05));
}

#[test]
fn the_block_size_changes_no_sample() {
    let play = |size: usize| {
        let (mut monitor, mut out) = (Monitor::new(RATE, size), Vec::new());
        while out.len() < 9000 {
            monitor.begin(Patch { drone: 0.5, ..Patch::default() });
            for (at, event) in [(100, start(0, 220.0)), (3001, change(230.0, 0.7)), (7000, END)] {
                if (out.len()..out.len() + size).contains(&at) {
                    monitor.note(at - out.len(), event);
                }
            }
            out.extend_from_slice(monitor.finish(&vec![0.0; size]).unwrap());
        }
        out[..9000].to_vec()
    };
    assert!([1, 17, 4096].into_iter().all(|size| play(size) == play(512)));
}

#[test]
fn turned_down_to_zero_the_monitor_fades_then_leaves_the_audio_and_the_gate_alone() {
    let mut monitor = Monitor::new(RATE, 480);
    let mut play = |level: f32| {
        monitor.begin(Patch { level, drone: 1.0, ..Patch::default() });
        monitor.note(0, change(220.0, 1.0));
        (monitor.finish(&[0.1; 480]).is_some(), monitor.gate(Decibels(-66.0)) == Decibels(-66.0))
    };
    assert_eq!([play(0.0), play(1.0), play(0.0)], [(false, true), (true, false), (true, false)]);
    assert_eq!((0..30).map(|_| play(0.0)).last(), Some((false, true)));
}

#[test]
fn values_that_are_not_numbers_never_reach_the_output() {
    let mut monitor = Monitor::new(RATE, 480);
    for bad in [f32::NAN, f32::INFINITY, -1.0] {
        monitor.begin(Patch { partials: Partials([bad; 10]), level: 1.0, drone: bad, tonic: Hz(bad.into()) });
        monitor.note(0, change(bad.into(), 1.0));
        monitor.note(9999, change(220.0, bad));
        assert!(monitor.finish(&[bad; 480]).unwrap().iter().all(|sample| sample.is_finite()));
        assert!(monitor.gate(Decibels(-66.0)).0.is_finite());
    }
}

#[test]
fn partials_are_read_from_a_list_and_a_bad_one_is_named() {
    assert_eq!("1, 0.5".parse(), Ok(Partials([1.0, 0.5, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0])));
    assert!("1,2".parse::<Partials>().unwrap_err().contains("partial 2"));
    assert!("nan".parse::<Partials>().is_err() && "".parse::<Partials>().is_err());
    assert!("0,0,0,0,0,0,0,0,0,0,0".parse::<Partials>().unwrap_err().contains("only 10"));
}

/// A singer and a loudspeaker before one microphone.
struct Room {
    monitor: Monitor,
    /// The times of the notes' starts and ends.
    edges: Vec<f64>,
    now: f64,
}

impl EventSink for Room {
    fn note(&mut self, offset: usize, event: NoteEvent) {
        self.monitor.note(offset, event);
        if !matches!(event, NoteEvent::Change { .. }) {
            self.edges.push(self.now);
        }
    }
}

/// The singer holds 293 Hz from 0.5 s to 1.2 s, while `leak` of the synth comes back `delay` samples later.
fn sing_in_a_room(amplitude: f64, drone: f32, leak: f32, delay: usize, lookahead: f64) -> Vec<f64> {
    let (mut engine, mut played) = (Engine::new(RATE), vec![0.0; delay]);
    engine.set_lookahead(Seconds(lookahead));
    let mut room = Room { monitor: Monitor::new(RATE, 128), edges: Vec::new(), now: 0.0 };
    for first in (0..120_000).step_by(128) {
        let voice = |time: f64| (1..=4).map(|n| (TAU * 293.0 * f64::from(n) * time).sin() / f64::from(n)).sum::<f64>();
        let singer = |time: f64| if (0.5..1.2).contains(&time) { (amplitude * voice(time)) as f32 } else { 0.0 };
        let input: Vec<f32> = (first..first + 128).map(|i| singer(i as f64 / RATE.0) + leak * played[i]).collect();
        room.now = first as f64 / RATE.0 - lookahead;
        room.monitor.begin(Patch { drone, ..Patch::default() });
        let settings = Settings { gate: room.monitor.gate(Settings::default().gate), ..Settings::default() };
        engine.process(&input, &settings, &mut room);
        played.extend_from_slice(room.monitor.finish(&input).unwrap());
    }
    room.edges
}

#[test]
fn leaking_back_20_db_down_neither_synth_nor_drone_keeps_a_note_alive() {
    for (drone, delay, lookahead) in [(0.0, 256, 0.0), (1.0, 256, 0.0), (1.0, 3000, 0.0), (0.3, 1000, 0.1)] {
        let edges = sing_in_a_room(0.2, drone, 0.1, delay, lookahead);
        let (first, last) = (edges[0], edges[edges.len() - 1]);
        assert!(
            edges.len().is_multiple_of(2) && first > 0.48 && (1.15..1.3).contains(&last),
            "{edges:?} with drone {drone}"
        );
    }
}

#[test]
fn on_headphones_a_full_drone_does_not_gate_soft_singing() {
    let edges = sing_in_a_room(0.004, 1.0, 0.0, 256, 0.0);
    assert!(edges.len() == 2 && edges[1] - edges[0] > 0.6, "{edges:?}");
}
