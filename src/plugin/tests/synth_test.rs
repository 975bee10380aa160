use super::*;

#[test]
fn the_test_is_one_pitch_on_two_keys_whatever_the_settings_and_shuts_out_the_singer() {
    type Case = (fn(&Stand), f64, u8);
    let cases: [Case; 4] = [
        (|_| (), 48.0, 71),
        (|stand| set(&*stand.bridge.params.output, "Single channel"), 2.0, 71),
        (|stand| set(&stand.bridge.params.bend_range, "1"), 1.0, 70),
        (
            |stand| {
                set(&stand.bridge.params.nearest_key, "On");
                set(&*stand.bridge.params.pitch, "Written");
                set(&stand.bridge.params.tonic, "293");
            },
            48.0,
            71,
        ),
    ];
    for (prepare, range, second_key) in cases {
        let mut stand = Stand::new();
        prepare(&stand);
        stand.play(&rest(0.01));
        stand.bridge.test_synth();
        stand.play(&[tone(300.0, 2.0), rest(0.15)].concat());
        let (mut bend, mut notes, mut ends) = (0.0, Vec::new(), 0);
        for message in &stand.sent {
            match *message {
                Message::Bend { value, .. } => bend = range * (f64::from(value) / 8192.0 - 1.0),
                Message::NoteOn { key, .. } => notes.push((key, (100.0 * (f64::from(key) + bend)).round())),
                Message::NoteOff { .. } => ends += 1,
                _ => {}
            }
        }
        assert_eq!((notes, ends), (vec![(69, 6900.0), (second_key, 6900.0)], 2));
    }
}
