//! The dictionary for `Poly`, on its way from a file to the audio thread.

use std::path::Path;
use std::sync::{Arc, Mutex};

use perde_engine::chords::Dictionary;
use perde_formats::files::FileError;

use super::Bridge;
use crate::params::lock;

#[derive(Default)]
pub struct DictionarySlot {
    /// `None` is the built-in one. It is locked while a file is read, so the editor never asks for it.
    current: Mutex<Option<Arc<Dictionary>>>,
    fault: Mutex<Option<FileError>>,
}

impl DictionarySlot {
    pub(super) fn current(&self) -> Option<Arc<Dictionary>> {
        lock(&self.current).clone()
    }

    /// Why the built-in dictionary plays in place of the one that the project names.
    pub fn fault(&self) -> Option<FileError> {
        lock(&self.fault).clone()
    }
}

fn read(path: &Path) -> Result<Arc<Dictionary>, FileError> {
    // The path may come from anyone's project, and reading a pipe or a device might never end.
    if path.exists() && !path.is_file() {
        return Err(FileError::unsupported("it is not a file").in_file(path));
    }
    perde_formats::read_dictionary(path)
}

impl Bridge {
    fn give_dictionary(&self, dictionary: &Option<Arc<Dictionary>>) {
        self.audio.dictionary.give(dictionary.clone().unwrap_or_else(Dictionary::built_in));
    }

    /// The user's choice. A file that cannot be read changes nothing.
    pub(super) fn choose_dictionary(&self, path: Option<&Path>) -> Result<(), FileError> {
        let mut current = lock(&self.dictionary.current);
        *current = path.map(read).transpose()?;
        self.params.stored.change(|stored| stored.dictionary = path.map(Path::to_owned));
        *lock(&self.dictionary.fault) = None;
        self.give_dictionary(&current);
        Ok(())
    }

    /// Reads the dictionary of a state that has just been loaded. The project keeps the path even if that fails.
    pub(super) fn restore_dictionary(&self) {
        let mut current = lock(&self.dictionary.current);
        if self.params.stored.dictionary_wanted.take() {
            let outcome = self.params.stored.get().dictionary.as_deref().map(read).transpose();
            *lock(&self.dictionary.fault) = outcome.as_ref().err().cloned();
            let former = std::mem::replace(&mut *current, outcome.unwrap_or_default());
            if former.is_some() || current.is_some() {
                self.give_dictionary(&current);
            }
            self.repaint.request_repaint();
        }
    }

    /// For a new engine. It waits for the file, so that a bounce made at once has the right dictionary from its start.
    pub fn prepare_dictionary(&self) {
        self.restore_dictionary();
        self.give_dictionary(&lock(&self.dictionary.current));
    }
}
