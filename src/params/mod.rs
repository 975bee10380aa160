//! The host's parameters, and the state that a project keeps.
//!
//! The fields are for showing and moving a parameter. The methods give what is in force, in the engine's own types and
//! with OSC's overrides applied. The audio thread calls them.

mod choice;
mod handoff;
mod kept;
mod kinds;
mod state;

use std::sync::Arc;

use nice_plug::prelude::{BoolParam, FloatParam, IntParam};

pub use crate::engine::Voices;
pub use choice::{Choice, PitchKind, Variant};
pub use handoff::{Bell, Handoff, Trigger};
pub use kept::{Extras, Kept, Language, StateFault, lock};
pub use kinds::TONIC_RANGE_HZ;

use crate::engine::{Lookahead, Settings};
use crate::midi::{self, Mode, Patch, written_transposition};
use crate::notes::Phrasing;
use crate::osc::{self, Controls, GridName, Ports};
use crate::pitch::Source;
use crate::synth::{self, Partials};
use crate::tuning::{Cents, Decibels, Grid, Hz, Makam, Scale, Seconds, Tuning};
use kinds::{DRY_OFF_DB, fader, level, percentage, switch, unless_word, whole, word_or_whole};

/// `docs/parameters.md` says what each does. A percentage's plain value runs from 0 to 1.
pub struct PerdeParams {
    pub source: Choice<Source>,
    pub voices: Choice<Voices>,
    pub gate_db: FloatParam,
    pub sensitivity: FloatParam,
    pub lookahead_ms: IntParam,

    pub tonic: FloatParam,
    pub makam: Choice<Option<Makam>>,
    pub grid: Choice<GridName>,
    pub divisions: IntParam,
    pub expression: FloatParam,

    pub output: Choice<Mode>,
    /// In semitones; 0 is the output mode's standard.
    pub bend_range: IntParam,
    /// Counted from 1, for the modes that use one channel.
    pub channel: IntParam,
    pub member_channels: IntParam,
    /// 0 follows the performance.
    pub velocity: IntParam,
    pub dynamics: BoolParam,
    pub octave: IntParam,
    pub pitch: Choice<PitchKind>,
    pub nearest_key: BoolParam,
    pub legato: BoolParam,
    /// Counted from 0; −1 is off.
    pub program: IntParam,
    /// Counted from 0; −1 is off.
    pub bank: IntParam,
    /// Turning it on pulls `panic_trigger`.
    pub panic: BoolParam,

    pub dry_db: FloatParam,
    pub monitor: FloatParam,
    pub drone: FloatParam,
    pub partials: [FloatParam; Partials::COUNT],

    /// UDP ports; 0 is off.
    pub osc_in: IntParam,
    pub osc_out: IntParam,
    pub bypass: BoolParam,

    /// Ends every note and sends the synth's set-up again.
    pub panic_trigger: Trigger,
    /// Holds the values that OSC has put in front of the parameters, and the state of its ports.
    pub osc: Arc<osc::Link>,
    pub kept: Kept,
}

impl Default for PerdeParams {
    fn default() -> Self {
        let (Settings { gate, phrasing, .. }, midi) = (Settings::default(), midi::Options::default());
        let (panic_trigger, kept) = (Trigger::default(), Kept::default());
        let port = |name| {
            let bell = kept.bell.clone();
            word_or_whole(name, "Off", 0..=u16::MAX.into())
                .non_automatable()
                .with_callback(Arc::new(move |_| bell.ring()))
        };
        let trigger = panic_trigger.clone();
        let longest_ms = (Lookahead::LONGEST.0 * 1000.0).round() as i32;
        Self {
            source: Choice::new("Source"),
            voices: Choice::new("Voices"),
            gate_db: level("Gate", gate.0, -90.0..=0.0),
            sensitivity: percentage("Sensitivity", phrasing.sensitivity),
            lookahead_ms: whole("Lookahead", 0, 0..=longest_ms).with_unit(" ms").non_automatable(),

            tonic: kinds::tonic("Tonic", phrasing.tuning.tonic.0 as f32),
            makam: Choice::new("Makam"),
            grid: Choice::new("Grid"),
            divisions: whole("Divisions", 24, 5..=1200),
            expression: percentage("Expression", phrasing.expression),

            output: Choice::new("Output"),
            bend_range: word_or_whole("Bend Range", "Auto", 0..=96),
            channel: whole("Channel", i32::from(midi.channel) + 1, 1..=16),
            member_channels: whole("MPE Channels", midi.member_channels.into(), 1..=15),
            velocity: word_or_whole("Velocity", "Follow", 0..=127),
            dynamics: switch("Dynamics", midi.dynamics),
            octave: whole("Octave", 0, -4..=4),
            pitch: Choice::new("Pitch"),
            nearest_key: switch("Nearest Key", midi.nearest_key),
            legato: switch("Legato", midi.overlap),
            program: word_or_whole("Program", "Off", -1..=127),
            bank: word_or_whole("Bank", "Off", -1..=16383),
            panic: switch("Panic", false).with_callback(Arc::new(move |on| {
                if on {
                    trigger.pull();
                }
            })),

            dry_db: fader("Dry"),
            monitor: percentage("Monitor", 0.0),
            drone: percentage("Drone", 0.0),
            partials: std::array::from_fn(|n| percentage(&format!("Partial {}", n + 1), Partials::default().0[n])),

            osc_in: port("OSC In"),
            osc_out: port("OSC Out"),
            bypass: switch("Bypass", false).make_bypass(),

            panic_trigger,
            osc: Arc::default(),
            kept,
        }
    }
}

impl PerdeParams {
    /// The host's own values of what OSC can override.
    pub fn host_controls(&self) -> Controls {
        Controls {
            tonic: Hz(kinds::tonic_hz(self.tonic.value())),
            makam: self.makam.get(),
            grid: self.grid.get(),
            divisions: self.divisions.value().unsigned_abs(),
            partials: self.partials.each_ref().map(FloatParam::value),
        }
    }

    pub fn controls(&self) -> Controls {
        self.osc.overridden(self.host_controls())
    }

    /// `scale` is the kept one. Until there is one, `Custom` is the makam's grid.
    pub fn tuning<'a>(&self, scale: Option<&'a Scale>) -> Tuning<'a> {
        let Controls { tonic, makam, grid, divisions, .. } = self.controls();
        let grid = match grid {
            GridName::Makam => Grid::Makam,
            GridName::Commas53 => Grid::Commas53,
            GridName::Aeu24 => Grid::Aeu24,
            GridName::Folk17 => Grid::Folk17,
            GridName::Equal => Grid::Equal(divisions),
            GridName::Custom => scale.map_or(Grid::Makam, Grid::Custom),
            GridName::Off => Grid::Off,
        };
        Tuning { tonic, makam, grid }
    }

    pub fn settings<'a>(&self, scale: Option<&'a Scale>) -> Settings<'a> {
        let (expression, sensitivity) = (self.expression.value(), self.sensitivity.value());
        let phrasing = Phrasing { tuning: self.tuning(scale), expression, sensitivity };
        Settings { source: self.source.get(), gate: Decibels(self.gate_db.value()), phrasing }
    }

    pub fn lookahead(&self) -> Seconds {
        Seconds(f64::from(self.lookahead_ms.value()) / 1000.0)
    }

    pub fn midi(&self) -> midi::Options {
        midi::Options {
            mode: self.output.get(),
            bend_range: unless_word(&self.bend_range),
            channel: (self.channel.value() - 1) as u8,
            member_channels: self.member_channels.value() as u8,
            nearest_key: self.nearest_key.value(),
            overlap: self.legato.value(),
            dynamics: self.dynamics.value(),
            fixed_velocity: unless_word(&self.velocity),
            patch: Patch { bank: unless_word(&self.bank), program: unless_word(&self.program) },
            octave_shift: self.octave.value() as i8,
            transposition: match self.pitch.get() {
                PitchKind::Sounding => Cents(0.0),
                PitchKind::Written => written_transposition(&self.tuning(None), None),
            },
        }
    }

    /// The semitones that the synth's bend range must be set to. Note expressions need none.
    pub fn synth_bend_range(&self) -> Option<u8> {
        (self.output.get() != Mode::NoteExpression).then(|| self.midi().semitones_of_bend())
    }

    /// Exactly 1 at 0 dB, and in bypass.
    pub fn dry_gain(&self) -> f32 {
        match self.dry_db.value() {
            db if db == 0.0 || self.bypass.value() => 1.0,
            ..=DRY_OFF_DB => 0.0,
            db => 10f32.powf(db / 20.0),
        }
    }

    pub fn patch(&self) -> synth::Patch {
        let Controls { tonic, partials, .. } = self.controls();
        let level = if self.bypass.value() { 0.0 } else { self.monitor.value() };
        synth::Patch { partials: Partials(partials), level, drone: self.drone.value(), tonic }
    }

    /// It takes a lock, so it is not for the audio thread.
    pub fn ports(&self) -> Ports {
        let [input, output] = [&self.osc_in, &self.osc_out].map(|port| unless_word(port).unwrap_or(0));
        Ports { input, output, network: self.kept.get().network }
    }
}
