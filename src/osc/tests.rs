use std::net::{Ipv4Addr, UdpSocket};
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::time::{Duration, Instant, SystemTime};

use perde_engine::notes::{NoteEvent, Sound, Voice};
use perde_engine::pitch::Frame;
use perde_tuning::{Commas, Decibels, Grid, Hz, Makam, Seconds, Tuning};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rosc::{OscMessage, OscPacket, OscType};

use super::link::Counts;
use super::outbox::Outbox;
use super::*;

fn message(address: &str, args: Vec<OscType>) -> Vec<u8> {
    rosc::encoder::encode(&OscPacket::Message(OscMessage { addr: address.into(), args })).unwrap()
}

fn control(number: u8, value: impl Into<OscType>) -> Vec<u8> {
    message(&format!("/fingerplay/control/{number}"), vec![value.into()])
}

fn tonic(hz: f32) -> Vec<u8> {
    message("/perde/tonic", vec![hz.into()])
}

fn bundle(tag: u64, elements: &[Vec<u8>]) -> Vec<u8> {
    let sized = elements.iter().flat_map(|element| [&(element.len() as u32).to_be_bytes()[..], element].concat());
    b"#bundle\0".iter().copied().chain(tag.to_be_bytes()).chain(sized).collect()
}

/// Both ends of a link, with no socket and a clock that moves only when told.
struct Rig {
    link: Arc<Link>,
    inbox: Inbox,
    remote: Remote,
    host: Controls,
    tuning: Tuning<'static>,
    now: Instant,
    date: SystemTime,
}

impl Rig {
    fn new() -> Self {
        let (link, now) = (Arc::new(Link::default()), Instant::now());
        let (inbox, remote) = (Inbox::new(link.clone(), now), Remote::new(link.clone()));
        let date = SystemTime::UNIX_EPOCH + Duration::from_secs(1_800_000_000);
        Self { link, inbox, remote, host: Controls::default(), tuning: Tuning::default(), now, date }
    }

    fn send(&mut self, packets: &[Vec<u8>]) -> Controls {
        packets.iter().for_each(|packet| self.inbox.receive(packet, self.now, self.date));
        self.inbox.deliver_due(self.now);
        self.remote.receive(self.host)
    }

    fn play(&mut self, packets: &[Vec<u8>], seconds: f64) -> Vec<NoteEvent> {
        let mut events = Vec::new();
        self.send(packets);
        self.remote.play_pad(Seconds(seconds), &self.tuning, |event| events.push(event));
        events
    }

    fn tag_in(&self, milliseconds: u64) -> u64 {
        inbox::time_tag(self.date + Duration::from_millis(milliseconds))
    }
}

fn started(events: &[NoteEvent]) -> Sound {
    match events.last() {
        Some(NoteEvent::Start { voice: Voice::PAD, sound, .. }) => *sound,
        _ => panic!("no start in {events:?}"),
    }
}

const RELEASED: NoteEvent = NoteEvent::End { voice: Voice::PAD, slurred: false };

#[test]
fn the_papers_sliders_set_the_partials_from_integers_or_floats() {
    let mut rig = Rig::new();
    let partials = rig.send(&[control(1, 127), control(2, 127), control(4, 63.5f32), control(20, 500)]).partials;
    assert_eq!(partials, [1.0, 0.5, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0]);
    assert_eq!(rig.link.counts(), Counts { accepted: 4, ..Counts::default() });
}

#[test]
fn with_the_grid_off_the_pad_runs_from_0_to_3000_hz() {
    let mut rig = Rig::new();
    rig.tuning.grid = Grid::Off;
    assert_eq!(started(&rig.play(&[control(21, 127), control(22, 127), control(23, 127)], 0.01)).pitch, Hz(3000.0));
    let events = rig.play(&[control(22, 63.5f32), control(23, 0)], 0.01);
    assert!(matches!(events[..], [NoteEvent::Change { sound: Sound { pitch: Hz(1500.0), loudness: 0.0, .. }, .. }]));
    assert_eq!(rig.play(&[control(22, 0)], 0.01), [RELEASED]);
}

#[test]
fn on_a_grid_the_pad_slurs_through_two_octaves_of_degrees() {
    let mut rig = Rig::new();
    rig.tuning.makam = Makam::parse("ussak");
    let events = [vec![control(21, 1)]].into_iter().chain((0..=127).map(|x| vec![control(22, x)]));
    let events: Vec<_> = events.flat_map(|packets| rig.play(&packets, 0.001)).collect();
    let starts = events.chunks(2).map(|pair| started(&pair[..1]).pitch);
    let commas: Vec<i32> = starts.map(|pitch| rig.tuning.commas(pitch).0.round() as i32).collect();
    assert_eq!((commas[0], &commas[commas.len() - 8..]), (-53, &[0, 7, 13, 22, 31, 35, 44, 53][..]));
    assert!(!events.contains(&RELEASED));
    assert_eq!(rig.play(&[control(21, 0)], 0.001), [RELEASED]);
}

#[test]
fn a_tap_shorter_than_a_block_still_sounds_and_ends() {
    let mut rig = Rig::new();
    started(&rig.play(&[control(21, 127), control(21, 0)], 0.1));
    assert_eq!(rig.play(&[], 0.1), [RELEASED]);
}

#[test]
fn a_note_whose_release_was_lost_ends_after_30_seconds_without_a_message() {
    let mut rig = Rig::new();
    started(&rig.play(&[control(22, 60), control(21, 127)], 20.0));
    assert_eq!(rig.play(&[control(22, 60)], 29.9), []);
    assert_eq!(rig.play(&[], 0.2), []);
    assert_eq!(rig.play(&[], 0.2), [RELEASED]);
}

#[test]
fn perde_addresses_set_the_tuning_and_the_partials() {
    let mut rig = Rig::new();
    let text = |address: &str, text: &str| message(address, vec![text.into()]);
    let set = rig.send(&[text("/perde/tonic", "A4"), text("/perde/makam", "UŞŞAK"), text("/perde/grid", "AEU 24")]);
    assert_eq!((set.tonic, set.makam, set.grid), (Hz(440.0), Makam::parse("ussak"), GridName::Aeu24));
    let partials = message("/perde/partials", vec![1.into(), 0.25f32.into()]);
    let set = rig.send(&[text("/perde/makam", "none"), message("/perde/grid", vec![72.into()]), partials]);
    assert_eq!(
        (set.makam, set.grid, set.divisions, &set.partials[..3]),
        (None, GridName::Equal, 72, &[1.0, 0.25, 0.0][..])
    );
    assert_eq!(rig.send(&[text("/perde/grid", "scales/mine.scl")]), set);
}

#[test]
fn an_override_stands_until_the_host_moves_that_parameter() {
    let mut rig = Rig::new();
    rig.send(&[tonic(300.0)]);
    rig.host.divisions = 31;
    assert!(rig.send(&[]).tonic == Hz(300.0) && rig.link.is_overridden(Control::Tonic));
    rig.host.tonic = Hz(233.0);
    assert!(rig.send(&[]).tonic == Hz(233.0) && !rig.link.is_overridden(Control::Tonic));
}

#[test]
fn a_pattern_reaches_every_address_that_it_matches() {
    let partials = Rig::new().send(&[message("/p*/{partial,other}/[1-3]", vec![0.5f32.into()])]).partials;
    assert_eq!(partials, [0.5, 0.5, 0.5, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
}

#[test]
fn nested_bundles_wait_for_their_time_tags_and_a_late_one_acts_at_once() {
    let mut rig = Rig::new();
    assert_eq!(rig.tag_in(500), (1_800_000_000 + 2_208_988_800) << 32 | 1 << 31);
    let inner = [bundle(rig.tag_in(200), &[tonic(500.0)]), bundle(1, &[tonic(400.0)])];
    let packets = [bundle(rig.tag_in(100), &inner), bundle(rig.tag_in(0) - (5 << 32), &[tonic(100.0), tonic(300.0)])];
    assert_eq!(rig.send(&packets).tonic, Hz(300.0));
    for (wait, expected) in [(99, 300.0), (2, 400.0), (100, 500.0)] {
        rig.now += Duration::from_millis(wait);
        assert_eq!(rig.send(&[]).tonic, Hz(expected));
    }
}

#[test]
fn a_panic_drops_the_pad_and_what_was_scheduled() {
    let mut rig = Rig::new();
    started(&rig.play(&[control(22, 9), control(21, 1), bundle(rig.tag_in(50), &[control(21, 1)])], 0.1));
    rig.send(&[b"/perde/panic\0\0\0\0".to_vec()]);
    assert!(rig.remote.take_panic() && !rig.remote.take_panic());
    rig.now += Duration::from_secs(1);
    assert_eq!(rig.play(&[], 0.1), []);
}

#[test]
fn bad_packets_are_counted_and_change_nothing() {
    let mut rig = Rig::new();
    let bad = [
        Vec::new(),
        tonic(300.0)[..20].to_vec(),
        tonic(f32::NAN),
        tonic(5.0),
        control(2, f64::INFINITY),
        control(22, "left"),
        message("/perde/partials", vec![1.into(), f32::NAN.into()]),
        message("/perde/tonic", vec![300.into(); 33]),
        message(&"/*".repeat(100), vec![]),
        bundle(1, &vec![tonic(300.0); 400]),
        bundle(1, &[tonic(300.0), b"junk".to_vec()]),
        bundle(rig.tag_in(3_600_000), &[tonic(300.0)]),
        (0..9).fold(tonic(300.0), |inner, _| bundle(1, &[inner])),
    ];
    assert_eq!(rig.send(&bad), rig.host);
    rig.send(&[message("/other", vec![])]);
    assert_eq!(rig.link.counts(), Counts { malformed: bad.len() as u64, unknown: 1, ..Counts::default() });
}

#[test]
fn a_flood_is_dropped_and_gives_at_most_one_note_a_block() {
    let mut rig = Rig::new();
    let flood: Vec<_> = (0..20_000).map(|index| control(21, (index + 1) % 2)).collect();
    assert_eq!(rig.play(&flood, 0.01).len(), 1);
    assert_eq!(rig.link.counts(), Counts { accepted: 1000, flooded: 19_000, ..Counts::default() });
    rig.now += Duration::from_millis(10);
    assert_eq!(rig.send(&[tonic(300.0)]).tonic, Hz(300.0));
}

#[test]
fn a_release_gets_through_a_full_queue() {
    let mut rig = Rig::new();
    started(&rig.play(&[control(22, 9), control(21, 1)], 0.1));
    let mut packets = vec![message("/perde/partials", vec![1.into()]); 200];
    packets.push(control(21, 0));
    assert_eq!(rig.play(&packets, 0.1), [RELEASED]);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_damaged_packet_never_sets_a_value_out_of_range(damage in prop::collection::vec((0..140usize, any::<u8>()), 1..6)) {
        let mut packet = bundle(1, &[tonic(300.0), bundle(1, &[control(2, 64f32), message("/p*/{grid,x}", vec![72.into()])])]);
        let length = packet.len();
        damage.into_iter().for_each(|(at, byte)| packet[at % length] = byte);
        let set = Rig::new().send(&[packet]);
        prop_assert!((20.0..=4200.0).contains(&set.tonic.0) && (5..=1200).contains(&set.divisions));
        prop_assert!(set.partials.iter().all(|level| (0.0..=1.0).contains(level)));
    }
}

fn neva() -> (Frame, NoteEvent) {
    let pitch = Hz(220.0).shifted(Commas(22.0));
    let sound = Sound { pitch, centre: pitch, loudness: 0.5, brightness: 0.5 };
    let frame = Frame { pitch: Some(pitch), confidence: 0.75, level: Decibels(-20.0), ..Frame::SILENT };
    (frame, NoteEvent::Start { voice: Voice(3), sound, velocity: 0.25 })
}

#[test]
fn a_bounce_goes_out_at_a_bounded_rate_and_every_note_sent_ends() {
    let (rig, (frame, start), mut sent) = (Rig::new(), neva(), Vec::new());
    rig.link.sending.store(1, SeqCst);
    let mut outbox = Outbox::new(rig.now);
    for millisecond in 0..1000 {
        for _ in 0..400 {
            rig.remote.report_frame(&frame, &rig.tuning);
            rig.remote.report_note(start, &rig.tuning);
            rig.remote.report_note(NoteEvent::End { voice: Voice(3), slurred: false }, &rig.tuning);
        }
        outbox.flush(&rig.link, rig.now + Duration::from_millis(millisecond), &mut |message| sent.push(message.addr));
    }
    let count = |address: &str| sent.iter().filter(|sent| *sent == address).count();
    assert_eq!((count("/perde/pitch"), count("/perde/level")), (100, 100));
    assert!(
        (200..=232).contains(&count("/perde/note/start")) && count("/perde/note/start") == count("/perde/note/end")
    );
}

#[test]
fn nothing_leaves_the_loopback_address_unless_it_is_allowed() {
    let elsewhere = Ipv4Addr::new(127, 0, 0, 2);
    let hosts = |allowed| {
        let ports = Ports { input: 1, output: 2, network: RemoteAccess { allowed, send_to: Some(elsewhere) } };
        ports.addresses().map(|address| *address.unwrap().ip())
    };
    assert_eq!(Ports::default().addresses(), [None, None]);
    assert_eq!(hosts(false), [Ipv4Addr::LOCALHOST; 2]);
    assert_eq!(hosts(true), [Ipv4Addr::UNSPECIFIED, elsewhere]);
}

fn open_socket() -> (UdpSocket, u16) {
    let socket = UdpSocket::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
    socket.set_read_timeout(Some(Duration::from_secs(30))).unwrap();
    let port = socket.local_addr().unwrap().port();
    (socket, port)
}

#[test]
fn a_port_in_use_is_reported_then_opened_once_free_and_closed_on_drop() {
    let (mut rig, (holder, input), (client, output)) = (Rig::new(), open_socket(), open_socket());
    let (mut server, ports) =
        (Server::new(rig.link.clone(), PortStates::default()), Ports { input, output, ..Ports::default() });
    server.configure(ports);
    assert_eq!(server.states.get(), [PortState::InUse, PortState::Open]);
    drop(holder);
    server.configure(ports);
    assert_eq!(server.states.get(), [PortState::Open, PortState::Open]);

    let soon = inbox::time_tag(SystemTime::now() + Duration::from_millis(80));
    for packet in [vec![0; 9000], bundle(soon, &[control(22, 64), control(21, 127)])] {
        client.send_to(&packet, (Ipv4Addr::LOCALHOST, input)).unwrap();
    }
    let deadline = Instant::now() + Duration::from_secs(30);
    while rig.play(&[], 0.0).is_empty() {
        assert!(Instant::now() < deadline, "the bundle never arrived");
        std::thread::sleep(Duration::from_millis(1));
    }
    assert!(inbox::time_tag(SystemTime::now() + Duration::from_millis(1)) >= soon);
    assert_eq!(rig.link.counts(), Counts { accepted: 2, malformed: 1, ..Counts::default() });

    drop(server);
    assert_eq!(rig.play(&[], 0.0), [RELEASED]);
    UdpSocket::bind((Ipv4Addr::LOCALHOST, input)).unwrap();
}

#[test]
fn pitch_level_and_notes_reach_a_listener_and_closing_ends_the_note() {
    let (rig, (listener, output), (frame, start)) = (Rig::new(), open_socket(), neva());
    let mut server = Server::new(rig.link.clone(), PortStates::default());
    server.configure(Ports { output, ..Ports::default() });
    rig.remote.report_note(start, &rig.tuning);
    rig.remote.report_frame(&frame, &rig.tuning);
    let expect = |address: &str, args: Vec<OscType>| {
        let mut buffer = [0; 256];
        let length = listener.recv(&mut buffer).unwrap();
        assert_eq!(buffer[..length], message(address, args));
    };
    let hz = OscType::Float(frame.pitch.unwrap().0 as f32);
    expect("/perde/note/start", vec![3.into(), hz.clone(), 0.5f32.into(), 0.25f32.into(), 22f32.into(), "nevâ".into()]);
    expect("/perde/pitch", vec![hz, 22f32.into(), "nevâ".into(), 0.75f32.into()]);
    expect("/perde/level", vec![(-20f32).into()]);
    drop(server);
    expect("/perde/note/end", vec![3.into()]);
}
