//! The pitch that the synth is given during one note, while its centre is still being found.

use perde_tuning::{Cents, Grid, Hz, Tuning};

use super::Sound;
use super::centre::Centre;
use crate::pitch::Frame;
use crate::{Settings, Transitions};

/// The share of the way to a better centre that the bend goes each hop. Faster is a step; slower, a slide.
const EASING: f64 = 0.45;
/// An eased pitch this near its goal is there.
const ARRIVED: Cents = Cents(1.0);
/// The share of the way between the voice and the perde that the bend goes each hop.
const BLENDING: f64 = 0.34;

/// Step starts another note when it has been this sure, for this many hops, of a centre this many cents away.
const RESTEP_SURE: f32 = 0.5;
const RESTEP_HOPS: usize = 9;
const RESTEP_CENTS: f64 = 55.0;

/// Glide settles when the voice is within this many cents of the centre, and this many more for each hop of lookahead.
const SETTLE_CENTS: f64 = 35.0;
const SETTLE_CENTS_AHEAD: f64 = 12.0;
/// It must also be this sure of the centre, less this for each hop that it has followed the voice.
const SETTLE_SURE: f32 = 0.65;
const SETTLE_IMPATIENCE: f32 = 0.01;
/// For this many hops after settling it follows again if the network's centre and the voice are so many cents away.
const TENTATIVE_HOPS: usize = 100;
const LEFT_CENTRE: f64 = 70.0;
const LEFT_VOICE: f64 = 50.0;
/// A point of the grid this many cents away is another perde, and not a better reading of this one.
const OTHER_PERDE: f64 = 45.0;
/// Glide goes there after this many hops, and with a new note if it had been settled for `RESTRIKE_HOPS`.
const OTHER_PERDE_HOPS: usize = 2;
const RESTRIKE_HOPS: usize = 60;
/// The longest that a neighbouring comma must be the nearer before the note moves to it: a cycle of vibrato.
const VIBRATO_HOPS: usize = 44;
/// A note starts again if it is this sure to end this many cents from where its key was chosen, by a scoop or otherwise.
const FURTHEST_SCOOP: f64 = 950.0;
const FURTHEST_LEAP: f64 = 550.0;
const REKEY_SURE: f32 = 0.5;
/// In cents a hop.
const FASTEST_SLIDE: f64 = 200.0;
/// The synth does not follow a leap of this many cents within a note.
const LEAP: f64 = 600.0;
/// Once a note is this many hops old, the cell of its point is wider than the others by `HYSTERESIS`.
const FOUND_HOPS: usize = 25;
const HYSTERESIS: f64 = 4.0;
/// Its centre is then estimated once in this many hops, while the network's stays within so many cents of it.
const STEADY_HOPS: usize = 8;
const STEADY_CENTS: f64 = 30.0;

/// What is now known of a note.
#[derive(Clone, Copy)]
pub struct Aim {
    pub centre: Centre,
    /// How likely it is that the centre is right.
    pub sure: f32,
    /// How many of the note's later frames were in sight.
    pub ahead: usize,
}

pub struct Sounding {
    /// Hops since it was started.
    pub age: usize,
    /// The pitch that its key was chosen from.
    first: Hz,
    voice: Hz,
    /// Whether the voice has moved other than by sliding.
    has_leapt: bool,
    /// The best estimate of its centre, and the point of the grid that it is on.
    centre: Centre,
    held: Hz,
    /// Hops for which the centre has been off that point.
    strayed: usize,
    /// Hops since the synth stopped following the voice, if it has.
    settled: Option<usize>,
    /// From 0 while it follows the voice to 1 once it has settled.
    blend: f64,
    /// The centre and its point, on their way from earlier estimates.
    eased: [Hz; 2],
}

fn apart(a: Hz, b: Hz) -> f64 {
    a.above(b).0.abs()
}

impl Sounding {
    pub fn new(voice: Hz, aim: Aim, settings: &Settings) -> Self {
        let (centre, held) = (aim.centre, aim.centre.on(&settings.tuning));
        let eased = [centre.pitch, held];
        let mut note = Self {
            age: 0,
            first: held,
            voice,
            has_leapt: false,
            centre,
            held,
            strayed: 0,
            settled: None,
            blend: 0.0,
            eased,
        };
        if settings.transitions == Transitions::Step || note.has_arrived(aim) {
            (note.settled, note.blend) = (Some(0), 1.0);
        }
        note
    }

    /// Whether the frame's pitch could be reached from this note without a leap of the tracker's.
    fn is_near(&self, frame: &Frame) -> bool {
        frame.pitch.is_some_and(|pitch| apart(pitch, self.voice).min(apart(pitch, self.held)) < LEAP)
    }

    pub fn is_a_step_from(&self, frame: &Frame) -> bool {
        frame.pitch.is_some_and(|pitch| (OTHER_PERDE..LEAP).contains(&apart(pitch, self.held)))
    }

    /// Takes the frame if it only bears the note out, and says whether it did. If so there is no need of a new estimate.
    pub fn takes_as_steady(&mut self, frame: &Frame) -> bool {
        let is_steady = self.settled.is_some_and(|hops| hops > FOUND_HOPS)
            && !self.age.is_multiple_of(STEADY_HOPS)
            && self.strayed == 0
            && apart(frame.note.centre(), self.centre.pitch) < STEADY_CENTS;
        if is_steady {
            self.hear(frame);
        }
        is_steady
    }

    /// For when the next note has begun, and cannot be started yet.
    pub fn follow(&mut self, frame: &Frame) {
        self.hear(frame);
        self.settled.take_if(|_| apart(self.voice, self.held) > LEFT_VOICE);
    }

    fn hear(&mut self, frame: &Frame) {
        self.has_leapt |= frame.pitch.is_some_and(|pitch| apart(pitch, self.voice) > FASTEST_SLIDE);
        self.voice = frame.pitch.filter(|_| self.is_near(frame)).unwrap_or(self.voice);
    }

    /// Takes a new estimate. Returns whether it shows that this has become another note.
    pub fn aim(&mut self, frame: &Frame, aim: Aim, settings: &Settings) -> bool {
        self.hear(frame);
        self.centre = aim.centre;
        let nearest = self.nearest(&settings.tuning);
        self.strayed = if nearest == self.held { 0 } else { self.strayed + 1 };
        match settings.transitions {
            Transitions::Step => self.step(aim),
            Transitions::Glide => {
                let reach = if self.has_leapt || self.held < self.first { FURTHEST_LEAP } else { FURTHEST_SCOOP };
                self.glide(frame, aim, nearest, &settings.tuning)
                    || apart(self.held, self.first) > reach && aim.sure > REKEY_SURE
            }
        }
    }

    fn step(&mut self, aim: Aim) -> bool {
        self.settled.get_or_insert(0);
        if apart(aim.centre.pitch, self.held) <= RESTEP_CENTS || aim.sure <= RESTEP_SURE {
            self.strayed = 0;
        }
        self.strayed > RESTEP_HOPS
    }

    fn glide(&mut self, frame: &Frame, aim: Aim, nearest: Hz, tuning: &Tuning) -> bool {
        let Some(settled) = self.settled else {
            (self.held, self.eased, self.strayed) = (nearest, [aim.centre.pitch, nearest], 0);
            self.settled = self.has_arrived(aim).then_some(0);
            return false;
        };
        let has_left = frame.pitch.is_some_and(|voice| {
            apart(frame.note.centre(), self.held) > LEFT_CENTRE && apart(voice, self.held) > LEFT_VOICE
        });
        if settled < TENTATIVE_HOPS && has_left {
            self.settled = None;
        } else if apart(nearest, self.held) > OTHER_PERDE {
            return self.settled.take_if(|_| self.strayed > OTHER_PERDE_HOPS).is_some() && settled > RESTRIKE_HOPS;
        } else if self.strayed >= (settled / 3).min(VIBRATO_HOPS)
            || apart(aim.centre.pitch, self.held) > 2.0 * (aim.centre.spread.0 + HYSTERESIS)
            || tuning.grid == Grid::Off
        {
            (self.held, self.strayed) = (nearest, 0);
        }
        false
    }

    fn has_arrived(&self, aim: Aim) -> bool {
        aim.sure > SETTLE_SURE - SETTLE_IMPATIENCE * self.age as f32
            && apart(self.voice, aim.centre.pitch) < SETTLE_CENTS + SETTLE_CENTS_AHEAD * aim.ahead as f64
    }

    /// The point of the grid that the centre now shows.
    fn nearest(&self, tuning: &Tuning) -> Hz {
        let nudge = Cents(self.held.above(self.centre.pitch).0.clamp(-HYSTERESIS, HYSTERESIS));
        let nudged = Centre { pitch: self.centre.pitch.shifted(nudge), ..self.centre }.on(tuning);
        let is_found = self.settled.is_some() && self.age > FOUND_HOPS && tuning.grid != Grid::Off;
        if is_found && apart(nudged, self.held) < 1e-6 { self.held } else { self.centre.on(tuning) }
    }

    /// Moves on by a hop.
    pub fn sound(&mut self, frame: &Frame, settings: &Settings) -> Sound {
        // The tuning may have been changed under the note.
        if apart(settings.tuning.snap(self.held), self.held) > 1e-6 {
            self.held = self.centre.on(&settings.tuning);
        }
        let centre = if settings.tuning.grid == Grid::Off { self.held } else { self.centre.pitch };
        for (eased, goal) in self.eased.iter_mut().zip([centre, self.held]) {
            let gap = goal.above(*eased);
            *eased = if gap.0.abs() < ARRIVED.0 { goal } else { eased.shifted(gap * EASING) };
        }
        self.blend = (self.blend + if self.settled.is_some() { BLENDING } else { -BLENDING }).clamp(0.0, 1.0);
        (self.age, self.settled) = (self.age + 1, self.settled.map(|hops| hops + 1));
        let [centre, held] = self.eased;
        let settled = held.shifted(self.voice.above(centre) * f64::from(settings.expression));
        Sound::of(frame, settled.shifted(self.voice.above(settled) * (1.0 - self.blend)), self.held)
    }
}
