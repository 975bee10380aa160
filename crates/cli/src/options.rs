//! The options that several commands share, and how their values are read.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, RangedI64ValueParser, TypedValueParser};
use perde_engine::Lookahead;
use perde_engine::midi::{self, Mode, Patch, written_transposition};
use perde_engine::recognition::Given;
use perde_engine::settings::{self, DIVISIONS, GridName, Named, Quantity, TONIC};
use perde_formats::files::{FileError, extension};
use perde_formats::tunings;
use perde_tuning::{Cents, Grid, Hz, Letter, Makam, NamedScale, Scale, Seconds, Tuning, search_key};

use super::console;

const DRUM_CHANNEL: u8 = 10;

pub fn number(quantity: Quantity) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| quantity.parse(text)
}

/// For a setting that is a whole number.
fn whole<T: TryFrom<i64> + Clone + Send + Sync>(quantity: Quantity) -> RangedI64ValueParser<T> {
    RangedI64ValueParser::new().range(quantity.least as i64..=quantity.most as i64)
}

/// Reads one of a list of names, in any case, with or without Turkish letters.
#[derive(Clone)]
pub struct Choice<T> {
    choices: Vec<(&'static str, T)>,
    /// Reads the spellings that are not listed.
    other: fn(&str) -> Option<T>,
}

impl<T: Named> Choice<T> {
    pub fn named() -> Self {
        Self { choices: T::TABLE.iter().map(|&(value, id, _)| (id, value)).collect(), other: T::from_name }
    }
}

impl<T: Clone> Choice<T> {
    pub fn of(choices: &[(&'static str, T)]) -> Self {
        Self { choices: choices.to_vec(), other: |_| None }
    }
}

impl<T: Clone + Send + Sync + 'static> TypedValueParser for Choice<T> {
    type Value = T;

    fn parse_ref(&self, command: &clap::Command, arg: Option<&clap::Arg>, text: &OsStr) -> Result<T, clap::Error> {
        let key = search_key(&text.to_string_lossy());
        let listed = self.choices.iter().find(|(name, _)| search_key(name) == key).map(|(_, value)| value.clone());
        match listed.or_else(|| (self.other)(&key)) {
            Some(value) => Ok(value),
            // For clap's own wording, with its list of names and its "did you mean".
            None => {
                let refusal =
                    PossibleValuesParser::new(self.choices.iter().map(|(name, _)| *name)).parse_ref(command, arg, text);
                Err(refusal.err().unwrap_or_else(|| clap::Error::new(clap::error::ErrorKind::InvalidValue)))
            }
        }
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(self.choices.iter().map(|(name, _)| PossibleValue::new(name))))
    }
}

/// Reads a makam, and offers every name to a shell's completion.
#[derive(Clone)]
struct MakamName;

impl TypedValueParser for MakamName {
    type Value = OrAuto<Makam>;

    fn parse_ref(
        &self,
        command: &clap::Command,
        arg: Option<&clap::Arg>,
        text: &OsStr,
    ) -> Result<Self::Value, clap::Error> {
        makam.parse_ref(command, arg, text)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(Makam::all().map(Makam::slug).chain(["auto"]).map(PossibleValue::new)))
    }
}

/// A value, or `None` for `auto`.
#[derive(Clone, Copy, Debug)]
pub struct OrAuto<T>(pub Option<T>);

#[derive(Args, Clone, Copy, Debug)]
#[command(next_help_heading = "Tuning")]
pub struct KararArgs {
    /// The karar's sounding pitch, such as 220, 293,7, A3 or A3+12c, or a .kbm or .ascl file that gives it
    #[arg(long, value_name = "HZ|NOTE|auto", value_parser = tonic, default_value = "auto")]
    pub tonic: OrAuto<Hz>,
    /// One of SymbTr's 155 makams, in any case, with or without Turkish letters
    #[arg(long, value_name = "NAME|auto", value_parser = MakamName, hide_possible_values = true, default_value = "auto")]
    pub makam: OrAuto<Makam>,
}

impl KararArgs {
    pub fn given(&self) -> Given {
        Given { tonic: self.tonic.0, makam: self.makam.0 }
    }
}

pub fn tonic(text: &str) -> Result<OrAuto<Hz>, String> {
    if search_key(text) == "auto" {
        return Ok(OrAuto(None));
    }
    if ["kbm", "ascl"].contains(&extension(Path::new(text)).as_str()) {
        let tonic = tunings::read_tonic(Path::new(text)).map_err(|error| error.to_string())?;
        return tonic.map(|tonic| OrAuto(Some(tonic))).ok_or_else(|| "the file has no REFERENCE_PITCH".to_owned());
    }
    let Quantity { least: low, most: high, .. } = TONIC;
    settings::parse_tonic(text)
        .map(|pitch| OrAuto(Some(pitch)))
        .ok_or(format!("expected {low} to {high} Hz, a note such as A3+12c, or auto"))
}

pub fn makam(text: &str) -> Result<OrAuto<Makam>, String> {
    let key = search_key(text);
    if key == "auto" {
        return Ok(OrAuto(None));
    }
    Makam::parse(text).map(|makam| OrAuto(Some(makam))).ok_or_else(|| {
        let opening: String = key.chars().take(3).collect();
        let alike: Vec<_> = Makam::all().map(Makam::slug).filter(|slug| slug.starts_with(&opening)).take(12).collect();
        match alike.as_slice() {
            [] => "no such makam; to snap to none, use --grid 53".to_owned(),
            _ => format!("no such makam; those that begin alike are {}", alike.join(", ")),
        }
    })
}

/// What `--grid` names.
#[derive(Clone, Debug)]
pub enum GridChoice {
    BuiltIn(Grid<'static>),
    Named(NamedScale),
    File(PathBuf),
    /// The tuning of each recording as it is performed.
    Performed,
}

impl GridChoice {
    pub fn parse(text: &str) -> Result<Self, String> {
        let path = Path::new(text);
        match GridName::with_divisions(text) {
            _ if text.eq_ignore_ascii_case("performed") => Ok(Self::Performed),
            // Here a number of steps stands for the one, and a file for the other.
            Some((name, steps)) if name != GridName::Custom && (name != GridName::Equal || steps.is_some()) => {
                Ok(Self::BuiltIn(name.grid(steps.unwrap_or_default(), None)))
            }
            _ if tunings::EXTENSIONS.contains(&extension(path).as_str()) || path.is_file() => Ok(Self::File(path.to_owned())),
            _ => NamedScale::parse(text).map(Self::Named).ok_or(format!(
                "expected 53, aeu, folk, makam, performed, off, {} to {} equal steps, a name that `perde scale` lists, or a .scl file",
                DIVISIONS.least, DIVISIONS.most
            )),
        }
    }

    /// The grid, unless it depends on the recording, and the tonic if a file gives one. A scale is put in `store`, which
    /// the grid then borrows.
    pub fn load<'a>(&self, store: &'a mut Option<Scale>) -> Result<(Option<Grid<'a>>, Option<Hz>), FileError> {
        let (scale, tonic) = match self {
            Self::BuiltIn(grid) => return Ok((Some(*grid), None)),
            Self::Performed => return Ok((None, None)),
            Self::Named(named) => (named.scale(), None),
            Self::File(path) => tunings::read(path)?,
        };
        Ok((Some(Grid::Custom(store.insert(scale))), tonic))
    }

    /// Those that it reads.
    pub fn files(&self) -> Vec<PathBuf> {
        if let Self::File(path) = self { vec![path.clone(), tunings::scale_file(path)] } else { Vec::new() }
    }
}

/// Reads `--lookahead`.
pub fn lookahead(text: &str) -> Result<Lookahead, String> {
    if text.eq_ignore_ascii_case("whole") {
        return Ok(Lookahead::Whole);
    }
    let milliseconds = settings::LOOKAHEAD.parse(text).map_err(|complaint| complaint + ", or whole")?;
    Ok(Lookahead::Limited(Seconds(milliseconds / 1000.0)))
}

/// Reads `--output`, which is easily taken for the long form of `-o`.
pub fn output_mode(text: &str) -> Result<Mode, String> {
    let in_a_file = Mode::from_name(text).filter(|&mode| mode != Mode::NoteExpression);
    in_a_file.ok_or_else(|| "expected single or mpe; the file to write is named with -o".to_owned())
}

/// Reads `--anchor`.
pub fn anchor(text: &str) -> Result<Letter, String> {
    text.parse().ok().and_then(Letter::from_char).ok_or_else(|| "expected a letter from A to G".to_owned())
}

#[derive(Args, Clone, Copy, Debug)]
#[command(next_help_heading = "MIDI")]
pub struct MidiArgs {
    /// single plays in any General MIDI player; mpe gives each note a channel, with pressure and CC 74
    #[arg(long = "output", value_name = "single|mpe", value_parser = output_mode, default_value = "single")]
    mode: Mode,
    /// Write the notes where a score has them, not where they sounded
    #[arg(long)]
    written: bool,
    /// The natural that written pitch pins to the piano; implies --written [default: the karar's letter]
    #[arg(long, value_name = "LETTER", value_parser = anchor)]
    anchor: Option<Letter>,
    /// Semitones each way, to match the synth [default: 2, or 48 with mpe]
    #[arg(long, value_name = "SEMITONES", value_parser = whole::<u8>(settings::BEND_RANGE))]
    bend_range: Option<u8>,
    /// The channel for single
    #[arg(long, value_name = "1..16", value_parser = whole::<u8>(settings::CHANNEL), default_value_t = 1)]
    channel: u8,
    /// Send this program change
    #[arg(long, value_name = "0..127", value_parser = whole::<u8>(settings::PROGRAM))]
    program: Option<u8>,
    /// Select this bank: 128 times CC 0, plus CC 32
    #[arg(long, value_name = "0..16383", value_parser = whole::<u16>(settings::BANK))]
    bank: Option<u16>,
    /// Give every note this velocity
    #[arg(long, value_name = "1..127", value_parser = whole::<u8>(settings::VELOCITY))]
    velocity: Option<u8>,
    /// Shift the notes by octaves
    #[arg(long, value_name = "-4..4", allow_negative_numbers = true, value_parser = whole::<i8>(settings::OCTAVE), default_value_t = 0)]
    octave: i8,
    /// Let each slurred note last 10 ms into the next, for legato patches
    #[arg(long)]
    overlap: bool,
    /// Change a note's key whenever another is nearer, for hosts that drop bends
    #[arg(long)]
    nearest_key: bool,
}

impl MidiArgs {
    pub fn is_written(&self) -> bool {
        self.written || self.anchor.is_some()
    }

    pub fn warn_of_drums(&self) {
        if self.mode == Mode::Single && self.channel == DRUM_CHANNEL {
            console::warn(format_args!("a General MIDI player plays channel {DRUM_CHANNEL} as drums"));
        }
    }

    pub fn options(&self, tuning: &Tuning) -> midi::Options {
        midi::Options {
            bend_range: self.bend_range,
            channel: self.channel - 1,
            nearest_key: self.nearest_key,
            overlap: self.overlap,
            fixed_velocity: self.velocity,
            patch: Patch { bank: self.bank, program: self.program },
            octave_shift: self.octave,
            transposition: if self.is_written() { written_transposition(tuning, self.anchor) } else { Cents(0.0) },
            ..if self.mode == Mode::Single { midi::Options::general_midi() } else { midi::Options::default() }
        }
    }
}
