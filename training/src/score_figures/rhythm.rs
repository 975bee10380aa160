//! Tempo, note values and bars, found from scores that are played unevenly.
//!
//! Only the scores that the table of usul habits was not counted from are used.

use std::f64::consts::TAU;

use anyhow::Result;
use midly::{Format, Header, MidiMessage, Smf, Timing, TrackEvent, TrackEventKind};

use super::{Bench, in_common, percent};
use crate::notation::{Text, is_held_out};

/// How much of each score is played, in seconds.
const EXCERPT: f64 = 60.0;
/// Each onset is early or late by up to this many seconds.
const UNEVENNESS: f64 = 0.03;
/// The tempo swings by this share of itself, over this many seconds.
const RUBATO: (f64, f64) = (0.05, 20.0);
/// At the usual 120 quarters a minute, this makes a tick half a millisecond.
const TICKS_PER_QUARTER: u16 = 1000;

/// The opening of a score.
struct Excerpt {
    /// In 960ths of a whole note, as are the places; 0 in free rhythm.
    bar: i32,
    /// Each note's place, and the seconds at which it starts and ends.
    notes: Vec<(i32, f64, f64)>,
}

impl Excerpt {
    fn of(text: &Text, seconds: f64) -> Self {
        let parts =
            |row: &[&str]| (960.0 * row[6].parse().unwrap_or(0.0) / row[7].parse().unwrap_or(1.0f64)).round() as i32;
        let bar = text.rows().next().map_or(0, |usul| parts(&usul));
        let (mut notes, mut place, mut time) = (Vec::new(), 0, 0.0);
        for row in text.rows().skip(1).take_while(|row| row[1] != "51").filter(|row| row[8] != "0") {
            let length = row[8].parse().unwrap_or(0.0) / 1000.0;
            if row[4] != "-1" && time < seconds {
                notes.push((place, time, time + 0.95 * length));
            }
            (place, time) = (place + parts(&row), time + length);
        }
        Self { bar, notes }
    }

    fn steps(&self) -> impl Iterator<Item = i32> {
        self.notes.windows(2).map(|pair| pair[1].0 - pair[0].0)
    }

    /// Whole notes a second.
    fn speed(&self) -> f64 {
        let ends = self.notes.first().zip(self.notes.last());
        ends.map_or(0.0, |(first, last)| f64::from(last.0 - first.0) / (last.1 - first.1))
    }

    /// As a MIDI file that keeps no beat. The pitches only alternate, since the rhythm is found without them.
    fn performed(&self) -> Smf<'static> {
        let (swing, period) = RUBATO;
        let tick = |time: f64| (2000.0 * (1.0 + time + swing * period / TAU * (TAU * time / period).sin())) as u32;
        let scatter = |n: usize| ((n as f64 * 12.9898).sin() * 43758.5453).rem_euclid(1.0) * 2.0 - 1.0;
        let starts: Vec<u32> =
            self.notes.iter().enumerate().map(|(n, note)| tick(note.1 + UNEVENNESS * scatter(n))).collect();
        let (mut track, mut now) = (Vec::new(), 0);
        for (n, note) in self.notes.iter().enumerate() {
            let end = tick(note.2).min(starts.get(n + 1).copied().unwrap_or(u32::MAX));
            for (at, vel) in [(starts[n], 80), (end, 0)] {
                let message = MidiMessage::NoteOn { key: (69 + 5 * (n % 2) as u8).into(), vel: vel.into() };
                let kind = TrackEventKind::Midi { channel: 0.into(), message };
                track.push(TrackEvent { delta: at.saturating_sub(now).into(), kind });
                now = now.max(at);
            }
        }
        Smf {
            header: Header::new(Format::SingleTrack, Timing::Metrical(TICKS_PER_QUARTER.into())),
            tracks: vec![track],
        }
    }
}

pub fn measure(bench: &Bench) -> Result<()> {
    let (texts, folder) = (Text::all(&bench.corpus("txt"))?, bench.folder("uneven")?);
    let mut excerpts = std::collections::BTreeMap::new();
    for (_, text) in texts.iter().enumerate().filter(|(index, _)| is_held_out(*index)) {
        let excerpt = Excerpt::of(text, EXCERPT);
        if excerpt.bar > 0 {
            excerpt.performed().save(folder.join(format!("{}.mid", excerpts.len())))?;
            excerpts.insert(excerpts.len().to_string(), excerpt);
        }
    }
    let (mut barred, mut same_tempo, mut same_pulse, mut right_bars, mut fitting_bars) = (0, 0, 0, 0, 0);
    let (mut values, mut right_values) = (0, 0);
    for text in Text::all(&bench.convert(&folder, "txt")?)? {
        let (truth, found) = (&excerpts[&text.stem], Excerpt::of(&text, f64::INFINITY));
        let octaves = (truth.speed() / found.speed()).log2();
        let scaled = |place: i32| (f64::from(place) * octaves.round().exp2()).round() as i32;
        let has_pulse = found.bar > 0 && (octaves - octaves.round()).abs() < 0.05;
        barred += usize::from(found.bar > 0);
        same_pulse += usize::from(has_pulse);
        same_tempo += usize::from(has_pulse && octaves.round() == 0.0);
        values += truth.steps().count();
        right_values += in_common(&truth.steps().collect::<Vec<_>>(), &found.steps().map(scaled).collect::<Vec<_>>());
        if has_pulse {
            let (bar, shift) = (scaled(found.bar), scaled(found.notes[0].0) - truth.notes[0].0);
            let fits = bar.max(truth.bar) % bar.min(truth.bar) == 0 && shift % bar.min(truth.bar) == 0;
            fitting_bars += usize::from(fits);
            right_bars += usize::from(fits && bar == truth.bar);
        }
    }
    println!("Rhythm, from {EXCERPT} s of each held-out score, played unevenly:");
    for (what, count) in [
        ("given bars", barred),
        ("the score's tempo", same_tempo),
        ("that tempo, or half or twice it", same_pulse),
        ("the score's bar lines", right_bars),
        ("those, or bars that divide or join them", fitting_bars),
    ] {
        println!("  {what}: {}", percent(count, excerpts.len()));
    }
    println!("  times from note to note, at that scale: {}", percent(right_values, values));
    Ok(())
}
