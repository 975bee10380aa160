//! Moves a score's notes to a grid.

use perde_tuning::{Grid, Tuning};

use super::spelling::within_range;
use super::{Event, Remarks, Score, Speller};

impl Score {
    /// Each note goes to the comma nearest its point of the grid, which is laid from the score's karar.
    pub fn snap(&mut self, grid: Grid, remarks: &mut Remarks) {
        let makam = self.heading.known_makam();
        if makam.is_none() && grid == Grid::Makam {
            remarks.say("its makam is not known, so the notes stay where they are; --makam names it");
        }
        let (tuning, speller, karar) = (Tuning { makam, grid, ..Tuning::default() }, Speller::new(makam), self.karar());
        // These grids are fixed to written notes. The others count from the karar, which without a makam is not dügâh.
        let shift = if matches!(grid, Grid::Aeu24 | Grid::Folk17) { 0 } else { tuning.karar().0 - karar.0 };
        let notes = self.rows.iter_mut().filter_map(|row| match &mut row.event {
            Event::Note(note) => note.pitch.as_mut(),
            _ => None,
        });
        for pitch in notes {
            let mut perde = pitch.played.perde();
            perde.0 += shift;
            perde = tuning.perde(tuning.snap(tuning.sounding(perde)));
            perde.0 -= shift;
            if perde != pitch.played.perde() {
                *pitch = speller.spell(within_range(perde));
            }
        }
    }
}
