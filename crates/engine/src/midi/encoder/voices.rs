//! Each voice's notes: their keys, their channels, and their bends.

use super::{Encoder, Port, Refused};
use crate::midi::Mode;
use crate::midi::message::{CENTRE_BEND, Expression, Message, bend_value, cc};
use crate::midi::stream::Stream;
use crate::notes::{Sound, Voice};

/// With `nearest_key`, how far in semitones the centre may lie from its key. At a bare half, a centre between two
/// keys would trill; much more leaves the wrong key in a host that drops bends.
const NEAREST_KEY_REACH: f64 = 0.53;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Key {
    pub channel: u8,
    pub number: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Control {
    Pitch,
    Brightness,
    Pressure,
}

impl Control {
    const ALL: [Self; 3] = [Self::Pitch, Self::Brightness, Self::Pressure];
}

/// A note whose note-on the synth has accepted.
#[derive(Clone, Copy, Debug)]
struct Held {
    key: Key,
    serial: u64,
    /// One for each [`Control`].
    streams: [Stream; 3],
    /// When its note-off is due, once the note is over.
    ends: Option<u64>,
}

/// One voice: what it should sound, and what it does.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Line {
    /// With its velocity.
    wanted: Option<(Sound, f32)>,
    held: Option<Held>,
    /// The note before, and when its note-off is due.
    tail: Option<(Key, u64)>,
}

impl Line {
    pub fn start(&mut self, sound: Sound, velocity: f32) {
        if let Some(held) = &mut self.held {
            held.ends.get_or_insert(0);
        }
        self.wanted = is_playable(&sound).then_some((sound, velocity));
    }

    pub fn change(&mut self, sound: Sound) {
        if let Some((wanted, _)) = self.wanted.as_mut().filter(|_| is_playable(&sound)) {
            *wanted = sound;
        }
    }

    /// The note-off is due at `time`; at 0, so is that of the note before.
    pub fn end(&mut self, time: u64) {
        self.wanted = None;
        self.let_go(time);
    }

    /// Ends what sounds, but goes on wanting it.
    pub fn interrupt(&mut self) {
        self.let_go(0);
    }

    fn let_go(&mut self, time: u64) {
        if let Some(held) = &mut self.held {
            held.ends = Some(time);
        }
        if let Some((_, ends)) = &mut self.tail {
            *ends = time.min(*ends);
        }
    }

    #[cfg(test)]
    pub fn keys(&self) -> impl Iterator<Item = Key> {
        self.held.map(|held| held.key).into_iter().chain(self.tail.map(|(key, _)| key))
    }
}

fn is_playable(sound: &Sound) -> bool {
    [sound.pitch, sound.centre].iter().all(|pitch| pitch.0.is_normal() && pitch.0 > 0.0)
}

/// From 0 to 1, as a MIDI value. NaN gives 0.
fn seven_bits(share: f32) -> u8 {
    ((share * 127.0).round() as u8).min(127)
}

impl Encoder {
    /// Sends the note-offs that are due.
    pub(super) fn end_notes(&mut self, port: &mut Port) -> Result<(), Refused> {
        for voice in 0..Voice::COUNT {
            if let Some(Held { ends: Some(time), key, streams: [pitch, ..], .. }) = self.lines[voice].held {
                // The release rings on at the last bend sent, so that one must be true.
                if time == 0 && !self.owed.layout && pitch.has_drifted(&self.timing.pitch) && self.has_controls(voice) {
                    self.send_control(voice, Control::Pitch, port)?;
                }
                self.end_tail(voice, port)?;
                (self.lines[voice].held, self.lines[voice].tail) = (None, Some((key, time)));
                // Its channel's controls may pass to another voice.
                self.wake_at(port.now + 1);
            }
            match self.lines[voice].tail {
                Some((_, time)) if time <= port.now => self.end_tail(voice, port)?,
                Some((_, time)) => self.wake_at(time),
                None => {}
            }
        }
        Ok(())
    }

    fn end_tail(&mut self, voice: usize, port: &mut Port) -> Result<(), Refused> {
        if let Some((key, _)) = self.lines[voice].tail {
            self.note_off(key, port)?;
            self.lines[voice].tail = None;
        }
        Ok(())
    }

    fn note_off(&mut self, key: Key, port: &mut Port) -> Result<(), Refused> {
        port.send(Message::NoteOff { channel: key.channel, key: key.number })?;
        self.mark_used(key.channel);
        Ok(())
    }

    fn mark_used(&mut self, channel: u8) {
        self.serial += 1;
        self.channel_used[usize::from(channel)] = self.serial;
    }

    /// Starts the notes that are wanted, and keeps the held ones in tune.
    pub(super) fn play_notes(&mut self, port: &mut Port) -> Result<(), Refused> {
        for voice in 0..Voice::COUNT {
            let Some((sound, velocity)) = self.lines[voice].wanted else { continue };
            let (centre, pitch) = self.keys_of(&sound);
            let nearest = centre.round() as u8;
            if let Some(held) = self.lines[voice].held.filter(|held| self.has_left(held.key.number, centre, pitch)) {
                // The old key ends after the new one starts, which a synth plays legato.
                self.end_tail(voice, port)?;
                let ends = port.now + if self.options.overlap { self.timing.overlap } else { 0 };
                (self.lines[voice].held, self.lines[voice].tail) = (None, Some((held.key, ends)));
            }
            if self.lines[voice].held.is_none() {
                self.note_on(voice, nearest, (sound, velocity), port)?;
            }
            self.follow(voice, &sound, port)?;
        }
        Ok(())
    }

    /// The centre and the pitch as keys with fractions, moved by octaves where MIDI has no such key.
    fn keys_of(&self, sound: &Sound) -> (f64, f64) {
        let (centre, pitch) = (self.options.key_of(sound.centre), self.options.key_of(sound.pitch));
        let octaves = (-centre / 12.0).ceil().max(0.0) - ((centre - 127.0) / 12.0).ceil().max(0.0);
        (centre + 12.0 * octaves, pitch + 12.0 * octaves)
    }

    /// Whether a note needs another key: its centre is out of reach, or its pitch is and the nearest key would serve.
    fn has_left(&self, key: u8, centre: f64, pitch: f64) -> bool {
        let (key, range) = (f64::from(key), f64::from(self.layout.bend_range));
        let reach = if self.options.nearest_key { NEAREST_KEY_REACH } else { range };
        let strayed = (centre - key).abs();
        let nearest_serves = strayed > NEAREST_KEY_REACH && (pitch - centre.round()).abs() < range;
        strayed > reach || ((pitch - key).abs() > range && nearest_serves)
    }

    fn note_on(&mut self, voice: usize, number: u8, wanted: (Sound, f32), port: &mut Port) -> Result<(), Refused> {
        let key = Key { channel: self.free_channel(), number };
        self.make_room(key, port)?;
        let mut streams = [Stream::default(); 3];
        self.aim(&mut streams, key, &wanted.0, port.now);
        // A channel's controls go before its note-on. An expression must follow, having no note to apply to yet.
        if self.layout.mode != Mode::NoteExpression {
            for control in self.controls() {
                port.send(self.message(key, control, streams[control as usize].wanted()))?;
                streams[control as usize].mark_sent(port.now);
                self.forget_controls_on(key.channel);
            }
        }
        let velocity = self.options.fixed_velocity.unwrap_or(seven_bits(wanted.1)).clamp(1, 127);
        port.send(Message::NoteOn { channel: key.channel, key: number, velocity })?;
        self.mark_used(key.channel);
        self.lines[voice].held = Some(Held { key, serial: self.serial, streams, ends: None });
        Ok(())
    }

    /// The channel that has been free longest; failing that, one whose note is ending, or the oldest note's.
    fn free_channel(&self) -> u8 {
        let rank = |&channel: &u8| {
            let held = self.lines.iter().any(|line| line.held.is_some_and(|held| held.key.channel == channel));
            let ending = self.lines.iter().any(|line| line.tail.is_some_and(|(key, _)| key.channel == channel));
            (held, ending, self.channel_used[usize::from(channel)])
        };
        self.layout.channels().min_by_key(rank).unwrap_or(0)
    }

    /// Ends any note on the same key, and any that had the channel to itself. Such a voice rests until its next note.
    fn make_room(&mut self, key: Key, port: &mut Port) -> Result<(), Refused> {
        for voice in 0..Voice::COUNT {
            if self.lines[voice].tail.is_some_and(|(tail, _)| tail == key) {
                self.end_tail(voice, port)?;
            }
            if let Some(held) = self.lines[voice].held
                && (held.key == key || (self.layout.rotates() && held.key.channel == key.channel))
            {
                self.note_off(held.key, port)?;
                (self.lines[voice].held, self.lines[voice].wanted) = (None, None);
            }
        }
        Ok(())
    }

    fn forget_controls_on(&mut self, channel: u8) {
        let held = self.lines.iter_mut().filter_map(|line| line.held.as_mut());
        held.filter(|held| held.key.channel == channel)
            .flat_map(|held| &mut held.streams)
            .for_each(Stream::forget_sent);
    }

    /// Where notes share a channel's controls, the newest has them.
    fn has_controls(&self, voice: usize) -> bool {
        let Some(own) = &self.lines[voice].held else { return false };
        let mut others = self.lines.iter().filter_map(|line| line.held.as_ref());
        self.layout.mode == Mode::NoteExpression
            || !others.any(|other| other.key.channel == own.key.channel && other.serial > own.serial)
    }

    fn controls(&self) -> impl Iterator<Item = Control> + use<> {
        Control::ALL.into_iter().take(if self.options.dynamics { 3 } else { 1 })
    }

    fn aim(&self, streams: &mut [Stream; 3], key: Key, sound: &Sound, now: u64) {
        let range = self.layout.bend_range;
        let semitones = self.keys_of(sound).1 - f64::from(key.number);
        // As the synth will hear it, so that a change too small for a bend to carry is no change.
        let carried = match self.layout.mode {
            Mode::NoteExpression => f64::from(semitones.clamp(-f64::from(range), f64::from(range)) as f32),
            _ => (f64::from(bend_value(semitones, range)) / f64::from(CENTRE_BEND) - 1.0) * f64::from(range),
        };
        streams[Control::Pitch as usize].want(carried, now);
        streams[Control::Brightness as usize].want(f64::from(seven_bits(sound.brightness)), now);
        streams[Control::Pressure as usize].want(f64::from(seven_bits(sound.loudness)), now);
    }

    /// Sends those of a held note's controls that are due.
    fn follow(&mut self, voice: usize, sound: &Sound, port: &mut Port) -> Result<(), Refused> {
        let Some(mut held) = self.lines[voice].held.filter(|_| self.has_controls(voice)) else { return Ok(()) };
        self.aim(&mut held.streams, held.key, sound, port.now);
        self.lines[voice].held = Some(held);
        for control in self.controls() {
            let thinning = if control == Control::Pitch { &self.timing.pitch } else { &self.timing.dynamics };
            match held.streams[control as usize].due(thinning) {
                Some(time) if time <= port.now => self.send_control(voice, control, port)?,
                Some(time) => self.wake_at(time),
                None => {}
            }
        }
        Ok(())
    }

    fn send_control(&mut self, voice: usize, control: Control, port: &mut Port) -> Result<(), Refused> {
        let Some(mut held) = self.lines[voice].held else { return Ok(()) };
        let stream = &mut held.streams[control as usize];
        port.send(self.message(held.key, control, stream.wanted()))?;
        stream.mark_sent(port.now);
        self.lines[voice].held = Some(held);
        Ok(())
    }

    fn message(&self, Key { channel, number: key }: Key, control: Control, value: f64) -> Message {
        let per_note = |expression| Message::Expression { channel, key, expression };
        match (self.layout.mode, control) {
            (Mode::NoteExpression, Control::Pitch) => per_note(Expression::Tuning(value as f32)),
            (Mode::NoteExpression, Control::Brightness) => per_note(Expression::Brightness(value as f32 / 127.0)),
            (Mode::NoteExpression, Control::Pressure) => per_note(Expression::Pressure(value as f32 / 127.0)),
            (_, Control::Pitch) => Message::Bend { channel, value: bend_value(value, self.layout.bend_range) },
            (_, Control::Brightness) => Message::Control { channel, number: cc::BRIGHTNESS, value: value as u8 },
            (_, Control::Pressure) => Message::Pressure { channel, value: value as u8 },
        }
    }
}
