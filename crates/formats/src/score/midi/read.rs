//! A MIDI file as a score: one line of melody, in the file's own note values if it has any.

use std::ops::Range;

use perde_tuning::{Grid, Hz, Makam, Perde, Tuning};

use super::label;
use super::playback::Playback;
use super::receiver::PlayedNote;
use super::smf::meta;
use crate::files::FileError;
use crate::score::playing::within_longest;
use crate::score::signature::Speller;
use crate::score::spelling::within_range;
use crate::score::transcription::{Heard, Transcription, top_line};
use crate::score::{Code, Event, Heading, Length, Note, Reading, Remarks, Score, Tempo, Usul};

/// Places are counted in this many parts of a whole note.
const PARTS: u64 = 1920;
/// The note values that places are rounded to, simplest first, as parts of a whole note.
const VALUES: [u64; 10] = [4, 8, 16, 12, 32, 24, 64, 48, 96, 20];
/// A file was made from notation when this share of its notes start on a note value. Lower, and a performance can pass
/// by chance; higher, and a few odd tuplets turn a score into a performance.
const ON_THE_GRID: f64 = 0.9;
/// A note that the next follows sooner than this, in whole notes, is a grace note. It lies just under a 64th.
const GRACE_WHOLES: f64 = 0.0145;
/// So many notes after a grace note say whether it delayed them. Fewer are fooled by a quick run; more, by later graces.
const WITNESSES: usize = 2;
/// A note that sounds for this much of a value has that value. Lower, and short rests vanish; higher, and the usual
/// LNS of 95 leaves a rest after every note.
const FILLS_VALUE: f64 = 0.89;
/// A note that sounds within this share of SymbTr's usual LNS of some value has that value, even if a longer one
/// would do. Wider cuts a detached note short; narrower misses it after rounding to ticks.
const AS_USUAL: f64 = 0.003;

pub fn read(bytes: &[u8], reading: &Reading, remarks: &mut Remarks) -> Result<Score, FileError> {
    let mut playback = Playback::parse(bytes, remarks)?;
    let mut heading = heading(&playback);
    let makam = reading.makam.or_else(|| heading.known_makam());
    let karar = makam.map_or(Perde::DUGAH, Makam::karar);
    let tuning = Tuning { tonic: reading.transposition.sounding(karar, karar), makam, grid: Grid::Commas53 };
    let heard = |note: &PlayedNote| Heard {
        onset: playback.time(note.start),
        offset: playback.time(note.end),
        pitch: Hz::from_midi_key(playback.centre(note)),
        velocity: f32::from(note.velocity) / 127.0,
        is_corrected: false,
    };
    let heard: Vec<Heard> = playback.notes.iter().map(heard).collect();
    let line = top_line(&heard, remarks);

    let grouped = |page: &Page| page.with_graces(line.iter().map(|&at| (page.playback.notes[at], heard[at].pitch)));
    let as_played = Page { playback: &playback, speller: Speller::new(makam), tuning };
    let inserted = as_played.inserted_graces(&grouped(&as_played));
    playback.close_up(&inserted);
    let page = Page { playback: &playback, speller: Speller::new(makam), tuning };
    let groups = grouped(&page);
    let on_grid = groups.iter().filter(|group| group.place.is_some()).count();
    if (on_grid as f64) < ON_THE_GRID * groups.len() as f64 {
        remarks.say("the notes do not keep to the file's beat, so their values are estimated, as for a recording");
        remarks.dropped(playback.texts.iter().filter(|text| text.1 == meta::LYRIC).count(), "lyric");
        let transcription = Transcription { tuning, tempo: reading.tempo, backing: None, usul: reading.usul.clone() };
        let score = transcription.of_notes(line.iter().map(|&index| heard[index]).collect(), remarks)?;
        heading.makam = score.heading.makam;
        return Ok(Score { heading, rows: score.rows });
    }
    within_longest(page.wholes(playback.end))?;
    let mut score = Score { heading, rows: Vec::new() };
    page.write(&groups, &mut score)?;
    reading.restate(&mut score);
    Ok(score)
}

fn labelled<'a>(playback: &'a Playback, label: &'a str) -> impl Iterator<Item = (u64, &'a str)> {
    let texts = playback.texts.iter().filter(|text| text.1 == meta::TEXT);
    texts.filter_map(move |(tick, _, text)| Some((*tick, text.strip_prefix(label)?.strip_prefix(": ")?)))
}

fn heading(playback: &Playback) -> Heading {
    let first = |label| labelled(playback, label).next().map_or_else(String::new, |(_, text)| text.to_owned());
    let title = playback.texts.iter().find(|text| text.1 == meta::TRACK_NAME);
    Heading {
        title: title.map_or_else(String::new, |text| text.2.clone()),
        makam: first(label::MAKAM),
        form: first(label::FORM),
        composer: first(label::COMPOSER),
        lyricist: first(label::LYRICIST),
        ..Heading::default()
    }
}

type Pitched = (PlayedNote, Hz);

/// A note and the grace notes before it.
struct Group {
    graces: Vec<Pitched>,
    main: Pitched,
    /// In parts of a whole note, if it starts on a note value.
    place: Option<u64>,
    /// Whether the graces come before that place, in the last note's time.
    borrows: bool,
}

struct Page<'a> {
    playback: &'a Playback,
    speller: Speller,
    tuning: Tuning<'a>,
}

impl Page<'_> {
    fn wholes(&self, ticks: u64) -> f64 {
        ticks as f64 / (4.0 * self.playback.ticks_per_quarter)
    }

    /// The index of the simplest of the [`VALUES`] that a tick is within rounding of.
    fn simplest_value(&self, tick: u64) -> Option<usize> {
        let wholes = self.wholes(tick);
        let fits = |value: u64| (wholes - (wholes * value as f64).round() / value as f64).abs() < self.wholes(1) * 0.6;
        VALUES.into_iter().position(fits)
    }

    fn exact_place(&self, tick: u64) -> Option<u64> {
        self.simplest_value(tick).map(|index| rounded(self.wholes(tick), VALUES[index]))
    }

    /// The ticks of the grace notes that took time from no neighbour, and so pushed all that follows off the beat.
    /// SymbTr's own MIDI files have such.
    fn inserted_graces(&self, groups: &[Group]) -> Vec<Range<u64>> {
        let (mut inserted, mut late) = (Vec::new(), 0);
        for (index, group) in groups.iter().enumerate() {
            let Some(first) = group.graces.first() else { continue };
            let graces = first.0.start..group.main.0.start;
            let oddness = |late: u64| -> usize {
                let of_note = |note: &Pitched| self.simplest_value(note.0.start - late);
                let of_group = |next: &Group| next.graces.iter().chain([&next.main]).filter_map(of_note).min();
                groups[index + 1..].iter().take(WITNESSES).map(|next| of_group(next).unwrap_or(VALUES.len())).sum()
            };
            let later = late + graces.end - graces.start;
            if self.simplest_value(graces.start - late).is_some() && oddness(later) < oddness(late) {
                late = later;
                inserted.push(graces);
            }
        }
        inserted
    }

    fn place(&self, tick: u64) -> u64 {
        self.exact_place(tick).unwrap_or_else(|| rounded(self.wholes(tick), 32))
    }

    fn with_graces(&self, line: impl Iterator<Item = Pitched>) -> Vec<Group> {
        let (mut line, mut groups, mut graces) = (line.peekable(), Vec::new(), Vec::new());
        while let Some(main) = line.next() {
            if line.peek().is_some_and(|next| self.wholes(next.0.start - main.0.start) < GRACE_WHOLES) {
                graces.push(main);
                continue;
            }
            let first = self.exact_place(graces.first().unwrap_or(&main).0.start);
            let place = first.or_else(|| self.exact_place(main.0.start));
            groups.push(Group { borrows: first.is_none(), graces: std::mem::take(&mut graces), main, place });
        }
        groups
    }

    /// The usuls and tempos with their places, the last first.
    fn changes(&self) -> Vec<(u64, Event)> {
        let playback = self.playback;
        let names: std::collections::BTreeMap<u64, &str> = labelled(playback, label::USUL).collect();
        let metre = |&(tick, cycle): &(u64, Length)| {
            (tick, names.get(&tick).map_or_else(|| Usul::metre(cycle), |name| Usul::named(name, cycle)))
        };
        let mut usuls = std::collections::BTreeMap::from([(0, Usul::metre(Length::new(4, 4)))]);
        usuls.extend(
            names.iter().filter(|(_, name)| **name == Usul::free().name).map(|(&tick, _)| (tick, Usul::free())),
        );
        usuls.extend(playback.metres.iter().map(metre));
        let tempos = playback.tempos.iter().map(|change| {
            // A tempo event is rounded to the microsecond, and a thousandth undoes that.
            let quarters = (60e9 / f64::from(change.microseconds_per_quarter)).round() / 1000.0;
            (change.tick, Event::Tempo(Tempo::quarters(quarters)))
        });
        let usuls = usuls.into_iter().map(|(tick, usul)| (tick, Event::Usul(usul)));
        let mut changes: Vec<_> = usuls.chain(tempos).map(|(tick, event)| (self.place(tick), event)).collect();
        changes.sort_by_key(|change| change.0);
        changes.reverse();
        changes
    }

    /// The lyrics with their places, the last first. A karaoke file has them as plain texts.
    fn lyrics(&self) -> Vec<(u64, String)> {
        let texts = &self.playback.texts;
        let is_karaoke = texts.iter().any(|text| text.2.starts_with("@KMIDI"));
        let is_lyric = |text: &&(u64, u8, String)| match text.1 {
            meta::TEXT => is_karaoke && !text.2.starts_with('@'),
            kind => kind == meta::LYRIC,
        };
        let mut lyrics: Vec<(u64, String)> = Vec::new();
        for (tick, _, text) in texts.iter().filter(is_lyric) {
            // Karaoke marks the start of a word or a line, where SymbTr marks the end.
            let syllable = if is_karaoke { text.trim_start_matches([' ', '/', '\\']) } else { text };
            if let Some(last) = lyrics.last_mut().filter(|_| syllable.len() < text.len()) {
                last.1 += if text.starts_with(' ') { " " } else { "  " };
            }
            lyrics.push((
                self.place(*tick),
                syllable.strip_suffix('\n').map_or(syllable.into(), |s| s.trim_end().to_owned() + "  "),
            ));
        }
        lyrics.reverse();
        lyrics
    }

    fn write(&self, groups: &[Group], score: &mut Score) -> Result<(), FileError> {
        let mut pen = Pen { score, changes: self.changes(), lyrics: self.lyrics(), at: 0 };
        let start = |group: &Group| group.place.unwrap_or_else(|| self.place(group.main.0.start));
        for (index, group) in groups.iter().enumerate() {
            let next = groups.get(index + 1);
            let lends = next.is_some_and(|next| next.borrows && !next.graces.is_empty());
            pen.write(&Note::new(None, Length::NONE), start(group))?;
            pen.write_changes()?;
            for grace in &group.graces {
                pen.score.push(Event::Note(Note { code: Code::GRACE, ..self.note(grace) }))?;
            }
            let shortest = pen.at + PARTS / 64;
            let room = next.map_or(self.place(self.playback.end), start).max(shortest);
            // The time that it has once the graces on either side have had theirs.
            let (from, until) = (self.parts(group.main.0.start), self.parts(group.main.0.end));
            let lent = next.filter(|_| lends).map_or(0.0, |next| room as f64 - self.parts(next.graces[0].0.start));
            let sounds = |end: u64| (until - from) / (end as f64 - from - if end == room { lent } else { 0.0 });
            let on_value = |value: u64| ((until - 1.0) as u64 / (PARTS / value) + 1) * (PARTS / value);
            let ends = VALUES[..5].iter().map(|&value| on_value(value)).filter(|&end| end > pen.at && end <= room);
            let mut ends = [room].into_iter().chain(ends);
            let is_usual = |&end: &u64| (sounds(end) - f64::from(Note::USUAL_LEGATO) / 100.0).abs() < AS_USUAL;
            let fitting = ends.clone().find(is_usual).or_else(|| ends.find(|&end| sounds(end) >= FILLS_VALUE));
            let is_last = next.is_none();
            let end = fitting.unwrap_or_else(|| on_value(16).clamp(shortest, if is_last { u64::MAX } else { room }));
            let end = if is_last && sounds(end) > 1.01 { on_value(16).max(end) } else { end };
            let code = if lends && end == room { Code::LENDS_TIME } else { Code::PLAIN };
            let legato = ((100.0 * sounds(end)).round() as u32).clamp(1, Note::SLURRED);
            pen.write(&Note { code, legato, ..self.note(&group.main) }, end)?;
        }
        let end = if groups.is_empty() { 0 } else { self.exact_place(self.playback.end).unwrap_or(0) };
        pen.write(&Note::new(None, Length::NONE), end)?;
        if groups.is_empty() { pen.write_changes() } else { Ok(()) }
    }

    fn parts(&self, tick: u64) -> f64 {
        self.wholes(tick) * PARTS as f64
    }

    fn note(&self, (played, pitch): &Pitched) -> Note {
        let pitch = self.speller.spell(within_range(self.tuning.perde(*pitch)));
        Note { velocity: played.velocity.into(), ..Note::new(Some(pitch), Length::NONE) }
    }
}

/// The place nearest `wholes` that is a multiple of 1/`value`.
fn rounded(wholes: f64, value: u64) -> u64 {
    ((wholes * value as f64).round() as u64).saturating_mul(PARTS / value)
}

/// Writes notes one after another, and the changes and lyrics as their places come.
struct Pen<'a> {
    score: &'a mut Score,
    changes: Vec<(u64, Event)>,
    lyrics: Vec<(u64, String)>,
    at: u64,
}

impl Pen<'_> {
    fn write_changes(&mut self) -> Result<(), FileError> {
        while let Some((_, change)) = self.changes.pop_if(|change| change.0 <= self.at) {
            self.score.push(change)?;
        }
        Ok(())
    }

    /// Writes `note` up to the place `end`, in tied pieces if a change or a syllable comes in its course.
    fn write(&mut self, note: &Note, end: u64) -> Result<(), FileError> {
        while self.at < end {
            self.write_changes()?;
            let mut piece = note.clone();
            while let Some((_, syllable)) = self.lyrics.pop_if(|lyric| lyric.0 <= self.at) {
                piece.lyric += &syllable;
            }
            let longest = self.at + u64::from(Length::LARGEST_TERM) / PARTS * PARTS;
            let breaks = self.changes.last().map(|change| change.0).into_iter().chain(self.lyrics.last().map(|l| l.0));
            let until = breaks.fold(end.min(longest), u64::min);
            piece.length = Length::reduced((until - self.at) as u32, PARTS as u32);
            if until < end {
                (piece.code, piece.legato) = (Code::PLAIN, Note::TIED);
            }
            self.score.push(Event::Note(piece))?;
            self.at = until;
        }
        Ok(())
    }
}
