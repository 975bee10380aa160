//! Plain samples, and the chunks that WAV and AIFF keep them in.

use std::io::{Read, Seek, SeekFrom};

use symphonia::core::io::MediaSource;

use super::{Damage, Decode, FileError, Shape};

const BLOCK_FRAMES: u64 = 4096;
/// Real files have a dozen; one of nothing but empty chunks would otherwise be walked eight bytes at a time.
pub const MAX_CHUNKS: usize = 10_000;
const WAVE64_HEADER: u64 = 24;
/// A longer chunk is taken as this long, which is more than any audio within the limits and less than a seek refuses.
const MAX_WAVE64_CHUNK: u64 = 1 << 42;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Little,
    Big,
}

impl Order {
    /// The unsigned number in up to eight bytes.
    pub fn number(self, bytes: &[u8]) -> u64 {
        let append = |number: u64, &byte: &u8| number << 8 | u64::from(byte);
        match self {
            Self::Little => bytes.iter().rev().fold(0, append),
            Self::Big => bytes.iter().fold(0, append),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coding {
    /// Two's complement, with the bits in use at the top of the sample's bytes.
    Signed,
    /// Two's complement in the low 24 bits of four bytes, as ALSA records it.
    Low24,
    /// Silence is half of full scale.
    Unsigned,
    Float,
    /// The two telephone codings of G.711, a byte for each sample.
    ALaw,
    MuLaw,
}

/// Where a file's samples are, and how to read them.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    pub sample_rate: f64,
    pub channels: usize,
    pub coding: Coding,
    pub order: Order,
    pub sample_bytes: usize,
    pub start: u64,
    /// None where the recorder never came back to write it: the samples run to the end of the file.
    pub length: Option<u64>,
}

pub enum Content {
    Plain(Layout),
    /// A stream for Symphonia that starts at this byte, with no need of the container.
    Inside(u64),
    /// Something for Symphonia to try, with its name where the header gives one.
    Other(Option<String>),
}

pub struct Chunk {
    pub id: [u8; 4],
    pub start: u64,
    pub length: u64,
}

impl Chunk {
    /// The chunk's first bytes, padded with zeros. It must hold `least` of them.
    pub fn head<const N: usize>(&self, source: &mut (impl Read + Seek), least: u64) -> Result<[u8; N], FileError> {
        if self.length < least {
            return Err(FileError::malformed(format!("the '{}' chunk is too short", self.id.escape_ascii())));
        }
        let mut head = [0; N];
        source.seek(SeekFrom::Start(self.start))?;
        source.read_exact(&mut head[..self.length.min(N as u64) as usize])?;
        Ok(head)
    }
}

/// Walks the chunks that follow a file's header.
pub struct Chunks {
    pub order: Order,
    is_wave64: bool,
    end_of_last: u64,
    seen: usize,
}

impl Chunks {
    pub fn new(order: Order) -> Self {
        Self { order, is_wave64: false, end_of_last: 12, seen: 0 }
    }

    pub fn of_wave64() -> Self {
        Self { is_wave64: true, end_of_last: 40, ..Self::new(Order::Little) }
    }

    /// The next chunk, or nothing at the end of the file or where no chunk's name stands.
    pub fn next(&mut self, source: &mut (impl Read + Seek)) -> Result<Option<Chunk>, FileError> {
        self.seen += 1;
        if self.seen > MAX_CHUNKS {
            return Err(FileError::over_limit(format!("more than {MAX_CHUNKS} chunks")));
        }
        let mut header = Vec::with_capacity(WAVE64_HEADER as usize);
        source.seek(SeekFrom::Start(self.end_of_last))?;
        source.take(WAVE64_HEADER).read_to_end(&mut header)?;
        Ok(if self.is_wave64 { self.wave64_chunk(&header) } else { self.plain_chunk(&header) })
    }

    /// The usual name opens an identifier of 16 bytes. The length counts the header, and is padded to 8 bytes.
    fn wave64_chunk(&mut self, header: &[u8]) -> Option<Chunk> {
        let length = self.order.number(header.get(16..24)?).checked_sub(WAVE64_HEADER)?.min(MAX_WAVE64_CHUNK);
        let chunk = Chunk { id: *header.first_chunk()?, start: self.end_of_last + WAVE64_HEADER, length };
        self.end_of_last = (chunk.start + length).next_multiple_of(8);
        Some(chunk)
    }

    fn plain_chunk(&mut self, header: &[u8]) -> Option<Chunk> {
        // A chunk of odd length is followed by a byte of padding, which some writers forget.
        let padding = usize::from(header.first().is_some_and(|byte| !byte.is_ascii_graphic()));
        if let Some(&[a, b, c, d, ref length @ ..]) = header.get(padding..padding + 8)
            && [a, b, c, d].iter().all(|byte| (b' '..=b'~').contains(byte))
        {
            let start = self.end_of_last + padding as u64 + 8;
            let chunk = Chunk { id: [a, b, c, d], start, length: self.order.number(length) };
            self.end_of_last = chunk.start + chunk.length;
            return Some(chunk);
        }
        None
    }
}

pub struct Pcm {
    source: Box<dyn MediaSource>,
    layout: Layout,
    frames: u64,
    frames_left: u64,
    truncated: bool,
    bytes: Vec<u8>,
}

impl Pcm {
    pub fn new(mut source: Box<dyn MediaSource>, layout: Layout) -> Result<Self, FileError> {
        let valid = match layout.coding {
            Coding::Float => matches!(layout.sample_bytes, 4 | 8),
            Coding::ALaw | Coding::MuLaw => layout.sample_bytes == 1,
            _ => matches!(layout.sample_bytes, 1..=4 | 8),
        };
        if !valid && layout.channels > 0 {
            return Err(FileError::malformed(format!("the header gives samples of {} bytes", layout.sample_bytes)));
        }
        let held = source.seek(SeekFrom::End(0))?.saturating_sub(layout.start);
        source.seek(SeekFrom::Start(layout.start))?;
        let length = layout.length.unwrap_or(held);
        let frames = length.min(held) / (layout.sample_bytes * layout.channels).max(1) as u64;
        Ok(Self { source, layout, frames, frames_left: frames, truncated: length > held, bytes: Vec::new() })
    }

    /// The sample size is a constant so that each size gets a loop of its own.
    fn convert<const BYTES: usize>(&self, block: &mut Vec<f32>) {
        let order = self.layout.order;
        let numbers = self.bytes.as_chunks::<BYTES>().0.iter().map(|sample| order.number(sample));
        let scaled = |top_aligned: u64| top_aligned as i64 as f32 / -(i64::MIN as f32);
        let spare_bits = 64 - 8 * BYTES;
        match self.layout.coding {
            Coding::Signed => block.extend(numbers.map(|number| scaled(number << spare_bits))),
            Coding::Low24 => block.extend(numbers.map(|number| scaled(number << 40))),
            Coding::Unsigned => block.extend(numbers.map(|number| scaled(number << spare_bits ^ 1 << 63))),
            Coding::Float if BYTES == 4 => block.extend(numbers.map(|number| f32::from_bits(number as u32))),
            Coding::Float => block.extend(numbers.map(|number| f64::from_bits(number) as f32)),
            Coding::ALaw => block.extend(numbers.map(|number| a_law(number as u8))),
            Coding::MuLaw => block.extend(numbers.map(|number| mu_law(number as u8))),
        }
    }
}

/// G.711 keeps a sign, three bits of exponent and four of mantissa, with some of the bits inverted.
fn g711_parts(byte: u8) -> (f32, u8, u16) {
    (if byte & 0x80 == 0 { -1.0 } else { 1.0 }, byte >> 4 & 7, u16::from(byte & 15))
}

fn a_law(byte: u8) -> f32 {
    let (sign, exponent, mantissa) = g711_parts(byte ^ 0x55);
    sign * f32::from(if exponent == 0 { 2 * mantissa + 1 } else { (2 * mantissa + 33) << (exponent - 1) }) / 4096.0
}

fn mu_law(byte: u8) -> f32 {
    let (sign, exponent, mantissa) = g711_parts(byte ^ 0x7F);
    sign * f32::from(((2 * mantissa + 33) << exponent) - 33) / 8192.0
}

impl Decode for Pcm {
    fn shape(&self) -> Shape {
        Shape { sample_rate: self.layout.sample_rate, channels: self.layout.channels, frames: Some(self.frames) }
    }

    fn read(&mut self, block: &mut Vec<f32>) -> Result<(), FileError> {
        let frames = self.frames_left.min(BLOCK_FRAMES);
        self.frames_left -= frames;
        self.bytes.resize(frames as usize * self.layout.channels * self.layout.sample_bytes, 0);
        self.source.read_exact(&mut self.bytes)?;
        block.clear();
        match self.layout.sample_bytes {
            1 => self.convert::<1>(block),
            2 => self.convert::<2>(block),
            3 => self.convert::<3>(block),
            4 => self.convert::<4>(block),
            _ => self.convert::<8>(block),
        }
        Ok(())
    }

    fn damage(&self) -> Damage {
        Damage { truncated: self.truncated, ..Damage::default() }
    }
}
