//! Results go to standard output; everything else goes to standard error. Neither panics when its pipe is closed.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::path::Path;
use std::sync::LazyLock;
use std::time::Duration;

use indicatif::{MultiProgress, ProgressBar, ProgressStyle};

use super::Failure;
use crate::files::{FileError, Output};

/// Lets a message be printed above the bar. It draws nothing unless standard error is a terminal.
static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// Writes a result to standard output.
pub fn print(result: impl AsRef<[u8]>) -> Result<(), Failure> {
    write_to(Path::new("-"), |out| out.write_all(result.as_ref()))
}

/// Writes a result to a file, whole or not at all, or to standard output if `path` is `-`.
pub fn write_to(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    let failure = |error: io::Error, name: &Path| match error.kind() {
        ErrorKind::BrokenPipe => Failure::PipeClosed,
        _ => FileError::from(error).in_file(name).into(),
    };
    if path == "-" {
        let mut out = io::BufWriter::new(io::stdout().lock());
        let written = BARS.suspend(|| write(&mut out).and_then(|()| out.flush()));
        return written.map_err(|error| failure(error, Path::new("standard output")));
    }
    let mut output = Output::create(path)?;
    write(&mut output).and_then(|()| output.flush()).map_err(|error| failure(error, path))?;
    Ok(output.finish()?)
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
