//! Pitch as makam music names it: units, perdes, makams, ahenks, and the grids that notes snap to.

mod ahenk;
mod grid;
mod keyboard;
mod makam;
mod named_scales;
mod names;
mod perde;
mod piano;
mod scala;
mod scale;
mod tradition;
mod units;

pub use ahenk::Ahenk;
pub use grid::{Grid, Tuning};
pub use keyboard::{KeyMap, Keys, kbm_tonic};
pub use makam::{Makam, search_key};
pub use named_scales::NamedScale;
pub use perde::{AEU_24, FOLK_17, Letter, Perde};
pub use piano::{parse_number, parse_pitch, piano_name};
pub use scala::{Listing, ScalaError};
pub use scale::{Degree, Scale, Step};
pub use tradition::{Sign, Tradition};
pub use units::{Cents, Commas, Decibels, Hz, Seconds};
