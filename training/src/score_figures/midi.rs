//! Perde's MIDI against the corpus's own, and MIDI files back to scores.

use std::fs;
use std::path::Path;

use anyhow::Result;
use midly::{MidiMessage, Smf, TrackEventKind};

use super::{Bench, agreement, commas, percent, print_counts, untied};
use crate::notation::Text;

/// Each note's pitch in keys, at a bend range of 2.
fn keys(path: &Path) -> Result<Vec<f64>> {
    let (mut keys, mut semitones) = (Vec::new(), 0.0);
    for event in Smf::parse(&fs::read(path)?)?.tracks.concat() {
        match event.kind {
            TrackEventKind::Midi { message: MidiMessage::PitchBend { bend }, .. } => semitones = 2.0 * bend.as_f64(),
            TrackEventKind::Midi { message: MidiMessage::NoteOn { key, vel }, .. } if vel > 0 => {
                keys.push(f64::from(key.as_int()) + semitones);
            }
            _ => {}
        }
    }
    Ok(keys)
}

/// The pitches in commas above the natural that the file pins to the piano, counted from A4, and how far in cents the
/// worst is from its comma. The anchor is the one that fits best.
fn on_the_commas(keys: &[f64]) -> (Vec<i32>, f64) {
    const NATURALS: [(f64, f64); 7] =
        [(69.0, 0.0), (74.0, 22.0), (72.0, 13.0), (67.0, -9.0), (76.0, 31.0), (77.0, 35.0), (71.0, 9.0)];
    let fit = |(key, comma): (f64, f64)| {
        let exact = keys.iter().map(|pitch| comma + (pitch - key) * 53.0 / 12.0);
        let worst = exact.clone().map(|commas| (commas - commas.round()).abs()).fold(0.0, f64::max);
        (exact.map(|commas| commas.round() as i32).collect(), worst * 1200.0 / 53.0)
    };
    NATURALS.map(fit).into_iter().min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
}

/// Where each note starts, in 960ths of a whole note.
fn onsets(text: &Text) -> Vec<i64> {
    let (mut onsets, mut place, mut tied) = (Vec::new(), 0.0, None);
    for row in text.rows().filter(|row| row[8] != "0") {
        if row[4] != "-1" && tied != Some(row[4]) {
            onsets.push((960.0 * place + 0.5) as i64);
        }
        tied = Some(row[4]).filter(|_| row[9] == "100");
        place += row[6].parse().unwrap_or(0.0) / row[7].parse().unwrap_or(1.0);
    }
    onsets
}

pub fn pitches(bench: &Bench) -> Result<()> {
    let (texts, written) = (Text::all(&bench.corpus("txt"))?, bench.convert(&bench.corpus("txt"), "mid")?);
    let read = Text::all(&bench.convert(&bench.corpus("midi"), "txt")?)?;
    let (mut kinds, mut worst, mut read_right) = (Vec::new(), 0.0f64, 0);
    for (text, read) in texts.iter().zip(&read) {
        let name = format!("{}.mid", text.stem);
        let (ours, our_error) = on_the_commas(&keys(&written.join(&name))?);
        let (theirs, their_error) = on_the_commas(&keys(&bench.corpus("midi").join(&name))?);
        worst = worst.max(our_error).max(their_error);
        let read = commas(read, true).into_iter().map(|comma| comma - 305).collect();
        read_right += usize::from(untied(read) == untied(theirs.clone()));
        kinds.push(if theirs.is_empty() { "the corpus's file holds no notes" } else { agreement(ours, theirs) });
    }
    print_counts("Perde's MIDI against the corpus's, once its anchor is allowed for:", kinds);
    println!("  No note of either is more than {worst:.2} cents from its comma");
    println!("The corpus's MIDI to SymbTr, with the file's commas: {}", percent(read_right, texts.len()));

    let back = Text::all(&bench.convert(&written, "txt")?)?;
    let same = |(a, b): &(&Text, &Text)| untied(commas(a, true)) == untied(commas(b, true)) && onsets(a) == onsets(b);
    let same = texts.iter().zip(&back).filter(same).count();
    println!("SymbTr to MIDI and back, with every comma and onset: {}", percent(same, texts.len()));
    Ok(())
}
