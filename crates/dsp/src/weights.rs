//! Trained weights, as a safetensors file. Every tensor has a name and a shape, and must have the one that is asked for.
//!
//! A layer is `NAME.weight`, with a row for each input, and `NAME.bias`. Values are `F32`, or `I8` with a factor for
//! each row in `NAME.scale`.

use std::ops::Range;

use safetensors::tensor::TensorView;
use safetensors::{Dtype, SafeTensors};

use crate::{Dense, Quantised};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum WeightsError {
    #[error("the weights are damaged: {0}")]
    Damaged(String),
    #[error("the weights have no {0}")]
    Missing(String),
    #[error("{name} has the shape {found:?}, and the network needs {wanted:?}")]
    Shape { name: String, found: Vec<usize>, wanted: Vec<usize> },
}

type Result<T> = std::result::Result<T, WeightsError>;

pub struct Weights<'a>(SafeTensors<'a>);

impl<'a> Weights<'a> {
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        SafeTensors::deserialize(bytes).map(Self).map_err(|error| WeightsError::Damaged(error.to_string()))
    }

    fn tensor(&self, name: &str) -> Result<TensorView<'a>> {
        self.0.tensor(name).map_err(|_| WeightsError::Missing(name.to_owned()))
    }

    /// The size of a tensor's first dimension.
    pub fn length(&self, name: &str) -> Result<usize> {
        Ok(self.tensor(name)?.shape().first().copied().unwrap_or(1))
    }

    pub fn bytes(&self, name: &str) -> Result<&'a [u8]> {
        Ok(self.tensor(name)?.data())
    }

    /// A tensor's values, row after row.
    pub fn floats(&self, name: &str, shape: &[usize]) -> Result<Vec<f32>> {
        let tensor = self.tensor(name)?;
        if tensor.shape() != shape {
            let (name, found, wanted) = (name.to_owned(), tensor.shape().to_vec(), shape.to_vec());
            return Err(WeightsError::Shape { name, found, wanted });
        }
        match (tensor.dtype(), shape) {
            (Dtype::F32, _) => Ok(tensor.data().as_chunks().0.iter().copied().map(f32::from_le_bytes).collect()),
            (Dtype::I8, [rows @ .., columns @ 1..=usize::MAX]) => {
                let scales = self.floats(&format!("{name}.scale"), rows)?;
                let rows = tensor.data().chunks_exact(*columns).zip(scales);
                Ok(rows.flat_map(|(row, scale)| row.iter().map(move |x| scale * f32::from(x.cast_signed()))).collect())
            }
            (other, _) => Err(WeightsError::Damaged(format!("{name} holds {other:?}"))),
        }
    }

    pub fn dense(&self, name: &str, inputs: usize, outputs: usize) -> Result<Dense> {
        let weights = self.floats(&format!("{name}.weight"), &[inputs, outputs])?;
        Ok(Dense::new(&weights, &self.floats(&format!("{name}.bias"), &[outputs])?))
    }

    /// The share of the `taken` inputs in a layer of this shape.
    pub fn quantised(&self, name: &str, [inputs, outputs]: [usize; 2], taken: Range<usize>) -> Result<Quantised> {
        let weights = self.floats(&format!("{name}.weight"), &[inputs, outputs])?;
        Ok(Quantised::new(&weights, &self.floats(&format!("{name}.bias"), &[outputs])?, taken))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Written out by the safetensors specification: the header's length, the header, and the values.
    fn file() -> Vec<u8> {
        let header = br#"{"a.weight":{"dtype":"I8","shape":[2,2],"data_offsets":[0,4]},
            "a.weight.scale":{"dtype":"F32","shape":[2],"data_offsets":[4,12]},
            "a.bias":{"dtype":"F32","shape":[2],"data_offsets":[12,20]}}"#;
        let floats = [0.5, 2.0, 10.0, 20.0].map(f32::to_le_bytes);
        [&(header.len() as u64).to_le_bytes()[..], header, &[2, 0xfc, 3, 1], floats.as_flattened()].concat()
    }

    #[test]
    fn a_layer_is_read_by_name_with_each_row_scaled() {
        assert_eq!(Weights::parse(&file()).unwrap().dense("a", 2, 2).unwrap().to_vec(&[1.0, 1.0]), [17.0, 20.0]);
    }

    #[test]
    fn a_file_cut_short_anywhere_is_an_error() {
        assert!((0..file().len()).all(|length| Weights::parse(&file()[..length]).is_err()));
    }

    #[test]
    fn a_wrong_shape_or_a_missing_layer_is_named() {
        let complaint = |name, inputs| Weights::parse(&file()).unwrap().dense(name, inputs, 2).unwrap_err().to_string();
        assert_eq!(complaint("a", 3), "a.weight has the shape [2, 2], and the network needs [3, 2]");
        assert_eq!(complaint("b", 2), "the weights have no b.weight");
    }
}
