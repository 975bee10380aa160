//! The shape that the frame network and the note network share.
//!
//! One memory runs forwards in time, and is all that live playing uses. With lookahead a second runs backwards from
//! the newest hop, so each hop is estimated from both its past and as much of its future as there is.

use perde_dsp::{Lstm, Quantised, Weights, WeightsError, rectify};

const SUMMARY: usize = 64;
const BACKWARD: usize = 48;

pub type Backward = Lstm<BACKWARD>;

pub struct TwoWay<const EMBED: usize, const FORWARD: usize, const OUTPUTS: usize> {
    embed: Quantised,
    forward: Quantised,
    summarise: Quantised,
    live: Quantised,
    /// Each of these two is the summary's share, and the rest.
    backward: [Quantised; 2],
    review: [Quantised; 2],
    ahead: Quantised,
}

/// What the forward memory made of one hop.
#[derive(Clone, Copy)]
pub struct Summary([f32; SUMMARY]);

/// A summary's share of the sums of the backward layers, which stays the same however often they are run.
#[derive(Clone, Copy)]
pub struct Prepared {
    gates: [f32; 4 * BACKWARD],
    review: [f32; SUMMARY],
}

impl Prepared {
    pub const SILENT: Self = Self { gates: [0.0; 4 * BACKWARD], review: [0.0; SUMMARY] };
}

impl<const EMBED: usize, const FORWARD: usize, const OUTPUTS: usize> TwoWay<EMBED, FORWARD, OUTPUTS> {
    /// `later_inputs` are those that only [`ahead`](Self::ahead) is given.
    pub fn read(bytes: &[u8], inputs: usize, later_inputs: usize) -> Result<Self, WeightsError> {
        let weights = Weights::parse(bytes)?;
        let whole = |name, inputs, outputs| weights.quantised(name, [inputs, outputs], 0..inputs);
        let parted = |name, rest: usize, outputs| {
            let part = |taken| weights.quantised(name, [SUMMARY + rest, outputs], taken);
            Ok([part(0..SUMMARY)?, part(SUMMARY..SUMMARY + rest)?])
        };
        Ok(Self {
            embed: whole("embed", inputs, EMBED)?,
            forward: whole("onward", EMBED + FORWARD, 4 * FORWARD)?,
            summarise: whole("summarise", EMBED + FORWARD, SUMMARY)?,
            live: whole("live", SUMMARY, OUTPUTS)?,
            backward: parted("backward", BACKWARD, 4 * BACKWARD)?,
            review: parted("review", BACKWARD + later_inputs, SUMMARY)?,
            ahead: whole("ahead", SUMMARY, OUTPUTS)?,
        })
    }

    pub fn summarise(&self, inputs: &[f32], memory: &mut Lstm<FORWARD>) -> Summary {
        let (embedded, mut gates): ([f32; EMBED], _) = (self.embed.rectified(&[inputs]), [[0.0; FORWARD]; 4]);
        self.forward.add(&[&embedded, &memory.output], gates.as_flattened_mut());
        memory.update(gates.as_flattened());
        Summary(self.summarise.rectified(&[&embedded, &memory.output]))
    }

    pub fn live(&self, summary: &Summary) -> [f32; OUTPUTS] {
        self.live.linear(&[&summary.0])
    }

    pub fn prepare(&self, summary: &Summary) -> Prepared {
        Prepared { gates: self.backward[0].linear(&[&summary.0]), review: self.review[0].linear(&[&summary.0]) }
    }

    /// Call it from the newest hop back.
    pub fn ahead(&self, hop: &Prepared, later_inputs: &[f32], memory: &mut Backward) -> [f32; OUTPUTS] {
        let Prepared { mut gates, mut review } = *hop;
        self.backward[1].add(&[&memory.output], &mut gates);
        memory.update(&gates);
        self.review[1].add(&[&memory.output, later_inputs], &mut review);
        rectify(&mut review);
        self.ahead.linear(&[&review])
    }

    /// Checks both outputs against those that the trainer saved for the same inputs.
    #[cfg(test)]
    pub fn assert_as_trained(&self, reference: &crate::tests::Reference, inputs: &[Vec<f32>], later: &[Vec<f32>]) {
        let (mut forward, mut backward, shape) = (Lstm::EMPTY, Backward::EMPTY, [inputs.len(), OUTPUTS]);
        let summaries: Vec<Summary> = inputs.iter().map(|inputs| self.summarise(inputs, &mut forward)).collect();
        let live: Vec<f32> = summaries.iter().flat_map(|summary| self.live(summary)).collect();
        reference.assert_close("live", &shape, &live, 0.01);
        let hops = summaries.iter().zip(later).rev();
        let mut ahead: Vec<_> = hops.map(|(hop, later)| self.ahead(&self.prepare(hop), later, &mut backward)).collect();
        ahead.reverse();
        reference.assert_close("ahead", &shape, ahead.as_flattened(), 0.01);
    }
}
