use egui::{ViewportId, vec2};
use nice_plug::prelude::Editor;
use perde_engine::pitch::HOP;

use super::*;
use crate::editor::Window;

#[test]
fn opening_and_closing_100_times_changes_no_midi_event_and_leaves_nothing_behind() {
    let (mut quiet, mut busy, phrase) = (Plugin::new(), Plugin::new(), hicaz_phrase());
    let holders = (Arc::strong_count(&busy.bridge), Arc::strong_count(&busy.bridge.params));
    quiet.hear(&phrase);
    assert_eq!(phrase.chunks(4 * BLOCK).len(), 100);
    for part in phrase.chunks(4 * BLOCK) {
        let (mut window, (open, closed)) = (busy.open(), part.split_at(2 * BLOCK));
        busy.hear(open);
        window.step();
        let witness = Arc::new(());
        window.ctx.data_mut(|data| data.insert_temp(egui::Id::NULL, witness.clone()));
        drop(window);
        assert_eq!(Arc::strong_count(&witness), 1, "egui's context, with its fonts and textures, outlived the window");
        busy.hear(closed);
    }
    assert!(quiet.midi.len() > 100 && busy.midi == quiet.midi);
    assert_eq!((Arc::strong_count(&busy.bridge), Arc::strong_count(&busy.bridge.params)), holders);
}

#[test]
fn two_instances_do_not_disturb_each_other() {
    let (mut first, mut second) = (Desk::new(), Desk::new());
    first.drag("Monitor", vec2(0.0, -50.0));
    first.click("TR");
    first.hear(&note(0.5, 22.0));
    second.hear(&note(0.5, 31.0));
    assert!(first.shows("Nevâ") && first.shows("yerinde") && !first.shows("Hüseynî"));
    assert!(second.shows("Hüseynî") && second.shows("in tune") && second.params().monitor.value() == 0.0);
}

#[test]
fn with_nothing_moving_it_asks_for_no_repaint() {
    let mut desk = Desk::new();
    desk.hear(&[hicaz_phrase(), silence(2.0)].concat());
    for _ in 0..10 {
        desk.plugin.hear(&silence(0.1));
        desk.window.step();
        assert_eq!(desk.window.output().viewport_output[&ViewportId::ROOT].repaint_delay, Duration::MAX);
    }
}

#[test]
fn the_stage_can_be_frozen_scrolled_back_and_zoomed_while_the_singing_goes_on() {
    let mut desk = Desk::new();
    let view = |desk: &Desk| (desk.window.state().app.stage.view.frozen, desk.window.state().app.stage.view.length.0);
    desk.hear(&hicaz_phrase().repeat(2));
    desk.click("Freeze");
    let frozen = view(&desk).0.unwrap();
    desk.hear(&note(1.0, 31.0));
    assert!(view(&desk).0 == Some(frozen) && desk.shows("Hüseynî"));
    desk.drag("Stage", vec2(200.0, 0.0));
    assert!((1.5..3.0).contains(&(HOP * (frozen - view(&desk).0.unwrap())).0));
    desk.click("Show less time");
    desk.click("Resume");
    assert!(view(&desk).0.is_none() && view(&desk).1 < 6.0);
}

#[test]
fn the_stage_follows_a_leap_of_two_octaves_without_jumping() {
    let mut desk = Desk::new();
    let centre = |desk: &Desk| desk.window.state().app.stage.view.centre();
    desk.hear(&note(1.0, 0.0));
    for moment in note(2.0, 106.0).chunks(RATE as usize / 30) {
        let before = centre(&desk);
        desk.plugin.hear(moment);
        desk.window.step();
        assert!((-0.01..1.2).contains(&(centre(&desk) - before)), "from {before} to {}", centre(&desk));
    }
    assert!((f64::from(centre(&desk)) - Hz(880.0).midi_key()).abs() < 8.0);
}

#[test]
fn the_window_opens_at_the_size_that_was_kept_and_an_absurd_one_is_brought_within_limits() {
    let bridge = Bridge::new(Arc::default());
    let window = Window::new(bridge.clone());
    let size_with = |size: [u16; 2], zoom: u16| {
        bridge.params.stored.change(|stored| (stored.view.size, stored.view.zoom_percent) = (Some(size), Some(zoom)));
        [window.size().width, window.size().height]
    };
    assert_eq!(size_with([1200, 800], 200), [2400, 1600]);
    assert_eq!(size_with([0, 65_535], 0), [940, 1440]);
}
