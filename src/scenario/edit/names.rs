//! The names that a definition's expressions use, and what to do about those that mean nothing.

use std::collections::HashSet;

use super::Group;
use crate::model::{self, Mention, Moment, Scope};
use crate::scenario::compile::name_fault;
use crate::scenario::definition::{Data, Definition, FormulasMut, Points, Time};
use crate::scenario::limits::MOST_VARIABLES;
use crate::text::nearest;

/// Shorter names are all alike: `ke` is no slip for `ka`.
const SHORTEST_MISSPELLING: usize = 4;

/// A list of expressions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    Motion,
    Output,
    Terms,
    Facts,
    /// The inputs of a simulation.
    Signals,
    Initial,
    Jump,
    Derived,
}

impl Part {
    const ALL: [Self; 8] = [
        Self::Motion,
        Self::Output,
        Self::Terms,
        Self::Initial,
        Self::Jump,
        Self::Facts,
        Self::Derived,
        Self::Signals,
    ];
}

/// A name that means nothing, at its first use.
#[derive(Clone, Debug, PartialEq)]
pub struct Unknown {
    pub name: String,
    pub part: Part,
    pub entry: usize,
    pub is_called: bool,
}

/// A way to give an unknown name a meaning.
#[derive(Clone, Debug, PartialEq)]
pub enum Fix {
    /// It is a slip for this name.
    Respell(String),
    Member(Group),
    Constant,
    Term,
    Table,
    /// It is `t` or `dt`, which exist once there is a time.
    Time,
}

pub(super) fn mentions_name(source: &str, name: &str) -> bool {
    model::mentions(source).any(|mention| mention.name == name)
}

pub(super) fn term_name(source: &str) -> Option<&str> {
    model::term_head(source).ok().map(|(name, _)| name)
}

/// The noise that a name such as `w2` belongs to, and its number.
fn noise_component(name: &str) -> Option<(Group, usize)> {
    let number = |noise: Group| Some((noise, name.strip_prefix(noise.letter())?.parse().ok()?));
    [Group::ProcessNoise, Group::MeasurementNoise]
        .into_iter()
        .find_map(number)
        .filter(|_| model::is_reserved(name))
}

impl Definition {
    /// The expressions of a part. The signals are those of the first simulation.
    pub fn sources(&self, part: Part) -> &[String] {
        let formulas = self.model.formulas();
        match part {
            Part::Motion => formulas.motion,
            Part::Output => formulas.output,
            Part::Terms => formulas.terms,
            Part::Initial => formulas.initial,
            Part::Jump => formulas.jump,
            Part::Facts => &self.facts,
            Part::Derived => &self.derived,
            Part::Signals => self.signals().next().unwrap_or_default(),
        }
    }

    /// The inputs of each simulation.
    fn signals(&self) -> impl Iterator<Item = &[String]> {
        self.data.sources().iter().filter_map(|source| match source {
            Data::Simulated { inputs, .. } => Some(&inputs[..]),
            _ => None,
        })
    }

    /// The path by which errors name a part.
    pub fn field_of(&self, part: Part) -> &'static str {
        match part {
            Part::Motion => self.motion_field(),
            Part::Output => "model.output",
            Part::Terms => "model.terms",
            Part::Facts => "facts",
            Part::Signals => "data.inputs",
            Part::Initial => "model.initial",
            Part::Jump => "model.jump",
            Part::Derived => "derived",
        }
    }

    pub(super) fn expressions_mut(&mut self) -> Vec<&mut String> {
        let mut expressions: Vec<&mut String> = self.facts.iter_mut().chain(&mut self.derived).collect();
        if let Some(FormulasMut { terms, initial, jump, motion, output, .. }) = self.model.formulas_mut() {
            expressions.extend([terms, initial, motion, output].into_iter().chain(jump).flatten());
        }
        for source in self.data.sources_mut() {
            if let Data::Simulated { inputs, .. } = source {
                expressions.extend(inputs);
            }
        }
        expressions
    }

    fn declared_names(&self) -> impl Iterator<Item = &str> {
        let formulas = self.model.formulas();
        let variables = [&self.states, &self.parameters, &self.inputs, &self.outputs].into_iter().flatten();
        let names = variables.chain(formulas.constants.iter().map(|(name, _)| name));
        let names = names.chain(formulas.tables.iter().map(|(name, _)| name)).map(String::as_str);
        names.chain(formulas.terms.iter().chain(&self.derived).filter_map(|source| term_name(source)))
    }

    pub fn has_name(&self, name: &str) -> bool {
        self.declared_names().any(|known| known == name)
    }

    fn mentions(&self) -> impl Iterator<Item = (Part, usize, Mention<'_>)> {
        let later_signals = self.signals().skip(1).map(|sources| (Part::Signals, sources));
        Part::ALL.into_iter().map(|part| (part, self.sources(part))).chain(later_signals).flat_map(
            |(part, sources)| {
                let sources = sources.iter().enumerate();
                sources
                    .flat_map(move |(i, source)| model::mentions(source).map(move |found| (part, i, found)))
            },
        )
    }

    /// Whether the model's equations, or its terms, have this name in them.
    pub fn model_uses(&self, name: &str) -> bool {
        let sources = [Part::Motion, Part::Output, Part::Terms, Part::Initial, Part::Jump]
            .map(|part| self.sources(part));
        sources.into_iter().flatten().any(|source| mentions_name(source, name))
    }

    /// Whether a mention has a meaning without being declared.
    fn is_given(&self, part: Part, &Mention { name, is_called, is_raised, .. }: &Mention) -> bool {
        match noise_component(name) {
            Some((Group::ProcessNoise, number)) => number <= self.process_noise.dimension(),
            Some((_, number)) => number <= self.measurement_noise.dimension(),
            None if model::is_reserved(name) || matches!(name, "k" | "π") => true,
            None if is_raised && Scope::default().is_eulers_number(name) => true,
            None if is_called && name == "at" => part == Part::Derived,
            None if is_called => Scope::default().meaning(name, true).is_ok(),
            None => self.time.is_some() && Moment::NAMES.contains(&name),
        }
    }

    /// Whether a name is declared, or in use as the time or a function, which it would replace.
    pub fn is_taken(&self, name: &str) -> bool {
        self.has_name(name)
            || self.mentions().any(|(part, _, found)| found.name == name && self.is_given(part, &found))
    }

    /// Every unknown name, once.
    pub fn unknown_names(&self) -> Vec<Unknown> {
        let mut seen: HashSet<&str> = self.declared_names().collect();
        let unknown = self
            .mentions()
            .filter(|(part, _, found)| !self.is_given(*part, found) && seen.insert(found.name));
        let placed = |(part, entry, Mention { name, is_called, .. }): (Part, usize, Mention)| Unknown {
            name: name.to_owned(),
            part,
            entry,
            is_called,
        };
        unknown.map(placed).collect()
    }

    /// The positions of the members of a group that no expression uses. Matrices use them all.
    pub fn unused(&self, group: Group) -> Vec<usize> {
        if self.model.is_matrices() {
            return Vec::new();
        }
        let used: HashSet<&str> = self.mentions().map(|(.., found)| found.name).collect();
        let names = self.names_of(group);
        (0..names.len()).filter(|i| !used.contains(names[*i].as_str())).collect()
    }

    /// The fixes that would make a name valid where it stands, the likeliest first.
    pub fn fixes(&self, unknown: &Unknown) -> Vec<Fix> {
        let Unknown { name, part, is_called, .. } = unknown;
        if let Some((noise, number)) = noise_component(name) {
            let own = if noise == Group::ProcessNoise { Part::Motion } else { Part::Output };
            let belongs = [own, Part::Terms].contains(part) && number <= MOST_VARIABLES;
            return belongs.then_some(Fix::Member(noise)).into_iter().collect();
        }
        let can_name = !self.model.is_matrices();
        let (is_equation, is_signal) = (!matches!(part, Part::Facts | Part::Signals), *part == Part::Signals);
        let may_use_states = !is_signal && !matches!(part, Part::Initial | Part::Derived);
        let offers = [
            (Fix::Time, Moment::NAMES.contains(&name.as_str()) && is_equation && *part != Part::Derived),
            (Fix::Member(Group::Parameters), !is_signal),
            (Fix::Constant, can_name),
            (Fix::Member(Group::Inputs), is_equation),
            (Fix::Member(Group::States), may_use_states && !self.states.is_empty()),
            (Fix::Term, can_name),
        ];
        let offers = if *is_called { &[(Fix::Table, can_name)][..] } else { &offers };
        let offers = offers.iter().filter(|(_, applies)| *applies).map(|(fix, _)| fix.clone());
        self.respellings(unknown)
            .into_iter()
            .map(|name| Fix::Respell(name.to_owned()))
            .chain(offers)
            .collect()
    }

    fn respellings(&self, Unknown { name, part, is_called, .. }: &Unknown) -> Vec<&str> {
        let is_table = |known: &str| self.model.formulas().tables.iter().any(|(table, _)| table == known);
        // Only a derived quantity can use an output, or another derived quantity.
        let results = || {
            self.outputs
                .iter()
                .map(String::as_str)
                .chain(self.derived.iter().filter_map(|source| term_name(source)))
        };
        let is_usable = |known: &str| *part == Part::Derived || results().all(|result| result != known);
        let own = self.declared_names().filter(|known| is_table(known) == *is_called && is_usable(known));
        let is_slip = |known: &&str| name.len() >= SHORTEST_MISSPELLING || known.eq_ignore_ascii_case(name);
        match nearest(name, own).filter(is_slip) {
            None if *is_called => model::same_functions(name),
            declared => declared.into_iter().collect(),
        }
    }

    /// Applies one of the [`fixes`](Self::fixes). A new term is left empty, for its owner to write.
    pub fn fix(&mut self, unknown: &Unknown, fix: &Fix) {
        let name = unknown.name.clone();
        match (fix, self.model.formulas_mut()) {
            (Fix::Respell(new), _) => self
                .expressions_mut()
                .into_iter()
                .for_each(|source| *source = model::rename(source, &name, new)),
            (Fix::Member(group), _) => match noise_component(&name) {
                Some((_, number)) => (self.names_of(*group).len()..number).for_each(|_| self.add(*group)),
                None => self.add_named(*group, name),
            },
            (Fix::Time, _) => _ = self.time.get_or_insert(Time::Every(1.0)),
            (Fix::Constant, Some(formulas)) => formulas.constants.push((name, 1.0)),
            (Fix::Table, Some(formulas)) => formulas.tables.push((name, Points::diagonal())),
            (Fix::Term, Some(FormulasMut { terms, .. })) => {
                let first_use = terms.iter().position(|source| mentions_name(source, &name));
                terms.insert(first_use.unwrap_or(terms.len()), format!("{name} = "));
            }
            (_, None) => {}
        }
    }

    /// Makes a parameter of the `k` in the model, which was meant as a rate and not as the frame.
    pub fn make_parameter_of_k(&mut self) {
        self.add_named(Group::Parameters, "k".to_owned());
    }

    /// Names each input and output after its column, if it has only a made-up name such as `y1`.
    pub fn adopt_headers(&mut self) {
        let headers = self.data.format().columns;
        for group in [Group::Inputs, Group::Outputs] {
            for (i, name) in self.names_of(group).iter().enumerate() {
                let is_made_up =
                    name.strip_prefix(group.letter()).is_some_and(|n| n.parse::<usize>().is_ok());
                let is_free = |header: &&String| {
                    name_fault(header).is_none()
                        && !Moment::NAMES.contains(&header.as_str())
                        && !self.is_taken(header)
                };
                if let Some(header) = headers.get(name).filter(|_| is_made_up).filter(is_free) {
                    self.rename_member(group, i, header);
                }
            }
        }
    }

    /// The terms with each after those that it uses, if they are not so and can be.
    pub fn terms_in_order(&self) -> Option<Vec<String>> {
        let terms = self.model.formulas().terms;
        let mut pending: HashSet<&str> = terms.iter().filter_map(|source| term_name(source)).collect();
        let (mut rest, mut sorted): (Vec<&String>, Vec<String>) = (terms.iter().collect(), Vec::new());
        while !rest.is_empty() {
            let is_ready =
                |source: &&String| model::mentions(source).skip(1).all(|used| !pending.contains(used.name));
            let next = rest.remove(rest.iter().position(is_ready)?);
            pending.remove(term_name(next)?);
            sorted.push(next.clone());
        }
        (sorted != terms).then_some(sorted)
    }
}

impl Points {
    /// What a new table starts as.
    pub fn diagonal() -> Self {
        Self { x: vec![0.0, 1.0], y: vec![0.0, 1.0] }
    }
}
