//! The list of takes: those of the last ten minutes, those of files, and those that the project keeps.

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::Arc;

use egui::{Align2, Rect, Response, Role, ScrollArea, Sense, Ui, UiBuilder, WidgetInfo, lerp, remap_clamp, vec2};
use perde_formats::files::AUDIO_EXTENSIONS;
use perde_tuning::Seconds;

use crate::bridge::{History, Job};
use crate::editor::Panel;
use crate::editor::dialogs::Question;
use crate::editor::take::{OpenTake, Shown};
use crate::editor::theme::{self, BODY, CORAL, DIM, FAINT, GOLD, HOVER, INK, RADIUS, SMALL, TURQUOISE, tint};
use crate::editor::widgets::{self, Look, button, paragraph};
use crate::editor::words::{About, clock};
use crate::takes::{Shelf, Take, TakeId};

const ROW_HEIGHT: f32 = 23.0;
/// From this share of the project's room, the figure is a warning.
const NEARLY_FULL: f64 = 0.75;

enum Origin {
    /// These times of the history.
    Recent(Range<u64>),
    Shelved(Arc<Take>),
}

struct Listed {
    id: TakeId,
    song_start: Option<Seconds>,
    length: Seconds,
    is_pinned: bool,
    origin: Origin,
}

/// Newest first.
fn listed(panel: &Panel, history: &History) -> Vec<Listed> {
    let (mut takes, mut end) = (Vec::new(), history.now());
    for take in history.takes.list().rev() {
        let origin = Origin::Recent(take.start..std::mem::replace(&mut end, take.start));
        takes.push(Listed { id: take.id, song_start: take.song_start, length: take.length, is_pinned: false, origin });
    }
    for shelved in panel.params.stored.shelf().list() {
        let (song_start, length) = (shelved.take.song_start(), shelved.take.decoded.length());
        takes.push(Listed {
            id: shelved.id,
            song_start,
            length,
            is_pinned: shelved.is_pinned,
            origin: Origin::Shelved(shelved.take.clone()),
        });
    }
    takes.sort_by_key(|take| Reverse(take.id));
    takes
}

pub fn show(ui: &mut Ui, panel: &Panel, rect: Rect, history: &mut History, open: &mut OpenTake, shown: Option<&Shown>) {
    let beside_title =
        |right: f32, width: f32| Rect::from_min_size(rect.right_top() - vec2(right, 23.0), vec2(width, 19.0));
    pin(ui, panel, beside_title(232.0, 56.0), history, open, shown);
    open_audio(ui, panel, beside_title(172.0, 92.0));
    new_take(ui, panel, beside_title(76.0, 76.0), history, open);
    room(ui, panel, beside_title(rect.width() - 62.0, rect.width() - 300.0));

    let (takes, chosen) = (listed(panel, history), open.id(history));
    if takes.is_empty() {
        let text = panel.say(
            "Nothing has been sung yet. Perde keeps the last ten minutes, and begins a new take whenever the transport starts, stops or jumps. You can also drop an audio file here.",
            "Henüz bir şey söylenmedi. Perde son on dakikayı saklar; proje her başladığında, durduğunda veya atladığında yeni bir kayıt açar. Buraya bir ses dosyası da bırakabilirsiniz.",
        );
        paragraph(ui, rect, text, FAINT);
    }
    let ui = &mut ui.new_child(UiBuilder::new().max_rect(rect));
    ScrollArea::vertical().auto_shrink(false).show_rows(ui, ROW_HEIGHT, takes.len(), |ui, rows| {
        for take in &takes[rows] {
            if row(ui, panel, history, take, Some(take.id) == chosen).clicked() {
                open.choose(Some(take.id));
            }
        }
    });
}

fn pin(ui: &Ui, panel: &Panel, rect: Rect, history: &mut History, open: &mut OpenTake, shown: Option<&Shown>) {
    let is_pinned =
        shown.is_some_and(|shown| panel.params.stored.shelf().get(shown.id()).is_some_and(|it| it.is_pinned));
    let about = match is_pinned {
        true => panel.about(
            ["Unpin", "The project no longer keeps this take or its corrections."],
            ["Bırak", "Proje bu kaydı ve düzeltmelerini artık saklamaz."],
        ),
        false => panel.about(
            ["Pin", "Keeps this take with the project. Correcting it does that too."],
            ["Sakla", "Bu kaydı projeyle birlikte saklar. Düzeltmek de bunu yapar."],
        ),
    };
    let look = shown.map_or(Look::Disabled, |_| if is_pinned { Look::Lit(GOLD) } else { Look::Plain });
    if let (true, Some(shown)) = (button(ui, rect, about, look).clicked(), shown) {
        open.pin(history, shown, !is_pinned);
    }
}

fn open_audio(ui: &Ui, panel: &Panel, rect: Rect) {
    if let Some((path, progress)) = panel.bridge.imports.current() {
        let file = path.display();
        let tip = panel.say(format!("Gives up opening {file}."), format!("{file} dosyasını açmaktan vazgeçer."));
        if widgets::busy_button(ui, rect, About { name: panel.say("Cancel", "Vazgeç"), tip: &tip }, progress).clicked()
        {
            panel.bridge.imports.cancel();
        }
        return;
    }
    let about = panel.about(
        ["Open audio…", "Makes a take of an audio file. So does dropping one on this window."],
        ["Ses aç…", "Bir ses dosyasından kayıt yapar. Dosyayı bu pencereye bırakmak da olur."],
    );
    if button(ui, rect, about, Look::Plain).clicked() {
        let question = Question { title: about.name, extensions: AUDIO_EXTENSIONS.into(), save_as: None };
        panel.dialogs.open(panel.bridge, question, Job::OpenAudio);
    }
}

fn new_take(ui: &Ui, panel: &Panel, rect: Rect, history: &mut History, open: &mut OpenTake) {
    let about = panel.about(
        ["New take", "Ends this take and begins another. While the transport runs, stopping it does that."],
        ["Yeni kayıt", "Bu kaydı bitirip yenisini açar. Proje çalıyorsa bunun için projeyi durdurun."],
    );
    let look = if history.takes.can_begin_by_hand() { Look::Plain } else { Look::Disabled };
    if button(ui, rect, about, look).clicked() {
        let now = history.now();
        history.takes.begin(now, None);
        open.choose(None);
    }
}

/// How much of the project's room the pinned takes use.
fn room(ui: &Ui, panel: &Panel, rect: Rect) {
    let [used, all] = [panel.params.stored.shelf().used(), Shelf::ROOM].map(|bytes| bytes as f64 / 1e6);
    if used > 0.0 {
        let is_nearly_full = used >= NEARLY_FULL * all;
        let warning = if is_nearly_full { panel.say("Nearly full: ", "Dolmak üzere: ") } else { "" };
        let text = format!("{warning}{} / {all} MB", panel.number(used.max(0.1), 1));
        theme::line(
            ui.painter(),
            rect,
            Align2::LEFT_CENTER,
            &text,
            theme::plain(SMALL),
            if is_nearly_full { CORAL } else { FAINT },
        );
        widgets::spoken(ui, rect, &text).on_hover_text(panel.say(
            "What the pinned takes add to the project, and the most that they may. Unpin one to make room.",
            "Saklanan kayıtların projeye eklediği boyut ve üst sınır. Yer açmak için birini bırakın.",
        ));
    }
}

/// A take's pitches at even steps, without the silence at either end.
fn outline(history: &History, origin: &Origin, points: usize) -> Vec<Option<f32>> {
    match origin {
        Origin::Shelved(take) => take.outline.clone(),
        Origin::Recent(times) => {
            let notes = || history.notes_begun(times.clone());
            let Some((first, last)) = notes().next().zip(notes().next_back()) else { return Vec::new() };
            let end = last.end.unwrap_or(times.end).max(first.start);
            let key_at = |time: u64| {
                let note = history.notes_begun(times.start..time + 1).next_back()?;
                note.end.is_none_or(|end| end > time).then(|| note.centre.midi_key() as f32)
            };
            (0..points as u64).map(|point| key_at(first.start + (end - first.start) * point / points as u64)).collect()
        }
    }
}

/// A take in miniature, to tell it from the others by.
fn sketch(ui: &Ui, rect: Rect, outline: &[Option<f32>]) {
    let mut keys: Vec<f32> = outline.iter().flatten().copied().collect();
    keys.sort_by(f32::total_cmp);
    let (Some(low), Some(high)) = (keys.get(keys.len() / 20), keys.iter().nth_back(keys.len() / 20)) else { return };
    let x = |index: usize| lerp(rect.x_range(), index as f32 / outline.len() as f32);
    for (index, key) in outline.iter().enumerate().filter_map(|(index, key)| Some((index, (*key)?))) {
        let y = remap_clamp(key, low - 1.0..=high + 1.0, rect.bottom()..=rect.top());
        ui.painter().rect_filled(
            Rect::from_x_y_ranges(x(index)..=x(index + 1).max(x(index) + 1.0), y - 1.0..=y + 1.0),
            0.0,
            TURQUOISE,
        );
    }
}

fn row(ui: &mut Ui, panel: &Panel, history: &History, take: &Listed, is_chosen: bool) -> Response {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width() - 8.0, ROW_HEIGHT), Sense::click());
    let name = format!("{} {}", panel.say("Take", "Kayıt"), take.id.0);
    let file = if let Origin::Shelved(take) = &take.origin { take.name() } else { None };
    let place = match (file, take.song_start.map(clock)) {
        (Some(file), _) => file.into(),
        (_, Some(start)) => panel.say(format!("from {start} in the song"), format!("projede {start} konumundan")),
        _ => panel.say("transport stopped", "proje dururken").into(),
    };
    let (painter, inside) = (ui.painter(), rect.shrink2(vec2(10.0, 0.0)).with_min_x(rect.left() + 16.0));
    if is_chosen || response.hovered() {
        painter.rect_filled(rect, RADIUS, if is_chosen { tint(TURQUOISE, 0.22) } else { HOVER });
    }
    if take.is_pinned {
        painter.circle_filled(rect.left_center() + vec2(8.0, 0.0), 3.0, GOLD);
    }
    let font = if is_chosen { theme::strong(BODY) } else { theme::plain(BODY) };
    theme::line(painter, inside, Align2::LEFT_CENTER, &name, font, INK);
    let middle = Rect::from_x_y_ranges(inside.left() + 66.0..=inside.left() + 210.0, inside.y_range());
    theme::line(painter, middle, Align2::LEFT_CENTER, &place, theme::plain(12.0), DIM);
    theme::line(painter, inside, Align2::RIGHT_CENTER, &clock(take.length), theme::plain(BODY), INK);
    let room = Rect::from_min_max(middle.right_top() + vec2(5.0, 4.0), inside.max - vec2(46.0, 4.0));
    sketch(ui, room, &outline(history, &take.origin, room.width() as usize / 2));
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, is_chosen, &name));
    response.on_hover_text(panel.say(
        "Opens this take on the stage. A gold dot marks one that the project keeps.",
        "Bu kaydı sahnede açar. Altın nokta, projenin sakladığı kayıtları gösterir.",
    ))
}
