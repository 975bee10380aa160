//! The labelled sets, and what Perde plays for each clip.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use perde_engine::chords::ChordModel;
use perde_engine::pitch::{HOP, Networks};
use perde_engine::{Grid, Hz, Lookahead, Makam, Performance, Recorder, Recording, Settings, Transitions, Tuning, midi};
use perde_formats::MonoAudio;
use perde_formats::midi::{TempoMap, performance_file};
use rayon::prelude::*;

use super::measures::{self, Track};
use super::receiver::{self, Note};

/// The sets that a network learned from, or that hold the same performances.
const TRAINED_ON: [&str; 6] = ["makam-voice", "makam-songs", "sight-singing", "singing", "singing-room", "instruments"];
const FOLDS: usize = 2;
/// A live event counts from the end of the block that it falls in: 32 samples at 44.1 kHz.
const BLOCK_SECONDS: f64 = 32.0 / 44_100.0;

pub type Mode = (Lookahead, Transitions);

pub struct Clip {
    path: PathBuf,
    pub facts: BTreeMap<String, String>,
    fold: Option<usize>,
    /// `None` for a clip that is heard as strings, which must be heard again for each lookahead.
    recording: Option<Recording>,
}

pub struct Set {
    clips: Vec<Clip>,
    /// For each fold, the networks that never heard it. Empty to score the shipped ones.
    folds: Vec<&'static Networks>,
}

impl Set {
    /// A name that ends in `, Strings` is heard with that switch on.
    pub fn read(data: &Path, name: &str, cross_validated: bool) -> Result<Self> {
        let (name, strings) = name.strip_suffix(", Strings").map_or((name, false), |name| (name, true));
        let listing = |name: &str| -> Result<Vec<BTreeMap<String, String>>> {
            let index = data.join(name).join("clips.csv");
            csv::Reader::from_path(&index).and_then(|rows| rows.into_deserialize().collect()).context(name.to_owned())
        };
        // A clip's fold is its singer's or its piece's, dealt out in alphabetical order as the trainers deal them.
        let performer =
            |facts: &BTreeMap<String, String>| facts["file"].split(['-', '_', '.']).next().map(str::to_owned);
        let performers: BTreeSet<_> = listing(name.trim_end_matches("-room"))?.iter().map(performer).collect();
        let cross_validated = cross_validated && TRAINED_ON.contains(&name);
        let clip = |facts: BTreeMap<String, String>| {
            let place = performers.iter().position(|known| *known == performer(&facts)).filter(|_| cross_validated);
            let path = data.join(name).join(&facts["file"]);
            let recording = (!strings).then(|| record(&path, Lookahead::Whole, &Settings::default())).transpose()?;
            Ok(Clip { path, facts, fold: place.map(|place| place % FOLDS), recording })
        };
        let folds = (0..FOLDS).filter(|_| cross_validated).map(crate::networks_without).collect::<Result<_>>()?;
        Ok(Self { clips: listing(name)?.into_par_iter().map(clip).collect::<Result<_>>()?, folds })
    }

    /// Does `work` on each clip, with networks that have not learned from it.
    pub fn each<T: Send>(&self, work: impl Fn(&Clip) -> Result<T> + Sync) -> Result<Vec<T>> {
        let mut results = Vec::new();
        for fold in (0..self.folds.len()).map(Some).chain([None]) {
            Networks::substitute(fold.map(|fold| self.folds[fold]));
            let clips = self.clips.par_iter().filter(|clip| clip.fold == fold);
            results.extend(clips.map(&work).collect::<Result<Vec<T>>>()?);
        }
        Ok(results)
    }
}

fn record(path: &Path, lookahead: Lookahead, settings: &Settings) -> Result<Recording> {
    let audio = MonoAudio::open(path)?;
    let mut recorder = Recorder::with(audio.rate(), ChordModel::built_in(), lookahead, settings);
    audio.stream(|samples| recorder.push(samples))?;
    Ok(recorder.finish())
}

impl Clip {
    /// The numbers below the header of a table beside the clip.
    fn table(&self, kind: &str) -> Result<Vec<Vec<f64>>> {
        let path = self.path.with_extension(format!("{kind}.csv"));
        let rows = csv::Reader::from_path(&path).and_then(|rows| rows.into_deserialize().collect());
        rows.with_context(|| path.display().to_string())
    }

    /// `kind` is `f0` or `voice`. Empty if the clip has none.
    pub fn track(&self, kind: &str) -> Result<Track> {
        if !self.path.with_extension(format!("{kind}.csv")).exists() {
            return Ok(Track::new());
        }
        Ok(self.table(kind)?.iter().map(|row| (row[0], row[1])).collect())
    }

    pub fn true_notes(&self) -> Result<Vec<Note>> {
        Ok(self.table("notes")?.iter().map(|row| Note::steady(row[0], row[1], row[2])).collect())
    }

    /// With a limited lookahead the pitch is read from the MIDI, as a synth after the plugin would hear it.
    pub fn pitch(&self, lookahead: Lookahead) -> Result<Track> {
        let mut settings = Settings::default();
        if lookahead == Lookahead::Whole {
            let frames = self.perform(lookahead, &settings)?.frames.into_iter().zip(0..);
            return Ok(frames.map(|(frame, n)| (HOP.0 * f64::from(n), frame.pitch.map_or(0.0, |hz| hz.0))).collect());
        }
        (settings.tuning.grid, settings.expression) = (Grid::Off, 1.0);
        Ok(measures::contour(&self.midi(lookahead, &settings)?))
    }

    /// On the clip's own tonic, makam and grid, if it names them.
    pub fn notes(&self, (lookahead, transitions): Mode) -> Result<Vec<Note>> {
        let mut settings = Settings::default();
        (settings.transitions, settings.tuning.grid) = (transitions, Grid::Off);
        if let (Some(tonic), Some(makam)) = (self.facts.get("tonic"), self.facts.get("makam")) {
            let grid = if self.facts.contains_key("grid") { Grid::Makam } else { Grid::Commas53 };
            settings.tuning = Tuning { tonic: Hz(tonic.parse()?), makam: Makam::parse(makam), grid };
        }
        self.midi(lookahead, &settings)
    }

    /// As the command line writes it from a whole file, and otherwise as the plugin sends it.
    fn midi(&self, lookahead: Lookahead, settings: &Settings) -> Result<Vec<Note>> {
        let is_whole = lookahead == Lookahead::Whole;
        let performance = self.perform(lookahead, settings)?;
        let options = if is_whole { midi::Options::general_midi() } else { midi::Options::default() };
        let heard = |time: f64| if is_whole { time } else { (time / BLOCK_SECONDS).ceil() * BLOCK_SECONDS };
        let file = performance_file(&performance, &options, &TempoMap::default());
        receiver::play(&file, heard).with_context(|| self.path.display().to_string())
    }

    fn perform(&self, lookahead: Lookahead, settings: &Settings) -> Result<Performance> {
        if let Some(recording) = &self.recording {
            return Ok(recording.perform(lookahead, settings));
        }
        let mut settings = *settings;
        settings.strings = true;
        Ok(record(&self.path, lookahead, &settings)?.perform(lookahead, &settings))
    }
}
