//! Arabic maqamat and Persian dastgahs, as starting points for the `Custom` grid. `docs/scales.md` has the sources.

use super::Tradition::{Arabic, Persian};
use super::{Cents, Degree, Letter, Perde, Scale, Sign, Step, Tradition, search_key};

/// Hormoz Farhat's mean frets of the tar and the setar: quarter tones above C, and cents.
#[rustfmt::skip]
const PERSIAN_FRETS: [(i32, f64); 17] = [
    (0, 0.0), (2, 90.0), (3, 135.0), (4, 205.0), (6, 295.0), (7, 340.0), (8, 410.0), (10, 500.0), (11, 565.0), (13, 630.0),
    (14, 700.0), (16, 790.0), (17, 835.0), (18, 905.0), (20, 995.0), (21, 1040.0), (22, 1110.0),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NamedScale {
    pub tradition: Tradition,
    /// It is permanent.
    pub slug: &'static str,
    pub name: &'static str,
    /// That of the first note.
    octave: i32,
    /// Rising from the tonic. `h` is a half-flat, and after a stroke comes what the note is on the way down.
    notes: &'static str,
}

#[rustfmt::skip]
const TABLE: &[NamedScale] = &[
    NamedScale { tradition: Arabic, slug: "arabic/rast", name: "Rāst", octave: 4, notes: "C D Eh F G A Bh/Bb" },
    NamedScale { tradition: Arabic, slug: "arabic/mahur", name: "Māhūr", octave: 4, notes: "C D Eh F G A B" },
    NamedScale { tradition: Arabic, slug: "arabic/suznak", name: "Sūznāk", octave: 4, notes: "C D Eh F G Ab B" },
    NamedScale { tradition: Arabic, slug: "arabic/nairuz", name: "Nairūz", octave: 4, notes: "C D Eh F G Ah Bb" },
    NamedScale { tradition: Arabic, slug: "arabic/bayati", name: "Bayātī", octave: 4, notes: "D Eh F G A Bb C" },
    NamedScale { tradition: Arabic, slug: "arabic/husayni", name: "Husaynī", octave: 4, notes: "D Eh F G A Bh/Bb C" },
    NamedScale { tradition: Arabic, slug: "arabic/bayati-shuri", name: "Bayātī Shūrī", octave: 4, notes: "D Eh F G Ab B C" },
    NamedScale { tradition: Arabic, slug: "arabic/saba", name: "Sabā", octave: 4, notes: "D Eh F Gb A Bb C" },
    NamedScale { tradition: Arabic, slug: "arabic/saba-zamzam", name: "Sabā Zamzam", octave: 4, notes: "D Eb F Gb A Bb C" },
    NamedScale { tradition: Arabic, slug: "arabic/hijaz", name: "Hijāz", octave: 4, notes: "D Eb F# G A Bh/Bb C" },
    NamedScale { tradition: Arabic, slug: "arabic/shahnaz", name: "Shahnāz", octave: 4, notes: "D Eb F# G A Bb C#" },
    NamedScale { tradition: Arabic, slug: "arabic/hijazkar", name: "Hijāzkār", octave: 4, notes: "C Db E F G Ab B" },
    NamedScale { tradition: Arabic, slug: "arabic/zanjaran", name: "Zanjarān", octave: 4, notes: "C Db E F G A Bb" },
    NamedScale { tradition: Arabic, slug: "arabic/kurd", name: "Kurd", octave: 4, notes: "D Eb F G A Bb C" },
    NamedScale { tradition: Arabic, slug: "arabic/hijazkar-kurd", name: "Hijāzkār Kurd", octave: 4, notes: "C Db Eb F G Ab Bb" },
    NamedScale { tradition: Arabic, slug: "arabic/nahawand", name: "Nahāwand", octave: 4, notes: "C D Eb F G Ab B/Bb" },
    NamedScale { tradition: Arabic, slug: "arabic/farahfaza", name: "Farahfazā", octave: 3, notes: "G A Bb C D Eb F#/F" },
    NamedScale { tradition: Arabic, slug: "arabic/nikriz", name: "Nikrīz", octave: 4, notes: "C D Eb F# G A Bb" },
    NamedScale { tradition: Arabic, slug: "arabic/nawa-athar", name: "Nawā Athar", octave: 4, notes: "C D Eb F# G Ab B" },
    NamedScale { tradition: Arabic, slug: "arabic/athar-kurd", name: "Athar Kurd", octave: 4, notes: "C Db Eb F# G Ab B" },
    NamedScale { tradition: Arabic, slug: "arabic/sikah", name: "Sīkāh", octave: 4, notes: "Eh F G A Bh/Bb C D" },
    NamedScale { tradition: Arabic, slug: "arabic/huzam", name: "Huzām", octave: 4, notes: "Eh F G Ab B C D" },
    NamedScale { tradition: Arabic, slug: "arabic/iraq", name: "‘Irāq", octave: 3, notes: "Bh C D Eh F G A" },
    NamedScale { tradition: Arabic, slug: "arabic/bastanikar", name: "Bastanikār", octave: 3, notes: "Bh C D Eh F Gb A" },
    NamedScale { tradition: Arabic, slug: "arabic/rahat-al-arwah", name: "Rāhat al-Arwāh", octave: 3, notes: "Bh C D Eb F# G A" },
    NamedScale { tradition: Arabic, slug: "arabic/ajam", name: "‘Ajam", octave: 3, notes: "Bb C D Eb F G A" },
    NamedScale { tradition: Arabic, slug: "arabic/jiharkah", name: "Jihārkāh", octave: 4, notes: "F G A Bb C D Eh" },
    NamedScale { tradition: Persian, slug: "persian/shur", name: "Shur", octave: 4, notes: "G Ah Bb C D/Dh Eb F" },
    NamedScale { tradition: Persian, slug: "persian/abu-ata", name: "Abu Atā", octave: 4, notes: "G Ah Bb C D Eb F" },
    NamedScale { tradition: Persian, slug: "persian/dashti", name: "Dashti", octave: 4, notes: "G Ah Bb C D/Dh Eb F" },
    NamedScale { tradition: Persian, slug: "persian/bayat-e-tork", name: "Bayāt-e Tork", octave: 4, notes: "Bb C D Eb F G Ah" },
    NamedScale { tradition: Persian, slug: "persian/afshari", name: "Afshāri", octave: 4, notes: "F G Ah Bb C D/Dh Eb" },
    NamedScale { tradition: Persian, slug: "persian/segah", name: "Segāh", octave: 4, notes: "Ah Bb C Dh Eb F G" },
    NamedScale { tradition: Persian, slug: "persian/chahargah", name: "Chahārgāh", octave: 4, notes: "C Dh E F G Ah B" },
    NamedScale { tradition: Persian, slug: "persian/homayun", name: "Homāyun", octave: 4, notes: "G Ah B C D Eb F" },
    NamedScale { tradition: Persian, slug: "persian/bayat-e-esfahan", name: "Bayāt-e Esfahān", octave: 4, notes: "C D Eb F G Ah B" },
    NamedScale { tradition: Persian, slug: "persian/nava", name: "Navā", octave: 4, notes: "G A Bb C D Eh F" },
    NamedScale { tradition: Persian, slug: "persian/mahur", name: "Māhur", octave: 4, notes: "C D E F G A B" },
    NamedScale { tradition: Persian, slug: "persian/rast-panjgah", name: "Rāst-Panjgāh", octave: 4, notes: "F G A Bb C D E" },
];

impl NamedScale {
    pub fn all() -> impl Iterator<Item = Self> {
        TABLE.iter().copied()
    }

    /// Takes a slug in any case, and with any marks between its words.
    pub fn parse(text: &str) -> Option<Self> {
        let key = search_key(text).replace("persianesfahan", "persianbayateesfahan");
        Self::all().find(|named| search_key(named.slug) == key)
    }

    pub fn scale(self) -> Scale {
        let tonic = note(self.notes.split(' ').next().unwrap_or_default(), self.octave);
        let step = |name: &str| {
            let written = note(name, self.octave + i32::from(note(name, self.octave) < tonic));
            Step { cents: self.cents(written) - self.cents(tonic), written }
        };
        let degree = |names: &str| match names.split_once('/') {
            Some((up, down)) => Degree { up: step(up), down: Some(step(down)), is_on: true },
            None => Degree { up: step(names), down: None, is_on: true },
        };
        Scale::named(self.name, self.notes.split(' ').map(degree).collect(), Cents(1200.0), self.tradition)
            .expect("a test makes each")
    }

    /// Arabic theory counts equal quarter tones.
    fn cents(self, note: Perde) -> Cents {
        let (octaves, quarters) = (note.quarter_tones() / 24, note.quarter_tones() % 24);
        let fret = PERSIAN_FRETS.iter().find(|fret| self.tradition == Persian && fret.0 == quarters);
        Cents(1200.0 * f64::from(octaves) + fret.map_or(50.0 * f64::from(quarters), |fret| fret.1))
    }
}

fn note(name: &str, octave: i32) -> Perde {
    let letter = name.chars().next().and_then(Letter::from_char).unwrap_or(Letter::C);
    let sign = match name.get(1..) {
        Some("h") => Sign::HalfFlat,
        Some("b") => Sign::Flat,
        Some("#") => Sign::Sharp,
        _ => Sign::Natural,
    };
    Perde(Perde::natural(letter, octave).0 + sign as i32)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Grid, Tuning};

    #[test]
    fn there_are_twenty_maqamat_and_twelve_persian_modes_and_each_has_seven_degrees() {
        let count = |tradition| NamedScale::all().filter(|named| named.tradition == tradition).count();
        assert!(count(Arabic) >= 20 && count(Persian) == 12);
        for named in NamedScale::all() {
            assert_eq!((NamedScale::parse(named.slug), named.scale().named_degrees(Perde(0)).len()), (Some(named), 7));
        }
    }

    #[test]
    fn the_scales_have_the_intervals_and_the_names_of_their_sources() {
        let known = [
            ("arabic/rast", "0 rāst,200 dūkāh,350 sīkāh,500 jahārkāh,700 nawā,900 husaynī,1000 ‘ajam,1050 awj"),
            ("Arabic/Iraq", "0 ‘irāq,150 rāst,350 dūkāh,500 sīkāh,650 jahārkāh,850 nawā,1050 husaynī"),
            ("persian/shur", "0 sol,135 la koron,295 si bemol,500 do,635 re koron,705 re,795 mi bemol,1000 fa"),
            ("persian/chahargah", "0 do,135 re koron,410 mi,500 fa,700 sol,835 la koron,1110 si"),
        ];
        for (slug, expected) in known {
            let scale = NamedScale::parse(slug).unwrap().scale();
            let tuning = Tuning { grid: Grid::Custom(&scale), ..Tuning::default() };
            let degrees: Vec<_> = scale
                .degrees()
                .iter()
                .map(|&it| format!("{} {}", it.0, tuning.name(tuning.tonic.shifted(it))))
                .collect();
            assert_eq!(degrees.join(","), expected);
        }
    }

    #[test]
    fn a_note_outside_the_scale_or_its_octave_has_its_traditions_name() {
        let name = |slug: &str, cents: f64| {
            let scale = NamedScale::parse(slug).unwrap().scale();
            let tuning = Tuning { grid: Grid::Custom(&scale), ..Tuning::default() };
            tuning.name(tuning.tonic.shifted(Cents(cents)))
        };
        let names = [-1200.0, -500.0, 600.0, 1200.0, 1900.0].map(|cents| name("arabic/rast", cents));
        assert_eq!(names, ["qarār rāst", "yakāh", "hijāz", "kurdān", "jawāb nawā"]);
        assert_eq!(name("persian/mahur", 565.0), "fa sori");
    }
}
