//! The file work that the editor asks for.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use perde_formats::export::{self, Format, export};
use perde_formats::files::{FileError, list_folder, plain_name, write_beside, write_whole};
use perde_formats::tunings;
use perde_tuning::{Hz, Scale};

use super::{Bridge, Wish};
use crate::params::{StateFault, lock};
use crate::takes::{Arrangement, Bounce, TakeId};

#[derive(Clone, Debug, PartialEq)]
pub enum Job {
    /// Decodes with the settings in force, and writes the format that the extension names.
    SaveTake(TakeId, PathBuf),
    /// The same, as a new `.mid` in this folder.
    DragTake(TakeId, PathBuf),
    /// Makes a take of it.
    OpenAudio(PathBuf),
    /// Keeps the scale as the `Custom` grid. Choosing that grid, and the file's tonic, is left to the editor.
    LoadScala(PathBuf),
    /// Writes the grid in force.
    SaveScala(PathBuf),
    /// Both take the folder of scales that are kept by name.
    KeepScale(PathBuf, Arc<Scale>),
    ListScales(PathBuf),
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
    /// A scale, with its tonic if the file gives one.
    Loaded(PathBuf, Option<Hz>),
    /// A scale was saved, and its keyboard map is wanting.
    SavedBut(String),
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
                let (scale, tonic) = tunings::read(path)?;
                params.stored.change(|stored| stored.scale = Some(Arc::new(scale)));
                return Ok(Notice::Loaded(path.clone(), tonic));
            }
            Self::SaveScala(path) => match tunings::write(path, &settings.tuning, params.stored.get().keys)? {
                Some(warning) => return Ok(Notice::SavedBut(warning)),
                None => Ok(()),
            },
            Self::KeepScale(folder, scale) => {
                let path = tunings::keep(folder, scale)?;
                bridge.list_scales(folder);
                return Ok(Notice::Done(Self::SaveScala(path)));
            }
            Self::ListScales(folder) => {
                bridge.list_scales(folder);
                Ok(())
            }
        }
        .map(|()| Notice::Done(self.clone()))
    }
}

impl Bridge {
    /// The files of the scales that are kept by name, as last listed.
    pub fn kept_scales(&self) -> Vec<PathBuf> {
        lock(&self.kept_scales).clone()
    }

    fn list_scales(&self, folder: &Path) {
        *lock(&self.kept_scales) = list_folder(folder, &[tunings::KEPT]).unwrap_or_default();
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
    let name = draft.take.name().map_or_else(|| format!("take-{}", id.0), plain_name);
    let (title, midi) = (
        title.unwrap_or(&name),
        Bounce { mpe: bounce.mpe || draft.found.has_chords, ..bounce }.midi(bridge.params.midi()),
    );
    let options = export::Options { title, tuning, midi, tempo, page: export::Page::default() };
    let bytes = export(&performance, format, &options)?.bytes;
    Ok((name, bytes))
}
