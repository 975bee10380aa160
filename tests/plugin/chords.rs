use crate::rig::signal::{above, mix, silence, tone};
use crate::{RATE, assert_pitches, heard};

#[test]
fn three_tones_come_out_as_three_notes_each_on_its_own_comma_and_channel() {
    let pitches = [0.0, 16.0, 31.0].map(|commas| above(220.0, commas));
    let chord = [silence(RATE, 0.2), mix(&pitches.map(|hz| tone(RATE, 1.0, hz))), silence(RATE, 0.5)].concat();
    let mut notes = heard(&[("Voices", "Poly")], &chord);
    notes.sort_by_key(|note| note.key);
    assert_pitches(&notes, &pitches, 1.0);
    let [first, second, third] = [0, 1, 2].map(|index| notes[index].channel);
    assert!(first != second && second != third && first != third);
}
