//! What is being listened to.

use perde_tuning::Hz;

/// Narrows the range of the notes, so that the tracker has fewer wrong answers to rule out.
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

/// The side of a source's range on which a pitch lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outside {
    TooLow,
    TooHigh,
}

impl Source {
    /// The lowest and highest pitch, with room for every size of the instrument and for scoops.
    pub fn range(self) -> (Hz, Hz) {
        let (low, high) = match self {
            Self::Any => (29.5, 3050.0),
            Self::Voice => (70.0, 1200.0),
            Self::Ney => (135.0, 1800.0),
            Self::Oud => (52.0, 950.0),
            Self::Tanbur => (52.0, 650.0),
            Self::Kemence => (180.0, 1800.0),
            Self::Kanun => (90.0, 1500.0),
        };
        (Hz(low), Hz(high))
    }

    #[doc(hidden)]
    pub fn is_plucked(self) -> bool {
        matches!(self, Self::Oud | Self::Tanbur | Self::Kanun)
    }

    pub(crate) fn outside(self, pitch: Hz) -> Option<Outside> {
        let (low, high) = self.range();
        (!(low..=high).contains(&pitch)).then_some(if pitch < low { Outside::TooLow } else { Outside::TooHigh })
    }
}
