//! The licences of every crate that goes into the product, gathered from the crates themselves.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::workspace::{self, cargo};

pub fn of_dependencies() -> Result<String> {
    let tree = ["tree", "--package", "perde", "--edges", "normal,no-proc-macro", "--prefix", "none"];
    let tree = workspace::output(cargo().args(tree))?;
    let linked: BTreeSet<Vec<&str>> = tree.lines().skip(1).map(|line| line.split(' ').take(2).collect()).collect();
    let metadata = workspace::output(cargo().args(["metadata", "--format-version", "1"]))?;
    let metadata: Value = serde_json::from_str(&metadata)?;

    let mut notices = String::from(
        "Perde contains the following crates, unchanged. The source of each is published under the name and version\n\
         given, and at the address given. Their licence texts follow the list. A crate that ships no text of its own\n\
         is under the standard text of the licence named, with the copyright held by the authors named.\n\n",
    );
    let mut users_of_text: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for package in metadata["packages"].as_array().context("cargo listed no packages")? {
        let field = |name: &str| package[name].as_str().unwrap_or_default();
        // Perde's own crates have no source but the workspace.
        if package["source"].is_null() || !linked.contains(&vec![field("name"), &format!("v{}", field("version"))]) {
            continue;
        }
        let title = format!("{} {}", field("name"), field("version"));
        ensure!(is_acceptable(field("license")), "{title} cannot be shipped: its licence is '{}'", field("license"));
        writeln!(notices, "{title}: {}\n    {}", field("license"), field("repository"))?;
        let texts = licence_texts(Path::new(field("manifest_path")).parent().context("a manifest has a folder")?)?;
        if texts.is_empty() {
            let authors: Vec<_> =
                package["authors"].as_array().into_iter().flatten().filter_map(Value::as_str).collect();
            writeln!(
                notices,
                "    By {}",
                if authors.is_empty() { "its contributors".into() } else { authors.join(", ") }
            )?;
        }
        for text in texts {
            users_of_text.entry(text).or_default().insert(title.clone());
        }
    }
    for (text, users) in users_of_text {
        write!(notices, "\n{}\n{}\n\n{text}\n", "=".repeat(100), Vec::from_iter(users).join(", "))?;
    }
    Ok(notices)
}

/// Whether an SPDX expression leaves a choice that is not the GPL.
fn is_acceptable(licence: &str) -> bool {
    let has_choice = |part: &str| part.replace('/', " OR ").split(" OR ").any(|choice| !choice.contains("GPL"));
    !licence.is_empty() && licence.split(" AND ").all(has_choice)
}

fn licence_texts(package: &Path) -> Result<Vec<String>> {
    let is_licence = |path: &Path| {
        let within = path.strip_prefix(package).unwrap_or(path).to_string_lossy().to_lowercase();
        let named_so =
            ["licen", "unlicen", "copying", "copyright", "notice"].iter().any(|word| within.starts_with(word));
        // egui's fonts each have terms of their own.
        named_so || (within.starts_with("fonts") && within.ends_with(".txt"))
    };
    let read = |path: &Path| Ok(String::from_utf8_lossy(&fs::read(path)?).replace('\r', "").trim().to_owned());
    workspace::files(package)?.iter().filter(|path| is_licence(path)).map(|path| read(path)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_gpl_is_refused_unless_there_is_another_choice() {
        for licence in ["MIT", "MPL-2.0", "Apache-2.0 OR GPL-2.0-only", "(MIT OR Apache-2.0) AND OFL-1.1"] {
            assert!(is_acceptable(licence), "{licence}");
        }
        for licence in ["", "GPL-3.0-or-later", "MIT AND LGPL-2.1"] {
            assert!(!is_acceptable(licence), "{licence}");
        }
    }
}
