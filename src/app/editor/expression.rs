//! Fields for expressions, with their faults marked and a fix beside each unknown name.

use std::ops::Range;
use std::sync::Arc;

use eframe::egui::text::{LayoutJob, TextFormat};
use eframe::egui::{Galley, Response, RichText, Stroke, TextBuffer, TextEdit, TextStyle, Ui, vec2};

use super::{Form, fields};
use crate::model;
use crate::scenario::edit::{Fix, Group, Part, Unknown};

/// Under one expression. More would bury the form, and come up as these are settled.
const MOST_UNKNOWNS: usize = 12;

pub fn syntax() -> String {
    format!(
        "Write with your own names, + - * / ^, pi, the frame k and, with a time, t and dt.\n\
            Functions: {}.\nA choice is written if(a < b, x, y).",
        model::function_names().join(", ")
    )
}

/// Monospaced text with the bytes of `faults` marked.
pub fn highlighted(ui: &Ui, text: &str, mut faults: Vec<Range<usize>>, wrap_width: f32) -> Arc<Galley> {
    let plain = TextFormat::simple(TextStyle::Monospace.resolve(ui.style()), ui.visuals().text_color());
    let red = ui.visuals().error_fg_color;
    let marked = TextFormat {
        background: red.gamma_multiply(0.25),
        underline: Stroke::new(1.5, red),
        ..plain.clone()
    };
    // An error at the very end has no text of its own, so the last character stands in.
    let last = text.char_indices().last().map_or(0, |(start, _)| start);
    faults.iter_mut().filter(|span| span.start == span.end).for_each(|span| *span = last..text.len());
    faults.sort_by_key(|span| span.start);
    let (mut job, mut position) = (LayoutJob::default(), 0);
    job.wrap.max_width = wrap_width;
    job.keep_trailing_whitespace = true;
    for span in faults {
        if let Some((before, fault)) = text.get(position..span.start).zip(text.get(span.clone())) {
            job.append(before, 0.0, plain.clone());
            job.append(fault, 0.0, marked.clone());
            position = span.end;
        }
    }
    job.append(&text[position..], 0.0, plain);
    ui.fonts_mut(|fonts| fonts.layout_job(job))
}

/// One expression of the scenario.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub form: &'a Form<'a>,
    pub part: Part,
    pub index: usize,
}

impl Entry<'_> {
    fn field(&self) -> &'static str {
        self.form.editor.document.definition().field_of(self.part)
    }

    /// What to mark in `text`, which is the whole of this entry or, for a term, its end.
    fn faults_in(&self, text: &str) -> Vec<Range<usize>> {
        let is_unknown = |name: &str| self.form.unknowns.iter().any(|unknown| unknown.name == name);
        let unknown = model::mentions(text).filter(|found| is_unknown(found.name)).map(|found| found.span);
        let error = self.form.error_in(self.field(), Some(self.index)).and_then(|error| {
            let (source, span) = error.expression.as_ref()?;
            let offset = source.strip_suffix(text)?.len();
            Some(span.start.checked_sub(offset)?..span.end - offset)
        });
        unknown.chain(error).collect()
    }

    pub fn edit(&self, ui: &mut Ui, name: &str, hint: &str, source: &mut String, width: f32) -> Response {
        let mut layouter = |ui: &Ui, text: &dyn TextBuffer, width: f32| {
            highlighted(ui, text.as_str(), self.faults_in(text.as_str()), width)
        };
        let edit = TextEdit::multiline(source)
            .id(fields::claim(ui, name))
            .hint_text(hint.to_owned())
            .desired_rows(1)
            .return_key(None)
            .font(TextStyle::Monospace);
        ui.add(edit.layouter(&mut layouter).margin(vec2(5.0, 4.0)).desired_width(width)).accessible_name(name)
    }

    /// The names that are unknown from here on, and any other error.
    pub fn report(&self, ui: &mut Ui) {
        let Self { form, part, index } = *self;
        let own = form.unknowns.iter().filter(|unknown| (unknown.part, unknown.entry) == (part, index));
        let error = form.error_in(self.field(), Some(index)).and_then(|error| error.expression.as_ref());
        let faulty = error.and_then(|(source, span)| source.get(span.clone()));
        let definition = form.editor.document.definition();
        let is_fixable = |unknown: &Unknown| {
            Some(unknown.name.as_str()) == faulty && !definition.fixes(unknown).is_empty()
        };
        if form.unknowns.iter().any(is_fixable) {
            form.is_error_shown.set(true);
            form.arrive(ui);
        }
        form.report(ui, self.field(), Some(index));
        own.take(MOST_UNKNOWNS).for_each(|unknown| offer_fixes(ui, form, unknown));
    }
}

/// A fix's label, and what it would make the name.
fn wording(fix: &Fix) -> (&str, &str) {
    match fix {
        Fix::Respell(name) => (name, "A slip: write this name instead"),
        Fix::Member(Group::Parameters) => ("parameter", "An unknown constant, to be estimated"),
        Fix::Member(Group::Inputs) => ("input", "A known signal, such as a column of the file"),
        Fix::Member(Group::States) => ("state", "A quantity with an equation of its own"),
        Fix::Member(_) => ("noise", "One more component of the noise, with a bound of its own"),
        Fix::Constant => ("constant", "A number that you know"),
        Fix::Term => ("term", "Short for an expression"),
        Fix::Table => ("table", "A function given by points, with straight lines between them"),
        Fix::Time => ("time", "Give the frames times, so that t and dt exist"),
    }
}

fn offer_fixes(ui: &mut Ui, form: &Form, unknown: &Unknown) {
    let (name, fixes) = (&unknown.name, form.editor.document.definition().fixes(unknown));
    if fixes.is_empty() {
        return;
    }
    ui.horizontal_top(|ui| {
        let question = RichText::new(format!("{name}?")).color(ui.visuals().error_fg_color);
        fields::label(ui, question).on_hover_text(format!("`{name}` is unknown. Say what it is."));
        ui.horizontal_wrapped(|ui| {
            ui.spacing_mut().item_spacing = vec2(3.0, 0.0);
            ui.spacing_mut().button_padding.x = 6.0;
            for fix in fixes {
                let (word, hint) = wording(&fix);
                let label =
                    if let Fix::Respell(_) = fix { format!("change to {word}") } else { word.to_owned() };
                let button = ui.add(fields::small_button(label.clone())).on_hover_text(hint);
                if button.accessible_name(format!("{name}: {label}")).clicked() {
                    form.fix.set(Some((unknown.clone(), fix)));
                }
            }
        });
    });
}

/// One row for each of `names`, which `side` turns into the left-hand side of its equation.
pub fn list(
    ui: &mut Ui,
    form: &Form,
    part: Part,
    names: &[String],
    side: impl Fn(&str) -> String,
    sources: &mut Vec<String>,
) {
    let noun = match part {
        Part::Signals => "Signal",
        Part::Initial => "Initial value",
        Part::Jump => "Jump",
        _ => "Equation",
    };
    let sides: Vec<String> = names.iter().map(|name| format!("{} =", side(name))).collect();
    let width = fields::width_for_labels(ui, &sides);
    for (index, name) in names.iter().enumerate() {
        let (entry, mut source) =
            (Entry { form, part, index }, sources.get(index).cloned().unwrap_or_default());
        let row = ui.horizontal_top(|ui| {
            fields::label_of_width(ui, &sides[index], width);
            // Names may be repeated while the scenario is invalid, and fields may not.
            let repeat =
                if names[..index].contains(name) { format!(" ({})", index + 1) } else { String::new() };
            entry.edit(ui, &format!("{noun} of {name}{repeat}"), "", &mut source, f32::INFINITY)
        });
        if row.inner.changed() {
            sources.resize(names.len(), "0".to_owned());
            sources[index] = source;
        }
        entry.report(ui);
    }
    if sources.len() > names.len()
        && ui.add(fields::small_button("Remove the extra expressions".to_owned())).clicked()
    {
        sources.truncate(names.len());
    }
    form.report(ui, form.editor.document.definition().field_of(part), None);
}
