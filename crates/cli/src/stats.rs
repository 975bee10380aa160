//! `perde stats`

use std::fmt::Write;
use std::path::{Path, PathBuf};

use clap::Args;
use perde_formats::files::{FileError, refuse_overwriting};
use perde_formats::score::{NameRow, Reading, Remarks, Source, Statistics, Tally};

use super::batch::{self, Found};
use super::score_options::report;
use super::{Failure, console};

/// A corpus often holds each score in several formats. The first of these that a folder has is the one counted.
const KINDS: &[&[&str]] = &[&["txt"], &["mu2"], &["notes"], &["mid", "midi", "kar", "rmi"]];

/// The rows of the paper's tables 2, 3 and 4.
const PAPER_ROWS: [usize; 3] = [10, 17, 13];

/// Count the makams, usuls, forms, pitches and intervals of a folder of scores
#[derive(Args)]
#[command(after_help = "\
Examples:
  perde stats SymbTr/txt
  perde stats SymbTr/txt --json --plot pitches.svg")]
pub struct Stats {
    /// Folders of scores, or single scores
    #[arg(value_name = "FOLDER", required = true)]
    inputs: Vec<PathBuf>,
    /// Print every row of every table as JSON
    #[arg(long)]
    json: bool,
    /// Print every row, and not only as many as the SymbTr paper does
    #[arg(long)]
    all: bool,
    /// Draw the time spent on each pitch; - prints it in place of the tables
    #[arg(long, value_name = "OUT.svg", short_alias = 'o')]
    plot: Option<PathBuf>,
}

impl Stats {
    pub fn run(self) -> Result<(), Failure> {
        let found = batch::find(&self.inputs, KINDS)?;
        if let Some(plot) = &self.plot {
            refuse_overwriting(plot, &found.iter().map(|file| &file.path).collect::<Vec<_>>())?;
        }
        let (tallies, outcome) = batch::each(&found, |Found { path, .. }| Ok(tally(path)?));
        if tallies.is_empty() {
            return outcome;
        }
        let mut all = Tally::default();
        tallies.into_iter().for_each(|tally| all.add(tally));
        let statistics = all.statistics();
        if let Some(plot) = &self.plot {
            console::write_to(plot, |out| out.write_all(&statistics.histogram()))?;
        }
        if self.plot.as_ref().is_some_and(|plot| plot == "-") {
            return outcome;
        }
        if self.json {
            console::write_to(Path::new("-"), |out| {
                serde_json::to_writer_pretty(&mut *out, &statistics)?;
                writeln!(out)
            })?;
        } else {
            console::print(tables(&statistics, if self.all { [usize::MAX; 3] } else { PAPER_ROWS }))?;
        }
        outcome
    }
}

fn tally(path: &Path) -> Result<Tally, FileError> {
    let mut remarks = Remarks::default();
    let score = Source::open(path)?.score(&Reading::default(), &mut remarks)?;
    report(path, &remarks);
    Tally::of(&score, &path.file_stem().unwrap_or_default().to_string_lossy()).map_err(|error| error.in_file(path))
}

fn tables(statistics: &Statistics, [names, pitches, intervals]: [usize; 3]) -> String {
    let Statistics { scores, notes, rests, seconds, .. } = statistics;
    let mut text = format!("Scores  {scores}\nNotes   {notes}\nRests   {rests}\nHours   {:.1}\n", seconds / 3600.0);
    for (title, rows) in [("Makams", &statistics.makams), ("Usuls", &statistics.usuls), ("Forms", &statistics.forms)] {
        let _ = writeln!(text, "\n{:<28} Scores", format!("{title} ({})", rows.len()));
        for NameRow { name, scores, .. } in rows.iter().take(names) {
            let _ = writeln!(text, "  {:<26} {scores:>6}", name.replace(char::is_control, " "));
        }
    }
    let _ = writeln!(text, "\n{:<28} Count %  Duration %", format!("Pitches ({})", statistics.pitches.len()));
    for row in statistics.pitches.iter().take(pitches) {
        let (note, perde) = (&row.note, &row.perde);
        let _ = writeln!(text, "  {note:<5} {perde:<20} {:>7.1} {:>11.1}", row.count_percent, row.duration_percent);
    }
    let _ = writeln!(text, "\n{:<28} Count %", "Intervals, in AEU commas");
    for row in statistics.intervals.iter().take(intervals) {
        let _ = writeln!(text, "  {:>3}   {:<20} {:>7.1}", row.commas, row.name.unwrap_or_default(), row.percent);
    }
    text
}
