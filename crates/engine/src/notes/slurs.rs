//! Finds the changes of perde inside a melisma, where the voice slides and no instant is heard as an onset.

use perde_tuning::{Decibels, Hz};

use crate::pitch::Frame;

/// The centres that are tried lie this far apart, in cents.
const SPACING: f32 = 12.0;
/// A hop costs nothing within the first of these many cents of its note, and 1 beyond the second.
const NEAR_CENTS: f32 = 20.0;
const FAR_CENTS: f32 = 90.0;
/// The price of a new note at half sensitivity. It is four times that at none, and a quarter at full.
const PRICE: f32 = 6.0;
/// A hop does not count if it is this far below the loudest, or its pitch this many cents from its centre.
const FAINT: Decibels = Decibels(22.0);
const ON_THE_WAY: f64 = 120.0;
/// The share of the price that is let off where the network hears an onset.
const ONSET_DISCOUNT: f32 = 0.8;

/// The best line of steady notes that ends on one centre.
#[derive(Clone, Copy)]
struct Line {
    cost: f32,
    /// The hop at which its last note began.
    since: usize,
    /// That note's centre.
    cents: f32,
}

/// The hops of `frames`, other than the first, at which a new note begins. They give the line of steady notes that is
/// nearest to the network's centres, when each new note has a price.
pub fn changes(frames: &[Frame], sensitivity: f32) -> Vec<usize> {
    let centres = frames.iter().filter(|frame| frame.pitch.is_some()).map(|frame| frame.note.centre.cents());
    let (low, high) = centres.fold((f32::MAX, f32::MIN), |(low, high), cents| (low.min(cents), high.max(cents)));
    let mut lines = (0..2 + ((high - low).max(0.0) / SPACING) as u16)
        .map(|step| Line { cost: 0.0, since: 0, cents: low + SPACING * f32::from(step) })
        .collect::<Vec<_>>();
    let mut peak = Decibels::SILENCE;
    let (mut best, mut last_began) = (lines[0], Vec::with_capacity(frames.len()));
    let price = PRICE * 4f32.powf(1.0 - 2.0 * sensitivity);
    for (hop, frame) in frames.iter().enumerate() {
        let note = &frame.note;
        peak = Decibels(peak.0.max(frame.level.0));
        let is_clear = |pitch: &Hz| frame.level > peak - FAINT && pitch.above(note.centre()).0.abs() < ON_THE_WAY;
        let weight = frame.pitch.filter(is_clear).map_or(0.0, |_| note.inside.get() * note.sure.get());
        let hint = frames.get(hop + 3).map_or(0.0, |later| later.note.began_within(7));
        let changed = best.cost + price * (1.0 - ONSET_DISCOUNT * hint);
        best.cost = f32::MAX;
        for line in &mut lines {
            if changed < line.cost {
                (line.cost, line.since) = (changed, hop);
            }
            let away = (line.cents - note.centre.cents()).abs();
            line.cost += weight * ((away - NEAR_CENTS) / (FAR_CENTS - NEAR_CENTS)).clamp(0.0, 1.0);
            best = if line.cost < best.cost { *line } else { best };
        }
        last_began.push(best.since);
    }
    let earlier = |&hop: &usize| hop.checked_sub(1).map(|before| last_began[before]);
    let mut changes: Vec<_> = std::iter::successors(Some(best.since), earlier).filter(|&hop| hop > 0).collect();
    changes.reverse();
    changes
}
