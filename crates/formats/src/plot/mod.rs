//! Figures, as SVG that needs no script, style sheet or font of its own.

mod histogram;
mod svg;
#[cfg(test)]
mod tests;
mod transcription;

pub use histogram::histogram;
pub use transcription::transcription;
