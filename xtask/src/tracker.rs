//! `cargo xtask tracker DATA`: retrains the networks in `assets/tracker` with the scripts in `xtask/tracker`.

use std::path::Path;
use std::process::Command;

use anyhow::Result;

use crate::{interop, workspace};

pub fn run(data: &Path) -> Result<()> {
    let (root, target) = (workspace::root(), workspace::target()?);
    let scripts = root.join("xtask/tracker");
    let python = interop::python(&scripts.join("requirements.txt"), &target.join("tracker/python"))?;
    let lessons = target.join("release/examples/tracker_lessons").with_extension(std::env::consts::EXE_EXTENSION);
    for pupil in ["judge", "listener"] {
        workspace::run(workspace::cargo().args([
            "build",
            "--release",
            "--features",
            "lab",
            "--example",
            "tracker_lessons",
        ]))?;
        let arguments = [&lessons, data, &root.join("assets/tracker")];
        workspace::run(Command::new(&python).arg(scripts.join("train.py")).arg(pupil).args(arguments))?;
    }
    Ok(())
}
