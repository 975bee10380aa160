//! The paper's dictionary, which it calls a catalogue: every spectrum of every note, exact or at rank k.

use std::io::{self, Read, Seek, Write};

use ndarray::{Array2, ArrayView2, ShapeBuilder, s};
use perde_dsp::{PowerSpectrum, resampled};
use perde_tuning::Hz;

use super::spectrum::hz_key;
use super::svd::{Columns, Factors, randomised_svd};

// The paper's analysis.
pub(super) const RATE: u32 = 44_100;
pub(super) const WINDOW: usize = 2048;
pub(super) const HOP: usize = 512;
/// The paper's d.
pub const LINES: usize = WINDOW / 2 + 1;
/// The limit on notes of different pitch: more than fit on a piano, [`SAME_NOTE`] apart.
pub(super) const MOST_NOTES: usize = 512;
/// The limit on the numbers that a catalogue holds: 1 GiB of them, twice the paper's exact one.
pub(super) const MOST_VALUES: usize = 1 << 28;
/// Spectra under this share of a note's strongest, -30 dB, are dropped. Lower teaches noise; higher leaves out the decay.
const QUIET_SHARE: f32 = 0.03;
/// Recordings within this many semitones are one note. Wider joins neighbouring commas; narrower splits a note's weight.
const SAME_NOTE: f32 = 0.2;
/// Spectra read back at a time: 4 MB.
const BLOCK: usize = 1024;

/// The paper's F.
pub(super) enum Basis {
    Exact(Array2<f32>),
    LowRank(Factors),
}

/// Note spectra for the paper's own method, which is too slow to play live.
pub struct Catalogue {
    /// The measured pitch of each note, as a fractional MIDI key.
    pub(super) keys: Vec<f32>,
    /// The note of each spectrum.
    pub(super) notes: Vec<u16>,
    pub(super) basis: Basis,
}

impl Catalogue {
    /// The paper's N.
    pub fn spectrum_count(&self) -> usize {
        self.notes.len()
    }
}

/// Scales a power spectrum's magnitudes to sum to 1, and says what they summed to.
pub(super) fn normalise(power: &[f32], spectrum: &mut [f32]) -> f32 {
    spectrum.iter_mut().zip(power).for_each(|(magnitude, power)| *magnitude = power.sqrt());
    let total = spectrum.iter().sum::<f32>().max(1e-12);
    spectrum.iter_mut().for_each(|magnitude| *magnitude /= total);
    total
}

/// Collects spectra in a spool, such as a temporary file, so that there may be more of them than memory holds.
pub struct CatalogueBuilder<S> {
    keys: Vec<f32>,
    notes: Vec<u16>,
    spool: S,
    every: usize,
}

impl<S: Read + Write + Seek> CatalogueBuilder<S> {
    /// Keeps one spectrum in `every`; the paper keeps them all.
    pub fn new(spool: S, every: usize) -> Self {
        Self { keys: Vec::new(), notes: Vec::new(), spool, every: every.max(1) }
    }

    /// Adds a recording of one note.
    pub fn add(&mut self, samples: &[f32], sample_rate: u32, pitch: Hz) -> io::Result<()> {
        let key = hz_key(pitch.0 as f32);
        let note = self.keys.iter().position(|known| (known - key).abs() < SAME_NOTE).unwrap_or_else(|| {
            self.keys.push(key);
            self.keys.len() - 1
        });
        let (mut fourier, samples) = (PowerSpectrum::hann(WINDOW, WINDOW), resampled(samples, sample_rate, RATE));
        let power = |window: &[f32]| window.iter().map(|sample| sample * sample).sum::<f32>();
        let windows = || samples.windows(WINDOW).step_by(HOP);
        let quiet = QUIET_SHARE * QUIET_SHARE * windows().map(power).fold(0.0, f32::max);
        let mut spectrum = [0.0; LINES];
        for window in windows().filter(|window| power(window) > quiet).step_by(self.every) {
            normalise(fourier.analyse(window), &mut spectrum);
            self.spool.write_all(spectrum.map(f32::to_le_bytes).as_flattened())?;
            self.notes.push(note as u16);
        }
        Ok(())
    }

    /// Reads the spectra back whole, or factors them at `rank` without ever holding them all.
    pub fn finish(mut self, rank: Option<usize>) -> io::Result<Catalogue> {
        let count = self.count();
        if count == 0 {
            return Err(io::Error::other("the notes hold no spectra"));
        }
        if rank.map_or(LINES * count, |rank| rank.min(LINES) * (LINES + count)) > MOST_VALUES {
            return Err(io::Error::other(format!("{count} spectra would take over 1 GiB: use a lower rank")));
        }
        let basis = if let Some(rank) = rank {
            Basis::LowRank(randomised_svd(&mut self, rank)?)
        } else {
            let (mut whole, mut done) = (Array2::zeros((LINES, count).f()), 0);
            self.each_block(&mut |block| {
                whole.slice_mut(s![.., done..done + block.ncols()]).assign(&block);
                done += block.ncols();
            })?;
            Basis::Exact(whole)
        };
        Ok(Catalogue { keys: self.keys, notes: self.notes, basis })
    }
}

impl<S: Read + Seek> Columns for CatalogueBuilder<S> {
    fn rows(&self) -> usize {
        LINES
    }

    fn count(&self) -> usize {
        self.notes.len()
    }

    fn each_block(&mut self, visit: &mut dyn FnMut(ArrayView2<f32>)) -> io::Result<()> {
        self.spool.rewind()?;
        let mut bytes = vec![[0; 4]; LINES * BLOCK];
        for columns in self.notes.chunks(BLOCK).map(<[u16]>::len) {
            self.spool.read_exact(bytes[..LINES * columns].as_flattened_mut())?;
            let value = |(column, line)| f32::from_le_bytes(bytes[column * LINES + line]);
            visit(Array2::from_shape_fn((columns, LINES), value).t());
        }
        Ok(())
    }
}
