//! The decoder's two networks, and their run forwards in time.

use std::sync::{LazyLock, Mutex, PoisonError};

use perde_dsp::{Lstm, WeightsError};

use super::frame_network::{self, Estimates, FrameNetwork};
use super::note_network::{self, NoteFeatures, NoteHistory, NoteNetwork, PastPitches};
use super::observation::Observation;
use super::two_way::Summary;

pub struct Networks {
    pub(super) frames: FrameNetwork,
    pub(super) notes: NoteNetwork,
}

static BUILT_IN: LazyLock<Networks> = LazyLock::new(|| {
    let frames = include_bytes!("../../../../assets/tracker/frames.safetensors");
    Networks::read(frames, include_bytes!("../../../../assets/tracker/notes.safetensors"))
        .expect("a test opens the built-in weights")
});

/// Only a constructor reads it.
static SUBSTITUTE: Mutex<Option<&Networks>> = Mutex::new(None);

impl Networks {
    pub fn read(frames: &[u8], notes: &[u8]) -> Result<Self, WeightsError> {
        Ok(Self { frames: frame_network::read(frames)?, notes: note_network::read(notes)? })
    }

    pub fn in_use() -> &'static Self {
        SUBSTITUTE.lock().unwrap_or_else(PoisonError::into_inner).unwrap_or_else(|| &BUILT_IN)
    }

    /// For cross-validation: decoders that are made from now on use these, or with `None` the built-in ones.
    pub fn substitute(networks: Option<&'static Self>) {
        *SUBSTITUTE.lock().unwrap_or_else(PoisonError::into_inner) = networks;
    }
}

/// All that both networks remember of the past.
#[derive(Clone, Copy)]
pub struct ForwardPass {
    frames: Lstm<{ frame_network::FORWARD }>,
    notes: Lstm<{ note_network::FORWARD }>,
    history: NoteHistory,
}

/// What the past shows the frame network of one hop.
pub struct FrameHop {
    pub(super) summary: Summary,
    pub(super) live: Estimates,
}

/// The same for the note network.
pub struct NoteHop {
    pub(super) summary: Summary,
    pub features: NoteFeatures,
    pub past: PastPitches,
}

impl ForwardPass {
    pub const FRESH: Self = Self { frames: Lstm::EMPTY, notes: Lstm::EMPTY, history: NoteHistory::FRESH };

    /// In digital silence it forgets the past, and gives nothing.
    pub fn step_frames(&mut self, networks: &Networks, observation: &Observation) -> Option<FrameHop> {
        if observation.is_silent() {
            *self = Self::FRESH;
            return None;
        }
        let summary = networks.frames.summarise(&observation.features.inputs(), &mut self.frames);
        Some(FrameHop { summary, live: Estimates(networks.frames.live(&summary)) })
    }

    /// Takes what [`step_frames`](Self::step_frames) gave for the same observation.
    pub fn step_notes(&mut self, networks: &Networks, observation: &Observation, hop: &FrameHop) -> NoteHop {
        let (features, past) = self.history.push(observation, &hop.live);
        NoteHop { summary: networks.notes.summarise(features.as_array(), &mut self.notes), features, past }
    }
}
