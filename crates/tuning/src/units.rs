//! The units that cross module edges.

use std::ops::{Add, Mul, Neg, Sub};

use serde::{Deserialize, Serialize};

/// A frequency.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, Serialize, Deserialize)]
pub struct Hz(pub f64);

macro_rules! linear_unit {
    ($(#[$doc:meta])* $name:ident($inner:ty)) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, Serialize, Deserialize)]
        pub struct $name(pub $inner);

        impl Add for $name {
            type Output = Self;
            fn add(self, other: Self) -> Self {
                Self(self.0 + other.0)
            }
        }

        impl Sub for $name {
            type Output = Self;
            fn sub(self, other: Self) -> Self {
                Self(self.0 - other.0)
            }
        }

        impl Neg for $name {
            type Output = Self;
            fn neg(self) -> Self {
                Self(-self.0)
            }
        }

        impl Mul<$inner> for $name {
            type Output = Self;
            fn mul(self, factor: $inner) -> Self {
                Self(self.0 * factor)
            }
        }
    };
}

linear_unit! {
    /// An interval in 1200ths of an octave.
    Cents(f64)
}
linear_unit! {
    /// An interval in Holdrian commas, 53 to the octave.
    Commas(f64)
}
linear_unit! {
    /// A time or a length of time.
    Seconds(f64)
}
linear_unit! {
    /// A gain, or an RMS level against full scale.
    Decibels(f32)
}

impl Hz {
    const CONCERT_A: Self = Self(440.0);
    const CONCERT_A_KEY: f64 = 69.0;

    /// The interval from `other` up to this pitch.
    pub fn above(self, other: Self) -> Cents {
        Cents(1200.0 * (self.0 / other.0).log2())
    }

    /// This pitch raised by an interval in cents or commas.
    pub fn shifted(self, interval: impl Into<Cents>) -> Self {
        Self(self.0 * (interval.into().0 / 1200.0).exp2())
    }

    /// This pitch moved by whole octaves to lie nearest `target`.
    pub fn in_octave_of(self, target: Self) -> Self {
        Self(self.0 * (target.0 / self.0).log2().round().exp2())
    }

    /// The MIDI key, with its fraction.
    pub fn midi_key(self) -> f64 {
        Self::CONCERT_A_KEY + self.above(Self::CONCERT_A).0 / 100.0
    }

    pub fn from_midi_key(key: f64) -> Self {
        Self::CONCERT_A.shifted(Cents(100.0 * (key - Self::CONCERT_A_KEY)))
    }
}

impl From<Commas> for Cents {
    fn from(commas: Commas) -> Self {
        Self(commas.0 * 1200.0 / 53.0)
    }
}

impl From<Cents> for Commas {
    fn from(cents: Cents) -> Self {
        Self(cents.0 * 53.0 / 1200.0)
    }
}

impl Decibels {
    /// Stands for digital silence, so that levels stay finite.
    pub const SILENCE: Self = Self(-120.0);

    /// The level of a signal with this mean square.
    pub fn from_power(power: f32) -> Self {
        Self((10.0 * power.log10()).max(Self::SILENCE.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_holdrian_comma_is_22_64_cents() {
        assert!((Cents::from(Commas(1.0)).0 - 22.64).abs() < 0.005);
        assert!((Commas::from(Hz(440.0).above(Hz(220.0))).0 - 53.0).abs() < 1e-9);
    }

    #[test]
    fn middle_c_is_key_60() {
        assert!((Hz::from_midi_key(60.0).0 - 261.626).abs() < 0.001);
        assert!((Hz(261.626).midi_key() - 60.0).abs() < 0.001);
    }

    #[test]
    fn silence_has_a_finite_level() {
        assert_eq!(Decibels::from_power(0.0), Decibels::SILENCE);
        assert_eq!(Decibels::from_power(f32::NAN), Decibels::SILENCE);
    }
}
