//! *Set gate*: listens to the room, and finds a gate that shuts it out.

use perde_engine::pitch::{Frame, HOP};
use perde_tuning::Decibels;

const HOPS: usize = (2.0 / HOP.0) as usize;
/// The loudest hops that are passed over, such as the click of the button: a tenth of a second.
const STRAY_HOPS: usize = 25;
/// A note that has opened the gate holds it open some way below it, so the gate must clear the room by more than that.
const MARGIN: Decibels = Decibels(7.0);

#[derive(Default)]
pub struct SetGate {
    /// The levels so far, while it listens.
    levels: Option<Vec<f32>>,
}

impl SetGate {
    pub fn start(&mut self) {
        self.levels = Some(Vec::new());
    }

    pub fn cancel(&mut self) {
        self.levels = None;
    }

    /// From 0 to 1 while it listens.
    pub fn progress(&self) -> Option<f32> {
        self.levels.as_ref().map(|levels| levels.len() as f32 / HOPS as f32)
    }

    /// The gate, once.
    pub fn take(&mut self) -> Option<Decibels> {
        let mut levels = self.levels.take_if(|levels| levels.len() == HOPS)?;
        Some(Decibels(*levels.select_nth_unstable_by(HOPS - STRAY_HOPS, f32::total_cmp).1) + MARGIN)
    }

    pub(super) fn hear(&mut self, frame: &Frame) {
        if let Some(levels) = self.levels.as_mut().filter(|levels| levels.len() < HOPS) {
            levels.push(frame.level.0);
        }
    }
}
