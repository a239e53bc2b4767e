//! Compiles what a study adds to a model: its start, its jumps, its own parameters and its derived quantities.

use std::sync::Arc;

use super::definition::{Definition, Model};
use super::error::{Checked, ScenarioError};
use super::limits::MOST_DERIVED;
use super::shapes::{check_count, check_limit};
use super::sheet::{Purpose, Sheet, in_expression};
use crate::model::{self, Derived, Function, Leaf, Meaning, NodeId};
use crate::text::{excerpt, suggestion};

impl Definition {
    /// `x₀ = initial(p, u₀) + x`, for `x` in the initial set.
    pub(super) fn initial_map(&self) -> Checked<Option<Arc<Function>>> {
        self.state_map(Purpose::Initial, "model.initial", self.model.formulas().initial)
    }

    pub(super) fn jump(&self) -> Checked<Option<Arc<Function>>> {
        self.state_map(Purpose::Jump, "model.jump", self.model.formulas().jump)
    }

    fn state_map(&self, purpose: Purpose, field: &str, sources: &[String]) -> Checked<Option<Arc<Function>>> {
        if sources.is_empty() {
            return Ok(None);
        }
        check_count(field, "expression", sources.len(), (self.states.len(), "state"))?;
        let mut sheet = self.sheet(purpose)?;
        let mut results = sheet.parse_all(field, sources)?;
        for (state, result) in results.iter_mut().enumerate().filter(|_| purpose == Purpose::Initial) {
            let offset = sheet.tape.leaf(Leaf::Unknown(state));
            *result = sheet.tape.sum(*result, offset);
        }
        Ok(Some(Arc::new(Function::new(&sheet.tape, &results, sheet.unknowns).trimming())))
    }

    /// The positions among the variables of the parameters in `per_experiment`.
    pub(super) fn own_parameters(&self) -> Checked<Vec<usize>> {
        if let Some((i, name)) =
            self.per_experiment.iter().enumerate().find(|(_, name)| !self.parameters.contains(name))
        {
            let remedy = match suggestion(name, self.parameters.iter().map(String::as_str)) {
                _ if self.states.contains(name) => {
                    "; each experiment has its own initial states already".to_owned()
                }
                hint if hint.is_empty() => "; declare it in `parameters`, or take it out here".to_owned(),
                hint => hint,
            };
            let cause = format!("`{}` is not a parameter{remedy}", excerpt(name));
            return Err(ScenarioError::new("per_experiment", cause).at_entry(i));
        }
        let is_own = |j: &usize| self.per_experiment.contains(&self.parameters[j - self.states.len()]);
        Ok(self.layout().parameters().filter(is_own).collect())
    }

    pub(super) fn derived_quantities(&self) -> Checked<Derived> {
        check_limit("derived", "derived quantities", self.derived.len(), MOST_DERIVED)?;
        let mut sheet = self.sheet(Purpose::Derived)?;
        if !self.derived.is_empty() {
            self.name_outputs(&mut sheet)?;
        }
        let (mut names, mut nodes, mut leaves) = (Vec::new(), Vec::new(), Vec::new());
        for (i, source) in self.derived.iter().enumerate() {
            let placed = |fault| in_expression("derived", i, source, fault);
            let name = model::term_head(source).map_err(placed)?.0;
            let node = model::parse_term(source, &sheet.scope, &mut sheet.tape).map_err(placed)?;
            leaves.push(sheet.tape.leaves_under(node));
            self.check_timeless(&leaves[i]).map_err(|error| error.at_entry(i))?;
            sheet.scope.names.insert(name.to_owned(), Meaning::Term(node));
            names.push(name.to_owned());
            nodes.push(node);
        }
        check_limit("derived", "uses of `at`", sheet.tape.probes.len(), MOST_DERIVED)?;
        let (probes, probe_times): (Vec<NodeId>, _) = sheet.tape.probes.iter().copied().unzip();
        let function = |results: &[NodeId]| Function::new(&sheet.tape, results, 0);
        Ok(Derived {
            names,
            function: function(&nodes),
            probes: function(&probes).trimming(),
            probe_times,
            leaves,
        })
    }

    /// Lets `at` use each output, without its noise.
    fn name_outputs(&self, sheet: &mut Sheet) -> Checked<()> {
        let nodes = match &self.model {
            Model::Linear { c, d_u, d_p, .. } => {
                let blocks = [
                    (c, 0, Leaf::Unknown as fn(usize) -> Leaf),
                    (d_u, 0, Leaf::Known),
                    (d_p, self.states.len(), Leaf::Unknown),
                ];
                let terms = |i: usize| {
                    blocks.iter().flat_map(move |&(rows, first, leaf)| {
                        rows.get(i)
                            .into_iter()
                            .flatten()
                            .enumerate()
                            .map(move |(j, &weight)| (weight, leaf(first + j)))
                    })
                };
                (0..self.outputs.len()).map(|i| sheet.tape.linear_combination(terms(i))).collect()
            }
            model => sheet.parse_all("model.output", model.formulas().output)?,
        };
        sheet.scope.names.extend(self.outputs.iter().cloned().zip(nodes.into_iter().map(Meaning::Term)));
        Ok(())
    }

    /// A derived quantity is one number, so whatever changes with time must stand inside `at`.
    fn check_timeless(&self, leaves: &[Leaf]) -> Checked<()> {
        let cause = leaves.iter().find_map(|leaf| match *leaf {
            Leaf::Unknown(j) => self.states.get(j).map(|state| {
                format!("this depends on the state {state}, which changes; say when, as in `at({state}, 10)`")
            }),
            Leaf::Known(i) if i >= self.inputs.len() => {
                Some("this depends on the time or the frame; say when, with `at(x, time)`".to_owned())
            }
            _ => None,
        });
        cause.map_or(Ok(()), |cause| Err(ScenarioError::new("derived", cause)))
    }
}
