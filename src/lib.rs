//! Perde turns singing or playing into microtonal MIDI for Turkish makam music.
//!
//! The crate is a CLAP and VST3 plugin and a command line over one engine. It is not meant as a library:
//! `docs/architecture.md` describes the modules, each of which uses only those declared above it.

mod files;
mod tuning;

mod pitch;
mod poly;

mod notes;
mod recognition;

mod midi;
mod osc;
mod plot;
mod synth;

mod score;

mod engine;
mod export;

mod cli;

pub use cli::run_command_line;

mod params;
mod takes;

mod bridge;

mod editor;

mod plugin;

#[cfg(any(test, fuzzing))]
mod fuzz;

pub use plugin::Perde;
#[cfg(feature = "standalone")]
pub use plugin::run_standalone;

// Without these the fuzzer is built from the readers alone, and not from the editor too.
#[cfg(not(fuzzing))]
nice_plug::nice_export_clap!(Perde);
#[cfg(not(fuzzing))]
nice_plug::nice_export_vst3!(Perde);

/// The crate's insides, for its own benchmarks, trainers and fuzz targets. Anything here may change in any release.
#[cfg(feature = "lab")]
#[doc(hidden)]
pub mod lab {
    pub mod bridge {
        pub use crate::bridge::*;
    }
    pub mod cli {
        pub use crate::cli::{MonoAudio, PitchTrack};
    }
    pub mod editor {
        pub use crate::editor::*;
    }
    pub mod engine {
        pub use crate::engine::*;
    }
    pub mod files {
        pub use crate::files::*;
    }
    pub mod midi {
        pub use crate::midi::*;
    }
    pub mod notes {
        pub use crate::notes::*;
    }
    pub mod osc {
        pub use crate::osc::*;
    }
    pub mod params {
        pub use crate::params::*;
    }
    pub mod pitch {
        pub use crate::pitch::*;
    }
    pub mod recognition {
        pub use crate::recognition::*;
    }
    pub mod synth {
        pub use crate::synth::*;
    }
    pub mod poly {
        pub use crate::poly::*;
    }
    pub mod score {
        pub use crate::score::*;
    }
    pub mod tuning {
        pub use crate::tuning::*;
    }
}
