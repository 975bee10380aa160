//! The figures of `docs/polyphony.md`.

use std::path::Path;

use anyhow::Result;

use crate::workspace::{self, cargo};

/// Prints the named tables, or all of them.
pub fn figures(data: &Path, tables: &[&str]) -> Result<()> {
    let example = ["run", "--release", "--features", "lab", "--example", "poly-figures", "--"];
    workspace::run(cargo().args(example).arg(std::path::absolute(data)?).args(tables))
}
