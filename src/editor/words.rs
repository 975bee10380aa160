//! Turkish and English. Each text is written beside its translation, so that neither can be missing.

use perde_tuning::{Cents, Hz, Seconds, piano_name};

use super::Panel;
use crate::params::Language;

/// The English that the host's parameters show, and its Turkish.
const VALUES: [(&str, &str); 17] = [
    ("Off", "Kapalı"),
    ("Auto", "Otomatik"),
    ("Follow", "İcradan"),
    ("None", "Yok"),
    ("Any", "Hepsi"),
    ("Voice", "İnsan sesi"),
    ("Oud", "Ud"),
    ("53 commas", "53 koma"),
    ("Folk 17", "Halk 17"),
    ("Equal", "Eşit"),
    ("Custom", "Özel"),
    ("Single channel", "Tek kanal"),
    ("Note expression", "Nota ifadesi"),
    ("Glide", "Kayarak"),
    ("Step", "Atlayarak"),
    ("Sounding", "Duyulan"),
    ("Written", "Yazılı"),
];

/// A control's name and its tooltip.
#[derive(Clone, Copy)]
pub struct About<'a> {
    pub name: &'a str,
    pub tip: &'a str,
}

/// The language of the user's system, for when they have chosen none.
pub fn system_language() -> Language {
    let is_turkish = sys_locale::get_locale().is_some_and(|locale| locale.starts_with("tr"));
    if is_turkish { Language::Turkish } else { Language::English }
}

impl Panel<'_> {
    pub fn say<T>(&self, english: T, turkish: T) -> T {
        if self.language == Language::Turkish { turkish } else { english }
    }

    /// Takes a name and a tooltip in each language.
    pub fn about<'a>(&self, english: [&'a str; 2], turkish: [&'a str; 2]) -> About<'a> {
        let [name, tip] = self.say(english, turkish);
        About { name, tip }
    }

    /// A parameter's display text in the editor's language.
    pub fn value(&self, english: &str) -> String {
        let text = english.strip_prefix('-').map_or_else(|| english.to_owned(), |rest| format!("−{rest}"));
        if self.language == Language::English {
            return text;
        }
        let word = VALUES.iter().find(|(known, _)| *known == english);
        let text = word.map_or_else(|| text.replace('.', ","), |word| word.1.to_owned());
        text.strip_suffix(" %").map(|number| format!("%{number}")).unwrap_or(text)
    }

    pub fn number(&self, number: f64, decimals: usize) -> String {
        let scale = 10f64.powi(decimals as i32);
        // Adding zero takes the sign from a negative zero.
        self.value(&format!("{:.decimals$}", (number * scale).round() / scale + 0.0))
    }

    pub fn signed(&self, number: f64, decimals: usize) -> String {
        let sign = if (number * 10f64.powi(decimals as i32)).round() > 0.0 { "+" } else { "" };
        format!("{sign}{}", self.number(number, decimals))
    }

    pub fn percent(&self, share: f32) -> String {
        self.value(&format!("{:.0} %", 100.0 * share))
    }

    /// A probability, which never claims certainty.
    pub fn chance(&self, probability: f32) -> String {
        let sign = if probability > 0.995 {
            "> "
        } else if probability < 0.005 {
            "< "
        } else {
            ""
        };
        format!("{sign}{}", self.percent(probability.clamp(0.01, 0.99)))
    }

    /// `+12 cents`.
    pub fn cents(&self, interval: Cents) -> String {
        let english = if interval.0.abs().round() == 1.0 { "cent" } else { "cents" };
        format!("{} {}", self.signed(interval.0, 0), self.say(english, "sent"))
    }

    pub fn hertz(&self, pitch: Hz) -> String {
        format!("{} Hz", self.number(pitch.0, 1))
    }

    /// `220.0 Hz · A3`.
    pub fn pitch(&self, pitch: Hz) -> String {
        format!("{} · {}", self.hertz(pitch), piano_name(pitch).replace('-', "−"))
    }
}

/// `1:05`.
pub fn clock(time: Seconds) -> String {
    let seconds = time.0.max(0.0).round() as u64;
    format!("{}:{:02}", seconds / 60, seconds % 60)
}

/// A perde's name with a capital, by Turkish rules: `ırak` gives `Irak`, and `ilk` would give `İlk`.
pub fn capitalised(name: &str) -> String {
    if let Some(rest) = name.strip_prefix('‘') {
        return format!("‘{}", capitalised(rest).replace('İ', "I"));
    }
    let mut letters = name.chars();
    let first = letters.next().map(|first| if first == 'i' { 'İ' } else { first });
    first.into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}
