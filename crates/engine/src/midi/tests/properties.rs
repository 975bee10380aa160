use perde_tuning::Cents;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

fn any_key() -> impl Strategy<Value = f64> {
    prop_oneof![20 => 59.0..64.0, 4 => -40.0..200.0, 1 => Just(f64::NAN), 1 => Just(f64::INFINITY)]
}

/// In any order, the ungrammatical included.
fn any_event() -> impl Strategy<Value = NoteEvent> {
    let voice = || prop_oneof![3 => 0..2u8, 1 => 0..16u8];
    prop_oneof![
        (voice(), any_key()).prop_map(|(voice, key)| start(voice, key)),
        (voice(), any_key(), any_key()).prop_map(|(voice, centre, pitch)| change(voice, centre, pitch)),
        (voice(), 60.0..60.05).prop_map(|(voice, pitch)| change(voice, 60.0, pitch)),
        (voice(), any::<bool>()).prop_map(|(voice, slurred)| end(voice, slurred)),
    ]
}

prop_compose! {
    fn any_options()(
        mode in prop::sample::select(&MODES[..]),
        (bend_range, fixed_velocity, program, bank) in any::<(Option<u8>, Option<u8>, Option<u8>, Option<u16>)>(),
        (channel, member_channels, octave_shift) in (0..20u8, 0..20u8, -9..9i8),
        (nearest_key, overlap, dynamics) in any::<(bool, bool, bool)>(),
        cents in -1200.0..1200.0,
    ) -> Options {
        let (patch, transposition) = (Patch { bank, program }, Cents(cents));
        let bend_range = bend_range.map(|range| if range < 200 { range % 4 } else { range });
        Options {
            mode, bend_range, channel, member_channels, nearest_key, overlap, dynamics, fixed_velocity, patch,
            octave_shift, transposition,
        }
    }
}

#[derive(Clone, Debug)]
enum Action {
    Block { length: usize, events: Vec<NoteEvent>, messages_taken: usize },
    Choose(Options),
    ReleaseAll,
    Announce,
    Panic,
}

fn any_action() -> impl Strategy<Value = Action> {
    let block = (0..600usize, prop::collection::vec(any_event(), 0..8), prop_oneof![0..8usize, Just(usize::MAX)]);
    prop_oneof![
        40 => block.prop_map(|(length, events, messages_taken)| Action::Block { length, events, messages_taken }),
        3 => any_options().prop_map(Action::Choose),
        1 => Just(Action::ReleaseAll),
        1 => Just(Action::Announce),
        1 => Just(Action::Panic),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(53), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn every_note_ends_once_and_every_value_is_in_range_whatever_the_host_refuses(
        mut actions in prop::collection::vec(any_action(), 0..80),
    ) {
        let endings = (0..16).map(|voice| end(voice, false)).collect();
        actions.push(Action::Block { length: 1, events: endings, messages_taken: 1 });
        actions.push(Action::Block { length: 1, events: Vec::new(), messages_taken: usize::MAX });
        let (mut encoder, mut options, mut sent, mut now) = (Encoder::new(RATE), Options::default(), Vec::new(), 0);
        for action in actions {
            match action {
                Action::Block { length, events, mut messages_taken } => {
                    let mut send = |offset, message| {
                        assert!(offset < length);
                        let taken = messages_taken > 0;
                        messages_taken -= usize::from(taken);
                        sent.extend(taken.then_some((now + offset, message)));
                        taken
                    };
                    encoder.begin_block(&options);
                    for (index, event) in events.iter().enumerate().filter(|_| length > 0) {
                        encoder.note(index * length / events.len(), *event, &mut send);
                    }
                    encoder.end_block(length, &mut send);
                    now += length;
                }
                Action::Choose(chosen) => options = chosen,
                Action::ReleaseAll => encoder.release_all(),
                Action::Announce => encoder.announce(),
                Action::Panic => encoder.panic(),
            }
        }
        hear(&sent);
    }

    #[test]
    fn the_messages_are_the_same_at_any_block_size(
        options in any_options(),
        mut events in prop::collection::vec((0..9000usize, any_event()), 0..60),
    ) {
        events.sort_by_key(|(time, _)| *time);
        let whole = encode(&options, &events, 20_000);
        for block in [1, 17, 512] {
            prop_assert_eq!(&encode(&options, &events, block), &whole);
        }
    }
}
