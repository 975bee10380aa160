use std::sync::Arc;

use perde_tuning::{Commas, Grid, Hz, Seconds, Tuning};

use crate::chords::testing::chord;
use crate::chords::{Chord, ChordModel, Dictionary, NoteSample};
use crate::notes::{Note, NoteEvent, Performance, TimedEvent, Voice};
use crate::{Engine, EventSink, Lookahead, Recorder, Recording, Settings, Voices};

const TONIC: Hz = Hz(220.0);
const TRIAD: [i32; 3] = [0, 16, 31];

/// Keeps everything with its sample's number, and checks that offsets never fall.
#[derive(Default)]
struct Log {
    start: usize,
    latest: usize,
    events: Vec<(usize, NoteEvent)>,
    chords: Vec<(usize, Chord)>,
}

impl Log {
    fn at(&mut self, offset: usize) -> usize {
        assert!(self.start + offset >= self.latest);
        self.latest = self.start + offset;
        self.latest
    }

    fn play(&mut self, engine: &mut Engine, samples: &[f32], voices: Voices, block: usize) {
        for samples in samples.chunks(block) {
            engine.process(samples, &Settings { voices, ..settings() }, self);
            self.start += samples.len();
        }
    }

    fn timed(&self, rate: u32, lookahead: f64) -> Vec<TimedEvent> {
        let time = |sample: usize| Seconds((sample + 1) as f64 / f64::from(rate) - lookahead);
        self.events.iter().map(|&(sample, event)| TimedEvent { time: time(sample), event }).collect()
    }
}

impl EventSink for Log {
    fn frame(&mut self, offset: usize, _: &crate::pitch::Frame) {
        self.at(offset);
    }

    fn note(&mut self, offset: usize, event: NoteEvent) {
        let at = self.at(offset);
        self.events.push((at, event));
    }

    fn chord(&mut self, offset: usize, chord: &Chord) {
        let at = self.at(offset);
        self.chords.push((at, *chord));
    }
}

fn settings() -> Settings<'static> {
    let tuning = Tuning { tonic: TONIC, makam: None, grid: Grid::Equal(53) };
    Settings { voices: Voices::Poly, ..Settings::default() }.with_tuning(tuning)
}

fn tones(commas: &[i32], seconds: f32, rate: u32) -> Vec<f32> {
    chord(
        &commas.iter().map(|&commas| TONIC.shifted(Commas(commas.into())).0 as f32).collect::<Vec<_>>(),
        seconds,
        rate,
    )
}

/// The tones from 0.25 s to 1 s, in silence.
fn phrase(commas: &[i32], rate: u32) -> Vec<f32> {
    [tones(&[], 0.25, rate), tones(commas, 0.75, rate), tones(&[], 0.6, rate)].concat()
}

fn live(samples: &[f32], rate: u32, lookahead: f64, block: usize) -> Log {
    let (mut engine, mut log) = (Engine::new(Hz(rate.into())), Log::default());
    engine.set_lookahead(Seconds(lookahead));
    log.play(&mut engine, samples, Voices::Poly, block);
    log
}

fn with(dictionary: Arc<Dictionary>, samples: &[f32], rate: u32, lookahead: Lookahead) -> Vec<TimedEvent> {
    let learned = ChordModel::Dictionary(dictionary);
    let mut recorder = Recorder::with(Hz(rate.into()), &learned, lookahead, &settings());
    recorder.push(samples);
    recorder.finish().perform(lookahead, &settings()).events
}

fn from_file(samples: &[f32], rate: u32) -> Vec<TimedEvent> {
    with(Dictionary::built_in(), samples, rate, Lookahead::Whole)
}

/// The notes, having checked that each voice's events come in their order and that every note ends.
fn notes(events: Vec<TimedEvent>) -> Vec<Note> {
    let mut sounding = [false; Voice::COUNT];
    for TimedEvent { event, .. } in &events {
        let was =
            std::mem::replace(&mut sounding[usize::from(event.voice().0)], !matches!(event, NoteEvent::End { .. }));
        assert_eq!(was, !matches!(event, NoteEvent::Start { .. }), "{event:?}");
    }
    assert_eq!(sounding, [false; Voice::COUNT]);
    assert!(events.is_sorted_by(|a, b| a.time <= b.time));
    Performance { events, ..Performance::default() }.notes()
}

fn commas(notes: &[Note]) -> Vec<i32> {
    let mut commas: Vec<i32> =
        notes.iter().map(|note| Commas::from(note.centre.above(TONIC)).0.round() as i32).collect();
    commas.sort_unstable();
    commas
}

#[test]
fn three_tones_come_out_on_their_own_commas_live_within_60_ms_at_any_rate() {
    for rate in [8_000, 44_100, 48_000, 192_000] {
        let notes = notes(live(&phrase(&TRIAD, rate), rate, 0.0, 512).timed(rate, 0.0));
        assert_eq!(commas(&notes), TRIAD, "{rate} Hz");
        assert!(notes.iter().all(|note| note.onset.0 > 0.25 && note.onset.0 < 0.31), "{rate} Hz: {notes:?}");
    }
}

#[test]
fn from_a_file_chords_start_on_their_commas_at_their_true_times() {
    for chord in [&TRIAD[..], &[0], &[-53, -22, 7], &[-13, 5, 22, 44], &[53, 66, 88]] {
        let events = from_file(&phrase(chord, 44_100), 44_100);
        let starts_on_centre = |note: &Note| {
            let first = events.iter().find(|timed| timed.event.voice() == note.voice).unwrap().event;
            matches!(first, NoteEvent::Start { sound, .. } if sound.pitch == note.centre)
        };
        let notes = notes(events.clone());
        assert_eq!(commas(&notes), chord);
        assert!(notes.iter().all(starts_on_centre));
        assert!(
            notes.iter().all(|note| (note.onset.0 - 0.25).abs() < 0.015 && (note.offset.0 - 1.0).abs() < 0.06),
            "{notes:?}"
        );
    }
}

#[test]
fn a_tone_on_any_comma_between_two_keys_is_one_note() {
    for comma in 22..=27 {
        let samples = phrase(&[comma], 16_000);
        assert_eq!(commas(&notes(from_file(&samples, 16_000))), [comma]);
        assert_eq!(commas(&notes(live(&samples, 16_000, 0.0, 64).timed(16_000, 0.0))), [comma]);
    }
}

#[test]
fn a_string_plucked_again_while_another_rings_is_a_new_note_each_time() {
    let fading = |samples: Vec<f32>, rate: f32| {
        samples.into_iter().enumerate().map(move |(i, x)| x * (-rate * i as f32 / 16_000.0).exp())
    };
    let plucks = (0..4).flat_map(|_| fading(tones(&[35], 0.3, 16_000), 7.0));
    let samples: Vec<f32> = fading(tones(&[0], 1.2, 16_000), 1.0).zip(plucks).map(|(a, b)| a + b).collect();
    assert_eq!(commas(&notes(from_file(&samples, 16_000))), [0, 35, 35, 35, 35]);
}

#[test]
fn the_events_are_the_same_at_any_block_size_and_from_a_file_with_the_same_lookahead() {
    let samples = phrase(&TRIAD, 48_000);
    for lookahead in [0.0, 0.05, 0.1, 0.2] {
        let log = live(&samples, 48_000, lookahead, 512);
        for block in [1, 17, 4096] {
            assert_eq!(live(&samples, 48_000, lookahead, block).events, log.events);
        }
        let file = with(Dictionary::built_in(), &samples, 48_000, Lookahead::Limited(Seconds(lookahead)));
        assert_eq!(file.len(), log.events.len());
        assert!(
            file.iter()
                .zip(log.timed(48_000, lookahead))
                .all(|(a, b)| a.event == b.event && (a.time - b.time).0.abs() < 1e-9)
        );
        assert_eq!(commas(&notes(file)), TRIAD);
    }
}

#[test]
fn the_chords_kept_live_give_the_notes_of_the_whole_file() {
    let samples = phrase(&TRIAD, 48_000);
    let kept =
        live(&samples, 48_000, 0.0, 128).chords.into_iter().map(|(at, chord)| (Seconds((at + 1) as f64 / 48e3), chord));
    let (take, file) = (
        Recording::new(Vec::new(), kept.collect()).perform(Lookahead::Whole, &settings()).events,
        from_file(&samples, 48_000),
    );
    assert_eq!(take.len(), file.len());
    assert!(take.iter().zip(file).all(|(a, b)| a.event == b.event && (a.time - b.time).0.abs() < 1e-4));
}

#[test]
fn switching_voices_mid_note_leaves_nothing_hanging() {
    let (mut engine, mut log) = (Engine::new(Hz(16_000.0)), Log::default());
    for (samples, voices) in tones(&[0], 2.0, 16_000).chunks(8000).zip([Voices::Mono, Voices::Poly].into_iter().cycle())
    {
        log.play(&mut engine, samples, voices, 100);
    }
    log.play(&mut engine, &[0.0; 8000], Voices::Mono, 100);
    assert_eq!(commas(&notes(log.timed(16_000, 0.0)))[..4], [0; 4]);
}

#[test]
fn a_taught_dictionary_hears_commas_that_it_was_not_taught_at_another_rate() {
    let study = |key: i32| Hz::from_midi_key(key.into());
    let examples = [55, 59, 62, 66]
        .map(study)
        .map(|hz| NoteSample::analyse(&chord(&[hz.0 as f32], 0.6, 22_050), 22_050, hz).unwrap());
    let events =
        with(Arc::new(Dictionary::learn(&examples).unwrap()), &phrase(&TRIAD, 48_000), 48_000, Lookahead::Whole);
    assert_eq!(commas(&notes(events)), TRIAD);
}

#[test]
fn a_soft_chord_on_a_constant_offset_is_heard_and_hiss_is_not() {
    let soft: Vec<f32> = phrase(&TRIAD, 16_000).iter().map(|sample| 0.02 * sample + 0.05).collect();
    assert_eq!(commas(&notes(from_file(&soft, 16_000))), TRIAD);
    let hiss = crate::chords::testing::noise(48_000, 0.002);
    assert_eq!(notes(from_file(&hiss, 16_000)), []);
    assert_eq!(live(&hiss, 16_000, 0.0, 64).events, []);
}

#[test]
fn absurd_samples_leave_every_note_finite_and_ended() {
    let mut samples = phrase(&TRIAD, 16_000);
    samples[8000..8005].copy_from_slice(&[f32::NAN, f32::INFINITY, f32::MAX, f32::MIN, 1e-42]);
    for events in [from_file(&samples, 16_000), live(&samples, 16_000, 0.0, 64).timed(16_000, 0.0)] {
        let notes = notes(events);
        assert!(notes.len() >= 3 && notes.iter().all(|note| (20.0..5000.0).contains(&note.centre.0)));
    }
}

#[test]
fn a_chord_that_fills_the_recording_runs_from_its_first_sample_to_its_last() {
    let notes = notes(from_file(&tones(&TRIAD, 0.5, 16_000), 16_000));
    assert_eq!(commas(&notes), TRIAD);
    assert!(notes.iter().all(|note| note.onset.0 < 0.02 && note.offset.0 > 0.47 && note.offset.0 <= 0.5), "{notes:?}");
    assert_eq!(from_file(&[], 16_000), []);
}
