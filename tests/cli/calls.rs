//! Help, completions, and calls that are wrong.

use crate::rig::*;

#[test]
fn a_bad_call_gets_exit_2_and_says_what_was_expected() {
    let desk = Desk::new();
    for (call, words) in [
        ("", "Usage"),
        ("transcribe a.wav", "--out"),
        ("transcribe a.wav -o a.doc", "cannot tell the format of a.doc"),
        ("transcribe a.wav b.wav -o both.mid", "need a folder"),
        ("transcribe a.wav -o a.mid --makam hicaaz", "hicazkar"),
        ("transcribe a.wav -o a.mid --tonic 0", "A3+12c"),
        ("transcribe a.wav -o a.mid --grid 4", "5 to 1200"),
        ("transcribe a.wav -o a.mid --expression 101", "0 to 100"),
        ("transcribe a.wav -o a.mid --lookahead 201", "0 to 200"),
        ("transcribe a.wav -o a.mid --tempo NaN", "10 to 1000"),
        ("transcribe a.wav -o a.mid --hop 1/0", "expected a number"),
        ("transcribe a.wav -o a.mid --anchor H", "A to G"),
        ("transcribe a.wav -o a.mid --output b.mid", "named with -o"),
        ("pitch a.wav -o b.wav", "cannot tell the format of b.wav"),
        ("pitch a.wav b.wav", "name one with -o"),
        ("pitch a.wav -o a.pitch", "needs --hop"),
        ("decode a.wav -o b.flac", "only .wav"),
        ("pitch a.wav --source piano", "kanun"),
    ] {
        desk.fails(call, 2, &[words]);
    }
    assert!(desk.list("").is_empty());
}

#[test]
fn completions_know_the_commands_and_their_options() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        let script = Desk::new().ok(&format!("completions {shell}")).out;
        assert!(script.contains("transcribe") && script.contains("lookahead"), "{shell}");
        assert!(script.contains("hicazkar") || shell == "powershell", "{shell}");
    }
}

#[test]
fn a_score_given_to_a_command_that_listens_is_sent_to_the_right_one() {
    let desk = Desk::new();
    desk.write("song.mu2", sample("scores/ussak.mu2"));
    desk.ok("convert song.mu2 -o song.txt");
    desk.ok("convert song.mu2 -o song.mid");
    for call in ["transcribe song.txt -o out.mid", "pitch song.mu2", "identify song.mid"] {
        desk.fails(call, 1, &["song.", "perde convert"]);
    }
}
