//! Observations to frames, using as much of the future as has been pushed.

use std::collections::VecDeque;

use perde_dsp::curves::{each, exp, squash};
use perde_tuning::{Decibels, Hz};

use super::frame::{Frame, NoteEstimate, Share};
use super::frame_network::{Estimates, PAST_TAPS, TAPS};
use super::networks::{ForwardPass, Networks};
use super::note_network::PastPitches;
use super::observation::{Observation, Pitch};
use super::path::index_of_largest;
use super::two_way::{Backward, Prepared};
use crate::Settings;

/// Taps further than this from the most trusted one, in cents, belong to another note and are left out.
const TAP_REACH: f32 = 150.0;
/// The scale at which the corrections were trained.
const CORRECTION_SCALE: f32 = 0.25;
/// How likely voicing must be to begin, and to go on. Closer together, a note stutters in and out; further apart,
/// notes start late and trail into the room's echo.
const LIVE_VOICING: (f32, f32) = (0.7, 0.3);
const AHEAD_VOICING: (f32, f32) = (0.62, 0.45);
/// A note that has opened the gate may sink this far below it, so that a fading note does not chatter.
pub const GATE_SLACK: Decibels = Decibels(4.0);

/// A hop that waits for its future.
struct Waiting {
    observation: Observation,
    frame: Prepared,
    note: Option<(Prepared, PastPitches)>,
}

/// What both networks remember of the hops after the one that is estimated.
pub type Hindsight = [Backward; 2];

pub struct Decoder {
    networks: &'static Networks,
    memory: ForwardPass,
    /// The hops not yet given up, oldest first.
    waiting: VecDeque<Waiting>,
    /// The path's pitch in cents at `PAST_TAPS` hops that were given up, then at each that waits.
    path: Vec<f32>,
    /// The size of its move to each of those from the one before, as the frame network takes it.
    moves: Vec<f32>,
    /// Whether the last hop that was decided at once was voiced.
    voiced: bool,
    /// Without the note network the frames have a pitch, and no note.
    pub finds_notes: bool,
}

impl Decoder {
    /// It allocates nothing more while at most `capacity` hops wait.
    pub fn new(capacity: usize) -> Self {
        let [path, moves] = [(); 2].map(|()| Vec::with_capacity(PAST_TAPS + capacity.max(1)));
        let (networks, waiting) = (Networks::in_use(), VecDeque::with_capacity(capacity));
        let mut decoder =
            Self { networks, memory: ForwardPass::FRESH, waiting, path, moves, voiced: false, finds_notes: true };
        decoder.reset();
        decoder
    }

    pub fn reset(&mut self) {
        self.waiting.clear();
        self.path.clear();
        self.path.resize(PAST_TAPS, 0.0);
        (self.memory, self.voiced) = (ForwardPass::FRESH, false);
    }

    /// Decides a hop at once. No hops may be waiting.
    pub fn decode_now(&mut self, observation: &Observation, settings: &Settings) -> Frame {
        self.path.push(observation.best_cents());
        let mut frame = Frame::SILENT;
        if let Some(hop) = self.memory.step_frames(self.networks, observation) {
            frame = describe(observation, &hop.live, &self.path);
            if self.finds_notes {
                let note = self.memory.step_notes(self.networks, observation, &hop);
                frame.note = note.past.estimate(&self.networks.notes.live(&note.summary), frame.note.arrived);
            }
        }
        self.path.remove(0);
        self.voiced = decide_voicing(&mut frame, self.voiced, LIVE_VOICING, settings);
        frame
    }

    /// Adds a hop to those waiting, and returns how many they are.
    pub fn push(&mut self, observation: &Observation) -> usize {
        let Networks { frames, notes } = self.networks;
        let hop = self.memory.step_frames(self.networks, observation);
        let note = hop
            .as_ref()
            .filter(|_| self.finds_notes)
            .map(|hop| self.memory.step_notes(self.networks, observation, hop));
        self.waiting.push_back(Waiting {
            observation: *observation,
            frame: hop.map_or(Prepared::SILENT, |hop| frames.prepare(&hop.summary)),
            note: note.map(|note| (notes.prepare(&note.summary), note.past)),
        });
        self.path.push(0.0);
        self.waiting.len()
    }

    /// Follows the likeliest path back from the newest hop. Hops that came later cannot be estimated until it is done again.
    pub fn trace_path(&mut self) {
        let mut candidate = self.waiting.back().map_or(0, |newest| newest.observation.best);
        for (Waiting { observation, .. }, pitch) in self.waiting.iter().zip(&mut self.path[PAST_TAPS..]).rev() {
            *pitch = observation.pitches[usize::from(candidate)].cents();
            candidate = observation.previous[usize::from(candidate)];
        }
        self.moves.clear();
        self.moves.push(0.0);
        self.moves.extend(self.path.array_windows().map(|[last, next]| squash((next - last).abs() / 20.0)));
    }

    /// Fills `frames` for the waiting hops from `first` on. Call it for runs of them from the newest back. All but
    /// digital silence has a pitch, until [`apply_voicing`].
    ///
    /// One network does the whole run before the other, since the nearest cache holds the weights of only one.
    pub fn estimate(&self, first: usize, frames: &mut [Frame], [for_frames, for_notes]: &mut Hindsight) {
        let hops = first..first + frames.len();
        for (hop, frame) in hops.clone().zip(&mut *frames).rev() {
            *frame = self.estimate_frame(hop, for_frames);
        }
        for (waiting, frame) in self.waiting.range(hops).zip(frames).rev() {
            match &waiting.note {
                Some((note, past)) => {
                    frame.note = past.estimate(&self.networks.notes.ahead(note, &[], for_notes), frame.note.arrived)
                }
                None => *for_notes = Backward::EMPTY,
            }
        }
    }

    fn estimate_frame(&self, hop: usize, memory: &mut Backward) -> Frame {
        let Waiting { observation, frame, .. } = &self.waiting[hop];
        if observation.is_silent() {
            *memory = Backward::EMPTY;
            return Frame::SILENT;
        }
        let (taps, mut moves) = (hop..self.moves.len().min(hop + TAPS), [0.0; TAPS]);
        moves[1..taps.len()].copy_from_slice(&self.moves[hop + 1..taps.end]);
        describe(observation, &Estimates(self.networks.frames.ahead(frame, &moves, memory)), &self.path[taps])
    }

    /// Lets go of the oldest `count` of the waiting hops.
    pub fn give_up(&mut self, count: usize) {
        self.waiting.drain(..count);
        self.path.drain(..count);
        self.moves.drain(..count);
    }
}

/// The frame as if it were voiced, and without its note. `taps` may stop short where the future is not known.
fn describe(observation: &Observation, estimates: &Estimates, taps: &[f32]) -> Frame {
    Frame {
        pitch: Some(weigh(estimates, taps)),
        outside: None,
        confidence: estimates.voiced().clamp(0.0, 1.0),
        level: observation.level(),
        brightness: Share(observation.brightness),
        note: NoteEstimate { arrived: Share::new(estimates.arrived()), ..NoteEstimate::NONE },
    }
}

fn weigh(estimates: &Estimates, taps: &[f32]) -> Hz {
    let (logits, correction) = (&estimates.tap_logits()[..taps.len()], &estimates.correction()[..taps.len()]);
    let anchor = index_of_largest(logits);
    let mean_correction = correction.iter().sum::<f32>() / taps.len() as f32;
    let weights = each(*estimates.tap_logits(), |logit| exp(logit.min(logits[anchor]) - logits[anchor]));
    let (mut total, mut weighted, mut corrected) = (0.0, 0.0, 0.0);
    for (tap, (pitch, weight)) in taps.iter().zip(weights).enumerate() {
        let away = pitch - taps[anchor];
        let away = if away.abs() < TAP_REACH { away } else { 0.0 };
        total += weight;
        weighted += weight * away;
        corrected += CORRECTION_SCALE * (correction[tap] - mean_correction) * away;
    }
    Pitch::hz(taps[anchor] + weighted / total + corrected.clamp(-TAP_REACH, TAP_REACH))
}

/// Takes the pitch from those of a run of estimates that are not voiced, and says whether the last is.
pub fn apply_voicing(frames: &mut [Frame], was_voiced: bool, settings: &Settings) -> bool {
    frames.iter_mut().fold(was_voiced, |voiced, frame| decide_voicing(frame, voiced, AHEAD_VOICING, settings))
}

/// Takes the frame's pitch away unless it is voiced, and says whether it is.
fn decide_voicing(frame: &mut Frame, was_voiced: bool, (begin, go_on): (f32, f32), settings: &Settings) -> bool {
    let (needed, gate) = if was_voiced { (go_on, settings.gate - GATE_SLACK) } else { (begin, settings.gate) };
    let heard = frame.pitch.filter(|_| frame.confidence > needed && frame.level > gate);
    frame.outside = heard.and_then(|pitch| settings.source.outside(pitch));
    frame.pitch = heard.filter(|_| frame.outside.is_none());
    frame.pitch.is_some()
}
