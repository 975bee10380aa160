//! `cargo xtask recogniser`: trains the tonic and makam model, and cross-validates it.

mod corpus;
mod examples;
mod file;
mod fit;
mod network;
mod performer;
mod record;
mod tables;
#[cfg(test)]
mod tests;
mod trainer;
mod validate;

use std::path::Path;

use anyhow::Result;
use perde_formats::files::write_whole;
use record::Medium;
use trainer::Trainer;
use validate::{Split, Trial};

const FOLDS: usize = 5;

/// One in this many of the solo recordings is also judged through audio, which is slow.
const THROUGH_AUDIO: usize = 5;

pub fn run(index: &Path, tracks: &Path, scores: &Path, retrain: bool) -> Result<()> {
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
    if retrain {
        let (model, path) = (trainer.train(|_| true), crate::in_repository("assets/recogniser.bin"));
        write_whole(&path, &model.to_bytes())?;
        write_whole(&crate::in_repository("tests/samples/networks/recogniser.safetensors"), &model.reference())?;
        eprintln!("Wrote {}", path.display());
    }
    eprintln!("Cross-validating in {FOLDS} folds, which takes some minutes");
    let mut table = trainer.cross_validate(Split::ByPerformer, FOLDS, &trials);
    table.extend(trainer.cross_validate(Split::Random, FOLDS, &[]));
    table.extend([trainer.validate_scores_alone(), trainer.validate_without_model()]);
    tables::print(&table);
    Ok(())
}
