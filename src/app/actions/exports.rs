//! Writes what is on screen to files.

use std::path::PathBuf;

use crate::app::App;
use crate::app::state::purpose::{Export, Subject};
use crate::app::ui::widgets::sentence;
use crate::app::work::task::Task;
use crate::cancel;
use crate::export::findings;
use crate::export::results::{self, Format};
use crate::files;
use crate::run::Job;
use crate::scenario::Loaded;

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
        let news = format!("Exported {}", path.display());
        let (page, image) = match export {
            Export::View(image) => (self.page(Subject::View, None), image),
            Export::Traces(only, image) => (self.page(Subject::Traces(only), None), image),
            Export::Figure(figure) => {
                self.settings.paper = figure.paper;
                (self.page(figure.subject, Some(&figure)), figure.image)
            }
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
        let page = match page {
            Ok(page) => page,
            Err(cause) => return self.complain(sentence(&cause)),
        };
        self.export = Some(Task::spawn(&self.waker, move |_| {
            let bytes = page.encode(image)?;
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
