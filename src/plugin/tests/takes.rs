use midly::{MetaMessage, MidiMessage, Smf, Timing, TrackEventKind};
use nice_plug::prelude::{Params, PluginState};
use perde_engine::editing::NoteValue;
use perde_tuning::Seconds;

use super::*;
use crate::takes::{Bar, TakeId};

#[derive(Debug)]
struct Saved {
    /// By the file's own tempos.
    seconds: f64,
    beats: f64,
    /// When it starts, with the usual bend range of the file's kind.
    hz: f64,
}

fn takes(stand: &Stand) -> Vec<TakeId> {
    stand.bridge.history().takes.list().map(|take| take.id).collect()
}

fn save(stand: &Stand, take: TakeId) -> Vec<Saved> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("take.mid");
    stand.run(Job::SaveTake(take, path.clone())).unwrap();
    let bytes = std::fs::read(path).unwrap();
    let file = Smf::parse(&bytes).unwrap();
    let Timing::Metrical(ticks) = file.header.timing else { panic!("the file counts no beats") };
    let (mut notes, mut seconds, mut beats, mut beat_length, mut bends) = (Vec::new(), 0.0, 0.0, 0.5, [0.0; 16]);
    for event in &file.tracks[0] {
        let step = f64::from(event.delta.as_int()) / f64::from(ticks.as_int());
        (seconds, beats) = (seconds + step * beat_length, beats + step);
        match event.kind {
            TrackEventKind::Meta(MetaMessage::Tempo(micros)) => beat_length = f64::from(micros.as_int()) / 1e6,
            TrackEventKind::Midi { channel, message } => match (message, &mut bends[usize::from(channel.as_int())]) {
                (MidiMessage::PitchBend { bend }, semitones) => {
                    *semitones = if channel == 0 { 2.0 } else { 48.0 } * bend.as_f64()
                }
                (MidiMessage::NoteOn { key, .. }, semitones) => {
                    notes.push(Saved { seconds, beats, hz: Hz::from_midi_key(f64::from(key.as_int()) + *semitones).0 });
                }
                _ => {}
            },
            _ => {}
        }
    }
    notes
}

/// Silence with a note of 0.3 s at each onset.
fn sung_at(onsets: &[f64], seconds: f64) -> Vec<f32> {
    let (mut samples, note) = (rest(seconds), tone(330.0, 0.3));
    onsets.iter().for_each(|&onset| samples[rest(onset).len()..][..note.len()].copy_from_slice(&note));
    samples
}

/// Plays from `start` in a song whose beat at each second is given.
fn song(start: f64, beats_at: fn(f64) -> f64) -> impl Fn(f64) -> Option<Position> {
    move |elapsed| {
        let time = start + elapsed;
        let tempo = 60.0 * (beats_at(time + 1e-6) - beats_at(time)) / 1e-6;
        Some(Position {
            time: Some(Seconds(time)),
            beats_and_tempo: Some((beats_at(time), tempo)),
            bar: Bar::default(),
        })
    }
}

#[track_caller]
fn assert_lined_up(notes: &[Saved], times: &[f64], beats_at: fn(f64) -> f64) {
    assert_eq!(notes.len(), times.len(), "{notes:?}");
    for (note, time) in notes.iter().zip(times) {
        assert!((note.seconds - time).abs() < 0.012, "{note:?} should be at {time} s");
        assert!((note.beats - beats_at(note.seconds)).abs() < 0.004, "{note:?} is off the project's beat");
    }
}

#[test]
fn each_pass_of_a_loop_over_a_tempo_change_is_a_take_that_lines_up_with_the_song() {
    // 100 beats a minute, then 140 from 3 s, then 70 from 11.003 s, which is in the middle of a block.
    let beats_at = |time: f64| (100.0 * time + 40.0 * (time - 3.0).max(0.0) - 70.0 * (time - 11.003).max(0.0)) / 60.0;
    for lookahead in ["0", "200"] {
        let mut stand = Stand::new();
        set(&stand.bridge.params.lookahead_ms, lookahead);
        stand.play(&rest(0.1234));
        stand.play_at(&sung_at(&[0.25, 1.5, 2.25], 3.0), song(10.0, beats_at));
        stand.play_at(&sung_at(&[0.5, 2.0], 3.0), song(10.0, beats_at));
        stand.play(&rest(0.5));
        let [first, second] = takes(&stand)[..] else { panic!("{:?}", takes(&stand)) };
        assert_lined_up(&save(&stand, first), &[10.25, 11.5, 12.25], beats_at);
        assert_lined_up(&save(&stand, second), &[10.5, 12.0], beats_at);
    }
}

#[test]
fn a_take_follows_a_ritardando() {
    let beats_at = |time: f64| 3.0 * time - 0.1 * time * time;
    let (mut stand, onsets) = (Stand::new(), [0.5, 2.0, 4.0, 6.0, 7.5]);
    stand.play_at(&sung_at(&onsets, 8.0), song(0.0, beats_at));
    assert_lined_up(&save(&stand, takes(&stand)[0]), &onsets, beats_at);
}

#[test]
fn notes_of_a_count_in_are_left_out_and_one_held_into_the_song_is_kept() {
    let beats_at = |time: f64| 2.0 * time;
    let mut stand = Stand::new();
    stand.play_at(&sung_at(&[0.5, 1.9, 3.0], 4.0), song(-2.0, beats_at));
    assert_lined_up(&save(&stand, takes(&stand)[0]), &[0.0, 1.0], beats_at);
}

#[test]
fn a_take_made_with_the_transport_stopped_starts_just_before_its_first_note() {
    let mut stand = Stand::new();
    stand.play(&sung_at(&[5.0, 6.0], 7.0));
    assert_lined_up(&save(&stand, takes(&stand)[0]), &[0.5, 1.5], |time| 2.0 * time);
}

#[test]
fn a_wrong_tonic_or_gate_costs_no_retake() {
    let mut stand = Stand::new();
    let params = stand.bridge.params.clone();
    set(&params.gate_db, "-6");
    stand.play(&[rest(0.2), tone(above(233.0, 7.9), 0.5), rest(0.5)].concat());
    set(&params.gate_db, "-60");
    set(&params.tonic, "233");
    set(&*params.makam, "Uşşak");
    let notes = save(&stand, takes(&stand)[0]);
    assert!(notes.len() == 1 && cents(notes[0].hz, above(233.0, 7.0)).abs() < 1.0, "{notes:?}");
}

#[test]
fn a_stop_in_the_middle_of_a_note_leaves_one_take_and_sends_the_note_once() {
    for (voices, lookahead) in [("Mono", "0"), ("Mono", "8"), ("Mono", "200"), ("Poly", "0"), ("Poly", "200")] {
        let mut stand = Stand::new();
        set(&*stand.bridge.params.voices, voices);
        set(&stand.bridge.params.lookahead_ms, lookahead);
        let sung = [rest(0.3), tone(220.0, 2.0)].concat();
        stand.play_at(&sung[..rest(1.3).len()], song(0.0, |time| 2.0 * time));
        stand.play(&rest(1.0));
        assert_eq!((takes(&stand).len(), stand.bridge.history().notes().len()), (1, 1), "{voices}, {lookahead} ms");
        assert_eq!(save(&stand, takes(&stand)[0]).len(), 1);
    }
}

#[test]
fn a_take_with_no_notes_is_not_saved_and_says_so() {
    let (mut stand, folder) = (Stand::new(), tempfile::tempdir().unwrap());
    stand.play(&[tone(220.0, 1.0), rest(0.3)].concat());
    set(&stand.bridge.params.gate_db, "-3");
    let path = folder.path().join("take.mid");
    let error = stand.run(Job::SaveTake(takes(&stand)[0], path.clone())).unwrap_err();
    assert!(error.to_string().contains("no notes") && !path.exists(), "{error}");
}

#[test]
fn a_take_of_chords_keeps_every_voice_and_is_quantised_afresh() {
    let mut stand = Stand::new();
    set(&*stand.bridge.params.voices, "Poly");
    let pitches = [0.0, 16.0, 31.0].map(|commas| above(233.0, commas));
    let tones = pitches.map(|hz| tone(hz, 1.0));
    let chord = (0..tones[0].len()).map(|n| tones.iter().map(|tone| tone[n]).sum()).collect();
    stand.play_at(&[rest(0.5), chord, rest(0.6)].concat(), song(4.0, |time| 2.0 * time));
    assert_eq!(stand.bridge.history().notes().len(), 3);
    set(&stand.bridge.params.tonic, "233");
    let mut notes = save(&stand, takes(&stand)[0]);
    notes.sort_by(|a, b| a.hz.total_cmp(&b.hz));
    assert_eq!(notes.len(), 3);
    for (note, pitch) in notes.iter().zip(pitches) {
        assert!(cents(note.hz, pitch).abs() < 1.0 && (note.seconds - 4.5).abs() < 0.04, "{note:?}");
    }
}

#[test]
fn a_take_of_strings_keeps_the_melody_and_is_quantised_afresh() {
    let mut stand = Stand::new();
    set(&stand.bridge.params.strings, "On");
    let pitches = [22.0, 16.0].map(|commas| above(233.0, commas));
    let stroke = |hz: f64| tone(hz, 0.6).iter().zip(tone(155.0, 0.6)).map(|(a, b)| a + 0.25 * b).collect::<Vec<_>>();
    let played = [rest(0.5), stroke(pitches[0]), stroke(pitches[1]), rest(0.6)].concat();
    stand.play_at(&played, song(4.0, |time| 2.0 * time));
    set(&stand.bridge.params.tonic, "233");
    let notes = save(&stand, takes(&stand)[0]);
    assert_eq!(notes.len(), 2);
    for ((note, pitch), start) in notes.iter().zip(pitches).zip([4.5, 5.1]) {
        assert!(cents(note.hz, pitch).abs() < 1.0 && (note.seconds - start).abs() < 0.04, "{note:?}");
    }
}

#[test]
fn the_drone_leaking_into_the_microphone_is_not_in_the_take() {
    let mut stand = Stand::new();
    let params = stand.bridge.params.clone();
    [&params.monitor, &params.drone].into_iter().for_each(|param| set(param, "100"));
    set(&params.dry_db, "Off");
    let mut loudspeaker = vec![0.0; BLOCK];
    for block in sung_at(&[1.0], 3.0).chunks(BLOCK) {
        loudspeaker =
            stand.play(&block.iter().zip(&loudspeaker).map(|(voice, leak)| voice + 0.1 * leak).collect::<Vec<_>>());
    }
    let notes = save(&stand, takes(&stand)[0]);
    assert!(notes.len() == 1 && cents(notes[0].hz, 330.0).abs() < 1.0, "{notes:?}");
}

#[test]
fn a_take_is_written_in_every_format_and_a_failed_save_says_why_and_keeps_it() {
    let (mut stand, folder) = (Stand::new(), tempfile::tempdir().unwrap());
    stand.play(&sung_at(&[0.5, 1.0], 2.0));
    let take = takes(&stand)[0];
    for name in ["no such folder/take.mid", "take.wav"] {
        let path = folder.path().join(name);
        assert_eq!(stand.run(Job::SaveTake(take, path.clone())).unwrap_err().path, Some(path));
    }
    assert!(stand.run(Job::SaveTake(TakeId(99), folder.path().join("take.mid"))).is_err());
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    for (extension, _) in perde_formats::export::Format::NAMES {
        let path = folder.path().join(format!("Hicaz şarkı.{extension}"));
        stand.run(Job::SaveTake(take, path.clone())).unwrap();
        assert!(path.metadata().unwrap().len() > 10, "{extension}");
    }
}

#[test]
fn removing_the_plugin_finishes_a_save_first() {
    let (mut stand, folder) = (Stand::new(), tempfile::tempdir().unwrap());
    stand.play(&sung_at(&[0.5], 1.0));
    stand.bridge.request(Job::SaveTake(takes(&stand)[0], folder.path().join("take.mid")));
    drop(stand);
    assert!(folder.path().join("take.mid").exists());
}

#[test]
fn eight_quavers_at_96_played_off_the_beat_land_on_it_with_their_commas() {
    let (mut stand, mut played) = (Stand::new(), rest(4.0));
    let commas = [0.0, 5.0, 17.0, 22.0, 31.0, 39.0, 44.0, 53.0];
    for (index, late) in [0.045, -0.045, 0.02, -0.03, 0.045, 0.0, -0.045, 0.03].into_iter().enumerate() {
        let note = tone(above(220.0, commas[index]), 0.2);
        played[rest(0.625 + 0.3125 * index as f64 + late).len()..][..note.len()].copy_from_slice(&note);
    }
    stand.play_at(&played, song(5.0, |time| 1.6 * time));
    for (from_first_bar, strength_percent, first_beat) in [(false, 100, 9.0), (true, 100, 1.0)] {
        let bounce = crate::takes::Bounce {
            quantise: NoteValue::Eighth,
            from_first_bar,
            strength_percent,
            ..Default::default()
        };
        stand.bridge.params.stored.change(|stored| stored.bounce = bounce);
        let notes = save(&stand, takes(&stand)[0]);
        assert_eq!(notes.len(), 8);
        for (index, note) in notes.iter().enumerate() {
            assert!((note.beats - first_beat - 0.5 * index as f64).abs() < 0.002, "{note:?}");
            assert!(cents(note.hz, above(220.0, commas[index])).abs() < 0.1, "{note:?}");
        }
    }
    stand.bridge.params.stored.change(|stored| stored.bounce.strength_percent = 50);
    let first = &save(&stand, takes(&stand)[0])[0];
    assert!((first.seconds - 0.625 - 0.045 / 2.0).abs() < 0.006, "{first:?}");
}

#[test]
fn the_sample_of_a_project_with_a_corrected_take_opens_with_its_notes() {
    let stand = Stand::new();
    let state: PluginState = serde_json::from_str(include_str!("../../../tests/samples/state-2-take.json")).unwrap();
    stand.bridge.params.deserialize_fields(&state.fields);
    assert_eq!(stand.bridge.take_notice(), None);
    // It was sung on 0, 22 and 31 commas, and the second was then raised by one.
    let notes = save(&stand, TakeId(1));
    let commas: Vec<f64> = notes.iter().map(|note| (cents(note.hz, 220.0) * 53.0 / 1200.0).round()).collect();
    assert_eq!(commas, [0.0, 23.0, 31.0]);
    assert_eq!(stand.bridge.params.serialize_fields()["takes"], state.fields["takes"]);
}
