//! File dialogs. Each waits for the user on a thread of its own, and then gives the worker its job.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Weak};
use std::thread;
use std::time::{Duration, Instant};

use nice_plug_egui::baseview::PlatformHandle;
use perde_formats::files::extension;

use super::resident::stay_loaded;
use crate::bridge::{Bridge, Job};

/// No one cancels a dialog this quickly, so an empty answer within it means that none was shown.
const TOO_QUICK: Duration = Duration::from_millis(300);

pub struct Question {
    pub title: &'static str,
    /// A file to be saved gets the first.
    pub extensions: Vec<&'static str>,
    /// For a file to be saved, the name to offer.
    pub save_as: Option<String>,
}

/// Blocks until the user has answered, in front of the window if there is one.
pub type Ask = Arc<dyn Fn(&Question, Option<&PlatformHandle>) -> Option<PathBuf> + Send + Sync>;

#[derive(Default)]
struct Progress {
    open: AtomicBool,
    failed: AtomicBool,
}

#[derive(Clone)]
pub struct Dialogs {
    ask: Ask,
    progress: Arc<Progress>,
    pub window: Option<PlatformHandle>,
}

impl Default for Dialogs {
    fn default() -> Self {
        Self::answered_by(Arc::new(ask_the_system))
    }
}

impl Dialogs {
    pub fn answered_by(ask: Ask) -> Self {
        Self { ask, progress: Arc::default(), window: None }
    }

    pub fn is_open(&self) -> bool {
        self.progress.open.load(SeqCst)
    }

    /// Whether, since the last call, a dialog could not be shown.
    pub fn take_failure(&self) -> bool {
        self.progress.failed.swap(false, SeqCst)
    }

    /// Does nothing while another dialog is open. The thread is not joined: on macOS it waits for the main thread.
    pub fn open(&self, bridge: &Arc<Bridge>, question: Question, job: impl FnOnce(PathBuf) -> Job + Send + 'static) {
        if self.progress.open.swap(true, SeqCst) {
            return;
        }
        stay_loaded();
        let (this, bridge) = (self.clone(), Arc::downgrade(bridge));
        let spawned =
            thread::Builder::new().name("perde-dialog".into()).spawn(move || this.wait(&bridge, &question, job));
        if spawned.is_err() {
            self.close(true);
        }
    }

    fn wait(&self, bridge: &Weak<Bridge>, question: &Question, job: impl FnOnce(PathBuf) -> Job) {
        let opened = Instant::now();
        let answer = catch_unwind(AssertUnwindSafe(|| (self.ask)(question, self.window.as_ref())));
        let failed = answer.as_ref().map_or(true, |path| path.is_none() && opened.elapsed() < TOO_QUICK);
        let Some(bridge) = bridge.upgrade() else { return };
        if let Ok(Some(path)) = answer {
            bridge.request(job(completed(path, question)));
        }
        self.close(failed);
        bridge.repaint.request_repaint();
    }

    fn close(&self, failed: bool) {
        self.progress.failed.store(failed, SeqCst);
        self.progress.open.store(false, SeqCst);
    }
}

/// Adds the extension that the user left out, unless that names a file which the dialog did not ask about replacing.
fn completed(path: PathBuf, question: &Question) -> PathBuf {
    let full = path.with_added_extension(question.extensions[0]);
    if question.save_as.is_some() && extension(&path).is_empty() && !full.exists() { full } else { path }
}

fn ask_the_system(question: &Question, window: Option<&PlatformHandle>) -> Option<PathBuf> {
    let Question { title, extensions, .. } = question;
    let dialog = rfd::FileDialog::new()
        .set_title(*title)
        .add_filter(extensions[..extensions.len().min(4)].join(", "), extensions);
    let dialog = window.into_iter().fold(dialog, rfd::FileDialog::set_parent);
    match &question.save_as {
        Some(name) => dialog.set_file_name(format!("{name}.{}", extensions[0])).save_file(),
        None => dialog.pick_file(),
    }
}
