use serde_json::{Value, json};

use crate::rig::host::Host;
use crate::rig::receiver;
use crate::rig::signal::{Random, melody};
use crate::{RATE, assert_pitches};

/// A state as JSON. CLAP puts its length in front.
pub struct Stored(pub Value);

impl Stored {
    pub fn read(bytes: &[u8]) -> Self {
        Self(serde_json::from_slice(&bytes[8..]).unwrap())
    }

    fn sample() -> Self {
        Self(serde_json::from_str(include_str!("../samples/state-1.json")).unwrap())
    }

    pub fn field(&self, name: &str) -> Value {
        serde_json::from_str(self.0["fields"][name].as_str().unwrap()).unwrap()
    }

    pub fn with_field(mut self, name: &str, text: impl ToString) -> Self {
        self.0["fields"][name] = text.to_string().into();
        self
    }

    pub fn bytes(&self) -> Vec<u8> {
        framed(self.0.to_string().as_bytes())
    }
}

fn framed(json: &[u8]) -> Vec<u8> {
    [&(json.len() as u64).to_le_bytes(), json].concat()
}

fn values(host: &mut Host) -> Vec<f64> {
    host.parameters.clone().iter().map(|parameter| host.value(&parameter.name)).collect()
}

/// The sample's scale has a degree 350 cents above its tonic of 233 Hz.
fn assert_plays_the_sample_scale(host: &mut Host) {
    let degree = 233.0 * (350.0f64 / 1200.0).exp2();
    host.play(&melody(RATE, [degree * 1.02]));
    assert_pitches(&receiver::notes(host.sent()), &[degree], 1.0);
}

#[test]
fn random_values_reload_exactly_and_save_the_same_bytes() {
    let mut random = Random::new(3);
    for _ in 0..20 {
        let (mut first, mut second) = (Host::built(), Host::built());
        for parameter in first.parameters.clone().iter().filter(|parameter| !parameter.is_port()) {
            first.automate(parameter.id, parameter.at(f64::from(random.uniform())));
        }
        let state = first.save();
        assert!(second.load(&state));
        assert_eq!(values(&mut second), values(&mut first));
        assert_eq!(second.save(), state);
    }
}

#[test]
fn every_port_number_is_kept_exactly() {
    // Never activated, so it opens nothing.
    let mut host = Host::built();
    for port in ["1", "9000", "32769", "65534", "65535"] {
        host.set("OSC In", port);
        assert_eq!(Stored::read(&host.save()).0["params"]["oscin"]["i32"].to_string(), port);
    }
}

#[test]
fn a_state_of_format_1_opens_as_step_if_it_had_lookahead_and_otherwise_as_glide() {
    let mut host = Host::built();
    for (milliseconds, transitions) in [(40, "Step"), (0, "Glide"), (200, "Step")] {
        let mut state = Stored::sample();
        state.0["params"]["ahead"] = json!({"i32": milliseconds});
        assert!(host.load(&state.bytes()));
        assert_eq!(host.text("Transitions"), transitions);
    }
}

#[test]
fn the_sample_of_format_2_opens_with_its_own_transitions_and_its_tuning() {
    let mut host = Host::built();
    assert!(host.load(&framed(include_bytes!("../samples/state-2.json"))));
    assert_eq!([host.text("Lookahead"), host.text("Transitions")], ["40 ms", "Glide"]);
    host.activate(RATE);
    assert_plays_the_sample_scale(&mut host);
}

#[test]
fn the_sample_of_format_1_opens_with_its_tuning_and_its_window() {
    let mut host = Host::with(RATE, &[]);
    assert!(host.load(&Stored::sample().bytes()));
    let texts = ["Tonic", "Makam", "Grid", "Output", "Lookahead", "Source", "Dry", "Program", "Legato"]
        .map(|name| host.text(name));
    assert_eq!(texts, ["233 Hz", "Uşşak", "Custom", "Single channel", "40 ms", "Voice", "-6 dB", "76", "On"]);
    assert_plays_the_sample_scale(&mut host);
    let saved = Stored::read(&host.save());
    for (name, _) in Stored::sample().0["fields"].as_object().unwrap() {
        let mut expected = Stored::sample().field(name);
        match name.as_str() {
            "format" => expected = json!(2),
            "choices" => expected["transit"] = json!("step"),
            _ => {}
        }
        assert_eq!(saved.field(name), expected, "{name}");
    }
}

#[test]
fn a_custom_tuning_loaded_before_activation_is_in_force_after_it() {
    let mut host = Host::built();
    assert!(host.load(&Stored::sample().bytes()));
    host.activate(44_100.0);
    host.activate(RATE);
    assert_plays_the_sample_scale(&mut host);
}

#[test]
fn a_variant_is_found_by_its_id_and_not_by_its_place() {
    let mut host = Host::built();
    assert!(host.load(
        &Stored::sample().with_field("choices", json!({"makam": "hicaz", "grid": "from a later version"})).bytes()
    ));
    assert_eq!([host.text("Makam"), host.text("Grid")], ["Hicaz", "Makam"]);
}

#[test]
fn what_a_state_leaves_out_goes_back_to_its_default() {
    let mut host = Host::built();
    let defaults = host.save();
    assert!(host.load(&Stored::sample().bytes()));
    assert!(host.load(&Stored(json!({"params": {}, "fields": {"format": "1"}})).bytes()));
    assert_eq!(host.save(), defaults);
}

#[test]
fn empty_random_cut_or_overlong_state_is_refused_and_changes_nothing() {
    let mut host = Host::with(RATE, &[("Tonic", "233")]);
    let (good, mut random) = (host.save(), Random::new(5));
    let noise: Vec<u8> = (0..1 << 20).map(|_| random.bits() as u8).collect();
    let claiming = |length: u64| [&length.to_le_bytes(), &noise[..100]].concat();
    let bad = [
        Vec::new(),
        vec![0; 8],
        noise.clone(),
        framed(&noise),
        good[..5].to_vec(),
        good[..good.len() - 1].to_vec(),
        claiming(u64::MAX),
        claiming(1 << 40),
        claiming(1 << 28),
        framed(&[b'['; 100_000]),
        framed(b"{}"),
    ];
    for (index, state) in bad.iter().enumerate() {
        assert!(!host.load(state), "state {index}");
        assert_eq!(host.save(), good);
    }
}

#[test]
fn values_out_of_range_or_of_the_wrong_type_are_mended() {
    let wild = [
        json!({"f32": 3e38}),
        json!({"f32": -1e30}),
        json!({"i32": i32::MAX}),
        json!({"i32": i32::MIN}),
        json!({"string": "x"}),
    ];
    for value in wild {
        let mut state = Stored::sample().with_field("choices", "{}");
        state.0["params"].as_object_mut().unwrap().values_mut().for_each(|stored| *stored = value.clone());
        let mut host = Host::with(RATE, &[]);
        assert!(host.load(&state.bytes()));
        assert!(
            values(&mut host)
                .iter()
                .zip(&host.parameters)
                .all(|(value, parameter)| (0.0..=parameter.max).contains(value))
        );
        assert!(host.play(&melody(RATE, [330.0])).iter().all(|sample| sample.is_finite()));
        assert_eq!(receiver::sounding(host.sent()), []);
    }
}

#[test]
fn damage_to_one_field_costs_only_that_field() {
    let deep = "[".repeat(100_000);
    for damage in ["", "{", "-3", r#"{"description":"","degrees":[1],"period":0}"#, &deep] {
        for field in ["format", "choices", "view", "network", "dictionary"] {
            let mut host = Host::built();
            assert!(host.load(&Stored::sample().with_field(field, damage).bytes()));
            assert_eq!(Stored::read(&host.save()).field("scale"), Stored::sample().field("scale"));
        }
        let mut host = Host::with(RATE, &[]);
        assert!(host.load(&Stored::sample().with_field("scale", damage).bytes()));
        host.play(&melody(RATE, [235.0]));
        assert_pitches(&receiver::notes(host.sent()), &[233.0], 1.0);
    }
}

#[test]
fn a_newer_state_gives_what_this_version_understands() {
    let mut state = Stored::sample().with_field("format", 99).with_field("usul", "[9, 8]");
    state.0["params"]["swing"] = json!({"f32": 0.5});
    let mut host = Host::with(RATE, &[]);
    assert!(host.load(&state.bytes()));
    assert_plays_the_sample_scale(&mut host);
}
