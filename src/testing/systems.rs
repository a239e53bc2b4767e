//! Random systems, in which a lost truth is searched for.

use super::{Random, matrix, scenario, vector};
use crate::scenario::templates::Recipe;
use crate::scenario::{Data, Definition, Model, Noise, Scenario, Shape};
use crate::sets::reduction::{Reduction, ReductionMethod};

/// `ZONOSCOPE_TEST_SYSTEMS` asks for a longer search.
pub fn system_count() -> u64 {
    std::env::var("ZONOSCOPE_TEST_SYSTEMS").map_or(300, |count| count.parse().unwrap())
}

/// A random set in one of the five forms, of about the given size. Some are flat, or a point.
fn shape(random: &mut Random, dimension: usize, size: f64) -> Shape {
    let center: Vec<f64> = vector(random, dimension).iter().map(|x| x * size).collect();
    let radius: Vec<f64> = (0..dimension).map(|_| size * random.below(3) as f64).collect();
    let width = 2 + random.below(3);
    let generators =
        matrix(random, dimension, width).rows().map(|row| row.iter().map(|g| g * size).collect()).collect();
    match random.below(6) {
        0 => Shape::Zonotope { center, generators },
        1 => Shape::Constrained { center, generators, a: vec![vec![1.0; width]], b: vec![0.5] },
        2 => {
            let floors = (0..dimension).map(|i| (0..dimension).map(|j| -f64::from(i == j)).collect());
            Shape::Polytope {
                a: floors.chain([vec![1.0; dimension]]).collect(),
                b: vec![size; dimension + 1],
            }
        }
        3 => Shape::Bounds { upper: center.iter().zip(&radius).map(|(c, r)| c + r).collect(), lower: center },
        4 => Shape::Box { center, radius: vec![0.0; dimension] },
        _ => Shape::Box { center, radius },
    }
}

pub fn random_system(seed: u64, is_linear: bool) -> Definition {
    let random = &mut Random::new(seed, 9);
    let (states, parameters, outputs) = (1 + random.below(3), random.below(4), 1 + random.below(3));
    let mut definition = Recipe { states, parameters, outputs, seed }.draw();
    if let Model::Linear { a, .. } = &mut definition.model {
        let gain = [0.3, 2.0, 3.0][random.below(3)];
        a.iter_mut().flatten().for_each(|entry| *entry *= gain);
    }
    if !is_linear {
        definition.convert_to_equations();
        let Model::Equations { next, output, .. } = &mut definition.model else { unreachable!() };
        let terms = [
            "0.2*sin(A)*B",
            "0.1*tanh(A*B)",
            "0.1*abs(A) - 0.1*max(A, B)",
            "0.1*A/(2 + B^2)",
            "0.1*cos(A)*N",
            "0.1*sqrt(A^2 + B^2)",
        ];
        let names = [&definition.states[..], &definition.parameters].concat();
        for (equations, noise) in [(next, "w1"), (output, "v1")] {
            for equation in equations.iter_mut().step_by(1 + random.below(2)) {
                let [a, b] = [(); 2].map(|()| &names[random.below(names.len())]);
                *equation += &format!(
                    " + {}",
                    terms[random.below(terms.len())].replace('A', a).replace('B', b).replace('N', noise)
                );
            }
        }
    }
    definition.initial_set = shape(random, states, 0.5);
    definition.parameter_set = (parameters > 0).then(|| shape(random, parameters, 0.3));
    definition.process_noise = shape(random, states, 0.02);
    definition.measurement_noise = shape(random, outputs, 0.05);
    let constraints = random.below(9);
    let method = ReductionMethod::ALL[seed as usize % 4];
    definition.reduction = Some(Reduction {
        generators: states + parameters + constraints + random.below(20),
        constraints,
        method,
    });
    definition.data = Data::simulated(25, seed);
    if let Data::Simulated { noise, .. } = &mut definition.data {
        *noise = [Noise::Uniform, Noise::Extreme][random.below(2)];
    }
    definition
}

/// A random differential equation with extreme noise. Some have kinks, and half have process noise.
pub fn random_flow(seed: u64) -> Scenario {
    const TERMS: [&str; 8] = [
        "p*A",
        "sin(A)*B",
        "q*tanh(A - B)",
        "abs(A - 0.2)",
        "p*A/(2 + B^2)",
        "cos(2*t)*q",
        "max(A, B*p)",
        "A*B/3",
    ];
    let random = &mut Random::new(seed, 8);
    let mut rate = |own: &str, noise: &str| {
        let terms = [(); 2].map(|()| {
            let term = TERMS[random.below(TERMS.len())].replace('A', ["x", "y"][random.below(2)]);
            format!("{:.2}*{}", 0.8 * random.signed(), term.replace('B', ["x", "y"][random.below(2)]))
        });
        format!(r#""-{}*{own} + {} + {} + {noise}""#, [0.5, 1.0, 8.0][random.below(3)], terms[0], terms[1])
    };
    let (rates, noise) = ([rate("x", "w1*p"), rate("y", "w2")].join(", "), 0.03 * (seed % 2) as f64);
    scenario(&format!(
        r#"states: ["x", "y"], parameters: ["p", "q"], outputs: ["z"], time: Every({period}),
        model: Differential(derivative: [{rates}], output: ["x + 0.3*y*q + v1"]),
        initial_set: Bounds(lower: [0.8, -0.6], upper: [1, -0.5]), parameter_set: Bounds(lower: [0.7, 0.4], upper: [1, 0.6]),
        process_noise: Box(center: [0, 0], radius: [{noise}, {noise}]), measurement_noise: Box(center: [0], radius: [0.02]),
        data: Simulated(steps: 6, seed: {seed}, noise: Extreme),"#,
        period = [0.1, 0.5, 1.0][random.below(3)],
    ))
}

/// Two populations, of which `x` grows in proportion to itself, with readings of both.
pub fn random_populations(seed: u64) -> Scenario {
    const PREY: [&str; 4] =
        ["x*(p - q*y)", "p*x*(1 - x/3) - q*x*y/(1 + x)", "p*x*y - q*x^2", "x*(p + cos(2*t)) - x*y*q"];
    const OTHERS: [&str; 4] = ["y*(q*x - 1)", "-q*x*y", "1 - y - p*x*y", "-x*y/(q + y)"];
    let random = &mut Random::new(seed, 9);
    scenario(&format!(
        r#"states: ["x", "y"], parameters: ["p", "q"], outputs: ["a", "b"], time: Every({}), facts: [{}],
        model: Differential(derivative: ["{}", "{}"], output: ["x*exp(v1)", "y + v2"]),
        initial_set: Bounds(lower: [0.1, 0.8], upper: [0.4, 1]), parameter_set: Bounds(lower: [0.5, 0.4], upper: [2, 1.5]),
        measurement_noise: Box(center: [0, 0], radius: [0.1, 0.05]), data: Simulated(steps: 6, seed: {seed}, noise: Extreme),"#,
        [0.2, 0.5, 1.0][random.below(3)],
        ["", r#""x >= 0", "y >= 0", "y <= 1e3""#][random.below(2)],
        PREY[random.below(PREY.len())],
        OTHERS[random.below(OTHERS.len())],
    ))
}
