//! Many files at once: finding them, naming their outputs, and working on every core.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use perde_formats::files::{FileError, Listing, extension, list_readable, refuse_overwriting};
use rayon::prelude::*;

use super::{Failure, console};

/// A file to work on.
pub struct Found {
    pub path: PathBuf,
    /// Its path within the folder that was named, or its bare name if it was named itself.
    pub name: PathBuf,
}

/// The files named, and those in the folders named. `kinds` are sets of extensions: a folder gives its files of the
/// first set that it has any of.
pub fn find(inputs: &[PathBuf], kinds: &[&[&str]]) -> Result<Vec<Found>, Failure> {
    let mut found = Vec::new();
    for input in inputs {
        if !input.is_dir() {
            found.push(Found { path: input.clone(), name: input.file_name().unwrap_or_default().into() });
            continue;
        }
        let Listing { found: mut paths, others, closed } = list_readable(input, &kinds.concat())?;
        closed.iter().for_each(|error| console::warn(format_args!("{error}; left out")));
        let is_of = |kind: &[&str], path: &Path| kind.contains(&extension(path).as_str());
        let Some(kind) = kinds.iter().find(|kind| paths.iter().any(|path| is_of(kind, path))) else {
            let message = format!("the folder holds no file that ends in .{}", kinds.concat().join(", ."));
            return Err(FileError::io(message).in_file(input).into());
        };
        let all = paths.len() + others;
        paths.retain(|path| is_of(kind, path));
        if all > paths.len() {
            let (folder, left) = (input.display(), all - paths.len());
            console::warn(format_args!("{folder}: left out {left} of its {all} files, which are of other kinds"));
        }
        found.extend(
            paths.into_iter().map(|path| Found { name: path.strip_prefix(input).unwrap_or(&path).into(), path }),
        );
    }
    let mut seen = HashSet::new();
    found.retain(|file| seen.insert(file.path.clone()));
    Ok(found)
}

/// Does `work` for each item on every core, with a progress bar. A failure is reported at once, and stops no other.
///
/// Gives what succeeded, in the items' order, and how the whole went.
pub fn each<I: Sync, T: Send>(
    items: &[I],
    work: impl Fn(&I) -> Result<T, Failure> + Sync,
) -> (Vec<T>, Result<(), Failure>) {
    let bar = console::progress(items.len());
    let attempt = |item| {
        let result = work(item).map_err(Failure::report);
        bar.inc(1);
        result
    };
    // One file needs no pool of threads, and starts sooner without.
    let results: Vec<_> = match items {
        [item] => vec![attempt(item)],
        _ => items.par_iter().with_max_len(1).map(attempt).collect(),
    };
    bar.finish_and_clear();
    let statuses: Vec<u8> = results.iter().filter_map(|result| result.as_ref().err().copied()).collect();
    if items.len() > 1 && !statuses.is_empty() {
        console::error(format_args!("{} of {} files failed", statuses.len(), items.len()));
    }
    let outcome = statuses.into_iter().max().map_or(Ok(()), |status| Err(Failure::Reported(status)));
    (results.into_iter().flatten().collect(), outcome)
}

/// Whether `output` stands for a folder: it is one, it is written as one, or there is more than one file to write.
pub fn is_folder_output(inputs: &[PathBuf], output: &Path) -> bool {
    let ends_in_slash = output.to_string_lossy().ends_with(std::path::is_separator);
    inputs.len() > 1 || inputs.iter().any(|input| input.is_dir()) || output.is_dir() || ends_in_slash
}

/// The format to write: the one asked for with `--to`, or else the one `named` by the output's extension. A folder
/// may have neither.
pub fn output_format<F: Copy>(
    inputs: &[PathBuf],
    output: &Path,
    asked: Option<F>,
    named: Option<F>,
    names: &[(&str, F)],
) -> Result<Option<F>, Failure> {
    let (named, out) = (named.filter(|_| !output.is_dir()), output.display());
    match (is_folder_output(inputs, output), asked.or(named)) {
        (true, _) if named.is_some() => {
            Err(Failure::Usage(format!("{out} names one file, but several inputs need a folder, with --to FORMAT")))
        }
        (false, None) => {
            let names = names.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", ");
            Err(Failure::Usage(format!("cannot tell the format of {out}: give it an extension, or --to, from {names}")))
        }
        (_, format) => Ok(format),
    }
}

/// Calls `work` with each input file and the path to write its result to, which is never an input.
///
/// In an output folder, results keep their inputs' names and subfolders, and end in `extension`.
pub fn convert(
    inputs: &[PathBuf],
    kinds: &[&[&str]],
    output: &Path,
    extension: &str,
    work: impl Fn(&Path, &Path) -> Result<(), Failure> + Sync,
) -> Result<(), Failure> {
    if !is_folder_output(inputs, output) {
        refuse_overwriting(output, inputs)?;
        console::check_output(output)?;
        return each(inputs, |input| work(input, output)).1;
    }
    if output == "-" || (output.exists() && !output.is_dir()) {
        let name = if output == "-" { "standard output".into() } else { output.to_string_lossy() };
        return Err(Failure::Usage(format!("{name} is not a folder, which several inputs need; name one with -o")));
    }
    let found = find(inputs, kinds)?;
    let originals: HashMap<_, _> =
        found.iter().filter_map(|file| Some((file.path.canonicalize().ok()?, &file.path))).collect();
    let make_folder =
        |folder: &Path| fs::create_dir_all(folder).map_err(|error| FileError::from(error).in_file(folder));
    make_folder(output)?;
    let jobs: Vec<_> = found.iter().zip(output_names(&found, extension)).collect();
    let job = |(file, name): &(&Found, PathBuf)| {
        let path = output.join(name);
        refuse_overwriting(&path, path.canonicalize().ok().and_then(|real| originals.get(&real)).as_slice())?;
        make_folder(path.parent().unwrap_or(output))?;
        work(&file.path, &path)
    };
    each(&jobs, job).1
}

/// Inputs that would share an output keep their own extension too, and failing that get a number.
/// Case is ignored, as Windows and macOS ignore it.
pub fn output_names(found: &[Found], extension: &str) -> Vec<PathBuf> {
    let key = |name: &Path| name.to_string_lossy().to_lowercase();
    let mut claims: HashMap<String, usize> = HashMap::new();
    for file in found {
        *claims.entry(key(&file.name.with_extension(extension))).or_default() += 1;
    }
    let mut last_number: HashMap<String, usize> = HashMap::new();
    let name_of = |file: &Found| {
        let plain = file.name.with_extension(extension);
        if claims[&key(&plain)] == 1 {
            return plain;
        }
        let number = last_number.entry(key(&file.name)).or_default();
        loop {
            *number += 1;
            let ending = if *number == 1 { extension.to_owned() } else { format!("{number}.{extension}") };
            let name = file.name.with_added_extension(ending);
            if let Entry::Vacant(unclaimed) = claims.entry(key(&name)) {
                unclaimed.insert(1);
                console::warn(format_args!(
                    "{}: its name is shared, so it becomes {}",
                    file.path.display(),
                    name.display()
                ));
                return name;
            }
        }
    };
    found.iter().map(name_of).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_inputs_get_the_same_output() {
        let names = ["a.wav", "A.flac", "a.wav", "b/a.wav", "a.flac.mp3", "c.1.wav"];
        let found = names.map(|name| Found { path: name.into(), name: name.into() });
        let expected = ["a.wav.mid", "A.flac.2.mid", "a.wav.2.mid", "b/a.mid", "a.flac.mid", "c.1.mid"];
        assert_eq!(output_names(&found, "mid"), expected.map(PathBuf::from));
    }
}
