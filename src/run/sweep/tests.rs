use super::*;
use crate::scenario::{Data, Definition};
use crate::testing::{builtin, job};

fn starved(method: ReductionMethod) -> Job {
    let reduction = Some(Reduction { method, ..Reduction::new(4, 0) });
    job(Definition { reduction, data: Data::simulated(15, 1), ..builtin("starved-reduction") })
}

fn swept(job: &Job, method: Method) -> Sweep {
    let sweep = Sweep::new(job, method);
    sweep.run(&Progress::default());
    sweep
}

#[test]
fn sizes_and_costs_repeat_exactly_whichever_reduction_method_is_in_use() {
    let [first, second] = [ReductionMethod::Scott, ReductionMethod::Combastel]
        .map(|method| swept(&starved(method), Method::CzJoint).ranking(Metric::StateRadius));
    assert_eq!(first, second);

    let cost =
        |generators, constraints| first.trial_of(Reduction::new(generators, constraints)).unwrap().cost;
    assert!(cost(4, 0) < cost(40, 0) && 10.0 * cost(4, 0) < cost(40, 12));
    for point in &first.frontier {
        assert!(
            first.trials.iter().all(|other| other.cost >= point.cost || other.size >= point.size / 1.001)
        );
    }
    let advice = first.advice().unwrap();
    assert!(advice.size <= 1.05 * first.best().unwrap() && first.frontier.contains(&advice));
}

#[test]
fn the_first_pass_is_a_small_part_of_the_grid_and_spans_it_for_every_method() {
    let job = job(builtin("paper-linear"));
    let sweep = Sweep::new(&job, Method::CzJoint);
    let first: Vec<Reduction> =
        sweep.cells.iter().take_while(|cell| cell.pass == 0).map(|cell| cell.limits).collect();
    assert!(8 * first.len() < sweep.cells.len() && sweep.cells.is_sorted_by_key(|cell| cell.pass));
    let [generators, constraints] = sweep.highest_limits();
    for method in ReductionMethod::ALL {
        assert!(first.contains(&Reduction { generators, constraints, method }));
        assert!(first.contains(&Reduction { method, ..job.settings.limits }));
    }
}

#[test]
fn an_estimator_without_constraints_has_one_row_and_leaves_their_limit_alone() {
    for method in [Method::Zonotope, Method::ZonotopeGain] {
        let sweep = Sweep::new(&starved(ReductionMethod::Scott), method);
        assert_eq!(sweep.constraints, [0]);
        let adopted = |generators| sweep.adopted(Reduction::new(generators, 0), Reduction::new(20, 6));
        assert_eq!([adopted(30), adopted(5)], [Reduction::new(30, 6), Reduction::new(5, 2)]);
    }
}
