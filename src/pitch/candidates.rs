//! Stage 3: the few periods worth considering in this hop, each measured finely and described for the judge.

use super::correlator::{Correlator, Curve, LAGS};
use super::curves::{log2, squash};
use super::decimator::{HOP_SAMPLES, RATE};
use super::filter::Filter;
use super::kernels::sum_and_least;
use super::peak::Peak;
use super::simd::vectorised;
use super::spectrum::{self, Spectrum};
use crate::tuning::Hz;

pub const CANDIDATES: usize = 8;
pub const TRAITS: usize = 36;

/// The low band holds the fundamental, and survives breath and hiss.
const LOW_BAND_TOP: Hz = Hz(900.0);
/// The high band tells an octave from its double, and survives hum, drones and a boomy room.
const HIGH_BAND: (Hz, Hz) = (Hz(1100.0), Hz(2400.0));
/// Peaks whose lags are within this ratio are ripples on one peak.
const SAME_PEAK: f32 = 1.05;
/// Rank lost for each octave down, so that a period is not crowded out by its own multiples.
const RANK_PER_OCTAVE: f32 = 0.06;
/// A short period is measured over as many repeats as span this many samples, which divides its error by as many.
const MEASURING_SPAN: f32 = 44.0;
/// How fast the lasting correlation follows, each hop: a memory of 130 ms, which shows a drone or a ringing string.
const LASTING_FOLLOW: f32 = 0.03;

/// A period with this steady correlation is clear enough to show where the melody lies.
const CLEAR: f32 = 0.85;
/// How fast the register follows, each clear hop: memories of 40 ms and of 0.4 s.
const REGISTER_FOLLOW: [f32; 2] = [0.1, 0.01];

#[derive(Clone, Copy)]
pub struct Candidate {
    /// In samples.
    pub period: f32,
    /// The high band's measure of the pitch against the low band's, in cents.
    pub disagreement: f32,
    /// What the judge is told, each of about unit size. The trained weights depend on their order and scale.
    pub traits: [f32; TRAITS],
}

impl Candidate {
    pub const NONE: Self = Self { period: 100.0, disagreement: 0.0, traits: [0.0; TRAITS] };

    pub fn pitch(&self) -> Hz {
        Hz(RATE as f64 / f64::from(self.period))
    }
}

/// Everything measured from the signal.
pub struct Evidence {
    filters: [Filter; 2],
    /// The low band and the high.
    pub bands: [Correlator; 2],
    pub spectrum: Spectrum,
    /// The two bands' mean correlation: quick, quick a hop ago, steady and lasting.
    quick: Curve,
    earlier: Curve,
    steady: Curve,
    lasting: Curve,
    /// Where the line has lately been clear, as base-2 logarithms of the period: just now, and over a phrase.
    register: Option<[f32; 2]>,
}

impl Evidence {
    pub fn new() -> Self {
        let filters = [Filter::low_pass(LOW_BAND_TOP), Filter::band_pass(HIGH_BAND.0, HIGH_BAND.1)];
        let (bands, zeros) = ([Correlator::new(), Correlator::new()], [0.0; LAGS]);
        Self {
            filters,
            bands,
            spectrum: Spectrum::new(),
            quick: zeros,
            earlier: zeros,
            steady: zeros,
            lasting: zeros,
            register: None,
        }
    }

    pub fn reset(&mut self) {
        self.filters.iter_mut().for_each(Filter::reset);
        self.bands.iter_mut().for_each(Correlator::reset);
        self.spectrum.reset();
        (self.quick, self.lasting) = ([0.0; LAGS], [0.0; LAGS]);
        self.register = None;
    }

    pub fn push(&mut self, hop: &[f32; HOP_SAMPLES]) {
        for (band, filter) in self.bands.iter_mut().zip(&mut self.filters) {
            band.push(&filter.run(hop));
        }
        self.spectrum.push(hop);
        self.earlier = self.quick;
        let [low, high] = &self.bands;
        vectorised!(|_| {
            for lag in 0..LAGS {
                self.quick[lag] = 0.5 * (low.quick[lag] + high.quick[lag]);
                self.steady[lag] = 0.5 * (low.steady[lag] + high.steady[lag]);
                self.lasting[lag] += LASTING_FOLLOW * (self.steady[lag] - self.lasting[lag]);
            }
        });
    }

    /// Fills `found` with the likeliest periods of pitches within `range`, shortest first, and returns those.
    pub fn candidates<'a>(&mut self, range: (Hz, Hz), found: &'a mut [Candidate; CANDIDATES]) -> &'a [Candidate] {
        let (lags, count) = self.likeliest_lags(range);
        let (mut from, mut sum, mut dip) = (0, 0.0, 1.0_f32);
        for (candidate, &lag) in found.iter_mut().zip(&lags[..count]) {
            let (more, least) = sum_and_least(&self.steady[from..lag]);
            (from, sum, dip) = (lag, sum + more, dip.min(least));
            *candidate = self.describe(lag, sum / lag as f32, dip);
        }
        compare_with_rivals(&mut found[..count]);
        self.follow_register(&found[..count]);
        &found[..count]
    }

    /// Follows a plain rule and not the judge, so that one wrong verdict cannot confirm itself.
    fn follow_register(&mut self, candidates: &[Candidate]) {
        let steadiness = |candidate: &Candidate| candidate.traits[1] / 2.0;
        let best = candidates.iter().map(steadiness).fold(CLEAR, f32::max);
        if let Some(clear) = candidates.iter().find(|candidate| steadiness(candidate) > CLEAR.max(best - 0.04)) {
            let octaves = log2(clear.period);
            for (mean, follow) in self.register.get_or_insert([octaves; 2]).iter_mut().zip(REGISTER_FOLLOW) {
                *mean += follow * (octaves - *mean);
            }
        }
    }

    fn likeliest_lags(&self, (lowest, highest): (Hz, Hz)) -> ([usize; CANDIDATES], usize) {
        let salience: Curve = std::array::from_fn(|lag| 0.6 * self.quick[lag] + 0.4 * self.steady[lag]);
        let lags = ((RATE as f64 / highest.0) as usize).max(3)..=((RATE as f64 / lowest.0) as usize).min(LAGS - 4);
        let mut is_summit = [0_u8; LAGS];
        for (flag, three) in is_summit[1..].iter_mut().zip(salience.windows(3)) {
            *flag = u8::from((three[1] > three[0]) & (three[1] >= three[2]));
        }
        // Gathered without a branch, since in noise a peak cannot be predicted.
        let (mut summits, mut count) = ([0; LAGS], 0);
        for lag in lags {
            summits[count] = lag as u16;
            count += usize::from(is_summit[lag]);
        }
        let mut best = [(f32::MIN, usize::MAX); CANDIDATES];
        let mut enter = |peak: (f32, usize)| {
            let weakest = (1..CANDIDATES).fold(0, |weakest, n| if best[n].0 < best[weakest].0 { n } else { weakest });
            if peak.0 > best[weakest].0 {
                best[weakest] = peak;
            }
        };
        let mut pending: Option<(f32, usize)> = None;
        for lag in summits[..count].iter().map(|&lag| usize::from(lag)) {
            let peak = (Peak::rough_height(&salience, lag) - RANK_PER_OCTAVE * log2(lag as f32), lag);
            match pending {
                Some(near) if (lag as f32) < SAME_PEAK * near.1 as f32 => {
                    pending = Some(if peak.0 > near.0 { peak } else { near })
                }
                _ => pending.replace(peak).into_iter().for_each(&mut enter),
            }
        }
        pending.into_iter().for_each(&mut enter);
        let mut lags = best.map(|(_, lag)| lag);
        lags.sort_unstable();
        (lags, lags.partition_point(|&lag| lag < LAGS))
    }

    /// `mean` and `dip` are the mean and the least of the steady correlation at shorter lags.
    fn describe(&self, lag: usize, mean: f32, dip: f32) -> Candidate {
        let [low, high] = &self.bands;
        let quick = [low, high].map(|band| Peak::near(&band.quick, lag as f32));
        let steady = [low, high]
            .map(|band| Peak::rough_height(&band.steady, Peak::climb(&band.steady, lag as f32).unwrap_or(lag)));
        let fine = [over_repeats(&low.quick, quick[0]), over_repeats(&high.quick, quick[1])];
        let period = Peak::blend(fine[0], fine[1]);
        let at = |curve: &Curve, periods: f32| between(curve, periods * period);
        let (spectrum, bin) = (&self.spectrum, spectrum::SIZE as f32 / period);
        let harmonic = |number: f32| spectrum.level_at(number * bin) / 6.0 + 1.0;
        let rise: f32 = [1.0, 2.0, 3.0, 4.0, 5.0].map(|number| spectrum.rise_at(number * bin)).iter().sum();
        let [recent, usual] = self.register.map_or([0.0; 2], |means| means.map(|mean| log2(period) - mean));
        #[rustfmt::skip]
        let traits = [
            quick[0].height + quick[1].height, steady[0] + steady[1], 0.0, 0.0, 0.0, 0.0,
            purity(quick[0].height), purity(quick[1].height), purity(steady[0]), purity(steady[1]),
            at(&self.lasting, 1.0), at(&self.earlier, 1.0), squash(log2(low.swell(lag))), squash(rise / 5.0), harmonic(1.0),
            at(&self.quick, 0.5), at(&low.steady, 0.5), at(&high.steady, 0.5), at(&self.steady, 1.0 / 3.0),
            at(&self.steady, 2.0), at(&self.quick, 2.0), at(&self.steady, 3.0),
            harmonic(0.5), harmonic(1.5), harmonic(2.0), harmonic(3.0),
            log2(period) / 2.0 - 3.0, 2.0 * mean, dip, squash(log2(low.attack(lag))),
            quick[0].height - quick[1].height, squash(log2(high.power(lag) / low.power(lag)) / 2.0),
            squash(4.0 * recent) / 2.0, squash(8.0 * recent.abs()) / 2.0, usual, usual.abs(),
        ];
        Candidate { period, disagreement: 1200.0 * log2(fine[0].lag / fine[1].lag), traits }
    }
}

/// Fills traits 2 to 5: how far each candidate's likeness, quick and steady, is above the best shorter period's and the
/// best longer one's.
fn compare_with_rivals(candidates: &mut [Candidate]) {
    for index in 0..candidates.len() {
        for measure in 0..2 {
            let best = |rivals: &[Candidate]| rivals.iter().map(|rival| rival.traits[measure]).fold(0.0, f32::max);
            let own = candidates[index].traits[measure];
            let leads = [best(&candidates[..index]), best(&candidates[index + 1..])]
                .map(|rival| squash(8.0 * (own - rival)) / 2.0);
            candidates[index].traits[2 + 2 * measure..][..2].copy_from_slice(&leads);
        }
    }
}

fn over_repeats(curve: &Curve, first: Peak) -> Peak {
    let repeats = (MEASURING_SPAN / first.lag).ceil();
    if repeats < 2.0 {
        return first;
    }
    let later = Peak::near(curve, repeats * first.lag);
    if later.height < first.height - 0.15 {
        return first;
    }
    Peak { lag: later.lag / repeats, sharpness: later.sharpness * repeats * repeats, ..later }
}

/// The curve at a fractional lag, and 0 beyond its end.
fn between(curve: &Curve, lag: f32) -> f32 {
    let below = lag as i32 as usize;
    curve.get(below..below + 2).map_or(0.0, |pair| pair[0] + (lag - below as f32) * (pair[1] - pair[0]))
}

/// Spreads out the likenesses near 1, where a little means a lot.
fn purity(likeness: f32) -> f32 {
    -log2((1.0 - likeness).max(0.0) + 0.002) / 3.0 - 1.0
}
