//! The figures of `docs/polyphony.md`.

use std::path::Path;

use anyhow::Result;

use crate::workspace::{self, cargo};

pub fn figures(data: &Path) -> Result<()> {
    let example = ["run", "--release", "--features", "lab", "--example", "poly-figures", "--"];
    workspace::run(cargo().args(example).arg(data))
}
