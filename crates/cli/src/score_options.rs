//! The options of the commands that read or write scores.

use std::path::Path;

use clap::Args;
use perde_formats::midi::TempoMap;
use perde_formats::score::{Notation, Reading, Remarks, Tempo, Transposition, Usul};
use perde_tuning::{Ahenk, Hz, Letter, Makam};

use super::console;
use super::options::{self, Choice, OrAuto, number};

/// How a score is set on the page.
#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Score")]
pub struct PageArgs {
    /// The bars: an usul such as aksak, a metre such as 7/8, or free for none
    #[arg(long, value_name = "NAME|N/D|free", value_parser = usul)]
    pub usul: Option<Usul>,
    /// A page's accidentals: AEU's signs, or folk music's numbered ones [default: aeu]
    #[arg(long, value_parser = Choice::of(&[("aeu", Notation::Aeu), ("folk", Notation::Folk)]))]
    pub notation: Option<Notation>,
    /// In MusicXML, give plain sharps and flats their exact pitch too; MuseScore then reads them as naturals
    #[arg(long)]
    pub exact_alter: bool,
}

/// What a score's file may not say, and where its written pitches sound.
#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Pitch and tempo")]
pub struct ReadingArgs {
    /// The makam, for its karar, signature and spelling [default: as the file or its name says]
    #[arg(long, value_name = "NAME", value_parser = options::makam)]
    makam: Option<OrAuto<Makam>>,
    /// The natural that is pinned to its piano pitch [default: A]
    #[arg(long, value_name = "LETTER", value_parser = options::anchor)]
    anchor: Option<Letter>,
    /// The transposition, such as bolahenk, kiz or sipurde [default: mansur, as written]
    #[arg(long, value_name = "NAME", value_parser = ahenk)]
    ahenk: Option<Ahenk>,
    /// The karar's sounding pitch, in place of an anchor and an ahenk
    #[arg(long, value_name = "HZ|NOTE|auto", value_parser = options::tonic, conflicts_with_all = ["anchor", "ahenk"])]
    tonic: Option<OrAuto<Hz>>,
    /// Leave the notes where the score has them, which is the default
    #[arg(long, conflicts_with_all = ["tonic", "ahenk"])]
    written: bool,
    /// Quarter notes a minute at the start; later changes keep their proportion [default: the file's, or 60]
    #[arg(long, value_name = "BPM", value_parser = number(TempoMap::RANGE))]
    tempo: Option<f64>,
}

impl ReadingArgs {
    pub fn reading(&self) -> Reading {
        let tonic = self.tonic.and_then(|tonic| tonic.0);
        Reading {
            makam: self.makam.and_then(|makam| makam.0),
            usul: None,
            tempo: self.tempo.map(Tempo::quarters),
            transposition: Transposition { anchor: self.anchor, ahenk: self.ahenk, tonic },
        }
    }
}

fn usul(text: &str) -> Result<Usul, String> {
    Usul::parse(text).ok_or_else(|| "expected an usul such as sofyan or aksak, a metre such as 7/8, or free".to_owned())
}

fn ahenk(text: &str) -> Result<Ahenk, String> {
    let names = || Ahenk::all().map(Ahenk::name).collect::<Vec<_>>().join(", ");
    Ahenk::parse(text).ok_or_else(|| format!("expected one of {}", names()))
}

pub fn report(input: &Path, remarks: &Remarks) {
    remarks.lines().iter().for_each(|line| console::warn(format_args!("{}: {line}", input.display())));
}
