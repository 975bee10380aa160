//! Which perde each note was meant to be.
//!
//! On the makam's grid, the score starts with the makam's degrees alone. Another pitch joins them only when the notes
//! that it would explain, taken together, outweigh the cost of one more accidental. How much a note weighs depends on
//! how exact the performer is: one who lands on the commas is believed to the comma, and a singer is not.

use std::f64::consts::TAU;

use perde_tuning::{Commas, Grid, Perde, Seconds, Tuning};

use super::{Heard, Named};
use crate::score::signature::played_pitches;

/// How a kind of performer misses a pitch, and what it takes to write a pitch outside the scale for them.
struct Performer {
    /// The spread of a long note about its perde, in commas.
    spread: f64,
    /// How near, in commas, two of their perdes can lie and be told apart.
    resolution: i32,
    /// In nats, the cost of bringing in a pitch that the makam's scores use, one that AEU has, and any other.
    entry: [f64; 3],
}

/// An instrument or a synthesiser that lands on the commas. One note is enough for a pitch that is known.
const EXACT: Performer = Performer { spread: 0.2, resolution: 1, entry: [1.0, 4.0, 9.0] };
/// A singer. Lower costs bring back the forest of accidentals; higher ones flatten a modulation into the scale.
const LOOSE: Performer = Performer { spread: 1.0, resolution: 3, entry: [8.0, 12.0, f64::INFINITY] };

/// In nats, the cost on each note of those three kinds of pitch, where a degree costs nothing.
const EACH_NOTE: [f64; 3] = [1.0, 2.0, 3.0];
/// How closely notes must crowd on the commas, from 0 to 1, for the performer to be exact. Lower, and a singer passes
/// by chance; higher, and the tracker's own error fails an exact player.
const CROWDED: f64 = 0.6;
/// The most, in commas, that an exact performer may be off the tonic. Nearer a half, each note could be either comma.
const OFF_THE_TONIC: f64 = 0.35;
/// A note this short has twice the variance of a long one, since its pitch never settles.
const UNSETTLED: Seconds = Seconds(0.2);
/// A miss of more spreads than this costs in proportion, not as its square, so that no one note decides alone.
const STRAY_SPREADS: f64 = 3.0;
/// The furthest, in commas, that a perde is looked for from a note.
const REACH: i32 = 12;

pub fn name(line: &[Heard], tuning: &Tuning) -> Vec<Named> {
    let perdes = match tuning.grid {
        Grid::Makam => from_the_scale(line, tuning),
        _ => line.iter().map(|note| tuning.perde(tuning.snap(note.pitch))).collect(),
    };
    let named = |(&heard, perde): (&Heard, _)| Named {
        heard,
        perde: if heard.is_corrected { tuning.perde(heard.pitch) } else { perde },
    };
    line.iter().zip(perdes).map(named).collect()
}

/// A note's place among SymbTr's comma numbers, the spread of that, and the perde that explains it best so far.
#[derive(Clone, Copy)]
struct Aim {
    at: f64,
    spread: f64,
    perde: Perde,
    /// In nats.
    cost: f64,
}

impl Aim {
    fn miss(&self, commas: f64) -> f64 {
        match commas.abs() / self.spread {
            near if near <= STRAY_SPREADS => near * near / 2.0,
            far => STRAY_SPREADS * (far - STRAY_SPREADS / 2.0),
        }
    }

    /// What the note would save as `perde`, which costs `each` besides the miss.
    fn saving(&self, perde: Perde, each: f64) -> f64 {
        self.cost - self.miss(self.at - f64::from(perde.0)) - each
    }

    fn offer(&mut self, perde: Perde, each: f64) {
        if self.saving(perde, each) > 0.0 {
            (self.perde, self.cost) = (perde, self.cost - self.saving(perde, each));
        }
    }

    fn nearby(self) -> impl Iterator<Item = Perde> {
        (-REACH..=REACH).map(move |step| Perde(self.at.round() as i32 + step))
    }
}

fn from_the_scale(line: &[Heard], tuning: &Tuning) -> Vec<Perde> {
    let places: Vec<f64> = line.iter().map(|note| f64::from(tuning.karar().0) + tuning.commas(note.pitch).0).collect();
    let variances: Vec<f64> = line.iter().map(|note| 1.0 + (UNSETTLED.0 / note.length().0.max(0.01)).powi(2)).collect();
    let (performer, sharpness) = exact_sharpness(&places, &variances).map_or((&LOOSE, 0.0), |by| (&EXACT, by));
    let mut palette = Palette { tuning, performer, known: played_pitches(tuning.makam), entered: [false; 53] };
    let aim = |(place, variance): (&f64, &f64)| {
        let (at, spread) = (place - sharpness, performer.spread * variance.sqrt());
        let mut aim = Aim { at, spread, perde: Perde(0).nearest_aeu(Commas(at)), cost: 0.0 };
        aim.cost = aim.miss(REACH.into());
        aim.nearby().filter(|&perde| palette.is_degree(perde)).for_each(|degree| aim.offer(degree, 0.0));
        aim
    };
    let mut aims: Vec<Aim> = places.iter().zip(&variances).map(aim).collect();
    while let Some(tone) = palette.most_needed(&aims) {
        for aim in &mut aims {
            let of_tone = aim.nearby().filter(|&perde| tone_of(perde) == tone && palette.has_room_for(perde));
            of_tone.for_each(|perde| aim.offer(perde, EACH_NOTE[palette.kind(perde)]));
        }
        palette.entered[tone] = true;
    }
    aims.into_iter().map(|aim| aim.perde).collect()
}

/// A pitch without its octave.
fn tone_of(perde: Perde) -> usize {
    perde.commas_above_c() as usize
}

/// The pitches that the score may use.
struct Palette<'a> {
    tuning: &'a Tuning<'a>,
    performer: &'a Performer,
    known: [bool; 53],
    entered: [bool; 53],
}

impl Palette<'_> {
    fn is_degree(&self, perde: Perde) -> bool {
        self.tuning.makam.map_or(tone_of(perde) == tone_of(self.tuning.karar()), |makam| makam.has_degree(perde))
    }

    /// The place in [`Performer::entry`] and [`EACH_NOTE`] of a pitch outside the scale.
    fn kind(&self, perde: Perde) -> usize {
        if self.known[tone_of(perde)] { 0 } else { 1 + usize::from(perde.nearest_aeu(Commas(0.0)) != perde) }
    }

    fn has_room_for(&self, perde: Perde) -> bool {
        let mut around = (1 - self.performer.resolution..self.performer.resolution).map(|step| Perde(perde.0 + step));
        !around.any(|near| self.is_degree(near) || self.entered[tone_of(near)])
    }

    /// The tone that would save the most, if any would pay for its entry.
    fn most_needed(&self, aims: &[Aim]) -> Option<usize> {
        let mut gains: [f64; 53] = std::array::from_fn(|tone| -self.performer.entry[self.kind(Perde(tone as i32))]);
        for aim in aims.iter().filter(|aim| aim.cost > EACH_NOTE[0]) {
            let savings = aim.nearby().map(|perde| (perde, aim.saving(perde, EACH_NOTE[self.kind(perde)])));
            for (perde, saving) in savings.filter(|&(perde, saving)| saving > 0.0 && self.has_room_for(perde)) {
                gains[tone_of(perde)] += saving;
            }
        }
        (0..53).filter(|&tone| gains[tone] > 0.0).max_by(|&a, &b| gains[a].total_cmp(&gains[b]))
    }
}

/// If the notes crowd on the commas, by how much of a comma they are all sharp: the tonic is never known exactly.
fn exact_sharpness(places: &[f64], variances: &[f64]) -> Option<f64> {
    let (mut cosine, mut sine, mut weights) = (0.0, 0.0, 0.0);
    for (place, variance) in places.iter().zip(variances) {
        cosine += (TAU * place).cos() / variance;
        sine += (TAU * place).sin() / variance;
        weights += 1.0 / variance;
    }
    // A few notes crowd by chance, so they must do so more closely.
    let by_chance = (4.0 / places.len() as f64).sqrt().min(0.95);
    let sharpness = sine.atan2(cosine) / TAU;
    (sine.hypot(cosine) > weights * CROWDED.max(by_chance) && sharpness.abs() < OFF_THE_TONIC).then_some(sharpness)
}
