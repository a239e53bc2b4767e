//! Random descriptor systems, against a linear program over their equations themselves.

use minilp::{ComparisonOp, OptimizationDirection, Problem, Variable};

use super::*;
use crate::matrix::Matrix;
use crate::run::{Progress, exact};
use crate::scenario::Noise;
use crate::sets::reduction::Reduction;
use crate::testing::{Random, load, matrix};

const FRAMES: usize = 7;
/// The facts keep an unknown input within this.
const MOST_INPUT: f64 = 2.0;

/// `E`, `A`, `Bu`, `Bp` and `Bw`. The last `statics` rows are static, and an unknown input is the last state.
/// The seed decides whether the rows share noises, and whether the states are mixed. Also returns a matrix that
/// may mix the rows, and whether there is an unknown input.
fn matrices(seed: u64) -> ([Matrix; 5], Matrix, bool) {
    let random = &mut Random::new(seed, 11);
    let (dynamic, statics, has_input) = (1 + random.below(2), 1 + random.below(2), random.below(3) == 0);
    let (solved, n) = (dynamic + statics, dynamic + statics + usize::from(has_input));
    let dominant =
        |random: &mut Random| Matrix::from_fn(n, n, |i, j| if i == j { 1.0 } else { 0.25 * random.signed() });
    let e = Matrix::from_fn(n, n, |i, j| f64::from(i == j && i < dynamic));
    let mut a = dominant(random);
    (0..dynamic).for_each(|i| a.scale_row(i, 0.6));
    let b_w = match seed % 4 {
        0 => matrix(random, n, n),
        1 => Matrix::from_fn(n, n, |i, j| f64::from(i == j && i < dynamic)),
        _ => Matrix::identity(n),
    };
    let mut all = [e, a, matrix(random, n, 1), matrix(random, n, 1), b_w];
    all.iter_mut().for_each(|block| (solved..n).for_each(|i| block.scale_row(i, 0.0)));
    let is_mixed = random.below(2) == 0;
    if is_mixed && !has_input {
        let states = dominant(random);
        all[..2].iter_mut().for_each(|block| *block = block.times(&states));
    }
    (all, if is_mixed { dominant(random) } else { Matrix::identity(n) }, has_input)
}

fn random_descriptor(seed: u64) -> Definition {
    let (plain, mixer, has_input) = matrices(seed);
    let [e, a, b_u, b_p, b_w] = plain.map(|block| mixer.times(&block));
    let (n, random) = (e.height(), &mut Random::new(seed, 12));
    let cube =
        |count: usize, radius: f64| Shape::Box { center: vec![0.0; count], radius: vec![radius; count] };
    let [e, a, b_u, b_p, b_w, c] = [e, a, b_u, b_p, b_w, matrix(random, 1, n)].map(|block| block.to_rows());
    let (d_u, d_p, d_v) = Default::default();
    let mut data = Data::simulated(FRAMES - 1, seed);
    if let Data::Simulated { inputs, noise, .. } = &mut data {
        (*inputs, *noise) =
            (vec!["sin(2*k + 1)".to_owned()], [Noise::Uniform, Noise::Extreme][random.below(2)]);
    }
    Definition {
        states: (1..=n).map(|i| format!("x{i}")).collect(),
        model: Model::Linear { e, a, b_u, b_p, b_w, c, d_u, d_p, d_v },
        facts: has_input.then(|| format!("abs(x{n}) <= {MOST_INPUT}")).into_iter().collect(),
        initial_set: cube(n, 3.0),
        process_noise: cube(n, 0.05),
        reduction: Some(Reduction::new(n + 8 + random.below(20), random.below(7))),
        data,
        ..builtin("circuit")
    }
}

/// The range of each variable in the last frame. One more frame's states are free, so that the static rows
/// hold in the last frame too without being told apart.
fn oracle(seed: u64, definition: &Definition, job: &Job) -> Vec<Interval> {
    let Model::Linear { c, .. } = &definition.model else { unreachable!() };
    // Mixing the rows changes no solution, but `minilp` fails on those that then repeat one another.
    let (plain, _, has_input) = matrices(seed);
    let [e, a, b_u, b_p, b_w] = plain.map(|block| block.to_rows());
    let n = e.len();
    let end = |target: usize, direction: OptimizationDirection| {
        let mut problem = Problem::new(direction);
        let p = problem.add_var(f64::from(target == n), (0.0, 1.0));
        let mut state = |k: usize, i: usize| {
            let is_input = i + 1 == n && has_input;
            let most = if is_input {
                MOST_INPUT
            } else if k == 0 {
                3.0
            } else {
                1e3
            };
            problem.add_var(f64::from(k + 1 == FRAMES && i == target), (-most, most))
        };
        let x: Vec<Vec<Variable>> = (0..=FRAMES).map(|k| (0..n).map(|i| state(k, i)).collect()).collect();
        let terms = |variables: &[Variable], row: &[f64], sign: f64| -> Vec<(Variable, f64)> {
            variables.iter().zip(row).map(|(variable, weight)| (*variable, sign * weight)).collect()
        };
        for k in 0..FRAMES {
            let w: Vec<Variable> = (0..n).map(|_| problem.add_var(0.0, (-0.05, 0.05))).collect();
            for i in 0..n - usize::from(has_input) {
                let right = [terms(&x[k], &a[i], -1.0), terms(&[p], &b_p[i], -1.0), terms(&w, &b_w[i], -1.0)];
                let row = [terms(&x[k + 1], &e[i], 1.0), right.concat()].concat();
                problem.add_constraint(row, ComparisonOp::Eq, b_u[i][0] * job.record().inputs(k)[0]);
            }
            let row = [terms(&x[k], &c[0], 1.0), vec![(problem.add_var(0.0, (-0.2, 0.2)), 1.0)]].concat();
            problem.add_constraint(row, ComparisonOp::Eq, job.record().reading(k, 0).unwrap());
        }
        problem.solve().unwrap().objective()
    };
    let range = |target| {
        Interval::new(
            end(target, OptimizationDirection::Minimize),
            end(target, OptimizationDirection::Maximize),
        )
    };
    (0..=n).map(range).collect()
}

#[test]
fn random_descriptor_systems_keep_the_truth() {
    assert_each_method_keeps_truth(system_count() / 2, 0.99, |seed| {
        job(random_descriptor(seed)).without_area()
    });
}

#[test]
fn random_descriptor_systems_have_the_exact_limit_of_their_equations() {
    for seed in 0..system_count() / 4 {
        let mut definition = random_descriptor(seed);
        // The same bound as two comparisons, since only a linear model has an exact limit.
        definition
            .facts
            .iter_mut()
            .for_each(|fact| *fact = format!("-2 <= x{} <= 2", definition.states.len()));
        let job = load(definition.clone()).job.without_area();
        let expected = oracle(seed, &definition, &job);
        let encloses = |outer: &[Interval], inner: &[Interval]| {
            outer.iter().zip(inner).all(|(outer, inner)| outer.widened(1e-6).encloses(*inner))
        };
        let limit = exact::compute(&job, FRAMES - 1, &[], &Progress::default()).unwrap().bounds;
        assert!(
            encloses(&limit, &expected) && encloses(&expected, &limit),
            "seed {seed}: {limit:?}, {expected:?}"
        );
        let last = |job: &Job, method| {
            job.frames(method, &Cancel::default()).last().unwrap().outcome.unwrap().bounds
        };
        for method in guaranteed_methods() {
            assert!(encloses(&last(&job, method), &expected), "seed {seed}, {method}");
        }
        let unreduced =
            Job { settings: Settings { limits: Reduction::new(400, 100), ..job.settings }, ..job.clone() };
        assert_eq!(job.system().is_step_relaxed(), seed % 4 == 0, "seed {seed}");
        assert!(
            job.system().is_step_relaxed() || encloses(&expected, &last(&unreduced, Method::CzJoint)),
            "seed {seed}"
        );
    }
}
