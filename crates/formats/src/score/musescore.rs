//! A score in MuseScore 3's own format, in which each note has its tuning, and so plays to the comma.

use perde_tuning::Letter;

use super::musicxml::{
    Bar, BarLine, Head, Item, Notation, Reader, Syllables, WHOLE, alter, heads, is_section, lay_out, mark_text, titles,
    usul_text, values,
};
use super::xml::Xml;
use super::{Code, Length, Note, Pitch, Score, Spelled, Tempo};
use crate::files::FileError;

/// Writes a score without repeats.
pub fn write(score: &Score, notation: Notation) -> Result<Vec<u8>, FileError> {
    let bars = lay_out(score)?;
    let signature: Vec<Spelled> = score.signature().into_iter().map(|sign| notation.shown(Pitch::of(sign))).collect();
    let mut staff =
        Staff { notation, reader: Reader::new(&signature), syllables: Syllables::default(), metre: None, tie: None };
    let mut xml = Xml::new("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    xml.nest("museScore", r#"version="3.01""#, |xml| {
        xml.nest("Score", "", |xml| {
            xml.leaf("Division", "", 480);
            part(xml);
            xml.nest("Staff", r#"id="1""#, |xml| {
                heading(xml, score);
                for (index, bar) in bars.iter().enumerate() {
                    staff.bar(xml, bar, (index == 0).then_some(&signature));
                }
            });
        });
    });
    Ok(xml.finish())
}

fn part(xml: &mut Xml) {
    /// General MIDI's flute, counted from 0.
    const PROGRAM: &str = r#"value="73""#;
    xml.nest("Part", "", |xml| {
        xml.empty("Staff", r#"id="1""#);
        xml.leaf("trackName", "", "Melody");
        xml.nest("Instrument", "", |xml| xml.nest("Channel", "", |xml| xml.empty("program", PROGRAM)));
    });
}

fn heading(xml: &mut Xml, score: &Score) {
    xml.nest("VBox", "", |xml| {
        xml.leaf("height", "", 12);
        for (style, text) in ["Title", "Subtitle", "Composer", "Lyricist"].into_iter().zip(titles(score)) {
            if let Some(text) = text {
                xml.nest("Text", "", |xml| {
                    xml.leaf("style", "", style);
                    xml.leaf("text", "", text);
                });
            }
        }
    });
}

/// The SMuFL name of a sign that MusicXML calls so.
fn symbol(sign: &str) -> String {
    let name = match (sign, sign.split_once('-')) {
        ("sharp", _) => "Sharp",
        ("flat", _) => "Flat",
        ("quarter-sharp", _) => "QuarterToneSharpStein",
        ("quarter-flat", _) => "QuarterToneFlatStein",
        ("slash-quarter-sharp", _) => "KucukMucennebSharp",
        ("slash-sharp", _) => "BuyukMucennebSharp",
        ("slash-flat", _) => "BakiyeFlat",
        ("double-slash-flat", _) => "BuyukMucennebFlat",
        (_, Some(("sharp", commas))) => return format!("accidental{commas}CommaSharp"),
        (_, Some(("flat", commas))) => return format!("accidental{commas}CommaFlat"),
        _ => "Natural",
    };
    format!("accidental{name}")
}

/// A letter's semitones above C, its place in MuseScore's line of fifths, and its staff spaces below the top line.
fn facts(letter: Letter) -> (i32, i32, f32) {
    match letter {
        Letter::C => (0, 14, 1.5),
        Letter::D => (2, 16, 1.0),
        Letter::E => (4, 18, 0.5),
        Letter::F => (5, 13, 0.0),
        Letter::G => (7, 15, -0.5),
        Letter::A => (9, 17, 2.5),
        Letter::B => (11, 19, 2.0),
    }
}

/// Ticks as a fraction of a whole note.
fn fraction(ticks: i64) -> String {
    let common = super::length::gcd(ticks.unsigned_abs(), WHOLE);
    format!("{}/{}", ticks / common as i64, WHOLE / common)
}

/// The way from one note to another: so many bars, and ticks within the bar.
type Leap = (i64, i64);

struct Staff {
    notation: Notation,
    reader: Reader,
    syllables: Syllables,
    metre: Option<Length>,
    /// From the head that last started a tie to the one that ends it.
    tie: Option<Leap>,
}

impl Staff {
    fn bar(&mut self, xml: &mut Xml, bar: &Bar, signature: Option<&Vec<Spelled>>) {
        let length = heads(bar).map(|head| head.value.ticks as i64).sum::<i64>();
        let is_odd = length > 0 && (bar.metre.is_none() || bar.is_short);
        xml.nest("Measure", &if is_odd { format!(r#"len="{}""#, fraction(length)) } else { String::new() }, |xml| {
            xml.nest("voice", "", |xml| {
                signature.into_iter().for_each(|signs| self.key(xml, signs));
                if std::mem::replace(&mut self.metre, bar.metre) != bar.metre || signature.is_some() {
                    xml.nest("TimeSig", "", |xml| {
                        xml.leaf("visible", "", u8::from(bar.metre.is_some()));
                        xml.leaf("sigN", "", bar.metre.map_or(4, |metre| metre.count));
                        xml.leaf("sigD", "", bar.metre.map_or(4, |metre| metre.unit));
                    });
                }
                self.items(xml, bar, length);
                let style = match bar.line {
                    BarLine::Plain => return,
                    BarLine::Unseen => "normal",
                    BarLine::Dashed => "dashed",
                    BarLine::Double => "double",
                    BarLine::Final => "end",
                };
                xml.nest("BarLine", "", |xml| {
                    xml.leaf("subtype", "", style);
                    xml.leaf("visible", "", u8::from(bar.line != BarLine::Unseen));
                });
            });
        });
        self.reader.pass_bar_line(matches!(bar.line, BarLine::Plain | BarLine::Double));
    }

    fn key(&self, xml: &mut Xml, signature: &[Spelled]) {
        let signs = signature.iter().filter(|sign| sign.accidental != 0);
        let signs: Vec<_> =
            signs.filter_map(|sign| Some((self.notation.sign(sign.accidental)?, sign.letter))).collect();
        if !signs.is_empty() {
            xml.nest("KeySig", "", |xml| {
                xml.leaf("custom", "", 1);
                for ((sign, letter), place) in signs.into_iter().zip(0_u8..) {
                    xml.nest("KeySym", "", |xml| {
                        xml.leaf("sym", "", symbol(sign));
                        xml.empty("pos", &format!(r#"x="{}" y="{}""#, 1.5 * f32::from(place), facts(letter).2));
                    });
                }
            });
        }
    }

    fn items(&mut self, xml: &mut Xml, bar: &Bar, length: i64) {
        let (mut at, mut number) = (0, 0);
        for item in &bar.items {
            match item {
                Item::Head(head) => {
                    if head.is_first && is_section(head.note) {
                        words(xml, head.note.lyric.trim());
                    }
                    if let Some(ratio) = head.value.tuplet.filter(|_| head.starts_tuplet) {
                        tuplet(xml, ratio, heads(bar).skip(number));
                    }
                    let ticks = head.value.ticks as i64;
                    self.head(xml, head, if at + ticks < length { (0, ticks) } else { (1, -at) });
                    if head.ends_tuplet {
                        xml.empty("endTuplet", "");
                    }
                    (at, number) = (at + ticks, number + 1);
                }
                Item::Usul(usul) => usul_text(usul).into_iter().for_each(|text| words(xml, &text)),
                Item::Tempo(tempo) => metronome(xml, *tempo),
                Item::Mark(mark) => mark_text(mark).into_iter().for_each(|text| words(xml, text)),
            }
        }
    }

    fn head(&mut self, xml: &mut Xml, head: &Head, to_next: Leap) {
        let Head { note, value, .. } = *head;
        if note.pitch.is_none() && value.ticks == 0 {
            return;
        }
        xml.nest(if note.pitch.is_some() { "Chord" } else { "Rest" }, "", |xml| {
            xml.leaf("dots", "", u8::from(value.dotted));
            xml.leaf("durationType", "", value.name());
            for (verse, syllabic, text) in self.syllables.of(head) {
                xml.nest("Lyrics", "", |xml| {
                    xml.leaf("no", "", verse);
                    xml.leaf("syllabic", "", syllabic);
                    xml.leaf("text", "", text.trim());
                });
            }
            let Some(pitch) = note.pitch else { return };
            if value.ticks == 0 {
                xml.empty("acciaccatura", "");
            }
            if let Some(sign) = ornament(note).filter(|_| head.is_first) {
                xml.nest("Articulation", "", |xml| {
                    xml.leaf("subtype", "", sign);
                    xml.leaf("play", "", 0);
                });
            }
            xml.nest("Note", "", |xml| self.note(xml, head, pitch, to_next));
        });
    }

    /// The key is the nearest to the pitch that is played, and the tuning is the rest. A is pinned to the piano.
    fn note(&mut self, xml: &mut Xml, head: &Head, pitch: Pitch, to_next: Leap) {
        let shown = self.notation.shown(pitch);
        let (semitones, (above_c, fifths, _)) = (alter(shown, pitch.played.perde()), facts(shown.letter));
        let whole = semitones.round().clamp(-2.0, 2.0) as i32;
        let is_seen = !head.tied_from_last && self.reader.needs_sign(shown);
        // MuseScore reads nothing from such a signature, and would put in signs of its own.
        if let Some(sign) =
            self.notation.sign(shown.accidental).filter(|_| is_seen || shown.accidental != 0 || whole != 0)
        {
            xml.nest("Accidental", "", |xml| {
                xml.leaf("role", "", 1);
                xml.leaf("subtype", "", symbol(sign));
                xml.leaf("visible", "", u8::from(is_seen));
            });
        }
        let from_last = self.tie.take().filter(|_| head.tied_from_last).map(|(bars, ticks)| ("prev", (-bars, -ticks)));
        self.tie = head.tied_to_next.then_some(to_next);
        for (side, (bars, ticks)) in self.tie.map(|leap| ("next", leap)).into_iter().chain(from_last) {
            xml.nest("Spanner", r#"type="Tie""#, |xml| {
                if side == "next" {
                    xml.empty("Tie", "");
                }
                xml.nest(side, "", |xml| {
                    xml.nest("location", "", |xml| {
                        xml.leaf("measures", "", bars);
                        xml.leaf("fractions", "", fraction(ticks));
                    });
                });
            });
        }
        let key = 12 * (i32::from(shown.octave) + 1) + above_c + whole;
        xml.leaf("pitch", "", key.clamp(0, 127));
        xml.leaf("tpc", "", fifths + 7 * whole);
        xml.leaf(
            "tuning",
            "",
            format_args!("{:.2}", 100.0 * (pitch.played.perde().midi_key(Letter::A) - f64::from(key))),
        );
        xml.leaf("velocity", "", head.note.velocity.clamp(1, 127));
        xml.leaf("veloType", "", "user");
    }
}

/// `heads` begin with the tuplet's first.
fn tuplet<'a>(xml: &mut Xml, (notes, in_time_of): (u64, u64), heads: impl Iterator<Item = &'a Head<'a>>) {
    let mut ticks = 0;
    for head in heads {
        ticks += head.value.ticks;
        if head.ends_tuplet {
            break;
        }
    }
    xml.nest("Tuplet", "", |xml| {
        xml.leaf("normalNotes", "", in_time_of);
        xml.leaf("actualNotes", "", notes);
        values(ticks / in_time_of, None).first().into_iter().for_each(|base| xml.leaf("baseNote", "", base.name()));
        xml.nest("Number", "", |xml| {
            xml.leaf("style", "", "Tuplet");
            xml.leaf("text", "", notes);
        });
    });
}

/// MuseScore would play it in semitones, so it is only drawn.
pub fn ornament(note: &Note) -> Option<&'static str> {
    match note.code {
        Code::TRILL | Code::SECOND_TRILL => Some("ornamentTrill"),
        Code::UPPER_MORDENT | Code::LONG_UPPER_MORDENT => Some("ornamentMordent"),
        Code::LOWER_MORDENT | Code::LONG_LOWER_MORDENT => Some("ornamentMordentInverted"),
        Code::TURN => Some("ornamentTurn"),
        _ => None,
    }
}

fn words(xml: &mut Xml, text: &str) {
    xml.nest("StaffText", "", |xml| xml.leaf("text", "", text));
}

fn metronome(xml: &mut Xml, tempo: Tempo) {
    xml.nest("Tempo", "", |xml| {
        xml.leaf("tempo", "", tempo.quarters_per_minute() / 60.0);
        xml.leaf("text", "", format_args!("♩ = {:.0}", tempo.quarters_per_minute()));
    });
}
