//! The bytes of a standard MIDI file, as events in order of time.
//!
//! This is not left to `midly`, which forgets the running status at a meta or system event, where real files carry on,
//! and which does not say where a broken file went wrong.

use crate::files::FileError;

/// The most events in a file. An hour of singing with every bend sent has some 500,000.
const MAX_EVENTS: usize = 4_000_000;

/// For a file timed in video frames, which is read as if at this many quarters a second.
const FRAME_TIMED_QUARTERS: f64 = 2.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Message<'a> {
    Channel {
        status: u8,
        data: [u8; 2],
    },
    Meta {
        kind: u8,
        data: &'a [u8],
    },
    /// The bytes after `F0`.
    Exclusive(&'a [u8]),
}

pub mod meta {
    pub const TEXT: u8 = 0x01;
    pub const TRACK_NAME: u8 = 0x03;
    pub const LYRIC: u8 = 0x05;
    pub const END_OF_TRACK: u8 = 0x2F;
    pub const TEMPO: u8 = 0x51;
    pub const TIME_SIGNATURE: u8 = 0x58;
}

pub struct Smf<'a> {
    pub ticks_per_quarter: f64,
    /// Whether ticks are fractions of a second, so that tempo events mean nothing.
    pub is_frame_timed: bool,
    /// The events of all tracks, each with its tick.
    pub events: Vec<(u64, Message<'a>)>,
}

/// Where the header starts: at once, or inside the RIFF wrapper of an `.rmi` file.
fn header_place(bytes: &[u8]) -> Option<usize> {
    let wrapped = bytes.starts_with(b"RIFF") && bytes.get(8..12) == Some(b"RMID");
    Some(if wrapped { 20 } else { 0 }).filter(|&place| bytes.get(place..place + 4) == Some(b"MThd"))
}

pub fn recognises(bytes: &[u8]) -> bool {
    header_place(bytes).is_some()
}

pub fn parse(bytes: &[u8]) -> Result<Smf<'_>, FileError> {
    if bytes.is_empty() {
        return Err(FileError::malformed("the file is empty"));
    }
    let at = header_place(bytes).ok_or_else(|| FileError::malformed("not a MIDI file: it does not start with MThd"))?;
    let mut file = Bytes { bytes, at };
    let (_, mut header) = file.chunk()?;
    let (format, tracks, division) = (header.number(2)?, header.number(2)?, header.number(2)?);
    if format > 2 {
        return Err(FileError::unsupported(format!("MIDI file format {format}")));
    }
    let is_frame_timed = division & 0x8000 != 0;
    let ticks_per_quarter = match (is_frame_timed, 256 - (division >> 8)) {
        (false, _) => f64::from(division),
        (true, 29) => 30.0 / 1.001 * f64::from(division & 0xFF) / FRAME_TIMED_QUARTERS,
        (true, frames) => f64::from(frames * (division & 0xFF)) / FRAME_TIMED_QUARTERS,
    };
    if ticks_per_quarter == 0.0 {
        return Err(FileError::malformed("the header gives a quarter note no ticks"));
    }
    let (mut events, mut found, mut end) = (Vec::new(), 0, 0);
    while found < tracks {
        if file.is_done() {
            return Err(FileError::malformed(format!("the header promises {tracks} tracks, and there are {found}")));
        }
        if let (b"MTrk", track) = file.chunk()? {
            found += 1;
            // In format 2 the tracks follow each other.
            end = read_track(track, if format == 2 { end } else { 0 }, &mut events)?;
        }
    }
    events.sort_by_key(|&(tick, _)| tick);
    Ok(Smf { ticks_per_quarter, is_frame_timed, events })
}

/// Adds a track's events, and gives the tick at which it ends.
fn read_track<'a>(mut track: Bytes<'a>, mut tick: u64, events: &mut Vec<(u64, Message<'a>)>) -> Result<u64, FileError> {
    let mut running = None;
    while !track.is_done() {
        tick += u64::from(track.variable()?);
        let message = match track.number(1)? as u8 {
            0xFF => Message::Meta { kind: track.number(1)? as u8, data: track.counted()? },
            0xF0 => Message::Exclusive(track.counted()?),
            0xF7 => {
                track.counted()?;
                continue;
            }
            status @ 0xF1.. => return Err(track.fault(format!("the status {status:02X} has no place in a file"))),
            status @ 0x80.. => {
                running = Some(status);
                track.channel_message(status)?
            }
            _ => {
                let status = running.ok_or_else(|| track.fault("a data byte comes before any status"))?;
                track.at -= 1;
                track.channel_message(status)?
            }
        };
        if events.len() == MAX_EVENTS {
            return Err(FileError::over_limit(format!("a MIDI file may have at most {MAX_EVENTS} events")));
        }
        events.push((tick, message));
        if matches!(message, Message::Meta { kind: meta::END_OF_TRACK, .. }) {
            break;
        }
    }
    Ok(tick)
}

/// The file up to the end of one chunk, and a place in it.
struct Bytes<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl<'a> Bytes<'a> {
    fn is_done(&self) -> bool {
        self.at >= self.bytes.len()
    }

    fn fault(&self, what: impl std::fmt::Display) -> FileError {
        FileError::malformed(format!("byte {}: {what}", self.at))
    }

    fn take(&mut self, count: usize) -> Result<&'a [u8], FileError> {
        let taken = self.bytes[self.at..].get(..count).ok_or_else(|| self.fault("the MIDI data are cut short"))?;
        self.at += count;
        Ok(taken)
    }

    fn number(&mut self, bytes: usize) -> Result<u32, FileError> {
        Ok(self.take(bytes)?.iter().fold(0, |number, &byte| number << 8 | u32::from(byte)))
    }

    fn variable(&mut self) -> Result<u32, FileError> {
        let mut number = 0;
        for _ in 0..4 {
            let byte = self.number(1)?;
            number = number << 7 | byte & 0x7F;
            if byte < 0x80 {
                return Ok(number);
            }
        }
        Err(self.fault("a time or a length runs on for more than four bytes"))
    }

    fn counted(&mut self) -> Result<&'a [u8], FileError> {
        let count = self.variable()?;
        self.take(count as usize)
    }

    fn chunk(&mut self) -> Result<(&'a [u8], Self), FileError> {
        let (name, length) = (self.take(4)?, self.number(4)?);
        let at = self.at;
        self.take(length as usize)?;
        Ok((name, Self { bytes: &self.bytes[..self.at], at }))
    }

    fn channel_message(&mut self, status: u8) -> Result<Message<'a>, FileError> {
        let data = match *self.take(if matches!(status >> 4, 0xC | 0xD) { 1 } else { 2 })? {
            [first, second] => [first, second],
            ref only => [only[0], 0],
        };
        if data.iter().any(|&byte| byte >= 0x80) {
            return Err(self.fault("a status byte stands where data should"));
        }
        Ok(Message::Channel { status, data })
    }
}
