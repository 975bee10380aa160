//! The SymbTr paper's figure 4: the share of the time that a corpus spends on each pitch.

use perde_tuning::{Commas, Perde};

use super::xml::Xml;
use super::{Spelled, Statistics};

/// The paper's range, yegâh to tîz nevâ. It is widened to take in any pitch with [`NOTABLE_PERCENT`] of the time.
const RANGE: (Perde, Perde) = (Perde(274), Perde(380));
const NOTABLE_PERCENT: f64 = 1.0;

/// In pixels.
const COLUMN: f64 = 22.0;
const PLOT_HEIGHT: f64 = 320.0;
const LEFT: f64 = 60.0;
const TOP: f64 = 60.0;
const NAMES_HEIGHT: f64 = 160.0;

const INK: &str = "#222";
const FAINT_INK: &str = "#888";
const RULE: &str = "#ddd";
const BAR: &str = "#2b6a8f";

impl Statistics {
    /// A bar for each AEU tone, as an SVG picture.
    pub fn histogram(&self) -> Vec<u8> {
        let notable = self.pitches.iter().filter(|row| row.duration_percent >= NOTABLE_PERCENT).map(|row| row.comma);
        let (low, high) = notable.fold((RANGE.0.0, RANGE.1.0), |(low, high), comma| (low.min(comma), high.max(comma)));
        let row = |perde: Perde| self.pitches.iter().find(|row| row.comma == perde.0);
        let is_shown = |&perde: &Perde| perde.nearest_aeu(Commas(0.0)) == perde || row(perde).is_some();
        let tones: Vec<Perde> = (low..=high).map(Perde).filter(is_shown).collect();
        let tallest = self.pitches.iter().map(|row| row.duration_percent).fold(1.0, f64::max);
        let step = [1.0, 2.0, 5.0, 10.0].into_iter().find(|step| tallest / step <= 9.0).unwrap_or(20.0);
        let steps = (tallest / step).ceil();
        let y = |percent: f64| TOP + PLOT_HEIGHT * (1.0 - percent / (steps * step));
        let right = LEFT + COLUMN * tones.len() as f64;
        let (width, height) = (right + 20.0, TOP + PLOT_HEIGHT + NAMES_HEIGHT);

        let mut xml = Xml::new("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
        let size = format!(r#"width="{width}" height="{height}""#);
        let style = format!(r#"font-family="sans-serif" font-size="12" fill="{INK}""#);
        let root = format!(r#"xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 {width} {height}" {style}"#);
        xml.nest("svg", &root, |xml| {
            let plural = if self.scores == 1 { "" } else { "s" };
            let title = format!("Time spent on each pitch, in {} score{plural}", self.scores);
            xml.leaf("title", "", &title);
            xml.empty("rect", &format!(r#"{size} fill="white""#));
            xml.leaf("text", &format!(r#"x="{LEFT}" y="30" font-size="17""#), &title);
            for percent in (0..=steps as u32).map(|n| f64::from(n) * step) {
                let y = y(percent);
                xml.empty("path", &format!(r#"d="M{LEFT} {y:.1}H{right}" stroke="{RULE}""#));
                let place = format!(r#"x="{}" y="{:.1}" text-anchor="end""#, LEFT - 8.0, y + 4.0);
                xml.leaf("text", &place, format_args!("{percent} %"));
            }
            for (column, &perde) in tones.iter().enumerate() {
                let name = row(perde).map_or_else(|| Spelled::usual(perde).lettered(), |row| row.note.clone());
                let percent = row(perde).map_or(0.0, |row| row.duration_percent);
                let (x, top, base) = (LEFT + COLUMN * (column as f64 + 0.5), y(percent), y(0.0));
                let bar = format!(r#"x="{}" y="{top:.1}" width="16" height="{:.1}" fill="{BAR}""#, x - 8.0, base - top);
                xml.empty("rect", &bar);
                let is_notable = percent >= NOTABLE_PERCENT;
                if is_notable {
                    let place = format!(r#"x="{x}" y="{:.1}" text-anchor="middle" font-size="10""#, top - 4.0);
                    xml.leaf("text", &place, format_args!("{percent:.1}"));
                }
                let ink = if is_notable { INK } else { FAINT_INK };
                for (drop, label) in [(8.0, name), (50.0, perde.name())] {
                    let turn = format!("translate({} {}) rotate(-90)", x + 4.0, base + drop);
                    xml.leaf("text", &format!(r#"transform="{turn}" text-anchor="end" fill="{ink}""#), label);
                }
            }
        });
        xml.finish()
    }
}
