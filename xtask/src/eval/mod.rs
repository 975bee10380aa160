//! `cargo xtask eval DATA [PART...]`: prints the figures in the docs.

mod measures;
mod receiver;
mod tracking;

use std::path::Path;

use anyhow::{Result, ensure};

use crate::{poly, recogniser, workspace};

type Part = fn(&Path) -> Result<()>;

const PARTS: [(&str, Part); 6] = [
    ("tracking", |data| track(data, true, &[Some(0), Some(20), Some(40), Some(100), Some(200), None])),
    ("shipped", |data| track(data, false, &[Some(0), None])),
    ("speed", |_| workspace::run(workspace::cargo().args(["bench", "--features", "lab"]))),
    ("scores", crate::scores::run),
    ("recognition", |data| recogniser::run(data, false, false)),
    ("chords", poly::figures),
];

pub fn run(data: &Path, chosen: &[&str]) -> Result<()> {
    let names = PARTS.map(|(name, _)| name);
    ensure!(chosen.iter().all(|name| names.contains(name)), "the parts are {}", names.join(", "));
    ensure!(data.is_dir(), "{} is not a folder", data.display());
    let data = std::path::absolute(data)?;
    for (name, part) in PARTS.into_iter().filter(|(name, _)| chosen.is_empty() || chosen.contains(name)) {
        println!("\n## {name}\n");
        part(&data)?;
    }
    Ok(())
}

/// Unless `cross_validated`, the sets that the tracker was trained on score too well, and check only the wiring.
fn track(data: &Path, cross_validated: bool, lookaheads: &[Option<u32>]) -> Result<()> {
    workspace::run(workspace::cargo().args(["build", "--release", "--features", "lab", "--bin", "perde"]))?;
    let (target, folds) = (workspace::target()?, workspace::root().join("assets/tracker"));
    let (perde, scratch) =
        (target.join("release/perde").with_extension(std::env::consts::EXE_EXTENSION), target.join("eval"));
    std::fs::create_dir_all(&scratch)?;
    tracking::Run { perde: &perde, data, scratch: &scratch, folds: cross_validated.then_some(&folds) }.print(lookaheads)
}
