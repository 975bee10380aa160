//! Perde turns singing or playing into microtonal MIDI for Turkish makam music.
//!
//! This crate is the CLAP and VST3 plugin, and the entry points of the programs. To call the engine from a program of
//! your own, use `perde-engine`.

mod bridge;
mod editor;
mod osc;
mod params;
mod plugin;
mod takes;

pub use perde_cli::run_command_line;
pub use plugin::Perde;
#[cfg(feature = "standalone")]
pub use plugin::run_standalone;

nice_plug::nice_export_clap!(Perde);
nice_plug::nice_export_vst3!(Perde);

/// The few parts that the benchmarks and the fuzzer cannot reach through a host. They are no promise.
#[doc(hidden)]
pub mod internal {
    pub use crate::bridge::{Bridge, Reporter, Worker};
    pub use crate::editor::App;
    pub use crate::osc::{Controls, Inbox, Link, PortState, Ports, Remote, Server};
    pub use crate::params::PerdeParams;
}
