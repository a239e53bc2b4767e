//! The equations, or the matrices.

use eframe::egui::{CollapsingHeader, Label, RichText, Ui};

use super::expression::{self, syntax};
use super::grid::Grid;
use super::{Form, fields, named, variables};
use crate::app::command::Command;
use crate::app::ui::theme;
use crate::app::ui::widgets::{self, note};
use crate::matrix::Matrix;
use crate::scenario::Definition;
use crate::scenario::edit::{Group, MATRICES, ModelKind, Part, default_matrix};

const KINDS: [(ModelKind, &str); 4] = [
    (ModelKind::Differential, "Differential equations"),
    (ModelKind::Difference, "Difference equations"),
    (ModelKind::Static, "A static formula"),
    (ModelKind::Matrices, "Matrices"),
];

pub fn show(ui: &mut Ui, form: &Form, definition: &mut Definition) {
    ui.horizontal(|ui| {
        fields::label(ui, "Given as");
        let kinds = KINDS.map(|(kind, label)| (kind, label.to_owned()));
        let chosen = widgets::picker(ui, "The kind of model", &definition.kind(), kinds);
        form.editor.outbox.send_some(chosen.map(Command::ConvertModel));
    });
    if definition.model.is_matrices() {
        matrices(ui, form, definition)
    } else {
        equations(ui, form, definition)
    }
    named::show(ui, form, definition);
    variables::unused(ui, form, definition);
    form.report(ui, "model", None);
}

fn equations(ui: &mut Ui, form: &Form, definition: &mut Definition) {
    let hint = |subject: &str, noise: Group| match &definition.names_of(noise)[..] {
        [] => format!("{subject}."),
        [only] => format!("{subject}. Add the noise as {only}."),
        [first, second] => format!("{subject}. Add the noise as {first} and {second}."),
        [first, .., last] => format!("{subject}. Add the noise as {first} to {last}."),
    };
    let is_differential = definition.model.is_differential();
    let motion_hint = hint(
        if is_differential { "How fast each state changes" } else { "Next frame's states" },
        Group::ProcessNoise,
    );
    let output_hint = hint("What is measured", Group::MeasurementNoise);
    let Some(formulas) = definition.model.formulas_mut() else { return };
    if !definition.states.is_empty() {
        ui.label(note(motion_hint)).on_hover_text(syntax());
    }
    let side = |name: &str| match is_differential {
        true if name.chars().count() > 2 => format!("d {name}/dt"),
        true => format!("d{name}/dt"),
        false => format!("{name}⁺"),
    };
    expression::list(ui, form, Part::Motion, &definition.states, side, formulas.motion);
    start_and_jump(ui, form, definition);
    let Some(formulas) = definition.model.formulas_mut() else { return };
    ui.label(note(output_hint)).on_hover_text(syntax());
    expression::list(ui, form, Part::Output, &definition.outputs, str::to_owned, formulas.output);
    if let Some(i) = definition.forgotten_noise() {
        let warning = format!("without v{}, {} is taken as exact", i + 1, definition.outputs[i]);
        if fields::warning_with_fix(ui, &warning, "Add the noise") {
            definition.add_noise_to(Group::Outputs, i);
        }
    }
    // It is the usual letter for a rate, and would be accepted without a word.
    if definition.kind() != ModelKind::Difference
        && definition.model_uses("k")
        && !definition.has_name("k")
        && fields::warning_with_fix(ui, "here k is the number of the frame", "Make it a parameter")
    {
        definition.make_parameter_of_k();
    }
}

/// The initial values and the jump, each of which takes no room until it is added.
fn start_and_jump(ui: &mut Ui, form: &Form, definition: &mut Definition) {
    let Some(formulas) = definition.model.formulas_mut() else { return };
    let is_removed = |ui: &mut Ui, heading: &str, hint: &str, what: &str| {
        let mut is_clicked = false;
        let heading = |ui: &mut Ui| ui.add(Label::new(note(heading)).truncate()).on_hover_text(hint);
        widgets::split_row(ui, heading, |ui| is_clicked = fields::remove_button(ui, what));
        is_clicked
    };
    if let Some(jump) = formulas.jump.filter(|jump| !jump.is_empty()) {
        let is_gone = is_removed(ui, "The states just after each row.", named::JUMP_HINT, "the jump");
        expression::list(ui, form, Part::Jump, &definition.states, |name| format!("{name}⁺"), jump);
        jump.retain(|_| !is_gone);
    }
    if !formulas.initial.is_empty() {
        let is_gone = is_removed(ui, "Where the states start.", named::INITIAL_HINT, "the initial values");
        let side = |name: &str| format!("{name}(0)");
        expression::list(ui, form, Part::Initial, &definition.states, side, formulas.initial);
        if is_gone {
            definition.remove_initial_values();
        }
    }
}

fn matrices(ui: &mut Ui, form: &Form, definition: &mut Definition) {
    let next = if definition.model.descriptor_matrix().is_some() { "E x⁺" } else { "x⁺" };
    ui.label(
        RichText::new(format!("{next} = A x + Bu u + Bp p + Bw w\ny  = C x + Du u + Dp p + Dv v"))
            .font(theme::mathematics(13.0)),
    );
    ui.label(note("Paste a block into any cell, from a spreadsheet or as [1 2; 3 4]."));
    descriptor_matrix(ui, form, definition);
    let names = MATRICES.map(|(_, rows, columns)| [rows, columns].map(|group| definition.names_of(group)));
    let matrices = definition.model.matrices().into_iter().flatten().zip(MATRICES).zip(names);
    for ((matrix, (field, _, group)), [rows, columns]) in
        matrices.filter(|((matrix, _), [_, columns])| !columns.is_empty() || !matrix.is_empty())
    {
        let name = field[..1].to_uppercase() + field[1..].trim_start_matches('_');
        let is_noise = matches!(group, Group::ProcessNoise | Group::MeasurementNoise);
        let title = if matrix.is_empty() {
            format!("{name} ({})", if is_noise { "identity" } else { "zero" })
        } else {
            name.clone()
        };
        CollapsingHeader::new(title).id_salt(field).default_open(!matrix.is_empty()).show_unindented(
            ui,
            |ui| {
                let default = matrix.is_empty().then(|| default_matrix(rows.len(), columns.len(), group));
                let grid = Grid { name: &name, rows: &rows, columns: &columns, can_grow: [false; 2] };
                if let Some(changed) = grid.show(ui, default.as_ref().unwrap_or(matrix)) {
                    *matrix = changed;
                }
            },
        );
        form.report(ui, &format!("model.{field}"), None);
    }
}

fn descriptor_matrix(ui: &mut Ui, form: &Form, definition: &mut Definition) {
    let states = &definition.states;
    if let Some(e) = definition.model.descriptor_matrix_mut().filter(|e| !states.is_empty() || !e.is_empty())
    {
        let identity = Matrix::identity(states.len()).to_rows();
        let title = if e.is_empty() { "E (identity)" } else { "E" };
        CollapsingHeader::new(title).id_salt("e").default_open(!e.is_empty()).show_unindented(ui, |ui| {
            ui.label(note("It multiplies x⁺. A row of zeros is an equation that holds within each frame."));
            let grid = Grid { name: "E", rows: states, columns: states, can_grow: [false; 2] };
            if let Some(changed) = grid.show(ui, if e.is_empty() { &identity } else { e }) {
                *e = if changed == identity { Vec::new() } else { changed };
            }
        });
    }
    form.report(ui, "model.e", None);
}
