use midly::{MetaMessage, MidiMessage, Smf, TrackEventKind};
use perde_engine::notes::NoteEvent;
use perde_tuning::{Ahenk, Hz, Letter, Makam};

use crate::files::Cause;
use crate::score::testing::*;
use crate::score::{Code, Format, Reading, Remarks, Score, Source, Transposition, Writing};

/// The events of a file as another library reads them, each with its time in quarters.
fn events(file: &[u8]) -> Vec<(f64, TrackEventKind<'_>)> {
    let tracks = Smf::parse(file).unwrap().tracks.into_iter();
    let timed = tracks.flat_map(|track| {
        track.into_iter().scan(0, |tick, event| {
            *tick += event.delta.as_int();
            Some((f64::from(*tick) / 1920.0, event.kind))
        })
    });
    timed.collect()
}

/// Each note's key and velocity, with the bend that stands right before it.
fn notes(score: &Score, transposition: Transposition) -> Vec<(u16, u8, u8)> {
    let file = score.write(Format::Midi, &Writing { transposition, ..Writing::default() }, &mut Remarks::default());
    let messages = |(_, kind)| if let TrackEventKind::Midi { message, .. } = kind { Some(message) } else { None };
    let messages: Vec<MidiMessage> = events(&file.unwrap()).into_iter().filter_map(messages).collect();
    let note = |pair: &[MidiMessage]| match *pair {
        [MidiMessage::PitchBend { bend }, MidiMessage::NoteOn { key, vel }] => {
            Some((bend.0.as_int(), key.into(), vel.into()))
        }
        _ => None,
    };
    messages.windows(2).filter_map(note).collect()
}

/// A file of 96 ticks to a quarter.
fn file(format: u8, tracks: &[&[u8]]) -> Vec<u8> {
    let mut file = [b"MThd\0\0\0\x06\0", &[format, 0, tracks.len() as u8, 0, 96][..]].concat();
    for track in tracks {
        file.extend([b"MTrk", &(track.len() as u32).to_be_bytes()[..], track].concat());
    }
    file
}

/// The start of each note in seconds, and its pitch in keys.
fn played(file: Vec<u8>) -> Vec<(f64, f64)> {
    let events = Source::new("a.mid".as_ref(), file).note_events(&Reading::default(), &mut Remarks::default());
    let start = |timed: perde_engine::notes::TimedEvent| match timed.event {
        NoteEvent::Start { sound, .. } => Some((timed.time.0, (sound.pitch.midi_key() * 1000.0).round() / 1000.0)),
        _ => None,
    };
    events.unwrap().into_iter().filter_map(start).collect()
}

#[test]
fn the_first_notes_of_the_symbtr_paper_have_its_bends() {
    let expected = [(7960, 72, 96), (9429, 73, 108), (9429, 73, 96), (7960, 72, 84), (6492, 71, 72)];
    assert_eq!(notes(&read("a.txt", PAPER), Transposition::default()), expected);
}

#[test]
fn an_anchor_an_ahenk_or_a_tonic_transposes() {
    let with = |transposition| notes(&melody("C5 A4"), transposition);
    assert_eq!(with(Transposition { anchor: Some(Letter::C), ..Default::default() }), [(8192, 72, 96), (8424, 69, 96)]);
    assert_eq!(with(Transposition { ahenk: Ahenk::parse("bolahenk"), ..Default::default() })[1], (8192, 64, 96));
    assert_eq!(with(Transposition { tonic: Some(Hz(220.0)), ..Default::default() }), [(7960, 60, 96), (8192, 57, 96)]);
}

#[test]
fn usuls_tempos_lyrics_and_lengths_are_in_the_file() {
    let file = bytes(&read("a.txt", SYMBTR), Format::Midi);
    let events = events(&file);
    for (at, expected) in [
        (0.0, MetaMessage::TimeSignature(9, 3, 12, 8)),
        (0.0, MetaMessage::Tempo(750_000.into())),
        (13.5, MetaMessage::TimeSignature(6, 3, 12, 8)),
        (13.5, MetaMessage::Tempo(500_000.into())),
        (2.0, MetaMessage::Lyric("nül ".as_bytes())),
    ] {
        assert!(events.contains(&(at, TrackEventKind::Meta(expected))), "{expected:?}");
    }
    let is_off =
        |kind: &TrackEventKind| matches!(kind, TrackEventKind::Midi { message: MidiMessage::NoteOff { .. }, .. });
    assert_eq!(events.iter().find(|(_, kind)| is_off(kind)).unwrap().0, 0.95);
}

#[test]
fn a_score_comes_back_from_midi_with_its_graces_lyrics_and_heading() {
    let page = "A4,lyric=Gel_ E5,code=8 D5,1/8,lns=99 C5#4,code=10 D5,code=8 B4b4,3/8,lyric=ol__ Es,1/8 A4,1/12 G4,1/6";
    let mut score = melody(page);
    (score.heading.makam, score.heading.title) = ("Hicaz".into(), "Şarkı".into());
    let back = read("a.mid", bytes(&score, Format::Midi));
    assert!(back.notes().eq(score.notes()), "{back:#?}");
    assert_eq!(back.heading, score.heading);
    assert_eq!(back.notes().filter(|note| note.code == Code::GRACE).count(), 2);
}

#[test]
fn usul_and_tempo_changes_come_back_from_midi() {
    let score = read("a.txt", SYMBTR);
    let back = read("a.mid", bytes(&score, Format::Midi));
    let places = |score: &Score| -> Vec<_> {
        score.tempos().iter().map(|(at, tempo)| ((at * 96.0).round(), tempo.quarters_per_minute())).collect()
    };
    assert_eq!((places(&back), back.first_usul()), (places(&score), score.first_usul()));
}

#[test]
fn running_status_runs_on_through_meta_events_and_velocity_0_ends_a_note() {
    let track = [
        0, 0x90, 69, 80, 96, 69, 0, 0, 0xFF, 1, 1, b'x', 0, 72, 80, 48, 72, 0, 0, 0xF0, 1, 0xF7, 48, 74, 80, 96, 74, 0,
    ];
    let score = read("a.mid", file(0, &[&track]));
    assert_eq!((names(&score), lengths(&score)), ("A4 C5 Es D5".into(), "1/4 1/8 1/8 1/4".into()));
}

#[test]
fn a_tempo_in_one_track_times_the_notes_of_another_and_format_2_plays_tracks_in_turn() {
    let tempos: &[u8] = &[96, 0xFF, 0x51, 3, 0x0F, 0x42, 0x40];
    let melody: &[u8] = &[0, 0x90, 60, 80, 96, 60, 0, 96, 62, 80, 96, 62, 0];
    assert_eq!(played(file(1, &[tempos, melody])), [(0.0, 60.0), (1.5, 62.0)]);
    assert_eq!(played(file(2, &[melody, melody]))[2], (1.5, 60.0));
}

#[test]
fn gediks_bend_is_half_a_key_and_a_bend_range_scales_it() {
    let note = [0, 0xE0, 0x00, 0x50, 0, 0x90, 60, 70, 96, 60, 0];
    assert_eq!(played(file(0, &[&note])), [(0.0, 60.5)]);
    let range = [0, 0xB0, 101, 0, 0, 100, 0, 0, 6, 12, 0, 38, 50];
    assert_eq!(played(file(0, &[&[&range[..], &note].concat()])), [(0.0, 63.125)]);
}

#[test]
fn channel_10_is_drums_except_in_an_mpe_zone_where_bends_span_48_keys_and_add_to_the_masters() {
    let note = [0, 0xE9, 0x00, 0x41, 0, 0x99, 60, 70, 96, 60, 0];
    assert_eq!(played(file(0, &[&note])), []);
    let zone = [0, 0xB0, 101, 0, 0, 100, 6, 0, 6, 15, 0, 0xE0, 0x00, 0x60];
    assert_eq!(played(file(0, &[&[&zone[..], &note].concat()])), [(0.0, 61.75)]);
}

#[test]
fn tuning_messages_move_the_pitch() {
    let note = [0, 0x90, 60, 70, 96, 60, 0];
    let coarse = [0, 0xB0, 101, 0, 0, 100, 2, 0, 6, 66];
    let master_fine = [0, 0xF0, 7, 0x7F, 0x7F, 4, 3, 0, 0x60, 0xF7];
    let scale = [&[0, 0xF0, 20, 0x7E, 0x7F, 8, 8, 0, 0, 1, 44][..], &[64; 11], &[0xF7]].concat();
    let one_key = [0, 0xF0, 11, 0x7F, 0x7F, 8, 2, 0, 1, 60, 61, 0x20, 0, 0xF7];
    for (message, key) in [(&coarse[..], 62.0), (&master_fine, 60.5), (&scale, 59.8), (&one_key, 61.25)] {
        assert_eq!(played(file(0, &[&[message, &note].concat()])), [(0.0, key)]);
    }
}

#[test]
fn a_chord_is_played_whole_and_written_as_its_top_note() {
    let chord = file(0, &[&[0, 0x90, 62, 80, 0, 69, 80, 0, 65, 80, 96, 0xB0, 123, 0]]);
    assert_eq!((played(chord.clone()).len(), names(&read("a.mid", chord))), (3, "A4".into()));
}

#[test]
fn a_file_that_keeps_no_beat_is_transcribed_from_its_tonic() {
    let notes = [57, 60, 62, 64, 62, 60, 57].into_iter().flat_map(|key| [6, 0x90, key, 80, 61, key, 0]);
    let transposition = Transposition { tonic: Some(Hz(220.0)), ..Default::default() };
    let reading = Reading { makam: Makam::parse("ussak"), transposition, ..Reading::default() };
    let source = Source::new("a.mid".as_ref(), file(0, &[&notes.collect::<Vec<u8>>()]));
    let score = source.score(&reading, &mut Remarks::default()).unwrap();
    assert_eq!(names(&score).replace("Es", "").trim(), "A4 C5 D5 E5 D5 C5 A4");
    assert!(lengths(&score).contains("1/8 1/8 1/8 1/8 1/8 1/8"), "{}", lengths(&score));
}

#[test]
fn a_broken_file_is_refused_with_the_place_and_the_cause() {
    let whole = file(0, &[&[0, 0x90, 60, 70, 96, 60, 0]]);
    for (bytes, expected) in [
        (vec![], "the file is empty"),
        (b"RIFF....WAVE".to_vec(), "not a MIDI file"),
        (whole[..whole.len() - 1].to_vec(), "byte 22: the MIDI data are cut short"),
        (whole[..14].to_vec(), "promises 1 tracks, and there are 0"),
        (file(0, &[&[0, 60, 70]]), "a data byte comes before any status"),
        (file(0, &[&[0xFF, 0xFF, 0xFF, 0xFF, 0]]), "more than four bytes"),
        (file(3, &[]), "not supported: MIDI file format 3"),
    ] {
        let message = try_read("a.mid", bytes).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn a_note_held_for_a_month_is_over_the_limit() {
    let endless = file(0, &[&[0, 0x90, 60, 70, 0xFF, 0xFF, 0xFF, 0x7F, 60, 0]]);
    assert_eq!(try_read("a.mid", endless).unwrap_err().cause, Cause::OverLimit);
}

#[test]
fn a_grace_note_that_delays_all_that_follows_leaves_the_values_as_written() {
    let note = |key: u8, ticks: u8| [0, 0x90, key, 96, ticks, 0x80, key, 64];
    let track =
        [note(69, 96), note(74, 3), note(72, 48), note(74, 48), note(76, 3), note(74, 96), note(69, 96)].concat();
    let score = read("a.mid", file(0, &[&track]));
    assert_eq!(names(&score), "A4 D5 C5 D5 E5 D5 A4");
    assert_eq!(score.notes().map(|note| 8.0 * note.wholes()).collect::<Vec<_>>(), [2.0, 0.0, 1.0, 1.0, 0.0, 2.0, 2.0]);
}
