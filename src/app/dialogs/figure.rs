//! The choices for a figure in a paper, beside a preview of it.

use eframe::egui::{self, DragValue, Grid, Role, Sense, TextEdit, Ui, WidgetInfo, vec2};

use super::{buttons_after, choose, number};
use crate::app::command::{Command, Outbox};
use crate::app::state::purpose::{Export, Figure, FilePurpose, Image, Subject};
use crate::app::ui::paint;
use crate::app::ui::widgets::{self, note};
use crate::export::page::{PALETTE, Page};
use crate::export::paper::Paper;

const CHOICES_WIDTH: f32 = 310.0;
const PREVIEW_HEIGHT: f32 = 380.0;

pub struct FigureDialog {
    pub figure: Figure,
    /// The trace that the dialog was opened on, if it was only one.
    trace: Subject,
    preview: Option<Preview>,
}

struct Preview {
    of: Figure,
    /// The error says why the figure cannot be drawn.
    page: Result<Page, String>,
    /// Whether all that it shows had been computed.
    is_settled: bool,
}

impl FigureDialog {
    pub fn new(subject: Subject, paper: Paper) -> Self {
        let trace = if subject == Subject::View { Subject::Traces(None) } else { subject };
        Self {
            figure: Figure { subject, paper, title: String::new(), image: Image::Pdf },
            trace,
            preview: None,
        }
    }

    pub fn has_final_preview(&self) -> bool {
        self.preview.as_ref().is_some_and(|preview| preview.is_settled && preview.of == self.figure)
    }

    pub fn set_preview(&mut self, page: Result<Page, String>, is_settled: bool) {
        self.preview = Some(Preview { of: self.figure.clone(), page, is_settled });
    }

    pub fn show(&mut self, ui: &mut Ui, outbox: &Outbox, height: f32) {
        ui.heading("Export a figure for a paper");
        ui.horizontal_top(|ui| {
            ui.vertical(|ui| {
                ui.set_width(CHOICES_WIDTH);
                Grid::new("figure").spacing([16.0, 8.0]).show(ui, |ui| self.show_choices(ui));
                ui.label(note("It is laid out for this width, so place it in the paper without scaling it."));
            });
            self.show_preview(ui, height.min(PREVIEW_HEIGHT));
        });
        if self.preview.as_ref().is_some_and(|preview| preview.of != self.figure) {
            ui.request_repaint();
        }
        let objection = self.preview.as_ref().and_then(|preview| preview.page.as_ref().err());
        let export = Command::ChooseFile(FilePurpose::Export(Export::Figure(self.figure.clone())));
        let main = Some(("Export…", objection.is_none().then_some(export)));
        buttons_after(
            ui,
            objection.map_or("", String::as_str),
            outbox,
            main,
            &[("Cancel", Command::CloseDialog)],
        );
    }

    fn show_choices(&mut self, ui: &mut Ui) {
        let Figure { subject, paper, title, image } = &mut self.figure;
        let traces = if self.trace == Subject::Traces(None) { "The traces" } else { "This trace" };
        let subjects = [
            (Subject::View, "The view", "What the middle of the window shows"),
            (self.trace, traces, "The plots over time, as they are zoomed"),
        ];
        choose(ui, "Show", subject, &subjects);

        ui.label("Width");
        let field = DragValue::new(&mut paper.width).range(Paper::WIDTHS).max_decimals(2).suffix(" cm");
        number(ui, "Width in centimetres", field);
        ui.end_row();
        let widths = [
            (Paper::ONE_COLUMN, "One column", "8.5 cm: one of a journal's two columns"),
            (Paper::TWO_COLUMNS, "Two columns", "17.5 cm: the width of a journal's page"),
        ];
        choose(ui, "", &mut paper.width, &widths);

        ui.label("Type size");
        let field =
            DragValue::new(&mut paper.type_size).range(Paper::TYPE_SIZES).max_decimals(1).suffix(" pt");
        number(ui, "Type size in points", field);
        ui.end_row();

        ui.label("Title");
        let field =
            ui.add(TextEdit::singleline(title).hint_text("None").char_limit(200).desired_width(210.0));
        field
            .accessible_name("Title of the figure")
            .on_hover_text("Leave it empty if the paper has a caption");
        ui.end_row();

        let formats = [
            (Image::Pdf, "PDF", "Vectors with embedded fonts, for LaTeX"),
            (Image::Svg, "SVG", "Vectors with text as text, for editing"),
            (Image::Png, "PNG", "600 pixels to the inch"),
        ];
        choose(ui, "Format", image, &formats);
    }

    fn show_preview(&self, ui: &mut Ui, height: f32) {
        const CAPTION: f32 = 24.0;
        let (room, response) = ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::hover());
        response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, "Preview"));
        ui.painter().rect_filled(room, 6.0, ui.visuals().faint_bg_color);
        let Some(Preview { of, page: Ok(page), .. }) = &self.preview else {
            return widgets::badge(ui, room.center(), "No preview");
        };
        let (above, below) = room.split_top_bottom_at_y(room.bottom() - CAPTION);
        let (size, frame) = (paint::position(page.size()).to_vec2(), above.shrink(10.0));
        let factor = (frame.size() / size).min_elem().min(1.0);
        let sheet = egui::Rect::from_center_size(frame.center(), factor * size);
        let (white, edge) = (paint::color(PALETTE.background), ui.visuals().window_stroke);
        ui.painter().rect(sheet, 0.0, white, edge, egui::StrokeKind::Outside);
        paint::paint(&ui.painter_at(sheet), page.drawing.placed(paint::point(sheet.min), factor.into()));
        let [width, height] = page.size().map(|side| of.paper.centimetres(side));
        ui.place(
            below.translate(vec2(0.0, -4.0)),
            egui::Label::new(note(format!("{width:.1} × {height:.1} cm"))),
        );
    }
}
