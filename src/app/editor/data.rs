//! Where the readings come from: a simulation with its faults, or a file.

use std::path::Path;

use eframe::egui::{Label, Ui};

use super::grid::Grid;
use super::{Editor, Form, expression, fields, remedies, time};
use crate::app::command::Command;
use crate::app::state::purpose::FilePurpose;
use crate::app::ui::widgets::{self, note};
use crate::scenario::edit::{Group, Part};
use crate::scenario::{Data, Definition, InjectedFault, Noise, Shape, Time};
use crate::text::{short, shortened};

pub fn show(ui: &mut Ui, form: &Form, definition: &mut Definition) {
    let is_measured = matches!(definition.data, Data::Csv { .. });
    let kinds = [
        (false, "Simulated", "Run the model with random noise"),
        (true, "From a file", "Import your own measurements"),
    ];
    if ui.horizontal(|ui| widgets::segments(ui, is_measured, &kinds)).inner == Some(!is_measured) {
        match form.editor.document.with_other_data() {
            Some(earlier) => *definition = earlier,
            None if is_measured => simulate(form, definition),
            None => form.editor.outbox.send(Command::ChooseFile(FilePurpose::Import)),
        }
        return;
    }
    if is_measured {
        measured(ui, form, definition)
    } else {
        simulated(ui, form, definition)
    }
    form.report(ui, "data", None);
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

/// Opens the import dialog on the scenario's own file.
pub fn look_at_file(editor: &Editor) {
    editor
        .outbox
        .send_some(editor.document.data_file().map(|file| Command::UseFile(FilePurpose::Import, file)));
}

fn time_row(ui: &mut Ui, form: &Form, definition: &mut Definition) {
    let needs_time = definition.model.is_differential();
    // The other columns are known only to the import dialog, which reads the file.
    let columns = form.editor.document.definition().time.iter().filter(|time| time::column(time).is_some());
    ui.horizontal(|ui| {
        fields::label(ui, "Time")
            .on_hover_text("When each frame is. With it, the equations can use t and dt");
        time::control(ui, "the frames", &mut definition.time, needs_time, columns.cloned().collect());
        let lacks_column = matches!(definition.data, Data::Csv { .. }) && definition.time.is_none();
        if lacks_column && ui.add(fields::small_button("From a column…".to_owned())).clicked() {
            look_at_file(form.editor);
        }
    });
    form.report(ui, "time", None);
}

/// What the scenario says about its file, in a few words each.
fn format_summary(definition: &Definition) -> Vec<String> {
    let format = definition.data.format();
    let is_read = |name: &String| definition.outputs.contains(name) || definition.inputs.contains(name);
    let columns = format.columns.iter().filter(|(name, header)| is_read(name) && !header.is_empty());
    let columns = columns.map(|(name, header)| format!("{name} ← {header}"));
    let filters = format.only.iter().map(|(header, cell)| format!("only {header} = {cell}"));
    let header = (!format.header.is_empty()).then(|| format!("columns named {}", format.header.join(", ")));
    let unit = match definition.time {
        Some(Time::Column { unit, .. }) if unit != Default::default() => Some(unit),
        _ => None,
    };
    let unit = unit.map(|unit| format!("time in {}", time::unit_name(unit)));
    let first_line = format.first_line.map(|line| format!("from line {line}"));
    columns.chain(filters).chain(first_line).chain(header).chain(unit).collect()
}

fn measured(ui: &mut Ui, form: &Form, definition: &mut Definition) {
    let summary = format_summary(definition);
    let (editor, Data::Csv { path, steps, .. }) = (form.editor, &mut definition.data) else {
        return;
    };
    let name = Path::new(path).file_name().map_or(path.as_str().into(), |name| name.to_string_lossy());
    ui.add(Label::new(name).truncate()).on_hover_text(&*path);
    if !summary.is_empty() {
        ui.label(note(summary.join("  ·  ")));
    }
    ui.horizontal(|ui| {
        let rematch = ui
            .button("Columns and rows…")
            .on_hover_text("See the file, and choose its columns, its time and its rows");
        if rematch.clicked() {
            look_at_file(editor);
        }
        editor.outbox.send_if(ui.button("Another file…").clicked(), Command::ChooseFile(FilePurpose::Import));
    });
    // A fault in the file belongs to no field of the scenario.
    if let Some(error) = form.error.filter(|error| error.field.is_empty()) {
        let line = error.line.map(|line| format!("line {line}: ")).unwrap_or_default();
        widgets::problem(ui, widgets::sentence(&(line + &remedies::reworded(&error.cause))));
        form.arrive(ui);
    }
    ui.horizontal(|ui| {
        fields::label(ui, "Last frame");
        *steps = fields::whole(ui, "Last frame to use", steps.map(|steps| steps as u64))
            .map(|steps| steps as usize);
        ui.label(note("Empty for the whole file"));
    });
    time_row(ui, form, definition);
}

fn simulated(ui: &mut Ui, form: &Form, definition: &mut Definition) {
    time_row(ui, form, definition);
    let middles = [Group::States, Group::Parameters].map(|group| {
        let names = definition.names_of(group);
        (definition.set_of(group).cloned(), names)
    });
    let targets: Vec<String> = [&definition.states, &definition.parameters, &definition.outputs]
        .into_iter()
        .flatten()
        .cloned()
        .collect();
    let Data::Simulated { steps, seed, initial_state, parameters, inputs, noise, faults, .. } =
        &mut definition.data
    else {
        return;
    };
    ui.horizontal(|ui| {
        fields::label(ui, "Steps");
        *steps = fields::whole(ui, "Steps", Some(*steps as u64)).map_or(*steps, |steps| steps as usize);
        ui.label("Seed");
        *seed = fields::whole(ui, "Seed", Some(*seed)).unwrap_or(*seed);
    });
    form.report(ui, "data.steps", None);
    ui.horizontal(|ui| {
        fields::label(ui, "Noise");
        let kinds = [
            (Noise::Uniform, "Uniform", "Anywhere within the bounds"),
            (Noise::Extreme, "Extreme", "Always at a corner of the bounds"),
            (Noise::Biased, "Biased", "Within the bounds, but mostly near the upper ones"),
        ];
        *noise = widgets::segments(ui, *noise, &kinds).unwrap_or(*noise);
    });
    let argument = if definition.time.is_some() { 't' } else { 'k' };
    expression::list(
        ui,
        form,
        Part::Signals,
        &definition.inputs,
        |name| format!("{name}({argument})"),
        inputs,
    );

    let truths = [
        (initial_state, "true initial state", "data.initial_state"),
        (parameters, "true parameters", "data.parameters"),
    ];
    for ((values, what, field), (set, names)) in
        truths.into_iter().zip(middles).filter(|(_, (_, names))| !names.is_empty())
    {
        edit_truth(ui, what, &names, set, values);
        form.report(ui, field, None);
    }
    edit_faults(ui, form, faults, &targets, *steps);
}

/// True values that may be given instead of drawn. They start in the middle of their set.
fn edit_truth(ui: &mut Ui, what: &str, names: &[String], set: Option<Shape>, values: &mut Option<Vec<f64>>) {
    let mut is_given = values.is_some();
    let choice = ui.checkbox(&mut is_given, format!("Choose the {what}"));
    if choice.on_hover_text("Otherwise it is drawn from its set").changed() {
        *values = is_given.then(|| set.map(|set| set.middle(names.len())).unwrap_or_default());
    }
    let Some(values) = values else { return };
    let (name, columns) = (&format!("The {what}"), &["value".to_owned()]);
    let grid = Grid { name, rows: names, columns, can_grow: [false; 2] };
    if let Some(rows) = grid.show(ui, &values.iter().map(|&value| vec![value]).collect()) {
        *values = rows.concat();
    }
}

fn edit_faults(ui: &mut Ui, form: &Form, faults: &mut Vec<InjectedFault>, targets: &[String], steps: usize) {
    let mut removed = None;
    for (i, fault) in faults.iter_mut().enumerate() {
        let name = format!("fault {}", i + 1);
        ui.horizontal(|ui| {
            fields::label(ui, format!("Fault {}: add", i + 1));
            fields::number(ui, &format!("Offset of {name}"), &mut fault.add, fields::NUMBER_WIDTH);
            ui.label("to");
            let choices = targets.iter().map(|target| (target.clone(), shortened(target, 14)));
            widgets::picker(ui, &format!("Variable of {name}"), &fault.variable, choices)
                .into_iter()
                .for_each(|target| fault.variable = target);
            removed = removed.or(fields::remove_button(ui, &name).then_some(i));
        });
        ui.horizontal(|ui| {
            fields::label(ui, "from frame");
            fault.from = fields::whole(ui, &format!("Start of {name}"), Some(fault.from as u64))
                .map_or(fault.from, |k| k as usize);
            ui.label("to");
            fault.to =
                fields::whole(ui, &format!("End of {name}"), fault.to.map(|k| k as u64)).map(|k| k as usize);
            ui.label(note(if fault.to.is_none() { "the end" } else { "" }));
        });
        form.report(ui, "data.faults", Some(i));
    }
    removed.map(|i| faults.remove(i));
    if fields::add_button(ui, "fault") {
        faults.push(InjectedFault {
            variable: targets.last().cloned().unwrap_or_default(),
            add: 1.0,
            from: steps / 2,
            to: None,
        });
    }
}
