//! The program behind `cargo xtask recogniser`. It reads the corpus and prints; `recognition::training` does the rest.

mod corpus;
mod record;
mod tables;

use std::error::Error;
use std::path::PathBuf;

use perde::lab::files::write_whole;
use perde::lab::recognition::training::{Split, Trainer, Trial};
use record::Medium;

const FOLDS: usize = 5;

/// One in this many of the solo recordings is also judged through audio, which is slow.
const THROUGH_AUDIO: usize = 5;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [index, tracks, scores, model @ ..] = &arguments[..] else {
        return Err("usage: recogniser CLIPS.csv TRACKS SCORES [MODEL]".into());
    };
    let clips = corpus::clips(index)?;
    let (mut recordings, mut trials, mut solos) = (Vec::new(), Vec::new(), 0);
    for (recording, clip) in clips.iter().enumerate() {
        let pitches = clip.pitches(tracks)?;
        let recorded = clip.recorded(&pitches)?;
        solos += usize::from(clip.is_solo());
        if clip.is_solo() && solos % THROUGH_AUDIO == 0 {
            let hearings = [
                ("Solos: pitch track", recorded.melody.clone()),
                ("Solos: clean audio", record::hear(&pitches, Medium::Clean)),
                ("Solos: old record", record::hear(&pitches, Medium::Shellac)),
            ];
            trials.extend(hearings.map(|(name, melody)| Trial { condition: name.into(), recording, melody }));
        }
        recordings.push(recorded);
    }
    let trainer = Trainer::new(recordings, corpus::scores(scores)?);
    if let Some(model) = model.first() {
        let bytes = trainer.model_file();
        write_whole(model, &bytes)?;
        eprintln!("Wrote {} bytes to {}", bytes.len(), model.display());
    }
    eprintln!("Cross-validating in {FOLDS} folds, which takes some minutes");
    let mut table = trainer.cross_validate(Split::ByPerformer, FOLDS, &trials);
    table.extend(trainer.cross_validate(Split::Random, FOLDS, &[]));
    table.extend([trainer.validate_scores_alone(), trainer.validate_without_model()]);
    tables::print(&table);
    Ok(())
}
