//! Changes to a definition that keep its parts consistent.
//!
//! A definition under edit may be invalid in any way, so nothing here assumes that sizes agree.

pub mod convert;
mod kind;
pub mod matrix_text;
mod names;
mod noise;
mod shapes;
mod study;
#[cfg(test)]
mod tests;

use std::fmt::Display;

pub use kind::{ModelKind, Shelf};
pub use names::{Fix, Part, Unknown};
pub use shapes::{ShapeKind, tidy};

use super::definition::{Data, Definition, FormulasMut, Model, Rows, Shape};
use crate::model;
use crate::model::rename;

/// How far from zero a new state or parameter may lie.
pub const NEW_RADIUS: f64 = 1.0;
const NEW_NOISE_RADIUS: f64 = 0.01;

/// A list of a scenario's quantities.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Group {
    States,
    Parameters,
    Inputs,
    Outputs,
    ProcessNoise,
    MeasurementNoise,
}

impl Group {
    /// The letter of the names that are made up for it.
    pub fn letter(self) -> char {
        match self {
            Self::States => 'x',
            Self::Parameters => 'p',
            Self::Inputs => 'u',
            Self::Outputs => 'y',
            Self::ProcessNoise => 'w',
            Self::MeasurementNoise => 'v',
        }
    }

    /// The noise on this group's equations.
    fn noise(self) -> Option<Self> {
        match self {
            Self::States => Some(Self::ProcessNoise),
            Self::Outputs => Some(Self::MeasurementNoise),
            _ => None,
        }
    }
}

/// The name of each matrix of a linear model, and the groups of its rows and its columns.
pub const MATRICES: [(&str, Group, Group); 8] = [
    ("a", Group::States, Group::States),
    ("b_u", Group::States, Group::Inputs),
    ("b_p", Group::States, Group::Parameters),
    ("b_w", Group::States, Group::ProcessNoise),
    ("c", Group::Outputs, Group::States),
    ("d_u", Group::Outputs, Group::Inputs),
    ("d_p", Group::Outputs, Group::Parameters),
    ("d_v", Group::Outputs, Group::MeasurementNoise),
];

fn remove<T>(list: &mut Vec<T>, i: usize) {
    if i < list.len() {
        list.remove(i);
    }
}

/// What an omitted matrix stands for: the identity on a noise, and otherwise zero.
pub fn default_matrix(height: usize, width: usize, columns: Group) -> Rows {
    let is_noise = matches!(columns, Group::ProcessNoise | Group::MeasurementNoise);
    (0..height).map(|i| (0..width).map(|j| f64::from(is_noise && i == j)).collect()).collect()
}

impl Model {
    pub fn is_matrices(&self) -> bool {
        matches!(self, Self::Linear { .. })
    }

    /// The matrices in the order of [`MATRICES`], if the model is linear.
    pub fn matrices(&mut self) -> Option<[&mut Rows; 8]> {
        match self {
            Self::Linear { a, b_u, b_p, b_w, c, d_u, d_p, d_v, .. } => {
                Some([a, b_u, b_p, b_w, c, d_u, d_p, d_v])
            }
            _ => None,
        }
    }

    /// The matrix `e` of a linear model. It is empty for the identity.
    pub fn descriptor_matrix_mut(&mut self) -> Option<&mut Rows> {
        if let Self::Linear { e, .. } = self { Some(e) } else { None }
    }

    /// The equations that define a group.
    fn equations_of(&mut self, group: Group) -> Option<&mut Vec<String>> {
        match group {
            Group::States => Some(self.formulas_mut()?.motion),
            Group::Outputs => Some(self.formulas_mut()?.output),
            _ => None,
        }
    }
}

impl Definition {
    pub fn names_of(&self, group: Group) -> Vec<String> {
        let numbered = |shape: &Shape| super::compile::numbered_names(group.letter(), shape.dimension());
        match group {
            Group::States => self.states.clone(),
            Group::Parameters => self.parameters.clone(),
            Group::Inputs => self.inputs.clone(),
            Group::Outputs => self.outputs.clone(),
            Group::ProcessNoise => numbered(&self.process_noise),
            Group::MeasurementNoise => numbered(&self.measurement_noise),
        }
    }

    fn list_of(&mut self, group: Group) -> Option<&mut Vec<String>> {
        match group {
            Group::States => Some(&mut self.states),
            Group::Parameters => Some(&mut self.parameters),
            Group::Inputs => Some(&mut self.inputs),
            Group::Outputs => Some(&mut self.outputs),
            Group::ProcessNoise | Group::MeasurementNoise => None,
        }
    }

    pub fn set_of(&mut self, group: Group) -> Option<&mut Shape> {
        match group {
            Group::States => Some(&mut self.initial_set),
            Group::Parameters => self.parameter_set.as_mut(),
            Group::ProcessNoise => Some(&mut self.process_noise),
            Group::MeasurementNoise => Some(&mut self.measurement_noise),
            Group::Inputs | Group::Outputs => None,
        }
    }

    /// Each simulation's true values of a group, where they are given.
    fn truths_of(&mut self, group: Group) -> impl Iterator<Item = &mut Vec<f64>> {
        self.data.sources_mut().iter_mut().filter_map(move |source| match (source, group) {
            (Data::Simulated { initial_state, .. }, Group::States) => initial_state.as_mut(),
            (Data::Simulated { parameters, .. }, Group::Parameters) => parameters.as_mut(),
            _ => None,
        })
    }

    /// The first of `x1, x2, …` that is free.
    pub fn fresh_name(&self, stem: impl Display) -> String {
        (1..).map(|i| format!("{stem}{i}")).find(|name| !self.has_name(name)).unwrap_or_default()
    }

    /// Renames one member of a group. If another has the same name, what uses it is left alone.
    pub fn rename_member(&mut self, group: Group, i: usize, new: &str) {
        let Some(slot) = self.list_of(group).and_then(|names| names.get_mut(i)) else { return };
        let old = std::mem::replace(slot, new.to_owned());
        if !self.has_name(&old) && !model::is_reserved(&old) {
            self.rename(&old, new);
        }
    }

    /// Renames a variable, a constant, a table, a term or a derived quantity wherever it is used.
    pub fn rename(&mut self, old: &str, new: &str) {
        let mut names: Vec<&mut String> =
            [&mut self.states, &mut self.parameters, &mut self.inputs, &mut self.outputs]
                .into_iter()
                .flatten()
                .collect();
        let is_variable = names.iter().any(|name| *name == old || *name == new);
        if let Some(FormulasMut { constants, tables, .. }) = self.model.formulas_mut() {
            names.extend(
                constants.iter_mut().map(|(name, _)| name).chain(tables.iter_mut().map(|(name, _)| name)),
            );
        }
        for source in self.data.sources_mut() {
            match source {
                Data::Simulated { faults, .. } => {
                    names.extend(faults.iter_mut().map(|fault| &mut fault.variable));
                }
                // The file keeps its header. Only a column of truth may not be there at all.
                Data::Csv { columns, fill, .. } if is_variable => {
                    if let Some(value) = fill.remove(old) {
                        fill.insert(new.to_owned(), value);
                    }
                    let header = columns.remove(old).unwrap_or_else(|| old.to_owned());
                    if header != new {
                        columns.insert(new.to_owned(), header);
                    }
                }
                Data::Csv { .. } | Data::Experiments(_) => {}
            }
        }
        names.extend(self.view.axes.iter_mut().chain(&mut self.view.trace).chain(&mut self.per_experiment));
        names.extend(self.sketch.iter_mut().flat_map(|sketch| &mut sketch.of));
        names.into_iter().filter(|name| *name == old).for_each(|name| new.clone_into(name));
        self.expressions_mut().into_iter().for_each(|source| *source = rename(source, old, new));
    }

    /// Writes out every omitted matrix, runs `change`, and omits again those that can be.
    fn with_full_matrices(&mut self, change: impl FnOnce(&mut Self)) {
        let defaults = |definition: &Self| {
            MATRICES.map(|(_, rows, columns)| {
                default_matrix(definition.names_of(rows).len(), definition.names_of(columns).len(), columns)
            })
        };
        let before = defaults(self);
        for (matrix, default) in
            self.model.matrices().into_iter().flatten().zip(before).filter(|(matrix, _)| matrix.is_empty())
        {
            *matrix = default;
        }
        change(self);
        let after = defaults(self);
        for ((matrix, default), (_, _, columns)) in
            self.model.matrices().into_iter().flatten().zip(after).zip(MATRICES)
        {
            let is_noise = matches!(columns, Group::ProcessNoise | Group::MeasurementNoise);
            let is_square = super::shapes::width_of(matrix) == matrix.len();
            if *matrix == default && columns != Group::States && (is_square || !is_noise) {
                matrix.clear();
            }
        }
    }

    /// Adds a member to a group. A new state or output gets its own noise if all the others have.
    pub fn add(&mut self, group: Group) {
        self.add_named(group, self.fresh_name(group.letter()));
    }

    fn add_named(&mut self, group: Group, name: String) {
        let count = self.names_of(group).len();
        let own_noise = group.noise().filter(|&noise| count > 0 && self.names_of(noise).len() == count);
        self.with_full_matrices(|definition| {
            own_noise.into_iter().chain([group]).for_each(|group| definition.append(group, &name));
            for (matrix, (_, rows, columns)) in
                definition.model.matrices().into_iter().flatten().zip(MATRICES)
            {
                if let Some(entry) = matrix
                    .last_mut()
                    .and_then(|row| row.last_mut())
                    .filter(|_| rows == group && Some(columns) == own_noise)
                {
                    *entry = 1.0;
                }
            }
        });
        // The new state starts at zero, and no jump moves it.
        if let Some(FormulasMut { initial, jump, .. }) =
            self.model.formulas_mut().filter(|_| group == Group::States)
        {
            initial.extend((!initial.is_empty()).then(|| "0".to_owned()));
            jump.into_iter().filter(|jump| !jump.is_empty()).for_each(|jump| jump.push(name.clone()));
        }
        let subject = match group {
            Group::States if self.model.is_differential() => "0".to_owned(),
            Group::States => name,
            _ => self.names().variables.first().cloned().unwrap_or_default(),
        };
        let noise = own_noise.map_or_else(String::new, |noise| format!(" + {}{}", noise.letter(), count + 1));
        if let Some(equations) = self.model.equations_of(group) {
            equations.push(subject + &noise);
        }
        self.make_room();
    }

    /// Gives each state's equation a noise, where there was none.
    pub fn add_process_noise(&mut self) {
        for i in 0..self.states.len() {
            self.process_noise.push_coordinate(NEW_NOISE_RADIUS);
            self.add_noise_to(Group::States, i);
        }
        if let Model::Linear { b_w, .. } = &mut self.model {
            b_w.clear();
        }
    }

    /// Adds to an equation the noise of the same number, unless the model has it somewhere.
    pub fn add_noise_to(&mut self, group: Group, i: usize) {
        let name = group.noise().map(|noise| format!("{}{}", noise.letter(), i + 1));
        if let Some(name) = name.filter(|name| !self.model_uses(name)) {
            let source = self.model.equations_of(group).and_then(|sources| sources.get_mut(i));
            source.into_iter().for_each(|source| *source += &format!(" + {name}"));
        }
    }

    /// The first output whose equation has no noise, although one with its number is bounded and unused.
    pub fn forgotten_noise(&self) -> Option<usize> {
        let noises = self.names_of(Group::MeasurementNoise);
        let has_noise = |source: &String| noises.iter().any(|noise| names::mentions_name(source, noise));
        let pairs = self.sources(Part::Output).iter().zip(&noises);
        pairs
            .take(self.outputs.len())
            .position(|(source, noise)| !has_noise(source) && !self.model_uses(noise))
    }

    /// The states that the initial set alone keeps from starting below zero.
    pub fn states_from_zero_up(&self) -> Vec<String> {
        if !self.sources(Part::Initial).is_empty() {
            return Vec::new();
        }
        let Shape::Bounds { lower, .. } = self.initial_set.converted(ShapeKind::Bounds, self.states.len())
        else {
            return Vec::new();
        };
        self.states
            .iter()
            .zip(lower)
            .filter(|(_, lower)| *lower >= 0.0)
            .map(|(name, _)| name.clone())
            .collect()
    }

    /// Raises the limit on generators to what the variables need.
    fn make_room(&mut self) {
        let dimension = self.dimension();
        if let Some(limits) = &mut self.reduction {
            limits.generators = limits.generators.max(dimension.saturating_add(limits.constraints));
        }
    }

    fn append(&mut self, group: Group, name: &str) {
        let widths = MATRICES.map(|(_, _, columns)| self.names_of(columns).len());
        for ((matrix, (_, rows, columns)), width) in
            self.model.matrices().into_iter().flatten().zip(MATRICES).zip(widths)
        {
            matrix.extend((rows == group).then(|| vec![0.0; width]));
            matrix.iter_mut().for_each(|row| row.extend((columns == group).then_some(0.0)));
        }
        if let Some(e) =
            self.model.descriptor_matrix_mut().filter(|e| group == Group::States && !e.is_empty())
        {
            e.iter_mut().for_each(|row| row.push(0.0));
            e.push((0..=self.states.len()).map(|j| f64::from(j == self.states.len())).collect());
        }
        self.list_of(group).into_iter().for_each(|names| names.push(name.to_owned()));
        if group == Group::Parameters {
            self.parameter_set.get_or_insert(Shape::Bounds { lower: Vec::new(), upper: Vec::new() });
        }
        let radius = if self.list_of(group).is_some() { NEW_RADIUS } else { NEW_NOISE_RADIUS };
        // With initial values, the initial set may be left out, and then it stays so.
        let is_left_out = group == Group::States
            && self.initial_set.dimension() == 0
            && !self.sources(Part::Initial).is_empty();
        self.set_of(group).into_iter().filter(|_| !is_left_out).for_each(|set| set.push_coordinate(radius));
        self.truths_of(group).for_each(|values| values.push(0.0));
        for source in self.data.sources_mut() {
            if let (Data::Simulated { inputs, .. }, Group::Inputs) = (source, group) {
                inputs.resize(self.inputs.len(), "0".to_owned());
            }
        }
    }

    /// Removes a member of a group, with the noise that was its alone. An equation that uses it
    /// is left to show an error.
    pub fn remove(&mut self, group: Group, i: usize) {
        let own_noise =
            group.noise().filter(|&noise| self.names_of(noise).len() == self.names_of(group).len());
        self.with_full_matrices(|definition| {
            definition.delete(group, i);
            if let Some(noise) = own_noise.filter(|&noise| !definition.uses_noise(noise, i)) {
                definition.delete(noise, i);
            }
        });
    }

    fn uses_noise(&mut self, noise: Group, i: usize) -> bool {
        let name = format!("{}{}", noise.letter(), i + 1);
        if !self.model.is_matrices() {
            return self.model_uses(&name);
        }
        let mut matrices = self.model.matrices().into_iter().flatten().zip(MATRICES);
        matrices.any(|(matrix, (_, _, columns))| {
            columns == noise && matrix.iter().any(|row| row.get(i).is_some_and(|x| *x != 0.0))
        })
    }

    fn delete(&mut self, group: Group, i: usize) {
        let names = self.names_of(group);
        let Some(name) = names.get(i) else { return };
        for (matrix, (_, rows, columns)) in self.model.matrices().into_iter().flatten().zip(MATRICES) {
            if rows == group {
                remove(matrix, i);
            }
            matrix.iter_mut().filter(|_| columns == group).for_each(|row| remove(row, i));
        }
        if let Some(e) = self.model.descriptor_matrix_mut().filter(|_| group == Group::States) {
            remove(e, i);
            e.iter_mut().for_each(|row| remove(row, i));
        }
        let is_noise = self.list_of(group).map(|names| remove(names, i)).is_none();
        self.model.equations_of(group).into_iter().for_each(|equations| remove(equations, i));
        if let Some(FormulasMut { initial, jump, .. }) =
            self.model.formulas_mut().filter(|_| group == Group::States)
        {
            jump.into_iter().chain([initial]).for_each(|sources| remove(sources, i));
        }
        for source in self.expressions_mut().into_iter().filter(|_| is_noise) {
            // The component that is gone becomes zero, and the later ones move up.
            let rest = rename(source.strip_suffix(&format!(" + {name}")).unwrap_or(source), name, "0");
            *source = names[i..].windows(2).fold(rest, |source, pair| rename(&source, &pair[1], &pair[0]));
        }
        self.set_of(group).into_iter().for_each(|set| set.remove_coordinate(i));
        self.set_of(group).into_iter().filter(|_| names.len() == 1).for_each(|set| *set = Shape::default());
        self.parameter_set.take_if(|_| self.parameters.is_empty());
        self.truths_of(group).for_each(|values| remove(values, i));
        self.per_experiment.retain(|own| own != name || self.parameters.contains(own));
        self.view.axes.retain(|axis| axis != name);
        self.view.trace.take_if(|traced| traced == name);
        for source in self.data.sources_mut() {
            match source {
                Data::Csv { columns, fill, .. } => {
                    columns.remove(name);
                    fill.remove(name);
                }
                Data::Simulated { inputs, .. } if group == Group::Inputs => remove(inputs, i),
                Data::Simulated { faults, .. } => faults.retain(|fault| fault.variable != *name),
                Data::Experiments(_) => {}
            }
        }
    }
}
