//! A scale's degrees in a row, and the controls of the one in hand.

use egui::{Align2, DragValue, Rect, Role, ScrollArea, Sense, Ui, UiBuilder, WidgetInfo, vec2};
use perde_engine::notes::Voice;
use perde_engine::pitch::HOP;
use perde_tuning::{Cents, Commas, Degree, Scale, Seconds, Step};

use crate::bridge::History;
use crate::editor::Panel;
use crate::editor::readout::middle;
use crate::editor::theme::{self, DIM, FAINT, FIELD, GOLD, HOVER, INK, RADIUS, SMALL, TURQUOISE, tint};
use crate::editor::widgets::{self, Look, button, caption, columns, control_part, rows};
use crate::editor::words::About;

const NARROWEST_TILE: f32 = 62.0;
/// No degree comes nearer than this to the tonic.
const MARGIN: f64 = 1.0;
/// A shorter note is all scoop, and is not taken for a degree.
const HELD: Seconds = Seconds(0.3);

/// Gives the degrees if they have been edited.
pub fn show(
    ui: &mut Ui,
    panel: &Panel,
    rect: Rect,
    history: &History,
    scale: &Scale,
    selected: &mut usize,
) -> Option<Vec<Degree>> {
    let ([top, bottom], mut degrees) = (rows(rect), scale.named_degrees(panel.tuning.karar()));
    *selected = tiles(ui, panel, top, scale, &degrees, (*selected).min(degrees.len() - 1));
    let [switch, up, split, down, add] = columns(bottom, [0.62, 2.0, 1.2, 2.0, 0.5]);
    let (before, sung) = (degrees[*selected], last_sung(panel, history, scale.period()));

    let about = panel.about(
        ["Add", "Adds a degree halfway to the next."],
        ["Ekle", "Sonraki dereceye giden yolun ortasına bir derece ekler."],
    );
    if button(ui, control_part(add), about, Look::Plain).clicked() {
        let cents = (before.up.cents + degrees.get(*selected + 1).map_or(scale.period(), |next| next.up.cents)) * 0.5;
        *selected += 1;
        degrees.insert(*selected, Degree::new(cents, scale.tradition().above(degrees[0].up.written, cents)));
        return Some(degrees);
    }
    if *selected == 0 {
        let text = panel.say("The tonic is moved on the Main page.", "Karar, Genel sayfasından değiştirilir.");
        widgets::paragraph(ui, control_part(switch.union(down)), text, FAINT);
        return None;
    }
    let mut degree = before;
    let about = panel.about(
        ["On", "Whether notes may land on this degree."],
        ["Açık", "Notaların bu dereceye oturup oturmayacağı."],
    );
    degree.is_on ^=
        widgets::switch(ui, control_part(switch), about.name, degree.is_on).on_hover_text(about.tip).clicked();
    let name = if degree.down.is_some() { panel.say("Going up", "Çıkarken") } else { panel.say("Pitch", "Ses") };
    pitch(ui, panel, (up, name), &mut degree.up, sung, scale.period());
    let about = panel.about(
        ["Two ways", "Gives the degree another pitch for when the melody comes down to it, as Uşşak's second has."],
        ["İki yönlü", "Uşşak'ın ikinci derecesi gibi, ezgi inerken dereceye başka bir ses verir."],
    );
    if widgets::switch(ui, control_part(split), about.name, degree.down.is_some()).on_hover_text(about.tip).clicked() {
        let lower = Cents((degree.up.cents - Commas(1.0).into()).0.max(MARGIN.min(degree.up.cents.0)));
        degree.down = degree.down.is_none().then_some(Step { cents: lower, ..degree.up });
    }
    if let Some(step) = &mut degree.down {
        pitch(ui, panel, (down, panel.say("Coming down", "İnerken")), step, sung, scale.period());
    }
    (degree != before).then(|| {
        degrees.remove(*selected);
        *selected = degrees.partition_point(|other| other.up.cents <= degree.up.cents);
        degrees.insert(*selected, degree);
        degrees
    })
}

/// Gives the one in hand.
fn tiles(ui: &mut Ui, panel: &Panel, rect: Rect, scale: &Scale, degrees: &[Degree], mut selected: usize) -> usize {
    let width = (rect.width() / degrees.len() as f32).max(NARROWEST_TILE);
    let ui = &mut ui.new_child(UiBuilder::new().max_rect(rect));
    ScrollArea::horizontal().auto_shrink(false).show_viewport(ui, |ui, view| {
        let (origin, first) = (ui.max_rect().min, (view.left() / width) as usize);
        ui.set_min_size(vec2(width * degrees.len() as f32 - 1.0, rect.height() - 4.0));
        for (index, degree) in degrees.iter().enumerate().skip(first).take(2 + (view.width() / width) as usize) {
            let tile =
                Rect::from_min_size(origin + vec2(width * index as f32, 0.0), vec2(width - 4.0, rect.height() - 4.0));
            let (response, name) = (
                ui.interact(tile, ui.scope_id().with(index), Sense::click()),
                scale.tradition().name(degree.up.written),
            );
            let commas: Vec<_> = [degree.up]
                .into_iter()
                .chain(degree.down)
                .map(|step| panel.number(Commas::from(step.cents).0, 1))
                .collect();
            let back = if index == selected {
                tint(TURQUOISE, 0.28)
            } else if response.hovered() {
                HOVER
            } else {
                FIELD
            };
            let [ink, figure] = if degree.is_on { [if index == 0 { GOLD } else { INK }, DIM] } else { [FAINT; 2] };
            let (above, below) = tile.shrink(3.0).split_top_bottom_at_fraction(0.55);
            ui.painter().rect_filled(tile, RADIUS, back);
            let written = theme::line(ui.painter(), above, Align2::CENTER_CENTER, &name, theme::plain(12.0), ink);
            theme::line(ui.painter(), below, Align2::CENTER_CENTER, &commas.join(" / "), theme::plain(SMALL), figure);
            if !degree.is_on {
                ui.painter().hline(written.x_range(), written.center().y, (1.0, FAINT));
            }
            response.widget_info(|| {
                WidgetInfo::selected(
                    Role::RadioButton,
                    true,
                    index == selected,
                    format!("{name}, {}", commas.join(" / ")),
                )
            });
            if response
                .on_hover_text(panel.say(
                    "Click to edit this degree. The figure is commas above the tonic.",
                    "Bu dereceyi düzenlemek için tıklayın. Sayı, karardan koma uzaklığıdır.",
                ))
                .clicked()
            {
                selected = index;
            }
        }
    });
    selected
}

fn pitch(ui: &mut Ui, panel: &Panel, (cell, name): (Rect, &str), step: &mut Step, sung: Option<Cents>, period: Cents) {
    let rect = caption(ui, cell, name);
    let (rest, take) = rect.split_left_right_at_x(rect.right() - 52.0);
    let (lower, rest) = rest.split_left_right_at_x(rest.left() + 22.0);
    let (field, raise) = rest.with_max_x(rest.right() - 4.0).split_left_right_at_x(rest.right() - 26.0);
    let (ui, mut cents) = (&mut ui.new_child(UiBuilder::new().id_salt(name).max_rect(cell)), step.cents.0);
    let tips = panel.say(["A comma lower", "A comma higher"], ["Bir koma pes", "Bir koma dik"]);
    for (place, sign, tip, commas) in [(lower, "−", tips[0], -1.0), (raise, "+", tips[1], 1.0)] {
        if button(ui, place, About { name: sign, tip }, Look::Plain).accessible_name(format!("{name}: {tip}")).clicked()
        {
            cents += Cents::from(Commas(commas)).0;
        }
    }
    let tip = panel.say(
        "Cents above the tonic. Drag it, or click to type.",
        "Karardan sent uzaklığı. Sürükleyin veya yazmak için tıklayın.",
    );
    let number = DragValue::new(&mut cents).speed(0.25).update_while_editing(false).suffix(" c");
    let number = number.custom_formatter(|cents, _| panel.number(cents, 1)).custom_parser(perde_tuning::parse_number);
    ui.place(field.shrink2(vec2(2.0, 0.0)), number).accessible_name(name).on_hover_text(tip);
    let about = panel.about(
        ["Sung", "Takes the pitch of the last note that you held."],
        ["Sesten", "Son tuttuğunuz notanın sesini alır."],
    );
    if button(ui, take, about, sung.map_or(Look::Disabled, |_| Look::Plain)).clicked() {
        cents = sung.map_or(cents, |sung| sung.0);
    }
    if cents != step.cents.0 {
        step.cents = Cents(cents.min(period.0 - MARGIN).max(MARGIN));
    }
}

/// The last note that was held, above the tonic and within the period.
fn last_sung(panel: &Panel, history: &History, period: Cents) -> Option<Cents> {
    let spans = history.notes().iter().rev().take(64).filter(|note| note.voice == Voice::LEAD);
    let (start, end) = spans
        .map(|note| (note.start, note.end.unwrap_or(history.now())))
        .find(|(start, end)| HOP * (end - start) as f64 >= HELD)?;
    let keys: Vec<f64> =
        history.frames_between(start, end).filter_map(|(_, frame)| Some(frame.pitch?.midi_key())).collect();
    Some(Cents(middle(&keys)?.above(panel.tuning.tonic).0.rem_euclid(period.0)))
}
