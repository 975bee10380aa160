//! How long a performance spends on each pitch, with the pitches that it rests on set beside theory's.

use perde_engine::recognition::{Identity, Melody};
use perde_tuning::{Commas, piano_name};

use super::svg::{FAINT_INK, FOUND, HEADING, HEARD, INK, LETTER, MARGIN, RULE, Svg, WIDTH};

const LEFT: f64 = MARGIN + 44.0;
/// The last perde's name leans out into the room on the right.
const RIGHT: f64 = WIDTH - MARGIN - 60.0;
const TOP: f64 = HEADING + 116.0;
const BOTTOM: f64 = TOP + 340.0;

/// The commas shown beyond the outermost resting pitches.
const OVERHANG: f64 = 6.0;

const BINS_PER_COMMA: f64 = 6.0;

/// The width of a pitch's mark, in bins. Narrower shows the tracker's noise; wider hides a double peak.
const BLUR: f64 = 1.6;

const THEORY: &str = r#"stroke-dasharray="3 3""#;
const RESTING: &str = r#"stroke-width="1.5""#;

pub fn histogram(melody: &Melody, found: &Identity, title: &str) -> String {
    let intervals = || found.tuning.degrees.iter().map(|degree| degree.above_karar.0);
    let low = (intervals().fold(0.0, f64::min) - OVERHANG).floor();
    let high = (intervals().fold(0.0, f64::max) + OVERHANG).ceil();
    let shares = shares(melody, found, low, high);
    let highest = shares.iter().copied().fold(1.0, f64::max);
    let x = |commas: f64| LEFT + (commas - low) / (high - low) * (RIGHT - LEFT);
    let y = |percent: f64| BOTTOM - percent / (1.04 * highest) * (BOTTOM - TOP);
    let mut svg = Svg::default();

    let tick = [1, 2, 5, 10].into_iter().find(|&tick| highest / f64::from(tick) < 7.0).unwrap_or(25);
    for percent in (0..=highest as i32).step_by(tick as usize) {
        svg.line((LEFT, y(percent.into())), (RIGHT, y(percent.into())), RULE, "");
        svg.text((LEFT - 6.0, y(percent.into()) + 4.0), FAINT_INK, r#"text-anchor="end""#, &percent.to_string());
    }
    let (side, middle) = (MARGIN + 8.0, (TOP + BOTTOM) / 2.0);
    let upright = format!(r#"text-anchor="middle" transform="rotate(-90 {side} {middle})""#);
    svg.text((side, middle), FAINT_INK, &upright, "% of the time, per comma");
    for comma in (low as i32..=high as i32).map(f64::from) {
        svg.line((x(comma), BOTTOM), (x(comma), BOTTOM + 3.0), FAINT_INK, "");
    }
    svg.text(((LEFT + RIGHT) / 2.0, BOTTOM + 42.0), FAINT_INK, r#"text-anchor="middle""#, "commas above the karar");

    let outline = shares.iter().enumerate().map(|(bin, &share)| (x(low + bin as f64 / BINS_PER_COMMA), y(share)));
    let outline = [(LEFT, BOTTOM)].into_iter().chain(outline).chain([(RIGHT, BOTTOM)]);
    svg.curve(outline.map(Some), &format!(r#"fill="{HEARD}" fill-opacity="0.22" stroke="{HEARD}""#));

    let mut numbered_to = f64::MIN;
    for degree in &found.tuning.degrees {
        let (played, written) = (x(degree.above_karar.0), x((degree.above_karar - degree.from_theory).0));
        svg.line((written, TOP), (written, BOTTOM), FAINT_INK, THEORY);
        svg.line((played, TOP), (played, BOTTOM + 6.0), FOUND, RESTING);
        let weight = if degree.perde == found.karar() { "bold" } else { "normal" };
        let leaning = format!(r#"font-size="12" font-weight="{weight}" transform="rotate(-55 {played:.1} {TOP})""#);
        let label = format!("{} {:+.1}", degree.perde.name(), tenths(degree.from_theory));
        svg.text((played + 6.0, TOP + 2.0), INK, &leaning, &label);
        if played - numbered_to > 5.0 * LETTER {
            let number = format!("{:.1}", tenths(degree.above_karar));
            svg.text((played, BOTTOM + 20.0), INK, r#"text-anchor="middle""#, &number);
            numbered_to = played;
        }
    }
    svg.legend(&[
        (HEARD, "", "all pitches"),
        (FOUND, RESTING, "rested on, with commas from theory"),
        (FAINT_INK, THEORY, "theory"),
    ]);
    let (tonic, karar) = (found.tonic, found.karar().name());
    let subtitle = format!("{}; karar {karar} at {:.1} Hz ({})", found.answer(), tonic.0, piano_name(tonic));
    svg.finish(title, &subtitle, BOTTOM + 60.0)
}

/// Rounded, and never a negative zero.
fn tenths(commas: Commas) -> f64 {
    (commas.0 * 10.0).round() / 10.0 + 0.0
}

/// The percentage of the time for each comma's width, at every bin from `low` to `high` commas above the karar.
fn shares(melody: &Melody, found: &Identity, low: f64, high: f64) -> Vec<f64> {
    let (mut counts, mut total) = (vec![0.0; ((high - low) * BINS_PER_COMMA) as usize + 1], 0.0);
    for pitch in melody.pitches() {
        let bin = ((Commas::from(pitch.above(found.tonic)).0 - low) * BINS_PER_COMMA).round();
        if (0.0..counts.len() as f64).contains(&bin) {
            counts[bin as usize] += 1.0;
        }
        total += 1.0;
    }
    let scale = 100.0 * BINS_PER_COMMA / (total * BLUR * std::f64::consts::TAU.sqrt());
    let reach = (4.0 * BLUR) as usize;
    let blurred = |bin: usize| {
        let mark = |other: usize| counts[other] * (-0.5 * (other.abs_diff(bin) as f64 / BLUR).powi(2)).exp();
        scale * (bin.saturating_sub(reach)..counts.len().min(bin + reach + 1)).map(mark).sum::<f64>()
    };
    (0..counts.len()).map(blurred).collect()
}
