//! Ahenks: the twelve transpositions at which written music is played.

use super::{Cents, Hz, Perde, search_key};

/// Each name, from the lowest ahenk up in semitones. A *mabeyn* lies between its neighbours.
const NAMES: [&str; 12] = [
    "Bolahenk",
    "Bolahenk-Davut mabeyni",
    "Davut",
    "Şah",
    "Şah-Mansur mabeyni",
    "Mansur",
    "Mansur-Kız mabeyni",
    "Kız",
    "Yıldız",
    "Müstahsen",
    "Sipürde",
    "Sipürde-Bolahenk mabeyni",
];

/// The piano key on which Bolahenk sounds dügâh: E4.
const BOLAHENK_DUGAH_KEY: f64 = 64.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ahenk(u8);

impl Ahenk {
    pub fn all() -> impl ExactSizeIterator<Item = Self> + Clone {
        (0..NAMES.len() as u8).map(Self)
    }

    /// Finds an ahenk by name, in any case, with or without Turkish letters.
    pub fn parse(text: &str) -> Option<Self> {
        let key = search_key(text);
        Self::all().find(|ahenk| search_key(ahenk.name()) == key)
    }

    pub fn name(self) -> &'static str {
        NAMES[usize::from(self.0)]
    }

    /// How far above the written pitch it sounds. Mansur sounds as written.
    pub fn transposition(self) -> Cents {
        self.sounding(Perde::DUGAH).above(Hz::from_midi_key(69.0))
    }

    /// The pitch at which this ahenk sounds a perde.
    pub fn sounding(self, perde: Perde) -> Hz {
        Hz::from_midi_key(BOLAHENK_DUGAH_KEY + f64::from(self.0)).shifted(perde.above(Perde::DUGAH))
    }

    /// The ahenk in which `karar` sounds nearest `tonic` in some octave, and how sharp of it the tonic is.
    pub fn of(tonic: Hz, karar: Perde) -> (Self, Cents) {
        let semitones = tonic.above(Self(0).sounding(karar)).0 / 100.0;
        (Self((semitones.round() as i64).rem_euclid(12) as u8), Cents(100.0 * (semitones - semitones.round())))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dugah_sounds_on_each_ahenks_note() {
        let keys = [
            ("bolahenk", 64),
            ("davut", 66),
            ("sah", 67),
            ("mansur", 69),
            ("KIZ", 71),
            ("yildiz", 72),
            ("mustahsen", 73),
            ("sipurde", 74),
        ];
        for (name, key) in keys {
            assert!((Ahenk::parse(name).unwrap().sounding(Perde::DUGAH).midi_key() - f64::from(key)).abs() < 1e-9);
        }
        assert!(Ahenk::parse("Mansur").unwrap().transposition().0.abs() < 1e-9);
    }

    #[test]
    fn a_rast_on_d_is_bolahenk_in_any_octave() {
        for tonic in [146.83, 293.66] {
            let (ahenk, off) = Ahenk::of(Hz(tonic), Perde(296));
            assert_eq!(ahenk.name(), "Bolahenk");
            assert!((off.0 - 3.77).abs() < 0.1, "nine commas are 3.77 cents more than a piano's tone");
        }
    }
}
