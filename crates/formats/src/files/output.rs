//! Writing a file whole or not at all.
//!
//! The bytes go to a hidden draft beside the target, which takes the target's name only once it is safely on the disk.

use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::TempPath;

use super::FileError;

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

/// The drafts being written, which an interrupt removes.
static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn drafts() -> MutexGuard<'static, Vec<PathBuf>> {
    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes every draft and holds back any new one. Only for a process that is about to die of an interrupt.
#[cfg(unix)]
pub fn discard_unfinished_outputs() {
    let drafts = drafts();
    for draft in drafts.iter() {
        let _ = fs::remove_file(draft);
    }
    std::mem::forget(drafts);
}

/// Fails if `output` is one of `inputs`, under any spelling or through any link.
pub fn refuse_overwriting(output: &Path, inputs: &[impl AsRef<Path>]) -> Result<(), FileError> {
    if inputs.iter().any(|input| is_same_file(output, input.as_ref())) {
        return Err(FileError::io("this is an input, and is never overwritten; name another output").in_file(output));
    }
    Ok(())
}

fn is_same_file(a: &Path, b: &Path) -> bool {
    #[cfg(unix)]
    let identity = |path: &Path| {
        use std::os::unix::fs::MetadataExt;
        fs::metadata(path).map(|about| (about.dev(), about.ino()))
    };
    #[cfg(not(unix))]
    let identity = Path::canonicalize;
    identity(a).is_ok_and(|a| identity(b).is_ok_and(|b| a == b))
}

/// Writes `bytes` to `path`. On any failure, what was at `path` is untouched.
pub fn write_whole(path: &Path, bytes: &[u8]) -> Result<(), FileError> {
    let mut output = Output::create(path)?;
    output.write_all(bytes).map_err(|error| FileError::from(error).in_file(path))?;
    output.finish()
}

/// Writes `bytes` to `path`, or if another file is there, to the first free name with a number added. The folder is made if
/// need be, and nothing is ever replaced. A file that already holds these very bytes serves again.
pub fn write_beside(path: &Path, bytes: &[u8]) -> Result<PathBuf, FileError> {
    let fault = |error: io::Error| FileError::from(error).in_file(path);
    path.parent().map_or(Ok(()), fs::create_dir_all).map_err(fault)?;
    let (stem, extension) = (path.file_stem().unwrap_or_default().to_string_lossy(), super::extension(path));
    let (mut name, mut number) = (path.to_owned(), 1);
    loop {
        match File::create_new(&name).map(drop) {
            Ok(()) => return write_whole(&name, bytes).inspect_err(|_| _ = fs::remove_file(&name)).map(|()| name),
            Err(error) if !name.try_exists().unwrap_or(false) && !name.is_symlink() => return Err(fault(error)),
            Err(_) if super::read_bytes(&name, bytes.len() as u64).is_ok_and(|held| held == bytes) => return Ok(name),
            Err(_) => number += 1,
        }
        name.set_file_name(format!("{stem} ({number}).{extension}"));
    }
}

/// A file being written piece by piece, with buffering. Dropping it without [`Output::finish`] leaves no trace.
pub struct Output {
    path: PathBuf,
    file: BufWriter<File>,
    /// None for a [stream](is_stream), which is written directly: there is nothing in it to keep.
    draft: Option<Draft>,
}

struct Draft {
    path: TempPath,
    target: PathBuf,
    _listed: Listed,
}

/// Takes a draft off the list when dropped.
struct Listed(PathBuf);

impl Drop for Listed {
    fn drop(&mut self) {
        drafts().retain(|draft| *draft != self.0);
    }
}

impl Output {
    pub fn create(path: &Path) -> Result<Self, FileError> {
        let (file, draft) = open(path).map_err(|error| error.in_file(path))?;
        Ok(Self { path: path.to_owned(), file: BufWriter::with_capacity(1 << 16, file), draft })
    }

    /// Puts the finished file in place.
    pub fn finish(self) -> Result<(), FileError> {
        let finish = || -> io::Result<()> {
            let file = self.file.into_inner().map_err(io::IntoInnerError::into_error)?;
            let Some(draft) = self.draft else { return Ok(()) };
            // A full disk or a lost share may show only now.
            file.sync_data()?;
            drop(file);
            Ok(draft.path.persist(draft.target)?)
        };
        finish().map_err(|error| FileError::from(error).in_file(&self.path))
    }
}

/// Whether `path` takes bytes as they come, and cannot be replaced: a pipe, a device, or a descriptor that the caller
/// has opened, even on a file.
pub fn is_stream(path: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"].iter().any(|descriptor| path.starts_with(descriptor))
        || fs::metadata(path).is_ok_and(|about| !about.is_file() && !about.is_dir())
}

/// A link stays a link: the file that it points at is the one written, even if that is yet to exist.
fn behind_links(path: &Path) -> Result<PathBuf, FileError> {
    let mut target = std::path::absolute(path)?;
    for _ in 0..MAX_LINKS {
        let Ok(next) = fs::read_link(&target) else { return Ok(target) };
        target.pop();
        target.push(next);
    }
    Err(FileError::io("its links lead in a circle"))
}

fn open(path: &Path) -> Result<(File, Option<Draft>), FileError> {
    if is_stream(path) {
        return Ok((File::options().append(true).open(path)?, None));
    }
    let existing = fs::metadata(path).ok();
    match &existing {
        Some(about) if about.is_dir() => return Err(FileError::io("this is a folder, where a file is needed")),
        Some(about) if about.permissions().readonly() => return Err(FileError::io("the file is read-only")),
        _ => {}
    }
    let target = behind_links(path)?;
    let folder = target.parent().filter(|folder| folder.is_dir());
    let folder = folder.ok_or_else(|| FileError::io("its folder does not exist"))?;
    let mut drafts = drafts();
    let (file, draft) = tempfile::Builder::new()
        .prefix(".perde-")
        .suffix(".part")
        .make_in(folder, |draft| File::create_new(draft))?
        .into_parts();
    if let Some(about) = existing {
        // Some file systems have no permissions to set, and that is no reason to fail.
        let _ = file.set_permissions(about.permissions());
    }
    drafts.push(draft.to_path_buf());
    Ok((file, Some(Draft { _listed: Listed(draft.to_path_buf()), path: draft, target })))
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Seek for Output {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}

/// A file's name from any text, which may have come from anyone's project.
pub fn plain_name(text: &str) -> String {
    let name: String = text
        .chars()
        .take(60)
        .map(|letter| if letter.is_alphanumeric() || letter == ' ' { letter } else { '-' })
        .collect();
    if name.trim().is_empty() { "perde".into() } else { name.trim().into() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unfinished_output_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("take.mid");
        write_whole(&path, b"old").unwrap();
        let mut output = Output::create(&path).unwrap();
        output.write_all(&[0; 1 << 17]).unwrap();
        drop(output);
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn an_input_is_known_under_another_spelling() {
        let folder = tempfile::tempdir().unwrap();
        let input = folder.path().join("take.csv");
        fs::create_dir(folder.path().join("sub")).unwrap();
        fs::write(&input, "").unwrap();
        assert!(refuse_overwriting(&folder.path().join("sub/../take.csv"), &[&input]).is_err());
        assert!(refuse_overwriting(&folder.path().join("other.csv"), &[&input]).is_ok());
    }

    #[cfg(unix)]
    #[test]
    fn replacing_a_file_keeps_its_link_and_its_permissions() {
        use std::os::unix::fs::{PermissionsExt, symlink};
        let folder = tempfile::tempdir().unwrap();
        let (file, link) = (folder.path().join("file"), folder.path().join("link"));
        symlink("file", &link).unwrap();
        write_whole(&link, b"old").unwrap();
        fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
        write_whole(&link, b"new").unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read(&file).unwrap(), b"new");
        assert_eq!(fs::metadata(&file).unwrap().permissions().mode() & 0o777, 0o640);
    }
}
