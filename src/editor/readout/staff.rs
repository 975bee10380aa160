//! A note on the treble staff, with the accidentals of Arel-Ezgi-Uzdilek notation. Sizes are in staff spaces.

use egui::epaint::{CubicBezierShape, Mesh};
use egui::{Align2, Color32, Painter, Pos2, Rect, Shape, Stroke, Vec2, pos2, vec2};
use perde_formats::score::Spelled;
use perde_tuning::{Sign, Tradition};

use crate::editor::theme::{self, DIM, FAINT, RULE};

/// A pen's path: a start, then three points to each cubic curve. The third number is the pen's width there.
type Path = [(f32, f32, f32)];

/// From the curl on the G line to the tail.
#[rustfmt::skip]
const CLEF: &Path = &[
    (-0.15, 0.55, 0.08),
    (-0.75, 0.20, 0.12), (-0.50, -0.78, 0.34), (0.25, -0.76, 0.36),
    (1.25, -0.72, 0.32), (1.40, 0.98, 0.10), (0.10, 1.00, 0.10),
    (-1.15, 1.02, 0.12), (-1.65, -0.40, 0.28), (-0.55, -1.45, 0.38),
    (0.10, -2.05, 0.40), (0.85, -2.70, 0.28), (0.68, -3.60, 0.14),
    (0.62, -3.95, 0.18), (0.50, -4.20, 0.24), (0.36, -4.22, 0.26),
    (-0.10, -3.95, 0.26), (-0.28, -3.20, 0.12), (-0.12, -2.40, 0.11),
    (0.10, -1.20, 0.11), (0.35, 0.40, 0.11), (0.55, 1.60, 0.11),
    (0.68, 2.55, 0.11), (-0.45, 2.80, 0.11), (-0.62, 2.05, 0.14),
];

/// A flat's bowl, from its stem at x = 0.
const BOWL: &Path = &[
    (0.0, -0.25, 0.1),
    (0.3, -0.6, 0.16),
    (0.72, -0.5, 0.26),
    (0.66, -0.15, 0.26),
    (0.6, 0.15, 0.24),
    (0.25, 0.42, 0.12),
    (0.0, 0.62, 0.1),
];

struct Pen<'a> {
    painter: &'a Painter,
    origin: Pos2,
    /// A negative width mirrors.
    space: Vec2,
    colour: Color32,
}

impl Pen<'_> {
    fn at(&self, x: f32, y: f32) -> Pos2 {
        self.origin + self.space * vec2(x, y)
    }

    fn stroke(&self, from: (f32, f32), to: (f32, f32), width: f32) {
        let stroke = Stroke::new((width * self.space.y).max(1.0), self.colour);
        self.painter.line_segment([self.at(from.0, from.1), self.at(to.0, to.1)], stroke);
    }

    /// A ribbon of varying width, outlined so that its edges are smooth.
    fn ribbon(&self, path: &Path) {
        const STEPS: usize = 12;
        let mut spine = Vec::new();
        for curve in path.windows(4).step_by(3) {
            let shape = |points| CubicBezierShape::from_points_stroke(points, false, self.colour, Stroke::NONE);
            let places = shape([0, 1, 2, 3].map(|index| self.at(curve[index].0, curve[index].1)));
            let widths = shape([0, 1, 2, 3].map(|index| pos2(curve[index].2 * self.space.y, 0.0)));
            let steps = (usize::from(!spine.is_empty())..=STEPS).map(|step| step as f32 / STEPS as f32);
            spine.extend(steps.map(|along| (places.sample(along), widths.sample(along).x)));
        }
        let (mut mesh, mut edges) = (Mesh::default(), [Vec::new(), Vec::new()]);
        for (index, &(place, width)) in spine.iter().enumerate() {
            let along = spine[(index + 1).min(spine.len() - 1)].0 - spine[index.saturating_sub(1)].0;
            let across = along.normalized().rot90() * (width - 0.8).max(0.0) / 2.0;
            for (edge, point) in edges.iter_mut().zip([place + across, place - across]) {
                edge.push(point);
                mesh.colored_vertex(point, self.colour);
                if let Some(first) = (mesh.vertices.len() as u32).checked_sub(3) {
                    mesh.add_triangle(first, first + 1, first + 2);
                }
            }
        }
        self.painter.add(mesh);
        self.painter.extend(edges.map(|edge| Shape::line(edge, Stroke::new(0.8, self.colour))));
    }
}

/// These stand for the two Persian signs. No Turkish sign has their numbers.
const KORON: i8 = -2;
const SORI: i8 = 2;

/// What [`accidental`] draws it by. The Arabic signs have the shapes of Turkish ones.
pub fn shape_of(sign: Sign, tradition: Tradition) -> i8 {
    match (sign, tradition) {
        (Sign::Natural, _) => 0,
        (Sign::HalfFlat, Tradition::Persian) => KORON,
        (Sign::HalfSharp, Tradition::Persian) => SORI,
        (Sign::HalfFlat, _) => -4,
        (Sign::HalfSharp, _) => 1,
        (Sign::Flat, _) => -5,
        (Sign::Sharp, _) => 4,
    }
}

/// The sign for 1, 4, 5 or 8 commas up or down, or a Persian one, centred on the note that it alters.
pub fn accidental(painter: &Painter, centre: Pos2, space: f32, commas: i8, colour: Color32) {
    let pen = Pen { painter, origin: centre, space: Vec2::splat(space), colour };
    if commas == KORON {
        // A flag at the top of a stem.
        pen.stroke((-0.35, -0.55), (-0.35, 1.7), 0.13);
        [-0.5, 0.5].into_iter().for_each(|y| pen.stroke((-0.35, y), (0.5, 0.0), 0.18));
    } else if commas == SORI {
        [-0.25, 0.15].into_iter().for_each(|x| pen.stroke((x, -1.2), (x, 1.2), 0.12));
        [-0.55, 0.55].into_iter().for_each(|y| pen.stroke((-0.6, y), (0.7, 0.0), 0.2));
    } else if commas > 0 {
        let stems: &[f32] = if matches!(commas, 1 | 5) { &[0.0] } else { &[-0.22, 0.22] };
        let bars: &[f32] = if commas < 5 { &[-0.45, 0.45] } else { &[-0.68, 0.0, 0.68] };
        stems.iter().for_each(|&x| pen.stroke((x, -1.35 - 0.3 * x), (x, 1.35 - 0.3 * x), 0.12));
        bars.iter().for_each(|&y| pen.stroke((-0.52, y + 0.16), (0.52, y - 0.16), 0.26));
    } else if commas < 0 {
        let facing = if commas == -1 { -space } else { space };
        let pen = Pen { painter, origin: centre - vec2(0.35 * facing, 0.0), space: vec2(facing, space), colour };
        pen.stroke((0.0, -1.9), (0.0, 0.66), 0.13);
        pen.ribbon(BOWL);
        let slashes: &[f32] = match commas {
            -4 => &[-1.15],
            -8 => &[-1.4, -0.95],
            _ => &[],
        };
        slashes.iter().for_each(|&y| pen.stroke((-0.5, y + 0.22), (0.55, y - 0.24), 0.14));
    }
}

/// A note below B3 or above D6, tîz nevâ, is drawn in a nearer octave, and marked so.
pub fn show(painter: &Painter, rect: Rect, note: Option<Spelled>, colour: Color32) {
    /// B4, on the middle line, counted in letters from C0.
    const MIDDLE: i32 = 34;
    let space = (rect.height() / 10.6).round();
    // Makam music is written high, and a flat stands tall, so there is more room above than below.
    let origin = pos2(rect.left(), (rect.center().y + 0.8 * space).round());
    let (pen, rule) = (Pen { painter, origin, space: Vec2::splat(space), colour }, (0.09 * space).round().max(1.0));
    for line in -2..=2 {
        painter.hline(rect.x_range(), pen.at(0.0, line as f32).y, Stroke::new(rule, RULE.lerp_to_gamma(FAINT, 0.4)));
    }
    let clef = Pen { origin: pen.at(1.8, 1.0), colour: FAINT, ..pen };
    clef.ribbon(CLEF);
    painter.circle_filled(clef.at(-0.32, 1.98), 0.38 * space, FAINT);

    let Some(note) = note else { return };
    let written = 7 * i32::from(note.octave) + note.letter as i32 - MIDDLE;
    let octaves = (written - 3).max(0) / 7 + (written + 1).min(0) / 7;
    let steps = written - 7 * octaves;
    let (x, y) = (rect.width() / space - 2.2, -0.5 * steps as f32);
    for ledger in (3..=steps.abs() / 2).map(|ledger| -ledger * steps.signum()) {
        let [left, right] = [-1.1, 1.1].map(|side| pen.at(x + side, ledger as f32));
        painter.line_segment([left, right], Stroke::new(rule, DIM));
    }
    let lean = egui::emath::Rot2::from_angle(-0.38);
    let rim =
        (0..24).map(|index| lean * (vec2(0.68, 0.46) * Vec2::angled(index as f32 / 24.0 * std::f32::consts::TAU)));
    painter.add(Shape::convex_polygon(rim.map(|to| pen.at(x + to.x, y + to.y)).collect(), colour, Stroke::NONE));
    let side = if steps < 0 { 1.0 } else { -1.0 };
    pen.stroke((x + 0.6 * side, y - 0.15 * side), (x + 0.6 * side, y - 3.3 * side), 0.12);
    accidental(painter, pen.at(x - 1.9, y), space, note.accidental, colour);
    if octaves != 0 {
        let (align, way) = if octaves > 0 { (Align2::CENTER_TOP, 'a') } else { (Align2::CENTER_BOTTOM, 'b') };
        let mark = format!("{}{}{way}", 1 + 7 * octaves.abs(), if octaves.abs() == 1 { 'v' } else { 'm' });
        theme::line(painter, rect.translate(vec2(-1.2 * space, 0.0)), align, &mark, theme::plain(1.1 * space), DIM);
    }
}
