//! Samples to chords, as they stream in.

use std::sync::Arc;

use perde_dsp::Resampler;
use perde_dsp::kernels::dot;
use perde_dsp::simd::Baseline;
use perde_tuning::{Decibels, Hz, Seconds};

use super::KEENEST;
use super::chord::Chord;
use super::dictionary::Dictionary;
use super::features::Extractor;
use super::melody::MelodyTracker;
use super::network::{ChordNetwork, FOR_CHORDS, FOR_STRINGS, Head};
use super::note::PastFrame;
use super::spectrum::{HOP, RATE, WINDOWS};
use super::voices::VoiceTracker;
use crate::Settings;
use crate::settings::Hearing;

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
    /// For a take: the best there is, about an earlier instant, and at the [`KEENEST`] sensitivity.
    pub keen: Option<Chord>,
}

/// What makes notes of one of the network's heads.
struct Follower {
    head: Head,
    voices: VoiceTracker,
    melody: MelodyTracker,
}

impl Follower {
    fn new(head: Head) -> Self {
        Self { head, voices: VoiceTracker::new(head), melody: MelodyTracker::new(head) }
    }
}

/// `new` allocates; nothing else does.
pub struct ChordTracker {
    resampler: Resampler,
    analysis: Box<Analysis>,
}

struct Analysis {
    /// Whether only the melody is followed. That is always heard through the built-in dictionary.
    is_melody: bool,
    dictionary: Arc<Dictionary>,
    built_in: Arc<Dictionary>,
    /// The last hop of it is filled as far as `filled`.
    window: [f32; WINDOWS[0]],
    filled: usize,
    offset: f32,
    quiet_frames: u32,
    extractor: Extractor,
    /// For chords, and for a melody.
    networks: [ChordNetwork; 2],
    /// Newest first.
    past: [PastFrame; PAST_FRAMES],
    prompt: Follower,
    keen: Option<Follower>,
}

impl ChordTracker {
    /// How long after a sound the last chord about it has been given.
    pub const LONGEST_LAG: Seconds = Seconds(0.2);

    pub fn new(rate: Hz, dictionary: Arc<Dictionary>) -> Self {
        let analysis = Analysis {
            is_melody: false,
            dictionary,
            built_in: Dictionary::built_in(),
            window: [0.0; WINDOWS[0]],
            filled: 0,
            offset: 0.0,
            quiet_frames: 0,
            extractor: Extractor::default(),
            networks: [FOR_CHORDS, FOR_STRINGS].map(ChordNetwork::new),
            past: [PastFrame::SILENT; PAST_FRAMES],
            prompt: Follower::new(Head::Live),
            keen: None,
        };
        Self { resampler: Resampler::full_band(rate.0.round() as u32, RATE), analysis: Box::new(analysis) }
    }

    /// From now on it gives the keen chords too.
    pub fn for_takes(mut self) -> Self {
        self.analysis.keen = Some(Follower::new(Head::Delayed));
        self
    }

    /// Forgets the past, and from now on lets the prompt chords lag by up to `lookahead`.
    pub fn reset(&mut self, lookahead: Seconds, hearing: Hearing) {
        let can_wait = Chord::HOP * f64::from(VoiceTracker::lag(Head::Delayed) + 0.5) <= lookahead;
        let analysis = &mut *self.analysis;
        analysis.prompt = Follower::new(if can_wait { Head::Delayed } else { Head::Live });
        analysis.keen.iter_mut().for_each(|keen| *keen = Follower::new(Head::Delayed));
        analysis.is_melody = hearing == Hearing::Strings;
        analysis.window.fill(0.0);
        (analysis.filled, analysis.offset, analysis.quiet_frames) = (0, 0.0, 0);
        analysis.extractor.reset();
        analysis.networks[usize::from(analysis.is_melody)].reset();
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
            analysis.offset = OFFSET_MEMORY * analysis.offset + ((1.0 - OFFSET_MEMORY) * *sample + 1e-15);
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
        let level_of = |samples: &[f32]| Decibels::from_power(dot(Baseline, samples, samples) / samples.len() as f32);
        let quiet = level_of(&self.window[WINDOWS[0] - HOP..]) < settings.gate - IDLE_MARGIN;
        self.quiet_frames = if quiet { self.quiet_frames.saturating_add(1) } else { 0 };
        if self.quiet_frames > IDLE_FRAMES {
            let lag = if self.is_melody { MelodyTracker::lag } else { VoiceTracker::lag };
            let silent = |follower: &Follower| Chord {
                lag: Chord::HOP * lag(follower.head).into(),
                is_melody: self.is_melody,
                ..Chord::SILENT
            };
            return Chords { prompt: silent(&self.prompt), keen: self.keen.as_ref().map(silent) };
        }

        let dictionary = if self.is_melody { &self.built_in } else { &self.dictionary };
        let network = &mut self.networks[usize::from(self.is_melody)];
        network.step(self.extractor.extract(&self.window, dictionary), dictionary.taught);
        self.past.rotate_right(1);
        self.past[0].long.find(self.extractor.power(0));
        self.past[0].level = Decibels(level_of(&self.window).0.max(level_of(&self.window[WINDOWS[0] - 2 * HOP..]).0));
        if self.prompt.head == Head::Live {
            self.past[0].middle.find(self.extractor.power(1));
        }
        let mut step = |Follower { head, voices, melody }: &mut Follower, settings: &Settings| match self.is_melody {
            true => melody.step(network.activations(*head), &self.past, settings),
            false => voices.step(network.activations(*head), &self.past, settings),
        };
        let keen = self.keen.as_mut().map(|keen| step(keen, &Settings { sensitivity: KEENEST, ..*settings }));
        Chords { prompt: step(&mut self.prompt, settings), keen }
    }
}
