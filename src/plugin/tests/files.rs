use std::path::{Path, PathBuf};

use nice_plug::prelude::Params;
use perde_tuning::{Commas, Scale};

use super::*;
use crate::params::StateFault;

fn sample_dictionary() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples/dictionary-v1.dict")
}

fn reopened(stand: &Stand) -> Stand {
    let bridge = Bridge::new(Arc::default());
    bridge.params.deserialize_fields(&stand.bridge.params.serialize_fields());
    Stand::on(bridge)
}

#[test]
fn a_scala_file_becomes_the_custom_grid_and_outlives_the_file() {
    let (stand, folder) = (Stand::new(), tempfile::tempdir().unwrap());
    let path = folder.path().join("thirds.scl");
    std::fs::write(&path, "Thirds\n2\n5/4\n2/1\n").unwrap();
    stand.run(Job::LoadScala(path)).unwrap();
    drop(folder);
    for mut stand in [reopened(&stand), stand] {
        set(&*stand.bridge.params.grid, "Custom");
        stand.play(&tone(285.0, 0.5));
        assert!(cents(stand.bridge.history().notes()[0].centre.0, 275.0).abs() < 1.0);
    }
}

#[test]
fn a_bad_scala_file_is_named_with_its_line_and_changes_nothing() {
    let (stand, folder) = (Stand::new(), tempfile::tempdir().unwrap());
    let path = folder.path().join("bad.scl");
    std::fs::write(&path, "Bad\n2\nsegah\n2/1\n").unwrap();
    let error = stand.run(Job::LoadScala(path.clone())).unwrap_err();
    assert_eq!((error.path, error.line, stand.bridge.params.stored.get().scale), (Some(path), Some(3), None));
}

#[test]
fn the_grid_in_force_is_saved_as_scala() {
    let (stand, folder) = (Stand::new(), tempfile::tempdir().unwrap());
    let path = folder.path().join("grid.scl");
    set(&*stand.bridge.params.makam, "Uşşak");
    stand.run(Job::SaveScala(path.clone())).unwrap();
    let scale = Scale::from_scala(&std::fs::read_to_string(&path).unwrap()).unwrap();
    let commas: Vec<f64> = scale.degrees().iter().map(|&degree| Commas::from(degree).0.round()).collect();
    assert_eq!(commas, [0.0, 7.0, 13.0, 22.0, 31.0, 35.0, 44.0]);
    set(&*stand.bridge.params.grid, "Off");
    assert!(stand.run(Job::SaveScala(path)).is_err());
}

#[test]
fn a_dictionary_reaches_the_audio_thread_and_comes_back_with_the_project() {
    let played = |mut stand: Stand| {
        set(&*stand.bridge.params.voices, "Poly");
        stand.play(&[tone(220.0, 0.5), tone(1500.0, 0.5), tone(70.0, 0.5), rest(0.5)].concat());
        stand.sent
    };
    let stand = Stand::new();
    stand.run(Job::LoadDictionary(sample_dictionary())).unwrap();
    assert!(stand.run(Job::LoadDictionary("no such file.dict".into())).is_err());
    let (restored, mut restarted, reverted) = (reopened(&stand), reopened(&stand), reopened(&stand));
    restarted.processor = restarted.processor.at_rate(&restarted.bridge, Hz(RATE));
    reverted.run(Job::UseBuiltInDictionary).unwrap();

    let (taught, built_in) = (played(stand), played(Stand::new()));
    assert!(taught != built_in);
    assert!(played(restored) == taught && played(restarted) == taught);
    assert!(played(reverted) == built_in);
}

#[test]
fn a_missing_dictionary_is_reported_its_path_is_kept_and_the_built_in_one_plays() {
    let (stand, folder) = (Stand::new(), tempfile::tempdir().unwrap());
    let path = folder.path().join("kanun.dict");
    std::fs::copy(sample_dictionary(), &path).unwrap();
    stand.run(Job::LoadDictionary(path.clone())).unwrap();
    drop(folder);
    let mut stand = reopened(&stand);
    assert_eq!(stand.bridge.dictionary.fault().unwrap().path.as_ref(), Some(&path));
    assert_eq!(stand.bridge.params.stored.get().dictionary, Some(path));
    set(&*stand.bridge.params.voices, "Poly");
    stand.play(&tone(220.0, 0.5));
    assert_eq!(stand.bridge.history().notes().len(), 1);
}

#[test]
fn a_damaged_or_newer_state_is_a_notice() {
    let stand = Stand::new();
    for (field, text, fault) in
        [("format", "3", Some(StateFault::Newer)), ("scale", "{", Some(StateFault::Damaged)), ("format", "1", None)]
    {
        let mut fields = stand.bridge.params.serialize_fields();
        fields.insert(field.to_owned(), text.to_owned());
        stand.bridge.params.deserialize_fields(&fields);
        assert_eq!(stand.bridge.take_notice(), fault.map(Notice::State));
    }
}
