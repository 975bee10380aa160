//! `cargo xtask makams SYMBTR`: counts each makam's karar and played scale, and rewrites `assets/makams.rs`.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};

/// A pitch is a degree when it takes this share of the makam's time.
const DEGREE_SHARE: f64 = 0.01;
/// A pitch this close, in commas, to a commoner one is the same degree played another way.
const SAME_DEGREE_COMMAS: i32 = 2;

/// Makams with too few scores, whose last rows are not their karar: rast, and the aşîran that the name promises.
const KARAR_BY_THEORY: [(&str, i32); 2] = [("pencgahizaid", 296), ("ferahnakasiran", 283)];

const HEADER: &str = "\
// Counted from SymbTr (M. K. Karaosmanoğlu, CC BY-NC-SA 4.0) by `cargo xtask makams`; see README.md in this folder.
";

#[derive(Default)]
struct Counts {
    names: BTreeMap<String, f64>,
    last_notes: BTreeMap<i32, f64>,
    milliseconds: BTreeMap<i32, f64>,
}

/// `corpus` holds SymbTr's `txt` and `mu2` folders.
pub fn run(corpus: &Path) -> Result<()> {
    let mut makams: BTreeMap<String, Counts> = BTreeMap::new();
    for (slug, text) in scores(&corpus.join("txt"))? {
        makams.entry(slug).or_default().add_notes(&text);
    }
    for (slug, text) in scores(&corpus.join("mu2"))? {
        let name = text.lines().find(|row| row.starts_with("50\t")).and_then(|row| row.split('\t').nth(7));
        if let (Some(counts), Some(name)) = (makams.get_mut(&slug), name) {
            *counts.names.entry(name.trim().replace('(', " (")).or_default() += 1.0;
        }
    }
    let mut table = format!("{HEADER}[\n");
    for (slug, counts) in &makams {
        let name = commonest_first(&counts.names).into_iter().next().with_context(|| format!("{slug} has no name"))?;
        let karar = *commonest_first(&counts.last_notes).first().with_context(|| format!("{slug} has no notes"))?;
        let karar = KARAR_BY_THEORY.iter().find(|(known, _)| known == slug).map_or(karar, |&(_, karar)| karar);
        let degrees = counts.degrees(karar);
        writeln!(table, "    Row {{ slug: {slug:?}, name: {name:?}, karar: {karar}, degrees: &{degrees:?} }},")?;
    }
    fs::write(crate::in_repository("assets/makams.rs"), table + "]\n")?;
    println!("Wrote {} makams to assets/makams.rs", makams.len());
    Ok(())
}

/// Each score's makam and text.
fn scores(folder: &Path) -> Result<Vec<(String, String)>> {
    let mut scores = Vec::new();
    for entry in fs::read_dir(folder).with_context(|| format!("cannot list {}", folder.display()))? {
        let entry = entry?;
        if let Some((slug, _)) = entry.file_name().to_string_lossy().split_once("--") {
            scores.push((slug.to_owned(), String::from_utf8_lossy(&fs::read(entry.path())?).into_owned()));
        }
    }
    Ok(scores)
}

fn commonest_first<K: Clone>(counts: &BTreeMap<K, f64>) -> Vec<K> {
    let mut entries: Vec<_> = counts.iter().collect();
    entries.sort_by(|a, b| b.1.total_cmp(a.1));
    entries.into_iter().map(|(key, _)| key.clone()).collect()
}

impl Counts {
    fn add_notes(&mut self, text: &str) {
        let mut last = None;
        for row in text.lines() {
            let fields: Vec<&str> = row.split('\t').collect();
            let number = |column: usize| fields.get(column).and_then(|field| field.trim().parse::<i32>().ok());
            if let (Some(played @ 1..), Some(written @ 1..), Some(length)) = (number(4), number(5), number(8)) {
                *self.milliseconds.entry(played).or_default() += f64::from(length);
                last = Some(written);
            }
        }
        if let Some(last) = last {
            *self.last_notes.entry(last).or_default() += 1.0;
        }
    }

    fn degrees(&self, karar: i32) -> Vec<i32> {
        let least = DEGREE_SHARE * self.milliseconds.values().sum::<f64>();
        let mut degrees = vec![karar];
        for pitch in commonest_first(&self.milliseconds) {
            if self.milliseconds[&pitch] >= least && degrees.iter().all(|d| (d - pitch).abs() > SAME_DEGREE_COMMAS) {
                degrees.push(pitch);
            }
        }
        degrees.sort_unstable();
        degrees
    }
}
