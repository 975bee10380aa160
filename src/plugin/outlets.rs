//! Everywhere that the notes go: MIDI, the synth, OSC and the editor.

use perde_engine::EventSink;
use perde_engine::chords::Chord;
use perde_engine::midi::{Encoder, Message};
use perde_engine::notes::NoteEvent;
use perde_engine::pitch::{Frame, Observation};
use perde_engine::synth::Monitor;
use perde_tuning::{Decibels, Hz, Tuning};

use crate::bridge::{Bridge, Reporter};
use crate::osc::Remote;

/// Takes a message at an offset into the host's block, and says whether the host took it.
pub(super) type Host<'a> = dyn FnMut(usize, Message) -> bool + 'a;

pub(super) struct Outlets {
    pub encoder: Encoder,
    pub monitor: Monitor,
    pub remote: Remote,
    pub reporter: Reporter,
}

impl Outlets {
    pub fn new(bridge: &Bridge, rate: Hz, longest_slice: usize) -> Self {
        Self {
            encoder: Encoder::new(rate),
            monitor: Monitor::new(rate, longest_slice),
            remote: Remote::new(bridge.params.osc.clone()),
            reporter: Reporter::new(bridge.audio.clone()),
        }
    }

    /// Ends every note. The host hears of it with the next slice, so this serves where it allows no events.
    pub fn end_notes(&mut self) {
        self.encoder.release_all();
        self.monitor.release_all();
        self.remote.release_all();
        self.reporter.notes_ended();
    }
}

/// The outlets during one slice of a block.
pub(super) struct Fanout<'a, 'host> {
    pub outlets: &'a mut Outlets,
    pub host: &'a mut Host<'host>,
    /// Where the slice starts in the host's block.
    pub start: usize,
    pub tuning: &'a Tuning<'a>,
    pub bend_range: u8,
    /// Input below this may be the synth's own sound.
    pub leak_floor: Decibels,
    /// While the editor plays something, no synth is sent other notes.
    pub is_playing_back: bool,
}

impl Fanout<'_, '_> {
    /// Sends what else falls due within the slice.
    pub fn finish(&mut self, length: usize) {
        let (encoder, mut send) = self.midi();
        encoder.end_block(length, &mut send);
    }

    /// Sends an event as MIDI, and nowhere else.
    pub fn encode(&mut self, offset: usize, event: NoteEvent) {
        let (encoder, mut send) = self.midi();
        encoder.note(offset, event, &mut send);
    }

    fn midi(&mut self) -> (&mut Encoder, impl FnMut(usize, Message) -> bool) {
        let Self { outlets: Outlets { encoder, reporter, .. }, host, start, bend_range, .. } = self;
        (encoder, |offset, message| {
            let taken = host(*start + offset, message);
            if taken {
                reporter.sent(message, *bend_range)
            } else {
                reporter.refused()
            }
            taken
        })
    }
}

impl EventSink for Fanout<'_, '_> {
    fn observation(&mut self, offset: usize, observation: &Observation) {
        // A take is decoded again with the user's gate alone, which would let the synth's leak in.
        let is_leak = observation.level() < self.leak_floor;
        self.outlets.reporter.observation(offset, if is_leak { &Observation::SILENT } else { observation });
    }

    fn frame(&mut self, offset: usize, frame: &Frame) {
        self.outlets.reporter.frame(offset, frame);
        self.outlets.remote.report_frame(frame, self.tuning);
    }

    fn note(&mut self, offset: usize, event: NoteEvent) {
        self.outlets.reporter.note(offset, event);
        self.outlets.remote.report_note(event, self.tuning);
        if !self.is_playing_back {
            self.outlets.monitor.note(offset, event);
            self.encode(offset, event);
        }
    }

    fn chord(&mut self, offset: usize, chord: &Chord) {
        self.outlets.reporter.chord(offset, chord);
    }
}
