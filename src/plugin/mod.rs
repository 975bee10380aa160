//! The CLAP and VST3 plugin: a thin shell that gives the host's audio to the engine, and its notes to the host.

mod dry;
mod events;
mod outlets;
mod player;
mod processor;
#[cfg(feature = "standalone")]
mod standalone;
#[cfg(test)]
mod tests;
mod transport;

use std::sync::Arc;

use nice_plug::prelude::*;
use perde_tuning::Hz;
pub(crate) use processor::Processor;
#[cfg(feature = "standalone")]
pub use standalone::run_standalone;

use crate::bridge::{Bridge, Worker};
use crate::editor::Window;
use crate::params::PerdeParams;

/// The sample rates that a host may ask for. Buffers grow with the rate, so there must be a bound.
const RATES: std::ops::RangeInclusive<f32> = 1000.0..=1_536_000.0;

/// One instance of the plugin.
pub struct Perde {
    bridge: Arc<Bridge>,
    /// Made when the host first names a sample rate. It outlives deactivation, since it may owe note-offs.
    processor: Option<Processor>,
    /// Whether one input feeds two outputs.
    widens: bool,
    /// Whether the host has been asked for a restart, and has not yet made one.
    awaits_restart: bool,
    /// `None` if the system would give no thread. Notes still flow; takes, files and OSC do not.
    _worker: Option<Worker>,
}

impl Default for Perde {
    fn default() -> Self {
        let bridge = Bridge::new(Arc::default());
        Self {
            _worker: Worker::start(bridge.clone()).ok(),
            bridge,
            processor: None,
            widens: false,
            awaits_restart: false,
        }
    }
}

const fn layout(inputs: u32, outputs: u32) -> AudioIOLayout {
    let (main_input_channels, main_output_channels) = (NonZeroU32::new(inputs), NonZeroU32::new(outputs));
    AudioIOLayout { main_input_channels, main_output_channels, ..AudioIOLayout::const_default() }
}

impl Plugin for Perde {
    const NAME: &'static str = "Perde";
    const VENDOR: &'static str = "Perde";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = &[layout(2, 2), layout(1, 1), layout(1, 2)];
    const MIDI_OUTPUT: MidiConfig = MidiConfig::MidiCCs;

    type Editor = Window;
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.bridge.params.clone()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Window> {
        Some(Window::new(self.bridge.clone()))
    }

    fn filter_state(state: &mut PluginState) {
        PerdeParams::mend(state);
    }

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        context: &mut impl ActivateContext<Self>,
    ) -> bool {
        if !RATES.contains(&config.sample_rate) {
            return false;
        }
        let rate = Hz(config.sample_rate.into());
        let processor = match self.processor.take() {
            Some(processor) => processor.at_rate(&self.bridge, rate),
            None => Processor::new(&self.bridge, rate),
        };
        context.set_latency_samples(processor.latency());
        (self.widens, self.awaits_restart) = (layout.main_input_channels < layout.main_output_channels, false);
        self.processor = Some(processor);
        self.bridge.set_active(true);
        true
    }

    fn reset(&mut self) {
        self.processor.iter_mut().for_each(Processor::reset);
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        if let Some(processor) = &mut self.processor {
            if processor.has_stale_lookahead() {
                // CLAP lets the latency change only while the plugin is being activated.
                if context.plugin_api() != PluginApi::Clap {
                    processor.take_lookahead();
                    context.set_latency_samples(processor.latency());
                } else if !std::mem::replace(&mut self.awaits_restart, true) {
                    context.request_restart();
                }
            }
            if let ([left, right], true) = (buffer.as_slice(), self.widens) {
                right.copy_from_slice(left);
            }
            self.bridge.audio.set_tempo(context.transport().tempo);
            let position = transport::Position::of(context.transport());
            processor.process(buffer.as_slice(), position, &mut |offset, message| {
                context.try_send_event(events::host_event(offset as u32, message)).is_ok()
            });
        }
        // A host must not put it to sleep in silence: a note-off may be owed, and OSC may play at any time.
        ProcessStatus::KeepAlive
    }

    fn stop_processing(&mut self) {
        self.processor.iter().for_each(Processor::stop);
    }

    fn deactivate(&mut self) {
        self.stop_processing();
        self.bridge.set_active(false);
    }
}

impl ClapPlugin for Perde {
    const CLAP_ID: &'static str = "org.perde.perde";
    const CLAP_DESCRIPTION: Option<&'static str> = Some("Singing or playing in, microtonal MIDI out");
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] =
        &[ClapFeature::AudioEffect, ClapFeature::NoteDetector, ClapFeature::Stereo, ClapFeature::Mono];

    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        let params = &self.bridge.params;
        context.add_section("Perde", |section| {
            section.add_page("Play", |page| {
                page.add_param(&params.tonic);
                page.add_param(&*params.makam);
                page.add_param(&*params.grid);
                let levels =
                    [&params.expression, &params.gate_db, &params.sensitivity, &params.dry_db, &params.monitor];
                levels.into_iter().for_each(|param| page.add_param(param));
            });
            section.add_page("Partials", |page| params.partials.iter().for_each(|param| page.add_param(param)));
        });
    }
}

impl Vst3Plugin for Perde {
    const VST3_CLASS_ID: [u8; 16] = *b"PerdeMakamToMidi";
    /// The framework reports no tail until a block has been processed. A generator is run whatever its tail.
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] =
        &[Vst3SubCategory::Fx, Vst3SubCategory::Tools, Vst3SubCategory::Generator];
}
