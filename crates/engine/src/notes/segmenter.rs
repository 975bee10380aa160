//! Turns frames into the events of one voice, as they stream in.

use perde_tuning::{Decibels, Hz};

use super::centre::Contour;
use super::home::Home;
use super::onsets::{Onsets, Sight};
use super::sounding::{Aim, Sounding};
use super::{NoteEvent, Sound, Voice};
use crate::pitch::{Frame, GATE_SLACK, HOP};
use crate::{Settings, Transitions};

const VOICE: Voice = Voice::LEAD;

/// An onset belongs to the sounding note if that is fewer hops old than these: one that a voiced consonant started, and
/// any other of Glide's.
const LEAD_IN_HOPS: usize = 30;
const YOUNG_HOPS: usize = 14;
/// An onset that no pitch has followed for this many hops is forgotten.
const OWED_HOPS: usize = 25;
/// With lookahead, a note with fewer voiced hops is not played.
const SHORTEST_HOPS: usize = 9;
/// The loudest level of this many hops since the onset gives the velocity.
const ATTACK_HOPS: usize = 40;

/// Live, a pitch this many cents from the last hop's may be only the click of a plectrum.
const STRAY_CENTS: f64 = 400.0;

/// Step starts a note when it is this sure of the centre, less this for each hop that it has waited, and has seen
/// this many hops.
const STEP_SURE: f32 = 0.84;
const STEP_IMPATIENCE: f32 = 0.006;
const STEP_LEAST_HOPS: usize = 2;
/// Glide starts one when the pitch is this surely in the note's octave, and has moved less than `STEADY_CENTS` in a hop.
const IN_OCTAVE: f32 = 0.9;
const STEADY_CENTS: f64 = 30.0;
/// It need not have held still if it is this surely so.
const SURELY_IN_OCTAVE: f32 = 0.99;
/// Less will do for a step from the last note, and less again for a steady pitch after this many hops. After the last
/// many, any will.
const STEP_IN_OCTAVE: f32 = 0.8;
const LIKELY_IN_OCTAVE: f32 = 0.5;
const GLIDE_LONGEST_HOPS: usize = 10;
const GLIDE_LAST_HOPS: usize = 30;

/// Live, no note follows another while the level is this many decibels below a crest that falls this many each hop:
/// it may be the fall at a phrase's end.
const FADING: f32 = 2.0;
const CREST_FALL: f32 = 0.25;
/// Nor while the pitch drops by between these many cents a hop.
const FALLING: f64 = 10.0;
const FASTEST_FALL: f64 = 70.0;

/// A note goes on without a pitch while it is this many hops old, and for `FALTER_HOPS` if the network hears it go on.
const SETTLING_HOPS: usize = 10;
const FALTER_HOPS: usize = 40;
const FALTER_INSIDE: f32 = 0.5;

/// A pitch with no onset is played once it has lasted this many hops.
const UNSTRUCK_GLIDE_HOPS: usize = 4;
const UNSTRUCK_STEP_HOPS: usize = 25;
/// Glide plays it at once if an onset is this likely.
const HINT: f32 = 0.2;
/// For ten seconds after a note, a pitch with no onset that is this far below it is its tail or its echo.
const ECHO_HOPS: usize = 2500;
const ECHO: Decibels = Decibels(15.0);

/// What has been heard since the last onset.
#[derive(Default)]
struct Attack {
    /// Whether a note has still to be started for it.
    owed: bool,
    /// Whether it was no onset, but a pitch that came without one.
    unstruck: bool,
    voiced_hops: usize,
    peak: Option<Decibels>,
}

/// How long there has been a pitch, or none.
#[derive(Default)]
struct Run {
    voiced_hops: usize,
    unvoiced_hops: usize,
    pitch: Option<Hz>,
    is_steady: bool,
    /// The loudest recent level, and the last.
    crest: f32,
    level: f32,
    /// Whether the level or the pitch is falling away.
    is_falling: bool,
}

impl Run {
    fn step(&mut self, &Frame { pitch, level, .. }: &Frame) {
        self.crest = if self.voiced_hops == 0 { level.0 } else { level.0.max(self.crest - CREST_FALL) };
        let step = pitch.zip(self.pitch).map(|(now, last)| now.above(last).0);
        let is_softer = level.0 < std::mem::replace(&mut self.level, level.0);
        self.is_steady = step.is_some_and(|step| step.abs() < STEADY_CENTS);
        self.is_falling = is_softer && level.0 < self.crest - FADING
            || step.is_some_and(|step| (-FASTEST_FALL..-FALLING).contains(&step));
        self.pitch = pitch;
        (self.voiced_hops, self.unvoiced_hops) =
            if pitch.is_some() { (self.voiced_hops + 1, 0) } else { (0, self.unvoiced_hops + 1) };
    }
}

/// Where one note gives way to the next.
#[derive(Clone, Copy, Default)]
struct Boundaries {
    onsets: Onsets,
    home: Home,
}

impl Boundaries {
    /// Moves on to the first of `frames`, and says whether a note begins there.
    fn step(&mut self, frames: &[Frame], sensitivity: f32) -> bool {
        let sight = match frames {
            [frame] if self.home.has_left(frame) => Sight::LiveAndMoved,
            [_] => Sight::Live,
            _ => Sight::Ahead,
        };
        let begins = self.onsets.step(&frames[0], sight, sensitivity) || self.home.step(frames);
        if begins {
            *self = Self { onsets: Onsets::FRESH, home: Home::default() };
        }
        begins
    }

    /// How many of `frames` belong to the note that holds the first, or `None` if it goes on beyond them.
    fn end_in(mut self, frames: &[Frame], sensitivity: f32) -> Option<usize> {
        (1..frames.len()).find(|&hop| self.step(&frames[hop..], sensitivity))
    }
}

#[derive(Default)]
pub struct Segmenter {
    boundaries: Boundaries,
    run: Run,
    attack: Attack,
    contour: Contour,
    note: Option<Sounding>,
    /// The point of the grid that last sounded.
    held: Option<Hz>,
}

impl Segmenter {
    /// Takes the next frame, followed by as many later ones as can be seen.
    pub fn step(&mut self, frames: &[Frame], settings: &Settings, emit: &mut impl FnMut(NoteEvent)) {
        let Some(frame) = frames.first() else { return self.release(emit) };
        self.listen(frames, settings, emit);
        if self.note.is_none() && !self.attack.owed {
            return;
        }
        let frame = &self.boundaries.home.in_octave(frame);
        if !self.boundaries.home.is_away() {
            self.contour.push(frame);
        } else if self.boundaries.home.has_just_gone() {
            self.contour.forget_the_way_out();
        }
        if frame.pitch.is_some() && self.attack.peak.is_none_or(|peak| frame.level > peak) {
            self.attack.peak = Some(frame.level);
        }
        if !self.attack.owed && self.note.as_mut().is_some_and(|note| note.takes_as_steady(frame)) {
            return self.go_on(frame, settings, emit);
        }
        let end = self.boundaries.end_in(frames, settings.sensitivity);
        let own = &frames[..end.unwrap_or(frames.len())];
        let aim = self.aim(own, end.is_some(), settings);
        match (&mut self.note, aim) {
            (Some(note), Some(aim)) if !self.attack.owed => self.attack.owed = note.aim(frame, aim, settings),
            (Some(note), _) if settings.transitions == Transitions::Glide => note.follow(frame),
            _ => {}
        }
        let lasts =
            || own.iter().filter(|it| it.pitch.is_some()).count() >= SHORTEST_HOPS.min(frames.len().div_ceil(2));
        match frame.pitch.zip(aim).filter(|(_, aim)| self.attack.owed && self.is_ready(frame, aim, settings) && lasts())
        {
            Some((pitch, aim)) => self.start(Sounding::new(pitch, aim, settings), own, settings, emit),
            None => self.go_on(frame, settings, emit),
        }
    }

    fn go_on(&mut self, frame: &Frame, settings: &Settings, emit: &mut impl FnMut(NoteEvent)) {
        if let Some(sound) = self.note.as_mut().map(|note| note.sound(frame, settings)) {
            self.held = Some(sound.centre);
            emit(NoteEvent::Change { voice: VOICE, sound });
        }
    }

    /// Notes whether a note is owed, and ends one whose sound has ended.
    fn listen(&mut self, frames: &[Frame], settings: &Settings, emit: &mut impl FnMut(NoteEvent)) {
        let (pitch, glides) = (frames[0].pitch, settings.transitions == Transitions::Glide);
        let is_stray =
            frames.len() == 1 && pitch.zip(self.run.pitch).is_some_and(|(a, b)| a.above(b).0.abs() > STRAY_CENTS);
        let is_tremolo = HOP * (self.boundaries.onsets.age() as f64) < settings.tremolo_gap()
            && (is_stray || !self.boundaries.home.has_left(&frames[0]));
        if self.boundaries.step(frames, settings.sensitivity) {
            let young = if self.attack.unstruck { LEAD_IN_HOPS } else { YOUNG_HOPS * usize::from(glides) };
            // If a stroke turns out to be on another pitch after all, the note finds that out as it would in a slide.
            let owed = self.note.as_ref().is_none_or(|note| note.age >= young && !is_tremolo);
            self.attack = Attack { owed, ..Attack::default() };
            self.begin_contour(owed);
        }
        self.run.step(&frames[0]);
        self.attack.voiced_hops += usize::from(pitch.is_some());
        self.attack.owed &= self.run.unvoiced_hops.min(self.boundaries.onsets.age()) < OWED_HOPS;
        if pitch.is_none() && !self.only_falters(frames, settings) {
            self.end(false, emit);
        }
        if pitch.is_some() && self.note.is_none() && !self.attack.owed && self.sounds_unstruck(frames, glides) {
            self.attack = Attack { owed: true, unstruck: true, voiced_hops: self.run.voiced_hops, ..self.attack };
            self.begin_contour(true);
        }
    }

    fn begin_contour(&mut self, is_new_note: bool) {
        self.contour.clear();
        if is_new_note {
            self.contour.last = self.held;
        }
    }

    /// Whether the note goes on through a frame that has no pitch.
    fn only_falters(&self, frames: &[Frame], settings: &Settings) -> bool {
        let is_young = self.note.as_ref().is_some_and(|note| note.age + frames.len() <= SETTLING_HOPS);
        let is_inside = frames[0].note.inside.get() > FALTER_INSIDE && frames[0].level > settings.gate - GATE_SLACK;
        is_young || is_inside && self.run.unvoiced_hops < FALTER_HOPS
    }

    /// Whether a pitch with no onset is to be played: a consonant before its vowel, or a note that crept in.
    fn sounds_unstruck(&self, frames: &[Frame], glides: bool) -> bool {
        let (frame, since_onset) = (&frames[0], self.boundaries.onsets.age());
        let lasts = self.run.voiced_hops + frames[1..].iter().take_while(|later| later.pitch.is_some()).count();
        let is_echo = since_onset < ECHO_HOPS && self.attack.peak.is_some_and(|peak| frame.level < peak - ECHO);
        let is_hinted = glides && frame.note.began_within(since_onset.saturating_sub(OWED_HOPS)) > HINT;
        is_hinted || !is_echo && lasts >= if glides { UNSTRUCK_GLIDE_HOPS } else { UNSTRUCK_STEP_HOPS }
    }

    /// `own` are the note's frames from now on, and `ends` says that there are no more.
    fn aim(&mut self, own: &[Frame], ends: bool, settings: &Settings) -> Option<Aim> {
        // Step must not take a consonant's pitch for the note's.
        let sureness = |frame: &Frame| match settings.transitions {
            Transitions::Glide => frame.note.sure.get(),
            Transitions::Step => frame.note.sure.get() * frame.note.inside.get().sqrt(),
        };
        let sure = own.iter().filter(|frame| frame.pitch.is_some()).map(sureness).fold(0.0, f32::max);
        let ahead = own[1..].iter().map(|frame| self.boundaries.home.in_octave(frame));
        Some(Aim { centre: self.contour.centre(ahead, ends)?, sure, ahead: own.len() - 1 })
    }

    /// Whether enough is known to start the note that is owed.
    fn is_ready(&self, frame: &Frame, aim: &Aim, settings: &Settings) -> bool {
        if self.note.is_some() && self.run.is_falling && aim.ahead == 0 {
            return false;
        }
        let (waited, in_octave) = (self.attack.voiced_hops, frame.note.near.get());
        match settings.transitions {
            Transitions::Step => {
                aim.sure > STEP_SURE - STEP_IMPATIENCE * waited as f32 && waited + aim.ahead >= STEP_LEAST_HOPS
            }
            Transitions::Glide => {
                self.run.is_steady && in_octave > IN_OCTAVE
                    || self.note.as_ref().is_some_and(|note| note.is_a_step_from(frame)) && in_octave > STEP_IN_OCTAVE
                    || aim.sure > 0.5 && (in_octave > SURELY_IN_OCTAVE || aim.ahead >= GLIDE_LONGEST_HOPS)
                    || self.run.is_steady && waited > GLIDE_LONGEST_HOPS && in_octave > LIKELY_IN_OCTAVE
                    || waited > GLIDE_LAST_HOPS
            }
        }
    }

    fn start(&mut self, mut note: Sounding, own: &[Frame], settings: &Settings, emit: &mut impl FnMut(NoteEvent)) {
        self.end(true, emit);
        let sound = note.sound(&own[0], settings);
        (self.note, self.attack.owed) = (Some(note), false);
        let peak = self.attack.peak.filter(|_| self.boundaries.onsets.age() < ATTACK_HOPS);
        let velocity = Sound::velocity_of(own).max(peak.map_or(0.0, Sound::loudness_at));
        emit(NoteEvent::Start { voice: VOICE, sound, velocity });
    }

    fn end(&mut self, slurred: bool, emit: &mut impl FnMut(NoteEvent)) {
        if self.note.take().is_some() {
            emit(NoteEvent::End { voice: VOICE, slurred });
        }
    }

    /// Ends the sounding note, if there is one. A sound that goes on starts a new one.
    pub fn release(&mut self, emit: &mut impl FnMut(NoteEvent)) {
        self.end(false, emit);
        (self.boundaries, self.run, self.attack, self.held, self.contour.last) = Default::default();
        self.contour.clear();
    }
}
