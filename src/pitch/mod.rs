//! Samples to pitch frames, for one voice.
//!
//! A [`Tracker`] turns each hop of audio into an [`Observation`], using only the past: `decimator`, `correlator`,
//! `candidates`, `judge`, `cues`. A [`Decoder`] turns observations into [`Frame`]s with the help of the `listener`,
//! using as much of the future as it is given.

mod candidates;
mod correlator;
mod cues;
mod curves;
mod decimator;
mod decoder;
mod filter;
mod frame;
mod judge;
mod kernels;
mod layers;
mod listener;
mod observation;
mod peak;
mod simd;
mod source;
mod spectrum;
mod tracker;

pub use decoder::{Decoder, Limits};
pub use frame::{Frame, HOP};
pub use observation::Observation;
pub use source::Source;
pub use tracker::Tracker;
