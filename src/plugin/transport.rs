//! Watches the host's transport for starts, stops and jumps.

use nice_plug::prelude::Transport;
use perde_tuning::Seconds;

use crate::bridge::SongPosition;
use crate::takes::{Bar, Landmark};

/// A position counts as a jump when it is further from where it should be than this and the last block's length. Less
/// chops the notes in a host that rounds its position, or plays at another speed.
const JITTER: Seconds = Seconds(0.002);

/// What a host says of a running transport. Each of them leaves something out.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Position {
    pub time: Option<Seconds>,
    /// Quarter notes from the song's start, and quarter notes a minute.
    pub beats_and_tempo: Option<(f64, f64)>,
    pub bar: Bar,
}

impl Position {
    /// `None` while the transport is stopped.
    pub(super) fn of(transport: &Transport) -> Option<Self> {
        // The framework's own methods would make up seconds from beats, which leap whenever the tempo changes.
        let from_samples = transport.pos_samples.map(|samples| samples as f64 / f64::from(transport.sample_rate));
        let time = transport.pos_seconds.or(from_samples).filter(|time| time.is_finite()).map(Seconds);
        let tempo = transport.tempo.filter(|tempo| tempo.is_finite() && *tempo > 0.0);
        let beats_and_tempo = transport.pos_beats().filter(|beats| beats.is_finite()).zip(tempo);
        let metre = transport
            .time_sig_numerator
            .zip(transport.time_sig_denominator)
            .filter(|&(beats, unit)| beats.min(unit) > 0);
        let length = metre.map_or(Bar::default().length, |(beats, unit)| 4.0 * f64::from(beats) / f64::from(unit));
        let bar = Bar { start: transport.bar_start_pos_beats.filter(|start| start.is_finite()).unwrap_or(0.0), length };
        transport.playing.then_some(Self { time, beats_and_tempo, bar })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Move {
    Start,
    Stop,
    Jump,
    /// The beat goes on, but the host has counted its seconds afresh, as some do when the user changes the tempo.
    Retimed,
}

#[derive(Default)]
pub(super) struct Watch {
    /// The last block's position and length.
    last: Option<(SongPosition, Seconds)>,
}

impl Watch {
    /// Takes each block's position and length.
    pub fn follow(&mut self, position: Option<Position>, length: Seconds) -> (Option<SongPosition>, Option<Move>) {
        let last = self.last.take();
        let Some(Position { time, beats_and_tempo, bar }) = position else { return (None, last.map(|_| Move::Stop)) };

        let expected = last.map(|(song, length)| song.time + length);
        let is_far = |error: f64| last.is_some_and(|(_, length)| error.abs() > (length + JITTER).0);
        let time_leapt = time.zip(expected).map(|(time, expected)| is_far((time - expected).0));
        let beat_leapt = last.and_then(|(song, length)| {
            let (landmark, (beats, tempo)) = song.landmark.zip(beats_and_tempo)?;
            Some(is_far((beats - landmark.beats_at(song.time + length)) * 60.0 / tempo.max(landmark.tempo)))
        });
        let movement = match (time_leapt, beat_leapt) {
            _ if last.is_none() => Some(Move::Start),
            (Some(true), Some(false)) => Some(Move::Retimed),
            (Some(true), _) | (None, Some(true)) => Some(Move::Jump),
            (Some(false) | None, _) => None,
        };

        let from_beats = beats_and_tempo.map(|(beats, tempo)| Seconds(beats * 60.0 / tempo));
        let time = time.or(expected.filter(|_| movement.is_none())).or(from_beats).unwrap_or_default();
        let song =
            SongPosition { time, landmark: beats_and_tempo.map(|(beats, tempo)| Landmark { time, beats, tempo, bar }) };
        self.last = Some((song, length));
        (Some(song), movement)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The moves seen in blocks of 10 ms, given as seconds, beats and tempo.
    fn moves(blocks: &[(Option<f64>, f64, f64)]) -> Vec<Option<Move>> {
        let mut watch = Watch::default();
        let position = |&(time, beats, tempo): &(Option<f64>, _, _)| Position {
            time: time.map(Seconds),
            beats_and_tempo: Some((beats, tempo)),
            bar: Bar::default(),
        };
        blocks.iter().map(|block| watch.follow(Some(position(block)), Seconds(0.01)).1).skip(1).collect()
    }

    #[test]
    fn a_loop_is_a_jump_whether_or_not_the_host_counts_seconds() {
        assert_eq!(moves(&[(Some(4.0), 8.0, 120.0), (Some(2.0), 4.0, 120.0)]), [Some(Move::Jump)]);
        assert_eq!(moves(&[(None, 8.0, 120.0), (None, 4.0, 120.0)]), [Some(Move::Jump)]);
    }

    #[test]
    fn a_change_of_tempo_is_no_jump() {
        assert_eq!(moves(&[(Some(4.0), 8.0, 120.0), (Some(4.01), 8.02, 60.0), (Some(4.02), 8.03, 60.0)]), [None, None]);
        assert_eq!(moves(&[(None, 8.0, 120.0), (None, 8.02, 60.0), (None, 8.03, 60.0)]), [None, None]);
        assert_eq!(moves(&[(Some(4.0), 8.0, 120.0), (Some(8.02), 8.02, 60.0)]), [Some(Move::Retimed)]);
    }

    #[test]
    fn playing_at_another_speed_is_no_jump() {
        assert_eq!(
            moves(&[(Some(4.0), 8.0, 120.0), (Some(4.015), 8.03, 120.0), (Some(4.02), 8.04, 120.0)]),
            [None, None]
        );
    }
}
