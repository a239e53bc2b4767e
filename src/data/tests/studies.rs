//! Stacked experiments, sorted rows, filled inputs, missing readings and readings beyond a limit.

use proptest::prelude::*;

use super::*;
use crate::interval::Interval;
use crate::testing::seeded;

fn split(wish: Wish) -> Wish {
    wish.with(|format| format.split_by = Some("run".to_owned()))
}

fn sorted(wish: Wish) -> Wish {
    wish.with(|format| format.sort = true)
}

fn hours() -> Wish {
    Wish::timed(TimeUnit::Hours)
}

/// The name of each experiment, with the lines of its frames.
fn lines(wish: &Wish, text: &str) -> Vec<(String, Vec<usize>)> {
    let record = wish.record(text).unwrap();
    let of = |experiment: &crate::Experiment| {
        (experiment.name.clone(), experiment.frames.clone().map(|k| record.line(k).unwrap()).collect())
    };
    record.experiments().iter().map(of).collect()
}

fn observations(wish: &Wish, text: &str) -> Vec<Option<Interval>> {
    let record = wish.record(text).unwrap_or_else(|error| panic!("{text}: {error}"));
    assert_eq!(record.warnings(), [""; 0], "{text}");
    (0..record.frames()).map(|k| record.observation(k, 0)).collect()
}

fn below(limit: f64) -> Option<Interval> {
    Some(Interval::new(f64::NEG_INFINITY, limit))
}

#[test]
fn rows_with_one_cell_are_one_experiment_wherever_they_stand() {
    let text = "run,t,y\nB,0,1\nA,1,2\n B ,2,3\nA,3,4\nB,4,5\n";
    assert_eq!(lines(&split(hours()), text), [("B".into(), vec![2, 4, 6]), ("A".into(), vec![3, 5])]);
    assert_eq!(split(hours()).times(text), Ok(vec![0.0, 2.0, 4.0, 1.0, 3.0]));
    let short = Wish { last: Some(1), ..split(hours()) };
    assert_eq!(lines(&short, text), [("B".into(), vec![2, 4]), ("A".into(), vec![3, 5])]);
    let regular = Wish { time: Some(Time::Every(0.1)), ..split(Wish::of(&[], &["y"])) };
    assert_eq!(
        (regular.times(text), regular.warnings(text)),
        (Ok(vec![0.0, 0.1, 0.2, 0.0, 0.1]), String::new())
    );
}

#[test]
fn only_chooses_the_rows_before_they_are_split_and_sorted() {
    let wish = sorted(split(hours())).with(|format| format.only = [("site".into(), "x".into())].into());
    let text = "site,run,t,y\nz,A,0,1\nx,B,2,1\nx,A,1,1\nx,B,1,1\nz,C,0,1\n";
    assert_eq!(lines(&wish, text), [("B".into(), vec![5, 3]), ("A".into(), vec![4])]);
    wish.assert_refuses(&text.replace('x', "w"), "as `only` asks; choose cells that a row has, such as `z`");
}

#[test]
fn each_experiment_has_its_own_clock_and_all_write_their_times_alike() {
    let columns = [
        (
            ["2025-04-17 10:00", "2025-04-17 12:00", "2025-03-01 09:00", "2025-03-01 10:00"],
            [0.0, 2.0, 0.0, 1.0],
        ),
        (["202504171000", "202504171200", "202503010900", "202503011000"], [0.0, 2.0, 0.0, 1.0]),
        (["03/04/2025", "04/04/2025", "13/04/2025", "15/04/2025"], [0.0, 24.0, 0.0, 48.0]),
        (["23:00:00", "01:00:00", "09:00:00", "10:00:00"], [0.0, 2.0, 0.0, 1.0]),
        (["0:00:00", "18:00:00", "6:00:00", "7:00:00"], [0.0, 18.0, 6.0, 7.0]),
        (
            ["1744900000000000005", "1744900000000000007", "1744900000000000001", "1744900000000000002"],
            [0.0, 2.0, 0.0, 1.0],
        ),
    ];
    for ([a, b, c, d], times) in columns {
        let text = format!("run,t,y\n1,{a},1\n1,{b},1\n2,{c},1\n2,{d},1\n");
        assert_eq!(split(hours()).times(&text), Ok(times.into()), "{text}");
    }
}

#[test]
fn sorting_keeps_the_order_of_equal_times_and_comes_before_steps() {
    let text = "t,y\n2,1\n1,1\n0,1\n1,1\n0,0\n";
    assert_eq!(lines(&sorted(hours()), text)[0].1, [4, 6, 3, 5, 2]);
    assert_eq!(lines(&Wish { last: Some(1), ..sorted(hours()) }, text)[0].1, [4, 6]);
    assert_eq!(sorted(hours()).times("t,y\n2025-04-18,1\n2025-04-17,1\n"), Ok(vec![0.0, 24.0]));
    let replicates = "t,y\n0:00:00,1\n18:00:00,1\n0:00:00,1\n18:00:00,1\n";
    assert_eq!(sorted(hours()).times(replicates), Ok(vec![0.0, 0.0, 18.0, 18.0]));
    assert!(
        sorted(hours()).warnings("t,y\n23:00:00,1\n06:00:00,1\n").contains("if line 3 is after midnight")
    );
}

#[test]
fn times_out_of_order_get_the_column_that_would_split_them() {
    let fault = |wish: Wish, text: &str| wish.outcome(text).unwrap_err();
    let text = "n,sex,weight,Subject,t,y\n1,f,60,1,0,5\n2,f,61,1,1,4\n3,f,62,2,0,5\n4,f,62,2,1,4\n5,m,63,3,0,5\n6,m,63,3,1,4\n";
    let stacked = fault(hours(), text);
    assert!(stacked.to_string().starts_with(
        "line 4: the time runs backwards from line 3; in `Csv(…)`, set `split_by: \"Subject\"`"
    ));
    assert!(stacked.cause.contains("`sort: true`"));
    assert_eq!(stacked.remedy, Some(Remedy::SplitBy("Subject".to_owned())));
    assert_eq!(fault(hours(), "n,t,y\n1,0,5\n2,1,4\n3,0,6\n4,1,3\n").remedy, Some(Remedy::Sort));
    split(hours()).assert_refuses(
        "run,t,y\na,0,1\na,2,1\nb,0,1\na,1,1\n",
        "line 5: the time runs backwards from line 3; both rows",
    );
}

#[test]
fn a_doubtful_name_of_an_experiment_gets_a_message() {
    let wish = split(hours());
    wish.assert_refuses("run,t,y\na,0,1\n,1,1\n", "line 3: in column `run`, the row names no experiment");
    wish.assert_refuses(
        "runs,t,y\na,0,1\n",
        "no column `run` for `split_by` among runs, t, y; did you mean `runs`?",
    );
    for other in ["É B", "1.0", "éb.", "é ｂ", "e\u{301} b"] {
        let warnings = wish.warnings(&format!("run,t,y\n1,0,1\né b,0,1\né b,1,1\n{other},1,1\n"));
        assert!(
            warnings.contains(&format!("`{other}` on line 5 is taken for another experiment")),
            "{warnings}"
        );
    }
    assert_eq!(wish.warnings("run,t,y\n1,0,1\n1,1,1\ncontrol,0,1\ncontrol,1,1\n"), "");
    assert_eq!(wish.warnings("run,t,y\né,0,1\nè,0,1\n"), "");
    assert!(
        wish.warnings("run,t,y\n1,0,1\n1,1,1\nTotal,1,2\n")
            .starts_with("`Total` on line 4 is taken for an experiment of one")
    );
    let many: String = (0..=MOST_EXPERIMENTS).map(|run| format!("{run},0,1\n")).collect();
    wish.assert_refuses(
        &format!("run,t,y\n{many}"),
        "line 502: in column `run`, `500` starts one more than the limit",
    );
}

#[test]
fn an_experiment_that_starts_with_zeros_is_no_padding() {
    let text = "run,t,y\na,0,0\na,1,2\nb,0,0\n,0,0\n";
    split(hours()).assert_refuses(&format!("{text}b,1,1\n"), "line 5: in column `run`");
    let padded = "run,t,y\na,0,0\na,1,2\nb,0,0\nb,1,2\n,0,0\n0,0,0\n";
    assert_eq!(lines(&split(hours()), padded), [("a".into(), vec![2, 3]), ("b".into(), vec![4, 5])]);
    assert_eq!(lines(&split(hours()), "run,t,y\na,0,0\na,1,2\nb,0,0\n").len(), 2);
}

#[test]
fn an_input_is_filled_where_its_cell_or_its_column_is_missing() {
    let wish = Wish::usual().with(|format| format.fill = [("u".to_owned(), 7.0)].into());
    let frames = |inputs: [f64; 3]| {
        Ok(inputs.into_iter().zip([Some(1.0), None, Some(3.0)]).map(|(u, y)| vec![Some(u), y]).collect())
    };
    assert_eq!(wish.frames("u,y\n2,1\n,\nNA,3\n"), frames([2.0, 7.0, 7.0]));
    assert_eq!(wish.frames("y\n1\nNA\n3\n"), frames([7.0; 3]));
    assert_eq!(wish.warnings("y\n1\n"), "");
    assert!(wish.warnings("u (mg),y\n2,1\n").contains("did you mean `u (mg)`?"));
    let fault = Wish::usual().outcome("u,y\n2,1\n,3\n").unwrap_err();
    assert!(fault.cause.contains("set `fill: {\"u\": 0}`"));
    assert_eq!(fault.remedy, Some(Remedy::Fill("u".to_owned())));
}

#[test]
fn a_forecast_needs_no_column_of_readings() {
    let wish = Wish::usual().with(|format| format.held_out = true);
    assert_eq!(observations(&wish, "u\n1\n2\n"), [None, None]);
}

#[test]
fn more_spellings_of_a_missing_reading_are_offered_and_taken() {
    let fault = Wish::usual().outcome("u,y\n1,2\n1,BLQ\n").unwrap_err();
    assert!(
        fault
            .cause
            .ends_with("`BLQ` is not a number; if it means no reading, set `missing: [\"BLQ\"]` in `Csv(…)`")
    );
    assert_eq!(fault.remedy, Some(Remedy::Missing("BLQ".to_owned())));
    let wish = Wish::of(&[], &["y"]).with(|format| format.missing = owned(&["BLQ", "-999", "<1"]));
    let text = "sample,y\nfirst,BLQ\nb,blq\nc,-999.0\nd,<1\ne,<2\n";
    assert_eq!(observations(&wish, text), [None, None, None, None, below(2.0)]);
}

#[test]
fn a_reading_beyond_a_limit_is_a_half_line() {
    let expected = [below(0.5), Some(Interval::point(2.5)), Some(Interval::new(-3.0, f64::INFINITY))];
    let wish = Wish::of(&[], &["y"]);
    let files = [
        "y\n<0.5\n2.5\n>-3\n",
        "id,y\nfirst,< 0.5\nb,2.5\nc,\"> -3\"\n",
        "id;y\nfirst;<=0,5\nb;2,5\nc;>= −3\n",
        "id\ty\nfirst\t≤ 5e-1\nb\t2.5\nc\t≥-3\n",
        "y:<0.5\ny:2.5\ny:>-3\n",
        "y,x\n<0.5,<0.5\n2.5,2.5\n>-3,>-3\n",
    ];
    files.iter().for_each(|text| assert_eq!(observations(&wish, text), expected, "{text}"));
    let headless = Wish::of(&[], &["y"]).with(|format| format.header = owned(&["y"]));
    assert_eq!(observations(&headless, "<0.5\n2.5\n>-3\n"), expected);

    let refused = [
        ("t,u,y\n0,<1,2\n", "line 2: in column `u`, `<1` is a limit, which only a reading may be"),
        ("t,u,y\n0,1,2\n>1,1,2\n", "line 3: in column `t`, `>1` is a limit, which only a reading may be"),
        ("t,u,y\n0,1,<LOQ\n", "`<LOQ` is not a number; if it means no reading"),
        ("t;u;y\n0;1;2.5\n1;1;<0,5\n", "`0,5` has a decimal comma"),
        ("t,u,y\n0,1,2 mg\n1,1,<5 ug\n", "is not in the unit of `2 mg`"),
    ];
    for (text, message) in refused {
        Wish { inputs: &["u"], ..hours() }.assert_refuses(text, message);
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn every_row_keeps_its_experiment_its_time_and_its_reading(
        rows in proptest::collection::vec((0..4_u8, 0..6_u8, 0..3_u8), 1..20),
    ) {
        let cell = |line: usize, kind: u8| [line.to_string(), format!("<{line}"), String::new()][usize::from(kind)].clone();
        let body = (2..).zip(&rows).map(|(line, (run, time, kind))| format!("{run},{time},{}\n", cell(line, *kind)));
        let record = sorted(split(hours())).record(&format!("run,t,y\n{}", body.collect::<String>())).unwrap();
        prop_assert_eq!(record.frames(), rows.len());
        for k in 0..record.frames() {
            let line = record.line(k).unwrap();
            let (run, time, kind) = rows[line - 2];
            prop_assert_eq!((&record.experiment_of(k).name, record.time(k)), (&run.to_string(), Some(time.into())));
            prop_assert_eq!(record.observation(k, 0), [Some(Interval::point(line as f64)), below(line as f64), None][usize::from(kind)]);
            let place = |k: usize| (record.time(k), record.line(k));
            prop_assert!(record.number_in_experiment(k) == 0 || place(k - 1) < place(k));
        }
    }
}
