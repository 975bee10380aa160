//! Chords to note events: each voice goes to its own point of the grid.

use perde_tuning::Hz;

use super::{NoteEvent, Sound, Voice};
use crate::chords::Chord;
use crate::{Settings, Transitions};

/// For each voice, the centre that its note will settle on, where that is known in advance.
pub type Foresight = [Option<Hz>; Chord::VOICES];

/// A tone that was released starts again only if it lasts this many more chords: as long as the longest window.
const RESTART_CHORDS: u8 = 8;

#[derive(Default)]
pub struct Voicer {
    sounding: [Option<Sound>; Chord::VOICES],
    waits: [u8; Chord::VOICES],
    /// In a melody, the points of the grid that the last note and the one before it were on.
    melody: [Option<Hz>; 2],
}

impl Voicer {
    pub fn step(
        &mut self,
        chord: &Chord,
        foresight: &Foresight,
        settings: &Settings,
        emit: &mut impl FnMut(NoteEvent),
    ) {
        let (tones, tuning) = (chord.played(settings.source), &settings.tuning);
        let steps = chord.is_melody && settings.transitions == Transitions::Step;
        // Every end goes first, so that its key and its channel are free for the notes that start.
        for (index, tone) in tones.iter().enumerate() {
            if self.sounding[index].take_if(|_| tone.is_none_or(|tone| tone.struck)).is_some() {
                emit(NoteEvent::End { voice: Voice(index as u8), slurred: false });
            }
        }
        for (index, tone) in tones.iter().enumerate() {
            self.waits[index] =
                if tone.is_none_or(|tone| tone.struck) { 0 } else { self.waits[index].saturating_sub(1) };
            let Some(tone) = tone.filter(|_| self.waits[index] == 0) else { continue };
            let (voice, mean, last) =
                (Voice(index as u8), foresight[index].unwrap_or(tone.centre()), self.sounding[index]);
            let centre = match last {
                None => tuning.snap(mean),
                Some(last) => tuning.snap_holding(if steps { last.centre } else { mean }, last.centre),
            };
            if last.is_none() {
                self.melody[1] = self.melody[0];
            }
            let centre =
                tuning.approached(centre, last.filter(|_| steps).map_or(mean, |last| last.centre), self.melody[1]);
            self.melody[0] = chord.is_melody.then_some(centre);
            let pitch = centre.shifted(tone.pitch().above(mean) * f64::from(settings.expression));
            let sound =
                Sound { pitch, centre, loudness: Sound::loudness_at(tone.level()), brightness: tone.brightness() };
            match self.sounding[index].replace(sound) {
                None => emit(NoteEvent::Start { voice, sound, velocity: sound.loudness }),
                Some(last) if last != sound => emit(NoteEvent::Change { voice, sound }),
                Some(_) => {}
            }
        }
    }

    /// Ends every note. Those that go on sounding start again shortly.
    pub fn release(&mut self, emit: &mut impl FnMut(NoteEvent)) {
        for (index, sound) in self.sounding.iter_mut().enumerate() {
            if sound.take().is_some() {
                self.waits[index] = RESTART_CHORDS;
                emit(NoteEvent::End { voice: Voice(index as u8), slurred: false });
            }
        }
    }
}
