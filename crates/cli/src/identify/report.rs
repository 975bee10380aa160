//! What `perde identify` prints, for people and for programs.

use std::path::Path;

use perde_engine::recognition::{Basis, Degree, Guess, Identity, percent};
use perde_tuning::{Hz, piano_name};
use serde::Serialize;

/// Everything about one file.
pub fn page(path: &Path, found: &Identity) -> String {
    let (ahenk, sharp) = found.ahenk();
    let sure = if found.given.tonic.is_some() { "given".to_owned() } else { percent(found.tonic_probability) };
    let unheard = if found.rests_on_karar() { "" } else { "; the melody does not rest on it" };
    let mut facts = vec![
        vec!["Tonic".into(), format!("{}, {}; {sure}{unheard}", pitch(found.tonic), found.karar().name())],
        vec!["Ahenk".into(), format!("{}, {:+.0} cents", ahenk.name(), rounded(sharp.0, 0))],
    ];
    for (label, guess) in ["Makam", "  or", "  or"].into_iter().zip(&found.likeliest) {
        let moved = guess.tonic.above(found.tonic).0.abs() > 50.0;
        facts.push(vec![
            label.into(),
            if moved { format!("{guess} on {}", pitch(guess.tonic)) } else { guess.to_string() },
        ]);
    }
    facts.push(vec!["Melody".into(), format!("{:.0} s", found.heard.0)]);
    let degree = |degree: &Degree| {
        vec![
            degree.perde.name(),
            format!("{:.1}", degree.pitch.0),
            format!("{:.1}", rounded(degree.above_karar.0, 1)),
            format!("{:.0}", degree.perde.above(found.karar()).0),
            format!("{:+.1}", rounded(degree.from_theory.0, 1)),
            format!("{:.0} %", 100.0 * degree.share),
        ]
    };
    let heading = ["Perde", "Hz", "Commas", "Theory", "Off by", "Time"].map(String::from).to_vec();
    let degrees: Vec<_> = [heading].into_iter().chain(found.tuning.degrees.iter().rev().map(degree)).collect();
    format!("{}\n{}\n{}", name(path), columns(&facts, &[]), columns(&degrees, &[1, 2, 3, 4, 5]))
}

/// A line for each file.
pub fn table(answers: &[(&Path, Identity)]) -> String {
    let row = |(path, found): &(&Path, Identity)| {
        let others: Vec<String> = found.likeliest[1..].iter().map(Guess::to_string).collect();
        let (hz, ahenk) = (format!("{:.1}", found.tonic.0), found.ahenk().0.name().to_owned());
        vec![name(path), hz, piano_name(found.tonic), ahenk, found.answer().to_string(), others.join(", ")]
    };
    let heading = ["File", "Tonic Hz", "Note", "Ahenk", "Makam", "Or"].map(String::from).to_vec();
    columns(&[heading].into_iter().chain(answers.iter().map(row)).collect::<Vec<_>>(), &[1])
}

pub fn json(path: &Path, found: &Identity) -> String {
    serialised(&Answer::new(path, found))
}

pub fn json_array(answers: &[(&Path, Identity)]) -> String {
    serialised(&answers.iter().map(|(path, found)| Answer::new(path, found)).collect::<Vec<_>>())
}

fn serialised(value: &impl Serialize) -> String {
    serde_json::to_string_pretty(value).expect("these types hold only text, numbers and lists") + "\n"
}

/// The fields' names are a promise to other programs.
#[derive(Serialize)]
struct Answer {
    file: String,
    #[serde(flatten)]
    answer: Candidate,
    tonic_note: String,
    tonic_probability: f64,
    karar: String,
    ahenk: &'static str,
    ahenk_cents: f64,
    melody_seconds: f64,
    likeliest: Vec<Candidate>,
    tuning: Vec<RestingPitch>,
}

#[derive(Serialize)]
struct Candidate {
    tonic_hz: f64,
    makam: &'static str,
    makam_name: &'static str,
    probability: f64,
    basis: &'static str,
}

#[derive(Serialize)]
struct RestingPitch {
    perde: String,
    hz: f64,
    commas: f64,
    theory_commas: f64,
    deviation_commas: f64,
    share: f64,
}

impl Answer {
    fn new(path: &Path, found: &Identity) -> Self {
        let candidate = |guess: &Guess| Candidate {
            tonic_hz: rounded(guess.tonic.0, 3),
            makam: guess.makam.slug(),
            makam_name: guess.makam.name(),
            probability: rounded(guess.probability.into(), 4),
            basis: match guess.basis {
                Basis::Given => "given",
                Basis::Recordings => "recordings",
                Basis::Scores => "scores",
                Basis::Scale => "scale",
            },
        };
        let resting = |degree: &Degree| RestingPitch {
            perde: degree.perde.name(),
            hz: rounded(degree.pitch.0, 2),
            commas: rounded(degree.above_karar.0, 2),
            theory_commas: degree.perde.above(found.karar()).0,
            deviation_commas: rounded(degree.from_theory.0, 2),
            share: rounded(degree.share.into(), 3),
        };
        let (ahenk, sharp) = found.ahenk();
        Self {
            file: path.to_string_lossy().into_owned(),
            answer: candidate(found.answer()),
            tonic_note: piano_name(found.tonic),
            tonic_probability: rounded(found.tonic_probability.into(), 4),
            karar: found.karar().name(),
            ahenk: ahenk.name(),
            ahenk_cents: rounded(sharp.0, 1),
            melody_seconds: rounded(found.heard.0, 1),
            likeliest: found.likeliest.iter().map(candidate).collect(),
            tuning: found.tuning.degrees.iter().map(resting).collect(),
        }
    }
}

/// Never a negative zero.
fn rounded(value: f64, decimals: i32) -> f64 {
    (value * 10f64.powi(decimals)).round() / 10f64.powi(decimals) + 0.0
}

fn pitch(pitch: Hz) -> String {
    format!("{:.1} Hz ({})", pitch.0, piano_name(pitch))
}

/// A file's name must not be able to steer the terminal.
fn name(path: &Path) -> String {
    path.to_string_lossy().replace(char::is_control, "\u{FFFD}")
}

/// Rows of equal length, lined up: on the right in the columns of `numbers`, and otherwise on the left.
fn columns(rows: &[Vec<String>], numbers: &[usize]) -> String {
    let widest = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or_default();
    let widths: Vec<usize> = (0..rows.first().map_or(0, Vec::len)).map(widest).collect();
    let cell = |(column, (text, &width)): (usize, (&String, &usize))| {
        if numbers.contains(&column) { format!("{text:>width$}  ") } else { format!("{text:width$}  ") }
    };
    let line = |row: &Vec<String>| row.iter().zip(&widths).enumerate().map(cell).collect::<String>();
    rows.iter().map(|row| line(row).trim_end().to_owned() + "\n").collect()
}
