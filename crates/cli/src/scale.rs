//! `perde scale`

use std::fmt::Write;
use std::path::{Path, PathBuf};

use clap::Args;
use perde_formats::files::refuse_overwriting;
use perde_formats::tunings;
use perde_tuning::{Commas, Grid, Hz, Keys, Makam, NamedScale, Tuning};

use super::options::{self, Choice, GridChoice, OrAuto};
use super::{Failure, console};

/// Print a makam's or a named scale's tuning, or save it for a synth
#[derive(Args)]
#[command(after_help = "\
Examples:
  perde scale
  perde scale hicaz --tonic D4
  perde scale ussak --tonic 293.7 -o ussak.scl --keys piano
  perde scale arabic/rast --tonic C4 -o rast.ascl

Intonation varies by region and by master. These are starting points.")]
pub struct Scale {
    /// A makam, a scale such as persian/shur, or anything else that --grid takes [default: list the scales]
    name: Option<String>,
    /// The tonic's pitch, such as 293,7 or D4 [default: that of a file, or 220]
    #[arg(long, value_name = "HZ|NOTE", value_parser = options::tonic, requires = "name")]
    tonic: Option<OrAuto<Hz>>,
    /// An .ascl for Ableton Live, or a .scl, beside which a .kbm is written; - prints the .scl
    #[arg(short, long, value_name = "OUT", requires = "name")]
    out: Option<PathBuf>,
    /// How the .kbm lays the degrees out: one to each key, or each on its nearest piano key
    #[arg(long, value_parser = Choice::of(&[("consecutive", Keys::Consecutive), ("piano", Keys::Piano)]), default_value = "consecutive")]
    keys: Keys,
}

impl Scale {
    pub fn run(self) -> Result<(), Failure> {
        let Some(name) = &self.name else { return console::print(list()) };
        let unknown = || Failure::Usage(format!("`{name}` is no scale; `perde scale` lists them"));
        let makam = Makam::parse(name.strip_prefix("turkish/").unwrap_or(name));
        let choice = makam
            .map_or_else(|| GridChoice::parse(name).map_err(|_| unknown()), |_| Ok(GridChoice::BuiltIn(Grid::Makam)))?;
        let mut store = None;
        let (grid, of_file) = choice.load(&mut store)?;
        let tonic = self.tonic.and_then(|given| given.0).or(of_file).unwrap_or(Tuning::default().tonic);
        let tuning = Tuning { tonic, makam, grid: grid.ok_or_else(unknown)? };
        let scale = tuning.scale().ok_or_else(unknown)?;
        let Some(out) = &self.out else { return console::print(table(&scale, &tuning)) };
        refuse_overwriting(out, &choice.files())?;
        write(out, &tuning, self.keys)
    }
}

/// As [`tunings::write`], but `-` is standard output.
pub fn write(out: &Path, tuning: &Tuning, keys: Keys) -> Result<(), Failure> {
    match tuning.scale().filter(|_| out == "-") {
        Some(scale) => console::print(scale.to_scala()),
        None => {
            tunings::write(out, tuning, keys)?.into_iter().for_each(console::warn);
            Ok(())
        }
    }
}

fn list() -> String {
    let makams = Makam::all().map(|makam| (makam.slug(), makam.name()));
    let named = NamedScale::all().map(|named| (named.slug, named.name));
    makams.chain(named).map(|(slug, name)| format!("{slug:26}{name}\n")).collect()
}

fn table(scale: &perde_tuning::Scale, tuning: &Tuning) -> String {
    let mut text = format!("{}\n{:>9}{:>8}{:>10}  Name\n", scale.description(), "Cents", "Commas", "Hz");
    for degree in scale.named_degrees(tuning.karar()).iter().filter(|degree| degree.is_on) {
        let ways = degree.down.map_or([Some((degree.up, "")), None], |down| {
            [Some((degree.up, ", going up")), Some((down, ", coming down"))]
        });
        for (step, way) in ways.into_iter().flatten() {
            let (commas, pitch) = (Commas::from(step.cents).0, tuning.tonic.shifted(step.cents));
            // Writing to a string cannot fail.
            let _ = writeln!(text, "{:9.2}{commas:8.1}{:10.2}  {}{way}", step.cents.0, pitch.0, tuning.name(pitch));
        }
    }
    text
}
