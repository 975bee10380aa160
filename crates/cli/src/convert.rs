//! `perde convert`

use std::path::{Path, PathBuf};

use clap::Args;
use perde_engine::midi::Mode;
use perde_formats::files::{extension, refuse_overwriting};
use perde_formats::score::{Format, Reading, Remarks, Source, Transposition, Writing};
use perde_tuning::Grid;

use super::options::{self, Choice, GridChoice};
use super::score_options::{PageArgs, ReadingArgs, report};
use super::{Failure, batch, console};

/// Convert scores between SymbTr, Mus2, MIDI and Gedik's note list, or to MusicXML
#[derive(Args)]
#[command(after_help = "\
Examples:
  perde convert hicaz--sarki--aksak--ben_gamli_hazan--melahat_pars.txt -o song.musicxml
  perde convert song.mu2 -o song.mid --ahenk bolahenk
  perde convert take.mid -o take.txt --makam ussak --tonic 196
  perde convert piano.mid -o tuned.mid --makam hicaz --grid makam
  perde convert SymbTr/txt -o pages --to musicxml")]
pub struct Convert {
    /// Scores (.txt, .mu2, .notes, .mid), or folders of them
    #[arg(value_name = "IN", required = true)]
    inputs: Vec<PathBuf>,
    /// The file to write, whose extension chooses the format; a folder for several inputs; - is standard output
    #[arg(short, long, value_name = "OUT")]
    out: PathBuf,
    /// The format, whatever the extension [default for a folder: mid]
    #[arg(long, value_name = "FORMAT", value_parser = Choice::of(Format::NAMES))]
    to: Option<Format>,
    /// Write .mu2 in UTF-8, as SymbTr has it. Mus2 itself reads only the default, Windows-1254
    #[arg(long)]
    utf8: bool,
    /// Move every note to a grid: 53, aeu, folk, makam, N equal steps, or FILE.scl [default: as they stand]
    #[arg(long, value_parser = GridChoice::parse)]
    grid: Option<GridChoice>,
    /// For a .mid: single plays in any General MIDI player; mpe gives each note a channel
    #[arg(long = "output", value_name = "single|mpe", value_parser = options::output_mode, default_value = "single")]
    mode: Mode,
    #[command(flatten)]
    reading: ReadingArgs,
    #[command(flatten)]
    page: PageArgs,
}

impl Convert {
    pub fn run(self) -> Result<(), Failure> {
        let named = Format::of_extension(&extension(&self.out));
        let format =
            batch::output_format(&self.inputs, &self.out, self.to, named, Format::NAMES)?.unwrap_or(Format::Midi);
        let mut scale = None;
        let no_performance = || Failure::Usage("--grid performed needs a recording, and a score is not one".to_owned());
        let grid = self.grid.as_ref().map(|grid| grid.load(&mut scale)?.0.ok_or_else(no_performance)).transpose()?;
        let work = |input: &_, output: &_| self.convert(input, output, format, grid);
        batch::convert(&self.inputs, &[Format::READ_EXTENSIONS], &self.out, format.extension(), work)
    }

    fn convert(&self, input: &Path, output: &Path, format: Format, grid: Option<Grid>) -> Result<(), Failure> {
        refuse_overwriting(output, &self.grid.as_ref().map(GridChoice::files).unwrap_or_default())?;
        let mut reading = Reading { usul: self.page.usul.clone(), ..self.reading.reading() };
        let notation = self.page.notation.unwrap_or_default();
        let writing = Writing {
            transposition: reading.transposition,
            notation,
            exact_alter: self.page.exact_alter,
            utf8: self.utf8,
            mpe: self.mode == Mode::Mpe,
        };
        if format == Format::Midi {
            // Applied on both sides, it would undo itself.
            reading.transposition = Transposition::default();
        }
        let mut remarks = Remarks::default();
        let mut score = Source::open(input)?.score(&reading, &mut remarks)?;
        if let Some(grid) = grid {
            score.snap(grid, &mut remarks);
        }
        if score.notes().all(|note| note.pitch.is_none()) {
            remarks.say("it holds no notes");
        }
        let bytes = score.write(format, &writing, &mut remarks).map_err(|error| error.in_file(input))?;
        console::write_to(output, |out| out.write_all(&bytes))?;
        report(input, &remarks);
        Ok(())
    }
}
