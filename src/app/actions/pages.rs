//! Lays out what is on screen as a page, for a file or for the preview of one.

use crate::app::App;
use crate::app::command::Outbox;
use crate::app::dialogs::Dialog;
use crate::app::panels::Screen;
use crate::app::panels::center::{identify, sweep, table, view};
use crate::app::panels::right::traces;
use crate::app::state::purpose::{Figure, Subject};
use crate::app::state::viewer::Tab;
use crate::export::page::{PALETTE, Page};
use crate::scenario::Stage;

const NOTHING: &str = "there is nothing on show to export";
const USUAL_SIZE: [f64; 2] = [820.0, 640.0];
/// However narrow a paper is, a view keeps this height.
const LEAST_HEIGHT: f64 = 240.0;
/// The sweep has three rows of plots.
const LEAST_HEIGHT_OF_SWEEP: f64 = 500.0;

impl App {
    /// The page of a subject. A `figure` gives it its size and its title.
    pub(super) fn page(&self, subject: Subject, figure: Option<&Figure>) -> Result<Page, String> {
        figure.map(|figure| figure.paper.checked()).transpose()?;
        let outbox = Outbox::default();
        let screen = self.screen(PALETTE, &outbox);
        match subject {
            Subject::View => view_page(&screen, figure),
            Subject::Traces(only) => Ok(traces::page(&screen, only, figure).ok_or(NOTHING)?),
        }
    }

    /// Gives the dialog of a figure its page, whenever a choice or what is on show may have changed.
    pub(in crate::app) fn preview_figure(&mut self) {
        let Some(Dialog::Figure(dialog)) = &self.dialog else { return };
        let is_settled = !self.session.is_busy();
        if !dialog.has_final_preview() {
            let page = self.page(dialog.figure.subject, Some(&dialog.figure));
            if let Some(Dialog::Figure(dialog)) = &mut self.dialog {
                dialog.set_preview(page, is_settled);
            }
        }
    }
}

fn view_page(screen: &Screen, figure: Option<&Figure>) -> Result<Page, String> {
    let (run, paper) = (screen.session.run().ok_or(NOTHING)?, figure.map(|figure| figure.paper));
    let title = |subject: &str| {
        figure
            .map_or_else(|| format!("{}: {subject}", screen.document.title()), |figure| figure.title.clone())
    };
    let page = |subject: &str| Page::fitted(&title(subject), USUAL_SIZE, LEAST_HEIGHT, paper);
    Ok(match screen.viewer.tab {
        Tab::Table => Page::of_table(&title("means over the run"), &table::comparison(screen, run), paper)?,
        Tab::Identify if let Some(profiles) = identify::profiles(screen, run, [820.0, 580.0]) => {
            let mut page = page("the profiles of the sum of squares");
            profiles.draw(&mut page.drawing, page.body, screen.palette);
            page
        }
        Tab::Identify => {
            let mut page = page("what the data has not ruled out");
            identify::sheet(screen, run, true).draw(&mut page.drawing, page.body, screen.palette);
            page
        }
        Tab::Sweep => {
            let view = sweep::view(screen).ok_or(NOTHING)?;
            let title = title(&format!("{} over the limits", view.sweep.method.description().short_name));
            let mut page = Page::fitted(&title, [820.0, 780.0], LEAST_HEIGHT_OF_SWEEP, paper);
            view.draw(&mut page.drawing, page.body);
            page
        }
        _ => {
            let scene = screen.session.scene().ok_or(NOTHING)?;
            let mut page = page(&match scene.stage {
                Stage::Result => format!("k = {}", scene.k),
                stage => format!("k = {}, {stage:?}", scene.k).to_lowercase(),
            });
            view::draw_sets(&mut page.drawing, page.body, screen, scene);
            page
        }
    })
}
