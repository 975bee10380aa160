//! The kinds of numeric parameter, each with its text. Every one reads its own display text, and a bare number.

use std::ops::RangeInclusive;
use std::sync::Arc;

use nice_plug::prelude::{BoolParam, FloatParam, FloatRange, IntParam, IntRange};
use perde_engine::settings::{AUTOMATED_TONIC, Quantity, number_in};
use perde_tuning::{parse_pitch, search_key};

/// Puts 220 Hz, the range's geometric middle, near the middle of a knob.
const TONIC_SKEW: f32 = 0.372;
/// At this level and below, `Dry` is off.
pub(super) const DRY_OFF_DB: f32 = -60.0;

/// Without trailing zeros, or the sign of a negative zero.
fn rounded(value: f32, decimals: i32) -> f64 {
    let scale = 10f64.powi(decimals);
    (f64::from(value) * scale).round() / scale + 0.0
}

/// The tonic to a thousandth of a hertz, which undoes the error of its trip through the host's 0 to 1.
pub(super) fn tonic_hz(value: f32) -> f64 {
    rounded(value, 3)
}

pub(super) fn tonic(name: &str, default_hz: f32) -> FloatParam {
    let (min, max) = (AUTOMATED_TONIC.least as f32, AUTOMATED_TONIC.most as f32);
    FloatParam::new(name, default_hz, FloatRange::Skewed { min, max, factor: TONIC_SKEW })
        .with_unit(" Hz")
        .with_value_to_string(Arc::new(|hz| rounded(hz, 2).to_string()))
        .with_string_to_value(Arc::new(|text| parse_pitch(text).map(|pitch| pitch.0 as f32)))
}

/// Its plain value runs from 0 to 1.
pub(super) fn percentage(name: &str, default: f32) -> FloatParam {
    FloatParam::new(name, default, FloatRange::Linear { min: 0.0, max: 1.0 })
        .with_unit(" %")
        .with_value_to_string(Arc::new(|fraction| rounded(100.0 * fraction, 1).to_string()))
        .with_string_to_value(Arc::new(|text| number_in(text).map(|percent| (percent / 100.0) as f32)))
}

pub(super) fn level(name: &str, default_db: f32, range: Quantity) -> FloatParam {
    FloatParam::new(name, default_db, FloatRange::Linear { min: range.least as f32, max: range.most as f32 })
        .with_unit(" dB")
        .with_value_to_string(Arc::new(|db| rounded(db, 1).to_string()))
        .with_string_to_value(Arc::new(|text| number_in(text).map(|db| db as f32)))
}

/// A level from 0 dB down to off.
pub(super) fn fader(name: &str) -> FloatParam {
    level(name, 0.0, Quantity::new(DRY_OFF_DB.into(), 0.0, "dB"))
        .with_unit("")
        .with_value_to_string(Arc::new(|db| match rounded(db, 1) {
            db if db <= f64::from(DRY_OFF_DB) => "Off".to_owned(),
            db => format!("{db} dB"),
        }))
        .with_string_to_value(Arc::new(|text| match search_key(text).as_str() {
            "off" | "inf" | "infdb" => Some(DRY_OFF_DB),
            _ => number_in(text).map(|db| db as f32),
        }))
}

fn whole_number_in(text: &str, range: &RangeInclusive<i32>) -> Option<i32> {
    number_in(text).map(|number| (number.round() as i32).clamp(*range.start(), *range.end()))
}

pub(super) fn whole(name: &str, default: i32, range: RangeInclusive<i32>) -> IntParam {
    IntParam::new(name, default, IntRange::Linear { min: *range.start(), max: *range.end() })
        .with_string_to_value(Arc::new(move |text| whole_number_in(text, &range)))
}

/// A whole number, with one more value below its range, the default, that is shown as a word. Read it with [`unless_word`].
pub(super) fn word_or_whole(name: &str, word: &'static str, range: RangeInclusive<i32>) -> IntParam {
    let lowest = range.start() - 1;
    let range = lowest..=*range.end();
    whole(name, lowest, range.clone())
        .with_value_to_string(Arc::new(move |value| if value == lowest { word.to_owned() } else { value.to_string() }))
        .with_string_to_value(Arc::new(move |text| {
            if text.eq_ignore_ascii_case(word) { Some(lowest) } else { whole_number_in(text, &range) }
        }))
}

pub(super) fn unless_word<T: TryFrom<i32>>(param: &IntParam) -> Option<T> {
    Some(param.value()).filter(|&value| value != param.range().unnormalize(0.0))?.try_into().ok()
}

pub(super) fn switch(name: &str, default: bool) -> BoolParam {
    BoolParam::new(name, default).with_string_to_value(Arc::new(|text| match search_key(text).as_str() {
        "on" | "true" | "yes" => Some(true),
        "off" | "false" | "no" => Some(false),
        _ => number_in(text).map(|number| number >= 0.5),
    }))
}
