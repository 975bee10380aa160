//! The edit list of an MP4 or M4A file, which says how much of the start is the encoder's delay.
//! Symphonia parses the list but neither applies nor exposes it.

use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

use super::pcm::Order;

/// Among the children of one box. A fragmented file has more, but its description comes first.
const MAX_BOXES: usize = 1024;

/// Each track's id with the seconds to skip at its start. Empty for another format, or where there is no edit list.
pub fn delays(source: &mut (impl Read + Seek)) -> Vec<(u32, f64)> {
    let whole = 0..source.seek(SeekFrom::End(0)).unwrap_or(0);
    let Some(movie) = find(source, whole, &[b"moov"]) else { return Vec::new() };
    children(source, movie, b"trak").into_iter().filter_map(|track| track_delay(source, track)).collect()
}

fn track_delay(source: &mut (impl Read + Seek), track: Range<u64>) -> Option<(u32, f64)> {
    // In both headers the wanted field follows two dates, which are twice as wide in version 1.
    let mut after_dates = |path: &[&[u8; 4]]| {
        let header = find(source, track.clone(), path)?.start;
        let dates = if number(source, header, 1)? == 1 { 16 } else { 8 };
        number(source, header + 4 + dates, 4)
    };
    let id = after_dates(&[b"tkhd"])?;
    let ticks_per_second = after_dates(&[b"mdia", b"mdhd"]).filter(|&ticks| ticks > 0)?;
    let list = find(source, track, &[b"edts", b"elst"])?.start;
    let width = if number(source, list, 1)? == 1 { 8 } else { 4 };
    // An entry is a duration, a start and a rate. A negative start marks a pause, which may come first.
    let start = (0..number(source, list + 4, 4)?.min(2))
        .filter_map(|entry| number(source, list + 8 + entry * (2 * width + 4) + width, width as usize))
        .find(|start| start >> (8 * width - 1) == 0)?;
    Some((id as u32, start as f64 / ticks_per_second as f64))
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
