//! The dictionary that plays in real time: two spectra for every third of a semitone.

use bytemuck::{Pod, Zeroable};

use super::sample::NoteSample;
use super::spectrum::{BINS, BINS_PER_SEMITONE, KEYS, LogAxis, WINDOWS, bin_key};

/// Pitches that can have atoms.
pub(super) const PITCHES: usize = KEYS * BINS_PER_SEMITONE;
/// The limit on atoms, which bounds the work of a frame.
pub const MOST_ATOMS: usize = 2 * PITCHES;
/// Semitones that a note is transposed to fill a gap. Farther, it no longer sounds like the instrument; nearer leaves holes.
const FARTHEST: f32 = 12.0;
/// Notes within this many semitones of the nearest are averaged with it: other takes and other dynamics of the same string.
const SAME_NOTE: f32 = 0.6;

/// Magnitudes that sum to 1. Each starts on a cache line, or every load of it would take two.
#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C, align(64))]
pub(super) struct Atom(pub [f32; BINS]);

/// Note spectra on a logarithmic frequency axis, the same at any sample rate.
#[derive(Clone, PartialEq)]
pub struct Dictionary {
    pub(super) atoms: Vec<Atom>,
    /// The bin of each atom's fundamental.
    pub(super) bins: Vec<u16>,
    /// Whether a player taught it the instrument that it will hear, so that its weights deserve more trust.
    pub(super) taught: bool,
}

impl std::fmt::Debug for Dictionary {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "Dictionary of {} atoms", self.bins.len())
    }
}

impl Dictionary {
    /// Gives every pitch the attack and the decay of the nearest examples, transposed. None without an example.
    pub fn learn(examples: &[NoteSample]) -> Option<Self> {
        let dictionary =
            Self::laid_out(true, |key| [blend(examples, key, SAME_NOTE, &[0]), blend(examples, key, SAME_NOTE, &[1])]);
        (!dictionary.bins.is_empty()).then_some(dictionary)
    }

    /// A dictionary for no instrument in particular: every pitch gets the average of each family's notes around it.
    pub fn general(families: [&[NoteSample]; 2]) -> Self {
        Self::laid_out(false, |key| families.map(|examples| blend(examples, key, 2.5, &[0, 1])))
    }

    fn laid_out(taught: bool, atoms_at: impl Fn(f32) -> [Option<[f32; BINS]>; 2]) -> Self {
        let mut dictionary = Self { atoms: Vec::new(), bins: Vec::new(), taught };
        for bin in 0..PITCHES {
            for atom in atoms_at(bin_key(bin)).into_iter().flatten() {
                dictionary.atoms.push(Atom(atom));
                dictionary.bins.push(bin as u16);
            }
        }
        dictionary
    }

    /// How many spectra it holds.
    pub fn atom_count(&self) -> usize {
        self.bins.len()
    }
}

/// The mean of some stages of the examples nearest `key`, and of those up to `spread` semitones farther, moved to `key`.
fn blend(examples: &[NoteSample], key: f32, spread: f32, stages: &[usize]) -> Option<[f32; BINS]> {
    let distance = |example: &NoteSample| (example.key - key).abs();
    let nearest = examples.iter().map(distance).fold(f32::INFINITY, f32::min);
    let (mut sum, mut spectrum) = ([0.0; BINS], [0.0; BINS]);
    for example in examples.iter().filter(|example| distance(example) <= (nearest + spread).min(FARTHEST)) {
        let axis = LogAxis::new(WINDOWS[0], key - example.key);
        for &stage in stages {
            axis.gather(&example.stages[stage], &mut spectrum);
            let total = spectrum.iter().sum::<f32>().max(f32::MIN_POSITIVE);
            sum.iter_mut().zip(spectrum).for_each(|(sum, magnitude)| *sum += magnitude / total);
        }
    }
    let total: f32 = sum.iter().sum();
    // Specks are dropped: multiplied by a small weight they would be denormal, and slow.
    (total > 0.0).then(|| sum.map(|magnitude| if magnitude > 1e-9 * total { magnitude / total } else { 0.0 }))
}

#[cfg(test)]
mod tests {
    use perde_tuning::Hz;

    use super::*;
    use crate::chords::spectrum::RATE;
    use crate::chords::testing::chord;

    #[test]
    fn one_note_fills_an_octave_each_way_with_atoms_that_peak_on_their_own_pitch() {
        let example = NoteSample::analyse(&chord(&[445.0], 0.6, RATE), RATE, Hz(440.0)).unwrap();
        let dictionary = Dictionary::learn(&[example]).unwrap();
        assert_eq!(dictionary.atom_count(), 2 * 24 * BINS_PER_SEMITONE);
        for (Atom(atom), &bin) in dictionary.atoms.iter().zip(&dictionary.bins) {
            assert_eq!((0..BINS).max_by(|&a, &b| atom[a].total_cmp(&atom[b])), Some(bin.into()));
            assert!((atom.iter().sum::<f32>() - 1.0).abs() < 1e-4);
        }
    }

    #[test]
    fn no_lessons_give_no_dictionary() {
        assert!(Dictionary::learn(&[]).is_none());
    }
}
