use std::net::{Ipv4Addr, UdpSocket};

use egui::{Key, Role, vec2};
use perde_engine::Transitions;
use perde_engine::midi::Mode;
use perde_engine::synth::Preset;
use perde_tuning::Makam;

use super::*;
use crate::osc::{GridName, Inbox};
use crate::params::Language;

#[test]
fn a_drag_is_one_gesture_and_a_double_click_resets() {
    let mut desk = Desk::new();
    desk.drag("Monitor", vec2(0.0, -90.0));
    let steps = desk.steps();
    assert!(matches!(steps[..], [Step::Begin, Step::Set, .., Step::Set, Step::End]), "{steps:?}");
    assert_eq!(steps.iter().filter(|&&step| step != Step::Set).count(), 2);
    assert!((desk.params().monitor.value() - 0.5).abs() < 0.01);
    desk.double_click("Monitor");
    assert_eq!((desk.params().monitor.value(), desk.steps()), (0.0, vec![Step::Begin, Step::Set, Step::End]));
}

#[test]
fn dragging_the_lookahead_changes_the_latency_once_at_the_end() {
    let mut desk = Desk::new();
    desk.click("Tracking");
    let end = desk.start_drag("Lookahead", vec2(0.0, -90.0));
    assert_eq!((desk.params().lookahead_ms.value(), desk.node("Lookahead").value().as_deref()), (0, Some("100 ms")));
    desk.press(end, false);
    assert_eq!((desk.params().lookahead_ms.value(), desk.steps()), (100, vec![Step::Begin, Step::Set, Step::End]));
}

#[test]
fn a_wheel_moves_the_tonic_a_semitone_and_a_brush_of_a_touchpad_does_not() {
    let mut desk = Desk::new();
    let turn = |desk: &mut Desk, unit, up: f32| {
        desk.node("Tonic · dügâh").hover();
        let (phase, source) = (egui::TouchPhase::Move, egui::MouseWheelSource::Unknown);
        desk.window.event(Event::MouseWheel {
            unit,
            delta: vec2(0.0, up),
            modifiers: Default::default(),
            phase,
            source,
        });
        desk.window.run_steps(3);
        desk.params().tonic.value()
    };
    assert_eq!(turn(&mut desk, egui::MouseWheelUnit::Point, 3.0), 220.0);
    assert!((turn(&mut desk, egui::MouseWheelUnit::Line, 1.0) - 233.08).abs() < 0.01);
}

#[test]
fn closing_the_window_in_a_drag_ends_the_gesture() {
    let mut desk = Desk::new();
    desk.start_drag("Gate", vec2(40.0, 0.0));
    let host = desk.window.state().host.clone();
    assert_eq!(lock(&host.steps).last(), Some(&Step::Set));
    drop(desk.window);
    assert_eq!(lock(&host.steps).last(), Some(&Step::End));
}

#[test]
fn a_menu_chooses_and_resets_on_a_double_click() {
    let mut desk = Desk::new();
    desk.click("Grid · 53 commas");
    desk.click("Equal");
    desk.click("Divisions up");
    assert_eq!((desk.params().grid.get(), desk.params().divisions.value()), (GridName::Equal, 25));
    desk.double_click("Grid");
    assert_eq!(desk.params().grid.get(), GridName::Makam);
}

#[test]
fn a_makam_is_found_with_the_mouse_alone_or_by_typing_without_turkish_letters() {
    let mut desk = Desk::new();
    let zavil = Makam::parse("zavil").unwrap();
    for label in ["Makam", "Z", zavil.name()] {
        desk.click(label);
    }
    assert_eq!(desk.params().makam.get(), Some(zavil));
    desk.click("Makam");
    desk.window.get_by_role(Role::TextInput).type_text("huzzam");
    desk.window.run();
    desk.window.key_press(Key::Enter);
    desk.window.run();
    assert_eq!(desk.params().makam.get(), Makam::parse("huzzam"));
}

#[test]
fn choosing_an_ahenk_sets_the_tonic_and_a_tonic_names_its_ahenk() {
    let mut desk = Desk::new();
    assert_eq!(desk.node("Ahenk").value().as_deref(), Some("Mansur"));
    desk.click("Ahenk");
    desk.click("Kız");
    // Dügâh sounds as B in Kız.
    assert!((desk.params().tonic.value() - 246.94).abs() < 0.01);
    desk.click("Tonic · dügâh up");
    assert_eq!(desk.node("Ahenk").value().as_deref(), Some("Yıldız"));
}

#[test]
fn a_value_can_be_typed_after_a_right_click() {
    let mut desk = Desk::new();
    desk.node("Tonic · dügâh").click_secondary();
    desk.window.run();
    desk.window.get_by_role(Role::TextInput).type_text("293,7");
    desk.window.run();
    desk.window.key_press(Key::Enter);
    desk.window.run();
    assert!((desk.params().tonic.value() - 293.7).abs() < 0.001);
}

#[test]
fn one_switch_sets_the_lookahead_and_the_transitions_for_bouncing_or_for_playing_live() {
    let mut desk = Desk::new();
    let timing = |desk: &Desk| (desk.params().lookahead_ms.value(), desk.params().transitions.get());
    desk.click("Bounce");
    assert_eq!(timing(&desk), (200, Transitions::Step));
    desk.click("Live");
    assert_eq!(timing(&desk), (0, Transitions::Glide));
    desk.click("Tracking");
    desk.click("Step");
    assert_eq!(timing(&desk), (0, Transitions::Step));
}

#[test]
fn the_bend_range_that_the_synth_needs_follows_the_output_mode() {
    let mut desk = Desk::new();
    assert!(desk.shows("bend range: ±48"));
    desk.click("MIDI mode");
    desk.click("Single channel");
    assert!(desk.params().output.get() == Mode::Single && desk.shows("bend range: ±2"));
}

#[test]
fn set_tonic_takes_a_held_note_and_only_when_asked() {
    let mut desk = Desk::new();
    desk.hear(&voice(1.5, |_| Hz(180.0)));
    assert_eq!(desk.steps(), []);
    desk.click("Set tonic");
    desk.hear(&voice(1.5, |_| Hz(261.0)));
    assert!((desk.params().tonic.value() - 261.0).abs() < 0.3 && desk.shows("Tonic set"));
}

#[test]
fn set_gate_shuts_out_what_it_hears_in_two_seconds_and_lets_the_singer_in() {
    let mut desk = Desk::new();
    let bleed: Vec<f32> = voice(2.1, |_| Hz(196.0)).iter().map(|sample| 0.03 * sample).collect();
    desk.click("Tracking");
    desk.click("Set gate");
    desk.hear(&bleed[..bleed.len() / 2]);
    assert!(desk.shows("Keep quiet") && desk.steps().is_empty());
    desk.hear(&bleed[bleed.len() / 2..]);
    let level = 10.0 * (bleed.iter().map(|sample| sample * sample).sum::<f32>() / bleed.len() as f32).log10();
    assert!((5.0..10.0).contains(&(desk.params().gate_db.value() - level)) && desk.shows("Gate set"));
    desk.hear(&bleed);
    assert!(desk.shows("Below the gate"));
    desk.hear(&voice(1.0, |_| Hz(220.0)));
    assert!(desk.shows("Dügâh"));
}

#[test]
fn test_synth_asks_the_audio_thread_and_says_what_to_listen_for() {
    let mut desk = Desk::new();
    desk.hear(&silence(0.1));
    desk.click("MIDI");
    desk.click("Test synth");
    desk.wait_for("the same pitch twice");
    desk.hear(&silence(2.5));
    assert_eq!(desk.plugin.keys(), [69, 71]);
}

#[test]
fn strings_are_switched_on_from_the_tracking_page() {
    let mut desk = Desk::new();
    desk.click("Tracking");
    desk.click("Strings");
    assert!(desk.params().strings.value());
}

#[test]
fn listen_changes_nothing_until_its_answer_is_clicked() {
    let mut desk = Desk::new();
    desk.automate(|params| &params.tonic, 300.0);
    desk.click("Listen");
    desk.click("Start listening");
    desk.hear(&[hicaz_phrase(), silence(0.5)].concat().repeat(3));
    desk.wait_for("sure of the karar");
    assert_eq!(desk.steps(), []);
    desk.click("Stop listening");
    desk.click("Apply Hicaz");
    assert!(desk.params().makam.get() == Makam::parse("hicaz") && (desk.params().tonic.value() - 220.0).abs() < 0.5);
    desk.click("Use this tuning as the grid");
    let scale = desk.params().stored.get().scale.unwrap();
    assert!(desk.params().grid.get() == GridName::Custom && (Commas::from(scale.degrees()[1]).0 - 5.0).abs() < 0.2);
}

#[test]
fn a_preset_sets_all_ten_partials() {
    let mut desk = Desk::new();
    desk.click("Synth");
    desk.click("Reed");
    assert_eq!(desk.params().controls().partials, Preset::Reed.partials().0);
}

#[test]
fn a_value_set_over_osc_is_shown_until_its_control_is_used() {
    let mut desk = Desk::new();
    let mut inbox = Inbox::new(desk.params().osc.clone(), Instant::now());
    inbox.receive(b"/perde/grid\0,s\0\0off\0", Instant::now(), std::time::SystemTime::now());
    desk.hear(&silence(0.1));
    assert_eq!((desk.node("Grid").value().as_deref(), desk.params().grid.get()), (Some("Off"), GridName::Makam));
    desk.double_click("Grid");
    assert_eq!(desk.params().controls().grid, GridName::Makam);
}

#[test]
fn a_port_in_use_is_named_and_the_notes_go_on() {
    let holder = UdpSocket::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
    let (mut desk, port) = (Desk::new(), holder.local_addr().unwrap().port());
    desk.automate(|params| &params.osc_in, port.into());
    desk.wait_for(&format!("OSC port {port} is in use"));
    desk.hear(&note(0.5, 22.0));
    assert!(desk.shows("Nevâ"));
}

#[test]
fn the_network_is_an_explicit_choice_beside_its_warning_and_an_address_waits_to_be_confirmed() {
    let mut desk = Desk::new();
    desk.click("OSC");
    assert!(desk.shows("no authentication") && !desk.params().stored.get().network.allowed);
    desk.click("Allow other devices");
    desk.drag("Send to 4", vec2(40.0, 0.0));
    let network = desk.params().stored.get().network;
    assert!(network.allowed && network.send_to.is_none());
    desk.click("Confirm");
    assert!(desk.params().stored.get().network.send_to.is_some_and(|to| to.is_loopback() && to != Ipv4Addr::LOCALHOST));
}

/// The harness fails by itself on a missing glyph, and on a control without a name.
#[test]
fn every_page_is_whole_in_both_languages_and_the_language_is_kept() {
    let mut desk = Desk::new();
    desk.hear(&note(0.5, 8.0));
    let english = ["EN", "Listen", "Takes", "Synth", "MIDI", "Tracking", "OSC", "Main", "Makam", "All"];
    let turkish = ["TR", "Dinle", "Kayıtlar", "Synth", "MIDI", "Algılama", "OSC", "Genel", "Ahenk"];
    english.into_iter().chain(turkish).for_each(|label| desk.click(label));
    assert_eq!(desk.params().stored.get().view.language, Some(Language::Turkish));
    desk.window = desk.plugin.open();
    assert!(desk.shows("Segâh") && desk.shows("Si4b1") && desk.shows("0,0 koma"));
}
