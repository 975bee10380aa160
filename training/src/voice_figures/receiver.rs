//! What an MPE synthesiser would sound, given a MIDI file.

use anyhow::{Result, bail, ensure};
use midly::{MetaMessage, MidiMessage, Smf, Timing, TrackEventKind};

#[derive(Clone)]
pub struct Note {
    pub key: u8,
    pub onset: f64,
    pub offset: f64,
    /// Each time at which the pitch was set, with the key that then sounds, fraction included.
    keys: Vec<(f64, f64)>,
}

impl Note {
    pub fn steady(onset: f64, offset: f64, hz: f64) -> Self {
        let key = 69.0 + 12.0 * (hz / 440.0).log2();
        Self { key: key.round() as u8, onset, offset, keys: vec![(onset, key)] }
    }

    pub fn hz_at(&self, time: f64) -> f64 {
        let (_, key) = self.keys[self.keys.partition_point(|&(at, _)| at <= time).saturating_sub(1)];
        440.0 * ((key - 69.0) / 12.0).exp2()
    }

    /// The median of the sounding pitch.
    pub fn hz(&self) -> f64 {
        let mut heard: Vec<f64> =
            (0..=50).map(|n| self.hz_at(self.onset + (self.offset - self.onset) * f64::from(n) / 50.0)).collect();
        heard.sort_by(f64::total_cmp);
        heard[25]
    }
}

#[derive(Clone, Copy)]
struct Channel {
    range: f64,
    bend: f64,
    parameter: [u8; 2],
}

/// The notes of a one-track file, in order of onset. `heard` moves each message's time. A doubled or stuck note fails.
pub fn play(bytes: &[u8], heard: impl Fn(f64) -> f64) -> Result<Vec<Note>> {
    let file = Smf::parse(bytes)?;
    let (Timing::Metrical(ticks), [track]) = (file.header.timing, &file.tracks[..]) else {
        bail!("the file is not one track with times in beats")
    };
    let mut channels = [Channel { range: 2.0, bend: 0.0, parameter: [127; 2] }; 16];
    let (mut notes, mut sounding) = (Vec::<Note>::new(), Vec::<(usize, u8, usize)>::new());
    let (mut seconds, mut beat) = (0.0, 0.5);
    for event in track {
        seconds += f64::from(event.delta.as_int()) * beat / f64::from(ticks.as_int());
        let (number, message, time) = match event.kind {
            TrackEventKind::Midi { channel, message } => (usize::from(channel.as_int()), message, heard(seconds)),
            TrackEventKind::Meta(MetaMessage::Tempo(micros)) => {
                beat = f64::from(micros.as_int()) / 1e6;
                continue;
            }
            _ => continue,
        };
        let find = |key: u8| sounding.iter().position(|&(channel, held, _)| (channel, held) == (number, key));
        let channel = &mut channels[number];
        match message {
            MidiMessage::NoteOn { key, vel } if vel > 0 => {
                ensure!(find(key.as_int()).is_none(), "a note starts twice at {time:.3} s");
                sounding.push((number, key.as_int(), notes.len()));
                notes.push(Note {
                    key: key.as_int(),
                    onset: time,
                    offset: time,
                    keys: vec![(time, f64::from(key.as_int()) + channel.bend * channel.range)],
                });
            }
            MidiMessage::NoteOn { key, .. } | MidiMessage::NoteOff { key, .. } => {
                if let Some((_, _, index)) = find(key.as_int()).map(|place| sounding.remove(place)) {
                    notes[index].offset = time.max(notes[index].onset + 1e-3);
                }
            }
            MidiMessage::PitchBend { bend } => {
                channel.bend = bend.as_f64();
                for &(_, key, index) in sounding.iter().filter(|(owner, ..)| *owner == number) {
                    notes[index].keys.push((time, f64::from(key) + channel.bend * channel.range));
                }
            }
            MidiMessage::Controller { controller, value } => match (controller.as_int(), channel.parameter) {
                (byte @ (100 | 101), _) => channel.parameter[usize::from(101 - byte)] = value.as_int(),
                (6, [0, 0]) => channel.range = f64::from(value.as_int()),
                (6, [0, 6]) => {
                    channels[1..].iter_mut().take(value.as_int().into()).for_each(|member| member.range = 48.0)
                }
                _ => {}
            },
            _ => {}
        }
    }
    ensure!(sounding.is_empty(), "{} notes never end", sounding.len());
    Ok(notes)
}
