//! Turns the network's activations into voices that start, hold their own exact pitch, and end.

use super::chord::Chord;
use super::network::{Head, KeyActivations};
use super::note::{Note, Past, PastFrame};
use super::sieve::{Needs, caution};
use super::spectrum::{KEYS, LOWEST_KEY, Row, key_hz};
use crate::Settings;

/// The chance of an onset that starts a note, at middle sensitivity. Lower adds ghosts of partials; higher loses soft notes.
const ONSET_CHANCE: f32 = 0.5;
/// The same live, where a doubtful onset cannot be checked against what follows.
const LIVE_ONSET_CHANCE: f32 = 0.55;
/// Live, an onset counts at once above this chance. Lower lets the click of an attack start ghosts; higher delays all.
const SURE_CHANCE: f32 = 0.85;
/// Otherwise the frame before must have reached this share of the threshold, or the note waits a frame.
const HINT_SHARE: f32 = 0.6;
/// Live, the chance must fall to this share of its peak before the key can be struck again. Higher doubles notes.
const REARM_SHARE: f32 = 0.45;
/// Semitones from a note to its second to fifth partials, where a bright string is most often heard twice.
const OVERTONES: [usize; 4] = [12, 19, 24, 28];
/// How much surer an onset must be on an overtone of a note struck with it. Lower adds ghosts; higher loses true octaves.
const OVERTONE_DOUBT: f32 = 0.2;
/// A note ends below this chance of sounding. Lower lets it hang in the reverberation; higher cuts a long decay.
const HOLD_CHANCE: f32 = 0.53;
/// The same live, where the network is less sure of a note that is still sounding.
const LIVE_HOLD_CHANCE: f32 = 0.4;
/// Frames that it must stay below. Fewer break a note at a beat between strings; more end every note late.
const FADING_FRAMES: u32 = 2;
/// A note with no attack starts once its chance of sounding stays above this. Lower revives notes that have ended.
const SWELL_CHANCE: f32 = 0.85;
/// On an overtone of a sounding note, it must be this share of the way on from there to certainty. Lower splits a
/// steady tone in two; above 1 no octave can swell in.
const SWELL_DOUBT: f32 = 0.9;
/// The frames for which it must. Fewer start a note on a passing resonance; more make a slurred note late.
const SWELL_FRAMES: u32 = 6;
/// A key whose note has ended must fall below this chance before it can swell again. Higher revives a dying note;
/// lower loses a note that is bowed again.
const SPENT_CHANCE: f32 = 0.25;
/// Frames in which a note can neither end nor be struck again: 64 ms. Fewer doubles notes; more loses a tremolo.
const SHORTEST_FRAMES: u32 = 4;
/// Voices within this many semitones are reading the same partials. Wider ends one of two true neighbours.
const UNISON: f32 = 0.3;
/// Frames from a note's start to the moment that the live head reports it, at the median.
const LIVE_LAG_FRAMES: f32 = 3.0;

pub struct VoiceTracker {
    head: Head,
    notes: [Option<Note>; Chord::VOICES],
    /// The slot after the last one taken: slots are used in turn, so that a release is not cut by the next note.
    next_slot: usize,
    /// The last three activations, oldest first.
    recent: [KeyActivations; 3],
    /// Live: the highest chance since each key was struck, or 0 once it can be struck again.
    crests: [f32; KEYS],
    /// Frames for which each key has sounded with no note on it, or none while it still rings from its last note.
    swelling: [Option<u32>; KEYS],
}

impl VoiceTracker {
    pub fn new(head: Head) -> Self {
        let (notes, recent) = ([None; Chord::VOICES], [KeyActivations::SILENT; 3]);
        Self { head, notes, next_slot: 0, recent, crests: [0.0; KEYS], swelling: [Some(0); KEYS] }
    }

    /// Frames from the one that a chord describes to the present. With the delayed head, one goes on finding an onset's peak.
    pub fn lag(head: Head) -> f32 {
        if head == Head::Live { LIVE_LAG_FRAMES } else { head.frames() as f32 + 1.0 }
    }

    /// Takes the next activations. `past` are the last frames, newest first.
    pub fn step(&mut self, activations: KeyActivations, past: &[PastFrame], settings: &Settings) -> Chord {
        self.recent.rotate_left(1);
        self.recent[2] = activations;
        let now = self.recent[if self.head == Head::Live { 2 } else { 1 }];
        let past = Past { frames: past, lag: Self::lag(self.head) };
        self.follow(&now);
        let mut lateness = 0.0;
        if past.opens(settings.gate) {
            let usual = if self.head == Head::Live { LIVE_ONSET_CHANCE } else { ONSET_CHANCE };
            lateness = self.strike(&now, usual, caution(settings.sensitivity));
            self.swell(&now);
        } else if past.closes(settings.gate) {
            self.notes.fill(None);
        }
        self.tune(past);
        self.merge();
        Chord {
            tones: self.notes.map(|note| note.map(Note::tone)),
            lag: Chord::HOP * f64::from(Self::lag(self.head) - lateness),
            is_melody: false,
        }
    }

    /// Ages the notes, and ends those that the network no longer hears.
    fn follow(&mut self, now: &KeyActivations) {
        let hold = if self.head == Head::Live { LIVE_HOLD_CHANCE } else { HOLD_CHANCE };
        for slot in &mut self.notes {
            let Some(note) = slot else { continue };
            note.follow(now, hold);
            note.confirm(swell_chance(now, ((note.centre - LOWEST_KEY).round() as usize).min(KEYS - 1)), SWELL_FRAMES);
            if note.fading >= FADING_FRAMES && note.age >= SHORTEST_FRAMES {
                *slot = None;
            } else if note.is_retuned() {
                *note = Note::struck(note.key, Needs { to_strike: 0, ..note.needs });
            }
        }
    }

    /// Starts the notes whose onsets pass `usual` times `caution`, surest first. Says how much later than this frame they lie,
    /// in frames.
    fn strike(&mut self, now: &KeyActivations, usual: f32, caution: f32) -> f32 {
        let (mut struck, mut count) = ([(0, 0.0); KEYS], 0);
        let doubt = |index| OVERTONE_DOUBT * strongest_below(&now.onset, index);
        for index in 0..KEYS {
            let [before, chance, after] = [self.recent[0].onset[index], now.onset[index], self.recent[2].onset[index]];
            let threshold = usual * caution + doubt(index);
            let lateness = if self.head == Head::Live {
                let crest = &mut self.crests[index];
                let sure = chance > SURE_CHANCE || self.recent[1].onset[index] > HINT_SHARE * threshold;
                let rises = *crest == 0.0 && chance > threshold && sure;
                *crest = if rises || (*crest > 0.0 && chance > REARM_SHARE * *crest) { crest.max(chance) } else { 0.0 };
                rises.then_some(0.0)
            } else {
                let peaks = chance > threshold && chance >= before && chance > after;
                peaks.then(|| (0.5 * (after - before) / (2.0 * chance - before - after)).clamp(-0.49, 0.49))
            };
            if let Some(lateness) = lateness {
                struck[count] = (index, lateness);
                count += 1;
            }
        }
        let struck = &mut struck[..count];
        struck.sort_unstable_by(|a, b| now.onset[b.0].total_cmp(&now.onset[a.0]));
        for &(index, _) in &*struck {
            self.start(now.key_at(index), Needs::of_stroke((now.onset[index] - doubt(index)) / usual));
        }
        struck.iter().map(|&(_, lateness)| lateness).sum::<f32>() / count.max(1) as f32
    }

    /// Starts the notes that came in without an attack: bowed, blown or slurred.
    fn swell(&mut self, now: &KeyActivations) {
        for index in 0..KEYS {
            let key = now.key_at(index);
            let chance = now.sounding[index];
            let needed = swell_chance(now, index);
            self.swelling[index] = match self.swelling[index] {
                _ if chance < SPENT_CHANCE => Some(0),
                _ if self.slot_at(key).is_some() => None,
                frames => frames.map(|frames| if chance > needed { frames.saturating_add(1) } else { 0 }),
            };
            if self.swelling[index] >= Some(SWELL_FRAMES) && self.notes.iter().any(Option::is_none) {
                self.start(key, Needs::NONE);
            }
        }
    }

    /// Where two voices have settled on one pitch, one ends: the younger if they came of the same attack, or else the elder.
    fn merge(&mut self) {
        for first in 0..Chord::VOICES {
            for second in first + 1..Chord::VOICES {
                if let (Some(a), Some(b)) = (self.notes[first], self.notes[second])
                    && (a.centre - b.centre).abs() < UNISON
                {
                    let same_attack = a.age.abs_diff(b.age) < SHORTEST_FRAMES;
                    self.notes[if (a.age < b.age) == same_attack { first } else { second }] = None;
                }
            }
        }
    }

    fn slot_at(&self, key: f32) -> Option<usize> {
        self.notes.iter().position(|note| note.is_some_and(|note| note.is_at(key)))
    }

    /// Strikes the note at `key` again, or takes a free voice, or else the one least likely still to sound.
    fn start(&mut self, key: f32, needs: Needs) {
        let settled = |slot: &usize| self.notes[*slot].is_none_or(|note| note.age >= SHORTEST_FRAMES);
        let chance = |slot: usize| self.notes[slot].map_or(-1.0, |note| note.chance);
        let in_turn = (0..Chord::VOICES).map(|step| (self.next_slot + step) % Chord::VOICES);
        let spare = || in_turn.filter(settled).min_by(|&a, &b| chance(a).total_cmp(&chance(b)));
        if let Some(slot) = self.slot_at(key).or_else(spare).filter(settled) {
            let sounding = self.notes[slot].filter(|note| note.is_at(key));
            self.notes[slot] = Some(Note::struck(key, needs.upon(sounding.map(|note| note.needs))));
            self.next_slot = slot + 1;
        }
    }

    /// Reads each note's pitch, level and brightness from its partials.
    fn tune(&mut self, past: Past) {
        let pitches = self.notes.map(|note| note.map(|note| key_hz(note.key)));
        for (slot, note) in self.notes.iter_mut().enumerate() {
            let others = pitches.iter().enumerate().filter(|(other, _)| *other != slot).filter_map(|(_, hz)| *hz);
            note.iter_mut().for_each(|note| note.tune(past, others.clone()));
        }
    }
}

/// The chance of sounding above which the key at `index` needs no attack.
fn swell_chance(now: &KeyActivations, index: usize) -> f32 {
    SWELL_CHANCE + (1.0 - SWELL_CHANCE) * SWELL_DOUBT * strongest_below(&now.sounding, index)
}

/// The highest of the `chances` among the keys that the one at `index` is an overtone of.
fn strongest_below(chances: &Row, index: usize) -> f32 {
    OVERTONES.iter().filter_map(|&step| index.checked_sub(step)).map(|below| chances[below]).fold(0.0, f32::max)
}

#[cfg(test)]
mod tests {
    use perde_tuning::Decibels;

    use super::*;
    use crate::chords::note::WINDOW_FRAMES;

    /// For so many frames, each key's chances of an onset and of sounding.
    type Stretch<'a> = (usize, &'a [(usize, f32, f32)]);

    fn keys_struck(stretches: &[Stretch]) -> Vec<f64> {
        let (mut voices, mut keys) = (VoiceTracker::new(Head::Delayed), Vec::new());
        let past = vec![PastFrame { level: Decibels(-20.0), ..PastFrame::SILENT }; WINDOW_FRAMES];
        for &(frames, chances) in stretches.iter().chain(&[(2, &[][..])]) {
            let mut activations = KeyActivations::SILENT;
            for &(key, onset, sounding) in chances {
                let index = key - LOWEST_KEY as usize;
                (activations.onset[index], activations.sounding[index]) = (onset, sounding);
            }
            for _ in 0..frames {
                let chord = voices.step(activations, &past, &Settings { gate: Decibels(-60.0), ..Settings::default() });
                let struck = chord.tones.into_iter().flatten().filter(|tone| tone.struck);
                keys.extend(struck.map(|tone| tone.pitch().midi_key().round()));
            }
        }
        keys
    }

    #[test]
    fn a_doubtful_onset_counts_on_a_third_but_only_a_sure_one_on_an_overtone() {
        let chord = [(48, 1.0, 1.0), (52, 0.62, 1.0), (60, 0.95, 1.0), (67, 0.62, 1.0)];
        assert_eq!(keys_struck(&[(1, &chord)]), [48.0, 60.0, 52.0]);
    }

    #[test]
    fn a_note_that_wavers_as_it_dies_starts_again_only_after_a_real_gap() {
        let waver = |dip| keys_struck(&[(20, &[(60, 0.0, 1.0)]), (10, &[(60, 0.0, dip)]), (20, &[(60, 0.0, 1.0)])]);
        assert_eq!(waver(0.35), [60.0]);
        assert_eq!(waver(0.0), [60.0, 60.0]);
    }
}
