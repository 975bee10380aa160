//! Recognition for a build without the model: which makam's scale fits, and where the melody ends.

use perde_tuning::{Makam, Perde};

use super::matrix::Matrix;
use super::profile::Profile;

/// The commonest makams of the repertoire, the commonest first. Many makams share a scale, and this breaks the tie.
const COMMONEST: [&str; 19] = [
    "hicaz",
    "nihavent",
    "ussak",
    "rast",
    "huzzam",
    "segah",
    "huseyni",
    "mahur",
    "hicazkar",
    "kurdilihicazkar",
    "muhayyer",
    "saba",
    "acemasiran",
    "beyati",
    "buselik",
    "karcigar",
    "acemkurdi",
    "evic",
    "nikriz",
];

/// The log-odds lost with each place in that list, and by a makam that is not on it.
const RANK_PENALTY: f32 = 0.05;
const RARITY_PENALTY: f32 = 4.0;

/// How far from a degree it is played, in commas. Narrower punishes intonation; wider merges Rast with Uşşak.
const SPREAD_COMMAS: f32 = 0.9;

/// The weight of a comma that is no degree, against 1 for a degree. Lower lets one modulation decide.
const OFF_SCALE: f32 = 0.03;

/// How many independent notes the histogram counts for, against the ending. More trusts the scale, fewer the last note.
const SCALE_WEIGHT: f32 = 20.0;
const ENDING_WEIGHT: f32 = 1.5;

/// The log-odds of each karar (a row) with each makam (a column). They rank well enough, but are not calibrated.
pub fn weigh(profile: &Profile, karars: &[f32]) -> Matrix {
    let templates: Vec<[f32; 53]> = Makam::all().map(template).collect();
    let mut odds = Matrix::zeros(0, Makam::COUNT);
    for &karar in karars {
        let steady: Vec<f32> = profile.steady_from(karar).collect();
        let ending = ENDING_WEIGHT * (profile.closing_on(karar) + 0.005).ln();
        odds.values.extend(Makam::all().zip(&templates).map(|(makam, template)| {
            let fit: f32 = steady.iter().zip(template).map(|(share, likelihood)| share * likelihood).sum();
            let rank = COMMONEST.iter().position(|&slug| slug == makam.slug());
            SCALE_WEIGHT * fit + ending - rank.map_or(RARITY_PENALTY, |rank| RANK_PENALTY * rank as f32)
        }));
    }
    odds
}

/// The log-likelihood of each comma above the karar.
fn template(makam: Makam) -> [f32; 53] {
    let karar = makam.karar();
    let mut weights = [OFF_SCALE; 53];
    for degree in makam.degrees(karar, Perde(karar.0 + 51)) {
        for apart in -3..=3 {
            let comma = (degree.0 - karar.0 + apart).rem_euclid(53) as usize;
            weights[comma] += (-0.5 * (apart as f32 / SPREAD_COMMAS).powi(2)).exp();
        }
    }
    let total: f32 = weights.iter().sum();
    weights.map(|weight| (weight / total).ln())
}
