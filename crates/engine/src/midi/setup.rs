//! What a synth must be told before the notes make sense to it.

use super::message::{CENTRE_BEND, Message, cc};
use super::{Mode, Options, Patch};

const DRUM_CHANNEL: u8 = 9;
const MANAGER_CHANNEL: u8 = 0;
const RPN_BEND_RANGE: u8 = 0;
const RPN_ZONE: u8 = 6;
const RPN_NONE: u8 = 127;

/// The part of the options that the synth must agree on, and that therefore cannot change under a sounding note.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Layout {
    pub mode: Mode,
    pub bend_range: u8,
    first_channel: u8,
    last_channel: u8,
}

impl Layout {
    pub fn of(options: &Options) -> Self {
        let channel = options.channel.min(15);
        let (first_channel, last_channel, standard_range) = match options.mode {
            Mode::Mpe => (1, options.member_channels.clamp(1, 15), 48),
            Mode::Single => (channel, channel, 2),
            Mode::NoteExpression => (channel, channel, 48),
        };
        let chosen_range = options.bend_range.filter(|_| options.mode != Mode::NoteExpression);
        let bend_range = chosen_range.unwrap_or(standard_range).clamp(1, 96);
        Self { mode: options.mode, bend_range, first_channel, last_channel }
    }

    /// Notes on all of General MIDI's melodic channels, with no zone.
    pub fn spread(self) -> Self {
        Self { first_channel: 0, last_channel: 15, ..self }
    }

    /// Whether each note gets a channel to itself.
    pub fn rotates(self) -> bool {
        self.mode == Mode::Mpe || self.first_channel != self.last_channel
    }

    /// The channels that notes go on.
    pub fn channels(self) -> impl Iterator<Item = u8> {
        (self.first_channel..=self.last_channel).filter(move |&channel| channel != DRUM_CHANNEL || !self.rotates())
    }

    /// The channels whose controllers act on all of those notes.
    fn common_channels(self) -> impl Iterator<Item = u8> {
        let manager = (self.mode == Mode::Mpe).then_some(MANAGER_CHANNEL);
        manager.into_iter().chain(self.channels().filter(move |_| manager.is_none()))
    }
}

/// Messages still to be sent, in steps. A step holds one message for each channel, so order matters only between
/// steps; the encoder spaces the steps in time, since hosts reorder controllers that share an instant.
#[derive(Default)]
pub(super) struct Script {
    /// Last first, each with its step. Never grown past the capacity that `new` gives it.
    messages: Vec<(u8, Message)>,
    steps: u8,
}

impl Script {
    /// Sixteen channels of silencing, centring, six for the bend range and three for the patch, and the zone.
    const CAPACITY: usize = 16 * 11 + 5;

    pub fn new() -> Self {
        Self { messages: Vec::with_capacity(Self::CAPACITY), steps: 0 }
    }

    pub fn is_done(&self) -> bool {
        self.messages.is_empty()
    }

    /// Offers the current step to `send`, and tells whether all of it was taken.
    pub fn play_step(&mut self, mut send: impl FnMut(Message) -> bool) -> bool {
        let current = self.messages.last().map(|&(step, _)| step);
        while let Some(&(_, message)) = self.messages.last().filter(|(step, _)| Some(*step) == current) {
            if !send(message) {
                return false;
            }
            self.messages.pop();
        }
        true
    }

    /// Replaces the script. `owed` says what the synth has yet to hear.
    pub fn write(&mut self, layout: Layout, patch: Patch, owed: Owed) {
        self.messages.clear();
        self.steps = 0;
        if owed.silence {
            self.controls(|| 0..16, &[(cc::ALL_NOTES_OFF, 0)]);
        }
        if owed.layout {
            self.layout(layout, owed);
        }
        let channels = || layout.common_channels();
        if let Some(bank) = patch.bank.map(|bank| bank.min(16383)) {
            self.controls(channels, &[(cc::BANK, (bank >> 7) as u8), (cc::BANK_FINE, (bank & 127) as u8)]);
        }
        if let Some(program) = patch.program.map(|program| program.min(127)) {
            self.step(channels().map(|channel| Message::Program { channel, program }));
        }
        self.messages.reverse();
    }

    fn layout(&mut self, layout: Layout, owed: Owed) {
        // A bend left by another mode would detune every note from now on.
        let stale = layout.common_channels().filter(|channel| owed.bent_channels >> channel & 1 == 1);
        let unowned = stale.filter(|_| layout.mode != Mode::Single);
        self.step(unowned.map(|channel| Message::Bend { channel, value: CENTRE_BEND }));

        let is_mpe = layout.mode == Mode::Mpe;
        let has_zone_message = is_mpe || owed.zone_is_open;
        if has_zone_message {
            let members = if is_mpe { layout.last_channel } else { 0 };
            self.controls(|| [MANAGER_CHANNEL], &[(cc::RPN, 0), (cc::RPN_FINE, RPN_ZONE), (cc::DATA, members)]);
        }
        // A zone is meant to reset the range, but not every synth's does.
        let has_bends = layout.mode != Mode::NoteExpression;
        let ranged = move || {
            let members = layout.first_channel..=layout.last_channel;
            members.filter(move |&channel| is_mpe || (has_bends && layout.channels().any(|used| used == channel)))
        };
        let range = [(cc::RPN, 0), (cc::RPN_FINE, RPN_BEND_RANGE), (cc::DATA, layout.bend_range), (cc::DATA_FINE, 0)];
        self.controls(ranged, &range);
        // Deselect, so that a stray data entry changes nothing.
        let manager =
            (has_zone_message && ranged().all(|channel| channel != MANAGER_CHANNEL)).then_some(MANAGER_CHANNEL);
        self.controls(|| manager.into_iter().chain(ranged()), &[(cc::RPN, RPN_NONE), (cc::RPN_FINE, RPN_NONE)]);
    }

    fn controls<C: IntoIterator<Item = u8>>(&mut self, channels: impl Fn() -> C, controls: &[(u8, u8)]) {
        for &(number, value) in controls {
            self.step(channels().into_iter().map(|channel| Message::Control { channel, number, value }));
        }
    }

    fn step(&mut self, messages: impl Iterator<Item = Message>) {
        let step = self.steps;
        self.messages.extend(messages.map(|message| (step, message)));
        self.steps += 1;
        debug_assert!(self.messages.len() <= Self::CAPACITY);
    }
}

/// What is owed to the synth besides the patch, and what it remembers from before.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Owed {
    pub silence: bool,
    pub layout: bool,
    pub zone_is_open: bool,
    /// One bit for each channel whose last bend was off centre.
    pub bent_channels: u16,
}
