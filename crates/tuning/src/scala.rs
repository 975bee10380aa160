//! Scala's `.scl` file, and Ableton's `.ascl`, which is one with a tonic and names in its comments.

use std::fmt::Write;

use super::scale::MAX_DEGREES;
use super::{Cents, Hz, Scale, Tuning, parse_number};

/// The first line of each file.
pub(super) const SIGNATURE: &str = "! Written by Perde";

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{cause}")]
pub struct ScalaError {
    /// Counted from 1.
    pub line: Option<usize>,
    pub cause: String,
}

pub(super) fn fault(line: Option<usize>, cause: impl Into<String>) -> ScalaError {
    ScalaError { line, cause: cause.into() }
}

impl Scale {
    /// Reads the text of a Scala file.
    pub fn from_scala(text: &str) -> Result<Self, ScalaError> {
        let (description, listing) = read(text)?;
        Self::new(description, &listing.0, listing.0[listing.0.len() - 1])
    }

    /// The text of a Scala file.
    pub fn to_scala(&self) -> String {
        let mut text = format!(
            "{SIGNATURE}\n{}\n {}\n!\n",
            self.description().trim_start_matches(['!', ' ']),
            self.degrees().len()
        );
        for degree in self.degrees()[1..].iter().chain([&self.period()]) {
            // Writing to a string cannot fail.
            let _ = writeln!(text, " {:.5}", degree.0);
        }
        text
    }

    /// The text of an `.ascl`, with the tonic and the names that `tuning` gives.
    #[doc(hidden)]
    pub fn to_ableton(&self, tuning: &Tuning) -> String {
        let names: Vec<_> =
            self.degrees().iter().map(|&degree| format!("\"{}\"", tuning.name(tuning.tonic.shifted(degree)))).collect();
        // Live calls the octave of middle C the third.
        let octave = (tuning.tonic.midi_key().round() as i32).div_euclid(12) - 2;
        let (scala, names, tonic) = (self.to_scala(), names.join(" "), tuning.tonic.0);
        format!("{scala}!\n! @ABL NOTE_NAMES {names}\n! @ABL REFERENCE_PITCH {octave} 0 {tonic:.6}\n")
    }
}

/// The pitches of a Scala file as it lists them, by which other files count its degrees.
#[doc(hidden)]
pub struct Listing(Vec<Cents>);

impl Listing {
    pub fn of(text: &str) -> Result<Self, ScalaError> {
        read(text).map(|(_, listing)| listing)
    }

    /// Degree 0 is the tonic, and they go on beyond the period both ways.
    pub(super) fn degree(&self, number: i64) -> Cents {
        let (count, period) = (self.0.len() as i64, self.0[self.0.len() - 1]);
        let within = (number.rem_euclid(count) as usize).checked_sub(1).map_or(Cents(0.0), |index| self.0[index]);
        period * number.div_euclid(count) as f64 + within
    }

    /// The tonic that the text of an `.ascl` gives, if it gives one.
    pub fn ableton_tonic(&self, text: &str) -> Result<Option<Hz>, ScalaError> {
        for (number, line) in numbered_lines(text) {
            let words: Vec<&str> = line.strip_prefix('!').unwrap_or_default().split_whitespace().take(5).collect();
            let ["@ABL", "REFERENCE_PITCH", values @ ..] = &words[..] else { continue };
            let reference = || {
                let [octave, index, hz] = values else { return None };
                let index = index
                    .parse()
                    .ok()
                    .filter(|index| (0..self.0.len() as i64).contains(index) && octave.parse::<i8>().is_ok())?;
                Some(Hz(parse_number(hz)?).shifted(-self.degree(index)))
                    .filter(|tonic| tonic.0.is_normal() && tonic.0 > 0.0)
            };
            let cause = format!("REFERENCE_PITCH takes an octave, a degree below {} and a frequency", self.0.len());
            return reference().map(Some).ok_or_else(|| fault(Some(number), cause));
        }
        Ok(None)
    }
}

/// Trimmed, and counted from 1 whatever ends them.
pub(super) fn numbered_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(text.split("\r\n").flat_map(|part| part.split(['\n', '\r'])).map(str::trim))
}

/// The description, and at least one pitch.
fn read(text: &str) -> Result<(&str, Listing), ScalaError> {
    let mut lines = numbered_lines(text).filter(|(_, line)| !line.starts_with('!'));
    let (_, mut description) = lines.next().unwrap_or_default();
    let mut lines = lines.filter(|(_, line)| !line.is_empty()).peekable();
    // Empty lines may stand above a description, as well as for one.
    if description.is_empty() {
        description = lines.next_if(|(_, line)| first_word(line).parse::<i64>().is_err()).unwrap_or_default().1;
    }
    let (number, line) = lines.next().ok_or_else(|| fault(None, "the number of degrees is missing"))?;
    let count = first_word(line).parse().ok().filter(|count| (1..=MAX_DEGREES).contains(count)).ok_or_else(|| {
        fault(Some(number), format!("expected a number of degrees from 1 to {MAX_DEGREES}, found `{line:.40}`"))
    })?;
    let degrees = lines.take(count).map(|(number, line)| {
        parse_degree(line).ok_or_else(|| fault(Some(number), format!("`{line:.40}` is neither cents nor a ratio")))
    });
    let degrees = degrees.collect::<Result<Vec<_>, _>>()?;
    if degrees.len() < count {
        return Err(fault(Some(number), format!("{count} degrees are announced, but {} follow", degrees.len())));
    }
    Ok((description, Listing(degrees)))
}

pub(super) fn first_word(line: &str) -> &str {
    line.split(|letter: char| letter.is_whitespace() || "!;".contains(letter)).next().unwrap_or_default()
}

/// A value with a decimal mark is cents, and any other a ratio. Text after the value is ignored.
fn parse_degree(line: &str) -> Option<Cents> {
    let leading = |text: &str| text.find(|c: char| !c.is_ascii_digit() && !"+-.,".contains(c)).unwrap_or(text.len());
    let (value, rest) = line.split_at(leading(line));
    let value = value.trim_end_matches(',');
    if value.contains(['.', ',']) {
        return parse_number(value).map(Cents);
    }
    let denominator = match rest.trim_start().strip_prefix('/').map(str::trim_start) {
        Some(rest) => parse_number(rest[..leading(rest)].trim_end_matches(','))?,
        None => 1.0,
    };
    let numerator = parse_number(value)?;
    (numerator > 0.0 && denominator > 0.0).then(|| Cents(1200.0 * (numerator / denominator).log2()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cents(scale: &Scale) -> Vec<f64> {
        scale.degrees().iter().chain([&scale.period()]).map(|degree| (degree.0 * 100.0).round() / 100.0).collect()
    }

    #[test]
    fn cents_ratios_comments_and_trailing_text_are_read_with_any_line_end() {
        for end in ["\n", "\r\n", "\r"] {
            let text = ["! a.scl", "", " 4 notes", "!", "3/2 fifth", "100.", "408,5 ! comma", "2", ""].join(end);
            assert_eq!(cents(&Scale::from_scala(&text).unwrap()), [0.0, 100.0, 408.5, 701.96, 1200.0]);
        }
    }

    #[test]
    fn the_period_need_not_be_an_octave() {
        let scale = Scale::from_scala("Fifths\n2\n300.0\n700.0\n").unwrap();
        assert_eq!([1010.0, 1290.0, -380.0].map(|at| scale.nearest(Cents(at)).0), [1000.0, 1400.0, -400.0]);
    }

    #[test]
    fn a_fault_names_its_line() {
        for (text, line) in [("x\nmany\n", 2), ("x\n2\n3/0\n2/1\n", 3), ("x\n!\n3\n2/1\n", 3), ("x\n1\n-2/1\n", 3)] {
            assert_eq!(Scale::from_scala(text).unwrap_err().line, Some(line), "{text}");
        }
        assert!(Scale::from_scala("").is_err());
        assert!(Scale::from_scala("x\n1\n0.0\n").is_err());
    }

    #[test]
    fn a_written_scale_reads_back() {
        let scale = Scale::new("Uşşak", &[Cents(150.25), Cents(-200.0)], Cents(1200.0)).unwrap();
        assert_eq!(Scale::from_scala(&scale.to_scala()).unwrap(), scale);
    }

    #[test]
    fn an_ascl_gives_its_tonic_from_any_degree_and_a_fault_names_its_line() {
        let tonic = |reference: &str| {
            let text = format!("x\n3\n700.0\n900.0\n2/1\n{reference}\n");
            Listing::of(&text).unwrap().ableton_tonic(&text).map_err(|fault| fault.line)
        };
        assert!((tonic("! @ABL REFERENCE_PITCH 3 2 440").unwrap().unwrap().0 - 261.6256).abs() < 1e-4);
        assert_eq!(tonic("! a comment"), Ok(None));
        for values in ["3 3 440", "3 0", "x 0 440", "3 0 -1"] {
            assert_eq!(tonic(&format!("!@ABL REFERENCE_PITCH {values}")), Err(Some(6)), "{values}");
        }
    }
}
