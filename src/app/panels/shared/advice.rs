//! Ways forward for a method that has learnt nothing, and for a model that nothing fits.

use eframe::egui::{Button, Label, Ui};

use crate::app::command::{Analysis, Command, ViewCommand};
use crate::app::panels::screen::Screen;
use crate::app::state::viewer::Tab;
use crate::app::ui::widgets::{self, note};
use crate::app::work::session::Run;
use crate::estimator::Method;
use crate::figure::drawing::style::display_name;
use crate::identify::noise_factor::Remedy;
use crate::problem::Noises;
use crate::run::Verdict;
use crate::text::{count, listed};

/// How many parameters a sentence names.
const MOST_NAMES: usize = 3;

#[derive(Clone, PartialEq)]
enum Fault {
    BlownUp,
    /// The parameters that are as wide as their prior.
    Unlearnt(Vec<String>),
}

/// What a method did wrong, if it has finished.
fn fault_in(verdict: &Verdict) -> Option<Fault> {
    match verdict.unlearnt() {
        _ if verdict.has_blown_up() => Some(Fault::BlownUp),
        [] => None,
        names => Some(Fault::Unlearnt(names.to_vec())),
    }
}

fn parameters(names: &[String]) -> String {
    match names.len() {
        ..=MOST_NAMES => listed(names.iter().map(|name| display_name(name))),
        many => count(many, "parameter"),
    }
}

/// The short form of [`sentences`] for a run in which every method fell short.
fn in_common(faults: &[(Method, Fault)]) -> Option<Vec<String>> {
    let unlearnt = faults.iter().filter_map(|(_, fault)| match fault {
        Fault::Unlearnt(names) => Some(names.clone()),
        Fault::BlownUp => None,
    });
    let shared = |common: Vec<String>, own: Vec<String>| {
        common.into_iter().filter(|name| own.contains(name)).collect()
    };
    let Some(common) = unlearnt.reduce(shared) else { return Some(vec!["Every method blew up.".to_owned()]) };
    let blown_up: Vec<_> = faults.iter().filter(|(_, fault)| *fault == Fault::BlownUp).cloned().collect();
    let first = format!("No method narrowed {}.", parameters(&common));
    (!common.is_empty()).then(|| [vec![first], sentences(&blown_up)].concat())
}

/// A sentence for each fault, with the methods that have it.
fn sentences(faults: &[(Method, Fault)]) -> Vec<String> {
    let is_first =
        |(i, (_, fault)): &(usize, &(Method, Fault))| faults[..*i].iter().all(|(_, other)| other != fault);
    let sentence = |(_, (_, fault)): (usize, &(Method, Fault))| {
        let methods = faults.iter().filter(|(_, own)| own == fault);
        let methods = listed(methods.map(|(method, _)| method.description().short_name));
        match fault {
            Fault::BlownUp => format!("{methods} blew up."),
            Fault::Unlearnt(names) => format!("{methods} did not narrow {}.", parameters(names)),
        }
    };
    faults.iter().enumerate().filter(is_first).map(sentence).collect()
}

/// Names the methods that fell short. While others did well, that waits for the last frame.
/// Returns whether it has named any.
pub fn shortfalls(ui: &mut Ui, screen: &Screen, run: &Run, k: usize) -> bool {
    let judged = run.tracks.iter().filter_map(|track| {
        let verdict = &track.history().verdict;
        let is_judged = verdict.is_judged_on_parameters(run.tracks.len()) || verdict.has_blown_up();
        is_judged.then(|| Some((track.method, fault_in(verdict)?)))
    });
    let judged: Vec<_> = judged.collect();
    let has_success = judged.contains(&None);
    let faults: Vec<_> = judged.into_iter().flatten().collect();
    if faults.is_empty() || (has_success && k < run.job.last_frame()) {
        return false;
    }
    let short = in_common(&faults).filter(|_| !has_success && faults.len() > 1);
    let text = note(short.unwrap_or_else(|| sentences(&faults)).join(" "));
    let text = if has_success { text } else { text.color(ui.visuals().warn_fg_color) };
    ui.scope(|ui| {
        ui.spacing_mut().interact_size.y = 18.0;
        ui.spacing_mut().button_padding.y = 1.0;
        widgets::split_row(
            ui,
            |ui| ui.add(Label::new(text).wrap()),
            |ui| identify_button(ui, screen, !has_success),
        );
    });
    true
}

/// For a run whose methods have not noticed what Identify has proved.
pub fn nothing_fits(ui: &mut Ui, screen: &Screen, run: &Run) {
    ui.horizontal_wrapped(|ui| {
        ui.label(note("Identify has proved that nothing fits.").color(ui.visuals().error_fg_color));
        noise(ui, screen, run);
    });
}

/// Opens the Identify view, and starts its search unless there is a result to see.
pub fn identify_button(ui: &mut Ui, screen: &Screen, is_urged: bool) {
    const LABEL: &str = "Try Identify";
    if screen.session.analyses.identification.findings().is_some() {
        let button = ui.button("Show the search").on_hover_text("The search has been made");
        return screen.send_if(button.clicked(), ViewCommand::ShowTab(Tab::Identify));
    }
    let button = if is_urged { widgets::primary(ui, LABEL) } else { Button::new(LABEL) };
    let hint =
        "One set is too coarse for a wide prior. Identify splits it into small boxes, and tests each one";
    if ui.add(button).on_hover_text(hint).clicked() {
        screen.send(ViewCommand::ShowTab(Tab::Identify));
        screen.send(Analysis::Search);
    }
}

/// Whether a factor on the noise has been asked for.
pub fn is_about_noise(screen: &Screen) -> bool {
    let search = &screen.session.analyses.remedy;
    search.running().is_some() || search.last().is_some()
}

/// The offer to look for a factor on the noise, then its progress, and then its result.
pub fn noise(ui: &mut Ui, screen: &Screen, run: &Run) {
    let search = &screen.session.analyses.remedy;
    match (search.running(), search.last()) {
        (Some((_, fraction)), _) => {
            ui.label(note("Looking for the least noise that fits"));
            screen.send_if(widgets::cancellable(ui, "Search progress", fraction), Analysis::DropNoiseFactor);
        }
        (None, Some((_, Ok(remedy)))) => offer(ui, screen, run, remedy),
        (None, Some((_, Err(cause)))) => widgets::warning(ui, cause),
        (None, None) => invite(ui, screen, run),
    }
}

fn invite(ui: &mut Ui, screen: &Screen, run: &Run) {
    const HINT: &str = "Find the narrowest noise bounds with which something fits the whole record";
    if !run.job.system().has_process_noise() {
        let response = ui.button("Find the noise that fits").on_hover_text(HINT);
        return screen.send_if(response.clicked(), Analysis::FindNoiseFactor(Noises::Both));
    }
    let choices = [(Noises::Both, "On all noise bounds"), (Noises::Measurement, "On the sensor noise only")];
    let menu = ui.menu_button("Find the noise that fits…", |ui| {
        for (noises, label) in choices {
            screen.send_if(ui.button(label).clicked(), Analysis::FindNoiseFactor(noises));
        }
    });
    menu.response.on_hover_text(HINT);
}

fn offer(ui: &mut Ui, screen: &Screen, run: &Run, remedy: &Remedy) {
    let Remedy { noises, least, has_fit, factor, diverging, confined } = remedy;
    let is_all = *noises == Noises::Both && run.job.system().has_process_noise();
    let scaled = |factor: f64| run.scenario.definition.with_scaled_noise(run.job.system(), *noises, factor);
    let in_words = |factor: f64| {
        let rest = if is_all { format!(", and {factor} times the process noise") } else { String::new() };
        scaled(factor).noise_in_words() + &rest
    };
    let subject = if *has_fit { "Something fits" } else { "No reading is refuted" };
    ui.label(format!("{subject} with {}.", in_words(*least)));
    let hint = format!(
        "Give the scenario {}. The least that fits is only a floor under the real noise, and right at it the \
            sets can miss the truth, so this leaves room to spare",
        in_words(*factor)
    );
    let label = match &scaled(*factor).noise_bounds()[..] {
        [only] => format!("Apply {only}"),
        _ => "Apply wider bounds".to_owned(),
    };
    let button = if confined.is_empty() { widgets::primary(ui, &label) } else { Button::new(label) };
    screen.send_if(ui.add(button).on_hover_text(hint).clicked(), Command::ScaleNoise(*noises, *factor));
    if !confined.is_empty() {
        widgets::warning(
            ui,
            &format!(
                "That fit is at the edge of the prior in {}: try a wider prior first",
                parameters(confined)
            ),
        );
    }
    if !diverging.is_empty() {
        let names = match diverging.len() == Method::ALL.len() {
            true => "Every method".to_owned(),
            false => listed(diverging.iter().map(|method| method.description().short_name)),
        };
        widgets::warning(ui, &format!("{names} will blow up before the end. Identify may still succeed"));
    }
}
