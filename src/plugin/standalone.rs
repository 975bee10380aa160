//! Perde with a microphone and no host, for practice.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::{Arc, OnceLock};

use clap::Parser;
use cpal::traits::{DeviceTrait, HostTrait};
use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::*;
use perde_formats::files::{AudioReader, FileError, read_bytes, write_whole};
use perde_tuning::Hz;

use super::{Perde, Processor, events};
use crate::editor::Window;

/// A recording is held in memory, so there must be a bound: an hour at 48 kHz.
const MOST_SAMPLES: usize = 3600 * 48_000;
const MOST_SETTINGS_BYTES: u64 = 1 << 22;

/// The framework makes the plugin itself, with no arguments, so what the command line said waits here.
static RECORDING: OnceLock<(Hz, Vec<f32>)> = OnceLock::new();

/// Perde's editor on its own, listening to the default microphone.
#[derive(Parser)]
#[command(name = "perde-standalone", version)]
struct Arguments {
    /// Play this recording round and round, in place of the microphone
    #[arg(long, value_name = "AUDIO")]
    play: Option<PathBuf>,
    /// Options for devices, JACK and MIDI output; `-- --help` lists them
    #[arg(last = true)]
    audio: Vec<String>,
}

/// Runs the standalone application until its window is closed.
pub fn run_standalone() -> ExitCode {
    let Arguments { play, mut audio } = Arguments::parse();
    match play.as_deref().map(read_recording) {
        Some(Ok(recording)) => _ = RECORDING.set(recording),
        Some(Err(error)) => {
            eprintln!("error: {error}");
            return ExitCode::FAILURE;
        }
        None if audio.is_empty() => audio = default_microphone().unwrap_or_default(),
        None => {}
    }
    let arguments = ["perde-standalone".to_owned()].into_iter().chain(audio);
    if nice_export_standalone_with_args::<Standalone, _>(arguments) { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// The options that connect it. Unasked, the framework connects no input, and buffers one for 150 ms.
fn default_microphone() -> Option<Vec<String>> {
    let device = cpal::default_host().default_input_device()?;
    let (name, config) = (device.description().ok()?.name().to_owned(), device.default_input_config().ok()?);
    let options = [
        ("input-device", name),
        ("sample-rate", config.sample_rate().to_string()),
        ("audio-layout", if config.channels() == 1 { "2" } else { "1" }.into()),
        ("input-latency", "0.03".into()),
        ("connect-jack-inputs", "system:capture_1".into()),
    ];
    Some(options.map(|(option, value)| format!("--{option}={value}")).into())
}

fn read_recording(path: &Path) -> Result<(Hz, Vec<f32>), FileError> {
    let (mut reader, mut samples) = (AudioReader::open(path)?, Vec::new());
    let channels = reader.channels();
    while let Some(block) = reader.next_block()? {
        samples.extend(block.chunks_exact(channels).map(|frame| frame.iter().sum::<f32>() / channels as f32));
        if samples.len() > MOST_SAMPLES {
            return Err(FileError::over_limit("the recording is too long to hold in memory").in_file(path));
        }
    }
    if samples.is_empty() {
        return Err(FileError::malformed("there is no audio in it").in_file(path));
    }
    Ok((Hz(reader.sample_rate()), samples))
}

/// With no project to keep them, the settings go in the user's own folder for such things.
fn settings_path() -> Option<PathBuf> {
    let variable = |name: &str| std::env::var_os(name).map(PathBuf::from);
    let in_home = if cfg!(target_os = "macos") { "Library/Application Support" } else { ".config" };
    let folder = variable(if cfg!(windows) { "APPDATA" } else { "XDG_CONFIG_HOME" });
    Some(folder.or_else(|| Some(variable("HOME")?.join(in_home)))?.join("perde").join("standalone.json"))
}

fn save_settings(state: &PluginState) -> Result<(), Box<dyn std::error::Error>> {
    let path = settings_path().ok_or("there is no home folder")?;
    std::fs::create_dir_all(path.parent().unwrap_or(&path))?;
    Ok(write_whole(&path, &serde_json::to_vec(state)?)?)
}

#[derive(Default)]
struct Standalone {
    perde: Perde,
    /// Set once the settings have been restored. Until then the output is silent.
    host: Arc<OnceLock<GuiContext>>,
    /// The place in the recording, and how far it moves for each sample played.
    place: f64,
    step: f64,
}

impl Standalone {
    fn play_recording(&mut self, samples: &[f32], channels: &mut [&mut [f32]]) {
        for index in 0..channels.first().map_or(0, |channel| channel.len()) {
            let (before, part) = (self.place as usize, self.place.fract() as f32);
            let sample = samples[before] * (1.0 - part) + samples[(before + 1) % samples.len()] * part;
            channels.iter_mut().for_each(|channel| channel[index] = sample);
            self.place = (self.place + self.step) % samples.len() as f64;
        }
    }
}

impl Plugin for Standalone {
    const NAME: &'static str = Perde::NAME;
    const VENDOR: &'static str = Perde::VENDOR;
    const URL: &'static str = Perde::URL;
    const EMAIL: &'static str = Perde::EMAIL;
    const VERSION: &'static str = Perde::VERSION;
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = Perde::AUDIO_IO_LAYOUTS;
    const MIDI_OUTPUT: MidiConfig = Perde::MIDI_OUTPUT;

    type Editor = Window;
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.perde.params()
    }

    fn filter_state(state: &mut PluginState) {
        Perde::filter_state(state);
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Window> {
        let (mut window, params, slot) =
            (Window::new(self.perde.bridge.clone()), self.perde.bridge.params.clone(), self.host.clone());
        window.on_open = Some(Box::new(move |host| {
            let saved = settings_path().and_then(|path| read_bytes(&path, MOST_SETTINGS_BYTES).ok());
            saved
                .and_then(|bytes| serde_json::from_slice(&bytes).ok())
                .into_iter()
                .for_each(|state| host.set_state(state));
            // A microphone played through the loudspeaker howls, so it starts turned off. A recording starts turned up.
            let (setter, dry) = (host.param_setter(), &params.dry_db);
            setter.begin_set_parameter(dry);
            setter.set_parameter_normalized(dry, f32::from(RECORDING.get().is_some()));
            setter.end_set_parameter(dry);
            let _ = slot.set(host.clone());
        }));
        Some(window)
    }

    fn activate(&mut self, _: &AudioIOLayout, config: &BufferConfig, _: &mut impl ActivateContext<Self>) -> bool {
        let rate = Hz(config.sample_rate.into());
        self.step = RECORDING.get().map_or(1.0, |(recorded, _)| recorded.0 / rate.0);
        self.perde.processor.get_or_insert_with(|| Processor::new(&self.perde.bridge, rate));
        self.perde.bridge.set_active(true);
        true
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let channels = buffer.as_slice();
        if self.host.get().is_none() {
            channels.iter_mut().for_each(|channel| channel.fill(0.0));
        } else if let Some((_, samples)) = RECORDING.get() {
            self.play_recording(samples, channels);
        }
        if let Some(processor) = &mut self.perde.processor {
            // The framework's transport only pretends to run, and a take should not start at a place in no song.
            processor.process(channels, None, &mut |offset, message| {
                context.try_send_event(events::host_event(offset as u32, message)).is_ok()
            });
        }
        ProcessStatus::KeepAlive
    }

    fn deactivate(&mut self) {
        self.perde.deactivate();
        if let Some(Err(error)) = self.host.get().map(|host| save_settings(&host.get_state())) {
            eprintln!("warning: the settings were not saved: {error}");
        }
    }
}
