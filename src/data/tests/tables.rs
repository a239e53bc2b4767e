//! Separators, headers, remarks and chosen rows.

use super::*;

#[test]
fn files_as_people_save_them_give_the_clean_result() {
    let expected = Ok(vec![vec![Some(1.0), Some(-2.5)], vec![Some(0.25), None]]);
    let files = [
        "u,y\n1,-2.5\n0.25,\n",
        "u;y\n1;-2,5\n0,25;NaN\n",
        "u\ty\n1\t−2,5\n0,25\tNA",
        "\"u\",\"y\"\n\"1\",\"-2,5\"\n\"0,25\",\"\"\n",
        " U , \"Y\" ,\n 1 , \"-2.5\" ,\n\n  \n 2.5e-1 , n/a ,\n,,\n",
        "Rig 3, \"trial\n\n# y,u were logged at 1 Hz\nnote,y,u\n\"a, b\",-2.5,1\n# paused\nok,#N/A,0.25\n",
        "sep=;\nu;y\n[V];[°C]\n1;-2.5\n0.25;\n",
        "```csv\n# u,y\n1,-2.5\n0.25,nan\n```\n",
        "# u y\n1.0e+00 -2.5e+00\n2.5e-01 nan\n",
        "  Time (s)   u \t \"y\"\n  0  1  -2.5 # start\n\n  1  0.25  NaN\n",
        "| u | y |\n|---|---|\n| 1 | -2.5 |\n| 0.25 | |\n",
        "Ready\nu:1,y:-2.5\nu:0.25\n",
        "u = 1 V  y = -2.5 C\ny = nan  u = 0.25 V\n",
        "17:00:00.120 -> u: 1\ty: -2,5\n17:00:01.120 -> u: 0,25\ty:\n",
        "{\"u\": 1, \"y\": -2.5}\n{\"u\": 0.25, \"y\": null}\n",
        "Channel,u,y\nScale,1,5\nLabel,,\nTIME,u,y\n0,1,-2.5\n1,0.25,\n",
        "t,u,y\ns,1,m/s2\n,Smp,Avg\n0,1,-2.5\n1,0.25,\n",
        "X,u,y,Start\nSequence,Volt,Volt,-3e-3\n0,1,-2.5\n1,0.25,\n",
        "u,y\n1,-2.5\n// later\n0.25,\n*** End of log ***\n\0\0\u{1a}",
        "[17:00:00] u=1 y=-2.5\n[17:00:00] Heater off\n[17:00:01] u=0.25\n",
        ">u:1\n>y:-2.5\n-----\n>u:0.25\n",
        "17:00:00 -> u: 1\n17:00:00 -> \n17:00:00 -> y: -2.5\n17:00:01 -> u: 0.25\n",
        "[{'u': 1, 'y': -2.5},\n {'u': 0.25, 'y': None}]\n",
        "[\n  {\n    \"u\": 1,\n    \"y\": -2.5\n  },\n  {\n    \"u\": 0.25,\n    \"y\": null\n  }\n]\n",
        "\"u\" \"y\"\n\"1\" 1 -2.5\n\"2\" 0.25 NA\n",
        "\"u\"\t\"y\"\n\"a\"\t1\t-2.5\n\"b\"\t0.25\tNA\n",
        "      u    y\n0  1.00 -2.5\n1  0.25  NaN\n",
        "time u y\n2025-04-17 17:00:00 1 -2.5\n2025-04-17 17:00:01 0.25 nan\n",
        " u | y\n---+---\n 1 | -2.5\n 0.25 |\n(2 rows)\n",
        "17:00:00.120 -> u,y\n17:00:00.120 -> 1,-2.5\n17:00:01.120 -> 0.25,\n",
        "2025-04-17 17:00:00,123 INFO u=1&y=-2.5\n2025-04-17T17:00:01Z,u=0.25\nIP: 10.0.0.1\n",
        "b'u: 1 y: -2,5\\r\\n'\nb'u: 0,25\\r\\n'\n",
        "{\"u\":1,\"note\":\"a, b\",\"y\":-2.5}\n{\"u\":0.25}\n",
        "# u, y\n1.0 -2.5\n0.25 nan\n",
        "# u y\n1.0,-2.5\n0.25,nan\n",
        "u,y\nNone,None\n1,-2.5\n0.25,None\n",
        "u,y\n1,-2.5\n# now in,\"fast mode\n0.25,\n",
        "note,u,y\n\"two\nlines\",1,-2.5\n\"and, \"\"more\"\"\n\",0.25,\n",
    ];
    for file in files {
        assert_eq!(Wish::usual().frames(file), expected, "{file}");
    }
}

#[test]
fn a_bad_or_ambiguous_file_gets_its_line_and_cause() {
    let files = [
        ("", "the file is empty"),
        ("u,y\n", "line 1: there are no data rows"),
        ("1,2\n3,4\n", "needs a header row"),
        ("u,y1\n1,2\n", "line 1: there is no column `y` among u, y1"),
        ("u,y,Y\n1,2,3\n1,2,oops\n1,oops,3\n", "line 4: in column `y`, `oops` is not a number"),
        ("u,y,y\n1,2,3\n", "columns 2 and 3 are both named `y`"),
        ("title\n\nu,y\n1,2\n\n,3\n", "line 6: in column `u`, the input u is missing"),
        ("u,y\n1,inf\n", "line 2: in column `y`, `inf` is not a finite number"),
        ("u,y\n1,2\n#DIV/0!,2\n", "line 3: in column `u`, `#DIV/0!` is not a number"),
        ("u,y\n1,2,5\n", "line 2: the row has 3 cells but the header has 2; decimal commas"),
        ("u,y\n1,2\n3\n", "line 3: the row has 1 cell"),
        ("u\ty\n1\t1,234\n", "line 2: the comma in `1,234` may be a decimal mark or separate thousands"),
        ("u;y\n1,5;1.234\n", "`1,5` has a decimal comma, but `1.234` on line 2 has a point"),
        ("u,y,note\n1,2,\"open\n3,4,x\n", "line 2: a quote opens here"),
        ("u,y,note\n1,2,\"\n3,4,\"\n", "line 2: a quote opens here and takes in the data on line 3"),
        ("1 2\n3 4\n", "name the columns with `header:"),
        ("u y z\n1 2 3\n4 5\n", "line 3: the row has 2 cells but the header has 3; between spaces"),
        ("u,y\n1,2\nu,y\n3,4\n", "line 3: the header comes again"),
        ("id,u,y\na,1,2\nid,u,y\nb,3,4\n", "line 3: the header comes again"),
        ("t,u,y\n0,ERR,ERR\n1,1,2\n", "line 2: in column `u`, `ERR` is not a number"),
        ("u:1,y:2\n1,y2\nu:1,y:2\n", "line 2: this line has none of the `name:value` pairs"),
        ("u,y\n1,2\npaused\nresumed\n3,4\n", "line 3: the row has 1 cell"),
        ("u:1\ny:2\ny:3\nu:4\ny:5\n", "line 3: in column `u`, the input u is missing"),
        ("u,y (m/s)\n1,2\n", "did you mean `y (m/s)`? Then write `columns: {\"y\": \"y (m/s)\"}`"),
        ("u,y\n0,1,2\n1,1,2\n", "line 2: the row has 3 cells"),
        ("u y note\n1 2 all is well\n", "that is read as one name"),
        ("id,u,y\n#1,1,2\n", "line 2: every row starts with #"),
        (
            "u:1 V,y:2\nu:900 mV,y:2\n",
            "line 2: in column `u`, `900 mV` is not in the unit of `1 V` on line 1",
        ),
        ("u,y\n1,2\n1,2k\n", "line 3: in column `y`, `2k` is not a number"),
        ("u,y\n0xFF,2\n", "line 2: in column `u`, `0xFF` is not a number"),
        ("u,y\n1,2\n---,---\n1,2\n", "line 3: in column `u`, `---` is not a number"),
        ("u,y\n1,12 34\n", "`12 34` is not a number"),
    ];
    for (file, message) in files {
        Wish::usual().assert_refuses(file, message);
    }
}

#[test]
fn a_value_is_read_however_it_is_spelt() {
    let reading = |cell: &str| Wish::usual().frames(&format!("y;u\n{cell};2\n")).unwrap()[0][1];
    let spellings = [
        "1.2345D+03",
        "1 234,5",
        "1\u{202f}234,5",
        "1'234.5",
        "=\"1234.5\"",
        "'1234.5",
        "np.float64(1234.5)",
    ];
    for cell in spellings.into_iter().chain([
        "1234.5 °C",
        "1.2345e3m/s2",
        "1234,5%",
        "1234.5 dB",
        "1234.5 *C",
        "１２３４．５",
        "+  1234.5",
    ]) {
        assert_eq!(reading(cell), Some(1234.5), "{cell}");
    }
    for cell in ["None", "<NA>", "-nan(ind)", "-", "---", "—", ".", "?"] {
        assert_eq!(reading(cell), None, "{cell}");
    }
    assert_eq!(["FALSE", "True", "off", "ON"].map(reading), [0.0, 1.0, 0.0, 1.0].map(Some));
    assert!(Wish::usual().warnings("u,y\n50%,1\n").contains("not converted, in cells such as `50%`"));
}

#[test]
fn a_declared_decimal_mark_settles_the_ambiguity() {
    let reading = |mark| {
        Wish::of(&[], &["y"]).with(|format| format.decimal = Some(mark)).frames("y\n1,234\n").unwrap()[0][0]
    };
    assert_eq!([DecimalMark::Comma, DecimalMark::Point].map(reading), [Some(1.234), Some(1234.0)]);
}

#[test]
fn an_empty_row_is_a_frame_only_where_it_can_be_nothing_else() {
    assert_eq!(
        Wish::of(&[], &["y", "z"]).frames("y,z\n1,2\n,\n3,4\n,\n").unwrap()[1..],
        [[None, None], [Some(3.0), Some(4.0)]]
    );
    assert_eq!(
        Wish::of(&[], &["y"]).frames("y\n1\n\"\"\n2\n\n").unwrap(),
        [[Some(1.0)], [None], [Some(2.0)]]
    );
    assert!(
        Wish::of(&[], &["y"])
            .frames("y\n1\n\n2\n")
            .unwrap_err()
            .starts_with("line 3: with one column, a blank line")
    );
}

#[test]
fn names_that_differ_only_in_case_keep_their_own_columns() {
    assert_eq!(Wish::of(&["t"], &["T"]).frames("T,t\n1,2\n"), Ok(vec![vec![Some(2.0), Some(1.0)]]));
    assert!(Wish::of(&["t"], &["T"]).frames("T,v\n1,2\n").unwrap_err().contains("no column `t`"));
}

#[test]
fn a_clock_is_never_taken_for_a_variable() {
    for (name, text) in [(&["T"], "t,y\n0,1\n1,1\n2,1\n"), (&["K"], "k,y\n0,1\n1,1\n2,1\n")] {
        Wish::of(name, &["y"]).assert_refuses(text, "looks like a clock");
        let record = Wish { truths: name, ..Wish::of(&[], &["y"]) }.record(text).unwrap();
        assert!(record.truth(0, 0).is_none() && record.warnings().is_empty());
    }
    assert!(Wish::of(&[], &["T"]).warnings("t\n20\n22\n21\n").contains("`t` was taken for T"));
}

#[test]
fn an_error_value_in_any_language_is_data() {
    for error in ["#¡DIV/0!", "#ДЕЛ/0!", "#¿NOMBRE?", "#DEEL.DOOR.0!", "#DĚLENÍ_NULOU!", "#WERT!", "####"]
    {
        Wish::usual().assert_refuses(&format!("y;u\n1;1\n{error};1\n"), "line 3: in column `y`");
        Wish::usual().assert_refuses(&format!("y;u\n{error};1\n1;1\n"), "line 2: in column `y`");
    }
    assert_eq!(Wish::usual().frames("y;u\n#NV;1\n"), Ok(vec![vec![Some(1.0), None]]));
}

#[test]
fn a_line_that_may_be_data_is_left_out_only_with_a_warning() {
    let warnings = |text| Wish::usual().warnings(text);
    assert!(warnings("u,y\n1,2\n#3,4\n# 5,6\n").starts_with("line 3 looks like data"));
    assert!(warnings("u,y\nV,V\nmean,mean\n1,2\n").starts_with("lines 2 to 3 were taken for units"));
    assert!(warnings("u:1,y:2\nrebooting\nu:1,y:2\n").starts_with("line 2 has no values"));
    assert!(warnings("u,y\n1,2\nStopped\nRows: 1\n").starts_with("line 3 is not a whole row"));
    assert_eq!(warnings("u,y\n1,2\n,\n3,4\n,\n"), "line 3 has only empty cells and was left out");
    assert!(warnings("u,y\n1,2\n0.").starts_with("line 3 is not a whole row"));
    assert!(warnings("n,u,y\n1,1,2\nMean,1,2\n").starts_with("line 3 starts with `Mean`"));
    assert_eq!(warnings("u,y\n1,2\n# paused, then resumed\n#\n"), "");
}

#[test]
fn a_header_of_two_levels_gives_joined_names() {
    let choose =
        |header: &str| Wish::usual().with(|format| format.columns = [("y".into(), header.into())].into());
    let expected = Ok(vec![vec![Some(1.0), Some(3.0)]]);
    assert_eq!(choose("y max").frames("u,y,y\nmean,min,max\n1,2,3\n"), expected);
    assert_eq!(choose("B level").frames(",A,B\nu,level,level\n1,2,3\n"), expected);
    assert_eq!(Wish::timed(TimeUnit::Seconds).times(",y,z\n,mean,mean\nt,,\n4,1,1\n"), Ok(vec![4.0]));
}

#[test]
fn a_given_header_passes_over_what_stands_above_the_numbers() {
    let wish = Wish::usual().with(|format| format.header = owned(&["u", "y"]));
    let expected = Ok(vec![vec![Some(1.5), Some(2.0)], vec![Some(3.0), None]]);
    for file in [
        "1.5,2\n3,\n",
        "1,5;2\n3;\n",
        "Run 7 of 9\n2025\nvolts amps\n 1.5E0  2\n 3 NaN\n",
        "a\tb\n1.5\t2\n3\t\n",
    ] {
        assert_eq!(wish.frames(file), expected, "{file}");
    }
    wish.assert_refuses("1,2,3\n", "line 1: the row has 3 cells but the header has 2");
    assert!(wish.warnings("1,oops\n1,2\n").starts_with("line 1 does not fit the `header`"));
}

#[test]
fn the_first_line_takes_the_nearest_header_above_it() {
    let from = |line| Wish::usual().with(|format| format.first_line = Some(line));
    let text = format!("u,y\n{}y,u\n{}", "1,2\n".repeat(700), "3,4\n".repeat(700));
    assert_eq!(Wish { last: Some(0), ..from(650) }.frames(&text), Ok(vec![vec![Some(1.0), Some(2.0)]]));
    assert_eq!(from(1402).frames(&text), Ok(vec![vec![Some(4.0), Some(3.0)]]));
    from(1403).assert_refuses(&text, "`first_line` is 1403, but the file has 1402 lines");
    from(1).assert_refuses(&text, "no header above `first_line`");
    assert_eq!(from(3).frames("u y\n1 2\n3 4\n"), Ok(vec![vec![Some(3.0), Some(4.0)]]));
}

#[test]
fn only_the_matching_rows_are_kept() {
    let only = |cell: &str| {
        Wish::timed(TimeUnit::Seconds).with(|format| format.only = [("Run".into(), cell.into())].into())
    };
    let text = "Run,t,y\n\"1\",0,1\n10,0,oops\n1.0,2,1\nb,1,1\n";
    assert_eq!(only("1").times(text), Ok(vec![0.0, 2.0]));
    assert_eq!(only("b").times(text), Ok(vec![1.0]));
    only("3").assert_refuses(text, "no row has `3` in column `Run`");
    only("1").assert_refuses("t,y\n0,1\n", "there is no column `Run` for `only`");
}

#[test]
fn a_table_above_the_one_that_is_read_gets_its_lines_and_a_remedy_that_works() {
    let text = "Rest\nu,y\nV,V\n1,2\n3,4\n5,6\nStep\nu,y,range\nV,V,auto\n7,8,1\n";
    assert_eq!(Wish::usual().frames(text), Ok(vec![vec![Some(7.0), Some(8.0)]]));
    assert!(Wish::usual().warnings(text).ends_with(
        "another table, of 3 rows on lines 4 to 6, was not read; to read it, set `first_line: 4, steps: 2` \
            in `Csv(…)`, or to keep to this one, `first_line: 10`"
    ));
    let from = |line| Wish::usual().with(|format| format.first_line = Some(line));
    assert_eq!(Wish { last: Some(2), ..from(4) }.frames(text).unwrap()[2], [Some(5.0), Some(6.0)]);
    assert_eq!(from(10).warnings(text), "");

    let others = [
        "dose,area\n1,2\n3,4\n\nu,y\n7,8\n",
        "y\n1\n3\n\nu,y\n7,8\n",
        "id,u,y\na,1,2\nb,3,4\n\nid,u,y,z\nc,7,8,9\n",
        "dose area\n1 2\n3 4\n\nu y\n7 8\n",
    ];
    for text in others {
        assert!(Wish::usual().warnings(text).contains("2 rows on lines 2 to 3"), "{text}");
    }
}

#[test]
fn settings_above_the_header_are_no_table() {
    let files = [
        "Channel,u,y\nScale,1,5\nOffset,0,0\nLabel,,\nTIME,u,y\n0,1,2\n",
        "2025-04-17,17:00:00\nRate,10\nGain,2\nu,y\n1,2\n",
        "# 1,2\n# 3,4\nu,y\n1,2\n",
        &format!("{}u y\n1 2\n", "b = 1 2\n".repeat(9)),
    ];
    files.iter().for_each(|text| assert_eq!(Wish::usual().warnings(text), "", "{text}"));
}

#[test]
fn a_second_table_below_the_data_gets_a_remedy_that_works() {
    let blocks =
        ["\nResults\nwell,rate\n5,6\n", "dose,area\n5,6\n", "u,y\n5,6\n", "\n5,6,7\n", ",\na,b,c\n5,6,7\n"];
    for block in blocks {
        let text = format!("u,y\n1,2\n3,4\n{block}");
        Wish::usual().assert_refuses(&text, "if another table starts here, set `steps: 1` in `Csv(…)`");
        assert_eq!(Wish { last: Some(1), ..Wish::usual() }.frames(&text).unwrap().len(), 2, "{block}");
    }
    let warnings = Wish::usual().warnings("u,y\n1,2\nResults\nA1,well,5,6\nA2,well,7,8\n");
    assert!(warnings.contains("another table, of 2 rows from line 4, was not read"), "{warnings}");
    assert!(!Wish::usual().frames("u,y\n1,2\n3,oops\n").unwrap_err().contains("another table"));
}
