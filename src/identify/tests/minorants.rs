//! Least squares over experiments that have unknowns of their own.

use super::*;
use crate::lp::quadratic::Quadratic;
use crate::testing::Random;

/// A model in which each experiment has its own `c`, and its output at the time `t`.
type Curve = (&'static str, fn([f64; 3], f64) -> f64);

const CURVES: [Curve; 4] = [
    (r#"model: Equations(output: ["c*exp(-a*t) + b + v1"])"#, |[a, b, c], t| c * (-a * t).exp() + b),
    (r#"model: Equations(output: ["a*t/(c + t) + b + v1"])"#, |[a, b, c], t| a * t / (c + t) + b),
    (r#"model: Equations(output: ["b*sin(a*t) + 1/c + v1"]), facts: ["c + b >= 1.9"]"#, |[a, b, c], t| {
        if c + b >= 1.9 { b * (a * t).sin() + 1.0 / c } else { f64::NAN }
    }),
    (
        r#"states: ["x"], model: Differential(initial: ["c"], derivative: ["a*(b - x)"], output: ["x + v1"])"#,
        |[a, b, c], t| b + (c - b) * (-a * t).exp(),
    ),
];

/// The first two experiments have their `c` at the ends of its prior, and some readings are only limits.
fn study(model: &str, seed: u64, count: usize) -> Job {
    let experiment = |i: usize| {
        let own = [1.0, 2.0, 1.4, 1.7][i % 4];
        format!("Simulated(steps: 7, seed: {}, parameters: [0.8, 0.9, {own}])", 100 * seed + i as u64)
    };
    let job = simulated(&format!(
        r#"parameters: ["a", "b", "c"], per_experiment: ["c"], outputs: ["y"], {model}, time: Every(0.5),
        parameter_set: Bounds(lower: [0.3, 0.2, 1], upper: [2, 2, 2]), measurement_noise: Box(center: [0], radius: [0.1]),
        errors: LeastSquares(), data: Experiments([{}]),"#,
        Vec::from_iter((0..count).map(experiment)).join(", ")
    ));
    let (mut record, random) = (job.record().clone(), &mut Random::new(seed, 1));
    for k in (0..record.frames()).filter(|k| seed.is_multiple_of(3) && k % 7 == 3) {
        record.set_limit(k, 0, Interval::at_least(record.reading(k, 0).unwrap() + 0.2 * random.signed()));
    }
    with_record(&job, record)
}

#[test]
fn each_point_under_the_limit_is_in_a_cell_whose_minorants_are_under_its_squares() {
    for (seed, (model, curve)) in (0..system_count() / 12).zip(CURVES.into_iter().cycle()) {
        let (job, random) = (study(model, seed, 3), &mut Random::new(seed, 0));
        let mut search = Search::of_job(job.clone());
        search.run(Budget::passes([20, 80, 300][random.below(3)]), |_| ControlFlow::Continue(()));
        let (quantities, states) = (&search.setup.quantities, search.setup.states());
        let squares = |group: usize, point: &[f64]| -> f64 {
            let (own, frames) =
                (quantities.groups[group].gather(point), quantities.groups[group].frames.clone());
            let square = |k: usize| {
                let output = curve([0, 1, 2].map(|j| own[states + j]), 0.5 * (k - frames.start) as f64);
                ((output - job.record().observation(k, 0).unwrap().clamp(output)) / 0.1).powi(2)
            };
            frames.clone().map(square).sum()
        };
        let total = |point: &[f64]| (0..3).map(|group| squares(group, point)).sum::<f64>();
        let (limit, mut point) =
            (search.fits.allowance(&search.setup), search.fits.best_fit().unwrap().values.clone());
        let (mut inside, widths) =
            (0, Vec::from_iter(search.fits.hull.iter().map(|side| side.unwrap().width())));
        // A random walk within the set comes close to its edge.
        for _ in 0..1000 {
            let moved = |j: usize| quantities.priors[j].clamp(point[j] + 0.15 * widths[j] * random.signed());
            let Some(next) =
                Some(Vec::from_iter((0..point.len()).map(moved))).filter(|next| total(next) <= limit)
            else {
                continue;
            };
            (point, inside) = (next, inside + 1);
            let cell =
                search.paving.cells.iter().find(|cell| cell.holds(quantities, &point, Interval::contains));
            let cell = cell.unwrap_or_else(|| panic!("seed {seed}: {point:?} is lost"));
            assert!(cell.cost <= total(&point) + 1e-9, "seed {seed}: {point:?}");
            for (group, boxes) in cell.groups.iter().enumerate() {
                let (own, mut form) = (quantities.groups[group].gather(&point), Quadratic::zero(0));
                let sides: Vec<Interval> = own.iter().copied().map(Interval::point).collect();
                boxes.minorant.iter().for_each(|minorant| minorant.add_to(&mut form, 1.0, &sides, &[]));
                let least = boxes.least(|piece| piece.intercept) + form.constant().lower();
                assert!(least <= squares(group, &point) + 1e-9, "seed {seed}: {point:?}, group {group}");
            }
        }
        assert!(inside > 50, "seed {seed}: {inside}");
    }
}

/// With planes for minorants, this takes over 400 passes.
#[test]
fn correlated_shared_parameters_converge_in_few_passes() {
    let mut search = Search::of_job(study(CURVES[0].0, 1, 12));
    search.skip_picture();
    assert_eq!(search.run(Budget::passes(280), |_| ControlFlow::Continue(())), SearchStatus::Converged);
}
