//! Follows a box of initial states and parameters from frame to frame.

use super::attribution::ErrorAttribution;
use super::links::{confinement, link, merged};
use super::observer::{Effect, StateObserver};
use crate::flow::{Failure, Loss, RelaxedTransition, StepObserver, Tolerances, Transition};
use crate::identify::paving::Refuted;
use crate::identify::setup::Probe;
use crate::identify::tuning::TUNING;
use crate::interval::Interval;
use crate::lp::chain::{Chain, Link};
use crate::matrix::Matrix;
use crate::model::{Detail, GivenSet, Region, System};
use crate::sets::ConstrainedZonotope;

pub struct Propagator<'a> {
    system: &'a System,
    tolerances: Tolerances,
    /// A box around the present states and the parameters.
    pub sides: Vec<Interval>,
    origin: Vec<f64>,
    observer: StateObserver,
    /// All that was found on the way, over offsets from the first box's middle.
    pub chain: Chain,
    pub attribution: ErrorAttribution,
    /// The first move that could not be enclosed.
    pub loss: Option<Loss>,
}

impl<'a> Propagator<'a> {
    pub fn new(system: &'a System, sides: &[Interval], tolerances: Tolerances) -> Self {
        let radii: Vec<f64> = sides.iter().map(|side| side.radius()).collect();
        Self {
            system,
            tolerances,
            sides: sides.to_vec(),
            origin: sides.iter().map(|side| side.midpoint()).collect(),
            chain: Chain::new(radii.iter().map(|&radius| Interval::new(-radius, radius)).collect()),
            observer: StateObserver::new(system.names.state_count, radii),
            attribution: ErrorAttribution::new(system.names.state_count, sides.len()),
            loss: None,
        }
    }

    pub fn origin(&self) -> &[f64] {
        &self.origin
    }

    fn detail(&self) -> Detail {
        Detail { attributes_errors: self.tolerances.attributes_errors, ..Detail::PLAIN }
    }

    pub fn transition<'t>(&self, noise: &'t GivenSet, known: &'t [f64]) -> Transition<'t>
    where
        'a: 't,
    {
        Transition::new(self.system, noise, known, self.tolerances)
    }

    /// Moves on by one frame, or returns `None` if that cannot be enclosed. `observer` watches the
    /// steps of a differential equation.
    pub fn advance(&mut self, transition: Transition, observer: &mut dyn StepObserver) -> Option<()> {
        let region = Region { sides: &self.sides, shape: Some(&self.observer.shape(&self.origin)) };
        let RelaxedTransition { relaxation: motion, noise } =
            match transition.relax(region, self.detail(), observer) {
                Ok(relaxed) => relaxed,
                Err(failure) => {
                    failure.so_far().inspect(|so_far| self.attribution.stalled(so_far, &self.observer));
                    let is_singular =
                        matches!(&failure, Failure::Undefined(undefined) if undefined.is_singular());
                    self.loss.get_or_insert_with(|| Loss {
                        cause: failure.describe(self.system),
                        is_singular,
                        shares: Vec::new(),
                    });
                    return None;
                }
            };
        if motion.ranges.iter().any(|range| range.magnitude() > TUNING.largest_state) {
            return None;
        }
        self.attribution.moved(&motion, &self.observer);
        let next: Vec<f64> = motion.ranges.iter().map(|range| range.midpoint()).collect();
        self.take(
            &merged(link(&motion, &noise, &self.origin, Some(&next)), self.origin.len()),
            &motion.ranges,
        );
        self.attribution.trace_widths(&self.observer);
        self.observer.reach.iter().all(|reach| *reach <= TUNING.largest_state).then_some(())
    }

    /// A box around the states and the parameters at a probe that starts from the present frame.
    pub fn sides_at(&self, probe: &Probe) -> Option<Vec<Interval>> {
        let (system, observer) = (self.system, self.observer.clone());
        let mut branch =
            Self { origin: self.origin.clone(), observer, ..Self::new(system, &self.sides, self.tolerances) };
        for (known, span) in &probe.moves {
            branch.advance(branch.transition(&system.next.noise, known).lasting(*span), &mut ())?;
        }
        Some(branch.sides)
    }

    /// Ties a derived formula to the parameters, with its probes anywhere in their ranges. Returns its range,
    /// and the weight of the chain that places it there.
    pub fn derive(
        &mut self,
        formula: usize,
        probes: &[Interval],
        known: &[f64],
    ) -> Option<(Interval, usize)> {
        let (dimension, states) = (self.origin.len(), self.system.names.state_count);
        let sides = [&vec![Interval::ZERO; states], &self.sides[states..], probes].concat();
        let relaxation = self
            .system
            .derived
            .function
            .relax(formula..formula + 1, Region { sides: &sides, shape: None }, known, Detail::PLAIN)
            .ok()?;
        let range = Some(relaxation.ranges[0]).filter(|range| range.is_finite())?;
        let mut row = merged(
            link(
                &relaxation,
                &ConstrainedZonotope::from_box(probes),
                &self.origin,
                Some(&[range.midpoint()]),
            ),
            dimension,
        );
        (row.rows, row.constraints) = (row.rows.beside(&Matrix::from_fn(1, 1, |_, _| -range.radius())), 1);
        Some((range, self.chain.push(&row, &self.observer.reach).start))
    }

    /// Starts afresh from the present box, whose states must be bounded.
    pub fn restart(&mut self) {
        let states = self.sides[..self.system.names.state_count].to_vec();
        let own = states.iter().map(|side| side.radius()).collect();
        let link = Link {
            rows: Matrix::zeros(states.len(), self.origin.len()),
            own,
            centers: vec![0.0; states.len()],
            constraints: 0,
        };
        self.observer.forget();
        self.take(&link, &states);
    }

    /// Applies a link that moves the states into `ranges`, about their middles.
    fn take(&mut self, link: &Link, ranges: &[Interval]) {
        if self.has_room() {
            self.chain.push(link, &self.observer.reach);
        }
        self.observer.advance(link);
        for (i, range) in ranges.iter().enumerate() {
            self.origin[i] = range.midpoint();
            self.sides[i] = range.narrowed(self.observed(i));
        }
    }

    /// Once the chain is full it stays so, and holds the frames up to there.
    fn has_room(&self) -> bool {
        self.chain.row_count() < TUNING.most_chain_rows
            && self.chain.entry_count() < TUNING.most_chain_entries
    }

    fn observed(&self, state: usize) -> Interval {
        Interval::point(self.origin[state]) + self.observer.range(state)
    }

    /// Applies a link whose rows must all be zero.
    pub fn demand(&mut self, link: Link) -> Result<(), Refuted> {
        let (link, reach) = (merged(link, self.origin.len()), self.observer.reach.clone());
        match self.observer.cut(&link) {
            Effect::Misses => return Err(Refuted),
            Effect::Cuts if self.has_room() => _ = self.chain.push(&link, &reach),
            _ => {}
        }
        for i in 0..self.system.names.state_count {
            self.sides[i] = self.sides[i].intersection(self.observed(i)).ok_or(Refuted)?;
        }
        Ok(())
    }

    /// Demands that the outputs give their readings, with a noise in the box `noise`. Returns their ranges, if they have any.
    pub fn read(
        &mut self,
        readings: impl Iterator<Item = (usize, Interval)> + Clone,
        noise: &[Interval],
        known: &[f64],
    ) -> Result<Vec<Interval>, Refuted> {
        let output = &self.system.output;
        let region = Region { sides: &[&self.sides[..], noise].concat(), shape: None };
        let Ok(rows) = self.system.relax_readings(readings, region, known, self.detail(), f64::EPSILON)
        else {
            return Ok(Vec::new());
        };
        self.attribution.read(&rows, &output.noise.hull, &self.observer);
        self.demand(link(&rows, &output.noise.set, &self.origin, None)).map(|()| rows.ranges)
    }

    /// Demands that some facts' expressions lie in their bands.
    pub fn assume(&mut self, open: &[(usize, Interval)], known: &[f64]) -> Result<(), Refuted> {
        let rows = self.system.relax_facts(open, &self.sides, known, Detail::PLAIN, f64::EPSILON);
        rows.map_or(Ok(()), |rows| {
            self.demand(link(&rows, &ConstrainedZonotope::point(Vec::new()), &self.origin, None))
        })
    }

    /// Demands the box of each state whose zonotope has outgrown it.
    pub fn feed_back(&mut self) -> Result<(), Refuted> {
        let states = self.sides.iter().copied().enumerate().take(self.system.names.state_count);
        let bands: Vec<_> = states
            .filter(|(i, side)| self.observer.range(*i).width() > TUNING.feedback_width * side.width())
            .collect();
        if bands.is_empty() { Ok(()) } else { self.demand(confinement(&bands, &self.origin)) }
    }
}
