//! The terms, constants, tables, facts and derived quantities. A list that is empty takes no room.

use eframe::egui::{Ui, vec2};

use super::expression::{Entry, syntax};
use super::grid::Grid;
use super::sets::{resize_buttons, side_by_side};
use super::{Form, fields};
use crate::app::ui::widgets::note;
use crate::model;
use crate::scenario::edit::Part;
use crate::scenario::{Definition, Points};

/// Room for all 17 digits of a number.
const CONSTANT_WIDTH: f32 = 176.0;
pub const INITIAL_HINT: &str =
    "Start the states at expressions of the parameters and of the first row's inputs";
pub const JUMP_HINT: &str = "Let the states jump at each row, after its reading, as in gut + dose";
const DERIVED_HINT: &str = "Bound a quantity that follows from the parameters, such as ln(2)/rate. \
    at(x, 36) is a state or an output at that time";

/// What the user has done to a list in this pass, beyond changing its values.
#[derive(Default)]
struct Changes {
    renamed: Option<(String, String)>,
    removed: Option<usize>,
}

impl Changes {
    fn name(&mut self, ui: &mut Ui, form: &Form, noun: &str, i: usize, name: &str) {
        let is_taken = |new: &str| form.editor.document.definition().is_taken(new);
        if let Some(new) = fields::name(ui, &format!("Name of {noun} {}", i + 1), name, is_taken) {
            self.renamed = Some((name.to_owned(), new));
        }
    }

    fn remove_button(&mut self, ui: &mut Ui, i: usize, what: &str) {
        self.removed = self.removed.or(fields::remove_button(ui, what).then_some(i));
    }

    /// Removes from `list`, and returns the renaming, which concerns the whole scenario.
    fn finish<T>(self, list: &mut Vec<T>) -> Option<(String, String)> {
        self.removed.map(|i| list.remove(i));
        self.renamed
    }
}

pub fn show(ui: &mut Ui, form: &Form, definition: &mut Definition) {
    let in_order = definition.terms_in_order();
    let renamed = definition.model.formulas_mut().map(|formulas| {
        [
            terms(ui, form, formulas.terms, in_order),
            constants(ui, form, formulas.constants),
            tables(ui, form, formulas.tables),
        ]
    });
    facts(ui, form, &mut definition.facts);
    heading(ui, definition.derived.is_empty(), "Derived quantities, which are bounded like the parameters.");
    let quantity = equalities(ui, form, Part::Derived, "derived quantity", &mut definition.derived);
    form.report(ui, "derived", None);
    let renamed = renamed.into_iter().flatten().chain([quantity]).flatten();
    renamed.for_each(|(old, new)| definition.rename(&old, &new));
    ui.horizontal_wrapped(|ui| add_buttons(ui, definition));
}

fn add_buttons(ui: &mut Ui, definition: &mut Definition) {
    let [constant, term, table, quantity] =
        ["c", "term", "table", "q"].map(|stem| definition.fresh_name(stem));
    let button = fields::add_button_with_hint;
    let focus =
        |ui: &Ui, field: &str, number: usize| fields::focus_when_shown(ui, &format!("{field} {number}"));
    if let Some(formulas) = definition.model.formulas_mut() {
        if button(ui, "constant", "Name a number that you know") {
            formulas.constants.push((constant, 1.0));
            focus(ui, "Name of constant", formulas.constants.len());
        }
        if button(ui, "term", "Name an expression, to use it in several equations") {
            formulas.terms.push(format!("{term} = "));
            focus(ui, "Name of term", formulas.terms.len());
        }
        if button(ui, "table", "Give a function by its points, such as a calibration curve") {
            formulas.tables.push((table, Points::diagonal()));
            focus(ui, "Name of table", formulas.tables.len());
        }
    }
    if button(ui, "fact", "Say what holds at all times, such as level >= 0. It narrows the sets") {
        definition.facts.push(String::new());
        focus(ui, "Fact", definition.facts.len());
    }
    if button(ui, "derived quantity", DERIVED_HINT) {
        definition.derived.push(format!("{quantity} = "));
        focus(ui, "Name of derived quantity", definition.derived.len());
    }
    let first_state = definition.states.first().filter(|_| !definition.model.is_matrices()).cloned();
    if let Some(state) = first_state {
        if definition.sources(Part::Initial).is_empty() && button(ui, "initial values", INITIAL_HINT) {
            definition.add_initial_values();
            fields::focus_when_shown(ui, &format!("Initial value of {state}"));
        }
        let can_jump = definition.model.is_differential() && definition.sources(Part::Jump).is_empty();
        if can_jump && button(ui, "jump", JUMP_HINT) {
            definition.add_jump();
            fields::focus_when_shown(ui, &format!("Jump of {state}"));
        }
    }
    if !definition.model.is_matrices() {
        ui.label(note("Functions…")).on_hover_text(syntax());
    }
}

/// Sends the keyboard to the value of a constant or a term that has just been declared.
pub fn focus_on_new(ui: &Ui, definition: &Definition, name: &str) {
    let formulas = definition.model.formulas();
    let constant = formulas.constants.iter().position(|(known, _)| known == name);
    let term = formulas.terms.iter().position(|source| split(source).is_some_and(|(known, _)| known == name));
    for (noun, position) in [("constant", constant), ("term", term)] {
        position.into_iter().for_each(|i| fields::focus_when_shown(ui, &value_field(noun, i)));
    }
}

fn value_field(noun: &str, i: usize) -> String {
    format!("Value of {noun} {}", i + 1)
}

/// A term's name and its expression.
fn split(source: &str) -> Option<(&str, &str)> {
    let (name, start) = model::term_head(source).ok()?;
    Some((name, source[start..].strip_prefix(' ').unwrap_or(&source[start..])))
}

/// The width that a field may take, and leave room for a remove button after it.
fn room(ui: &Ui) -> f32 {
    ui.available_width() - fields::ROW_HEIGHT - ui.spacing().item_spacing.x
}

fn heading(ui: &mut Ui, is_empty: bool, text: &str) {
    if !is_empty {
        ui.label(note(text));
    }
}

fn equals_sign(ui: &mut Ui) {
    ui.add_sized(vec2(8.0, fields::ROW_HEIGHT), eframe::egui::Label::new("="));
}

fn terms(
    ui: &mut Ui,
    form: &Form,
    terms: &mut Vec<String>,
    in_order: Option<Vec<String>>,
) -> Option<(String, String)> {
    heading(ui, terms.is_empty(), "Terms. Each may use those above it.");
    let renamed = equalities(ui, form, Part::Terms, "term", terms);
    let button = || fields::small_button("Put the terms in order".to_owned());
    if let Some(sorted) = in_order.filter(|_| ui.add(button()).clicked()) {
        *terms = sorted;
    }
    renamed
}

/// A list of `name = expression`.
fn equalities(
    ui: &mut Ui,
    form: &Form,
    part: Part,
    noun: &str,
    sources: &mut Vec<String>,
) -> Option<(String, String)> {
    let mut changes = Changes::default();
    for (index, source) in sources.iter_mut().enumerate() {
        let (entry, field) = (Entry { form, part, index }, value_field(noun, index));
        ui.horizontal_top(|ui| {
            match split(source).map(|(name, body)| (name.to_owned(), body.to_owned())) {
                Some((name, mut body)) => {
                    changes.name(ui, form, noun, index, &name);
                    equals_sign(ui);
                    if entry.edit(ui, &field, "an expression", &mut body, room(ui)).changed() {
                        *source = format!("{name} = {body}");
                    }
                }
                None => _ = entry.edit(ui, &field, "name = expression", source, room(ui)),
            }
            changes.remove_button(ui, index, &format!("{noun} {}", index + 1));
        });
        entry.report(ui);
    }
    changes.finish(sources)
}

fn constants(ui: &mut Ui, form: &Form, constants: &mut Vec<(String, f64)>) -> Option<(String, String)> {
    heading(ui, constants.is_empty(), "Constants.");
    let mut changes = Changes::default();
    for (i, (name, value)) in constants.iter_mut().enumerate() {
        ui.horizontal(|ui| {
            changes.name(ui, form, "constant", i, name);
            equals_sign(ui);
            let width = room(ui) - fields::GRIP_WIDTH - ui.spacing().item_spacing.x;
            fields::number(ui, &value_field("constant", i), value, width.min(CONSTANT_WIDTH));
            *value = fields::grip(ui, name, *value).unwrap_or(*value);
            changes.remove_button(ui, i, name);
        });
        form.report(ui, "model.constants", Some(i));
    }
    changes.finish(constants)
}

fn tables(ui: &mut Ui, form: &Form, tables: &mut Vec<(String, Points)>) -> Option<(String, String)> {
    heading(
        ui,
        tables.is_empty(),
        "Tables: straight between their points, and level beyond. Paste two columns.",
    );
    let mut changes = Changes::default();
    for (i, (name, points)) in tables.iter_mut().enumerate() {
        ui.horizontal(|ui| {
            changes.name(ui, form, "table", i, name);
            ui.label(note(format!("Use it as {name}(…)")));
            changes.remove_button(ui, i, name);
        });
        table(ui, &format!("Table {}", i + 1), points);
        form.report(ui, "model.tables", Some(i));
    }
    changes.finish(tables)
}

fn table(ui: &mut Ui, name: &str, Points { x, y }: &mut Points) {
    let count = x.len().max(y.len());
    let labels: Vec<String> = (1..=count).map(|i| i.to_string()).collect();
    let grid = Grid { name, rows: &labels, columns: &["x", "y"].map(str::to_owned), can_grow: [true, false] };
    if let Some(rows) = grid.show(ui, &side_by_side(x, &y.iter().map(|&y| vec![y]).collect(), count)) {
        (*x, *y) = rows.iter().map(|row| (row[0], row[1])).unzip();
    }
    if let Some(count) = resize_buttons(ui, "point", count) {
        x.resize(count, x.last().map_or(0.0, |last| last + 1.0));
        y.resize(count, y.last().copied().unwrap_or(0.0));
    }
}

fn facts(ui: &mut Ui, form: &Form, facts: &mut Vec<String>) {
    heading(ui, facts.is_empty(), "Facts, assumed to hold at all times.");
    let mut changes = Changes::default();
    for (index, source) in facts.iter_mut().enumerate() {
        let entry = Entry { form, part: Part::Facts, index };
        ui.horizontal_top(|ui| {
            let field =
                entry.edit(ui, &format!("Fact {}", index + 1), "such as 0 <= level <= 10", source, room(ui));
            if field.lost_focus() && source.trim().is_empty() {
                changes.removed = Some(index);
            }
            changes.remove_button(ui, index, &format!("fact {}", index + 1));
        });
        entry.report(ui);
    }
    form.report(ui, "facts", None);
    changes.finish(facts);
}
