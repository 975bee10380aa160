//! A score as a MIDI file, the way section 5 of the SymbTr paper does it: a bend before every note.

use midly::{Format, Header, MetaMessage, MidiMessage, PitchBend, Timing, TrackEvent, TrackEventKind};
use perde_engine::midi::bend_value;

use super::label;
use crate::files::FileError;
use crate::score::{Event, Remarks, Score, Usul, Writing};

/// Fine enough to keep the LNS of a 64th note to one per cent.
const TICKS_PER_QUARTER: u16 = 1920;
const BEND_RANGE: u8 = 2;
/// MPE's usual range, the member channels of its lower zone, and the timbre that it calls neutral.
const MPE_BEND_RANGE: u8 = 48;
const MPE_MEMBERS: u8 = 15;
const MPE_TIMBRE: (u8, u8) = (74, 64);
/// The registered parameters.
const RPN_BEND_RANGE: u8 = 0;
const RPN_MPE_ZONE: u8 = 6;
const RELEASE_VELOCITY: u8 = 64;
/// The most microseconds that a tempo event can give a quarter.
const SLOWEST_TEMPO: f64 = 16_777_215.0;

fn tick(wholes: f64) -> u32 {
    (wholes * 4.0 * f64::from(TICKS_PER_QUARTER)).round() as u32
}

/// Writes a score without repeats in format 1: a track for the heading, usuls and tempos, and one for the melody.
pub fn write(score: &Score, writing: &Writing, remarks: &mut Remarks) -> Result<Vec<u8>, FileError> {
    score.wholes()?;
    let usuls = usuls(score);
    let labelled = labelled_texts(score, &usuls);
    let tracks = [conductor(score, &usuls, &labelled, remarks), melody(score, writing, remarks)];
    let end = tracks.iter().flatten().map(|event| event.0).fold(tick(score.wholes()?), u32::max);
    let tracks = tracks.map(|mut events| {
        events.sort_by_key(|event| event.0);
        events.push((end, TrackEventKind::Meta(MetaMessage::EndOfTrack)));
        let mut now = 0;
        let relative =
            |(tick, kind): (u32, _)| TrackEvent { delta: (tick - std::mem::replace(&mut now, tick)).into(), kind };
        events.into_iter().map(relative).collect::<Vec<_>>()
    });
    let mut bytes = Vec::new();
    midly::write_std(&Header::new(Format::Parallel, Timing::Metrical(TICKS_PER_QUARTER.into())), &tracks, &mut bytes)?;
    Ok(bytes)
}

type Track<'a> = Vec<(u32, TrackEventKind<'a>)>;

fn usuls(score: &Score) -> Vec<(u32, &Usul)> {
    let rows = score.placed().filter_map(|(at, event)| match event {
        Event::Usul(usul) => Some((tick(at), usul)),
        _ => None,
    });
    score.heading.usul.iter().map(|usul| (0, usul)).chain(rows).collect()
}

fn labelled_texts(score: &Score, usuls: &[(u32, &Usul)]) -> Vec<(u32, String)> {
    let heading = &score.heading;
    [
        (0, label::MAKAM, &heading.makam),
        (0, label::FORM, &heading.form),
        (0, label::COMPOSER, &heading.composer),
        (0, label::LYRICIST, &heading.lyricist),
    ]
    .into_iter()
    .chain(usuls.iter().map(|&(tick, usul)| (tick, label::USUL, &usul.name)))
    .filter(|(.., text)| !text.is_empty())
    .map(|(tick, label, text)| (tick, format!("{label}: {text}")))
    .collect()
}

fn conductor<'a>(
    score: &'a Score,
    usuls: &[(u32, &Usul)],
    labelled: &'a [(u32, String)],
    remarks: &mut Remarks,
) -> Track<'a> {
    let title = Some(score.heading.title.as_bytes()).filter(|title| !title.is_empty());
    let mut events: Vec<_> = title.map(|title| (0, MetaMessage::TrackName(title))).into_iter().collect();
    events.extend(labelled.iter().map(|(tick, text)| (*tick, MetaMessage::Text(text.as_bytes()))));
    let (mut odd_metres, mut too_slow) = (0, 0);
    for &(tick, usul) in usuls.iter().filter(|(_, usul)| !usul.is_free()) {
        match (u8::try_from(usul.cycle.count), usul.cycle.unit) {
            (Ok(count), unit @ ..=64) if unit.is_power_of_two() => {
                // A click on each unit, of which a whole note has 96 clocks' worth; and eight 32nds to a quarter.
                events.push((tick, MetaMessage::TimeSignature(count, unit.ilog2() as u8, (96 / unit) as u8, 8)));
            }
            _ => odd_metres += 1,
        }
    }
    for (at, tempo) in score.tempos() {
        let microseconds = (60e6 / tempo.quarters_per_minute()).round();
        too_slow += usize::from(microseconds > SLOWEST_TEMPO);
        events.push((tick(at), MetaMessage::Tempo((microseconds.clamp(1.0, SLOWEST_TEMPO) as u32).into())));
    }
    remarks.dropped(odd_metres, "time signature");
    remarks.dropped(too_slow, "very slow tempo");
    events.into_iter().map(|(tick, message)| (tick, TrackEventKind::Meta(message))).collect()
}

fn melody<'a>(score: &'a Score, writing: &Writing, remarks: &mut Remarks) -> Track<'a> {
    let midi = |tick, channel: u8, message| (tick, TrackEventKind::Midi { channel: channel.into(), message });
    let control =
        |(number, value): (u8, u8)| MidiMessage::Controller { controller: number.into(), value: value.into() };
    let set =
        |channel, rpn, value| [(101, 0), (100, rpn), (6, value), (38, 0)].map(|pair| midi(0, channel, control(pair)));
    let (channels, range) = if writing.mpe { (1..=MPE_MEMBERS, MPE_BEND_RANGE) } else { (0..=0, BEND_RANGE) };
    let zone = writing.mpe.then(|| set(0, RPN_MPE_ZONE, MPE_MEMBERS));
    let ranges = channels.clone().map(|channel| set(channel, RPN_BEND_RANGE, range));
    let mut events: Track = zone.into_iter().chain(ranges).flatten().collect();
    for (at, event) in score.placed() {
        if let Event::Note(note) = event
            && !note.lyric.is_empty()
        {
            events.push((tick(at), TrackEventKind::Meta(MetaMessage::Lyric(note.lyric.as_bytes()))));
        }
    }
    let (karar, mut free_from, mut unplayable) = (score.karar(), 0, 0);
    for (note, channel) in score.struck().into_iter().zip(channels.cycle()) {
        let exact = writing.transposition.sounding(note.perde, karar).midi_key();
        if !(0.0..=127.0).contains(&exact.round()) {
            unplayable += 1;
            continue;
        }
        let (key, start) = ((exact.round() as u8).into(), tick(note.start).max(free_from));
        free_from = tick(note.end).max(start);
        let vel = (note.velocity.clamp(1, 127) as u8).into();
        let bend = MidiMessage::PitchBend { bend: PitchBend(bend_value(exact - exact.round(), range).into()) };
        let expression = writing.mpe.then(|| [control(MPE_TIMBRE), MidiMessage::ChannelAftertouch { vel }]);
        let opening = expression.into_iter().flatten().chain([bend, MidiMessage::NoteOn { key, vel }]);
        events.extend(opening.map(|message| midi(start, channel, message)));
        events.push(midi(free_from, channel, MidiMessage::NoteOff { key, vel: RELEASE_VELOCITY.into() }));
    }
    remarks.dropped(unplayable, "out-of-range note");
    events
}
