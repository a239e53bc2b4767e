//! Rows that arrive one at a time.

use std::ops::ControlFlow;

use crate::data::{Arrival, Format, Request, Time, follow, read};
use crate::interval::Interval;
use crate::problem::Record;

/// The time, the input and the observation of a frame.
type Values = (Option<f64>, f64, Option<Interval>);

fn values(record: &Record, k: usize) -> Values {
    (record.time(k), record.inputs(k)[0], record.observation(k, 0))
}

fn with_request<T>(is_timed: bool, work: impl FnOnce(&Request) -> T) -> T {
    let time = if is_timed {
        Time::Column { name: "t".to_owned(), unit: Default::default() }
    } else {
        Time::Every(0.1)
    };
    let (inputs, outputs, format) = (&["u".to_owned()], &["y".to_owned()], &Format::default());
    work(&Request { inputs, outputs, truths: &[], format, time: Some(&time), is_sequence: true })
}

fn streamed(text: &str, is_timed: bool) -> Result<(Vec<Values>, Vec<String>), String> {
    let (mut frames, mut warnings) = (Vec::new(), Vec::new());
    let take = |arrival| {
        match arrival {
            Arrival::Frame(record) => frames.push(values(&record, 1)),
            Arrival::Warning(warning) => warnings.push(warning),
        }
        ControlFlow::Continue(())
    };
    let lines = text.lines().map(|line| Ok(format!("{line}\n")));
    with_request(is_timed, |request| follow(lines, request, take)).map_err(|error| error.to_string())?;
    Ok((frames, warnings))
}

#[test]
fn a_stream_has_the_frames_of_the_whole_file() {
    let table = |header: &str, row: &dyn Fn(usize) -> String| {
        (0..40).fold(header.to_owned(), |text, k| text + &row(k))
    };
    for (text, is_timed) in [
        ("u,y\n1,2\n".to_owned(), false),
        (table("Logger 7\n\nu;y\nV;°C\n", &|k| format!("{k};{}\n", ["1,5", "", "<0,2"][k % 3])), false),
        (table("t,u,y\n", &|k| format!("{},1,\"{k}\"\n# a remark\n", k * k)), true),
        (table("t,u,y\n", &|k| format!("{:02}:30:00,1,{k}\n", (9 + 5 * k) % 24)), true),
        (table("t,u,y\n", &|k| format!("2025-04-17 17:{k:02}:00,1,{k}\n")), true),
        (table("", &|k| format!("u:{k} y:2\n")), false),
        (table("", &|k| format!("u = {k}\ny = 2\n")), false),
    ] {
        let whole = with_request(is_timed, |request| read(&text, request, None)).unwrap();
        let frames: Vec<_> = (0..whole.frames()).map(|k| values(&whole, k)).collect();
        let (arrived, warnings) = streamed(&text, is_timed).unwrap();
        assert_eq!(arrived, frames, "{text}");
        // What the first rows leave in doubt, the whole file may settle.
        let head = text.split_inclusive('\n').take(if is_timed { 4 } else { 7 }).collect::<String>();
        assert_eq!(
            warnings,
            with_request(is_timed, |request| read(&head, request, None)).unwrap().warnings()
        );
    }
}

#[test]
fn a_bad_line_gets_a_warning_and_keeps_its_frame_unless_the_rows_have_times() {
    let (frames, warnings) = streamed("u,y\n1,1\n2,x7\n3,3\nrestarting\n4,4,4\n5,5\n", false).unwrap();
    let read: Vec<_> = frames.iter().map(|(_, input, reading)| (*input, reading.is_some())).collect();
    assert_eq!(read, [(1.0, true), (2.0, false), (3.0, true), (3.0, false), (5.0, true)]);
    let said = [("line 3:", "without readings"), ("line 5:", "left out"), ("line 6:", "last inputs")];
    assert_eq!(warnings.len(), said.len());
    assert!(
        warnings
            .iter()
            .zip(said)
            .all(|(warning, (line, outcome))| warning.starts_with(line) && warning.contains(outcome)),
        "{warnings:?}"
    );

    let (frames, warnings) = streamed("t,u,y\n1,1,1\n2,1,1\n3,1,1\n2,1,1\n4,1\n5,1,1\n", true).unwrap();
    assert_eq!(frames.iter().filter_map(|frame| frame.0).collect::<Vec<_>>(), [1.0, 2.0, 3.0, 5.0]);
    assert!(
        warnings[0].starts_with("line 5: the time runs backwards") && warnings[1].starts_with("line 6:"),
        "{warnings:?}"
    );
}

#[test]
fn a_stream_that_cannot_be_understood_ends_with_the_cause() {
    let compact_dates = "t,u,y\n202504171700,1,1\n202504171701,1,1\n202504171702,1,1\n202504171799,1,1\n";
    for (text, cause) in [
        ("", "empty"),
        ("t,u,y\n", "no data rows"),
        ("t,u,z\n1,1,1\n", "y"),
        (compact_dates, "line 5: this row shows"),
    ] {
        let error = streamed(text, true).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
    let endless = ["t,u,z\n"].into_iter().chain(std::iter::repeat("1,2,3\n")).map(|line| Ok(line.to_owned()));
    assert!(with_request(true, |request| follow(endless, request, |_| ControlFlow::Continue(()))).is_err());
}
