//! How long a packet takes from another program's socket to where the audio thread's next block finds it.

use std::net::{Ipv4Addr, UdpSocket};
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use divan::Bencher;
use perde::internal::{Controls, Link, PortState, Ports, Remote, Server};
use perde_tuning::Hz;
use rosc::{OscMessage, OscPacket};

fn main() {
    divan::main();
}

#[divan::bench(sample_count = 2000, sample_size = 1)]
fn packet_to_audio_thread(bencher: Bencher) {
    let open = || UdpSocket::bind((Ipv4Addr::LOCALHOST, 0)).expect("a loopback port");
    let (client, link) = (open(), Arc::new(Link::default()));
    let input = open().local_addr().expect("a bound socket").port();
    let (mut server, mut remote) = (Server::new(link.clone(), Default::default()), Remote::new(link.clone()));
    server.configure(Ports { input, ..Ports::default() });
    assert_eq!(server.states.get()[0], PortState::Open);

    let mut tonic = 300;
    let next_packet = || {
        // Long enough for the receiving thread to fall asleep, as it does between a player's gestures.
        thread::sleep(Duration::from_millis(1));
        tonic = 700 - tonic;
        let message = OscMessage { addr: "/perde/tonic".into(), args: vec![tonic.into()] };
        (Hz(tonic.into()), rosc::encoder::encode(&OscPacket::Message(message)).expect("a valid message"))
    };
    bencher.with_inputs(next_packet).bench_local_refs(|(tonic, packet)| {
        client.send_to(packet, (Ipv4Addr::LOCALHOST, input)).expect("a loopback send");
        while remote.receive(Controls::default()).tonic != *tonic {
            thread::yield_now();
        }
    });
}
