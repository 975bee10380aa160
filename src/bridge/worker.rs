//! The thread that each instance keeps for everything slow. It sleeps until woken.

use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::thread::{self, JoinHandle, Scope, Thread};
use std::time::{Duration, Instant};

use super::mts::Master;
use super::{Bridge, MtsState, Notice};
use crate::osc::{PortState, Ports, Server};
use crate::params::lock;

/// How often *Listen* thinks again, and a busy port is tried again. Sooner costs more than it tells.
const ROUND: Duration = Duration::from_secs(1);
/// How soon the editor shows what has come in over OSC.
const GLANCE: Duration = Duration::from_millis(100);
/// How soon the clients of MTS-ESP follow a change of tuning.
const RETUNING: Duration = Duration::from_millis(20);

/// Dropping it finishes the jobs in hand, closes the ports and joins the thread.
pub struct Worker {
    stop: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Worker {
    pub fn start(bridge: Arc<Bridge>) -> io::Result<Self> {
        let (stop, waker) = (Arc::new(AtomicBool::new(false)), bridge.params.stored.waker.clone());
        let stopping = stop.clone();
        let thread = thread::Builder::new()
            .name("perde-worker".into())
            .spawn(move || thread::scope(|scope| work(&bridge, &stopping, scope)))?;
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

fn work<'a>(bridge: &'a Bridge, stop: &'a AtomicBool, scope: &'a Scope<'a, '_>) {
    let mut importer: Option<Thread> = None;
    let osc = &bridge.params.osc;
    let mut server = Server::new(osc.clone(), bridge.ports.clone());
    let mut osc_shown = (bridge.ports.get(), osc.counts());
    let (mut next_estimate, mut master) = (Instant::now(), Master::default());
    loop {
        let is_last_turn = stop.load(SeqCst);
        do_jobs(bridge);
        if is_last_turn {
            bridge.imports.cancel();
            importer.iter().for_each(Thread::unpark);
            return;
        }
        if bridge.imports.current().is_some() {
            importer = importer.or_else(|| start_importer(bridge, stop, scope));
            importer.as_ref().map_or_else(|| bridge.import_all(), Thread::unpark);
        }
        bridge.redraft();

        let mts = master.update(&bridge.params);
        bridge.repaint.request_repaint_with(std::mem::replace(&mut *lock(&bridge.mts), mts) != mts);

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
            _ if matches!(mts, MtsState::Master(_)) => thread::park_timeout(RETUNING),
            [PortState::Open, _] => thread::park_timeout(GLANCE),
            [PortState::Off, PortState::Off] if !is_listening && mts == MtsState::Off => thread::park(),
            _ => thread::park_timeout(ROUND),
        }
    }
}

/// `None` if the system gives no thread.
fn start_importer<'a>(bridge: &'a Bridge, stop: &'a AtomicBool, scope: &'a Scope<'a, '_>) -> Option<Thread> {
    let import = || {
        while !stop.load(SeqCst) {
            bridge.import_all();
            thread::park();
        }
    };
    Some(thread::Builder::new().name("perde-import".into()).spawn_scoped(scope, import).ok()?.thread().clone())
}

fn do_jobs(bridge: &Bridge) {
    let next = || lock(&bridge.jobs).front().cloned();
    while let Some(job) = next() {
        bridge.notify(job.run(bridge).unwrap_or_else(|error| Notice::Failed(job, error)));
        lock(&bridge.jobs).pop_front();
        bridge.repaint.request_repaint();
    }
}
