//! The controls beneath the stage, a page at a time, and the MIDI that is leaving.

mod listen;
mod main;
mod makams;
mod midi;
mod osc;
mod scale;
mod synth;
mod takes;
mod tracking;
mod tuning;

use egui::{Align2, Rect, Role, Sense, Ui, WidgetInfo, pos2, vec2};

use super::Panel;
use super::take::{OpenTake, Shown};
use super::theme::{self, BODY, DIM, GAP, INK, TURQUOISE, VIOLET};
use super::widgets::{CARD_HEIGHT, Look, button};
use super::words::About;
use crate::bridge::History;
use crate::osc::PortState;

/// Any wider, and each control is a long empty bar.
pub const WIDEST: f32 = 1600.0;
const TABS_HEIGHT: f32 = 36.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Page {
    #[default]
    Main,
    Listen,
    Takes,
    Scale,
    Synth,
    Midi,
    Tracking,
    Osc,
}

#[derive(Default)]
pub struct Pages {
    page: Page,
    /// Folded away, they leave the window to the tuner and the stage.
    folded: bool,
    makams: makams::Browser,
    pub takes: takes::Takes,
    pub scale: scale::ScaleEditor,
    osc: osc::Osc,
}

impl Pages {
    pub fn is_on_takes(&self) -> bool {
        self.page == Page::Takes
    }

    pub fn turn_to_takes(&mut self) {
        (self.page, self.folded) = (Page::Takes, false);
    }

    pub fn height(&self) -> f32 {
        TABS_HEIGHT + if self.folded { 0.0 } else { CARD_HEIGHT + GAP }
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        panel: &Panel,
        rect: Rect,
        history: &mut History,
        take: &mut OpenTake,
        shown: Option<&Shown>,
    ) {
        let (strip, rest) = rect.split_top_bottom_at_y(rect.top() + TABS_HEIGHT);
        let (folded, rect) = (self.folded, rest.with_max_y(rest.top() + CARD_HEIGHT));
        let tabs_end = self.tabs(ui, panel, strip, history);
        midi::leaving(ui, panel, strip.with_min_x(tabs_end + GAP).with_max_x(strip.right() - 10.0), &history.midi);
        if folded {
            return;
        }
        let ui = &mut ui.new_child(egui::UiBuilder::new().id_salt(self.page as u8).max_rect(rect));
        match self.page {
            Page::Main => main::show(ui, panel, rect, history, &mut self.makams),
            Page::Listen => listen::show(ui, panel, rect, &mut history.listen),
            Page::Takes => self.takes.show(ui, panel, rect, history, take, shown),
            Page::Scale => self.scale.show(ui, panel, rect, history),
            Page::Synth => synth::show(ui, panel, rect),
            Page::Midi => midi::show(ui, panel, rect),
            Page::Tracking => tracking::show(ui, panel, rect, &mut history.set_gate),
            Page::Osc => self.osc.show(ui, panel, rect),
        }
    }

    /// Returns where the tabs end.
    fn tabs(&mut self, ui: &Ui, panel: &Panel, strip: Rect, history: &History) -> f32 {
        let is_osc_open = panel.bridge.ports.get().contains(&PortState::Open);
        let tabs = [
            (Page::Main, panel.say("Main", "Genel"), None),
            (Page::Listen, panel.say("Listen", "Dinle"), history.listen.is_on().then_some(TURQUOISE)),
            (Page::Takes, panel.say("Takes", "Kayıtlar"), None),
            (Page::Scale, panel.say("Scale", "Dizi"), panel.params.mts_esp.value().then_some(TURQUOISE)),
            (Page::Synth, "Synth", (panel.params.monitor.value() > 0.0).then_some(TURQUOISE)),
            (Page::Midi, "MIDI", None),
            (Page::Tracking, panel.say("Tracking", "Algılama"), None),
            (Page::Osc, "OSC", is_osc_open.then_some(VIOLET)),
        ];
        let (painter, mut left) = (ui.painter(), strip.left());
        for (page, name, lamp) in tabs {
            let right = left + theme::width(painter, name, theme::strong(BODY)).round() + 24.0;
            let tab = Rect::from_x_y_ranges(left..=right, strip.y_range().shrink(3.0));
            let (response, is_open) =
                (ui.interact(tab, ui.scope_id().with(page as u8), Sense::click()), page == self.page && !self.folded);
            response.widget_info(|| WidgetInfo::selected(Role::Tab, true, is_open, name));
            let font = if is_open { theme::strong(BODY) } else { theme::plain(BODY) };
            theme::line(
                painter,
                tab,
                Align2::CENTER_CENTER,
                name,
                font,
                if is_open || response.hovered() { INK } else { DIM },
            );
            if is_open {
                painter.rect_filled(tab.shrink2(vec2(12.0, 0.0)).with_min_y(tab.bottom() - 2.0), 1.0, TURQUOISE);
            }
            if let Some(colour) = lamp {
                painter.circle_filled(pos2(right - 6.0, tab.top() + 9.0), 2.5, colour);
            }
            if response.clicked() {
                (self.page, self.folded) = (page, false);
            }
            left = right;
        }
        let about = match self.folded {
            true => panel.say("Show the controls", "Ayarları göster"),
            false => panel.say("Fold the controls away", "Ayarları gizle"),
        };
        let fold = Rect::from_center_size(pos2(left + 14.0, strip.center().y), vec2(26.0, 22.0));
        let response = button(ui, fold, About { name: "", tip: about }, Look::Quiet);
        theme::chevron(painter, fold.center(), vec2(0.0, if self.folded { -1.0 } else { 1.0 }), DIM);
        self.folded ^= response.accessible_name(about).clicked();
        fold.right()
    }
}
