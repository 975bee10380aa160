//! What a synthesiser makes of MIDI messages: which notes sound, and at what pitch.

use super::smf::Message;

const DRUM_CHANNEL: usize = 9;
const BEND_RANGE: u16 = 0;
const FINE_TUNING: u16 = 1;
const COARSE_TUNING: u16 = 2;
const MPE_ZONE: u16 = 6;
const NO_PARAMETER: u16 = 0x3FFF;
/// The bend ranges in semitones that General MIDI, and MPE for its member channels, start with.
const USUAL_RANGE: f64 = 2.0;
const MEMBER_RANGE: f64 = 48.0;

#[derive(Clone, Copy, Debug)]
pub struct PlayedNote {
    pub start: u64,
    /// When the key is let go.
    pub end: u64,
    /// When the pedal, if it is down, lets it go too.
    pub damped: u64,
    pub velocity: u8,
    /// Its pitch in keys as it starts.
    pub struck: f64,
    /// Its pitch before any bend.
    key: f64,
    /// The [`Bends`] that move it: its channel's, the whole instrument's, and in MPE its zone's.
    bends: [u8; 3],
}

/// How far, in semitones, each channel is detuned from each tick on. Two more follow the sixteen.
#[derive(Default)]
pub struct Bends([Vec<(u64, f64)>; 18]);

const WHOLE_INSTRUMENT: u8 = 16;
const NEVER_BENT: u8 = 17;

impl Bends {
    /// A note's pitch in keys, once everything at `tick` has happened.
    pub fn pitch(&self, note: &PlayedNote, tick: u64) -> f64 {
        let at = |changes: &Vec<(u64, f64)>| changes[..changes.partition_point(|c| c.0 <= tick)].last().map(|c| c.1);
        note.key + note.bends.iter().filter_map(|&line| at(&self.0[usize::from(line)])).sum::<f64>()
    }

    /// The ticks after its start at which a note's pitch moves while it sounds, in no order.
    pub fn moves(&self, note: &PlayedNote) -> impl Iterator<Item = u64> {
        note.bends.iter().flat_map(|&line| {
            let changes = &self.0[usize::from(line)];
            let later = changes[changes.partition_point(|change| change.0 <= note.start)..].iter();
            later.map(|change| change.0).take_while(|&tick| tick < note.damped)
        })
    }

    fn set(&mut self, line: usize, tick: u64, semitones: f64) {
        let changes = &mut self.0[line];
        changes.pop_if(|last| last.0 == tick);
        if changes.last().map_or(0.0, |last| last.1) != semitones {
            changes.push((tick, semitones));
        }
    }
}

#[derive(Clone)]
struct Channel {
    /// From −1 to 1.
    bend: f64,
    range: f64,
    fine: f64,
    coarse: f64,
    /// For each key of the octave, in semitones.
    scale: [f64; 12],
    parameter: u16,
    /// The high byte of the parameter's value, for when the low byte follows.
    entered: u8,
    /// The master channel, if this one is a member of an MPE zone.
    master: Option<u8>,
    /// Whether its part is the drums, and whether its bank says otherwise.
    is_drums: bool,
    bank_is_drums: Option<bool>,
    pedal: bool,
    /// For each key, the note that it holds, and whether an older one has yet to have its note-off.
    held: [Option<(usize, bool)>; 128],
    sustained: Vec<usize>,
}

impl Channel {
    fn new(number: usize) -> Self {
        Self {
            bend: 0.0,
            range: USUAL_RANGE,
            fine: 0.0,
            coarse: 0.0,
            scale: [0.0; 12],
            parameter: NO_PARAMETER,
            entered: 0,
            master: None,
            is_drums: number == DRUM_CHANNEL,
            bank_is_drums: None,
            pedal: false,
            held: [None; 128],
            sustained: Vec::new(),
        }
    }
}

pub struct Receiver {
    channels: [Channel; 16],
    /// The instrument's fine and coarse tuning, in semitones.
    tuning: [f64; 2],
    /// Each key's pitch, which the MIDI Tuning Standard can set.
    keys: [f64; 128],
    /// Whether the file has asked for Yamaha's XG.
    is_xg: bool,
    tick: u64,
    pub notes: Vec<PlayedNote>,
    pub bends: Bends,
    pub drum_notes: usize,
}

impl Receiver {
    pub fn new() -> Self {
        Self {
            channels: std::array::from_fn(Channel::new),
            tuning: [0.0; 2],
            keys: std::array::from_fn(|key| key as f64),
            is_xg: false,
            tick: 0,
            notes: Vec::new(),
            bends: Bends::default(),
            drum_notes: 0,
        }
    }

    pub fn receive(&mut self, tick: u64, message: Message) {
        self.tick = tick;
        match message {
            Message::Channel { status, data: [first, second] } => {
                let channel = usize::from(status & 0xF);
                match status >> 4 {
                    0x9 if second > 0 => self.note_on(channel, first, second),
                    0x8 | 0x9 => self.note_off(channel, first),
                    0xB => self.control(channel, first, second),
                    0xE => {
                        self.channels[channel].bend = centred(second, first);
                        self.retune(channel);
                    }
                    _ => {}
                }
            }
            Message::Exclusive(bytes) => self.exclusive(bytes),
            Message::Meta { .. } => {}
        }
    }

    /// Ends whatever still sounds at the end of the file.
    pub fn finish(&mut self) {
        (0..16).for_each(|channel| self.silence(channel));
    }

    fn note_on(&mut self, number: usize, key: u8, velocity: u8) {
        if self.channels[number].bank_is_drums.unwrap_or(self.channels[number].is_drums) {
            self.drum_notes += 1;
            return;
        }
        let (tick, key) = (self.tick, usize::from(key));
        let restruck = self.release(number, key);
        let channel = &mut self.channels[number];
        channel.held[key] = Some((self.notes.len(), restruck));
        let key = self.keys[key] + channel.scale[key % 12];
        let bends = [number as u8, WHOLE_INSTRUMENT, channel.master.unwrap_or(NEVER_BENT)];
        let note = PlayedNote { start: tick, end: tick, damped: tick, velocity, struck: key, key, bends };
        self.notes.push(PlayedNote { struck: self.bends.pitch(&note, tick), ..note });
    }

    /// A key struck again before it was let go has two note-offs to come, and the first belongs to the older note.
    fn note_off(&mut self, channel: usize, key: u8) {
        match &mut self.channels[channel].held[usize::from(key)] {
            Some((note, owed @ true)) => {
                *owed = false;
                // In case the second never comes.
                self.notes[*note].end = self.tick;
            }
            _ => {
                self.release(channel, key.into());
            }
        }
    }

    /// Whether the key was down.
    fn release(&mut self, channel: usize, key: usize) -> bool {
        let pedal = self.channels[channel].master.is_some_and(|master| self.channels[usize::from(master)].pedal);
        let pedal_channel = self.channels[channel].master.filter(|_| pedal).map_or(channel, usize::from);
        let Some((index, _)) = self.channels[channel].held[key].take() else { return false };
        (self.notes[index].end, self.notes[index].damped) = (self.tick, self.tick);
        if self.channels[pedal_channel].pedal {
            self.channels[pedal_channel].sustained.push(index);
        }
        true
    }

    fn lift_pedal(&mut self, channel: usize) {
        self.channels[channel].pedal = false;
        for index in self.channels[channel].sustained.drain(..) {
            self.notes[index].damped = self.tick;
        }
    }

    fn silence(&mut self, channel: usize) {
        for (index, _) in self.channels[channel].held.iter_mut().filter_map(Option::take) {
            let note = &mut self.notes[index];
            note.end = if note.end > note.start { note.end } else { self.tick };
            note.damped = note.end;
        }
        self.lift_pedal(channel);
    }

    fn control(&mut self, number: usize, controller: u8, value: u8) {
        let channel = &mut self.channels[number];
        match controller {
            // General MIDI 2 and XG choose drums by bank.
            0 if value == 120 || (self.is_xg && value >= 126) => channel.bank_is_drums = Some(true),
            0 => channel.bank_is_drums = (value == 121).then_some(false),
            6 => self.enter(number, value, 0),
            38 => {
                let high = channel.entered;
                self.enter(number, high, value);
            }
            64 if value >= 64 => channel.pedal = true,
            64 => self.lift_pedal(number),
            98 | 99 => channel.parameter = NO_PARAMETER,
            100 => channel.parameter = channel.parameter & 0x3F80 | u16::from(value),
            101 => channel.parameter = channel.parameter & 0x7F | u16::from(value) << 7,
            121 => {
                (channel.bend, channel.parameter) = (0.0, NO_PARAMETER);
                self.lift_pedal(number);
                self.retune(number);
            }
            120 | 123.. => self.silence(number),
            _ => {}
        }
    }

    /// Sets the registered parameter that the channel has chosen.
    fn enter(&mut self, number: usize, high: u8, low: u8) {
        let channel = &mut self.channels[number];
        channel.entered = high;
        match channel.parameter {
            BEND_RANGE => {
                // The members of a zone share one range.
                let zone = channel.master;
                let shares =
                    |other: usize, channel: &Channel| other == number || zone.is_some() && channel.master == zone;
                for (_, channel) in self.channels.iter_mut().enumerate().filter(|(n, channel)| shares(*n, channel)) {
                    channel.range = f64::from(high) + f64::from(low) / 100.0;
                }
            }
            FINE_TUNING => channel.fine = centred(high, low),
            COARSE_TUNING => channel.coarse = f64::from(high) - 64.0,
            MPE_ZONE if number == 0 || number == 15 => self.set_zone(number, high.into()),
            _ => return,
        }
        (0..16).for_each(|channel| self.retune(channel));
    }

    fn set_zone(&mut self, master: usize, members: usize) {
        for (number, channel) in self.channels.iter_mut().enumerate() {
            if (1..=members).contains(&number.abs_diff(master)) {
                (channel.master, channel.range, channel.is_drums) = (Some(master as u8), MEMBER_RANGE, false);
            } else if number == master || channel.master == Some(master as u8) {
                (channel.master, channel.range, channel.is_drums) = (None, USUAL_RANGE, number == DRUM_CHANNEL);
            }
        }
    }

    fn retune(&mut self, number: usize) {
        let channel = &self.channels[number];
        self.bends.set(number, self.tick, channel.bend * channel.range + channel.fine + channel.coarse);
    }

    /// The universal tuning messages, Roland's GS messages for drums and scales, and the one that starts XG.
    fn exclusive(&mut self, bytes: &[u8]) {
        let in_cents = |byte: &u8| (f64::from(*byte) - 64.0) / 100.0;
        match *bytes.strip_suffix(&[0xF7]).unwrap_or(bytes) {
            [0x43, _, 0x4C, 0, 0, 0x7E, 0] => self.is_xg = true,
            [0x7F, _, 4, 3, low, high] => self.tuning[0] = centred(high, low),
            [0x7F, _, 4, 4, _, high] => self.tuning[1] = f64::from(high) - 64.0,
            [0x7F, _, 8, 2, _, _, ref changes @ ..] | [0x7E | 0x7F, _, 8, 7, _, _, _, ref changes @ ..] => {
                for change in changes.chunks_exact(4).filter(|change| change[1..] != [0x7F; 3]) {
                    let fraction = (centred(change[2], change[3]) + 1.0) / 2.0;
                    self.keys[usize::from(change[0] & 0x7F)] = f64::from(change[1]) + fraction;
                }
            }
            [0x7E | 0x7F, _, 8, form @ (8 | 9), high, middle, low, ref scale @ ..] => {
                let chosen = u32::from(high) << 14 | u32::from(middle) << 7 | u32::from(low);
                let read = |key: &[u8]| if let [high, low] = *key { centred(high, low) } else { in_cents(&key[0]) };
                for number in (0..16).filter(|number| chosen >> number & 1 == 1) {
                    let keys = self.channels[number].scale.iter_mut().zip(scale.chunks_exact(usize::from(form) - 7));
                    keys.for_each(|(key, bytes)| *key = read(bytes));
                }
            }
            [0x41, _, 0x42, 0x12, 0x40, part @ 0x10..=0x1F, address, ref values @ .., _] => {
                // GS counts the drum channel first.
                let number = match usize::from(part & 0xF) {
                    0 => DRUM_CHANNEL,
                    part @ ..=DRUM_CHANNEL => part - 1,
                    part => part,
                };
                let channel = &mut self.channels[number];
                match (address, values) {
                    (0x15, [map]) => channel.is_drums = *map != 0,
                    (0x40..=0x4B, _) => {
                        let keys = channel.scale[usize::from(address - 0x40)..].iter_mut().zip(values);
                        keys.for_each(|(key, value)| *key = in_cents(value));
                    }
                    _ => {}
                }
            }
            _ => {}
        }
        self.bends.set(WHOLE_INSTRUMENT.into(), self.tick, self.tuning[0] + self.tuning[1]);
    }
}

/// A 14-bit number, as a fraction from −1 to just under 1.
fn centred(high: u8, low: u8) -> f64 {
    (f64::from(high) * 128.0 + f64::from(low)) / 8192.0 - 1.0
}
