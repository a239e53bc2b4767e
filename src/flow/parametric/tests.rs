//! Each kind of step, against closed forms and against a much finer integration.

use super::*;
use crate::flow::Integrator;
use crate::matrix::kernels::dot;
use crate::run::Job;
use crate::testing::{Random, random_flow, random_populations, scenario, system_count, vector};

const ROUGH: Tolerances = Tolerances { series_error: 0.005, most_steps: 2000, ..Tolerances::THOROUGH };

/// What the model of a state says of it at the coordinates `ξ`.
fn state_at(models: &TaylorModels, state: usize, ξ: &[f64]) -> Interval {
    let monomial = |i: usize, j: usize| if i == j { 2.0 * ξ[i] * ξ[i] - 1.0 } else { ξ[i] * ξ[j] };
    let monomials: Vec<f64> = (0..ξ.len()).flat_map(|i| (0..=i).map(move |j| monomial(i, j))).collect();
    let value =
        models.head(state).center + dot(models.slopes(state), ξ) + dot(models.curvatures(state), &monomials);
    Interval::point(value).widened(models.slack(state))
}

/// Takes a random box within a share of the prior through the record, and checks the models and the ranges at
/// its corners and at inner points. `solution` moves the first `solved` states of a point on to a frame.
/// Returns the largest slack, as a
/// share of its state's width, or `None` if the states were lost.
fn check(
    job: &Job,
    share: f64,
    seed: u64,
    solved: usize,
    mut solution: impl FnMut(&[f64], &mut [f64], usize),
) -> Option<f64> {
    let (random, states) = (&mut Random::new(seed, 0), job.names().state_count);
    let part = |side: &Interval| {
        Interval::point(side.midpoint() + (1.0 - share) * side.radius() * random.signed())
            .widened(share * side.radius())
    };
    let sides: Vec<Interval> = job.system().prior().hull.iter().map(part).collect();
    let open: Vec<usize> = (0..sides.len()).filter(|&j| sides[j].width() > 0.0).collect();
    let sample = |number: usize| {
        let ξ: Vec<f64> =
            vector(random, open.len()).iter().map(|x| if number < 8 { x.signum() } else { *x }).collect();
        let mut start: Vec<f64> = sides.iter().map(|side| side.midpoint()).collect();
        open.iter().zip(&ξ).for_each(|(&j, ξ)| start[j] += ξ * sides[j].radius());
        (ξ, start.clone(), start)
    };
    let mut samples: Vec<_> = (0..16).map(sample).collect();
    let dynamics = Dynamics::new(job.system().clone()).in_best_coordinates(&sides, &job.problem.known(0));
    let mut state = ParametricState::new(&dynamics, &sides, Basis::new(open.len(), states, true), ROUGH);
    let mut largest: f64 = 0.0;
    state.start(&sides, &job.problem.known(0)).ok()?;
    for k in 1..job.record().frames() {
        let known = job.problem.known(k - 1);
        state.advance(&known, Moment::of(&known).span, &mut ()).ok()?;
        for (ξ, start, point) in &mut samples {
            solution(start, point, k);
            for (i, &value) in point.iter().enumerate().take(solved) {
                let enclosures = [state_at(state.unknowns(), i, ξ), state.unknowns().range(i)];
                let holds = |side: &Interval| side.widened(1e-9 * (1.0 + value.abs())).contains(value);
                assert!(enclosures.iter().all(holds), "seed {seed}, frame {k}: {value} in {enclosures:?}");
            }
        }
        largest = largest.max(state.unknowns().slack(0) / (state.unknowns().range(0).width() + 1e-3));
    }
    Some(largest)
}

#[test]
fn each_kind_of_step_holds_its_closed_form() {
    type Solution = fn(f64, f64, f64) -> f64;
    let cases: [(&str, Solution); 11] = [
        // By the matrix exponential: decay, a rotation, a stiff lag, a drive, a switch and a pulse.
        (r#""q - p*x", "0""#, |p, q, t| q / p + (1.0 - q / p) * (-p * t).exp()),
        (r#""p*y", "-p*x""#, |p, _, t| (p * t).cos()),
        (r#""1e4*p*(q - x)", "0""#, |_, q, _| q),
        (r#""p*cos(q*t)", "0""#, |p, q, t| 1.0 + p / q * (q * t).sin()),
        (r#""step(t - q) - p*x", "0""#, |p, q, t| (-p * t).exp() - (-p * (t - q).max(0.0)).exp_m1() / p),
        (r#""q*exp(-((t - 0.3)/0.01)^2)/(0.01*sqrt(pi)) - p*x", "0""#, |p, q, t| {
            (-p * t).exp() + q * (-p * (t - 0.3) + (0.005 * p).powi(2)).exp()
        }),
        // By the series, in logarithms and without, with the comparison where the box is wide.
        (r#""p*x*(q - x)", "0""#, |p, q, t| q / (1.0 + (q - 1.0) * (-p * q * t).exp())),
        (r#""-p*x*y", "q - y^2/1e9^2""#, |p, q, t| (-p * q * t * t / 2.0).exp()),
        // By the relaxed flow as far as a root is steep, and then by the series.
        (r#""p*sqrt(y)", "q""#, |p, q, t| 1.0 + p * q.sqrt() * t.powf(1.5) / 1.5),
        // By the relaxed flow: a stiff equation that is not linear, and a kink.
        (r#""1e3*p*(q^2 - x^2)", "0""#, |_, q, _| q),
        (r#""-min(p*x, q)", "0""#, |p, q, t| {
            let turn = (1.0 / q - 1.0 / p).clamp(0.0, t);
            (1.0 - q * turn) * (-p * (t - turn)).exp()
        }),
    ];
    for (rates, solution) in cases {
        let fields = format!(
            r#"states: ["x", "y"], parameters: ["p", "q"], outputs: ["z"], time: Every(0.5), data: Simulated(steps: 5),
            model: Differential(derivative: [{rates}], output: ["x + v1"]), initial_set: Box(center: [1, 0], radius: [0, 0]),
            parameter_set: Bounds(lower: [0.6, 0.4], upper: [2, 1.6]), measurement_noise: Box(center: [0], radius: [1]),"#
        );
        let job = scenario(&fields).load().unwrap().job;
        for (seed, share) in (0..).zip([1.0, 0.3, 0.3, 0.02, 0.02]) {
            let exact = |start: &[f64], point: &mut [f64], k: usize| {
                point[0] = solution(start[2], start[3], 0.5 * k as f64)
            };
            let slack = check(&job, share, seed, 1, exact);
            assert!(share > 0.1 || slack.is_some_and(|slack| slack < 0.5), "{rates}: {slack:?}");
        }
    }
}

/// Returns whether the states were enclosed to the end.
fn holds_a_finer_integration(job: &Job, seed: u64) -> bool {
    let mut integrator = Integrator::new(&job.system().next.function, 1e-12);
    let noise = vec![0.0; job.system().next.noise.hull.len()];
    let follow = |_: &[f64], point: &mut [f64], k: usize| {
        let next = integrator.next_states(job.system(), point, &noise, &job.problem.known(k - 1));
        point[..next.len()].copy_from_slice(&next);
    };
    check(job, [1.0, 0.1][seed as usize % 2], seed, 2, follow).is_some()
}

#[test]
fn random_equations_hold_a_much_finer_integration() {
    let count = system_count() / 10;
    let is_finished =
        |&seed: &u64| holds_a_finer_integration(&random_flow(2 * seed).load().unwrap().job, seed);
    let finished = (0..count).filter(is_finished).count() as u64;
    assert!(10 * finished >= 9 * count, "{finished}");
}

#[test]
fn random_populations_hold_a_much_finer_integration_in_logarithms() {
    for seed in 0..system_count() / 10 {
        let job = random_populations(seed).load().unwrap().job;
        let dynamics = Dynamics::new(job.system().clone())
            .in_best_coordinates(&job.system().prior().hull, &job.problem.known(0));
        assert!(dynamics.logarithmic.contains(&0), "seed {seed}");
        // The whole prior may be lost, but not a tenth of it.
        assert!(holds_a_finer_integration(&job, seed) || seed % 2 == 0, "seed {seed}");
    }
}
