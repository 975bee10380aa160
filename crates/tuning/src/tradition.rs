//! How Arabic and Persian musicians write and name their notes.
//!
//! Such a note is kept as a [`Perde`] too: its letter's number, with 2 for a quarter tone and 5 for a flat or a sharp.
//! That says how it is written, and nothing of how it sounds.

use serde::{Deserialize, Serialize};

use super::{Cents, Commas, Letter, Perde};

/// The 24 quarter tones above C. Where a key has two spellings, this is the commoner.
const QUARTER_TONES: [i32; 24] =
    [0, 2, 4, 7, 9, 11, 13, 16, 18, 20, 22, 24, 27, 29, 31, 33, 35, 38, 40, 42, 44, 47, 49, 51];

/// The two octaves of quarter tones from yakāh, the G below middle C.
#[rustfmt::skip]
const ARABIC_NAMES: [&str; 48] = [
    "yakāh", "qarār nīm hisār", "qarār hisār", "qarār tīk hisār", "‘ushayrān", "nīm ‘ajam ‘ushayrān", "‘ajam ‘ushayrān", "‘irāq",
    "kawasht", "tīk kawasht", "rāst", "nīm zīrkūlāh", "zīrkūlāh", "tīk zīrkūlāh", "dūkāh", "nīm kurd", "kurd", "sīkāh", "būsalīk",
    "tīk būsalīk", "jahārkāh", "nīm hijāz", "hijāz", "tīk hijāz",
    "nawā", "nīm hisār", "hisār", "tīk hisār", "husaynī", "nīm ‘ajam", "‘ajam", "awj", "māhūr", "tīk māhūr", "kurdān", "nīm shahnāz",
    "shahnāz", "tīk shahnāz", "muhayyar", "nīm sunbulah", "sunbulah", "buzurk", "jawāb būsalīk", "jawāb tīk būsalīk", "māhūrān",
    "jawāb nīm hijāz", "jawāb hijāz", "jawāb tīk hijāz",
];
const YAKAH: i32 = 4 * 24 + 14;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Tradition {
    #[default]
    Turkish,
    Arabic,
    Persian,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sign {
    Natural = 0,
    /// Persian musicians call these two koron and sori.
    HalfFlat = -2,
    HalfSharp = 2,
    Flat = -5,
    Sharp = 5,
}

impl Perde {
    /// Its letter, its sign and its octave, if it is an Arabic or a Persian note.
    #[doc(hidden)]
    pub fn with_sign(self) -> (Letter, Sign, i32) {
        let spell = |sign: Sign| {
            let natural = Self(self.0.saturating_sub(sign as i32));
            let letter = Letter::ALL.into_iter().find(|letter| letter.commas_above_c() == natural.commas_above_c())?;
            Some((letter, sign, natural.octave()))
        };
        let spelled =
            [Sign::Natural, Sign::HalfFlat, Sign::HalfSharp, Sign::Flat, Sign::Sharp].into_iter().find_map(spell);
        spelled.unwrap_or((self.letter(), Sign::Natural, self.octave()))
    }

    /// Counted from the C of MIDI key 0.
    pub(super) fn quarter_tones(self) -> i32 {
        let (letter, sign, octave) = self.with_sign();
        24 * (octave + 1) + 2 * letter.semitones_above_c() + sign as i32 / 2
    }
}

impl Tradition {
    pub fn is_turkish(&self) -> bool {
        *self == Self::Turkish
    }

    /// The written note nearest an interval from another.
    pub fn above(self, note: Perde, interval: Cents) -> Perde {
        let interval = Cents(interval.0.clamp(-1e6, 1e6));
        if self.is_turkish() {
            return Perde(note.0 + Commas::from(interval).0.round() as i32);
        }
        let quarters = note.quarter_tones() + (interval.0 / 50.0).round() as i32;
        Perde(53 * quarters.div_euclid(24) + QUARTER_TONES[quarters.rem_euclid(24) as usize])
    }

    pub fn name(self, note: Perde) -> String {
        match self {
            Self::Turkish => note.name(),
            Self::Arabic => arabic_name(note.quarter_tones() - YAKAH),
            Self::Persian => {
                let (letter, sign, _) = note.with_sign();
                let sign = match sign {
                    Sign::Natural => "",
                    Sign::HalfFlat => " koron",
                    Sign::HalfSharp => " sori",
                    Sign::Flat => " bemol",
                    Sign::Sharp => " diez",
                };
                format!("{}{sign}", ["do", "re", "mi", "fa", "sol", "la", "si"][letter as usize])
            }
        }
    }
}

/// An octave below the names is *qarār*, and one above is *jawāb*. Further octaves are counted.
fn arabic_name(above_yakah: i32) -> String {
    let (octave, place) = (above_yakah.div_euclid(24), above_yakah.rem_euclid(24) as usize);
    let (name, prefix, sign, beyond) = match octave {
        ..=0 => (ARABIC_NAMES[place], "qarār ", '-', -octave),
        _ => (ARABIC_NAMES[24 + place], "jawāb ", '+', octave - 1),
    };
    match name.strip_prefix(prefix).map_or((name, beyond), |stem| (stem, beyond + 1)) {
        (stem, 0) => stem.into(),
        (stem, 1) => format!("{prefix}{stem}"),
        (stem, octaves) => format!("{prefix}{stem} {sign}{}", octaves - 1),
    }
}
