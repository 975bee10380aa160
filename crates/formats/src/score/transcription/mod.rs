//! From the notes of a performance to a score that a musician could play from.
//!
//! The steps are: one line without its slips ([`line`]); a written pitch for each note ([`pitches`]); a pulse, if
//! there is one ([`pulse`]); the values of the notes and rests ([`values`]); and the bars ([`metre`]).

mod line;
mod metre;
mod pitches;
mod pulse;
#[cfg(test)]
mod tests;
mod values;

pub(super) use line::top_line;
use perde_engine::notes::Performance;
use perde_tuning::{Hz, Perde, Seconds, Tuning};

use super::playing::within_longest;
use super::signature::Speller;
use super::spelling::within_range;
use super::{Event, Length, Note, Remarks, Score, Tempo, Usul};
use crate::files::FileError;

/// The values are counted in 32nds, of which a whole note has this many.
const WHOLE: u32 = 32;
const QUARTER: u32 = WHOLE / 4;
const EIGHTH: u32 = WHOLE / 8;
const SIXTEENTH: u32 = WHOLE / 16;

/// A note as it was played, before any grid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Heard {
    pub onset: Seconds,
    pub offset: Seconds,
    pub pitch: Hz,
    /// From 0 to 1.
    pub velocity: f32,
    /// A person has seen to it, so it is neither a slip nor out of tune.
    pub is_corrected: bool,
}

impl Heard {
    fn length(&self) -> Seconds {
        self.offset - self.onset
    }
}

/// What is known of a performance besides its notes.
#[derive(Clone, Debug, Default)]
pub struct Transcription<'a> {
    pub tuning: Tuning<'a>,
    /// Estimated if it is not given.
    pub tempo: Option<Tempo>,
    /// The tempo of a project that was playing, which counts only if the performer kept to it.
    pub backing: Option<Tempo>,
    /// If it is not given, the bars are estimated, or the rhythm is found to be free.
    pub usul: Option<Usul>,
}

/// A note with its written pitch.
#[derive(Clone, Copy, Debug)]
struct Named {
    heard: Heard,
    perde: Perde,
}

/// A note with its value and that of the rest after it, in 32nds.
#[derive(Clone, Copy, Debug)]
struct Valued {
    named: Named,
    value: u32,
    rest: u32,
    legato: u32,
}

struct Rhythm {
    notes: Vec<Valued>,
    tempo: Tempo,
    usul: Usul,
    /// The silence in the first bar before the first note, in 32nds.
    upbeat: u32,
}

impl Transcription<'_> {
    pub fn of_performance(&self, performance: &Performance, remarks: &mut Remarks) -> Result<Score, FileError> {
        let heard = line::heard(performance);
        let line = top_line(&heard, remarks).into_iter().map(|index| heard[index]).collect();
        self.of_notes(line, remarks)
    }

    /// Takes one line of notes, in order.
    pub fn of_notes(&self, line: Vec<Heard>, remarks: &mut Remarks) -> Result<Score, FileError> {
        let span = line.first().zip(line.last()).map_or(Seconds(0.0), |(first, last)| last.offset - first.onset);
        within_longest(span.0 / self.tempo.unwrap_or(Tempo::DEFAULT).time(1.0).0)?;
        let line = line::without_slips(line);
        let named = line::without_waverings(pitches::name(&line, &self.tuning), &self.tuning);
        let rhythm = self.rhythm(&named);
        if rhythm.usul.is_free() && self.usul.is_none() && !named.is_empty() {
            remarks.say("no steady pulse was found, so the score has no bars; a tempo or an usul would give it some");
        }
        self.write(rhythm)
    }

    fn rhythm(&self, notes: &[Named]) -> Rhythm {
        let onsets: Vec<Seconds> = notes.iter().map(|note| note.heard.onset).collect();
        let has_beat = self.usul.as_ref().map_or(self.tempo.is_some(), |usul| !usul.is_free());
        let backed = || pulse::find(&onsets, Some(self.backing?)).filter(|pulse| pulse.is_steady);
        let pulse = match self.tempo {
            _ if self.usul.as_ref().is_some_and(Usul::is_free) => None,
            Some(_) => pulse::find(&onsets, self.tempo),
            None => backed().or_else(|| pulse::find(&onsets, None)),
        };
        match pulse.filter(|pulse| has_beat || pulse.is_steady) {
            Some(pulse) => metre::bar(values::on_pulse(notes, &pulse), &pulse, self.usul.as_ref()),
            None => {
                let tempo = self.tempo.unwrap_or_else(|| values::free_tempo(notes));
                let unsaid = if has_beat { Usul::metre(Length::new(4, 4)) } else { Usul::free() };
                Rhythm {
                    notes: values::free(notes, tempo),
                    tempo,
                    usul: self.usul.clone().unwrap_or(unsaid),
                    upbeat: 0,
                }
            }
        }
    }

    fn write(&self, Rhythm { notes, tempo, usul, upbeat }: Rhythm) -> Result<Score, FileError> {
        let (mut score, speller) = (Score::default(), Speller::new(self.tuning.makam));
        score.heading.makam = self.tuning.makam.map_or_else(String::new, |makam| makam.name().to_owned());
        score.push(Event::Usul(usul))?;
        score.push(Event::Tempo(tempo))?;
        let rest = |value| (value > 0).then(|| Note::new(None, Length::reduced(value, WHOLE)));
        let written = notes.into_iter().flat_map(|Valued { named, value, rest: silence, legato }| {
            let pitch = speller.spell(within_range(named.perde));
            let velocity = (127.0 * named.heard.velocity).round().clamp(1.0, 127.0) as u32;
            let note = Note { legato, velocity, ..Note::new(Some(pitch), Length::reduced(value, WHOLE)) };
            [note].into_iter().chain(rest(silence))
        });
        rest(upbeat).into_iter().chain(written).try_for_each(|note| score.push(Event::Note(note)))?;
        Ok(score)
    }
}
