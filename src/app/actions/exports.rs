//! Writes what is on screen to files.

use std::path::PathBuf;

use crate::app::App;
use crate::app::command::Outbox;
use crate::app::panels::Screen;
use crate::app::panels::center::{identify, sweep, table, view};
use crate::app::panels::right::traces;
use crate::app::state::purpose::{Export, Image};
use crate::app::state::viewer::Tab;
use crate::app::work::task::Task;
use crate::cancel;
use crate::export::page::{PALETTE, Page};
use crate::export::results::{self, Format};
use crate::export::{findings, png};
use crate::files;
use crate::run::Job;
use crate::scenario::Loaded;
use crate::scenario::Stage;

impl App {
    pub(super) fn start_export(&mut self, export: Export, path: PathBuf) {
        let Some(Loaded { scenario, job, warnings }) = self.session.run().map(|run| run.loaded()) else {
            return self.complain("There is nothing to export until the scenario runs.");
        };
        if scenario.reads(&path) {
            return self.complain(format!(
                "{} is an input of this scenario, so it was not overwritten.",
                path.display()
            ));
        }
        if self.export.is_some() {
            return self.complain("Another export is still being written.");
        }
        let outbox = Outbox::default();
        let screen = self.screen(PALETTE, &outbox);
        let news = format!("Exported {}", path.display());
        let (page, image) = match export {
            Export::View(image) => (view_page(&screen), image),
            Export::Traces(only, image) => (traces::page(&screen, only), image),
            Export::Identified(format) => return self.export_findings(job, format, path, news),
            Export::Report => return self.export_report(Loaded { scenario, job, warnings }, path, news),
            Export::Animation(plan) => {
                return self.start_animation(scenario.definition.name.clone(), job, plan, path);
            }
            Export::Results(format) => {
                let methods = self.viewer.methods.clone();
                self.export = Some(Task::spawn(&self.waker, move |progress| {
                    let write = |out: &mut (dyn std::io::Write + Send)| {
                        out.write_all(byte_order_mark(&job, format))?;
                        results::write(&job, &methods, format, progress, out)
                    };
                    files::write_atomically(&path, write)
                        .map(|_| news)
                        .map_err(|error| files::cannot_write(&path, &error))
                }));
                return;
            }
        };
        let Some(page) = page else { return self.complain("There is nothing on show to export.") };
        self.export = Some(Task::spawn(&self.waker, move |_| {
            let bytes = if image == Image::Png { png::encode(&page.svg())? } else { page.svg().into_bytes() };
            if cancel::requested() {
                return Err("The export was cancelled.".to_owned());
            }
            files::save(&path, &bytes).map(|()| news)
        }));
    }

    fn export_findings(&mut self, job: Job, format: Format, path: PathBuf, news: String) {
        let Some(found) = self.session.analyses.identification.findings().cloned() else {
            return self.complain("There are no bounds to export until Identify has been started.");
        };
        self.export = Some(Task::spawn(&self.waker, move |_| {
            let write = |out: &mut (dyn std::io::Write + Send)| {
                out.write_all(byte_order_mark(&job, format))?;
                findings::write(&job, &found, format, out)
            };
            files::write_atomically(&path, write)
                .map(|()| news)
                .map_err(|error| files::cannot_write(&path, &error))
        }));
    }
}

/// Without it, a spreadsheet garbles a name such as θ.
fn byte_order_mark(job: &Job, format: Format) -> &'static [u8] {
    let is_needed = format == Format::Csv && !job.names().variables.iter().all(|name| name.is_ascii());
    if is_needed { "\u{feff}".as_bytes() } else { &[] }
}

fn view_page(screen: &Screen) -> Option<Page> {
    let (name, run) = (screen.document.title(), screen.session.run()?);
    let page = |subject: String| Page::new(&format!("{name}: {subject}"), [820.0, 640.0]);
    Some(match screen.viewer.tab {
        Tab::Table => Page::of_table(&format!("{name}: means over the run"), &table::comparison(screen, run)),
        Tab::Identify if let Some(profiles) = identify::profiles(screen, run, [820.0, 580.0]) => {
            let mut page = page("the profiles of the sum of squares".to_owned());
            profiles.draw(&mut page.drawing, page.body, screen.palette);
            page
        }
        Tab::Identify => {
            let mut page = page("what the data has not ruled out".to_owned());
            identify::sheet(screen, run, true).draw(&mut page.drawing, page.body, screen.palette);
            page
        }
        Tab::Sweep => {
            let view = sweep::view(screen)?;
            let mut page = page(format!("{} over the limits", view.sweep.method.description().short_name));
            view.draw(&mut page.drawing, page.body);
            page
        }
        _ => {
            let scene = screen.session.scene()?;
            let stage = if scene.stage == Stage::Result {
                String::new()
            } else {
                format!(", {:?}", scene.stage).to_lowercase()
            };
            let mut page = page(format!("k = {}{stage}", scene.k));
            view::draw_sets(&mut page.drawing, page.body, screen, scene);
            page
        }
    })
}
