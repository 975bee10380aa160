//! A dictionary as bytes. All numbers are little-endian; `docs/stored-formats.md` gives the layout.

use std::sync::{Arc, LazyLock};

use ndarray::{Array2, ShapeBuilder};

use super::catalogue::{Basis, Catalogue, LINES, MOST_NOTES, MOST_VALUES};
use super::dictionary::{Atom, Dictionary, MOST_ATOMS, PITCHES};
use super::spectrum::BINS;
use super::svd::Factors;

const MAGIC: &[u8; 8] = b"PerdeDic";
const VERSION: u32 = 1;
const GENERAL: u32 = 0;
const TAUGHT: u32 = 1;
const CATALOGUE: u32 = 2;

/// Why some bytes are no dictionary that can be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DictionaryError {
    #[error("{0}")]
    Malformed(String),
    #[error("{0}")]
    Unsupported(String),
    #[error("{0}")]
    OverLimit(String),
}

/// What a dictionary file holds.
pub enum ChordModel {
    Dictionary(Arc<Dictionary>),
    Catalogue(Catalogue),
}

impl Dictionary {
    /// The usual extension of a dictionary file.
    pub const EXTENSION: &str = "dict";

    /// The dictionary for pianos, plucked strings and plain tones. The first call allocates; it is never freed.
    pub fn built_in() -> Arc<Self> {
        static BUILT_IN: LazyLock<Arc<Dictionary>> = LazyLock::new(|| {
            let model = ChordModel::from_bytes(include_bytes!("../../../../assets/poly/built-in.dict"));
            model.and_then(ChordModel::for_live).expect("a test opens the built-in dictionary")
        });
        Arc::clone(&BUILT_IN)
    }
}

impl ChordModel {
    /// The largest catalogue, and room for its labels.
    pub const MOST_BYTES: u64 = 5 * MOST_VALUES as u64;

    pub fn built_in() -> &'static Self {
        static BUILT_IN: LazyLock<ChordModel> = LazyLock::new(|| ChordModel::Dictionary(Dictionary::built_in()));
        &BUILT_IN
    }

    pub fn for_live(self) -> Result<Arc<Dictionary>, DictionaryError> {
        match self {
            Self::Dictionary(dictionary) => Ok(dictionary),
            Self::Catalogue(_) => Err(DictionaryError::Unsupported(
                "this dictionary is for the paper's method, which cannot play live: learn it again without --paper"
                    .into(),
            )),
        }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = MAGIC.to_vec();
        let mut header = |words: &[u32]| bytes.extend(words.iter().flat_map(|word| word.to_le_bytes()));
        match self {
            Self::Dictionary(dictionary) => {
                header(&[VERSION, if dictionary.taught { TAUGHT } else { GENERAL }, dictionary.bins.len() as u32]);
                bytes.extend(dictionary.bins.iter().flat_map(|bin| bin.to_le_bytes()));
                bytes.extend(dictionary.atoms.iter().flat_map(|atom| atom.0).flat_map(|value| value.to_le_bytes()));
            }
            Self::Catalogue(Catalogue { keys, notes, basis }) => {
                let (rank, matrices) = match basis {
                    Basis::Exact(whole) => (0, vec![whole]),
                    Basis::LowRank(Factors { left, right }) => (left.ncols(), vec![left, right]),
                };
                header(&[VERSION, CATALOGUE, keys.len() as u32, notes.len() as u32, rank as u32]);
                bytes.extend(keys.iter().flat_map(|key| key.to_le_bytes()));
                bytes.extend(notes.iter().flat_map(|note| note.to_le_bytes()));
                for column in matrices.into_iter().flat_map(Array2::columns) {
                    bytes.extend(column.iter().flat_map(|value| value.to_le_bytes()));
                }
            }
        }
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self, DictionaryError> {
        let mut reader = Reader(
            bytes
                .strip_prefix(MAGIC)
                .ok_or_else(|| DictionaryError::Malformed("this is not a Perde dictionary".into()))?,
        );
        let version = reader.word()?;
        if version != VERSION {
            return Err(DictionaryError::Unsupported(format!(
                "this dictionary has format {version}, and this Perde reads only format {VERSION}"
            )));
        }
        let (body, checksum) = reader.0.split_last_chunk().ok_or_else(|| damaged("it is cut short"))?;
        if crc32fast::hash(&bytes[..bytes.len() - 4]) != u32::from_le_bytes(*checksum) {
            return Err(damaged("its checksum is wrong"));
        }
        reader.0 = body;
        let model = match reader.word()? {
            kind @ (GENERAL | TAUGHT) => Self::Dictionary(Arc::new(reader.dictionary(kind == TAUGHT)?)),
            CATALOGUE => Self::Catalogue(reader.catalogue()?),
            _ => return Err(damaged("it is of no known kind")),
        };
        if reader.0.is_empty() { Ok(model) } else { Err(damaged("it goes on after its last spectrum")) }
    }
}

fn damaged(how: &str) -> DictionaryError {
    DictionaryError::Malformed(format!("the dictionary is damaged: {how}"))
}

/// The bytes not yet read. Nothing is allocated for a count until the bytes that it promises have been found.
struct Reader<'a>(&'a [u8]);

impl Reader<'_> {
    fn take<const N: usize>(&mut self, count: usize) -> Result<&[[u8; N]], DictionaryError> {
        let taken = self.0.as_chunks().0.get(..count).ok_or_else(|| damaged("it is cut short"))?;
        self.0 = &self.0[count * N..];
        Ok(taken)
    }

    fn word(&mut self) -> Result<u32, DictionaryError> {
        Ok(u32::from_le_bytes(self.take(1)?[0]))
    }

    fn count(&mut self, what: &str, least: usize, most: usize) -> Result<usize, DictionaryError> {
        let count = self.word()? as usize;
        let refusal =
            || DictionaryError::OverLimit(format!("a dictionary has {least} to {most} {what}, and this has {count}"));
        (least..=most).contains(&count).then_some(count).ok_or_else(refusal)
    }

    fn indices(&mut self, count: usize, below: usize) -> Result<Vec<u16>, DictionaryError> {
        let indices: Vec<u16> = self.take(count)?.iter().copied().map(u16::from_le_bytes).collect();
        let valid = indices.iter().all(|&index| usize::from(index) < below);
        valid.then_some(indices).ok_or_else(|| damaged("a spectrum belongs to no note"))
    }

    fn values(&mut self, count: usize, least: f32, most: f32) -> Result<Vec<f32>, DictionaryError> {
        let values: Vec<f32> = self.take(count)?.iter().copied().map(f32::from_le_bytes).collect();
        let valid = values.iter().all(|value| (least..=most).contains(value));
        valid.then_some(values).ok_or_else(|| damaged("it holds an impossible value"))
    }

    fn matrix(&mut self, rows: usize, columns: usize) -> Result<Array2<f32>, DictionaryError> {
        let values = self.values(rows.saturating_mul(columns), -2.0, 2.0)?;
        Array2::from_shape_vec((rows, columns).f(), values).map_err(|_| damaged("it is cut short"))
    }

    fn dictionary(&mut self, taught: bool) -> Result<Dictionary, DictionaryError> {
        let count = self.count("atoms", 1, MOST_ATOMS)?;
        let (bins, values) = (self.indices(count, PITCHES)?, self.values(count * BINS, 0.0, 1.0)?);
        Ok(Dictionary { bins, atoms: values.as_chunks().0.iter().copied().map(Atom).collect(), taught })
    }

    fn catalogue(&mut self) -> Result<Catalogue, DictionaryError> {
        let note_count = self.count("notes", 1, MOST_NOTES)?;
        let spectra = self.count("spectra", 1, MOST_VALUES)?;
        let rank = self.count("singular vectors", 0, LINES)?;
        let (keys, notes) = (self.values(note_count, 0.0, 127.0)?, self.indices(spectra, note_count)?);
        let basis = match rank {
            0 => Basis::Exact(self.matrix(LINES, spectra)?),
            _ => Basis::LowRank(Factors { left: self.matrix(LINES, rank)?, right: self.matrix(rank, spectra)? }),
        };
        Ok(Catalogue { keys, notes, basis })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SAMPLES: [&[u8]; 2] = [
        include_bytes!("../../../../tests/samples/dictionary-v1.dict"),
        include_bytes!("../../../../tests/samples/dictionary-v1-paper.dict"),
    ];

    fn complaint(bytes: &[u8]) -> String {
        ChordModel::from_bytes(bytes).err().unwrap().to_string()
    }

    fn signed(mut bytes: Vec<u8>) -> Vec<u8> {
        let end = bytes.len() - 4;
        let checksum = crc32fast::hash(&bytes[..end]);
        bytes[end..].copy_from_slice(&checksum.to_le_bytes());
        bytes
    }

    #[test]
    fn the_built_in_dictionary_covers_the_piano_in_under_2_mb() {
        assert_eq!(Dictionary::built_in().atom_count(), MOST_ATOMS);
        assert!(ChordModel::Dictionary(Dictionary::built_in()).to_bytes().len() < 2_000_000);
    }

    #[test]
    fn files_of_format_1_open_and_are_written_back_unchanged() {
        for sample in SAMPLES {
            assert!(ChordModel::from_bytes(sample).unwrap().to_bytes() == sample);
        }
    }

    #[test]
    fn a_changed_byte_or_a_cut_anywhere_is_noticed() {
        for sample in SAMPLES {
            for at in (0..40).chain((40..sample.len()).step_by(997)) {
                let mut changed = sample.to_vec();
                changed[at] ^= 0x10;
                assert!(
                    ChordModel::from_bytes(&changed).is_err() && ChordModel::from_bytes(&sample[..at]).is_err(),
                    "byte {at}"
                );
            }
        }
    }

    #[test]
    fn impossible_contents_are_refused_even_with_a_right_checksum() {
        for sample in SAMPLES {
            for at in [12, 16, 20, 24, 28, sample.len() - 8] {
                let mut changed = sample.to_vec();
                changed[at..at + 4].fill(0xff);
                assert!(ChordModel::from_bytes(&signed(changed)).is_err(), "byte {at}");
            }
        }
    }

    #[test]
    fn each_refusal_says_what_is_wrong() {
        assert!(complaint(b"RIFF....WAVE").contains("not a Perde dictionary"));
        assert!(complaint(b"PerdeDic\x02\0\0\0").contains("format 2"));
        assert!(complaint(&SAMPLES[0][..5000]).contains("damaged"));
        assert!(
            ChordModel::from_bytes(SAMPLES[1])
                .unwrap()
                .for_live()
                .unwrap_err()
                .to_string()
                .contains("cannot play live")
        );
    }
}
