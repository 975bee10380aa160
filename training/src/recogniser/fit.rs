//! Fits the two networks by gradient descent.

use perde_dsp::Random;
use perde_engine::recognition::matrix::Matrix;
use perde_engine::recognition::model::Model;
use perde_engine::recognition::normalise;
use perde_engine::recognition::profile::{INPUTS, VIEWS};
use perde_tuning::Makam;

use super::examples::Example;
use super::network::{Layer, TrainingPerceptron, product, view};

struct Recipe {
    /// Networks trained apart and then averaged. Fewer leave the answer to the seed; more swell the file.
    members: usize,
    /// Hidden units in each.
    width: usize,
    /// Fewer steps leave the rare makams unlearned; more learn the recordings by heart.
    steps: usize,
    /// Examples in a step.
    batch: usize,
    /// How often an example from a score is drawn, against one from a recording.
    score_weight: f32,
}

impl Recipe {
    fn with(self, effort: f32) -> Self {
        Self { steps: (effort * self.steps as f32) as usize, ..self }
    }
}

const KARAR: Recipe = Recipe { members: 1, width: 64, steps: 500, batch: 32, score_weight: 0.6 };
const MAKAM: Recipe = Recipe { members: 2, width: 96, steps: 800, batch: 128, score_weight: 1.0 };

/// AdamW's first rate, which falls to nothing, and its weight decay. Higher rates kill hidden units; more decay
/// forgets the makams that have one score.
const RATE: f32 = 3e-3;
const DECAY: f32 = 0.4;

/// The shares of single inputs, and of whole views, hidden at each step. Less overfits; more blurs makams that differ
/// in one degree.
const DROPOUT: f32 = 0.35;
const VIEW_DROPOUT: f32 = 0.25;

/// The most of another example that is blended into one. None overfits; more makes every probability too modest.
const BLEND: f32 = 0.3;

/// The most that a karar is misplaced by in training, in cents: about as much as a label or a user does.
const KARAR_JITTER: f32 = 7.0;

/// Taken from the log-odds of makams without recordings whenever the example is a recording. Without it the network
/// learns that nothing that sounds real is a rare makam; with much more, it names rare makams for common ones.
const UNRECORDED_EXCUSE: f32 = 3.0;

/// Learns to pick the karar and its makam from among all of an example's candidates.
pub fn karar_network(examples: &[&Example], recorded: &[Makam], effort: f32) -> TrainingPerceptron {
    let has_karar = |example: &&Example| example.profile.candidate_near(example.tonic).is_some();
    let examples: Vec<&Example> = examples.iter().copied().filter(has_karar).collect();
    let classes = recorded.len() + 1;
    fit(&KARAR.with(effort), &examples, classes, |learner, batch, random| {
        let mut inputs = Matrix::zeros(0, INPUTS);
        for Example { profile, .. } in batch {
            let jitter = random.between(-KARAR_JITTER, KARAR_JITTER);
            profile.candidates.iter().for_each(|karar| profile.write_inputs(karar + jitter, &mut inputs.values));
        }
        learner.step(inputs, random, |scores| {
            let mut scores = &mut scores.values[..];
            for Example { profile, tonic, makam, .. } in batch {
                let own = scores.split_off_mut(..profile.candidates.len() * classes).unwrap_or_default();
                let right = profile.candidate_near(*tonic).unwrap_or_default();
                to_probabilities(own);
                own[right * classes + Model::class(recorded, *makam)] -= 1.0;
            }
        });
    })
}

/// Learns the makam from an example turned to its true karar.
pub fn makam_network(examples: &[&Example], recorded: &[Makam], effort: f32) -> TrainingPerceptron {
    let mut excuses = [UNRECORDED_EXCUSE; Makam::COUNT];
    recorded.iter().for_each(|makam| excuses[makam.index()] = 0.0);
    fit(&MAKAM.with(effort), examples, Makam::COUNT, |learner, batch, random| {
        let mut inputs = Matrix::zeros(0, INPUTS);
        for Example { profile, tonic, .. } in batch {
            let karar = profile.karar_near(*tonic) + random.between(-KARAR_JITTER, KARAR_JITTER);
            profile.write_inputs(karar, &mut inputs.values);
        }
        // Each example but the last takes in a little of the next.
        let mut blends: Vec<f32> = batch.iter().skip(1).map(|_| random.between(0.0, BLEND)).collect();
        for (row, blend) in blends.iter().enumerate() {
            let (own, next) = inputs.values[row * INPUTS..].split_at_mut(INPUTS);
            own.iter_mut().zip(next).for_each(|(own, next)| *own += blend * (*next - *own));
        }
        blends.push(0.0);
        learner.step(inputs, random, |scores| {
            for (row, own) in scores.rows_mut().enumerate() {
                if batch[row].is_recorded() {
                    own.iter_mut().zip(excuses).for_each(|(score, excuse)| *score -= excuse);
                }
                to_probabilities(own);
                own[batch[row].makam.index()] -= 1.0 - blends[row];
                own[batch[(row + 1) % batch.len()].makam.index()] -= blends[row];
            }
        });
    })
}

fn to_probabilities(scores: &mut [f32]) {
    normalise(scores);
    scores.iter_mut().for_each(|score| *score = score.exp());
}

/// Trains each member on batches drawn by weight, which `teach` turns into a step, and averages them.
fn fit(
    recipe: &Recipe,
    examples: &[&Example],
    outputs: usize,
    teach: impl Fn(&mut Learner, &[&Example], &mut Random),
) -> TrainingPerceptron {
    let (mut centre, mut inputs, mut total) = (Matrix::zeros(1, INPUTS), Vec::new(), 0.0);
    let mut running_totals = Vec::new();
    for example in examples {
        inputs.clear();
        example.profile.write_inputs(example.tonic, &mut inputs);
        centre.add_to_rows(1.0 / examples.len() as f32, &inputs);
        total += example.weight * if example.is_recorded() { 1.0 } else { recipe.score_weight };
        running_totals.push(total);
    }
    let member = |seed: usize| {
        let random = &mut Random::new(seed as u64);
        let mut learner = Learner::new(centre.clone(), recipe, outputs, random);
        for _ in 0..recipe.steps {
            let draw = |_| {
                let drawn = random.between(0.0, total);
                examples[running_totals.partition_point(|&reached| reached < drawn).min(examples.len() - 1)]
            };
            let batch: Vec<&Example> = (0..recipe.batch).map(draw).collect();
            teach(&mut learner, &batch, random);
        }
        learner.network
    };
    averaged(&(0..recipe.members).map(member).collect::<Vec<_>>())
}

/// One wide network whose scores are the mean of the members'.
fn averaged(members: &[TrainingPerceptron]) -> TrainingPerceptron {
    let side_by_side = |part: fn(&Layer) -> &Matrix| {
        let first = part(&members[0].hidden);
        let row = |row: usize| members.iter().flat_map(move |member| part(&member.hidden).row(row));
        let values = (0..first.rows().len()).flat_map(row).copied().collect();
        Matrix { columns: first.columns * members.len(), values }
    };
    let (outputs, share) = (members[0].output.biases.columns, 1.0 / members.len() as f32);
    let mut output = Layer { weights: Matrix::zeros(0, outputs), biases: Matrix::zeros(1, outputs) };
    for member in members {
        output.weights.values.extend(member.output.weights.values.iter().map(|weight| share * weight));
        output.biases.add_to_rows(share, &member.output.biases.values);
    }
    let hidden = Layer { weights: side_by_side(|layer| &layer.weights), biases: side_by_side(|layer| &layer.biases) };
    TrainingPerceptron { centre: members[0].centre.clone(), hidden, output }
}

/// A network on its way, with what AdamW remembers of it.
struct Learner {
    network: TrainingPerceptron,
    /// For each of the four matrices, the running means of its gradients and of their squares.
    moments: [(Vec<f32>, Vec<f32>); 4],
    /// Dropout's factors, read from a random place for each row.
    mask: Vec<f32>,
    taken: usize,
    steps: usize,
}

impl Learner {
    fn new(centre: Matrix, recipe: &Recipe, outputs: usize, random: &mut Random) -> Self {
        let mut layer = |inputs: usize, columns: usize, deviation: f32| {
            let values = (0..inputs * columns).map(|_| deviation * random.normal()).collect();
            Layer { weights: Matrix { columns, values }, biases: Matrix::zeros(1, columns) }
        };
        let (hidden, output) = (layer(INPUTS, recipe.width, 0.02), layer(recipe.width, outputs, 0.05));
        let moments = [&hidden.weights, &hidden.biases, &output.weights, &output.biases]
            .map(|matrix| (vec![0.0; matrix.values.len()], vec![0.0; matrix.values.len()]));
        let mask = (0..16 * INPUTS).map(|_| dropped(DROPOUT, random)).collect();
        Self { network: TrainingPerceptron { centre, hidden, output }, moments, mask, taken: 0, steps: recipe.steps }
    }

    /// `to_errors` replaces each score with the loss's gradient by it.
    fn step(&mut self, mut inputs: Matrix, random: &mut Random, to_errors: impl Fn(&mut Matrix)) {
        const WARM_UP_STEPS: f32 = 30.0;
        inputs.add_to_rows(-1.0, &self.network.centre.values);
        for row in inputs.rows_mut() {
            let mask = &self.mask[random.below(self.mask.len() - INPUTS)..];
            let views: [f32; VIEWS] = std::array::from_fn(|_| dropped(VIEW_DROPOUT, random));
            for (inputs, mask) in row.chunks_exact_mut(VIEWS).zip(mask.chunks_exact(VIEWS)) {
                (0..VIEWS).for_each(|view| inputs[view] *= mask[view] * views[view]);
            }
        }
        let activations = self.network.activations(&inputs);
        let mut errors = self.network.output.apply(&activations);
        to_errors(&mut errors);
        let mut hidden_errors = product(view(&errors), view(&self.network.output.weights).t());
        for (error, &activation) in hidden_errors.values.iter_mut().zip(&activations.values) {
            *error = if activation > 0.0 { *error } else { 0.0 };
        }

        self.taken += 1;
        let rate = RATE * (self.taken as f32 / WARM_UP_STEPS).min(1.0) * (1.0 - self.taken as f32 / self.steps as f32);
        let TrainingPerceptron { hidden, output, .. } = &mut self.network;
        let layers = [(hidden, &inputs, &hidden_errors), (output, &activations, &errors)];
        for ((layer, inputs, errors), moments) in layers.into_iter().zip(self.moments.chunks_mut(2)) {
            let mut bias_gradient = Matrix::zeros(1, errors.columns);
            errors.rows().for_each(|row| bias_gradient.add_to_rows(1.0, row));
            let gradient = product(view(inputs).t(), view(errors));
            descend(&mut layer.weights, &gradient, &mut moments[0], rate);
            descend(&mut layer.biases, &bias_gradient, &mut moments[1], rate);
        }
    }
}

/// A factor that is 0 this often, and 1 on average.
fn dropped(share: f32, random: &mut Random) -> f32 {
    if random.chance(share) { 0.0 } else { 1.0 / (1.0 - share) }
}

fn descend(weights: &mut Matrix, gradient: &Matrix, (means, squares): &mut (Vec<f32>, Vec<f32>), rate: f32) {
    for (((weight, slope), mean), square) in weights.values.iter_mut().zip(&gradient.values).zip(means).zip(squares) {
        *mean = 0.9 * *mean + 0.1 * slope;
        *square = 0.99 * *square + 0.01 * slope * slope;
        *weight -= rate * (DECAY * *weight + *mean / (square.sqrt() + 1e-5));
    }
}
