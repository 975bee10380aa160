//! Where the bar lines go.
//!
//! Each common usul has its habits: where in the cycle short notes, long notes and rests tend to start. The notes are
//! tried against each, at every starting place, and at half and twice their values.

use super::pulse::Pulse;
use super::{EIGHTH, QUARTER, Rhythm, SIXTEENTH, Valued, WHOLE};
use crate::score::{Length, Usul};

/// One row of the table that `cargo xtask notation` counts from the corpus.
struct Habits {
    count: u32,
    unit: u32,
    /// The scores that it was counted from.
    scores: u32,
    /// Their usual tempo, in quarters a minute.
    tempo: f64,
    /// For each sixteenth of the cycle, the times in a thousand that a short note, a long note (a quarter or more) and
    /// a rest start on it, when it is not within a long note's first quarter.
    starts: &'static [[u16; 3]],
}

const TABLE: &[Habits] = &include!("../../../../../assets/metres.rs");

/// The chance that something starts half-way between two sixteenths.
const BETWEEN: f64 = 0.01;
/// The spread of the logarithm of an usul's tempo.
const TEMPO_SPREAD: f64 = 0.3;
/// A piece repeats its own rhythms, so its notes are far from independent witnesses. Each counts for this much. More
/// lets a piece's quirk overrule the tempo and the first downbeat; less ignores the notes.
const WITNESS: f64 = 0.5;
/// In nats, the cost of a first note that is not on the first beat.
const UPBEAT: f64 = 3.0;
/// The bars are chosen on this many notes from the start.
const OPENING: usize = 400;

/// What values are multiplied by, in halves: as they stand, halved and doubled.
const SCALES: [u32; 3] = [2, 1, 4];

/// One way to bar the notes.
#[derive(Clone, Copy)]
struct Barring {
    cycle: Length,
    halves: u32,
    upbeat: u32,
}

pub fn bar(mut notes: Vec<Valued>, pulse: &Pulse, usul: Option<&Usul>) -> Rhythm {
    let unknown = Barring { cycle: Length::new(4, 4), halves: 2, upbeat: pulse.start };
    let Barring { cycle, halves, upbeat } = likeliest(&notes, pulse, usul).unwrap_or(unknown);
    for note in &mut notes {
        (note.value, note.rest) = (note.value * halves / 2, note.rest * halves / 2);
    }
    let mut tempo = pulse.tempo;
    if !pulse.is_given {
        tempo.per_minute = (tempo.per_minute * f64::from(halves) / 2.0).round().max(1.0);
    }
    let usul = usul.cloned().unwrap_or_else(|| Usul::metre(cycle));
    fill_last_bar(&mut notes, upbeat, usul.cycle);
    Rhythm { notes, tempo, usul, upbeat }
}

/// Nothing, for an usul whose habits are not known.
fn likeliest(notes: &[Valued], pulse: &Pulse, usul: Option<&Usul>) -> Option<Barring> {
    let can_halve = notes.iter().all(|note| note.value.is_multiple_of(2) && note.rest.is_multiple_of(2));
    let scales = SCALES.into_iter().filter(|&halves| halves == 2 || (!pulse.is_given && (halves > 2 || can_halve)));
    let fits = |habits: &&Habits| usul.is_none_or(|usul| usul.cycle.wholes() == habits.cycle().wholes());
    let mut barrings = Vec::new();
    for halves in scales {
        let starts = starts(&notes[..notes.len().min(OPENING)], halves);
        let quarters = pulse.tempo.quarters_per_minute() * f64::from(halves) / 2.0;
        for habits in TABLE.iter().filter(fits) {
            let unusual = ((quarters / habits.tempo).ln() / TEMPO_SPREAD).powi(2) / 2.0 - f64::from(habits.scores).ln();
            for upbeat in (0..habits.starts.len() as u32).map(|sixteenth| sixteenth * SIXTEENTH) {
                let cost = unusual + WITNESS * habits.cost(&starts, upbeat) + if upbeat > 0 { UPBEAT } else { 0.0 };
                barrings.push((cost, Barring { cycle: habits.cycle(), halves, upbeat }));
            }
        }
    }
    barrings.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, barring)| barring)
}

/// In the order of the columns of [`Habits::starts`].
#[derive(Clone, Copy, PartialEq)]
enum Start {
    Short,
    Long,
    Rest,
}

fn starts(notes: &[Valued], halves: u32) -> Vec<(u64, Start)> {
    let (mut starts, mut place) = (Vec::new(), 0);
    for note in notes {
        let (value, rest) = (note.value * halves / 2, note.rest * halves / 2);
        starts.push((place, if value >= QUARTER { Start::Long } else { Start::Short }));
        starts.extend((rest > 0).then_some((place + u64::from(value), Start::Rest)));
        place += u64::from(value) + u64::from(rest);
    }
    starts
}

impl Habits {
    fn cycle(&self) -> Length {
        Length::new(self.count, self.unit)
    }

    /// In nats, for what does and does not start on each sixteenth that the notes span.
    fn cost(&self, starts: &[(u64, Start)], upbeat: u32) -> f64 {
        let row = |place: u64| self.starts[(place / u64::from(SIXTEENTH)) as usize % self.starts.len()];
        let nothing = |place: u64| 1.0 - f64::from(row(place).iter().sum::<u16>()) / 1000.0;
        let (mut cost, mut open_from) = (0.0, u64::from(upbeat));
        for (place, start) in starts.iter().map(|&(place, start)| (place + u64::from(upbeat), start)) {
            // A pause says nothing more after its first whole note.
            let passed = (open_from..place).step_by(SIXTEENTH as usize).take((WHOLE / SIXTEENTH) as usize);
            let is_on_sixteenth = place.is_multiple_of(SIXTEENTH.into());
            let chance = if is_on_sixteenth { f64::from(row(place)[start as usize]) / 1000.0 } else { BETWEEN };
            cost -= (chance * passed.map(nothing).product::<f64>()).ln();
            let taken = if start == Start::Long { QUARTER } else { 1 };
            open_from = (place + u64::from(taken)).next_multiple_of(SIXTEENTH.into());
        }
        cost
    }
}

/// The last note stops at the bar line if it only just crosses it, and a rest fills what is left.
fn fill_last_bar(notes: &mut [Valued], upbeat: u32, cycle: Length) {
    let bar = (cycle.wholes() * f64::from(WHOLE)) as u64;
    let end = notes.iter().fold(u64::from(upbeat), |sum, note| sum + u64::from(note.value) + u64::from(note.rest));
    let Some(last) = notes.last_mut().filter(|_| bar > 0) else { return };
    match (end % bar) as u32 {
        0 => {}
        over if 3 * over <= last.value => last.value -= over,
        _ => {
            let to_eighth = (end.next_multiple_of(EIGHTH.into()).min(end.next_multiple_of(bar)) - end) as u32;
            last.value += to_eighth;
            last.rest = (end.next_multiple_of(bar) - end) as u32 - to_eighth;
        }
    }
}
