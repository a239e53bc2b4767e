//! The report of a search.

use super::*;

const SCENARIO: &str = r#"Scenario(
    version: 1,
    name: "<script>alert(1)</script> & co",
    parameters: ["level"],
    outputs: ["y"],
    model: Equations(output: ["level + v1"]),
    derived: ["double = 2*level"],
    parameter_set: Bounds(lower: [0], upper: [20]),
    measurement_noise: Box(center: [0], radius: [0.2]),
    data: Csv(path: "data.csv", split_by: "run"),
)"#;
const DATA: &str = "run,y\n<b>,5.1\n<b>,4.9\n<b>,9\nc,5\nc,5.05\n";
/// As `sha256sum` gives it for the data.
const CHECKSUM: &str = "43d393e000b9466c3bd3a8325ddd0a3323a32ed1a560ea1a9e5156e30d35adbd";

fn report(flags: &[&str]) -> (Output, String) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("my study.ron"), SCENARIO).unwrap();
    fs::write(folder.path().join("data.csv"), DATA).unwrap();
    let arguments = [&["export", "my study.ron", "--out", "report.html"], flags].concat();
    let output = command(&arguments).current_dir(folder.path()).output().unwrap();
    (output, fs::read_to_string(folder.path().join("report.html")).unwrap_or_default())
}

#[test]
fn a_report_holds_all_that_it_takes_to_repeat_it_and_keeps_text_as_text() {
    let (output, page) = report(&["--least-squares"]);
    assert!(output.status.success(), "{}", text(&output.stderr));
    let parts = [
        "<h1>&lt;script&gt;alert(1)&lt;/script&gt; &amp; co</h1>",
        "y = level + v1",
        "independent and normal",
        "<th>95% interval</th>",
        "<td>double</td>",
        "<td>5.81</td>",
        ">Profiles<",
        ">&lt;b&gt;<",
        "data.csv: 5 frames in 2 experiments",
        CHECKSUM,
        concat!("Zonoscope ", env!("CARGO_PKG_VERSION")),
        "zonoscope export 'my study.ron' --out report.html --least-squares",
        "errors: LeastSquares",
    ];
    parts.iter().for_each(|part| assert!(page.contains(part), "it lacks {part}"));
    for part in ["<script", "<b>", "uaranteed", "src=", "href=", "<?xml"] {
        assert!(!page.contains(part), "it has {part}");
    }
}

#[test]
fn a_report_names_the_outliers_or_the_remedies() {
    let (output, page) = report(&["--outliers", "1"]);
    assert!(output.status.success() && page.contains("Guaranteed bounds") && page.contains(">line 4<"));
    let (output, page) = report(&[]);
    assert!(output.status.code() == Some(3) && page.contains("--outliers 1") && !page.contains("Guaranteed"));
}

#[test]
fn what_does_not_suit_a_report_is_refused() {
    for (flags, cause) in
        [(["--view", "2d"], "--view is for a figure"), (["--outliers", "5"], "would leave none")]
    {
        let (output, page) = report(&flags);
        assert!(output.status.code() == Some(2) && text(&output.stderr).contains(cause) && page.is_empty());
    }
}
