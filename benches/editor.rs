//! What a frame of the editor costs, with ten minutes of singing in its history and more arriving.

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../src/editor/tests/rig.rs"]
mod rig;

use std::f64::consts::TAU;
use std::sync::Arc;

use divan::Bencher;
use egui::{Context, Event, RawInput, Rect, Vec2, pos2, vec2};
use perde::internal::{App, Bridge, Reporter};
use perde_engine::EventSink;
use perde_engine::notes::{NoteEvent, Sound, Voice};
use perde_engine::pitch::{Frame, HOP};
use perde_tuning::{Commas, Decibels, Hz};
use rig::Rig;

/// Three notes a second, each just long enough to be marked on the stage.
const NOTE_HOPS: u64 = 80;

fn main() {
    divan::main();
}

fn sing(reporter: &mut Reporter, hop: u64) {
    let degrees = [0.0, 5.0, 17.0, 22.0, 31.0, 39.0, 44.0, 53.0, 35.0, 31.0, 22.0, 17.0, 5.0];
    let centre = Hz(220.0).shifted(Commas(degrees[(hop / NOTE_HOPS) as usize % degrees.len()]));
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
