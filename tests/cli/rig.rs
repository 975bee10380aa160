//! A scratch folder to run `perde` in, sounds to give it, and readers for what it writes.

use std::f64::consts::TAU;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use midly::{MetaMessage, MidiMessage, Smf, Timing, TrackEventKind};

pub const RATE: u32 = 44_100;
pub const HICAZ: [f64; 8] = [0.0, 5.0, 17.0, 22.0, 31.0, 39.0, 44.0, 53.0];

pub struct Desk(tempfile::TempDir);

#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Desk {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// The names in a folder, hidden ones included, sorted.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// A 16-bit WAV of one slice for each channel.
    pub fn wav(&self, name: &str, sample_rate: u32, channels: &[&[f32]]) {
        let spec = hound::WavSpec {
            channels: channels.len() as u16,
            sample_rate,
            bits_per_sample: 16,
            sample_format: hound::SampleFormat::Int,
        };
        self.write(name, "");
        let mut wav = hound::WavWriter::create(self.path(name), spec).unwrap();
        for frame in 0..channels[0].len() {
            channels.iter().for_each(|channel| wav.write_sample((channel[frame] * 32767.0) as i16).unwrap());
        }
        wav.finalize().unwrap();
    }

    /// The words of `call` are split at spaces; `%20` stands for a space within one.
    pub fn command(&self, call: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_perde"));
        command.current_dir(self.0.path()).stdin(Stdio::null());
        command.args(call.split_whitespace().map(|word| word.replace("%20", " ")));
        command
    }

    pub fn run(&self, call: &str) -> Run {
        let done = self.command(call).output().unwrap();
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        let run = Run { status: done.status.code().unwrap(), out: text(&done.stdout), err: text(&done.stderr) };
        assert!(!run.err.contains("panicked"), "{call}: {}", run.err);
        run
    }

    #[track_caller]
    pub fn ok(&self, call: &str) -> Run {
        let run = self.run(call);
        assert_eq!(run.status, 0, "{call}: {}", run.err);
        run
    }

    /// Checks the exit status, and that standard error has each of `words`.
    #[track_caller]
    pub fn fails(&self, call: &str, status: i32, words: &[&str]) {
        let run = self.run(call);
        assert!(run.status == status && words.iter().all(|word| run.err.contains(word)), "{call}: {run:?}");
    }

    /// Transcribes to MIDI, and gives what a synth would play.
    #[track_caller]
    pub fn notes(&self, input_and_options: &str) -> Vec<Played> {
        self.ok(&format!("transcribe {input_and_options} -o notes.mid"));
        play(&self.read("notes.mid"))
    }
}

pub fn sample(name: &str) -> Vec<u8> {
    fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples").join(name)).unwrap()
}

pub fn above(tonic: f64, commas: f64) -> f64 {
    tonic * (commas / 53.0).exp2()
}

pub fn cents(hz: f64, from: f64) -> f64 {
    1200.0 * (hz / from).log2()
}

/// Note `n` sounds from 0.1 s to 0.4 s past `n` half seconds.
pub fn sing(pitches: &[f64], rate: u32) -> Vec<f32> {
    let sample = |n: u32| {
        let time = f64::from(n) / f64::from(rate);
        let (hz, age) = (pitches[(2.0 * time) as usize], time % 0.5 - 0.1);
        let level = (age.min(0.3 - age) / 0.005).clamp(0.0, 1.0);
        (0.2 * level * (1..=4).map(f64::from).map(|k| (TAU * k * hz * age).sin() / k).sum::<f64>()) as f32
    };
    (0..pitches.len() as u32 * rate / 2).map(sample).collect()
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Played {
    pub on: f64,
    pub off: f64,
    pub channel: u8,
    pub key: u8,
    pub velocity: u8,
    /// As it ends.
    pub hz: f64,
}

/// Panics on a doubled or a stuck note.
pub fn play(file: &[u8]) -> Vec<Played> {
    let file = Smf::parse(file).unwrap();
    let Timing::Metrical(ticks) = file.header.timing else { panic!("no ticks") };
    let (mut notes, mut now, mut quarter) = (Vec::<Played>::new(), 0.0, 0.5);
    let (mut range, mut bend, mut selected) = ([2.0; 16], [0.0; 16], [127; 16]);
    for event in file.tracks.concat() {
        now += f64::from(event.delta.as_int()) * quarter / f64::from(ticks.as_int());
        let (channel, message) = match event.kind {
            TrackEventKind::Meta(MetaMessage::Tempo(tempo)) => {
                quarter = f64::from(tempo.as_int()) / 1e6;
                continue;
            }
            TrackEventKind::Midi { channel, message } => (channel.as_int(), message),
            _ => continue,
        };
        let at = usize::from(channel);
        let sounding =
            |key| notes.iter().position(|note| note.off.is_nan() && (note.channel, note.key) == (channel, key));
        match message {
            MidiMessage::NoteOn { key, vel } if vel > 0 => {
                assert_eq!(sounding(key.as_int()), None, "doubled at {now}");
                notes.push(Played { on: now, off: f64::NAN, channel, key: key.into(), velocity: vel.into(), hz: 0.0 });
            }
            MidiMessage::NoteOn { key, .. } | MidiMessage::NoteOff { key, .. } => {
                let note = sounding(key.as_int()).unwrap();
                let semitones = f64::from(key.as_int()) + bend[at] * range[at] - 69.0;
                (notes[note].off, notes[note].hz) = (now, 440.0 * (semitones / 12.0).exp2());
            }
            MidiMessage::PitchBend { bend: value } => bend[at] = value.as_f64(),
            MidiMessage::Controller { controller, value } if controller == 100 => selected[at] = value.as_int(),
            MidiMessage::Controller { controller, value } if controller == 6 && selected[at] == 0 => {
                range[at] = f64::from(value.as_int());
            }
            _ => {}
        }
    }
    assert!(notes.iter().all(|note| !note.off.is_nan()), "a note is stuck");
    notes
}

#[track_caller]
pub fn assert_pitches(notes: &[Played], expected: &[f64], within_cents: f64) {
    let in_tune = notes.iter().zip(expected).all(|(note, hz)| cents(note.hz, *hz).abs() <= within_cents);
    assert!(notes.len() == expected.len() && in_tune, "{notes:#?} is not {expected:?}");
}
