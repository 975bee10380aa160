//! Stage 3: the few periods worth considering in this hop, each measured finely and described for the scorer.

use perde_dsp::curves::{each, log2, squash};
use perde_dsp::kernels::sum_and_least;
use perde_dsp::vectorised;
use perde_tuning::Hz;

use super::correlator::{Correlator, Curve, LAGS};
use super::decimator::{HOP_SAMPLES, RATE};
use super::filter::Filter;
use super::peak::{Peak, summits};
use super::scorer::CandidateFeatures;
use super::spectrum::{self, Spectrum};

pub const CANDIDATES: usize = 8;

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
/// It is followed without a search while its attack, and the change in its correlations from hop to hop, are below these.
const GREATEST_ATTACK: f32 = 0.4;
const GREATEST_CHANGE: f32 = 0.06;
/// How fast the register follows, each clear hop: memories of 40 ms and of 0.4 s.
const REGISTER_FOLLOW: [f32; 2] = [0.1, 0.01];

#[derive(Clone, Copy)]
pub struct Candidate {
    /// In samples.
    pub period: f32,
    /// The high band's measure of the pitch against the low band's, in cents.
    pub disagreement: f32,
    pub features: CandidateFeatures,
}

impl Candidate {
    pub const NONE: Self = Self { period: 100.0, disagreement: 0.0, features: CandidateFeatures::ZERO };

    /// Whether it is plainly periodic, and neither struck nor stopped.
    fn is_clear(&self) -> bool {
        let CandidateFeatures { correlation: [quick, steady], attack, .. } = self.features;
        quick.min(steady) > 2.0 * CLEAR && attack.abs() < GREATEST_ATTACK
    }

    pub fn pitch(&self) -> Hz {
        Hz(RATE as f64 / f64::from(self.period))
    }
}

/// Everything measured from the signal.
pub struct Analysis {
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

impl Analysis {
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
        for (band, filtered) in self.bands.iter_mut().zip(&Filter::run(&mut self.filters, hop)) {
            band.push(filtered);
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

    /// Fills `found` with the likeliest periods, shortest first, and returns those.
    pub fn candidates<'a>(&mut self, found: &'a mut [Candidate; CANDIDATES]) -> &'a [Candidate] {
        let count = vectorised!(|_| self.find(found));
        self.follow_register(&found[..count]);
        &found[..count]
    }

    /// Measures one of the last hop's candidates again and moves the others with it, if it is as clear and as loud as
    /// it was. That takes a fraction of a search. Says whether it did.
    pub fn follow(&mut self, candidates: &mut [Candidate], chosen: usize) -> bool {
        let last = candidates[chosen];
        let Some(lag) = Peak::climb(&self.quick, last.period).filter(|_| last.is_clear()) else { return false };
        let [twice_mean, dip] = last.features.shorter_lags;
        let mut now = vectorised!(|_| self.describe(lag, twice_mean / 2.0, dip));
        now.features.leads = last.features.leads;
        let fall = last.features.correlation[0] - now.features.correlation[0];
        let rival_rise = now.features.at_fractions[0] - last.features.at_fractions[0];
        if !now.is_clear() || fall.max(rival_rise) > GREATEST_CHANGE {
            return false;
        }
        candidates.iter_mut().for_each(|candidate| candidate.period *= now.period / last.period);
        candidates[chosen] = now;
        self.follow_register(candidates);
        true
    }

    #[inline(always)]
    fn find(&self, found: &mut [Candidate; CANDIDATES]) -> usize {
        let (lags, count) = self.likeliest_lags();
        let (mut from, mut sum, mut dip) = (0, 0.0, 1.0_f32);
        for (candidate, &lag) in found.iter_mut().zip(&lags[..count]) {
            let (more, least) = sum_and_least(&self.steady[from..lag]);
            (from, sum, dip) = (lag, sum + more, dip.min(least));
            *candidate = self.describe(lag, sum / lag as f32, dip);
        }
        compare_with_rivals(&mut found[..count]);
        count
    }

    /// Follows a plain rule and not the scorer, so that one wrong choice cannot confirm itself.
    fn follow_register(&mut self, candidates: &[Candidate]) {
        let steadiness = |candidate: &Candidate| candidate.features.correlation[1] / 2.0;
        let best = candidates.iter().map(steadiness).fold(CLEAR, f32::max);
        if let Some(clear) = candidates.iter().find(|candidate| steadiness(candidate) > CLEAR.max(best - 0.04)) {
            let octaves = log2(clear.period);
            for (mean, follow) in self.register.get_or_insert([octaves; 2]).iter_mut().zip(REGISTER_FOLLOW) {
                *mean += follow * (octaves - *mean);
            }
        }
    }

    #[inline(always)]
    fn likeliest_lags(&self) -> ([usize; CANDIDATES], usize) {
        let mut salience: Curve = [0.0; LAGS];
        for (lag, salience) in salience.iter_mut().enumerate() {
            *salience = 0.6 * self.quick[lag] + 0.4 * self.steady[lag];
        }
        let (mut best, mut weakest) = ([(f32::MIN, usize::MAX); CANDIDATES], 0);
        let mut enter = |peak: (f32, usize)| {
            if peak.0 > best[weakest].0 {
                best[weakest] = peak;
                let weaker = |least: (usize, f32), n: usize| if best[n].0 < least.1 { (n, best[n].0) } else { least };
                weakest = (1..CANDIDATES).fold((0, best[0].0), weaker).0;
            }
        };
        let mut pending: Option<(f32, usize)> = None;
        for lag in summits(&salience).filter(|lag| (3..=LAGS - 4).contains(lag)) {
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
    #[inline(always)]
    fn describe(&self, lag: usize, mean: f32, dip: f32) -> Candidate {
        let [low, high] = &self.bands;
        let quick = [Peak::near(&low.quick, lag as f32), Peak::near(&high.quick, lag as f32)];
        let height = |curve: &Curve| Peak::rough_height(curve, Peak::climb(curve, lag as f32).unwrap_or(lag));
        let steady = [height(&low.steady), height(&high.steady)];
        let fine = [over_repeats(&low.quick, quick[0]), over_repeats(&high.quick, quick[1])];
        let period = Peak::blend(fine[0], fine[1]);
        let at = |curve: &Curve, periods: f32| between(curve, periods * period);
        let (spectrum, bin) = (&self.spectrum, spectrum::SIZE as f32 / period);
        let harmonic = |number: f32| spectrum.level_at(number * bin) / 6.0 + 1.0;
        let rise: f32 = (1..6).map(|number| spectrum.rise_at(number as f32 * bin)).sum();
        // Spreads out the likenesses near 1, where a little means a lot.
        let purity = each([quick[0].height, quick[1].height, steady[0], steady[1]], |likeness| {
            -log2((1.0 - likeness).max(0.0) + 0.002) / 3.0 - 1.0
        });
        let [octaves, swell, attack, balance] =
            each([period, low.swell(lag), low.attack(lag), high.power(lag) / low.power(lag)], log2);
        let [recent, usual] = self.register.map_or([0.0; 2], |means| means.map(|mean| octaves - mean));
        let [swell, attack, balance, rise] = each([swell, attack, balance / 2.0, rise / 5.0], squash);
        let [leap, distance] = each([4.0 * recent, 8.0 * recent.abs()], squash);
        let features = CandidateFeatures {
            correlation: [quick[0].height + quick[1].height, steady[0] + steady[1]],
            leads: [0.0; 4],
            quick_purity: [purity[0], purity[1]],
            steady_purity: [purity[2], purity[3]],
            lasting: at(&self.lasting, 1.0),
            hop_ago: at(&self.earlier, 1.0),
            swell,
            harmonic_rise: rise,
            fundamental: harmonic(1.0),
            at_fractions: [
                at(&self.quick, 0.5),
                at(&low.steady, 0.5),
                at(&high.steady, 0.5),
                at(&self.steady, 1.0 / 3.0),
            ],
            at_multiples: [at(&self.steady, 2.0), at(&self.quick, 2.0), at(&self.steady, 3.0)],
            partials: [harmonic(0.5), harmonic(1.5), harmonic(2.0), harmonic(3.0)],
            depth: octaves / 2.0 - 3.0,
            shorter_lags: [2.0 * mean, dip],
            attack,
            band_lead: quick[0].height - quick[1].height,
            band_balance: balance,
            from_recent: [leap / 2.0, distance / 2.0],
            from_usual: [usual, usual.abs()],
        };
        Candidate { period, disagreement: 1200.0 * log2(fine[0].lag / fine[1].lag), features }
    }
}

/// Fills in each candidate's [`leads`](CandidateFeatures::leads).
#[inline(always)]
fn compare_with_rivals(candidates: &mut [Candidate]) {
    let (mut leads, mut shorter, mut longer) = ([[0.0; 4]; CANDIDATES], [0.0_f32; 2], [0.0_f32; 2]);
    for (up, down) in (0..candidates.len()).zip((0..candidates.len()).rev()) {
        for measure in 0..2 {
            let (rising, falling) =
                (candidates[up].features.correlation[measure], candidates[down].features.correlation[measure]);
            leads[up][2 * measure] = rising - shorter[measure];
            leads[down][2 * measure + 1] = falling - longer[measure];
            (shorter[measure], longer[measure]) = (shorter[measure].max(rising), longer[measure].max(falling));
        }
    }
    leads.as_flattened_mut().iter_mut().for_each(|lead| *lead = squash(8.0 * *lead) / 2.0);
    candidates.iter_mut().zip(leads).for_each(|(candidate, leads)| candidate.features.leads = leads);
}

#[inline(always)]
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
