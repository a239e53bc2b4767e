//! Switches a model between differential equations, difference equations, a formula and matrices.

use std::collections::BTreeMap;

use super::Group;
use super::names::{mentions_name, term_name};
use crate::scenario::definition::{Data, Definition, FormulasMut, Model, Shape, Time};

/// The name of the time to the next row.
pub const STEP: &str = "dt";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ModelKind {
    Differential,
    Difference,
    Static,
    Matrices,
}

/// What conversions have set aside because the new kind cannot hold it. Converting back restores it.
#[derive(Clone, Debug, Default)]
pub struct Shelf {
    /// The scenario before it lost its states, with only the terms, facts and derived quantities that went
    /// with them.
    dynamics: Option<Definition>,
    /// The equations that became matrices, with their constants and terms.
    equations: Option<Model>,
    /// The jump of each state, by its name, which only a differential equation can have.
    jumps: BTreeMap<String, String>,
}

/// What stands between `start` and `end`, if its own brackets match.
fn between<'a>(source: &'a str, start: &str, end: &str) -> Option<&'a str> {
    let inner = source.strip_prefix(start)?.strip_suffix(end)?;
    let depth = inner.chars().try_fold(0_usize, |depth, c| match c {
        '(' => Some(depth + 1),
        ')' => depth.checked_sub(1),
        _ => Some(depth),
    });
    (depth == Some(0)).then_some(inner)
}

/// Euler's step for a rate. It undoes [`rate_of`] to the letter.
fn step_of(state: &str, rate: &str) -> String {
    between(rate, "(", &format!(" - {state})/{STEP}"))
        .map_or_else(|| format!("{state} + {STEP}*({rate})"), str::to_owned)
}

/// The mean rate over a step. It undoes [`step_of`] to the letter.
fn rate_of(state: &str, step: &str) -> String {
    between(step, &format!("{state} + {STEP}*("), ")")
        .map_or_else(|| format!("({step} - {state})/{STEP}"), str::to_owned)
}

impl Model {
    /// The same expressions, read as derivatives or else as next states.
    fn reread(&mut self, is_differential: bool) {
        let Some(FormulasMut { constants, tables, terms, initial, jump, motion, output }) =
            self.formulas_mut()
        else {
            return;
        };
        let (constants, tables) = (std::mem::take(constants), std::mem::take(tables));
        let [terms, initial, motion, output] = [terms, initial, motion, output].map(std::mem::take);
        let jump = jump.map(std::mem::take).unwrap_or_default();
        *self = match is_differential {
            true => {
                Self::Differential { constants, tables, terms, initial, jump, derivative: motion, output }
            }
            false => Self::Equations { constants, tables, terms, initial, next: motion, output },
        };
    }
}

impl Definition {
    pub fn kind(&self) -> ModelKind {
        match self.model {
            Model::Linear { .. } => ModelKind::Matrices,
            Model::Differential { .. } => ModelKind::Differential,
            Model::Equations { .. } if self.states.is_empty() => ModelKind::Static,
            Model::Equations { .. } => ModelKind::Difference,
        }
    }

    /// The scenario with another kind of model, and what its owner should know about the change.
    /// The error says why that kind cannot hold the model.
    pub fn converted(
        &self,
        kind: ModelKind,
        shelf: &mut Shelf,
    ) -> Result<(Self, Option<&'static str>), String> {
        let (mut new, mut kept, mut remark) = (self.clone(), shelf.clone(), None);
        if kind == self.kind() {
            return Ok((new, remark));
        }
        if self.model.descriptor_matrix().is_some() {
            return Err("Equations cannot hold a matrix E. Make it the identity first.".to_owned());
        }
        new.leave_matrices(kept.equations.take());
        if kind == ModelKind::Static {
            kept.dynamics = new.take_dynamics().or(kept.dynamics);
            remark =
                Some("The states and their equations are set aside. Choose the other kind to get them back.");
        } else if new.states.is_empty() {
            match kept.dynamics.take() {
                Some(dynamics) => new.restore_dynamics(dynamics),
                None if kind == ModelKind::Matrices => {}
                None => new.start_dynamics(kind == ModelKind::Differential),
            }
        }
        if new.model.is_differential() != (kind == ModelKind::Differential) {
            let has_jumps = !new.model.formulas().jump.is_empty();
            new.switch_motion(&mut kept.jumps);
            remark = Some(match kind {
                _ if has_jumps => {
                    "Each rate became one Euler step, and the jumps are set aside. Write them into the steps, \
                        or choose differential equations to get them back."
                }
                ModelKind::Differential => {
                    "Each step became its mean rate. That is a similar model, not the same."
                }
                _ => "Each rate became one Euler step. That is a similar model, not the same.",
            });
        }
        if kind == ModelKind::Matrices {
            kept.equations = Some(new.model.clone());
            new.convert_to_matrices()?;
        }
        *shelf = kept;
        Ok((new, remark))
    }

    /// Goes back to the `earlier` equations if they still give these matrices.
    fn leave_matrices(&mut self, earlier: Option<Model>) {
        let earlier = earlier.map(|model| Self { model, ..self.clone() }).filter(|earlier| {
            let mut again = earlier.clone();
            again.convert_to_matrices().is_ok() && again == *self
        });
        match earlier {
            Some(earlier) => *self = earlier,
            None => self.convert_to_equations(),
        }
    }

    /// Turns rates into steps and puts their jumps among the `shelved`, or does the reverse.
    fn switch_motion(&mut self, shelved: &mut BTreeMap<String, String>) {
        let own_step = self.constants().iter().find(|(name, _)| name == STEP).map(|(_, value)| *value);
        let own_step = own_step.filter(|step| *step > 0.0).map(Time::Every);
        self.time.get_or_insert(own_step.clone().unwrap_or(Time::Every(1.0)));
        if self.has_name(STEP) && self.time != own_step {
            self.rename(STEP, &self.fresh_name(STEP));
        }
        let was_differential = self.model.is_differential();
        let rewrite = if was_differential { step_of } else { rate_of };
        for (source, state) in self.model.equations_of(Group::States).into_iter().flatten().zip(&self.states)
        {
            *source = rewrite(state, source);
        }
        let jumps = self.states.iter().cloned().zip(self.model.formulas().jump.iter().cloned()).collect();
        let earlier = std::mem::replace(shelved, jumps);
        self.model.reread(!was_differential);
        if let Model::Differential { jump, .. } = &mut self.model
            && self.states.iter().any(|state| earlier.contains_key(state))
        {
            *jump = self.states.iter().map(|state| earlier.get(state).unwrap_or(state).clone()).collect();
        }
    }

    fn start_dynamics(&mut self, is_differential: bool) {
        self.model.reread(is_differential);
        self.time = self.time.take().or(is_differential.then_some(Time::Every(1.0)));
        self.add(Group::States);
    }

    /// Removes the states, and the terms, facts and derived quantities that need them. The outputs stay as
    /// they are.
    fn take_dynamics(&mut self) -> Option<Self> {
        let mut taken = self.clone();
        self.model.reread(false);
        let mut gone = [self.names_of(Group::States), self.names_of(Group::ProcessNoise)].concat();
        let needs = |source: &str, gone: &[String]| gone.iter().any(|name| mentions_name(source, name));
        let FormulasMut { terms, initial, motion, .. } = self.model.formulas_mut()?;
        initial.clear();
        motion.clear();
        let mut goes = |source: &mut String| {
            let goes = needs(source, &gone);
            gone.extend(term_name(source).filter(|_| goes).map(str::to_owned));
            goes
        };
        *taken.model.formulas_mut()?.terms = terms.extract_if(.., &mut goes).collect();
        taken.derived = self.derived.extract_if(.., goes).collect();
        taken.facts = self.facts.extract_if(.., |source| needs(source, &gone)).collect();
        for source in self.data.sources_mut() {
            match source {
                Data::Csv { columns, .. } => columns.retain(|name, _| !gone.contains(name)),
                Data::Simulated { initial_state, faults, .. } => {
                    *initial_state = None;
                    faults.retain(|fault| !gone.contains(&fault.variable));
                }
                Data::Experiments(_) => {}
            }
        }
        (self.states, self.initial_set, self.process_noise) =
            (Vec::new(), Shape::default(), Shape::default());
        Some(taken).filter(|taken| !taken.states.is_empty())
    }

    fn restore_dynamics(&mut self, mut taken: Self) {
        // A name that has been given to something else meanwhile stays with that.
        let terms =
            taken.model.formulas().terms.iter().chain(&taken.derived).filter_map(|source| term_name(source));
        let names: Vec<String> = terms.map(str::to_owned).chain(taken.states.clone()).collect();
        for name in names.iter().filter(|name| self.has_name(name)) {
            let mut free = (1..).map(|i| format!("{name}_{i}"));
            let free = free.find(|new| !self.has_name(new) && !taken.has_name(new)).unwrap_or_default();
            taken.rename(name, &free);
        }
        self.model.reread(taken.model.is_differential());
        if let Some(FormulasMut { terms, initial, jump, motion, .. }) = self.model.formulas_mut() {
            let old = taken.model.formulas();
            terms.extend_from_slice(old.terms);
            (*initial, *motion) = (old.initial.to_vec(), old.motion.to_vec());
            jump.into_iter().for_each(|jump| *jump = old.jump.to_vec());
        }
        for (source, old) in self.data.sources_mut().iter_mut().zip(taken.data.sources().iter().cloned()) {
            match (source, old) {
                (Data::Csv { columns, .. }, Data::Csv { columns: old, .. }) => {
                    columns.extend(old.into_iter().filter(|(name, _)| taken.states.contains(name)));
                }
                (
                    Data::Simulated { initial_state, faults, .. },
                    Data::Simulated { initial_state: start, faults: old, .. },
                ) => {
                    *initial_state = start;
                    faults.extend(old.into_iter().filter(|fault| taken.states.contains(&fault.variable)));
                }
                _ => {}
            }
        }
        self.facts.extend(taken.facts);
        self.derived.extend(taken.derived);
        self.time = self.time.take().or(taken.time);
        (self.states, self.initial_set, self.process_noise) =
            (taken.states, taken.initial_set, taken.process_noise);
        self.make_room();
    }
}
