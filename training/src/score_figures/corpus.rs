//! The whole of SymbTr through `convert` and `stats`.

use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};

use super::{Bench, agreement, commas, percent, print_counts};
use crate::notation::Text;

/// The corpus's longest Mus2 files all stop in mid-piece, close to this many letters.
const MUS2_CUT: std::ops::Range<usize> = 31_000..32_100;

const LOAD_IN_VEROVIO: &str = "\
import pathlib, sys, verovio
verovio.enableLog(verovio.LOG_OFF)
toolkit = verovio.toolkit()
toolkit.setOptions({'breaks': 'none'})
print(sum(toolkit.loadFile(str(path)) for path in pathlib.Path(sys.argv[1]).iterdir()))";

pub fn texts(bench: &Bench) -> Result<()> {
    let originals = Text::all(&bench.corpus("txt"))?;
    let direct = Text::all(&bench.convert(&bench.corpus("txt"), "txt")?)?;
    let unchanged = originals.iter().zip(&direct).filter(|(a, b)| a.text.lines().eq(b.text.lines())).count();
    println!("SymbTr to SymbTr, every field unchanged: {}", percent(unchanged, originals.len()));

    // Code, pitches, length, LNS and lyric; the other cells are worked out afresh.
    let kept = |text: &Text| -> Vec<_> {
        let cells = |row: Vec<&str>| [1, 4, 5, 6, 7, 9, 11].map(|column| row[column].replace("-1", "0"));
        text.rows().map(cells).collect()
    };
    let through_mus2 = Text::all(&bench.convert(&bench.convert(&bench.corpus("txt"), "mu2")?, "txt")?)?;
    let same = originals.iter().zip(&through_mus2).filter(|(a, b)| kept(a) == kept(b)).count();
    println!(
        "SymbTr to Mus2 and back, with codes, pitches, lengths, LNS and lyrics: {}",
        percent(same, originals.len())
    );
    Ok(())
}

pub fn mu2(bench: &Bench) -> Result<()> {
    let (pages, twins) = (Text::all(&bench.corpus("mu2"))?, Text::all(&bench.corpus("txt"))?);
    let played = Text::all(&bench.convert(&bench.corpus("mu2"), "txt")?)?;
    ensure!(played.len() == twins.len(), "{} of {} Mus2 files were read", played.len(), twins.len());
    let kinds = pages.iter().zip(played.iter().zip(&twins)).map(|(page, (played, twin))| {
        let kind = agreement(commas(played, true), commas(twin, true));
        let is_cut = MUS2_CUT.contains(&page.text.chars().count()) && !page.text.ends_with('\n');
        if is_cut && kind.starts_with("differ") { "differ: the Mus2 file is cut off" } else { kind }
    });
    print_counts("Mus2 files with their repeats played, against their text twins:", kinds);
    Ok(())
}

pub fn musicxml(bench: &Bench) -> Result<()> {
    let schema = bench.data.join("formats/musicxml/musicxml.xsd");
    for kind in ["txt", "mu2"] {
        let folder = bench.convert(&bench.corpus(kind), "musicxml")?;
        let pages = perde_formats::files::list_folder(&folder, &["musicxml"])?;
        let lint = Command::new("xmllint").args(["--nonet", "--noout", "--schema"]).arg(&schema).args(&pages).output();
        let report = lint.context("cannot run xmllint, from libxml2")?.stderr;
        let valid = String::from_utf8_lossy(&report).lines().filter(|line| line.ends_with(" validates")).count();
        println!("MusicXML from .{kind}, valid by the schema: {}", percent(valid, pages.len()));
        if kind == "txt" {
            let python = std::env::var_os("PYTHON").unwrap_or_else(|| "python3".into());
            let loaded = Command::new(python).args(["-c", LOAD_IN_VEROVIO]).arg(&folder).output();
            let loaded = loaded
                .ok()
                .filter(|done| done.status.success())
                .map(|done| String::from_utf8_lossy(&done.stdout).into_owned());
            let loaded = loaded.context("cannot run Verovio: pip install verovio, or set PYTHON")?;
            println!("MusicXML from .{kind}, loaded by Verovio: {}", percent(loaded.trim().parse()?, pages.len()));
        }
        std::fs::remove_dir_all(&folder)?;
    }
    Ok(())
}

pub fn stats(bench: &Bench) -> Result<()> {
    let start = Instant::now();
    let found: serde_json::Value = serde_json::from_str(&bench.perde("stats", &bench.corpus("txt"), &["--json"])?)?;
    println!(
        "stats: {} notes in {} scores, in {:.2} s",
        found["notes"],
        found["scores"],
        start.elapsed().as_secs_f64()
    );
    for (table, name, share) in [("pitches", "note", "count_percent"), ("intervals", "commas", "percent")] {
        let row =
            |n: usize| format!("{} {:.1} %", found[table][n][name], found[table][n][share].as_f64().unwrap_or(0.0));
        println!("  {table}: {}", [0, 1, 2].map(row).join(", "));
    }
    Ok(())
}
