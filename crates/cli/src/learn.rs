//! `perde learn`

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::Args;
use perde_engine::chords::{CatalogueBuilder, ChordModel, Dictionary, NoteSample, Unusable};
use perde_engine::{Lookahead, Recorder, Settings};
use perde_formats::files::{AUDIO_EXTENSIONS, FileError, list_folder, refuse_overwriting};
use perde_formats::{MonoAudio, pitch_in_name};
use perde_tuning::{Cents, Hz, Seconds, piano_name};

use super::{Failure, console};

/// How much of each file is used. One note is over by then, and a whole concert left in the folder costs no memory.
const LONGEST_NOTE: Seconds = Seconds(30.0);
/// A file is one note if this share of its pitched sound lies near its median. Lower takes melodies; higher refuses scoops.
const STEADY_SHARE: f32 = 0.7;
const STEADY_WITHIN: Cents = Cents(70.0);

/// Make a dictionary for chords from a folder of single notes
///
/// Each file holds one note. Its name may give the pitch (A3, Fs4, Bb2, 293.7Hz, M60); if not, Perde listens for it.
/// Either way the true pitch is measured, and listed.
#[derive(Args)]
#[command(after_help = "\
Examples:
  perde learn my-kanun -o kanun.dict
  perde transcribe taksim.wav -o taksim.mid --poly --dictionary kanun.dict
  perde learn piano-notes -o piano.dict --paper --rank 200")]
pub struct Learn {
    /// Recordings of single notes, in any audio format and at any sample rate
    folder: PathBuf,
    /// The dictionary to write
    #[arg(short, long, value_name = "FILE")]
    out: PathBuf,
    /// Keep every spectrum, for the published method; it is slower and less exact, and cannot play live
    #[arg(long, help_heading = "The published method")]
    paper: bool,
    /// Factor the spectra at this rank with a randomised SVD, which needs little memory; implies --paper
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u16).range(1..=1025), help_heading = "The published method")]
    rank: Option<u16>,
    /// Keep one spectrum in this many; implies --paper
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..), help_heading = "The published method")]
    every: Option<u16>,
}

struct Note {
    samples: Vec<f32>,
    rate: u32,
    example: NoteSample,
    named: bool,
}

impl Learn {
    pub fn run(self) -> Result<(), Failure> {
        let files = list_folder(&self.folder, AUDIO_EXTENSIONS)?;
        refuse_overwriting(&self.out, &files)?;
        let spooling =
            |error: std::io::Error| FileError::io(format!("cannot gather the spectra: {error}")).in_file(&self.folder);
        let for_paper = self.paper || self.rank.is_some() || self.every.is_some();
        let spool = for_paper.then(tempfile::tempfile).transpose().map_err(spooling)?;
        let mut catalogue = spool.map(|spool| CatalogueBuilder::new(spool, self.every.unwrap_or(1).into()));

        let (mut examples, mut table) = (Vec::new(), format!("{:>9}  {:<8}  {:<8}  file\n", "Hz", "note", "label"));
        let progress = console::progress(files.len());
        for path in &files {
            match analyse(path) {
                Ok(Note { samples, rate, example, named }) => {
                    let (pitch, label) = (example.pitch(), if named { "name" } else { "tracker" });
                    let name = path.strip_prefix(&self.folder).unwrap_or(path).display();
                    let _ = writeln!(table, "{:>9.2}  {:<8}  {label:<8}  {name}", pitch.0, piano_name(pitch));
                    catalogue
                        .as_mut()
                        .map_or(Ok(()), |catalogue| catalogue.add(&samples, rate, pitch))
                        .map_err(spooling)?;
                    examples.push(example);
                }
                Err(error) => console::warn(format_args!("{error}; left out")),
            }
            progress.inc(1);
        }
        drop(progress);

        let Some(dictionary) = Dictionary::learn(&examples) else {
            let why =
                if files.is_empty() { "it holds no audio files" } else { "none of its files holds one steady note" };
            return Err(FileError::malformed(format!("no usable notes: {why}")).in_file(&self.folder).into());
        };
        let (spectra, model) = match catalogue {
            None => (dictionary.atom_count(), ChordModel::Dictionary(Arc::new(dictionary))),
            Some(builder) => {
                let catalogue = builder.finish(self.rank.map(usize::from)).map_err(spooling)?;
                (catalogue.spectrum_count(), ChordModel::Catalogue(catalogue))
            }
        };
        console::write_to(&self.out, |out| out.write_all(&model.to_bytes()))?;
        console::tell(format_args!(
            "{}: {spectra} spectra from {} of {} files",
            self.out.display(),
            examples.len(),
            files.len()
        ));
        if self.out == Path::new("-") { Ok(()) } else { console::print(table) }
    }
}

fn analyse(path: &Path) -> Result<Note, FileError> {
    let (audio, mut samples) = (MonoAudio::open(path)?, Vec::new());
    let (rate, most) = (audio.rate().0.round() as u32, (LONGEST_NOTE.0 * audio.rate().0) as usize);
    audio.stream(|block| samples.extend(block.iter().take(most - samples.len())))?.iter().for_each(console::warn);

    let label = pitch_in_name(&path.file_stem().unwrap_or_default().to_string_lossy());
    let (example, named) = match label.map(|label| NoteSample::analyse(&samples, rate, label)) {
        Some(Ok(example)) => (Ok(example), true),
        Some(Err(fault @ (Unusable::Silent | Unusable::TooShort))) => (Err(fault), true),
        _ => (
            steady_pitch(&samples, rate)
                .ok_or(Unusable::NoPitch)
                .and_then(|near| NoteSample::analyse(&samples, rate, near)),
            false,
        ),
    };
    let example = example.map_err(|fault| FileError::malformed(fault.to_string()).in_file(path))?;
    if let Some(label) = label.filter(|_| !named) {
        let (said, heard) = (piano_name(label), piano_name(example.pitch()));
        console::warn(format_args!("{}: its name says {said} but it sounds {heard}, which is used", path.display()));
    }
    Ok(Note { samples, rate, example, named })
}

/// The pitch that the monophonic tracker hears for most of the sound, loud frames counting most.
fn steady_pitch(samples: &[f32], rate: u32) -> Option<Hz> {
    let mut recorder = Recorder::new(Hz(rate.into()), &Settings::default());
    recorder.push(samples);
    let frames = recorder.finish().frames(Lookahead::Whole, &Settings::default());
    let mut votes: Vec<(Hz, f32)> =
        frames.iter().filter_map(|frame| Some((frame.pitch?, 10_f32.powf(frame.level.0 / 20.0)))).collect();
    votes.sort_by(|a, b| a.0.0.total_cmp(&b.0.0));
    let (total, mut below) = (votes.iter().map(|vote| vote.1).sum::<f32>(), 0.0);
    let &(median, _) = votes.iter().find(|vote| {
        below += vote.1;
        below >= total / 2.0
    })?;
    let near = votes.iter().filter(|vote| vote.0.above(median).0.abs() < STEADY_WITHIN.0);
    (near.map(|vote| vote.1).sum::<f32>() >= STEADY_SHARE * total).then_some(median)
}
