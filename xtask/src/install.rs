//! `cargo xtask install`: both bundles into the user's own plugin folders.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::workspace::{self, BUNDLES, Built};

pub fn run(dev: bool) -> Result<()> {
    let folders = plugin_folders()?;
    let built = Built::new(dev)?;
    for (bundle, folder) in BUNDLES.iter().zip(folders) {
        replace(&built.bundles.join(bundle), &folder.join(bundle))?;
        println!("Installed {}", folder.join(bundle).display());
    }
    println!("Now rescan the plugins in your DAW.");
    Ok(())
}

/// Where the CLAP and VST3 specifications put a user's plugins. None needs an administrator.
fn plugin_folders() -> Result<[PathBuf; 2]> {
    let (variable, folders) = match std::env::consts::OS {
        "windows" => ("LOCALAPPDATA", [r"Programs\Common\CLAP", r"Programs\Common\VST3"]),
        "macos" => ("HOME", ["Library/Audio/Plug-Ins/CLAP", "Library/Audio/Plug-Ins/VST3"]),
        _ => ("HOME", [".clap", ".vst3"]),
    };
    let home = std::env::var_os(variable).with_context(|| format!("{variable} is not set"))?;
    Ok(folders.map(|folder| Path::new(&home).join(folder)))
}

/// Copies beside the old bundle and then swaps. Writing into it would crash a DAW that has it loaded, and a failed
/// copy would leave no plugin at all.
fn replace(bundle: &Path, installed: &Path) -> Result<()> {
    let draft = installed.with_added_extension("part");
    workspace::remove(&draft)?;
    workspace::copy(bundle, &draft).or_else(|error| workspace::remove(&draft).and(Err(error)))?;
    workspace::remove(installed).context("close the DAW that is using Perde, and try again")?;
    fs::rename(&draft, installed).with_context(|| format!("cannot write {}", installed.display()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn installing_again_leaves_nothing_of_the_old_bundle() {
        let folder = tempfile::tempdir().unwrap();
        let (new, old) = (folder.path().join("new"), folder.path().join("plugins/Perde.vst3"));
        for file in [new.join("Contents/plugin"), old.join("Contents/stale")] {
            fs::create_dir_all(file.parent().unwrap()).unwrap();
            fs::write(file, "").unwrap();
        }
        replace(&new, &old).unwrap();
        assert_eq!(workspace::files(&folder.path().join("plugins")).unwrap(), [old.join("Contents/plugin")]);
    }
}
