//! Turns frames into the events of one voice.

use perde_tuning::{Cents, Decibels, Grid, Hz, Tuning};

use super::boundary::Boundary;
use super::centre::{Centre, Contour};
use super::{NoteEvent, Sound, TimedEvent, Voice};
use crate::Settings;
use crate::pitch::{Frame, HOP};

/// A note seen to end within this many hops is a slip, and is not played. More would lose the quickest real notes.
const SHORTEST_NOTE_HOPS: usize = 11;
/// Live, a note this young is held through hops with no pitch, or a pluck's noisy attack would start it twice. Older,
/// and staccato is smeared.
const SETTLING_HOPS: usize = 13;
/// With lookahead, a note is held through a gap shorter than this, unless an attack ends the gap. More would swallow a
/// consonant.
const GAP_HOPS: usize = 7;
/// A note's velocity is that of its loudest moment within this many hops, as far as they can be seen.
const ATTACK_HOPS: usize = 15;
/// For this many hops a note is finding its pitch: it is measured every hop, and not yet held against the grid.
const FINDING_HOPS: usize = 25;
/// After that it is measured once in this many hops, which is as good and cheaper.
const MEASURING_HOPS: usize = 4;
/// The most hops for which a found note must lie on another point of the grid before it moves there: about a cycle of
/// vibrato. Fewer, and a wide vibrato rocks it; more, and a singer's correction is followed late.
const DWELL_HOPS: usize = 44;
/// A centre this far from its point does not dwell, however widely the note moves. Further, and the bend trails a long
/// scoop; nearer, and it follows the first swings of a vibrato.
const SURELY_LEFT: Cents = Cents(45.0);
/// The share of the way to a better centre that the bend goes each hop. Faster is a step; slower, a slide.
const EASING: f64 = 0.45;
/// An eased pitch this near its goal is there.
const ARRIVED: Cents = Cents(1.0);

/// A note this far below its peak is dying. Less would also silence a note that only faltered.
const DYING: Decibels = Decibels(15.0);
/// How near the pitch of a dying note a sound must be to be taken for it.
const SAME_NOTE: Cents = Cents(60.0);
/// A sound with no attack is played once it has lasted longer than this. Fewer hops let an echo flicker; more clip a
/// soft repeat.
const FLEETING_HOPS: usize = 6;
/// An onset this likely is a new note however faint. Lower, and hiss restarts a dying string.
const SURE_ATTACK: f32 = 0.8;

struct Sounding {
    boundary: Boundary,
    /// The best estimate of the note's centre.
    centre: Hz,
    /// The age at which the note was seen to end, if it was: it need not be measured again unless it outlives that.
    foreseen: usize,
    /// The point of the grid that the note is on, and for how many hops the centre has been off it.
    held: Hz,
    strayed: usize,
    /// `centre` and `held` on their way from earlier estimates.
    eased: [Hz; 2],
}

#[derive(Default)]
pub struct Segmenter {
    note: Option<Sounding>,
    contour: Contour,
    /// The loudest level of the note that sounds, or that last did.
    peak: Decibels,
    /// The centre of the last note, if it ended by falling silent.
    faded: Option<Hz>,
    /// The hops since the last with no pitch.
    voiced_for: usize,
}

impl Segmenter {
    /// The events of a whole recording's frames, with all of them in sight.
    pub fn whole(frames: &[Frame], settings: &Settings) -> Vec<TimedEvent> {
        let (mut segmenter, mut events) = (Self::default(), Vec::new());
        for n in 0..=frames.len() {
            let time = HOP * n as f64;
            segmenter.step(&frames[n..], settings, &mut |event| events.push(TimedEvent { time, event }));
        }
        events
    }

    /// Takes the next frame, followed by as many later ones as can be seen.
    pub fn step(&mut self, frames: &[Frame], settings: &Settings, emit: &mut impl FnMut(NoteEvent)) {
        let Some(frame @ &Frame { pitch: Some(pitch), .. }) = frames.first() else {
            return self.rest(frames, emit);
        };
        self.voiced_for += 1;
        if self.note.is_none() && self.is_afterglow(pitch, frames) {
            return;
        }
        let voice = Voice::LEAD;
        let begins = self.note.as_mut().is_none_or(|note| note.boundary.crossed(frames, settings.sensitivity))
            && Boundary::default().end_in(frames, settings.sensitivity).is_none_or(|end| end >= SHORTEST_NOTE_HOPS);
        if begins {
            self.contour.clear();
            (self.peak, self.faded) = (frame.level, None);
            if self.note.replace(Sounding::new(pitch)).is_some() {
                emit(NoteEvent::End { voice, slurred: true });
            }
        }
        let Some(note) = &mut self.note else { return };
        self.contour.push(frame);
        self.peak = Decibels(self.peak.0.max(frame.level.0));
        let age = note.boundary.age();
        if age >= note.foreseen && (age < FINDING_HOPS || age.is_multiple_of(MEASURING_HOPS)) {
            let end = note.boundary.end_in(frames, settings.sensitivity);
            note.foreseen = end.filter(|_| frames.len() > FINDING_HOPS).map_or(0, |end| age + end);
            note.aim(
                self.contour.centre(&frames[1..end.unwrap_or(frames.len())], end.is_some()),
                frames.len(),
                &settings.tuning,
            );
        }
        let sound = note.sound(pitch, frame, settings);
        if begins {
            let loudest = frames.iter().take(ATTACK_HOPS).map(|frame| frame.level.0).fold(frame.level.0, f32::max);
            emit(NoteEvent::Start { voice, sound, velocity: Sound::loudness_at(Decibels(loudest)) });
        } else {
            emit(NoteEvent::Change { voice, sound });
        }
    }

    /// Takes a frame with no pitch.
    fn rest(&mut self, frames: &[Frame], emit: &mut impl FnMut(NoteEvent)) {
        self.voiced_for = 0;
        let Some(note) = &mut self.note else { return };
        note.boundary.wait();
        let (age, centre) = (note.boundary.age(), note.centre);
        let settling = !frames.is_empty() && age + frames.len() <= SETTLING_HOPS;
        let resumes = frames.iter().take(GAP_HOPS).find(|frame| frame.pitch.is_some());
        let falters = resumes.is_some_and(|frame| age < FINDING_HOPS || frame.began_within(GAP_HOPS) < 0.5);
        if !settling && !falters {
            self.release(emit);
            self.faded = Some(centre);
        }
    }

    /// Whether the first frame is only the last note surfacing again: it has no attack, and is faint or fleeting.
    fn is_afterglow(&self, pitch: Hz, frames: &[Frame]) -> bool {
        let Some(faded) = self.faded else { return false };
        let (frame, same) = (&frames[0], pitch.in_octave_of(faded).above(faded).0.abs() < SAME_NOTE.0);
        let attack = frame.began_within(usize::MAX);
        let (faint, fleeting) = (frame.level < self.peak - DYING, self.voiced_for + frames.len() <= FLEETING_HOPS);
        same && attack < SURE_ATTACK && (faint || fleeting)
    }

    /// Ends the sounding note, if there is one.
    pub fn release(&mut self, emit: &mut impl FnMut(NoteEvent)) {
        self.faded = None;
        if self.note.take().is_some() {
            emit(NoteEvent::End { voice: Voice::LEAD, slurred: false });
        }
    }
}

impl Sounding {
    fn new(pitch: Hz) -> Self {
        Self { boundary: Boundary::default(), centre: pitch, foreseen: 0, held: pitch, strayed: 0, eased: [pitch; 2] }
    }

    /// Takes a new estimate of the centre, made with `visible` frames in sight.
    fn aim(&mut self, centre: Centre, visible: usize, tuning: &Tuning) {
        let age = self.boundary.age();
        self.centre = centre.pitch;
        if age == 0 || age + visible < FINDING_HOPS {
            self.held = tuning.snap(centre.pitch);
        } else {
            let nearest = tuning.snap_holding(centre.pitch, self.held);
            self.strayed = if nearest == self.held {
                0
            } else {
                self.strayed + if age < FINDING_HOPS { 1 } else { MEASURING_HOPS }
            };
            // A centre that has left by more than the note wavers has surely left.
            let surely = centre.pitch.above(self.held).0.abs() > (2.0 * centre.spread.0 + 8.0).min(SURELY_LEFT.0);
            if surely || self.strayed >= (age / 3).min(DWELL_HOPS) || tuning.grid == Grid::Off {
                (self.held, self.strayed) = (nearest, 0);
            }
        }
        if age == 0 {
            self.eased = [self.centre, self.held];
        }
    }

    fn sound(&mut self, pitch: Hz, frame: &Frame, settings: &Settings) -> Sound {
        // The tuning may have been changed under the note.
        let tuning = &settings.tuning;
        if tuning.grid == Grid::Off || tuning.snap(self.held).above(self.held).0.abs() > 1e-6 {
            self.held = tuning.snap(self.centre);
        }
        for (eased, goal) in self.eased.iter_mut().zip([self.centre, self.held]) {
            let gap = goal.above(*eased);
            *eased = if gap.0.abs() < ARRIVED.0 { goal } else { eased.shifted(gap * EASING) };
        }
        let [centre, held] = self.eased;
        Sound {
            pitch: held.shifted(pitch.above(centre) * f64::from(settings.expression)),
            centre: self.held,
            loudness: Sound::loudness_at(frame.level),
            brightness: frame.brightness,
        }
    }
}
