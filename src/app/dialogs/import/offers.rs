//! The buttons that get past a fault in a file.

use eframe::egui::{Button, Ui};

use super::choices::{Choices, Sheet};
use super::controls::brief;
use super::trial::Fault;
use crate::app::ui::widgets;
use crate::data::{Format, Remedy};

/// Changes `format` as the button that is clicked says. The likeliest comes first.
pub fn show(ui: &mut Ui, fault: &Fault, sheet: &Sheet, choices: &Choices, format: &mut Format) {
    let mut is_first = true;
    let mut offer = |label: &str, hint: &str| {
        let button =
            if std::mem::take(&mut is_first) { widgets::primary(ui, label) } else { Button::new(label) };
        ui.add(button).on_hover_text(hint).clicked()
    };
    match &fault.remedy {
        Some(Remedy::Fill(input)) => {
            let hint = "Read each missing cell as 0. Another number can then be typed beside the input";
            if offer(&format!("Fill {} with 0", brief(input)), hint) {
                format.fill.insert(input.clone(), 0.0);
            }
        }
        Some(Remedy::Missing(word)) => {
            let hint = "Leave out each reading that is written so";
            let is_taken = offer(&format!("Take {} for no reading", brief(word)), hint);
            format.missing.extend(is_taken.then(|| word.clone()));
        }
        Some(remedy @ (Remedy::SplitBy(_) | Remedy::Sort)) => {
            let marks_runs =
                sheet.columns.iter().find(|column| column.marks_runs && !choices.uses(&column.header));
            let mut runs = marks_runs.filter(|_| format.split_by.is_none());
            if let Remedy::SplitBy(header) = remedy {
                let hint =
                    "Make one experiment of the rows that have the same cell there. Each starts afresh";
                if offer(&format!("Split by {}", brief(header)), hint) {
                    format.split_by = Some(header.clone());
                }
                runs = sheet.column(header).filter(|column| !column.labels.is_empty()).or(runs);
            }
            if let Some((header, label)) = runs.map(|column| (&column.header, &column.labels[0])) {
                let hint = "Read only the first run. Choose another under Rows";
                if offer(&format!("Keep only {} {}", brief(header), brief(label)), hint) {
                    format.only.insert(header.clone(), label.clone());
                }
            }
            format.sort |= offer("Sort by time", "Put the rows in order, as replicates of one experiment");
        }
        None => {}
    }
}
