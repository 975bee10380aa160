//! The pitch that a note is heard as: its vibrato averaged, its scoop and its fall left out.

use std::collections::VecDeque;

use perde_tuning::{Cents, Commas, Hz, Tuning};

use crate::pitch::{Frame, Pitch};

/// The hops of a note that are remembered: a second and a half, several cycles of the slowest vibrato.
const REMEMBERED_HOPS: usize = 384;
/// More hops than this are thinned: of a note that is still going on, and of one that is known to its end.
const MOST_HOPS: usize = 96;
const MOST_AHEAD: usize = 2 * REMEMBERED_HOPS;
/// The share of an unfinished note, and the most hops, taken to be its approach.
const APPROACH: (f32, f32) = (0.3, 40.0);
/// A slide has gone on for about this many hops by the time that it is known for one.
const WAY_OUT_HOPS: usize = 20;
/// Pitches count up to this many mean deviations from the median: enough to keep the crests of a vibrato.
const REACH_DEVIATIONS: f32 = 4.5;
/// The least reach, in cents, which keeps the ripple of a steady note.
const LEAST_REACH: f32 = 20.0;
/// The mean is believed within this many cents of the network's centre, and the network from twice as far.
const AGREEMENT: f32 = 5.0;
/// Where the note spreads less than this many cents, the mean is believed as far as this.
const PLAIN_SPREAD: f32 = 2.0;
const FURTHEST_PLAIN: f32 = 150.0;
/// The network's centres are weighted by this power of how sure it is, and live by this power of how recent they are.
const MEANT_POWER: i32 = 3;
const RECENCY: i32 = 2;
/// The commas by which a centre may be out for each cent of its spread, and at most.
const DOUBT_PER_CENT: f64 = 0.15;
const MOST_DOUBT: f64 = 2.0;

#[derive(Clone, Copy, Default)]
struct Point {
    cents: f32,
    weight: f32,
}

/// One voiced hop: its own pitch, and the note network's idea of the centre.
#[derive(Clone, Copy)]
struct Hop {
    sung: Point,
    meant: Point,
}

impl Hop {
    fn of(frame: &Frame) -> Option<Self> {
        let (note, cents) = (&frame.note, Pitch::cents_of(frame.pitch?));
        let inside = 0.02 + note.inside.get();
        Some(Self {
            sung: Point { cents, weight: 0.02 + note.arrived.get() * frame.confidence * inside },
            meant: Point { cents: note.centre.cents(), weight: 1e-4 + note.sure.get().powi(MEANT_POWER) * inside },
        })
    }
}

#[derive(Clone, Copy)]
pub struct Centre {
    pub pitch: Hz,
    /// How widely the note moves around it.
    pub spread: Cents,
    /// The point of the grid that the last note was on.
    pub last: Option<Hz>,
}

impl Centre {
    /// The point of the grid that was meant.
    pub fn on(&self, tuning: &Tuning) -> Hz {
        let point = tuning.snap_doubting(self.pitch, Commas((self.spread.0 * DOUBT_PER_CENT).min(MOST_DOUBT)));
        tuning.approached(point, self.pitch, self.last)
    }
}

/// The pitch of one note so far.
pub struct Contour {
    /// Oldest first.
    past: VecDeque<Hop>,
    ahead: Vec<Hop>,
    /// Whether the note's start has been forgotten.
    overflowed: bool,
    scratch: Vec<Point>,
    /// For [`Centre::last`].
    pub last: Option<Hz>,
}

impl Default for Contour {
    fn default() -> Self {
        Self {
            past: VecDeque::with_capacity(REMEMBERED_HOPS),
            ahead: Vec::with_capacity(MOST_AHEAD),
            overflowed: false,
            scratch: Vec::with_capacity(REMEMBERED_HOPS + MOST_AHEAD),
            last: None,
        }
    }
}

impl Contour {
    pub fn clear(&mut self) {
        self.past.clear();
        self.overflowed = false;
    }

    pub fn push(&mut self, frame: &Frame) {
        if self.past.len() == REMEMBERED_HOPS {
            self.past.pop_front();
            self.overflowed = true;
        }
        self.past.extend(Hop::of(frame));
    }

    /// For when the pitch has turned out to be on its way to another note.
    pub fn forget_the_way_out(&mut self) {
        self.past.truncate(self.past.len().saturating_sub(WAY_OUT_HOPS).max(WAY_OUT_HOPS));
    }

    /// The centre of the past and of `ahead`, the frames that are known to follow. `ends` says that they end the note.
    pub fn centre(&mut self, ahead: impl ExactSizeIterator<Item = Frame>, ends: bool) -> Option<Centre> {
        let stride = ahead.len() / MOST_AHEAD + 1;
        self.ahead.clear();
        self.ahead.extend(ahead.step_by(stride).filter_map(|frame| Hop::of(&frame)));
        let stride = if ends { 1 } else { (self.past.len() + self.ahead.len()) / MOST_HOPS + 1 };
        let (hops, points) = (self.past.iter().chain(&self.ahead).step_by(stride), &mut self.scratch);
        points.clear();
        points.extend(hops.clone().map(|hop| hop.meant));
        if points.is_empty() {
            return None;
        }
        let length = points.len() as f32;
        if !ends {
            points.iter_mut().zip(1..).for_each(|(point, n)| point.weight *= (n as f32 / length).powi(RECENCY));
        }
        let meant = weighted_median(points);
        points.clear();
        points.extend(hops.map(|hop| hop.sung));
        // A weight that fades at both ends keeps half a cycle of vibrato from tilting the mean.
        let approach = if ends || self.overflowed {
            0.0
        } else {
            (APPROACH.0 * points.len() as f32).min(APPROACH.1 / stride as f32)
        };
        points.drain(..approach as usize);
        let length = points.len() as f32;
        for (index, point) in points.iter_mut().enumerate() {
            let place = (index as f32 + 0.5) / length;
            point.weight *= place * (1.0 - place);
        }
        let median = weighted_median(points);
        let spread = mean_of(points, |point| (point.weight, (point.cents - median).abs().min(150.0)));
        let reach = (REACH_DEVIATIONS * spread).max(LEAST_REACH);
        let shift = mean_of(points, |point| {
            let away = point.cents - median;
            (point.weight * (1.0 - (away / reach).powi(4)).max(0.0), away)
        });
        // The mean is exact where the note is plain, and the network knows better where it is not.
        let sung = median + shift;
        let trust = ((meant - sung).abs() / AGREEMENT - 1.0).clamp(0.0, 1.0);
        let trust = if spread < PLAIN_SPREAD && (meant - sung).abs() < FURTHEST_PLAIN { 0.0 } else { trust };
        let cents = sung + trust * (meant - sung);
        Some(Centre { pitch: Pitch::hz(cents), spread: Cents(spread.into()), last: self.last })
    }
}

/// `term` gives a weight and a value.
fn mean_of(points: &[Point], term: impl Fn(&Point) -> (f32, f32)) -> f32 {
    let (weight, sum) =
        points.iter().map(term).fold((1e-12, 0.0), |(total, sum), (w, value)| (total + w, sum + w * value));
    sum / weight
}

/// Reorders the points, in linear time.
fn weighted_median(mut points: &mut [Point]) -> f32 {
    let total = |points: &[Point]| points.iter().map(|point| point.weight).sum::<f32>();
    let (mut wanted, mut median) = (total(points) / 2.0, 0.0);
    while !points.is_empty() {
        let (below, middle, above) =
            points.select_nth_unstable_by(points.len() / 2, |a, b| a.cents.total_cmp(&b.cents));
        let passed = total(below);
        median = middle.cents;
        if wanted < passed {
            points = below;
        } else if wanted > passed + middle.weight {
            wanted -= passed + middle.weight;
            points = above;
        } else {
            break;
        }
    }
    median
}
