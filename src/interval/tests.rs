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

/// Ours contains the tightest possible result, and is at most `slack` of its size wider.
fn assert_encloses(ours: Interval, tightest: maryada::Interval, slack: f64) {
    let (lower, upper) = tightest.bounds();
    assert!(ours.lower() <= lower && upper <= ours.upper(), "{ours:?} misses [{lower}, {upper}]");
    let margin = slack * lower.abs().max(upper.abs()) + 1e-280;
    assert!(
        ours.lower() >= lower - margin && ours.upper() <= upper + margin,
        "{ours:?} is looser than [{lower}, {upper}]"
    );
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn arithmetic_is_as_tight_as_the_standard(x in interval(), y in interval()) {
        assert_encloses(x + y, reference(x) + reference(y), 0.0);
        assert_encloses(x - y, reference(x) - reference(y), 0.0);
        assert_encloses(x * y, reference(x) * reference(y), 0.0);
        assert_encloses(x.square(), reference(x).sqr(), 0.0);
        match x.checked_div(y) {
            Some(quotient) => assert_encloses(quotient, reference(x) / reference(y), 0.0),
            None => assert!(y.contains(0.0)),
        }
    }

    #[test]
    fn functions_enclose_the_standard(a in -20.0..20.0_f64, width in 0.0..4.0_f64) {
        let x = Interval::new(a, a + width * width * width / 8.0);
        assert_encloses(x.sin(), reference(x).sin(), 1e-14);
        assert_encloses(x.cos(), reference(x).cos(), 1e-14);
        assert_encloses(x.atan(), reference(x).atan(), 1e-14);
        assert_encloses(x.tanh(), reference(x).tanh(), 1e-14);
        assert_encloses(x.exp(), reference(x).exp(), 1e-14);
        x.tan().inspect(|range| assert_encloses(*range, reference(x).tan(), 1e-14));
        x.ln().inspect(|range| assert_encloses(*range, reference(x).log(), 1e-14));
        x.sqrt().inspect(|range| assert_encloses(*range, reference(x).sqrt(), 0.0));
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
