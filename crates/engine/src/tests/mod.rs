//! The whole engine, on signals whose notes are known.

mod chords;
mod conditions;
mod hard_signals;
pub mod signals;
mod strings;

use perde_dsp::Weights;

/// An input to one of the built-in networks, and the output that its trainer got.
pub struct Reference(Vec<u8>);

impl Reference {
    pub fn of(network: &str) -> Self {
        let path = format!("{}/../../tests/samples/networks/{network}.safetensors", env!("CARGO_MANIFEST_DIR"));
        Self(std::fs::read(path).unwrap())
    }

    pub fn get(&self, name: &str, shape: &[usize]) -> Vec<f32> {
        Weights::parse(&self.0).unwrap().floats(name, shape).unwrap()
    }

    #[track_caller]
    pub fn assert_close(&self, name: &str, shape: &[usize], got: &[f32], tolerance: f32) {
        let wanted = self.get(name, shape);
        let worst = wanted.iter().zip(got).map(|(wanted, got)| (wanted - got).abs()).max_by(f32::total_cmp).unwrap();
        assert!(wanted.len() == got.len() && worst < tolerance, "{name} is out by {worst}");
    }
}
