//! Reading, writing and transcribing scores, at a song's size and at ten times that.

use divan::Bencher;
use perde_formats::score::{Format, Heard, Reading, Remarks, Score, Source, Transcription, Writing};
use perde_tuning::{Commas, Makam, Seconds, Tuning};

const NOTES: [usize; 2] = [500, 5000];
const FORMATS: [Format; 5] = [Format::Symbtr, Format::Mu2, Format::NoteList, Format::Midi, Format::MusicXml];

fn main() {
    divan::main();
}

fn transcription() -> Transcription<'static> {
    Transcription { tuning: Tuning { makam: Makam::parse("hicaz"), ..Tuning::default() }, ..Transcription::default() }
}

/// A melody in steady time, a little out of tune.
fn performance(notes: usize) -> Vec<Heard> {
    let next = |now: &mut f64, n: usize| {
        let (onset, length) = (*now, [0.8, 0.4, 0.4, 0.2, 0.2, 0.4, 0.8][n % 7]);
        let commas = [0.0, 5.0, 17.0, 22.0, 31.0][n % 5] + (n as f64).sin();
        *now += length;
        let pitch = Tuning::default().tonic.shifted(Commas(commas));
        Some(Heard { onset: Seconds(onset), offset: Seconds(*now), pitch, velocity: 0.7, is_corrected: false })
    };
    (0..notes).scan(0.0, next).collect()
}

fn score(notes: usize) -> Score {
    transcription().of_notes(performance(notes), &mut Remarks::default()).unwrap()
}

fn bytes(score: &Score, format: Format) -> Vec<u8> {
    score.write(format, &Writing::default(), &mut Remarks::default()).unwrap()
}

#[divan::bench(consts = NOTES, sample_count = 10)]
fn transcribe<const N: usize>() -> Score {
    score(N)
}

#[divan::bench(consts = NOTES, args = FORMATS, sample_count = 10)]
fn write<const N: usize>(bencher: Bencher, format: Format) {
    let score = score(N);
    bencher.bench(|| bytes(&score, format));
}

#[divan::bench(consts = NOTES, args = &FORMATS[..4], sample_count = 10)]
fn read<const N: usize>(bencher: Bencher, format: &Format) {
    let file = bytes(&score(N), *format);
    bencher.bench(|| Source::new("score".as_ref(), file.clone()).score(&Reading::default(), &mut Remarks::default()));
}
