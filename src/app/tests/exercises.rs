//! Each lesson's exercise, done as it is written, gives what it promises.
//!
//! Those of the last three lessons are checked with the search itself, in `identify/tests/lessons.rs`.

use super::*;
use crate::Method::{CzJoint, CzMemory, Interval, Kalman, Zonotope};
use crate::Reduction;
use crate::app::command::ViewCommand;
use crate::scenario::Stage;

impl Window {
    fn bounds(&self, method: Method, k: usize, name: &str) -> crate::Interval {
        let variable = self.run().job.names().variables.iter().position(|known| known == name).unwrap();
        self.run().track(method).unwrap().history().bounds_at(k, variable).unwrap()
    }

    fn last_width(&self, method: Method, name: &str) -> f64 {
        self.bounds(method, self.run().job.last_frame(), name).width()
    }

    fn misses_by(&self, method: Method, k: usize) -> usize {
        self.run().track(method).unwrap().history().verdict.misses_by(k)
    }

    fn side_of(&self, role: LayerRole, axis: usize) -> crate::Interval {
        self.scene().picture.layers.iter().find(|layer| layer.role == role).unwrap().sides.as_ref().unwrap()
            [axis]
    }
}

#[test]
fn playing_the_cart_closes_in_on_its_speed() {
    let mut window = Window::builtin("first-steps");
    window.key(Key::Home);
    window.key(Key::Space);
    window.wait_for(|window| window.scene().k == 40);
    assert!(crate::Interval::new(0.55, 0.65).encloses(window.side_of(LayerRole::Estimate(CzJoint), 1)));
}

#[test]
fn a_quarter_turn_makes_the_box_over_six_times_as_large() {
    let mut window = Window::builtin("wrapping");
    [Key::Home, Key::ArrowRight, Key::ArrowRight, Key::ArrowRight]
        .into_iter()
        .for_each(|key| window.key(key));
    assert!((window.side_of(LayerRole::Estimate(Zonotope), 0).width() - 1.0).abs() < 1e-9);
    assert!(
        window.area_of(LayerRole::Estimate(Interval)) > 6.0 * window.area_of(LayerRole::Estimate(Zonotope))
    );
}

#[test]
fn the_zonotope_spills_out_of_the_readings_strip() {
    let mut window = Window::builtin("families");
    window.choose(&["Update", "The method to explain", "Zonotope"]);
    let strip = crate::Interval::point(window.run().job.record().reading(4, 0).unwrap()).widened(0.4);
    assert_eq!(window.scene().stage, Stage::Update);
    assert!(window.side_of(LayerRole::Core(Zonotope), 0).upper() > strip.upper() + 0.2);
}

#[test]
fn a_biased_noise_makes_the_filter_lose_the_truth_for_good() {
    let mut window = Window::builtin("kalman-fair");
    assert_eq!(window.misses_by(Kalman, 120), 0);
    window.choose(&["Edit scenario", "Biased"]);
    assert_eq!(window.definition().data, crate::testing::builtin("kalman-biased").data);
    assert_eq!([window.misses_by(Kalman, 4), window.misses_by(CzMemory, 120)], [0, 0]);
    assert_eq!(window.misses_by(Kalman, 120) - window.misses_by(Kalman, 40), 80);
}

#[test]
fn the_benchmarks_parameter_is_within_two_thousandths() {
    let mut window = Window::builtin("paper-nonlinear");
    window.choose(&["Vertical axis"]);
    window.click("p");
    assert!((0.0015..0.002).contains(&window.side_of(LayerRole::Estimate(CzJoint), 1).radius()));
}

#[test]
fn the_exact_limit_of_the_linear_benchmark_lies_within_every_set() {
    // The window would trace the limit in every frame too, which takes far longer than this one.
    let definition = crate::testing::builtin("paper-linear");
    let (k, methods) = (definition.view.step.unwrap(), definition.view.methods.clone());
    let (job, progress) = (crate::testing::job(definition), crate::run::Progress::default());
    let limit = crate::run::exact::compute(&job, k, &[], &progress).unwrap();
    for method in methods {
        let estimate = job.frames(method, &progress.cancel).nth(k).unwrap().outcome.unwrap();
        let bounds = estimate.bounds();
        assert!(bounds.iter().zip(&limit.bounds).all(|(own, exact)| own.widened(1e-6).encloses(*exact)));
    }
}

#[test]
fn generous_limits_more_than_halve_the_starved_area() {
    let mut window = Window::builtin("starved-reduction");
    let before = window.mean(CzJoint, Metric::Area);
    window.click("Pin this run");
    window.set_limits(Reduction::new(40, 12));
    assert!(window.mean(CzJoint, Metric::Area) < 0.5 * before && window.shows("Go back to pin 1"));
}

#[test]
fn a_weaker_input_leaves_the_gain_over_four_times_as_uncertain() {
    let mut window = Window::builtin("excitation");
    let widths = |window: &Window| [CzJoint, CzMemory].map(|method| window.last_width(method, "gain"));
    let before = widths(&window);
    window.click("Edit scenario");
    window.fill("Signal of valve", "0.1*step(k - 40)");
    assert!(widths(&window).iter().zip(before).all(|(after, before)| *after > 4.0 * before));
}

#[test]
fn the_motors_truth_leaves_at_60_and_the_tachometer_proves_it_at_62() {
    let mut window = Window::builtin("motor-fault");
    window.send(ViewCommand::GoTo(59));
    assert!(!window.shows("The truth left"));
    window.key(Key::ArrowRight);
    window.assert_shows("The truth left the set of CZ joint at k = 60");
    (0..2).for_each(|_| window.key(Key::ArrowRight));
    window.assert_shows("no point that fits at k = 62: tachometer");
}

#[test]
fn intervals_learn_nothing_about_the_pendulums_damping() {
    let mut window = Window::builtin("pendulum");
    window.click("Show Intervals");
    assert_eq!(window.run().job.names().variables[window.app().viewer.traced_variable], "damping");
    assert!(window.last_width(Interval, "damping") > 1.199);
}

#[test]
fn under_low_limits_only_memory_narrows_the_heaters_gain() {
    let mut definition = crate::testing::builtin("heater");
    definition.reduction = Some(Reduction::new(8, 2));
    let window = Window::on(crate::testing::load(definition));
    assert!(
        window.last_width(CzJoint, "gain") > 0.99 * 0.009
            && window.last_width(CzMemory, "gain") < 0.7 * 0.009
    );
}

#[test]
fn the_upper_tanks_band_shrinks_to_under_a_tenth() {
    let window = Window::builtin("two-tanks");
    assert!(window.shows("Bounds of CZ memory") && window.shows("Sketch: upper in"));
    assert!(window.last_width(CzMemory, "upper") < 0.1 * window.bounds(CzMemory, 0, "upper").width());
}

#[test]
fn the_circuits_load_ends_within_a_fifth_of_its_prior() {
    let mut window = Window::builtin("circuit");
    window.choose(&["Vertical axis", "load"]);
    window.key(Key::End);
    assert!(window.side_of(LayerRole::Estimate(CzMemory), 1).width() < 0.2);
}

#[test]
fn a_good_sensor_leaves_a_short_piece_of_the_banana() {
    let mut window = Window::builtin("banana");
    window.fill("Bound of v1", "0.03");
    assert!(crate::Interval::new(3.0, 4.5).encloses(window.findings().unwrap().bounds[0]));
}

#[test]
fn knowing_that_uptake_is_fast_leaves_one_region() {
    let mut window = Window::builtin("two-regions");
    window.assert_shows("Separate regions fit");
    window.fill("Parameter set, uptake, lower", "0.5");
    let boxes = &window.findings().unwrap().boxes;
    assert!(!boxes.is_empty() && boxes.iter().all(|sides| sides[2].lower() > sides[3].upper()));
}

#[test]
fn one_pass_leaves_the_epidemics_whole_prior() {
    // It opens in 2D here, since the search is not needed.
    let mut definition = crate::testing::builtin("epidemic");
    definition.view.kind = crate::scenario::ViewKind::Plane;
    let window = Window::on(crate::testing::load(definition));
    assert_eq!(window.scene().k, 14);
    for method in [CzJoint, CzMemory] {
        assert!(window.area_of(LayerRole::Estimate(method)) > 0.99 * 3.6 * 0.9, "{method}");
    }
}
