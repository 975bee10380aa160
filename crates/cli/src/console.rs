//! Results go to standard output; everything else goes to standard error. Neither panics when its pipe is closed.

use std::fmt::Display;
use std::io::{self, ErrorKind, Seek, Write};
use std::path::Path;
use std::sync::LazyLock;
use std::time::Duration;

use indicatif::{MultiProgress, ProgressBar, ProgressStyle};
use perde_formats::files::{FileError, Output, is_stream};

use super::Failure;

/// Lets a message be printed above the bar. It draws nothing unless standard error is a terminal.
static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// Writes a result to standard output.
pub fn print(result: impl AsRef<[u8]>) -> Result<(), Failure> {
    write_to(Path::new("-"), |out| out.write_all(result.as_ref()))
}

/// Fails now as writing to `path` would fail later, so that no long work is done for nothing.
pub fn check_output(path: &Path) -> Result<(), Failure> {
    if path != "-" && !is_stream(path) {
        Output::create(path)?;
    }
    Ok(())
}

/// Writes a result to a file, whole or not at all, or to standard output if `path` is `-`.
///
/// `write` may fail with a [`FileError`] of its own, wrapped by [`io::Error::other`].
pub fn write_to(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    if path != "-" {
        return write_output(path, |output| write(output));
    }
    let mut out = io::BufWriter::new(io::stdout().lock());
    let written = BARS.suspend(|| write(&mut out).and_then(|()| out.flush()));
    written.map_err(|error| failure(error, Path::new("standard output")))
}

pub trait WriteSeek: Write + Seek {}

impl<T: Write + Seek> WriteSeek for T {}

/// As [`write_to`], for a format whose header is filled in last. A pipe cannot go back, so it gets a finished copy.
pub fn write_seeking(path: &Path, write: impl FnOnce(&mut dyn WriteSeek) -> io::Result<()>) -> Result<(), Failure> {
    if path != "-" && !is_stream(path) {
        return write_output(path, |output| write(output));
    }
    let spool = || {
        let mut draft = io::BufWriter::new(tempfile::tempfile()?);
        write(&mut draft)?;
        draft.rewind()?;
        Ok(draft.into_inner()?)
    };
    let mut draft = spool().map_err(|error| failure(error, &std::env::temp_dir()))?;
    write_to(path, |out| io::copy(&mut draft, out).map(drop))
}

fn write_output(path: &Path, write: impl FnOnce(&mut Output) -> io::Result<()>) -> Result<(), Failure> {
    let mut output = Output::create(path)?;
    write(&mut output).and_then(|()| output.flush()).map_err(|error| failure(error, path))?;
    Ok(output.finish()?)
}

fn failure(error: io::Error, name: &Path) -> Failure {
    match error.kind() {
        ErrorKind::BrokenPipe => Failure::PipeClosed,
        _ => error.downcast::<FileError>().unwrap_or_else(FileError::from).in_file(name).into(),
    }
}

/// Tells the user what was found or done.
pub fn tell(message: impl Display) {
    // Names and quoted lines come from files, and must not be able to steer the terminal.
    let line = message.to_string().replace(|letter: char| letter.is_control() && !"\n\t".contains(letter), "\u{FFFD}");
    let _ = BARS.suspend(|| io::stderr().write_all((line + "\n").as_bytes()));
}

pub fn warn(message: impl Display) {
    tell(format_args!("warning: {message}"));
}

pub fn error(message: impl Display) {
    tell(format_args!("error: {message}"));
}

/// A bar that counts files, and clears itself when dropped.
pub fn progress(files: usize) -> ProgressBar {
    let template = if files > 1 { "{spinner} {wide_bar} {pos}/{len} files, {eta} left" } else { "{spinner} {elapsed}" };
    let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = BARS.add(ProgressBar::new(files as u64).with_style(style));
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(120));
    }
    bar
}
