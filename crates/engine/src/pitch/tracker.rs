//! Audio to observations: the six stages that use only the past.

use perde_dsp::curves::log2;
use perde_tuning::Hz;

use super::Source;
use super::candidates::{Analysis, CANDIDATES, Candidate};
use super::decimator::{Decimator, HOP_SAMPLES};
use super::features::FeatureHistory;
use super::filter::Filter;
use super::observation::{Observation, Pitch};
use super::path::{PathSearch, PathStep};

/// Takes out a constant offset and rumble. Any higher, it would delay the lowest notes.
const RUMBLE: Hz = Hz(24.0);
/// A hop with no sample above this, -120 dB, is digital silence.
const QUIET_SAMPLE: f32 = 1e-6;
/// After this many hops of it, half a second, the tracker forgets the past and sleeps.
const HOPS_TO_SLEEP: u32 = 125;
/// A path that leads the next by this much is followed for up to so many hops before all periods are searched again.
const SAFE_LEAD: f32 = 4.0;
const FOLLOWED_HOPS: u32 = 3;
/// The spectral centroids, as base-2 logarithms of a bin, that are brightness 0 and 1: 180 Hz and 4 kHz.
const BRIGHTNESS_RANGE: (f32, f32) = (2.5, 7.0);

pub struct Tracker {
    decimator: Decimator,
    rumble: Filter,
    analysis: Box<Analysis>,
    candidates: [Candidate; CANDIDATES],
    found: usize,
    paths: PathSearch,
    /// The last search's choice, and for how many more hops it may be followed.
    followed: Option<(PathStep, u32)>,
    most_followed: u32,
    history: FeatureHistory,
    quiet_hops: u32,
}

impl Tracker {
    pub fn new(rate: Hz) -> Self {
        let mut tracker = Self {
            decimator: Decimator::new(rate),
            rumble: Filter::high_pass(RUMBLE),
            analysis: Box::new(Analysis::new()),
            candidates: [Candidate::NONE; CANDIDATES],
            found: 0,
            paths: PathSearch::new(),
            followed: None,
            most_followed: FOLLOWED_HOPS,
            history: FeatureHistory::FRESH,
            quiet_hops: 0,
        };
        tracker.reset();
        tracker
    }

    /// For training the scorer: every hop's candidates are then its own.
    #[must_use]
    pub fn always_searching(self) -> Self {
        Self { most_followed: 0, ..self }
    }

    pub fn reset(&mut self) {
        self.decimator.reset();
        self.rumble.reset();
        self.sleep();
    }

    fn sleep(&mut self) {
        self.analysis.reset();
        self.paths.reset();
        self.followed = None;
        self.history = FeatureHistory::FRESH;
        self.quiet_hops = HOPS_TO_SLEEP;
    }

    /// Calls `observed` with the index of each sample that completes a hop.
    pub fn process(&mut self, samples: &[f32], source: Source, mut observed: impl FnMut(usize, &Observation)) {
        let mut done = 0;
        while done < samples.len() {
            let (taken, hop) = self.decimator.feed(&samples[done..]);
            done += taken;
            if let Some(hop) = hop {
                let [hop] = Filter::run(std::array::from_mut(&mut self.rumble), &hop);
                observed(
                    done - 1,
                    &if self.wakes_for(&hop) { self.observe(&hop, source) } else { Observation::SILENT },
                );
            }
        }
    }

    fn wakes_for(&mut self, hop: &[f32; HOP_SAMPLES]) -> bool {
        if hop.iter().any(|sample| sample.abs() > QUIET_SAMPLE) {
            self.quiet_hops = 0;
        } else if self.quiet_hops + 1 == HOPS_TO_SLEEP {
            self.sleep();
        } else if self.quiet_hops < HOPS_TO_SLEEP {
            self.quiet_hops += 1;
        }
        self.quiet_hops < HOPS_TO_SLEEP
    }

    fn observe(&mut self, hop: &[f32; HOP_SAMPLES], source: Source) -> Observation {
        self.analysis.push(hop);
        let step = self.follow().unwrap_or_else(|| self.search(source));
        let pitches = std::array::from_fn(|index| Pitch::new(self.candidates[index].pitch()));
        let chosen = &self.candidates[step.best];
        self.history.push(hop, chosen, Pitch::cents(pitches[step.best]));
        let (dullest, brightest) = BRIGHTNESS_RANGE;
        Observation {
            pitches,
            previous: step.previous,
            best: step.best as u8,
            brightness: (255.0 * (log2(self.analysis.spectrum.centroid + 1.0) - dullest) / (brightest - dullest)) as u8,
            level: (100.0 * self.history.level().0) as i16,
            features: self.history.describe(chosen, &step, &self.analysis),
        }
    }

    fn follow(&mut self) -> Option<PathStep> {
        let (step, hops) = self.followed.as_mut()?;
        let candidates = &mut self.candidates[..self.found];
        *hops = hops.checked_sub(1)?;
        self.analysis.follow(candidates, step.best).then(|| self.paths.go_on(candidates, *step))
    }

    fn search(&mut self, source: Source) -> PathStep {
        self.candidates = [Candidate::NONE; CANDIDATES];
        self.found = self.analysis.candidates(&mut self.candidates).len().max(1);
        let step = self.paths.choose(&self.candidates[..self.found], source.range().0);
        self.followed = (step.lead > SAFE_LEAD).then_some((step, self.most_followed));
        step
    }

    /// The candidates of the last hop.
    pub fn candidates(&self) -> &[Candidate] {
        &self.candidates
    }
}
