//! The randomised SVD of Halko, Martinsson and Tropp, over a matrix that is only ever seen a block at a time.

use std::io;

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatRef, Par, Side};

use super::random::Random;

/// Random directions beyond the rank. With none the last vectors are poor; more than this only costs time.
const OVERSAMPLING: usize = 12;
/// Extra passes that suppress the weak directions. With none the error is half as large again as the best possible.
const POWER_PASSES: usize = 2;

/// A wide matrix that can be read from left to right, any number of times.
pub trait Columns {
    fn rows(&self) -> usize;
    fn count(&self) -> usize;
    fn each_block(&mut self, visit: &mut dyn FnMut(MatRef<'_, f32>)) -> io::Result<()>;
}

/// `F ≈ left · right`, where `left` is the paper's `U` and `right` its `Ṽᵀ = Σ Vᵀ`.
pub struct Factors {
    pub left: Mat<f32>,
    pub right: Mat<f32>,
}

/// Factors `matrix` in five passes, holding one block and the result. The rank is cut to what the matrix can have.
pub fn randomised_svd(matrix: &mut impl Columns, rank: usize) -> io::Result<Factors> {
    let (rows, count) = (matrix.rows(), matrix.count());
    let width = (rank + OVERSAMPLING).min(rows).min(count);
    let mut random = Random::new(1);

    let mut sketch = Mat::zeros(rows, width);
    matrix.each_block(&mut |block| {
        let directions = Mat::from_fn(block.ncols(), width, |_, _| random.normal());
        matmul(&mut sketch, Accum::Add, block, &directions, 1.0, Par::Seq);
    })?;
    let mut range = sketch.qr().compute_thin_Q();
    for _ in 0..POWER_PASSES {
        sketch.fill(0.0);
        matrix.each_block(&mut |block| {
            matmul(&mut sketch, Accum::Add, block, block.transpose() * &range, 1.0, Par::Seq)
        })?;
        range = sketch.qr().compute_thin_Q();
    }

    // The left singular vectors of B = Qᵀ F are the eigenvectors of B Bᵀ, which is small however wide F is.
    let mut gram = Mat::<f32>::zeros(width, width);
    matrix.each_block(&mut |block| {
        let projected = range.transpose() * block;
        matmul(&mut gram, Accum::Add, &projected, projected.transpose(), 1.0, Par::Seq);
    })?;
    let eigen = gram.self_adjoint_eigen(Side::Lower).map_err(|_| io::Error::other("the SVD did not converge"))?;
    let left = &range * eigen.U().reverse_cols().subcols(0, rank.min(width));

    let (mut right, mut done) = (Mat::zeros(left.ncols(), count), 0);
    matrix.each_block(&mut |block| {
        matmul(right.subcols_mut(done, block.ncols()), Accum::Replace, left.transpose(), block, 1.0, Par::Seq);
        done += block.ncols();
    })?;
    Ok(Factors { left, right })
}

#[cfg(test)]
mod tests {
    use super::*;

    struct InBlocks(Mat<f32>, usize);

    impl Columns for InBlocks {
        fn rows(&self) -> usize {
            self.0.nrows()
        }
        fn count(&self) -> usize {
            self.0.ncols()
        }
        fn each_block(&mut self, visit: &mut dyn FnMut(MatRef<'_, f32>)) -> io::Result<()> {
            (0..self.count()).step_by(self.1).for_each(|at| visit(self.0.subcols(at, self.1.min(self.count() - at))));
            Ok(())
        }
    }

    /// Singular values that fall as slowly as those of note spectra.
    fn matrix() -> Mat<f32> {
        let mut random = Random::new(7);
        let left = Mat::from_fn(90, 90, |_, column| random.normal() / (1.0 + column as f32));
        left * Mat::from_fn(90, 400, |_, _| random.normal())
    }

    #[test]
    fn the_singular_values_and_the_error_are_those_of_an_exact_svd() {
        let exact = matrix().singular_values().unwrap();
        for block in [1, 37, 400] {
            let Factors { left, right } = randomised_svd(&mut InBlocks(matrix(), block), 20).unwrap();
            for (index, exact) in exact[..20].iter().enumerate() {
                assert!((right.row(index).norm_l2() / exact - 1.0).abs() < 0.01, "value {index}, blocks of {block}");
            }
            // Eckart and Young: no matrix of rank 20 does better than this.
            let least_error = exact[20..].iter().map(|value| value * value).sum::<f32>().sqrt();
            assert!((matrix() - &left * right).norm_l2() < 1.005 * least_error);
            assert!((left.transpose() * &left - Mat::<f32>::identity(20, 20)).norm_max() < 1e-4);
        }
    }

    #[test]
    fn a_rank_beyond_the_matrix_gives_the_matrix_back() {
        let Factors { left, right } = randomised_svd(&mut InBlocks(matrix(), 64), 500).unwrap();
        assert_eq!(left.ncols(), 90);
        assert!((matrix() - left * right).norm_l2() < 1e-4 * matrix().norm_l2());
    }
}
