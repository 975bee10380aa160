//! Finds the changes of perde inside a melisma, where the voice slides and no instant is heard as an onset.

use crate::pitch::Frame;

/// The centres that are tried lie this far apart, in cents.
const SPACING: f32 = 12.0;
/// A hop costs nothing within the first of these many cents of its note, and 1 beyond the second.
const NEAR_CENTS: f32 = 20.0;
const FAR_CENTS: f32 = 90.0;
/// The price of a new note at half sensitivity. It is four times that at none, and a quarter at full.
const PRICE: f32 = 8.0;
const SURE_POWER: i32 = 1;
/// The share of the price that is let off where the network hears an onset.
const ONSET_DISCOUNT: f32 = 0.8;

/// The best line of steady notes that ends on one centre.
#[derive(Clone, Copy)]
struct Line {
    cost: f32,
    /// The hop at which its last note began.
    since: usize,
}

/// The hops of `frames`, other than the first, at which a new note begins. They give the line of steady notes that is
/// nearest to the network's centres, when each new note has a price.
pub fn changes(frames: &[Frame], sensitivity: f32) -> Vec<usize> {
    let centres = frames.iter().filter(|frame| frame.pitch.is_some()).map(|frame| frame.note.centre.cents());
    let (low, high) = centres.fold((f32::MAX, f32::MIN), |(low, high), cents| (low.min(cents), high.max(cents)));
    let mut lines = vec![Line { cost: 0.0, since: 0 }; 2 + ((high - low).max(0.0) / SPACING) as usize];
    let (mut best, mut last_began) = (lines[0], Vec::with_capacity(frames.len()));
    let price = k!(PRICE) * 4f32.powf(1.0 - 2.0 * sensitivity);
    for (hop, frame) in frames.iter().enumerate() {
        let note = &frame.note;
        let weight = if frame.pitch.is_some() { note.inside.get() * note.sure.get().powi(k!(SURE_POWER)) } else { 0.0 };
        let hint = frames.get(hop + 3).map_or(0.0, |later| later.note.began_within(7));
        let changed = Line { cost: best.cost + price * (1.0 - k!(ONSET_DISCOUNT) * hint), since: hop };
        best.cost = f32::MAX;
        for (line, step) in lines.iter_mut().zip(0..) {
            *line = if changed.cost < line.cost { changed } else { *line };
            let away = (low + SPACING * step as f32 - note.centre.cents()).abs();
            line.cost += weight * ((away - k!(NEAR_CENTS)) / (k!(FAR_CENTS) - k!(NEAR_CENTS))).clamp(0.0, 1.0);
            best = if line.cost < best.cost { *line } else { best };
        }
        last_began.push(best.since);
    }
    let earlier = |&hop: &usize| hop.checked_sub(1).map(|before| last_began[before]);
    let mut changes: Vec<_> = std::iter::successors(Some(best.since), earlier).filter(|&hop| hop > 0).collect();
    changes.reverse();
    changes
}
