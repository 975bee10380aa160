//! The synth over a whole piece.

use std::convert::Infallible;

use perde_tuning::{Decibels, Hz, Seconds};

use super::voices::Synth;
use super::{Partials, Patch};
use crate::notes::{NoteEvent, Sound, TimedEvent};

/// Time for the last note to fade to nothing.
const TAIL: Seconds = Seconds(0.25);

/// The RMS level of a note at full loudness, which leaves room for the peaks of any timbre.
const FULL_LEVEL: Decibels = Decibels(-12.0);

/// A piece whose chords would peak above this is turned down as a whole.
const CEILING: f32 = 0.98;

const BLOCK: usize = 4096;

/// Plays events, which are in order of time, and hands the mono samples to `sink` block by block.
///
/// A sound's `loudness` is read as General MIDI reads a velocity: the amplitude goes with its square. No sample
/// reaches full scale, and memory does not grow with the length.
pub fn render<E>(
    events: &[TimedEvent],
    partials: Partials,
    rate: Hz,
    mut sink: impl FnMut(&[f32]) -> Result<(), E>,
) -> Result<(), E> {
    let mut peak = CEILING;
    let Ok(()) = play::<Infallible>(events, partials, rate, |block| {
        peak = block.iter().fold(peak, |peak, sample| peak.max(sample.abs()));
        Ok(())
    });
    play(events, partials, rate, |block| {
        block.iter_mut().for_each(|sample| *sample *= CEILING / peak);
        sink(block)
    })
}

fn play<E>(
    events: &[TimedEvent],
    partials: Partials,
    rate: Hz,
    mut sink: impl FnMut(&mut [f32]) -> Result<(), E>,
) -> Result<(), E> {
    let (mut synth, patch) = (Synth::new(rate), Patch { partials, ..Patch::default() });
    let (mut block, mut position) = ([0.0; BLOCK], 0);
    let mut play_until = |synth: &mut Synth, time: Seconds| {
        let end = (time.0 * rate.0).round() as u64;
        while position < end {
            let block = &mut block[..(end - position).min(BLOCK as u64) as usize];
            synth.render(&patch, block);
            position += block.len() as u64;
            sink(block)?;
        }
        Ok(())
    };
    for &TimedEvent { time, mut event } in events {
        play_until(&mut synth, time)?;
        if let NoteEvent::Start { sound, .. } | NoteEvent::Change { sound, .. } = &mut event {
            sound.loudness = Sound::loudness_at(FULL_LEVEL + Decibels::from_power(sound.loudness.powi(4)));
        }
        synth.note(event);
    }
    synth.release_all();
    events.last().map_or(Ok(()), |last| play_until(&mut synth, last.time + TAIL))
}
