//! The tuning that a transcription is made in: what was given, and the rest found from the recording.

use std::path::Path;

use perde_engine::Settings;
use perde_engine::notes::Drift;
use perde_engine::pitch::Frame;
use perde_engine::recognition::{CannotTell, Given, Identity, Melody, identify};
use perde_formats::export::Format;
use perde_tuning::{Commas, Grid, Scale, Tuning, piano_name};

use super::console;

/// A makam that was found lends its scale to the grid only if this share of the resting time lies within `FIT` of it.
/// Lower, and a wrong answer drags notes out of tune; higher, and one modulation costs a piece its grid.
const LEAST_FIT: f32 = 0.8;
const FIT: Commas = Commas(1.5);

/// An answer less likely than this is more often wrong than right, and the user is told so.
const UNSURE: f32 = 0.5;

/// A singer who drifts is still near the first tonic for this share of a recording, or at most for so many sung hops.
const OPENING: (usize, usize) = (3, 6000);

/// If the singer drifts: the melody as it would be in the tuning of its opening, and that tuning.
pub fn without_drift(frames: &[Frame], given: Given) -> Option<(Melody, Tuning<'static>)> {
    let sung = || (0..frames.len()).filter(|&hop| frames[hop].pitch.is_some());
    let end = sung().nth((sung().count() / OPENING.0).min(OPENING.1))?;
    let opening = identify(&Melody::from_frames(&frames[..end]), given).ok()?;
    let tuning = Tuning { tonic: opening.tonic, makam: Some(opening.makam), grid: Grid::Makam };
    (Drift::greatest(frames, &Settings::default().with_tuning(tuning)).0.abs() > Drift::WORTH_A_WARNING.0).then(|| {
        let mut frames = frames.to_vec();
        Drift::follow(&mut frames, &tuning);
        (Melody::from_frames(&frames), tuning)
    })
}

/// Says on standard error what it found, or why it found nothing.
///
/// A grid of `None` is the tuning as performed. That is kept in `store`, which the grid then borrows.
pub fn find<'a>(
    input: &Path,
    melody: &Melody,
    given: Given,
    (grid, format): (Option<Grid<'a>>, Format),
    store: &'a mut Option<Scale>,
) -> Tuning<'a> {
    // A score adds to the scale whatever pitches the performer insists on, and on the 53 commas it could not be read.
    let is_spelled = matches!(format, Format::Score(_)) && grid == Some(Grid::Makam);
    let input = input.display();
    let found = match identify(melody, given) {
        Ok(found) => found,
        Err(why) => {
            let tonic = given.tonic.or_else(|| melody.last_note().filter(|_| is_spelled));
            // A makam's scale on a tonic that nobody chose would only detune the notes.
            let grid = grid.filter(|&grid| grid != Grid::Makam || tonic.is_some()).unwrap_or(Grid::Commas53);
            let tuning = Tuning { tonic: tonic.unwrap_or(Tuning::default().tonic), makam: given.makam, grid };
            // Silence has its own warning, about the empty result.
            if why != CannotTell::Silence {
                let (unknown, place) = (unknown(given), place(&tuning));
                console::warn(format_args!(
                    "{input}: cannot tell the {unknown}: {why}; notes are counted from {place}"
                ));
            }
            return tuning;
        }
    };
    let grid = grid.unwrap_or_else(|| Grid::Custom(store.insert(found.tuning.scale())));
    let mut tuning = Tuning { tonic: given.tonic.unwrap_or(found.tonic), makam: Some(found.makam), grid };
    console::tell(format_args!("{input}: {} on {}{}", found.answer(), place(&tuning), doubt(&found)));
    let strays = || found.tuning.share_near(&tuning, FIT) < LEAST_FIT;
    if grid == Grid::Makam && !is_spelled && given.makam.is_none() && strays() {
        let name = found.makam.name();
        console::warn(format_args!("{input}: it strays from {name}'s scale, so notes snap to the 53 commas instead"));
        tuning.grid = Grid::Commas53;
    }
    tuning
}

fn place(tuning: &Tuning) -> String {
    format!("{:.1} Hz ({})", tuning.tonic.0, piano_name(tuning.tonic))
}

fn unknown(given: Given) -> &'static str {
    match given {
        Given { tonic: None, makam: None } => "tonic and makam",
        Given { tonic: None, .. } => "tonic",
        Given { makam: None, .. } => "makam",
        _ => "performed tuning",
    }
}

fn doubt(found: &Identity) -> &'static str {
    match (found.tonic_probability < UNSURE, found.answer().probability < UNSURE) {
        (true, true) => "; both are unsure, so give --tonic and --makam if you know them",
        (true, false) => "; the tonic is unsure, so give --tonic if you know it",
        (false, true) => "; the makam is unsure, so give --makam if you know it",
        (false, false) => "",
    }
}
