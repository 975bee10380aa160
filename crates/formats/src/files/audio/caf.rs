//! The header of a Core Audio file.

use std::io::{Read, Seek, SeekFrom};

use super::FileError;
use super::pcm::{Coding, Content, Layout, MAX_CHUNKS, Order};

const IS_FLOAT: u64 = 1;
const IS_LITTLE_ENDIAN: u64 = 2;
/// The file's own header, then the description, which always comes first.
const DESCRIPTION_END: usize = 52;

pub fn layout(source: &mut (impl Read + Seek)) -> Result<Content, FileError> {
    let number = |bytes: &[u8]| Order::Big.number(bytes);
    let mut head = [0; DESCRIPTION_END];
    source.rewind()?;
    source.read_exact(&mut head)?;
    if &head[8..12] != b"desc" {
        return Err(FileError::malformed("a CAF file with no 'desc' chunk to describe its audio"));
    }
    let (flags, frame_bytes, channels) = (number(&head[32..36]), number(&head[36..40]), number(&head[44..48]));
    let coding = match &head[28..32] {
        b"lpcm" if flags & IS_FLOAT == 0 => Coding::Signed,
        b"lpcm" => Coding::Float,
        b"alaw" => Coding::ALaw,
        b"ulaw" => Coding::MuLaw,
        _ => return Ok(Content::Other(None)),
    };
    let (mut at, end) = (DESCRIPTION_END as u64, source.seek(SeekFrom::End(0))?);
    for _ in 0..MAX_CHUNKS {
        if at.saturating_add(12) > end {
            break;
        }
        let mut chunk = [0; 12];
        source.seek(SeekFrom::Start(at))?;
        source.read_exact(&mut chunk)?;
        let length = number(&chunk[4..]);
        if &chunk[..4] == b"data" {
            return Ok(Content::Plain(Layout {
                sample_rate: f64::from_bits(number(&head[20..28])),
                channels: channels as usize,
                coding,
                order: if flags & IS_LITTLE_ENDIAN == 0 { Order::Big } else { Order::Little },
                sample_bytes: (frame_bytes / channels.max(1)) as usize,
                // A count of edits comes before the samples. A length of −1 means that it was never written.
                start: at + 16,
                length: (length != u64::MAX).then(|| length.saturating_sub(4)),
            }));
        }
        at = (at + 12).saturating_add(length);
    }
    Err(FileError::malformed("a CAF file with no 'data' chunk: it holds no audio"))
}
