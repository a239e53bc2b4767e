//! The one place where commands change the state.

mod animating;
mod closing;
mod exports;
mod filing;
mod motion;
mod pages;
mod presenting;
mod reporting;

use super::panels::top::tour;
use super::state::traces::{Topic, TraceKind};
use crate::app::App;
use crate::app::command::{Analysis, Command, Notice, ViewCommand};
use crate::app::dialogs::{Dialog, FigureDialog, PathDialog};
use crate::app::state::purpose::{Destination, FilePurpose, Page};
use crate::app::state::viewer::Tab;
use crate::app::work::session::Pins;
use crate::estimator::OnInconsistency;
use crate::problem::Noises;
use crate::scenario::Definition;

impl App {
    pub(super) fn apply(&mut self, command: Command) {
        match command {
            Command::View(command) => self.viewer.apply(command, self.session.run().map(|run| &run.job)),
            Command::Analyse(Analysis::TogglePin)
                if self.session.run().is_some_and(|run| !self.session.pins.can_toggle(run)) =>
            {
                self.announce(format!("{} runs are pinned already. Remove one first.", Pins::MOST))
            }
            Command::Analyse(analysis) => self.session.analyse(analysis, &self.viewer),
            Command::Configure(settings) => self.settings = *settings,

            Command::Edit(definition) => self.edit_scenario(*definition),
            Command::Import(definition) => self.take_import(*definition),
            Command::ReviewFile(source) => self.review_file(source),
            Command::EditText(text) => self.document.edit_text(text),
            Command::ConvertModel(kind) => match self.document.convert(kind) {
                Ok(Some(remark)) => self.announce(remark),
                Ok(None) => self.notice = None,
                Err(cause) => self.complain(cause),
            },
            Command::SetLimits(limits) => self.change(|definition| definition.reduction = Some(limits)),
            Command::SkipInconsistent(skips) => {
                self.change(|definition| {
                    definition.on_inconsistency =
                        if skips { OnInconsistency::Skip } else { OnInconsistency::Stop }
                });
            }
            Command::ScaleNoise(noises, factor) => self.scale_noise(noises, factor),
            Command::AdoptBounds => self.adopt_bounds(),
            Command::Undo => self.document.undo(),
            Command::Redo => self.document.redo(),

            Command::Leave(destination) if self.document.is_modified() => {
                self.dialog = Some(Dialog::Unsaved(destination))
            }
            Command::Leave(destination) | Command::Discard(destination) => self.go(destination),
            Command::Save(then) => self.save(then),
            Command::ChooseFile(purpose) => self.choose_file(purpose),
            Command::TypeFile(purpose) => self.ask_for_path(purpose),
            Command::ChooseNoFile(purpose) => self.offer_typing(purpose),
            Command::AlwaysTypePaths(always) => self.settings.types_paths = always,
            Command::UseFile(purpose, path) => self.use_file(purpose, path),
            Command::Drop(path) => self.open_dropped(path),
            Command::Reload => self.reload(),
            Command::Recover(draft, is_wanted) => self.recover(draft, is_wanted),
            Command::CancelExport => self.cancel_export(),

            Command::Open(Page::Playground) => self.dialog = Some(Dialog::Playground(Box::default())),
            Command::PlanAnimation => self.plan_animation(),
            Command::PlanFigure(subject) => {
                self.dialog = Some(Dialog::Figure(Box::new(FigureDialog::new(subject, self.settings.paper))))
            }
            Command::Open(page) => self.dialog = Some(Dialog::Page(page)),
            Command::CloseDialog => self.dialog = None,
            Command::DismissNotice => self.notice = None,
            Command::Tour(None) => (self.viewer.tour, self.settings.has_seen_tour) = (None, true),
            Command::Tour(Some(step)) => self.go_on_tour(step),
        }
    }

    fn edit_scenario(&mut self, definition: Definition) {
        self.stay_at_end();
        self.document.edit(definition);
    }

    /// A view of the last frame that was reached goes on, if a change lets the run go further.
    fn stay_at_end(&mut self) {
        let run = self.session.run().filter(|run| run.is_finished());
        self.viewer.wants_end |= run.is_some_and(|run| run.last_reached() == self.viewer.k);
    }

    fn take_import(&mut self, definition: Definition) {
        self.document.edit(definition);
        // The end of the record is where the parameters' bounds are tightest.
        (self.dialog, self.viewer.wants_end, self.viewer.own_traces) = (None, true, None);
        for topic in [Topic::Data, Topic::Search] {
            self.settings.show_trace(topic, TraceKind::Outputs, true);
        }
        // The methods need a bound on the errors, so without one only the search has an answer.
        if self.document.definition().errors.is_least_squares() {
            self.apply(ViewCommand::ShowTab(Tab::Identify).into());
        }
        if self.viewer.tab == Tab::Identify {
            self.apply(Analysis::Search.into());
        }
    }

    fn scale_noise(&mut self, noises: Noises, factor: f64) {
        let Some(system) = self.session.run().map(|run| run.scenario.system.clone()) else {
            return;
        };
        self.change(|definition| *definition = definition.with_scaled_noise(&system, noises, factor));
        let bounds = self.document.definition().noise_in_words();
        self.announce(format!("The scenario now has {bounds}. Undo takes that back."));
        self.viewer.wants_end = true;
        if self.viewer.tab == Tab::Identify {
            self.apply(Analysis::Search.into());
        }
    }

    fn ask_for_path(&mut self, purpose: FilePurpose) {
        self.notice = None;
        self.dialog = Some(Dialog::Path(PathDialog::new(
            self.suggested_path(&purpose),
            purpose,
            self.settings.types_paths,
        )));
    }

    fn offer_typing(&mut self, purpose: FilePurpose) {
        let remedy = Some(("Type a path", Command::TypeFile(purpose)));
        let text = "No file was chosen. If no dialog appeared, you can type a path instead.";
        (self.dialog, self.notice) = (None, Some(Notice { remedy, ..Notice::news(text) }));
    }

    fn go_on_tour(&mut self, step: usize) {
        let is_under_way = self.viewer.tour.is_some_and(|step| step > 0);
        if is_under_way && self.document.builtin() == Some(tour::lesson(step)) {
            self.show_tour(step);
        } else {
            self.apply(Command::Leave(Destination::Tour(step)));
        }
    }

    fn adopt_bounds(&mut self) {
        let findings = self.session.analyses.identification.findings().filter(|_| !self.session.is_stale());
        if let Some(narrowed) =
            findings.zip(self.session.run()).and_then(|(findings, run)| findings.as_prior(&run.loaded()))
        {
            self.change(|definition| *definition = narrowed);
            self.announce(
                "The bounds are now the prior, and the methods start from them. Undo takes that back.",
            );
        }
    }

    fn show_tour(&mut self, step: usize) {
        (self.viewer.tour, self.settings.has_seen_tour) = (Some(step), true);
        tour::preparation(step).into_iter().for_each(|command| self.apply(command.into()));
    }

    fn change(&mut self, change: impl FnOnce(&mut Definition)) {
        if self.document.syntax_error().is_some() {
            // The change would replace text that the user is still writing.
            return self.complain("Correct the scenario's text first.");
        }
        let mut definition = Definition::clone(self.document.definition());
        change(&mut definition);
        self.document.edit(definition);
    }
}
