//! A search as one page of HTML that needs no other file: what was found, what was assumed, and how to repeat it.

mod figures;
mod html;
mod inputs;

use super::estimates::Field;
use super::snapshot::Snapshot;
use super::wording;
use crate::cancel::Cancel;
use crate::identify::SearchStatus;
use crate::scenario::Loaded;
use crate::text::{count, percent};
use html::Html;

pub struct Report<'a> {
    pub loaded: &'a Loaded,
    pub snapshot: &'a Snapshot,
    /// The scenario that was searched, as its file would hold it.
    pub text: &'a str,
    /// The arguments of the command that repeats the search.
    pub arguments: Vec<String>,
    /// What to do before that command and where to run it, as a sentence that leads up to it.
    pub preparation: String,
}

impl Report<'_> {
    /// The error says which data file could not be read.
    pub fn html(&self, cancel: &Cancel) -> Result<String, String> {
        let (definition, job) = (&self.loaded.scenario.definition, &self.loaded.job);
        let mut html = Html::new(if definition.name.trim().is_empty() { "Report" } else { &definition.name });
        if !definition.description.is_empty() {
            html.aside(&definition.description);
        }
        self.results(&mut html);
        inputs::model(&mut html, definition, job.system().has_process_noise());
        inputs::assumptions(&mut html, self.loaded, self.snapshot);
        html.heading("Figures");
        figures::all(job, self.snapshot, cancel)
            .iter()
            .for_each(|(page, caption)| html.figure(page, caption));
        if job.names().outputs.len() > figures::MOST_OUTPUTS {
            html.aside(&format!("Only the first {} outputs are drawn.", figures::MOST_OUTPUTS));
        }
        inputs::data(&mut html, self.loaded)?;
        self.repetition(&mut html);
        Ok(html.finish())
    }

    fn results(&self, html: &mut Html) {
        let Snapshot { findings, estimates, remarks, has_lost_truth, .. } = self.snapshot;
        let passes = count(findings.passes, "pass");
        html.heading("Results");
        html.paragraph(&match (findings.status, findings.gap) {
            (SearchStatus::Empty, _) => {
                "Every box was ruled out, which proves that the model, a prior or a noise bound is wrong."
                    .to_owned()
            }
            (SearchStatus::Converged, Some(gap)) => format!(
                "The search converged after {passes}: the bounds are within {} of the range of the fits.",
                percent(gap.max(1e-3))
            ),
            _ => format!(
                "The search was stopped after {passes}. Its bounds hold, but more work could narrow them."
            ),
        });
        let is_in_doubt =
            *has_lost_truth && !findings.boxes.is_empty() && !estimates.errors.is_least_squares();
        if !findings.boxes.is_empty() {
            let fields = estimates.fields();
            let heading = |field: &Field| match field {
                Field::Bounds if is_in_doubt => "Bounds".to_owned(),
                _ => field.heading(estimates.errors).0,
            };
            let cells = |row: &super::estimates::Estimate| {
                fields.iter().map(|field| row.cell(*field).unwrap_or_else(|| "–".to_owned())).collect()
            };
            let (header, rows): (Vec<_>, Vec<_>) =
                (fields.iter().map(heading).collect(), estimates.rows.iter().map(cells).collect());
            html.table(&header, &rows, fields.iter().position(|field| *field == Field::Bounds));
            html.paragraph(&wording::claim(estimates.errors));
        }
        wording::best_fit(findings).iter().chain(&remarks.regions).for_each(|remark| html.paragraph(remark));
        if is_in_doubt {
            html.warning(wording::LOST_TRUTH);
        }
        remarks.pattern.iter().chain(&findings.notes).for_each(|note| html.warning(note));
    }

    fn repetition(&self, html: &mut Html) {
        html.heading("To repeat this");
        html.paragraph(&format!(
            "This page was made by Zonoscope {}. {}",
            env!("CARGO_PKG_VERSION"),
            self.preparation
        ));
        let arguments: Vec<String> = self.arguments.iter().map(|argument| quoted(argument)).collect();
        html.code(&format!("zonoscope {}", arguments.join(" ")));
        html.aside("A search that ends at another moment gives bounds that differ within their gap. This is the scenario:");
        html.code(self.text);
    }
}

/// An argument as a POSIX shell needs it.
fn quoted(argument: &str) -> String {
    let is_plain =
        !argument.is_empty() && argument.chars().all(|c| c.is_alphanumeric() || "-_./=,:+".contains(c));
    if is_plain { argument.to_owned() } else { format!("'{}'", argument.replace('\'', r"'\''")) }
}
