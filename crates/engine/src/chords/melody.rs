//! Turns the activations of the network for strings into one line: the string just struck, and not those that still ring.

use super::chord::Chord;
use super::network::{Head, KeyActivations};
use super::note::{Note, Past, PastFrame};
use super::sieve::{Needs, caution};
use super::spectrum::{KEYS, LOWEST_KEY, Row, hz_key, key_hz};
use crate::Settings;
use crate::pitch::{LOUDEST_HUM, MAINS_HZ};

/// The strength of a stroke that starts a note at middle sensitivity, with lookahead and live.
const STROKE: f32 = 0.35;
const LIVE_STROKE: f32 = 0.65;
/// A stroke is no less a stroke when its string is in doubt, so this share of the next likeliest string is added.
const RIVAL_SHARE: f32 = 0.5;
/// The string that sounds is this many times likelier than another to be struck again.
const CONTINUITY: f32 = 3.0;
/// Live, the strength must fall to this share of its peak before the same string can be struck again.
const REARM_SHARE: f32 = 0.6;
/// Frames in which a note is not struck again: 48 ms.
const SHORTEST_FRAMES: u32 = 3;
/// Live, another string replaces a note as young as that if it is this likely.
const CORRECTION: f32 = 0.85;
/// A note ends when its chance of sounding has been below this for so many frames.
const HOLD_CHANCE: f32 = 0.08;
const FADING_FRAMES: u32 = 4;
/// A pitch with no stroke takes over when it has been this likely for so many frames: a slide, or a stroke that was missed.
const SLUR_CHANCE: f32 = 0.75;
const SLUR_FRAMES: u32 = 4;
/// Frames from a stroke to the moment that the live head reports it, at the median.
const LIVE_LAG_FRAMES: f32 = 2.0;
/// Hum that was there before listening began seems to be struck within this many frames.
const FIRST_FRAMES: f32 = 12.0;

fn is_mains(key: f32) -> bool {
    MAINS_HZ.iter().any(|&hz| (hz_key(hz) - key).abs() < 1.0)
}

/// The likeliest key of a row, and how strongly it speaks.
#[derive(Clone, Copy, Default)]
struct Best {
    index: usize,
    chance: f32,
    strength: f32,
}

impl Best {
    /// `held` is the key of the note that sounds.
    fn of(row: &Row, held: Option<f32>) -> Self {
        let is_held = |index: usize| held.is_some_and(|key| (LOWEST_KEY + index as f32 - key).abs() < 0.6);
        let merit = |index: usize| row[index] * if is_held(index) { CONTINUITY } else { 1.0 };
        let index = (0..KEYS).max_by(|&a, &b| merit(a).total_cmp(&merit(b))).unwrap_or(0);
        let rival = (0..KEYS).filter(|other| other.abs_diff(index) > 1).map(|other| row[other]).fold(0.0, f32::max);
        Self { index, chance: row[index], strength: row[index].max(rival) + RIVAL_SHARE * row[index].min(rival) }
    }
}

pub struct MelodyTracker {
    head: Head,
    note: Option<Note>,
    /// The key of the note before, which may still ring.
    before: Option<f32>,
    /// The last two activations, and the strokes of the last three, oldest first.
    recent: [KeyActivations; 2],
    strokes: [Best; 3],
    /// Live: the highest strength since the last stroke, or 0 once there can be another.
    crest: f32,
    /// Frames since listening began, and since the last stroke.
    frames: u32,
    since_stroke: u32,
    /// Frames for which a pitch that is not the note's has sounded.
    slurred_for: u32,
}

impl MelodyTracker {
    pub fn new(head: Head) -> Self {
        let (recent, strokes) = ([KeyActivations::SILENT; 2], [Best::default(); 3]);
        Self {
            head,
            note: None,
            before: None,
            recent,
            strokes,
            crest: 0.0,
            frames: 0,
            since_stroke: u32::MAX,
            slurred_for: 0,
        }
    }

    /// Frames from the one that a chord describes to the present.
    pub fn lag(head: Head) -> f32 {
        if head == Head::Live { LIVE_LAG_FRAMES } else { head.frames() as f32 + 1.0 }
    }

    /// Takes the next activations. `past` are the last frames, newest first.
    pub fn step(&mut self, activations: KeyActivations, past: &[PastFrame], settings: &Settings) -> Chord {
        self.recent = [self.recent[1], activations];
        self.strokes =
            [self.strokes[1], self.strokes[2], Best::of(&activations.onset, self.note.map(|note| note.centre))];
        let now = self.recent[usize::from(self.head == Head::Live)];
        let past = Past { frames: past, lag: Self::lag(self.head) };
        self.since_stroke = self.since_stroke.saturating_add(1);
        if let Some(note) = &mut self.note {
            note.follow(&now, HOLD_CHANCE);
            note.confirm(SLUR_CHANCE, SLUR_FRAMES);
        }
        let caution = caution(settings.sensitivity);
        let (stroke, strength) = match self.head {
            Head::Live => (self.rising(&now, LIVE_STROKE * caution), self.strokes[2].strength / LIVE_STROKE),
            Head::Delayed => (self.peaking(&now, STROKE * caution), self.strokes[1].strength / STROKE),
        };
        self.frames = self.frames.saturating_add(1);
        let is_first = (self.frames as f32) < past.lag + FIRST_FRAMES;
        let is_hum = |key: f32| is_first && is_mains(key) && !past.opens(LOUDEST_HUM);
        let (slur, stroke) = (self.slur(&now), stroke.filter(|&(key, _)| past.opens(settings.gate) && !is_hum(key)));
        if let Some((key, _)) = stroke {
            let is_tremolo = Chord::HOP * f64::from(self.since_stroke) < settings.tremolo_gap();
            if !(is_tremolo && self.is_at(key)) {
                self.start(key, Needs::of_stroke(strength));
            }
            self.since_stroke = 0;
        } else if let Some(key) = slur.filter(|_| past.opens(settings.gate)) {
            self.start(key, Needs::NONE);
        } else if let Some(ended) = self.note.take_if(|note| note.fading >= FADING_FRAMES || past.closes(settings.gate))
        {
            self.before = Some(ended.centre);
        }
        if let Some(note) = &mut self.note {
            note.tune(past, self.before.filter(|&key| !note.is_at(key)).map(key_hz).into_iter());
        }
        let lag = Chord::HOP * f64::from(past.lag - stroke.map_or(0.0, |(_, lateness)| lateness));
        let mut chord = Chord { lag, is_melody: true, ..Chord::SILENT };
        chord.tones[0] = self.note.map(Note::tone);
        chord
    }

    fn is_at(&self, key: f32) -> bool {
        self.note.is_some_and(|note| note.is_at(key))
    }

    fn start(&mut self, key: f32, needs: Needs) {
        let sounding = self.note.filter(|note| note.is_at(key));
        let last = self.note.replace(Note::struck(key, needs.upon(sounding.map(|note| note.needs))));
        self.before = last.filter(|last| !last.is_at(key)).map(|last| last.centre).or(self.before);
        self.slurred_for = 0;
    }

    /// Live, a stroke is given as soon as it is likely: its key, and 0.
    fn rising(&mut self, now: &KeyActivations, threshold: f32) -> Option<(f32, f32)> {
        let (best, is_young) = (self.strokes[2], self.since_stroke < SHORTEST_FRAMES);
        let (key, is_armed) = (now.key_at(best.index), self.crest == 0.0 && !is_young);
        let rises = best.strength > threshold && (is_armed || !self.is_at(key) && best.chance > CORRECTION);
        let is_high = self.crest > 0.0 && best.strength > REARM_SHARE * self.crest;
        self.crest = if rises || is_high { self.crest.max(best.strength) } else { 0.0 };
        rises.then_some((key, 0.0))
    }

    /// With lookahead it is given at its peak: its key, and how many frames later than this one it lies.
    fn peaking(&self, now: &KeyActivations, threshold: f32) -> Option<(f32, f32)> {
        let [before, strength, after] = self.strokes.map(|best| best.strength);
        let peaks = strength > threshold && strength >= before && strength > after;
        let lateness = (0.5 * (after - before) / (2.0 * strength - before - after)).clamp(-0.49, 0.49);
        (peaks && self.since_stroke >= SHORTEST_FRAMES).then(|| (now.key_at(self.strokes[1].index), lateness))
    }

    /// The key of a pitch that has come without a stroke.
    fn slur(&mut self, now: &KeyActivations) -> Option<f32> {
        let best = Best::of(&now.sounding, None);
        let key = now.key_at(best.index);
        // With no note to slide from, it may be the last string heard again, or hum, which has no stroke either.
        let is_hum = self.note.is_none() && is_mains(key);
        let last = self.note.or(self.before.map(Note::new));
        let is_other = best.chance > SLUR_CHANCE && !is_hum && last.is_none_or(|note| !note.is_at(key));
        self.slurred_for = if is_other { self.slurred_for + 1 } else { 0 };
        let retuned = self.note.filter(Note::is_retuned).map(|note| note.key);
        (self.slurred_for >= SLUR_FRAMES).then_some(key).or(retuned)
    }
}
