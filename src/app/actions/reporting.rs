//! Writes the search on show as a page of HTML.

use std::path::{Path, PathBuf};

use crate::app::App;
use crate::app::work::task::Task;
use crate::export::report::Report;
use crate::files;
use crate::identify::SearchStatus;
use crate::scenario::{Loaded, Source};

impl App {
    pub(super) fn export_report(&mut self, loaded: Loaded, path: PathBuf, news: String) {
        let Some(snapshot) = self.session.analyses.identification.snapshot().cloned() else {
            return self.complain("There is nothing to report until Identify has been started.");
        };
        if self.session.error.is_some() || self.session.is_replacing() {
            return self
                .complain("The result is not that of the scenario as it is now, so no report was written.");
        }
        let (text, address) = (self.document.text().clone(), self.document.address().map(Path::to_owned));
        let spare_name = format!("{}.ron", self.document.file_stem());
        self.export = Some(Task::spawn(&self.waker, move |progress| {
            // Edits, or flags that the window was opened with, make the scenario differ from its file.
            let holds_it = |address: &PathBuf| {
                Source::find(address)
                    .and_then(|source| source.parse())
                    .is_ok_and(|saved| saved == *loaded.scenario.definition)
            };
            let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
            let saved = address.filter(holds_it).map(|address| name(&address));
            let preparation = match saved {
                Some(_) => "In the scenario's folder, run:".to_owned(),
                None => format!(
                    "Save the scenario below as {spare_name}, where its data paths lead to the files, and run:"
                ),
            };
            let mut arguments =
                vec!["export".to_owned(), saved.unwrap_or(spare_name), "--out".to_owned(), name(&path)];
            if snapshot.findings.status == SearchStatus::Stopped {
                arguments.extend(["--passes".to_owned(), snapshot.findings.passes.to_string()]);
            }
            let html = Report { loaded: &loaded, snapshot: &snapshot, text: &text, arguments, preparation }
                .html(&progress.cancel)?;
            if progress.cancel.is_cancelled() {
                return Err("The export was cancelled.".to_owned());
            }
            files::save(&path, html.as_bytes()).map(|()| news)
        }));
    }
}
