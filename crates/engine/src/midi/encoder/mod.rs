//! The live encoder.
//!
//! It keeps no queue of messages. It knows what each voice should be sounding and what the synth has accepted so far,
//! and sends the difference. So a refused message is simply still owed, however long the host goes on refusing.

mod voices;

use perde_tuning::{Hz, Seconds};
use voices::Line;

use super::message::{CENTRE_BEND, Message};
use super::setup::{Layout, Owed, Script};
use super::stream::{Thinning, samples};
use super::{Mode, Options};
use crate::notes::{NoteEvent, Voice};

/// Between the steps of the set-up. Ardour reorders controllers that fall within one of its ticks; much longer would
/// delay a note that is already sounding when playback starts.
const SETUP_STEP: Seconds = Seconds(0.00075);
/// How long a slurred note lasts into the next. Shorter can be lost when a take is quantised; longer is heard as two
/// notes on a patch that is not legato.
const OVERLAP: Seconds = Seconds(0.01);

/// Turns note events into MIDI messages. Only `new` allocates.
///
/// For each block: [`begin_block`](Self::begin_block), then any events with offsets that never fall, then
/// [`end_block`](Self::end_block). Messages go to `send` in order of offset, and it answers whether the host took them.
/// The same events at the same samples give the same messages, whatever the blocks.
pub struct Encoder {
    options: Options,
    layout: Layout,
    /// In a General MIDI file of several voices, `Single` means one channel for each note.
    spread: bool,
    timing: Timing,
    /// The clock at the block's first sample.
    block_start: u64,
    /// When something is next to be sent, if no event comes first.
    due: Option<u64>,
    /// The host has refused a message, so nothing more is offered until the next block.
    refused: bool,
    /// Between them they are the table of sounding notes.
    lines: [Line; Voice::COUNT],
    /// Counts note-ons and note-offs, to put them in order.
    serial: u64,
    /// The serial of each channel's last note-on or note-off.
    channel_used: [u64; 16],
    owed: Owed,
    script: Script,
    script_is_stale: bool,
    next_step: u64,
}

struct Timing {
    step: u64,
    overlap: u64,
    pitch: Thinning,
    dynamics: Thinning,
}

impl Timing {
    fn new(rate: Hz) -> Self {
        let (step, overlap) = (samples(SETUP_STEP, rate), samples(OVERLAP, rate));
        Self { step, overlap, pitch: Thinning::pitch(rate), dynamics: Thinning::dynamics(rate) }
    }
}

/// The host would not take a message.
struct Refused;

/// The way out, at one instant.
struct Port<'a> {
    now: u64,
    offset: usize,
    send: &'a mut dyn FnMut(usize, Message) -> bool,
}

impl Port<'_> {
    fn send(&mut self, message: Message) -> Result<(), Refused> {
        if (self.send)(self.offset, message) { Ok(()) } else { Err(Refused) }
    }
}

impl Encoder {
    pub fn new(rate: Hz) -> Self {
        let options = Options::default();
        Self {
            options,
            layout: Layout::of(&options),
            spread: false,
            timing: Timing::new(rate),
            block_start: 0,
            due: Some(0),
            refused: false,
            lines: [Line::default(); Voice::COUNT],
            serial: 0,
            channel_used: [0; 16],
            owed: Owed { layout: true, ..Owed::default() },
            script: Script::new(),
            script_is_stale: true,
            next_step: 0,
        }
    }

    pub fn spreading_voices(self, spread: bool) -> Self {
        Self { spread, ..self }
    }

    /// Takes a new sample rate. Unlike a new encoder, this one still knows which notes it must end.
    pub fn set_rate(&mut self, rate: Hz) {
        self.timing = Timing::new(rate);
    }

    /// Ends every note, at the start of the next block. It sends nothing itself, so it serves where a host allows no
    /// events. A voice stays silent until its next `Start`.
    pub fn release_all(&mut self) {
        for line in &mut self.lines {
            line.end(0);
        }
        self.due = Some(0);
    }

    /// Sends the set-up and the patch again, for a synth that missed them. A sounding note ends first and starts again
    /// after. Call it between blocks.
    pub fn announce(&mut self) {
        self.owed.layout = true;
        self.rewrite_script();
    }

    /// [Ends every note](Self::release_all), tells all channels to end any others, and [announces](Self::announce).
    pub fn panic(&mut self) {
        self.release_all();
        self.owed.silence = true;
        self.announce();
    }

    /// The notes that the synth is holding, as channel and key.
    #[cfg(test)]
    pub fn sounding(&self) -> impl Iterator<Item = (u8, u8)> {
        self.lines.iter().flat_map(Line::keys).map(|key| (key.channel, key.number))
    }

    /// Takes this block's options. A change of mode, channels or bend range is [announced](Self::announce).
    pub fn begin_block(&mut self, options: &Options) {
        if *options != self.options {
            if options.patch != self.options.patch {
                self.rewrite_script();
            }
            self.options = *options;
            self.due = Some(0);
        }
        let layout = Layout::of(options);
        let layout = if self.spread && layout.mode == Mode::Single { layout.spread() } else { layout };
        if layout != self.layout {
            self.layout = layout;
            self.announce();
        }
    }

    pub fn note(&mut self, offset: usize, event: NoteEvent, send: &mut impl FnMut(usize, Message) -> bool) {
        let now = self.block_start + offset as u64;
        self.catch_up(now + 1, send);
        let overlap = if self.options.overlap { self.timing.overlap } else { 0 };
        let Some(line) = self.lines.get_mut(usize::from(event.voice().0)) else { return };
        match event {
            NoteEvent::Start { sound, velocity, .. } => line.start(sound, velocity),
            NoteEvent::Change { sound, .. } => line.change(sound),
            NoteEvent::End { slurred: true, .. } => line.end(now + overlap),
            NoteEvent::End { slurred: false, .. } => line.end(0),
        }
        self.flush(now, send);
    }

    /// Sends whatever else falls due within the block's `length` samples.
    pub fn end_block(&mut self, length: usize, send: &mut impl FnMut(usize, Message) -> bool) {
        let end = self.block_start + length as u64;
        self.catch_up(end, send);
        (self.block_start, self.refused) = (end, false);
    }

    fn rewrite_script(&mut self) {
        (self.script_is_stale, self.due) = (true, Some(0));
    }

    fn catch_up(&mut self, end: u64, send: &mut dyn FnMut(usize, Message) -> bool) {
        while let Some(now) = self.due.map(|due| due.max(self.block_start)).filter(|&now| now < end && !self.refused) {
            self.flush(now, send);
        }
    }

    /// Sends all that is due at `now`, and finds when more will be.
    fn flush(&mut self, now: u64, send: &mut dyn FnMut(usize, Message) -> bool) {
        if self.refused {
            return;
        }
        let (mut bent, offset) = (self.owed.bent_channels, (now - self.block_start) as usize);
        let mut watched = |offset, message| {
            let taken = send(offset, message);
            if let (true, Message::Bend { channel, value }) = (taken, message) {
                bent = bent & !(1 << channel) | u16::from(value != CENTRE_BEND) << channel;
            }
            taken
        };
        self.due = None;
        if self.send_due(&mut Port { now, offset, send: &mut watched }).is_err() {
            (self.refused, self.due) = (true, Some(0));
        }
        self.owed.bent_channels = bent;
    }

    fn send_due(&mut self, port: &mut Port) -> Result<(), Refused> {
        if self.owed.layout {
            self.lines.iter_mut().for_each(Line::interrupt);
        }
        self.end_notes(port)?;
        self.set_up(port)?;
        if !self.owed.layout {
            self.play_notes(port)?;
        }
        self.end_notes(port)
    }

    fn set_up(&mut self, port: &mut Port) -> Result<(), Refused> {
        if std::mem::take(&mut self.script_is_stale) {
            self.script.write(self.layout, self.options.patch, self.owed);
            self.owed.zone_is_open |= self.layout.mode == Mode::Mpe;
        }
        if !self.script.is_done() && port.now >= self.next_step {
            if !self.script.play_step(|message| port.send(message).is_ok()) {
                return Err(Refused);
            }
            self.next_step = port.now + self.timing.step;
        }
        // The first note also keeps a step's distance from the last of the set-up.
        if !self.script.is_done() || (self.owed.layout && port.now < self.next_step) {
            self.wake_at(self.next_step);
        } else if self.owed.layout {
            let zone_is_open = self.layout.mode == Mode::Mpe;
            self.owed = Owed { silence: false, layout: false, zone_is_open, ..self.owed };
        }
        Ok(())
    }

    fn wake_at(&mut self, time: u64) {
        self.due = Some(self.due.map_or(time, |due| due.min(time)));
    }
}
