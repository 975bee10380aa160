//! The settings that are numbers.

use std::ops::RangeInclusive;

use perde_tuning::{Hz, parse_number, parse_pitch};

use super::Lookahead;

/// A number's range and unit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Quantity {
    pub least: f64,
    pub most: f64,
    pub unit: &'static str,
}

pub const TONIC: Quantity = Quantity::new(20.0, 4200.0, "Hz");
pub const GATE: Quantity = Quantity::new(-120.0, 0.0, "dB");
/// A host's automation stores a fraction of a parameter's range, so these two can never grow to the whole.
pub const AUTOMATED_TONIC: Quantity = Quantity { least: 40.0, most: 1200.0, ..TONIC };
pub const AUTOMATED_GATE: Quantity = Quantity { least: -90.0, ..GATE };

pub const PERCENTAGE: Quantity = Quantity::new(0.0, 100.0, "%");
pub const LOOKAHEAD: Quantity = Quantity::new(0.0, 1000.0 * Lookahead::LONGEST.0, "ms");
pub const DIVISIONS: Quantity = Quantity::new(5.0, 1200.0, "");

pub const BEND_RANGE: Quantity = Quantity::new(1.0, 96.0, "");
/// Counted from 1.
pub const CHANNEL: Quantity = Quantity::new(1.0, 16.0, "");
pub const MEMBER_CHANNELS: Quantity = Quantity::new(1.0, 15.0, "");
pub const VELOCITY: Quantity = Quantity::new(1.0, 127.0, "");
pub const OCTAVE: Quantity = Quantity::new(-4.0, 4.0, "");
pub const PROGRAM: Quantity = Quantity::new(0.0, 127.0, "");
pub const BANK: Quantity = Quantity::new(0.0, 16383.0, "");

impl Quantity {
    /// For a range of pitches: the nearest octave of this one that lies within it.
    pub fn by_octaves(self, Hz(pitch): Hz) -> Hz {
        let octaves = (self.least / pitch).log2().ceil().max(0.0) + (self.most / pitch).log2().floor().min(0.0);
        Hz(pitch * octaves.exp2())
    }

    pub const fn new(least: f64, most: f64, unit: &'static str) -> Self {
        Self { least, most, unit }
    }

    pub fn contains(self, number: f64) -> bool {
        (self.least..=self.most).contains(&number)
    }

    pub fn whole(self) -> RangeInclusive<i32> {
        self.least as i32..=self.most as i32
    }

    /// Reads a number within the range, with its own unit or none.
    pub fn parse(self, text: &str) -> Result<f64, String> {
        let unit: String = text.chars().filter(|&letter| is_unit(letter)).collect();
        let is_own = unit.is_empty() || unit.eq_ignore_ascii_case(self.unit) || parse_number(text).is_some();
        let number = number_in(text).filter(|&number| is_own && self.contains(number));
        number.ok_or_else(|| format!("expected a number from {} to {}", self.least, self.most))
    }
}

fn is_unit(letter: char) -> bool {
    letter.is_alphabetic() || letter == '%'
}

/// Reads `12`, `12,5 dB`, `±12 st`, `128/44100` or, as Turkish writes it, `%12`.
pub fn number_in(text: &str) -> Option<f64> {
    let number = text.trim_matches(|letter: char| is_unit(letter) || letter.is_whitespace() || letter == '±');
    let (above, below) = number.split_once('/').unwrap_or((number, "1"));
    Some(parse_number(above)? / parse_number(below)?).filter(|number| number.is_finite())
}

/// Reads hertz or a note's name, within [`TONIC`].
pub fn parse_tonic(text: &str) -> Option<Hz> {
    parse_pitch(text).filter(|pitch| TONIC.contains(pitch.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_is_read_with_its_own_unit_or_none_and_only_within_its_range() {
        for text in ["12.5", "12,5 %", "%12,5", "25/2", "1.25e1"] {
            assert_eq!(PERCENTAGE.parse(text), Ok(12.5), "{text}");
        }
        assert_eq!(LOOKAHEAD.parse("200 MS"), Ok(200.0));
        assert!(["0.2 s", "201", "1/0", "ms", ""].iter().all(|text| LOOKAHEAD.parse(text).is_err()));
    }
}
