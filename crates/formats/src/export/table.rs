//! The notes as CSV.

use perde_engine::notes::{Note, Performance};
use perde_tuning::Tuning;

/// Times are in seconds, and `commas` is the interval above the tonic.
pub fn notes(performance: &Performance, tuning: &Tuning) -> String {
    let row = |note: &Note| {
        // Adding zero turns a rounded -0 into 0.
        let commas = (tuning.commas(note.centre).0 * 100.0).round() / 100.0 + 0.0;
        let (perde, velocity) = (tuning.name(note.centre), (note.velocity * 127.0).round().max(1.0));
        format!("{:.4},{:.4},{:.3},{commas},{perde},{velocity}\n", note.onset.0, note.offset.0, note.centre.0)
    };
    std::iter::once("onset,offset,hz,commas,perde,velocity\n".to_owned())
        .chain(performance.notes().iter().map(row))
        .collect()
}
