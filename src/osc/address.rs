//! The address space: what each incoming message means. No address takes a file's name.

use perde_engine::settings::{DIVISIONS, Named, TONIC, parse_tonic};
use rosc::{OscMessage, OscType};

use super::controls::PARTIALS;
use super::{Control, Controls, GridName, pattern};

/// The top of FingerPlay's range.
const FULL: f64 = 127.0;

/// What the audio thread is told. The pad's positions run from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Command {
    Set(Control, f64),
    Touch(bool),
    PadPitch(f64),
    PadVolume(f64),
    Panic,
}

/// Why a message did nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Refusal {
    UnknownAddress,
    BadValue,
}

#[derive(Clone, Copy)]
enum Method {
    Slider(u8),
    SliderTouch,
    PadTouch,
    PadPitch,
    PadVolume,
    Tonic,
    Makam,
    Grid,
    Divisions,
    Partial(u8),
    Partials,
    Panic,
}

pub struct AddressSpace(Vec<(String, Method)>);

impl AddressSpace {
    pub fn new() -> Self {
        let control = |number: u8| format!("/fingerplay/control/{number}");
        let mut methods = vec![
            (control(21), Method::PadTouch),
            (control(22), Method::PadPitch),
            (control(23), Method::PadVolume),
            ("/perde/tonic".into(), Method::Tonic),
            ("/perde/makam".into(), Method::Makam),
            ("/perde/grid".into(), Method::Grid),
            ("/perde/divisions".into(), Method::Divisions),
            ("/perde/partials".into(), Method::Partials),
            ("/perde/panic".into(), Method::Panic),
        ];
        for index in 0..PARTIALS as u8 {
            methods.push((control(2 * index + 1), Method::SliderTouch));
            methods.push((control(2 * index + 2), Method::Slider(index)));
            methods.push((format!("/perde/partial/{}", index + 1), Method::Partial(index)));
        }
        Self(methods)
    }

    /// Adds the commands of every method that the message's pattern matches and its arguments suit.
    pub fn dispatch(&self, message: &OscMessage, commands: &mut Vec<Command>) -> Result<(), Refusal> {
        let mut outcome = Err(Refusal::UnknownAddress);
        for (_, method) in self.0.iter().filter(|(address, _)| pattern::matches(&message.addr, address)) {
            outcome = outcome.or(method.call(&message.args, commands).ok_or(Refusal::BadValue));
        }
        outcome
    }
}

impl Method {
    fn call(self, arguments: &[OscType], commands: &mut Vec<Command>) -> Option<()> {
        let value = || number(arguments.first()?);
        let position = || Some((value()? / FULL).clamp(0.0, 1.0));
        let text = match arguments.first() {
            Some(OscType::String(text)) => Some(text.as_str()),
            _ => None,
        };
        match self {
            Self::Slider(index) => commands.push(Command::Set(Control::Partial(index), position()?)),
            Self::SliderTouch => value().map(|_| ())?,
            Self::PadTouch => commands.push(Command::Touch(value()? > 0.0)),
            Self::PadPitch => commands.push(Command::PadPitch(position()?)),
            Self::PadVolume => commands.push(Command::PadVolume(position()?)),
            Self::Tonic => {
                let tonic = value().filter(|&hz| TONIC.contains(hz)).or_else(|| Some(parse_tonic(text?)?.0))?;
                commands.push(Command::Set(Control::Tonic, tonic));
            }
            Self::Makam => {
                let makam = Named::from_name(text?)?;
                commands.push(Command::Set(Control::Makam, Controls::makam_number(makam)));
            }
            Self::Grid => {
                let word = text.map(str::to_owned).or_else(|| Some(value()?.to_string()))?;
                let (grid, divisions) = GridName::with_divisions(&word)?;
                commands.extend(divisions.and_then(|divisions| set_divisions(divisions.into())));
                commands.push(Command::Set(Control::Grid, grid.position().into()));
            }
            Self::Divisions => commands.push(set_divisions(value()?)?),
            Self::Partial(index) => commands.push(Command::Set(Control::Partial(index), value()?.clamp(0.0, 1.0))),
            Self::Partials => {
                let levels: Vec<f64> = arguments.iter().map(number).collect::<Option<_>>()?;
                (1..=PARTIALS).contains(&levels.len()).then_some(())?;
                let level = |index: u8| levels.get(usize::from(index)).map_or(0.0, |level| level.clamp(0.0, 1.0));
                commands.extend((0..PARTIALS as u8).map(|index| Command::Set(Control::Partial(index), level(index))));
            }
            Self::Panic => commands.push(Command::Panic),
        }
        Some(())
    }
}

fn set_divisions(divisions: f64) -> Option<Command> {
    DIVISIONS.contains(divisions).then_some(Command::Set(Control::Divisions, divisions.round()))
}

fn number(argument: &OscType) -> Option<f64> {
    let number = match *argument {
        OscType::Int(number) => f64::from(number),
        OscType::Long(number) => number as f64,
        OscType::Float(number) => f64::from(number),
        OscType::Double(number) => number,
        OscType::Bool(on) => f64::from(u8::from(on)),
        _ => return None,
    };
    number.is_finite().then_some(number)
}
