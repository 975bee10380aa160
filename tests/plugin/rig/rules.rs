//! The host's side of each callback, which holds the plugin to CLAP's rules on threads and states.
//!
//! One real thread plays both parts, so the host says which it is playing.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Mutex, PoisonError};
use std::thread::{self, ThreadId};

use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::latency::{HostLatency, HostLatencyImpl};
use clack_extensions::params::{
    HostParams, HostParamsImplMainThread, HostParamsImplShared, ParamClearFlags, ParamRescanFlags,
};
use clack_extensions::state::{HostState, HostStateImpl};
use clack_extensions::thread_check::{HostThreadCheck, HostThreadCheckImpl};
use clack_host::prelude::*;

pub struct Rules {
    thread: ThreadId,
    pub in_audio: AtomicBool,
    pub activating: AtomicBool,
    pub active: AtomicBool,
    /// Requests: how many restarts there have been, and what has not yet been answered.
    pub restarts: AtomicUsize,
    pub wants_restart: AtomicBool,
    pub wants_callback: AtomicBool,
    /// A panic cannot cross back into the plugin, so the first rule that was broken is kept.
    broken: Mutex<Option<&'static str>>,
}

impl Rules {
    pub fn new() -> Self {
        let [in_audio, activating, active, wants_restart, wants_callback] = Default::default();
        let (thread, restarts, broken) = (thread::current().id(), AtomicUsize::new(0), Mutex::new(None));
        Self { thread, in_audio, activating, active, restarts, wants_restart, wants_callback, broken }
    }

    pub fn broken(&self) -> Option<&'static str> {
        *self.broken.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn require(&self, holds: bool, rule: &'static str) {
        if !holds {
            self.broken.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(rule);
        }
    }
}

impl HostThreadCheckImpl for Rules {
    fn is_main_thread(&self) -> bool {
        !self.in_audio.load(Relaxed) && thread::current().id() == self.thread
    }

    fn is_audio_thread(&self) -> bool {
        self.in_audio.load(Relaxed) && thread::current().id() == self.thread
    }
}

impl SharedHandler<'_> for Rules {
    fn request_restart(&self) {
        self.restarts.fetch_add(1, Relaxed);
        self.wants_restart.store(true, Relaxed);
    }

    fn request_process(&self) {}

    fn request_callback(&self) {
        self.wants_callback.store(true, Relaxed);
    }
}

impl HostParamsImplShared for Rules {
    fn request_flush(&self) {
        self.require(!self.is_audio_thread(), "request_flush must not be called on the audio thread");
    }
}

/// Any thread may call these.
impl HostGuiImpl for Rules {
    fn resize_hints_changed(&self) {}

    fn request_resize(&self, _: GuiSize) -> Result<(), HostError> {
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn closed(&self, _: bool) {}
}

pub struct MainThread<'a>(pub &'a Rules);

impl<'a> MainThreadHandler<'a> for MainThread<'a> {}

impl HostLatencyImpl for MainThread<'_> {
    fn changed(&self) {
        let is_allowed = self.0.is_main_thread() && self.0.activating.load(Relaxed);
        self.0.require(is_allowed, "the latency may change only within activate");
    }
}

impl HostParamsImplMainThread for MainThread<'_> {
    fn rescan(&self, flags: ParamRescanFlags) {
        self.0.require(self.0.is_main_thread(), "rescan is for the main thread");
        let is_allowed = !flags.contains(ParamRescanFlags::ALL) || !self.0.active.load(Relaxed);
        self.0.require(is_allowed, "a full rescan needs an inactive plugin");
    }

    fn clear(&self, _: ClapId, _: ParamClearFlags) {
        self.0.require(self.0.is_main_thread(), "clear is for the main thread");
    }
}

impl HostStateImpl for MainThread<'_> {
    fn mark_dirty(&self) {
        self.0.require(self.0.is_main_thread(), "mark_dirty is for the main thread");
    }
}

pub struct Handlers;

impl HostHandlers for Handlers {
    type Shared<'a> = Rules;
    type MainThread<'a> = MainThread<'a>;
    type AudioProcessor<'a> = ();

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &Rules) {
        builder.register::<HostLatency>().register::<HostGui>().register::<HostParams>().register::<HostState>();
        builder.register::<HostThreadCheck>();
    }
}
