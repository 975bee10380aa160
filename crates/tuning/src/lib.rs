//! Pitch as makam music names it: units, perdes, makams, ahenks, and the grids that notes snap to.

mod ahenk;
mod grid;
mod makam;
mod names;
mod perde;
mod piano;
mod scala;
mod units;

pub use ahenk::Ahenk;
pub use grid::{Grid, Tuning};
pub use makam::{Makam, search_key};
pub use perde::{AEU_24, FOLK_17, Letter, Perde};
pub use piano::{parse_number, parse_pitch, piano_name};
pub use scala::Scale;
pub use units::{Cents, Commas, Decibels, Hz, Seconds};
