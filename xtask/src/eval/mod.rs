//! `cargo xtask eval DATA [PART...]`: prints the figures in the docs.

mod measures;
mod receiver;
mod tracking;

use std::path::Path;

use anyhow::{Result, ensure};

use crate::{training, workspace};

type Part = fn(&Path) -> Result<()>;

const PARTS: [(&str, Part); 6] = [
    ("tracking", |data| track(data, true, &[Some(0), Some(20), Some(40), Some(100), Some(200), None])),
    ("shipped", |data| track(data, false, &[Some(0), None])),
    ("speed", |_| workspace::run(workspace::cargo().args(["bench", "--package", "perde-benches"]))),
    ("scores", scores),
    ("recognition", |data| training::recogniser(data, false, false)),
    ("chords", |data| training::run(false, "chord-figures", &[data])),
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

/// The variable `PERDE` names a binary to use in place of a release build.
fn scores(data: &Path) -> Result<()> {
    let perde = std::env::var_os("PERDE")
        .map_or_else(|| Ok(workspace::Built::new(false)?.binary), |path| anyhow::Ok(path.into()))?;
    training::run(false, "score-figures", &[data, &perde, &workspace::target()?.join("scores")])
}

/// Unless `cross_validated`, the sets that the tracker was trained on score too well, and check only the wiring.
fn track(data: &Path, cross_validated: bool, lookaheads: &[Option<u32>]) -> Result<()> {
    let (target, folds) = (workspace::target()?, workspace::root().join("assets/tracker"));
    let (perde, scratch) = (training::program(false)?, target.join("eval"));
    std::fs::create_dir_all(&scratch)?;
    tracking::Run { perde: &perde, data, scratch: &scratch, folds: cross_validated.then_some(&folds) }.print(lookaheads)
}
