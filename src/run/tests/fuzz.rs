//! Scenarios with random terms, facts, tables and switches. Each gets a message with its line, or runs
//! and keeps the truth.

use proptest::prelude::*;
use proptest::sample::select;

use crate::estimator::Stop;
use crate::scenario::Scenario;
use crate::testing::{guaranteed_methods, seeded};

const LEAVES: [&str; 10] = ["x", "x", "p", "p", "t", "0", "1", "2", "0.5", "(-3)"];
#[rustfmt::skip]
const FORMS: [&str; 27] = [
    "(A + B)", "(A - B)", "A*B", "A/(B)", "(A)^2", "pow(A, B)", "atan2(A, B)", "hypot(A, B)", "min(A, B)",
    "clamp(A, B, C)", "if(A < B, C, A)", "if(A >= B, 1, C)", "if(A == B, C, 2)", "if(A != B, A, C)",
    "if(A <= B < C, A, B)", "curve(A)", "step(A)", "sign(A)", "abs(A)", "sqrt(A)", "asin(A)", "acos(A)",
    "sinh(A)", "cosh(A)", "log10(A)", "log2(A)", "sin(A)",
];
/// Pieces of the syntax, in any order.
const SOUP: &str = r"(x|p|g|w1|t|dt|if|if\(|curve|clamp\(|[<>=!]=?|[-+*/^(), ]|[0-9]|1e308|\.|≤|θ|&&){0,7}";

/// The forms that are undefined somewhere. A simulation is not held to the domain of a fact.
const PARTIAL: [&str; 6] = ["/", "pow", "sqrt", "asin", "acos", "log"];

fn expression() -> impl Strategy<Value = String> {
    select(&LEAVES[..]).prop_map(String::from).prop_recursive(2, 8, 3, |inner| {
        (select(&FORMS[..]), inner.clone(), inner.clone(), inner)
            .prop_map(|(form, a, b, c)| form.replace('A', &a).replace('B', &b).replace('C', &c))
    })
}

fn scenario(is_differential: bool, [term, change, output, fact]: [&str; 4]) -> String {
    let model = if is_differential { "Differential(derivative: [\"" } else { "Equations(next: [\"x + " };
    format!(
        r#"Scenario(version: 1, name: "", states: ["x"], parameters: ["p"], outputs: ["y"],
            model: {model}0.1*sin({change}) + 0.1*tanh(g) + w1"], terms: ["{term}"], output: ["{output} + v1"],
                tables: {{"curve": (x: [0, 0.5, 1], y: [1, -1, 0])}}),
            time: Every(0.5), facts: ["{fact}"],
            initial_set: Bounds(lower: [0.2], upper: [0.7]), parameter_set: Bounds(lower: [0.4], upper: [0.9]),
            process_noise: Box(center: [0], radius: [0.01]), measurement_noise: Box(center: [0], radius: [0.1]),
            data: Simulated(steps: 3), reduction: (generators: 10, constraints: 3))"#
    )
}

/// A method may give up where an equation is undefined, but never rejects or loses the truth.
fn assert_sound_or_explained(text: &str) -> Result<(), TestCaseError> {
    let job = match Scenario::from_ron(text).and_then(Scenario::load).map(|loaded| loaded.job) {
        // There is no truth to keep where the equations themselves are undefined.
        Ok(job) if job.record().warnings().iter().any(|warning| warning.contains("undefined")) => {
            return Ok(());
        }
        Ok(job) => job.without_area(),
        Err(error) => {
            prop_assert!(error.to_string().starts_with("line "), "{error}\n{text}");
            return Ok(());
        }
    };
    for method in guaranteed_methods() {
        for frame in job.frames(method, &Default::default()) {
            let is_sound = match &frame.outcome {
                Ok(estimate) => job.holds_truth(frame.k, estimate.body()) == Some(true),
                Err(stop) => !matches!(stop, Stop::Inconsistent(_)),
            };
            prop_assert!(is_sound, "{method} at k = {}\n{text}", frame.k);
        }
    }
    Ok(())
}

#[test]
fn a_simulation_outside_a_domain_says_so() {
    let scenario = Scenario::from_ron(&scenario(true, ["g = x", "x", "acos(x + 2)", "x >= 0"])).unwrap();
    assert!(scenario.record().unwrap().warnings()[0].contains("undefined at k = 0"));
}

#[test]
fn a_likely_slip_gets_its_remedy() {
    let sound = scenario(true, ["g = x", "x", "x", "x >= 0"]);
    let slips = [
        ("0.1*sin", "dx/dt = 0.1*sin", "only the right-hand side"),
        ("sin(x)", "sin(x(t))", "write `x` alone"),
        ("sin(x)", "if(x < 1 and p < 1, 1, 0)", "nest one `if`"),
        ("x >= 0", "x in [0, 1]", "`0 <= x <= 1`"),
        ("x >= 0", &["x"; 50].join(" <= "), "limit of 20 comparisons"),
        ("Every(0.5)", "0.5", "unexpected `0.5`; write `time: Every(0.5)`"),
        ("Every(0.5)", "Column(name: \"t\", unit: Milliseconds)", "numbers need none"),
        ("facts:", "terms:", "`terms` belongs inside"),
    ];
    for (right, wrong, remedy) in slips {
        let message = Scenario::from_ron(&sound.replace(right, wrong)).unwrap_err().to_string();
        assert!(message.contains(remedy), "{message}");
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn any_formulas_keep_the_truth(
        is_differential in proptest::bool::weighted(0.2),
        [term, change, output, fact] in [expression(), expression(), expression(), expression()],
    ) {
        let (term, fact) = (format!("g = {term}"), format!("-20 <= {fact} <= 20"));
        let fact = if PARTIAL.iter().any(|form| fact.contains(form)) { "x >= -5" } else { &fact };
        assert_sound_or_explained(&scenario(is_differential, [&term, &change, &output, fact]))?;
    }
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn any_text_in_a_formula_runs_or_gets_its_line(is_differential: bool, part in 0..4_usize, at in 0..24_usize, soup in SOUP) {
        let mut parts = ["g = curve(x)*p", "if(x < p, 1, x)", "clamp(x, 0, p)", "-5 <= x + g <= 5"].map(String::from);
        let at = at.min(parts[part].len());
        parts[part].insert_str(at, &soup);
        assert_sound_or_explained(&scenario(is_differential, parts.each_ref().map(String::as_str)))?;
    }
}
