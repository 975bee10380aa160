//! The notes of the take that the editor shows. The worker finds them again whenever a setting changes.

use std::sync::{Arc, Mutex};

use perde_engine::editing::{Corrections, Found};
use perde_engine::recognition::{Given, Guess, Melody, identify};
use perde_engine::{Settings, Tuning};
use perde_tuning::{Grid, Scale};

use super::{Bridge, History};
use crate::params::{PerdeParams, lock};
use crate::takes::{Take, TakeId};

/// A take, and the settings to hear it with.
#[derive(Clone, PartialEq)]
pub struct Wish {
    pub id: TakeId,
    /// How far it has been [sung](crate::takes::TakeInfo::sung), or 0 once it is on the shelf.
    pub sung: usize,
    /// A custom grid is in `scale`.
    settings: Settings<'static>,
    scale: Option<Arc<Scale>>,
}

impl Wish {
    /// With the settings in force.
    pub fn new(id: TakeId, history: &History, params: &PerdeParams) -> Self {
        let (scale, settings) = (params.stored.get().scale, params.settings(None));
        let is_custom = matches!(params.tuning(scale.as_deref()).grid, Grid::Custom(_));
        let sung = history.takes.list().find(|take| take.id == id).map_or(0, |take| take.sung);
        Self { id, sung, settings, scale: scale.filter(|_| is_custom) }
    }

    pub fn settings(&self) -> Settings<'_> {
        let tuning = self.settings.tuning;
        self.settings.with_tuning(Tuning { grid: self.scale.as_deref().map_or(tuning.grid, Grid::Custom), ..tuning })
    }
}

pub struct Draft {
    pub wish: Wish,
    pub take: Arc<Take>,
    pub found: Found,
    /// The makam and the tonic, for a take that came from a file.
    pub guess: Option<Guess>,
}

#[derive(Default)]
pub(super) struct Drafts {
    wish: Mutex<Option<Wish>>,
    made: Mutex<Option<Arc<Draft>>>,
}

impl Bridge {
    /// Says what the editor shows, and gives the latest draft of that take, which may be for earlier settings.
    pub fn draft(&self, wish: Option<Wish>) -> Option<Arc<Draft>> {
        let id = wish.as_ref().map(|wish| wish.id);
        if std::mem::replace(&mut *lock(&self.drafts.wish), wish.clone()) != wish {
            self.params.stored.waker.wake();
        }
        lock(&self.drafts.made).clone().filter(|draft| Some(draft.wish.id) == id)
    }

    pub(super) fn redraft(&self) {
        let wish = lock(&self.drafts.wish).clone();
        if lock(&self.drafts.made).as_ref().map(|made| &made.wish) != wish.as_ref() {
            let draft = wish.and_then(|wish| self.make_draft(wish));
            self.repaint.request_repaint_with(draft.is_some());
            *lock(&self.drafts.made) = draft;
        }
    }

    /// `None` if the take has been forgotten.
    pub(super) fn make_draft(&self, wish: Wish) -> Option<Arc<Draft>> {
        let last = lock(&self.drafts.made).clone().filter(|last| last.wish.id == wish.id);
        let shelved = self.params.stored.shelf().get(wish.id).map(|shelved| shelved.take.clone());
        let take = shelved
            .or_else(|| Some(last.as_ref().filter(|last| last.wish.sung == wish.sung)?.take.clone()))
            .or_else(|| {
                let raw = self.history().takes.get(wish.id)?;
                Some(Arc::new(raw.decode(self.audio.tempo())))
            })?;
        let found = Found::new(&take.decoded, &wish.settings());
        let guess = last.map(|last| last.guess).unwrap_or_else(|| {
            let melody = take.name().map(|_| Melody::from_frames(&take.decoded.frames(&Settings::default())))?;
            identify(&melody, Given::default()).ok().map(|identity| *identity.answer())
        });
        Some(Arc::new(Draft { wish, take, found, guess }))
    }

    pub fn corrections(&self, id: TakeId) -> Arc<Corrections> {
        self.params.stored.shelf().get(id).map(|shelved| shelved.corrections.clone()).unwrap_or_default()
    }
}

impl Draft {
    /// Moves its take from the last ten minutes to the shelf, where it can be pinned and corrected.
    pub fn shelve(&self, history: &mut History, params: &PerdeParams) {
        let mut shelf = params.stored.shelf();
        if shelf.get(self.wish.id).is_none() {
            shelf.add(self.wish.id, &self.take);
            history.takes.hand_over(self.wish.id, self.wish.sung);
        }
    }
}
