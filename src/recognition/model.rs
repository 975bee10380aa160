//! The trained model: how it weighs karars and makams, and how it is stored.

use std::sync::LazyLock;

use super::network::{Layer, Matrix, Network};
use super::normalise;
use super::profile::{INPUTS, Profile};
use super::register::SEMITONES;
use super::repertoire::{Repertoire, SHAPES, Tune};
use crate::tuning::Makam;

const MAGIC: &[u8] = b"Perde recogniser";
/// Covers the layout of the file and the meaning of the inputs.
const VERSION: u8 = 1;

/// What each network's scores are multiplied by, so that a probability is right as often as it says. Higher is too
/// sure, and lower too modest; the trainer prints how near they come.
const KARAR_SHARPNESS: f32 = 1.2;
const MAKAM_SHARPNESS: f32 = 1.4;

/// A short melody may be any part of a piece, and so gets only this much of that sharpness. It grows to the whole of it
/// between these lengths, in seconds.
const EXCERPT_SHARPNESS: f32 = 0.75;
const EXCERPT_TO_WHOLE: (f32, f32) = (20.0, 150.0);

/// Added to the log-odds of a makam that is known from scores alone. Higher, and such makams take answers from the
/// common ones that they resemble; lower, and they are never named.
const SCORES_ONLY_BIAS: f32 = -0.3;

/// `build.rs` leaves this empty when the model's file has been removed.
static STORED: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/recogniser.bin"));

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Model {
    /// The makams that were learned from recordings as well as from scores.
    pub recorded: Vec<Makam>,
    /// Scores a candidate as the karar of each recorded makam, and last as that of any other.
    pub karar: Network,
    /// Scores every makam, given the karar.
    pub makam: Network,
    /// For each makam, the root of the share of time that its scores spend on each semitone around the karar.
    pub registers: Matrix,
    pub repertoire: Repertoire,
}

impl Model {
    pub fn built_in() -> Option<&'static Self> {
        static MODEL: LazyLock<Option<Model>> = LazyLock::new(|| Model::from_bytes(STORED));
        MODEL.as_ref()
    }

    /// The karar network's output for a makam.
    pub fn class(recorded: &[Makam], makam: Makam) -> usize {
        recorded.iter().position(|&known| known == makam).unwrap_or(recorded.len())
    }

    /// The log-odds of each karar (a row) with each makam (a column). With a makam `given`, only its column is meant.
    pub fn weigh(&self, profile: &Profile, karars: &[f32], given: Option<Makam>) -> Matrix {
        let mut inputs = Matrix::zeros(0, INPUTS);
        karars.iter().for_each(|&karar| profile.write_inputs(karar, &mut inputs.values));
        let (mut classes, mut odds) = (self.karar.scores(inputs.clone()), self.makam.scores(inputs));
        let mut bias = [SCORES_ONLY_BIAS; Makam::COUNT];
        self.recorded.iter().for_each(|makam| bias[makam.index()] = 0.0);
        let (excerpt, whole) = EXCERPT_TO_WHOLE;
        let wholeness = ((profile.seconds - excerpt) / (whole - excerpt)).clamp(0.0, 1.0);
        let sharpness = EXCERPT_SHARPNESS + (1.0 - EXCERPT_SHARPNESS) * wholeness;
        for (classes, makams) in classes.rows_mut().zip(odds.rows_mut()) {
            let as_karar = sharpness * KARAR_SHARPNESS * normalise(classes);
            makams.iter_mut().zip(bias).for_each(|(score, bias)| *score = sharpness * MAKAM_SHARPNESS * *score + bias);
            normalise(makams);
            // The makam network has never seen a wrong karar. The karar network has, so it is heard too if it can be.
            if let Some(makam) = given.filter(|makam| self.recorded.contains(makam)) {
                makams[makam.index()] = (makams[makam.index()] + classes[Self::class(&self.recorded, makam)]) / 2.0;
            }
            makams.iter_mut().for_each(|score| *score += as_karar);
        }
        odds
    }

    /// Reads what [`to_bytes`](Self::to_bytes) wrote, or nothing if any part is missing or of another shape.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let mut reader = Reader(bytes.strip_prefix(MAGIC)?.strip_prefix(&[VERSION])?);
        let count = reader.count()?;
        let recorded = reader.take(count)?.iter().map(|&index| Makam::from_index(index.into()));
        let model = Self {
            recorded: recorded.collect::<Option<_>>()?,
            karar: reader.network(count + 1)?,
            makam: reader.network(Makam::COUNT)?,
            registers: reader.matrix(Makam::COUNT, SEMITONES)?,
            repertoire: reader.repertoire()?,
        };
        reader.0.is_empty().then_some(model)
    }

    /// Counts take two bytes. Each row of a matrix is a scale of four bytes, and a signed byte for each value.
    #[cfg(any(test, feature = "lab"))]
    pub fn to_bytes(&self) -> Vec<u8> {
        let write = |bytes: &mut Vec<u8>, matrix: &Matrix| {
            for row in matrix.rows() {
                let scale = row.iter().fold(f32::MIN_POSITIVE, |scale, value| scale.max(value.abs() / 127.0));
                bytes.extend(scale.to_le_bytes());
                bytes.extend(row.iter().map(|value| ((value / scale).round() as i8).cast_unsigned()));
            }
        };
        let mut bytes = [MAGIC, &[VERSION], &(self.recorded.len() as u16).to_le_bytes()].concat();
        bytes.extend(self.recorded.iter().map(|makam| makam.index() as u8));
        for Network { centre, hidden, output } in [&self.karar, &self.makam] {
            bytes.extend((hidden.weights.columns as u16).to_le_bytes());
            for matrix in [centre, &hidden.weights, &hidden.biases, &output.weights, &output.biases] {
                write(&mut bytes, matrix);
            }
        }
        write(&mut bytes, &self.registers);
        bytes.extend(&self.repertoire.rarities);
        bytes.extend((self.repertoire.tunes.len() as u16).to_le_bytes());
        for Tune { makam, norm, moves } in &self.repertoire.tunes {
            let moves = &moves[..moves.len().min(u16::MAX.into())];
            bytes.extend(
                [&[makam.index() as u8][..], &norm.to_le_bytes(), &(moves.len() as u16).to_le_bytes()].concat(),
            );
            bytes.extend(moves);
        }
        bytes
    }
}

/// The bytes not yet read.
struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    fn take(&mut self, count: usize) -> Option<&'a [u8]> {
        self.0.split_off(..count)
    }

    fn count(&mut self) -> Option<usize> {
        Some(u16::from_le_bytes(self.take(2)?.try_into().ok()?).into())
    }

    fn matrix(&mut self, rows: usize, columns: usize) -> Option<Matrix> {
        let stored = self.take(rows * (4 + columns))?;
        let mut values = Vec::with_capacity(rows * columns);
        for row in stored.chunks_exact(4 + columns) {
            let (scale, bytes) = row.split_first_chunk()?;
            let scale = f32::from_le_bytes(*scale);
            values.extend(bytes.iter().map(|byte| scale * f32::from(byte.cast_signed())));
        }
        Some(Matrix { columns, values })
    }

    fn repertoire(&mut self) -> Option<Repertoire> {
        let (rarities, count) = (self.take(SHAPES)?.to_vec(), self.count()?);
        let tune = |_| {
            let makam = Makam::from_index(self.take(1)?[0].into())?;
            let (norm, length) = (f32::from_le_bytes(self.take(4)?.try_into().ok()?), self.count()?);
            Some(Tune { makam, norm, moves: self.take(length)?.to_vec() })
        };
        Some(Repertoire { rarities, tunes: (0..count).map(tune).collect::<Option<_>>()? })
    }

    fn layer(&mut self, inputs: usize, outputs: usize) -> Option<Layer> {
        Some(Layer { weights: self.matrix(inputs, outputs)?, biases: self.matrix(1, outputs)? })
    }

    fn network(&mut self, outputs: usize) -> Option<Network> {
        let width = self.count().filter(|&width| width > 0)?;
        let centre = self.matrix(1, INPUTS)?;
        Some(Network { centre, hidden: self.layer(INPUTS, width)?, output: self.layer(width, outputs)? })
    }
}
