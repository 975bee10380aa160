//! The saved state: permanent ids, the fields beside the parameters, and the mending of what is loaded.
//!
//! `docs/stored-formats.md` describes the format.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use nice_plug::plugin::ParamValue;
use nice_plug::prelude::{BoolParam, FloatParam, IntParam, Param, ParamPtr, Params, PluginState};
use perde_engine::Transitions;
use perde_engine::synth::Partials;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::choice::Identified;
use super::{Choice, Named, PerdeParams, StateFault, StoredFields, lock};
use crate::osc::Control;

/// Raised when an older Perde would misread what this one writes.
const FORMAT: u32 = 2;
/// Room for the largest Scala file if it is all description, each byte of which may become three.
const MAX_FIELD_BYTES: usize = 4 * perde_formats::tunings::MOST_BYTES as usize;

const PARTIAL_IDS: [&str; Partials::COUNT] =
    ["part1", "part2", "part3", "part4", "part5", "part6", "part7", "part8", "part9", "part10"];

type Fields = BTreeMap<String, String>;

#[derive(Clone, Copy)]
enum Entry<'a> {
    Float(&'a FloatParam),
    Whole(&'a IntParam),
    Switch(&'a BoolParam),
    Choice(&'a IntParam, &'a dyn Identified),
}

fn choice<T: Named>(choice: &Choice<T>) -> Entry<'_> {
    Entry::Choice(choice, choice)
}

impl Entry<'_> {
    fn pointer(self) -> ParamPtr {
        match self {
            Self::Float(param) => param.as_ptr(),
            Self::Whole(param) | Self::Choice(param, _) => param.as_ptr(),
            Self::Switch(param) => param.as_ptr(),
        }
    }

    /// The stored value brought within range, or the default. The framework would take it unchecked.
    fn mended(self, stored: Option<&ParamValue>, variant_id: Option<&String>) -> ParamValue {
        match (self, stored) {
            (Self::Float(param), Some(&ParamValue::F32(value))) if !value.is_nan() => {
                ParamValue::F32(value.clamp(param.preview_plain(0.0), param.preview_plain(1.0)))
            }
            (Self::Float(param), _) => ParamValue::F32(param.default_plain_value()),
            (Self::Choice(_, choice), _) if variant_id.is_some() => {
                ParamValue::I32(variant_id.and_then(|id| choice.position_of(id)).unwrap_or(0))
            }
            (Self::Whole(param) | Self::Choice(param, _), Some(&ParamValue::I32(value)))
                if (param.preview_plain(0.0)..=param.preview_plain(1.0)).contains(&value) =>
            {
                ParamValue::I32(value)
            }
            (Self::Whole(param) | Self::Choice(param, _), _) => ParamValue::I32(param.default_plain_value()),
            (Self::Switch(_), Some(&ParamValue::Bool(value))) => ParamValue::Bool(value),
            (Self::Switch(param), _) => ParamValue::Bool(param.default_plain_value()),
        }
    }
}

impl PerdeParams {
    /// Every parameter with its permanent id, in the order that hosts list them.
    fn entries(&self) -> impl Iterator<Item = (&'static str, Entry<'_>)> {
        use Entry::{Float, Switch, Whole};
        let entries = [
            ("tonic", Float(&self.tonic)),
            ("makam", choice(&self.makam)),
            ("grid", choice(&self.grid)),
            ("divs", Whole(&self.divisions)),
            ("expr", Float(&self.expression)),
            ("output", choice(&self.output)),
            ("ahead", Whole(&self.lookahead_ms)),
            ("voices", choice(&self.voices)),
            ("dry", Float(&self.dry_db)),
            ("monitor", Float(&self.monitor)),
            ("oscin", Whole(&self.osc_in)),
            ("oscout", Whole(&self.osc_out)),
            ("bypass", Switch(&self.bypass)),
            ("source", choice(&self.source)),
            ("gate", Float(&self.gate_db)),
            ("sens", Float(&self.sensitivity)),
            ("bend", Whole(&self.bend_range)),
            ("chan", Whole(&self.channel)),
            ("zone", Whole(&self.member_channels)),
            ("vel", Whole(&self.velocity)),
            ("dyn", Switch(&self.dynamics)),
            ("octave", Whole(&self.octave)),
            ("pitch", choice(&self.pitch)),
            ("nearest", Switch(&self.nearest_key)),
            ("legato", Switch(&self.legato)),
            ("program", Whole(&self.program)),
            ("bank", Whole(&self.bank)),
            ("panic", Switch(&self.panic)),
            ("drone", Float(&self.drone)),
        ];
        // Some hosts know a parameter by its place, so a new one goes last.
        let added = [
            ("transit", choice(&self.transitions)),
            ("strings", Switch(&self.strings)),
            ("follow", Switch(&self.follow_tonic)),
            ("mts", Switch(&self.mts_esp)),
        ];
        entries.into_iter().chain(PARTIAL_IDS.into_iter().zip(self.partials.iter().map(Float))).chain(added)
    }

    /// Makes a state safe to load: every parameter is there, of the right type and within its range.
    pub fn mend(state: &mut PluginState) {
        // Format 1 has no `Transitions`, and with any lookahead it was a bounce.
        let was_bounce = matches!(state.params.get("ahead"), Some(ParamValue::I32(1..=200)));
        let transitions = if was_bounce { Transitions::Step } else { Transitions::Glide };
        state.params.entry("transit".to_owned()).or_insert(ParamValue::I32(transitions.position()));
        let variants: Fields = read(&state.fields, "choices").ok().flatten().unwrap_or_default();
        let mend = |(id, entry): (&str, Entry)| (id.to_owned(), entry.mended(state.params.get(id), variants.get(id)));
        state.params = Self::default().entries().map(mend).collect();
    }
}

/// `None` for a field that is absent or null.
fn read<T: DeserializeOwned>(fields: &Fields, name: &str) -> Result<Option<T>, StateFault> {
    match fields.get(name) {
        None => Ok(None),
        Some(text) if text.len() > MAX_FIELD_BYTES => Err(StateFault::Damaged),
        Some(text) => serde_json::from_str(text).map_err(|_| StateFault::Damaged),
    }
}

/// Reads a field, so that damage to it costs only that field.
fn salvage<T: DeserializeOwned>(fields: &Fields, name: &str, fault: &mut Option<StateFault>) -> Option<T> {
    read(fields, name).unwrap_or_else(|damage| {
        fault.get_or_insert(damage);
        None
    })
}

// SAFETY: the pointers are to fields of `self`, which the framework keeps in an `Arc` for as long as it uses them.
unsafe impl Params for PerdeParams {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        self.entries().map(|(id, entry)| (id.to_owned(), entry.pointer(), String::new())).collect()
    }

    fn serialize_fields(&self) -> Fields {
        let chosen = |(id, entry)| match entry {
            Entry::Choice(_, choice) => Some((id, choice.chosen_id())),
            _ => None,
        };
        let StoredFields { scale, dictionary, network, view, bounce, keys } = self.stored.get();
        let fields: [(&str, Value); _] = [
            ("format", json!(FORMAT)),
            ("choices", json!(self.entries().filter_map(chosen).collect::<BTreeMap<_, _>>())),
            ("scale", json!(scale.as_deref())),
            ("dictionary", json!(dictionary.as_ref().map(|path| path.to_string_lossy()))),
            ("network", json!(network)),
            ("view", json!(view)),
            ("bounce", json!(bounce)),
            ("keys", json!(keys)),
            ("takes", self.stored.shelf().store()),
        ];
        fields.into_iter().map(|(name, value)| (name.to_owned(), value.to_string())).collect()
    }

    fn deserialize_fields(&self, fields: &Fields) {
        let mut fault = match read(fields, "format") {
            Ok(Some(1..=FORMAT)) => None,
            Ok(Some(0) | None) | Err(_) => Some(StateFault::Damaged),
            Ok(Some(_)) => Some(StateFault::Newer),
        };
        let loaded = StoredFields {
            scale: salvage(fields, "scale", &mut fault).map(Arc::new),
            dictionary: salvage::<PathBuf>(fields, "dictionary", &mut fault),
            network: salvage(fields, "network", &mut fault).unwrap_or_default(),
            view: salvage(fields, "view", &mut fault).unwrap_or_default(),
            bounce: salvage(fields, "bounce", &mut fault).unwrap_or_default(),
            keys: salvage(fields, "keys", &mut fault).unwrap_or_default(),
        };
        let takes = salvage(fields, "takes", &mut fault).unwrap_or_default();
        if !self.stored.shelf().restore(takes) {
            fault.get_or_insert(StateFault::Damaged);
        }
        *lock(&self.stored.fault) = fault;
        Control::all().for_each(|control| self.osc.clear_override(control));
        self.stored.change(|fields| {
            *fields = loaded;
            self.stored.dictionary_wanted.pull();
        });
    }
}
