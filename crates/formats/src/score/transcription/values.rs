//! Shares the time from one note to the next between the note and a rest.

use perde_tuning::Seconds;

use super::pulse::Pulse;
use super::{EIGHTH, Named, QUARTER, SIXTEENTH, Valued, WHOLE};
use crate::score::{Note, Tempo};

/// A shorter silence is a consonant or a change of bow, and belongs to the note before it. Less litters the page with
/// rests; more loses the breaths.
const SHORTEST_REST: Seconds = Seconds(0.16);
/// Nor is a silence a rest if it is less than this share of the time to the next note: a long note dies away.
const LEAST_REST_SHARE: f64 = 0.12;
/// In free rhythm, the sixteenth is the length that this share of the notes are shorter than.
const QUICK_SHARE: f64 = 0.2;
/// The range of that sixteenth. Shorter, and held notes become chains of whole notes; longer, and runs lose their shape.
const FREE_SIXTEENTH: (Seconds, Seconds) = (Seconds(0.11), Seconds(0.5));

/// The 32nds in `time` at a tempo.
fn units(time: Seconds, tempo: Tempo) -> f64 {
    time.0 / tempo.time(1.0 / f64::from(WHOLE)).0
}

/// The nearest value that one note head can show, from a sixteenth up; beyond those, whole halves.
fn plain_value(units: f64) -> u32 {
    const SIXTEENTHS: [u32; 8] = [1, 2, 3, 4, 6, 8, 12, 16];
    let distance = |value: &u32| (f64::from(*value) - units).abs();
    let halves = (units / f64::from(2 * QUARTER)).round().clamp(1.0, 1e6) as u32;
    let values = SIXTEENTHS.into_iter().map(|sixteenths| sixteenths * SIXTEENTH).chain([halves * 2 * QUARTER]);
    values.min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(SIXTEENTH)
}

/// The silence after a note, if it is long enough to write.
fn rest_after(note: &Named, next: &Named) -> Option<Seconds> {
    let (silence, all) = (next.heard.onset - note.heard.offset, next.heard.onset - note.heard.onset);
    (silence >= SHORTEST_REST && silence >= all * LEAST_REST_SHARE).then_some(silence)
}

/// How much of its value a note sounded for, where no rest follows it.
fn legato(note: &Named, next: &Named) -> u32 {
    let share = note.heard.length().0 / (next.heard.onset - note.heard.onset).0;
    ((100.0 * share).round() as u32).clamp(1, Note::SLURRED)
}

fn by_its_own_length(named: Named, tempo: Tempo) -> Valued {
    Valued { named, value: plain_value(units(named.heard.length(), tempo)), rest: 0, legato: Note::USUAL_LEGATO }
}

/// Notes keep their places on the pulse, and a rest starts on an eighth.
pub fn on_pulse(notes: &[Named], pulse: &Pulse) -> Vec<Valued> {
    let (mut valued, mut place) = (Vec::new(), pulse.start);
    for (pair, &step) in notes.windows(2).zip(&pulse.steps).filter(|(_, step)| **step > 0) {
        let (note, next) = (&pair[0], &pair[1]);
        let sounded = f64::from(step) * note.heard.length().0 / (next.heard.onset - note.heard.onset).0;
        // A note is let go a little early, so its end is rounded up more often than down.
        let eighths = (((f64::from(place) + sounded) / f64::from(EIGHTH) + 0.7) as u32).max(1);
        let before_rest = rest_after(note, next).map(|_| eighths * EIGHTH - place);
        let value = before_rest.filter(|value| value + SIXTEENTH <= step).unwrap_or(step);
        let legato = if value < step { Note::USUAL_LEGATO } else { legato(note, next) };
        valued.push(Valued { named: *note, value, rest: step - value, legato });
        place = (place + step) % EIGHTH;
    }
    valued.extend(notes.last().map(|&note| by_its_own_length(note, pulse.tempo)));
    valued
}

/// The tempo at which the quick notes are sixteenths, as in Gedik.
pub fn free_tempo(notes: &[Named]) -> Tempo {
    let mut lengths: Vec<f64> = notes.iter().map(|note| note.heard.length().0).collect();
    lengths.sort_by(f64::total_cmp);
    let (shortest, longest) = FREE_SIXTEENTH;
    let sixteenth = lengths.get((QUICK_SHARE * lengths.len() as f64) as usize);
    sixteenth.map_or(Tempo::DEFAULT, |length| Tempo::quarters((15.0 / length.clamp(shortest.0, longest.0)).round()))
}

/// With no beat to keep, each note and rest takes the plain value nearest its own length.
pub fn free(notes: &[Named], tempo: Tempo) -> Vec<Valued> {
    let valued = |pair: &[Named]| {
        let (note, next) = (&pair[0], &pair[1]);
        match rest_after(note, next).filter(|&silence| units(silence, tempo) > 0.75 * f64::from(EIGHTH)) {
            Some(silence) => Valued { rest: plain_value(units(silence, tempo)), ..by_its_own_length(*note, tempo) },
            None => {
                let value = plain_value(units(next.heard.onset - note.heard.onset, tempo));
                Valued { named: *note, value, rest: 0, legato: legato(note, next) }
            }
        }
    };
    notes.windows(2).map(valued).chain(notes.last().map(|&note| by_its_own_length(note, tempo))).collect()
}
