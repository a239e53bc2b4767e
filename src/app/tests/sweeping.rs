//! The sweep of the reduction, and the choice of its method.

use super::*;
use crate::app::command::{Analysis, ViewCommand};
use crate::app::state::viewer::Tab;
use crate::run::sweep::Ranking;
use crate::scenario::Data;
use crate::sets::reduction::{Reduction, ReductionMethod};
use crate::testing::{builtin, load};

impl Window {
    fn ranking(&self) -> Ranking {
        self.app().session.analyses.sweep().unwrap().ranking(Metric::StateRadius)
    }
}

#[test]
fn the_sweep_advises_across_the_methods_and_adopting_sets_the_method_too() {
    let mut window = Window::builtin("starved-reduction");
    window.choose(&["How generators are reduced", "Combastel"]);
    window.click("Sweep limits");
    let ranking = window.ranking();
    let boxed = ranking.trials.iter().filter(|trial| trial.limits.method == ReductionMethod::Combastel);
    let best_boxed = boxed.map(|trial| trial.size).fold(f64::INFINITY, f64::min);
    window.assert_shows("Advised: Scott, ");
    window.click("Adopt");
    let size = window.mean(Method::CzJoint, Metric::StateRadius);
    assert_eq!(window.definition().limits(), ranking.advice().unwrap().limits);
    assert!(size <= 1.05 * ranking.best().unwrap() && size < 0.9 * best_boxed);
    assert!(!window.shows("Adopt") && window.ranking() == ranking);

    window.click("Girard, 3 generators, 0 constraints");
    assert_eq!(
        window.definition().limits(),
        Reduction { method: ReductionMethod::Girard, ..Reduction::new(3, 0) }
    );
    let tightest = ranking.frontier.last().unwrap().limits;
    let point = format!("On the frontier: {}", tightest.in_words());
    window.hover(&point);
    window.assert_shows("operations per frame");
    window.click(&point);
    assert_eq!(window.definition().limits(), tightest);
}

#[test]
fn a_cancelled_or_hidden_sweep_goes_on_and_a_method_without_a_reduction_has_none() {
    let mut definition = Definition { data: Data::simulated(12, 1), ..builtin("starved-reduction") };
    definition.view.methods = vec![Method::Zonotope, Method::Interval];
    let mut window = Window::on(load(definition));
    // The commands are sent directly, since so small a sweep may be over before its button is drawn.
    let app = window.app_mut();
    app.apply(ViewCommand::ShowTab(Tab::Sweep).into());
    app.session.update(&app.document, &app.viewer, &app.settings);
    app.apply(Analysis::CancelSweep.into());
    app.apply(Analysis::ResumeSweep.into());
    app.apply(ViewCommand::ShowTab(Tab::Table).into());
    app.session.update(&app.document, &app.viewer, &app.settings);
    assert_eq!(app.session.analyses.sweep_progress(), None);
    window.settle();
    window.click("Sweep");
    assert!(window.shows("Advised: ") && !window.shows("0 constraints"));
    window.choose(&["The method to sweep", "Intervals"]);
    assert!(window.shows("nothing to sweep") && !window.shows("Advised"));
}

#[test]
fn each_reduction_method_explains_itself_in_the_list_and_once_chosen() {
    let mut window = Window::builtin("starved-reduction");
    for method in ReductionMethod::ALL.into_iter().rev() {
        window.click("How generators are reduced");
        window.hover(method.name());
        window.0.run_steps(20);
        window.assert_shows(method.explanation());
        window.click(method.name());
        window.assert_shows(method.summary());
    }
}

#[test]
fn a_setting_that_is_wider_than_plain_intervals_is_called_so_though_they_are_not_shown() {
    const WARNING: &str = "CZ joint is wider than plain intervals";
    let mut window = Window::builtin("starved-reduction");
    for (limits, is_wider) in [
        (Reduction { method: ReductionMethod::Girard, ..Reduction::new(4, 1) }, true),
        (Reduction::new(12, 4), false),
    ] {
        window.set_limits(limits);
        assert_eq!(window.shows(WARNING), is_wider, "{limits:?}");
    }
    assert!(window.run().track(Method::Interval).is_none());
}
