//! Puts a definition's expressions on tapes, each with the names that it may use.

use super::compile::numbered_names;
use super::definition::{Definition, Points};
use super::error::{Checked, ScenarioError};
use super::limits::{MOST_FORMULAS, MOST_POINTS, MOST_TABLES, MOST_VARIABLES};
use super::shapes::{check_limit, check_vector};
use crate::model::{self, Claim, ExpressionError, Facts, Leaf, Meaning, Moment, NodeId, Scope, Table, Tape};
use crate::text::excerpt;

/// What the expressions on a sheet are for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// Only to be checked: a term may use whatever any equation may.
    Terms,
    Motion,
    Output,
    Facts,
    Initial,
    Jump,
    Derived,
    /// The inputs of a simulation.
    Signals,
}

/// A tape that has the terms and the facts on it, and their scope.
pub struct Sheet {
    pub tape: Tape,
    pub scope: Scope,
    /// The number of unknowns.
    pub unknowns: usize,
    /// The comparisons of the facts that hold wherever the sheet's equations apply.
    pub claims: Vec<Claim>,
}

pub fn in_expression(field: &str, entry: usize, source: &str, fault: ExpressionError) -> ScenarioError {
    let mut error = ScenarioError::new(field, fault.message).at_entry(entry);
    error.0.expression = Some((source.to_owned(), fault.span));
    error
}

impl Sheet {
    /// Adds the expressions of one field, and returns their nodes.
    pub fn parse_all(&mut self, field: &str, sources: &[String]) -> Checked<Vec<NodeId>> {
        let parse = |(i, source): (usize, &String)| {
            model::parse(source, &self.scope, &mut self.tape)
                .map_err(|fault| in_expression(field, i, source, fault))
        };
        sources.iter().enumerate().map(parse).collect()
    }

    /// A term that needs a name from elsewhere is barred, so that only its use is an error.
    fn add_terms(&mut self, terms: &[String], purpose: Purpose) -> Checked<()> {
        let heads = terms.iter().filter_map(|source| Some((model::term_head(source).ok()?.0, source)));
        for (name, _) in heads.clone() {
            self.scope.names.remove(name);
            self.scope
                .barred
                .insert(name.to_owned(), format!("a term can use only earlier ones, and `{name}` is not"));
        }
        for (i, (name, source)) in heads.enumerate() {
            match model::parse_term(source, &self.scope, &mut self.tape) {
                Ok(node) => _ = self.scope.names.insert(name.to_owned(), Meaning::Term(node)),
                Err(fault) if purpose == Purpose::Terms => {
                    return Err(in_expression("model.terms", i, source, fault));
                }
                Err(fault) => {
                    let reason = format!(
                        "the term `{name}` needs `{}`, which cannot be used here",
                        &source[fault.span]
                    );
                    self.scope.barred.insert(name.to_owned(), reason);
                }
            }
        }
        Ok(())
    }

    /// Assumes the facts on this tape, except the comparisons that use the leaf `except`.
    fn assume(&mut self, sources: &[String], except: Option<Leaf>) -> Checked<()> {
        let mut positions = 0..;
        for (i, source) in sources.iter().enumerate() {
            let relations = model::parse_fact(source, &self.scope, &mut self.tape);
            let relations = relations.map_err(|fault| in_expression("facts", i, source, fault))?;
            for (relation, position) in relations.into_iter().zip(&mut positions) {
                let is_used = |leaf| {
                    [relation.left, relation.right].iter().any(|&side| self.tape.depends_on(side, leaf))
                };
                if !except.is_some_and(is_used) {
                    let (node, band) = self.tape.assume(relation);
                    self.claims.push(Claim { node, band, text: source.clone(), position });
                }
            }
        }
        Ok(())
    }
}

impl Definition {
    pub fn sheet(&self, purpose: Purpose) -> Checked<Sheet> {
        let formulas = self.model.formulas();
        let tables = formulas.tables.iter().map(|(_, points)| Table::new(&points.x, &points.y)).collect();
        let (scope, unknowns) = self.scope(purpose)?;
        let mut sheet = Sheet { tape: Tape::with_tables(tables), scope, unknowns, claims: Vec::new() };
        sheet.add_terms(formulas.terms, purpose)?;
        if matches!(purpose, Purpose::Motion | Purpose::Output | Purpose::Facts | Purpose::Jump) {
            // Between two rows there is no frame, so a fact about its number says nothing there.
            let is_between_rows = purpose == Purpose::Motion && self.model.is_differential();
            sheet.assume(&self.facts, is_between_rows.then_some(self.layout().frame_number()))?;
        }
        Ok(sheet)
    }

    /// Checks the tables, the terms and the facts, and compiles the last.
    pub fn checked_facts(&self) -> Checked<Facts> {
        let tables = self.model.formulas().tables;
        check_limit("model.tables", "tables", tables.len(), MOST_TABLES)?;
        for (i, (name, points)) in tables.iter().enumerate() {
            let in_table = |error: ScenarioError| format!("in `{}`, {}", excerpt(name), error.0.cause);
            points
                .check()
                .map_err(|error| ScenarioError::new("model.tables", in_table(error)).at_entry(i))?;
        }
        check_limit("facts", "facts", self.facts.len(), MOST_FORMULAS)?;
        self.sheet(Purpose::Terms)?;
        let Sheet { tape, claims, unknowns, .. } = self.sheet(Purpose::Facts)?;
        Ok(Facts::new(&tape, claims, unknowns))
    }

    /// The names other than terms, and the number of unknowns. Declared names come last, and so win.
    fn scope(&self, purpose: Purpose) -> Checked<(Scope, usize)> {
        let (noises, noise_hint) = self.noises(purpose)?;
        let (variables, inputs) = match purpose {
            Purpose::Signals => (Vec::new(), &[][..]),
            _ => (self.names().variables, &self.inputs[..]),
        };
        let mut unknowns = variables.len() + noises.len();
        let mut scope = Scope { noise_hint, ..Scope::default() };
        let [k, t, dt] = Moment::NAMES;
        let after_inputs = if purpose == Purpose::Signals { 0 } else { self.layout().input_count };
        scope.declare(Moment::NAMES.into_iter().zip((after_inputs..).map(Leaf::Known)));
        if purpose == Purpose::Motion && self.model.is_differential() {
            scope.declare([(t, Leaf::Unknown(unknowns))]);
            unknowns += 1;
        }
        let mut bar = |name: &str, reason: String| {
            scope.names.remove(name);
            scope.barred.insert(name.to_owned(), reason);
        };
        if self.time.is_none() {
            for name in [t, dt] {
                bar(
                    name,
                    format!("unknown name `{name}`; give the scenario a `time`, or count frames with `{k}`"),
                );
            }
        } else if !matches!(purpose, Purpose::Motion | Purpose::Terms | Purpose::Jump) {
            bar(dt, format!("`{dt}` is the time to the next row, which only the states' equations know"));
        }
        let formulas = self.model.formulas();
        scope.declare(formulas.constants.iter().map(|(name, value)| (name.as_str(), Leaf::constant(*value))));
        scope.names.extend(
            (formulas.tables.iter().zip(0..)).map(|((name, _), i)| (name.clone(), Meaning::table(i))),
        );
        scope.declare(variables.iter().chain(&noises).map(String::as_str).zip((0..).map(Leaf::Unknown)));
        scope.declare(inputs.iter().map(String::as_str).zip((0..).map(Leaf::Known)));
        if purpose == Purpose::Initial {
            for state in &self.states {
                scope.names.remove(state);
                let reason = format!(
                    "`{state}` is a state; an initial value uses only parameters, constants and inputs"
                );
                scope.barred.insert(state.clone(), reason);
            }
        }
        if purpose == Purpose::Derived {
            let noises = numbered_names('v', self.measurement_noise.dimension());
            scope.declare(noises.iter().map(|name| (name.as_str(), Leaf::constant(0.0))));
            scope.names.entry("at".to_owned()).or_insert(Meaning::at(self.dimension()));
        }
        Ok((scope, unknowns))
    }

    /// The names of the noises, and what to say about any other.
    fn noises(&self, purpose: Purpose) -> Checked<(Vec<String>, String)> {
        let side = |field: &str, letter: char, count: usize| {
            check_limit(field, "components", count, MOST_VARIABLES)?;
            let names = numbered_names(letter, count);
            let hint = match &names[..] {
                [] => format!("the noises here are {letter}1, {letter}2, …, but {field} has no components"),
                [only] => format!("the only noise here is {only}, from {field}"),
                [first, .., last] => format!("the noises here are {first} to {last}, from {field}"),
            };
            Ok((names, hint))
        };
        let process = side("process_noise", 'w', self.process_noise.dimension())?;
        let measurement = side("measurement_noise", 'v', self.measurement_noise.dimension())?;
        Ok(match purpose {
            Purpose::Terms => {
                ([process.0, measurement.0].concat(), "no noise set has that component".to_owned())
            }
            Purpose::Motion => process,
            Purpose::Output => measurement,
            Purpose::Facts => (Vec::new(), "a fact cannot use a noise".to_owned()),
            Purpose::Initial => {
                (Vec::new(), "what is unknown of the start belongs in `initial_set`".to_owned())
            }
            Purpose::Jump => (Vec::new(), "a jump cannot use a noise; make its size a parameter".to_owned()),
            Purpose::Derived => (Vec::new(), "a derived quantity cannot use a noise".to_owned()),
            Purpose::Signals => (Vec::new(), "an input can depend only on k, t and constants".to_owned()),
        })
    }
}

impl Points {
    fn check(&self) -> Checked<()> {
        let fault = |cause: String| Err(ScenarioError::new("", cause));
        if self.x.is_empty() {
            return fault("there are no points".to_owned());
        }
        check_limit("", "points", self.x.len(), MOST_POINTS)?;
        [&self.x, &self.y].iter().try_for_each(|values| check_vector("", values, (self.x.len(), "x")))?;
        match self.x.windows(2).find(|pair| pair[0] >= pair[1]) {
            Some(pair) => fault(format!("x must increase, but {} follows {}", pair[1], pair[0])),
            None => Ok(()),
        }
    }
}
