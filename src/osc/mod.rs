//! Open Sound Control over UDP, in and out.
//!
//! A [`Server`] owns the sockets and their threads, a [`Remote`] lives on the audio thread, and they meet only in a
//! [`Link`], which the editor reads too.

mod address;
mod budget;
mod controls;
mod inbox;
mod link;
mod outbox;
mod packet;
mod pad;
mod pattern;
mod remote;
mod server;

pub use controls::{Control, Controls};
pub use inbox::Inbox;
pub use link::Link;
pub use perde_engine::settings::GridName;
pub use remote::Remote;
pub use server::{PortState, PortStates, Ports, RemoteAccess, Server};

#[cfg(test)]
mod tests;
