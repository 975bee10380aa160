use std::path::PathBuf;

use super::*;
use crate::editor::dialogs::Dialogs;
use crate::osc::GridName;

impl Desk {
    pub fn answer_dialogs_with(&mut self, path: PathBuf) {
        self.window.state_mut().app.dialogs = Dialogs::answered_by(Arc::new(move |_, _| Some(path.clone())));
    }
}

#[test]
fn a_dialog_that_panics_says_so_and_leaves_the_buttons_working() {
    let mut desk = Desk::new();
    desk.window.state_mut().app.dialogs = Dialogs::answered_by(Arc::new(|_, _| panic!("no dialog")));
    desk.click("Load Scala…");
    desk.wait_for("No file dialog could be shown");
    assert!(!desk.window.state().app.dialogs.is_open());
}

#[test]
fn a_failed_save_says_why_and_the_take_can_then_be_saved_in_the_chosen_format() {
    let (mut desk, folder) = (Desk::new(), tempfile::tempdir().unwrap());
    desk.hear(&[note(0.5, 0.0), silence(0.2), note(0.5, 22.0), silence(0.2)].concat());
    std::fs::write(folder.path().join("file"), "").unwrap();
    desk.answer_dialogs_with(folder.path().join("file").join("nowhere.mid"));
    desk.click("Takes");
    desk.click("Save take…");
    desk.wait_for("The take is kept");
    assert!(desk.shows("nowhere.mid"));

    desk.answer_dialogs_with(folder.path().join("mine"));
    desk.wait_for("Save take…");
    for label in ["Format", "Table of notes (.csv)", "Save take…"] {
        desk.click(label);
    }
    desk.wait_for("Saved: mine.csv");
    assert_eq!(std::fs::read_to_string(folder.path().join("mine.csv")).unwrap().lines().count(), 3);
}

#[test]
fn with_no_transport_a_button_begins_a_new_take_and_an_older_one_can_still_be_saved() {
    let (mut desk, folder) = (Desk::new(), tempfile::tempdir().unwrap());
    desk.hear(&[note(0.5, 0.0), silence(0.3)].concat());
    desk.click("Takes");
    desk.click("New take");
    desk.hear(&[note(0.5, 22.0), silence(0.2), note(0.5, 31.0), silence(0.3)].concat());
    for (take, name, notes) in [("Take 2", "second.csv", 2), ("Take 1", "first.csv", 1)] {
        desk.answer_dialogs_with(folder.path().join(name));
        desk.wait_for("Save take…");
        desk.click(take);
        desk.click("Save take…");
        desk.wait_for(&format!("Saved: {name}"));
        assert_eq!(std::fs::read_to_string(folder.path().join(name)).unwrap().lines().count(), 1 + notes);
    }
}

#[test]
fn a_grid_saved_as_scala_loads_as_the_custom_grid() {
    let (mut desk, folder) = (Desk::new(), tempfile::tempdir().unwrap());
    desk.choose(|params| &params.makam, "ussak");
    desk.answer_dialogs_with(folder.path().join("ussak.scl"));
    desk.click("Save Scala…");
    desk.wait_for("Saved: ussak.scl");
    desk.click("Load Scala…");
    desk.wait_for("Loaded: ussak.scl");
    let scale = desk.params().stored.get().scale.unwrap();
    let commas: Vec<f64> = scale.degrees().iter().map(|&degree| Commas::from(degree).0.round()).collect();
    assert_eq!(
        (desk.params().grid.get(), &commas[..]),
        (GridName::Custom, &[0.0, 7.0, 13.0, 22.0, 31.0, 35.0, 44.0][..])
    );
}

#[test]
fn a_system_with_no_file_dialog_is_told_so() {
    let mut desk = Desk::new();
    desk.click("Load Scala…");
    desk.wait_for("No file dialog");
}

#[test]
fn a_damaged_dictionary_is_refused_by_name() {
    let (mut desk, folder) = (Desk::new(), tempfile::tempdir().unwrap());
    std::fs::write(folder.path().join("kanun.dict"), "not a dictionary").unwrap();
    desk.answer_dialogs_with(folder.path().join("kanun.dict"));
    desk.click("Tracking");
    desk.click("Load a dictionary…");
    desk.wait_for("Not loaded.");
    assert!(desk.shows("kanun.dict") && desk.shows("In use: the built-in one"));
}

#[test]
fn a_project_whose_dictionary_is_gone_says_that_the_built_in_one_plays() {
    use nice_plug::prelude::Params;
    let (saved, mut desk, folder) = (PerdeParams::default(), Desk::new(), tempfile::tempdir().unwrap());
    saved.stored.change(|stored| stored.dictionary = Some(folder.path().join("gone.dict")));
    desk.params().deserialize_fields(&saved.serialize_fields());
    desk.wait_for("Dictionary missing: using the built-in one");
    desk.click("Tracking");
    assert!(desk.shows("gone.dict"));
}
