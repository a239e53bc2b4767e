//! What a search bounds, and how that is shared out among the experiments.
//!
//! Given the shared parameters, experiments are independent. So each has boxes of its own over its own
//! unknowns, and the product of those boxes is never formed.

use std::ops::Range;

use crate::interval::Interval;
use crate::model::Leaf;
use crate::problem::Problem;

/// The initial states of each group, the shared parameters, each group's own, and the derived quantities.
#[derive(Clone, Debug)]
pub struct Quantities {
    /// As results give them, such as `x(0)`, `rate` or `volume[3]`.
    pub names: Vec<String>,
    /// That of an initial state is the initial set's, and that of a derived quantity is the whole line.
    pub priors: Vec<Interval>,
    pub parameters: Range<usize>,
    pub groups: Vec<Group>,
    /// The sides of a group's box that all groups have in common.
    pub shared: Vec<usize>,
    owners: Vec<Option<usize>>,
}

/// Experiments that have the same unknowns. Their box holds the initial states, the parameters, and then
/// their derived quantities.
#[derive(Clone, Debug)]
pub struct Group {
    pub experiments: Range<usize>,
    pub frames: Range<usize>,
    /// The quantity that each side of the box is.
    pub slots: Vec<usize>,
    /// The formula and the experiment of each derived quantity.
    pub derived: Vec<(usize, usize)>,
}

impl Quantities {
    /// Experiments without unknowns of their own form one group, unless they must be `apart`.
    pub fn new(problem: &Problem, apart: bool) -> Self {
        let (system, experiments, layout) =
            (&*problem.system, problem.record.experiments(), problem.system.layout());
        let (prior, count) = (system.prior().hull, experiments.len());
        let has_own =
            !system.per_experiment.is_empty() || system.initial.hull.iter().any(|side| side.width() > 0.0);
        let size = if apart || has_own { 1 } else { count };
        let group = |first: usize| Group {
            experiments: first..first + size,
            frames: experiments[first].frames.start..experiments[first + size - 1].frames.end,
            slots: vec![0; layout.dimension()],
            derived: Vec::new(),
        };
        let mut groups: Vec<Group> = (0..count).step_by(size).map(group).collect();
        let (mut names, mut priors, mut shared) = (Vec::new(), Vec::new(), Vec::new());
        let mut add = |name: &str, experiment: Option<usize>, prior: Interval| {
            names.push(
                experiment.map_or_else(|| name.to_owned(), |e| format!("{name}[{}]", experiments[e].name)),
            );
            priors.push(prior);
            names.len() - 1
        };
        let (variables, are_several) = (&system.names.variables, groups.len() > 1);
        let is_own = |j: &usize| are_several && system.per_experiment.contains(j);
        for (group, j) in (0..groups.len()).flat_map(|group| layout.states().map(move |j| (group, j))) {
            groups[group].slots[j] =
                add(&format!("{}(0)", variables[j]), are_several.then_some(group), prior[j]);
        }
        for j in layout.parameters().filter(|j| !is_own(j)) {
            let slot = add(&variables[j], None, prior[j]);
            groups.iter_mut().for_each(|group| group.slots[j] = slot);
            shared.push(j);
        }
        for (e, group) in groups.iter_mut().enumerate() {
            layout
                .parameters()
                .filter(is_own)
                .for_each(|j| group.slots[j] = add(&variables[j], Some(e), prior[j]));
        }
        for (formula, name) in system.derived.names.iter().enumerate() {
            let varies =
                |leaf: &Leaf| !matches!(leaf, Leaf::Unknown(j) if *j < layout.dimension() && !is_own(j));
            let common = (count == 1 || !system.derived.leaves[formula].iter().any(varies))
                .then(|| add(name, None, Interval::ENTIRE));
            shared.extend(common.map(|_| groups[0].slots.len()));
            for group in &mut groups {
                for e in group.experiments.clone().take(if common.is_some() { 1 } else { size }) {
                    group.slots.push(common.unwrap_or_else(|| add(name, Some(e), Interval::ENTIRE)));
                    group.derived.push((formula, e));
                }
            }
        }
        let first = groups.len() * layout.state_count;
        let own_count = groups.len() * layout.parameters().filter(is_own).count();
        let parameters = first..first + layout.parameters().filter(|j| !is_own(j)).count() + own_count;
        let shared: Vec<usize> = if are_several { shared } else { (0..groups[0].slots.len()).collect() };
        let mut owners = vec![None; names.len()];
        for (number, group) in groups.iter().enumerate() {
            let own = group.slots.iter().enumerate().filter(|(side, _)| !shared.contains(side));
            own.for_each(|(_, &slot)| owners[slot] = Some(number));
        }
        Self { names, priors, parameters, groups, shared, owners }
    }

    /// The initial states and the parameters.
    pub fn unknowns(&self) -> Range<usize> {
        0..self.parameters.end
    }

    pub fn derived(&self) -> Range<usize> {
        self.parameters.end..self.names.len()
    }

    /// Those whose bounds are sought: the parameters or, if there are none, the initial states, and the
    /// derived quantities.
    pub fn sought(&self) -> Range<usize> {
        (if self.parameters.is_empty() { 0 } else { self.parameters.start })..self.names.len()
    }

    /// The number of unknowns that the prior leaves open, in the groups that pass a test.
    pub fn open_count(&self, counts: impl Fn(&Group) -> bool) -> usize {
        let mut is_open = vec![false; self.parameters.end];
        for &slot in self.groups.iter().filter(|group| counts(group)).flat_map(|group| &group.slots) {
            is_open.get_mut(slot).into_iter().for_each(|is_open| *is_open = self.priors[slot].width() > 0.0);
        }
        is_open.into_iter().filter(|is_open| *is_open).count()
    }

    pub fn group_of(&self, experiment: usize) -> usize {
        self.groups.partition_point(|group| group.experiments.end <= experiment)
    }

    /// The group that a quantity belongs to, unless it is shared.
    pub fn owner(&self, quantity: usize) -> Option<usize> {
        self.owners[quantity]
    }
}

impl Group {
    /// Its own among some values of all the quantities.
    pub fn gather<T: Copy>(&self, values: &[T]) -> Vec<T> {
        self.slots.iter().map(|&slot| values[slot]).collect()
    }
}
