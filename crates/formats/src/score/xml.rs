//! Indented XML in which any text stays text.

use std::fmt::{Display, Write};

pub struct Xml {
    text: String,
    depth: usize,
}

impl Xml {
    pub fn new(prologue: &str) -> Self {
        Self { text: prologue.to_owned(), depth: 0 }
    }

    pub fn finish(self) -> Vec<u8> {
        self.text.into_bytes()
    }

    /// An element with others inside. `attributes` holds names and numbers only, never a score's text.
    pub fn nest(&mut self, name: &str, attributes: &str, inside: impl FnOnce(&mut Self)) {
        self.line(format_args!("<{name}{}>", Spaced(attributes)));
        self.depth += 1;
        inside(self);
        self.depth -= 1;
        self.line(format_args!("</{name}>"));
    }

    pub fn leaf(&mut self, name: &str, attributes: &str, content: impl Display) {
        // XML cannot hold these at all, even escaped.
        let forbidden = |letter: char| letter.is_control() || matches!(letter, '\u{FFFE}' | '\u{FFFF}');
        let content = content.to_string().replace(forbidden, " ");
        self.line(format_args!("<{name}{}>{}</{name}>", Spaced(attributes), quick_xml::escape::escape(content)));
    }

    pub fn empty(&mut self, name: &str, attributes: &str) {
        self.line(format_args!("<{name}{}/>", Spaced(attributes)));
    }

    fn line(&mut self, line: std::fmt::Arguments) {
        self.text.extend(std::iter::repeat_n(' ', self.depth));
        let _ = writeln!(self.text, "{line}");
    }
}

struct Spaced<'a>(&'a str);

impl Display for Spaced<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if self.0.is_empty() { Ok(()) } else { write!(f, " {}", self.0) }
    }
}
