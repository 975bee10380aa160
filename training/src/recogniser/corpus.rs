//! Reads the OTMM makam recognition data set and SymbTr.

use std::path::Path;

use anyhow::{Context, Result};
use perde_engine::recognition::Melody;
use perde_formats::files::{list_folder, read_text};
use perde_formats::pitch_track::PitchTrack;
use perde_formats::score::{Event, Reading, Remarks, Source, Tempo};
use perde_tuning::{Hz, Makam, Seconds};

use super::trainer::{Recorded, Written, WrittenNote};

/// The time between the values of the data set's pitch tracks.
pub const HOP: Seconds = Seconds(512.0 / 44_100.0);

const MAX_TRACK_BYTES: u64 = 64 << 20;

/// A row of `clips.csv`.
#[derive(serde::Deserialize)]
pub struct Clip {
    file: String,
    makam: String,
    tonic: f64,
    ensemble: String,
    artist: String,
}

pub fn clips(index: &Path) -> Result<Vec<Clip>> {
    let clips = csv::Reader::from_path(index).and_then(|rows| rows.into_deserialize().collect());
    clips.with_context(|| index.display().to_string())
}

impl Clip {
    pub fn is_solo(&self) -> bool {
        ["solo instrumental", "solo vocal without accompaniment"].contains(&self.ensemble.as_str())
    }

    pub fn pitches(&self, tracks: &Path) -> Result<Vec<Option<Hz>>> {
        let path = tracks.join(&self.file);
        Ok(PitchTrack::parse(&read_text(&path, MAX_TRACK_BYTES)?).map_err(|error| error.in_file(&path))?.pitches)
    }

    pub fn recorded(&self, pitches: &[Option<Hz>]) -> Result<Recorded> {
        Ok(Recorded {
            melody: Melody::from_pitches(HOP, pitches.iter().copied()),
            makam: Makam::parse(&self.makam).with_context(|| format!("{}: no makam is {}", self.file, self.makam))?,
            tonic: Hz(self.tonic),
            performer: self.artist.clone(),
        })
    }
}

pub fn scores(folder: &Path) -> Result<Vec<Written>> {
    list_folder(folder, &["txt"])?.iter().map(|path| written(path)).collect()
}

fn written(path: &Path) -> Result<Written> {
    let score = Source::open(path)?.score(&Reading::default(), &mut Remarks::default())?;
    let makam = score.heading.known_makam().with_context(|| format!("{}: its makam is unknown", path.display()))?;
    let (mut tempo, mut notes) = (score.first_tempo().unwrap_or(Tempo::DEFAULT), Vec::new());
    for event in score.events() {
        match event {
            Event::Tempo(next) => tempo = *next,
            Event::Note(note) if !note.is_grace() => {
                let perde = note.pitch.map(|pitch| pitch.played.perde());
                notes.push(WrittenNote { perde, length: tempo.time(note.wholes()) });
            }
            _ => {}
        }
    }
    Ok(Written { makam, notes })
}
