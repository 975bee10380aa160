//! Fuzz targets: each gives any bytes to a reader, and uses whatever it accepts. None may panic, hang or grow unbounded.
//!
//! `cargo xtask fuzz` drives them with libFuzzer. What it finds goes into `tests/samples/fuzz`, which the test below
//! replays.

use std::io::Cursor;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use nice_plug::prelude::{Params, PluginState};
use perde::internal::{Controls, Inbox, Link, PerdeParams, Remote};
use perde_engine::chords::ChordModel;
use perde_engine::editing::{Corrections, Found};
use perde_engine::synth::Partials;
use perde_engine::{Decoded, Downmix, Settings};
use perde_formats::files::{AudioReader, decode_text, uri_list};
use perde_formats::pitch_track::PitchTrack;
use perde_formats::score::{Format, Reading, Remarks, Source, Writing};
use perde_formats::tunings;
use perde_tuning::{Grid, Hz, KeyMap, Keys, Listing, Makam, Scale, Seconds, Tuning, kbm_tonic, parse_pitch};

type Target = fn(&[u8]);

pub const TARGETS: [(&str, Target); 17] = [
    ("audio", audio),
    ("pitch-track", pitch_track),
    ("praat", |bytes| pitch_track(&[b"\"ooTextFile\"\n\"Pitch", bytes].concat())),
    ("note-table", notes_in_a_table),
    ("scala", scala),
    ("symbtr", |bytes| score("txt", bytes)),
    ("mu2", |bytes| score("mu2", bytes)),
    ("notes", |bytes| score("notes", bytes)),
    ("midi", |bytes| score("mid", bytes)),
    ("osc", osc),
    ("dictionary", dictionary),
    ("state", state),
    ("typed", typed),
    ("take", take),
    ("kbm", keyboard_map),
    ("kept-scale", |bytes| tunings::parse_kept(&String::from_utf8_lossy(bytes)).iter().for_each(snap_to)),
    ("uri-list", |bytes| assert!(uri_list::paths(bytes).iter().all(|path| path.has_root()))),
];

/// A few bytes can rightly hold hours of silence, and decoding it all would only slow the search.
const MAX_AUDIO_BLOCKS: usize = 16;

fn audio(bytes: &[u8]) {
    let Ok(mut reader) = AudioReader::new(Box::new(Cursor::new(bytes.to_vec())), Path::new("fuzz")) else { return };
    let (channels, mut downmix) = (reader.channels(), Downmix::new(reader.sample_rate() as f32));
    for _ in 0..MAX_AUDIO_BLOCKS {
        let Ok(Some(block)) = reader.next_block() else { break };
        assert_eq!(block.len() % channels, 0);
        let mut mono = vec![0.0; (block.len() / channels).min(256)];
        downmix.process_interleaved(block, channels, &mut mono);
        assert!(mono.iter().all(|sample| sample.is_finite()));
    }
}

fn pitch_track(bytes: &[u8]) {
    if let Ok(track) = decode_text(bytes).and_then(|text| PitchTrack::parse(&text)) {
        assert!(track.hop.is_none_or(|hop| hop.0 > 0.0));
        assert!(track.pitches.iter().flatten().all(|hz| hz.0.is_normal()));
    }
}

fn notes_in_a_table(bytes: &[u8]) {
    if let Some(Ok(notes)) = decode_text(bytes).ok().and_then(|text| perde_formats::note_table::parse(&text)) {
        assert!(notes.iter().all(|note| note.onset < note.offset && note.centre.0.is_normal()));
        assert!(notes.is_sorted_by_key(|note| note.onset));
    }
}

fn scala(bytes: &[u8]) {
    if let Some(scale) = decode_text(bytes).ok().and_then(|text| Scale::from_scala(&text).ok()) {
        snap_to(&scale);
        assert!(Scale::from_scala(&scale.to_scala()).is_ok());
        let text = decode_text(bytes).unwrap_or_default();
        assert!(
            Listing::of(&text)
                .and_then(|listing| listing.ableton_tonic(&text))
                .ok()
                .flatten()
                .is_none_or(|hz| hz.0.is_normal())
        );
    }
}

fn keyboard_map(bytes: &[u8]) {
    let scale = Listing::of("\n3\n150.0\n3/2\n2/1").ok();
    assert!(kbm_tonic(&String::from_utf8_lossy(bytes), scale.as_ref()).ok().is_none_or(|hz| hz.0.is_normal()));
}

fn snap_to(scale: &Scale) {
    let tuning = Tuning { grid: Grid::Custom(scale), ..Tuning::default() };
    assert!([50.0, 220.0, 2000.0].iter().all(|&hz| tuning.snap(Hz(hz)).0.is_normal()));
    assert!(!tuning.name(tuning.approached(tuning.snap(Hz(250.0)), Hz(250.0), Some(Hz(300.0)))).is_empty());
    assert!(kbm_tonic(&KeyMap::new(scale, Hz(220.0), Keys::Piano).to_kbm(), None).is_ok());
}

fn score(extension: &str, bytes: &[u8]) {
    let (path, reading, remarks) =
        (Path::new("fuzz").with_extension(extension), Reading::default(), &mut Remarks::default());
    if let Ok(events) = Source::new(&path, bytes).note_events(&reading, remarks) {
        assert!(events.iter().all(|timed| timed.time.0.is_finite()) && events.is_sorted_by_key(|timed| timed.time));
    }
    if let Ok(score) = Source::new(&path, bytes).score(&reading, remarks) {
        for format in [Format::Symbtr, Format::Mu2, Format::NoteList, Format::Midi, Format::MusicXml, Format::MuseScore]
        {
            // A refusal is a right answer too.
            let _ = score.write(format, &Writing::default(), remarks);
        }
    }
}

fn osc(bytes: &[u8]) {
    let (link, now) = (Arc::new(Link::default()), Instant::now());
    let (mut inbox, mut remote) = (Inbox::new(link.clone(), now), Remote::new(link));
    inbox.receive(bytes, now, SystemTime::UNIX_EPOCH + Duration::from_secs(1_800_000_000));
    inbox.deliver_due(now + Duration::from_secs(100));
    remote.receive(Controls::default());
    remote.play_pad(Seconds(0.01), &Tuning::default(), |_| ());
}

/// The checksum is put right first, or no change would get past it.
fn dictionary(bytes: &[u8]) {
    let body = &bytes[..bytes.len().saturating_sub(4)];
    if let Ok(model) = ChordModel::from_bytes(&[body, &crc32fast::hash(body).to_le_bytes()].concat()) {
        assert!(ChordModel::from_bytes(&model.to_bytes()).is_ok());
    }
}

/// Only the parameters are made, not a plugin, so no port is opened.
fn state(bytes: &[u8]) {
    let Ok(mut state) = serde_json::from_slice::<PluginState>(bytes) else { return };
    PerdeParams::mend(&mut state);
    let params = PerdeParams::default();
    params.deserialize_fields(&state.fields);
    params.stored.get().scale.as_deref().into_iter().for_each(snap_to);
    assert!(!params.serialize_fields().is_empty());
}

/// What a state holds of a take, once it has been inflated.
fn take(bytes: &[u8]) {
    if let Some(decoded) = Decoded::unpack(bytes) {
        let notes = Corrections::default().apply(&Found::new(&decoded, &Settings::default()), &Tuning::default());
        assert!(notes.iter().all(|note| note.span.length().0 > 0.0 && note.centre.0.is_normal()));
    }
}

/// What a user can type into a parameter or an option.
fn typed(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    assert!(parse_pitch(&text).is_none_or(|hz| hz.0.is_finite() && hz.0 > 0.0));
    let _ = (Makam::parse(&text), text.parse::<Partials>());
    let params = PerdeParams::default();
    for (_, param, _) in params.param_map() {
        // SAFETY: the pointer is into `params`, which is still alive.
        let value = unsafe { param.string_to_normalized_value(&text) };
        assert!(value.is_none_or(|value| (0.0..=1.0).contains(&value)));
    }
}

/// libFuzzer's entry. `PERDE_FUZZ` names the target.
#[cfg(fuzzing)]
#[unsafe(export_name = "LLVMFuzzerTestOneInput")]
unsafe extern "C" fn test_one_input(bytes: *const u8, length: usize) -> i32 {
    static TARGET: std::sync::LazyLock<Target> = std::sync::LazyLock::new(|| {
        let (name, names) = (std::env::var("PERDE_FUZZ").unwrap_or_default(), TARGETS.map(|(name, _)| name));
        let found = TARGETS.iter().find(|target| target.0 == name);
        found.unwrap_or_else(|| panic!("the targets are {}", names.join(", "))).1
    });
    // SAFETY: libFuzzer passes a buffer of this length, which lives through the call.
    TARGET(unsafe { std::slice::from_raw_parts(bytes, length) });
    0
}

#[cfg(test)]
mod tests {
    use perde_formats::files::list_folder;

    use super::*;

    #[test]
    fn every_reader_survives_every_sample_and_finding_whole_or_cut_short() {
        let kinds = [
            "bin",
            "txt",
            "mu2",
            "notes",
            "mid",
            "scl",
            "kbm",
            "perde-scale",
            "csv",
            "json",
            "dict",
            "wav",
            "caf",
            "flac",
            "m4a",
            "mp3",
            "ogg",
            "opus",
            "w64",
            "mp2",
            "mov",
            "mp4",
            "mkv",
            "3gp",
            "pitch",
            "pitchtier",
        ];
        let samples = list_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/samples"), &kinds).unwrap();
        assert!(samples.len() > TARGETS.len());
        for sample in samples {
            let bytes = std::fs::read(&sample).unwrap();
            for (name, target) in TARGETS {
                for length in [bytes.len(), bytes.len() / 2, bytes.len().min(30)] {
                    let outcome = std::panic::catch_unwind(|| target(&bytes[..length]));
                    assert!(outcome.is_ok(), "{name} on {length} bytes of {}", sample.display());
                }
            }
        }
    }
}
