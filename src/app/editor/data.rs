//! Where the readings come from: files or simulations, of which one is on show.

use std::path::Path;

use eframe::egui::{Id, Label, Ui};

use super::{Form, experiments, fields, remedies, simulation, time};
use crate::app::command::Command;
use crate::app::state::purpose::FilePurpose;
use crate::app::ui::widgets::{self, note};
use crate::scenario::{Data, Definition, Time};
use crate::text::{listed, short, shortened};

pub fn show(ui: &mut Ui, form: &Form, definition: &mut Definition) {
    let count = definition.data.sources().len();
    let source = match definition.data {
        Data::Experiments(_) => choose_source(ui, form, &mut definition.data),
        _ => {
            ui.data_mut(|memory| memory.insert_temp(source_key(form), (0_usize, 0_usize)));
            (!switch_kind(ui, form, definition)).then_some(0)
        }
    };
    match source.map(|source| (source, definition.data.sources()[source].path().is_some())) {
        Some((source, true)) => measured(ui, form, definition, source),
        Some((source, false)) => simulation::show(ui, form, definition, source),
        None if count > 0 => return,
        None => {}
    }
    form.report(ui, "data", None);
    time_rows(ui, form, definition);
    ui.horizontal_wrapped(|ui| add_buttons(ui, form, definition));
    experiments::show(ui, form.editor.session, definition);
    form.report(ui, "per_experiment", None);
}

/// Switches the only source between a file and a simulation. Returns whether that was asked for.
fn switch_kind(ui: &mut Ui, form: &Form, definition: &mut Definition) -> bool {
    let is_measured = definition.data.path().is_some();
    let kinds = [
        (false, "Simulated", "Run the model with random noise"),
        (true, "From a file", "Import your own measurements"),
    ];
    if ui.horizontal(|ui| widgets::segments(ui, is_measured, &kinds)).inner != Some(!is_measured) {
        return false;
    }
    match form.editor.document.with_other_data() {
        Some(earlier) => *definition = earlier,
        None if is_measured => simulate(form, definition),
        None => form.editor.outbox.send(Command::ChooseFile(FilePurpose::Import)),
    }
    true
}

/// Under this key are the positions of the source on show, and of the last one.
fn source_key(form: &Form) -> Id {
    Id::unique(("source", form.editor.document.identity()))
}

/// Picks, names and removes the sources of a list. Returns the position of the one to show.
fn choose_source(ui: &mut Ui, form: &Form, data: &mut Data) -> Option<usize> {
    let (names, key) = (data.source_names(), source_key(form));
    let last = names.len().checked_sub(1)?;
    // A source that has just been added comes into view.
    let remembered = ui.data(|memory| memory.get_temp::<(usize, usize)>(key));
    let mut source =
        remembered.map_or(0, |(source, known)| if last > known { last } else { source.min(last) });
    let mut is_removed = false;
    ui.horizontal(|ui| {
        fields::label(ui, "Source")
            .on_hover_text("Each file or simulation starts afresh. One is shown at a time");
        let label =
            |(i, name): (usize, &String)| (i, format!("{} of {}: {}", i + 1, last + 1, shortened(name, 24)));
        let choices = names.iter().enumerate().map(label);
        source = widgets::picker(ui, "The file or simulation to edit", &source, choices).unwrap_or(source);
        is_removed = last > 0 && fields::remove_button(ui, "this source");
    });
    ui.data_mut(|memory| memory.insert_temp(key, (source, last)));
    if is_removed {
        data.remove_source(source);
        return None;
    }
    if let Data::Csv { name, .. } | Data::Simulated { name, .. } = &mut data.sources_mut()[source] {
        ui.horizontal(|ui| {
            fields::label(ui, "Name");
            let field = fields::typed(ui, "Name of the source", &names[source], 2.0 * fields::LABEL_WIDTH);
            if field.response.on_hover_text("What the results call it. Empty for the file's name").changed() {
                *name = Some(field.text.trim().to_owned()).filter(|name| !name.is_empty());
            }
        });
    }
    Some(source)
}

/// A simulation has no columns, so it takes the file's length and its mean period.
fn simulate(form: &Form, definition: &mut Definition) {
    const MOST_STEPS: usize = 100;
    let run = form.editor.session.run();
    definition.data =
        Data::simulated(run.map_or(MOST_STEPS, |run| run.job.last_frame().clamp(1, MOST_STEPS)), 1);
    if let Some(Time::Column { .. }) = definition.time {
        let period = run.and_then(|run| {
            let (record, last) = (&run.job.record(), run.job.last_frame());
            short((record.time(last)? - record.time(0)?) / last as f64).parse().ok()
        });
        definition.time = Some(Time::Every(period.filter(|period| *period > 0.0).unwrap_or(1.0)));
    }
}

fn time_rows(ui: &mut Ui, form: &Form, definition: &mut Definition) {
    let needs_time = definition.model.is_differential();
    // The other columns are known only to the import dialog, which reads the file.
    let columns = form.editor.document.definition().time.iter().filter(|time| time::column(time).is_some());
    ui.horizontal(|ui| {
        fields::label(ui, "Time")
            .on_hover_text("When each frame is. With it, the equations can use t and dt");
        time::control(ui, "the frames", &mut definition.time, needs_time, columns.cloned().collect());
        if definition.data.path().is_some() && definition.time.is_none() {
            let button = ui.add(fields::small_button("From a column…".to_owned()));
            let button = button.on_hover_text("See the file, and choose the column of the time");
            form.editor.outbox.send_if(button.clicked(), Command::ReviewFile(0));
        }
    });
    form.report(ui, "time", None);
    if definition.start_time.is_some() {
        ui.horizontal(|ui| {
            fields::label(ui, "Start time").on_hover_text(time::START_HINT);
            time::start(ui, "the frames", &mut definition.start_time);
        });
    } else if let Some(first) = form.editor.session.run().and_then(|run| run.job.record().late_start())
        && needs_time
    {
        definition.start_time = time::offer_start(ui, first);
    }
    form.report(ui, "start_time", None);
}

fn add_buttons(ui: &mut Ui, form: &Form, definition: &mut Definition) {
    let can_start =
        definition.time.is_some() && definition.start_time.is_none() && !definition.states.is_empty();
    if can_start && fields::add_button_with_hint(ui, "start time", time::START_HINT) {
        definition.start_time = Some(0.0);
    }
    if !matches!(definition.data, Data::Simulated { .. }) {
        experiments::add_file_button(ui, form.editor.outbox);
    }
    let hint = "Simulate one more experiment, with the same parameters";
    if definition.data.has_simulation() && fields::add_button_with_hint(ui, "simulation", hint) {
        definition.data.push_simulation();
    }
}

/// What the scenario says about a file, in a few words each.
fn format_summary(definition: &Definition, source: usize) -> Vec<String> {
    let format = definition.data.sources()[source].format();
    let is_read = |name: &String| definition.outputs.contains(name) || definition.inputs.contains(name);
    let columns = format.columns.iter().filter(|(name, header)| is_read(name) && !header.is_empty());
    let columns = columns.map(|(name, header)| format!("{name} ← {header}"));
    let filters = format.only.iter().map(|(header, cell)| format!("only {header} = {cell}"));
    let fills = format.fill.iter().map(|(name, value)| format!("{name} is {value} where missing"));
    let unit = match definition.time {
        Some(Time::Column { unit, .. }) if unit != Default::default() => Some(unit),
        _ => None,
    };
    let others = [
        format.split_by.as_ref().map(|header| format!("split by {header}")),
        format.sort.then(|| "sorted by time".to_owned()),
        (!format.missing.is_empty()).then(|| format!("no reading at {}", listed(&format.missing))),
        format.first_line.map(|line| format!("from line {line}")),
        (!format.header.is_empty()).then(|| format!("columns named {}", format.header.join(", "))),
        unit.map(|unit| format!("time in {}", time::unit_name(unit))),
    ];
    columns.chain(filters).chain(fills).chain(others.into_iter().flatten()).collect()
}

fn measured(ui: &mut Ui, form: &Form, definition: &mut Definition, source: usize) {
    let summary = format_summary(definition, source);
    let is_alone = definition.data.sources().len() == 1;
    let (editor, Data::Csv { path, steps, .. }) = (form.editor, &mut definition.data.sources_mut()[source])
    else {
        return;
    };
    let name = Path::new(path).file_name().map_or(path.as_str().into(), |name| name.to_string_lossy());
    ui.add(Label::new(name).truncate()).on_hover_text(&*path);
    if !summary.is_empty() {
        ui.label(note(summary.join("  ·  ")));
    }
    ui.horizontal(|ui| {
        let hint = "See the file, and choose its columns, its time, its rows and its experiments";
        let rematch = ui.button("Columns and rows…").on_hover_text(hint);
        editor.outbox.send_if(rematch.clicked(), Command::ReviewFile(source));
        if is_alone && ui.button("Another file…").on_hover_text("Read another file in its place").clicked()
        {
            editor.outbox.send(Command::ChooseFile(FilePurpose::Import));
        }
    });
    // A fault in a file belongs to no field of the scenario.
    if let Some(error) = form.error.filter(|error| error.field.is_empty()) {
        let file = error.file.as_deref().and_then(Path::file_name).filter(|_| !is_alone);
        let file = file.map(|file| format!("in {}, ", file.display())).unwrap_or_default();
        let line = error.line.map(|line| format!("line {line}: ")).unwrap_or_default();
        widgets::problem(ui, widgets::sentence(&(file + &line + &remedies::reworded(&error.cause))));
        form.arrive(ui);
    }
    ui.horizontal(|ui| {
        fields::label(ui, "Last frame");
        *steps = fields::whole(ui, "Last frame to use", steps.map(|steps| steps as u64))
            .map(|steps| steps as usize);
        ui.label(note("Empty for the whole file"));
    });
}
