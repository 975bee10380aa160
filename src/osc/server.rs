//! The sockets, each on a thread of its own.

use std::io::{self, ErrorKind};
use std::net::{Ipv4Addr, SocketAddrV4, UdpSocket};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant, SystemTime};

use rosc::{OscMessage, OscPacket};
use serde::{Deserialize, Serialize};

use super::address::Command;
use super::link::Count;
use super::outbox::Outbox;
use super::packet::LARGEST_PACKET;
use super::{Inbox, Link};
use crate::params::lock;

/// How long closing the port in may take. Shorter wakes an idle thread more often.
const LONGEST_READ: Duration = Duration::from_millis(40);

/// A socket's timeout can overrun by a scheduler tick, so the last stretch before a time tag is slept in short naps.
const TIMEOUT_OVERRUN: Duration = Duration::from_millis(16);
const NAP: Duration = Duration::from_micros(250);

/// The audio thread may not wake the sender, which therefore looks this often. Longer delays each note.
const SEND_POLL: Duration = Duration::from_millis(2);

/// Whether OSC may leave this computer. It has no authentication, so only the user's explicit choice allows it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct RemoteAccess {
    pub allowed: bool,
    /// Where messages go once that is allowed. With none, they stay on this computer.
    pub send_to: Option<Ipv4Addr>,
}

/// A port of 0 is off.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Ports {
    pub input: u16,
    pub output: u16,
    pub network: RemoteAccess,
}

impl Ports {
    /// The address to listen on, and the one to send to.
    pub(super) fn addresses(&self) -> [Option<SocketAddrV4>; 2] {
        let RemoteAccess { allowed, send_to } = self.network;
        let listen_on = if allowed { Ipv4Addr::UNSPECIFIED } else { Ipv4Addr::LOCALHOST };
        let send_to = send_to.filter(|_| allowed).unwrap_or(Ipv4Addr::LOCALHOST);
        [(listen_on, self.input), (send_to, self.output)]
            .map(|(ip, port)| (port != 0).then(|| SocketAddrV4::new(ip, port)))
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum PortState {
    #[default]
    Off,
    Open,
    /// Another program, or another instance, has the port.
    InUse,
    /// With the system's reason.
    Failed(String),
}

/// The state of the port in, and of the port out.
#[derive(Clone, Default)]
pub struct PortStates(Arc<Mutex<[PortState; 2]>>);

impl PortStates {
    pub fn get(&self) -> [PortState; 2] {
        lock(&self.0).clone()
    }
}

/// Dropping it closes the ports and joins their threads.
pub struct Server {
    pub states: PortStates,
    link: Arc<Link>,
    /// In, then out.
    workers: [Option<Worker>; 2],
}

impl Server {
    pub fn new(link: Arc<Link>, states: PortStates) -> Self {
        Self { states, link, workers: [None, None] }
    }

    /// Opens and closes ports to match, and tries again one that could not be opened. It is cheap when nothing changed,
    /// but may block, so it is not for the audio thread. The outcome is in `states`.
    pub fn configure(&mut self, ports: Ports) {
        for (index, (worker, address)) in self.workers.iter_mut().zip(ports.addresses()).enumerate() {
            if address.is_some() && worker.as_ref().map(|worker| worker.address) == address {
                continue;
            }
            *worker = None;
            let open = |address| match index {
                0 => open_input(address, self.link.clone()),
                _ => open_output(address, self.link.clone(), self.states.clone()),
            };
            let state = match address.map(open) {
                None => PortState::Off,
                Some(Ok(opened)) => {
                    *worker = Some(opened);
                    PortState::Open
                }
                Some(Err(error)) if error.kind() == ErrorKind::AddrInUse => PortState::InUse,
                Some(Err(error)) => PortState::Failed(error.to_string()),
            };
            lock(&self.states.0)[index] = state;
        }
    }
}

struct Worker {
    address: SocketAddrV4,
    stop: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Worker {
    fn spawn(name: &str, address: SocketAddrV4, work: impl FnOnce(&AtomicBool) + Send + 'static) -> io::Result<Self> {
        let stop = Arc::new(AtomicBool::new(false));
        let seen = stop.clone();
        let thread = thread::Builder::new().name(name.into()).spawn(move || work(&seen))?;
        Ok(Self { address, stop, thread: Some(thread) })
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.stop.store(true, SeqCst);
        // A thread that panicked has nothing left to clean up, and its panic must not reach the host.
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

fn open_input(address: SocketAddrV4, link: Arc<Link>) -> io::Result<Worker> {
    let socket = UdpSocket::bind(address)?;
    socket.set_read_timeout(Some(LONGEST_READ))?;
    Worker::spawn("perde-osc-in", address, move |stop| {
        let mut inbox = Inbox::new(link.clone(), Instant::now());
        // Longer than the limit, so that a datagram cut short to fit is still seen to be over it.
        let mut buffer = vec![0; LARGEST_PACKET + 4];
        while !stop.load(SeqCst) {
            let next = inbox.deliver_due(Instant::now());
            match read(&socket, &mut buffer, next) {
                Ok(length) => inbox.receive(&buffer[..length], Instant::now(), SystemTime::now()),
                Err(error) if is_timeout(&error) => {}
                // Windows reports an oversized datagram as an error.
                Err(_) => {
                    link.count(Count::Malformed);
                    thread::sleep(NAP);
                }
            }
        }
        link.command(Command::Touch(false));
    })
}

/// Waits for a datagram, but not past the next time tag.
fn read(socket: &UdpSocket, buffer: &mut [u8], next: Option<Duration>) -> io::Result<usize> {
    let near = next.filter(|&next| next < LONGEST_READ + TIMEOUT_OVERRUN);
    socket.set_nonblocking(near.is_some())?;
    let outcome = socket.recv(buffer);
    if let (Some(next), Err(_)) = (near, &outcome) {
        thread::sleep(next.min(NAP));
    }
    outcome
}

fn is_timeout(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted)
}

fn open_output(address: SocketAddrV4, link: Arc<Link>, states: PortStates) -> io::Result<Worker> {
    let from = if address.ip().is_loopback() { Ipv4Addr::LOCALHOST } else { Ipv4Addr::UNSPECIFIED };
    let socket = UdpSocket::bind((from, 0))?;
    socket.set_nonblocking(true)?;
    while link.reports.pop().is_some() {}
    let shared = link.clone();
    let worker = Worker::spawn("perde-osc-out", address, move |stop| {
        let mut failing = false;
        let mut send = |message: OscMessage| {
            let Ok(bytes) = rosc::encoder::encode(&OscPacket::Message(message)) else { return };
            let error = socket.send_to(&bytes, address).err().filter(|error| !is_timeout(error));
            if std::mem::replace(&mut failing, error.is_some()) != error.is_some() {
                lock(&states.0)[1] = error.map_or(PortState::Open, |error| PortState::Failed(error.to_string()));
            }
        };
        let mut outbox = Outbox::new(Instant::now());
        while !stop.load(SeqCst) {
            thread::sleep(SEND_POLL);
            outbox.flush(&link, Instant::now(), &mut send);
        }
        link.sending.store(0, SeqCst);
        outbox.end_notes(|_| true, &mut send);
    })?;
    shared.sending.store(shared.openings.fetch_add(1, SeqCst) + 1, SeqCst);
    Ok(worker)
}
