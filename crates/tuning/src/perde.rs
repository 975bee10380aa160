//! Written pitch, numbered in commas as SymbTr numbers it.

use serde::{Deserialize, Serialize};

use super::Commas;

/// The 24 tones of Arel-Ezgi-Uzdilek theory, in commas above C.
pub const AEU_24: [i32; 24] =
    [0, 4, 5, 8, 9, 13, 14, 17, 18, 22, 23, 26, 27, 30, 31, 35, 36, 39, 40, 44, 45, 48, 49, 52];

/// The bağlama's usual 17 frets, in commas above A.
pub const FOLK_17: [i32; 17] = [0, 4, 7, 9, 13, 16, 18, 22, 26, 29, 31, 35, 38, 40, 44, 48, 51];

/// A natural note.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Letter {
    C,
    D,
    E,
    F,
    G,
    A,
    B,
}

impl Letter {
    pub const ALL: [Self; 7] = [Self::C, Self::D, Self::E, Self::F, Self::G, Self::A, Self::B];

    /// Reads a letter in either case.
    pub fn from_char(letter: char) -> Option<Self> {
        Self::ALL.into_iter().find(|known| known.as_char() == letter.to_ascii_uppercase())
    }

    pub fn as_char(self) -> char {
        ['C', 'D', 'E', 'F', 'G', 'A', 'B'][self as usize]
    }

    pub const fn commas_above_c(self) -> i32 {
        [0, 9, 18, 22, 31, 40, 49][self as usize]
    }

    pub const fn semitones_above_c(self) -> i32 {
        [0, 2, 4, 5, 7, 9, 11][self as usize]
    }
}

/// A written pitch: 53 × (octave + 1), plus the letter's commas above C, plus the accidental. A4, dügâh, is 305.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Perde(pub i32);

impl Perde {
    pub const DUGAH: Self = Self::natural(Letter::A, 4);

    pub const fn natural(letter: Letter, octave: i32) -> Self {
        Self(53 * (octave + 1) + letter.commas_above_c())
    }

    /// The octave, which runs from C.
    pub fn octave(self) -> i32 {
        self.0.div_euclid(53) - 1
    }

    pub fn commas_above_c(self) -> i32 {
        self.0.rem_euclid(53)
    }

    pub fn above(self, other: Self) -> Commas {
        Commas(f64::from(self.0 - other.0))
    }

    /// The AEU tone nearest to a point `offset` above this pitch, the lower on a tie.
    pub fn nearest_aeu(self, offset: Commas) -> Self {
        Self(nearest_in_octaves(&AEU_24, f64::from(self.0) + offset.0))
    }

    /// The natural nearest this pitch, the lower on a tie: the letter that a karar is written with.
    pub fn letter(self) -> Letter {
        let distance = |letter: &Letter| {
            let up = (self.0 - letter.commas_above_c()).rem_euclid(53);
            (2 * up).min(2 * (53 - up) + 1)
        };
        Letter::ALL.into_iter().min_by_key(distance).unwrap_or(Letter::C)
    }

    /// The MIDI key, with its fraction, when the natural `anchor` is pinned to its piano pitch.
    pub fn midi_key(self, anchor: Letter) -> f64 {
        f64::from(60 + anchor.semitones_above_c()) + self.above(Self::natural(anchor, 4)).0 * 12.0 / 53.0
    }
}

/// The point nearest `commas` among `tones` repeated in every octave, the lower on a tie. `tones` rise from 0.
pub(super) fn nearest_in_octaves(tones: &[i32], commas: f64) -> i32 {
    let base = (commas / 53.0).floor() as i32 * 53;
    let within = commas - f64::from(base);
    let next = tones.partition_point(|&tone| f64::from(tone) <= within).max(1);
    let (below, above) = (tones[next - 1], tones.get(next).copied().unwrap_or(53));
    base + if within - f64::from(below) <= f64::from(above) - within { below } else { above }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn naturals_have_symbtrs_numbers() {
        for (letter, octave, number) in
            [(Letter::G, 4, 296), (Letter::A, 4, 305), (Letter::D, 5, 327), (Letter::G, 5, 349)]
        {
            assert_eq!(Perde::natural(letter, octave), Perde(number));
            assert_eq!((Perde(number).letter(), Perde(number).octave()), (letter, octave));
        }
    }

    #[test]
    fn segah_has_each_papers_key_under_its_anchor() {
        assert!((Perde(313).midi_key(Letter::C) - 70.87).abs() < 0.005);
        assert!((Perde(313).midi_key(Perde(313).letter()) - (71.0 - 12.0 / 53.0)).abs() < 1e-9);
    }

    #[test]
    fn with_a_pinned_the_bends_are_those_of_the_symbtr_paper() {
        for (perde, key, bend) in [(318, 72.0, 7960.0), (324, 73.0, 9429.0), (312, 71.0, 6492.0)] {
            assert_eq!(8192.0 + ((Perde(perde).midi_key(Letter::A) - key) * 4096.0).round(), bend);
        }
    }

    #[test]
    fn the_folk_frets_share_twelve_tones_with_aeu() {
        assert_eq!(FOLK_17.iter().filter(|&&fret| AEU_24.contains(&((fret + 40) % 53))).count(), 12);
    }
}
