//! The outputs at any times of an experiment: the best fit's curve, and the band of all that fits.

use std::sync::Arc;

use rayon::prelude::*;

use crate::cancel::Cancel;
use crate::identify::fits::Fit;
use crate::identify::fits::path::point_at;
use crate::identify::pass::{Round, predict};
use crate::identify::paving::{Piece, Tube, hull_of};
use crate::identify::setup::{Probe, Setup};
use crate::identify::{ReadingId, Search};
use crate::interval::Interval;
use crate::model::{Equations, System};

/// The boxes are gathered into at most this many clusters, each of which costs a pass.
const MOST_CLUSTERS: usize = 32;

/// What it takes to predict from a search's results, without the search. Cloning it is cheap.
#[derive(Clone)]
pub struct Predictor {
    pub(super) setup: Arc<Setup>,
    best: Option<Fit>,
    allowance: f64,
    /// For each group of experiments, a few boxes that cover its pieces, and what its readings may cost.
    clusters: Arc<[(Vec<Piece>, f64)]>,
}

/// Each has a row for each time, with an entry for each output.
#[derive(Clone, Debug, Default)]
pub struct Curves {
    /// Without noise. It is empty if there is no point to follow.
    pub best: Vec<Vec<f64>>,
    /// With the measurement noise if that is bounded, and else without. It is empty if nothing fits.
    pub bands: Vec<Vec<Interval>>,
    /// The best point's outputs with any measurement noise or, for least squares, with any at its confidence.
    pub noises: Vec<Vec<Interval>>,
}

impl std::fmt::Debug for Predictor {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Predictor").finish_non_exhaustive()
    }
}

impl Predictor {
    /// `tubes` has that of each group, and `outliers` are the readings that are proved wrong.
    pub(super) fn new(search: &Search, tubes: Vec<Tube>, outliers: &[ReadingId]) -> Self {
        /// A cluster gets the steps of a box that was split this often.
        const DEPTH: u32 = 25;
        let (setup, cells, allowance) =
            (&search.setup, &search.paving.cells, search.fits.allowance(&search.setup));
        let least = |group: usize| {
            cells
                .iter()
                .map(|cell| cell.groups[group].least(|piece| piece.cost))
                .fold(f64::INFINITY, f64::min)
        };
        let total = (0..tubes.len()).fold(Interval::ZERO, |sum, group| sum + Interval::point(least(group)));
        let of_group = |(number, tube): (usize, Tube)| {
            let (group, tube) = (&setup.quantities.groups[number], Arc::new(tube));
            let boxes: Vec<&[Interval]> = cells
                .iter()
                .flat_map(|cell| &cell.groups[number].pieces)
                .map(|piece| &*piece.sides)
                .collect();
            let missed: Vec<ReadingId> =
                outliers.iter().copied().filter(|reading| group.frames.contains(&reading.frame)).collect();
            let piece = |sides: Vec<Interval>| Piece {
                missed: missed.clone(),
                depth: DEPTH,
                ..Piece::new(sides.into(), tube.clone())
            };
            let hulls = clusters(boxes, &group.gather(&search.paving.hull)[..setup.dimension()]);
            (
                hulls.into_iter().map(piece).collect(),
                (Interval::point(allowance) - total + Interval::point(least(number))).upper(),
            )
        };
        Self {
            setup: setup.clone(),
            best: search.fits.best.clone(),
            allowance,
            clusters: tubes.into_iter().enumerate().map(of_group).collect(),
        }
    }

    /// At some times in rising order, which may lie between the rows or after the last. The error says which
    /// of them the model has no states at.
    pub fn curves(&self, experiment: usize, times: &[f64], cancel: &Cancel) -> Result<Curves, String> {
        let problem = &self.setup.job.problem;
        let probe = |&time: &f64| Probe::new(problem, &problem.record.experiments()[experiment], 0, time);
        let probes: Vec<Probe> = times.iter().map(probe).collect::<Result<_, _>>()?;
        Ok(self.curves_at(experiment, &probes, cancel))
    }

    /// For a static model, at some values of one input. The others are those of the experiment's first row.
    pub fn curves_along(&self, experiment: usize, input: usize, values: &[f64], cancel: &Cancel) -> Curves {
        let first = self.setup.experiment(experiment, &[]).known(0);
        let probe = |&value: &f64| {
            let mut known = first.clone();
            known[input] = value;
            Probe { number: 0, frame: 0, moves: Vec::new(), known }
        };
        self.curves_at(experiment, &values.iter().map(probe).collect::<Vec<_>>(), cancel)
    }

    /// The same, but its curves have no bands, and so cost no passes.
    pub fn without_bands(&self) -> Self {
        Self { clusters: Arc::new([]), ..self.clone() }
    }

    fn curves_at(&self, experiment: usize, probes: &[Probe], cancel: &Cancel) -> Curves {
        let (setup, system) = (&*self.setup, &self.setup.system);
        let (best, noises) = self.best.as_ref().map_or_else(Default::default, |best| {
            let (points, process_noise) = (best.trajectory(setup, experiment), system.next.noise.middle());
            let scale = setup.squares_limit.map_or(1.0, |limit| limit.reach(best.cost()));
            let count = system.names.outputs.len();
            let outputs = |probe: &Probe| match points.rows().nth(probe.frame) {
                Some(point) => {
                    outputs_of(system, &point_at(system, probe, point, &process_noise), &probe.known, scale)
                }
                None => (vec![f64::NAN; count], vec![Interval::ENTIRE; count]),
            };
            probes.iter().map(outputs).unzip()
        });
        Curves { best, bands: self.bands(experiment, probes, cancel), noises }
    }

    pub(super) fn bands(&self, experiment: usize, probes: &[Probe], cancel: &Cancel) -> Vec<Vec<Interval>> {
        let (setup, outputs) = (&*self.setup, self.setup.system.names.outputs.len());
        let Some((clusters, budget)) = self.clusters.get(setup.quantities.group_of(experiment)) else {
            return Vec::new();
        };
        let round = Round {
            setup,
            allowance: self.allowance,
            best_cost: self.best.as_ref().map_or(0.0, Fit::cost),
            open: &[],
        };
        let unknown = || Some(vec![Interval::ENTIRE; probes.len() * outputs]);
        let of_cluster = |piece: &Piece| {
            cancel.guard(|| predict(round, *budget, experiment, piece, probes).ok()).unwrap_or_else(unknown)
        };
        let ranges: Vec<Vec<Interval>> = clusters.par_iter().filter_map(of_cluster).collect();
        hull_of(ranges.iter().map(Vec::as_slice)).chunks(outputs).map(<[Interval]>::to_vec).collect()
    }
}

/// The outputs of a point with the measurement noise in the middle of its set, and with any in `scale` times it.
pub(super) fn outputs_of(
    system: &System,
    point: &[f64],
    known: &[f64],
    scale: f64,
) -> (Vec<f64>, Vec<Interval>) {
    let Equations { function, noise } = &system.output;
    let noises = noise.hull.iter().map(|&side| side * Interval::point(scale));
    let ranges = function
        .enclose(&point.iter().copied().map(Interval::point).chain(noises).collect::<Vec<_>>(), known);
    (
        function.evaluate(&[point, &noise.middle()].concat(), known),
        ranges.into_iter().map(|range| range.unwrap_or(Interval::ENTIRE)).collect(),
    )
}

/// The hulls of a few clusters of some boxes. The cluster that takes up most of a side of `whole` is cut in the
/// middle of that side, again and again, so that none spans the gap between two separate regions.
fn clusters(boxes: Vec<&[Interval]>, whole: &[Interval]) -> Vec<Vec<Interval>> {
    let mut clusters = vec![Cluster::new(boxes, whole)];
    while clusters.len() < MOST_CLUSTERS {
        let widest = (0..clusters.len()).max_by(|&a, &b| clusters[a].share.total_cmp(&clusters[b].share));
        let Some(widest) = widest.filter(|&i| clusters[i].share > 0.0) else { break };
        let Cluster { boxes, side, cut, .. } = clusters.swap_remove(widest);
        let (lower, upper) = boxes.into_iter().partition(|sides| sides[side].midpoint() < cut);
        clusters.extend([lower, upper].map(|boxes| Cluster::new(boxes, whole)));
    }
    clusters.into_iter().map(|cluster| hull_of(cluster.boxes.into_iter())).collect()
}

struct Cluster<'a> {
    boxes: Vec<&'a [Interval]>,
    /// The side along which the boxes' midpoints are furthest apart.
    side: usize,
    /// That distance as a share of the whole side. It is zero if the cluster cannot be cut.
    share: f64,
    /// The place halfway between those midpoints.
    cut: f64,
}

impl<'a> Cluster<'a> {
    fn new(boxes: Vec<&'a [Interval]>, whole: &[Interval]) -> Self {
        let along = |side: usize| {
            let middles =
                boxes.iter().map(|sides| Interval::point(sides[side].midpoint())).reduce(Interval::hull)?;
            let (share, cut) = (middles.width() / whole[side].width(), middles.midpoint());
            (cut > middles.lower() && share.is_finite()).then_some((side, share, cut))
        };
        let widest = (0..whole.len()).filter_map(along).max_by(|a, b| a.1.total_cmp(&b.1));
        let (side, share, cut) = widest.unwrap_or_default();
        Self { boxes, side, share, cut }
    }
}
