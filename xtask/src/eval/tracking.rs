//! Runs the command line over the labelled sets, and prints the tables of `docs/figures.md`.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::measures::{self, Track};
use super::receiver::{self, Note};

const PITCH_SETS: [&str; 5] = ["makam-voice", "makam-contours", "singing", "singing-room", "instruments"];
const NOTE_SETS: [&str; 2] = ["makam-notes", "instruments"];
/// The sets that the frame network was trained on, or that hold the same performances.
const TRAINED_ON: [&str; 4] = ["makam-voice", "singing", "singing-room", "instruments"];
const FOLDS: usize = 2;
/// A live event counts from the end of the block that it falls in: 32 samples at 44.1 kHz.
const BLOCK_SECONDS: f64 = 32.0 / 44_100.0;

pub struct Run<'a> {
    pub perde: &'a Path,
    pub data: &'a Path,
    pub scratch: &'a Path,
    /// Holds `fold-0.safetensors` and so on, each trained without that fold. `None` scores the shipped weights.
    pub folds: Option<&'a Path>,
}

struct Clip {
    path: PathBuf,
    facts: BTreeMap<String, String>,
    fold: Option<usize>,
}

impl Run<'_> {
    /// Prints a row for each lookahead, in milliseconds; `None` is the whole file.
    pub fn print(&self, lookaheads: &[Option<u32>]) -> Result<()> {
        println!("| Lookahead | {} | notes: {} | single-notes |", PITCH_SETS.join(" | "), NOTE_SETS.join(" | notes: "));
        for &lookahead in lookaheads {
            let mut cells = vec![lookahead.map_or("Whole file".to_owned(), |ms| format!("{ms} ms"))];
            for set in PITCH_SETS {
                let pair =
                    |clip: &Clip| Ok((track(&clip.path.with_extension("f0.csv"))?, self.pitch(clip, lookahead)?));
                cells.push(measures::pitch(&self.each(set, pair)?).to_string());
            }
            for set in NOTE_SETS {
                let pair = |clip: &Clip| {
                    let truth = table(&clip.path.with_extension("notes.csv"))?;
                    Ok((
                        truth.iter().map(|row| Note::steady(row[0], row[1], row[2])).collect(),
                        self.notes(clip, lookahead)?,
                    ))
                };
                cells.push(measures::notes(&self.each(set, pair)?).to_string());
            }
            let alone = self.each("single-notes", |clip| {
                let hz = clip.facts["hz"].parse()?;
                Ok(matches!(&self.notes(clip, lookahead)?[..], [note] if measures::cents_apart(note.hz(), hz) < 100.0))
            })?;
            cells.push(format!(
                "{:.1}",
                100.0 * alone.iter().filter(|&&right| right).count() as f64 / alone.len() as f64
            ));
            println!("| {} |", cells.join(" | "));
        }
        Ok(())
    }

    fn each<T>(&self, set: &str, work: impl Fn(&Clip) -> Result<T>) -> Result<Vec<T>> {
        // A clip's fold is its singer's or its piece's, dealt out in alphabetical order as the trainer deals them.
        let performer = |facts: &BTreeMap<String, String>| facts["file"].split(['-', '_']).next().map(str::to_owned);
        let performers: BTreeSet<_> = self.listing(set.trim_end_matches("-room"))?.iter().map(performer).collect();
        let clip = |facts: BTreeMap<String, String>| {
            let fold =
                performers.iter().position(|known| *known == performer(&facts)).filter(|_| TRAINED_ON.contains(&set));
            Clip { path: self.data.join(set).join(&facts["file"]), facts, fold: fold.map(|place| place % FOLDS) }
        };
        self.listing(set)?.into_iter().map(|facts| work(&clip(facts))).collect()
    }

    fn listing(&self, set: &str) -> Result<Vec<BTreeMap<String, String>>> {
        let text = read(&self.data.join(set).join("clips.csv"))?;
        let mut rows = text.lines().map(|row| row.split(',').map(str::to_owned));
        let header = rows.next().with_context(|| format!("{set} lists no clips"))?;
        Ok(rows.map(|row| header.clone().zip(row).collect()).collect())
    }

    fn perde(&self, command: &str, clip: &Clip, output: &str, options: &[&str]) -> Result<PathBuf> {
        let (mut perde, output) = (Command::new(self.perde), self.scratch.join(output));
        if let (Some(folds), Some(fold)) = (self.folds, clip.fold) {
            perde.env("PERDE_WEIGHTS", folds.join(format!("fold-{fold}.safetensors")));
        }
        let done = perde.args(["perde", command]).arg(&clip.path).arg("-o").arg(&output).args(options).output()?;
        ensure!(done.status.success(), "perde {command} failed: {}", String::from_utf8_lossy(&done.stderr));
        Ok(output)
    }

    /// With a limited lookahead the pitch is read from the MIDI, as a synth after the plugin would hear it.
    fn pitch(&self, clip: &Clip, lookahead: Option<u32>) -> Result<Track> {
        match lookahead {
            None => track(&self.perde("pitch", clip, "pitch.csv", &[])?),
            _ => Ok(measures::contour(&self.midi(
                clip,
                lookahead,
                &["--grid", "off", "--expression", "100", "--tonic", "220"],
            )?)),
        }
    }

    fn notes(&self, clip: &Clip, lookahead: Option<u32>) -> Result<Vec<Note>> {
        match (clip.facts.get("tonic"), clip.facts.get("makam")) {
            (Some(tonic), Some(makam)) => {
                self.midi(clip, lookahead, &["--grid", "53", "--tonic", tonic, "--makam", makam])
            }
            _ => self.midi(clip, lookahead, &["--grid", "off"]),
        }
    }

    fn midi(&self, clip: &Clip, lookahead: Option<u32>, options: &[&str]) -> Result<Vec<Note>> {
        let Some(ms) = lookahead else {
            return receiver::play(&self.perde("transcribe", clip, "notes.mid", options)?, |time| time);
        };
        let ms = ms.to_string();
        let file =
            self.perde("transcribe", clip, "notes.mid", &[options, &["--lookahead", &ms, "--output", "mpe"]].concat())?;
        receiver::play(&file, |time| (time / BLOCK_SECONDS).ceil() * BLOCK_SECONDS)
    }
}

fn read(path: &Path) -> Result<String> {
    fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))
}

/// The numbers below a CSV file's header.
fn table(path: &Path) -> Result<Vec<Vec<f64>>> {
    let row = |row: &str| row.split(',').map(|cell| Ok(cell.parse()?)).collect();
    read(path)?.lines().skip(1).map(row).collect()
}

fn track(path: &Path) -> Result<Track> {
    Ok(table(path)?.iter().map(|row| (row[0], row[1])).collect())
}
