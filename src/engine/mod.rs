//! Wires tracker, segmenter and tuning together. It knows no host, window or file.
//!
//! An [`Engine`] answers while the audio streams in. A [`Recording`] keeps what the tracker observed, and answers
//! afterwards, as often as the tuning changes. Given the same lookahead, the two give the same events.

mod chords;
mod downmix;
mod follower;
#[cfg(test)]
mod hard_signals;
mod live;
mod recording;
mod settings;
mod stand_in;
#[cfg(test)]
mod test_signals;

pub use chords::{ChordListener, ChordRecorder, ChordRecording, Ensemble, Voices};
pub use downmix::Downmix;
pub use live::{Engine, Listener};
pub use recording::{Recorder, Recording};
pub use settings::{Lookahead, Settings};
