//! A trained model as the file that the engine reads.

use perde_dsp::Random;
use perde_engine::recognition::matrix::Matrix;
use perde_engine::recognition::profile::INPUTS;
use perde_engine::recognition::repertoire::Repertoire;
use perde_tuning::Makam;
use safetensors::Dtype;
use safetensors::tensor::TensorView;

use super::network::TrainingPerceptron;

/// The fields are those of the engine's `Model`.
pub struct Trained {
    pub recorded: Vec<Makam>,
    pub karar: TrainingPerceptron,
    pub makam: TrainingPerceptron,
    pub registers: Matrix,
    pub repertoire: Repertoire,
}

impl Trained {
    pub fn to_bytes(&self) -> Vec<u8> {
        let (mut file, tunes) = (Tensors::default(), &self.repertoire.tunes);
        for (name, network) in [("karar", &self.karar), ("makam", &self.makam)] {
            file.floats(&format!("{name}.centre"), network.centre.values.iter().copied());
            for (part, layer) in [("hidden", &network.hidden), ("output", &network.output)] {
                file.matrix(&format!("{name}.{part}.weight"), &layer.weights);
                file.floats(&format!("{name}.{part}.bias"), layer.biases.values.iter().copied());
            }
        }
        file.matrix("registers", &self.registers);
        file.bytes("recorded", self.recorded.iter().map(|makam| makam.index() as u8));
        file.bytes("rarities", self.repertoire.rarities.iter().copied());
        file.bytes("tunes.makams", tunes.iter().map(|tune| tune.makam.index() as u8));
        file.floats("tunes.norms", tunes.iter().map(|tune| tune.norm));
        file.floats("tunes.lengths", tunes.iter().map(|tune| tune.moves.len() as f32));
        file.bytes("tunes.moves", tunes.iter().flat_map(|tune| tune.moves.iter().copied()));
        file.finish()
    }

    /// An input, and what the trainer's own arithmetic makes of it with the weights rounded as they are stored.
    pub fn reference(&self) -> Vec<u8> {
        let (mut file, inputs) =
            (Tensors::default(), Matrix { columns: INPUTS, values: Random::new(1).noise(INPUTS, 1.0) });
        file.floats("inputs", inputs.values.iter().copied());
        for (name, mut network) in [("karar", self.karar.clone()), ("makam", self.makam.clone())] {
            for row in network.hidden.weights.rows_mut().chain(network.output.weights.rows_mut()) {
                let scale = scale_of(row);
                row.iter_mut().for_each(|value| *value = (*value / scale).round() * scale);
            }
            file.floats(name, network.scores(inputs.clone()).values.into_iter());
        }
        file.finish()
    }
}

fn scale_of(row: &[f32]) -> f32 {
    row.iter().fold(f32::MIN_POSITIVE, |scale, value| scale.max(value.abs() / 127.0))
}

#[derive(Default)]
struct Tensors(Vec<(String, Dtype, Vec<usize>, Vec<u8>)>);

impl Tensors {
    fn bytes(&mut self, name: &str, values: impl Iterator<Item = u8>) {
        let bytes: Vec<u8> = values.collect();
        self.0.push((name.to_owned(), Dtype::U8, vec![bytes.len()], bytes));
    }

    fn floats(&mut self, name: &str, values: impl Iterator<Item = f32>) {
        let bytes: Vec<u8> = values.flat_map(f32::to_le_bytes).collect();
        self.0.push((name.to_owned(), Dtype::F32, vec![bytes.len() / 4], bytes));
    }

    /// A signed byte for each value, and a scale for each row.
    fn matrix(&mut self, name: &str, matrix: &Matrix) {
        let rounded = matrix.rows().flat_map(|row| {
            let scale = scale_of(row);
            row.iter().map(move |value| ((value / scale).round() as i8).cast_unsigned())
        });
        self.0.push((name.to_owned(), Dtype::I8, vec![matrix.rows().len(), matrix.columns], rounded.collect()));
        self.floats(&format!("{name}.scale"), matrix.rows().map(scale_of));
    }

    fn finish(self) -> Vec<u8> {
        let views = self.0.iter().map(|(name, kind, shape, bytes)| {
            (name, TensorView::new(*kind, shape.clone(), bytes).expect("the shape was counted from the bytes"))
        });
        safetensors::serialize(views, None).expect("the names are few and short")
    }
}
