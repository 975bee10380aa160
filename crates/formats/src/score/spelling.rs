//! A pitch as a letter, an octave and an accidental counted in commas.

use std::ops::RangeInclusive;

use perde_tuning::{Commas, Letter, Perde};

const SOLFEGE: [&str; 7] = ["Do", "Re", "Mi", "Fa", "Sol", "La", "Si"];

/// The accidentals that AEU notation has signs for, in commas.
const AEU_ACCIDENTALS: [i32; 5] = [0, 1, 4, 5, 8];

/// What a score can hold: C0 to G9, the last key of MIDI.
pub const RANGE: RangeInclusive<Perde> = Perde::natural(Letter::C, 0)..=Perde::natural(Letter::G, 9);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spelled {
    pub letter: Letter,
    pub octave: i8,
    /// Commas above the natural, from −9 to 9.
    pub accidental: i8,
}

/// A note's pitch in practice and in theory. They differ where, as in Uşşak, a perde is played lower than it is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pitch {
    /// SymbTr's `Koma53`.
    pub played: Spelled,
    /// SymbTr's `KomaAE`.
    pub drawn: Spelled,
}

impl Spelled {
    /// Reads `Si4b2`, `B4b1` or `do5#4`.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim();
        let (name, rest) = text.split_at(text.find(|letter: char| letter.is_ascii_digit())?);
        let letter = match name.as_bytes() {
            [letter] => Letter::from_char(char::from(*letter))?,
            // A Turkish keyboard changes the case of an i into these.
            _ if name.contains(['İ', 'ı']) => return Self::parse(&text.replace(['İ', 'ı'], "i")),
            _ => Letter::ALL[SOLFEGE.iter().position(|known| known.eq_ignore_ascii_case(name))?],
        };
        let accidental = match rest.as_bytes()[1..] {
            [] => 0,
            [b'#', commas @ b'0'..=b'9'] => (commas - b'0') as i8,
            [b'b' | b'B', commas @ b'0'..=b'9'] => -((commas - b'0') as i8),
            _ => return None,
        };
        let spelled = Self { letter, octave: (rest.as_bytes()[0] - b'0') as i8, accidental };
        RANGE.contains(&spelled.perde()).then_some(spelled)
    }

    /// `perde` as an alteration of the nearest `letter`.
    pub fn on(letter: Letter, perde: Perde) -> Self {
        let octave = (perde.0 - letter.commas_above_c() + 26).div_euclid(53) - 1;
        Self { letter, octave: octave as i8, accidental: (perde.0 - Perde::natural(letter, octave).0) as i8 }
    }

    /// `perde` as a sharp of the natural below it, as Gedik's note list has it.
    pub fn with_sharp(perde: Perde) -> Self {
        let below = Letter::ALL.into_iter().rfind(|letter| letter.commas_above_c() <= perde.commas_above_c());
        Self::on(below.unwrap_or(Letter::C), perde)
    }

    /// The spelling that is commonest in SymbTr, over all makams.
    pub fn usual(perde: Perde) -> Self {
        let letter = match perde.commas_above_c() {
            0..=4 | 52.. => Letter::C,
            5..=12 => Letter::D,
            13..=20 => Letter::E,
            21..=28 => Letter::F,
            29..=35 => Letter::G,
            36..=43 => Letter::A,
            _ => Letter::B,
        };
        Self::on(letter, perde)
    }

    pub fn perde(self) -> Perde {
        Perde(Perde::natural(self.letter, self.octave.into()).0 + i32::from(self.accidental))
    }

    pub fn has_aeu_sign(self) -> bool {
        AEU_ACCIDENTALS.contains(&i32::from(self.accidental).abs())
    }

    /// `Si4b2`.
    pub fn solfege(self) -> String {
        self.named(SOLFEGE[self.letter as usize])
    }

    /// `B4b2`.
    pub fn lettered(self) -> String {
        self.named(self.letter.as_char())
    }

    fn named(self, name: impl std::fmt::Display) -> String {
        match self.accidental {
            0 => format!("{name}{}", self.octave),
            sharp @ 1.. => format!("{name}{}#{sharp}", self.octave),
            flat => format!("{name}{}b{}", self.octave, -flat),
        }
    }
}

impl Pitch {
    /// Draws a played pitch as SymbTr does: as the nearest AEU tone, on the same letter if there is a sign for that.
    pub fn of(played: Spelled) -> Self {
        let tone = played.perde().nearest_aeu(Commas(0.0));
        let drawn = Some(Spelled::on(played.letter, tone)).filter(|drawn| drawn.has_aeu_sign());
        Self { played, drawn: drawn.unwrap_or_else(|| Spelled::usual(tone)) }
    }
}

/// `perde`, moved by octaves if a score cannot hold it.
pub fn within_range(perde: Perde) -> Perde {
    let (lowest, highest) = (RANGE.start().0, RANGE.end().0);
    match perde.0 {
        low if low < lowest => Perde(lowest + perde.commas_above_c()),
        high if high > highest => Perde(highest - (highest - high).rem_euclid(53)),
        _ => perde,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spelled(name: &str) -> Spelled {
        Spelled::parse(name).unwrap()
    }

    #[test]
    fn names_have_the_comma_numbers_of_the_symbtr_paper() {
        for (name, number) in [("Sol4", 296), ("A4", 305), ("B4b1", 313), ("Si4b2", 312), ("Re5b3", 324), ("G5", 349)] {
            assert_eq!(spelled(name).perde(), Perde(number));
        }
        assert_eq!([spelled("Sİ4B2"), spelled(" si4b2 ")], [spelled("B4b2"); 2]);
    }

    #[test]
    fn what_is_no_note_name_is_refused() {
        for text in ["", "4", "H4", "La", "La4b", "La4x2", "La44", "La4#10", "B9", "Ç4", "C0b1"] {
            assert_eq!(Spelled::parse(text), None, "{text}");
        }
    }

    #[test]
    fn a_played_pitch_is_drawn_as_symbtr_draws_it() {
        for (played, drawn) in
            [("Si4b2", "B4b1"), ("Re5b3", "D5b4"), ("Mi5b2", "E5b1"), ("Do5#2", "C5"), ("Si4#3", "C5b1")]
        {
            assert_eq!(Pitch::of(spelled(played)).drawn.lettered(), drawn);
        }
    }

    #[test]
    fn four_commas_below_d4_is_c4_sharp_5_in_gediks_names() {
        assert_eq!(Spelled::with_sharp(Perde(spelled("D4").perde().0 - 4)).lettered(), "C4#5");
    }

    #[test]
    fn every_pitch_has_names_that_read_back_and_a_sign_to_draw() {
        for perde in (-200..900).map(|number| within_range(Perde(number))) {
            let pitch = Pitch::of(Spelled::usual(perde));
            assert_eq!(spelled(&pitch.played.solfege()).perde(), perde);
            assert_eq!(spelled(&Spelled::with_sharp(perde).lettered()).perde(), perde);
            assert!(spelled(&pitch.drawn.lettered()).has_aeu_sign());
        }
    }
}
