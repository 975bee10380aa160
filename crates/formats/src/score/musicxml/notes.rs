//! The `<note>` element.

use perde_tuning::{Cents, Perde, search_key};

use super::accidentals::{Notation, Reader, glyph};
use super::bars::Head;
use crate::score::xml::Xml;
use crate::score::{Code, Note, Spelled};

/// MusicXML gives dynamics as a percentage of this velocity.
const FORTE: f64 = 90.0;
/// A note with no more than this LNS is drawn staccato.
const STACCATO: u32 = 50;

/// What carries over from one note to the next.
pub struct Engraver {
    pub notation: Notation,
    pub exact_alter: bool,
    pub reader: Reader,
    /// The ticks in one of the file's divisions.
    pub division: u64,
    pub syllables: Syllables,
}

/// For each verse, whether its last syllable left a word unfinished.
#[derive(Default)]
pub struct Syllables([bool; 2]);

impl Syllables {
    /// Those under the next head: each with its verse and its place in a word, which SymbTr shows by trailing spaces.
    pub fn of<'a>(&mut self, head: &Head<'a>) -> Vec<(usize, &'static str, &'a str)> {
        let note = head.note;
        let verses = [(!is_section(note), &note.lyric), (note.has_second_verse(), &note.second_lyric)];
        let sung = verses
            .into_iter()
            .enumerate()
            .filter(|(_, (is_sung, lyric))| head.is_first && *is_sung && !lyric.trim().is_empty());
        let place = |(verse, (_, lyric)): (usize, (bool, &'a String))| {
            // An instrumental passage has the word SAZ and then dots, and an underscore joins two words in one breath.
            let stands_alone = lyric.trim() == "SAZ" || !lyric.contains(char::is_alphanumeric);
            let goes_on = !stands_alone && !lyric.ends_with([' ', '_']);
            let syllabic = match (std::mem::replace(&mut self.0[verse], goes_on) && !stands_alone, goes_on) {
                (false, false) => "single",
                (false, true) => "begin",
                (true, true) => "middle",
                (true, false) => "end",
            };
            (verse, syllabic, lyric.as_str())
        };
        sung.map(place).collect()
    }
}

/// The semitones from the natural that `shown` stands on to the pitch that is played.
pub fn alter(shown: Spelled, played: Perde) -> f64 {
    let cents = Cents::from(played.above(Spelled { accidental: 0, ..shown }.perde()));
    (cents.0 * 1e4).round() / 1e6
}

/// Whether a lyric is the name of a section, which SymbTr keeps among the syllables. It belongs above the staff.
pub fn is_section(note: &Note) -> bool {
    const SECTIONS: [&str; 8] = ["hane", "teslim", "mulazime", "aranagme", "karar", "giris", "terennum", "serbest"];
    let is_capitals = note.lyric.contains(char::is_uppercase) && !note.lyric.contains(char::is_lowercase);
    let is_lifted = note.second_lyric.starts_with('^') && !note.lyric.trim().is_empty();
    is_lifted || (is_capitals && SECTIONS.iter().any(|section| search_key(&note.lyric).contains(section)))
}

/// The element and its attributes for an ornament's code.
pub fn ornament(code: Code) -> Option<(&'static str, &'static str)> {
    match code {
        Code::TRILL | Code::SECOND_TRILL => Some(("trill-mark", "")),
        Code::UPPER_MORDENT => Some(("inverted-mordent", "")),
        Code::LOWER_MORDENT => Some(("mordent", "")),
        Code::LONG_UPPER_MORDENT => Some(("inverted-mordent", r#"long="yes""#)),
        Code::LONG_LOWER_MORDENT => Some(("mordent", r#"long="yes""#)),
        Code::TURN => Some(("turn", "")),
        _ => None,
    }
}

/// Whether the page shows what a note's code means.
pub fn is_drawn(code: Code) -> bool {
    !code.is_ornament() || ornament(code).is_some() || matches!(code, Code::SMALL | Code::GLISSANDO | Code::TREMOLO)
}

impl Engraver {
    /// `slides` says whether a glissando ends on this head, and whether one starts from it.
    pub fn note(&mut self, xml: &mut Xml, head: &Head, slides: [bool; 2]) {
        let Head { note, value, .. } = *head;
        let dynamics = match note.pitch {
            Some(_) => format!(r#"dynamics="{:.2}""#, 100.0 * f64::from(note.velocity.min(127)) / FORTE),
            None => String::new(),
        };
        xml.nest("note", &dynamics, |xml| {
            if value.ticks == 0 {
                xml.empty("grace", r#"slash="yes""#);
            }
            let shown = note.pitch.map(|pitch| (self.notation.shown(pitch), pitch.played.perde()));
            match shown {
                Some((shown, played)) => pitch(xml, shown, self.alter(shown, played)),
                None => xml.empty("rest", ""),
            }
            if value.ticks > 0 {
                xml.leaf("duration", "", value.ticks / self.division);
            }
            ends(xml, "tie", [head.tied_from_last, head.tied_to_next]);
            xml.leaf("voice", "", 1);
            xml.leaf("type", if note.code == Code::SMALL { r#"size="cue""# } else { "" }, value.name());
            if value.dotted {
                xml.empty("dot", "");
            }
            let signed = shown.filter(|&(shown, _)| !head.tied_from_last && self.reader.needs_sign(shown));
            if let Some(sign) = signed.and_then(|(shown, _)| self.notation.sign(shown.accidental)) {
                xml.leaf("accidental", &glyph(sign), sign);
            }
            if let Some((notes, in_time_of)) = value.tuplet {
                xml.nest("time-modification", "", |xml| {
                    xml.leaf("actual-notes", "", notes);
                    xml.leaf("normal-notes", "", in_time_of);
                });
            }
            beams(xml, head);
            notations(xml, head, slides);
            for (verse, syllabic, lyric) in self.syllables.of(head) {
                xml.nest("lyric", &format!(r#"number="{}""#, verse + 1), |xml| {
                    xml.leaf("syllabic", "", syllabic);
                    xml.leaf("text", "", lyric.trim());
                    if lyric.ends_with("  ") {
                        xml.empty("end-line", "");
                    }
                });
            }
        });
    }

    /// MuseScore reads a fraction as 0, and then leaves out a plain sharp or flat. It draws the other signs regardless.
    pub fn alter(&self, shown: Spelled, played: Perde) -> f64 {
        match self.notation.sign(shown.accidental) {
            Some("sharp") if !self.exact_alter => 1.0,
            Some("flat") if !self.exact_alter => -1.0,
            _ => alter(shown, played),
        }
    }
}

fn pitch(xml: &mut Xml, shown: Spelled, alter: f64) {
    xml.nest("pitch", "", |xml| {
        xml.leaf("step", "", shown.letter.as_char());
        if alter != 0.0 {
            xml.leaf("alter", "", alter);
        }
        xml.leaf("octave", "", shown.octave.clamp(0, 9));
    });
}

/// The element that stops something at this note, and the one that starts it.
fn ends(xml: &mut Xml, name: &str, [stops, starts]: [bool; 2]) {
    if stops {
        xml.empty(name, r#"type="stop""#);
    }
    if starts {
        xml.empty(name, r#"type="start""#);
    }
}

fn beams(xml: &mut Xml, head: &Head) {
    let (before, after) = head.beams;
    for number in (1..=head.value.beams()).filter(|_| before + after > 0) {
        let shape = match (number <= before, number <= after) {
            (true, true) => "continue",
            (false, true) => "begin",
            (true, false) => "end",
            (false, false) if before == 0 => "forward hook",
            (false, false) => "backward hook",
        };
        xml.leaf("beam", &format!(r#"number="{number}""#), shape);
    }
}

fn notations(xml: &mut Xml, head: &Head, slides: [bool; 2]) {
    let note = head.note;
    let is_pitched = note.pitch.is_some();
    let ornament = ornament(note.code).filter(|_| head.is_first && is_pitched);
    let has_tremolo = note.code == Code::TREMOLO && is_pitched && head.value.ticks > 0;
    let is_staccato = is_pitched && head.is_last && note.legato <= STACCATO;
    let ties = [head.tied_from_last, head.tied_to_next];
    let others = [head.starts_tuplet, head.ends_tuplet, ornament.is_some(), has_tremolo, is_staccato];
    if !ties.iter().chain(&slides).chain(&others).any(|&present| present) {
        return;
    }
    xml.nest("notations", "", |xml| {
        ends(xml, "tied", ties);
        ends(xml, "tuplet", [false, head.starts_tuplet]);
        ends(xml, "tuplet", [head.ends_tuplet, false]);
        ends(xml, "slide", slides);
        if let Some((name, attributes)) = ornament {
            xml.nest("ornaments", "", |xml| xml.empty(name, attributes));
        } else if has_tremolo {
            let strokes = 3u32.saturating_sub(head.value.beams()).max(1);
            xml.nest("ornaments", "", |xml| xml.leaf("tremolo", r#"type="single""#, strokes));
        }
        if is_staccato {
            xml.nest("articulations", "", |xml| xml.empty("staccato", ""));
        }
    });
}
