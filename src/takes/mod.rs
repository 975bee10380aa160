//! The last ten minutes of what the tracker observed, split into takes that can be decoded again.

mod take;
#[cfg(test)]
mod tests;
mod timeline;

use std::collections::VecDeque;

pub use take::Take;
pub use timeline::Landmark;

use crate::pitch::{HOP, Observation};
use crate::tuning::Seconds;

/// How much is kept.
pub const MEMORY: Seconds = Seconds(600.0);
pub const MEMORY_HOPS: usize = hops(MEMORY);
/// Ten minutes of a loop that lasts little more than half a second.
const MAX_TAKES: usize = 1000;
/// Ten minutes of a tempo that changes without pause.
const MAX_LANDMARKS: usize = 1 << 15;
/// With the transport stopped, a pause this long is cut to half, so that a break does not push the singing out of
/// memory. Shorter would change the rests of a taksim.
const LONGEST_PAUSE: Seconds = Seconds(20.0);

const fn hops(time: Seconds) -> usize {
    (time.0 / HOP.0).round() as usize
}

/// Counts up through an instance's life.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TakeId(pub u64);

/// A take as a list shows it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TakeInfo {
    pub id: TakeId,
    /// Where it starts in the song. `None` if the transport was stopped.
    pub song_start: Option<Seconds>,
    pub length: Seconds,
}

struct Entry {
    id: TakeId,
    song_start: Option<Seconds>,
    /// How many of the observations are this take's, and how many it has lost to age.
    kept: usize,
    forgotten: usize,
    has_pitch: bool,
    /// Hops since the last pitch.
    pause: usize,
}

impl Entry {
    fn info(&self) -> TakeInfo {
        let song_start = self.song_start.map(|start| start + HOP * self.forgotten as f64);
        TakeInfo { id: self.id, song_start, length: HOP * self.kept as f64 }
    }
}

#[derive(Default)]
pub struct Takes {
    /// Those of every take, end to end.
    observations: VecDeque<Observation>,
    landmarks: VecDeque<(TakeId, Landmark)>,
    entries: VecDeque<Entry>,
    next_id: u64,
}

impl Takes {
    /// Starts a take with the next observation. The last take is dropped if no pitch was heard in it.
    pub fn begin(&mut self, song_start: Option<Seconds>) {
        if let Some(empty) = self.entries.pop_back_if(|entry| !entry.has_pitch) {
            self.observations.truncate(self.observations.len() - empty.kept);
            while self.landmarks.pop_back_if(|(id, _)| *id == empty.id).is_some() {}
        } else {
            self.next_id += 1;
        }
        if self.entries.len() == MAX_TAKES {
            self.forget_oldest_take();
        }
        let id = TakeId(self.next_id);
        self.entries.push_back(Entry { id, song_start, kept: 0, forgotten: 0, has_pitch: false, pause: 0 });
    }

    pub fn observe(&mut self, observation: Observation) {
        while self.observations.len() == MEMORY_HOPS {
            self.forget_oldest_hop();
        }
        let Some(entry) = self.entries.back_mut() else { return };
        // All at once, or doubling would end far beyond the bound.
        self.observations.reserve_exact(MEMORY_HOPS - self.observations.len());
        self.observations.push_back(observation);
        (entry.kept, entry.pause) = (entry.kept + 1, entry.pause + 1);

        let (cut, end) = (hops(LONGEST_PAUSE) / 2, self.observations.len());
        if entry.song_start.is_none() && entry.pause.min(entry.kept) >= 2 * cut {
            self.observations.drain(end - 3 * cut / 2..end - cut / 2);
            (entry.kept, entry.pause) = (entry.kept - cut, entry.pause - cut);
        }
    }

    /// Says that the current take is worth keeping.
    pub fn heard_pitch(&mut self) {
        if let Some(entry) = self.entries.back_mut() {
            (entry.has_pitch, entry.pause) = (true, 0);
        }
    }

    pub fn pass(&mut self, landmark: Landmark) {
        if self.landmarks.len() == MAX_LANDMARKS {
            self.landmarks.pop_front();
        }
        self.landmarks.extend(self.entries.back().map(|entry| (entry.id, landmark)));
    }

    /// The takes with any pitch in them, oldest first. The last may still be growing.
    pub fn list(&self) -> impl DoubleEndedIterator<Item = TakeInfo> {
        self.entries.iter().filter(|entry| entry.has_pitch).map(Entry::info)
    }

    /// A copy, to be decoded with no lock held.
    pub fn get(&self, id: TakeId) -> Option<Take> {
        let entry = self.entries.iter().find(|entry| entry.id == id)?;
        let first: usize = self.entries.iter().take_while(|entry| entry.id != id).map(|entry| entry.kept).sum();
        Some(Take {
            song_start: entry.info().song_start,
            observations: self.observations.range(first..first + entry.kept).copied().collect(),
            landmarks: self.landmarks.iter().filter(|(owner, _)| *owner == id).map(|&(_, landmark)| landmark).collect(),
        })
    }

    fn forget_oldest_hop(&mut self) {
        match self.entries.front_mut() {
            Some(oldest) if oldest.kept > 1 => {
                (oldest.kept, oldest.forgotten) = (oldest.kept - 1, oldest.forgotten + 1);
                self.observations.pop_front();
            }
            _ => self.forget_oldest_take(),
        }
    }

    fn forget_oldest_take(&mut self) {
        if let Some(oldest) = self.entries.pop_front() {
            self.observations.drain(..oldest.kept);
            while self.landmarks.pop_front_if(|(id, _)| *id == oldest.id).is_some() {}
        }
    }
}
