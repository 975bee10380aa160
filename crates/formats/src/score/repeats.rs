//! Writes out a score's repeats, so that its rows stand in the order they are played.

use std::borrow::Cow;

use super::{Event, RepeatSign, Score};
use crate::files::FileError;

/// The most rows, signs included, that the walk through a score may pass.
const MAX_STEPS: usize = 5_000_000;

impl Score {
    /// The score with no repeat signs.
    pub fn unfolded(&self) -> Result<Cow<'_, Self>, FileError> {
        if !self.events().any(|event| matches!(event, Event::Repeat(_))) {
            return Ok(Cow::Borrowed(self));
        }
        let played = Self { heading: self.heading.clone(), rows: Vec::new() };
        let mut walk = Walk { page: self, in_force: in_force(self), played, sounding: [None; 2], steps: 0 };
        walk.play(0, self.rows.len(), [false; 3])?;
        Ok(Cow::Owned(walk.played))
    }
}

/// For each row, the rows of the usul and the tempo that govern it on the page.
fn in_force(score: &Score) -> Vec<[Option<usize>; 2]> {
    let mut latest = [None; 2];
    let after = |(index, event): (usize, &Event)| {
        match event {
            Event::Usul(_) => latest[0] = Some(index),
            Event::Tempo(_) => latest[1] = Some(index),
            _ => {}
        }
        latest
    };
    score.events().enumerate().map(after).collect()
}

struct Walk<'a> {
    page: &'a Score,
    in_force: Vec<[Option<usize>; 2]>,
    played: Score,
    /// The rows of the usul and the tempo that were written out last.
    sounding: [Option<usize>; 2],
    steps: usize,
}

impl Walk<'_> {
    /// Plays the rows from `from` up to `to`. A passage that is `entered` already is not entered again, which bounds
    /// the depth.
    fn play(&mut self, from: usize, to: usize, entered: [bool; 3]) -> Result<(), FileError> {
        let (mut at, mut start, mut second_time) = (from, from, false);
        while at < to {
            self.step()?;
            match self.page.rows[at].event {
                Event::Repeat(RepeatSign::Start) => (start, second_time) = (at + 1, false),
                Event::Repeat(RepeatSign::End) if second_time => (start, second_time) = (at + 1, false),
                Event::Repeat(RepeatSign::End) => {
                    (at, second_time) = (start, true);
                    continue;
                }
                Event::Repeat(RepeatSign::Leave | RepeatSign::FirstEnding) if second_time => {
                    if let Some(ending) = self.find(at..self.page.rows.len(), RepeatSign::SecondEnding)? {
                        (at, start, second_time) = (ending, ending + 1, false);
                    }
                }
                Event::Repeat(RepeatSign::PlayPassage(passage)) if !entered[usize::from(passage)] => {
                    // With no end marked, SymbTr's texts do not play the passage again.
                    if let Some(first) = self.find((0..at).rev(), RepeatSign::PassageStart(passage))?
                        && let Some(last) = self.find(first..self.page.rows.len(), RepeatSign::PassageEnd(passage))?
                    {
                        let mut entered = entered;
                        entered[usize::from(passage)] = true;
                        self.play(first, last, entered)?;
                    }
                }
                Event::Repeat(_) | Event::Usul(_) | Event::Tempo(_) => {}
                Event::Note(_) | Event::Mark(_) => self.write_out(at)?,
            }
            at += 1;
        }
        Ok(())
    }

    fn find(&mut self, rows: impl Iterator<Item = usize>, sign: RepeatSign) -> Result<Option<usize>, FileError> {
        for at in rows {
            self.step()?;
            if self.page.rows[at].event == Event::Repeat(sign) {
                return Ok(Some(at));
            }
        }
        Ok(None)
    }

    fn step(&mut self) -> Result<(), FileError> {
        self.steps += 1;
        if self.steps > MAX_STEPS {
            return Err(FileError::over_limit(format!("its repeats run through more than {MAX_STEPS} rows")));
        }
        Ok(())
    }

    /// A jump takes its usul and tempo with it: the teslim after a quick last hane is slow again.
    fn write_out(&mut self, at: usize) -> Result<(), FileError> {
        let rows = &self.page.rows;
        for (needed, sounding) in self.in_force[at].into_iter().zip(&mut self.sounding) {
            if let Some(needed) = needed.filter(|&needed| sounding.is_none_or(|row| rows[row] != rows[needed])) {
                *sounding = Some(needed);
                self.played.push(rows[needed].clone())?;
            }
        }
        self.played.push(rows[at].clone())
    }
}

#[cfg(test)]
mod tests {
    use crate::files::Cause;
    use crate::score::testing::{melody, names};
    use crate::score::{Event, Tempo};

    fn played(page: &str) -> String {
        names(&melody(page).unfolded().unwrap())
    }

    #[test]
    fn a_repeat_is_played_twice_and_takes_each_ending_once() {
        assert_eq!(played("C5 ( D5 : E5"), "C5 D5 D5 E5");
        assert_eq!(played("( C5 ) (1 D5 : 1) (2 E5 2) F5"), "C5 D5 C5 E5 F5");
    }

    #[test]
    fn a_repeat_with_no_start_goes_back_to_the_last_ending() {
        assert_eq!(played("( C5 ) (1 D5 : (2 E5 F5 ) (1 G5 : (2 A5"), "C5 D5 C5 E5 F5 G5 E5 F5 A5");
    }

    #[test]
    fn the_teslim_follows_every_hane() {
        assert_eq!(played("C5 < { [ A4 ] } > D5 $ E5 + ( F5 : X"), "C5 A4 D5 A4 E5 A4 F5 F5 A4");
    }

    #[test]
    fn a_passage_that_calls_itself_is_played_once_more_only() {
        assert_eq!(played("[ C5 $ ] $"), "C5 C5 C5");
    }

    #[test]
    fn a_passage_brings_its_own_tempo_back() {
        let mut score = melody("[ A4 ] F5 $");
        score.rows.insert(3, Event::Tempo(Tempo::quarters(160.0)).into());
        score.rows.insert(0, Event::Tempo(Tempo::quarters(60.0)).into());
        let unfolded = score.unfolded().unwrap();
        let tempo = |event: &Event| if let Event::Tempo(tempo) = event { Some(tempo.per_minute) } else { None };
        assert_eq!(unfolded.events().filter_map(tempo).collect::<Vec<_>>(), [60.0, 160.0, 60.0]);
    }

    #[test]
    fn repeats_that_multiply_without_end_are_refused() {
        let page = format!("< {{ [ {} ] {} }} {} > {}", "A4 ".repeat(99), "$ ".repeat(99), "+ ".repeat(99), "X X");
        assert_eq!(melody(&page).unfolded().unwrap_err().cause, Cause::OverLimit);
    }
}
