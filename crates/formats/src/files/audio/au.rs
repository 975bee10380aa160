//! The header of a Sun AU file.

use std::io::{Read, Seek};

use super::FileError;
use super::pcm::{Coding, Content, Layout, Order};

const UNKNOWN_LENGTH: u64 = 0xFFFF_FFFF;

pub fn layout(source: &mut (impl Read + Seek)) -> Result<Content, FileError> {
    let mut head = [0; 24];
    source.rewind()?;
    source.read_exact(&mut head)?;
    let [start, length, encoding, rate, channels] = [4, 8, 12, 16, 20].map(|at| Order::Big.number(&head[at..at + 4]));
    let (coding, sample_bytes) = match encoding {
        1 => (Coding::MuLaw, 1),
        2..=5 => (Coding::Signed, encoding as usize - 1),
        6 => (Coding::Float, 4),
        7 => (Coding::Float, 8),
        27 => (Coding::ALaw, 1),
        _ => return Ok(Content::Other(Some(format!("Sun AU encoding {encoding}")))),
    };
    let (sample_rate, channels, length) =
        (rate as f64, channels as usize, (length != UNKNOWN_LENGTH).then_some(length));
    Ok(Content::Plain(Layout { sample_rate, channels, coding, order: Order::Big, sample_bytes, start, length }))
}
