//! Scores transcribed from audio.

use std::collections::BTreeSet;
use std::fs;

use anyhow::{Context, Result};

use super::{Bench, commas, in_common, percent};
use crate::notation::Text;

/// The rows of a table of a set, without its header.
fn table(bench: &Bench, set: &str, name: &str) -> Result<Vec<Vec<String>>> {
    let path = bench.data.join(set).join(name);
    let text = fs::read_to_string(&path).with_context(|| format!("cannot read {}", path.display()))?;
    Ok(text.lines().skip(1).map(|row| row.split(',').map(str::to_owned).collect()).collect())
}

fn transcribe(bench: &Bench, set: &str, file: &str, options: &[&str]) -> Result<Text> {
    let options = [options, &["--to", "txt", "-o", "-"]].concat();
    Ok(Text { stem: file.to_owned(), text: bench.perde("transcribe", &bench.data.join(set).join(file), &options)? })
}

pub fn written_notes(bench: &Bench) -> Result<()> {
    const SET: &str = "makam-notes";
    for grid in ["53", "makam"] {
        let (mut right, mut played, mut written, mut barred) = (0, 0, 0, 0);
        let clips = table(bench, SET, "clips.csv")?;
        for clip in &clips {
            let [file, makam, tonic, score] = &clip[..] else { anyhow::bail!("clips.csv needs four columns") };
            let notes = table(bench, SET, &file.replace(".flac", ".notes.csv"))?;
            let pitches = notes.iter().map(|note| Ok(note[2].parse()?)).collect::<Result<Vec<f64>>>()?;
            // The clip starts where its score does, so the score's first note says how the rest are written.
            let first = commas(&Text::read(&bench.corpus("txt").join(format!("{score}.txt")))?, false)[0];
            let truth: Vec<i32> =
                pitches.iter().map(|hz| first + (53.0 * (hz / pitches[0]).log2()).round() as i32).collect();
            let found = transcribe(bench, SET, file, &["--tonic", tonic, "--makam", makam, "--grid", grid])?;
            right += in_common(&truth, &commas(&found, true));
            (played, written) = (played + truth.len(), written + commas(&found, true).len());
            barred += usize::from(has_bars(&found));
        }
        println!("{SET} with --grid {grid}, to the comma and in order:");
        println!("  of the notes played, {}; of those written, {}", percent(right, played), percent(right, written));
        println!("  given bars: {}", percent(barred, clips.len()));
    }
    Ok(())
}

fn has_bars(text: &Text) -> bool {
    text.rows().next().is_some_and(|usul| usul[6] != "0")
}

/// The pitches in a score, with the octaves folded into one.
fn distinct(text: &Text) -> usize {
    commas(text, true).into_iter().map(|comma| comma % 53).collect::<BTreeSet<_>>().len()
}

pub fn singing(bench: &Bench) -> Result<()> {
    const SET: &str = "makam-singing";
    let corpus = Text::all(&bench.corpus("txt"))?;
    println!("{SET}, distinct pitches to the octave:");
    println!("  {:<18} {:<10} defaults  --makam  --grid 53  SymbTr's median", "clip", "makam");
    for clip in table(bench, SET, "clips.csv")? {
        let (file, makam) = (&clip[0], &clip[1]);
        let mut usual: Vec<usize> = corpus.iter().filter(|text| text.part(0) == makam).map(distinct).collect();
        usual.sort_unstable();
        let count = |options: &[&str]| anyhow::Ok(distinct(&transcribe(bench, SET, file, options)?));
        let (plain, told, every) = (count(&[])?, count(&["--makam", makam])?, count(&["--grid", "53"])?);
        println!("  {file:<18} {makam:<10} {plain:>8} {told:>8} {every:>10} {:>16}", usual[usual.len() / 2]);
    }
    Ok(())
}
