//! Samples to pitch frames, for one voice.
//!
//! A [`Tracker`] turns each hop of audio into an [`Observation`], using only the past. A [`Decoder`] turns
//! observations into [`Frame`]s, using as much of the future as it is given.

mod frame;
mod source;
mod tracker;

pub use frame::{Frame, HOP};
pub use source::Source;
pub use tracker::{Decoder, Observation, Tracker};
