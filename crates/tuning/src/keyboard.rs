//! A scale laid on a keyboard, and Scala's `.kbm` file.

use serde::{Deserialize, Serialize};

use super::scala::{Listing, SIGNATURE, ScalaError, fault, first_word, numbered_lines};
use super::scale::MAX_DEGREES;
use super::{Cents, Hz, Scale, parse_number};

const SEMITONE: f64 = 100.0;

/// Either way the tonic lies on its nearest key.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Keys {
    /// One degree to each key, black or white.
    #[default]
    Consecutive,
    /// Each degree on its nearest piano key, for ordinary fingering. A scale that does not repeat at the octave cannot be.
    Piano,
}

pub struct KeyMap<'a> {
    scale: &'a Scale,
    tonic: Hz,
    /// The degree of each key from the tonic's, over one period.
    pattern: Vec<Option<usize>>,
}

impl<'a> KeyMap<'a> {
    pub fn new(scale: &'a Scale, tonic: Hz, keys: Keys) -> Self {
        let is_piano = keys == Keys::Piano && (scale.period().0 - 1200.0).abs() < SEMITONE / 2.0;
        let pattern =
            if is_piano { on_piano_keys(scale.degrees()) } else { (0..scale.degrees().len()).map(Some).collect() };
        Self { scale, tonic, pattern }
    }

    fn tonic_key(&self) -> i32 {
        self.tonic.midi_key().round().clamp(0.0, 127.0) as i32
    }

    /// A key with no degree is given a tempered semitone.
    pub fn pitch(&self, key: u8) -> Hz {
        let (above, count) = (i32::from(key) - self.tonic_key(), self.pattern.len() as i32);
        let place = above.rem_euclid(count);
        let within = self.pattern[place as usize]
            .map_or(Cents(SEMITONE * f64::from(place)), |degree| self.scale.degrees()[degree]);
        self.tonic.shifted(self.scale.period() * f64::from(above.div_euclid(count)) + within)
    }

    /// How many of the scale's degrees have no key.
    pub fn left_out(&self) -> usize {
        self.scale.degrees().len() - self.pattern.iter().flatten().count()
    }

    pub fn to_kbm(&self) -> String {
        let (size, key, tonic, period) =
            (self.pattern.len(), self.tonic_key(), self.tonic.0, self.scale.degrees().len());
        let entries: Vec<_> =
            self.pattern.iter().map(|degree| degree.map_or("x".into(), |degree| degree.to_string())).collect();
        format!(
            "{SIGNATURE}\n! Size of the map\n{size}\n! First and last key\n0\n127\n! The tonic's key, which is also the reference\n\
             {key}\n{key}\n! Its frequency\n{tonic:.6}\n! The degree that is the period\n{period}\n! The degree of each key\n{}\n",
            entries.join("\n")
        )
    }

    /// Whether this is the text of a map that Perde wrote.
    pub fn is_own(text: &str) -> bool {
        text.lines().next() == Some(SIGNATURE)
    }
}

/// The nearest pairs of a degree and a key go first. A quarter tone takes the key above it, as on Arabic keyboards.
fn on_piano_keys(degrees: &[Cents]) -> Vec<Option<usize>> {
    let distance = |&(degree, key): &(usize, usize)| (degrees[degree].0 + 1e-3 - SEMITONE * key as f64).abs();
    let pairs = (0..degrees.len()).flat_map(|degree| (0..12).map(move |key| (degree, key)));
    let mut pairs: Vec<_> = pairs.filter(|pair| distance(pair) <= SEMITONE + 0.01).collect();
    pairs.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
    let mut keys = vec![None; 12];
    for (degree, key) in pairs {
        if keys[key].is_none() && !keys.contains(&Some(degree)) {
            keys[key] = Some(degree);
        }
    }
    keys
}

/// The pitch of degree 0 in the text of a `.kbm`. The scale is needed only if another key is the reference.
pub fn kbm_tonic(text: &str, scale: Option<&Listing>) -> Result<Hz, ScalaError> {
    let mut lines = numbered_lines(text).filter(|(_, line)| !line.is_empty() && !line.starts_with('!'));
    let last = numbered_lines(text.trim_end()).last().map(|(number, _)| number);
    let whole = |line: &str, most: usize| {
        first_word(line).parse::<i64>().ok().filter(|number| (0..=most as i64).contains(number))
    };
    let mut next = |what: &str, most: Option<usize>| {
        let (number, line) = lines.next().ok_or_else(|| fault(last, format!("the file ends before {what}")))?;
        let value = most.map_or_else(
            || parse_number(first_word(line)).filter(|hz| *hz > 0.0),
            |most| Some(whole(line, most)? as f64),
        );
        let range = most.map_or_else(String::new, |most| format!(" from 0 to {most}"));
        value
            .map(|value| (number, value))
            .ok_or_else(|| fault(Some(number), format!("expected {what}{range}, found `{line:.40}`")))
    };
    let size = next("the size of the map", Some(MAX_DEGREES))?.1 as i64;
    next("the first key", Some(127))?;
    next("the last key", Some(127))?;
    let (middle, reference) = (next("the key of degree 0", Some(127))?.1, next("the reference key", Some(127))?);
    let (hz, period) = (next("a frequency", None)?, next("the degree that is the period", Some(MAX_DEGREES))?.1 as i64);
    let entry = |(number, line): (usize, &str)| match whole(line, MAX_DEGREES) {
        None if !first_word(line).eq_ignore_ascii_case("x") => {
            Err(fault(Some(number), format!("expected a degree or x, found `{line:.40}`")))
        }
        degree => Ok(degree),
    };
    let (pattern, above) =
        (lines.take(size as usize).map(entry).collect::<Result<Vec<_>, _>>()?, (reference.1 - middle) as i64);
    let (periods, degree) = match size {
        0 => (0, Some(above)),
        _ => (above.div_euclid(size), pattern.get(above.rem_euclid(size) as usize).copied().flatten()),
    };
    let refusal = |cause: &str| fault(Some(reference.0), cause);
    let interval = match (degree.ok_or_else(|| refusal("the reference key has no degree"))?, scale) {
        (0, _) if periods == 0 => Cents(0.0),
        (degree, Some(scale)) => {
            scale.degree(degree) + scale.degree(if period == 0 { size } else { period }) * periods as f64
        }
        (_, None) => {
            return Err(refusal("the reference key is not the tonic's, so the .scl of the same name is needed"));
        }
    };
    Some(Hz(hz.1).shifted(-interval))
        .filter(|tonic| tonic.0.is_normal())
        .ok_or_else(|| fault(Some(hz.0), "the tonic would be no pitch"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::NamedScale;

    #[test]
    fn rast_lies_on_the_white_keys_and_bayati_as_an_arabic_keyboard_has_it() {
        let keys = |name: &str, tonic: f64| {
            let scale = NamedScale::parse(name).unwrap().scale();
            let map = KeyMap::new(&scale, Hz(tonic), Keys::Piano);
            Vec::from_iter(
                (0..).zip(&map.pattern).filter(|(_, degree)| degree.is_some()).map(|(key, _)| key + map.tonic_key()),
            )
        };
        assert_eq!(keys("arabic/rast", 261.6), [60, 62, 64, 65, 67, 69, 70, 71]);
        assert_eq!(keys("arabic/bayati", 293.7), [62, 64, 65, 67, 69, 70, 72]);
    }

    #[test]
    fn a_map_gives_its_tonic_from_any_reference_key() {
        let major = Listing::of("\n7\n200.\n400.\n500.\n700.\n900.\n1100.\n2/1").unwrap();
        let white = "12\n0\n127\n48\n69\n440,0 ! A\n7\n0\nx\n1\nX\n2\n3\nx\n4\nx\n5\n";
        assert!((kbm_tonic(white, Some(&major)).unwrap().0 - 130.8128).abs() < 1e-4);
        assert!((kbm_tonic("0\r\n0\r\n127\r\n60\r\n58\r\n220\r\n0", Some(&major)).unwrap().0 - 261.6256).abs() < 1e-4);
        let scale = Scale::new("", &[Cents(150.0)], Cents(1200.0)).unwrap();
        for keys in [Keys::Consecutive, Keys::Piano] {
            assert_eq!(kbm_tonic(&KeyMap::new(&scale, Hz(293.7), keys).to_kbm(), None), Ok(Hz(293.7)));
        }
    }

    #[test]
    fn a_fault_names_its_line() {
        let faults = [
            ("!\nmany", 2),
            ("1\n0\n128", 3),
            ("1\n0\n127\n60\n60\n0\n1", 6),
            ("1\n0\n127\n60\n", 4),
            ("1\n0\n127\n60\n60\n440\n1\ny", 8),
            ("1\n0\n127\n60\n60\n440\n1\nx", 5),
            ("0\n0\n127\n60\n69\n440\n0", 5),
        ];
        for (text, line) in faults {
            assert_eq!(kbm_tonic(text, None).unwrap_err().line, Some(line), "{text}");
        }
    }
}
