//! The randomised SVD of Halko, Martinsson and Tropp, over a matrix that is only ever seen a block at a time.

use std::io;

use linfa_linalg::eigh::{EigSort, EighInto};
use linfa_linalg::qr::QRInto;
use ndarray::{Array2, ArrayView2, s};
use perde_dsp::Random;

/// Random directions beyond the rank. With none the last vectors are poor; more than this only costs time.
const OVERSAMPLING: usize = 12;
/// Extra passes that suppress the weak directions. With none the error is half as large again as the best possible.
const POWER_PASSES: usize = 2;

/// A wide matrix that can be read from left to right, any number of times.
pub trait Columns {
    fn rows(&self) -> usize;
    fn count(&self) -> usize;
    fn each_block(&mut self, visit: &mut dyn FnMut(ArrayView2<f32>)) -> io::Result<()>;
}

/// `F ≈ left · right`, where `left` is the paper's `U` and `right` its `Ṽᵀ = Σ Vᵀ`.
pub struct Factors {
    pub left: Array2<f32>,
    pub right: Array2<f32>,
}

/// Factors `matrix` in five passes, holding one block and the result. The rank is cut to what the matrix can have.
pub fn randomised_svd(matrix: &mut impl Columns, rank: usize) -> io::Result<Factors> {
    let (rows, count) = (matrix.rows(), matrix.count());
    let width = (rank + OVERSAMPLING).min(rows).min(count);
    let mut random = Random::new(1);

    let orthonormal = |sketch: Array2<f32>| sketch.qr_into().map(|qr| qr.generate_q()).map_err(io::Error::other);
    let mut sketch = Array2::zeros((rows, width));
    matrix.each_block(&mut |block| {
        sketch += &block.dot(&Array2::from_shape_simple_fn((block.ncols(), width), || random.normal()));
    })?;
    let mut range = orthonormal(sketch)?;
    for _ in 0..POWER_PASSES {
        let mut sketch = Array2::zeros((rows, width));
        matrix.each_block(&mut |block| sketch += &block.dot(&block.t().dot(&range)))?;
        range = orthonormal(sketch)?;
    }

    // The left singular vectors of B = Qᵀ F are the eigenvectors of B Bᵀ, which is small however wide F is.
    let mut gram = Array2::<f32>::zeros((width, width));
    matrix.each_block(&mut |block| {
        let projected = range.t().dot(&block);
        gram += &projected.dot(&projected.t());
    })?;
    let (_, vectors) = gram.eigh_into().map_err(io::Error::other)?.sort_eig_desc();
    let left = range.dot(&vectors.slice(s![.., ..rank.min(width)]));

    let (mut right, mut done) = (Array2::zeros((left.ncols(), count)), 0);
    matrix.each_block(&mut |block| {
        right.slice_mut(s![.., done..done + block.ncols()]).assign(&left.t().dot(&block));
        done += block.ncols();
    })?;
    Ok(Factors { left, right })
}

#[cfg(test)]
mod tests {
    use linfa_linalg::norm::Norm;
    use linfa_linalg::svd::SVD;
    use ndarray::Axis;

    use super::*;

    struct InBlocks(Array2<f32>, usize);

    impl Columns for InBlocks {
        fn rows(&self) -> usize {
            self.0.nrows()
        }
        fn count(&self) -> usize {
            self.0.ncols()
        }
        fn each_block(&mut self, visit: &mut dyn FnMut(ArrayView2<f32>)) -> io::Result<()> {
            self.0.axis_chunks_iter(Axis(1), self.1).for_each(visit);
            Ok(())
        }
    }

    /// Singular values that fall as slowly as those of note spectra.
    fn matrix() -> Array2<f32> {
        let mut random = Random::new(7);
        let left = Array2::from_shape_fn((90, 90), |(_, column)| random.normal() / (1.0 + column as f32));
        left.dot(&Array2::from_shape_simple_fn((90, 400), || random.normal()))
    }

    #[test]
    fn the_singular_values_and_the_error_are_those_of_an_exact_svd() {
        let mut exact = matrix().svd(false, false).unwrap().1.to_vec();
        exact.sort_by(|a, b| b.total_cmp(a));
        for block in [1, 37, 400] {
            let Factors { left, right } = randomised_svd(&mut InBlocks(matrix(), block), 20).unwrap();
            for (index, exact) in exact[..20].iter().enumerate() {
                assert!((right.row(index).norm_l2() / exact - 1.0).abs() < 0.01, "value {index}, blocks of {block}");
            }
            // Eckart and Young: no matrix of rank 20 does better than this.
            let least_error = exact[20..].iter().map(|value| value * value).sum::<f32>().sqrt();
            assert!((matrix() - left.dot(&right)).norm_l2() < 1.005 * least_error);
            assert!((left.t().dot(&left) - Array2::<f32>::eye(20)).norm_max() < 1e-4);
        }
    }

    #[test]
    fn a_rank_beyond_the_matrix_gives_the_matrix_back() {
        let Factors { left, right } = randomised_svd(&mut InBlocks(matrix(), 64), 500).unwrap();
        assert_eq!(left.ncols(), 90);
        assert!((matrix() - left.dot(&right)).norm_l2() < 1e-4 * matrix().norm_l2());
    }
}
