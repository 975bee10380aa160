//! Samples to pitch frames, for one voice.
//!
//! A [`Tracker`] turns each hop of audio into an [`Observation`], using only the past: `decimator`, `correlator`,
//! `candidates`, `scorer`, `path`, `features`. A decoder turns observations into [`Frame`]s with the help of two
//! [`Networks`], using as much of the future as it is given.

mod candidates;
mod correlator;
mod decimator;
mod decoder;
mod delayed;
mod features;
mod filter;
mod frame;
mod frame_network;
mod networks;
mod note_network;
mod observation;
mod path;
mod peak;
mod scorer;
mod source;
mod spectrum;
mod tracker;
mod two_way;
mod whole;

pub(crate) use decoder::{GATE_SLACK, apply_voicing};
pub(crate) use delayed::DelayedDecoder;
pub(crate) use features::{LOUDEST_HUM, MAINS_HZ};
pub use frame::{Frame, HOP, NoteEstimate, Share};
pub use networks::{ForwardPass, Networks};
pub use observation::{Observation, Pitch};
pub use source::{Outside, Source};
pub use tracker::Tracker;
pub(crate) use whole::{BackgroundDecoder, WholeDecoder};
