use std::fmt::Write;

use clack_extensions::params::ParamInfoFlags;

use crate::rig::host::Host;
use crate::rig::signal::Random;
use crate::state::Stored;

#[test]
fn the_defaults_are_those_of_the_manual() {
    let mut host = Host::built();
    let defaults = [
        ("Tonic", "220 Hz"),
        ("Makam", "None"),
        ("Grid", "Makam"),
        ("Divisions", "24"),
        ("Expression", "0 %"),
        ("Output", "MPE"),
        ("Lookahead", "0 ms"),
        ("Voices", "Mono"),
        ("Dry", "0 dB"),
        ("Monitor", "0 %"),
        ("OSC In", "Off"),
        ("OSC Out", "Off"),
        ("Bypass", "Off"),
    ];
    for (name, text) in defaults {
        assert_eq!(host.text(name), text);
    }
    let manual = include_str!("../../docs/parameters.md");
    for parameter in host.parameters.clone().iter().filter(|parameter| !parameter.name.starts_with("Partial")) {
        assert_eq!(host.value(&parameter.name), parameter.default);
        let row = format!("| `{}` | {} |", parameter.name, host.text(&parameter.name));
        assert!(manual.contains(&row), "the manual has no row {row}");
    }
}

#[test]
fn only_the_lookahead_the_ports_and_the_tuning_master_cannot_be_automated() {
    let host = Host::built();
    let named = |flag, has| {
        host.parameters
            .iter()
            .filter(|parameter| parameter.flags.contains(flag) == has)
            .map(|parameter| parameter.name.as_str())
            .collect::<Vec<_>>()
    };
    assert_eq!(named(ParamInfoFlags::IS_AUTOMATABLE, false), ["Lookahead", "OSC In", "OSC Out", "MTS-ESP"]);
    assert_eq!(named(ParamInfoFlags::IS_BYPASS, true), ["Bypass"]);
}

#[test]
fn every_parameter_reads_its_own_text_back() {
    let (mut host, mut random) = (Host::built(), Random::new(7));
    for parameter in host.parameters.clone() {
        let name = &parameter.name;
        for fraction in
            (0..=400).map(|step| f64::from(step) / 400.0).chain((0..400).map(|_| f64::from(random.uniform())))
        {
            let text = host.display(name, parameter.at(fraction));
            let value = host.parse(name, &text).unwrap_or_else(|| panic!("{name} cannot read {text:?}"));
            assert_eq!(host.display(name, value), text, "{name}");
            assert!((value - parameter.at(fraction)).abs() <= 0.02, "{name}: {text}");
        }
    }
}

#[test]
fn text_is_read_as_people_type_it() {
    let mut host = Host::built();
    let readings: [(&str, &[&str], &str); _] = [
        ("Tonic", &["A3", "a3", "220", "220.0 Hz", "220hz"], "220 Hz"),
        ("Tonic", &["A3+12c"], "221.53 Hz"),
        ("Tonic", &["293,7"], "293.7 Hz"),
        ("Tonic", &["5000"], "1200 Hz"),
        ("Makam", &["ussak", "UŞŞAK", " Uşşâk "], "Uşşak"),
        ("Makam", &["none", "0"], "None"),
        ("Grid", &["53", "53 Commas"], "53 commas"),
        ("Grid", &["aeu", "24", "2"], "AEU 24"),
        ("Grid", &["off", "OFF"], "Off"),
        ("Divisions", &["72", "72.0"], "72"),
        ("Divisions", &["-99999999999"], "5"),
        ("Expression", &["100", "100%", "%100"], "100 %"),
        ("Output", &["single", "single channel", "1"], "Single channel"),
        ("Lookahead", &["50", "50ms"], "50 ms"),
        ("Voices", &["poly"], "Poly"),
        ("Source", &["kemence", "KEMENÇE"], "Kemençe"),
        ("Dry", &["-6", "−6 dB", "-6,0db"], "-6 dB"),
        ("Dry", &["off", "-inf", "-200"], "Off"),
        ("OSC In", &["0", "off"], "Off"),
        ("Bend Range", &["±12", "12 st"], "12"),
        ("Bypass", &["1", "on", "true"], "On"),
    ];
    for (name, typings, shown) in readings {
        for typed in typings {
            let value = host.parse(name, typed).unwrap_or_else(|| panic!("{name} cannot read {typed:?}"));
            assert_eq!(host.display(name, value), shown, "{typed:?}");
        }
    }
}

#[test]
fn nonsense_is_refused_and_a_bare_number_is_not() {
    let mut host = Host::built();
    for parameter in host.parameters.clone() {
        for nonsense in ["", "?", "NaN", "yok böyle", "1.2.3"] {
            assert_eq!(host.parse(&parameter.name, nonsense), None, "{} reads {nonsense:?}", parameter.name);
        }
        assert!(host.parse(&parameter.name, "1").is_some(), "{}", parameter.name);
    }
}

/// Projects store these. Each line is a parameter's id, its number in the host and its range, or a variant's place and id.
#[test]
fn the_ids_of_parameters_and_of_their_variants_never_change() {
    let mut host = Host::built();
    let (defaults, mut list) = (host.save(), String::new());
    for parameter in host.parameters.clone() {
        // The framework's number for an id is this hash of it.
        let hash =
            |id: &str| id.bytes().fold(0u32, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into())) & !(1 << 31);
        let stored = Stored::read(&defaults);
        let id = stored.0["params"].as_object().unwrap().keys().find(|id| hash(id) == parameter.id.get()).unwrap();
        let [lowest, middle, highest] =
            [0.0, 0.5, 1.0].map(|fraction| host.display(&parameter.name, parameter.at(fraction)));
        writeln!(list, "{id} {} {}: {lowest}, {middle}, {highest}", parameter.id.get(), parameter.name).unwrap();
        for place in (0..=parameter.max as u32).filter(|_| stored.field("choices").get(id).is_some()) {
            host.automate(parameter.id, place.into());
            writeln!(list, "  {place} {}", Stored::read(&host.save()).field("choices")[id].as_str().unwrap()).unwrap();
        }
    }
    let expected: Vec<&str> = include_str!("../samples/parameter-ids.txt").lines().collect();
    assert!(list.lines().eq(expected), "the ids are now:\n{list}");
}
