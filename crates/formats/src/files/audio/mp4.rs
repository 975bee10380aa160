//! What Symphonia does not tell of the tracks of an MP4, M4A, MOV or 3GP file: their edit lists, and codecs unknown to it.

use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

use super::pcm::Order;

/// Among the children of one box. A fragmented file has more, but its description comes first.
const MAX_BOXES: usize = 1024;

pub struct Track {
    pub id: u32,
    pub is_sound: bool,
    /// The name of its codec, and where in the file that stands.
    pub codec: ([u8; 4], u64),
    pub edit: Option<Edit>,
}

/// In seconds.
#[derive(Clone, Copy)]
pub struct Edit {
    /// How far into the film the track starts.
    pub pause: f64,
    /// How much of its own start is left out: the encoder's delay, or what was trimmed.
    pub skip: f64,
}

/// Empty for another format.
pub fn tracks(source: &mut (impl Read + Seek)) -> Vec<Track> {
    let whole = 0..source.seek(SeekFrom::End(0)).unwrap_or(0);
    let Some(movie) = find(source, whole, &[b"moov"]) else { return Vec::new() };
    let movie_ticks = after_dates(source, movie.clone(), &[b"mvhd"]).unwrap_or(0);
    let tracks = children(source, movie, b"trak");
    let describe = |track: Range<u64>| {
        let id = after_dates(source, track.clone(), &[b"tkhd"])? as u32;
        let handler = find(source, track.clone(), &[b"mdia", b"hdlr"])?.start;
        let is_sound = number(source, handler + 8, 4)? == Order::Big.number(b"soun");
        let name_at = find(source, track.clone(), &[b"mdia", b"minf", b"stbl", b"stsd"])?.start + 12;
        let codec = ((number(source, name_at, 4)? as u32).to_be_bytes(), name_at);
        Some(Track { id, is_sound, codec, edit: edit(source, track, movie_ticks) })
    };
    tracks.into_iter().filter_map(describe).collect()
}

/// In these headers the wanted field follows two dates, which are twice as wide in version 1.
fn after_dates(source: &mut (impl Read + Seek), within: Range<u64>, path: &[&[u8; 4]]) -> Option<u64> {
    let header = find(source, within, path)?.start;
    let dates = if number(source, header, 1)? == 1 { 16 } else { 8 };
    number(source, header + 4 + dates, 4)
}

/// `movie_ticks` are those of a second of the film.
fn edit(source: &mut (impl Read + Seek), track: Range<u64>, movie_ticks: u64) -> Option<Edit> {
    let own_ticks = after_dates(source, track.clone(), &[b"mdia", b"mdhd"]).filter(|&ticks| ticks > 0)?;
    let list = find(source, track, &[b"edts", b"elst"])?.start;
    let (width, mut pause) = (if number(source, list, 1)? == 1 { 8 } else { 4 }, 0.0);
    // An entry is a duration, a start and a rate. A negative start marks a pause, which may come first.
    for entry in (0..number(source, list + 4, 4)?.min(2)).map(|entry| list + 8 + entry * (2 * width + 4)) {
        let start = number(source, entry + width, width as usize)?;
        if start >> (8 * width - 1) == 0 {
            return Some(Edit { pause, skip: start as f64 / own_ticks as f64 });
        } else if movie_ticks > 0 {
            pause = number(source, entry, width as usize)? as f64 / movie_ticks as f64;
        }
    }
    None
}

/// The content of the first box along `path`.
fn find(source: &mut (impl Read + Seek), within: Range<u64>, path: &[&[u8; 4]]) -> Option<Range<u64>> {
    path.iter().try_fold(within, |within, name| children(source, within, name).into_iter().next())
}

fn children(source: &mut (impl Read + Seek), within: Range<u64>, name: &[u8; 4]) -> Vec<Range<u64>> {
    let mut at = within.start;
    let boxes = std::iter::from_fn(|| {
        let (header, size) = match number(source, at, 4)? {
            0 => (8, within.end.checked_sub(at)?),
            1 => (16, number(source, at + 8, 8)?),
            size => (8, size),
        };
        let end = at.checked_add(size).filter(|&end| size >= header && end <= within.end)?;
        let found = (number(source, at + 4, 4)?, at + header..end);
        at = end;
        Some(found)
    });
    boxes.take(MAX_BOXES).filter(|(kind, _)| *kind == Order::Big.number(name)).map(|(_, content)| content).collect()
}

fn number(source: &mut (impl Read + Seek), at: u64, bytes: usize) -> Option<u64> {
    let buffer = &mut [0; 8][..bytes];
    source.seek(SeekFrom::Start(at)).ok()?;
    source.read_exact(buffer).ok()?;
    Some(Order::Big.number(buffer))
}
