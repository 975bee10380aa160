//! What a release for macOS needs beyond the bundler: both processors, and Perde's own identifier.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::workspace::{self, BUNDLES, Built, cargo, run};

const TARGETS: [&str; 2] = ["aarch64-apple-darwin", "x86_64-apple-darwin"];
const BUNDLERS_IDENTIFIER: &str = "com.nice-plug.perde";

/// Both targets must have been added with `rustup`.
pub fn build_universal() -> Result<Built> {
    let target = workspace::target()?;
    run(cargo()
        .args(["build", "--package", "perde", "--release"])
        .args(TARGETS.iter().flat_map(|name| ["--target", name])))?;
    let (bundles, binary) = (workspace::bundle(&target, "release", true)?, target.join("perde-universal"));
    let parts = TARGETS.map(|name| target.join(name).join("release/perde"));
    run(Command::new("lipo").arg("-create").args(parts).arg("-output").arg(&binary))?;
    Ok(Built { bundles, binary })
}

/// Gives each bundle in the folder its identifier, and signs it again.
pub fn claim(bundles: &Path) -> Result<()> {
    for bundle in BUNDLES.map(|name| bundles.join(name)) {
        name_bundle(&bundle)?;
        run(Command::new("codesign").args(["--force", "--sign", "-"]).arg(&bundle))?;
    }
    Ok(())
}

/// The two differ, since a host may load both.
fn name_bundle(bundle: &Path) -> Result<()> {
    let (list, kind) = (bundle.join("Contents/Info.plist"), bundle.extension().unwrap_or_default().display());
    let text = fs::read_to_string(&list)?;
    ensure!(text.contains(BUNDLERS_IDENTIFIER), "{} has no identifier to replace", list.display());
    Ok(fs::write(&list, text.replace(BUNDLERS_IDENTIFIER, &format!("org.perde.perde.{kind}")))?)
}

#[cfg(test)]
mod tests {
    use nice_plug_xtask::{Architecture, BundleType, CompilationTarget, maybe_create_macos_bundle_metadata};

    use super::*;

    #[test]
    fn the_bundlers_identifier_becomes_perdes() {
        let folder = tempfile::tempdir().unwrap();
        let (bundle, target) = (folder.path().join("Perde.clap"), CompilationTarget::MacOS(Architecture::AArch64));
        fs::create_dir_all(bundle.join("Contents")).unwrap();
        maybe_create_macos_bundle_metadata("perde", "Perde", &bundle, target, BundleType::Plugin).unwrap();
        name_bundle(&bundle).unwrap();
        let list = fs::read_to_string(bundle.join("Contents/Info.plist")).unwrap();
        assert!(list.contains("<string>org.perde.perde.clap</string>") && !list.contains("nice-plug"), "{list}");
    }
}
