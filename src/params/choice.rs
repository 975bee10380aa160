//! A parameter that picks one of a list.
//!
//! The framework's own enum parameter reads only its exact display text. This one reads any spelling, and a number.

use std::marker::PhantomData;
use std::ops::Deref;
use std::sync::Arc;

use nice_plug::prelude::{IntParam, IntRange, Param};

use crate::engine::Voices;
use crate::midi::Mode;
use crate::osc::GridName;
use crate::pitch::Source;
use crate::tuning::{Makam, search_key};

pub trait Variant: Copy + PartialEq + 'static {
    /// Each value, with the permanent id that projects store and the text that hosts show. The default comes first.
    /// Automation lanes store a place in this list, so its order is permanent too.
    const TABLE: &'static [(Self, &'static str, &'static str)];

    fn all() -> impl Iterator<Item = Self> {
        Self::TABLE.iter().map(|row| row.0)
    }

    /// The parameter's plain value for this variant.
    fn position(self) -> i32 {
        Self::TABLE.iter().position(|row| row.0 == self).unwrap_or(0) as i32
    }

    fn label(self) -> &'static str {
        Self::TABLE[self.position() as usize].2
    }

    /// Reads the spellings that are neither the id nor the label.
    fn from_alias(_text: &str) -> Option<Self> {
        None
    }

    /// Reads the id or the label, in any case and with or without Turkish letters, or else a place in the list.
    fn from_text(text: &str) -> Option<Self> {
        let key = search_key(text);
        let named = Self::TABLE.iter().find(|(_, id, label)| search_key(id) == key || search_key(label) == key);
        let numbered = || Self::TABLE.get(text.trim().parse::<usize>().ok()?);
        named.map(|row| row.0).or_else(|| Self::from_alias(text)).or_else(|| numbered().map(|row| row.0))
    }
}

/// Set it through its [`IntParam`], with [`Variant::position`].
pub struct Choice<T> {
    param: IntParam,
    variant: PhantomData<fn() -> T>,
}

impl<T: Variant> Choice<T> {
    pub(super) fn new(name: &str) -> Self {
        let param = IntParam::new(name, 0, IntRange::Linear { min: 0, max: T::TABLE.len() as i32 - 1 })
            .with_value_to_string(Arc::new(|position| Self::row(position).2.to_owned()))
            .with_string_to_value(Arc::new(|text| T::from_text(text).map(T::position)));
        Self { param, variant: PhantomData }
    }

    pub fn get(&self) -> T {
        Self::row(self.param.value()).0
    }

    fn row(position: i32) -> &'static (T, &'static str, &'static str) {
        T::TABLE.get(position as usize).unwrap_or(&T::TABLE[0])
    }
}

impl<T> Deref for Choice<T> {
    type Target = IntParam;

    fn deref(&self) -> &IntParam {
        &self.param
    }
}

/// What saving and loading need of a choice, whatever it chooses.
pub(super) trait Identified {
    fn chosen_id(&self) -> &'static str;
    fn position_of(&self, id: &str) -> Option<i32>;
}

impl<T: Variant> Identified for Choice<T> {
    fn chosen_id(&self) -> &'static str {
        Self::row(self.param.unmodulated_plain_value()).1
    }

    fn position_of(&self, id: &str) -> Option<i32> {
        T::TABLE.iter().position(|row| row.1 == id).map(|position| position as i32)
    }
}

impl Variant for GridName {
    const TABLE: &'static [(Self, &'static str, &'static str)] = &[
        (Self::Makam, "makam", "Makam"),
        (Self::Commas53, "53", "53 commas"),
        (Self::Aeu24, "aeu", "AEU 24"),
        (Self::Folk17, "folk", "Folk 17"),
        (Self::Equal, "equal", "Equal"),
        (Self::Custom, "custom", "Custom"),
        (Self::Off, "off", "Off"),
    ];

    fn from_alias(text: &str) -> Option<Self> {
        match text.trim() {
            "24" => Some(Self::Aeu24),
            "17" => Some(Self::Folk17),
            _ => None,
        }
    }
}

impl Variant for Voices {
    const TABLE: &'static [(Self, &'static str, &'static str)] =
        &[(Self::Mono, "mono", "Mono"), (Self::Poly, "poly", "Poly")];
}

/// Whether the MIDI sounds as the performer does, or puts the karar where it is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PitchKind {
    Sounding,
    Written,
}

impl Variant for PitchKind {
    const TABLE: &'static [(Self, &'static str, &'static str)] =
        &[(Self::Sounding, "sounding", "Sounding"), (Self::Written, "written", "Written")];
}

impl Variant for Mode {
    const TABLE: &'static [(Self, &'static str, &'static str)] = &[
        (Self::Mpe, "mpe", "MPE"),
        (Self::Single, "single", "Single channel"),
        (Self::NoteExpression, "expression", "Note expression"),
    ];
}

impl Variant for Source {
    const TABLE: &'static [(Self, &'static str, &'static str)] = &[
        (Self::Any, "any", "Any"),
        (Self::Voice, "voice", "Voice"),
        (Self::Ney, "ney", "Ney"),
        (Self::Oud, "oud", "Oud"),
        (Self::Tanbur, "tanbur", "Tanbur"),
        (Self::Kemence, "kemence", "Kemençe"),
        (Self::Kanun, "kanun", "Kanun"),
    ];

    fn from_alias(text: &str) -> Option<Self> {
        (search_key(text) == "ud").then_some(Self::Oud)
    }
}

impl Variant for Option<Makam> {
    const TABLE: &'static [(Self, &'static str, &'static str)] = &{
        let mut table = [(None, "none", "None"); Makam::COUNT + 1];
        let mut index = 0;
        while let Some(makam) = Makam::from_index(index) {
            index += 1;
            table[index] = (Some(makam), makam.slug(), makam.name());
        }
        table
    };

    fn from_alias(text: &str) -> Option<Self> {
        Makam::parse(text).map(Some)
    }
}
