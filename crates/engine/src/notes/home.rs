//! Where a note has been dwelling, which shows when it has slid away or the tracker has slipped an octave.

use perde_tuning::{Cents, Hz};

use crate::pitch::{Frame, NoteEstimate, Pitch};

/// A frame counts if the network is this sure of its centre.
const SURE: f32 = 0.6;
/// A centre this many cents away is another note's, once it has been so for `MOVE_HOPS`.
const MOVE_CENTS: f32 = 75.0;
const MOVE_HOPS: usize = 20;
/// Until it has dwelt for this many hops, a note that moves is only arriving.
const DWELT_HOPS: usize = 25;
/// After this many, a pitch within `OCTAVE_CENTS` of some octave of it is taken for the same note.
const ESTABLISHED_HOPS: usize = 40;
const OCTAVE_CENTS: f32 = 120.0;
/// So is its third partial.
const TWELFTH: f32 = 1902.0;
/// A pitch this many cents away has left it.
const LEFT_CENTS: f32 = 40.0;

#[derive(Clone, Copy, Default)]
pub struct Home {
    /// The mean centre of the hops that it has dwelt for.
    cents: f32,
    hops: usize,
    away_for: usize,
}

impl Home {
    /// Moves on to the first of `frames`, and says whether the centre has gone to another note too slowly for any
    /// instant to be heard as an onset.
    pub fn step(&mut self, frames: &[Frame]) -> bool {
        let Some(away) = frames.first().and_then(|frame| self.distance(frame)) else { return false };
        if away.abs() <= MOVE_CENTS {
            (self.hops, self.away_for) = (self.hops + 1, 0);
            self.cents += away / self.hops as f32;
        } else if self.hops > DWELT_HOPS {
            self.away_for += 1;
            let stays = |later: &&Frame| self.distance(later).is_some_and(|away| away.abs() > MOVE_CENTS);
            return self.away_for + frames[1..].iter().take(MOVE_HOPS).take_while(stays).count() > MOVE_HOPS;
        } else {
            (self.cents, self.hops) = (self.cents + away, 1);
        }
        false
    }

    /// Whether the centre is now away, and may be moving.
    pub fn is_away(&self) -> bool {
        self.away_for > 0
    }

    pub fn has_just_gone(&self) -> bool {
        self.away_for == 1
    }

    pub fn has_left(&self, frame: &Frame) -> bool {
        frame.pitch.is_some_and(|pitch| (Pitch::new(pitch).cents() - self.cents).abs() > LEFT_CENTS)
    }

    /// In cents, if the frame counts.
    fn distance(&self, frame: &Frame) -> Option<f32> {
        let counts = frame.pitch.is_some() && frame.note.sure.get() >= SURE && frame.note.inside.get() >= 0.5;
        counts.then(|| self.in_octave(frame).note.centre.cents() - self.cents)
    }

    /// An established note does not change its octave without an onset, though its odd partials may die first.
    pub fn in_octave(&self, frame: &Frame) -> Frame {
        let is_far = |cents: f32| (cents - self.cents).abs() > 600.0;
        let may_have_slipped = |&pitch: &Hz| is_far(Pitch::rough_cents_of(pitch)) || is_far(frame.note.centre.cents());
        let Some(pitch) = frame.pitch.filter(may_have_slipped) else { return *frame };
        let cents = Pitch::new(pitch).cents();
        let slip = (cents - self.fold(cents)).round();
        // The network's centre may be anywhere between the two.
        let centre = Pitch::from_cents(if slip == 0.0 { self.fold(frame.note.centre.cents()) } else { cents - slip });
        Frame {
            pitch: Some(pitch.shifted(Cents((-slip).into()))),
            note: NoteEstimate { centre, ..frame.note },
            ..*frame
        }
    }

    fn fold(&self, cents: f32) -> f32 {
        let is_twelfth = (cents - self.cents - TWELFTH).abs() < OCTAVE_CENTS / 3.0;
        let folded = cents - if is_twelfth { TWELFTH } else { 1200.0 * ((cents - self.cents) / 1200.0).round() };
        if self.hops > ESTABLISHED_HOPS && (folded - self.cents).abs() < OCTAVE_CENTS { folded } else { cents }
    }
}
