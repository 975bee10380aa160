//! What a project keeps beside the parameters.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde::{Deserialize, Serialize};

use super::{Bell, Handoff, Trigger};
use crate::osc::Network;
use crate::tuning::Scale;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Language {
    #[serde(rename = "en")]
    English,
    #[serde(rename = "tr")]
    Turkish,
}

/// How the editor was left. `None` where the user has made no choice.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct View {
    /// Width and height in logical pixels.
    pub size: Option<[u16; 2]>,
    /// The editor's magnification.
    pub zoom_percent: Option<u16>,
    pub language: Option<Language>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Extras {
    /// The `Custom` grid. The scale itself is kept, so its file may go.
    pub scale: Option<Arc<Scale>>,
    /// The dictionary for `Poly`, in place of the built-in one.
    pub dictionary: Option<PathBuf>,
    pub network: Network,
    pub view: View,
}

/// What was wrong with the last state that was loaded. Whatever could be understood of it is in force.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StateFault {
    Damaged,
    /// A later version of Perde saved it.
    Newer,
}

/// The [`Extras`], for every thread but the audio thread.
#[derive(Default)]
pub struct Kept {
    extras: Mutex<Extras>,
    pub(super) fault: Mutex<Option<StateFault>>,
    /// The audio thread's way to the scale.
    pub scale_handoff: Handoff<Option<Arc<Scale>>>,
    /// Pulled when a loaded state has named its dictionary, which is then still to be read.
    pub dictionary_wanted: Trigger,
    /// Rung when anything that the worker looks after has changed.
    pub bell: Bell,
}

impl Kept {
    pub fn get(&self) -> Extras {
        lock(&self.extras).clone()
    }

    pub fn change(&self, change: impl FnOnce(&mut Extras)) {
        let mut extras = lock(&self.extras);
        let scale = extras.scale.clone();
        change(&mut extras);
        if extras.scale != scale {
            self.scale_handoff.give(extras.scale.clone());
        }
        self.bell.ring();
    }

    pub fn take_fault(&self) -> Option<StateFault> {
        lock(&self.fault).take()
    }
}

/// Locks even if another thread panicked, since a second panic would take the host down with it.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
