//! The statistics of a corpus, as in the SymbTr paper's tables 2 to 4.

use std::collections::BTreeMap;

use perde_tuning::{Letter, Perde, search_key};
use serde::Serialize;

use super::{Event, Score, Spelled, Tempo};
use crate::files::FileError;

/// Counts that add up over scores.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    scores: u64,
    rests: u64,
    seconds: f64,
    /// Makams, usuls and forms: for each key, the name to show and the scores.
    names: [BTreeMap<String, (String, u64)>; 3],
    /// For each AEU tone and letter, its notes and their seconds.
    pitches: BTreeMap<(Perde, Letter), (u64, f64)>,
    intervals: BTreeMap<i32, u64>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Statistics {
    pub scores: u64,
    /// The rows with a pitch, grace notes included.
    pub notes: u64,
    pub rests: u64,
    pub seconds: f64,
    /// Every table has its commonest row first.
    pub makams: Vec<NameRow>,
    pub usuls: Vec<NameRow>,
    pub forms: Vec<NameRow>,
    pub pitches: Vec<PitchRow>,
    pub intervals: Vec<IntervalRow>,
}

#[derive(Clone, Debug, Serialize)]
pub struct NameRow {
    /// As SymbTr's file names spell it.
    pub slug: String,
    pub name: String,
    pub scores: u64,
}

#[derive(Clone, Debug, Serialize)]
pub struct PitchRow {
    /// Its commonest AEU name, such as `B4b1`.
    pub note: String,
    pub perde: String,
    pub comma: i32,
    pub count: u64,
    pub count_percent: f64,
    pub duration_percent: f64,
}

/// A step from one note to the next, in AEU commas. Rests are passed over.
#[derive(Clone, Debug, Serialize)]
pub struct IntervalRow {
    pub commas: i32,
    pub name: Option<&'static str>,
    pub count: u64,
    pub percent: f64,
}

impl Tally {
    /// `stem` is the name of the score's file, which in SymbTr says its makam, form and usul.
    pub fn of(score: &Score, stem: &str) -> Result<Self, FileError> {
        let score = score.unfolded()?;
        let mut tally = Self { scores: 1, ..Self::default() };
        let usul = score.first_usul().map_or("", |usul| &usul.name);
        let slugs = match stem.split("--").collect::<Vec<_>>()[..] {
            [makam, form, usul, _, _] => [makam, usul, form],
            _ => [score.heading.known_makam().map_or("", |makam| makam.slug()), "", ""],
        };
        for ((names, name), slug) in
            tally.names.iter_mut().zip([&score.heading.makam, usul, &score.heading.form]).zip(slugs)
        {
            let key = if slug.is_empty() { search_key(name) } else { slug.to_owned() };
            // An usul's row may name a variety of what the file's name says.
            let name = if search_key(name) == search_key(&key) { name.trim() } else { &key };
            if !key.is_empty() {
                names.insert(key.clone(), (name.to_owned(), 1));
            }
        }
        let (mut tempo, mut last) = (Tempo::DEFAULT, None::<Perde>);
        for event in score.events() {
            match event {
                Event::Tempo(new) => tempo = *new,
                Event::Note(note) => {
                    let seconds = tempo.time(note.wholes()).0;
                    tally.seconds += seconds;
                    let Some(drawn) = note.pitch.map(|pitch| pitch.drawn) else {
                        tally.rests += 1;
                        continue;
                    };
                    let pitch = tally.pitches.entry((drawn.perde(), drawn.letter)).or_default();
                    *pitch = (pitch.0 + 1, pitch.1 + seconds);
                    if let Some(last) = last.replace(drawn.perde()) {
                        *tally.intervals.entry(drawn.perde().0 - last.0).or_default() += 1;
                    }
                }
                _ => {}
            }
        }
        Ok(tally)
    }

    pub fn add(&mut self, other: Self) {
        self.scores += other.scores;
        self.rests += other.rests;
        self.seconds += other.seconds;
        for (names, more) in self.names.iter_mut().zip(other.names) {
            for (key, (name, scores)) in more {
                let known = names.entry(key.clone()).or_insert((key.clone(), 0));
                *known = (if known.0 == key { name } else { std::mem::take(&mut known.0) }, known.1 + scores);
            }
        }
        for (key, (count, seconds)) in other.pitches {
            let known = self.pitches.entry(key).or_default();
            *known = (known.0 + count, known.1 + seconds);
        }
        other.intervals.into_iter().for_each(|(commas, count)| *self.intervals.entry(commas).or_default() += count);
    }

    pub fn statistics(self) -> Statistics {
        let (notes, sounded) = self.pitches.values().fold((0, 0.0), |sum, pitch| (sum.0 + pitch.0, sum.1 + pitch.1));
        let spellings: Vec<_> = self.pitches.into_iter().collect();
        let pitch = |same: &[((Perde, _), (u64, f64))]| {
            let (perde, letter) = same.iter().max_by_key(|spelling| spelling.1.0).unwrap_or(&same[0]).0;
            let count = same.iter().map(|spelling| spelling.1.0).sum();
            PitchRow {
                note: Spelled::on(letter, perde).lettered(),
                perde: perde.name(),
                comma: perde.0,
                count,
                count_percent: percent(count as f64, notes as f64),
                duration_percent: percent(same.iter().map(|spelling| spelling.1.1).sum(), sounded),
            }
        };
        let pitches = spellings.chunk_by(|a, b| a.0.0 == b.0.0).map(pitch);
        let steps = self.intervals.values().sum::<u64>() as f64;
        let intervals = self.intervals.into_iter().map(|(commas, count)| IntervalRow {
            commas,
            name: interval_name(commas),
            count,
            percent: percent(count as f64, steps),
        });
        let [makams, usuls, forms] = self.names.map(|names| {
            let rows = names.into_iter().map(|(slug, (name, scores))| NameRow { slug, name, scores });
            commonest_first(rows, |row| row.scores)
        });
        let (pitches, intervals) =
            (commonest_first(pitches, |row| row.count), commonest_first(intervals, |row| row.count));
        let Self { scores, rests, seconds, .. } = self;
        Statistics {
            scores,
            notes,
            rests,
            seconds: (seconds * 1000.0).round() / 1000.0,
            makams,
            usuls,
            forms,
            pitches,
            intervals,
        }
    }
}

fn commonest_first<T>(rows: impl Iterator<Item = T>, count: fn(&T) -> u64) -> Vec<T> {
    let mut rows: Vec<T> = rows.collect();
    rows.sort_by_key(|row| std::cmp::Reverse(count(row)));
    rows
}

fn percent(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { (1e6 * part / whole).round() / 1e4 } else { 0.0 }
}

fn interval_name(commas: i32) -> Option<&'static str> {
    Some(match commas.abs() {
        0 => "unison",
        1 => "koma",
        4 => "bakiye",
        5 => "küçük mücennep",
        8 => "büyük mücennep",
        9 => "tanini",
        12 | 13 => "augmented second",
        22 => "fourth",
        31 => "fifth",
        53 => "octave",
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::score::testing::melody;

    fn statistics() -> Statistics {
        let mut tally = Tally::of(&melody("D5,1/2 Es C5 C5 B4b2,code=8"), "ussak--sarki--aksak--a--b").unwrap();
        tally.add(Tally::of(&melody("( E5b5 : D5#4"), "ussak--pesrev--aksak----").unwrap());
        tally.statistics()
    }

    #[test]
    fn pitches_are_counted_as_drawn_and_weighed_by_their_time() {
        let found = statistics();
        let shares: Vec<_> =
            found.pitches.iter().map(|row| (&*row.note, row.count, row.duration_percent.round())).collect();
        assert_eq!(shares, [("E5b5", 3, 43.0), ("C5", 2, 29.0), ("B4b1", 1, 0.0), ("D5", 1, 29.0)]);
        assert_eq!((found.scores, found.notes, found.rests, found.seconds), (2, 7, 1, 8.0));
    }

    #[test]
    fn intervals_pass_over_rests_but_not_from_one_score_to_the_next() {
        let steps: Vec<_> = statistics().intervals.iter().map(|row| (row.commas, row.count)).collect();
        assert_eq!(steps, [(0, 3), (-9, 1), (-5, 1)]);
    }

    #[test]
    fn makams_usuls_and_forms_come_from_the_file_names() {
        let found = statistics();
        assert_eq!((&*found.makams[0].slug, found.usuls[0].scores, found.forms.len()), ("ussak", 2, 2));
    }
}
