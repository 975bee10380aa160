//! `cargo xtask recogniser DATA`: trains `assets/recogniser.bin` again, and prints its cross-validated figures.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use crate::workspace;

/// With `retrain` unset, the figures are printed and the model is left as it is.
pub fn run(data: &Path, retrain: bool, dev: bool) -> Result<()> {
    let data = std::path::absolute(data)?;
    let scratch = workspace::target()?.join("recogniser");
    let (tracks, scores) = (scratch.join("tracks"), scratch.join("scores"));
    unpack(&data.join("makam-recognition/tracks.tar.xz"), &tracks)?;
    unpack(&data.join("symbtr/txt.tar.xz"), &scores)?;
    let mut trainer = workspace::cargo();
    trainer.args(["run", "--quiet", "--package", "perde", "--features", "lab", "--example", "recogniser"]);
    trainer.args((!dev).then_some("--release")).arg("--");
    trainer.arg(data.join("makam-recognition/clips.csv")).args([tracks, scores]);
    trainer.args(retrain.then(|| workspace::root().join("assets/recogniser.bin")));
    workspace::run(&mut trainer)?;
    workspace::remove(&scratch)
}

fn unpack(archive: &Path, folder: &Path) -> Result<()> {
    workspace::remove(folder)?;
    std::fs::create_dir_all(folder)?;
    workspace::run(Command::new("tar").arg("-xf").arg(archive).arg("-C").arg(folder))
        .with_context(|| format!("cannot unpack {}", archive.display()))
}
