//! Columns of times, and the clock of a file that has none.

use super::*;

/// A file whose times are the cells between the bars of `column`.
fn file(column: &str) -> String {
    column.split('|').fold("t;y\n".to_owned(), |file, time| file + time + ";1\n")
}

#[test]
fn times_as_people_save_them_give_the_seconds_between() {
    let columns = [
        ("2025-04-17T17:00:00|2025-04-17 17:00:01.25", 1.25),
        ("2024-02-28|2024-03-01", 172_800.0),
        ("2025/4/17 9:05|2025/4/17 10:05", 3600.0),
        ("2025-03-30T01:59:59+01:00|2025-03-30T03:00:00+02:00[Europe/Paris]", 1.0),
        ("2025-04-17T17:00:00Z|2025-04-17 12:00:02 -0500", 2.0),
        ("2025-10-26 02:59:00 CEST|2025-10-26 02:00:00 CET", 60.0),
        ("2025-04-17 17:00:00 JST|2025-04-17 17:00:03 JST", 3.0),
        ("20250417T235959Z|20250418T000001Z", 2.0),
        ("12/04/2025|13/04/2025", 86_400.0),
        ("4/12/2025 11:59 PM|4/13/2025 12:01 AM", 120.0),
        ("01.04.2025 12:00:00,5|02.04.2025 12:00:00", 86_399.5),
        ("30-Apr-2025 23:00:00|01-May-25 01:00:00", 7200.0),
        ("April 30th, 2025, 11:00 am|1 May 2025 12:00 pm", 90_000.0),
        ("Wed Dec 31 23:59:59 2025|Thu Jan  1 00:00:00 2026", 1.0),
        ("Thu, 17 Apr 2025 17:00:00 GMT|Thu Apr 17 2025 19:00:05 GMT+0200 (Summer Time)", 5.0),
        ("31. März 2025|1 avr. 2025", 86_400.0),
        ("31 de diciembre de 2025|2026年1月1日", 86_400.0),
        ("2025-04-17_17-00-59|17.4.2025 17.01.01", 2.0),
        ("20250417 23:59:59|20250418 00:00:01", 2.0),
        ("20250417235959|20250418000001", 2.0),
        ("1700000000000000001|1700000000000000004", 3.0),
        ("202504172330|202504180000", 1800.0),
        ("0 sec|1.5 sec", 1.5),
        ("17/04/2025 11:59:59 a. m.|2025/4/17 下午 12:00:01", 2.0),
        ("2025-01|Feb 2025", 2_678_400.0),
        ("23:59:58|00:00:01", 3.0),
        ("11:59:59 AM|12:00:00 PM", 1.0),
        ("17:00:00:250|17:00:01:000", 0.75),
        ("59:59.5|00:00.5", 1.0),
        ("09:00|09:05", 300.0),
    ];
    for (column, seconds) in columns {
        assert_eq!(Wish::timed(TimeUnit::Seconds).times(&file(column)), Ok(vec![0.0, seconds]), "{column}");
    }
}

#[test]
fn durations_stand_as_they_are() {
    let columns = [
        ("0:08:45|0:18:45", [525.0, 1125.0]),
        ("23:00:00|25:00:00", [82_800.0, 90_000.0]),
        ("0 days 23:00:00|1 day, 1:00:00", [82_800.0, 90_000.0]),
        ("0 days 17:00:00|0 days 18:00:00", [61_200.0, 64_800.0]),
        ("59:59|1:00:01", [3599.0, 3601.0]),
        ("0:30.5|1:15.0", [30.5, 75.0]),
    ];
    let wish = Wish::timed(TimeUnit::Seconds);
    for (column, seconds) in columns {
        assert_eq!(wish.times(&file(column)), Ok(seconds.into()), "{column}");
        assert_eq!(wish.warnings(&file(column)), "", "{column}");
    }
}

#[test]
fn a_time_that_may_be_a_duration_or_a_time_of_day_is_read_with_a_word_on_how() {
    let columns = [
        ("00:30:00|00:45:00", 0.5, "`00:30:00` was read as a duration"),
        ("00:30|01:15", 0.5, "`00:30` was read as a duration"),
        ("1:00:00|2:00:00|8:00:00", 1.0, "`1:00:00` was read as a duration"),
        ("03:00:00|03:10:00", 0.0, "`03:00:00` was read as a time of day"),
        ("6:00:00|12:00:00|18:00:00", 0.0, "if it is a duration, put `elapsed` in the column's name"),
        ("1:00:00|7:00:00|13:00:00|0:10:00", 0.0, "the time falls at line 5"),
    ];
    let wish = Wish::timed(TimeUnit::Hours);
    for (column, start, warning) in columns {
        assert_eq!(wish.times(&file(column)).unwrap()[0], start, "{column}");
        assert!(wish.warnings(&file(column)).contains(warning), "{column}: {}", wish.warnings(&file(column)));
    }
    for column in ["17:00:00|17:10:00", "12:30 AM|1:30 AM", "0:30:00|12:30:00|23:30:00|0:30:00"] {
        assert_eq!(wish.times(&file(column)).unwrap()[0], 0.0, "{column}");
        assert_eq!(wish.warnings(&file(column)), "", "{column}");
    }
}

#[test]
fn a_header_settles_what_its_times_mean() {
    let named = |name: &str| Wish {
        time: Some(Time::Column { name: name.to_owned(), unit: TimeUnit::Hours }),
        ..Wish::of(&[], &["y"])
    };
    for (name, first, start) in [("Elapsed (h:mm:ss)", "6:00:00", 6.0), ("time_of_day", "0:30:00", 0.0)] {
        let text = format!("{name},y\n{first},1\n18:00:00,1\n");
        assert_eq!(
            (named(name).times(&text).unwrap()[0], named(name).warnings(&text)),
            (start, String::new())
        );
    }
    named("elapsed").assert_refuses("elapsed,y\n23:00:00,1\n0:10:00,1\n", "runs backwards");
}

#[test]
fn rows_that_are_not_read_still_show_that_times_are_durations() {
    let hours = || Wish::timed(TimeUnit::Hours);
    let text = "run,t,y\na,20:00:00,1\na,22:00:00,1\nb,26:00:00,1\n";
    assert_eq!(Wish { last: Some(1), ..hours() }.times(text), Ok(vec![20.0, 22.0]));
    let first_run = hours().with(|format| format.only = [("run".into(), "a".into())].into());
    assert_eq!(first_run.times(text), Ok(vec![20.0, 22.0]));
}

#[test]
fn numbers_stand_and_the_rest_counts_in_the_unit() {
    let times = |unit, column| Wish::timed(unit).times(&file(column)).unwrap();
    assert_eq!(times(TimeUnit::Days, "1900|1900|1901,5"), [1900.0, 1900.0, 1901.5]);
    assert_eq!(times(TimeUnit::Days, "1978-01-31|1978-02-01 12:00"), [0.0, 1.5]);
    assert_eq!(times(TimeUnit::Days, "19780131|19780201"), [0.0, 1.0]);
    assert!(Wish::timed(TimeUnit::Seconds).warnings(&file("19780131|19780201")).contains("`unit: Days`"));
    assert!(Wish::timed(TimeUnit::Hours).warnings(&file("45764.7083333333")).contains("counts days"));
    assert_eq!(times(TimeUnit::Minutes, "00:00|00:30|01:00"), [0.0, 30.0, 60.0]);
    assert_eq!(times(TimeUnit::Hours, "22:00|02:00|20:00|01:00"), [0.0, 4.0, 22.0, 27.0]);
    assert!(
        Wish::timed(TimeUnit::Seconds).warnings(&file("0:00|0:30")).contains("read as minutes and seconds")
    );
}

#[test]
fn a_time_of_day_takes_its_date_from_the_next_column() {
    let text = "Date,t,y\n17/04/2025,09:00,1\n19/04/2025,08:00,1\n";
    assert_eq!(Wish::timed(TimeUnit::Hours).times(text), Ok(vec![0.0, 47.0]));
    let text = "t,Time,y\n17/04/2025,09:00,1\n17/04/2025,11:00,1\n18/04/2025,09:00,1\n";
    assert_eq!(Wish::timed(TimeUnit::Hours).times(text), Ok(vec![0.0, 2.0, 24.0]));
}

#[test]
fn the_time_may_also_be_an_input() {
    let wish = Wish { inputs: &["t"], ..Wish::timed(TimeUnit::Seconds) };
    assert_eq!(wish.frames(&file("0.5")), Ok(vec![vec![Some(0.5), Some(1.0)]]));
    assert_eq!(wish.times(&file("0.5")), Ok(vec![0.5]));
}

#[test]
fn a_time_that_cannot_be_known_gets_its_line_and_remedy() {
    let columns = [
        ("03/04/2025|04/04/2025", "in `03/04/2025`; set `dates: DayFirst` or `dates: MonthFirst`"),
        ("25-04-17|25-04-18", "`dates: DayFirst` or `dates: YearFirst`"),
        (
            "13/04/2025|04/14/2025",
            "line 3: in column `t`, `04/14/2025` has its day and month in another order",
        ),
        ("1 jui 2025", "is not a number, a date or a time"),
        ("0||2", "line 3: in column `t`, the time is missing"),
        ("2025-02-28|2025-02-29", "line 3: in column `t`, `2025-02-29` is not a number, a date or a time"),
        ("2025-04-17 10:00Z|2025-04-17 11:00", "is not written like the first time"),
        ("2025-04-17|45765", "is not written like the first time"),
        ("2|1|0", "line 3: the time runs backwards from line 2; sort the rows oldest first"),
        ("0|1|0|1", "line 4: the time runs backwards from line 3; in `Csv(…)`, set `split_by` to a column"),
        ("10:00:01|10:00:00", "runs backwards"),
        ("12:59:59|01:00:00", "runs backwards"),
    ];
    for (column, message) in columns {
        Wish::timed(TimeUnit::Seconds).assert_refuses(&file(column), message);
    }
}

#[test]
fn the_order_of_dates_is_settled_by_the_whole_file_or_by_its_owner() {
    let days = || Wish::timed(TimeUnit::Days);
    let first_two = Wish { last: Some(1), ..days() };
    assert_eq!(first_two.times(&file("03/04/2025|04/04/2025|04/30/2025")), Ok(vec![0.0, 31.0]));
    let declared = days().with(|format| format.dates = Some(DateOrder::DayFirst));
    assert_eq!(declared.times(&file("03/04/2025|04/04/2025")), Ok(vec![0.0, 1.0]));
    assert_eq!(days().times(&file("03/04/2025 06:00|03/04/2025 18:00")), Ok(vec![0.0, 0.5]));
}

#[test]
fn a_gap_in_the_clock_gets_a_warning_and_jitter_does_not() {
    let warnings = |text: &str| Wish::of(&[], &["y"]).warnings(text);
    let uneven = [
        ("Time (s);y\n0;1\n0,5;1\n1,5;1\n2;1\n", "`Time (s)` advances by 1 at line 4 but by 0.5 at line 3"),
        ("Zeit,y\n0,1\n1,1\n2,1\n4,1\n5,1\n6,1\n", "`Zeit` advances by 2"),
        ("y,when\n1,23:59:58\n1,23:59:59\n1,00:00:05\n", "`when` advances by 6 s at line 4 but by 1 s"),
        ("Datum,y\n01.04.2025,1\n02.04.2025,1\n05.04.2025,1\n", "`Datum` advances by"),
        ("t,y\n5,1\n4,1\n3,1\n", "`t` runs backwards"),
        ("n,y\n5,1\n4,1\n3,1\n", "`n` runs backwards"),
        ("y,when\n1,2025-04-18\n1,2025-04-17\n", "`when` runs backwards"),
        ("t,y\n0,1\n1,1\n0,1\n", "`t` advances by 1 at line 3 but runs backwards by 1 at line 4"),
    ];
    for (text, warning) in uneven {
        assert!(warnings(text).starts_with(warning), "{text}: {}", warnings(text));
    }
    let even = [
        "t,y\n0,1\n1.1,1\n2,1\n",
        "T,y\n20,1\n21,1\n29,1\n",
        "time,y\n9:00,1\n9:05,1\n",
        "date,y\n11/01/2025,1\n12/01/2025,1\n01/01/2026,1\n",
        "date,time,y\n2025-04-17,23:00,1\n2025-04-18,00:00,1\n2025-04-18,01:00,1\n",
    ];
    even.iter().for_each(|text| assert_eq!(warnings(text), "", "{text}"));
}

#[test]
fn a_decimal_period_gives_decimal_times() {
    let regular = Wish { time: Some(Time::Every(0.1)), ..Wish::of(&[], &["y"]) };
    assert_eq!(regular.times("y\n1\n1\n1\n1\n"), Ok(vec![0.0, 0.1, 0.2, 0.3]));
}

#[test]
fn only_a_time_column_ends_the_warning() {
    let text = file("0|1|5");
    assert_eq!(Wish::timed(TimeUnit::Seconds).warnings(&text), "");
    let regular = Wish { time: Some(Time::Every(0.5)), ..Wish::of(&[], &["y"]) };
    assert!(regular.warnings(&text).contains("evenly"));
    assert_eq!(regular.times(&text), Ok(vec![0.0, 0.5, 1.0]));
}

#[test]
fn padding_at_time_zero_is_left_out_with_a_warning() {
    let wish = Wish { inputs: &["u"], ..Wish::timed(TimeUnit::Hours) };
    let files = [
        ("0:30:00,1,1\n1:00:00,1,1\n0:00:00,,\n0:00:00,,\n", [0.5, 1.0]),
        ("0:30:00,1,1\n18:00:00,1,1\n0:00:00,,\n0:00:00,,\nResults\n", [0.5, 18.0]),
        ("0:30:00,1,1\n18:00:00,1,1\n00:00:00,0,0.000\n00:00:00,0,0.000\n", [0.5, 18.0]),
        ("0:30:00,1,1\n48:00:00,1,1\n0:00:00,-,-\n0:00:00,-,-\n", [0.5, 48.0]),
        ("0,0,0\n2,1,1\n0,0,0\n0,0,0\n", [0.0, 2.0]),
    ];
    for (rows, hours) in files {
        let text = format!("t,u,y\n{rows}");
        assert_eq!(wish.times(&text), Ok(hours.into()), "{rows}");
        let warning = "line 4 is padding, with the time zero and no readings, and was left out, like 1 more";
        assert!(wish.warnings(&text).starts_with(warning), "{rows}: {}", wish.warnings(&text));
    }
}

#[test]
fn a_row_at_midnight_is_no_padding() {
    let wish = Wish::timed(TimeUnit::Hours);
    for rows in ["22:00:00,1\n23:00:00,1\n0:00:00,0\n", "23:00:00,1\n0:00:00,\n1:00:00,1\n"] {
        let text = format!("t,y\n{rows}");
        assert_eq!((wish.times(&text), wish.warnings(&text)), (Ok(vec![0.0, 1.0, 2.0]), String::new()));
    }
    wish.assert_refuses("t,y\n1,1\n0,0\n2,1\n", "line 3: the time runs backwards");
}
