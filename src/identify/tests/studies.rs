//! Several experiments, jumps, limits of detection and derived quantities.

use super::*;
use crate::testing::{Study, random_study};

/// The value of every quantity at the truth. That of an initial state is the state itself.
fn true_quantities(Study { job, derived }: &Study, findings: &Findings) -> Vec<f64> {
    let mut values = vec![f64::NAN; findings.quantities.len()];
    for group in &findings.layout.groups {
        let formulas = group.derived.iter().map(|&(formula, experiment)| derived[experiment][formula]);
        for (&slot, value) in
            group.slots.iter().zip(truth(job, group.frames.start).into_iter().chain(formulas))
        {
            values[slot] = value;
        }
    }
    values
}

#[test]
fn random_studies_keep_the_truth_and_its_derived_values() {
    let (count, mut with_fits) = (system_count() / 5, 0);
    for seed in 0..count {
        let study = random_study(seed);
        let (job, findings) = (&study.job, search(&study.job, 40));
        let values = true_quantities(&study, &findings);
        assert!(
            findings.boxes.iter().any(|sides| holds(sides, &values)),
            "seed {seed}: {:?}",
            findings.notes
        );
        for (quantity, value) in findings.quantities.iter().zip(values) {
            assert!(holds(&[quantity.bounds.unwrap()], &[value]), "seed {seed}: {value} in {quantity:?}");
        }
        for k in 0..job.record().frames() {
            assert!(holds(&findings.states[k], &truth(job, k)), "seed {seed}, frame {k}");
        }
        assert!(findings.validations.iter().all(|validation| validation.outside == 0), "seed {seed}");
        assert!(
            findings.notes.iter().all(|note| !note.contains("contradicted")),
            "seed {seed}: {:?}",
            findings.notes
        );
        with_fits += u64::from(!findings.fits.is_empty());
    }
    // Extreme noise often leaves no room to confirm a fit.
    assert!(with_fits > count / 2, "{with_fits}");
}

fn subjects(count: usize, fields: &str) -> Job {
    let experiments: Vec<String> =
        (0..count).map(|seed| format!("Simulated(steps: 8, seed: {seed})")).collect();
    simulated(&format!(
        r#"states: ["amount"], parameters: ["rate", "volume"], per_experiment: ["volume"], outputs: ["y"], time: Every(1),
        model: Differential(initial: ["10"], derivative: ["-rate*amount"], output: ["amount/volume + v1"]), {fields}
        parameter_set: Bounds(lower: [0.05, 1], upper: [0.6, 4]), measurement_noise: Box(center: [0], radius: [0.1]),
        data: Experiments([{}]),"#,
        experiments.join(", ")
    ))
}

#[test]
fn many_experiments_need_no_more_boxes_than_a_few() {
    for errors in ["", "errors: LeastSquares(),"] {
        let findings = search(&subjects(20, errors), 300);
        assert_eq!(
            (findings.status, findings.layout.parameters.len()),
            (SearchStatus::Converged, 21),
            "{errors}"
        );
    }
}

#[test]
fn a_derived_quantity_is_tighter_than_arithmetic_on_the_bounds() {
    let findings =
        search(&subjects(1, r#"derived: ["clearance = rate*volume", "late = at(amount, 10.5)"],"#), 2000);
    let [rate, volume, clearance, late] =
        ["rate", "volume", "clearance", "late"].map(|name| findings.quantity(name).unwrap().bounds.unwrap());
    assert_eq!(findings.status, SearchStatus::Converged);
    assert!(clearance.width() < 0.8 * (rate * volume).width(), "{clearance:?}");
    let exact = Interval::point(10.0) * (rate * Interval::point(-10.5)).exp();
    assert!((late.width() / exact.width() - 1.0).abs() < 0.05, "{late:?} {exact:?}");
}

#[test]
fn a_derived_quantity_with_a_pole_among_the_fits_is_named_and_holds_nothing_up() {
    let rate = truth(&subjects(1, ""), 0)[1];
    let findings = search(&subjects(1, &format!(r#"derived: ["odd = 1/(rate - {rate})"],"#)), 3000);
    assert!(!findings.quantity("odd").unwrap().bounds.unwrap().is_finite());
    assert!(findings.notes.iter().any(|note| note.contains("odd")), "{:?}", findings.notes);
    let Quantity { bounds, fit_bounds, .. } = findings.quantity("rate").unwrap();
    assert!(gap(bounds.unwrap(), fit_bounds.unwrap()) <= Search::DEFAULT_TOLERANCE);
}
