//! Any number of channels to one, without losing a sound to a dead side or a reversed cable.
//!
//! The result is the plain mean, but for two corrections. A channel far quieter than the loudest stops counting, so a
//! one-sided recording keeps its level. A channel that moves against the loudest is turned over, so it cannot cancel.

const MAX_CHANNELS: usize = 64;
/// How long the channels are compared over. Shorter, the mix of a spaced pair flutters from note to note; longer, a
/// cable moved to the other side is noticed late.
const MEMORY_SECONDS: f32 = 0.3;
/// The comparison ignores what lies below this, so that a constant offset on a dead side is not taken for sound.
/// Much higher, it would ignore bass notes too.
const OFFSET_CUTOFF_HZ: f32 = 20.0;
/// A channel counts in full down to this share of the loudest one's power (−13 dB), and less and less below. Higher
/// drops the quiet side of a true stereo pair; lower lets a hissing dead side halve the level.
const FULL_WEIGHT_POWER: f32 = 0.05;
/// Between these correlations with the loudest channel, a channel's weight slides from 1 to −1. Nearer zero, unrelated
/// channels are disturbed; nearer −1, a reversed channel with some noise of its own still cancels.
const OPPOSED_CORRELATION: std::ops::Range<f32> = -0.8..-0.4;
/// Frames between revisions of the weights. More makes audible steps; fewer costs time.
const REVISION_FRAMES: u32 = 32;
/// The comparison clips here, so that one absurd sample is forgotten within seconds.
const LOUDEST_COMPARED: f32 = 4.0;
/// About −200 dB. Anything smaller is set to zero before it can turn denormal.
const NEGLIGIBLE: f32 = 1e-20;

#[derive(Clone, Copy, Default)]
struct Channel {
    offset: f32,
    power: f32,
    /// The running product with the leading channel.
    agreement: f32,
    weight: f64,
}

/// A sample this large has probably met the converter's limit.
pub const CLIPPING: f32 = 0.999;

/// Folds channels to mono. It never allocates, and its output does not depend on how the input is cut into blocks.
///
/// Identical channels, one channel among silent ones, and two in opposite phase all give that channel exactly.
/// NaN and infinity count as silence.
#[derive(Clone)]
pub struct Downmix {
    channels: [Channel; MAX_CHANNELS],
    count: usize,
    /// Whether a pair has been the same since the reset, as one microphone on a stereo track is. It needs no comparing.
    twins: bool,
    forgetting: f32,
    offset_forgetting: f32,
    /// The loudest channel, give or take a factor of two in power.
    leader: usize,
    /// The leader's sign in the mix, kept so that a change of leader does not turn the output over.
    polarity: f32,
    frames_to_revision: u32,
    /// A rise past this revises the weights at once, so that a sound's first samples are mixed rightly.
    surprising_power: f32,
}

impl Downmix {
    pub fn new(sample_rate: f32) -> Self {
        Self {
            channels: [Channel::default(); MAX_CHANNELS],
            count: 0,
            twins: true,
            forgetting: (1.0 / (MEMORY_SECONDS * sample_rate)).min(0.5),
            offset_forgetting: (std::f32::consts::TAU * OFFSET_CUTOFF_HZ / sample_rate).min(0.5),
            leader: 0,
            polarity: 1.0,
            frames_to_revision: 0,
            surprising_power: 0.0,
        }
    }

    pub fn reset(&mut self) {
        (self.count, self.twins) = (0, true);
    }

    /// Fills `mono` from one slice per channel, each at least as long. Channels past the 64th are left out.
    pub fn process(&mut self, channels: &[impl AsRef<[f32]>], mono: &mut [f32]) {
        self.fold(channels.len(), mono, |frame, channel| channels[channel].as_ref()[frame]);
    }

    /// Fills `mono` from as many frames of `channels` interleaved samples.
    pub fn process_interleaved(&mut self, samples: &[f32], channels: usize, mono: &mut [f32]) {
        self.fold(channels, mono, |frame, channel| samples[frame * channels + channel]);
    }

    /// Fills `mono` for as long as the pair are twins, and says how far that is.
    fn copy_twins(&mut self, mono: &mut [f32], sample: impl Fn(usize, usize) -> f32) -> usize {
        let agree = |frame| sample(frame, 0) == sample(frame, 1);
        // With no early exit, this vectorises.
        let mut same = true;
        for (frame, out) in mono.iter_mut().enumerate() {
            (*out, same) = (finite(sample(frame, 0)), same & agree(frame));
        }
        self.twins = same;
        if same { mono.len() } else { (0..mono.len()).take_while(|&frame| agree(frame)).count() }
    }

    fn fold(&mut self, count: usize, mono: &mut [f32], sample: impl Fn(usize, usize) -> f32) {
        let copied = if count == 2 && self.twins { self.copy_twins(mono, &sample) } else { 0 };
        let (mono, sample) = (&mut mono[copied..], |frame, channel| finite(sample(copied + frame, channel)));
        match count.min(MAX_CHANNELS) {
            0 => mono.fill(0.0),
            1 => mono.iter_mut().enumerate().for_each(|(frame, out)| *out = sample(frame, 0)),
            // Stereo has a loop of its own, which the compiler unrolls.
            2 => self.mix(2, mono, sample),
            count => self.mix(count, mono, sample),
        }
    }

    #[inline(always)]
    fn mix(&mut self, count: usize, mono: &mut [f32], sample: impl Fn(usize, usize) -> f32) {
        if count != self.count {
            self.channels[..count].fill(Channel { weight: 1.0 / count as f64, ..Channel::default() });
            (self.count, self.leader, self.polarity) = (count, 0, 1.0);
            (self.frames_to_revision, self.surprising_power) = (0, 0.0);
        }
        for (frame, out) in mono.iter_mut().enumerate() {
            let compared = |channel| sample(frame, channel).clamp(-LOUDEST_COMPARED, LOUDEST_COMPARED);
            let lead = self.polarity * (compared(self.leader) - self.channels[self.leader].offset);
            let mut total_power = 0.0;
            for (index, channel) in self.channels[..count].iter_mut().enumerate() {
                let swing = compared(index) - channel.offset;
                channel.offset += self.offset_forgetting * swing;
                channel.power += self.forgetting * (swing * swing - channel.power);
                channel.agreement += self.forgetting * (swing * lead - channel.agreement);
                total_power += channel.power;
            }
            if self.frames_to_revision == 0 || total_power > self.surprising_power {
                self.revise();
                (self.frames_to_revision, self.surprising_power) = (REVISION_FRAMES, 1.25 * total_power);
            }
            self.frames_to_revision -= 1;
            let weighted = |(index, channel): (usize, &Channel)| channel.weight * f64::from(sample(frame, index));
            *out = self.channels[..count].iter().enumerate().map(weighted).sum::<f64>() as f32;
        }
    }

    fn revise(&mut self) {
        let channels = &mut self.channels[..self.count];
        for channel in channels.iter_mut() {
            for value in [&mut channel.power, &mut channel.agreement] {
                *value = if value.abs() < NEGLIGIBLE { 0.0 } else { *value };
            }
            // Smaller still, its square would be denormal.
            if channel.offset.abs() < NEGLIGIBLE.sqrt() {
                channel.offset = 0.0;
            }
        }
        for index in 0..channels.len() {
            if channels[index].power > 2.0 * channels[self.leader].power {
                self.leader = index;
                self.polarity = if channels[index].weight < 0.0 { -1.0 } else { 1.0 };
            }
        }
        let lead_power = channels[self.leader].power;
        if lead_power == 0.0 {
            return;
        }
        let std::ops::Range { start: opposed, end: unrelated } = OPPOSED_CORRELATION;
        for (index, channel) in channels.iter_mut().enumerate() {
            let presence = (channel.power / (FULL_WEIGHT_POWER * lead_power)).min(1.0);
            let correlation = channel.agreement / (channel.power.sqrt() * lead_power.sqrt()).max(NEGLIGIBLE);
            let sign = (2.0 * (correlation - opposed) / (unrelated - opposed) - 1.0).clamp(-1.0, 1.0);
            channel.weight = f64::from(if index == self.leader { self.polarity } else { presence * sign });
        }
        let total: f64 = channels.iter().map(|channel| channel.weight.abs()).sum();
        channels.iter_mut().for_each(|channel| channel.weight /= total);
    }
}

fn finite(sample: f32) -> f32 {
    if sample.is_finite() { sample } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tone(hz: f32, level: f32) -> Vec<f32> {
        let sample = |n: i32| level * (std::f32::consts::TAU * hz * (n - 1000).max(0) as f32 / 44100.0).sin();
        (0..44100).map(sample).collect()
    }

    fn fold(channels: &[Vec<f32>], block: usize) -> Vec<f32> {
        let mut downmix = Downmix::new(44100.0);
        let mut mono = vec![0.0; channels[0].len()];
        for (index, out) in mono.chunks_mut(block).enumerate() {
            downmix.process(&channels.iter().map(|channel| &channel[index * block..]).collect::<Vec<_>>(), out);
        }
        mono
    }

    fn largest_difference(a: &[f32], b: &[f32]) -> f32 {
        a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max)
    }

    #[test]
    fn identical_one_sided_and_opposed_channels_give_the_channel_exactly() {
        let (voice, reversed, dead) = (tone(220.0, 0.3), tone(220.0, -0.3), tone(220.0, 0.0));
        for channels in [
            vec![&voice],
            vec![&voice; 2],
            vec![&voice; 6],
            vec![&voice, &dead],
            vec![&dead, &voice],
            vec![&voice, &reversed],
            vec![&dead, &dead, &voice, &dead, &dead, &dead],
            vec![&dead, &voice, &dead, &voice, &dead, &dead],
        ] {
            let channels: Vec<_> = channels.into_iter().cloned().collect();
            assert!(fold(&channels, 512) == voice);
        }
    }

    #[test]
    fn when_one_of_two_identical_channels_dies_the_other_keeps_its_level() {
        let (voice, mut dying) = (tone(220.0, 0.3), tone(220.0, 0.3));
        dying[20_001..].fill(0.0);
        for block in [1, 512] {
            assert!(fold(&[dying.clone(), voice.clone()], block) == voice);
        }
    }

    #[test]
    fn two_different_sounds_are_both_kept() {
        let (left, right) = (tone(220.0, 0.3), tone(347.0, 0.2));
        let mean: Vec<_> = left.iter().zip(&right).map(|(left, right)| (left + right) / 2.0).collect();
        assert!(largest_difference(&fold(&[left, right], 512)[2000..], &mean[2000..]) < 1e-6);
    }

    #[test]
    fn an_offset_on_the_dead_side_does_not_silence_a_soft_voice() {
        let voice = tone(220.0, 0.02);
        let mono = fold(&[vec![0.05; 44100], voice], 512);
        let (low, high) = mono[40000..].iter().fold((1f32, -1f32), |(low, high), &x| (low.min(x), high.max(x)));
        assert!(high - low > 0.018, "{low} to {high}");
    }

    #[test]
    fn the_block_size_makes_no_difference() {
        let channels = [tone(220.0, 0.3), tone(221.0, -0.5)];
        for block in [1, 17, 4096] {
            assert!(fold(&channels, block) == fold(&channels, 512));
        }
    }

    #[test]
    fn bad_samples_leave_the_output_finite_and_are_forgotten() {
        let (voice, mut reversed) = (tone(220.0, 0.3), tone(220.0, -0.3));
        reversed[2000..2004].copy_from_slice(&[f32::NAN, f32::INFINITY, f32::MAX, f32::MIN]);
        let mono = fold(&[voice.clone(), reversed], 512);
        assert!(mono.iter().all(|sample| sample.is_finite()));
        assert!(largest_difference(&mono[10000..], &voice[10000..]) < 1e-6);
    }
}
