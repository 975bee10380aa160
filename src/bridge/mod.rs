//! What the audio thread, the worker and the editor share.
//!
//! The audio thread holds only an [`AudioLink`], and its [`Reporter`] pushes onto the lock-free queue there.
//! Whoever next asks for the
//! [`History`] empties that queue into it: the editor on each frame, and the [`Worker`] when the queue is filling. The
//! editor asks for file work with a [`Job`], and hears how it went in a [`Notice`].

mod dictionary;
mod drafts;
mod history;
mod imports;
mod jobs;
mod listening;
mod mts;
mod playback;
mod reporter;
mod sent_midi;
mod set_gate;
mod silence;
mod worker;

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard};

use atomic_float::AtomicF64;
use crossbeam::queue::ArrayQueue;
pub use dictionary::DictionarySlot;
pub use drafts::{Draft, Wish};
pub use history::{History, PlayedNote};
pub use jobs::{Job, Notice};
pub use listening::{Listen, SetTonic};
pub use mts::MtsState;
use nice_plug_egui::RepaintNotifier;
use perde_engine::chords::Dictionary;
use perde_tuning::{Scale, Seconds};
pub use playback::{Outlet, Playback};
use reporter::Report;
pub use reporter::{Reporter, SongPosition};
pub use sent_midi::{MidiNote, SentMidi};
pub use set_gate::SetGate;
pub use silence::Silence;
pub use worker::Worker;

use crate::osc::PortStates;
use crate::params::{Handoff, PerdeParams, Waker, lock};

/// About twenty seconds of singing. Shorter can overflow while the worker saves a take, or in a fast bounce.
const QUEUE_LENGTH: usize = 1 << 14;
/// With the editor closed no one reads them, so the oldest go.
const MAX_NOTICES: usize = 8;

/// A folder in the user's home.
pub fn users_folder(name: &str) -> PathBuf {
    std::env::home_dir().unwrap_or_else(std::env::temp_dir).join(name)
}

/// The audio thread's part of the bridge, in which nothing can lock.
pub struct AudioLink {
    pub scale: Arc<Handoff<Option<Arc<Scale>>>>,
    pub dictionary: Handoff<Arc<Dictionary>>,
    /// `None` stops what is playing.
    pub playback: Handoff<Option<Arc<Playback>>>,
    /// Where in its take a playback is, and the host's tempo. The audio thread writes both, and NaN for none.
    playhead: AtomicF64,
    tempo: AtomicF64,
    reports: ArrayQueue<Report>,
    /// Whether the host is calling `process`. The audio thread writes it.
    running: AtomicBool,
    repaint: RepaintNotifier,
    waker: Waker,
}

impl AudioLink {
    pub fn playhead(&self) -> Option<Seconds> {
        Some(Seconds(self.playhead.load(Relaxed))).filter(|time| !time.0.is_nan() && self.running.load(Relaxed))
    }

    pub fn set_playhead(&self, time: Option<Seconds>) {
        let last = self.playhead.swap(time.map_or(f64::NAN, |time| time.0), Relaxed);
        self.repaint.request_repaint_with(time.is_some() || !last.is_nan());
    }

    /// In quarter notes a minute, whether or not the transport runs.
    pub fn tempo(&self) -> Option<f64> {
        Some(self.tempo.load(Relaxed)).filter(|tempo| tempo.is_finite() && *tempo > 0.0)
    }

    pub fn set_tempo(&self, tempo: Option<f64>) {
        self.tempo.store(tempo.unwrap_or(f64::NAN), Relaxed);
    }
}

pub struct Bridge {
    pub params: Arc<PerdeParams>,
    pub audio: Arc<AudioLink>,
    pub ports: PortStates,
    /// Told when anything that the editor shows has changed. Steady silence tells it nothing.
    pub repaint: RepaintNotifier,
    pub dictionary: DictionarySlot,
    pub imports: imports::Imports,
    drafts: drafts::Drafts,
    kept_scales: Mutex<Vec<PathBuf>>,
    mts: Mutex<MtsState>,
    /// Whether the host has the plugin switched on. OSC's ports are open only then.
    active: AtomicBool,
    history: Mutex<History>,
    /// The first stays here while the worker does it.
    jobs: Mutex<VecDeque<Job>>,
    notices: Mutex<VecDeque<Notice>>,
}

impl Bridge {
    pub fn new(params: Arc<PerdeParams>) -> Arc<Self> {
        let mut history = History::default();
        history.listen.waker = params.stored.waker.clone();
        history.takes.numbers = params.stored.shelf().numbers.clone();
        let audio = Arc::new(AudioLink {
            scale: params.stored.scale_handoff.clone(),
            dictionary: Handoff::default(),
            playback: Handoff::default(),
            playhead: AtomicF64::new(f64::NAN),
            tempo: AtomicF64::new(f64::NAN),
            reports: ArrayQueue::new(QUEUE_LENGTH),
            running: AtomicBool::new(false),
            repaint: RepaintNotifier::new(),
            waker: params.stored.waker.clone(),
        });
        Arc::new(Self {
            params,
            repaint: audio.repaint.clone(),
            audio,
            ports: PortStates::default(),
            dictionary: DictionarySlot::default(),
            imports: Default::default(),
            drafts: Default::default(),
            kept_scales: Mutex::default(),
            mts: Mutex::default(),
            active: AtomicBool::new(false),
            history: Mutex::new(history),
            jobs: Mutex::default(),
            notices: Mutex::default(),
        })
    }

    /// Everything heard up to now. The audio thread never waits for this lock, so it may be held while drawing.
    pub fn history(&self) -> MutexGuard<'_, History> {
        let mut history = lock(&self.history);
        history.running = self.audio.running.load(Relaxed);
        std::iter::from_fn(|| self.audio.reports.pop()).take(QUEUE_LENGTH).for_each(|report| history.record(report));
        history
    }

    pub fn mts_state(&self) -> MtsState {
        *lock(&self.mts)
    }

    /// Gives the worker a job.
    pub fn request(&self, job: Job) {
        lock(&self.jobs).push_back(job);
        self.params.stored.waker.wake();
    }

    /// Whether any job is unfinished.
    pub fn is_busy(&self) -> bool {
        !lock(&self.jobs).is_empty()
    }

    /// The oldest notice that has not been taken yet.
    pub fn take_notice(&self) -> Option<Notice> {
        self.params.stored.take_fault().map(Notice::State).or_else(|| lock(&self.notices).pop_front())
    }

    /// Ends whatever else the editor was playing. While the host runs no audio, nothing is played, then or later.
    pub fn play(&self, playback: Option<Playback>) {
        self.audio.playback.give(playback.filter(|_| self.audio.running.load(Relaxed)).map(Arc::new));
    }

    pub fn test_synth(&self) {
        self.play(Some(Playback::synth_test(&self.params.midi())));
        self.notify(Notice::TestingSynth);
    }

    pub fn set_active(&self, active: bool) {
        self.active.store(active, Relaxed);
        self.params.stored.waker.wake();
    }

    fn notify(&self, notice: Notice) {
        let mut notices = lock(&self.notices);
        if notices.len() == MAX_NOTICES {
            notices.pop_front();
        }
        notices.push_back(notice);
    }
}
