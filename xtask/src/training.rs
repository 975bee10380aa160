//! Runs what is in `training/`: its Rust program, and the Python trainers. `training/README.md` describes each.

use std::ffi::OsStr;
use std::path::{Path, PathBuf, absolute};
use std::process::Command;

use anyhow::{Context, Result};

use crate::{interop, workspace};

/// The `perde-training` program, freshly built.
pub fn program(dev: bool) -> Result<PathBuf> {
    if dev {
        workspace::build_as_tested()?;
    } else {
        workspace::run(workspace::cargo().args(["build", "--release", "--package", "perde-training"]))?;
    }
    let folder = workspace::target()?.join(if dev { "debug" } else { "release" });
    Ok(folder.join("perde-training").with_extension(std::env::consts::EXE_EXTENSION))
}

pub fn run(dev: bool, task: &str, arguments: &[impl AsRef<OsStr>]) -> Result<()> {
    workspace::run(Command::new(program(dev)?).arg(task).args(arguments))
}

fn python() -> Result<Command> {
    let scripts = workspace::root().join("training");
    let python = interop::python(&scripts.join("requirements.txt"), &workspace::target()?.join("training/python"))?;
    let mut command = Command::new(python);
    command.arg("-B").env("PYTHONPATH", std::env::join_paths([&scripts, &scripts.join("tracker")])?);
    command.env("NUMBA_CACHE_DIR", workspace::target()?.join("training/numba")).current_dir(scripts);
    Ok(command)
}

/// The program is built again in between, since each network learns from what the last one hears.
pub fn tracker(data: &Path) -> Result<()> {
    for network in ["judge", "listener"] {
        let arguments = [program(false)?, absolute(data)?, workspace::root()];
        workspace::run(python()?.args(["tracker/train.py", network]).args(arguments))?;
    }
    notes(data)
}

pub fn notes(data: &Path) -> Result<()> {
    workspace::run(python()?.arg("notes/train.py").args([program(false)?, absolute(data)?, workspace::root()]))
}

pub fn chords(data: &Path, parts: &[&str]) -> Result<()> {
    let (program, data) = (program(false)?, absolute(data)?);
    for part in if parts.is_empty() { &["network"] } else { parts } {
        workspace::run(python()?.args(["chords/train.py", part]).args([&program, &data, &workspace::root()]))?;
    }
    Ok(())
}

pub fn strings() -> Result<()> {
    workspace::run(python()?.arg("chords/strings.py").args([program(false)?, workspace::root()]))
}

/// Lints the Python, and runs a few steps of each of its trainers.
pub fn check(dev: bool) -> Result<()> {
    workspace::run(python()?.args(["-m", "ruff", "check", "--no-cache", ".."]))?;
    workspace::run(python()?.args(["-m", "mypy"]))?;
    // Apart, since each folder has a module called `train`.
    workspace::run(python()?.args(["-m", "mypy", "chords/lutes.py", "chords/strings.py"]).env("MYPYPATH", "chords"))?;
    let checks = ["ardour", "sine", "check_mts", "check_musescore", "check_scala", "check_zynaddsubfx"]
        .map(|name| format!("../xtask/interop/{name}.py"));
    workspace::run(python()?.args(["-m", "mypy"]).args(checks))?;
    workspace::run(python()?.arg("smoke.py").arg(program(dev)?))
}

/// With `retrain` unset, the figures are printed and the model is left as it is.
pub fn recogniser(data: &Path, retrain: bool, dev: bool) -> Result<()> {
    let scratch = workspace::target()?.join("recogniser");
    let (tracks, scores) = (scratch.join("tracks"), scratch.join("scores"));
    unpack(&data.join("makam-recognition/tracks.tar.xz"), &tracks)?;
    unpack(&data.join("symbtr/txt.tar.xz"), &scores)?;
    let mut arguments = vec![data.join("makam-recognition/clips.csv"), tracks, scores];
    arguments.extend(retrain.then(|| "--retrain".into()));
    run(dev, "recogniser", &arguments)?;
    workspace::remove(&scratch)
}

fn unpack(archive: &Path, folder: &Path) -> Result<()> {
    workspace::remove(folder)?;
    std::fs::create_dir_all(folder)?;
    workspace::run(Command::new("tar").arg("-xf").arg(archive).arg("-C").arg(folder))
        .with_context(|| format!("cannot unpack {}", archive.display()))
}
