//! A model's formulas as a list of statements, for the report and the window to write out.

use super::definition::Definition;
use crate::model::term_head;

/// What a statement says of its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    /// The value of a term, an output or a derived quantity.
    Value,
    /// A state at the start.
    Initial,
    /// A state just after a row.
    Jump,
    /// A state in the next frame.
    Next,
    /// A state's rate of change.
    Rate,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Statement<'a> {
    pub subject: Subject,
    pub name: &'a str,
    pub expression: &'a str,
}

fn named(sources: &[String]) -> impl Iterator<Item = Statement<'_>> {
    sources.iter().filter_map(|source| {
        let (name, start) = term_head(source).ok()?;
        Some(Statement { subject: Subject::Value, name, expression: source[start..].trim_start() })
    })
}

impl Definition {
    /// The terms, the states' equations, the outputs and the derived quantities. Matrices have only the last.
    pub fn statements(&self) -> Vec<Statement<'_>> {
        let formulas = self.model.formulas();
        let motion = if self.model.is_differential() { Subject::Rate } else { Subject::Next };
        let groups = [
            (Subject::Initial, &self.states, formulas.initial),
            (Subject::Jump, &self.states, formulas.jump),
            (motion, &self.states, formulas.motion),
            (Subject::Value, &self.outputs, formulas.output),
        ];
        let equations = groups.into_iter().flat_map(|(subject, names, expressions)| {
            names.iter().zip(expressions).map(move |(name, expression)| Statement {
                subject,
                name,
                expression,
            })
        });
        named(formulas.terms).chain(equations).chain(named(&self.derived)).collect()
    }
}
