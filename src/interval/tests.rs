use maryada::prelude::{EnclosureOps, IntervalOps};
use proptest::prelude::*;

use super::Interval;
use crate::testing::seeded;

fn number() -> impl Strategy<Value = f64> {
    prop_oneof![
        -10.0..10.0,
        (-4..5).prop_map(f64::from),
        (-1.0..1.0, -30..30).prop_map(|(m, e): (f64, i32)| m * 10_f64.powi(e))
    ]
}

fn interval() -> impl Strategy<Value = Interval> {
    prop_oneof![
        (number(), number()).prop_map(|(a, b)| Interval::new(a, b)),
        (number(), 0.0..0.1).prop_map(|(a, w)| Interval::new(a, a + w))
    ]
}

fn reference(x: Interval) -> maryada::Interval {
    maryada::Interval::new(x.lower(), x.upper())
}

fn assert_is_tightest(ours: Interval, tightest: maryada::Interval) {
    assert_eq!((ours.lower(), ours.upper()), tightest.bounds());
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn arithmetic_is_as_tight_as_the_standard(x in interval(), y in interval()) {
        assert_is_tightest(x + y, reference(x) + reference(y));
        assert_is_tightest(x - y, reference(x) - reference(y));
        assert_is_tightest(x * y, reference(x) * reference(y));
        assert_is_tightest(x.square(), reference(x).sqr());
        match x.checked_div(y) {
            Some(quotient) => assert_is_tightest(quotient, reference(x) / reference(y)),
            None => assert!(y.contains(0.0)),
        }
    }

    /// `maryada` is itself a few units in the last place loose on these, so it fixes the range and
    /// the platform's own functions check the rounding.
    #[test]
    fn functions_agree_with_the_standard(a in -20.0..20.0_f64, width in 0.0..4.0_f64) {
        let x = Interval::new(a, a + width * width * width / 8.0);
        let functions = [
            (Some(x.sin()), reference(x).sin(), f64::sin as fn(f64) -> f64),
            (Some(x.cos()), reference(x).cos(), f64::cos),
            (x.tan(), reference(x).tan(), f64::tan),
            (Some(x.atan()), reference(x).atan(), f64::atan),
            (Some(x.tanh()), reference(x).tanh(), f64::tanh),
            (Some(x.exp()), reference(x).exp(), f64::exp),
            (x.ln(), reference(x).log(), f64::ln),
        ];
        for (ours, (lower, upper), function) in functions.into_iter().filter_map(|(ours, theirs, f)| Some((ours?, theirs.bounds(), f))) {
            let distance = (ours.lower() - lower).abs().max((ours.upper() - upper).abs());
            prop_assert!(distance <= 1e-13 * (1.0 + ours.magnitude().powi(2).min(1e3 * ours.magnitude())), "{:?} against [{}, {}]", ours, lower, upper);
            prop_assert!([x.lower(), x.midpoint(), x.upper()].into_iter().all(|point| ours.contains(function(point))));
        }
        x.sqrt().inspect(|range| assert_is_tightest(*range, reference(x).sqrt()));
        prop_assert_eq!(x.tan().is_some(), reference(x).tan().bounds().1.is_finite());
    }

    #[test]
    fn the_midpoint_and_radius_cover_the_interval(x in interval()) {
        let covered = Interval::point(x.midpoint()).widened(x.radius());
        prop_assert_eq!(covered.hull(x), covered);
    }
}

#[test]
fn exact_results_stay_exact() {
    assert_eq!((Interval::ONE - Interval::UNIT.square()).sqrt(), Some(Interval::new(0.0, 1.0)));
}

#[test]
fn overflow_keeps_an_enclosure() {
    let huge = Interval::point(1e308);
    assert_eq!(huge + huge, Interval::new(f64::MAX, f64::INFINITY));
    assert_eq!(huge * -huge, Interval::new(f64::NEG_INFINITY, -f64::MAX));
}

/// The true value is from 60-digit decimal arithmetic.
#[test]
fn a_power_with_a_huge_exponent_holds_its_true_value() {
    let power = Interval::point(1.000000165283302).pow(Interval::point(3841421737.7279005)).unwrap();
    assert!(power.contains(5.5395645014938544e275) && power.width() < 1e-11 * power.upper(), "{power:?}");
}

#[test]
fn no_operation_gives_an_inverted_interval_and_a_nan_is_unknown() {
    let numbers = [f64::NAN, f64::NEG_INFINITY, -f64::MAX, -2.0, 0.0, 1e-320, 0.5, f64::MAX, f64::INFINITY];
    let all: Vec<Interval> = numbers.iter().flat_map(|&a| numbers.map(|b| Interval::new(a, b))).collect();
    for (&x, &y) in all.iter().flat_map(|x| all.iter().map(move |y| (x, y))) {
        let total = [x + y, x - y, x * y, x.hypot(y), x.atan2(y), x.widened(y.radius()), x.exp(), x.sin()];
        let partial = [x.checked_div(y), x.pow(y), x.ln(), x.sqrt(), x.tan(), x.where_product(y, x)];
        for result in total.into_iter().chain(partial.into_iter().flatten()) {
            let is_sound = result.lower() <= result.upper() && result.lower() < f64::INFINITY;
            assert!(is_sound && result.upper() > f64::NEG_INFINITY, "{x:?} and {y:?} give {result:?}");
        }
    }
    assert_eq!(Interval::ONE + Interval::point(0.0 * f64::INFINITY), Interval::ENTIRE);
    assert_eq!(Interval::new(1.0, f64::NAN), Interval::ENTIRE);
}

#[test]
fn a_negative_base_keeps_its_whole_exponents() {
    let (base, exponent) = (Interval::point(-2.0), Interval::new(1.0, 3.3));
    assert!(base.pow(exponent).unwrap().encloses(Interval::new(-8.0, 4.0)));
    assert_eq!(base.where_power(exponent, Interval::point(4.0)), Some(base));
    assert_eq!(base.pow(Interval::new(1.1, 1.9)), None);
}
