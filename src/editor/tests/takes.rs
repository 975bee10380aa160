use std::path::Path;

use egui::{Modifiers, vec2};
use nice_plug::prelude::Params;

use super::*;
use crate::bridge::Job;
use crate::takes::TakeId;

/// Each note's commas above 220 Hz, and its start and its end in tenths of a second.
type Notes = Vec<[i32; 3]>;

const SUNG: [[i32; 3]; 3] = [[0, 5, 11], [22, 13, 19], [31, 21, 25]];

fn phrase() -> Vec<f32> {
    [silence(0.5), note(0.6, 0.0), silence(0.2), note(0.6, 22.0), silence(0.2), note(0.4, 31.0), silence(1.5)].concat()
}

impl Desk {
    fn with_a_take() -> Self {
        let mut desk = Self::new();
        desk.choose(|params| &params.makam, "hicaz");
        desk.hear(&phrase());
        desk.click("Takes");
        desk.wait_for("Note 3: hüseynî");
        desk
    }

    fn save(&mut self, take: u64, path: &Path) -> String {
        self.plugin.bridge.request(Job::SaveTake(TakeId(take), path.into()));
        self.wait_for(&format!("Saved: {}", path.file_name().unwrap().display()));
        self.click(&format!("Saved: {}", path.file_name().unwrap().display()));
        String::from_utf8_lossy(&std::fs::read(path).unwrap()).into()
    }

    /// As the first take's file has them.
    fn notes(&mut self) -> Notes {
        let table = self.save(1, &tempfile::tempdir().unwrap().path().join("notes.csv"));
        let notes = perde_formats::note_table::parse(&table).unwrap().unwrap();
        let numbers = |note: &perde_engine::Note| {
            [Commas::from(note.centre.above(Hz(220.0))).0, 10.0 * note.onset.0, 10.0 * note.offset.0]
        };
        notes.iter().map(|note| numbers(note).map(|number| number.round() as i32)).collect()
    }

    fn drag_from(&mut self, from: Pos2, by: Vec2) {
        self.window.run_steps(20);
        self.press(from, true);
        for part in 1..=4 {
            self.window.hover_at(from + by * part as f32 / 4.0);
            self.window.step();
        }
        self.press(from + by, false);
        self.window.run();
    }

    #[track_caller]
    fn assert_one_edit_gave(&mut self, expected: &[[i32; 3]]) {
        assert_eq!(self.notes(), expected);
        for (button, notes) in [("Undo", &SUNG[..]), ("Redo", expected), ("Undo", &SUNG)] {
            self.click(button);
            assert_eq!(self.notes(), notes, "after {button}");
        }
    }
}

#[test]
fn each_button_makes_its_edit_and_it_can_be_undone_and_made_again() {
    let (mut desk, [first, _, third]) = (Desk::with_a_take(), SUNG);
    assert_eq!(desk.notes(), SUNG);
    let edits: [(&str, &[[i32; 3]]); 7] = [
        ("Degree −", &[first, [17, 13, 19], third]),
        ("Degree +", &[first, [31, 13, 19], third]),
        ("Comma −", &[first, [21, 13, 19], third]),
        ("Comma +", &[first, [23, 13, 19], third]),
        ("Split", &[first, [22, 13, 16], [22, 16, 19], third]),
        ("Delete", &[first, third]),
        ("Join", &[first, [22, 13, 25]]),
    ];
    for (button, expected) in edits {
        desk.click("Note 2: nevâ");
        desk.click(button);
        desk.assert_one_edit_gave(expected);
    }
}

#[test]
fn the_mouse_moves_a_note_by_degree_or_comma_moves_its_ends_and_splits_it() {
    let (mut desk, [first, _, third]) = (Desk::with_a_take(), SUNG);
    let [low, note] = ["Note 1: dügâh", "Note 2: nevâ"].map(|label| desk.node(label).rect());
    let (comma, tenth) = (vec2(0.0, (note.center().y - low.center().y) / 22.0), vec2(note.width() / 6.0, 0.0));
    desk.drag_from(note.center(), comma * -6.0);
    desk.assert_one_edit_gave(&[first, [17, 13, 19], third]);
    desk.window.event(Event::ModifiersChanged(Modifiers::SHIFT));
    desk.drag_from(note.center(), comma * 6.0);
    desk.window.event(Event::ModifiersChanged(Modifiers::NONE));
    desk.assert_one_edit_gave(&[first, [24, 13, 19], third]);
    desk.drag_from(note.left_center() + vec2(2.0, 0.0), tenth * 2.0);
    desk.assert_one_edit_gave(&[first, [22, 15, 19], third]);
    desk.drag_from(note.right_center() - vec2(2.0, 0.0), tenth * 4.0);
    desk.assert_one_edit_gave(&[first, [22, 13, 23], [31, 23, 25]]);
    desk.double_click("Note 2: nevâ");
    desk.assert_one_edit_gave(&[first, [22, 13, 16], [22, 16, 19], third]);
    let ruler = desk.node("Ruler").rect().center().y;
    desk.drag_from(Pos2::new(note.left(), ruler), tenth * 7.0);
    desk.assert_one_edit_gave(&[SUNG[1]]);
}

#[test]
fn a_correction_outlasts_a_new_tonic_a_new_grid_and_the_project_and_reaches_a_score() {
    let (mut desk, folder) = (Desk::with_a_take(), tempfile::tempdir().unwrap());
    desk.click("Note 2: nevâ");
    desk.click("Comma +");
    let mut reopened = Desk::new();
    reopened.params().deserialize_fields(&desk.params().serialize_fields());
    reopened.choose(|params| &params.makam, "hicaz");
    assert_eq!(reopened.notes(), [SUNG[0], [23, 13, 19], SUNG[2]]);
    // In SymbTr dügâh is 305.
    assert!(reopened.save(1, &folder.path().join("score.txt")).contains("\t328\t"));

    desk.click("Note 1: dügâh");
    desk.click("Degree +");
    desk.automate(|params| &params.tonic, above_220(22.0).0 as f32);
    desk.choose(|params| &params.grid, "53");
    desk.wait_for("Note 3: bûselik");
    assert_eq!(desk.notes(), [[5, 5, 11], [23, 13, 19], SUNG[2]]);
}

#[test]
fn a_pinned_take_is_in_the_project_and_an_unpinned_one_is_not() {
    let mut desk = Desk::with_a_take();
    let kept = |desk: &Desk| desk.params().serialize_fields()["takes"] != "[]";
    assert!(!kept(&desk));
    desk.click("Pin");
    assert!(kept(&desk) && desk.shows("0.1 / 8 MB"));
    desk.click("Unpin");
    assert!(!kept(&desk));
    assert_eq!(desk.notes(), SUNG);
}

#[test]
fn a_take_is_heard_from_the_cursor_and_a_note_as_it_is_moved() {
    let mut desk = Desk::with_a_take();
    desk.click("Output");
    desk.plugin.midi.clear();
    desk.click("Note 2: nevâ");
    desk.hear(&silence(1.0));
    desk.click("Degree −");
    desk.hear(&silence(1.0));
    desk.click("Play");
    desk.hear(&silence(0.1));
    assert!(desk.shows("Stop"));
    desk.hear(&silence(2.0));
    assert_eq!((desk.plugin.keys(), desk.shows("Stop")), (vec![62, 61, 61, 64], false));

    desk.click("Built-in");
    desk.click("Play");
    let mut sound = silence(0.2);
    desk.plugin
        .processor
        .process(&mut [&mut sound], None, &mut |_, message| !matches!(message, Message::NoteOn { .. }) || panic!());
    assert!(sound.iter().any(|sample| sample.abs() > 0.02));
}

#[test]
fn a_dragged_file_never_replaces_another_and_a_folder_that_cannot_be_written_loses_no_take() {
    let (mut desk, folder) = (Desk::with_a_take(), tempfile::tempdir().unwrap());
    std::fs::write(folder.path().join("take-1.mid"), "mine").unwrap();
    desk.window.state_mut().app.pages.takes.folder = folder.path().join("take-1.mid");
    desk.click("Drag MIDI");
    desk.wait_for("The take is kept");

    desk.window.state_mut().app.pages.takes.folder = folder.path().into();
    desk.start_drag("Drag MIDI", vec2(0.0, -60.0));
    desk.wait_for("Saved: ");
    let dragged = desk.window.state_mut().app.dragged.take().unwrap();
    assert!(std::fs::read(dragged).unwrap().starts_with(b"MThd"));
    assert_eq!(std::fs::read(folder.path().join("take-1.mid")).unwrap(), b"mine");
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_says_so_and_loses_no_take() {
    let (mut desk, folder) = (Desk::with_a_take(), tempfile::tempdir().unwrap());
    std::os::unix::fs::symlink("/dev/full", folder.path().join("full.mid")).unwrap();
    desk.answer_dialogs_with(folder.path().join("full.mid"));
    desk.click("Save take…");
    desk.wait_for("The take is kept");
    assert_eq!(desk.notes(), SUNG);
}

#[test]
fn an_audio_file_becomes_a_take_with_its_makam_offered_and_any_other_file_is_refused_by_name() {
    let (mut desk, folder) = (Desk::new(), tempfile::tempdir().unwrap());
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: RATE as u32,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut file = hound::WavWriter::create(folder.path().join("taksim.wav"), spec).unwrap();
    hicaz_phrase().into_iter().for_each(|sample| file.write_sample(sample).unwrap());
    file.finalize().unwrap();
    desk.automate(|params| &params.tonic, 300.0);
    desk.click("Takes");
    desk.answer_dialogs_with(folder.path().join("taksim.wav"));
    desk.click("Open audio…");
    desk.wait_for("Use Hicaz");
    desk.window.get_by_label_contains("Use Hicaz").click();
    desk.wait_for("Note 1: nevâ");
    assert!(desk.params().tuning(None).tonic.above(Hz(220.0)).0.abs() < 10.0 && !desk.shows("Use Hicaz"));

    std::fs::write(folder.path().join("letter.wav"), "Dear Sir").unwrap();
    desk.plugin.bridge.request(Job::OpenAudio(folder.path().join("letter.wav")));
    desk.wait_for("letter.wav");
    assert!(desk.shows("Not loaded.") && desk.shows("Note 1: nevâ"));
}
