use std::sync::RwLock;

mod fuzz;
mod studies;

use super::*;
use crate::problem::Noises;
use crate::scenario::{Data, Definition, builtin as gallery};
use crate::sets::reduction::Reduction;
use crate::testing::{builtin, case, case_folder, job};

fn history(job: &Job, method: Method) -> History {
    let history = RwLock::new(History::new(method));
    History::record(&history, job, &Cancel::default());
    history.into_inner().unwrap()
}

#[test]
fn the_papers_ratios_are_reproduced_over_ten_seeds() {
    let jobs = crate::testing::load(builtin("paper-nonlinear")).reseeded(10);
    let ensemble =
        seeds::Ensemble::compute(&jobs, &[Method::CzJoint, Method::Zonotope], &Progress::default()).unwrap();
    let ratio = |metric| ensemble.ratios(Method::CzJoint, Method::Zonotope, metric).mean().unwrap();
    assert!((0.68..=0.79).contains(&ratio(Metric::Area)));
    assert!((0.30..=0.50).contains(&ratio(Metric::ParameterRadius)));
}

#[test]
fn every_built_in_holds_the_truth_and_teaches_its_lesson() {
    use Method::{CzJoint, CzMemory, CzState, Interval, Zonotope};
    use Metric::{Area, ParameterRadius, StateRadius};
    for name in gallery::names() {
        let job = job(builtin(name));
        let faults = |source: &Data| match source {
            Data::Simulated { faults, .. } => faults.clone(),
            _ => panic!("{name} is not simulated"),
        };
        let faults: Vec<_> = builtin(name).data.sources().iter().flat_map(faults).collect();
        let sound_until = faults.iter().map(|fault| fault.from).min().unwrap_or(job.record().frames());
        let histories: Vec<History> = Method::ALL.iter().map(|&method| history(&job, method)).collect();
        for (history, method) in histories.iter().zip(Method::ALL) {
            let trouble = history
                .verdict
                .first_miss
                .into_iter()
                .chain(history.events.first().map(|event| event.k))
                .min();
            assert!(
                history.verdict.has_truth && trouble.is_none_or(|k| k >= sound_until),
                "{name}, {method}: {trouble:?}"
            );
        }
        let of = |method: Method| &histories[method as usize];
        let at = |method, metric, k| of(method).metric(metric).get(k).unwrap();
        let last = |method, metric| at(method, metric, job.last_frame());
        let mean = |method, metric| of(method).metric(metric).mean().unwrap();
        let width = |method, k, variable| of(method).bounds_at(k, variable).unwrap().width();
        let teaches = match name {
            "first-steps" => last(CzJoint, ParameterRadius) < 0.1 && last(CzState, ParameterRadius) == 0.5,
            "wrapping" => {
                (last(Zonotope, Area) - 1.0).abs() < 1e-9
                    && at(Interval, Area, 5) > 20.0
                    && last(Interval, StateRadius) <= 200.1
            }
            "families" => {
                let ellipsoid = history(&job, Method::Ellipsoid);
                let kinds = [of(CzJoint), of(Zonotope), &ellipsoid, of(Interval)].map(|own| own.metric(Area));
                let is_smallest =
                    |k| kinds.iter().all(|area| kinds[0].get(k).unwrap() < 1.001 * area.get(k).unwrap());
                ellipsoid.verdict.first_miss.is_none()
                    && kinds.windows(2).all(|pair| 1.3 * pair[0].get(4).unwrap() < pair[1].get(4).unwrap())
                    && (0..=job.last_frame()).all(is_smallest)
            }
            "kalman-biased" => {
                let verdict = history(&job, Method::Kalman).verdict;
                verdict.misses_by(4) == 0 && verdict.misses_by(120) - verdict.misses_by(40) == 80
            }
            "kalman-fair" => {
                let filter = history(&job, Method::Kalman);
                filter.verdict.misses_by(120) == 0
                    && filter.metric(Area).get(60).unwrap() < 0.25 * at(CzMemory, Area, 60)
            }
            "paper-nonlinear" => {
                mean(CzJoint, Area) < mean(Zonotope, Area) && mean(Zonotope, Area) < mean(Interval, Area)
            }
            "paper-linear" => {
                let others = [CzState, Zonotope, Interval].map(|method| last(method, ParameterRadius));
                others.iter().all(|radius| last(CzJoint, ParameterRadius) < 0.7 * radius)
                    && last(CzMemory, ParameterRadius) < last(CzJoint, ParameterRadius)
            }
            "starved-reduction" => {
                let generous = Job {
                    settings: Settings { limits: Reduction::new(40, 12), ..job.settings },
                    ..job.clone()
                };
                history(&generous, CzJoint).metric(Area).mean().unwrap() < 0.5 * mean(CzJoint, Area)
            }
            "excitation" => {
                Method::ALL.iter().all(|&method| width(method, 40, 1) > 1.999) && width(CzJoint, 45, 1) < 0.4
            }
            "motor-fault" => {
                of(CzJoint).stop().is_some_and(|stop| stop.status == Status::Inconsistent && stop.k < 65)
                    && of(CzState).stop().is_none()
            }
            "pendulum" => {
                last(CzJoint, ParameterRadius) < 0.1
                    && last(CzJoint, StateRadius) < 0.1
                    && last(Interval, ParameterRadius) > 0.599
            }
            "heater" => {
                let grows =
                    |method| (0..job.last_frame()).any(|k| width(method, k + 1, 3) > width(method, k, 3));
                grows(CzJoint) && !grows(CzMemory) && width(CzMemory, 600, 3) < 0.5 * width(CzJoint, 600, 3)
            }
            "two-tanks" => {
                width(CzJoint, 200, 0) < 0.1 * width(CzJoint, 0, 0) && last(CzJoint, ParameterRadius) < 0.01
            }
            "circuit" => {
                at(CzMemory, Area, 3) < 0.25 * width(CzMemory, 3, 0) * width(CzMemory, 3, 1)
                    && last(Interval, StateRadius) < 0.5
                    && last(CzMemory, ParameterRadius) < 0.1
            }
            // The rest of these lessons is tested with the search.
            "banana" | "two-regions" => last(CzMemory, ParameterRadius) > 0.5,
            "wrong-valley" => last(CzMemory, ParameterRadius) > 1.0,
            "two-experiments" => job.record().experiments().len() == 2,
            "wild-readings" => of(CzMemory).stop().is_some_and(|stop| stop.status == Status::Inconsistent),
            "epidemic" => {
                Method::ALL.iter().all(|&method| width(method, 14, 2) > 3.59 && width(method, 14, 3) > 0.89)
            }
            _ => panic!("the lesson of {name} has no test"),
        };
        assert!(teaches, "{name}");
    }
}

#[test]
fn the_exact_limit_matches_an_independent_solver() {
    for (name, frames) in [
        ("paper-linear", &[2, 25, 100][..]),
        ("gaps", &[0, 7, 24]),
        ("mixed-units", &[24]),
        ("perfect-sensor", &[24]),
        ("twin-sensors", &[24]),
    ] {
        let job = case(name);
        let expected: serde_json::Value =
            serde_json::from_slice(&std::fs::read(case_folder(name).join("expect.json")).unwrap()).unwrap();
        for &k in frames {
            let boxes = expected["checks"]
                .as_array()
                .unwrap()
                .iter()
                .find_map(|check| check["encloses"].get(k.to_string()))
                .unwrap();
            let limit = exact::compute(&job, k, &[], &Progress::default()).unwrap();
            for (variable, side) in job.names().variables.iter().zip(&limit.bounds) {
                let [lower, upper] = [0, 1].map(|end| boxes[variable][end].as_f64().unwrap());
                assert!(
                    (side.lower() - lower).abs().max((side.upper() - upper).abs()) < 1e-5 * (upper - lower),
                    "{name}, k = {k}, {variable}"
                );
            }
        }
    }
}

#[test]
fn an_exact_limit_out_of_reach_is_refused() {
    let linear = job(builtin("paper-linear"));
    assert_eq!(exact::check(&linear, 100), Ok(()));
    assert!(exact::check(&linear, 200).unwrap_err().contains("Too large"));
    assert!(exact::check(&job(builtin("pendulum")), 0).unwrap_err().contains("nonlinear"));
}

#[test]
fn a_replay_gives_the_frame_that_the_run_had() {
    let mut definition = builtin("paper-linear");
    definition.data = Data::simulated(3000, 1);
    let job = job(definition);
    // The zonotope's checkpoints pass their memory limit in this run, and are thinned.
    let history = history(&job, Method::Zonotope);
    for k in [0, 1, 1777, 3000] {
        let (frame, _) = history.replay(k).unwrap().run(&job);
        assert_eq!((frame.k, Some(frame.outcome.unwrap().bounds()[3])), (k, history.bounds_at(k, 3)));
    }
    assert!(history.replay(3001).is_none());
}

#[test]
fn the_noise_factor_is_the_smallest_that_is_accepted() {
    let job = case("outlier");
    let factor =
        crate::identify::noise_factor::accepted_by(&job, Method::CzJoint, Noises::Both, &Progress::default())
            .unwrap();
    let accepts = |factor: f64| {
        let scaled = Job { problem: job.problem.with_scaled_noise(Noises::Both, factor), ..job.clone() };
        history(&scaled, Method::CzJoint).stop().is_none()
    };
    assert!(factor > 1.0 && accepts(factor) && !accepts(0.98 * factor));
}

#[test]
fn the_loss_is_split_between_the_two_halves_of_reduction() {
    let mean_losses = |limits: Reduction| {
        let job = job(Definition { reduction: Some(limits), ..builtin("starved-reduction") });
        let loss = loss::Loss::compute(&job, Method::CzJoint, &Progress::default()).unwrap();
        [loss.by_elimination(Metric::Area), loss.total(Metric::Area)].map(|series| series.mean().unwrap())
    };
    let ([elimination, total], [unaided, alone]) =
        (mean_losses(Reduction::new(4, 1)), mean_losses(Reduction::new(400, 1)));
    assert!(0.0 < elimination && elimination < total);
    assert!(unaided > 0.0 && (alone - unaided).abs() < 1e-6);
}

#[test]
fn cancelling_ends_a_run_without_a_loose_frame() {
    let (job, cancel) = (job(builtin("paper-nonlinear")), Cancel::default());
    assert_eq!(
        job.frames(Method::CzJoint, &cancel)
            .inspect(|frame| if frame.k == 4 {
                cancel.cancel()
            })
            .count(),
        5
    );
}

#[test]
fn a_series_summarises_any_range() {
    let values: Vec<f64> =
        (0..1000).map(|k| if k % 7 == 0 { f64::NAN } else { f64::from(k * 37 % 101) }).collect();
    let series: Series = values.iter().copied().collect();
    for range in [0..1, 0..1000, 3..700, 64..128, 990..5000] {
        let known = values.iter().take(range.end).skip(range.start).filter(|value| !value.is_nan());
        assert_eq!(series.extent(range), known.map(|&value| Interval::point(value)).reduce(Interval::hull));
    }
}
