//! Note values and bar lengths, as fractions of a whole note.

use std::fmt;

/// A fraction of a whole note, kept as it was written: 4/16 is not 1/4, and a grace note is 0/0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Length {
    pub count: u32,
    pub unit: u32,
}

impl Length {
    pub const NONE: Self = Self::new(0, 0);
    pub const QUARTER: Self = Self::new(1, 4);
    pub const EIGHTH: Self = Self::new(1, 8);
    /// The most that a file may give for either number. The longest usul, zencîr, is 120/4.
    pub const LARGEST_TERM: u32 = 1_000_000;

    pub const fn new(count: u32, unit: u32) -> Self {
        Self { count, unit }
    }

    /// The fraction in its lowest terms.
    pub fn reduced(count: u32, unit: u32) -> Self {
        let divisor = gcd(count.into(), unit.into()).max(1) as u32;
        Self::new(count / divisor, unit / divisor)
    }

    /// The sum, if a file could hold it.
    pub fn plus(self, other: Self) -> Option<Self> {
        let count = u64::from(self.count) * u64::from(other.unit) + u64::from(other.count) * u64::from(self.unit);
        let unit = u64::from(self.unit) * u64::from(other.unit);
        let term = |n: u64| u32::try_from(n / gcd(count, unit).max(1)).ok().filter(|&n| n <= Self::LARGEST_TERM);
        Some(Self::new(term(count)?, term(unit)?))
    }

    pub fn is_none(self) -> bool {
        self.count == 0 || self.unit == 0
    }

    pub fn wholes(self) -> f64 {
        if self.is_none() { 0.0 } else { f64::from(self.count) / f64::from(self.unit) }
    }
}

impl fmt::Display for Length {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.count, self.unit)
    }
}

pub(super) fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}
