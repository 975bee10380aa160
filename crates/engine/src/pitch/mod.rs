//! Samples to pitch frames, for one voice.
//!
//! A [`Tracker`] turns each hop of audio into an [`Observation`], using only the past: `decimator`, `correlator`,
//! `candidates`, `scorer`, `path`, `features`. A [`Decoder`] turns observations into [`Frame`]s with the help of the
//! [`FrameNetwork`], using as much of the future as it is given.

mod candidates;
mod correlator;
mod decimator;
mod decoder;
mod delayed;
mod features;
mod filter;
mod frame;
mod network;
mod observation;
mod path;
mod peak;
mod scorer;
mod source;
mod spectrum;
mod tracker;

pub use decoder::Decoder;
pub(crate) use delayed::DelayedDecoder;
pub use frame::{Frame, HOP};
pub use network::FrameNetwork;
pub use observation::Observation;
pub use source::Source;
pub use tracker::Tracker;
