//! The few shapes that the figures are made of, and the look that they share. Lengths are in pixels.

use std::fmt::{Arguments, Write};

pub const WIDTH: f64 = 1200.0;
pub const MARGIN: f64 = 24.0;
/// The room that the title and the line under it take.
pub const HEADING: f64 = 72.0;

pub const INK: &str = "#1f2430";
pub const FAINT_INK: &str = "#5f6775";
pub const RULE: &str = "#d9dde4";
/// What was performed, and what was made of it. The two also differ in weight, for those who cannot tell them apart.
pub const HEARD: &str = "#1f5fa8";
pub const FOUND: &str = "#c8501e";

/// The size of labels, and about how wide a letter of that size is.
pub const LABEL: f64 = 11.0;
pub const LETTER: f64 = 6.2;

pub type Point = (f64, f64);

#[derive(Default)]
pub struct Svg(String);

impl Svg {
    pub fn add(&mut self, element: Arguments) {
        // Writing to a string cannot fail.
        let _ = writeln!(self.0, "{element}");
    }

    /// `style` holds any further attributes, here and below.
    pub fn line(&mut self, from: Point, to: Point, colour: &str, style: &str) {
        let ((x1, y1), (x2, y2)) = (from, to);
        self.add(format_args!(r#"<path d="M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}" stroke="{colour}" {style}/>"#));
    }

    /// A line through the points, broken wherever one is missing.
    pub fn curve(&mut self, points: impl Iterator<Item = Option<Point>>, style: &str) {
        let (mut path, mut joined) = (String::new(), false);
        for point in points {
            if let Some((x, y)) = point {
                let _ = write!(path, "{}{x:.1} {y:.1}", if joined { ' ' } else { 'M' });
            }
            joined = point.is_some();
        }
        if !path.is_empty() {
            self.add(format_args!(r#"<path d="{path}" stroke-linejoin="round" {style}/>"#));
        }
    }

    pub fn text(&mut self, (x, y): Point, colour: &str, style: &str, text: &str) {
        self.add(format_args!(r#"<text x="{x:.1}" y="{y:.1}" fill="{colour}" {style}>{}</text>"#, escaped(text)));
    }

    /// Samples of each kind of line with their meanings, ending at the right margin under the title.
    pub fn legend(&mut self, entries: &[(&str, &str, &str)]) {
        let (mut right, y) = (WIDTH - MARGIN, HEADING - 20.0);
        for (colour, style, meaning) in entries.iter().rev() {
            let left = right - LETTER * meaning.chars().count() as f64;
            self.text((left, y), FAINT_INK, "", meaning);
            self.line((left - 28.0, y - 4.0), (left - 6.0, y - 4.0), colour, style);
            right = left - 42.0;
        }
    }

    /// The whole file.
    pub fn finish(mut self, title: &str, subtitle: &str, height: f64) -> String {
        self.text((MARGIN, 32.0), INK, r#"font-size="18" font-weight="bold""#, title);
        self.text((MARGIN, HEADING - 20.0), INK, r#"font-size="13""#, subtitle);
        let (title, body) = (escaped(title), self.0);
        format!(
            r#"<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height:.0}" viewBox="0 0 {WIDTH} {height:.0}" font-family="Helvetica, Arial, sans-serif" font-size="{LABEL}">
<title>{title}</title>
<rect width="100%" height="100%" fill="white"/>
{body}</svg>
"#
        )
    }
}

/// A file's name may hold anything, and XML may not.
fn escaped(text: &str) -> String {
    let forbidden = |letter: char| letter.is_control() || ('\u{FFFE}'..='\u{FFFF}').contains(&letter);
    quick_xml::escape::escape(text.replace(forbidden, "\u{FFFD}")).into_owned()
}
