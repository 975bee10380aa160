//! A perceptron with one hidden layer.

use faer::{Accum, MatMut, MatRef, Par};

/// Values in rows of one length.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Matrix {
    pub columns: usize,
    pub values: Vec<f32>,
}

impl Matrix {
    pub fn zeros(rows: usize, columns: usize) -> Self {
        Self { columns, values: vec![0.0; rows * columns] }
    }

    pub fn rows(&self) -> std::slice::ChunksExact<'_, f32> {
        self.values.chunks_exact(self.columns)
    }

    pub fn rows_mut(&mut self) -> std::slice::ChunksExactMut<'_, f32> {
        self.values.chunks_exact_mut(self.columns)
    }

    pub fn row(&self, index: usize) -> &[f32] {
        &self.values[index * self.columns..][..self.columns]
    }

    pub fn view(&self) -> MatRef<'_, f32> {
        MatRef::from_row_major_slice(&self.values, self.rows().len(), self.columns)
    }

    pub fn product(left: MatRef<'_, f32>, right: MatRef<'_, f32>) -> Self {
        let mut product = Self::zeros(left.nrows(), right.ncols());
        let target = MatMut::from_row_major_slice_mut(&mut product.values, left.nrows(), right.ncols());
        faer::linalg::matmul::matmul(target, Accum::Replace, left, right, 1.0, Par::Seq);
        product
    }

    /// Adds `factor` times `row` to every row.
    pub fn add_to_rows(&mut self, factor: f32, row: &[f32]) {
        self.rows_mut().for_each(|own| own.iter_mut().zip(row).for_each(|(value, other)| *value += factor * other));
    }
}

/// `weights` has a row for each input, and `biases` a single row.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Layer {
    pub weights: Matrix,
    pub biases: Matrix,
}

impl Layer {
    pub fn apply(&self, inputs: &Matrix) -> Matrix {
        let mut outputs = Matrix::product(inputs.view(), self.weights.view());
        outputs.add_to_rows(1.0, &self.biases.values);
        outputs
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Network {
    /// One row: the mean input, which is taken from every input first.
    pub centre: Matrix,
    pub hidden: Layer,
    pub output: Layer,
}

impl Network {
    /// The hidden layer's response to rows of inputs that are already centred.
    pub fn activations(&self, centred: &Matrix) -> Matrix {
        let mut activations = self.hidden.apply(centred);
        activations.values.iter_mut().for_each(|value| *value = value.max(0.0));
        activations
    }

    /// A row of scores for each row of inputs.
    pub fn scores(&self, mut inputs: Matrix) -> Matrix {
        inputs.add_to_rows(-1.0, &self.centre.values);
        self.output.apply(&self.activations(&inputs))
    }
}
