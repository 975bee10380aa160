//! What is being listened to.

use perde_tuning::Hz;

/// Narrows the range that the tracker searches, so that it has fewer wrong answers to rule out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Source {
    /// The widest range.
    #[default]
    Any,
    /// A singer.
    Voice,
    /// The reed flute.
    Ney,
    /// The short-necked lute.
    Oud,
    /// The long-necked lute.
    Tanbur,
    /// The bowed kemençe.
    Kemence,
    /// The zither.
    Kanun,
}

impl Source {
    /// The lowest and highest pitch, with room for every size of the instrument and for scoops.
    pub fn range(self) -> (Hz, Hz) {
        let (low, high) = match self {
            Self::Any => (48.0, 2100.0),
            Self::Voice => (70.0, 1200.0),
            Self::Ney => (135.0, 1800.0),
            Self::Oud => (52.0, 950.0),
            Self::Tanbur => (52.0, 650.0),
            Self::Kemence => (180.0, 1800.0),
            Self::Kanun => (90.0, 1500.0),
        };
        (Hz(low), Hz(high))
    }

    /// The range searched. It reaches further up, or a note too high would be reported an octave down.
    pub(super) fn searched(self) -> (Hz, Hz) {
        let (low, high) = self.range();
        (Hz(0.98 * low.0), Hz(1.8 * high.0))
    }
}
