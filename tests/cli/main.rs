//! The built `perde` command, run as a user runs it.

mod audio;
mod calls;
mod chords;
mod folders;
mod identify;
mod outputs;
mod rig;
mod scores;
mod transcribe;
mod tunings;
