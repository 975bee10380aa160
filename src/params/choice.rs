//! A parameter that picks one of a list.
//!
//! The framework's own enum parameter reads only its exact display text. This one reads any spelling, and a number.

use std::marker::PhantomData;
use std::ops::Deref;
use std::sync::Arc;

use nice_plug::prelude::{IntParam, IntRange, Param};
use perde_engine::settings::Named;

/// Set it through its [`IntParam`], with [`Named::position`].
pub struct Choice<T> {
    param: IntParam,
    variant: PhantomData<fn() -> T>,
}

impl<T: Named> Choice<T> {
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

impl<T: Named> Identified for Choice<T> {
    fn chosen_id(&self) -> &'static str {
        Self::row(self.param.unmodulated_plain_value()).1
    }

    fn position_of(&self, id: &str) -> Option<i32> {
        T::TABLE.iter().position(|row| row.1 == id).map(|position| position as i32)
    }
}
