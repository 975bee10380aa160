//! What a frame of the editor costs, with ten minutes of singing in its history and more arriving.

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../src/editor/tests/rig.rs"]
mod rig;

use std::f64::consts::TAU;
use std::sync::Arc;

use divan::Bencher;
use egui::{Context, Event, RawInput, Rect, Vec2, pos2, vec2};
use nice_plug::prelude::Param;
use perde::internal::{App, Bridge, Reporter, Worker};
use perde_engine::notes::{NoteEvent, Sound, Voice};
use perde_engine::pitch::{Frame, HOP};
use perde_engine::{Engine, EventSink, Settings};
use perde_tuning::{Commas, Decibels, Hz};
use rig::Rig;

/// Three notes a second, each just long enough to be marked on the stage.
const NOTE_HOPS: u64 = 80;
const DEGREES: [f64; 13] = [0.0, 5.0, 17.0, 22.0, 31.0, 39.0, 44.0, 53.0, 35.0, 31.0, 22.0, 17.0, 5.0];

fn main() {
    divan::main();
}

fn sing(reporter: &mut Reporter, hop: u64) {
    let centre = Hz(220.0).shifted(Commas(DEGREES[(hop / NOTE_HOPS) as usize % DEGREES.len()]));
    let pitch = centre.shifted(Commas(2.0 * (TAU * 5.5 * HOP.0 * hop as f64).sin()));
    reporter.frame(0, &Frame { pitch: Some(pitch), confidence: 1.0, level: Decibels(-20.0), ..Frame::SILENT });
    if hop.is_multiple_of(NOTE_HOPS) {
        let sound = Sound { pitch, centre, loudness: 0.7, brightness: 0.5 };
        reporter.note(0, NoteEvent::Start { voice: Voice::LEAD, sound, velocity: 0.7 });
    }
}

fn frames(bencher: Bencher, size: Vec2, zoomed_out: bool, tessellated: bool) {
    let bridge = Bridge::new(Arc::default());
    let (mut reporter, mut rig, context) = (Reporter::new(bridge.audio.clone()), Rig::new(&bridge), Context::default());
    reporter.begin(Hz(48_000.0), None);
    let mut hops = 0..;
    for hop in hops.by_ref().take((600.0 / HOP.0) as usize) {
        sing(&mut reporter, hop);
        drop(bridge.history());
    }
    let zoom_out = vec![Event::PointerMoved(pos2(300.0, size.y / 2.0)), Event::Zoom(0.5)];
    let mut frame = |events| {
        hops.by_ref().take(4).for_each(|hop| sing(&mut reporter, hop));
        let input =
            RawInput { screen_rect: Some(Rect::from_min_size(egui::Pos2::ZERO, size)), events, ..RawInput::default() };
        let mut output = context.run_ui(input, |ui| rig.show(ui));
        output.textures_delta.clear();
        tessellated.then(|| context.tessellate(output.shapes, output.pixels_per_point))
    };
    (0..100).for_each(|_| drop(frame(if zoomed_out { zoom_out.clone() } else { Vec::new() })));
    bencher.bench_local(|| frame(Vec::new()));
}

#[divan::bench(args = [false, true], sample_count = 500)]
fn usual_size_tessellated(bencher: Bencher, tessellated: bool) {
    frames(bencher, vec2(1100.0, 700.0), false, tessellated);
}

#[divan::bench(args = [false, true], sample_count = 500)]
fn largest_size_two_minutes_in_view_tessellated(bencher: Bencher, tessellated: bool) {
    frames(bencher, vec2(2560.0, 1440.0), true, tessellated);
}

/// Three minutes of singing, as a take of the last ten minutes.
fn with_a_take() -> Arc<Bridge> {
    const RATE: f64 = 16_000.0;
    let (bridge, mut phase) = (Bridge::new(Arc::default()), 0.0);
    let (mut reporter, mut engine) = (Reporter::new(bridge.audio.clone()), Engine::new(Hz(RATE)));
    reporter.begin(Hz(RATE), None);
    for note in 0..540 {
        let sample = |index: usize| {
            let commas = DEGREES[note % DEGREES.len()] + (TAU * 6.0 * index as f64 / RATE).sin();
            phase = (phase + Hz(220.0).shifted(Commas(commas)).0 / RATE).fract();
            if index < 4800 { 0.2 * phase as f32 - 0.1 } else { 0.0 }
        };
        engine.process(&Vec::from_iter((0..RATE as usize / 3).map(sample)), &Settings::default(), &mut reporter);
        drop(bridge.history());
    }
    reporter.set_running(false);
    bridge
}

/// The editor with that take open.
struct Correcting {
    bridge: Arc<Bridge>,
    rig: Rig,
    context: Context,
    _worker: Worker,
}

impl Correcting {
    fn new() -> Self {
        let bridge = with_a_take();
        let (rig, _worker) = (Rig::new(&bridge), Worker::start(bridge.clone()).unwrap());
        let mut this = Self { bridge, rig, context: Context::default(), _worker };
        this.rig.app.turn_to_takes();
        this.until_shown();
        this
    }

    fn frame(&mut self) {
        let input = RawInput {
            screen_rect: Some(Rect::from_min_size(egui::Pos2::ZERO, vec2(1100.0, 700.0))),
            ..RawInput::default()
        };
        self.context.run_ui(input, |ui| self.rig.show(ui)).textures_delta.clear();
    }

    fn until_shown(&mut self) {
        self.frame();
        while !self.rig.app.shows_the_settings_in_force() {
            std::thread::sleep(std::time::Duration::from_millis(1));
            self.frame();
        }
    }
}

#[divan::bench(sample_count = 500)]
fn three_minute_take_frame(bencher: Bencher) {
    let mut correcting = Correcting::new();
    bencher.bench_local(|| correcting.frame());
}

#[divan::bench(sample_count = 20)]
fn three_minute_take_shows_a_changed_setting(bencher: Bencher) {
    let (mut correcting, mut values) = (Correcting::new(), [0.3, 0.6].into_iter().cycle());
    bencher.bench_local(|| {
        let sensitivity = correcting.bridge.params.sensitivity.as_ptr();
        // SAFETY: the bridge keeps the parameter alive, and this stands in for the host.
        unsafe { sensitivity._internal_set_normalized_value(values.next().unwrap_or_default()) };
        correcting.until_shown();
    });
}
