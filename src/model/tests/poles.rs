//! Boxes that have a pole at an edge, or one that can be removed.

use super::compile;
use super::evaluators::side;
use crate::interval::Interval;
use crate::model::Function;
use crate::testing::Random;

const KNOWN: [f64; 1] = [3.0];
const ANYWHERE: [Interval; 2] = [Interval::ENTIRE; 2];

fn at(function: &Function, point: [f64; 2]) -> Option<Interval> {
    Some(function.enclose_all(&point.map(Interval::point), &KNOWN)?[0])
}

#[test]
fn beside_a_pole_the_range_and_the_contractor_keep_every_point() {
    for source in ["θ/x", "exp(-θ/x)", "1/(1 + (θ/x)^1.5)", "x^θ", "θ*ln(x)", "atan(θ/(x*θ))", "x/(x - θ)"]
    {
        let (function, random, mut bounded) =
            (compile(source).unwrap().trimming(), &mut Random::new(0, 0), 0);
        for _ in 0..2000 {
            let sides = [side(random).hull(Interval::ZERO), side(random)];
            let near_zero = libm::pow(random.signed().abs(), 8.0);
            let point =
                [near_zero * sides[0].midpoint(), sides[1].clamp(sides[1].midpoint() + random.signed())];
            let Some(value) = at(&function, point) else { continue };
            let range = function.enclose_unbounded(&sides, &KNOWN)[0];
            let kept = function.contract(&sides, &KNOWN, &[Some(value)]).unwrap_or_default();
            let is_kept = kept.len() == 2 && kept.iter().zip(point).all(|(side, x)| side.contains(x));
            assert!(is_kept && range.intersection(value).is_some(), "{source} at {point:?} in {sides:?}");
            bounded +=
                usize::from(range != Interval::ENTIRE && function.enclose_all(&sides, &KNOWN).is_none());
        }
        assert!(bounded > 20, "{source}");
    }
}

#[test]
fn without_its_pole_a_function_is_the_same_and_has_its_limit() {
    let cube = (-3.0_f64).exp();
    for (source, pole, limit) in [
        ("5*x/(x - θ)*(exp(-θ*k) - exp(-x*k))", [1.0, 1.0], 15.0 * cube),
        ("(exp(-θ*k) - exp(-x*k))*x/(2*(θ - x))", [1.0, 1.0], -1.5 * cube),
        ("(exp(-θ/2*k) - exp(-x*k))/(x - θ/2)", [1.0, 2.0], 3.0 * cube),
        ("(exp(-exp(θ)*k) - exp(-exp(x)*k))/(exp(x) - exp(θ))", [0.0, 0.0], 3.0 * cube),
        ("1 - (x*exp(-k/x) - θ*exp(-k/θ))/(x - θ)", [1.0, 1.0], 1.0 - 4.0 * cube),
        ("1 + x/(θ - x)*exp(-k/x) + θ/(x - θ)*exp(-k/θ)", [1.0, 1.0], 1.0 - 4.0 * cube),
        ("x*(exp(-θ/2*k) - exp(-x*k))/(2*x - θ)", [1.0, 2.0], 1.5 * cube),
        ("θ/x*(1 - exp(-x*k))", [0.0, 2.0], 6.0),
        ("expm1(x*θ)/x + (1 - exp(-θ*k))/θ", [0.0, 0.0], 3.0),
    ] {
        let (plain, random) = (compile(source).unwrap(), &mut Random::new(0, 0));
        let regular = plain.regularized(&ANYWHERE, &KNOWN).unwrap_or_else(|| plain.clone());
        let value = at(&regular, pole).unwrap_or_else(|| panic!("{source} keeps its pole"));
        assert!(value.width() < 1e-12 && (value.midpoint() - limit).abs() < 1e-12, "{source}: {value:?}");
        for point in (0..300).map(|_| [3.0 * random.signed(), 3.0 * random.signed()]) {
            let Some(expected) = at(&plain, point).filter(|value| value.magnitude() < 1e100) else {
                continue;
            };
            let found = at(&regular, point).and_then(|found| found.intersection(expected.loosened(1e-12)));
            assert!(found.is_some(), "{source} at {point:?}");
        }
    }
}

#[test]
fn a_true_pole_stays_and_so_does_one_outside_the_box() {
    for source in ["(exp(x) + exp(θ))/(x - θ)", "(exp(x) - exp(2*θ))/(x - θ)", "exp(-θ/x)", "θ*x/(θ - x)"]
    {
        assert!(compile(source).unwrap().regularized(&ANYWHERE, &KNOWN).is_none(), "{source}");
    }
    let apart = [Interval::new(2.0, 3.0), Interval::new(0.0, 1.0)];
    assert!(compile("(exp(x) - exp(θ))/(x - θ)").unwrap().regularized(&apart, &KNOWN).is_none());
}

#[test]
fn a_saturation_is_bounded_even_where_both_its_terms_can_vanish() {
    for source in ["5*x/(θ + x)", "x^2*5/(x^2 + θ^2)", "5*x^1.5/(θ^1.5 + x^1.5)"] {
        let regular = compile(source).unwrap().trimming().regularized(&ANYWHERE, &KNOWN).unwrap();
        let range = |sides: [Interval; 2]| regular.enclose_all(&sides, &KNOWN).unwrap()[0];
        assert_eq!(range([Interval::new(0.0, 2.0); 2]), Interval::new(0.0, 5.0), "{source}");
        let upper_half = range([Interval::new(1.0, 1e3), Interval::new(0.0, 1.0)]);
        assert!(Interval::new(2.499, 5.0).encloses(upper_half), "{source}: {upper_half:?}");
    }
}
