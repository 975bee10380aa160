//! A scale that repeats at some period: the `Custom` grid.

use serde::{Deserialize, Serialize};

use super::scala::{ScalaError, fault};
use super::{Cents, Commas, Perde, Tradition};

/// Several times the largest scale in the Scala archive.
pub(super) const MAX_DEGREES: usize = 10_000;
/// The periods that make sense as a tuning: below, snapping means nothing; above, no second degree is audible.
const PERIOD_CENTS: std::ops::RangeInclusive<f64> = 0.01..=120_000.0;
/// No stored name lies further from middle C.
const WRITTEN: std::ops::RangeInclusive<i32> = -6000..=6000;
/// Of a degree's two pitches, the one that the melody's direction asks for gives way only if the note is sung this far from it.
const OTHER_WAY: Cents = Cents(40.0);

/// A pitch of a scale, with the note that it is written as, wherever it is moved to.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Step {
    /// Above the tonic, and below the period.
    pub cents: Cents,
    pub written: Perde,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Degree {
    pub up: Step,
    /// Its pitch when the melody comes down to it, if that is another.
    pub down: Option<Step>,
    pub is_on: bool,
}

impl Degree {
    pub fn new(cents: Cents, written: Perde) -> Self {
        Self { up: Step { cents, written }, down: None, is_on: true }
    }

    fn steps(&self) -> impl Iterator<Item = Step> + use<> {
        [self.up].into_iter().chain(self.down)
    }
}

/// Degrees counted from the tonic. It is checked when made, and when read back from a saved state.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "StoredScale")]
pub struct Scale {
    description: String,
    /// Every pitch that sounds: rising from 0, all below the period.
    degrees: Vec<Cents>,
    period: Cents,
    /// Rising from the tonic. A scale from a Scala file has none.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    named: Vec<Degree>,
    #[serde(skip_serializing_if = "Tradition::is_turkish")]
    tradition: Tradition,
}

#[derive(Deserialize)]
struct StoredScale {
    description: String,
    degrees: Vec<Cents>,
    period: Cents,
    #[serde(default)]
    named: Vec<Degree>,
    #[serde(default)]
    tradition: Tradition,
}

impl TryFrom<StoredScale> for Scale {
    type Error = ScalaError;

    fn try_from(
        StoredScale { description, degrees, period, named, tradition }: StoredScale,
    ) -> Result<Self, ScalaError> {
        if named.is_empty() {
            Self::new(&description, &degrees, period)
        } else {
            Self::named(&description, named, period, tradition)
        }
    }
}

impl Scale {
    /// Takes degrees in any order and any register. The tonic is always one of them.
    pub fn new(description: &str, degrees: &[Cents], period: Cents) -> Result<Self, ScalaError> {
        if !PERIOD_CENTS.contains(&period.0) {
            return Err(fault(None, format!("a scale cannot repeat every {} cents", period.0)));
        }
        if degrees.len() > MAX_DEGREES || degrees.iter().any(|degree| !degree.0.is_finite()) {
            return Err(fault(None, format!("a scale holds at most {MAX_DEGREES} degrees, each a finite number")));
        }
        let folded = degrees.iter().map(|degree| degree.0.rem_euclid(period.0)).filter(|&cents| cents < period.0);
        let mut degrees: Vec<Cents> = folded.chain([0.0]).map(Cents).collect();
        degrees.sort_by(|a, b| a.0.total_cmp(&b.0));
        degrees.dedup();
        let description = description.replace(char::is_control, " ").trim().to_owned();
        Ok(Self { description, degrees, period, named: Vec::new(), tradition: Tradition::Turkish })
    }

    /// Takes degrees in any order, of which one is the tonic.
    #[doc(hidden)]
    pub fn named(
        description: &str,
        mut named: Vec<Degree>,
        period: Cents,
        tradition: Tradition,
    ) -> Result<Self, ScalaError> {
        named.sort_by(|a, b| a.up.cents.0.total_cmp(&b.up.cents.0));
        let is_possible = |step: Step| (0.0..period.0).contains(&step.cents.0) && WRITTEN.contains(&step.written.0);
        let has_tonic = named.first().is_some_and(|first| *first == Degree::new(Cents(0.0), first.up.written));
        if !has_tonic || named.len() > MAX_DEGREES || !named.iter().flat_map(Degree::steps).all(is_possible) {
            return Err(fault(None, "a scale's degrees begin with the tonic, and lie within its period"));
        }
        let sounding: Vec<Cents> =
            named.iter().filter(|it| it.is_on).flat_map(Degree::steps).map(|step| step.cents).collect();
        Ok(Self { named, tradition, ..Self::new(description, &sounding, period)? })
    }

    /// Those of a Scala file are named as they lie above `karar`.
    #[doc(hidden)]
    pub fn named_degrees(&self, karar: Perde) -> Vec<Degree> {
        let name = |&cents: &Cents| Degree::new(cents, Perde(karar.0 + Commas::from(cents).0.round() as i32));
        if self.named.is_empty() { self.degrees.iter().map(name).collect() } else { self.named.clone() }
    }

    #[doc(hidden)]
    pub fn tradition(&self) -> Tradition {
        self.tradition
    }

    /// What an interval from the tonic is written as, if the scale has names of its own.
    pub(super) fn written(&self, interval: Cents) -> Option<Perde> {
        let karar = self.named.first()?.up.written;
        let Some((base, _, step)) = self.step_at(interval) else { return Some(self.tradition.above(karar, interval)) };
        Some(Perde(step.written.0.saturating_add(Commas::from(base).0.round() as i32)))
    }

    /// The step on which an interval lies, with its degree and the start of its period.
    fn step_at(&self, interval: Cents) -> Option<(Cents, &Degree, Step)> {
        let base = self.period * ((interval.0 + 1e-3) / self.period.0).floor();
        let mut steps = self
            .named
            .iter()
            .filter(|it| it.is_on)
            .flat_map(|degree| degree.steps().map(move |step| (base, degree, step)));
        steps.find(|(_, _, step)| (base + step.cents - interval).0.abs() < 1e-3)
    }

    /// Which of its pitches a degree takes, when `sung` has snapped to its `point` after a note on `last`.
    pub(super) fn approached(&self, point: Cents, sung: Cents, last: Cents) -> Cents {
        let Some((base, &Degree { up, down: Some(down), .. }, _)) = self.step_at(point) else { return point };
        let [up, down] = [up, down].map(|step| base + step.cents);
        let repeated = [up, down].into_iter().find(|own| (*own - last).0.abs() < 1e-3);
        let asked = repeated.unwrap_or(if last > point { down } else { up });
        if (sung - asked).0.abs() > OTHER_WAY.0 { point } else { asked }
    }

    pub fn description(&self) -> &str {
        &self.description
    }

    /// The degrees within one period, rising from 0.
    pub fn degrees(&self) -> &[Cents] {
        &self.degrees
    }

    pub fn period(&self) -> Cents {
        self.period
    }

    /// The degree nearest an interval from the tonic, in any period.
    pub fn nearest(&self, interval: Cents) -> Cents {
        let base = self.period * (interval.0 / self.period.0).floor();
        let within = interval - base;
        let next = self.degrees.partition_point(|&degree| degree <= within).max(1);
        let (below, above) = (self.degrees[next - 1], self.degrees.get(next).copied().unwrap_or(self.period));
        base + if within - below <= above - within { below } else { above }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Grid, Hz, Makam, Tuning};

    /// Uşşak, with its second on 8 commas going up and 6 coming down, and no sixth.
    fn edited() -> Scale {
        let ussak = Tuning { makam: Makam::parse("ussak"), ..Tuning::default() }.scale().unwrap();
        let mut degrees = ussak.named_degrees(Perde::DUGAH);
        degrees[1].up.cents = Commas(8.0).into();
        degrees[1].down = Some(Step { cents: Commas(6.0).into(), ..degrees[1].up });
        degrees[5].is_on = false;
        Scale::named("Mine", degrees, ussak.period(), Tradition::Turkish).unwrap()
    }

    #[test]
    fn a_degree_takes_the_pitch_of_its_direction_in_any_octave_and_keeps_its_name() {
        let scale = edited();
        let tuning = Tuning { grid: Grid::Custom(&scale), makam: Makam::parse("rast"), ..Tuning::default() };
        let at = |commas: f64| Hz(220.0).shifted(Commas(commas));
        for (sung, last, expected, name) in [
            (6.5, 0.0, 8.0, "segâh"),
            (7.5, 13.0, 6.0, "segâh"),
            (7.5, 6.0, 6.0, "segâh"),
            (60.5, 66.0, 59.0, "tîz segâh"),
            (5.5, 0.0, 6.0, "segâh"),
            (34.0, 0.0, 31.0, "hüseynî"),
        ] {
            let point = tuning.approached(tuning.snap(at(sung)), at(sung), Some(at(last)));
            assert!(
                (tuning.commas(point).0 - expected).abs() < 1e-6 && tuning.name(point) == name,
                "{sung} after {last}"
            );
        }
    }

    #[test]
    fn a_stored_scale_is_checked_and_an_edited_one_comes_back_whole() {
        assert!(serde_json::from_str::<Scale>(r#"{"description":"","degrees":[],"period":0}"#).is_err());
        let text = serde_json::to_string(&edited()).unwrap();
        assert_eq!(serde_json::from_str::<Scale>(&text).unwrap().named_degrees(Perde(0)).len(), 7);
        assert!(serde_json::from_str::<Scale>(&text.replace("305", "99999")).is_err());
    }
}
