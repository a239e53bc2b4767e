//! One simulation: its length, its inputs, its truth and its faults.

use eframe::egui::Ui;

use super::grid::Grid;
use super::{Form, expression, fields};
use crate::app::ui::widgets::{self, note};
use crate::scenario::edit::{Group, Part};
use crate::scenario::{Data, Definition, InjectedFault, Noise, Shape};
use crate::text::shortened;

pub fn show(ui: &mut Ui, form: &Form, definition: &mut Definition, source: usize) {
    let middles = [Group::States, Group::Parameters].map(|group| {
        let names = definition.names_of(group);
        (definition.set_of(group).cloned(), names)
    });
    let targets: Vec<String> = [&definition.states, &definition.parameters, &definition.outputs]
        .into_iter()
        .flatten()
        .cloned()
        .collect();
    let is_offset = !definition.sources(Part::Initial).is_empty();
    let Some(Data::Simulated { steps, seed, initial_state, parameters, inputs, noise, faults, .. }) =
        definition.data.sources_mut().get_mut(source)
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
        (
            initial_state,
            if is_offset { "true initial offset" } else { "true initial state" },
            "data.initial_state",
        ),
        (parameters, "true parameters", "data.parameters"),
    ];
    for ((values, what, field), (set, names)) in truths
        .into_iter()
        .zip(middles)
        .filter(|(_, (set, _))| set.as_ref().is_some_and(|set| set.dimension() > 0))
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
