//! The four given sets, each in any of its five forms.

use eframe::egui::Ui;

use super::grid::{Grid, Grips};
use super::{Form, errors, fields};
use crate::app::ui::widgets::{self, note};
use crate::scenario::compile::numbered_names;
use crate::scenario::edit::{Group, NEW_RADIUS, Part, ShapeKind};
use crate::scenario::shapes::width_of;
use crate::scenario::{Definition, Rows, Shape};
use crate::text::excerpt;

const SETS: [(Group, &str, &str, &str); 4] = [
    (Group::States, "initial_set", "Initial states", "Where the states are known to start"),
    (Group::Parameters, "parameter_set", "Parameter set", "Where the parameters are known to lie"),
    (
        Group::ProcessNoise,
        "process_noise",
        "Process noise",
        "The most by which the states' equations can be wrong",
    ),
    (
        Group::MeasurementNoise,
        "measurement_noise",
        "Sensor noise",
        "The most by which a reading can be wrong",
    ),
];

/// The title and the meaning of the initial set where the model has initial values.
const OFFSET: (&str, &str) = ("Initial offset", "How far from their initial values the states may start");

/// The priors alone, for a narrow panel. Only a box has room there.
pub fn priors(ui: &mut Ui, definition: &mut Definition) {
    let has_values = !definition.sources(Part::Initial).is_empty();
    for (group, _, title, meaning) in [SETS[1], SETS[0]] {
        let (title, meaning) = if group == Group::States && has_values { OFFSET } else { (title, meaning) };
        let names = definition.names_of(group);
        let Some(shape) = definition.set_of(group).filter(|shape| shape.dimension() > 0) else { continue };
        if !matches!(shape.kind(), ShapeKind::Box | ShapeKind::Bounds) {
            ui.label(note(format!("{title}: {}, in the editor.", shape.kind().name().to_lowercase())));
            continue;
        }
        if group == Group::States {
            ui.label(note(title)).on_hover_text(meaning);
        }
        edit(ui, title, &names, shape, false);
    }
}

pub(super) fn show(ui: &mut Ui, form: &Form, definition: &mut Definition) {
    for (group, field, title, meaning) in SETS {
        let names = definition.names_of(group);
        let is_noise = matches!(group, Group::ProcessNoise | Group::MeasurementNoise);
        let is_offset = group == Group::States && !definition.sources(Part::Initial).is_empty();
        let (title, meaning) = if is_offset { OFFSET } else { (title, meaning) };
        if group == Group::MeasurementNoise {
            ui.horizontal(|ui| {
                fields::label(ui, "Errors").on_hover_text(errors::HINT);
                errors::kind(ui, &mut definition.errors);
            });
            errors::details(ui, definition);
            form.report(ui, "errors", None);
            errors::meaning_of_radii(definition).into_iter().for_each(|meaning| _ = ui.label(note(meaning)));
        }
        let is_left_out = is_offset && definition.initial_set.dimension() == 0;
        if !is_noise && !is_left_out {
            offer_to_match(ui, definition, group, title);
        }
        if names.is_empty() || is_left_out {
            absent(ui, definition, group, title, meaning);
            form.report(ui, field, None);
            continue;
        }
        let Some(shape) = definition.set_of(group) else { continue };
        let (mut kind, mut is_removed) = (None, false);
        let picker = |ui: &mut Ui| {
            is_removed = is_offset && fields::remove_button(ui, "the initial offset");
            kind = widgets::picker(
                ui,
                &format!("Form of: {title}"),
                &shape.kind(),
                ShapeKind::ALL.map(|kind| (kind, kind.name().to_owned())),
            )
        };
        widgets::split_row(ui, |ui| ui.label(title).on_hover_text(meaning), picker);
        if let Some(kind) = kind.filter(|kind| *kind != shape.kind()) {
            *shape = shape.converted(kind, names.len());
        }
        edit(ui, title, &names, shape, is_noise);
        if group == Group::Parameters {
            point_out_stand_ins(ui, form, &names, shape);
        }
        if is_removed {
            definition.remove_initial_offset();
        }
        if is_noise {
            match resize_buttons(ui, &format!("{} component", group.letter()), names.len()) {
                Some(count) if count > names.len() => definition.add(group),
                Some(count) => definition.remove(group, count),
                None => {}
            }
        }
        // A lower bound is often above its upper one for a moment, and must not move the fields below.
        if !ui.text_edit_focused() || form.seeks_error {
            form.report(ui, field, None);
        }
        ui.add_space(5.0);
    }
}

/// A new parameter's range is made up. In a scenario that has been saved, the same may be meant.
fn point_out_stand_ins(ui: &mut Ui, form: &Form, names: &[String], shape: &Shape) {
    let (document, Shape::Bounds { lower, upper }) = (form.editor.document, shape) else { return };
    let is_made_up = |(_, range): &(&String, (&f64, &f64))| *range == (&-NEW_RADIUS, &NEW_RADIUS);
    let made_up: Vec<&str> =
        names.iter().zip(lower.iter().zip(upper)).filter(is_made_up).map(|(name, _)| name.as_str()).collect();
    let is_new = document.path().is_none() && document.builtin().is_none() && document.is_modified();
    if is_new && !made_up.is_empty() && !document.definition().model.is_matrices() {
        let names = excerpt(&made_up.join(", "));
        widgets::warning(ui, &format!("say where {names} can lie: ±{NEW_RADIUS} is only a stand-in"));
    }
}

/// A prior must be there exactly if it has variables.
fn offer_to_match(ui: &mut Ui, definition: &mut Definition, group: Group, title: &str) {
    let count = definition.names_of(group).len();
    let is_given =
        definition.set_of(group).is_some_and(|set| group == Group::Parameters || set.dimension() > 0);
    if is_given != (count > 0)
        && ui.button(format!("Match the {} to the variables", title.to_lowercase())).clicked()
    {
        let unit_box = Shape::centered(vec![1.0; count]);
        match group {
            Group::Parameters => definition.parameter_set = (count > 0).then_some(unit_box),
            _ => definition.initial_set = unit_box,
        }
    }
}

/// One line for a set that could be there, and nothing for any other set without coordinates.
fn absent(ui: &mut Ui, definition: &mut Definition, group: Group, title: &str, meaning: &str) {
    let add: fn(&mut Definition) = match group {
        Group::States if !definition.states.is_empty() => Definition::add_initial_offset,
        Group::ProcessNoise if !definition.states.is_empty() => Definition::add_process_noise,
        Group::MeasurementNoise => |definition| definition.add(Group::MeasurementNoise),
        _ => return,
    };
    let label = |ui: &mut Ui| {
        ui.label(title).on_hover_text(meaning);
        ui.label(note("none"));
    };
    widgets::split_row(ui, label, |ui| {
        if fields::add_button_with_hint(ui, &title.to_lowercase(), meaning) {
            add(definition);
        }
    });
}

/// Buttons for one more and one fewer. Returns the new count.
pub fn resize_buttons(ui: &mut Ui, what: &str, count: usize) -> Option<usize> {
    let row = |ui: &mut Ui| {
        let more = fields::add_button(ui, what).then_some(count + 1);
        let fewer = ui
            .add_enabled(count > 0, fields::small_button(format!("− {what}")))
            .on_hover_text(format!("Remove the last {what}"));
        more.or(fewer.clicked().then(|| count - 1))
    };
    ui.horizontal(row).inner
}

pub fn side_by_side(left: &[f64], right: &Rows, height: usize) -> Rows {
    (0..height)
        .map(|i| {
            [&[left.get(i).copied().unwrap_or(0.0)][..], right.get(i).map_or(&[][..], Vec::as_slice)].concat()
        })
        .collect()
}

fn edit(ui: &mut Ui, title: &str, names: &[String], shape: &mut Shape, is_noise: bool) {
    let (labels, grips) = match shape {
        Shape::Box { .. } => (["centre", "radius"], Grips::Radius),
        _ => (["lower", "upper"], Grips::Width),
    };
    match shape {
        Shape::Box { center: first, radius: second } | Shape::Bounds { lower: first, upper: second } => {
            let grid =
                Grid { name: title, rows: names, columns: &labels.map(str::to_owned), can_grow: [false; 2] };
            let rows = side_by_side(first, &second.iter().map(|&x| vec![x]).collect(), names.len());
            if let Some(rows) = grid.show_with(ui, &rows, is_noise.then_some(grips)) {
                (*first, *second) = rows.iter().map(|row| (row[0], row[1])).unzip();
            }
        }
        Shape::Zonotope { center, generators } => zonotope(ui, title, names, center, generators),
        Shape::Constrained { center, generators, a, b } => {
            let before = width_of(generators);
            zonotope(ui, title, names, center, generators);
            if width_of(generators) != before {
                a.iter_mut().for_each(|row| row.resize(width_of(generators), 0.0));
            }
            ui.label(note("Constraints on the generators' weights: each row times the weights equals b."));
            system(ui, title, "constraint", &numbered_names('g', width_of(generators)), a, b);
        }
        Shape::Polytope { a, b } => {
            ui.label(note("Each row times the variables is at most b."));
            system(ui, title, "half-space", names, a, b);
        }
    }
}

fn zonotope(ui: &mut Ui, title: &str, names: &[String], center: &mut Vec<f64>, generators: &mut Rows) {
    let columns = [vec!["centre".to_owned()], numbered_names('g', width_of(generators))].concat();
    let grid = Grid { name: title, rows: names, columns: &columns, can_grow: [false, true] };
    if let Some(rows) = grid.show(ui, &side_by_side(center, generators, names.len())) {
        (*center, *generators) = rows.iter().map(|row| (row[0], row[1..].to_vec())).unzip();
    }
    if let Some(count) = resize_buttons(ui, "generator", width_of(generators)) {
        generators.iter_mut().for_each(|row| row.resize(count, 0.0));
    }
}

/// The rows of `a`, with `b` as the last column.
fn system(ui: &mut Ui, title: &str, row_noun: &str, columns: &[String], a: &mut Rows, b: &mut Vec<f64>) {
    let width = columns.len();
    let padded =
        |row: &Vec<f64>| row.iter().copied().chain(std::iter::repeat(0.0)).take(width).collect::<Vec<f64>>();
    let rows: Rows = a
        .iter()
        .enumerate()
        .map(|(i, row)| [padded(row), vec![b.get(i).copied().unwrap_or(0.0)]].concat())
        .collect();
    let labels: Vec<String> = (1..=a.len()).map(|i| i.to_string()).collect();
    let grid = Grid {
        name: &format!("{title} {row_noun}s"),
        rows: &labels,
        columns: &[columns, &["b".to_owned()]].concat(),
        can_grow: [true, false],
    };
    if let Some(rows) = grid.show(ui, &rows) {
        (*a, *b) = rows.iter().map(|row| (row[..width].to_vec(), row[width])).unzip();
    }
    if let Some(count) = resize_buttons(ui, row_noun, a.len()) {
        a.resize(count, vec![0.0; width]);
        b.resize(count, 0.0);
    }
}
