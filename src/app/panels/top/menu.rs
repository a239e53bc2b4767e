//! The menu bar, with the status at its end, and the banner for problems.

use std::time::Duration;

use eframe::egui::{self, Frame, Label, Margin, MenuBar, Panel, Ui};

use crate::app::command::{Analysis, Command, Notice, ViewCommand};
use crate::app::panels::screen::Screen;
use crate::app::state::gallery::gallery;
use crate::app::state::layout::Pane;
use crate::app::state::purpose::{Destination, Export, FilePurpose, Image, Page, Subject};
use crate::app::state::settings::Theme;
use crate::app::ui::widgets::{self, Icon, note};
use crate::app::ui::{keys, theme};
use crate::export::results::Format;
use crate::scenario::templates;
use crate::text::shortened;

const NEWS_TIME: Duration = Duration::from_secs(5);
/// News with a button stays long enough to reach it.
const OFFER_TIME: Duration = Duration::from_secs(15);

/// What the window has to report, besides the scenario's own progress.
#[derive(Clone, Copy)]
pub struct Status<'a> {
    pub notice: Option<&'a Notice>,
    /// How far an export has come, while one is being written.
    pub export: Option<f64>,
}

pub fn show(ui: &mut Ui, screen: &Screen, status: Status) {
    MenuBar::new().ui(ui, |ui| {
        ui.spacing_mut().button_padding.x = 8.0;
        type Menu = fn(&mut Ui, &Screen);
        let menus: [(&str, Menu); 4] = [("File", file), ("Edit", edit), ("View", view), ("Help", help)];
        for (name, fill) in menus {
            ui.menu_button(name, |ui| {
                roomy(ui);
                fill(ui, screen);
            });
        }
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            show_status(ui, screen, status)
        });
    });
}

fn roomy(ui: &mut Ui) {
    ui.spacing_mut().button_padding.x = 8.0;
    ui.spacing_mut().item_spacing.y = 2.0;
    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
}

fn submenu(ui: &mut Ui, name: &str, fill: impl FnOnce(&mut Ui)) {
    ui.menu_button(name, |ui| {
        roomy(ui);
        fill(ui);
    });
}

fn item(ui: &mut Ui, screen: &Screen, label: &str, command: impl Into<Command>) {
    item_if(ui, screen, true, label, command.into());
}

fn item_if(ui: &mut Ui, screen: &Screen, is_enabled: bool, label: &str, command: Command) {
    let shortcut = keys::label(ui, &command);
    screen.send_if(widgets::menu_item(ui, is_enabled, label, &shortcut), command);
}

fn file(ui: &mut Ui, screen: &Screen) {
    submenu(ui, "New", |ui| new(ui, screen));
    item(ui, screen, "Open…", Command::ChooseFile(FilePurpose::Open));
    ui.add_enabled_ui(!screen.settings.recent.is_empty(), |ui| {
        submenu(ui, "Open recent", |ui| {
            for path in &screen.settings.recent {
                let name = shortened(&path.file_name().unwrap_or_default().to_string_lossy(), 50);
                let response = ui.button(name).on_hover_text(path.display().to_string());
                screen.send_if(response.clicked(), Command::Leave(Destination::File(path.clone())));
            }
        });
    });
    submenu(ui, "Gallery", |ui| {
        gallery()
            .iter()
            .for_each(|(name, title)| item(ui, screen, title, Command::Leave(Destination::Builtin(name))))
    });
    ui.separator();
    item(ui, screen, "Save", Command::Save(None));
    item(ui, screen, "Save as…", Command::ChooseFile(FilePurpose::Save(None)));
    ui.separator();
    item(ui, screen, "Import measurements…", Command::ChooseFile(FilePurpose::Import));
    submenu(ui, "Export", |ui| export(ui, screen));
    let mut types_paths = screen.settings.types_paths;
    let always = ui
        .checkbox(&mut types_paths, "Always type paths")
        .on_hover_text("Do without the system's file dialogs");
    screen.send_if(always.changed(), Command::AlwaysTypePaths(types_paths));
    ui.separator();
    item(ui, screen, "Quit", Command::Leave(Destination::Quit));
}

fn new(ui: &mut Ui, screen: &Screen) {
    for (label, text) in [
        ("Differential equations", templates::DIFFERENTIAL),
        ("Difference equations", templates::NONLINEAR),
        ("Static curve fit", templates::STATIC),
        ("Linear model, as matrices", templates::LINEAR),
    ] {
        item(ui, screen, label, Command::Leave(Destination::Template(text)));
    }
    item(ui, screen, "Random linear system…", Command::Open(Page::Random(templates::Recipe::PAPER)));
    ui.separator();
    for (label, text, hint) in [
        (
            "Step response",
            templates::STEP_RESPONSE,
            "The gain and the time constant of a plant, such as a heater",
        ),
        ("Oral dose", templates::ORAL_DOSE, "The uptake and the half-life of a drug that is swallowed once"),
        (
            "Repeated doses",
            templates::REPEATED_DOSES,
            "The half-life of a drug that is injected again and again",
        ),
    ] {
        screen.send_if(
            ui.button(label).on_hover_text(hint).clicked(),
            Command::Leave(Destination::Template(text)),
        );
    }
}

fn export(ui: &mut Ui, screen: &Screen) {
    let exports = [
        ("View as SVG…", Export::View(Image::Svg)),
        ("View as PNG…", Export::View(Image::Png)),
        ("Traces as SVG…", Export::Traces(None, Image::Svg)),
        ("Traces as PNG…", Export::Traces(None, Image::Png)),
        ("Results as CSV…", Export::Results(Format::Csv)),
        ("Results as JSON…", Export::Results(Format::Json)),
    ];
    item_if(
        ui,
        screen,
        screen.session.run().is_some(),
        "Figure for a paper…",
        Command::PlanFigure(Subject::View),
    );
    item_if(ui, screen, screen.session.run().is_some(), "Animation…", Command::PlanAnimation);
    for (label, export) in exports {
        item_if(
            ui,
            screen,
            screen.session.run().is_some(),
            label,
            Command::ChooseFile(FilePurpose::Export(export)),
        );
    }
    let of_search = [
        ("Identified bounds as CSV…", Export::Identified(Format::Csv)),
        ("Identified bounds as JSON…", Export::Identified(Format::Json)),
        ("Report as HTML…", Export::Report),
    ];
    for (label, export) in of_search {
        if screen.session.analyses.identification.findings().is_some() {
            item(ui, screen, label, Command::ChooseFile(FilePurpose::Export(export)));
        }
    }
}

fn edit(ui: &mut Ui, screen: &Screen) {
    item_if(ui, screen, screen.document.can_undo(), "Undo", Command::Undo);
    item_if(ui, screen, screen.document.can_redo(), "Redo", Command::Redo);
    ui.separator();
    item(
        ui,
        screen,
        if screen.viewer.editor.is_some() { "Hide the editor" } else { "Show the editor" },
        ViewCommand::ToggleEditor,
    );
}

fn view(ui: &mut Ui, screen: &Screen) {
    item(ui, screen, "Fit the sets", ViewCommand::Fit);
    item(ui, screen, "Fit the traces", ViewCommand::FitTraces);
    let label = if screen.viewer.maximised.is_some() { "Restore the panels" } else { "Fill the window" };
    item(ui, screen, label, ViewCommand::ToggleMaximised(Pane::View));
    item(ui, screen, "Present", ViewCommand::TogglePresenting);
    let label = if screen.viewer.shows_anatomy() { "Hide the anatomy" } else { "Show the anatomy" };
    item(ui, screen, label, ViewCommand::ToggleAnatomy);
    item(
        ui,
        screen,
        if screen.session.run().is_some_and(|run| screen.session.pins.of(run).is_some()) {
            "Unpin the run"
        } else {
            "Pin the run"
        },
        Analysis::TogglePin,
    );
    item(
        ui,
        screen,
        if screen.viewer.has_inspector { "Hide the matrices" } else { "Show the matrices" },
        ViewCommand::ToggleInspector,
    );
    ui.separator();
    for (theme, label) in
        [(Theme::System, "System theme"), (Theme::Light, "Light theme"), (Theme::Dark, "Dark theme")]
    {
        if ui.radio(screen.settings.theme == theme, label).clicked() {
            screen.configure(|settings| settings.theme = theme);
        }
    }
    ui.separator();
    egui::gui_zoom::zoom_menu_buttons(ui);
}

fn help(ui: &mut Ui, screen: &Screen) {
    item(ui, screen, "Primer", Command::Open(Page::Primer));
    item(ui, screen, "Glossary", Command::Open(Page::Glossary));
    item(ui, screen, "Guided tour", Command::Tour(Some(1)));
    item(ui, screen, "Playground", Command::Open(Page::Playground));
    item(ui, screen, "Keys and mouse", Command::Open(Page::Keys));
    item(ui, screen, "About", Command::Open(Page::About));
}

fn show_status(ui: &mut Ui, screen: &Screen, status: Status) {
    if let Some(fraction) = status.export {
        screen.send_if(widgets::cancellable(ui, "Export progress", fraction), Command::CancelExport);
        ui.label(note("Exporting"));
    } else if let Some(fraction) = screen.session.progress() {
        widgets::progress_bar(ui, "Run progress", fraction, 110.0);
        ui.label(note("Computing"));
    }
    let news = status.notice.filter(|notice| !notice.is_problem && notice.remedy.is_none());
    if let Some((notice, left)) =
        news.and_then(|notice| Some((notice, NEWS_TIME.checked_sub(notice.since.elapsed())?)))
    {
        ui.add(Label::new(note(&notice.text)).truncate());
        ui.request_repaint_after(left);
    }
}

/// A problem, or news that offers something.
pub fn show_banner(ui: &mut Ui, screen: &Screen, status: Status) {
    let Some(notice) = status.notice else { return };
    let tint = match OFFER_TIME.checked_sub(notice.since.elapsed()).filter(|_| notice.remedy.is_some()) {
        _ if notice.is_problem => ui.visuals().error_fg_color,
        Some(left) => {
            ui.request_repaint_after(left);
            theme::accent(ui)
        }
        None => return,
    };
    let fill = ui.visuals().panel_fill.lerp_to_gamma(tint, 0.18);
    Panel::top("problem").frame(Frame::new().fill(fill).inner_margin(Margin::symmetric(14, 6))).show(
        ui,
        |ui| {
            let buttons = |ui: &mut Ui| {
                screen.send_if(
                    widgets::icon_button(ui, Icon::Close, "Dismiss", "Dismiss this message").clicked(),
                    Command::DismissNotice,
                );
                if let Some((label, command)) = &notice.remedy {
                    screen.send_if(ui.button(*label).clicked(), command.clone());
                }
            };
            widgets::split_row(ui, |ui| ui.add(Label::new(&notice.text).wrap()), buttons);
        },
    );
}
