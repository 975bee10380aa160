//! The header of an AIFF or AIFF-C file.

use std::io::{Read, Seek};

use super::FileError;
use super::pcm::{Chunks, Coding, Content, Layout, Order};

pub fn layout(source: &mut (impl Read + Seek), is_aifc: bool) -> Result<Content, FileError> {
    let number = |bytes: &[u8]| Order::Big.number(bytes);
    let mut chunks = Chunks::new(Order::Big);
    let (mut common, mut sound) = (None, None);
    while let Some(chunk) = chunks.next(source)? {
        match &chunk.id {
            b"COMM" => common = Some(chunk.head::<22>(source, if is_aifc { 22 } else { 18 })?),
            b"SSND" => sound = Some(chunk),
            _ => {}
        }
        if common.is_some() && sound.is_some() {
            break;
        }
    }
    let common =
        common.ok_or_else(|| FileError::malformed("an AIFF file with no 'COMM' chunk to describe its audio"))?;
    let stated_bytes = number(&common[6..8]).div_ceil(8) as usize;
    let compression = if is_aifc { common[18..].to_ascii_lowercase() } else { b"none".to_vec() };
    let (coding, order, sample_bytes) = match compression.as_slice() {
        b"none" | b"twos" => (Coding::Signed, Order::Big, stated_bytes),
        b"sowt" => (Coding::Signed, Order::Little, stated_bytes),
        b"raw " => (Coding::Unsigned, Order::Big, stated_bytes),
        b"in24" => (Coding::Signed, Order::Big, 3),
        b"42ni" => (Coding::Signed, Order::Little, 3),
        b"in32" => (Coding::Signed, Order::Big, 4),
        b"23ni" => (Coding::Signed, Order::Little, 4),
        b"fl32" => (Coding::Float, Order::Big, 4),
        b"fl64" => (Coding::Float, Order::Big, 8),
        b"alaw" => (Coding::ALaw, Order::Big, 1),
        b"ulaw" => (Coding::MuLaw, Order::Big, 1),
        _ => return Ok(Content::Other(Some(format!("AIFF-C compression '{}'", common[18..].escape_ascii())))),
    };
    // Where the count of frames and the size of the sound disagree, Apple's reader goes by the size.
    let (start, length) = match sound {
        // Written to a pipe, so the size was never filled in.
        Some(chunk) if chunk.length == 0 => (chunk.start + 8, None),
        Some(chunk) => {
            let skipped = 8 + number(&chunk.head::<4>(source, 8)?);
            (chunk.start + skipped, Some(chunk.length.saturating_sub(skipped)))
        }
        None if number(&common[2..6]) == 0 => (0, Some(0)),
        None => return Err(FileError::malformed("an AIFF file with no 'SSND' chunk: it holds no audio")),
    };
    let sample_rate = extended_float(number(&common[8..10]), number(&common[10..18]));
    let channels = number(&common[..2]) as usize;
    Ok(Content::Plain(Layout { sample_rate, channels, coding, order, sample_bytes, start, length }))
}

/// An 80-bit IEEE number: a sign, an exponent biased by 16383, and a mantissa with its point after the first bit.
fn extended_float(sign_and_exponent: u64, mantissa: u64) -> f64 {
    let size = mantissa as f64 * 2f64.powi((sign_and_exponent & 0x7FFF) as i32 - 16383 - 63);
    if sign_and_exponent & 0x8000 == 0 { size } else { -size }
}
