//! The take that is open to be corrected: which it is, its notes as they will be saved, and the note in hand.

mod tools;

use std::sync::Arc;

use perde_engine::editing::{Corrections, Edit, ShapedNote, Span};
use perde_tuning::{Hz, Seconds};
pub use tools::{HEIGHT as TOOLS_HEIGHT, offer};

use super::Panel;
use crate::bridge::{Bridge, Draft, History, Outlet, Playback, Wish};
use crate::takes::{Arrangement, Bounce, NoRoom, TakeId};

/// Made again when any of its first three parts changes.
pub struct Shown {
    pub draft: Arc<Draft>,
    pub corrections: Arc<Corrections>,
    bounce: Bounce,
    pub arrangement: Arrangement,
}

impl Shown {
    pub fn id(&self) -> TakeId {
        self.draft.wish.id
    }

    /// Where a note is drawn.
    pub fn place(&self, index: usize) -> Span {
        self.arrangement.places[index].unwrap_or(self.arrangement.notes[index].span)
    }
}

pub struct OpenTake {
    bridge: Arc<Bridge>,
    /// With none, the newest.
    chosen: Option<TakeId>,
    shown: Option<Arc<Shown>>,
    /// The middle of the note in hand and the pitch that it was sung at, by which it is found again among new notes.
    selected: Option<(Seconds, Hz)>,
    /// Where playing starts, and a note is split.
    pub cursor: Seconds,
    had_no_room: bool,
}

impl Drop for OpenTake {
    fn drop(&mut self) {
        self.close();
    }
}

impl OpenTake {
    pub fn new(bridge: Arc<Bridge>) -> Self {
        Self { bridge, chosen: None, shown: None, selected: None, cursor: Seconds(0.0), had_no_room: false }
    }

    pub fn choose(&mut self, id: Option<TakeId>) {
        self.chosen = id;
    }

    /// `None` if there is no take at all.
    pub fn id(&self, history: &History) -> Option<TakeId> {
        let shelf = self.bridge.params.stored.shelf();
        let all = || history.takes.list().map(|take| take.id).chain(shelf.list().map(|shelved| shelved.id));
        all().find(|id| Some(*id) == self.chosen).or_else(|| all().max())
    }

    /// Stops its sound, and frees its notes.
    pub fn close(&mut self) {
        if self.shown.take().is_some() && self.bridge.audio.playhead().is_some() {
            self.bridge.play(None);
        }
        (self.selected, self.cursor) = (None, Seconds(0.0));
        self.bridge.draft(None);
    }

    /// Call it once a frame. `None` while the take is still being sung, and until its notes have been found.
    pub fn update(&mut self, panel: &Panel, history: &History) -> Option<Arc<Shown>> {
        let id = self.id(history);
        let is_being_sung = history.is_running() && history.takes.being_sung() == id;
        if is_being_sung && self.bridge.audio.playhead().is_some() {
            // The microphone may be hearing the playback.
            return self.shown.clone();
        }
        let id = id.filter(|_| !is_being_sung);
        if self.shown.as_ref().is_some_and(|shown| Some(shown.id()) != id) {
            self.close();
        }
        let draft = self.bridge.draft(id.map(|id| Wish::new(id, history, panel.params)))?;
        let (corrections, bounce) = (self.bridge.corrections(draft.wish.id), panel.stored.bounce);
        let is_current = |shown: &Arc<Shown>| {
            Arc::ptr_eq(&shown.draft, &draft) && shown.corrections == corrections && shown.bounce == bounce
        };
        if !self.shown.as_ref().is_some_and(is_current) {
            self.arrange(draft, corrections, bounce);
        }
        self.shown.clone()
    }

    pub fn is_up_to_date(&self, history: &History) -> bool {
        self.shown.as_ref().is_some_and(|shown| shown.draft.wish == Wish::new(shown.id(), history, &self.bridge.params))
    }

    fn arrange(&mut self, draft: Arc<Draft>, corrections: Arc<Corrections>, bounce: Bounce) -> &Shown {
        let arrangement =
            Arrangement::new(&draft.take, &draft.found, &corrections, &draft.wish.settings().tuning, &bounce);
        self.shown.insert(Arc::new(Shown { draft, corrections, bounce, arrangement }))
    }

    /// The place among the notes of the one in hand.
    pub fn selected(&self, shown: &Shown) -> Option<usize> {
        let ((middle, sung), notes) = (self.selected?, &shown.arrangement.notes);
        let distance = |index: &usize| notes[*index].sung.above(sung).0.abs();
        (0..notes.len())
            .filter(|&index| notes[index].span.holds(middle))
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    /// The take stays open from now on, though newer ones are sung.
    pub fn select(&mut self, shown: &Shown, note: Option<&ShapedNote>) {
        (self.chosen, self.selected) = (Some(shown.id()), note.map(|note| (note.span.at(0.5), note.sung)));
    }

    /// Edits a note of `before`, which for a drag is the take as it was when the drag began. A new pitch is sounded.
    pub fn edit(&mut self, history: &mut History, before: &Shown, index: usize, edit: Edit) {
        let Shown { draft, corrections, .. } = before;
        let Some((new, own)) = corrections.with(edit, index, &draft.found, &draft.wish.settings().tuning) else {
            return;
        };
        let Some(now) = self.correct(history, before, new) else { return };
        let note = now.arrangement.notes.iter().find(|note| own.is_some() && note.correction == own);
        self.select(&now, note);
        if let (Edit::Degree(_) | Edit::Comma(_), Some(note)) = (edit, note) {
            self.sound(note.centre);
        }
    }

    /// With `None` the whole take is saved.
    pub fn set_range(&mut self, history: &mut History, before: &Shown, range: Option<Span>) {
        let mut corrections = Corrections::clone(&before.corrections);
        corrections.range = range;
        self.correct(history, before, corrections);
    }

    /// `None` if nothing has changed.
    fn correct(&mut self, history: &mut History, before: &Shown, new: Corrections) -> Option<Arc<Shown>> {
        let (id, params) = (before.id(), &self.bridge.params);
        let current = Some(self.bridge.corrections(id)).filter(|current| **current != new)?;
        before.draft.shelve(history, params);
        self.chosen = Some(id);
        // A drag that comes back to where it began still goes on.
        let goes_on = !Arc::ptr_eq(&current, &before.corrections) && params.stored.shelf().can_go(id)[0];
        self.had_no_room = params.stored.shelf().correct(id, new, goes_on) == Err(NoRoom);
        self.arrange(before.draft.clone(), self.bridge.corrections(id), before.bounce);
        self.shown.clone()
    }

    pub fn pin(&mut self, history: &mut History, shown: &Shown, is_pinned: bool) {
        shown.draft.shelve(history, &self.bridge.params);
        self.chosen = Some(shown.id());
        self.had_no_room = self.bridge.params.stored.shelf().pin(shown.id(), is_pinned) == Err(NoRoom);
    }

    /// Whether, since the last call, the project had no room for a pin or a correction.
    pub fn take_refusal(&mut self) -> bool {
        std::mem::take(&mut self.had_no_room)
    }

    fn outlet(&self) -> Outlet {
        if self.bridge.params.stored.get().bounce.through_midi { Outlet::Midi } else { Outlet::Synth }
    }

    pub fn sound(&self, pitch: Hz) {
        self.bridge.play(Some(Playback::one_note(pitch, self.outlet())));
    }

    /// From the cursor, or from the first note if that comes later.
    pub fn play(&mut self, shown: &Shown) {
        let first = shown.arrangement.places.iter().flatten().find(|place| place.end > self.cursor);
        let from = first.map_or(0.0, |first| first.start.0.max(self.cursor.0));
        self.chosen = Some(shown.id());
        self.bridge.play(Some(Playback::new(
            &shown.arrangement.from(Seconds(from), false),
            self.outlet(),
            Some(Seconds(from)),
        )));
    }
}
