//! What the perdes are called.

use super::{AEU_24, Commas, Perde};

/// The names of the AEU tones from C4 and from C5. Other octaves take a prefix.
#[rustfmt::skip]
const NAMES: [[&str; 24]; 2] = [
    [
        "kaba çargâh", "kaba nîm hicaz", "kaba hicaz", "kaba dik hicaz", "yegâh", "kaba nîm hisar", "kaba hisar",
        "kaba dik hisar", "hüseynî aşîran", "acem aşîran", "dik acem aşîran", "ırak", "geveşt", "dik geveşt", "rast",
        "nîm zirgüle", "zirgüle", "dik zirgüle", "dügâh", "kürdî", "dik kürdî", "segâh", "bûselik", "dik bûselik",
    ],
    [
        "çargâh", "nîm hicaz", "hicaz", "dik hicaz", "nevâ", "nîm hisar", "hisar", "dik hisar", "hüseynî", "acem",
        "dik acem", "eviç", "mâhur", "dik mâhur", "gerdâniye", "nîm şehnaz", "şehnaz", "dik şehnaz", "muhayyer",
        "sünbüle", "dik sünbüle", "tîz segâh", "tîz bûselik", "tîz dik bûselik",
    ],
];

impl Perde {
    /// The name of the nearest AEU tone.
    ///
    /// An octave beyond the plain names is *kaba* (low) or *tîz* (high), and two are *en kaba* or *en tîz*. Tradition
    /// stops there, so further octaves are counted: `en tîz nevâ +1`.
    pub fn name(self) -> String {
        let tone = self.nearest_aeu(Commas(0.0));
        let index = AEU_24.partition_point(|&known| known < tone.commas_above_c());
        let (row, prefix, sign, beyond) = match tone.octave() {
            octave @ ..=4 => (0, "kaba ", '-', 4 - octave),
            octave => (1, "tîz ", '+', octave - 5),
        };
        let name = NAMES[row][index];
        let (stem, octaves) = name.strip_prefix(prefix).map_or((name, beyond), |stem| (stem, beyond + 1));
        match octaves {
            0 => stem.to_owned(),
            1 => format!("{prefix}{stem}"),
            2 => format!("en {prefix}{stem}"),
            _ => format!("en {prefix}{stem} {sign}{}", octaves - 2),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn the_perdes_have_their_traditional_names() {
        let known = "274 yegâh,283 hüseynî aşîran,287 acem aşîran,291 ırak,296 rast,305 dügâh,309 kürdî,310 dik kürdî,\
            313 segâh,314 bûselik,318 çargâh,322 nîm hicaz,327 nevâ,331 nîm hisar,332 hisar,335 dik hisar,336 hüseynî,\
            340 acem,344 eviç,349 gerdâniye,358 muhayyer,380 tîz nevâ,243 kaba rast,265 kaba çargâh";
        for (number, name) in known.split(',').map(|entry| entry.split_once(' ').unwrap()) {
            assert_eq!(Perde(number.parse().unwrap()).name(), name);
        }
    }

    #[test]
    fn ussaks_low_second_degree_is_still_segah() {
        assert_eq!(Perde(312).name(), "segâh");
    }

    #[test]
    fn every_tone_of_ten_octaves_has_a_name_of_its_own() {
        let names: HashSet<_> =
            (0..10).flat_map(|octave| AEU_24.map(|tone| Perde(53 * octave + tone).name())).collect();
        assert_eq!(names.len(), 240);
    }
}
