//! The least CLAP host that can play audio through Perde and collect its MIDI.

use std::ffi::CString;
use std::path::Path;

use anyhow::{Context, Result};
use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use clack_host::events::event_types::ParamValueEvent;
use clack_host::events::spaces::CoreEventSpace;
use clack_host::prelude::*;

pub struct Host {
    processor: Option<StartedPluginAudioProcessor<()>>,
    instance: PluginInstance<()>,
    ports: [AudioPorts; 2],
    input: [Vec<f32>; 2],
    output: [Vec<f32>; 2],
    events: EventBuffer,
}

impl Host {
    /// Loads the bundle, types each setting into the parameter of that name, and starts processing.
    pub fn start(bundle: &Path, settings: &[(&str, &str)], sample_rate: f64, block: usize) -> Result<Self> {
        // SAFETY: loading a library runs its code, and this one is the plugin that was just built from this source.
        let entry =
            unsafe { PluginEntry::load(bundle) }.with_context(|| format!("cannot load {}", bundle.display()))?;
        let id = entry.get_plugin_factory().and_then(|factory| factory.plugin_descriptor(0)?.id());
        let info = HostInfo::new("Perde's demo", "Perde", "", "1")?;
        let mut instance = PluginInstance::<()>::new(|_| (), |_| (), &entry, id.context("no plugin inside")?, &info)?;

        let handle = instance.plugin_handle();
        let params: PluginParams = handle.get_extension().context("the plugin has no parameters")?;
        let (mut changes, mut about) = (EventBuffer::new(), ParamInfoBuffer::new());
        for (name, text) in settings {
            let id = (0..params.count(&handle)).find_map(|index| {
                params
                    .get_info(&handle, index, &mut about)
                    .filter(|info| info.name == name.as_bytes())
                    .map(|info| info.id)
            });
            let id = id.with_context(|| format!("the plugin has no {name}"))?;
            let value = params.text_to_value(&handle, id, &CString::new(*text)?);
            let value = value.with_context(|| format!("{name} does not take '{text}'"))?;
            changes.push(&ParamValueEvent::new(0, id, Pckn::match_all(), value));
        }
        let mut inactive = instance.inactive_plugin_handle().context("the plugin is active too soon")?;
        params.flush(&mut inactive, &changes.as_input(), &mut OutputEvents::void());

        let configuration =
            PluginAudioConfiguration { sample_rate, min_frames_count: 1, max_frames_count: block as u32 };
        let processor = instance.activate(|_, _| (), configuration)?.start_processing();
        Ok(Self {
            processor: Some(processor.ok().context("the plugin would not start")?),
            instance,
            ports: [(); 2].map(|()| AudioPorts::with_capacity(2, 1)),
            input: [(); 2].map(|()| vec![0.0; block]),
            output: [(); 2].map(|()| vec![0.0; block]),
            events: EventBuffer::new(),
        })
    }

    /// Replaces one block of samples with the plugin's output, and gives `sent` each message with its offset.
    pub fn process(&mut self, block: &mut [f32], mut sent: impl FnMut(usize, [u8; 3])) -> Result<()> {
        self.input.iter_mut().for_each(|channel| channel.copy_from_slice(block));
        let [input_ports, output_ports] = &mut self.ports;
        let channels = AudioPortBufferType::f32_input_only(self.input.iter_mut().map(InputChannel::variable));
        let inputs = input_ports.with_input_buffers([AudioPortBuffer { latency: 0, channels }]);
        let channels = AudioPortBufferType::f32_output_only(self.output.iter_mut().map(Vec::as_mut_slice));
        let mut outputs = output_ports.with_output_buffers([AudioPortBuffer { latency: 0, channels }]);
        self.events.clear();
        let processor = self.processor.as_mut().context("the plugin has stopped")?;
        processor.process(&inputs, &mut outputs, &InputEvents::empty(), &mut self.events.as_output(), None, None)?;
        block.copy_from_slice(&self.output[0]);

        let note = |status: u8, at: Pckn, velocity: f64| {
            [status | at.raw_channel() as u8, at.raw_key() as u8, (velocity * 127.0).round() as u8]
        };
        for event in &self.events {
            let bytes = match event.as_core_event() {
                Some(CoreEventSpace::NoteOn(on)) => note(0x90, on.pckn(), on.velocity()),
                Some(CoreEventSpace::NoteOff(off)) => note(0x80, off.pckn(), off.velocity()),
                Some(CoreEventSpace::Midi(midi)) => midi.data(),
                _ => continue,
            };
            sent(event.header().time() as usize, bytes);
        }
        Ok(())
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        if let Some(processor) = self.processor.take() {
            self.instance.deactivate(processor.stop_processing());
        }
    }
}
