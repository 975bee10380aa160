use super::*;
use crate::osc::GridName;

impl Desk {
    /// The commas above 220 Hz of the notes that are played for these.
    fn plays(&mut self, sung: &[f64]) -> Vec<f64> {
        let before = self.plugin.bridge.history().notes().len();
        self.hear(&sung.iter().flat_map(|&commas| [note(0.5, commas), silence(0.2)].concat()).collect::<Vec<_>>());
        let history = self.plugin.bridge.history();
        history
            .notes()
            .range(before..)
            .map(|note| (10.0 * Commas::from(note.centre.above(Hz(220.0))).0).round() / 10.0)
            .collect()
    }

    fn start_from(&mut self, list: &str, name: &str) {
        self.click("Start from…");
        self.window.get_by_label_contains(list).click();
        self.wait_for(name);
        self.click(name);
    }
}

#[test]
fn a_degree_is_moved_taken_from_the_voice_given_two_ways_switched_off_and_added() {
    let mut desk = Desk::new();
    desk.choose(|params| &params.makam, "ussak");
    desk.click("Scale");
    desk.click("segâh, 7.0");
    desk.click("Pitch: A comma higher");
    assert_eq!((desk.params().grid.get(), desk.plays(&[7.0])), (GridName::Custom, vec![8.0]));
    desk.plays(&[6.3]);
    desk.click("Sung");
    assert!(desk.shows("segâh, 6.3"), "it keeps its name");
    desk.click("Two ways");
    assert_eq!(desk.plays(&[0.0, 5.8, 13.0, 5.8, 0.0]), [0.0, 6.3, 13.0, 5.3, 0.0]);
    desk.click("hüseynî, 31.0");
    desk.click("On");
    assert_eq!(desk.plays(&[31.0]), [35.0]);
    desk.click("Add");
    assert_eq!(desk.plays(&[31.0]), [33.0]);
}

#[test]
fn editing_under_a_held_note_bends_it_there_and_it_still_ends() {
    let (mut desk, held) = (Desk::new(), note(2.0, 7.0));
    desk.choose(|params| &params.makam, "ussak");
    desk.click("Scale");
    desk.hear(&held[..held.len() / 2]);
    desk.click("Pitch: A comma higher");
    desk.hear(&[&held[held.len() / 2..], &silence(0.3)].concat());
    let history = desk.plugin.bridge.history();
    let [played] = Vec::from_iter(history.notes().iter().copied())[..] else { panic!("{:?}", history.notes()) };
    let path: Vec<f32> = history.path_of(played).filter(|(time, _)| *time > 200).map(|(_, key)| key).collect();
    assert!(played.end.is_some() && played.centre.above(above_220(8.0)).0.abs() < 0.01);
    assert!(path.len() > 3 && path.array_windows().all(|[a, b]| (a - b).abs() < 0.12), "{path:?}");
}

#[test]
fn an_arabic_or_a_persian_scale_brings_its_names_and_its_signs() {
    let mut desk = Desk::new();
    desk.click("Scale");
    for (list, name, cents, shown) in
        [("Arabic", "Rāst", 350.0, ["Sīkāh", "E4 half-flat"]), ("Persian", "Shur", 135.0, ["La koron", "A4 koron"])]
    {
        desk.start_from(list, name);
        desk.hear(&[silence(0.3), voice(1.0, |_| Hz(220.0).shifted(Cents(cents)))].concat());
        assert!(shown.iter().all(|text| desk.shows(text)), "{name}");
    }
}

#[test]
fn a_scale_that_is_kept_by_name_is_there_for_another_project() {
    let (mut first, mut second, folder) = (Desk::new(), Desk::new(), tempfile::tempdir().unwrap());
    first.choose(|params| &params.makam, "ussak");
    for desk in [&mut first, &mut second] {
        desk.window.state_mut().app.pages.scale.folder = folder.path().into();
        desk.click("Scale");
    }
    ["Two ways", "Keep as…", "Keep"].into_iter().for_each(|label| first.click(label));
    first.wait_for("Saved: Uşşak.perde-scale");
    second.start_from("Kept", "Uşşak");
    second.wait_for("Loaded: ");
    assert_eq!(second.params().stored.get().scale, first.params().stored.get().scale);
}

#[test]
fn a_keyboard_map_carries_the_tonic_and_is_read_only_when_it_is_named() {
    let (mut desk, folder) = (Desk::new(), tempfile::tempdir().unwrap());
    desk.automate(|params| &params.tonic, 293.7);
    desk.answer_dialogs_with(folder.path().join("a.scl"));
    desk.click("Save Scala…");
    desk.wait_for("Saved: a.scl");
    desk.automate(|params| &params.tonic, 200.0);
    for (name, tonic) in [("a.scl", 200.0), ("a.kbm", 293.7)] {
        desk.answer_dialogs_with(folder.path().join(name));
        desk.click("Load Scala…");
        desk.wait_for(&format!("Loaded: {name}"));
        assert!((desk.params().tuning(None).tonic.0 - tonic).abs() < 0.01, "{name}");
    }
}

#[test]
fn a_sinking_singer_is_warned_of_and_then_followed() {
    let mut desk = Desk::new();
    desk.choose(|params| &params.makam, "hicaz");
    let sung: Vec<f64> = (0..24).map(|count| [0.0, 5.0, 17.0, 22.0][count % 4] - 0.15 * count as f64).collect();
    desk.plays(&sung);
    assert!(desk.shows("Drift: −"));
    desk.click("Scale");
    desk.click("Follow tonic");
    assert_eq!(desk.plays(&[-3.6, 1.4, 13.4]), [0.0, 5.0, 17.0]);
    assert!(desk.shows("Following the singer's karar: −"));
}
