//! `cargo xtask package`: one archive for this system, with all that a user needs and every licence.

use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::fs;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::notices;
use crate::workspace::{self, BUNDLES, Built};

pub fn run(dev: bool) -> Result<()> {
    let (is_universal, is_windows) = (OS == "macos" && !dev, OS == "windows");
    let built = if is_universal { crate::macos::build_universal()? } else { Built::new(dev)? };
    if is_windows {
        let program = fs::read(&built.binary)?;
        let needs_runtime = program.windows(16).any(|name| name.eq_ignore_ascii_case(b"vcruntime140.dll"));
        ensure!(!needs_runtime, "this build needs the Visual C++ runtime; RUSTFLAGS has overridden .cargo/config.toml");
    }
    let perde = || Command::new(&built.binary);
    let version = workspace::output(perde().arg("--version"))?;
    let version = version.split_whitespace().last().context("perde printed no version")?;
    let processor = if is_universal { "universal" } else { ARCH };
    let name = format!("perde-{version}-{processor}-{OS}{}", if dev { "-dev" } else { "" });
    let (root, dist) = (workspace::root(), workspace::target()?.join("dist"));
    let stage = dist.join(&name);
    workspace::remove(&stage)?;

    for bundle in BUNDLES {
        workspace::copy(&built.bundles.join(bundle), &stage.join(bundle))?;
    }
    workspace::copy(&built.binary, &stage.join(format!("perde{EXE_SUFFIX}")))?;
    // The assets hold the Pure Data patch, and the terms of the tables that are built into the programs.
    for part in ["README.md", "LICENSE-MIT", "LICENSE-APACHE", "docs", "assets", "training/README.md"] {
        workspace::copy(&root.join(part), &stage.join(part))?;
    }
    fs::write(stage.join("THIRD-PARTY-LICENSES.txt"), notices::of_dependencies()?)?;
    fs::create_dir(stage.join("completions"))?;
    for (shell, file) in
        [("bash", "perde.bash"), ("zsh", "_perde"), ("fish", "perde.fish"), ("powershell", "perde.ps1")]
    {
        fs::write(stage.join("completions").join(file), workspace::output(perde().args(["completions", shell]))?)?;
    }

    // Windows has shipped a tar since 2018, and it writes zip files.
    let archive = format!("{name}.{}", if is_windows { "zip" } else { "tar.gz" });
    workspace::run(Command::new("tar").current_dir(&dist).args(["-a", "-c", "-f", &archive, &name]))?;
    workspace::remove(&stage)?;
    println!("{}", dist.join(archive).display());
    Ok(())
}
