//! The parameters that OSC can override.

use perde_engine::settings::{GridName, Named};
use perde_tuning::{Hz, Makam};

/// The synth's partials, one to each of the paper's sliders.
pub(super) const PARTIALS: usize = 10;

/// One of the fields of [`Controls`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Control {
    Tonic,
    Makam,
    Grid,
    Divisions,
    /// Counted from 0.
    Partial(u8),
}

impl Control {
    pub(super) const COUNT: usize = 4 + PARTIALS;

    pub fn all() -> impl Iterator<Item = Self> {
        [Self::Tonic, Self::Makam, Self::Grid, Self::Divisions]
            .into_iter()
            .chain((0..PARTIALS as u8).map(Self::Partial))
    }

    pub(super) fn index(self) -> usize {
        match self {
            Self::Tonic => 0,
            Self::Makam => 1,
            Self::Grid => 2,
            Self::Divisions => 3,
            Self::Partial(index) => 4 + usize::from(index).min(PARTIALS - 1),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Controls {
    pub tonic: Hz,
    pub makam: Option<Makam>,
    pub grid: GridName,
    pub divisions: u32,
    /// From 0 to 1.
    pub partials: [f32; PARTIALS],
}

impl Default for Controls {
    fn default() -> Self {
        Self { tonic: Hz(220.0), makam: None, grid: GridName::Makam, divisions: 24, partials: [0.0; PARTIALS] }
    }
}

/// Between threads, each control travels as one number, which fits an atomic.
impl Controls {
    pub(super) fn makam_number(makam: Option<Makam>) -> f64 {
        makam.map_or(0.0, |makam| makam.index() as f64 + 1.0)
    }

    pub(super) fn number(&self, control: Control) -> f64 {
        match control {
            Control::Tonic => self.tonic.0,
            Control::Makam => Self::makam_number(self.makam),
            Control::Grid => f64::from(self.grid.position()),
            Control::Divisions => f64::from(self.divisions),
            Control::Partial(index) => f64::from(self.partials[usize::from(index)]),
        }
    }

    pub(super) fn set_number(&mut self, control: Control, number: f64) {
        match control {
            Control::Tonic => self.tonic = Hz(number),
            Control::Makam => self.makam = (number as usize).checked_sub(1).and_then(Makam::from_index),
            Control::Grid => self.grid = GridName::all().nth(number as usize).unwrap_or_default(),
            Control::Divisions => self.divisions = number as u32,
            Control::Partial(index) => self.partials[usize::from(index)] = number as f32,
        }
    }
}
