//! Each case's `expect.json` holds bounds and areas from an independent solver.

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::Path;

use serde::Deserialize;

use super::{number, rows, text, zonoscope};

type Row = HashMap<String, String>;
/// A value for some variables in some frames.
type ByFrame<T> = BTreeMap<usize, BTreeMap<String, T>>;

/// A method that may diverge must first get through an update, and then a prediction and another update.
const FRAMES_BEFORE_DIVERGING: usize = 2;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Expected {
    #[serde(default, rename = "source")]
    _source: String,
    checks: Vec<Check>,
}

/// What one method must give. A key that is misspelt would check nothing, so it is refused.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Check {
    method: String,
    args: Vec<String>,
    frames: usize,
    inconsistent_at: Option<usize>,
    may_diverge: bool,
    encloses: ByFrame<[f64; 2]>,
    equals: ByFrame<[f64; 2]>,
    area: BTreeMap<usize, f64>,
    mean_within: BTreeMap<String, [f64; 2]>,
    each_at_most: BTreeMap<String, f64>,
    width_at_most: ByFrame<f64>,
    never_grows: Vec<String>,
    /// Another method, whose bounds must contain this one's.
    within: Option<String>,
}

#[test]
fn the_cases_meet_their_expected_figures() {
    let folders = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases")).unwrap();
    for folder in folders.map(|entry| entry.unwrap().path()) {
        let expected: Expected = serde_json::from_slice(&fs::read(folder.join("expect.json")).unwrap())
            .unwrap_or_else(|error| panic!("{}: {error}", folder.display()));
        let scenario = folder.join("scenario.ron");
        assert!(!expected.checks.is_empty(), "{}", folder.display());
        for check in &expected.checks {
            let run = |method: &str| {
                let mut arguments = vec!["run", scenario.to_str().unwrap(), "--methods", method];
                arguments.extend(check.args.iter().map(String::as_str));
                (zonoscope(&arguments), arguments.join(" "))
            };
            let (output, context) = run(&check.method);
            let all = rows(&output);
            assert!(!text(&output.stderr).contains("truth is outside"), "{context}");
            let own = estimates(check, &all, &context);
            assert_eq!(output.status.code(), Some(if own.len() < all.len() { 3 } else { 0 }), "{context}");
            assert_exact(check, own, &context);
            assert_tight(check, own, &context);
            if let Some(other) = &check.within {
                assert_within(own, &rows(&run(other).0), &context);
            }
        }
    }
}

/// The rows that have bounds, once the run is seen to have ended where and how it should.
fn estimates<'a>(check: &Check, rows: &'a [Row], context: &str) -> &'a [Row] {
    let statuses: Vec<&str> = rows.iter().map(|row| row["status"].as_str()).collect();
    let (sound, ending) = match check.inconsistent_at {
        Some(k) => (k, Some("inconsistent")),
        None if check.may_diverge && statuses.last() == Some(&"diverged") => {
            assert!(rows.len() > FRAMES_BEFORE_DIVERGING, "{context}: diverged at once");
            (rows.len() - 1, Some("diverged"))
        }
        None => (check.frames, None),
    };
    assert_eq!(statuses, std::iter::repeat_n("ok", sound).chain(ending).collect::<Vec<_>>(), "{context}");
    &rows[..sound]
}

/// Each entry with its place in words, and the bounds of its variable in its frame.
fn by_frame<'a, T: Copy>(
    map: &'a ByFrame<T>,
    rows: &'a [Row],
) -> impl Iterator<Item = (String, [f64; 2], T)> {
    map.iter().flat_map(move |(k, variables)| {
        variables.iter().map(move |(name, value)| (format!("{name} at {k}"), bounds(&rows[*k], name), *value))
    })
}

fn bounds(row: &Row, name: &str) -> [f64; 2] {
    ["lower", "upper"].map(|end| number(row, &format!("{name}_{end}")))
}

fn assert_exact(check: &Check, rows: &[Row], context: &str) {
    for (exact, most_excess) in [(&check.encloses, f64::INFINITY), (&check.equals, 1e-5)] {
        for (place, [lower, upper], [low, high]) in by_frame(exact, rows) {
            let excesses = [low - lower, upper - high].map(|excess| excess / (high - low));
            let is_met = |excess: &f64| *excess > -1e-5 && *excess < most_excess;
            assert!(excesses.iter().all(is_met), "{context}: {place}");
        }
    }
    for (k, area) in &check.area {
        assert!((number(&rows[*k], "area") / area - 1.0).abs() < 1e-4, "{context}: area at {k}");
    }
}

fn assert_tight(check: &Check, rows: &[Row], context: &str) {
    for (column, [least, most]) in &check.mean_within {
        let mean = rows.iter().map(|row| number(row, column)).sum::<f64>() / rows.len() as f64;
        assert!((*least..=*most).contains(&mean), "{context}: mean {column} is {mean}");
    }
    for (column, most) in &check.each_at_most {
        assert!(rows.iter().all(|row| number(row, column) <= *most), "{context}: {column}");
    }
    for (place, [lower, upper], most) in by_frame(&check.width_at_most, rows) {
        assert!(upper - lower <= most, "{context}: {place}");
    }
    for name in &check.never_grows {
        for (before, row) in rows.iter().zip(rows.iter().skip(1)) {
            let ([lower, upper], [least, most]) = (bounds(row, name), bounds(before, name));
            assert!(least <= lower && upper <= most, "{context}: {name} grew at {}", row["k"]);
        }
    }
}

fn assert_within(own: &[Row], others: &[Row], context: &str) {
    assert!(
        others.first().is_some_and(|other| other["status"] == "ok"),
        "{context}: nothing to compare with"
    );
    for (own, other) in own.iter().zip(others).filter(|(_, other)| other["status"] == "ok") {
        for name in own.keys().filter_map(|column| column.strip_suffix("_lower")) {
            let ([lower, upper], [least, most]) = (bounds(own, name), bounds(other, name));
            assert!(least <= lower && upper <= most, "{context}: {name} at {}", own["k"]);
        }
    }
}

/// Applies a check to rows that are made up.
fn apply(check: &str, table: &str) {
    let check = serde_json::from_str(check).unwrap();
    let rows: Vec<Row> =
        csv::Reader::from_reader(table.as_bytes()).deserialize().map(Result::unwrap).collect();
    assert_tight(&check, estimates(&check, &rows, "made up"), "made up");
}

#[test]
#[should_panic(expected = "p grew at 1")]
fn a_bound_that_grows_fails() {
    apply(r#"{"frames": 2, "never_grows": ["p"]}"#, "k,status,p_lower,p_upper\n0,ok,0,2\n1,ok,1,2.5\n");
}

#[test]
#[should_panic(expected = "diverged at once")]
fn a_method_that_diverges_at_once_fails() {
    apply(r#"{"frames": 9, "may_diverge": true}"#, "k,status\n0,diverged\n");
}

#[test]
#[should_panic(expected = "unknown field `never_grow`")]
fn a_misspelt_key_fails() {
    apply(r#"{"frames": 1, "never_grow": ["p"]}"#, "k,status\n0,ok\n");
}
