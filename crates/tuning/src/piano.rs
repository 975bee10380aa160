//! Pitches as people type and read them: hertz, or a piano note with cents.

use super::{Cents, Hz, Letter};

/// A finite number with a decimal point or a decimal comma. With both, as in `1.234,5`, the first groups thousands.
pub fn parse_number(text: &str) -> Option<f64> {
    let text = text.trim();
    let number = text.parse().ok().or_else(|| {
        let text = text.replace('\u{2212}', "-");
        let Some(mark) = text.rfind([',', '.']) else { return text.parse().ok() };
        let (whole, fraction) = (&text[..mark], &text[mark + 1..]);
        let grouping = [if text[mark..].starts_with(',') { '.' } else { ',' }, '\u{A0}', '\u{202F}', '\''];
        let mut groups = whole.split(grouping);
        let first = groups.next().filter(|first| first.len() == whole.len() || (1..=4).contains(&first.len()))?;
        if first.starts_with('0') && first.len() < whole.len() || groups.any(|group| group.len() != 3) {
            return None;
        }
        format!("{}.{fraction}", whole.replace(grouping, "")).parse().ok()
    });
    number.filter(|number: &f64| number.is_finite())
}

/// Reads `220`, `293,7 Hz`, `A3`, `Bb3`, `F#3`, `A3+12c` or `La3`.
pub fn parse_pitch(text: &str) -> Option<Hz> {
    const SOLFEGE: [(&str, &str); 7] =
        [("do", "c"), ("re", "d"), ("mi", "e"), ("fa", "f"), ("sol", "g"), ("la", "a"), ("si", "b")];
    let text: String = text.replace('İ', "i").to_lowercase().split_whitespace().collect();
    let lettered = SOLFEGE.iter().find_map(|(name, letter)| Some(format!("{letter}{}", text.strip_prefix(name)?)));
    let text = lettered.unwrap_or(text);
    let pitch = match text.chars().next().and_then(Letter::from_char) {
        Some(letter) => parse_note(letter, &text[1..])?,
        None => Hz(parse_number(text.trim_end_matches("hz"))?),
    };
    (pitch.0 > 0.0 && pitch.0.is_finite()).then_some(pitch)
}

fn parse_note(letter: Letter, rest: &str) -> Option<Hz> {
    let (accidental, rest) = match (rest.strip_prefix(['#', '♯']), rest.strip_prefix(['b', '♭'])) {
        (Some(rest), _) => (1, rest),
        (_, Some(rest)) => (-1, rest),
        _ => (0, rest),
    };
    let octave = rest.chars().next()?.to_digit(10)? as i32;
    let cents = match &rest[1..] {
        "" => 0.0,
        signed if signed.starts_with(['+', '-', '−']) => parse_number(signed.trim_end_matches(char::is_alphabetic))?,
        _ => return None,
    };
    let key = 12 * (octave + 1) + letter.semitones_above_c() + accidental;
    Some(Hz::from_midi_key(f64::from(key)).shifted(Cents(cents)))
}

/// The nearest piano note and the cents from it, as [`parse_pitch`] reads them: `A3`, `F#3+12c`.
pub fn piano_name(pitch: Hz) -> String {
    const NOTES: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];
    let key = pitch.midi_key().round() as i32;
    let note = format!("{}{}", NOTES[key.rem_euclid(12) as usize], key.div_euclid(12) - 1);
    match (100.0 * (pitch.midi_key() - f64::from(key))).round() as i32 {
        0 => note,
        cents => format!("{note}{cents:+}c"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pitch_is_read_as_hertz_or_as_a_note() {
        let typed = [
            ("220", 220.0),
            ("293,7", 293.7),
            ("293.7 Hz", 293.7),
            ("A3", 220.0),
            ("a3 +12c", 221.53),
            ("Bb3", 233.08),
            ("La3", 220.0),
            ("SİB3", 233.08),
            ("F#3-100 cents", 174.61),
        ];
        for (text, hz) in typed {
            assert!((parse_pitch(text).unwrap().0 - hz).abs() < 0.005, "{text}");
        }
    }

    #[test]
    fn what_is_no_pitch_is_refused() {
        for text in ["", "A", "H3", "A33", "-220", "0", "nan", "inf", "A3+1e300c", "Aş", "auto"] {
            assert_eq!(parse_pitch(text), None, "{text}");
        }
    }

    #[test]
    fn a_pitch_is_named_by_its_nearest_piano_note() {
        assert_eq!(piano_name(Hz(220.0)), "A3");
        assert_eq!(piano_name(Hz(221.53)), "A3+12c");
    }
}
