use super::*;

#[test]
fn the_second_degree_of_ussak_is_written_as_segah_and_measured_as_played() {
    let mut desk = Desk::new();
    desk.choose(|params| &params.makam, "ussak");
    desk.hear(&note(0.8, 7.0));
    assert!(desk.shows("Segâh") && desk.shows("B4b1") && desk.shows("0.0 commas, 0 cents, in tune"));
    desk.hear(&note(0.8, 8.0));
    assert!(desk.shows("Segâh") && desk.shows("+1.0 commas, +23 cents, sharp"));
    desk.hear(&note(0.8, 20.5));
    assert!(desk.shows("Nevâ") && desk.shows("D5") && desk.shows("−1.5 commas, −34 cents, flat"));
}

#[test]
fn a_vibrato_of_60_cents_each_way_leaves_the_readout_in_tune_on_one_name() {
    let mut desk = Desk::new();
    desk.choose(|params| &params.makam, "hicaz");
    let sung = voice(2.5, |time| above_220(22.0).shifted(Cents(60.0 * (TAU * 5.5 * time).sin())));
    let (settling, held) = sung.split_at(RATE as usize);
    desk.hear(settling);
    for moment in held.chunks(BLOCK) {
        desk.hear(moment);
        let cents = ["−2 cents", "−1 cent", "0 cents", "+1 cent", "+2 cents"].map(|cents| format!(" {cents}, in tune"));
        assert!(desk.shows("Nevâ") && cents.iter().any(|cents| desk.shows(cents)), "{:#?}", desk.window.root());
    }
}

#[test]
fn after_a_phrase_each_held_note_is_marked_with_how_far_off_it_was() {
    let mut desk = Desk::new();
    assert!(desk.shows("Choose a makam"));
    desk.choose(|params| &params.makam, "hicaz");
    desk.hear(&[note(0.8, 23.0), silence(0.2), note(0.8, 3.5), silence(2.0)].concat());
    assert!(desk.shows("nevâ +1.0") && desk.shows("dik kürdî −1.5") && !desk.shows("Choose a makam"));
}

#[test]
fn each_reason_for_silence_is_explained() {
    let mut desk = Desk::new();
    assert!(desk.shows("Audio is stopped"));
    desk.hear(&silence(1.0));
    assert!(desk.shows("No input"));
    desk.automate(|params| &params.gate_db, -10.0);
    desk.hear(&note(1.0, 0.0));
    assert!(desk.shows("Below the gate"));
    desk.automate(|params| &params.gate_db, -60.0);
    desk.choose(|params| &params.source, "kemence");
    desk.hear(&voice(1.0, |_| Hz(100.0)));
    assert!(desk.shows("Too low"));
    desk.choose(|params| &params.source, "tanbur");
    desk.hear(&voice(1.0, |_| Hz(800.0)));
    assert!(desk.shows("Too high"));
    desk.hear(&note(0.5, 22.0).iter().map(|sample| (9.0 * sample).clamp(-1.0, 1.0)).collect::<Vec<_>>());
    assert!(desk.shows("Input is clipping") && desk.shows("Nevâ"));
    desk.plugin.host_takes_midi = false;
    desk.hear(&note(0.5, 31.0));
    assert!(desk.shows("The host refuses the MIDI"));
    desk.click("Bypass");
    assert!(desk.shows("Bypassed"));
}

#[test]
fn the_midi_leaving_is_shown_with_its_bend() {
    let mut desk = Desk::new();
    desk.hear(&note(0.6, 5.0));
    // Five commas are 113 cents: a semitone and 13.
    assert!(desk.shows("A#3 +13c"));
}

#[test]
fn in_poly_every_voice_is_named() {
    let mut desk = Desk::new();
    desk.click("Poly");
    let voices = [0.0, 16.0, 31.0].map(|commas| note(1.0, commas));
    desk.hear(&(0..voices[0].len()).map(|index| voices.iter().map(|voice| voice[index]).sum()).collect::<Vec<f32>>());
    assert!(desk.shows("Dügâh, karar") && desk.shows("Nîm hicaz, karar +16") && desk.shows("Hüseynî, karar +31"));
}
