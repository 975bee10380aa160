//! The host's parameters, and the state that a project keeps.
//!
//! The fields are for showing and moving a parameter. The methods give what is in force, in the engine's own types and
//! with OSC's overrides applied. The audio thread calls them.

mod choice;
mod handoff;
mod kinds;
mod state;
mod stored;

use std::ops::Deref;
use std::sync::Arc;

pub use choice::Choice;
pub use handoff::{Handoff, Trigger, Waker};
use kinds::{DRY_OFF_DB, fader, level, percentage, switch, unless_word, whole, word_or_whole};
use nice_plug::prelude::{BoolParam, FloatParam, IntParam};
pub use perde_engine::Voices;
use perde_engine::midi::{self, Mode, Patch, written_transposition};
use perde_engine::pitch::Source;
use perde_engine::settings::{self, GridName};
pub use perde_engine::settings::{Named, PitchKind};
use perde_engine::synth::{self, Partials};
use perde_engine::{Settings, Transitions};
use perde_tuning::{Cents, Decibels, Hz, Makam, Scale, Seconds, Tuning};
pub use stored::{Language, StateFault, Stored, StoredFields, lock};

use crate::osc::{self, Controls, Ports};

/// All that the host saves: the parameters, which it derefs to, and what is stored beside them.
pub struct PerdeParams {
    pub host: Arc<HostParams>,
    pub stored: Stored,
}

impl Default for PerdeParams {
    fn default() -> Self {
        let stored = Stored::default();
        Self { host: Arc::new(HostParams::new(&stored.waker)), stored }
    }
}

impl Deref for PerdeParams {
    type Target = HostParams;

    fn deref(&self) -> &HostParams {
        &self.host
    }
}

impl PerdeParams {
    pub fn ports(&self) -> Ports {
        let [input, output] = [&self.osc_in, &self.osc_out].map(|port| port.value() as u16);
        Ports { input, output, network: self.stored.get().network }
    }
}

/// The audio thread's part, in which nothing can lock. `docs/parameters.md` says what each does. A percentage's plain
/// value runs from 0 to 1.
pub struct HostParams {
    pub source: Choice<Source>,
    pub voices: Choice<Voices>,
    pub strings: BoolParam,
    pub gate_db: FloatParam,
    pub sensitivity: FloatParam,
    pub lookahead_ms: IntParam,
    pub transitions: Choice<Transitions>,

    pub tonic: FloatParam,
    pub follow_tonic: BoolParam,
    pub mts_esp: BoolParam,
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
    /// Holds the values that OSC has put in front of the parameters.
    pub osc: Arc<osc::Link>,
}

impl HostParams {
    /// `waker` is told when a port or `MTS-ESP` changes.
    fn new(waker: &Waker) -> Self {
        let (usual, midi) = (Settings::default(), midi::Options::default());
        let panic_trigger = Trigger::default();
        let port = |name| {
            let waker = waker.clone();
            word_or_whole(name, "Off", 1..=u16::MAX.into())
                .non_automatable()
                .with_callback(Arc::new(move |_| waker.wake()))
        };
        let (trigger, worker) = (panic_trigger.clone(), waker.clone());
        Self {
            source: Choice::new("Source"),
            voices: Choice::new("Voices"),
            strings: switch("Strings", false),
            gate_db: level("Gate", usual.gate.0, settings::AUTOMATED_GATE),
            sensitivity: percentage("Sensitivity", usual.sensitivity),
            lookahead_ms: whole("Lookahead", 0, settings::LOOKAHEAD.whole()).with_unit(" ms").non_automatable(),
            transitions: Choice::new("Transitions"),

            tonic: kinds::tonic("Tonic", usual.tuning.tonic.0 as f32),
            follow_tonic: switch("Follow Tonic", false),
            mts_esp: switch("MTS-ESP", false).non_automatable().with_callback(Arc::new(move |_| worker.wake())),
            makam: Choice::new("Makam"),
            grid: Choice::new("Grid"),
            divisions: whole("Divisions", 24, settings::DIVISIONS.whole()),
            expression: percentage("Expression", usual.expression),

            output: Choice::new("Output"),
            bend_range: word_or_whole("Bend Range", "Auto", settings::BEND_RANGE.whole()),
            channel: whole("Channel", i32::from(midi.channel) + 1, settings::CHANNEL.whole()),
            member_channels: whole("MPE Channels", midi.member_channels.into(), settings::MEMBER_CHANNELS.whole()),
            velocity: word_or_whole("Velocity", "Follow", settings::VELOCITY.whole()),
            dynamics: switch("Dynamics", midi.dynamics),
            octave: whole("Octave", 0, settings::OCTAVE.whole()),
            pitch: Choice::new("Pitch"),
            nearest_key: switch("Nearest Key", midi.nearest_key),
            legato: switch("Legato", midi.overlap),
            program: word_or_whole("Program", "Off", settings::PROGRAM.whole()),
            bank: word_or_whole("Bank", "Off", settings::BANK.whole()),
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
        }
    }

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

    /// `scale` is the stored one.
    pub fn tuning<'a>(&self, scale: Option<&'a Scale>) -> Tuning<'a> {
        let Controls { tonic, makam, grid, divisions, .. } = self.controls();
        Tuning { tonic, makam, grid: grid.grid(divisions, scale) }
    }

    pub fn settings<'a>(&self, scale: Option<&'a Scale>) -> Settings<'a> {
        let mut settings = Settings::default().with_tuning(self.tuning(scale));
        settings.source = self.source.get();
        settings.voices = self.voices.get();
        settings.strings = self.strings.value();
        settings.transitions = self.transitions.get();
        settings.follow_tonic = self.follow_tonic.value();
        settings.gate = Decibels(self.gate_db.value());
        settings.expression = self.expression.value();
        settings.sensitivity = self.sensitivity.value();
        settings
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
}
