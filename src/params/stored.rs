//! What a project keeps beside the parameters.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use perde_tuning::{Keys, Scale};
use serde::{Deserialize, Serialize};

use super::{Handoff, Trigger, Waker};
use crate::osc::RemoteAccess;
use crate::takes::{Bounce, Shelf};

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
pub struct StoredFields {
    /// The `Custom` grid. The scale itself is kept, so its file may go.
    pub scale: Option<Arc<Scale>>,
    /// The dictionary for `Poly`, in place of the built-in one.
    pub dictionary: Option<PathBuf>,
    pub network: RemoteAccess,
    pub view: View,
    pub bounce: Bounce,
    /// How a `.kbm` and MTS-ESP lay the scale on a keyboard.
    pub keys: Keys,
}

/// What was wrong with the last state that was loaded. Whatever could be understood of it is in force.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StateFault {
    Damaged,
    /// A later version of Perde saved it.
    Newer,
}

/// The [`StoredFields`], for every thread but the audio thread.
#[derive(Default)]
pub struct Stored {
    fields: Mutex<StoredFields>,
    shelf: Mutex<Shelf>,
    pub(super) fault: Mutex<Option<StateFault>>,
    /// The audio thread's way to the scale.
    pub scale_handoff: Arc<Handoff<Option<Arc<Scale>>>>,
    /// Pulled when a loaded state has named its dictionary, which is then still to be read.
    pub dictionary_wanted: Trigger,
    /// Woken when anything that the worker looks after has changed.
    pub waker: Waker,
}

impl Stored {
    pub fn get(&self) -> StoredFields {
        lock(&self.fields).clone()
    }

    pub fn change(&self, change: impl FnOnce(&mut StoredFields)) {
        let mut fields = lock(&self.fields);
        let scale = fields.scale.clone();
        change(&mut fields);
        if fields.scale != scale {
            self.scale_handoff.give(fields.scale.clone());
        }
        self.waker.wake();
    }

    /// Take it after the history's lock, and never before.
    pub fn shelf(&self) -> MutexGuard<'_, Shelf> {
        lock(&self.shelf)
    }

    pub fn take_fault(&self) -> Option<StateFault> {
        lock(&self.fault).take()
    }
}

/// Locks even if another thread panicked, since a second panic would take the host down with it.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
