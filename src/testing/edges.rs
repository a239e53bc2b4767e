//! Random problems at the edges of the arithmetic, each with a truth that is known in closed form.

use super::{Random, scenario};
use crate::problem::Record;
use crate::run::Job;

/// By turns: a jump on a fact's bound, a prior that overflows in a long gap, and zeros in the data.
pub fn random_edge_case(seed: u64) -> Job {
    let random = &mut Random::new(seed, 10);
    [sliding, overflowing, with_zeros][seed as usize % 3](random)
}

fn pick<T: Copy>(random: &mut Random, choices: &[T]) -> T {
    choices[random.below(choices.len())]
}

/// The job whose frame `k` has the inputs, the noiseless reading and the truth that `row` gives.
fn job_of(fields: &str, frames: usize, random: &mut Random, row: impl Fn(f64) -> Vec<f64>) -> Job {
    let radius = pick(random, &[0.02, 0.7]);
    let scenario = scenario(&format!(
        r#"{fields}, outputs: ["y"], time: Every(1), measurement_noise: Box(center: [0], radius: [{radius}]),
        data: Simulated(steps: 1)"#
    ));
    let names = &scenario.system.names;
    let mut record = Record::new(names.inputs.len(), 1, names.variables.len());
    record.set_period(1.0);
    for k in 0..frames {
        let mut row = row(k as f64);
        row[names.inputs.len()] += 0.99 * radius * random.signed();
        record.push(&row);
    }
    scenario.job(record.into())
}

/// A level runs into a bound, and stays there.
fn sliding(random: &mut Random) -> Job {
    let (bound, speed) = (pick(random, &[0.0, 0.0, 2.5, -1.0]), 0.6 + 0.3 * random.signed());
    let (rate, fact, direction) = pick(
        random,
        &[
            ("-q*step(x - B)", "x >= B", -1.0),
            ("if(x >= B, -q, 0)", "B <= x <= 9", -1.0),
            ("-q*(sign(2*(x - B)) + 3)/4 + if(x < B, 1, 0)", "x - B >= 0", -1.0),
            ("q*step(B - x)", "x <= B", 1.0),
            ("if(x > B, -1, q)", "x <= B", 1.0),
            ("-q*min(floor(x - B) + 1, 1)", "x >= B", -1.0),
        ],
    );
    let [rate, fact] = [rate, fact].map(|text| text.replace('B', &format!("({bound})")));
    let fields = format!(
        r#"states: ["x"], parameters: ["q"], model: Differential(derivative: ["{rate}"], output: ["x + v1"]),
        facts: ["{fact}"], initial_set: Box(center: [{}], radius: [0.1]), parameter_set: Bounds(lower: [0.05], upper: [2])"#,
        bound - direction
    );
    job_of(&fields, 5, random, |t| {
        let x = bound - direction * (1.0 - speed * t).max(0.0);
        vec![x, x, speed]
    })
}

/// Most of the prior overflows during a gap in the readings.
fn overflowing(random: &mut Random) -> Job {
    let (gap, largest) = (pick(random, &[40.0, 170.0, 330.0]), pick(random, &[10.0, 1e4, 1e60]));
    let growth: f64 = 1.0 + 0.002 * random.signed();
    let (next, output) =
        (pick(random, &["a*x", "x*exp(ln(a))", "a^2*x/a"]), pick(random, &["x", "sqrt(x^2)"]));
    let fields = format!(
        r#"states: ["x"], parameters: ["a"], model: Equations(next: ["{next}"], output: ["{output} + v1"]),
        initial_set: Bounds(lower: [0.9], upper: [1.1]), parameter_set: Bounds(lower: [0.5], upper: [{largest:e}])"#
    );
    job_of(&fields, gap as usize + 3, random, |k| {
        vec![if k == 0.0 || k > gap { growth.powf(k) } else { f64::NAN }, growth.powf(k), growth]
    })
}

/// A curve with a control at a dose of zero, where it has a finite limit.
fn with_zeros(random: &mut Random) -> Job {
    type Curve = fn(f64, f64, f64) -> f64;
    let hill: Curve = |a, b, x| a * x.powf(b) / (1.0 + x.powf(b));
    let curves: [(&str, Curve); 6] = [
        ("a/(1 + (1/x)^b)", hill),
        ("a/(1 + exp(-b*ln(x)))", hill),
        ("a/(1 + x^-b)", hill),
        ("a/(1 + 1/(b*x))", |a, b, x| a * b * x / (1.0 + b * x)),
        ("a + b*x*ln(x)", |a, b, x| a + if x > 0.0 { b * x * x.ln() } else { 0.0 }),
        ("a*(1 - exp(-b*x))/(b*x)", |a, b, x| if x > 0.0 { -a * (-b * x).exp_m1() / (b * x) } else { a }),
    ];
    let ((formula, curve), a, b) = (pick(random, &curves), 5.0 + random.signed(), 1.5 + random.signed());
    let fields = format!(
        r#"parameters: ["a", "b"], inputs: ["x"], model: Equations(output: ["{formula} + v1"]),
        parameter_set: Bounds(lower: [1, 0.2], upper: [20, 5])"#
    );
    job_of(&fields, 8, random, |k| vec![k % 4.0 * 0.7, curve(a, b, k % 4.0 * 0.7), a, b])
}
