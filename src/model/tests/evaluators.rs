//! One suite for every evaluator of the tape, on wide, tiny and kinked boxes.

use super::compile;
use crate::interval::Interval;
use crate::model::operations::{Binary, Unary};
use crate::model::{Basis, Detail, Expansion, Function, GivenSet, Region, TaylorEvaluator, TaylorModels};
use crate::sets::ConstrainedZonotope;
use crate::testing::Random;

const KNOWN: [f64; 1] = [3.0];
const MIXTURES: &[&str] = &[
    "x*θ",
    "x/θ",
    "1/x",
    "x/(x + θ)",
    "x^2/(x^2 + abs(θ))",
    "x^2",
    "x^3",
    "x^-2 + θ**5",
    "x^0.3 + 2^θ",
    "x^1.5",
    "(-2)^floor(θ) + x",
    "mod(x, 0.7) + mod(3*θ, -2)",
    "floor(x*θ) - ceil(x/3)",
    "erf(x)*erfc(θ)",
    "x/(1 + θ/(k - 3))",
    "x/(1 + (θ^2/(k - 3))^1.5)",
    "θ*exp(x*ln(k - 3))",
    "clamp(x, -1, θ)",
    "zigzag(x)",
    "zigzag(x - θ)*θ",
    "if(x < θ, x*x, 1 - θ)",
    "if(x > 0, sqrt(x), θ)",
    "if(x == 0, 1, θ)",
    "3*x - θ*x^2 - 4*x*θ/(4 + x)",
    "sin(x)*cos(θ) + sin(3*x - θ)",
    "tan(x/3) + atan(θ*x)",
    "tanh(x - θ) * exp(-θ)",
    "ln(x) + log(2 + θ)",
    "sqrt(x*x + θ^2)",
    "abs(x - θ) - abs(x)",
    "min(x, θ^3) + max(2*x, -θ)",
    "x^k * step(k - 1) + sign(1 - k)*θ",
    "cos(5*x)",
    "x*(1 - exp(-θ*x))",
    "sign(x)*θ + step(θ - x)",
    "(x + θ)*(x - θ)",
    "x/3 + θ/7",
];

/// Each function by itself, then the mixtures.
fn suite() -> Vec<String> {
    let is_written = |operation: &&Unary| {
        !matches!(operation, Unary::Negate | Unary::ExprelSlope | Unary::Impulse | Unary::ImpulseTrain)
    };
    let of_one = Unary::FORMULAS.iter().filter(is_written).map(|operation| format!("{operation:?}(x)"));
    let of_two = Binary::NAMED.map(|operation| format!("{operation:?}(x, θ)").replace("Power", "pow"));
    let alone = of_one.chain(of_two).map(|source| source.to_lowercase());
    alone.chain(MIXTURES.iter().map(|&source| source.to_owned())).collect()
}

pub(super) fn side(random: &mut Random) -> Interval {
    let center = [3.0 * random.signed(), random.signed(), 0.0, 40.0 * random.signed()][random.below(4)];
    let size = [1.0, 1.0, 0.1, 1e-7, 1e-14, 0.0, 20.0][random.below(7)] * random.signed().abs();
    // A third of the sides end at their centre, which is often a kink.
    Interval::new(center - size * f64::from(random.below(3) > 0), center + size)
}

/// Calls `check` with boxes on which the function has a range, each with points in it and their values.
fn sample(check: impl Fn(&Function, &[Interval; 2], &[([f64; 2], Interval)]) -> Result<(), String>) {
    for source in suite() {
        let (plain, random, mut checked) = (compile(&source).unwrap(), &mut Random::new(0, 0), 0);
        for (round, function) in
            [plain.clone(), plain.clone().trimming()].iter().cycle().take(600).enumerate()
        {
            let sides = [side(random), side(random)];
            if function.enclose_all(&sides, &KNOWN).is_none_or(|ranges| ranges[0].magnitude() > 1e100) {
                continue;
            }
            let points = (0..8).map(|_| {
                sides.map(|side| side.clamp(side.midpoint() + 1.3 * side.radius() * random.signed()))
            });
            // The range at a point holds the exact value, which a rounded one need not be near.
            let with_value =
                |point: [f64; 2]| Some((point, plain.enclose_all(&point.map(Interval::point), &KNOWN)?[0]));
            let points: Vec<_> = points.filter_map(with_value).collect();
            check(function, &sides, &points)
                .unwrap_or_else(|fault| panic!("{source}, round {round}, {sides:?}: {fault}"));
            checked += points.len();
        }
        assert!(checked > 300, "{source}");
    }
}

fn meets(range: Interval, value: Interval, point: [f64; 2]) -> Result<(), String> {
    range.intersection(value).map(drop).ok_or(format!("{value:?} at {point:?} is not in {range:?}"))
}

fn on_plane(slopes: &[f64], anchor: &[f64], point: [f64; 2]) -> Interval {
    Interval::dot(slopes, (0..2).map(|j| Interval::point(point[j]) - Interval::point(anchor[j])))
}

#[test]
fn a_range_holds_every_value() {
    sample(|function, sides, points| {
        let range = function.enclose_all(sides, &KNOWN).unwrap()[0];
        let rounded = |point: &[f64]| Interval::point(function.evaluate(point, &KNOWN)[0]);
        points.iter().try_for_each(|&(point, value)| {
            meets(range, value, point).and(meets(value, rounded(&point), point))
        })
    });
}

#[test]
fn a_range_over_half_lines_holds_every_value() {
    sample(|function, sides, points| {
        let [first, second] = sides.map(|side| {
            [side, side + Interval::NON_NEGATIVE, side - Interval::NON_NEGATIVE, Interval::ENTIRE]
        });
        first.into_iter().flat_map(|x| second.map(|y| [x, y])).try_for_each(|wider| {
            let range = function.enclose_unbounded(&wider, &KNOWN)[0];
            points.iter().try_for_each(|&(point, value)| meets(range, value, point))
        })
    });
}

#[test]
fn the_contractor_keeps_every_solution() {
    sample(|function, sides, points| {
        points.iter().try_for_each(|&(point, value)| match function.contract(sides, &KNOWN, &[Some(value)]) {
            Some(kept) if (0..2).all(|j| kept[j].contains(point[j])) => Ok(()),
            kept => Err(format!("{point:?} is not in {kept:?}")),
        })
    });
}

#[test]
fn the_mean_value_form_holds_the_graph() {
    sample(|function, sides, points| {
        let (set, none) = (ConstrainedZonotope::from_box(sides), GivenSet::point(Vec::new()));
        let linear = function
            .linearize(&[0], &set, &none, || Expansion::of_box(sides), &KNOWN)
            .map_err(|fault| fault.cause)?;
        let spread = linear.spread.interval_hull()[0];
        (points.iter()).try_for_each(|&(point, value)| {
            meets(spread + on_plane(linear.jacobian.row(0), &linear.anchor, point), value, point)
        })
    });
}

#[test]
fn the_relaxation_holds_the_graph() {
    sample(|function, sides, points| {
        let region = Region { sides, shape: None };
        let relaxation = function.relax(0..1, region, &KNOWN, Detail::PLAIN).map_err(|fault| fault.cause)?;
        let band = Interval::point(relaxation.centers[0]).widened(relaxation.error(0) * (1.0 + 1e-14));
        points.iter().try_for_each(|&(point, value)| {
            meets(relaxation.ranges[0], value, point)?;
            meets(band + on_plane(relaxation.slopes(0), &relaxation.anchor, point), value, point)
        })
    });
}

/// The models of an equation's two unknowns are the coordinates of a box.
fn taylor_model<'a>(
    function: &'a Function,
    sides: &[Interval; 2],
    is_quadratic: bool,
) -> TaylorEvaluator<'a> {
    let basis = Basis::new(2, 0, is_quadratic);
    let (mut unknowns, mut evaluator) =
        (TaylorModels::new(basis, 2), TaylorEvaluator::new(function, basis, 1..2));
    (0..2).for_each(|i| unknowns.set_coordinate(i, i, sides[i]));
    evaluator.evaluate(&unknowns, &KNOWN);
    evaluator
}

#[test]
fn a_taylor_model_holds_the_graph() {
    sample(|function, sides, points| {
        [false, true].into_iter().try_for_each(|is_quadratic| {
            let evaluator = taylor_model(function, sides, is_quadratic);
            let (models, row) = (&evaluator.models, evaluator.result(0).ok_or("there is no model")?);
            points.iter().try_for_each(|&(point, value)| {
                let [x, y] = [0, 1].map(|j| {
                    let offset = Interval::point(point[j]) - Interval::point(sides[j].midpoint());
                    offset.checked_div(Interval::point(sides[j].radius())).unwrap_or(Interval::ZERO)
                });
                let square = |x: Interval| Interval::point(2.0) * x.square() - Interval::ONE;
                let polynomial = Interval::dot(models.slopes(row), [x, y].into_iter())
                    + Interval::dot(models.curvatures(row), [square(x), x * y, square(y)].into_iter());
                meets(models.range(row), value, point)?;
                meets(
                    (Interval::point(models.head(row).center) + polynomial).widened(models.slack(row)),
                    value,
                    point,
                )
            })
        })
    });
}

#[test]
fn a_taylor_models_remainder_is_of_third_order() {
    for source in ["x*(1 - exp(-θ*x))", "x/(x + θ)^2", "x^θ", "sin(x*θ)*ln(x) + sqrt(θ)*tanh(x)"] {
        let function = compile(source).unwrap();
        let [wide, narrow] = [0.02, 0.002].map(|radius| {
            let evaluator =
                taylor_model(&function, &[1.3, 0.7].map(|x| Interval::point(x).widened(radius)), true);
            evaluator.models.slack(evaluator.result(0).unwrap())
        });
        assert!(wide > 800.0 * narrow, "{source}: {wide} against {narrow}");
    }
}

#[test]
fn the_cuts_hold_the_graph() {
    sample(|function, sides, points| {
        let set = ConstrainedZonotope::from_box(sides);
        let (region, detail) =
            (Region { sides, shape: Some(&set) }, Detail { has_cuts: true, ..Detail::PLAIN });
        let relaxation = function.relax(0..1, region, &KNOWN, detail).map_err(|fault| fault.cause)?;
        let graph = relaxation.graph(&set, &ConstrainedZonotope::point(Vec::new()));
        let is_held = |([x, y], value): &&([f64; 2], Interval)| {
            let target = ConstrainedZonotope::from_box(
                &[Interval::point(*x), Interval::point(*y), *value].map(|side| side.loosened(1e-15)),
            );
            !graph
                .where_image_in(
                    &graph,
                    &target.widened(
                        &graph.generators().row_sums().iter().map(|sum| 1e-12 * sum).collect::<Vec<_>>(),
                    ),
                )
                .is_empty()
        };
        points.iter().find(|point| !is_held(point)).map_or(Ok(()), |lost| Err(format!("{lost:?} is cut off")))
    });
}

#[test]
fn a_slope_holds_every_difference_quotient() {
    sample(|function, sides, points| {
        let mut slopes = [Some(Interval::ZERO); 2];
        function.enclose_slopes(sides, &KNOWN).for_each(|(_, unknown, slope)| slopes[unknown] = slope);
        let [Some(by_x), Some(by_y)] = slopes else { return Ok(()) };
        points.windows(2).try_for_each(|pair| {
            let [(from, first), (to, second)] = [pair[0], pair[1]];
            let step = |j: usize| Interval::point(to[j]) - Interval::point(from[j]);
            meets(first + by_x * step(0) + by_y * step(1), second, to)
        })
    });
}

#[test]
fn a_relaxation_is_never_much_wider_than_the_range() {
    for (source, side, most) in
        [("sqrt(x)", (0.0, 4.0), 0.26), ("tanh(x)", (-50.0, 50.0), 1.0), ("x*θ", (-1.0, 1.0), 1.01)]
    {
        let region = Region { sides: &[Interval::new(side.0, side.1); 2], shape: None };
        assert!(
            compile(source).unwrap().relax(0..1, region, &KNOWN, Detail::PLAIN).unwrap().error(0) < most,
            "{source}"
        );
    }
}

#[test]
fn slopes_that_cancel_are_not_rounded_away() {
    for source in ["1e17*x + x - 1e17*x", "((x + 1e-8*x) - x)/1e-8"] {
        let (sides, none) = ([Interval::UNIT; 2], GivenSet::point(Vec::new()));
        let set = ConstrainedZonotope::from_box(&sides);
        let linear = compile(source)
            .unwrap()
            .linearize(&[0], &set, &none, || Expansion::of_box(&sides), &KNOWN)
            .unwrap();
        assert!(linear.image.plus(&linear.spread).interval_hull()[0].encloses(Interval::UNIT), "{source}");
    }
}
