//! Standard MIDI files, to and from scores.

mod playback;
pub(super) mod read;
mod receiver;
mod smf;
#[cfg(test)]
mod tests;
pub(super) mod write;

pub(super) use playback::Playback;
pub(super) use smf::recognises;

/// The text events that carry what MIDI has no event for. Each is its label, a colon, a space and the text.
mod label {
    pub const MAKAM: &str = "Makam";
    pub const USUL: &str = "Usul";
    pub const FORM: &str = "Form";
    pub const COMPOSER: &str = "Composer";
    pub const LYRICIST: &str = "Lyricist";
}
