//! Any length as the tied note values, dots and tuplets that notation has for it.

use crate::score::length::gcd;

/// The ticks in a whole note: 1024ths, and tuplets of 3, 5, 7 and 9. Any other length is rounded to them.
pub const WHOLE: u64 = 1024 * 9 * 5 * 7;

/// MusicXML's names, from the whole note down.
const NAMES: [&str; 11] =
    ["whole", "half", "quarter", "eighth", "16th", "32nd", "64th", "128th", "256th", "512th", "1024th"];

/// One note head.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Value {
    pub ticks: u64,
    /// How many times a whole note is halved: 2 for a quarter.
    pub halvings: u32,
    pub dotted: bool,
    /// So many notes in the time of so many.
    pub tuplet: Option<(u64, u64)>,
}

impl Value {
    /// How a grace note is drawn.
    pub const GRACE: Self = Self { ticks: 0, halvings: 3, dotted: false, tuplet: None };

    pub fn name(self) -> &'static str {
        NAMES[self.halvings as usize]
    }

    pub fn beams(self) -> u32 {
        self.halvings.saturating_sub(2)
    }
}

/// The tuplet that a length or a place needs, if halving a whole note never reaches it.
pub fn tuplet(ticks: u64) -> Option<(u64, u64)> {
    const ODD: u64 = WHOLE / 1024;
    let notes = ODD / gcd(ODD, ticks);
    (notes > 1).then(|| (notes, 1 << notes.ilog2()))
}

/// The values, longest first, that add up to `ticks`. They are written in the tuplet `open` if one value then does.
pub fn values(ticks: u64, open: Option<(u64, u64)>) -> Vec<Value> {
    let within_open = open.filter(|_| tuplet(ticks).is_none()).and_then(|open| written(ticks, Some(open)));
    let single = within_open.filter(|values| values.len() == 1);
    single.or_else(|| written(ticks, tuplet(ticks))).unwrap_or_else(|| {
        // Finer than a 1024th in its tuplet: one head, of the nearest size, with the true duration.
        let halvings = (WHOLE / ticks.max(1)).max(1).ilog2().min(10);
        vec![Value { ticks, halvings, dotted: false, tuplet: None }]
    })
}

fn written(ticks: u64, tuplet: Option<(u64, u64)>) -> Option<Vec<Value>> {
    let (notes, in_time_of) = tuplet.unwrap_or((1, 1));
    let (mut left, mut values) = (ticks * notes, Vec::new());
    for halvings in 0..NAMES.len() as u32 {
        let plain = (WHOLE >> halvings) * in_time_of;
        while left >= plain {
            // A long note is whole notes, of which only the last may have a dot.
            let dotted = (plain * 3 / 2..2 * plain).contains(&left) && halvings < 10;
            let taken = if dotted { plain * 3 / 2 } else { plain };
            values.push(Value { ticks: taken / notes, halvings, dotted, tuplet });
            left -= taken;
        }
    }
    (left == 0 && values.iter().map(|value| value.ticks).sum::<u64>() == ticks).then_some(values)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spelled(count: u64, unit: u64) -> Vec<String> {
        let name = |value: &Value| format!("{}{}", value.name(), if value.dotted { "." } else { "" });
        values(WHOLE * count / unit, None).iter().map(name).collect()
    }

    #[test]
    fn a_length_is_a_dotted_value_or_several_tied() {
        assert_eq!(spelled(3, 8), ["quarter."]);
        assert_eq!(spelled(5, 8), ["half", "eighth"]);
        assert_eq!(spelled(7, 2), ["whole", "whole", "whole."]);
    }

    #[test]
    fn a_twelfth_is_an_eighth_in_a_triplet() {
        let expected = Value { ticks: WHOLE / 12, halvings: 3, dotted: false, tuplet: Some((3, 2)) };
        assert_eq!(values(WHOLE / 12, None), [expected]);
        assert_eq!(values(WHOLE / 20, None)[0].tuplet, Some((5, 4)));
    }

    #[test]
    fn the_values_of_any_length_add_up_to_it() {
        for ticks in (1..3 * WHOLE).step_by(997) {
            assert_eq!(values(ticks, Some((3, 2))).iter().map(|value| value.ticks).sum::<u64>(), ticks);
        }
    }
}
