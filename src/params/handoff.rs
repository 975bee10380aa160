//! Getting things to the audio thread and to the worker without a lock.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};
use std::thread::Thread;

use crossbeam::queue::ArrayQueue;

/// Carries a value that owns memory to the audio thread, and the value that it replaces back to be freed.
pub struct Handoff<T> {
    fresh: ArrayQueue<T>,
    /// Each `give` empties it, and at most the value in flight and the new one are swapped before the next.
    spent: ArrayQueue<T>,
}

impl<T> Default for Handoff<T> {
    fn default() -> Self {
        Self { fresh: ArrayQueue::new(1), spent: ArrayQueue::new(2) }
    }
}

impl<T> Handoff<T> {
    /// Not for the audio thread. A value that was never collected is dropped.
    pub fn give(&self, value: T) {
        while self.spent.pop().is_some() {}
        self.fresh.force_push(value);
    }

    /// For the audio thread. If a value is waiting, `swap` takes it and returns the one that it replaces.
    pub fn collect(&self, swap: impl FnOnce(T) -> T) {
        if !self.fresh.is_empty()
            && !self.spent.is_full()
            && let Some(fresh) = self.fresh.pop()
        {
            self.spent.force_push(swap(fresh));
        }
    }
}

/// A request that any thread can make, and one thread acts on once.
#[derive(Clone, Default)]
pub struct Trigger(Arc<AtomicBool>);

impl Trigger {
    pub fn pull(&self) {
        self.0.store(true, Relaxed);
    }

    pub fn take(&self) -> bool {
        self.0.load(Relaxed) && self.0.swap(false, Relaxed)
    }
}

/// Wakes the worker, which otherwise sleeps. Waking neither waits nor allocates.
#[derive(Clone, Default)]
pub struct Waker(Arc<OnceLock<Thread>>);

impl Waker {
    pub fn attach(&self, thread: Thread) {
        self.0.get_or_init(|| thread);
    }

    pub fn wake(&self) {
        if let Some(thread) = self.0.get() {
            thread.unpark();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn collecting_takes_the_newest_value_and_frees_nothing() {
        let (handoff, first) = (Handoff::default(), Arc::new(1));
        let mut current = first.clone();
        handoff.give(Arc::new(2));
        handoff.give(Arc::new(3));
        handoff.collect(|fresh| std::mem::replace(&mut current, fresh));
        handoff.collect(|_| panic!("nothing is waiting"));
        assert_eq!((*current, Arc::strong_count(&first)), (3, 2));
        handoff.give(Arc::new(4));
        assert_eq!(Arc::strong_count(&first), 1);
    }
}
