//! `cargo xtask eval DATA [PART...]`: prints the figures in the docs.

use std::path::Path;

use anyhow::{Result, ensure};

use crate::{training, workspace};

type Part = fn(&Path) -> Result<()>;

const PARTS: [(&str, Part); 7] = [
    ("singing", |data| voice(data, "singing")),
    ("tracking", |data| voice(data, "tracking")),
    ("shipped", |data| voice(data, "shipped")),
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

fn voice(data: &Path, table: &str) -> Result<()> {
    training::run(false, "voice-figures", &[data, table.as_ref()])
}

/// The variable `PERDE` names a binary to use in place of a release build.
fn scores(data: &Path) -> Result<()> {
    let perde = std::env::var_os("PERDE")
        .map_or_else(|| Ok(workspace::Built::new(false)?.binary), |path| anyhow::Ok(path.into()))?;
    training::run(false, "score-figures", &[data, &perde, &workspace::target()?.join("scores")])
}
