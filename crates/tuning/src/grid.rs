//! The first stage of quantising: from any pitch to the nearest point of a grid around the tonic.

use super::perde::nearest_in_octaves;
use super::{AEU_24, Cents, Commas, FOLK_17, Hz, Letter, Makam, Perde, Scale, Tradition};

/// A pitch further than this from every degree of the makam is a modulation. Narrower, and a flat degree is sent as a
/// foreign note; wider, and a borrowed note is forced into the scale.
const MODULATION_COMMAS: f64 = 3.0;

/// How far past the edge of its cell a held note may stray before it moves. Less lets a note on the edge flicker; more
/// leaves a note a whole comma from where it is sung.
const HYSTERESIS: Cents = Cents(4.0);

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Grid<'a> {
    /// The makam's played degrees, or the 53 commas when there is no makam.
    #[default]
    Makam,
    Commas53,
    Aeu24,
    Folk17,
    /// This many equal steps to the octave.
    Equal(u32),
    Custom(&'a Scale),
    Off,
}

/// A grid placed on a sounding pitch. The tonic is always one of its points.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tuning<'a> {
    /// The karar's sounding pitch.
    pub tonic: Hz,
    pub makam: Option<Makam>,
    pub grid: Grid<'a>,
}

impl Default for Tuning<'_> {
    fn default() -> Self {
        Self { tonic: Hz(220.0), makam: None, grid: Grid::Makam }
    }
}

impl Tuning<'_> {
    /// The written note that the tonic is.
    pub fn karar(&self) -> Perde {
        self.makam.map_or(Perde::DUGAH, Makam::karar)
    }

    /// How far a pitch lies above the tonic.
    pub fn commas(&self, pitch: Hz) -> Commas {
        pitch.above(self.tonic).into()
    }

    /// The written pitch nearest a sounding one, to the comma.
    pub fn perde(&self, pitch: Hz) -> Perde {
        Perde(self.karar().0.saturating_add(self.commas(pitch).0.round() as i32))
    }

    /// What the nearest written pitch is called.
    pub fn name(&self, pitch: Hz) -> String {
        let (tradition, note) = self.written(pitch);
        tradition.name(note)
    }

    /// As [`perde`](Self::perde), but a custom scale may have notes of its own.
    #[doc(hidden)]
    pub fn written(&self, pitch: Hz) -> (Tradition, Perde) {
        let own = self.custom().and_then(|scale| Some((scale.tradition(), scale.written(pitch.above(self.tonic))?)));
        own.unwrap_or_else(|| (Tradition::Turkish, self.perde(pitch)))
    }

    fn custom(&self) -> Option<&Scale> {
        if let Grid::Custom(scale) = self.grid { Some(scale) } else { None }
    }

    /// The `point` that `sung` has snapped to, or its degree's other pitch if the way from the `last` note asks for that.
    #[doc(hidden)]
    pub fn approached(&self, point: Hz, sung: Hz, last: Option<Hz>) -> Hz {
        let Some((scale, last)) = self.custom().zip(last) else { return point };
        let [own, sung, last] = [point, sung, last].map(|pitch| pitch.above(self.tonic));
        let taken = scale.approached(own, sung, last);
        if (taken - own).0.abs() < 1e-3 { point } else { self.snap(self.tonic.shifted(taken)) }
    }

    /// The grid's first octave above the tonic, or the custom scale as it is. `None` if the grid is off.
    pub fn scale(&self) -> Option<Scale> {
        const OCTAVE: Cents = Cents(1200.0);
        let description = match (self.grid, self.makam) {
            (Grid::Custom(scale), _) => return Some(scale.clone()),
            (Grid::Off, _) => return None,
            (Grid::Makam, Some(makam)) => format!("{} as played, from the karar", makam.name()),
            (Grid::Makam | Grid::Commas53, _) => "53 commas".to_owned(),
            (Grid::Aeu24, _) => format!("The 24 tones of Arel-Ezgi-Uzdilek, from {}", self.karar().name()),
            (Grid::Folk17, _) => format!("The 17 frets of the bağlama, from {}", self.karar().name()),
            (Grid::Equal(divisions), _) => format!("{divisions} equal steps"),
        };
        let points = self.points(self.tonic.shifted(Cents(0.5)), self.tonic.shifted(OCTAVE - Cents(0.5)));
        let plain =
            Scale::new(&description, &Vec::from_iter(points.map(|point| point.above(self.tonic))), OCTAVE).ok()?;
        Scale::named(&description, plain.named_degrees(self.karar()), OCTAVE, Tradition::Turkish).ok()
    }

    /// The sounding pitch of a written one.
    pub fn sounding(&self, perde: Perde) -> Hz {
        self.tonic.shifted(perde.above(self.karar()))
    }

    /// The grid's nearest point.
    pub fn snap(&self, pitch: Hz) -> Hz {
        self.tonic.shifted(self.snap_interval(pitch.above(self.tonic)))
    }

    /// As [`snap`](Self::snap), for a pitch that may be out by `doubt`. A makam's degree is likelier than a modulation, and
    /// so reaches that much further.
    pub fn snap_doubting(&self, pitch: Hz, doubt: Commas) -> Hz {
        match (self.grid, self.makam) {
            (Grid::Makam, Some(makam)) => self.sounding(nearest_degree(makam, self.commas(pitch), doubt)),
            _ => self.snap(pitch),
        }
    }

    /// As [`snap`](Self::snap), but the cell of the point `held` is a little wider than the others.
    pub fn snap_holding(&self, pitch: Hz, held: Hz) -> Hz {
        let nudge = Cents(held.above(pitch).0.clamp(-HYSTERESIS.0, HYSTERESIS.0));
        let stays = self.grid != Grid::Off && self.snap(pitch.shifted(nudge)).above(held).0.abs() < 1e-6;
        if stays { held } else { self.snap(pitch) }
    }

    /// The grid's points from `low` to `high`, rising. For a makam these are its degrees, without the modulations; a
    /// grid that is off has none.
    pub fn points(&self, low: Hz, high: Hz) -> impl Iterator<Item = Hz> {
        let step = match self.grid {
            Grid::Equal(divisions) => 1200.0 / f64::from(divisions.max(1)),
            Grid::Custom(scale) => scale.period().0,
            _ => Cents::from(Commas(1.0)).0,
        };
        let offsets: &[Cents] = match self.grid {
            Grid::Custom(scale) => scale.degrees(),
            Grid::Off => &[],
            _ => &[Cents(0.0)],
        };
        let (low, high) = (low.above(self.tonic).0 - 1e-6, high.above(self.tonic).0 + 1e-6);
        let tuning = *self;
        let has_step = move |&n: &i32| match (tuning.grid, tuning.makam) {
            (Grid::Makam, Some(makam)) => makam.has_degree(Perde(makam.karar().0 + n)),
            _ => (tuning.snap_interval(Cents(f64::from(n) * step)).0 - f64::from(n) * step).abs() < 1e-6,
        };
        ((low / step).floor() as i32..=(high / step).floor() as i32)
            .filter(has_step)
            .flat_map(move |n| offsets.iter().map(move |offset| f64::from(n) * step + offset.0))
            .filter(move |cents| (low..=high).contains(cents))
            .map(move |cents| tuning.tonic.shifted(Cents(cents)))
    }

    fn snap_interval(&self, interval: Cents) -> Cents {
        let commas = Commas::from(interval);
        match (self.grid, self.makam) {
            (Grid::Makam, Some(makam)) => nearest_degree(makam, commas, Commas(0.0)).above(makam.karar()).into(),
            (Grid::Makam | Grid::Commas53, _) => Commas(commas.0.round()).into(),
            (Grid::Aeu24, _) => self.nearest_written(&AEU_24, Letter::C, commas).into(),
            (Grid::Folk17, _) => self.nearest_written(&FOLK_17, Letter::A, commas).into(),
            (Grid::Equal(divisions), _) => {
                let step = 1200.0 / f64::from(divisions.max(1));
                Cents((interval.0 / step).round() * step)
            }
            (Grid::Custom(scale), _) => scale.nearest(interval),
            (Grid::Off, _) => interval,
        }
    }

    /// For a grid fixed to written notes, counted from `origin`. Its tone nearest the karar sits on the tonic.
    fn nearest_written(&self, tones: &[i32], origin: Letter, interval: Commas) -> Commas {
        let on_tonic = nearest_in_octaves(tones, f64::from(self.karar().0 - origin.commas_above_c()));
        Commas(f64::from(nearest_in_octaves(tones, f64::from(on_tonic) + interval.0) - on_tonic))
    }
}

fn nearest_degree(makam: Makam, above_karar: Commas, doubt: Commas) -> Perde {
    let (at, reach) = (f64::from(makam.karar().0) + above_karar.0, MODULATION_COMMAS + doubt.0);
    let distance = |perde: &Perde| (f64::from(perde.0) - at).abs();
    makam
        .degrees(Perde((at - reach).ceil() as i32), Perde((at + reach).floor() as i32))
        .min_by(|a, b| distance(a).total_cmp(&distance(b)))
        .unwrap_or_else(|| makam.karar().nearest_aeu(above_karar))
}

#[cfg(test)]
mod tests {
    use super::*;

    const TONIC: Hz = Hz(233.0);

    fn tuning(makam: &str, grid: Grid<'static>) -> Tuning<'static> {
        Tuning { tonic: TONIC, makam: Makam::parse(makam), grid }
    }

    fn snapped(tuning: &Tuning, commas: f64) -> f64 {
        (tuning.commas(tuning.snap(TONIC.shifted(Commas(commas)))).0 * 1e6).round() / 1e6
    }

    fn octave(tuning: &Tuning) -> Vec<i32> {
        tuning.points(TONIC, Hz(2.0 * TONIC.0)).map(|point| tuning.commas(point).0.round() as i32).collect()
    }

    #[test]
    fn ussak_sung_35_cents_off_lands_on_its_degrees() {
        let ussak = tuning("ussak", Grid::Makam);
        assert_eq!(octave(&ussak), [0, 7, 13, 22, 31, 35, 44, 53]);
        for degree in octave(&ussak).into_iter().map(f64::from) {
            assert_eq!([-1.55, 1.55].map(|off| snapped(&ussak, degree + off)), [degree; 2]);
        }
    }

    #[test]
    fn a_note_far_from_every_degree_goes_to_the_nearest_aeu_tone() {
        assert_eq!(snapped(&tuning("ussak", Grid::Makam), 17.2), 17.0);
    }

    #[test]
    fn written_grids_are_placed_by_the_karar() {
        assert_eq!(octave(&tuning("rast", Grid::Aeu24))[..8], [0, 4, 5, 8, 9, 13, 14, 17]);
        assert_eq!(octave(&tuning("", Grid::Folk17))[..17], FOLK_17);
        assert_eq!(octave(&tuning("segah", Grid::Folk17))[..4], [0, 2, 6, 9], "the fret below segâh sits on the tonic");
    }

    #[test]
    fn the_tonic_is_a_point_of_every_grid_in_every_makam() {
        let scale = Scale::new("", &[Cents(130.0)], Cents(700.0)).unwrap();
        for makam in Makam::all().map(Some).chain([None]) {
            for grid in [Grid::Makam, Grid::Commas53, Grid::Aeu24, Grid::Folk17, Grid::Equal(7), Grid::Custom(&scale)] {
                assert_eq!(snapped(&Tuning { tonic: TONIC, makam, grid }, 0.3), 0.0);
            }
        }
    }

    #[test]
    fn equal_grids_count_from_the_tonic_and_off_changes_nothing() {
        assert!((tuning("", Grid::Equal(24)).snap(TONIC.shifted(Cents(-160.0))).above(TONIC).0 + 150.0).abs() < 1e-6);
        assert_eq!(octave(&tuning("", Grid::Equal(24))).len(), 25);
        assert_eq!(snapped(&tuning("hicaz", Grid::Off), 3.21), 3.21);
    }

    #[test]
    fn a_held_note_stays_just_past_the_edge_of_its_cell_and_no_further() {
        let commas = tuning("", Grid::Commas53);
        assert_eq!(commas.snap_holding(TONIC.shifted(Commas(0.6)), TONIC), TONIC);
        assert_eq!(commas.perde(commas.snap_holding(TONIC.shifted(Commas(0.8)), TONIC)), Perde(306));
    }
}
