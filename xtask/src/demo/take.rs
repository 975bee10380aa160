//! The MIDI that the plugin sent on its single channel, as a host records it.

use anyhow::{Result, bail};
use midly::live::LiveEvent;
use midly::{Format, Header, MetaMessage, Timing, TrackEvent, TrackEventKind};

const TICKS_PER_QUARTER: u16 = 960;
/// At 120 beats a minute.
const QUARTER_MICROSECONDS: u32 = 500_000;
const BEND_RANGE_CENTS: f64 = 200.0;

#[derive(Default)]
pub struct Take {
    /// Each with its time in seconds.
    pub messages: Vec<(f64, [u8; 3])>,
}

#[derive(Debug, PartialEq)]
pub struct Note {
    pub start: f64,
    pub end: f64,
    pub key: u8,
    /// The bend that it ended on.
    pub cents: f64,
}

impl Take {
    pub fn notes(&self) -> Vec<Note> {
        let (mut notes, mut cents) = (Vec::<Note>::new(), 0.0);
        for &(time, [status, first, second]) in &self.messages {
            match status & 0xF0 {
                0xE0 => cents = (f64::from(second) * 128.0 + f64::from(first) - 8192.0) / 8192.0 * BEND_RANGE_CENTS,
                0x90 => notes.push(Note { start: time, end: time, key: first, cents }),
                0x80 => {
                    if let Some(note) = notes.iter_mut().rfind(|note| note.key == first) {
                        (note.end, note.cents) = (time, cents);
                    }
                }
                _ => {}
            }
        }
        notes
    }

    pub fn to_file(&self) -> Result<Vec<u8>> {
        let ticks_per_second = f64::from(TICKS_PER_QUARTER) * 1e6 / f64::from(QUARTER_MICROSECONDS);
        let meta = |message| TrackEvent { delta: 0.into(), kind: TrackEventKind::Meta(message) };
        let (mut track, mut now) = (vec![meta(MetaMessage::Tempo(QUARTER_MICROSECONDS.into()))], 0);
        for (time, bytes) in &self.messages {
            let LiveEvent::Midi { channel, message } = LiveEvent::parse(bytes)? else {
                bail!("the plugin sent {bytes:02X?}, which is for no channel");
            };
            let tick = (time * ticks_per_second).round() as u32;
            track.push(TrackEvent { delta: (tick - now).into(), kind: TrackEventKind::Midi { channel, message } });
            now = tick;
        }
        track.push(meta(MetaMessage::EndOfTrack));
        let mut bytes = Vec::new();
        midly::write_std(
            &Header::new(Format::SingleTrack, Timing::Metrical(TICKS_PER_QUARTER.into())),
            [&track],
            &mut bytes,
        )?;
        Ok(bytes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_note_is_listed_with_the_bend_it_ended_on_and_saved_at_its_time() {
        let take = Take { messages: vec![(0.5, [0x90, 60, 70]), (0.75, [0xE0, 0x00, 0x50]), (1.0, [0x80, 60, 0])] };
        assert_eq!(take.notes(), [Note { start: 0.5, end: 1.0, key: 60, cents: 50.0 }]);
        // 960 ticks are 0x87 0x40.
        assert!(take.to_file().unwrap().windows(5).any(|bytes| bytes == [0x87, 0x40, 0x90, 60, 70]));
    }
}
