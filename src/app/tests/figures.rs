//! Figures for a paper.

use super::*;

fn export(window: &mut Window, path: &Path) -> Vec<u8> {
    window.click("Export…");
    window.enter_path(path);
    std::fs::read(path).unwrap()
}

/// The number that follows `mark`.
fn number_after(text: &str, mark: &str) -> f64 {
    let (_, rest) = text.split_once(mark).unwrap();
    rest[..rest.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap()].parse().unwrap()
}

fn enter(window: &mut Window, label: &str, text: &str) {
    window.type_into(label, text);
    window.key(Key::Enter);
}

#[test]
fn a_figure_has_the_width_the_type_size_and_the_title_that_were_asked_for() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::start(folder.path());
    window.choose(&["File", "Export", "Figure for a paper"]);
    window.assert_shows("8.5 × 6.8 cm");
    enter(&mut window, "Width in centimetres", "12");
    enter(&mut window, "Type size in points", "9");
    window.fill("Title of the figure", "Sets & boxes");
    window.click("SVG");
    let svg = String::from_utf8(export(&mut window, &folder.path().join("a.svg"))).unwrap();
    assert!(svg.contains("width=\"12.000cm\"") && svg.contains(">Sets &amp; boxes<"));
    let points_per_unit = 12.0 / 2.54 * 72.0 / number_after(&svg, "viewBox=\"0 0 ");
    let legend = svg.lines().find(|line| line.contains(">CZ joint<")).unwrap();
    assert!((number_after(legend, "font-size=\"") * points_per_unit - 9.0).abs() < 1e-6);

    drop(window);
    let mut window = Window::start(folder.path());
    window.choose(&["File", "Export", "Figure for a paper", "The traces"]);
    let pdf = String::from_utf8_lossy(&export(&mut window, &folder.path().join("a.pdf"))).into_owned();
    assert!(pdf.starts_with("%PDF") && pdf.contains("/FontFile"));
    assert!((number_after(&pdf, "/MediaBox [0 0 ") - 12.0 / 2.54 * 72.0).abs() < 0.01);
}

#[test]
fn a_figure_that_cannot_fit_says_what_width_it_needs() {
    let mut window = Window::builtin("first-steps");
    window.click("Table");
    window.choose(&["File", "Export", "Figure for a paper"]);
    window.assert_shows("In 8 pt type, the table needs a width of");
    assert!(window.node("Export…").accesskit_node().is_disabled());
    window.click("The traces");
    assert!(!window.node("Export…").accesskit_node().is_disabled());
    enter(&mut window, "Type size in points", "24");
    window.assert_shows("In 24 pt type, a figure needs a width of 17 cm");
}
