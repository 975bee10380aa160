//! The file work that the editor asks for.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use perde_formats::export::{self, Format, export};
use perde_formats::files::{FileError, write_beside, write_whole};
use perde_formats::read_scala;
use perde_tuning::{Cents, Grid, Scale, Tuning};

use super::{Bridge, Wish};
use crate::params::StateFault;
use crate::takes::{Arrangement, Bounce, TakeId};

#[derive(Clone, Debug, PartialEq)]
pub enum Job {
    /// Decodes with the settings in force, and writes the format that the extension names.
    SaveTake(TakeId, PathBuf),
    /// The same, as a new `.mid` in this folder.
    DragTake(TakeId, PathBuf),
    /// Makes a take of it.
    OpenAudio(PathBuf),
    /// Keeps the scale as the `Custom` grid. Choosing that grid is left to the editor.
    LoadScala(PathBuf),
    /// Writes the grid in force.
    SaveScala(PathBuf),
    /// Makes this the dictionary for `Poly`, and keeps its path in the project.
    LoadDictionary(PathBuf),
    UseBuiltInDictionary,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Notice {
    Done(Job),
    /// The file of a take that is to be dragged.
    Written(PathBuf),
    /// A file has become this take, with any warnings of damage to it.
    Opened(TakeId, Vec<String>),
    /// Nothing was lost or overwritten.
    Failed(Job, FileError),
    State(StateFault),
    TestingSynth,
}

impl Job {
    pub(super) fn run(&self, bridge: &Bridge) -> Result<Notice, FileError> {
        let (params, scale) = (&bridge.params, bridge.params.stored.get().scale);
        let settings = params.settings(scale.as_deref());
        match self {
            Self::SaveTake(id, path) => save_take(bridge, *id, path).map_err(|error| error.in_file(path)),
            Self::DragTake(id, folder) => {
                let (name, bytes) = take_as(bridge, *id, Format::Midi, None)?;
                return write_beside(&folder.join(name + ".mid"), &bytes).map(Notice::Written);
            }
            Self::OpenAudio(path) => {
                bridge.imports.add(path);
                Ok(())
            }
            Self::LoadDictionary(path) => bridge.choose_dictionary(Some(path)),
            Self::UseBuiltInDictionary => bridge.choose_dictionary(None),
            Self::LoadScala(path) => {
                let scale = Arc::new(read_scala(path)?);
                params.stored.change(|stored| stored.scale = Some(scale));
                Ok(())
            }
            Self::SaveScala(path) => {
                let scale = scale_of(&settings.tuning).map_err(|error| error.in_file(path))?;
                write_whole(path, scale.to_scala().as_bytes())
            }
        }
        .map(|()| Notice::Done(self.clone()))
    }
}

fn save_take(bridge: &Bridge, id: TakeId, path: &Path) -> Result<(), FileError> {
    let format = Format::of_path(path).ok_or_else(|| {
        let extensions: Vec<&str> =
            Format::NAMES.iter().filter(|(name, format)| *name == format.extension()).map(|row| row.0).collect();
        FileError::unsupported(format!("the name must end in one of .{}", extensions.join(", .")))
    })?;
    write_whole(path, &take_as(bridge, id, format, Some(&path.file_stem().unwrap_or_default().to_string_lossy()))?.1)
}

/// Gives a name for the file, and its bytes.
fn take_as(bridge: &Bridge, id: TakeId, format: Format, title: Option<&str>) -> Result<(String, Vec<u8>), FileError> {
    let wish = Wish::new(id, &bridge.history(), &bridge.params);
    let draft = bridge.make_draft(wish);
    let draft =
        draft.ok_or_else(|| FileError::over_limit("the take is over ten minutes old, and has been forgotten"))?;
    let (tuning, bounce) = (draft.wish.settings().tuning, bridge.params.stored.get().bounce);
    let arrangement = Arrangement::new(&draft.take, &draft.found, &bridge.corrections(id), &tuning, &bounce);
    let (performance, tempo) = arrangement.for_a_file(&draft.take, &draft.found, &bounce);
    if performance.events.is_empty() {
        return Err(FileError::malformed("the take has no notes with this gate, source and range"));
    }
    // The name may come from anyone's project.
    let plain = |name: &str| {
        name.chars()
            .take(60)
            .map(|letter| if letter.is_alphanumeric() || letter == ' ' { letter } else { '-' })
            .collect()
    };
    let name = draft.take.name().map_or_else(|| format!("take-{}", id.0), plain);
    let (title, midi) = (
        title.unwrap_or(&name),
        Bounce { mpe: bounce.mpe || draft.found.has_chords, ..bounce }.midi(bridge.params.midi()),
    );
    let options = export::Options { title, tuning, midi, tempo, page: export::Page::default() };
    let bytes = export(&performance, format, &options)?.bytes;
    Ok((name, bytes))
}

/// The grid's first octave above the tonic, or the custom scale as it is.
fn scale_of(tuning: &Tuning) -> Result<Scale, FileError> {
    const OCTAVE: Cents = Cents(1200.0);
    let description = match (tuning.grid, tuning.makam) {
        (Grid::Custom(scale), _) => return Ok(scale.clone()),
        (Grid::Off, _) => return Err(FileError::unsupported("the grid is off, so there is no scale to save")),
        (Grid::Makam, Some(makam)) => format!("{} as played, from the karar", makam.name()),
        (Grid::Makam | Grid::Commas53, _) => "53 commas".to_owned(),
        (Grid::Aeu24, _) => format!("The 24 tones of Arel-Ezgi-Uzdilek, from {}", tuning.karar().name()),
        (Grid::Folk17, _) => format!("The 17 frets of the bağlama, from {}", tuning.karar().name()),
        (Grid::Equal(divisions), _) => format!("{divisions} equal steps"),
    };
    let points = tuning.points(tuning.tonic.shifted(Cents(0.5)), tuning.tonic.shifted(OCTAVE - Cents(0.5)));
    let degrees: Vec<Cents> = points.map(|point| point.above(tuning.tonic)).collect();
    Scale::new(&description, &degrees, OCTAVE).map_err(|fault| FileError::over_limit(fault.cause))
}
