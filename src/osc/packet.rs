//! A datagram to its messages, within fixed limits.
//!
//! `rosc` reads each message. Bundles are walked here, since it follows any depth and passes over a broken element.

use rosc::{OscMessage, OscPacket};

/// Several times the largest packet that a controller sends.
pub const LARGEST_PACKET: usize = 8192;
const DEEPEST_BUNDLE: usize = 8;
const LONGEST_ADDRESS: usize = 128;
const MOST_ARGUMENTS: usize = 32;

/// Seconds since 1900 in the upper half, and their fraction in the lower.
pub type TimeTag = u64;

/// The specification's tag for "now". Some senders use 0.
pub const IMMEDIATELY: TimeTag = 1;

/// The messages in order, each with its time. A packet that is malformed or over a limit in any part gives `None`.
pub fn messages(packet: &[u8]) -> Option<Vec<(TimeTag, OscMessage)>> {
    let mut messages = Vec::new();
    (packet.len() <= LARGEST_PACKET).then_some(())?;
    collect(packet, IMMEDIATELY, 0, &mut messages)?;
    Some(messages)
}

fn collect(bytes: &[u8], time: TimeTag, depth: usize, messages: &mut Vec<(TimeTag, OscMessage)>) -> Option<()> {
    bytes.len().is_multiple_of(4).then_some(())?;
    let Some(bundle) = bytes.strip_prefix(b"#bundle\0") else {
        messages.push((time, message(bytes)?));
        return Some(());
    };
    let (tag, mut elements) = bundle.split_first_chunk().filter(|_| depth < DEEPEST_BUNDLE)?;
    // A bundle may not come before the one that holds it.
    let time = time.max(TimeTag::from_be_bytes(*tag));
    while let Some((size, rest)) = elements.split_first_chunk() {
        let (element, rest) = rest.split_at_checked(u32::from_be_bytes(*size) as usize)?;
        collect(element, time, depth + 1, messages)?;
        elements = rest;
    }
    Some(())
}

fn message(bytes: &[u8]) -> Option<OscMessage> {
    let length = |text: &[u8]| text.iter().position(|&byte| byte == 0);
    let address = length(bytes).filter(|&length| length <= LONGEST_ADDRESS && bytes.starts_with(b"/"))?;
    let tags = bytes.get(address / 4 * 4 + 4..)?;
    if tags.is_empty() {
        // The specification asks for patience with old senders, which leave the type tags out.
        return Some(OscMessage { addr: str::from_utf8(&bytes[..address]).ok()?.into(), args: Vec::new() });
    }
    (tags.starts_with(b",") && length(tags)? <= 1 + MOST_ARGUMENTS).then_some(())?;
    match rosc::decoder::decode_udp(bytes) {
        Ok(([], OscPacket::Message(message))) => Some(message),
        _ => None,
    }
}
