//! Signal processing that knows nothing of music: vectors, resampling, spectra, and the layers of small networks.
//!
//! This crate serves `perde-engine`. Its API is no promise, and may change in any release.

pub mod curves;
pub mod kernels;
mod layers;
mod quantised;
mod random;
mod resample;
pub mod simd;
mod spectrum;
mod weights;

pub use layers::{Activation, Dense, Lstm, rectify};
pub use quantised::Quantised;
pub use random::Random;
pub use resample::{Resampler, SMALLEST_SAMPLE, resampled};
pub use spectrum::PowerSpectrum;
pub use weights::{Weights, WeightsError};
