//! From a melody to an answer.

use perde_tuning::{Ahenk, Cents, Hz, Makam, Perde, Seconds};

use super::line::Line;
use super::melody::{Melody, STEP, to_cents, to_hz};
use super::model::Model;
use super::performed::{PerformedTuning, Rest, rests};
use super::profile::Profile;
use super::{COMMA, best, fold, normalise, register, scales};

/// The least melody that is judged, in seconds of pitch: a quick scale. Less is a guess.
const LEAST_SECONDS: f32 = 2.5;

/// The fewest different notes that are judged: a tetrachord. Three fit nearly any makam.
const LEAST_NOTES: usize = 4;

/// Pitches closer than this many cents, in any octave, count as one note. Less counts a wavering drone twice; more
/// merges a semitone.
const SAME_NOTE: f32 = 60.0;

/// A note is steady for at least this many seconds in all. Less counts a scoop; more misses a sung run's notes.
const SHORTEST_NOTE: f32 = 0.08;

/// Music spends at least this share of its time resting on its notes. Lower takes speech and sirens for music; higher
/// refuses a heavily ornamented gazel.
const LEAST_RESTING: f32 = 0.1;

/// How many makams are named.
const LIKELIEST: usize = 3;

/// What is already known.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Given {
    /// In any octave.
    pub tonic: Option<Hz>,
    /// With it, only the tonic and the tuning are looked for.
    pub makam: Option<Makam>,
}

/// What a makam was named from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Basis {
    Given,
    /// The model has heard recordings of it.
    Recordings,
    /// The model knows it from scores alone.
    Scores,
    /// Its scale alone, in a build without the model. The probability is then not calibrated.
    Scale,
}

/// One makam that the melody may be in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Guess {
    /// Which one.
    pub makam: Makam,
    /// Where the karar is if this is the makam.
    pub tonic: Hz,
    /// From 0 to 1.
    pub probability: f32,
    #[doc(hidden)]
    pub basis: Basis,
}

impl std::fmt::Display for Guess {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let (name, chance) = (self.makam.name(), percent(self.probability));
        match self.basis {
            Basis::Given => f.write_str(name),
            Basis::Recordings => write!(f, "{name} ({chance})"),
            Basis::Scores => write!(f, "{name} ({chance}, from scores alone)"),
            Basis::Scale => write!(f, "{name} (about {chance}, from its scale alone)"),
        }
    }
}

/// A probability in words that never claim certainty.
pub fn percent(probability: f32) -> String {
    match (100.0 * probability).round() {
        ..1.0 => "under 1 %".to_owned(),
        100.0.. => "over 99 %".to_owned(),
        percent => format!("{percent} %"),
    }
}

/// What [`identify`] found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Identity {
    #[doc(hidden)]
    pub given: Given,
    /// The karar in its true octave.
    pub tonic: Hz,
    /// How likely it is that the karar is this note, whatever the makam.
    pub tonic_probability: f32,
    /// The likeliest makam.
    pub makam: Makam,
    /// The answer and then the next two, or only the makam that was given.
    pub likeliest: Vec<Guess>,
    #[doc(hidden)]
    pub tuning: PerformedTuning,
    /// How much melody the answer rests on.
    pub heard: Seconds,
}

impl Identity {
    /// The likeliest makam with its probability.
    pub fn answer(&self) -> &Guess {
        &self.likeliest[0]
    }

    /// The perde that the tonic is.
    pub fn karar(&self) -> Perde {
        self.makam.karar()
    }

    /// Whether the melody rests on the karar in the octave that is given for it. An excerpt may never come down to it.
    #[doc(hidden)]
    pub fn rests_on_karar(&self) -> bool {
        self.tuning.degrees.iter().any(|degree| degree.perde == self.karar())
    }

    /// The nearest ahenk, and how sharp of it the performance is.
    #[doc(hidden)]
    pub fn ahenk(&self) -> (Ahenk, Cents) {
        Ahenk::of(self.tonic, self.karar())
    }
}

/// Why a melody shows no makam. Its `Display` is a clause for the user.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum CannotTell {
    #[error("there is no melody in it")]
    Silence,
    #[error("it has only {:.1} s of melody, and {LEAST_SECONDS} s are needed", (.0.0 * 10.0).floor() / 10.0)]
    TooShort(Seconds),
    #[error("its pitch does not settle on notes")]
    Restless,
    #[error("it rests on only {0} of the {LEAST_NOTES} different notes that are needed")]
    TooFewNotes(usize),
}

/// Finds whatever is not given. It takes a few milliseconds and allocates, so it is not for the audio thread.
///
/// ```
/// use perde_engine::{Commas, Given, Hz, Melody, Seconds, identify};
///
/// // Up the scale of Hicaz and down again, half a second to a note.
/// let mut melody = Melody::default();
/// for commas in [0, 5, 17, 22, 22, 17, 22, 31, 22, 31, 39, 44, 53, 44, 39, 31, 22, 31, 22, 17, 5, 17, 5, 0, 0, 0] {
///     melody.push(Some(Hz(204.0).shifted(Commas(commas.into()))), Seconds(0.5));
/// }
/// let found = identify(&melody, Given::default())?;
/// assert_eq!((found.makam.name(), found.tonic.0.round()), ("Hicaz", 204.0));
/// # Ok::<(), perde_engine::CannotTell>(())
/// ```
pub fn identify(melody: &Melody, given: Given) -> Result<Identity, CannotTell> {
    Ok(Analysis::new(melody, given)?.identify(Model::built_in(), given))
}

/// A melody that is worth judging, and all that is measured of it before any makam is thought of.
pub struct Analysis {
    line: Line,
    rests: Vec<Rest>,
    profile: Profile,
}

impl Analysis {
    pub fn new(melody: &Melody, given: Given) -> Result<Self, CannotTell> {
        let line = Line::new(&melody.steps);
        if line.len() == 0 {
            return Err(CannotTell::Silence);
        }
        if line.seconds() < LEAST_SECONDS {
            return Err(CannotTell::TooShort(Seconds(line.seconds().into())));
        }
        let (rests, profile) = (rests(&line), Profile::new(&line));
        let resting: f32 = rests.iter().map(|rest| rest.seconds).sum();
        if resting < LEAST_RESTING * line.seconds() || profile.candidates.is_empty() {
            return Err(CannotTell::Restless);
        }
        let notes = different_notes(&line, &profile.candidates);
        // With both given, only the tuning is asked for, and any note has one.
        if notes < LEAST_NOTES && (given.tonic.is_none() || given.makam.is_none()) {
            return Err(CannotTell::TooFewNotes(notes));
        }
        Ok(Self { line, rests, profile })
    }

    pub fn identify(&self, model: Option<&Model>, given: Given) -> Identity {
        let profile = &self.profile;
        let karars = given.tonic.map_or(profile.candidates.clone(), |tonic| vec![profile.karar_near(to_cents(tonic))]);
        let mut odds = match model {
            Some(model) => model.weigh(profile, &karars, given.makam),
            None => scales::weigh(profile, &karars),
        };
        if let Some(makam) = given.makam {
            let others = odds.values.iter_mut().enumerate().filter(|(at, _)| at % Makam::COUNT != makam.index());
            others.for_each(|(_, odds)| *odds = f32::NEG_INFINITY);
        }
        if let Some(model) = model {
            model.repertoire.weigh(&self.line, &karars, &mut odds);
        }
        normalise(&mut odds.values);
        odds.values.iter_mut().for_each(|value| *value = value.exp());

        let column = |makam: Makam| odds.rows().map(move |row| row[makam.index()]);
        let mut makams: Vec<(Makam, f32)> = Makam::all().map(|makam| (makam, column(makam).sum())).collect();
        makams.sort_by(|a, b| b.1.total_cmp(&a.1));
        makams.truncate(if given.makam.is_some() { 1 } else { LIKELIEST });
        let guess = |&(makam, probability): &(Makam, f32)| {
            let compass = model.map(|model| model.registers.row(makam.index()));
            let karar = register::true_octave(&self.line, karars[best(column(makam))], compass);
            let tonic = match given.tonic {
                Some(tonic) => tonic.in_octave_of(to_hz(karar)),
                None => to_hz(register::refine(&self.line, karar)),
            };
            let basis = match model {
                _ if given.makam.is_some() => Basis::Given,
                Some(model) if model.recorded.contains(&makam) => Basis::Recordings,
                Some(_) => Basis::Scores,
                None => Basis::Scale,
            };
            Guess { makam, tonic, probability: probability.min(1.0), basis }
        };
        let likeliest: Vec<Guess> = makams.iter().map(guess).collect();
        let Guess { makam, tonic, .. } = likeliest[0];
        Identity {
            given,
            tonic,
            tonic_probability: odds.row(best(column(makam))).iter().sum::<f32>().min(1.0),
            makam,
            likeliest,
            tuning: PerformedTuning::new(&self.rests, tonic, makam),
            heard: Seconds(self.line.seconds().into()),
        }
    }
}

/// How many of the pitches that a line dwells on are notes of their own, up to [`LEAST_NOTES`].
fn different_notes(line: &Line, pitches: &[f32]) -> usize {
    let steady_on = |note: f32| {
        let near = line.smooth.iter().zip(&line.steady).filter(|(pitch, _)| fold(*pitch - note).abs() < COMMA);
        STEP * near.map(|(_, steady)| steady).sum::<f32>()
    };
    let mut notes: Vec<f32> = Vec::new();
    for &pitch in pitches {
        let is_wanted = notes.len() < LEAST_NOTES && notes.iter().all(|note| fold(note - pitch).abs() >= SAME_NOTE);
        if is_wanted && steady_on(pitch) >= SHORTEST_NOTE {
            notes.push(pitch);
        }
    }
    notes.len()
}
