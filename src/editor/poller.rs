//! Makes the window look for news, in place of the framework's own timer.
//!
//! On X11 that timer starts before the host has shown the window. A redraw asked for so early waits for ever for an
//! event that it missed, and the window stays blank. This starts with the first frame, when the window is on the screen.

use std::io;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use nice_plug_egui::baseview::WindowWaker;

/// Longer makes the stage judder; shorter outruns the screen.
pub const INTERVAL: Duration = Duration::from_millis(16);

/// Dropping it joins its thread.
pub struct Poller(Option<(Sender<()>, JoinHandle<()>)>);

impl Poller {
    pub fn start(window: WindowWaker) -> io::Result<Self> {
        let (alive, stop) = mpsc::channel();
        let thread = thread::Builder::new().name("perde-poller".into()).spawn(move || {
            while stop.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                window.request_poll();
            }
        })?;
        Ok(Self(Some((alive, thread))))
    }
}

impl Drop for Poller {
    fn drop(&mut self) {
        if let Some((alive, thread)) = self.0.take() {
            drop(alive);
            // A thread that panicked has nothing left to clean up, and its panic must not reach the host.
            let _ = thread.join();
        }
    }
}
