//! A search as a page of HTML.

use super::{Export, refuse};
use crate::cancel::Cancel;
use crate::cli::console::{report, write_results};
use crate::cli::flags::View;
use crate::cli::identify::watched;
use crate::cli::outcome::{Ending, Outcome};
use crate::export::report::Report;
use crate::export::snapshot::Snapshot;
use crate::identify::SearchStatus;
use crate::scenario::{Loaded, syntax};

impl Export {
    pub(super) fn write_report(&self, loaded @ Loaded { scenario, job, .. }: &Loaded) -> Outcome {
        let flags = [
            ("--view", self.view.is_some_and(|view| !matches!(view, View::Identify))),
            ("--axes", !self.axes.is_empty()),
            ("--dark", self.dark),
            ("--title", self.title.is_some()),
            ("--camera", self.camera.is_some()),
        ];
        refuse(
            &[&flags[..], &self.flags_for_sets()].concat(),
            "is for a figure, and an .html file is the report of a search",
        )?;
        let mut search = self.search(job)?;
        let arguments =
            std::env::args_os().skip(1).map(|argument| argument.to_string_lossy().into_owned()).collect();
        let text = syntax::rewrite(&scenario.source.text, &scenario.definition);
        // The file is opened first, so that a wrong path does not cost the search.
        let status = write_results(Some(&self.out), |sink| {
            let status = watched(&mut search, self.effort.budget());
            let snapshot = Snapshot::new(job, search.findings());
            snapshot.findings.notes.iter().for_each(|note| report(format!("note: {note}")));
            let page = Report {
                loaded,
                snapshot: &snapshot,
                text: &text,
                arguments,
                preparation: "It was run as:".to_owned(),
            };
            let html = page.html(&Cancel::default()).map_err(std::io::Error::other)?;
            sink.write_all(html.as_bytes()).map(|()| status)
        })?;
        Ok(if status == Some(SearchStatus::Empty) { Ending::StoppedEarly } else { Ending::Complete })
    }
}
