//! What the sockets' threads, the audio thread and the editor share. Nothing in it can lock.

use std::array;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};

use atomic_float::AtomicF64;
use crossbeam::queue::ArrayQueue;

use super::address::Command;
use super::outbox::Report;
use super::{Control, Controls};

/// Room for what may gather between two of the host's longest blocks.
pub(super) const QUEUE_LENGTH: usize = 1024;

/// What became of the incoming messages. A packet that is dropped whole counts once.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub accepted: u64,
    /// Well formed, but for no address of Perde's.
    pub unknown: u64,
    /// Broken, over a limit, or with a value that makes no sense.
    pub malformed: u64,
    pub flooded: u64,
}

#[derive(Clone, Copy)]
pub(super) enum Count {
    Accepted,
    Unknown,
    Malformed,
    Flooded,
}

pub struct Link {
    pub(super) commands: ArrayQueue<Command>,
    /// A release or a panic that found the queue full.
    pub(super) release_owed: AtomicBool,
    pub(super) panic_owed: AtomicBool,
    pub(super) reports: ArrayQueue<Report>,
    /// How often the port out has been opened, and which of those times it is now: 0 while no one reads the reports.
    pub(super) openings: AtomicU32,
    pub(super) sending: AtomicU32,
    /// A bit for each sounding voice, so that a note ends even if its report was lost.
    pub(super) sounding: AtomicU32,
    /// Not a number where the host's value stands.
    overrides: [AtomicF64; Control::COUNT],
    counts: [AtomicU64; 4],
}

impl Default for Link {
    fn default() -> Self {
        Self {
            commands: ArrayQueue::new(QUEUE_LENGTH),
            release_owed: AtomicBool::new(false),
            panic_owed: AtomicBool::new(false),
            reports: ArrayQueue::new(QUEUE_LENGTH),
            openings: AtomicU32::new(0),
            sending: AtomicU32::new(0),
            sounding: AtomicU32::new(0),
            overrides: array::from_fn(|_| AtomicF64::new(f64::NAN)),
            counts: Default::default(),
        }
    }
}

impl Link {
    /// The values in force: the host's, except where OSC has overridden them.
    pub fn overridden(&self, mut host: Controls) -> Controls {
        for control in Control::all() {
            let number = self.overrides[control.index()].load(Relaxed);
            if !number.is_nan() {
                host.set_number(control, number);
            }
        }
        host
    }

    pub fn is_overridden(&self, control: Control) -> bool {
        !self.overrides[control.index()].load(Relaxed).is_nan()
    }

    /// Gives a control back to the host.
    pub fn clear_override(&self, control: Control) {
        self.set_override(control, f64::NAN);
    }

    pub(super) fn set_override(&self, control: Control, number: f64) {
        self.overrides[control.index()].store(number, Relaxed);
    }

    pub fn counts(&self) -> Counts {
        let [accepted, unknown, malformed, flooded] = self.counts.each_ref().map(|count| count.load(Relaxed));
        Counts { accepted, unknown, malformed, flooded }
    }

    pub(super) fn count(&self, count: Count) {
        self.counts[count as usize].fetch_add(1, Relaxed);
    }

    /// Whether the command will reach the audio thread. One that silences something always does.
    pub(super) fn command(&self, command: Command) -> bool {
        match self.commands.push(command) {
            Ok(()) => {}
            Err(Command::Touch(false)) => self.release_owed.store(true, SeqCst),
            Err(Command::Panic) => self.panic_owed.store(true, SeqCst),
            Err(_) => return false,
        }
        true
    }
}
