//! Samples to chords, as they stream in.

use std::sync::Arc;

use super::chord::Chord;
use super::dictionary::Dictionary;
use super::features::Extractor;
use super::network::{Network, Patience};
use super::resample::Resampler;
use super::spectrum::{HOP, RATE, WINDOWS};
use super::voices::{Glimpse, Hearing, Voices};
use crate::tuning::{Decibels, Hz, Seconds};

/// Frames whose peaks are kept: back to the window centred on the frame that the most patient verdict is about.
const GLIMPSES: usize = 8;
/// After this many frames far below the gate, a second, nothing is analysed until the input returns.
const IDLE_FRAMES: u32 = 64;
/// How far below the gate that is. Less would cut off the soft start of a note.
const IDLE_MARGIN: Decibels = Decibels(12.0);
/// What the filter against a constant offset keeps from sample to sample: it cuts below 8 Hz, well under A0.
const OFFSET_MEMORY: f32 = 0.997;

/// The two answers that each frame brings.
#[derive(Clone, Copy, Debug)]
pub struct Heard {
    /// The best that the lookahead allows.
    pub prompt: Chord,
    /// The best there is, about an earlier instant.
    pub patient: Chord,
}

/// `new` allocates; nothing else does.
pub struct ChordTracker {
    resampler: Resampler,
    analysis: Box<Analysis>,
}

struct Analysis {
    dictionary: Arc<Dictionary>,
    /// The last hop of it is filled as far as `filled`.
    window: [f32; WINDOWS[0]],
    filled: usize,
    offset: f32,
    quiet_frames: u32,
    extractor: Extractor,
    network: Network,
    /// Newest first.
    glimpses: [Glimpse; GLIMPSES],
    /// None when the lookahead is long enough to wait for `patient`.
    prompt: Option<Voices>,
    patient: Voices,
}

impl ChordTracker {
    /// How long after a sound the most patient chord about it has been given.
    pub const LONGEST_LAG: Seconds = Seconds(0.2);

    pub fn new(rate: Hz, dictionary: Arc<Dictionary>) -> Self {
        let analysis = Analysis {
            dictionary,
            window: [0.0; WINDOWS[0]],
            filled: 0,
            offset: 0.0,
            quiet_frames: 0,
            extractor: Extractor::new(),
            network: Network::new(),
            glimpses: [Glimpse::SILENT; GLIMPSES],
            prompt: Some(Voices::new(Patience::None)),
            patient: Voices::new(Patience::Long),
        };
        Self { resampler: Resampler::new(rate.0.round() as u32, RATE), analysis: Box::new(analysis) }
    }

    /// Forgets the past, and from now on lets the prompt chords lag by up to `lookahead`.
    pub fn reset(&mut self, lookahead: Seconds) {
        let can_wait = Chord::HOP * f64::from(Voices::lag(Patience::Long) + 0.5) <= lookahead;
        let analysis = &mut *self.analysis;
        analysis.prompt = (!can_wait).then(|| Voices::new(Patience::None));
        analysis.patient = Voices::new(Patience::Long);
        analysis.window.fill(0.0);
        (analysis.filled, analysis.offset, analysis.quiet_frames) = (0, 0.0, 0);
        analysis.extractor.reset();
        analysis.network.reset();
        analysis.glimpses.fill(Glimpse::SILENT);
        self.resampler.reset();
    }

    /// Changes the dictionary, and gives back the old one so that it need not be freed on this thread.
    pub fn swap_dictionary(&mut self, dictionary: Arc<Dictionary>) -> Arc<Dictionary> {
        self.analysis.extractor.reset();
        std::mem::replace(&mut self.analysis.dictionary, dictionary)
    }

    /// Takes one sample, and answers once in each [`Chord::HOP`].
    #[inline]
    pub fn push(&mut self, sample: f32, hearing: Hearing, mut answer: impl FnMut(&Heard)) {
        let analysis = &mut *self.analysis;
        self.resampler.push(sample, |sample| {
            // The speck keeps the offset from turning denormal in silence.
            analysis.offset = OFFSET_MEMORY * analysis.offset + (1.0 - OFFSET_MEMORY) * sample + 1e-15;
            analysis.window[WINDOWS[0] - HOP + analysis.filled] = sample - analysis.offset;
            analysis.filled += 1;
            if analysis.filled == HOP {
                answer(&analysis.frame(hearing));
                analysis.window.copy_within(HOP.., 0);
                analysis.filled = 0;
            }
        });
    }
}

impl Analysis {
    fn frame(&mut self, hearing: Hearing) -> Heard {
        let level_of =
            |samples: &[f32]| Decibels::from_power(samples.iter().map(|x| x * x).sum::<f32>() / samples.len() as f32);
        let quiet = level_of(&self.window[WINDOWS[0] - HOP..]) < hearing.gate - IDLE_MARGIN;
        self.quiet_frames = if quiet { self.quiet_frames.saturating_add(1) } else { 0 };
        if self.quiet_frames > IDLE_FRAMES {
            let silent =
                |voices: &Voices| Chord { lag: Chord::HOP * Voices::lag(voices.patience()).into(), ..Chord::SILENT };
            return Heard {
                prompt: silent(self.prompt.as_ref().unwrap_or(&self.patient)),
                patient: silent(&self.patient),
            };
        }

        self.network.step(self.extractor.extract(&self.window, &self.dictionary), self.dictionary.taught);
        self.glimpses.rotate_right(1);
        self.glimpses[0].long.find(self.extractor.power(0));
        self.glimpses[0].level =
            Decibels(level_of(&self.window).0.max(level_of(&self.window[WINDOWS[0] - 2 * HOP..]).0));
        if self.prompt.is_some() {
            self.glimpses[0].middle.find(self.extractor.power(1));
        }
        let mut step =
            |voices: &mut Voices| voices.step(self.network.verdict(voices.patience()), &self.glimpses, hearing);
        let patient = step(&mut self.patient);
        let prompt = self.prompt.as_mut().map_or(patient, step);
        Heard { prompt, patient }
    }
}
