//! Random studies: several experiments with initial values, jumps, readings beyond limits and derived
//! quantities.

use super::{Random, scenario, with_record};
use crate::interval::Interval;
use crate::problem::Record;
use crate::run::Job;

const INITIAL_VALUES: [&str; 5] = ["1", "dose + q", "p/q", "r*exp(-p)", "sqrt(r) + p*dose"];
const JUMPS: [&str; 5] = ["A", "A + dose", "A + r*dose", "0.5*A + 0.2*B", "if(dose > 0.3, q, A)"];
const COUPLINGS: [&str; 4] = ["0", "0.3*q*B", "0.2*sin(B)", "0.2*r*B/(1 + A^2)"];
const OUTPUTS: [&str; 3] = ["x/r + v1", "x + q*y + v1", "(2 + x*y)*(1 + v1)"];
const PRIORS: [&str; 4] = [
    "Bounds(lower: [0.6, 0.4, 0.9], upper: [1, 0.6, 1.3])",
    "Box(center: [0.8, 0.5, 1.1], radius: [0.3, 0.05, 0.1])",
    "Zonotope(center: [0.8, 0.5, 1.1], generators: [[0.1, 0.1, 0], [0, 0.05, 0.05], [0.1, 0, -0.1]])",
    "Polytope(a: [[-1, 0, 0], [0, -1, 0], [0, 0, -1], [1, 2, 1]], b: [-0.6, -0.4, -0.9, 2.8])",
];
/// The frame at which the last derived quantity looks. Every experiment has it.
const PROBED_FRAME: usize = 2;

/// A job whose record has the truth of every frame, and the truth of its derived quantities.
pub struct Study {
    pub job: Job,
    /// For each experiment, the value of each quantity. The last one uses `at`, and the others do not.
    pub derived: Vec<[f64; 4]>,
}

/// One to three experiments, of which later ones may be held out. Half the models are differential
/// equations with jumps, and the others are difference equations or static formulas. The parameters are
/// `p`, `q` and `r`, and a third of the readings are known only to be beyond a limit.
pub fn random_study(seed: u64) -> Study {
    let random = &mut Random::new(seed, 7);
    let (model, probed) = match seed % 4 {
        0 => (r#"model: Equations(output: ["r*exp(-p*t) + q*dose + v1"])"#.to_owned(), "q"),
        kind => (dynamics(random, kind > 1), "x"),
    };
    let period = pick(random, &[0.2, 0.5]);
    let probed_time = PROBED_FRAME as f64 * period;
    let scenario = scenario(&format!(
        r#"parameters: ["p", "q", "r"], per_experiment: [{own}], inputs: ["dose"], outputs: ["z"], {model},
        derived: ["half_life = ln(2)/p", "exposure = dose/(p*r)", "mix = half_life*q - p", "later = at({probed}, {probed_time})"],
        time: Every({period}), parameter_set: {prior}, measurement_noise: Box(center: [0], radius: [0.03]),
        data: Experiments([{experiments}]),"#,
        own = pick(random, &["", r#""r""#, r#""r""#, r#""q", "r""#]),
        prior = pick(random, &PRIORS),
        experiments = Vec::from_iter((0..=random.below(3)).map(|i| experiment(random, seed, i))).join(", "),
    ));
    let job = scenario.load().unwrap_or_else(|error| panic!("seed {seed}: {error}")).job;
    let record = censored(random, job.record().clone());
    let states = job.names().state_count;
    let derived = record.experiments().iter().map(|experiment| {
        let first = experiment.frames.start;
        let [p, q, r] = [0, 1, 2].map(|j| record.truth(first, states + j).unwrap());
        let later = if states == 0 { q } else { record.truth(first + PROBED_FRAME, 0).unwrap() };
        let half_life = std::f64::consts::LN_2 / p;
        [half_life, record.inputs(first)[0] / (p * r), half_life * q - p, later]
    });
    Study { derived: derived.collect(), job: with_record(&job, record) }
}

fn pick<T: Copy>(random: &mut Random, choices: &[T]) -> T {
    choices[random.below(choices.len())]
}

/// The fields of a model with the states `x` and `y`. Some have an initial set, and some a process noise.
fn dynamics(random: &mut Random, is_differential: bool) -> String {
    let mut for_each_state = |form: &str, choices: &[&str]| {
        let entries = [("x", "y"), ("y", "x")].map(|(own, other)| {
            format!("{:?}", form.replace('#', pick(random, choices)).replace('A', own).replace('B', other))
        });
        entries.join(", ")
    };
    let initial = for_each_state("#", &INITIAL_VALUES);
    let motion = if is_differential {
        let (jump, rates) = (for_each_state("#", &JUMPS), for_each_state("-p*A + # + w1", &COUPLINGS));
        format!("Differential(jump: [{jump}], derivative: [{rates}]")
    } else {
        format!("Equations(next: [{}]", for_each_state("A + dt*(dose - p*A + # + w1)", &COUPLINGS))
    };
    format!(
        r#"states: ["x", "y"], model: {motion}, initial: [{initial}], output: ["{output}"]), {offsets}
        process_noise: Box(center: [0], radius: [{noise}])"#,
        output = pick(random, &OUTPUTS),
        offsets = pick(random, &["", "initial_set: Bounds(lower: [-0.1, 0], upper: [0.05, 0]),"]),
        noise = pick(random, &[0.0, 0.0, 0.01]),
    )
}

fn experiment(random: &mut Random, seed: u64, position: usize) -> String {
    format!(
        r#"Simulated(steps: {steps}, seed: {seed}, noise: {noise}, held_out: {is_held_out},
            inputs: ["max(0, 0.6*sin(2*k + {phase:.2}))"])"#,
        steps = PROBED_FRAME + random.below(4),
        noise = pick(random, &["Uniform", "Extreme"]),
        is_held_out = position > 0 && random.below(4) == 0,
        phase = 1.5 + 1.5 * random.signed(),
    )
}

/// Puts a limit in the place of some readings. It is at the reading itself, or some way beyond it.
fn censored(random: &mut Random, mut record: Record) -> Record {
    for k in 0..record.frames() {
        let (reading, room) = (record.reading(k, 0).unwrap(), pick(random, &[0.0, 0.02, 1.0]));
        match random.below(6) {
            0 => record.set_limit(k, 0, Interval::new(f64::NEG_INFINITY, reading + room)),
            1 => record.set_limit(k, 0, Interval::new(reading - room, f64::INFINITY)),
            _ => {}
        }
    }
    record
}
