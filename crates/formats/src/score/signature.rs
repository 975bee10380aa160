//! How each makam is written: its key signature, and the letter it gives to a pitch that has two.

use perde_tuning::{Commas, Letter, Makam, Perde};

use super::{Pitch, Score, Spelled};

/// One row of the table that `cargo xtask notation` counts from the corpus. Names are apart by spaces.
struct Row {
    slug: &'static str,
    signature: &'static str,
    /// The pitches that the makam's scores play, in any octave and under their usual names, commonest first.
    spellings: &'static str,
}

const TABLE: &[Row] = &include!("../../../../assets/signatures.rs");

fn names(makam: Makam, column: fn(&Row) -> &'static str) -> impl Iterator<Item = Spelled> {
    let row = TABLE.iter().find(|row| row.slug == makam.slug());
    row.map_or("", column).split(' ').filter_map(Spelled::parse)
}

/// For each comma above C, whether the makam's scores play it. With no makam, the naturals.
pub fn played_pitches(makam: Option<Makam>) -> [bool; 53] {
    let played: Vec<i32> = match makam {
        Some(makam) => names(makam, |row| row.spellings).map(|name| name.perde().commas_above_c()).collect(),
        None => Letter::ALL.map(Letter::commas_above_c).into(),
    };
    std::array::from_fn(|comma| played.contains(&(comma as i32)))
}

/// Gives letters to pitches that come without them.
pub struct Speller {
    habits: Vec<Spelled>,
}

impl Speller {
    pub fn new(makam: Option<Makam>) -> Self {
        let habits = |makam| names(makam, |row| row.signature).chain(names(makam, |row| row.spellings));
        Self { habits: makam.into_iter().flat_map(habits).map(|played| Pitch::of(played).drawn).collect() }
    }

    pub fn spell(&self, perde: Perde) -> Pitch {
        let tone = perde.nearest_aeu(Commas(0.0)).commas_above_c();
        let habit = self.habits.iter().find(|habit| habit.perde().commas_above_c() == tone);
        let habitual = habit.map(|habit| Spelled::on(habit.letter, perde)).filter(|name| name.octave >= 0);
        Pitch::of(habitual.filter(|name| name.accidental.abs() <= 8).unwrap_or_else(|| Spelled::usual(perde)))
    }
}

impl Score {
    /// The key signature, as played: the file's own, or else the makam's, or else one that fits the notes.
    pub fn signature(&self) -> Vec<Spelled> {
        let of_makam = || Some(names(self.heading.known_makam()?, |row| row.signature).collect());
        self.heading.signature.clone().or_else(of_makam).unwrap_or_else(|| self.fitting_signature())
    }

    /// Each accidental that most notes of its letter have, in the customary order and places.
    fn fitting_signature(&self) -> Vec<Spelled> {
        use Letter::*;
        const FLATS: [(Letter, i8); 7] = [(B, 4), (E, 5), (A, 4), (D, 5), (G, 4), (C, 5), (F, 4)];
        const SHARPS: [(Letter, i8); 7] = [(F, 5), (C, 5), (G, 5), (D, 5), (A, 4), (E, 5), (B, 4)];
        let pitches: Vec<Pitch> = self.notes().filter_map(|note| note.pitch).collect();
        let usual = |(letter, octave): (Letter, i8), side: i8| {
            let on_letter = || pitches.iter().filter(move |pitch| pitch.drawn.letter == letter);
            let with = |sign: i8| on_letter().filter(move |pitch| pitch.drawn.accidental == sign);
            let sign = [1, 4, 5, 8].map(|commas| side * commas).into_iter().find(|&sign| {
                // A single note is no habit.
                with(sign).count() > (on_letter().count() / 2).max(1)
            })?;
            let played = with(sign).map(|pitch| pitch.played).find(|played| played.letter == letter);
            Some(Spelled { letter, octave, accidental: played.map_or(sign, |played| played.accidental) })
        };
        let flats = FLATS.into_iter().filter_map(|place| usual(place, -1));
        flats.chain(SHARPS.into_iter().filter_map(|place| usual(place, 1))).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::score::testing::melody;

    fn signature(score: &Score) -> Vec<String> {
        score.signature().into_iter().map(|played| Pitch::of(played).drawn.lettered()).collect()
    }

    #[test]
    fn makams_have_the_signatures_of_aeu_theory() {
        for (makam, expected) in [
            ("Hicaz", &["B4b4", "F5#4", "C5#4"][..]),
            ("Rast", &["B4b1", "F5#4"]),
            ("Nihavent", &["B4b5", "E5b5"]),
            ("Saba", &["B4b1", "D5b4"]),
        ] {
            let mut score = Score::default();
            score.heading.makam = makam.to_owned();
            assert_eq!(signature(&score), expected);
        }
    }

    #[test]
    fn every_makam_is_in_the_table() {
        assert!(Makam::all().map(Makam::slug).eq(TABLE.iter().map(|row| row.slug)));
    }

    #[test]
    fn without_a_makam_the_signature_follows_the_notes() {
        assert_eq!(signature(&melody("A4 C5#4 B4b4 C5#4 B4b4 F5 F5#4 F5 G5#4")), ["B4b4", "C5#4"]);
    }

    #[test]
    fn kurdi_is_a_sharp_below_segah_and_a_flat_in_nihavent() {
        let kurdi = |makam| Speller::new(Makam::parse(makam)).spell(Perde(309)).drawn.lettered();
        assert_eq!([kurdi("segah"), kurdi("nihavent")], ["A4#4", "B4b5"]);
    }
}
