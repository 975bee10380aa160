//! OSC through the whole plugin, with no editor. Packets go only to loopback ports that these tests chose and opened.

use std::net::UdpSocket;
use std::time::{Duration, Instant};

use rosc::{OscMessage, OscPacket, OscType};

use crate::rig::host::Host;
use crate::rig::receiver;
use crate::rig::signal::{above, amplitude, melody};
use crate::{RATE, assert_pitches};

pub fn open_port() -> (UdpSocket, u16) {
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    let port = socket.local_addr().unwrap().port();
    (socket, port)
}

pub fn is_taken(port: u16) -> bool {
    UdpSocket::bind(("127.0.0.1", port)).is_err()
}

/// Waits for the plugin's other threads.
#[track_caller]
pub fn eventually(mut holds: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(30);
    while !holds() {
        assert!(Instant::now() < deadline, "it never happened");
        std::thread::sleep(Duration::from_millis(3));
    }
}

struct Tablet {
    socket: UdpSocket,
    plugin_port: u16,
}

impl Tablet {
    fn connect(host: &mut Host) -> Self {
        let (socket, plugin_port) = (open_port().0, open_port().1);
        host.set("OSC In", &plugin_port.to_string());
        host.rest(0.01);
        eventually(|| is_taken(plugin_port));
        Self { socket, plugin_port }
    }

    fn send(&self, address: &str, args: impl IntoIterator<Item = OscType>) {
        let message = OscMessage { addr: address.to_owned(), args: args.into_iter().collect() };
        let bytes = rosc::encoder::encode(&OscPacket::Message(message)).unwrap();
        self.socket.send_to(&bytes, ("127.0.0.1", self.plugin_port)).unwrap();
    }

    /// Touches the pad, from 0 at the left to 127 at the right, and waits for the note.
    fn touch(&self, host: &mut Host, across: f32) {
        self.send("/fingerplay/control/22", [across.into()]);
        self.send("/fingerplay/control/21", [127.into()]);
        wait_for_notes(host, 1);
    }

    fn lift(&self, host: &mut Host) {
        self.send("/fingerplay/control/21", [0.into()]);
        wait_for_notes(host, 0);
    }
}

#[track_caller]
fn wait_for_notes(host: &mut Host, count: usize) {
    eventually(|| {
        host.rest(0.002);
        receiver::sounding(host.sent()).len() == count
    });
}

#[test]
fn the_pad_plays_both_the_midi_and_the_synth_without_allocating() {
    let mut host = Host::linked();
    host.set("Monitor", "100");
    host.activate(RATE);
    let tablet = Tablet::connect(&mut host);
    tablet.touch(&mut host, 127.0);
    assert!(amplitude(&host.rest(0.5), RATE, 440.0) > 0.01);
    tablet.lift(&mut host);
    assert_pitches(&receiver::notes(host.sent()), &[440.0], 1.0);
    assert_eq!(host.allocations, 0);
}

#[test]
fn a_value_set_by_osc_stands_until_the_host_moves_the_parameter() {
    let mut host = Host::with(RATE, &[]);
    let tablet = Tablet::connect(&mut host);
    tablet.send("/perde/tonic", [300f32.into()]);
    tablet.touch(&mut host, 0.0);
    tablet.lift(&mut host);
    host.play(&melody(RATE, [above(300.0, 9.2)]));
    assert_eq!(host.text("Tonic"), "220 Hz");
    host.set("Tonic", "250");
    tablet.touch(&mut host, 0.0);
    tablet.lift(&mut host);
    assert_pitches(&receiver::notes(host.sent()), &[150.0, above(300.0, 9.0), 125.0], 1.0);
}

#[test]
fn a_pad_note_ends_on_a_panic_on_closing_the_port_and_after_thirty_silent_seconds() {
    let mut host = Host::with(RATE, &[]);
    let tablet = Tablet::connect(&mut host);
    tablet.touch(&mut host, 64.0);
    tablet.send("/perde/panic", []);
    wait_for_notes(&mut host, 0);

    tablet.touch(&mut host, 64.0);
    host.rest(31.0);
    let lost = receiver::notes(host.sent()).pop().unwrap();
    assert!(((lost.end - lost.start) as f64 / RATE - 30.0).abs() < 0.1);

    tablet.touch(&mut host, 64.0);
    host.set("OSC In", "0");
    wait_for_notes(&mut host, 0);
}

#[test]
fn a_port_in_use_stops_nothing_else_and_is_taken_once_it_is_free() {
    let (holder, port) = open_port();
    let mut host = Host::with(RATE, &[("OSC In", &port.to_string())]);
    host.play(&melody(RATE, [330.0]));
    assert_pitches(&receiver::notes(host.sent()), &[330.0], 1.0);
    drop(holder);
    eventually(|| is_taken(port));
}

#[test]
fn the_port_closes_when_the_plugin_is_switched_off_or_removed() {
    let mut host = Host::with(RATE, &[]);
    let port = Tablet::connect(&mut host).plugin_port;
    host.deactivate();
    eventually(|| !is_taken(port));
    host.activate(RATE);
    eventually(|| is_taken(port));
    drop(host);
    assert!(!is_taken(port));
}

#[test]
fn pitch_level_and_notes_go_out_over_osc() {
    let (socket, port) = open_port();
    socket.set_nonblocking(true).unwrap();
    let mut host = Host::with(RATE, &[("OSC Out", &port.to_string())]);
    let sung = melody(RATE, [330.0]);
    let (mut blocks, mut buffer, mut messages) = (sung.chunks(1024).cycle(), [0; 1024], Vec::new());
    eventually(|| {
        host.play(blocks.next().unwrap());
        while let Ok(length) = socket.recv(&mut buffer) {
            if let OscPacket::Message(message) = rosc::decoder::decode_udp(&buffer[..length]).unwrap().1 {
                messages.push(message);
            }
        }
        let came = |address| messages.iter().any(|message| message.addr == address);
        let names_the_perde =
            |message: &OscMessage| message.addr == "/perde/pitch" && message.args.contains(&"hüseynî".into());
        ["/perde/level", "/perde/note/start", "/perde/note/end"].into_iter().all(came)
            && messages.iter().any(names_the_perde)
    });
}
