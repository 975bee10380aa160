//! A scale that repeats at some period, and its Scala (`.scl`) file.

use std::fmt::Write;

use serde::{Deserialize, Serialize};

use super::{Cents, parse_number};

/// Several times the largest scale in the Scala archive.
const MAX_DEGREES: usize = 10_000;
/// The periods that make sense as a tuning: below, snapping means nothing; above, no second degree is audible.
const PERIOD_CENTS: std::ops::RangeInclusive<f64> = 0.01..=120_000.0;

/// Degrees counted from the tonic. It is checked when made, and when read back from a saved state.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "StoredScale")]
pub struct Scale {
    description: String,
    /// Rising from 0, all below the period.
    degrees: Vec<Cents>,
    period: Cents,
}

#[derive(Deserialize)]
struct StoredScale {
    description: String,
    degrees: Vec<Cents>,
    period: Cents,
}

impl TryFrom<StoredScale> for Scale {
    type Error = ScalaError;

    fn try_from(stored: StoredScale) -> Result<Self, ScalaError> {
        Self::new(&stored.description, &stored.degrees, stored.period)
    }
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{cause}")]
pub struct ScalaError {
    /// Counted from 1.
    pub line: Option<usize>,
    pub cause: String,
}

fn fault(line: Option<usize>, cause: impl Into<String>) -> ScalaError {
    ScalaError { line, cause: cause.into() }
}

impl Scale {
    /// Takes degrees in any order and any register. The tonic is always one of them.
    pub fn new(description: &str, degrees: &[Cents], period: Cents) -> Result<Self, ScalaError> {
        if !PERIOD_CENTS.contains(&period.0) {
            return Err(fault(None, format!("a scale cannot repeat every {} cents", period.0)));
        }
        if degrees.len() > MAX_DEGREES || degrees.iter().any(|degree| !degree.0.is_finite()) {
            return Err(fault(None, format!("a scale holds at most {MAX_DEGREES} degrees, each a finite number")));
        }
        let folded = degrees.iter().map(|degree| degree.0.rem_euclid(period.0)).filter(|&cents| cents < period.0);
        let mut degrees: Vec<Cents> = folded.chain([0.0]).map(Cents).collect();
        degrees.sort_by(|a, b| a.0.total_cmp(&b.0));
        degrees.dedup();
        Ok(Self { description: description.replace(char::is_control, " ").trim().to_owned(), degrees, period })
    }

    /// Reads the text of a Scala file.
    pub fn from_scala(text: &str) -> Result<Self, ScalaError> {
        let text = text.replace("\r\n", "\n");
        let mut lines = (1..).zip(text.split(['\n', '\r']).map(str::trim)).filter(|(_, line)| !line.starts_with('!'));
        let (_, mut description) = lines.next().unwrap_or_default();
        let mut lines = lines.filter(|(_, line)| !line.is_empty()).peekable();
        // Empty lines may stand above a description, as well as for one.
        if description.is_empty() {
            description = lines.next_if(|(_, line)| first_word(line).parse::<i64>().is_err()).unwrap_or_default().1;
        }
        let (number, line) = lines.next().ok_or_else(|| fault(None, "the number of degrees is missing"))?;
        let count =
            first_word(line).parse().ok().filter(|count| (1..=MAX_DEGREES).contains(count)).ok_or_else(|| {
                fault(Some(number), format!("expected a number of degrees from 1 to {MAX_DEGREES}, found `{line:.40}`"))
            })?;
        let degrees = lines.take(count).map(|(number, line)| {
            parse_degree(line).ok_or_else(|| fault(Some(number), format!("`{line:.40}` is neither cents nor a ratio")))
        });
        let degrees = degrees.collect::<Result<Vec<_>, _>>()?;
        match degrees.last() {
            Some(&period) if degrees.len() == count => Self::new(description, &degrees, period),
            _ => Err(fault(Some(number), format!("{count} degrees are announced, but {} follow", degrees.len()))),
        }
    }

    /// The text of a Scala file.
    pub fn to_scala(&self) -> String {
        let mut text = format!(
            "! Written by Perde\n{}\n {}\n!\n",
            self.description.trim_start_matches(['!', ' ']),
            self.degrees.len()
        );
        for degree in self.degrees[1..].iter().chain([&self.period]) {
            // Writing to a string cannot fail.
            let _ = writeln!(text, " {:.5}", degree.0);
        }
        text
    }

    pub fn description(&self) -> &str {
        &self.description
    }

    /// The degrees within one period, rising from 0.
    pub fn degrees(&self) -> &[Cents] {
        &self.degrees
    }

    pub fn period(&self) -> Cents {
        self.period
    }

    /// The degree nearest an interval from the tonic, in any period.
    pub fn nearest(&self, interval: Cents) -> Cents {
        let base = self.period * (interval.0 / self.period.0).floor();
        let within = interval - base;
        let next = self.degrees.partition_point(|&degree| degree <= within).max(1);
        let (below, above) = (self.degrees[next - 1], self.degrees.get(next).copied().unwrap_or(self.period));
        base + if within - below <= above - within { below } else { above }
    }
}

fn first_word(line: &str) -> &str {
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
    fn a_stored_scale_is_checked() {
        assert!(serde_json::from_str::<Scale>(r#"{"description":"","degrees":[],"period":0}"#).is_err());
    }
}
