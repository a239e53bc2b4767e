//! The equations of a scenario in notation, with a few words on their symbols.

use super::notation::{Row, Symbol, notation};
use crate::figure::drawing::style::display_name;
use crate::figure::plots::axis::typeset;
use crate::problem::Errors;
use crate::scenario::edit::Group;
use crate::scenario::edit::convert::sum_of_terms;
use crate::scenario::statements::{Statement, Subject};
use crate::scenario::{Definition, Model, Shape};
use crate::text::{count, listed};

/// A longer list is cut short.
const MOST_EQUATIONS: usize = 12;
/// With more states or parameters, matrices are named and not written out.
const MOST_WRITTEN_OUT: usize = 4;
/// The most names in a remark.
const MOST_NAMED: usize = 6;

#[derive(Debug)]
pub struct Equations {
    pub rows: Vec<Row>,
    /// What the symbols stand for.
    pub remarks: String,
}

impl Equations {
    /// `definition` must have passed its checks.
    pub fn of(definition: &Definition) -> Self {
        let is_large = definition.states.len().max(definition.parameters.len()) > MOST_WRITTEN_OUT;
        let is_named = is_large && definition.model.is_matrices();
        let (mut rows, mut remarks) = if is_named {
            (in_matrices(definition), vec![sizes(definition)])
        } else {
            (written_out(definition), Vec::from_iter(unknowns(definition)))
        };
        rows.extend(definition.facts.iter().map(|fact| notation(fact)));
        if rows.len() > MOST_EQUATIONS {
            remarks.insert(0, format!("Edit scenario has {} more", rows.len() - MOST_EQUATIONS));
            rows.truncate(MOST_EQUATIONS);
        }
        remarks.extend(constants(definition).into_iter().chain(noises(definition)));
        if let Some(state) = definition.states.first().filter(|_| !definition.model.is_differential()) {
            let name = if is_named { "x".to_owned() } else { display_name(state) };
            remarks.push(format!("Next frame: {name}⁺"));
        }
        Self {
            rows,
            remarks: remarks.iter().map(|remark| format!("{remark}.")).collect::<Vec<_>>().join(" "),
        }
    }
}

fn next_frame() -> Symbol {
    Symbol::Raised(vec![Symbol::text("+")])
}

fn equation(left: Row, right: Row) -> Row {
    [left, vec![Symbol::operator("=")], right].concat()
}

fn left_side(subject: Subject, name: &str) -> Row {
    let name = Symbol::name(name);
    match subject {
        Subject::Value => vec![name],
        Subject::Initial => vec![name, Symbol::Lowered(vec![Symbol::text("start")])],
        Subject::Jump => vec![name, Symbol::Lowered(vec![Symbol::text("after a row")])],
        Subject::Next => vec![name, next_frame()],
        Subject::Rate => {
            vec![Symbol::Fraction([
                vec![Symbol::text("d "), name],
                vec![Symbol::text("d"), Symbol::name("t")],
            ])]
        }
    }
}

/// One equation for each state and output. A descriptor system has a row of `E x⁺` on each state's left.
fn written_out(definition: &Definition) -> Vec<Row> {
    let mut written = definition.clone();
    written.convert_to_equations();
    let mut descriptor_rows = definition.model.descriptor_matrix().into_iter().flatten();
    let row = |Statement { subject, name, expression }| {
        let left = match descriptor_rows.next() {
            Some(weights) => {
                let sum = notation(&sum_of_terms(weights.iter().copied().zip(&definition.states)));
                let marked = |symbol: Symbol| {
                    let mark = matches!(symbol, Symbol::Name(_)).then(next_frame);
                    std::iter::once(symbol).chain(mark)
                };
                sum.into_iter().flat_map(marked).collect()
            }
            None => left_side(subject, name),
        };
        equation(left, notation(expression))
    };
    written.statements().into_iter().map(row).collect()
}

/// `E x⁺ = A x + Bu u + Bp p + Bw w` and `y = C x + Du u + Dp p + Dv v`, less what the model leaves out.
fn in_matrices(definition: &Definition) -> Vec<Row> {
    let Model::Linear { e, a, b_u, b_p, b_w, c, d_u, d_p, d_v } = &definition.model else {
        return Vec::new();
    };
    let side = |[own, other]: [&str; 2], matrices: [&Vec<Vec<f64>>; 4], noise: &str, shape: &Shape| {
        let terms = matrices.into_iter().zip(["x", "u", "p", noise]).filter_map(|(matrix, vector)| {
            let factor = match vector {
                // A noise with no matrix is added as it is.
                _ if matrix.is_empty() => {
                    return (vector == noise && shape.dimension() > 0).then(|| notation(noise));
                }
                "x" => vec![Symbol::name(own)],
                _ => vec![Symbol::name(other), Symbol::Lowered(notation(vector))],
            };
            Some([factor, vec![Symbol::Times, Symbol::name(vector)]].concat())
        });
        terms.collect::<Vec<_>>().join(&Symbol::operator("+"))
    };
    let next = [notation(if e.is_empty() { "x" } else { "E*x" }), vec![next_frame()]].concat();
    let motion = equation(next, side(["A", "B"], [a, b_u, b_p, b_w], "w", &definition.process_noise));
    let output =
        equation(notation("y"), side(["C", "D"], [c, d_u, d_p, d_v], "v", &definition.measurement_noise));
    (!definition.states.is_empty()).then_some(motion).into_iter().chain([output]).collect()
}

fn sizes(definition: &Definition) -> String {
    let vectors = [
        (&definition.states, "state", 'x'),
        (&definition.parameters, "unknown parameter", 'p'),
        (&definition.inputs, "input", 'u'),
        (&definition.outputs, "output", 'y'),
    ];
    let present = vectors.into_iter().filter(|(names, ..)| !names.is_empty());
    format!(
        "It has {}",
        listed(present.map(|(names, noun, letter)| format!("{} {letter}", count(names.len(), noun))))
    )
}

/// A list in words, which ends with a count if it is long.
fn some_of(items: impl ExactSizeIterator<Item = String>) -> String {
    let rest = items.len().checked_sub(MOST_NAMED + 1).map(|beyond| format!("{} more", beyond + 1));
    listed(items.take(MOST_NAMED).chain(rest))
}

fn unknowns(definition: &Definition) -> Option<String> {
    let names = definition.parameters.iter().map(|name| display_name(name));
    (names.len() > 0).then(|| format!("Unknown: {}", some_of(names)))
}

/// Such as `g = 9.81`, which a line does not break.
fn related(left: &str, sign: char, value: f64) -> String {
    format!("{left}\u{a0}{sign}\u{a0}{}", typeset(value, 6))
}

fn constants(definition: &Definition) -> Option<String> {
    let values = definition.constants().iter().map(|(name, value)| {
        let is_exact = typeset(*value, 6) == typeset(*value, 15);
        related(&display_name(name), if is_exact { '=' } else { '≈' }, *value)
    });
    (values.len() > 0).then(|| format!("Known: {}", some_of(values)))
}

/// The bounds of the noises, as far as the scenario assumes any.
fn noises(definition: &Definition) -> impl Iterator<Item = String> {
    let bounds = |group: Group, shape: &Shape| match shape.radii() {
        Some(radii @ [first, ..]) if radii.len() > 1 && radii.iter().all(|radius| radius == first) => {
            related(&format!("each |{}|", group.letter()), '≤', *first)
        }
        Some(radii) => {
            let names =
                definition.names_of(group).into_iter().map(|name| format!("|{}|", display_name(&name)));
            some_of(names.zip(radii).map(|(name, radius)| related(&name, '≤', *radius)))
        }
        None => format!("{} lies in a given set", group.letter()),
    };
    let process = (definition.process_noise.dimension() > 0)
        .then(|| format!("Disturbance: {}", bounds(Group::ProcessNoise, &definition.process_noise)));
    let errors = || bounds(Group::MeasurementNoise, &definition.measurement_noise);
    let measurement = (definition.measurement_noise.dimension() > 0).then(|| match definition.errors {
        Errors::LeastSquares { .. } => "Reading error: v is normal, with no bound".to_owned(),
        Errors::Outliers(most @ 1..) => {
            format!("Reading error: {}, but for {}", errors(), count(most, "outlier"))
        }
        _ => format!("Reading error: {}", errors()),
    });
    process.into_iter().chain(measurement)
}

#[cfg(test)]
mod tests {
    use super::super::notation::spoken;
    use super::*;
    use crate::testing::builtin;

    fn lines(name: &str) -> Vec<String> {
        Equations::of(&builtin(name)).rows.iter().map(|row| spoken(row)).collect()
    }

    #[test]
    fn small_matrices_are_written_out_and_large_ones_are_named() {
        let circuit = [
            "voltage^+ = voltage + 0.2·current − 0.2·load + w₁",
            "0 = −voltage − 2·current + supply + w₂",
            "ammeter = current + v₁",
        ];
        assert_eq!(lines("circuit"), circuit);
        assert_eq!(lines("paper-linear"), ["x^+ = A·x + B_p·p + w", "y = C·x + D_p·p + v"]);
    }

    #[test]
    fn the_remarks_claim_only_the_bounds_that_the_scenario_assumes() {
        let remarks = |name: &str| Equations::of(&builtin(name)).remarks.replace('\u{a0}', " ");
        assert!(remarks("first-steps").contains("Disturbance: |w₁| ≤ 0.02. Reading error: |v₁| ≤ 0.5."));
        assert!(remarks("wild-readings").contains("|v₁| ≤ 1.5, but for 2 outliers"));
        assert!(!remarks("wrong-valley").contains('≤'));
        assert!(remarks("wrapping").contains("turn ≈ 0.523599"));
    }
}
