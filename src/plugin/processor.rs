//! The audio thread's work, apart from any framework. Only `new` and `at_rate` allocate.

use std::sync::Arc;

use perde_engine::notes::NoteEvent;
use perde_engine::settings::Hearing;
use perde_engine::{CLIPPING, Downmix, Engine, EventSink, Settings, midi, synth};
use perde_tuning::{Decibels, Hz, Scale, Seconds};

use super::dry::{CHANNELS, Dry};
use super::outlets::{Fanout, Host, Outlets};
use super::player::Player;
use super::transport::{Move, Position, Watch};
use crate::bridge::{AudioLink, Bridge, Outlet, SongPosition};
use crate::params::HostParams;

/// Blocks are cut at every multiple of this many samples. The synth's guard moves the gate only there, so that the
/// notes do not depend on the host's blocks. Longer is slow to raise the gate; shorter only costs time.
const SLICE: usize = 256;

/// The built-in synth's level for a take, while `Monitor` is at 0.
const PLAYBACK_LEVEL: f32 = 0.7;

/// What the parameters say for one block.
struct Block<'a> {
    settings: Settings<'a>,
    midi: midi::Options,
    patch: synth::Patch,
    dry_gain: f32,
}

/// It is made from the [`Bridge`], and keeps only the parts of it that cannot lock.
pub(crate) struct Processor {
    params: Arc<HostParams>,
    link: Arc<AudioLink>,
    /// This thread's hold on the custom scale.
    scale: Option<Arc<Scale>>,
    watch: Watch,
    chain: Chain,
}

/// The way from the input to the outputs.
struct Chain {
    rate: Hz,
    downmix: Downmix,
    engine: Engine,
    dry: Dry,
    outlets: Outlets,
    lookahead: Seconds,
    hearing: Hearing,
    bypassed: bool,
    /// Samples since the last reset.
    clock: u64,
    /// When the delayed audio reaches the transport's last stop or jump, and the notes must end.
    cut_at: Option<u64>,
    /// When it reaches the last start, and the synth must be set up.
    announce_at: Option<u64>,
    player: Player,
    /// Input below this may be the synth's own sound.
    leak_floor: Decibels,
    mono: [f32; SLICE],
}

impl Processor {
    pub fn new(bridge: &Bridge, rate: Hz) -> Self {
        let chain = Chain {
            rate,
            downmix: Downmix::new(rate.0 as f32),
            engine: Engine::new(rate),
            dry: Dry::new(rate),
            outlets: Outlets::new(bridge, rate, SLICE),
            lookahead: bridge.params.lookahead(),
            hearing: Hearing::Voice,
            bypassed: false,
            clock: 0,
            cut_at: None,
            announce_at: None,
            player: Player::default(),
            leak_floor: Decibels::SILENCE,
            mono: [0.0; SLICE],
        };
        bridge.prepare_dictionary();
        let (params, link) = (bridge.params.host.clone(), bridge.audio.clone());
        let mut processor =
            Self { params, link, scale: bridge.params.stored.get().scale, watch: Watch::default(), chain };
        processor.reset();
        processor
    }

    /// For each later activation. It still knows which notes it must end.
    pub fn at_rate(self, bridge: &Bridge, rate: Hz) -> Self {
        let mut fresh = Self::new(bridge, rate);
        fresh.chain.outlets.encoder = self.chain.outlets.encoder;
        fresh.chain.outlets.encoder.set_rate(rate);
        fresh.chain.outlets.encoder.announce();
        fresh.reset();
        fresh
    }

    /// In samples.
    pub fn latency(&self) -> u32 {
        self.chain.engine.latency() as u32
    }

    /// Whether `Lookahead` has moved since it was last taken.
    pub fn has_stale_lookahead(&self) -> bool {
        self.params.lookahead() != self.chain.lookahead
    }

    /// Changes the latency.
    pub fn take_lookahead(&mut self) {
        self.chain.set_lookahead(self.params.lookahead(), self.params.dry_gain());
    }

    /// Forgets the audio so far, and ends every note with the next block.
    pub fn reset(&mut self) {
        let (chain, params) = (&mut self.chain, &self.params);
        chain.set_lookahead(chain.lookahead, params.dry_gain());
        chain.downmix.reset();
        chain.outlets.monitor.reset();
        (chain.clock, chain.leak_floor) = (0, Decibels::SILENCE);
    }

    /// The host has stopped calling.
    pub fn stop(&self) {
        self.chain.outlets.reporter.set_running(false);
    }

    /// Takes one block, in place, with the transport's position if it is running.
    pub fn process(&mut self, channels: &mut [&mut [f32]], position: Option<Position>, host: &mut Host) {
        let (chain, params) = (&mut self.chain, &self.params);
        let length = channels.iter().map(|samples| samples.len()).min().unwrap_or(0);
        if length == 0 {
            return;
        }
        self.link.scale.collect(|scale| std::mem::replace(&mut self.scale, scale));
        self.link.dictionary.collect(|dictionary| chain.engine.swap_dictionary(dictionary));
        chain.outlets.remote.receive(params.host_controls());
        let settings = params.settings(self.scale.as_deref());
        let block = Block { settings, midi: params.midi(), patch: params.patch(), dry_gain: params.dry_gain() };

        let modes = (settings.hearing(), params.bypass.value());
        if modes != (chain.hearing, chain.bypassed) {
            (chain.hearing, chain.bypassed) = modes;
            chain.start_afresh();
        }
        if params.panic_trigger.take() | chain.outlets.remote.take_panic() {
            chain.player.stop();
            chain.end_notes();
            chain.outlets.encoder.panic();
        }
        self.link.playback.collect(|playback| {
            chain.end_notes();
            if playback.as_ref().is_some_and(|playback| playback.outlet == Outlet::MidiTest) {
                chain.outlets.encoder.announce();
            }
            chain.player.swap(playback)
        });
        let (song, movement) = self.watch.follow(position, Seconds(length as f64 / chain.rate.0));
        movement.into_iter().for_each(|movement| chain.follow(movement));

        let mut start = 0;
        while start < length {
            let end = length.min(start + chain.next_slice());
            let (count, mut slices) = (channels.len().min(CHANNELS), <[&mut [f32]; CHANNELS]>::default());
            slices.iter_mut().zip(&mut *channels).for_each(|(slice, samples)| *slice = &mut samples[start..end]);
            let song = song.map(|song| SongPosition { time: song.time + Seconds(start as f64 / chain.rate.0), ..song });
            chain.outlets.reporter.begin(chain.rate, song);
            chain.process(&mut slices[..count], start, &block, host);
            start = end;
        }
        self.link.set_playhead(chain.player.playhead(chain.rate));
    }
}

impl Chain {
    fn set_lookahead(&mut self, lookahead: Seconds, dry_gain: f32) {
        self.lookahead = lookahead;
        self.engine.set_lookahead(lookahead);
        self.outlets.reporter.set_lookahead(lookahead);
        self.dry.reset(self.engine.latency(), dry_gain);
        self.start_afresh();
    }

    fn start_afresh(&mut self) {
        self.engine.reset();
        self.player.stop();
        self.outlets.end_notes();
        self.outlets.reporter.split_take();
        self.cut_at = None;
        self.announce_at = self.announce_at.and(Some(0));
    }

    fn end_notes(&mut self) {
        self.engine.release(0, &mut |_, _| {});
        self.outlets.end_notes();
    }

    fn follow(&mut self, movement: Move) {
        self.outlets.reporter.split_take();
        let heard_at = self.clock + self.engine.latency() as u64;
        match movement {
            Move::Start => self.announce_at = Some(heard_at),
            // Or the last instants before the cut would start their note again.
            Move::Stop | Move::Jump if heard_at == self.clock => self.start_afresh(),
            Move::Stop | Move::Jump => {
                // Two cuts within one lookahead: the earlier cannot wait.
                if self.cut_at.replace(heard_at).is_some() {
                    self.end_notes();
                }
            }
            Move::Retimed => {}
        }
    }

    /// Does what is due at this sample, and gives the samples until something else may be.
    fn next_slice(&mut self) -> usize {
        if self.cut_at.take_if(|cut_at| *cut_at <= self.clock).is_some() {
            self.end_notes();
        }
        if self.announce_at.take_if(|announce_at| *announce_at <= self.clock).is_some() {
            self.outlets.encoder.announce();
        }
        let into_slice = (self.clock % SLICE as u64) as usize;
        if into_slice == 0 {
            self.leak_floor = self.outlets.monitor.gate(Decibels::SILENCE);
        }
        let due = [self.cut_at, self.announce_at].into_iter().flatten();
        due.map(|at| (at - self.clock) as usize).fold(SLICE - into_slice, usize::min)
    }

    /// Takes a slice that begins at `start` in the host's block.
    fn process(&mut self, channels: &mut [&mut [f32]], start: usize, block: &Block, host: &mut Host) {
        let mono = &mut self.mono[..channels[0].len()];
        self.downmix.process(channels, mono);
        let outlet = self.player.outlet();
        let nearest_key = block.midi.nearest_key && outlet != Some(Outlet::MidiTest);
        self.outlets.encoder.begin_block(&midi::Options { nearest_key, ..block.midi });
        let is_muted = outlet == Some(Outlet::Synth) && block.patch.level == 0.0 && !self.bypassed;
        self.outlets.monitor.begin(if is_muted {
            synth::Patch { level: PLAYBACK_LEVEL, drone: 0.0, ..block.patch }
        } else {
            block.patch
        });

        let tuning = &block.settings.tuning;
        let mut fanout = Fanout {
            outlets: &mut self.outlets,
            host,
            start,
            tuning,
            bend_range: block.midi.semitones_of_bend(),
            leak_floor: self.leak_floor,
            is_playing_back: outlet.is_some(),
        };
        let length = Seconds(mono.len() as f64 / self.rate.0);
        self.player.step(mono.len(), self.rate, |offset, event| match outlet {
            Some(Outlet::Synth) => fanout.outlets.monitor.note(offset, event),
            _ => fanout.encode(offset, event),
        });
        if self.bypassed {
            fanout.outlets.remote.release_all();
        } else {
            if channels.iter().any(|samples| clips(samples)) {
                fanout.outlets.reporter.clipped();
            }
            play_pad(&mut fanout, length);
            let mut settings = block.settings;
            settings.gate = Decibels(settings.gate.0.max(self.leak_floor.0));
            self.engine.process(mono, &settings, &mut fanout);
            fanout.outlets.reporter.drifted(self.engine.drift(), settings.follow_tonic);
        }
        fanout.finish(mono.len());

        self.dry.process(channels, block.dry_gain);
        if let Some(sound) = self.outlets.monitor.finish(mono) {
            for samples in channels {
                samples.iter_mut().zip(sound).for_each(|(sample, sound)| *sample += sound);
            }
        }
        self.clock += mono.len() as u64;
        if outlet.is_some() && self.player.outlet().is_none() {
            // A note that was sung meanwhile starts again, and is heard.
            self.end_notes();
        }
    }
}

/// Looks at every sample, so that it vectorises.
fn clips(samples: &[f32]) -> bool {
    samples.iter().fold(false, |clips, sample| clips | (sample.abs() >= CLIPPING))
}

fn play_pad(fanout: &mut Fanout, length: Seconds) {
    // The pad ends one note and starts another, at the most.
    let mut events = [None::<NoteEvent>; 2];
    let mut slots = events.iter_mut();
    fanout
        .outlets
        .remote
        .play_pad(length, fanout.tuning, |event| slots.next().into_iter().for_each(|slot| *slot = Some(event)));
    events.into_iter().flatten().for_each(|event| fanout.note(0, event));
}
