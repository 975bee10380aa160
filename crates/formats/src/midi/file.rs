//! The file is made by the same encoder that plays live.

use midly::num::u28;
use midly::{Format, Header, MetaMessage, MidiMessage, PitchBend, Timing, TrackEvent, TrackEventKind};
use perde_engine::midi::{Encoder, Message, Mode, Options};
use perde_engine::notes::Performance;
use perde_tuning::{Hz, Seconds};

use super::TempoMap;
use super::tempo::TICKS_PER_QUARTER;

/// The encoder's clock. It is far finer than a tick.
const CLOCK: Hz = Hz(48_000.0);
/// Time for what the encoder still owes after the last event: the set-up of an empty file, or an overlap.
const RUN_OUT: Seconds = Seconds(0.1);
/// The release velocity of an instrument that senses none.
const PLAIN_RELEASE: u8 = 64;

/// The bytes of a file of format 0.
///
/// A file has no note expressions, so that mode is written as MPE. In single-channel mode, a performance of several
/// voices takes a General MIDI channel for each note, since one bend cannot tune a chord.
pub fn performance_file(performance: &Performance, options: &Options, tempo: &TempoMap) -> Vec<u8> {
    let meta = |tick, message| (tick, TrackEventKind::Meta(message));
    let mut events = vec![meta(0, MetaMessage::TrackName(b"Perde"))];
    let tempos = tempo.spans.iter();
    events.extend(tempos.map(|span| meta(span.tick, MetaMessage::Tempo(span.microseconds_per_quarter.into()))));
    encode(performance, options, |time, message| {
        events.extend(track_event(message).map(|kind| (tempo.tick(time), kind)))
    });
    events.sort_by_key(|&(tick, _)| tick);
    events.push(meta(events[events.len() - 1].0, MetaMessage::EndOfTrack));

    let (mut track, mut now) = (Vec::with_capacity(events.len()), 0);
    for (tick, kind) in events {
        let longest = u64::from(u28::max_value().as_int());
        while tick - now > longest {
            track.push(TrackEvent { delta: u28::max_value(), kind: TrackEventKind::Meta(MetaMessage::Text(b"")) });
            now += longest;
        }
        track.push(TrackEvent { delta: ((tick - now) as u32).into(), kind });
        now = tick;
    }
    let header = Header::new(Format::SingleTrack, Timing::Metrical(TICKS_PER_QUARTER.into()));
    let mut bytes = Vec::new();
    midly::write_std(&header, [&track], &mut bytes).expect("twelve hours of events are far short of a track's 4 GB");
    bytes
}

fn encode(performance: &Performance, options: &Options, mut take: impl FnMut(Seconds, Message)) {
    let mode = if options.mode == Mode::NoteExpression { Mode::Mpe } else { options.mode };
    let has_chords = performance.events.windows(2).any(|pair| pair[0].event.voice() != pair[1].event.voice());
    let mut encoder = Encoder::new(CLOCK).spreading_voices(has_chords);
    // A note on the very first beat must not wait for the set-up, which is then all at that instant too.
    let is_on_the_beat = performance.events.first().is_some_and(|first| first.time.0 == 0.0);
    let run_in = if is_on_the_beat { (RUN_OUT.0 * CLOCK.0) as usize } else { 0 };
    let mut send = |offset: usize, message| {
        take(Seconds(offset.saturating_sub(run_in) as f64 / CLOCK.0), message);
        true
    };
    let offset = |time: Seconds| run_in + (time.0 * CLOCK.0).round() as usize;
    encoder.begin_block(&Options { mode, ..*options });
    for timed in &performance.events {
        encoder.note(offset(timed.time), timed.event, &mut send);
    }
    let end = performance.events.last().map_or(Seconds(0.0), |timed| timed.time);
    encoder.end_block(offset(end + RUN_OUT), &mut send);
}

fn track_event(message: Message) -> Option<TrackEventKind<'static>> {
    let (channel, message) = match message {
        Message::NoteOn { channel, key, velocity } => {
            (channel, MidiMessage::NoteOn { key: key.into(), vel: velocity.into() })
        }
        Message::NoteOff { channel, key } => {
            (channel, MidiMessage::NoteOff { key: key.into(), vel: PLAIN_RELEASE.into() })
        }
        Message::Bend { channel, value } => (channel, MidiMessage::PitchBend { bend: PitchBend(value.into()) }),
        Message::Pressure { channel, value } => (channel, MidiMessage::ChannelAftertouch { vel: value.into() }),
        Message::Control { channel, number, value } => {
            (channel, MidiMessage::Controller { controller: number.into(), value: value.into() })
        }
        Message::Program { channel, program } => (channel, MidiMessage::ProgramChange { program: program.into() }),
        Message::Expression { .. } => return None,
    };
    Some(TrackEventKind::Midi { channel: channel.into(), message })
}
