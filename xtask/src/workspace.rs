//! Where things are, and building them.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

pub const BUNDLES: [&str; 2] = ["Perde.clap", "Perde.vst3"];

pub fn root() -> PathBuf {
    // Cargo sets this for `cargo run`, so a checkout still works after it is moved.
    let xtask = std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_else(|| env!("CARGO_MANIFEST_DIR").into());
    Path::new(&xtask).parent().expect("xtask lies inside the workspace").to_owned()
}

pub fn cargo() -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.current_dir(root());
    command
}

pub fn target() -> Result<PathBuf> {
    let json = output(cargo().args(["metadata", "--format-version", "1", "--no-deps"]))?;
    let metadata: serde_json::Value = serde_json::from_str(&json)?;
    Ok(metadata["target_directory"].as_str().context("cargo named no target folder")?.into())
}

/// The plugin bundles and the command line, freshly built.
pub struct Built {
    pub bundles: PathBuf,
    pub binary: PathBuf,
}

impl Built {
    /// What users get. With `dev`, the build that `cargo test --workspace` has already made, bundled in a folder of
    /// its own so that it is never mistaken for the release.
    pub fn new(dev: bool) -> Result<Self> {
        let target = target()?;
        let (profile, home) = if dev { ("debug", target.join("dev")) } else { ("release", target.clone()) };
        if dev {
            build_as_tested()?;
            let library = format!("{}perde{}", std::env::consts::DLL_PREFIX, std::env::consts::DLL_SUFFIX);
            copy(&target.join(profile).join(&library), &home.join(profile).join(&library))?;
        } else {
            run(cargo().args(["build", "--package", "perde", "--release"]))?;
        }
        let binary = target.join(profile).join(format!("perde{}", std::env::consts::EXE_SUFFIX));
        Ok(Self { bundles: bundle(&home, profile, false)?, binary })
    }
}

/// Bundles what has been built in a target folder, and gives the folder of the bundles.
pub fn bundle(target: &Path, profile: &str, universal: bool) -> Result<PathBuf> {
    // The bundler finds bundler.toml through the working folder.
    let (caller, bundles) = (std::env::current_dir()?, target.join("bundled"));
    std::env::set_current_dir(root())?;
    nice_plug_xtask::bundle(target, "perde", &[format!("--profile={profile}")], universal)?;
    std::env::set_current_dir(caller)?;
    if cfg!(target_os = "macos") {
        crate::macos::claim(&bundles)?;
    }
    Ok(bundles)
}

/// Naming a test makes Cargo choose the tests' features, and so reuse their dependencies.
pub fn build_as_tested() -> Result<()> {
    run(cargo().args(["build", "--workspace", "--lib", "--bins", "--test", "cli"]))
}

pub fn run(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| format!("cannot run {}", command.get_program().display()))?;
    ensure!(status.success(), "{} failed ({status})", command.get_program().display());
    Ok(())
}

/// Runs a command for its standard output. If it fails, its standard error is the message.
pub fn output(command: &mut Command) -> Result<String> {
    let done = command.output().with_context(|| format!("cannot run {}", command.get_program().display()))?;
    ensure!(done.status.success(), "{}", String::from_utf8_lossy(&done.stderr).trim());
    Ok(String::from_utf8_lossy(&done.stdout).into_owned())
}

/// Copies a file or a whole folder, making the folders above it.
pub fn copy(from: &Path, to: &Path) -> Result<()> {
    if from.is_dir() {
        return entries(from)?.iter().try_for_each(|entry| copy(entry, &to.join(entry.strip_prefix(from)?)));
    }
    to.parent()
        .map_or(Ok(()), fs::create_dir_all)
        .and_then(|()| fs::copy(from, to))
        .with_context(|| format!("cannot copy {} to {}", from.display(), to.display()))?;
    Ok(())
}

/// Removes a file or a whole folder, if it is there.
pub fn remove(path: &Path) -> Result<()> {
    match fs::symlink_metadata(path) {
        Ok(about) if about.is_dir() => fs::remove_dir_all(path),
        Ok(_) => fs::remove_file(path),
        Err(_) => Ok(()),
    }
    .with_context(|| format!("cannot remove {}", path.display()))
}

/// What a folder holds, sorted.
pub fn entries(folder: &Path) -> Result<Vec<PathBuf>> {
    let listing = fs::read_dir(folder).with_context(|| format!("cannot list {}", folder.display()))?;
    let mut paths = listing.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

/// Every file under a folder, sorted.
pub fn files(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for path in entries(folder)? {
        found.extend(if path.is_dir() { files(&path)? } else { vec![path] });
    }
    Ok(found)
}
