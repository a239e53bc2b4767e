//! The choices in a view that return on the next launch. Variables go by name, since the scenario
//! may be edited meanwhile.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::document::Document;
use super::layout::Pane;
use super::viewer::{MOST_PAIR_VARIABLES, Side, Tab, Viewer};
use crate::estimator::Method;
use crate::model::Names;
use crate::run::Metric;
use crate::scenario::Opening;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Recall {
    scenario: PathBuf,
    /// The view that the scenario asked for. If it now asks for another, that wins.
    asked: Opening,
    tab: Tab,
    side: Side,
    maximised: Option<Pane>,
    methods: Vec<Method>,
    focus: Option<Method>,
    baseline: Option<Method>,
    axes: Vec<String>,
    equal_axes: bool,
    area_axes: Vec<String>,
    pair_variables: Vec<String>,
    paving_axes: Vec<String>,
    paves_pairs: bool,
    traced_variable: String,
    traced_output: String,
    loss_metric: Metric,
    sweep_metric: Metric,
}

impl Recall {
    /// Nothing, for a document that could not be opened again.
    pub fn of(viewer: &Viewer, document: &Document, names: &Names) -> Option<Self> {
        let named = |variables: &[usize]| -> Vec<String> {
            variables.iter().filter_map(|&variable| names.variables.get(variable).cloned()).collect()
        };
        Some(Self {
            scenario: document.address()?.to_owned(),
            asked: document.definition().view.clone(),
            tab: viewer.tab,
            side: viewer.side,
            maximised: viewer.maximised,
            methods: viewer.methods.clone(),
            focus: Some(viewer.focus),
            baseline: Some(viewer.baseline),
            axes: named(&viewer.axes),
            equal_axes: viewer.has_equal_axes,
            area_axes: named(&viewer.area_axes),
            pair_variables: named(&viewer.pair_variables),
            paving_axes: named(&viewer.paving.axes),
            paves_pairs: viewer.paving.shows_pairs,
            traced_variable: names.variables.get(viewer.traced_variable).cloned().unwrap_or_default(),
            traced_output: names.outputs.get(viewer.traced_output).cloned().unwrap_or_default(),
            loss_metric: viewer.loss_metric,
            sweep_metric: viewer.sweep_metric,
        })
    }

    /// Brings back whatever still applies to `document`.
    pub fn restore(&self, viewer: &mut Viewer, document: &Document) {
        let view = &document.definition().view;
        // A scenario that has come to ask for equal axes gets them, and the other choices stay.
        let asked = Opening { equal_axes: view.equal_axes, ..self.asked.clone() };
        if document.address() != Some(&self.scenario) || *view != asked {
            return;
        }
        if view.equal_axes == self.asked.equal_axes {
            viewer.has_equal_axes = self.equal_axes;
        }
        let names = document.definition().names();
        let position = |name: &String| names.variables.iter().position(|known| known == name);
        let found = |wanted: &[String]| -> Vec<usize> { wanted.iter().filter_map(position).collect() };
        (viewer.tab, viewer.side, viewer.maximised) = (self.tab, self.side, self.maximised);
        (viewer.loss_metric, viewer.sweep_metric) = (self.loss_metric, self.sweep_metric);
        viewer.focus = self.focus.unwrap_or(viewer.focus);
        viewer.baseline = self.baseline.unwrap_or(viewer.baseline);
        viewer.show_methods(if self.methods.is_empty() { &viewer.methods } else { &self.methods }.clone());
        for (slot, variable) in found(&self.axes).into_iter().take(viewer.axes.len()).enumerate() {
            viewer.set_axis(slot, variable);
        }
        viewer.area_axes = found(&self.area_axes).try_into().unwrap_or(viewer.area_axes);
        let paired =
            (0..names.variables.len()).filter(|&i| self.pair_variables.contains(&names.variables[i]));
        viewer.pair_variables = paired.take(MOST_PAIR_VARIABLES).collect();
        (viewer.paving.axes, viewer.paving.shows_pairs) = (found(&self.paving_axes), self.paves_pairs);
        viewer.traced_variable = position(&self.traced_variable).unwrap_or(viewer.traced_variable);
        viewer.traced_output = names.outputs.iter().position(|name| *name == self.traced_output).unwrap_or(0);
    }
}
