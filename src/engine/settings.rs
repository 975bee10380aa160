//! Everything that a user can tell the engine.

use crate::notes::Phrasing;
use crate::pitch::{HOP, Limits, Source};
use crate::tuning::{Decibels, Seconds};

/// What may change from one block to the next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings<'a> {
    pub source: Source,
    /// Input below this level is taken as silence.
    pub gate: Decibels,
    pub phrasing: Phrasing<'a>,
}

impl Default for Settings<'_> {
    fn default() -> Self {
        Self { source: Source::Any, gate: Decibels(-62.0), phrasing: Phrasing::default() }
    }
}

impl Settings<'_> {
    pub(super) fn limits(&self) -> Limits {
        Limits { source: self.source, gate: self.gate }
    }
}

/// How far ahead the engine may look before it decides.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Lookahead {
    /// From nothing, for playing live, up to [`Lookahead::LONGEST`].
    Limited(Seconds),
    #[default]
    Whole,
}

impl Lookahead {
    pub const LONGEST: Seconds = Seconds(0.2);

    /// The whole hops in a limited lookahead.
    pub(super) fn hops(time: Seconds) -> usize {
        (time.0.min(Self::LONGEST.0) / HOP.0 + 1e-3) as usize
    }
}
