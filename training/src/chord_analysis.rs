//! Lends the product's own analysis to `chords/train.py`, so that the network learns from exactly what it will be given.
//!
//! Standard input is little-endian `f32`s at 16 kHz. `general` and `taught` take notes, each as its family (0 or 1),
//! its MIDI key, its length and its samples, and write a dictionary. `features DICTIONARY` takes one clip.

use std::io::{Read, Write, stdin, stdout};
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result};
use perde_engine::chords::{ChordModel, Dictionary, Extractor, HOP_SAMPLES, NoteSample, WINDOWS};
use perde_tuning::Hz;

fn examples(mut input: &[f32]) -> [Vec<NoteSample>; 2] {
    let mut families = [Vec::new(), Vec::new()];
    while let [family, key, length, rest @ ..] = input {
        let samples;
        (samples, input) = rest.split_at(*length as usize);
        families[*family as usize].extend(NoteSample::analyse(samples, 16_000, Hz::from_midi_key(f64::from(*key))));
    }
    families
}

fn input() -> Result<Vec<f32>> {
    let mut bytes = Vec::new();
    stdin().read_to_end(&mut bytes)?;
    Ok(bytes.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect())
}

pub fn dictionary(taught: bool) -> Result<()> {
    let families = examples(&input()?);
    let dictionary = match taught {
        true => Dictionary::learn(&families[0]).context("no usable notes")?,
        false => Dictionary::general(families.each_ref().map(Vec::as_slice)),
    };
    Ok(stdout().write_all(&ChordModel::Dictionary(Arc::new(dictionary)).to_bytes())?)
}

pub fn features(dictionary: &Path) -> Result<()> {
    let (dictionary, mut extractor) = (perde_formats::read_dictionary(dictionary)?, Extractor::default());
    let (padded, mut output) = ([vec![0.0; WINDOWS[0] - HOP_SAMPLES], input()?].concat(), Vec::new());
    for window in padded.array_windows().step_by(HOP_SAMPLES) {
        output.extend(extractor.extract(window, &dictionary).as_flattened().iter().flat_map(|x| x.to_le_bytes()));
    }
    Ok(stdout().write_all(&output)?)
}
