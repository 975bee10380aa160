//! The editor worked as a user would, with real audio going through the plugin's processor, and no display.

mod controls;
mod files;
mod readout;
mod rig;
mod scale;
mod takes;
mod window;

use std::f64::consts::TAU;
use std::sync::Arc;
use std::time::{Duration, Instant};

use egui::{Event, PointerButton, Pos2, Vec2};
use egui_kittest::kittest::Queryable;
use egui_kittest::{Harness, Node};
use nice_plug::prelude::Param;
use perde_engine::midi::Message;
use perde_tuning::{Cents, Commas, Hz};
use rig::{Rig, Step};

use super::App;
use super::window::SMALLEST;
use crate::bridge::{Bridge, Worker};
use crate::params::{Choice, Named, PerdeParams, lock};
use crate::plugin::Processor;

const RATE: f64 = 16_000.0;
const BLOCK: usize = 320;

/// One instance of the plugin, without its window.
struct Plugin {
    bridge: Arc<Bridge>,
    processor: Processor,
    /// Each message that the host took, with its sample.
    midi: Vec<(usize, Message)>,
    host_takes_midi: bool,
    clock: usize,
    _worker: Worker,
}

impl Plugin {
    fn new() -> Self {
        let bridge = Bridge::new(Arc::default());
        let (processor, _worker) = (Processor::new(&bridge, Hz(RATE)), Worker::start(bridge.clone()).unwrap());
        bridge.set_active(true);
        Self { bridge, processor, midi: Vec::new(), host_takes_midi: true, clock: 0, _worker }
    }

    fn hear(&mut self, samples: &[f32]) {
        for block in samples.chunks(BLOCK) {
            self.processor.process(&mut [&mut block.to_vec()], None, &mut |offset, message| {
                self.midi.extend(self.host_takes_midi.then_some((self.clock + offset, message)));
                self.host_takes_midi
            });
            self.clock += block.len();
        }
    }

    fn keys(&self) -> Vec<u8> {
        self.midi
            .iter()
            .filter_map(|sent| if let Message::NoteOn { key, .. } = sent.1 { Some(key) } else { None })
            .collect()
    }

    fn open(&self) -> Harness<'static, Rig> {
        let builder = Harness::builder().with_size(SMALLEST).with_step_dt(1.0 / 30.0).with_max_steps(200);
        builder.build_ui_state(|ui, rig: &mut Rig| rig.show(ui), Rig::new(&self.bridge))
    }
}

/// An instance with its window open.
struct Desk {
    window: Harness<'static, Rig>,
    plugin: Plugin,
}

impl Desk {
    fn new() -> Self {
        let plugin = Plugin::new();
        Self { window: plugin.open(), plugin }
    }

    fn params(&self) -> &PerdeParams {
        &self.plugin.bridge.params
    }

    fn hear(&mut self, samples: &[f32]) {
        self.plugin.hear(samples);
        self.window.run();
    }

    fn node<'a>(&'a self, label: &'a str) -> Node<'a> {
        self.window.get_all_by_label(label).next_back().unwrap()
    }

    /// After a pause, so that two clicks are not a double click.
    fn click(&mut self, label: &str) {
        self.window.run_steps(20);
        self.node(label).click();
        self.window.run();
    }

    fn press(&mut self, pos: Pos2, pressed: bool) {
        self.window.event(Event::PointerMoved(pos));
        self.window.event(Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers: Default::default(),
        });
        self.window.step();
    }

    fn double_click(&mut self, label: &str) {
        let centre = self.node(label).rect().center();
        self.window.run_steps(20);
        for pressed in [true, false, true, false] {
            self.press(centre, pressed);
        }
        self.window.run();
    }

    /// Leaves the button down.
    fn start_drag(&mut self, label: &str, by: Vec2) -> Pos2 {
        let centre = self.node(label).rect().center();
        self.press(centre, true);
        for part in 1..=4 {
            self.window.hover_at(centre + by * part as f32 / 4.0);
            self.window.step();
        }
        centre + by
    }

    fn drag(&mut self, label: &str, by: Vec2) {
        let end = self.start_drag(label, by);
        self.press(end, false);
        self.window.run();
    }

    fn shows(&self, text: &str) -> bool {
        self.window.query_all_by_label_contains(text).next().is_some()
    }

    /// For what the worker or a dialog does in its own time.
    fn wait_for(&mut self, text: &str) {
        let deadline = Instant::now() + Duration::from_secs(60);
        while !self.shows(text) {
            assert!(Instant::now() < deadline, "`{text}` never appeared in {:#?}", self.window.root());
            std::thread::sleep(Duration::from_millis(10));
            self.hear(&[0.0; 16]);
        }
    }

    /// The steps of the gestures since the last call.
    fn steps(&self) -> Vec<Step> {
        std::mem::take(&mut *lock(&self.window.state().host.steps))
    }

    /// As the host's automation would.
    fn automate<P: Param>(&mut self, param: impl Fn(&PerdeParams) -> &P, value: P::Plain) {
        let param = param(self.params());
        // SAFETY: the pointer was taken from a live reference.
        unsafe { param.as_ptr()._internal_set_normalized_value(param.preview_normalized(value)) };
    }

    fn choose<T: Named>(&mut self, param: impl Fn(&PerdeParams) -> &Choice<T>, text: &str) {
        self.automate(|params| &**param(params), T::from_text(text).unwrap().position());
    }
}

/// A voice that follows `pitch`, which is given the time in seconds.
fn voice(seconds: f64, pitch: impl Fn(f64) -> Hz) -> Vec<f32> {
    let mut phase = 0.0;
    let sample = |index: usize| {
        phase += TAU * pitch(index as f64 / RATE).0 / RATE;
        (1..=5).map(|n| 0.1 * (f64::from(n) * phase).sin() / f64::from(n)).sum::<f64>() as f32
    };
    (0..(seconds * RATE) as usize).map(sample).collect()
}

fn above_220(commas: f64) -> Hz {
    Hz(220.0).shifted(Cents::from(Commas(commas)))
}

fn note(seconds: f64, commas: f64) -> Vec<f32> {
    voice(seconds, |_| above_220(commas))
}

fn silence(seconds: f64) -> Vec<f32> {
    vec![0.0; (seconds * RATE) as usize]
}

/// Hicaz, up to the octave and back down to rest on the karar.
fn hicaz_phrase() -> Vec<f32> {
    let commas = [22, 17, 22, 31, 39, 44, 53, 44, 35, 31, 22, 17, 5, 17, 22, 17, 5, 0, 0, 0];
    voice(0.4 * commas.len() as f64, |time| above_220(commas[(time / 0.4) as usize].into()))
}
