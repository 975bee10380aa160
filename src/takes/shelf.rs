//! The takes that newer singing cannot push out: those that are pinned or corrected, and those made from files.

use std::collections::VecDeque;
use std::sync::Arc;

use perde_engine::editing::Corrections;
use perde_tuning::Seconds;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::take::Packed;
use super::{Numbers, Take, TakeId};

/// However little it holds, a take uses its share of this much time, and of this many takes. That bounds the memory.
const MOST_TIME: Seconds = Seconds(3600.0);
const MOST_PINNED: usize = 200;
/// Of the takes here that are not pinned, only the newest stay.
const MOST_LOOSE: usize = 8;
const MOST_UNDONE: usize = 500;
const BYTES_PER_CORRECTION: usize = 160;
const HIGHEST_NUMBER: u64 = 1 << 32;

/// The project can keep no more.
#[derive(Debug, PartialEq)]
pub struct NoRoom;

#[derive(Clone)]
pub struct Shelved {
    pub id: TakeId,
    pub take: Arc<Take>,
    pub corrections: Arc<Corrections>,
    /// Whether the project keeps it.
    pub is_pinned: bool,
}

impl Shelved {
    fn size(&self) -> usize {
        let for_its_time = (Shelf::ROOM as f64 * self.take.decoded.length().0 / MOST_TIME.0) as usize;
        (self.take.size() + BYTES_PER_CORRECTION * self.corrections.count())
            .max(for_its_time)
            .max(Shelf::ROOM / MOST_PINNED)
    }
}

struct Place {
    now: Shelved,
    /// The corrections before these, and those that were undone, nearest last.
    past: VecDeque<Arc<Corrections>>,
    future: Vec<Arc<Corrections>>,
}

#[derive(Serialize, Deserialize)]
struct StoredTake<P, C> {
    number: u64,
    #[serde(flatten)]
    packed: P,
    corrections: C,
}

#[derive(Default)]
pub struct Shelf {
    /// The longest untouched first.
    places: Vec<Place>,
    pub numbers: Numbers,
}

impl Shelf {
    /// The bytes that pinned takes may add to a project.
    pub const ROOM: usize = 8_000_000;

    pub fn list(&self) -> impl Iterator<Item = &Shelved> {
        self.places.iter().map(|place| &place.now)
    }

    pub fn get(&self, id: TakeId) -> Option<&Shelved> {
        self.list().find(|shelved| shelved.id == id)
    }

    /// Of [`ROOM`](Self::ROOM).
    pub fn used(&self) -> usize {
        self.list().filter(|shelved| shelved.is_pinned).map(Shelved::size).sum()
    }

    /// Takes a take, unpinned, unless it is here already.
    pub fn add(&mut self, id: TakeId, take: &Arc<Take>) {
        if self.get(id).is_none() {
            let now = Shelved { id, take: take.clone(), corrections: Arc::default(), is_pinned: false };
            self.places.push(Place { now, past: VecDeque::new(), future: Vec::new() });
            let mut spare = self.list().filter(|shelved| !shelved.is_pinned).count().saturating_sub(MOST_LOOSE);
            self.places.retain(|place| place.now.is_pinned || spare.checked_sub(1).map(|less| spare = less).is_none());
        }
    }

    pub fn pin(&mut self, id: TakeId, is_pinned: bool) -> Result<(), NoRoom> {
        self.change(id, |shelved| shelved.is_pinned = is_pinned).map(drop)
    }

    /// Pins it too. Unless it `goes_on` from the last correction, as a drag does, it can be undone by itself.
    pub fn correct(&mut self, id: TakeId, corrections: Corrections, goes_on: bool) -> Result<(), NoRoom> {
        let before =
            self.change(id, |shelved| (shelved.corrections, shelved.is_pinned) = (Arc::new(corrections), true))?;
        if let Some((before, place)) = before.zip(self.places.last_mut()).filter(|_| !goes_on) {
            // The first is kept, so that undoing everything always gives the take back.
            if place.past.len() == MOST_UNDONE {
                place.past.remove(1);
            }
            place.past.push_back(before.corrections);
            place.future.clear();
        }
        Ok(())
    }

    /// Gives the take as it was, and puts it last.
    fn change(&mut self, id: TakeId, change: impl FnOnce(&mut Shelved)) -> Result<Option<Shelved>, NoRoom> {
        let Some(index) = self.list().position(|shelved| shelved.id == id) else { return Ok(None) };
        let (before, used) = (self.places[index].now.clone(), self.used());
        change(&mut self.places[index].now);
        if self.used() > Self::ROOM.max(used) {
            self.places[index].now = before;
            return Err(NoRoom);
        }
        self.places[index..].rotate_left(1);
        Ok(Some(before))
    }

    /// Whether there is anything to undo, and to redo.
    pub fn can_go(&self, id: TakeId) -> [bool; 2] {
        let place = self.places.iter().find(|place| place.now.id == id);
        place.map_or([false; 2], |place| [!place.past.is_empty(), !place.future.is_empty()])
    }

    pub fn undo(&mut self, id: TakeId) {
        if let Some(Place { now, past, future }) = self.places.iter_mut().find(|place| place.now.id == id) {
            future.extend(past.pop_back().map(|last| std::mem::replace(&mut now.corrections, last)));
        }
    }

    pub fn redo(&mut self, id: TakeId) {
        if let Some(Place { now, past, future }) = self.places.iter_mut().find(|place| place.now.id == id) {
            past.extend(future.pop().map(|next| std::mem::replace(&mut now.corrections, next)));
        }
    }

    /// The pinned takes, as `docs/stored-formats.md` describes them.
    pub fn store(&self) -> Value {
        let mut pinned: Vec<&Shelved> = self.list().filter(|shelved| shelved.is_pinned).collect();
        pinned.sort_by_key(|shelved| shelved.id);
        let stored = pinned.into_iter().map(|it| StoredTake {
            number: it.id.0,
            packed: &it.take.packed,
            corrections: &*it.corrections,
        });
        serde_json::json!(stored.collect::<Vec<_>>())
    }

    /// Pins the takes of a state, and unpins the others, which a host's undo may yet want back. Says whether all were whole.
    pub fn restore(&mut self, stored: Vec<Value>) -> bool {
        self.places.iter_mut().for_each(|place| place.now.is_pinned = false);
        let count = stored.len();
        stored.into_iter().filter_map(|take| self.restore_one(take)).count() == count
    }

    fn restore_one(&mut self, stored: Value) -> Option<()> {
        let StoredTake::<Packed, Corrections> { number, packed, corrections } = serde_json::from_value(stored).ok()?;
        (corrections.are_possible() && number < HIGHEST_NUMBER && self.used() <= Self::ROOM).then_some(())?;
        let known = self.list().position(|shelved| !shelved.is_pinned && shelved.take.packed == packed);
        let index = match known {
            Some(index) => index,
            None => {
                let take = Arc::new(Take::unpack(packed)?);
                self.add(self.numbers.claim(TakeId(number)), &take);
                self.places.len() - 1
            }
        };
        let Place { now, past, .. } = &mut self.places[index];
        if *now.corrections != corrections {
            past.push_back(std::mem::replace(&mut now.corrections, Arc::new(corrections)));
        }
        now.is_pinned = true;
        Some(())
    }
}
