//! The tuning that a transcription is made in: what was given, and the rest found from the recording.

use std::path::Path;

use super::console;
use crate::recognition::{CannotTell, Given, Melody, identify};
use crate::tuning::{Commas, Grid, Scale, Tuning, piano_name};

/// A makam that was found lends its scale to the grid only if this share of the resting time lies within `FIT` of it.
/// Lower, and a wrong answer drags notes out of tune; higher, and one modulation costs a piece its grid.
const LEAST_FIT: f32 = 0.8;
const FIT: Commas = Commas(1.5);

/// Says on standard error what it found, or why it found nothing.
///
/// A grid of `None` is the tuning as performed. That is kept in `store`, which the grid then borrows.
pub fn find<'a>(
    input: &Path,
    melody: &Melody,
    given: Given,
    grid: Option<Grid<'a>>,
    store: &'a mut Option<Scale>,
) -> Tuning<'a> {
    let input = input.display();
    let place = |tuning: &Tuning| format!("{:.1} Hz ({})", tuning.tonic.0, piano_name(tuning.tonic));
    let found = match identify(melody, given) {
        Ok(found) => found,
        Err(why) => {
            // A makam's scale on a tonic that nobody chose would only detune the notes.
            let grid = grid.filter(|&grid| grid != Grid::Makam || given.tonic.is_some()).unwrap_or(Grid::Commas53);
            let tuning = Tuning { tonic: given.tonic.unwrap_or(Tuning::default().tonic), makam: given.makam, grid };
            let unknown = match given {
                Given { tonic: None, makam: None } => "tonic and makam",
                Given { tonic: None, .. } => "tonic",
                Given { makam: None, .. } => "makam",
                _ => "performed tuning",
            };
            // Silence has its own warning, about the empty result.
            if why != CannotTell::Silence {
                let place = place(&tuning);
                console::warn(format_args!(
                    "{input}: cannot tell the {unknown}: {why}; notes are counted from {place}"
                ));
            }
            return tuning;
        }
    };
    let grid = grid.unwrap_or_else(|| Grid::Custom(store.insert(found.tuning.scale())));
    let mut tuning = Tuning { tonic: given.tonic.unwrap_or(found.tonic), makam: Some(found.makam), grid };
    console::tell(format_args!("{input}: {} on {}", found.answer(), place(&tuning)));
    if grid == Grid::Makam && given.makam.is_none() && found.tuning.share_near(&tuning, FIT) < LEAST_FIT {
        let name = found.makam.name();
        console::warn(format_args!("{input}: it strays from {name}'s scale, so notes snap to the 53 commas instead"));
        tuning.grid = Grid::Commas53;
    }
    tuning
}
