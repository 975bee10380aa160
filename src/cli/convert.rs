//! `perde convert`

use std::path::{Path, PathBuf};

use clap::Args;

use super::options::Choice;
use super::score_options::{PageArgs, ReadingArgs, report};
use super::{Failure, batch, console};
use crate::files::extension;
use crate::score::{Format, Reading, Remarks, Source, Transposition, Writing};

/// Convert scores between SymbTr, Mus2, MIDI and Gedik's note list, or to MusicXML
#[derive(Args)]
#[command(after_help = "\
Examples:
  perde convert hicaz--sarki--aksak--ben_gamli_hazan--melahat_pars.txt -o song.musicxml
  perde convert song.mu2 -o song.mid --ahenk bolahenk
  perde convert take.mid -o take.txt --makam ussak --tonic 196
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
        let work = |input: &_, output: &_| self.convert(input, output, format);
        batch::convert(&self.inputs, &[Format::READ_EXTENSIONS], &self.out, format.extension(), work)
    }

    fn convert(&self, input: &Path, output: &Path, format: Format) -> Result<(), Failure> {
        let mut reading = Reading { usul: self.page.usul.clone(), ..self.reading.reading() };
        let notation = self.page.notation.unwrap_or_default();
        let writing = Writing { transposition: reading.transposition, notation, utf8: self.utf8 };
        if format == Format::Midi {
            // Applied on both sides, it would undo itself.
            reading.transposition = Transposition::default();
        }
        let mut remarks = Remarks::default();
        let score = Source::open(input)?.score(&reading, &mut remarks)?;
        if score.notes().all(|note| note.pitch.is_none()) {
            remarks.say("it holds no notes");
        }
        let bytes = score.write(format, &writing, &mut remarks).map_err(|error| error.in_file(input))?;
        console::write_to(output, |out| out.write_all(&bytes))?;
        report(input, &remarks);
        Ok(())
    }
}
