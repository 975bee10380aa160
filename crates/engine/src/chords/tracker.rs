//! Samples to chords, as they stream in.

use std::sync::Arc;

use perde_dsp::Resampler;
use perde_tuning::{Decibels, Hz, Seconds};

use super::chord::Chord;
use super::dictionary::Dictionary;
use super::features::Extractor;
use super::network::{ChordNetwork, Head};
use super::spectrum::{HOP, RATE, WINDOWS};
use super::voices::{PastFrame, VoiceTracker};
use crate::Settings;

/// Frames whose peaks are kept: back to the window centred on the frame that the delayed head describes.
const PAST_FRAMES: usize = 8;
/// After this many frames far below the gate, a second, nothing is analysed until the input returns.
const IDLE_FRAMES: u32 = 64;
/// How far below the gate that is. Less would cut off the soft start of a note.
const IDLE_MARGIN: Decibels = Decibels(12.0);
/// What the filter against a constant offset keeps from sample to sample: it cuts below 8 Hz, well under A0.
const OFFSET_MEMORY: f32 = 0.997;

/// The two answers that each frame brings.
#[derive(Clone, Copy, Debug)]
pub struct Chords {
    /// The best that the lookahead allows.
    pub prompt: Chord,
    /// The best there is, about an earlier instant.
    pub delayed: Chord,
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
    network: ChordNetwork,
    /// Newest first.
    past: [PastFrame; PAST_FRAMES],
    /// None when the lookahead is long enough to wait for `delayed`.
    prompt: Option<VoiceTracker>,
    delayed: VoiceTracker,
}

impl ChordTracker {
    /// How long after a sound the last chord about it has been given.
    pub const LONGEST_LAG: Seconds = Seconds(0.2);

    pub fn new(rate: Hz, dictionary: Arc<Dictionary>) -> Self {
        let analysis = Analysis {
            dictionary,
            window: [0.0; WINDOWS[0]],
            filled: 0,
            offset: 0.0,
            quiet_frames: 0,
            extractor: Extractor::new(),
            network: ChordNetwork::new(),
            past: [PastFrame::SILENT; PAST_FRAMES],
            prompt: Some(VoiceTracker::new(Head::Live)),
            delayed: VoiceTracker::new(Head::Delayed),
        };
        Self { resampler: Resampler::full_band(rate.0.round() as u32, RATE), analysis: Box::new(analysis) }
    }

    /// Forgets the past, and from now on lets the prompt chords lag by up to `lookahead`.
    pub fn reset(&mut self, lookahead: Seconds) {
        let can_wait = Chord::HOP * f64::from(VoiceTracker::lag(Head::Delayed) + 0.5) <= lookahead;
        let analysis = &mut *self.analysis;
        analysis.prompt = (!can_wait).then(|| VoiceTracker::new(Head::Live));
        analysis.delayed = VoiceTracker::new(Head::Delayed);
        analysis.window.fill(0.0);
        (analysis.filled, analysis.offset, analysis.quiet_frames) = (0, 0.0, 0);
        analysis.extractor.reset();
        analysis.network.reset();
        analysis.past.fill(PastFrame::SILENT);
        self.resampler.reset();
    }

    /// Changes the dictionary, and gives back the old one so that it need not be freed on this thread.
    pub fn swap_dictionary(&mut self, dictionary: Arc<Dictionary>) -> Arc<Dictionary> {
        self.analysis.extractor.reset();
        std::mem::replace(&mut self.analysis.dictionary, dictionary)
    }

    /// Takes samples up to the end of a [`Chord::HOP`]. Returns how many it took, and the chords if the hop is complete.
    pub fn feed(&mut self, samples: &[f32], settings: &Settings) -> (usize, Option<Chords>) {
        let analysis = &mut *self.analysis;
        let fresh = &mut analysis.window[WINDOWS[0] - HOP + analysis.filled..];
        let (taken, given) = self.resampler.process(samples, fresh);
        for sample in &mut fresh[..given] {
            // The speck keeps the offset from turning denormal in silence.
            analysis.offset = OFFSET_MEMORY * analysis.offset + (1.0 - OFFSET_MEMORY) * *sample + 1e-15;
            *sample -= analysis.offset;
        }
        analysis.filled += given;
        if analysis.filled < HOP {
            return (taken, None);
        }
        let chords = analysis.frame(settings);
        analysis.window.copy_within(HOP.., 0);
        analysis.filled = 0;
        (taken, Some(chords))
    }
}

impl Analysis {
    fn frame(&mut self, settings: &Settings) -> Chords {
        let level_of =
            |samples: &[f32]| Decibels::from_power(samples.iter().map(|x| x * x).sum::<f32>() / samples.len() as f32);
        let quiet = level_of(&self.window[WINDOWS[0] - HOP..]) < settings.gate - IDLE_MARGIN;
        self.quiet_frames = if quiet { self.quiet_frames.saturating_add(1) } else { 0 };
        if self.quiet_frames > IDLE_FRAMES {
            let silent = |voices: &VoiceTracker| Chord {
                lag: Chord::HOP * VoiceTracker::lag(voices.head()).into(),
                ..Chord::SILENT
            };
            return Chords {
                prompt: silent(self.prompt.as_ref().unwrap_or(&self.delayed)),
                delayed: silent(&self.delayed),
            };
        }

        self.network.step(self.extractor.extract(&self.window, &self.dictionary), self.dictionary.taught);
        self.past.rotate_right(1);
        self.past[0].long.find(self.extractor.power(0));
        self.past[0].level = Decibels(level_of(&self.window).0.max(level_of(&self.window[WINDOWS[0] - 2 * HOP..]).0));
        if self.prompt.is_some() {
            self.past[0].middle.find(self.extractor.power(1));
        }
        let mut step =
            |voices: &mut VoiceTracker| voices.step(self.network.activations(voices.head()), &self.past, settings);
        let delayed = step(&mut self.delayed);
        let prompt = self.prompt.as_mut().map_or(delayed, step);
        Chords { prompt, delayed }
    }
}
