//! The trained model: how it weighs karars and makams, and how it is read.

use std::sync::LazyLock;

use perde_dsp::{Dense, Weights, WeightsError, rectify};
use perde_tuning::Makam;

use super::matrix::Matrix;
use super::normalise;
use super::profile::{INPUTS, Profile};
use super::register::SEMITONES;
use super::repertoire::{Repertoire, SHAPES, Tune};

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

/// A network with one hidden layer.
pub struct Perceptron {
    /// The mean input, which is taken from every input first.
    centre: Vec<f32>,
    hidden: Dense,
    output: Dense,
}

impl Perceptron {
    fn read(weights: &Weights, name: &str, outputs: usize) -> Result<Self, WeightsError> {
        let width = weights.length(&format!("{name}.hidden.bias"))?;
        Ok(Self {
            centre: weights.floats(&format!("{name}.centre"), &[INPUTS])?,
            hidden: weights.dense(&format!("{name}.hidden"), INPUTS, width)?,
            output: weights.dense(&format!("{name}.output"), width, outputs)?,
        })
    }

    pub fn scores(&self, inputs: &[f32]) -> Vec<f32> {
        let centred: Vec<f32> = inputs.iter().zip(&self.centre).map(|(input, mean)| input - mean).collect();
        let mut hidden = self.hidden.to_vec(&centred);
        rectify(&mut hidden);
        self.output.to_vec(&hidden)
    }
}

pub struct Model {
    /// The makams that were learned from recordings as well as from scores.
    pub recorded: Vec<Makam>,
    /// Scores a candidate as the karar of each recorded makam, and last as that of any other.
    pub karar: Perceptron,
    /// Scores every makam, given the karar.
    pub makam: Perceptron,
    /// For each makam, the root of the share of time that its scores spend on each semitone around the karar.
    pub registers: Matrix,
    pub repertoire: Repertoire,
}

impl Model {
    pub fn built_in() -> Option<&'static Self> {
        static MODEL: LazyLock<Option<Model>> = LazyLock::new(|| Model::from_bytes(STORED).ok());
        MODEL.as_ref()
    }

    /// The karar network's output for a makam.
    pub fn class(recorded: &[Makam], makam: Makam) -> usize {
        recorded.iter().position(|&known| known == makam).unwrap_or(recorded.len())
    }

    /// The log-odds of each karar (a row) with each makam (a column). With a makam `given`, only its column is meant.
    pub fn weigh(&self, profile: &Profile, karars: &[f32], given: Option<Makam>) -> Matrix {
        let mut odds = Matrix::zeros(0, Makam::COUNT);
        let mut bias = [SCORES_ONLY_BIAS; Makam::COUNT];
        self.recorded.iter().for_each(|makam| bias[makam.index()] = 0.0);
        let (excerpt, whole) = EXCERPT_TO_WHOLE;
        let wholeness = ((profile.seconds - excerpt) / (whole - excerpt)).clamp(0.0, 1.0);
        let sharpness = EXCERPT_SHARPNESS + (1.0 - EXCERPT_SHARPNESS) * wholeness;
        for &karar in karars {
            let mut inputs = Vec::with_capacity(INPUTS);
            profile.write_inputs(karar, &mut inputs);
            let (classes, makams) = (&mut self.karar.scores(&inputs), &mut self.makam.scores(&inputs));
            let as_karar = sharpness * KARAR_SHARPNESS * normalise(classes);
            makams.iter_mut().zip(bias).for_each(|(score, bias)| *score = sharpness * MAKAM_SHARPNESS * *score + bias);
            normalise(makams);
            // The makam network has never seen a wrong karar. The karar network has, so it is heard too if it can be.
            if let Some(makam) = given.filter(|makam| self.recorded.contains(makam)) {
                makams[makam.index()] = (makams[makam.index()] + classes[Self::class(&self.recorded, makam)]) / 2.0;
            }
            odds.values.extend(makams.iter().map(|score| score + as_karar));
        }
        odds
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self, WeightsError> {
        let (weights, damaged) = (Weights::parse(bytes)?, |what: &str| WeightsError::Damaged(what.to_owned()));
        let makams = |name| -> Result<Vec<Makam>, _> {
            let makam = |&index: &u8| Makam::from_index(index.into()).ok_or_else(|| damaged("no such makam"));
            weights.bytes(name)?.iter().map(makam).collect()
        };
        let (recorded, owners) = (makams("recorded")?, makams("tunes.makams")?);
        let [norms, lengths] = ["tunes.norms", "tunes.lengths"].map(|name| weights.floats(name, &[owners.len()]));
        let (rarities, mut moves, mut tunes) = (weights.bytes("rarities")?, weights.bytes("tunes.moves")?, Vec::new());
        for ((makam, norm), length) in owners.into_iter().zip(norms?).zip(lengths?) {
            let moves = moves.split_off(..length as usize).ok_or_else(|| damaged("a tune is cut short"))?;
            tunes.push(Tune { makam, norm, moves: moves.to_vec() });
        }
        let rarities = rarities.get(..SHAPES).ok_or_else(|| damaged("the rarities are cut short"))?.to_vec();
        Ok(Self {
            karar: Perceptron::read(&weights, "karar", recorded.len() + 1)?,
            makam: Perceptron::read(&weights, "makam", Makam::COUNT)?,
            registers: Matrix { columns: SEMITONES, values: weights.floats("registers", &[Makam::COUNT, SEMITONES])? },
            repertoire: Repertoire { rarities, tunes },
            recorded,
        })
    }
}
