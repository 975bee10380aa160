//! A perceptron with one hidden layer, as it is while it learns.

use ndarray::ArrayView2;
use perde_engine::recognition::matrix::Matrix;

pub fn view(matrix: &Matrix) -> ArrayView2<'_, f32> {
    ArrayView2::from_shape((matrix.rows().len(), matrix.columns), &matrix.values).expect("a matrix has whole rows")
}

pub fn product(left: ArrayView2<f32>, right: ArrayView2<f32>) -> Matrix {
    Matrix { columns: right.ncols(), values: left.dot(&right).iter().copied().collect() }
}

/// `weights` has a row for each input, and `biases` a single row.
#[derive(Clone)]
pub struct Layer {
    pub weights: Matrix,
    pub biases: Matrix,
}

impl Layer {
    pub fn apply(&self, inputs: &Matrix) -> Matrix {
        let mut outputs = product(view(inputs), view(&self.weights));
        outputs.add_to_rows(1.0, &self.biases.values);
        outputs
    }
}

#[derive(Clone)]
pub struct TrainingPerceptron {
    /// One row: the mean input, which is taken from every input first.
    pub centre: Matrix,
    pub hidden: Layer,
    pub output: Layer,
}

impl TrainingPerceptron {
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
