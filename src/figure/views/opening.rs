//! The variables and methods that a scenario is first seen with, in the window and in exports alike.

use crate::estimator::Method;
use crate::model::Names;

/// Three distinct variables, as far as there are any: those that are `wanted` and exist, then others.
pub fn axes(wanted: &[String], names: &Names) -> [usize; 3] {
    let mut axes = [0, 1, 2];
    // The paper's 3D figure has two states and a parameter.
    set_axis(&mut axes, 2, if names.parameters().is_empty() { 2 } else { names.state_count.max(2) });
    let known = wanted.iter().filter_map(|name| names.variables.iter().position(|known| known == name));
    known.take(3).enumerate().for_each(|(slot, variable)| set_axis(&mut axes, slot, variable));
    axes
}

/// Puts a variable on an axis. If another axis has it, the two swap.
pub fn set_axis(axes: &mut [usize; 3], slot: usize, variable: usize) {
    match axes.iter().position(|&other| other == variable) {
        Some(other) => axes.swap(slot, other),
        None => axes[slot] = variable,
    }
}

/// Up to four variables, of which two are parameters, or more if states are lacking.
pub fn pair_variables(names: &Names) -> Vec<usize> {
    let parameters = (names.state_count..names.variables.len()).take(4 - names.state_count.min(2));
    (0..names.state_count.min(4 - parameters.len())).chain(parameters).collect()
}

/// `preferred` if it is among `methods`, and else the first of them.
pub fn among(methods: &[Method], preferred: Method) -> Method {
    methods.first().copied().filter(|_| !methods.contains(&preferred)).unwrap_or(preferred)
}
