//! Prints the figures of `docs/figures.md` for chords.

mod material;
mod measure;

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use cpu_time::ThreadTime;
use material::{Instrument, Piece, pieces, plain_triad, ringing_line};
use measure::{Played, frame_f1, note_figures};
use perde_engine::chords::{CatalogueBuilder, ChordModel, Dictionary};
use perde_engine::{Engine, Lookahead, Recorder, Settings, Voices};
use perde_tuning::{Cents, Commas, Grid, Hz, Seconds};

const LIVE: Lookahead = Lookahead::Limited(Seconds(0.0));
/// The paper's method is slow, so it gets this much of each piece, and one spectrum in so many.
const PAPER_SECONDS: f64 = 4.0;
const PAPER_EVERY: usize = 12;

fn half_comma() -> f64 {
    Cents::from(Commas(0.5)).0
}

fn settings() -> Settings<'static> {
    let mut settings = Settings::default();
    (settings.tuning.grid, settings.voices) = (Grid::Off, Voices::Poly);
    settings
}

fn transcribe<'a>(
    pieces: impl IntoIterator<Item = &'a Piece>,
    model: &ChordModel,
    lookahead: Lookahead,
) -> Vec<(Vec<Played>, Vec<Played>)> {
    let pair = |piece: &Piece| {
        let mut recorder = Recorder::with(piece.audio.rate, model, lookahead, &settings());
        recorder.push(&piece.audio.samples);
        let notes = recorder.finish().perform(lookahead, &settings()).notes();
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

fn iowa_piano(data: &Path) -> Result<Instrument> {
    Instrument::read(&data.join("piano-notes/iowa"), |_| true)
}

fn taught(instrument: &Instrument) -> Result<ChordModel> {
    Ok(ChordModel::Dictionary(Arc::new(Dictionary::learn(&instrument.examples).context("no notes to learn from")?)))
}

/// Thresholds were chosen on the first, third, fifth... piece, so the others are the fair test.
fn piano(data: &Path) -> Result<()> {
    let (pieces, model) = (pieces(&data.join("piano"))?, ChordModel::Dictionary(Dictionary::built_in()));
    for (name, lookahead) in
        [("whole file", Lookahead::Whole), ("lookahead 80 ms", Lookahead::Limited(Seconds(0.08))), ("live", LIVE)]
    {
        let pairs = transcribe(&pieces, &model, lookahead);
        row(&format!("piano, {name}, all"), &pairs);
        for (half, first) in [("tuned", 0), ("other", 1)] {
            row(&format!("  {half} half"), &pairs.iter().skip(first).step_by(2).cloned().collect::<Vec<_>>());
        }
    }
    Ok(())
}

fn same_piano(data: &Path) -> Result<()> {
    let iowa = iowa_piano(data)?;
    let rendered: Vec<Piece> =
        pieces(&data.join("piano"))?.iter().map(|piece| iowa.render(&piece.notes, 30.0, 45.0)).collect();
    row("Iowa piano, taught", &transcribe(&rendered, &taught(&iowa)?, Lookahead::Whole));
    row(
        "Iowa piano, built-in",
        &transcribe(&rendered, &ChordModel::Dictionary(Dictionary::built_in()), Lookahead::Whole),
    );
    Ok(())
}

/// The paper's λ and threshold were chosen on the tuned half; this is the other.
fn ranks(data: &Path) -> Result<()> {
    let (iowa, pieces) = (iowa_piano(data)?, pieces(&data.join("piano"))?);
    let rendered: Vec<Piece> =
        pieces.iter().skip(1).step_by(2).map(|piece| iowa.render(&piece.notes, PAPER_SECONDS, 45.0)).collect();
    let report = |name: &str, model: &ChordModel| {
        let start = ThreadTime::now();
        let pairs = transcribe(&rendered, model, Lookahead::Whole);
        let cost = start.elapsed().as_secs_f64() / (PAPER_SECONDS * rendered.len() as f64);
        let (frames, megabytes) = (frame_f1(&pairs, PAPER_SECONDS), model.to_bytes().len() as f64 / 1e6);
        println!("{name:<34} frame F {frames:.1}  {:.0} ms a second of audio  {megabytes:.1} MB", 1000.0 * cost);
    };
    for rank in [Some(25), Some(50), Some(100), Some(200), Some(400), None] {
        let mut builder = CatalogueBuilder::new(std::io::Cursor::new(Vec::new()), PAPER_EVERY);
        for (recording, example) in iowa.recordings.iter().zip(&iowa.examples) {
            builder.add(&recording.samples, recording.rate.0 as u32, example.pitch())?;
        }
        let catalogue = builder.finish(rank)?;
        let name = rank.map_or_else(
            || format!("paper, exact, N = {}", catalogue.spectrum_count()),
            |rank| format!("paper, k = {rank}"),
        );
        report(&name, &ChordModel::Catalogue(catalogue));
    }
    report("default method, taught", &taught(&iowa)?);
    Ok(())
}

/// The network was trained on the kanun's other notes.
fn kanun(data: &Path) -> Result<()> {
    let kanun = Instrument::read(&data.join("single-notes"), |key| key % 4 == 3)?;
    let scales = [[0, 7, 13, 22, 31, 35, 44], [0, 5, 17, 22, 31, 39, 44], [0, 5, 14, 20, 30, 36, 49]];
    let tonics = [196.0, 226.5, 257.0].map(Hz);
    let rendered: Vec<Piece> = tonics
        .iter()
        .zip(scales)
        .map(|(&tonic, scale)| kanun.render(&ringing_line(tonic, scale, 30.0), 30.0, 0.0))
        .collect();
    for (name, model) in [("built-in", ChordModel::Dictionary(Dictionary::built_in())), ("taught", taught(&kanun)?)] {
        for (when, lookahead) in [("whole file", Lookahead::Whole), ("live", LIVE)] {
            let pairs = transcribe(&rendered, &model, lookahead);
            row(&format!("kanun, {name}, {when}"), &pairs);
            println!("  note F within half a comma {:.1}", note_figures(&pairs, half_comma()).f1);
        }
    }
    Ok(())
}

/// A triad is right if it gives three notes and no more, each within half a comma.
fn tones(_data: &Path) -> Result<()> {
    let triads: Vec<Piece> = (0..120).map(plain_triad).collect();
    for (when, lookahead) in [("whole file", Lookahead::Whole), ("live", LIVE)] {
        let pairs = transcribe(&triads, &ChordModel::Dictionary(Dictionary::built_in()), lookahead);
        let right = pairs.chunks(1).filter(|pair| note_figures(pair, half_comma()).f1 > 99.0).count();
        row(&format!("plain triads, {when}"), &pairs);
        println!("  exactly right {right} of {}", triads.len());
    }
    Ok(())
}

/// A block does the same work in every run, so its least time in three is its own, without the machine's interruptions.
fn cost(data: &Path) -> Result<()> {
    const BLOCK: usize = 128;
    let (iowa, pieces) = (iowa_piano(data)?, pieces(&data.join("piano"))?);
    let busiest = pieces.iter().max_by_key(|piece| piece.notes.len()).context("no pieces")?;
    let audio = iowa.render(&busiest.notes, 30.0, 45.0).audio;
    let run = || {
        let (mut engine, mut settings) = (Engine::new(audio.rate), Settings::default());
        settings.voices = Voices::Poly;
        let time = |block| {
            let start = ThreadTime::now();
            engine.process(block, &settings, &mut |_, event| _ = std::hint::black_box(event));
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

pub fn run(data: &Path, wanted: &[&str]) -> Result<()> {
    type Table = fn(&Path) -> Result<()>;
    let tables: [(&str, Table); 6] = [
        ("piano", piano),
        ("same-piano", same_piano),
        ("kanun", kanun),
        ("tones", tones),
        ("cost", cost),
        ("ranks", ranks),
    ];
    if let Some(unknown) = wanted.iter().find(|name| !tables.iter().any(|table| table.0 == **name)) {
        bail!("there is no table {unknown}; there are {}", tables.map(|table| table.0).join(", "));
    }
    let chosen = tables.iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|wanted| wanted == name));
    chosen.into_iter().try_for_each(|(_, table)| table(data))
}
