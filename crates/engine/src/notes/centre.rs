//! The pitch that a note is heard as: its vibrato averaged, its scoop and its fall left out.

use perde_tuning::{Cents, Hz};

use crate::pitch::Frame;

/// The hops of a note that are remembered: a second and a half, several cycles of the slowest vibrato.
const REMEMBERED_HOPS: usize = 384;
/// The share of an unfinished note, and the most hops, taken to be its approach.
const APPROACH: (f32, f32) = (0.3, 40.0);
/// Pitches count up to this many mean deviations from the median: enough to keep the crests of a vibrato.
const REACH_DEVIATIONS: f32 = 4.5;
/// The least reach, in cents, which keeps the ripple of a steady note.
const LEAST_REACH: f32 = 20.0;

/// A pitch in cents above this stands for it here.
const ORIGIN: Hz = Hz(220.0);

#[derive(Clone, Copy, Default)]
struct Point {
    cents: f32,
    weight: f32,
}

impl Point {
    fn of(frame: &Frame) -> Option<Self> {
        frame
            .pitch
            .map(|pitch| Self { cents: pitch.above(ORIGIN).0 as f32, weight: 0.02 + frame.arrived * frame.confidence })
    }
}

/// The estimate, and how widely the note moves around it.
pub struct Centre {
    pub pitch: Hz,
    pub spread: Cents,
}

/// The pitch of one note so far.
pub struct Contour {
    /// Oldest first.
    past: Vec<Point>,
    /// Whether the note's start has been forgotten.
    overflowed: bool,
    scratch: Vec<Point>,
}

impl Default for Contour {
    fn default() -> Self {
        Self {
            past: Vec::with_capacity(REMEMBERED_HOPS),
            overflowed: false,
            scratch: Vec::with_capacity(3 * REMEMBERED_HOPS),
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
            self.past.remove(0);
            self.overflowed = true;
        }
        self.past.extend(Point::of(frame));
    }

    /// The centre of the past and of `ahead`, the frames that are known to follow. `ends` says that they end the note.
    pub fn centre(&mut self, ahead: &[Frame], ends: bool) -> Centre {
        let points = &mut self.scratch;
        points.clear();
        points.extend(&self.past);
        points.extend(ahead.iter().step_by(ahead.len() / (2 * REMEMBERED_HOPS) + 1).filter_map(Point::of));
        // A weight that fades at both ends keeps half a cycle of vibrato from tilting the mean.
        let approach = if ends || self.overflowed { 0.0 } else { (APPROACH.0 * points.len() as f32).min(APPROACH.1) };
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
        Centre { pitch: ORIGIN.shifted(Cents(f64::from(median + shift))), spread: Cents(f64::from(spread)) }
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
