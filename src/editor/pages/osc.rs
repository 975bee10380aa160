//! OSC's ports, what has come in on them, and the choice to reach beyond this computer.

use std::net::Ipv4Addr;

use egui::{Align2, DragValue, Rect, Ui, vec2};
use nice_plug::prelude::IntParam;

use crate::editor::theme::{self, CORAL, DIM, INK};
use crate::editor::widgets::{self, CONTROL_HEIGHT, Look, button, cards, columns, paragraph, rows};
use crate::editor::words::About;
use crate::editor::{Panel, status};
use crate::osc::{Control, RemoteAccess};

/// The ports that the switches choose. The Pure Data patch listens on the second.
const USUAL_PORTS: [i32; 2] = [9000, 9001];

#[derive(Default)]
pub struct Osc {
    /// The address being entered. Nothing is sent to it until it is confirmed.
    draft: Option<[u8; 4]>,
}

impl Osc {
    pub fn show(&mut self, ui: &mut Ui, panel: &Panel, rect: Rect) {
        let titles = panel.say(["PORTS", "RECEIVED", "NETWORK"], ["PORTLAR", "GELENLER", "AĞ"]);
        let [ports, received, network] = cards(ui, rect, [(titles[0], 0.28), (titles[1], 0.25), (titles[2], 0.47)]);
        let [top, bottom] = rows(ports);
        let about = panel.about(
            ["OSC in", "The UDP port on which a tablet or Pure Data can play and retune Perde."],
            ["OSC giriş", "Bir tabletin veya Pure Data'nın Perde'yi çalıp ayarlayabileceği UDP portu."],
        );
        port(ui, panel, top, &panel.params.osc_in, USUAL_PORTS[0], about);
        let about = panel.about(
            ["OSC out", "The UDP port to which pitch, level and notes are sent."],
            ["OSC çıkış", "Perde, seviye ve notaların gönderileceği UDP portu."],
        );
        port(ui, panel, bottom, &panel.params.osc_out, USUAL_PORTS[1], about);
        traffic(ui, panel, received);
        self.network(ui, panel, network);
    }

    fn network(&mut self, ui: &mut Ui, panel: &Panel, rect: Rect) {
        let RemoteAccess { allowed, send_to } = panel.stored.network;
        let keep = |network: RemoteAccess| panel.params.stored.change(|stored| stored.network = network);
        let (top, rest) = rect.split_top_bottom_at_y(rect.top() + 22.0);
        let warning = panel.say(
            "OSC has no authentication: with this on, anyone on the network can play and retune Perde.",
            "OSC'de kimlik doğrulama yoktur: bu açıkken ağdaki herkes Perde'yi çalabilir ve akordunu değiştirebilir.",
        );
        if widgets::switch(ui, top, panel.say("Allow other devices", "Başka cihazlara izin ver"), allowed)
            .on_hover_text(warning)
            .clicked()
        {
            keep(RemoteAccess { allowed: !allowed, send_to });
        }
        theme::warning_sign(ui.painter(), rest.min + vec2(15.0, 14.0));
        paragraph(
            ui,
            Rect::from_min_max(rest.min + vec2(38.0, 6.0), rest.max),
            warning,
            if allowed { CORAL } else { DIM },
        );

        let bottom = rect.with_min_y(rect.bottom() - CONTROL_HEIGHT);
        if !allowed {
            let text = panel.say(
                "For now, only programs on this computer are reached.",
                "Şimdilik yalnız bu bilgisayardaki programlara açık.",
            );
            theme::line(
                ui.painter(),
                bottom.with_min_x(bottom.left() + 38.0),
                Align2::LEFT_CENTER,
                text,
                theme::plain(12.0),
                DIM,
            );
            return;
        }
        let current = send_to.unwrap_or(Ipv4Addr::LOCALHOST).octets();
        let mut draft = self.draft.unwrap_or(current);
        let [label, places @ .., confirm] = columns(bottom, [1.5, 1.0, 1.0, 1.0, 1.0, 1.5]);
        let about = panel.about(
            ["Send to", "The address of the device that OSC out goes to. Drag each number, or click it and type."],
            ["Alıcı adresi", "OSC çıkışının gideceği cihazın adresi. Sayıları sürükleyin veya tıklayıp yazın."],
        );
        theme::line(ui.painter(), label, Align2::LEFT_CENTER, about.name, theme::plain(12.0), INK);
        for ((octet, place), number) in draft.iter_mut().zip(places).zip(1..) {
            ui.put(place, DragValue::new(octet))
                .accessible_name(format!("{} {number}", about.name))
                .on_hover_text(about.tip);
        }
        self.draft = (draft != current).then_some(draft);
        let about =
            panel.about(["Confirm", "Starts sending to this address."], ["Onayla", "Bu adrese göndermeye başlar."]);
        if button(ui, confirm, about, if self.draft.is_some() { Look::Primary } else { Look::Disabled }).clicked() {
            keep(RemoteAccess { allowed, send_to: Some(draft.into()) });
        }
    }
}

fn port(ui: &Ui, panel: &Panel, row: Rect, param: &IntParam, usual: i32, about: About) {
    let [switch, number] = columns(row, [1.1, 1.0]);
    let response = widgets::switch(ui, widgets::control_part(switch), about.name, param.value() != 0);
    if response.clicked() && !response.double_clicked() {
        panel.set(param, if param.value() == 0 { usual } else { 0 });
    }
    widgets::finish(ui, panel, &response, param, about);
    if param.value() != 0 {
        let name = format!("{} {}", about.name, panel.say("port", "portu"));
        widgets::number(ui, panel, number, param, About { name: &name, ..about });
    }
}

fn traffic(ui: &Ui, panel: &Panel, rect: Rect) {
    let (link, mut rest) = (&panel.params.osc, rect);
    for fault in status::port_faults(panel) {
        rest = paragraph(ui, rest, &format!("{fault}."), CORAL);
    }
    let counts = link.counts();
    let (accepted, unknown, malformed, flooded) = (counts.accepted, counts.unknown, counts.malformed, counts.flooded);
    let text = panel.say(
        format!("{accepted} accepted, {unknown} unknown\nDropped: {malformed} malformed, {flooded} in floods"),
        format!("{accepted} alındı, {unknown} tanınmadı\nAtılan: {malformed} bozuk, {flooded} aşırı yükte"),
    );
    paragraph(ui, rest, &text, DIM);
    if Control::all().any(|control| link.is_overridden(control)) {
        let about = panel.about(
            ["Undo what OSC has set", "Gives every control marked OSC back to the host."],
            ["OSC ayarlarını geri al", "OSC işaretli bütün ayarları DAW'a geri verir."],
        );
        if button(ui, widgets::control_part(rect), about, Look::Lit(theme::VIOLET)).clicked() {
            Control::all().for_each(|control| link.clear_override(control));
        }
    }
}
