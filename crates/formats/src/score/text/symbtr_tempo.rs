//! A SymbTr text states no tempo: it has to be found from the notes' milliseconds.

use crate::score::{Code, Event, Length, Row, Score, Tempo};

/// How far, in milliseconds, a note may be from its tempo. Less, and rounding starts new tempos; more, and a real
/// change is missed.
const ROUNDING_MS: f64 = 1.0;

/// Notes that agree on a tempo.
struct Run {
    first_row: usize,
    beat: Length,
    /// The milliseconds in a whole note lie between these.
    bounds: (f64, f64),
    milliseconds: f64,
    wholes: f64,
}

impl Run {
    /// The roundest tempo that all its notes allow.
    fn tempo(&self) -> Tempo {
        let mean = 240_000.0 * self.wholes / self.milliseconds;
        let allowed = |quarters: &f64| (self.bounds.0..=self.bounds.1).contains(&(240_000.0 / quarters));
        let rounded = [1.0, 2.0, 4.0].map(|parts| (mean * parts).round() / parts);
        let nearest = |a: &f64, b: &f64| (a - mean).abs().total_cmp(&(b - mean).abs());
        let in_beats = if self.beat == Length::EIGHTH { &rounded[..2] } else { &rounded[..1] };
        let round = in_beats.iter().copied().filter(allowed).min_by(nearest).or(rounded.into_iter().find(allowed));
        let quarters = round.filter(|&quarters| quarters > 0.0).unwrap_or(mean);
        Tempo { beat: self.beat, per_minute: quarters / (4.0 * self.beat.wholes()) }
    }
}

/// Puts a tempo before the first note, and wherever the milliseconds show a change.
pub fn add_tempos(score: &mut Score) {
    let runs = runs(score);
    let mut tempos: Vec<(usize, Tempo)> = runs.iter().map(|run| (run.first_row, run.tempo())).collect();
    match tempos.first_mut() {
        Some(first) => first.0 = score.events().position(|event| matches!(event, Event::Note(_))).unwrap_or(0),
        None => tempos = stated_tempos(score),
    }
    if let [(index, tempo)] = tempos[..] {
        return score.rows.insert(index, Event::Tempo(tempo).into());
    }
    let mut tempos = tempos.into_iter().peekable();
    for (index, row) in std::mem::take(&mut score.rows).into_iter().enumerate() {
        score.rows.extend(tempos.next_if(|tempo| tempo.0 == index).map(|(_, tempo)| Row::from(Event::Tempo(tempo))));
        score.rows.push(row);
    }
}

fn runs(score: &Score) -> Vec<Run> {
    let (mut runs, mut beat): (Vec<Run>, _) = (Vec::new(), Length::QUARTER);
    for (index, row) in score.rows.iter().enumerate() {
        let milliseconds = f64::from(row.symbtr.as_ref().map_or(0, |cells| cells.milliseconds));
        match &row.event {
            Event::Usul(usul) => beat = if usul.cycle.unit >= 8 { Length::EIGHTH } else { Length::QUARTER },
            Event::Note(note) if !note.is_grace() && milliseconds > 0.0 => {
                let wholes = note.wholes();
                let (low, high) = ((milliseconds - ROUNDING_MS) / wholes, (milliseconds + ROUNDING_MS) / wholes);
                match runs.last_mut().filter(|run| low <= run.bounds.1 && high >= run.bounds.0) {
                    Some(run) => {
                        run.bounds = (run.bounds.0.max(low), run.bounds.1.min(high));
                        run.milliseconds += milliseconds;
                        run.wholes += wholes;
                    }
                    None => runs.push(Run { first_row: index, beat, bounds: (low, high), milliseconds, wholes }),
                }
            }
            _ => {}
        }
    }
    runs
}

/// For a text with no milliseconds: its tempo rows, which hold the beats a minute in the LNS column.
fn stated_tempos(score: &Score) -> Vec<(usize, Tempo)> {
    let stated = |(index, event): (usize, &Event)| match event {
        Event::Mark(mark) if mark.code == Code::TEMPO && mark.numbers[0] > 0 => {
            let beat = if mark.length.is_none() { Length::QUARTER } else { mark.length };
            Some((index, Tempo { beat, per_minute: mark.numbers[0].into() }))
        }
        _ => None,
    };
    score.events().enumerate().filter_map(stated).collect()
}
