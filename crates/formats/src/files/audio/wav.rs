//! The header of a WAV file: RIFF, its big-endian twin RIFX, and RF64 and Wave64 for files past 4 GB.

use std::io::{Read, Seek, SeekFrom};

use super::FileError;
use super::pcm::{Chunks, Coding, Content, Layout, Order};

const INTEGER: u64 = 1;
const FLOAT: u64 = 3;
const A_LAW: u64 = 6;
const MU_LAW: u64 = 7;
const MP2: u64 = 0x50;
const MP3: u64 = 0x55;
/// The real format tag opens the identifier at the end of the chunk.
const EXTENSIBLE: u64 = 0xFFFE;

pub fn layout(source: &mut (impl Read + Seek), mut chunks: Chunks) -> Result<Content, FileError> {
    let order = chunks.order;
    let (mut format, mut data, mut long_length) = (None, None, None);
    while let Some(chunk) = chunks.next(source)? {
        match &chunk.id {
            b"fmt " => format = Some(chunk.head::<26>(source, 16)?),
            b"ds64" => long_length = Some(order.number(&chunk.head::<16>(source, 16)?[8..])),
            b"data" => data = Some(chunk),
            _ => {}
        }
        if format.is_some() && data.is_some() {
            break;
        }
    }
    let format = format.ok_or_else(|| FileError::malformed("a WAV file with no 'fmt ' chunk to describe its audio"))?;
    let data = data.ok_or_else(|| FileError::malformed("a WAV file with no 'data' chunk: it holds no audio"))?;

    let field = |at: usize, bytes: usize| order.number(&format[at..at + bytes]);
    let (channels, frame_bytes, bits) = (field(2, 2) as usize, field(12, 2) as usize, field(14, 2) as usize);
    // The frame's size is the surer guide, since the bits may count only those in use.
    let sample_bytes = match frame_bytes.checked_div(channels) {
        Some(bytes) if bytes * channels == frame_bytes && bytes * 8 >= bits => bytes,
        _ => bits.div_ceil(8),
    };
    let length = match data.length {
        0xFFFF_FFFF => long_length.filter(|&length| length > 0 && length < i64::MAX as u64),
        // A recorder that crashed leaves zero, and samples where the next chunk would be.
        0 if chunks.next(source)?.is_none_or(|next| !is_metadata(&next.id)) => None,
        length => Some(length),
    };
    let coding = match if field(0, 2) == EXTENSIBLE { field(24, 2) } else { field(0, 2) } {
        INTEGER if sample_bytes == 1 => Coding::Unsigned,
        INTEGER if sample_bytes == 4 && (bits == 24 || field(18, 2) == 24) => {
            coding_of_24_in_32(source, data.start, length, order, bits == 24)?
        }
        INTEGER => Coding::Signed,
        FLOAT => Coding::Float,
        A_LAW => Coding::ALaw,
        MU_LAW => Coding::MuLaw,
        MP2 | MP3 => return Ok(Content::Inside(data.start)),
        tag => return Ok(Content::Other(Some(encoding_name(tag)))),
    };
    let sample_rate = field(4, 4) as f64;
    Ok(Content::Plain(Layout { sample_rate, channels, coding, order, sample_bytes, start: data.start, length }))
}

/// Writers differ on which end of four bytes holds 24 bits, whatever the header says, so samples from all through the
/// file decide. The spare byte is a sign or nothing at the top, and nothing at the bottom.
fn coding_of_24_in_32(
    source: &mut (impl Read + Seek),
    start: u64,
    length: Option<u64>,
    order: Order,
    is_low_if_unsure: bool,
) -> Result<Coding, FileError> {
    const PLACES: u64 = 64;
    const SAMPLES_AT_EACH: u64 = 256;
    let held = source.seek(SeekFrom::End(0))?.saturating_sub(start);
    let (count, mut bytes) = (length.unwrap_or(held).min(held) / 4, Vec::new());
    for place in 0..PLACES {
        let first = count * place / PLACES;
        source.seek(SeekFrom::Start(start + 4 * first))?;
        source.take(4 * SAMPLES_AT_EACH.min(count - first)).read_to_end(&mut bytes)?;
    }
    let samples = || bytes.chunks_exact(4).map(|sample| order.number(sample));
    let uses_top = samples().any(|sample| !matches!(sample >> 24, 0 | 0xFF));
    let uses_bottom = samples().any(|sample| sample & 0xFF != 0);
    Ok(if !uses_top && (uses_bottom || is_low_if_unsure) { Coding::Low24 } else { Coding::Signed })
}

fn is_metadata(id: &[u8; 4]) -> bool {
    matches!(id, b"LIST" | b"id3 " | b"ID3 " | b"cue " | b"bext" | b"iXML" | b"smpl" | b"JUNK" | b"fact" | b"fmt ")
}

fn encoding_name(tag: u64) -> String {
    let name = match tag {
        0x02 | 0x11 => "this kind of ADPCM",
        0x22 => "TrueSpeech",
        0x31 => "GSM 6.10",
        0x40 | 0x45 | 0x64 => "G.726",
        0x160..=0x163 => "Windows Media",
        0x2000 => "AC-3",
        _ => return format!("WAV encoding {tag:#06x}"),
    };
    format!("{name} inside WAV")
}
