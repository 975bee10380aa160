//! `cargo xtask eval DATA scores`: the figures for scores in `docs/figures.md`.
//!
//! It drives the built command, and reads what that writes with code of its own.

mod corpus;
mod midi;
mod performances;
mod rhythm;

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::notation::Text;

pub fn run(data: &Path, perde: PathBuf, scratch: PathBuf) -> Result<()> {
    let bench = Bench { perde, data: data.to_owned(), scratch };
    for kind in ["txt", "mu2", "midi"].into_iter().filter(|kind| !bench.corpus(kind).is_dir()) {
        fs::create_dir_all(&bench.scratch)?;
        let archive = data.join(format!("symbtr/{kind}.tar.xz"));
        let unpacked = Command::new("tar").arg("-xf").arg(&archive).arg("-C").arg(&bench.scratch).status()?;
        ensure!(unpacked.success(), "cannot unpack {}", archive.display());
    }
    corpus::texts(&bench)?;
    corpus::mu2(&bench)?;
    midi::pitches(&bench)?;
    corpus::stats(&bench)?;
    rhythm::measure(&bench)?;
    performances::written_notes(&bench)?;
    performances::singing(&bench)?;
    corpus::musicxml(&bench)?;
    Ok(fs::remove_dir_all(&bench.scratch)?)
}

struct Bench {
    perde: PathBuf,
    data: PathBuf,
    scratch: PathBuf,
}

impl Bench {
    /// SymbTr's folder of one kind of file.
    fn corpus(&self, kind: &str) -> PathBuf {
        self.scratch.join(kind)
    }

    /// Runs `perde COMMAND INPUT OPTIONS...`, which must succeed, for its standard output.
    fn perde(&self, command: &str, input: &Path, options: &[impl AsRef<OsStr>]) -> Result<String> {
        let done = Command::new(&self.perde).arg(command).arg(input).args(options).output();
        let done = done.with_context(|| format!("cannot run {}", self.perde.display()))?;
        let errors = String::from_utf8_lossy(&done.stderr);
        ensure!(
            done.status.success(),
            "{}",
            errors.lines().filter(|line| !line.starts_with("warning")).collect::<Vec<_>>().join("\n")
        );
        Ok(String::from_utf8_lossy(&done.stdout).into_owned())
    }

    /// A new, empty folder.
    fn folder(&self, name: &str) -> Result<PathBuf> {
        let folder = self.scratch.join("out").join(name);
        if folder.exists() {
            fs::remove_dir_all(&folder)?;
        }
        fs::create_dir_all(&folder)?;
        Ok(folder)
    }

    /// Converts every file of a folder, and gives the folder of results.
    fn convert(&self, from: &Path, format: &str) -> Result<PathBuf> {
        let folder = self.folder(&format!("{}-to-{format}", from.file_name().unwrap_or_default().display()))?;
        self.perde("convert", from, &[OsStr::new("--to"), format.as_ref(), "-o".as_ref(), folder.as_ref()])?;
        Ok(folder)
    }
}

/// The `Koma53` of each note, with or without the grace notes.
fn commas(text: &Text, graces: bool) -> Vec<i32> {
    let notes = text.rows().filter(|row| graces || row[1] != "8");
    notes.filter_map(|row| row[4].parse().ok()).filter(|&comma| comma > 0).collect()
}

/// A melody with each run of one pitch as one note, which is how it reads whether or not ties are joined.
fn untied(mut commas: Vec<i32>) -> Vec<i32> {
    commas.dedup();
    commas
}

/// The most notes that two melodies have in common, in order.
fn in_common(a: &[i32], b: &[i32]) -> usize {
    let mut longest = vec![0; b.len() + 1];
    for x in a {
        let mut diagonal = 0;
        for (n, y) in b.iter().enumerate() {
            let here = if x == y { diagonal + 1 } else { longest[n].max(longest[n + 1]) };
            diagonal = std::mem::replace(&mut longest[n + 1], here);
        }
    }
    longest[b.len()]
}

/// Says how a melody from another file stands to its SymbTr text's.
fn agreement(ours: Vec<i32>, theirs: Vec<i32>) -> &'static str {
    if ours == theirs {
        return "the same, note for note";
    }
    let (ours, theirs) = (untied(ours), untied(theirs));
    let (shorter, longer) = (ours.len().min(theirs.len()), ours.len().max(theirs.len()));
    match in_common(&ours, &theirs) {
        common if common == longer => "the same, but for ties written as one note or two",
        common if 100 * common >= 97 * longer => "differ: a few notes, under 3 %",
        common if 100 * common >= 97 * shorter => "differ: one repeats a passage that the other does not",
        _ => "differ: another version of the piece",
    }
}

fn print_counts<'a>(title: &str, kinds: impl IntoIterator<Item = &'a str>) {
    println!("{title}");
    for (kind, count) in crate::notation::commonest_first(kinds.into_iter()) {
        println!("  {count:>5}  {kind}");
    }
}

fn percent(part: usize, whole: usize) -> String {
    format!("{:.1} % ({part} of {whole})", 100.0 * part as f64 / whole as f64)
}
