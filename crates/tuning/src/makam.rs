//! The makams of the SymbTr corpus, each with its karar and its scale as played.

use super::Perde;

/// One row of the table that `cargo xtask makams` counts from the corpus.
struct Row {
    slug: &'static str,
    name: &'static str,
    karar: i32,
    /// Rising, and always holding the karar.
    degrees: &'static [i32],
}

const TABLE: [Row; Makam::COUNT] = include!("../../../assets/makams.rs");

/// Degrees this close, in commas, are one degree played two ways.
const SAME_DEGREE_COMMAS: i32 = 2;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Makam(u8);

impl Makam {
    pub const COUNT: usize = 155;

    /// Every makam, in the order of their slugs.
    pub fn all() -> impl ExactSizeIterator<Item = Self> + Clone {
        (0..Self::COUNT as u8).map(Self)
    }

    pub const fn from_index(index: usize) -> Option<Self> {
        if index < Self::COUNT { Some(Self(index as u8)) } else { None }
    }

    pub const fn index(self) -> usize {
        self.0 as usize
    }

    /// Finds a makam by its name or slug: any case, with or without Turkish letters, spaces and hyphens.
    pub fn parse(text: &str) -> Option<Self> {
        // The one common name whose last letter is spelled both ways.
        let key = search_key(text).replace("nihavend", "nihavent");
        let matches = |spelling: &str| search_key(spelling).replace("nihavend", "nihavent") == key;
        Self::all().find(|makam| matches(makam.slug()) || matches(makam.name()))
    }

    const fn row(self) -> &'static Row {
        let table: &'static [Row] = &TABLE;
        &table[self.index()]
    }

    /// The name as SymbTr's file names spell it: `ussak`. It is permanent.
    pub const fn slug(self) -> &'static str {
        self.row().slug
    }

    /// The name as a musician writes it: `Uşşak`.
    pub const fn name(self) -> &'static str {
        self.row().name
    }

    /// The perde that pieces in this makam end on.
    pub fn karar(self) -> Perde {
        Perde(self.row().karar)
    }

    /// Whether the makam has a degree on this very comma.
    ///
    /// Beyond the range that its scores dwell in, the nearest octave of that range repeats.
    pub fn has_degree(self, perde: Perde) -> bool {
        let degrees = self.row().degrees;
        let (lowest, highest) = (degrees[0], degrees[degrees.len() - 1]);
        let octaves_above = |edge: i32| (perde.0 - edge + 52).div_euclid(53);
        let folded = if perde.0 > highest + SAME_DEGREE_COMMAS {
            perde.0 - 53 * octaves_above(highest + SAME_DEGREE_COMMAS)
        } else if perde.0 < lowest - SAME_DEGREE_COMMAS {
            perde.0 + 53 * (lowest - SAME_DEGREE_COMMAS - perde.0 + 52).div_euclid(53)
        } else {
            perde.0
        };
        degrees.binary_search(&folded).is_ok()
    }

    /// The degrees from `low` to `high`, both included.
    pub fn degrees(self, low: Perde, high: Perde) -> impl Iterator<Item = Perde> {
        (low.0..=high.0).map(Perde).filter(move |&perde| self.has_degree(perde))
    }
}

impl std::fmt::Debug for Makam {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(self.slug())
    }
}

/// Text reduced to plain lower-case letters and digits, so that `Uşşâk`, `USSAK` and `ussak` compare equal.
pub fn search_key(text: &str) -> String {
    let plain = |letter: char| match letter {
        'ç' => 'c',
        'ğ' => 'g',
        'ı' | 'î' | 'ī' => 'i',
        'ö' | 'ô' => 'o',
        'ş' | 'ș' => 's',
        'ü' | 'û' | 'ū' => 'u',
        'â' | 'ā' => 'a',
        other => other,
    };
    text.chars().flat_map(char::to_lowercase).map(plain).filter(char::is_ascii_alphanumeric).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn octave_from_karar(name: &str) -> Vec<i32> {
        let makam = Makam::parse(name).unwrap();
        makam.degrees(makam.karar(), Perde(makam.karar().0 + 53)).map(|degree| degree.0 - makam.karar().0).collect()
    }

    #[test]
    fn makams_end_where_theory_says() {
        let karars = [
            ("hicaz", 305),
            ("ussak", 305),
            ("saba", 305),
            ("rast", 296),
            ("nihavent", 296),
            ("segah", 313),
            ("huzzam", 313),
            ("acemasiran", 287),
            ("bestenigar", 291),
            ("sultaniyegah", 274),
        ];
        for (name, karar) in karars {
            assert_eq!(Makam::parse(name).unwrap().karar(), Perde(karar), "{name}");
        }
    }

    /// The steps are those of Arel-Ezgi-Uzdilek theory, from the karar upwards.
    #[test]
    fn the_counted_scales_hold_those_of_theory_to_a_comma() {
        let theory = [
            ("rast", [9, 8, 5, 9, 9, 8, 5]),
            ("ussak", [8, 5, 9, 9, 4, 9, 9]),
            ("hicaz", [5, 12, 5, 9, 8, 5, 9]),
            ("huzzam", [5, 9, 5, 12, 5, 13, 4]),
        ];
        for (makam, steps) in theory {
            let (played, mut degree) = (octave_from_karar(makam), 0);
            for step in steps {
                degree += step;
                assert!(played.iter().any(|commas| (commas - degree).abs() <= 1), "{makam}: {degree} in {played:?}");
            }
            assert!(played.len() <= 10, "{makam}: {played:?}");
        }
    }

    /// It is written 8 commas above the karar, and is well known to be played one or two lower.
    #[test]
    fn the_second_degree_of_ussak_is_flatter_than_it_is_written() {
        assert!(matches!(octave_from_karar("ussak")[..2], [0, 6 | 7]));
    }

    #[test]
    fn every_makam_is_found_by_its_name_and_its_slug_and_has_a_scale_in_every_register() {
        for makam in Makam::all() {
            assert_eq!(Makam::parse(makam.name()), Some(makam));
            assert_eq!(Makam::parse(&makam.name().to_uppercase()), Some(makam));
            assert_eq!(Makam::parse(makam.slug()), Some(makam));
            assert!(makam.has_degree(makam.karar()));
            for octave in 1..9 {
                assert!(makam.degrees(Perde(53 * octave), Perde(53 * octave + 52)).count() >= 5, "{makam:?}");
            }
        }
    }

    #[test]
    fn names_are_read_however_they_are_typed() {
        for text in ["Uşşak", "UŞŞÂK", " ussak ", "us\u{327}s\u{327}ak"] {
            assert_eq!(Makam::parse(text).map(Makam::slug), Some("ussak"));
        }
        assert_eq!(Makam::parse("HİCAZ hümayun").map(Makam::slug), Some("hicaz_humayun"));
        assert_eq!(Makam::parse("Nihavend").map(Makam::slug), Some("nihavent"));
        assert_eq!(Makam::parse("dorian"), None);
    }
}
