//! The edge of the file system: what every reader and writer shares.
//!
//! Nothing here knows about music. It decodes text and audio as people save them, writes an output whole or not at
//! all, lists folders, and words what went wrong.

mod audio;
mod error;
mod folder;
mod output;
mod table;
mod text;
pub mod uri_list;

pub use audio::AudioReader;
pub use error::{Cause, FileError};
pub use folder::{AUDIO_EXTENSIONS, Listing, extension, list_folder, list_readable};
#[cfg(unix)]
pub use output::discard_unfinished_outputs;
pub use output::{Output, is_stream, plain_name, refuse_overwriting, write_beside, write_whole};
pub use perde_tuning::parse_number;
pub use table::{Delimiter, rows};
pub use text::{decode_text, read_bytes, read_text};
