//! The tunes that the model knows. Neighbouring makams share a scale and much of a seyir, but not their pieces and
//! their favourite phrases, so a musician who knows the repertoire tells them apart by those.
//!
//! A tune is the path of its notes over the seven letters, counted from the karar. That leaves out rhythm, octave and
//! intonation, in which no two performances agree. Two tunes are alike by the cosine of the motifs that they hold,
//! each weighed by its rarity.

use perde_tuning::Makam;

use super::OCTAVE;
use super::line::Line;
use super::matrix::Matrix;

/// Where one letter ends and the next begins, in cents above the karar: in the gaps between the makams' degrees.
const LETTER_EDGES: [f32; 7] = [50.0, 250.0, 450.0, 650.0, 750.0, 950.0, 1150.0];

/// A letter that lasts fewer steps is an ornament. Fewer lets in each singer's own; more drops written notes.
const SHORTEST_NOTE: usize = 7;

/// From one letter to another there are six moves, and a motif is six of them. Shorter motifs are in every piece;
/// longer ones are broken by any ornament.
const MOVES: usize = 6;
pub const SHAPES: usize = MOVES.pow(6);

/// A rarity is stored in these fractions of its natural logarithm.
const RARITY_UNIT: f32 = 1.0 / 16.0;

/// Added to each tune's squared length, as some fifty motifs that match nothing. Less lets a short tune match by luck.
const BALLAST: f32 = 2000.0;

/// How many of the likeliest pairs of karar and makam are looked up. Fewer miss a rare makam; more only cost time.
const SHORTLIST: usize = 12;

/// The log-odds that a likeness of 1 is worth. More trusts chance likenesses; less ignores a known piece.
const LIKENESS_WEIGHT: f32 = 50.0;

#[derive(Clone, Debug, PartialEq)]
pub struct Tune {
    pub makam: Makam,
    /// The length of its vector of motifs.
    pub norm: f32,
    /// Three moves to a byte, starting from the karar.
    pub moves: Vec<u8>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Repertoire {
    /// For each of the [`SHAPES`] of a motif, on whatever letter.
    pub rarities: Vec<u8>,
    pub tunes: Vec<Tune>,
}

impl Repertoire {
    /// Takes each tune's makam and its [`moves`].
    pub fn new(tunes: Vec<(Makam, Vec<u8>)>) -> Self {
        let mut holders = vec![1.0; SHAPES];
        tunes.iter().flat_map(|(_, moves)| distinct_motifs(moves)).for_each(|motif| holders[motif % SHAPES] += 1.0);
        let rarity = |holders: f32| ((7.0 * tunes.len() as f32 / holders).ln() / RARITY_UNIT).round() as u8;
        let mut repertoire = Self { rarities: holders.into_iter().map(rarity).collect(), tunes: Vec::new() };
        for (makam, moves) in tunes {
            repertoire.tunes.push(Tune { makam, norm: repertoire.norm(&distinct_motifs(&moves)), moves });
        }
        repertoire
    }

    /// Raises the log-odds of each karar (a row) and makam (a column) under which the line is like a known tune.
    pub fn weigh(&self, line: &Line, karars: &[f32], odds: &mut Matrix) {
        let mut shortlist: Vec<usize> = (0..odds.values.len()).filter(|&at| odds.values[at].is_finite()).collect();
        shortlist.sort_by(|&a, &b| odds.values[b].total_cmp(&odds.values[a]));
        shortlist.truncate(SHORTLIST);
        shortlist.sort_unstable();
        let mut likenesses = Vec::new();
        for pairs in shortlist.chunk_by(|a, b| a / Makam::COUNT == b / Makam::COUNT) {
            let mut query = Query::new(self, &moves(&line.smooth, karars[pairs[0] / Makam::COUNT]));
            for pair in pairs {
                let tunes = self.tunes.iter().filter(|tune| tune.makam.index() == pair % Makam::COUNT);
                likenesses.push(tunes.map(|tune| query.likeness(tune)).fold(0.0, f32::max));
            }
        }
        // Only what stands above the usual likeness counts, or a makam with few tunes would always lose.
        let mut sorted = likenesses.clone();
        sorted.sort_by(f32::total_cmp);
        for (&pair, likeness) in shortlist.iter().zip(likenesses) {
            odds.values[pair] += LIKENESS_WEIGHT * (likeness - sorted[sorted.len() / 2]).max(0.0);
        }
    }

    fn squared_rarity(&self, motif: usize) -> f32 {
        (RARITY_UNIT * f32::from(self.rarities[motif % SHAPES])).powi(2)
    }

    fn norm(&self, motifs: &[usize]) -> f32 {
        (BALLAST + motifs.iter().map(|&motif| self.squared_rarity(motif)).sum::<f32>()).sqrt()
    }
}

/// The motifs of one melody, laid out to be compared with many tunes.
struct Query<'a> {
    repertoire: &'a Repertoire,
    norm: f32,
    /// A bit for every motif, set if the melody holds it. Bits stay in the nearest cache, where bytes do not.
    held: Vec<u64>,
    /// The motifs that the tune in hand shares.
    shared: Vec<usize>,
}

impl<'a> Query<'a> {
    fn new(repertoire: &'a Repertoire, moves: &[u8]) -> Self {
        let (motifs, mut held) = (distinct_motifs(moves), vec![0; (7 * SHAPES).div_ceil(64)]);
        motifs.iter().for_each(|motif| held[motif / 64] |= 1 << (motif % 64));
        Self { repertoire, norm: repertoire.norm(&motifs), held, shared: Vec::new() }
    }

    fn likeness(&mut self, tune: &Tune) -> f32 {
        let (held, shared) = (&mut self.held[..], &mut self.shared);
        // A motif counts once: its bit is cleared when it is met, and set again at the end.
        for_each_motif(&tune.moves, |motif| {
            if held[motif / 64] & (1 << (motif % 64)) != 0 {
                held[motif / 64] ^= 1 << (motif % 64);
                shared.push(motif);
            }
        });
        shared.iter().for_each(|motif| held[motif / 64] |= 1 << (motif % 64));
        shared.drain(..).map(|motif| self.repertoire.squared_rarity(motif)).sum::<f32>() / (self.norm * tune.norm)
    }
}

/// The tune of a line's pitches, as [`Tune::moves`] holds it.
pub fn moves(pitches: &[f32], karar: f32) -> Vec<u8> {
    let letter = |pitch: &f32| {
        let octaves = (pitch - karar) / OCTAVE + 16.0;
        let cents = (octaves - octaves as u32 as f32) * OCTAVE;
        LETTER_EDGES.iter().filter(|&&edge| cents >= edge).count() as u8 % 7
    };
    let letters: Vec<u8> = pitches.iter().map(letter).collect();
    let notes = letters.chunk_by(u8::eq).filter(|run| run.len() >= SHORTEST_NOTE).map(|run| run[0]);
    let mut path: Vec<u8> = [0].into_iter().chain(notes).collect();
    path.dedup();
    let moves: Vec<u8> = path.array_windows().map(|[from, to]| (7 + to - from) % 7 - 1).collect();
    moves.chunks_exact(3).map(|three| three.iter().fold(0, |byte, one| byte * MOVES as u8 + one)).collect()
}

/// For a letter and a byte of moves from it, the three letters reached. It has eight rows so that none is out of reach.
static LETTERS: [[[u8; 3]; 256]; 8] = {
    let mut table = [[[0; 3]; 256]; 8];
    let mut at = 0;
    while at < 8 * 256 {
        let (letter, byte) = (at / 256, at % 256);
        let first = letter + byte / (MOVES * MOVES) + 1;
        let second = first + byte / MOVES % MOVES + 1;
        table[letter][byte] = [(first % 7) as u8, (second % 7) as u8, ((second + byte % MOVES + 1) % 7) as u8];
        at += 1;
    }
    table
};

/// A motif is numbered by the letter that it ends on, and then by its shape. Most of recognition's time is spent here,
/// so the three motifs that end in a byte are worked out together.
fn for_each_motif(moves: &[u8], mut visit: impl FnMut(usize)) {
    const BYTE: usize = MOVES.pow(3);
    let (mut letter, mut before, mut last) = (0, 0, 0);
    for (at, &byte) in moves.iter().enumerate() {
        let letters = LETTERS[letter % 8][usize::from(byte)].map(usize::from);
        let six = last * BYTE + usize::from(byte);
        if at >= 2 {
            visit(letters[0] * SHAPES + before % (MOVES * MOVES) * (SHAPES / (MOVES * MOVES)) + six / (MOVES * MOVES));
            visit(letters[1] * SHAPES + before % MOVES * (SHAPES / MOVES) + six / MOVES);
        }
        if at >= 1 {
            visit(letters[2] * SHAPES + six);
        }
        (letter, before, last) = (letters[2], last, usize::from(byte));
    }
}

fn distinct_motifs(moves: &[u8]) -> Vec<usize> {
    let mut motifs = Vec::new();
    for_each_motif(moves, |motif| motifs.push(motif));
    motifs.sort_unstable();
    motifs.dedup();
    motifs
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A walk over a scale that does not repeat itself, ten steps to the note.
    fn walk(seed: usize, scale: [f32; 7]) -> Vec<f32> {
        (0..400_usize).flat_map(|n| [scale[(n * n * n * seed % 1009) % 7]; 10]).collect()
    }

    #[test]
    fn the_motifs_of_packed_moves_are_those_of_each_six_moves_in_turn() {
        let single: Vec<usize> = (0..90).map(|n| n * n * n % 101 % MOVES).collect();
        let number = |moves: &[usize]| moves.iter().fold(0, |number, one| number * MOVES + one);
        let letter = |end: usize| single[..end].iter().map(|one| one + 1).sum::<usize>() % 7;
        let expected: Vec<usize> = (6..=90).map(|end| letter(end) * SHAPES + number(&single[end - 6..end])).collect();
        let (packed, mut found) = (Vec::from_iter(single.chunks(3).map(|three| number(three) as u8)), Vec::new());
        for_each_motif(&packed, |motif| found.push(motif));
        assert_eq!(found, expected);
    }

    #[test]
    fn a_tune_is_known_in_another_key_octave_and_intonation_and_another_tune_is_not() {
        let (written, played) =
            ([0.0, 181.0, 294.0, 498.0, 702.0, 792.0, 996.0], [0.0, 140.0, 280.0, 510.0, 690.0, 850.0, 990.0]);
        let makam = Makam::parse("ussak").unwrap();
        let repertoire = Repertoire::new([3, 5].map(|seed| (makam, moves(&walk(seed, written), 0.0))).to_vec());
        let mut query = Query::new(&repertoire, &moves(&walk(3, played.map(|cents| cents + 1533.0)), 333.0));
        let likenesses: Vec<f32> = repertoire.tunes.iter().map(|tune| query.likeness(tune)).collect();
        // Among two tunes no motif is rare, so the ballast outweighs them.
        assert!(likenesses[0] > 0.3 && likenesses[1] < 0.05, "{likenesses:?}");
    }
}
