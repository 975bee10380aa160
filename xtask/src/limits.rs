//! `cargo xtask limits`: the command line's time and memory at a usual size, at ten times that, and past each limit.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use hound::{SampleFormat, WavReader, WavSpec, WavWriter};

use crate::demo::phrase;
use crate::workspace::{self, Built};

const USUAL_SECONDS: usize = 30;
const USUAL_NOTES: usize = 500;

/// In order, since some read what others write.
const JOBS: [&str; 8] = [
    "transcribe take.wav -o take.mid",
    "transcribe take.wav -o chords.mid --poly",
    "pitch take.wav -o take.csv",
    "transcribe take.csv -o take.musicxml",
    "identify take.csv",
    "convert song.notes -o song.mid",
    "convert song.mid -o song.musicxml",
    "render song.mid -o song.wav --rate 8000",
];

const EXCESSES: [(&str, &str); 7] = [
    ("13 hours of audio", "transcribe long.wav -o out.mid"),
    ("A pitch track of 1 GB", "transcribe huge.csv -o out.mid"),
    ("A pitch track of 13 hours", "transcribe long.csv -o out.mid"),
    ("A Scala file of 1 GB", "transcribe long.wav -o out.mid --grid huge.scl"),
    ("A score of 1 GB", "convert huge.txt -o out.mid"),
    ("A score of a million notes", "convert long.notes -o out.mid"),
    ("Folders 40 deep", "transcribe deep -o out"),
];

pub fn run(dev: bool) -> Result<()> {
    let desk = Desk { perde: Built::new(dev)?.binary, folder: workspace::target()?.join("limits") };
    workspace::remove(&desk.folder)?;
    fs::create_dir_all(&desk.folder)?;

    let (usual, tenfold) = (desk.jobs(1)?, desk.jobs(10)?);
    println!("| Command | {USUAL_SECONDS} s, or {USUAL_NOTES} notes | Ten times that |\n|---|---|---|");
    for ((job, usual), tenfold) in JOBS.iter().zip(usual).zip(tenfold) {
        println!("| `{job}` | {usual} | {tenfold} |");
    }

    desk.write_excesses()?;
    println!("\n| Refusing | Takes |\n|---|---|");
    for (what, call) in EXCESSES {
        println!("| {what} | {} |", desk.cost(call, Some("over the limit"))?);
    }
    workspace::remove(&desk.folder)
}

struct Desk {
    perde: PathBuf,
    folder: PathBuf,
}

impl Desk {
    fn jobs(&self, times: usize) -> Result<Vec<String>> {
        repeat_phrase(&self.folder.join("take.wav"), times * USUAL_SECONDS)?;
        fs::write(self.folder.join("song.notes"), note_list(times * USUAL_NOTES))?;
        JOBS.iter().map(|job| self.cost(job, None)).collect()
    }

    fn write_excesses(&self) -> Result<()> {
        let path = |name: &str| self.folder.join(name);
        // These are holes, which take no room. A WAV whose header gives no length runs to the end of the file.
        let spec = WavSpec { channels: 1, sample_rate: 8000, bits_per_sample: 8, sample_format: SampleFormat::Int };
        WavWriter::create(path("long.wav"), spec)?.finalize()?;
        File::options().append(true).open(path("long.wav"))?.set_len(13 * 3600 * 8000)?;
        for name in ["huge.csv", "huge.scl", "huge.txt"] {
            File::create(path(name))?.set_len(1 << 30)?;
        }
        fs::write(path("long.csv"), (0..13 * 3600 * 100).map(|row| format!("{row}e-2,220\n")).collect::<String>())?;
        fs::write(path("long.notes"), note_list(1_000_000))?;
        Ok(fs::create_dir_all(path(&"deep/".repeat(40)))?)
    }

    /// The processor time and the peak memory of a call, which must succeed, or else fail with `refusal`.
    fn cost(&self, call: &str, refusal: Option<&str>) -> Result<String> {
        let mut timed = Command::new("time");
        timed.args(["--format", "%U %S %M"]).arg(&self.perde).args(call.split(' ')).current_dir(&self.folder);
        let done = timed.output().context("GNU time is needed; on Debian 12: apt-get install time")?;
        let said = String::from_utf8_lossy(&done.stderr);
        ensure!(refusal.map_or(done.status.success(), |words| said.contains(words)), "perde {call}: {said}");
        let figures: Vec<f64> = said.lines().last().unwrap_or_default().split(' ').flat_map(str::parse).collect();
        let [user, system, kilobytes] = figures.try_into().ok().context("time printed no figures")?;
        Ok(format!("{:.2} s, {:.0} MB", user + system, kilobytes / 1024.0))
    }
}

/// Writes the demo's phrase over and over.
fn repeat_phrase(path: &Path, seconds: usize) -> Result<()> {
    phrase::write(path)?;
    let mut once = WavReader::open(path)?;
    let (spec, samples) = (once.spec(), once.samples().collect::<Result<Vec<f32>, _>>()?);
    let (mut wav, length) = (WavWriter::create(path, spec)?, seconds * spec.sample_rate as usize);
    samples.iter().cycle().take(length).try_for_each(|&sample| wav.write_sample(sample))?;
    Ok(wav.finalize()?)
}

fn note_list(notes: usize) -> String {
    ["A4 1 8\n", "A4#5 1 16\n", "C5#4 1 16\n", "D5 1 8\n", "E5 1 8\n"].into_iter().cycle().take(notes).collect()
}
