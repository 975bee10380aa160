//! Plays a score as a pitch contour, in a manner drawn at random: from a plain synthesiser's to an ornate singer's.

use std::f32::consts::TAU;

use perde_dsp::Random;
use perde_engine::recognition::COMMA;
use perde_engine::recognition::melody::STEP;
use perde_tuning::{Commas, Perde, Seconds};

use super::trainer::{Written, WrittenNote};

/// In cents.
pub fn interval(perde: Perde, karar: Perde) -> f32 {
    perde.above(karar).0 as f32 * COMMA
}

/// The ranges span what the recordings show. Narrower, and the model learns to tell scores from recordings.
struct Manner {
    /// What every length is multiplied by.
    pace: f32,
    /// Plays the tones of the theory, as a notation program does, and not the played ones.
    theoretical: bool,
    /// How far off each comma above the karar is played, in cents.
    intonation: [f32; 53],
    /// The part of the way to a new note that one step covers.
    glide: f32,
    vibrato_cents: f32,
    vibrato_hz: f32,
    wander_cents: f32,
    /// The chance that a note is touched with the one above.
    graces: f32,
    breathes: bool,
}

impl Manner {
    fn draw(random: &mut Random) -> Self {
        let human = if random.chance(0.75) { 1.0 } else { 0.0 };
        let spread = human * random.between(3.0, 12.0);
        Self {
            pace: random.between(0.8, 1.6),
            theoretical: random.chance(0.4 - 0.3 * human),
            intonation: std::array::from_fn(|comma| if comma == 0 { 0.0 } else { spread * random.normal() }),
            glide: 1.0 - human * random.between(0.1, 0.75),
            vibrato_cents: human * random.between(0.0, 60.0),
            vibrato_hz: random.between(4.5, 7.0),
            wander_cents: human * random.between(2.0, 14.0),
            graces: human * random.between(0.0, 0.5),
            breathes: human > 0.0,
        }
    }
}

/// The steps of a melody, in cents above `karar`.
pub fn perform(notes: &[WrittenNote], karar: Perde, random: &mut Random) -> Vec<f32> {
    const BREATH_STEPS: usize = 14;
    const VIBRATO_ONSET_STEPS: f32 = 15.0;
    let manner = Manner::draw(random);
    let tone = |perde: Perde| if manner.theoretical { perde.nearest_aeu(Commas(0.0)) } else { perde };
    let mut steps = Vec::new();
    let (mut time, mut since_breath, mut previous, mut wander, mut sounding) = (0.0, 0.0, 0.0, 0.0, None);
    for (index, note) in notes.iter().enumerate() {
        let fermata = if index + 1 == notes.len() { random.between(1.0, 3.0) } else { 1.0 };
        let length = note.length.0 as f32 * manner.pace * fermata;
        (time, since_breath) = (time + length, since_breath + length);
        let count = ((time / STEP) as usize).saturating_sub(steps.len());
        let Some(perde) = note.perde.map(tone) else {
            steps.resize(steps.len() + count, f32::NAN);
            (sounding, since_breath) = (None, 0.0);
            continue;
        };
        let aim = interval(perde, tone(karar)) + manner.intonation[(perde.0 - tone(karar).0).rem_euclid(53) as usize];
        let upper =
            if (50.0..300.0).contains(&(previous - aim)) { previous } else { aim + random.between(100.0, 200.0) };
        let grace_start = random.below(count);
        let grace = grace_start..grace_start + if random.chance(manner.graces) { 2 + random.below(4) } else { 0 };
        let breath = manner.breathes && length > 0.7 && since_breath > random.between(2.0, 8.0);
        let pitch = sounding.get_or_insert(aim);
        for step in 0..count {
            *pitch += manner.glide * (if grace.contains(&step) { upper } else { aim } - *pitch);
            wander = 0.93 * wander + 0.64 * manner.wander_cents * random.between(-1.0, 1.0);
            let depth = manner.vibrato_cents * (step as f32 / VIBRATO_ONSET_STEPS).min(1.0);
            let vibrato = depth * (TAU * manner.vibrato_hz * STEP * step as f32).sin();
            steps.push(if breath && step + BREATH_STEPS > count { f32::NAN } else { *pitch + wander + vibrato });
        }
        (previous, since_breath) = (aim, if breath { 0.0 } else { since_breath });
    }
    steps
}

/// The sounding steps of a score played exactly, at the middling pace of the recordings.
pub fn plain(score: &Written) -> Vec<f32> {
    const PACE: f32 = 1.2;
    let karar = score.karar();
    let steps = |note: &WrittenNote| {
        let count = (PACE * note.length.0 as f32 / STEP).round() as usize;
        Some(std::iter::repeat_n(interval(note.perde?, karar), count))
    };
    score.notes.iter().filter_map(steps).flatten().collect()
}

/// The scale of a piece as a student runs through it: up and down, or only one way.
pub fn exercise(score: &Written, random: &mut Random) -> Vec<WrittenNote> {
    let karar = score.karar();
    let mut times = [0.0; 53];
    for note in &score.notes {
        if let Some(time) = note.perde.and_then(|perde| times.get_mut(usize::try_from(perde.0 - karar.0).ok()?)) {
            *time += note.length.0;
        }
    }
    let mut commonest: Vec<usize> = (0..53).filter(|&comma| times[comma] > 0.0).collect();
    commonest.sort_by(|&a, &b| times[b].total_cmp(&times[a]));
    let mut scale = vec![0, 53];
    for comma in commonest {
        if scale.len() < 8 && scale.iter().all(|&taken: &usize| taken.abs_diff(comma) > 3) {
            scale.push(comma);
        }
    }
    scale.sort_unstable();
    scale.truncate(if random.chance(0.2) { 5 + random.below(2) } else { 8 });
    let (up, down) = (scale.iter().copied(), scale.iter().copied().rev());
    let run: Vec<usize> = match random.below(5) {
        0 => up.collect(),
        1 => down.collect(),
        _ => up.chain(down.skip(1)).collect(),
    };
    let length = Seconds(random.between(0.25, 0.9).into());
    let runs = if random.chance(0.6) { 1 } else { 2 + random.below(5) };
    run.repeat(runs)
        .into_iter()
        .map(|comma| WrittenNote { perde: Some(Perde(karar.0 + comma as i32)), length })
        .collect()
}
