use std::process::Command;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::RATE;
use crate::osc::{eventually, is_taken, open_port};
use crate::rig::allocations::{calls, live_bytes, resources};
use crate::rig::host::Host;
use crate::rig::receiver;
use crate::rig::signal::{Random, phrase};
use crate::rig::soak::{Step, Studio};

/// Runs the calling test again in a process of its own, where the other tests' memory and threads are not counted.
fn alone(test: impl FnOnce()) {
    const MARK: &str = "PERDE_TEST_ALONE";
    if std::env::var_os(MARK).is_some() {
        return test();
    }
    let name = std::thread::current().name().unwrap().to_owned();
    let run = Command::new(std::env::current_exe().unwrap())
        .args([&name, "--exact", "--nocapture"])
        .env(MARK, "1")
        .output()
        .unwrap();
    let [out, errors] = [&run.stdout, &run.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    assert!(run.status.success() && out.contains("1 passed"), "{out}{errors}");
}

#[test]
fn process_never_allocates_whatever_is_switched_on() {
    let before = calls();
    let mut host = Host::linked();
    host.activate(RATE);
    assert!(calls() > before, "the counter sees the plugin");

    let (_receiver, port) = open_port();
    let scale = r#"{"description": "", "degrees": [0, 350], "period": 1200}"#;
    let custom = crate::state::Stored::read(&host.save()).with_field("scale", scale).bytes();
    let changes: [&[_]; _] = [
        &[],
        &[("Grid", "Custom"), ("Expression", "100"), ("Lookahead", "200")],
        &[("Makam", "Saba"), ("Monitor", "100"), ("Drone", "50"), ("OSC Out", &port.to_string()), ("Panic", "On")],
        &[("Voices", "Poly"), ("Output", "Note expression"), ("Program", "3"), ("Dry", "-6")],
    ];
    let defaults = host.save();
    for (settings, state) in changes.into_iter().zip([&defaults, &custom].into_iter().cycle()) {
        assert!(host.load(state));
        settings.iter().for_each(|(name, text)| host.set(name, text));
        host.song = Some(0.0);
        host.play(&phrase(RATE));
        host.reset();
    }
    assert!(receiver::notes(host.sent()).len() > 12);
    assert_eq!(host.allocations, 0);
}

fn step() -> impl Strategy<Value = Step> {
    let any_index = 0..1usize << 20;
    prop_oneof![
        8 => (0..6usize, any_index, 0..20_000usize, prop_oneof![0..64usize, 0..4096usize])
            .prop_map(|(sound, start, length, block)| Step::Play { sound, start, length, block }),
        10 => (0..64usize, prop_oneof![Just(0.0), Just(1.0), 0.0..1.0]).prop_map(|(parameter, fraction)| Step::Automate { parameter, fraction }),
        2 => prop_oneof![Just(0), Just(u64::MAX), any::<u64>()].prop_map(Step::Refuse),
        2 => prop::option::of(-10.0..1e6).prop_map(Step::Transport),
        1 => prop_oneof![Just(Step::Reset), Just(Step::Save), Just(Step::Load), (0..6usize).prop_map(|rate| Step::Restart { rate })],
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, max_shrink_iters: 200, rng_seed: RngSeed::Fixed(53), failure_persistence: None, ..Default::default() })]

    /// The receiver panics on a doubled note and on any value out of range.
    #[test]
    fn every_note_ends_and_every_value_is_in_range_whatever_the_input_and_the_automation(steps in prop::collection::vec(step(), 1..60)) {
        let mut studio = Studio::default();
        steps.into_iter().for_each(|step| studio.take(step));
        studio.check();
    }
}

#[test]
fn a_short_soak_ends_with_no_stuck_note_no_allocation_and_flat_memory() {
    alone(|| {
        let (mut studio, mut random) = (Studio::default(), Random::new(1));
        let [early, late] = [(); 2].map(|_| studio.soak(180.0, &mut random));
        assert!(studio.notes > 100, "{} notes", studio.notes);
        assert!(late - early < 1 << 20, "memory grew from {early} to {late} bytes");
    });
}

#[test]
fn a_thousand_instances_leave_no_thread_socket_or_memory_behind() {
    alone(|| {
        let (_receiver, port_out) = open_port();
        let live_and_die = |number: usize| {
            let mut host = Host::linked();
            host.activate(RATE);
            let port_in = number.is_multiple_of(25).then(|| open_port().1);
            if let Some(port_in) = port_in {
                host.set("OSC In", &port_in.to_string());
                host.set("OSC Out", &port_out.to_string());
            }
            host.rest(0.01);
            eventually(|| port_in.is_none_or(is_taken));
            drop(host);
            assert!(!port_in.is_some_and(is_taken));
        };
        let before = resources();
        live_and_die(0);
        let bytes = live_bytes();
        (1..1000).for_each(live_and_die);
        eventually(|| resources() == before);
        assert!(live_bytes() - bytes < 10_000, "{} bytes are left", live_bytes() - bytes);
    });
}
