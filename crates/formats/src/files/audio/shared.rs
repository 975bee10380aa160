//! A file that Symphonia can be given twice, and that can still be looked at afterwards.

use std::io::{self, Read, Seek, SeekFrom};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use symphonia::core::io::MediaSource;

/// Holds the last two frames of any MPEG stream, and of all but the largest FLAC.
const TAIL_BYTES: u64 = 1 << 16;

#[derive(Clone)]
pub struct SharedFile {
    file: Arc<Mutex<Box<dyn MediaSource>>>,
    /// The byte that is passed off as the first.
    start: u64,
    is_seekable: bool,
    /// The places of bytes that are read as 0.
    hidden: Vec<u64>,
}

impl SharedFile {
    pub fn new(file: Box<dyn MediaSource>, start: u64) -> Self {
        Self { file: Arc::new(Mutex::new(file)), start, is_seekable: true, hidden: Vec::new() }
    }

    /// The same file, passed off as a live stream.
    pub fn as_live(&self) -> Self {
        Self { is_seekable: false, ..self.clone() }
    }

    pub fn hiding(self, hidden: Vec<u64>) -> Self {
        Self { hidden, ..self }
    }

    /// Whether another frame begins after `last_frame`, the last that was whole. MPEG's and FLAC's open with 11 set bits.
    pub fn is_cut_after(&mut self, last_frame: &[u8]) -> io::Result<bool> {
        let (end, mut tail) = (self.seek(SeekFrom::End(0))?, Vec::new());
        self.seek(SeekFrom::Start(end.saturating_sub(TAIL_BYTES)))?;
        self.take(TAIL_BYTES).read_to_end(&mut tail)?;
        let found = tail.windows(last_frame.len().max(1)).rposition(|bytes| bytes == last_frame);
        Ok(found.is_some_and(|at| matches!(tail[at + last_frame.len()..], [0xFF] | [0xFF, 0xE0..=0xFF, ..])))
    }

    fn file(&self) -> MutexGuard<'_, Box<dyn MediaSource>> {
        self.file.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Read for SharedFile {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let at = if self.hidden.is_empty() { 0 } else { self.stream_position()? };
        let length = self.file().read(bytes)?;
        for place in self.hidden.iter().filter(|place| (at..at + length as u64).contains(place)) {
            bytes[(place - at) as usize] = 0;
        }
        Ok(length)
    }
}

impl Seek for SharedFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let to = if let SeekFrom::Start(at) = to { SeekFrom::Start(at.saturating_add(self.start)) } else { to };
        Ok(self.file().seek(to)?.saturating_sub(self.start))
    }
}

impl MediaSource for SharedFile {
    fn is_seekable(&self) -> bool {
        self.is_seekable
    }

    fn byte_len(&self) -> Option<u64> {
        self.file().byte_len().filter(|_| self.is_seekable)?.checked_sub(self.start)
    }
}
