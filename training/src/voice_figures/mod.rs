//! Runs the engine over the labelled sets, and prints the tables of `docs/figures.md` for one voice.

mod feel;
mod measures;
mod receiver;
mod sets;

use std::path::Path;

use anyhow::{Result, bail};
use measures::NoteFigures;
use perde_engine::Transitions::{Glide, Step};
use perde_engine::{Lookahead, Seconds};
use sets::{Mode, Set};

const PITCH_SETS: [&str; 5] = ["makam-voice", "makam-contours", "singing", "singing-room", "instruments"];
const NOTE_SETS: [&str; 2] = ["makam-notes", "instruments"];
const LIVE: Lookahead = Lookahead::Limited(Seconds(0.0));
const MODES: [(&str, Mode); 4] = [
    ("Glide", (LIVE, Glide)),
    ("Step", (LIVE, Step)),
    ("Step, 200 ms", (Lookahead::Limited(Lookahead::LONGEST), Step)),
    ("Whole file", (Lookahead::Whole, Glide)),
];

pub fn run(data: &Path, table: &str) -> Result<()> {
    let limited = |ms: u8| Lookahead::Limited(Seconds(f64::from(ms) / 1000.0));
    match table {
        "singing" => singing(data),
        "tracking" => {
            tracking(data, true, &[LIVE, limited(20), limited(40), limited(100), limited(200), Lookahead::Whole])
        }
        // The sets that were learned from score too well here, and check only the wiring.
        "shipped" => tracking(data, false, &[LIVE, Lookahead::Whole]),
        _ => bail!("there is no table {table}"),
    }
}

fn sets<const N: usize>(data: &Path, names: [&str; N], cross_validated: bool) -> Result<Vec<Set>> {
    names.iter().map(|name| Set::read(data, name, cross_validated)).collect()
}

fn tracking(data: &Path, cross_validated: bool, lookaheads: &[Lookahead]) -> Result<()> {
    let (pitched, noted) = (sets(data, PITCH_SETS, cross_validated)?, sets(data, NOTE_SETS, cross_validated)?);
    println!("| Lookahead | {} | notes: {} |", PITCH_SETS.join(" | "), NOTE_SETS.join(" | notes: "));
    for &lookahead in lookaheads {
        let mut cells = vec![match lookahead {
            Lookahead::Limited(time) => format!("{} ms", 1000.0 * time.0),
            Lookahead::Whole => "Whole file".to_owned(),
        }];
        for set in &pitched {
            cells.push(pitch(set, lookahead)?);
        }
        for set in &noted {
            cells.push(notes(set, (lookahead, Glide))?[0].to_string());
        }
        println!("| {} |", cells.join(" | "));
    }
    Ok(())
}

fn pitch(set: &Set, lookahead: Lookahead) -> Result<String> {
    Ok(measures::pitch(&set.each(|clip| Ok((clip.track("f0")?, clip.pitch(lookahead)?)))?).to_string())
}

/// By the median pitch, and by the pitch at the note-on.
fn notes(set: &Set, mode: Mode) -> Result<[NoteFigures; 2]> {
    let pairs = set.each(|clip| Ok((clip.true_notes()?, clip.notes(mode)?)))?;
    Ok([measures::notes(&pairs), measures::struck(&pairs)])
}

fn labelled(set: &Set, mode: Mode) -> Result<String> {
    let [NoteFigures { within_50, with_end, per_100, delays, .. }, struck] = notes(set, mode)?;
    let [delay, struck_delay] = [delays[0], struck.delays[0]].map(|seconds| 1000.0 * seconds);
    Ok(format!(
        "{within_50:.1}, {delay:.0} ms | {with_end:.1} | {:.1}, {struck_delay:.0} ms | {per_100:.0}",
        struck.within_50
    ))
}

fn against_the_score(set: &Set, mode: Mode) -> Result<String> {
    let clips = set.each(|clip| Ok((clip.track("voice")?, clip.true_notes()?, clip.notes(mode)?)))?;
    let (written, played) = clips.iter().fold((0, 0), |(a, b), (_, score, notes)| (a + score.len(), b + notes.len()));
    Ok(format!("{:.1} | {:.0}", feel::on_perde(&clips), 100.0 * played as f64 / written as f64))
}

fn inside_the_notes(set: &Set, mode: Mode) -> Result<String> {
    let mut clips = set.each(|clip| Ok((clip.track("voice")?, clip.notes(mode)?)))?;
    clips.retain(|(voice, _)| !voice.is_empty());
    let feel::Feel { key_right, swoops, at_rest, astray, unplayed } = feel::feel(&clips);
    Ok(format!("{key_right:.1} | {swoops:.1} | {at_rest:.1} | {astray:.1} | {unplayed:.1}"))
}

fn exactly_one(set: &Set, mode: Mode) -> Result<String> {
    let right = set.each(|clip| {
        let hz = clip.facts["hz"].parse()?;
        Ok(matches!(&clip.notes(mode)?[..], [note] if measures::cents_apart(note.hz(), hz) < 100.0))
    })?;
    Ok(format!("{:.1}", 100.0 * right.iter().filter(|&&right| right).count() as f64 / right.len() as f64))
}

fn singing(data: &Path) -> Result<()> {
    type Row = fn(&Set, Mode) -> Result<String>;
    let tables: [(&str, Row, &[&str]); 4] = [
        (
            "Notes | With ends | Struck | For 100",
            labelled,
            &["sight-singing", "instruments", "makam-notes", "lutes", "lutes, Strings"],
        ),
        ("On the perde | For 100", against_the_score, &["makam-songs"]),
        (
            "Key right | Swoops | At rest | Astray | Unplayed",
            inside_the_notes,
            &["makam-songs", "sight-singing", "solos"],
        ),
        ("Exactly one", exactly_one, &["single-notes", "held-notes"]),
    ];
    for (columns, row, names) in tables {
        println!("\n| Set | Mode | {columns} |");
        for name in names {
            let set = Set::read(data, name, true)?;
            for (label, mode) in MODES {
                println!("| {name} | {label} | {} |", row(&set, mode)?);
            }
        }
    }
    Ok(())
}
