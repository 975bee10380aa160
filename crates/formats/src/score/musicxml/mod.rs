//! A score as MusicXML 4.0, for a notation program to print.

mod accidentals;
mod bars;
mod notes;
#[cfg(test)]
mod tests;
mod values;

use accidentals::glyph;
pub use accidentals::{Notation, Reader};
pub use bars::{Bar, BarLine, Head, Item, lay_out};
use notes::{Engraver, is_drawn};
pub use notes::{Syllables, alter, is_section};
pub use values::{WHOLE, values};

use super::length::gcd;
use super::xml::Xml;
use super::{Code, Length, Mark, Pitch, Remarks, Score, Spelled, Tempo, Usul, Writing};
use crate::files::FileError;

const PROLOGUE: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE score-partwise PUBLIC "-//Recordare//DTD MusicXML 4.0 Partwise//EN" "http://www.musicxml.org/dtds/partwise.dtd">
"#;

/// Writes a score without repeats.
pub fn write(score: &Score, writing: &Writing, remarks: &mut Remarks) -> Result<Vec<u8>, FileError> {
    let (bars, &Writing { notation, exact_alter, .. }) = (lay_out(score)?, writing);
    let signature: Vec<Pitch> = score.signature().into_iter().map(Pitch::of).collect();
    let shown: Vec<Spelled> = signature.iter().map(|&pitch| notation.shown(pitch)).collect();
    let division = bars.iter().flat_map(heads).fold(WHOLE / 4, |division, head| gcd(division, head.value.ticks));
    let engraver =
        Engraver { notation, exact_alter, reader: Reader::new(&shown), division, syllables: Syllables::default() };
    let mut part = Part { engraver, signature, sliding: false, metre: None };

    let mut xml = Xml::new(PROLOGUE);
    xml.nest("score-partwise", r#"version="4.0""#, |xml| {
        heading(xml, score);
        xml.nest("part-list", "", |xml| {
            xml.nest("score-part", r#"id="P1""#, |xml| xml.leaf("part-name", r#"print-object="no""#, "Melody"));
        });
        xml.nest("part", r#"id="P1""#, |xml| {
            for (index, bar) in bars.iter().enumerate() {
                part.bar(xml, index, bar, bars.get(index + 1));
            }
        });
    });
    remarks.dropped(score.notes().filter(|note| !is_drawn(note.code)).count(), "ornament code");
    let is_lost = |mark: &&Mark| !mark.code.is_layout() && mark.code != Code::TEMPO && mark_text(mark).is_none();
    remarks.dropped(score.marks().filter(is_lost).count(), "mark");
    Ok(xml.finish())
}

pub fn heads<'a>(bar: &'a Bar) -> impl Iterator<Item = &'a Head<'a>> {
    bar.items.iter().filter_map(|item| if let Item::Head(head) = item { Some(head) } else { None })
}

/// The title, the makam and the form that stand under it, the composer and the lyricist.
pub fn titles(score: &Score) -> [Option<String>; 4] {
    let heading = &score.heading;
    let known = |text: &str| Some(text.trim().to_owned()).filter(|text| !["", "?", "-"].contains(&text.as_str()));
    let kind = known(&format!("{} {}", heading.makam.trim(), heading.form.trim()));
    let (title, subtitle) = known(&heading.title).map_or((kind.clone(), None), |title| (Some(title), kind));
    let subtitle = subtitle.filter(|subtitle| Some(subtitle) != title.as_ref());
    [title, subtitle, known(&heading.composer), known(&heading.lyricist)]
}

fn heading(xml: &mut Xml, score: &Score) {
    let [title, subtitle, composer, lyricist] = titles(score);
    if let Some(title) = &title {
        xml.nest("work", "", |xml| xml.leaf("work-title", "", title));
    }
    xml.nest("identification", "", |xml| {
        for (role, name) in [("composer", &composer), ("lyricist", &lyricist)] {
            name.iter().for_each(|name| xml.leaf("creator", &format!(r#"type="{role}""#), name));
        }
        xml.nest("encoding", "", |xml| {
            xml.leaf("software", "", "Perde");
            xml.empty("supports", r#"element="accidental" type="yes""#);
            xml.empty("supports", r#"element="beam" type="yes""#);
        });
    });
    // Places are in tenths of a staff space, from the bottom left of an A4 page.
    for (role, text, (x, y, side), size) in [
        ("title", title, (595, 1610, "center"), 20),
        ("subtitle", subtitle, (595, 1550, "center"), 14),
        ("composer", composer, (1120, 1500, "right"), 11),
        ("lyricist", lyricist, (70, 1500, "left"), 11),
    ] {
        let Some(text) = text else { continue };
        let place = format!(r#"default-x="{x}" default-y="{y}" justify="{side}" valign="top" font-size="{size}""#);
        xml.nest("credit", r#"page="1""#, |xml| {
            xml.leaf("credit-type", "", role);
            xml.leaf("credit-words", &place, text);
        });
    }
}

struct Part {
    engraver: Engraver,
    signature: Vec<Pitch>,
    /// Whether a glissando is on its way to the next head.
    sliding: bool,
    metre: Option<Length>,
}

impl Part {
    fn bar(&mut self, xml: &mut Xml, index: usize, bar: &Bar, next: Option<&Bar>) {
        let is_uncounted = bar.metre.is_none() || (bar.is_short && next.is_some());
        let attributes = format!(r#"number="{}"{}"#, index + 1, if is_uncounted { r#" implicit="yes""# } else { "" });
        xml.nest("measure", &attributes, |xml| {
            if index == 0 || bar.metre != self.metre {
                self.metre = bar.metre;
                xml.nest("attributes", "", |xml| self.attributes(xml, index == 0));
            }
            let mut later_heads = heads(bar).chain(next.into_iter().flat_map(heads)).skip(1);
            for item in &bar.items {
                match item {
                    Item::Head(head) => self.head(xml, head, later_heads.next()),
                    Item::Usul(usul) => usul_text(usul).into_iter().for_each(|text| words(xml, &text)),
                    Item::Tempo(tempo) => metronome(xml, *tempo),
                    Item::Mark(mark) => mark_text(mark).into_iter().for_each(|text| words(xml, text)),
                }
            }
            let style = match bar.line {
                BarLine::Plain => None,
                BarLine::Unseen => Some("none"),
                BarLine::Dashed => Some("dashed"),
                BarLine::Double => Some("light-light"),
                BarLine::Final => Some("light-heavy"),
            };
            if let Some(style) = style {
                xml.nest("barline", r#"location="right""#, |xml| xml.leaf("bar-style", "", style));
            }
        });
        self.engraver.reader.pass_bar_line(matches!(bar.line, BarLine::Plain | BarLine::Double));
    }

    fn attributes(&self, xml: &mut Xml, is_first: bool) {
        if is_first {
            xml.leaf("divisions", "", WHOLE / 4 / self.engraver.division);
            xml.nest("key", "", |xml| self.key(xml));
        }
        xml.nest("time", "", |xml| match self.metre {
            Some(metre) => {
                xml.leaf("beats", "", metre.count);
                xml.leaf("beat-type", "", metre.unit);
            }
            None => xml.empty("senza-misura", ""),
        });
        if is_first {
            xml.nest("clef", "", |xml| {
                xml.leaf("sign", "", "G");
                xml.leaf("line", "", 2);
            });
        }
    }

    fn key(&self, xml: &mut Xml) {
        let notation = self.engraver.notation;
        let signs = self.signature.iter().map(|&pitch| (notation.shown(pitch), pitch.played.perde()));
        let signs: Vec<_> = signs.filter(|(shown, _)| shown.accidental != 0).collect();
        if signs.is_empty() {
            xml.leaf("fifths", "", 0);
        }
        for (shown, played) in signs {
            xml.leaf("key-step", "", shown.letter.as_char());
            xml.leaf("key-alter", "", self.engraver.alter(shown, played));
            notation.sign(shown.accidental).into_iter().for_each(|sign| xml.leaf("key-accidental", &glyph(sign), sign));
        }
    }

    fn head(&mut self, xml: &mut Xml, head: &Head, next: Option<&Head>) {
        if head.is_first && is_section(head.note) {
            words(xml, head.note.lyric.trim());
        }
        let has_pitch = |head: &Head| head.note.pitch.is_some();
        let slides =
            head.note.code == Code::GLISSANDO && head.is_last && has_pitch(head) && next.is_some_and(has_pitch);
        self.engraver.note(xml, head, [std::mem::replace(&mut self.sliding, slides), slides]);
    }
}

/// An usul's name, and its cycle if the time signature does not show it.
pub fn usul_text(usul: &Usul) -> Option<String> {
    let (name, cycle) = (usul.name.trim_matches(['[', ']', ' ']), usul.cycle.to_string());
    if usul.cycle.wholes() > bars::LONGEST_BAR && !name.contains(&cycle) {
        return Some(format!("{name} ({cycle})"));
    }
    (!name.is_empty() && (name != cycle || usul.cycle.wholes() > bars::LONGEST_BAR)).then(|| name.to_owned())
}

/// What is printed for a mark: a modulation's makam, or the comma that is a breath.
pub fn mark_text(mark: &Mark) -> Option<&str> {
    match mark.code {
        Code::PHRASE_END => Some("’"),
        code if code.is_layout() => None,
        _ => Some(mark.texts[0].trim()).filter(|text| !text.is_empty()),
    }
}

fn words(xml: &mut Xml, text: &str) {
    xml.nest("direction", r#"placement="above""#, |xml| {
        xml.nest("direction-type", "", |xml| xml.leaf("words", "", text));
    });
}

fn metronome(xml: &mut Xml, tempo: Tempo) {
    let beat = values::values((tempo.beat.wholes().min(1.5) * WHOLE as f64) as u64, None);
    let is_drawable = matches!(beat[..], [value] if value.tuplet.is_none());
    let shown = if is_drawable { tempo } else { Tempo::quarters(tempo.quarters_per_minute()) }.in_whole_beats();
    let beat = values::values((shown.beat.wholes() * WHOLE as f64) as u64, None)[0];
    xml.nest("direction", r#"placement="above""#, |xml| {
        xml.nest("direction-type", "", |xml| {
            xml.nest("metronome", "", |xml| {
                xml.leaf("beat-unit", "", beat.name());
                if beat.dotted {
                    xml.empty("beat-unit-dot", "");
                }
                xml.leaf("per-minute", "", shown.per_minute);
            });
        });
        xml.empty("sound", &format!(r#"tempo="{}""#, (tempo.quarters_per_minute() * 1000.0).round() / 1000.0));
    });
}
