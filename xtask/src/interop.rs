//! `cargo xtask interop`: Perde against other people's hosts, synths and readers.
//!
//! The checks are Python scripts in `xtask/interop`, because most of those programs are reached from Python. This
//! sees that what they need is there, builds Perde, and runs each in a scratch folder of its own.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::workspace::{self, Built};

const ARDOUR: (&str, &str) = ("ardour7-lua", "ardour");

/// Each check's script, and each program or file that it needs, with the Debian package that has it.
const CHECKS: [(&str, &[(&str, &str)]); 10] = [
    ("vst3", &[]),
    ("ardour", &[ARDOUR]),
    ("zynaddsubfx", &[ARDOUR, ("/usr/lib/lv2/ZynAddSubFX.lv2/manifest.ttl", "zynaddsubfx-lv2")]),
    ("fluidsynth", &[("fluidsynth", "fluidsynth")]),
    ("musicxml", &[]),
    ("musescore", &[("mscore3", "musescore3")]),
    ("scala", &[]),
    ("mts", &[("cc", "gcc")]),
    ("osc", &[]),
    ("pd", &[("pd", "puredata-core")]),
];

pub fn run(chosen: &[&str], dev: bool) -> Result<()> {
    let names = CHECKS.map(|(name, _)| name);
    ensure!(chosen.iter().all(|name| names.contains(name)), "the checks are {}", names.join(", "));
    let checks: Vec<_> = CHECKS.into_iter().filter(|(name, _)| chosen.is_empty() || chosen.contains(name)).collect();
    let needed = checks.iter().flat_map(|(_, programs)| programs.iter().copied());
    let missing: Vec<_> = needed.filter(|(program, _)| !is_installed(program)).map(|(_, package)| package).collect();
    ensure!(missing.is_empty(), "programs are missing; on Debian 12: apt-get install {}", missing.join(" "));

    let (scripts, home) = (workspace::root().join("xtask/interop"), workspace::target()?.join("interop"));
    let python = python(&scripts.join("requirements.txt"), &home.join("python"))?;
    let built = Built::new(dev)?;
    let mut failed = Vec::new();
    for (name, _) in &checks {
        let scratch = home.join(name);
        workspace::remove(&scratch)?;
        fs::create_dir_all(&scratch)?;
        println!("{name}:");
        let status = Command::new(&python)
            .arg("-B")
            .arg(scripts.join(format!("check_{name}.py")))
            .current_dir(&scratch)
            .env("PERDE", &built.binary)
            .env("PERDE_VST3", built.bundles.join("Perde.vst3"))
            .status()?;
        failed.extend((!status.success()).then_some(*name));
    }
    println!("interop: {} passed, {} failed", checks.len() - failed.len(), failed.len());
    ensure!(failed.is_empty(), "{} failed; what they made is in {}", failed.join(", "), home.display());
    Ok(())
}

pub fn is_installed(program: &str) -> bool {
    let path = std::env::var_os("PATH").unwrap_or_default();
    std::env::split_paths(&path)
        .any(|folder| folder.join(format!("{program}{}", std::env::consts::EXE_SUFFIX)).is_file())
}

/// The interpreter that `PERDE_PYTHON` names, or else one in `folder` with the requirements installed.
pub fn python(requirements: &Path, folder: &Path) -> Result<PathBuf> {
    if let Some(python) = std::env::var_os("PERDE_PYTHON") {
        return Ok(std::path::absolute(python)?);
    }
    let (python, installed) =
        (folder.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" }), folder.join("installed"));
    if !python.is_file() || fs::read(&installed).ok() != Some(fs::read(requirements)?) {
        println!("Installing Python packages in {}", folder.display());
        workspace::run(Command::new("python3").args(["-m", "venv", "--clear"]).arg(folder))
            .context("Python 3.11 or later is needed; on Debian 12: apt-get install python3-venv")?;
        let install = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--requirement"];
        workspace::run(Command::new(&python).args(install).arg(requirements))
            .with_context(|| format!("cannot install the Python packages in {}", requirements.display()))?;
        fs::copy(requirements, installed)?;
    }
    Ok(python)
}
