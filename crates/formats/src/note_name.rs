//! The pitch that a recording's file name gives it.

use perde_tuning::Hz;

/// Reads a name without its extension: a frequency (`kanun 293.7Hz`), a note (`Piano.mf.Ab3`, `Ds4v8`, `oud-F#3`), or
/// a MIDI key (`MAPS_ISOL_NO_F_S0_M60_AkPnBcht`, `midi60`). Of several, the last of the earliest kind counts.
pub fn pitch_in_name(name: &str) -> Option<Hz> {
    let word_starts = || {
        let starts = name.char_indices().rev().map(|(at, _)| at);
        starts.filter(|&at| !name[..at].ends_with(char::is_alphanumeric))
    };
    let frequency = || word_starts().filter_map(|at| frequency(&name[..at], &name[at..])).next();
    let key = |read: fn(&str) -> Option<i32>| {
        word_starts().filter_map(|at| read(&name[at..])).find(|key| (12..=120).contains(key))
    };
    frequency().or_else(|| key(note).or_else(|| key(midi_key)).map(|key| Hz::from_midi_key(key.into())))
}

fn frequency(before: &str, text: &str) -> Option<Hz> {
    let is_fraction =
        before.strip_suffix(['.', ',']).is_some_and(|whole| whole.ends_with(|c: char| c.is_ascii_digit()));
    let (number, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != '.' && c != ',')?);
    let named = !is_fraction && unit.trim_start_matches([' ', '_']).to_ascii_lowercase().starts_with("hz");
    number.replace(',', ".").parse().ok().filter(|&hz| named && hz > 0.0).map(Hz)
}

fn note(text: &str) -> Option<i32> {
    let mut rest = text.chars().peekable();
    let letter = rest.next()?.to_ascii_uppercase();
    let natural = "C.D.EF.G.A.B".find(letter).filter(|_| letter != '.')? as i32;
    let sharp = rest.next_if(|c| "#s♯".contains(*c)).is_some();
    let flat = !sharp && rest.next_if(|c| "b♭".contains(*c)).is_some();
    let octave = rest.next()?.to_digit(10)? as i32;
    rest.next()
        .is_none_or(|c| !c.is_ascii_digit())
        .then_some(12 * (octave + 1) + natural + i32::from(sharp) - i32::from(flat))
}

fn midi_key(text: &str) -> Option<i32> {
    let digits = ["midi", "MIDI", "M"].into_iter().find_map(|prefix| text.strip_prefix(prefix))?;
    digits.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_names_of_public_sample_sets_give_their_keys() {
        let names = [
            ("Piano.mf.Ab3", 56),
            ("Piano.mf.B0", 23),
            ("Piano.mf.Bb1", 34),
            ("Ds4v12", 63),
            ("qanun-Cs5", 73),
            ("oud F#3 (2)", 54),
            ("c4", 60),
            ("bb3", 58),
            ("MAPS_ISOL_NO_F_S0_M61_AkPnBcht", 61),
            ("çargâh_C5", 72),
        ];
        for (name, key) in names {
            assert_eq!(pitch_in_name(name).map(|hz| hz.midi_key().round() as i32), Some(key), "{name}");
        }
    }

    #[test]
    fn a_frequency_in_a_name_comes_before_a_note() {
        for name in ["kanun 293.7Hz", "D4_293,7 hz", "293.7hz"] {
            assert_eq!(pitch_in_name(name), Some(Hz(293.7)), "{name}");
        }
    }

    #[test]
    fn ordinary_words_and_numbers_are_no_labels() {
        for name in ["take1", "Audio 12", "mic2", "segâh", "A440", "", "file3", ".4", "0Hz"] {
            assert_eq!(pitch_in_name(name), None, "{name}");
        }
    }
}
