//! The recordings that are measured, and the pieces rendered from single notes.

use std::f64::consts::TAU;
use std::path::Path;

use anyhow::{Context, Result};
use perde_engine::chords::NoteSample;
use perde_formats::files::{AUDIO_EXTENSIONS, list_folder};
use perde_formats::{MonoAudio, pitch_in_name};
use perde_tuning::{Commas, Hz};

use super::measure::Played;

/// The rate of rendered pieces.
const RATE: f64 = 44_100.0;
/// The time constant of a rendered note's release, in seconds.
const RELEASE: f64 = 0.04;

#[derive(Clone)]
pub struct Audio {
    pub rate: Hz,
    pub samples: Vec<f32>,
}

pub struct Piece {
    pub audio: Audio,
    pub notes: Vec<Played>,
}

fn audio(path: &Path) -> Result<Audio> {
    let (reader, mut samples) = (MonoAudio::open(path)?, Vec::new());
    let rate = reader.rate();
    reader.stream(|block| samples.extend_from_slice(block))?;
    Ok(Audio { rate, samples })
}

/// Every recording of a folder, in order of name, with the notes listed beside it.
pub fn pieces(folder: &Path) -> Result<Vec<Piece>> {
    let piece = |path: &Path| -> Result<Piece> {
        let rows = csv::Reader::from_path(path.with_extension("notes.csv"))?.into_deserialize();
        let notes = rows.map(|row| row.map(|(onset, offset, hz)| Played { onset, offset, pitch: Hz(hz) }));
        Ok(Piece { audio: audio(path)?, notes: notes.collect::<Result<_, _>>()? })
    };
    list_folder(folder, AUDIO_EXTENSIONS)?.iter().map(|path| piece(path)).collect()
}

/// Single notes of one instrument.
pub struct Instrument {
    pub recordings: Vec<Audio>,
    pub examples: Vec<NoteSample>,
}

impl Instrument {
    /// Reads the notes whose names give a MIDI key that is `wanted`.
    pub fn read(folder: &Path, wanted: fn(i32) -> bool) -> Result<Self> {
        let mut instrument = Self { recordings: Vec::new(), examples: Vec::new() };
        for path in list_folder(folder, AUDIO_EXTENSIONS)? {
            let (mut audio, name) = (audio(&path)?, path.file_stem().unwrap_or_default().to_string_lossy());
            let label = pitch_in_name(&name).with_context(|| format!("{name} names no pitch"))?;
            if !wanted(label.midi_key().round() as i32) {
                continue;
            }
            let example =
                NoteSample::analyse(&audio.samples, audio.rate.0 as u32, label).with_context(|| name.to_string())?;
            let highest = audio.samples.iter().fold(0.0, |a: f32, b| a.max(b.abs()));
            let attack = audio.samples.iter().position(|sample| sample.abs() > 0.08 * highest).unwrap_or(0);
            audio.samples =
                audio.samples[attack.saturating_sub(64)..].iter().map(|sample| 0.1 * sample / highest).collect();
            instrument.recordings.push(audio);
            instrument.examples.push(example);
        }
        Ok(instrument)
    }

    /// Plays each note on the nearest recording, at levels spread over 10 dB. A recording within `tolerance` cents
    /// is played as it is; any other is transposed.
    pub fn render(&self, notes: &[Played], seconds: f64, tolerance: f64) -> Piece {
        let mut samples = vec![0.0; (seconds * RATE) as usize];
        let notes: Vec<Played> = notes.iter().copied().filter(|note| note.onset < seconds).collect();
        for (index, note) in notes.iter().enumerate() {
            let distance = |example: &NoteSample| note.pitch.above(example.pitch()).0.abs();
            let nearest =
                self.examples.iter().zip(&self.recordings).min_by(|a, b| distance(a.0).total_cmp(&distance(b.0)));
            let Some((example, recording)) = nearest else { continue };
            let step = recording.rate.0 / RATE
                * if distance(example) < tolerance { 1.0 } else { note.pitch.0 / example.pitch().0 };
            let (mut gain, held) =
                (10_f32.powf(-0.05 * (index * 7 % 11) as f32), ((note.offset - note.onset) * RATE) as usize);
            let fade = (-1.0 / (RELEASE * RATE)).exp() as f32;
            for (i, out) in samples[(note.onset * RATE) as usize..]
                .iter_mut()
                .enumerate()
                .take(held + (8.0 * RELEASE * RATE) as usize)
            {
                let at = i as f64 * step;
                let Some(&[a, b]) = recording.samples.get(at as usize..at as usize + 2) else { break };
                gain *= if i > held { fade } else { 1.0 };
                *out += gain * (a + (b - a) * at.fract() as f32);
            }
        }
        Piece { audio: Audio { rate: Hz(RATE), samples }, notes }
    }
}

/// A line that wanders through a makam's scale with every string left to ring, and a chord on each eighth beat.
pub fn ringing_line(tonic: Hz, scale: [i32; 7], seconds: f64) -> Vec<Played> {
    const STEPS: [i32; 13] = [1, 1, -1, 2, 1, 0, -1, 3, -1, -1, -2, 1, -2];
    let pitch = |degree: i32| tonic.shifted(Commas((53 * (degree / 7) + scale[degree as usize % 7]).into()));
    let (mut notes, mut degree) = (Vec::<Played>::new(), 0);
    for beat in 0..(seconds / 0.22) as usize - 6 {
        degree = (degree + STEPS[beat % STEPS.len()] + 12) % 12;
        let onset = 0.2 + 0.22 * beat as f64;
        for pitch in [0, 2, 4][..if beat % 8 == 0 { 3 } else { 1 }].iter().map(|above| pitch(degree + above)) {
            notes.iter_mut().filter(|old| old.pitch == pitch).for_each(|old| old.offset = old.offset.min(onset));
            notes.push(Played { onset, offset: onset + 0.8, pitch });
        }
    }
    notes
}

/// One of a series of steady triads on any commas, with roots from 110 to 500 Hz, of 2 to 20 partials, at several rates.
pub fn plain_triad(index: usize) -> Piece {
    // The multiples of an irrational number spread evenly, and those of another do not follow them.
    let spread = |prime: f64| (index as f64 * prime.sqrt()).fract();
    let (root, third) = (Hz(110.0 * (2.2 * spread(2.0)).exp2()), (11.0 + 14.0 * spread(3.0)).round());
    let (onset, length) = (0.1 + 0.016 * spread(5.0), 0.7);
    let notes = [0.0, third, third + (10.0 + 14.0 * spread(7.0)).round()].map(|commas| Played {
        onset,
        offset: onset + length,
        pitch: root.shifted(Commas(commas)),
    });
    let rate = [16_000.0, 22_050.0, 44_100.0, 48_000.0][index % 4];
    let (count, fade, slope) = ([2, 4, 6, 10, 20][index % 5], [1e-4, 0.005, 0.02][index % 3], 0.6 + spread(11.0));
    let partials: Vec<(f64, f64)> = notes
        .iter()
        .flat_map(|note| (1..=count).map(f64::from).map(|n| (n * note.pitch.0, 0.08 * n.powf(-slope))))
        .filter(|&(hz, _)| hz < 0.49 * rate)
        .collect();
    let sample = |time: f64| {
        let envelope = (time.min(length - time) / fade).clamp(0.0, 1.0);
        envelope * partials.iter().map(|(hz, amplitude)| amplitude * (TAU * hz * time).sin()).sum::<f64>()
    };
    let samples = (0..rate as u32).map(|i| sample(f64::from(i) / rate - onset) as f32).collect();
    Piece { audio: Audio { rate: Hz(rate), samples }, notes: notes.into() }
}
