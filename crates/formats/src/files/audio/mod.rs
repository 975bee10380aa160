//! Audio files, a block at a time. The content decides the format; the extension plays no part.
//!
//! Symphonia reads everything that is compressed. Plain samples in WAV, AIFF, CAF and AU are read here, because it knows
//! neither RF64 nor odd sample sizes, and refuses the headers that a crashed or piped recorder leaves.

mod aiff;
mod au;
mod caf;
mod codec;
mod compressed;
mod mp4;
mod pcm;
mod shared;
#[cfg(test)]
mod tests;
mod wav;

use std::io::Read;
use std::path::{Path, PathBuf};

use compressed::Compressed;
use pcm::{Chunks, Content, Order, Pcm};
use symphonia::core::io::MediaSource;

use super::{FileError, text};

const MAX_CHANNELS: usize = 64;
const MAX_SAMPLE_RATE_HZ: f64 = 6_144_000.0;
const MAX_HOURS: f64 = 12.0;

/// What a header says of its audio.
#[derive(Clone, Copy, Debug)]
struct Shape {
    sample_rate: f64,
    channels: usize,
    frames: Option<u64>,
}

impl Shape {
    fn check(&self) -> Result<(), FileError> {
        if self.channels == 0 {
            return Err(FileError::malformed("the header gives no channels"));
        }
        if self.channels > MAX_CHANNELS {
            return Err(FileError::over_limit(format!("{} channels; at most {MAX_CHANNELS} are read", self.channels)));
        }
        if self.sample_rate.is_nan() || self.sample_rate < 1.0 {
            return Err(FileError::malformed("the header gives a sample rate under 1 Hz"));
        }
        if self.sample_rate > MAX_SAMPLE_RATE_HZ {
            return Err(FileError::over_limit(format!("a sample rate above {MAX_SAMPLE_RATE_HZ} Hz")));
        }
        self.check_length(self.frames.unwrap_or(0))
    }

    fn check_length(&self, frames: u64) -> Result<(), FileError> {
        if frames as f64 / self.sample_rate > MAX_HOURS * 3600.0 {
            return Err(FileError::over_limit(format!("more than {MAX_HOURS} hours of audio; split the recording")));
        }
        Ok(())
    }
}

/// What was wrong with a file that could be read all the same.
#[derive(Clone, Copy, Debug, Default)]
struct Damage {
    truncated: bool,
    bad_packets: u64,
}

trait Decode: Send {
    fn shape(&self) -> Shape;
    /// Replaces `block` with the next interleaved frames. It is left empty at the end.
    fn read(&mut self, block: &mut Vec<f32>) -> Result<(), FileError>;
    fn damage(&self) -> Damage;
}

/// An open audio file. It holds one block in memory, however long the recording.
///
/// An encoder's delay is removed, so that sample 0 is the recording's own first sample.
pub struct AudioReader {
    path: PathBuf,
    decoder: Box<dyn Decode>,
    shape: Shape,
    block: Vec<f32>,
    frames_read: u64,
}

impl AudioReader {
    pub fn open(path: &Path) -> Result<Self, FileError> {
        Self::new(Box::new(text::open(path).map_err(|error| error.in_file(path))?), path)
    }

    /// Reads from any source, which messages call `path`.
    pub fn new(source: Box<dyn MediaSource>, path: &Path) -> Result<Self, FileError> {
        let decoder = decoder_for(source).map_err(|error| error.in_file(path))?;
        let shape = decoder.shape();
        shape.check().map_err(|error| error.in_file(path))?;
        Ok(Self { path: path.to_owned(), decoder, shape, block: Vec::new(), frames_read: 0 })
    }

    /// In Hz. AIFF allows a fraction.
    pub fn sample_rate(&self) -> f64 {
        self.shape.sample_rate
    }

    pub fn channels(&self) -> usize {
        self.shape.channels
    }

    /// In seconds, if the file states it.
    pub fn length(&self) -> Option<f64> {
        self.shape.frames.map(|frames| frames as f64 / self.shape.sample_rate)
    }

    /// The next frames, interleaved, with full scale at ±1. Floating-point files may hold any value, NaN included.
    pub fn next_block(&mut self) -> Result<Option<&[f32]>, FileError> {
        self.decoder.read(&mut self.block).map_err(|error| error.in_file(&self.path))?;
        self.frames_read += (self.block.len() / self.shape.channels) as u64;
        self.shape.check_length(self.frames_read).map_err(|error| error.in_file(&self.path))?;
        Ok(Some(self.block.as_slice()).filter(|block| !block.is_empty()))
    }

    /// What the user should know about the file, each naming it. Complete once the last block is read.
    pub fn warnings(&self) -> Vec<String> {
        let (damage, name) = (self.decoder.damage(), self.path.display());
        let mut warnings = Vec::new();
        if damage.truncated {
            let seconds = self.frames_read as f64 / self.shape.sample_rate;
            warnings.push(format!("{name}: the file is truncated; using the {seconds:.2} s that it holds"));
        }
        if damage.bad_packets > 0 {
            warnings.push(format!("{name}: damaged packets were read as silence: {}", damage.bad_packets));
        }
        warnings
    }
}

fn decoder_for(mut source: Box<dyn MediaSource>) -> Result<Box<dyn Decode>, FileError> {
    let mut head = Vec::new();
    source.by_ref().take(12).read_to_end(&mut head)?;
    if head.is_empty() {
        return Err(FileError::malformed("not audio: the file is empty"));
    }
    head.resize(12, 0);
    let layout = match (&head[..4], &head[8..]) {
        (b"RIFF" | b"RF64" | b"BW64", b"WAVE") => wav::layout(&mut source, Chunks::new(Order::Little))?,
        (b"RIFX", b"WAVE") => wav::layout(&mut source, Chunks::new(Order::Big))?,
        (b"riff", _) => wav::layout(&mut source, Chunks::of_wave64())?,
        (b".snd", _) => au::layout(&mut source)?,
        (b"FORM", b"AIFF" | b"AIFC") => aiff::layout(&mut source, &head[8..] == b"AIFC")?,
        (b"caff", _) => caf::layout(&mut source)?,
        (magic, _) => match foreign_format(magic) {
            Some(error) => return Err(error),
            None => Content::Other(None),
        },
    };
    match layout {
        Content::Plain(layout) => Ok(Box::new(Pcm::new(source, layout)?)),
        Content::Inside(start) => Ok(Box::new(Compressed::new(source, start)?)),
        Content::Other(encoding) => match (Compressed::new(source, 0), encoding) {
            (Ok(decoder), _) => Ok(Box::new(decoder)),
            (Err(_), Some(encoding)) => Err(FileError::unsupported(format!("{encoding}; convert it to FLAC"))),
            (Err(error), None) => Err(error),
        },
    }
}

/// Names the files that people take for audio, and the audio that no decoder here reads.
fn foreign_format(magic: &[u8]) -> Option<FileError> {
    let name = match magic {
        b"MThd" => return Some(FileError::malformed("not audio: this is a MIDI file")),
        b"wvpk" => "WavPack",
        b"MAC " => "Monkey's Audio",
        b"#!AM" => "AMR",
        b"DSD " | b"FRM8" => "DSD",
        b"\x30\x26\xB2\x75" => "Windows Media",
        _ => return None,
    };
    Some(FileError::unsupported(format!("{name} audio; convert it to FLAC")))
}
