//! OSC as the audio thread sees it. Nothing here allocates, locks or touches a socket.

use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};

use perde_engine::notes::NoteEvent;
use perde_engine::pitch::Frame;
use perde_tuning::{Seconds, Tuning};

use super::address::Command;
use super::link::QUEUE_LENGTH;
use super::outbox::{Place, Report};
use super::pad::Pad;
use super::{Control, Controls, Link};

/// For each block: [`receive`](Self::receive), [`take_panic`](Self::take_panic) and [`play_pad`](Self::play_pad), then
/// report each frame and note.
pub struct Remote {
    link: Arc<Link>,
    /// The host's values at the last block.
    host: Option<Controls>,
    /// Which sender was last told the partials, and what.
    timbre: Option<(u32, Report)>,
    pad: Pad,
    panic: bool,
}

impl Remote {
    pub fn new(link: Arc<Link>) -> Self {
        Self { link, host: None, timbre: None, pad: Pad::default(), panic: false }
    }

    /// Takes in what has arrived. Given the host's values, returns those in force: one set by OSC stands until the host
    /// moves its own.
    pub fn receive(&mut self, host: Controls) -> Controls {
        if let Some(before) = self.host.replace(host).filter(|before| *before != host) {
            let moved = Control::all().filter(|&control| before.number(control) != host.number(control));
            moved.for_each(|control| self.link.clear_override(control));
        }
        let link = &self.link;
        let owed = [(&link.release_owed, Command::Touch(false)), (&link.panic_owed, Command::Panic)];
        let owed = owed.into_iter().filter(|(flag, _)| flag.load(Relaxed) && flag.swap(false, SeqCst));
        for command in std::iter::from_fn(|| link.commands.pop()).take(QUEUE_LENGTH).chain(owed.map(|owed| owed.1)) {
            match command {
                Command::Set(control, number) => link.set_override(control, number),
                Command::Touch(down) => self.pad.touch(down),
                Command::PadPitch(position) => self.pad.move_across(position),
                Command::PadVolume(position) => self.pad.move_up(position),
                Command::Panic => {
                    self.pad.forget();
                    self.panic = true;
                }
            }
        }
        let controls = link.overridden(host);
        let timbre = (link.sending.load(Relaxed), Report::Timbre(controls.partials));
        if timbre.0 != 0 && Some(timbre) != self.timbre && link.reports.push(timbre.1).is_ok() {
            self.timbre = Some(timbre);
        }
        controls
    }

    /// Whether a panic has come since the last call. The caller must then end every note, the pad's included.
    pub fn take_panic(&mut self) -> bool {
        let panic = std::mem::take(&mut self.panic);
        if panic {
            self.link.sounding.store(0, SeqCst);
        }
        panic
    }

    /// Gives the pad's events, all on `Voice::PAD`, for the start of a block this long.
    pub fn play_pad(&mut self, block: Seconds, tuning: &Tuning, emit: impl FnMut(NoteEvent)) {
        self.pad.play(block, tuning, emit);
    }

    /// For when the caller has ended every note by itself: lets go of the pad, and ends the notes sent out.
    pub fn release_all(&mut self) {
        self.pad.forget();
        self.link.sounding.store(0, SeqCst);
    }

    pub fn report_frame(&self, frame: &Frame, tuning: &Tuning) {
        self.report(|| Report::Frame {
            place: frame.pitch.map(|pitch| Place::new(pitch, tuning)),
            confidence: frame.confidence,
            level: frame.level,
        });
    }

    pub fn report_note(&self, event: NoteEvent, tuning: &Tuning) {
        let voice = event.voice();
        let bit = 1u32.checked_shl(voice.0.into()).unwrap_or(0);
        match event {
            NoteEvent::Start { sound, .. } | NoteEvent::Change { sound, .. } => {
                self.link.sounding.fetch_or(bit, SeqCst);
                let velocity = if let NoteEvent::Start { velocity, .. } = event { velocity } else { sound.loudness };
                self.report(|| Report::Sounding { voice, sound, velocity, centre: Place::new(sound.centre, tuning) });
            }
            NoteEvent::End { .. } => {
                self.link.sounding.fetch_and(!bit, SeqCst);
                self.report(|| Report::Ended(voice));
            }
        }
    }

    fn report(&self, report: impl FnOnce() -> Report) {
        if self.link.sending.load(Relaxed) != 0 {
            // A full queue loses the report. The sender mends the notes from later ones, and from `sounding`.
            let _ = self.link.reports.push(report());
        }
    }
}

impl Drop for Remote {
    fn drop(&mut self) {
        self.release_all();
    }
}
