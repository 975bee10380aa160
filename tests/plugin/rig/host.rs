//! A CLAP host around one instance of the plugin, on one thread.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::ffi::CString;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering};

use clack_extensions::audio_ports_config::PluginAudioPortsConfig;
use clack_extensions::gui::{GuiConfiguration, GuiSize, PluginGui, Window};
use clack_extensions::latency::PluginLatency;
use clack_extensions::params::{ParamInfoBuffer, ParamInfoFlags, PluginParams};
use clack_extensions::state::PluginState;
use clack_host::events::EventFlags;
use clack_host::events::event_types::{ParamValueEvent, TransportEvent, TransportFlags};
use clack_host::prelude::*;
use clack_host::utils::FixedPoint;

use super::allocations;
use super::rules::{Handlers, MainThread, Rules};
use super::wire::{Sent, Wire};

pub const MAX_BLOCK: usize = 4096;

/// The shared library that Cargo built beside this program: the file that becomes `Perde.clap`.
pub fn library() -> PathBuf {
    std::env::current_exe().unwrap().with_file_name(format!("{DLL_PREFIX}perde{DLL_SUFFIX}"))
}

fn load(library: &Path) -> PluginEntry {
    // SAFETY: the library is this project's own plugin.
    unsafe { PluginEntry::load(library) }.unwrap_or_else(|error| panic!("{}: {error}", library.display()))
}

static BUILT: LazyLock<PluginEntry> = LazyLock::new(|| load(&library()));

/// The same plugin linked into this program, where its allocations can be counted.
static LINKED: LazyLock<PluginEntry> = LazyLock::new(|| {
    // The framework sets a panic hook of its own, which would take the messages of failing tests.
    let hook = std::panic::take_hook();
    // SAFETY: as above.
    let entry = unsafe { PluginEntry::load_from_raw(&perde::clap_entry, c"perde") }.unwrap();
    std::panic::set_hook(hook);
    entry
});

#[derive(Debug, Clone)]
pub struct Parameter {
    pub id: ClapId,
    pub name: String,
    pub max: f64,
    pub default: f64,
    pub flags: ParamInfoFlags,
}

impl Parameter {
    /// Ports get no random values: the plugin would open or send to sockets that are not ours.
    pub fn is_port(&self) -> bool {
        self.name.starts_with("OSC")
    }

    /// The value `fraction` of the way through the range.
    pub fn at(&self, fraction: f64) -> f64 {
        if self.flags.contains(ParamInfoFlags::IS_STEPPED) {
            (fraction * self.max).round()
        } else {
            fraction * self.max
        }
    }
}

pub struct Host {
    processor: Option<StartedPluginAudioProcessor<Handlers>>,
    instance: PluginInstance<Handlers>,
    params: PluginParams,
    changes: EventBuffer,
    ports: [AudioPorts; 2],
    input: [Vec<f32>; 2],
    inputs: usize,
    pub output: [Vec<f32>; 2],
    pub parameters: Vec<Parameter>,
    pub wire: Wire,
    /// Whether a request for a restart is answered before the next block, as a DAW would answer it.
    pub restarts_when_asked: bool,
    pub rate: f64,
    pub block: usize,
    /// Samples processed so far.
    pub now: u64,
    /// The song position in seconds while the transport runs, at 120 beats a minute.
    pub song: Option<f64>,
    /// How often the linked plugin has allocated or freed on the audio thread.
    pub allocations: u64,
}

impl Host {
    /// The built plugin, not yet active.
    pub fn built() -> Self {
        Self::new(&BUILT)
    }

    /// The library is unloaded when the host is dropped.
    #[allow(dead_code, reason = "the test of the window uses it, on Windows")]
    pub fn of_library(library: &Path) -> Self {
        Self::new(&load(library))
    }

    /// The linked plugin, not yet active.
    pub fn linked() -> Self {
        Self::new(&LINKED)
    }

    /// The built plugin, set up and running.
    pub fn with(rate: f64, settings: &[(&str, &str)]) -> Self {
        let mut host = Self::built();
        settings.iter().for_each(|(name, text)| host.set(name, text));
        host.activate(rate);
        host
    }

    fn new(entry: &PluginEntry) -> Self {
        let info = HostInfo::new("Perde's tests", "Perde", "", "1").unwrap();
        let id = entry.get_plugin_factory().unwrap().plugin_descriptor(0).unwrap().id().unwrap();
        let mut instance = PluginInstance::new(|_| Rules::new(), |rules| MainThread(rules), entry, id, &info).unwrap();
        let handle = instance.plugin_handle();
        let params: PluginParams = handle.get_extension().unwrap();
        let describe = |index| {
            let mut buffer = ParamInfoBuffer::new();
            let info = params.get_info(&handle, index, &mut buffer).unwrap();
            let name = String::from_utf8(info.name.to_vec()).unwrap();
            Parameter { id: info.id, name, max: info.max_value, default: info.default_value, flags: info.flags }
        };
        Self {
            parameters: (0..params.count(&handle)).map(describe).collect(),
            processor: None,
            instance,
            params,
            changes: EventBuffer::new(),
            ports: [(); 2].map(|_| AudioPorts::with_capacity(2, 1)),
            input: Default::default(),
            inputs: 2,
            output: Default::default(),
            wire: Wire::default(),
            restarts_when_asked: true,
            rate: 0.0,
            block: 256,
            now: 0,
            song: None,
            allocations: 0,
        }
    }

    /// Starts processing, stopping first if need be.
    pub fn activate(&mut self, rate: f64) {
        self.deactivate();
        let configuration =
            PluginAudioConfiguration { sample_rate: rate, min_frames_count: 1, max_frames_count: MAX_BLOCK as u32 };
        self.mark(|rules| &rules.wants_restart, false);
        self.mark(|rules| &rules.active, true);
        let stopped = self.within(|rules| &rules.activating, |host| host.instance.activate(|_, _| (), configuration));
        self.processor = Some(self.on_audio_thread(|_| stopped.unwrap().start_processing().unwrap()));
        self.rate = rate;
        self.answer_requests();
    }

    /// Sets a flag, and gives what it was.
    fn mark(&self, flag: fn(&Rules) -> &AtomicBool, value: bool) -> bool {
        self.instance.access_shared_handler(|rules| flag(rules).swap(value, Ordering::Relaxed))
    }

    fn within<T>(&mut self, flag: fn(&Rules) -> &AtomicBool, call: impl FnOnce(&mut Self) -> T) -> T {
        self.mark(flag, true);
        let result = call(self);
        self.mark(flag, false);
        result
    }

    fn on_audio_thread<T>(&mut self, call: impl FnOnce(&mut Self) -> T) -> T {
        self.within(|rules| &rules.in_audio, call)
    }

    /// A restart comes first, since a host may stop the plugin before it makes a call that the plugin asked for.
    fn answer_requests(&mut self) {
        if self.restarts_when_asked && self.processor.is_some() && self.mark(|rules| &rules.wants_restart, false) {
            self.activate(self.rate);
        }
        if self.mark(|rules| &rules.wants_callback, false) {
            self.instance.call_on_main_thread_callback();
        }
        assert_eq!(self.instance.access_shared_handler(Rules::broken), None);
    }

    pub fn deactivate(&mut self) {
        if let Some(processor) = self.processor.take() {
            let stopped = self.on_audio_thread(|_| processor.stop_processing());
            self.instance.deactivate(stopped);
            self.mark(|rules| &rules.active, false);
            self.answer_requests();
        }
    }

    pub fn reset(&mut self) {
        let before = allocations::calls();
        self.on_audio_thread(|host| host.processor.as_mut().unwrap().reset());
        self.allocations += allocations::calls() - before;
    }

    pub fn parameter(&self, name: &str) -> Parameter {
        self.parameters.iter().find(|parameter| parameter.name == name).unwrap_or_else(|| panic!("no {name}")).clone()
    }

    pub fn parse(&mut self, name: &str, text: &str) -> Option<f64> {
        let id = self.parameter(name).id;
        self.params.text_to_value(&self.instance.plugin_handle(), id, &CString::new(text).unwrap())
    }

    pub fn display(&mut self, name: &str, value: f64) -> String {
        let (id, mut buffer) = (self.parameter(name).id, [0; 256]);
        String::from_utf8(
            self.params.value_to_text(&self.instance.plugin_handle(), id, value, &mut buffer).unwrap().to_vec(),
        )
        .unwrap()
    }

    pub fn value(&mut self, name: &str) -> f64 {
        let id = self.parameter(name).id;
        self.params.get_value(&self.instance.plugin_handle(), id).unwrap()
    }

    pub fn text(&mut self, name: &str) -> String {
        let value = self.value(name);
        self.display(name, value)
    }

    pub fn set(&mut self, name: &str, text: &str) {
        let value = self.parse(name, text).unwrap_or_else(|| panic!("{name} does not take {text:?}"));
        self.automate(self.parameter(name).id, value);
    }

    /// Takes effect at once while the plugin is inactive, and otherwise with the next block.
    pub fn automate(&mut self, id: ClapId, value: f64) {
        self.changes.push(&ParamValueEvent::new(0, id, Pckn::match_all(), value));
        if let Some(mut handle) = self.instance.inactive_plugin_handle() {
            self.params.flush(&mut handle, &self.changes.as_input(), &mut OutputEvents::void());
            self.changes.clear();
        }
    }

    pub fn save(&mut self) -> Vec<u8> {
        let (handle, mut bytes) = (self.instance.plugin_handle(), Vec::new());
        handle.get_extension::<PluginState>().unwrap().save(&handle, &mut bytes).unwrap();
        bytes
    }

    /// Whether the plugin took the state.
    pub fn load(&mut self, mut bytes: &[u8]) -> bool {
        let handle = self.instance.plugin_handle();
        handle.get_extension::<PluginState>().unwrap().load(&handle, &mut bytes).is_ok()
    }

    /// Chooses the layout with one input and two outputs. Only the left input is then given.
    pub fn choose_mono_to_stereo(&mut self) {
        let handle = self.instance.inactive_plugin_handle().unwrap();
        let layouts: PluginAudioPortsConfig = handle.get_extension().unwrap();
        layouts.select(&handle, ClapId::new(2)).unwrap();
        self.inputs = 1;
    }

    pub fn latency(&mut self) -> u32 {
        let handle = self.instance.plugin_handle();
        handle.get_extension::<PluginLatency>().unwrap().get(&handle)
    }

    /// Makes the editor inside `parent`, not yet shown, and gives the size that it asked for.
    ///
    /// # Safety
    ///
    /// `parent` must last until the editor is closed.
    pub unsafe fn make_editor(&mut self, parent: Window, scale: f64) -> GuiSize {
        let handle = self.instance.plugin_handle();
        let gui: PluginGui = handle.get_extension().unwrap();
        gui.create(&handle, GuiConfiguration { api_type: parent.api_type(), is_floating: false }).unwrap();
        gui.set_scale(&handle, scale).unwrap();
        let size = gui.get_size(&handle).unwrap();
        gui.set_size(&handle, size).unwrap();
        // SAFETY: the caller has promised it.
        unsafe { gui.set_parent(&handle, parent) }.unwrap();
        size
    }

    pub fn show_editor(&mut self) {
        let handle = self.instance.plugin_handle();
        handle.get_extension::<PluginGui>().unwrap().show(&handle).unwrap();
    }

    pub fn close_editor(&mut self) {
        let handle = self.instance.plugin_handle();
        handle.get_extension::<PluginGui>().unwrap().destroy(&handle);
    }

    /// How often the plugin has asked to be restarted.
    pub fn restarts(&self) -> usize {
        self.instance.access_shared_handler(|rules| rules.restarts.load(Ordering::Relaxed))
    }

    pub fn sent(&self) -> &[Sent] {
        &self.wire.sent
    }

    /// Plays the samples into both channels; gives the left output.
    pub fn play(&mut self, samples: &[f32]) -> Vec<f32> {
        let [left, _] = self.play_stereo(samples, samples);
        left
    }

    pub fn play_stereo(&mut self, left: &[f32], right: &[f32]) -> [Vec<f32>; 2] {
        let mut played: [Vec<f32>; 2] = Default::default();
        for (left, right) in left.chunks(self.block).zip(right.chunks(self.block)) {
            self.process(left, right);
            played.iter_mut().zip(&self.output).for_each(|(all, block)| all.extend(block));
        }
        played
    }

    pub fn rest(&mut self, seconds: f64) -> Vec<f32> {
        self.play(&super::signal::silence(self.rate, seconds))
    }

    /// One call of `process`.
    pub fn process(&mut self, left: &[f32], right: &[f32]) {
        self.on_audio_thread(|host| host.call_process(left, right));
        self.answer_requests();
    }

    fn call_process(&mut self, left: &[f32], right: &[f32]) {
        for ((input, output), samples) in self.input.iter_mut().zip(&mut self.output).zip([left, right]) {
            samples.clone_into(input);
            output.resize(samples.len(), 0.0);
        }
        let transport = self.song.map(playing_at);
        let [input_ports, output_ports] = &mut self.ports;
        let inputs = input_ports.with_input_buffers([AudioPortBuffer {
            latency: 0,
            channels: AudioPortBufferType::f32_input_only(
                self.input.iter_mut().take(self.inputs).map(InputChannel::variable),
            ),
        }]);
        let mut outputs = output_ports.with_output_buffers([AudioPortBuffer {
            latency: 0,
            channels: AudioPortBufferType::f32_output_only(self.output.iter_mut().map(Vec::as_mut_slice)),
        }]);
        self.wire.begin_block(self.now, left.len());
        let mut events = OutputEvents::from_buffer(&mut self.wire);
        let processor = self.processor.as_mut().expect("the plugin is active");

        let before = allocations::calls();
        processor
            .process(&inputs, &mut outputs, &self.changes.as_input(), &mut events, None, transport.as_ref())
            .unwrap();
        self.allocations += allocations::calls() - before;

        assert_eq!(self.wire.misplaced, 0, "events must be in order and inside their block");
        self.changes.clear();
        self.now += left.len() as u64;
        self.song = self.song.map(|seconds| seconds + left.len() as f64 / self.rate);
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            self.deactivate();
        }
    }
}

fn playing_at(seconds: f64) -> TransportEvent {
    let zero = FixedPoint::from_int(0);
    TransportEvent {
        header: EventHeader::new_core(0, EventFlags::empty()),
        flags: TransportFlags::IS_PLAYING
            | TransportFlags::HAS_TEMPO
            | TransportFlags::HAS_BEATS_TIMELINE
            | TransportFlags::HAS_SECONDS_TIMELINE,
        song_pos_beats: FixedPoint::from_float(2.0 * seconds),
        song_pos_seconds: FixedPoint::from_float(seconds),
        tempo: 120.0,
        tempo_inc: 0.0,
        loop_start_beats: zero,
        loop_end_beats: zero,
        loop_start_seconds: zero,
        loop_end_seconds: zero,
        bar_start: zero,
        bar_number: 0,
        time_signature_numerator: 4,
        time_signature_denominator: 4,
    }
}
