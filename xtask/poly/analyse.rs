//! Lends the product's own analysis to `train.py`, so that the network learns from exactly what it will be given.
//!
//! Standard input is little-endian `f32`s at 16 kHz. `general` and `taught` take notes, each as its family (0 or 1),
//! its MIDI key, its length and its samples, and write a dictionary. `features DICTIONARY` takes one clip.

use std::error::Error;
use std::io::{Read, Write, stdin, stdout};
use std::sync::Arc;

use perde::lab::poly::{Dictionary, Learned, Lesson, features_of};
use perde::lab::tuning::Hz;

fn lessons(mut input: &[f32]) -> [Vec<Lesson>; 2] {
    let mut families = [Vec::new(), Vec::new()];
    while let [family, key, length, rest @ ..] = input {
        let samples;
        (samples, input) = rest.split_at(*length as usize);
        families[*family as usize].extend(Lesson::study(samples, 16_000, Hz::from_midi_key(f64::from(*key))));
    }
    families
}

fn main() -> Result<(), Box<dyn Error>> {
    let (arguments, mut bytes) = (std::env::args().skip(1).collect::<Vec<_>>(), Vec::new());
    stdin().read_to_end(&mut bytes)?;
    let input: Vec<f32> = bytes.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect();
    let file = |dictionary| Learned::Dictionary(Arc::new(dictionary)).to_bytes();
    let output = match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["general"] => file(Dictionary::general(lessons(&input).each_ref().map(Vec::as_slice))),
        ["taught"] => file(Dictionary::learn(&lessons(&input)[0]).ok_or("no usable notes")?),
        ["features", path] => {
            let features = features_of(&input, &*Dictionary::read(path.as_ref())?);
            features.as_flattened().as_flattened().iter().flat_map(|value| value.to_le_bytes()).collect()
        }
        _ => return Err("expected `general`, `taught` or `features DICTIONARY`".into()),
    };
    Ok(stdout().write_all(&output)?)
}
