//! `perde identify`

mod report;

use std::fs;
use std::path::{Path, PathBuf};

use clap::Args;
use perde_engine::Lookahead;
use perde_engine::recognition::{Identity, identify};
use perde_formats::files::{FileError, refuse_overwriting};
use perde_formats::plot;
use perde_tuning::{Grid, Keys, Tuning};

use super::batch::{self, Found};
use super::input::{self, InputArgs};
use super::options::KararArgs;
use super::{Failure, cautions, console, karar};

/// Find the tonic, the makam and the tuning as performed
#[derive(Args)]
#[command(after_help = "\
Examples:
  perde identify taksim.wav
  perde identify taksim.wav --makam hicaz --scl taksim.scl --plot taksim.svg
  perde identify recordings --json --plot histograms
  perde identify melody.pitch --hop 128/44100 --tonic A3

A tonic may be given in any octave; the answer is in the true one.
Silence, or too little melody, is \"cannot tell\", with exit status 1.")]
pub struct Identify {
    /// Audio files, pitch tracks, or folders of them
    #[arg(value_name = "IN", required = true)]
    inputs: Vec<PathBuf>,
    /// Print JSON: an object for one file, an array for several or for a folder
    #[arg(long)]
    json: bool,
    /// Save the performed tuning as a .scl with its .kbm, or as an .ascl; a folder for several inputs; - prints it in place of the report
    #[arg(long, value_name = "OUT")]
    scl: Option<PathBuf>,
    /// Draw the pitch histogram; a folder for several inputs; - prints it in place of the report
    #[arg(long, value_name = "OUT.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    karar: KararArgs,
    #[command(flatten)]
    input: InputArgs,
}

impl Identify {
    pub fn run(self) -> Result<(), Failure> {
        let files = input::with_kinds(|kinds| batch::find(&self.inputs, kinds))?;
        let scales = self.outputs(self.scl.as_deref(), &files, "scl")?;
        let plots = self.outputs(self.plot.as_deref(), &files, "svg")?;
        if let Some(path) = scales.first().filter(|&path| plots.first() == Some(path)) {
            return Err(Failure::Usage(format!("--scl and --plot cannot both be written to {}", path.display())));
        }
        let jobs: Vec<_> = files.iter().enumerate().collect();
        let (answers, outcome) = batch::each(&jobs, |&(index, file)| {
            Ok((file.path.as_path(), self.identify(&file.path, scales.get(index), plots.get(index))?))
        });
        let several = self.inputs.len() > 1 || self.inputs[0].is_dir();
        let report = match (answers.first(), several, self.json) {
            _ if scales.iter().chain(&plots).any(|path| path == "-") => String::new(),
            (_, true, true) => report::json_array(&answers),
            (None, ..) => String::new(),
            (Some(_), true, false) => report::table(&answers),
            (Some((path, found)), false, true) => report::json(path, found),
            (Some((path, found)), false, false) => report::page(path, found),
        };
        console::print(report).and(outcome)
    }

    /// Where each file's extra output goes, or nothing if it is not asked for.
    fn outputs(&self, out: Option<&Path>, files: &[Found], extension: &str) -> Result<Vec<PathBuf>, Failure> {
        let Some(out) = out else { return Ok(Vec::new()) };
        if !batch::is_folder_output(&self.inputs, out) {
            refuse_overwriting(out, &self.inputs)?;
            console::check_output(out)?;
            return Ok(vec![out.to_owned()]);
        }
        if !out.is_dir() && (out == "-" || out.exists() || perde_formats::files::extension(out) == extension) {
            return Err(Failure::Usage(format!("{} names one file, but several inputs need a folder", out.display())));
        }
        let place = |name: PathBuf| {
            let path = out.join(name);
            // Of a folder's files none has these extensions, so only one that was named can be in the way.
            refuse_overwriting(&path, &self.inputs)?;
            let folder = path.parent().unwrap_or(out);
            fs::create_dir_all(folder).map_err(|error| FileError::from(error).in_file(folder))?;
            Ok(path)
        };
        batch::output_names(files, extension).into_iter().map(place).collect()
    }

    fn identify(&self, path: &Path, scale: Option<&PathBuf>, plot: Option<&PathBuf>) -> Result<Identity, Failure> {
        let settings = self.input.settings();
        let ((mut melody, frames), given) =
            (self.input.read(path, Lookahead::Whole, &settings)?.melody(&settings), self.karar.given());
        let (mut found, mut opening) = (identify(&melody, given), None);
        // A drift smears the perdes, until none can be told.
        if let Some((steadied, tuning)) = found.is_err().then(|| karar::without_drift(&frames, given)).flatten() {
            (found, melody, opening) = (identify(&steadied, given), steadied, Some(tuning));
        }
        let found = found.map_err(|why| FileError::malformed(format!("cannot tell: {why}")).in_file(path))?;
        let tuning = Tuning { tonic: found.tonic, makam: Some(found.makam), grid: Grid::Makam };
        cautions::warn_of_drift(path, &frames, &settings.with_tuning(opening.unwrap_or(tuning)));
        if let Some(scale) = scale {
            let performed = found.tuning.scale();
            super::scale::write(scale, &Tuning { grid: Grid::Custom(&performed), ..tuning }, Keys::default())?;
        }
        if let Some(plot) = plot {
            let title = path.file_stem().unwrap_or_default().to_string_lossy();
            console::write_to(plot, |out| out.write_all(plot::histogram(&melody, &found, &title).as_bytes()))?;
        }
        Ok(found)
    }
}
