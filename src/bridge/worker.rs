//! The one thread that each instance keeps for everything slow. It sleeps until woken.

use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::{Bridge, Notice};
use crate::osc::{PortState, Ports, Server};
use crate::params::lock;

/// How often *Listen* thinks again, and a busy port is tried again. Sooner costs more than it tells.
const ROUND: Duration = Duration::from_secs(1);
/// How soon the editor shows what has come in over OSC.
const GLANCE: Duration = Duration::from_millis(100);

/// Dropping it finishes the jobs in hand, closes the ports and joins the thread.
pub struct Worker {
    stop: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Worker {
    pub fn start(bridge: Arc<Bridge>) -> io::Result<Self> {
        let (stop, waker) = (Arc::new(AtomicBool::new(false)), bridge.params.stored.waker.clone());
        let stopping = stop.clone();
        let thread = thread::Builder::new().name("perde-worker".into()).spawn(move || work(&bridge, &stopping))?;
        waker.attach(thread.thread().clone());
        waker.wake();
        Ok(Self { stop, thread: Some(thread) })
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.stop.store(true, SeqCst);
        if let Some(thread) = self.thread.take() {
            thread.thread().unpark();
            // A thread that panicked has nothing left to clean up, and its panic must not reach the host.
            let _ = thread.join();
        }
    }
}

fn work(bridge: &Bridge, stop: &AtomicBool) {
    let osc = &bridge.params.osc;
    let mut server = Server::new(osc.clone(), bridge.ports.clone());
    let mut osc_shown = (bridge.ports.get(), osc.counts());
    let mut next_estimate = Instant::now();
    loop {
        let is_last_turn = stop.load(SeqCst);
        do_jobs(bridge);
        if is_last_turn {
            return;
        }

        bridge.restore_dictionary();
        server.configure(if bridge.active.load(Relaxed) { bridge.params.ports() } else { Ports::default() });
        let osc_now = (bridge.ports.get(), osc.counts());
        bridge.repaint.request_repaint_with(osc_now != osc_shown);
        osc_shown = osc_now;

        let is_listening = bridge.history().listen.needs_estimate();
        if is_listening && Instant::now() >= next_estimate {
            next_estimate = Instant::now() + ROUND;
            bridge.identify_melody();
        }

        match osc_shown.0 {
            [PortState::Open, _] => thread::park_timeout(GLANCE),
            [PortState::Off, PortState::Off] if !is_listening => thread::park(),
            _ => thread::park_timeout(ROUND),
        }
    }
}

fn do_jobs(bridge: &Bridge) {
    let next = || lock(&bridge.jobs).front().cloned();
    while let Some(job) = next() {
        bridge.notify(match job.run(bridge) {
            Ok(()) => Notice::Done(job),
            Err(error) => Notice::Failed(job, error),
        });
        lock(&bridge.jobs).pop_front();
        bridge.repaint.request_repaint();
    }
}
