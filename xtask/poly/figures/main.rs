//! Prints the figures of `docs/polyphony.md`. Takes the data folder, and optionally the tables wanted.

mod material;
mod measure;

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use cpu_time::ThreadTime;
use perde::lab::engine::{ChordListener, ChordRecorder, Ensemble, Listener, Lookahead, Settings, Voices};
use perde::lab::notes::{NoteEvent, Performance};
use perde::lab::poly::{CatalogueBuilder, Dictionary, Learned};
use perde::lab::tuning::{Cents, Commas, Grid, Hz, Seconds};

use material::{Instrument, Piece, pieces, plain_triad, ringing_line};
use measure::{Played, frame_f1, note_figures};

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

const LIVE: Lookahead = Lookahead::Limited(Seconds(0.0));
/// The paper's method is slow, so it gets this much of each piece, and one spectrum in so many.
const PAPER_SECONDS: f64 = 4.0;
const PAPER_EVERY: usize = 12;

fn half_comma() -> f64 {
    Cents::from(Commas(0.5)).0
}

fn settings() -> Settings<'static> {
    let mut settings = Settings::default();
    settings.phrasing.tuning.grid = Grid::Off;
    settings
}

fn transcribe<'a>(
    pieces: impl IntoIterator<Item = &'a Piece>,
    learned: &Learned,
    lookahead: Lookahead,
) -> Vec<(Vec<Played>, Vec<Played>)> {
    let pair = |piece: &Piece| {
        let mut recorder = ChordRecorder::new(piece.audio.rate, learned, lookahead, &settings());
        recorder.push(&piece.audio.samples);
        let notes =
            Performance { events: recorder.finish().events(&settings().phrasing), ..Performance::default() }.notes();
        (
            piece.notes.clone(),
            notes
                .iter()
                .map(|note| Played { onset: note.onset.0, offset: note.offset.0, pitch: note.centre })
                .collect(),
        )
    };
    pieces.into_iter().map(pair).collect()
}

fn row(label: &str, pairs: &measure::Pairs) {
    let (frames, notes) = (frame_f1(pairs, 30.0), note_figures(pairs, 50.0));
    let (f1, precision, recall, delay) = (notes.f1, notes.precision, notes.recall, notes.median_delay_ms);
    println!(
        "{label:<34} frame F {frames:.1}  note F {f1:.1} (precision {precision:.1}, recall {recall:.1})  delay {delay:.0} ms"
    );
}

fn iowa_piano(data: &Path) -> Outcome<Instrument> {
    Instrument::read(&data.join("piano-notes/iowa"), |_| true)
}

fn taught(instrument: &Instrument) -> Outcome<Learned> {
    Ok(Learned::Dictionary(Arc::new(Dictionary::learn(&instrument.lessons).ok_or("no notes to learn from")?)))
}

/// Thresholds were chosen on the first, third, fifth... piece, so the others are the fair test.
fn piano(data: &Path) -> Outcome {
    let (pieces, learned) = (pieces(&data.join("piano"))?, Learned::Dictionary(Dictionary::built_in()));
    for (name, lookahead) in
        [("whole file", Lookahead::Whole), ("lookahead 80 ms", Lookahead::Limited(Seconds(0.08))), ("live", LIVE)]
    {
        let pairs = transcribe(&pieces, &learned, lookahead);
        row(&format!("piano, {name}, all"), &pairs);
        for (half, first) in [("tuned", 0), ("other", 1)] {
            row(&format!("  {half} half"), &pairs.iter().skip(first).step_by(2).cloned().collect::<Vec<_>>());
        }
    }
    Ok(())
}

fn same_piano(data: &Path) -> Outcome {
    let iowa = iowa_piano(data)?;
    let rendered: Vec<Piece> =
        pieces(&data.join("piano"))?.iter().map(|piece| iowa.render(&piece.notes, 30.0, 45.0)).collect();
    row("Iowa piano, taught", &transcribe(&rendered, &taught(&iowa)?, Lookahead::Whole));
    row("Iowa piano, built-in", &transcribe(&rendered, &Learned::Dictionary(Dictionary::built_in()), Lookahead::Whole));
    Ok(())
}

/// The paper's λ and threshold were chosen on the tuned half; this is the other.
fn ranks(data: &Path) -> Outcome {
    let (iowa, pieces) = (iowa_piano(data)?, pieces(&data.join("piano"))?);
    let rendered: Vec<Piece> =
        pieces.iter().skip(1).step_by(2).map(|piece| iowa.render(&piece.notes, PAPER_SECONDS, 45.0)).collect();
    let report = |name: &str, learned: &Learned| {
        let start = ThreadTime::now();
        let pairs = transcribe(&rendered, learned, Lookahead::Whole);
        let cost = start.elapsed().as_secs_f64() / (PAPER_SECONDS * rendered.len() as f64);
        let (frames, megabytes) = (frame_f1(&pairs, PAPER_SECONDS), learned.to_bytes().len() as f64 / 1e6);
        println!("{name:<34} frame F {frames:.1}  {:.0} ms a second of audio  {megabytes:.1} MB", 1000.0 * cost);
    };
    for rank in [Some(25), Some(50), Some(100), Some(200), Some(400), None] {
        let mut builder = CatalogueBuilder::new(PAPER_EVERY)?;
        for (recording, lesson) in iowa.recordings.iter().zip(&iowa.lessons) {
            builder.add(&recording.samples, recording.rate.0 as u32, lesson.pitch())?;
        }
        let catalogue = builder.finish(rank)?;
        let name = rank.map_or_else(
            || format!("paper, exact, N = {}", catalogue.spectrum_count()),
            |rank| format!("paper, k = {rank}"),
        );
        report(&name, &Learned::Catalogue(catalogue));
    }
    report("default method, taught", &taught(&iowa)?);
    Ok(())
}

/// The network was trained on the kanun's other notes.
fn kanun(data: &Path) -> Outcome {
    let kanun = Instrument::read(&data.join("single-notes"), |key| key % 4 == 3)?;
    let scales = [[0, 7, 13, 22, 31, 35, 44], [0, 5, 17, 22, 31, 39, 44], [0, 5, 14, 20, 30, 36, 49]];
    let tonics = [196.0, 226.5, 257.0].map(Hz);
    let rendered: Vec<Piece> = tonics
        .iter()
        .zip(scales)
        .map(|(&tonic, scale)| kanun.render(&ringing_line(tonic, scale, 30.0), 30.0, 0.0))
        .collect();
    for (name, learned) in [("built-in", Learned::Dictionary(Dictionary::built_in())), ("taught", taught(&kanun)?)] {
        for (when, lookahead) in [("whole file", Lookahead::Whole), ("live", LIVE)] {
            let pairs = transcribe(&rendered, &learned, lookahead);
            row(&format!("kanun, {name}, {when}"), &pairs);
            println!("  note F within half a comma {:.1}", note_figures(&pairs, half_comma()).f1);
        }
    }
    Ok(())
}

/// A triad is right if it gives three notes and no more, each within half a comma.
fn tones(_data: &Path) -> Outcome {
    let triads: Vec<Piece> = (0..120).map(plain_triad).collect();
    for (when, lookahead) in [("whole file", Lookahead::Whole), ("live", LIVE)] {
        let pairs = transcribe(&triads, &Learned::Dictionary(Dictionary::built_in()), lookahead);
        let right = pairs.chunks(1).filter(|pair| note_figures(pair, half_comma()).f1 > 99.0).count();
        row(&format!("plain triads, {when}"), &pairs);
        println!("  exactly right {right} of {}", triads.len());
    }
    Ok(())
}

struct Unheard;

impl Listener for Unheard {
    fn note(&mut self, _offset: usize, event: NoteEvent) {
        std::hint::black_box(event);
    }
}

impl ChordListener for Unheard {}

/// A block does the same work in every run, so its least time in three is its own, without the machine's interruptions.
fn cost(data: &Path) -> Outcome {
    const BLOCK: usize = 128;
    let (iowa, pieces) = (iowa_piano(data)?, pieces(&data.join("piano"))?);
    let busiest = pieces.iter().max_by_key(|piece| piece.notes.len()).ok_or("no pieces")?;
    let audio = iowa.render(&busiest.notes, 30.0, 45.0).audio;
    let run = || {
        let mut ensemble = Ensemble::new(audio.rate);
        let time = |block| {
            let start = ThreadTime::now();
            ensemble.process(block, Voices::Poly, &Settings::default(), &mut Unheard);
            start.elapsed()
        };
        audio.samples.chunks(BLOCK).map(time).collect::<Vec<_>>()
    };
    let runs = [run(), run(), run()];
    let share = |time: Duration| 100.0 * time.as_secs_f64() * audio.rate.0 / BLOCK as f64;
    let mean = share(runs.iter().flatten().sum::<Duration>()) / (3 * runs[0].len()) as f64;
    let slowest =
        (0..runs[0].len()).filter_map(|block| runs.iter().map(|run| run[block]).min()).max().unwrap_or_default();
    let ever = runs.iter().flatten().max().copied().unwrap_or_default();
    println!(
        "live: {mean:.1} % of a core; the slowest block of {BLOCK} takes {:.0} % of its time ({:.0} % in any run)",
        share(slowest),
        share(ever)
    );
    Ok(())
}

fn main() -> Outcome {
    type Table = fn(&Path) -> Outcome;
    let tables: [(&str, Table); 6] = [
        ("piano", piano),
        ("same-piano", same_piano),
        ("kanun", kanun),
        ("tones", tones),
        ("cost", cost),
        ("ranks", ranks),
    ];
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (data, wanted) = arguments.split_first().ok_or("expected the data folder")?;
    if let Some(unknown) = wanted.iter().find(|name| !tables.iter().any(|table| table.0 == *name)) {
        return Err(format!("there is no table {unknown}; there are {}", tables.map(|table| table.0).join(", ")).into());
    }
    let chosen = tables.iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|wanted| wanted == name));
    chosen.into_iter().try_for_each(|(_, table)| table(data.as_ref()))
}
