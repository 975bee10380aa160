use crate::rig::host::Host;
use crate::rig::receiver;
use crate::rig::signal::{Random, melody};
use crate::{RATE, assert_pitches};

fn bits(samples: &[f32]) -> Vec<u32> {
    samples.iter().map(|sample| sample.to_bits()).collect()
}

/// Singing, and then every kind of bit pattern: negative zero, denormals, infinities and NaNs.
fn awkward(seed: u64) -> Vec<f32> {
    let mut random = Random::new(seed);
    let patterns = (0..20_000).map(|_| f32::from_bits(random.bits() as u32));
    melody(RATE, [220.0]).into_iter().chain([-0.0, f32::INFINITY]).chain(patterns).collect()
}

#[test]
fn audio_passes_bit_for_bit_delayed_by_the_reported_latency() {
    let (left, right) = (awkward(1), awkward(2));
    for (rate, lookahead, samples) in
        [(48_000.0, "0", 0), (48_000.0, "1", 48), (44_100.0, "10", 441), (192_000.0, "200", 38_400)]
    {
        let mut host = Host::with(rate, &[("Lookahead", lookahead)]);
        host.block = 333;
        assert_eq!(host.latency() as usize, samples);
        for (output, input) in host.play_stereo(&left, &right).iter().zip([&left, &right]) {
            assert!(bits(&output[..samples]) == vec![0; samples]);
            assert!(bits(&output[samples..]) == bits(&input[..input.len() - samples]));
        }
    }
}

#[test]
fn a_new_lookahead_waits_for_the_restart_that_it_asks_for() {
    let (mut host, sung) = (Host::with(RATE, &[]), melody(RATE, [330.0]));
    host.restarts_when_asked = false;
    host.set("Lookahead", "50 ms");
    assert!(bits(&host.play(&sung)) == bits(&sung));
    assert_eq!((host.restarts(), host.latency()), (1, 0));
    host.activate(RATE);
    assert_eq!(host.latency(), 2400);
    assert!(bits(&host.play(&sung)[2400..]) == bits(&sung[..sung.len() - 2400]));
}

#[test]
fn one_input_can_feed_two_outputs() {
    let (mut host, sung) = (Host::built(), melody(RATE, [330.0]));
    host.choose_mono_to_stereo();
    host.activate(RATE);
    assert!(host.play_stereo(&sung, &vec![0.0; sung.len()]).iter().all(|output| bits(output) == bits(&sung)));
    crate::assert_pitches(&receiver::notes(host.sent()), &[330.0], 4.0);
}

#[test]
fn with_lookahead_a_note_lines_up_with_the_delayed_audio() {
    let mut host = Host::with(RATE, &[("Lookahead", "150")]);
    let output = host.play(&melody(RATE, [330.0]));
    let onset = output.iter().position(|&sample| sample != 0.0).unwrap();
    let late = (receiver::notes(host.sent())[0].start as f64 - onset as f64) / RATE;
    assert!(late.abs() < 0.012, "{late} s");
}

#[test]
fn dry_turns_the_audio_down_or_off_and_leaves_the_notes_alone() {
    let sung = melody(RATE, [330.0]);
    for (dry, gain) in [("-20 dB", 0.1), ("Off", 0.0)] {
        let mut host = Host::with(RATE, &[("Dry", dry)]);
        assert!(host.play(&sung).iter().zip(&sung).all(|(output, input)| (output - gain * input).abs() < 1e-6));
        assert_pitches(&receiver::notes(host.sent()), &[330.0], 1.0);
    }
}

#[test]
fn dry_moves_without_a_click_and_comes_back_to_bit_for_bit() {
    let (mut host, steady) = (Host::with(RATE, &[]), [0.7; 2000]);
    let mut output = host.play(&steady);
    for dry in ["Off", "0 dB"] {
        host.set("Dry", dry);
        output.extend(host.play(&steady));
    }
    assert!(output.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.002));
    assert_eq!((output[3999], output[5999]), (0.0, 0.7));
}

#[test]
fn bypass_passes_the_input_alone_and_keeps_the_latency() {
    let settings = [("Bypass", "On"), ("Dry", "Off"), ("Monitor", "100"), ("Drone", "100"), ("Lookahead", "10")];
    let input = awkward(3);
    assert!(bits(&Host::with(RATE, &settings).play(&input)[480..]) == bits(&input[..input.len() - 480]));
}
