//! What is sent.

pub(super) const CENTRE_BEND: u16 = 8192;

/// Controller numbers.
pub(super) mod cc {
    pub const BANK: u8 = 0;
    pub const DATA: u8 = 6;
    pub const BANK_FINE: u8 = 32;
    pub const DATA_FINE: u8 = 38;
    pub const BRIGHTNESS: u8 = 74;
    pub const RPN_FINE: u8 = 100;
    pub const RPN: u8 = 101;
    pub const ALL_NOTES_OFF: u8 = 123;
}

/// Channels count from 0. Every value is within its MIDI range.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Message {
    NoteOn {
        channel: u8,
        key: u8,
        velocity: u8,
    },
    NoteOff {
        channel: u8,
        key: u8,
    },
    /// From 0 to 16383.
    Bend {
        channel: u8,
        value: u16,
    },
    Pressure {
        channel: u8,
        value: u8,
    },
    Control {
        channel: u8,
        number: u8,
        value: u8,
    },
    Program {
        channel: u8,
        program: u8,
    },
    /// For the note that is sounding on this channel and key. MIDI 1.0 has no bytes for it.
    Expression {
        channel: u8,
        key: u8,
        expression: Expression,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Expression {
    /// Semitones from the key.
    Tuning(f32),
    /// From 0 to 1.
    Pressure(f32),
    /// From 0 to 1.
    Brightness(f32),
}

/// The bend that moves a key by `semitones`, or as far as it can, on a synth set to ± `range` semitones.
pub fn bend_value(semitones: f64, range: u8) -> u16 {
    let centre = f64::from(CENTRE_BEND);
    (centre + (semitones * centre / f64::from(range)).round()).clamp(0.0, 2.0 * centre - 1.0) as u16
}

#[cfg(test)]
mod tests {
    use perde_tuning::{Letter, Perde};

    use super::*;

    #[test]
    fn bends_are_those_of_gedik_and_of_symbtr() {
        assert_eq!(bend_value(0.5, 2), 10240);
        for (perde, key, bend) in [(318, 72.0, 7960), (324, 73.0, 9429), (312, 71.0, 6492)] {
            assert_eq!(bend_value(Perde(perde).midi_key(Letter::A) - key, 2), bend);
        }
    }

    #[test]
    fn a_bend_past_the_range_stops_at_its_end() {
        assert_eq!([bend_value(2.0, 2), bend_value(9.0, 2), bend_value(-9.0, 2)], [16383, 16383, 0]);
    }
}
