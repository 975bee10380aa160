//! An output is written whole or not at all, and never over an input.

use std::process::Stdio;

use crate::rig::*;

#[test]
fn a_failed_run_leaves_the_old_output() {
    let desk = Desk::new();
    desk.write("bad.wav", "RIFF");
    desk.write("take.mid", "yesterday's");
    desk.fails("transcribe bad.wav -o take.mid", 1, &["bad.wav"]);
    assert_eq!(desk.read("take.mid"), b"yesterday's");
}

#[test]
fn an_input_is_never_overwritten() {
    let desk = Desk::new();
    let track = "time,hz\n0,220\n0.01,220\n";
    desk.write("in/track.csv", track);
    desk.write("grid.scl", "Octave\n1\n2\n");
    for call in
        ["in/track.csv -o in/../in/track.csv", "in -o in --to csv", "in/track.csv --grid grid.scl -o grid.scl --to mid"]
    {
        desk.fails(&format!("transcribe {call}"), 1, &["never overwritten"]);
    }
    assert_eq!(desk.read("in/track.csv"), track.as_bytes());
}

#[test]
fn a_closed_pipe_is_no_fault() {
    let desk = Desk::new();
    desk.wav("take.wav", 8000, &[&sing(&[220.0; 4], 8000)]);
    for call in ["pitch take.wav", "transcribe take.wav -o - --to csv", "completions bash", "--help"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let status =
            desk.command(call).stderr(Stdio::from(writer.try_clone().unwrap())).stdout(writer).status().unwrap();
        assert_eq!(status.code(), Some(0), "{call}");
    }
}

#[cfg(unix)]
#[test]
fn a_write_that_runs_out_of_room_leaves_the_old_output_and_no_draft() {
    let desk = Desk::new();
    desk.wav("take.wav", 8000, &[&sing(&[220.0; 4], 8000)]);
    desk.write("take.csv", "yesterday's");
    let done = std::process::Command::new("sh")
        .args(["-c", "ulimit -f 2; exec \"$0\" pitch take.wav -o take.csv", env!("CARGO_BIN_EXE_perde")])
        .current_dir(desk.path(""))
        .output()
        .unwrap();
    assert!(done.status.code() == Some(1) && done.stderr.starts_with(b"error: take.csv: "), "{done:?}");
    assert_eq!(desk.read("take.csv"), b"yesterday's");
    assert_eq!(desk.list(""), ["take.csv", "take.wav"]);
}

#[cfg(unix)]
#[test]
fn an_interrupt_leaves_the_old_output_and_no_draft() {
    use std::os::unix::process::ExitStatusExt;
    let desk = Desk::new();
    // Hours of silence that take no room: a header with no length, and then a hole.
    desk.wav("long.wav", 8000, &[&[]]);
    std::fs::File::options().append(true).open(desk.path("long.wav")).unwrap().set_len(600 << 20).unwrap();
    desk.write("out.wav", "yesterday's");
    let mut child = desk.command("decode long.wav -o out.wav").spawn().unwrap();
    while desk.list("").len() < 3 && child.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    // SAFETY: this only sends a signal, to a child that has not been waited for.
    unsafe { libc::kill(child.id() as i32, libc::SIGTERM) };
    assert_eq!(child.wait().unwrap().signal(), Some(libc::SIGTERM));
    assert_eq!(desk.read("out.wav"), b"yesterday's");
    assert_eq!(desk.list(""), ["long.wav", "out.wav"]);
}

#[test]
fn an_output_that_cannot_be_written_is_found_before_the_input_is_read() {
    let desk = Desk::new();
    desk.write("bad.wav", "RIFF");
    desk.fails("transcribe bad.wav -o nowhere/take.mid", 1, &["take.mid: its folder does not exist"]);
}

#[cfg(unix)]
#[test]
fn standard_output_under_any_name_is_added_to_and_never_replaced() {
    let desk = Desk::new();
    desk.wav("take.wav", 8000, &[&sing(&[220.0], 8000)]);
    desk.ok("decode take.wav -o heard.wav");
    for name in ["-", "/dev/fd/1"] {
        desk.write("log", "before");
        let log = std::fs::File::options().append(true).open(desk.path("log")).unwrap();
        assert!(desk.command(&format!("decode take.wav -o {name}")).stdout(log).status().unwrap().success());
        assert!(desk.read("log") == [&b"before"[..], &desk.read("heard.wav")].concat(), "{name}");
    }
}
