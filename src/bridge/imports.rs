//! Audio files on their way to being takes. They have a thread of their own, so that the worker is not held up.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use atomic_float::AtomicF32;
use perde_engine::chords::{ChordModel, KEENEST};
use perde_engine::settings::Hearing;
use perde_engine::{Decoded, Lookahead, Recorder, Seconds};
use perde_formats::MonoAudio;
use perde_formats::files::FileError;

use super::{Bridge, Job, Notice};
use crate::params::lock;
use crate::takes::{Take, TakeId};

/// The share of the work that is done when the file has been read.
const READING: f64 = 0.8;

#[derive(Default)]
pub struct Imports {
    /// The first stays here while it is read.
    waiting: Mutex<VecDeque<PathBuf>>,
    progress: AtomicF32,
    is_cancelled: AtomicBool,
}

impl Imports {
    /// The file in hand, and how far along it is from 0 to 1.
    pub fn current(&self) -> Option<(PathBuf, f32)> {
        lock(&self.waiting).front().map(|path| (path.clone(), self.progress.load(Relaxed)))
    }

    /// Gives up the file in hand and those after it.
    pub fn cancel(&self) {
        let mut waiting = lock(&self.waiting);
        waiting.truncate(1);
        self.is_cancelled.store(!waiting.is_empty(), Relaxed);
    }

    pub(super) fn add(&self, path: &Path) {
        lock(&self.waiting).push_back(path.to_owned());
    }
}

impl Bridge {
    pub(super) fn import_all(&self) {
        while let Some((path, _)) = self.imports.current() {
            match self.import(&path).map_err(|error| error.in_file(&path)) {
                Ok(Some((id, warnings))) => self.notify(Notice::Opened(id, warnings)),
                Ok(None) => {}
                Err(error) => self.notify(Notice::Failed(Job::OpenAudio(path), error)),
            }
            let mut waiting = lock(&self.imports.waiting);
            waiting.pop_front();
            self.imports.is_cancelled.store(false, Relaxed);
            self.imports.progress.store(0.0, Relaxed);
            self.repaint.request_repaint();
        }
    }

    /// Also gives the warnings of any damage to the file. `None` if it was cancelled.
    fn import(&self, path: &Path) -> Result<Option<(TakeId, Vec<String>)>, FileError> {
        // Reading a pipe or a device might never end.
        if path.exists() && !path.is_file() {
            return Err(FileError::unsupported("it is not a file"));
        }
        let (audio, mut settings) = (MonoAudio::open(path)?, self.params.settings(None));
        let (rate, stated, mut read) = (audio.rate(), audio.length(), Seconds(0.0));
        let model =
            self.dictionary.current().filter(|_| settings.hearing() == Hearing::Chords).map(ChordModel::Dictionary);
        settings.sensitivity = KEENEST;
        let mut recorder =
            Recorder::with(rate, model.as_ref().unwrap_or(ChordModel::built_in()), Lookahead::Whole, &settings);
        let is_wanted = || !self.imports.is_cancelled.load(Relaxed);
        let is_too_long =
            |read: Seconds| stated.is_some_and(|length| length > Decoded::LONGEST) || read > Decoded::LONGEST;
        let warnings = audio.stream_while(|samples| {
            recorder.push(samples);
            read = read + Seconds(samples.len() as f64 / rate.0);
            let share = read.0 / stated.unwrap_or(read + Seconds(60.0)).0;
            self.imports.progress.store((READING * share.min(1.0)) as f32, Relaxed);
            self.repaint.request_repaint();
            is_wanted() && !is_too_long(read)
        })?;
        if is_too_long(read) {
            let minutes = Decoded::LONGEST.0 / 60.0;
            return Err(FileError::over_limit(format!(
                "a take lasts {minutes} minutes at most; split it, or use `perde transcribe`"
            )));
        }
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let take = is_wanted().then(|| Arc::new(Take::of_file(name, recorder.finish(), self.audio.tempo())));
        let Some(take) = take.filter(|_| is_wanted()) else { return Ok(None) };
        let mut shelf = self.params.stored.shelf();
        let id = shelf.numbers.next();
        shelf.add(id, &take);
        Ok(Some((id, warnings)))
    }
}
