//! The last ten minutes of what the tracker observed, split into takes that can be decoded again.

mod bounce;
mod shelf;
mod take;
#[cfg(test)]
mod tests;
mod timeline;

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

pub use bounce::{Arrangement, Bounce};
use perde_engine::chords::Chord;
use perde_engine::pitch::{HOP, Observation};
use perde_tuning::Seconds;
pub use shelf::{NoRoom, Shelf};
pub use take::{RawTake, Take};
pub use timeline::{Bar, Landmark};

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
/// How long a pitch is still heard after its sound has been cut off.
const RINGING: Seconds = Seconds(0.1);
/// After this much silence a take is shown to be corrected, though the singer may yet go on.
const BREATH: Seconds = Seconds(1.0);

const MAX_CHORDS: usize = (MEMORY.0 / Chord::HOP.0) as usize + MAX_TAKES;

const fn hops(time: Seconds) -> usize {
    (time.0 / HOP.0).round() as usize
}

/// Counts up through a project's life.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TakeId(pub u64);

/// A take is numbered when its first pitch is heard, so the highest number is always the newest.
const UNSUNG: TakeId = TakeId(0);

/// Gives out the ids, to the last ten minutes and to the [`Shelf`] alike.
#[derive(Clone, Default)]
pub struct Numbers(Arc<AtomicU64>);

impl Numbers {
    pub fn next(&self) -> TakeId {
        TakeId(self.0.fetch_add(1, Relaxed) + 1)
    }

    /// That one, unless it may have been given out.
    fn claim(&self, wanted: TakeId) -> TakeId {
        if self.0.fetch_max(wanted.0, Relaxed) < wanted.0 { wanted } else { self.next() }
    }
}

/// A take as a list shows it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TakeInfo {
    pub id: TakeId,
    /// When it began, in hops of the instance's life.
    pub start: u64,
    /// Where it starts in the song. `None` if the transport was stopped.
    pub song_start: Option<Seconds>,
    pub length: Seconds,
    /// The hops up to its last pitch, which grows while it is being sung.
    pub sung: usize,
}

struct Hop {
    observation: Observation,
    /// Whether the next of the chords came during the hop after this.
    has_chord: bool,
}

struct Entry {
    id: TakeId,
    start: u64,
    song_start: Option<Seconds>,
    /// How many of the hops are this take's, and how many it has lost to age.
    kept: usize,
    forgotten: usize,
    has_pitch: bool,
    /// Hops since the last pitch.
    pause: usize,
    sung: usize,
}

impl Entry {
    fn info(&self) -> TakeInfo {
        let song_start = self.song_start.map(|start| start + HOP * self.forgotten as f64);
        TakeInfo { id: self.id, start: self.start, song_start, length: HOP * self.kept as f64, sung: self.sung }
    }
}

#[derive(Default)]
pub struct Takes {
    /// Those of every take, end to end.
    hops: VecDeque<Hop>,
    chords: VecDeque<Chord>,
    landmarks: VecDeque<(TakeId, Landmark)>,
    entries: VecDeque<Entry>,
    pub numbers: Numbers,
}

impl Takes {
    /// Starts a take with the next observation. The last take is dropped if no pitch was heard in it.
    pub fn begin(&mut self, start: u64, song_start: Option<Seconds>) {
        let empty = self.entries.pop_back_if(|entry| !entry.has_pitch);
        if let Some(empty) = &empty {
            self.remove(self.hops.len() - empty.kept..self.hops.len());
            while self.landmarks.pop_back_if(|(id, _)| *id == empty.id).is_some() {}
        }
        if self.entries.len() == MAX_TAKES {
            self.forget_oldest_take();
        }
        let id = UNSUNG;
        self.entries.push_back(Entry {
            id,
            start,
            song_start,
            kept: 0,
            forgotten: 0,
            has_pitch: false,
            pause: 0,
            sung: 0,
        });
    }

    /// Whether the current take has something in it, and no transport to end it.
    pub fn can_begin_by_hand(&self) -> bool {
        self.entries.back().is_some_and(|entry| entry.has_pitch && entry.song_start.is_none())
    }

    pub fn observe(&mut self, observation: Observation) {
        while self.hops.len() == MEMORY_HOPS {
            self.forget_oldest_hop();
        }
        let Some(entry) = self.entries.back_mut() else { return };
        // All at once, or doubling would end far beyond the bound.
        self.hops.reserve_exact(MEMORY_HOPS - self.hops.len());
        self.hops.push_back(Hop { observation, has_chord: false });
        (entry.kept, entry.pause) = (entry.kept + 1, entry.pause + 1);

        let (cut, end) = (hops(LONGEST_PAUSE) / 2, self.hops.len());
        if entry.song_start.is_none() && entry.pause.min(entry.kept) >= 2 * cut {
            (entry.kept, entry.pause) = (entry.kept - cut, entry.pause - cut);
            self.remove(end - 3 * cut / 2..end - cut / 2);
        }
    }

    /// Takes a chord in which something sounds.
    pub fn add_chord(&mut self, chord: Chord) {
        if let Some(hop) = self.hops.back_mut().filter(|hop| !hop.has_chord) {
            hop.has_chord = true;
            self.chords.reserve_exact(MAX_CHORDS.saturating_sub(self.chords.len()));
            self.chords.push_back(chord);
            self.heard_pitch(chord.lag);
        }
    }

    /// Says that the current take is worth keeping, unless the pitch, which sounded `ago`, was the last take's.
    pub fn heard_pitch(&mut self, ago: Seconds) {
        if let Some(entry) = self.entries.back_mut().filter(|entry| entry.kept + entry.forgotten > hops(ago + RINGING))
        {
            (entry.has_pitch, entry.pause, entry.sung) = (true, 0, entry.forgotten + entry.kept);
            if entry.id == UNSUNG {
                self.renumber(self.entries.len() - 1, self.numbers.next());
            }
        }
    }

    fn renumber(&mut self, index: usize, id: TakeId) {
        let old = std::mem::replace(&mut self.entries[index].id, id);
        self.landmarks.iter_mut().filter(|(owner, _)| *owner == old).for_each(|(owner, _)| *owner = id);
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

    /// The take that is growing now.
    pub fn being_sung(&self) -> Option<TakeId> {
        self.entries.back().filter(|entry| entry.has_pitch && entry.pause < hops(BREATH)).map(|entry| entry.id)
    }

    /// Lets go of a take that is now on the shelf, as far as it had been `sung`. What came after is a take of its own.
    pub fn hand_over(&mut self, id: TakeId, sung: usize) {
        let Some(index) = self.entries.iter().position(|entry| entry.id == id) else { return };
        let first: usize = self.entries.range(..index).map(|entry| entry.kept).sum();
        let is_current = index + 1 == self.entries.len();
        let entry = &mut self.entries[index];
        let gone = sung.saturating_sub(entry.forgotten).min(entry.kept);
        (entry.kept, entry.forgotten, entry.has_pitch) = (entry.kept - gone, entry.forgotten + gone, entry.sung > sung);
        if entry.has_pitch {
            self.renumber(index, self.numbers.next());
        } else if is_current {
            self.renumber(index, UNSUNG);
        }
        self.remove(first..first + gone);
    }

    /// A copy, to be decoded with no lock held.
    pub fn get(&self, id: TakeId) -> Option<RawTake> {
        let entry = self.entries.iter().find(|entry| entry.id == id)?;
        let first: usize = self.entries.iter().take_while(|entry| entry.id != id).map(|entry| entry.kept).sum();
        let info = entry.info();
        // A chord comes some time after it sounded, so a take's last lie among the next take's hops.
        let with_chords = (1..).zip(self.hops.range(first..)).filter(|(_, hop)| hop.has_chord);
        let times = with_chords.map(|(hops, _)| HOP * (f64::from(hops) + 0.5));
        let chords = times.zip(self.chords.range(self.count_chords(0..first)..).copied());
        Some(RawTake {
            song_start: info.song_start,
            chords: chords.filter(|(time, chord)| (Seconds(0.0)..info.length).contains(&(*time - chord.lag))).collect(),
            observations: self.hops.range(first..first + entry.kept).map(|hop| hop.observation).collect(),
            landmarks: self.landmarks.iter().filter(|(owner, _)| *owner == id).map(|&(_, landmark)| landmark).collect(),
        })
    }

    fn count_chords(&self, hops: Range<usize>) -> usize {
        if self.chords.is_empty() { 0 } else { self.hops.range(hops).filter(|hop| hop.has_chord).count() }
    }

    fn remove(&mut self, hops: Range<usize>) {
        let first = self.count_chords(0..hops.start);
        self.chords.drain(first..first + self.count_chords(hops.clone()));
        self.hops.drain(hops);
    }

    fn forget_oldest_hop(&mut self) {
        match self.entries.front_mut() {
            Some(oldest) if oldest.kept > 1 => {
                (oldest.kept, oldest.forgotten) = (oldest.kept - 1, oldest.forgotten + 1);
                self.remove(0..1);
            }
            _ => self.forget_oldest_take(),
        }
    }

    fn forget_oldest_take(&mut self) {
        if let Some(oldest) = self.entries.pop_front() {
            self.remove(0..oldest.kept);
            while self.landmarks.pop_front_if(|(id, _)| *id == oldest.id).is_some() {}
        }
    }
}
