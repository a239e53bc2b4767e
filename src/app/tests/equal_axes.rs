//! Equal axes, in the window and in what it exports.

use eframe::egui::{PointerButton, vec2};

use super::*;
use crate::app::state::recall::Recall;
use crate::app::state::viewer::Viewer;
use crate::figure::drawing::{Color, Drawing, Item};

/// The width over the height of the last outline in a colour.
fn aspect(drawing: &Drawing, color: Color) -> f64 {
    let outline = drawing.items.iter().rev().find_map(|item| match item {
        Item::Line { points, pen } if pen.color == color && points.len() > 4 => Some(points),
        _ => None,
    });
    let sides = [0, 1].map(|i| outline.unwrap().iter().map(move |point| crate::Interval::point(point[i])));
    let [width, height] = sides.map(|side| side.reduce(crate::Interval::hull).unwrap().width());
    width / height
}

impl Window {
    /// The outline of the intervals' box as it was last painted.
    fn painted_box(&self) -> Rect {
        let palette = if self.0.ctx.global_style().visuals.dark_mode {
            &crate::figure::drawing::style::DARK
        } else {
            &LIGHT
        };
        let color =
            egui::epaint::ColorMode::Solid(crate::app::ui::paint::color(palette.color(Method::Interval)));
        let view = self.rect("The sets");
        let outlines = self.0.output().shapes.iter().flat_map(|clipped| match &clipped.shape {
            egui::Shape::Vec(shapes) => shapes.as_slice(),
            shape => std::slice::from_ref(shape),
        });
        let boxes = outlines.filter_map(|shape| match shape {
            egui::Shape::Path(path) if path.stroke.color == color => Some(Rect::from_points(&path.points)),
            _ => None,
        });
        boxes.filter(|rect| view.contains_rect(*rect)).reduce(Rect::union).unwrap()
    }
}

#[test]
fn the_box_of_wrapping_is_square_until_equal_axes_are_switched_off() {
    let mut window = Window::builtin_at("wrapping", [1800.0, 700.0]);
    let is_square = |window: &Window| (window.painted_box().aspect_ratio() - 1.0).abs() < 0.01;
    assert!(is_square(&window), "{:?}", window.painted_box());
    let (before, by) = (window.painted_box(), vec2(80.0, 15.0));
    window.drag(PointerButton::Primary, window.rect("The sets").center(), by);
    assert!((window.painted_box().center() - before.center() - by).length() < 8.0 && is_square(&window));
    window.click("Equal axes");
    assert!(!is_square(&window));
    window.click("Table");
    assert!(!window.shows("Equal axes"));
}

#[test]
fn an_export_follows_the_choice() {
    let mut window = Window::builtin("wrapping");
    let exported = |window: &Window| {
        let (outbox, mut drawing) = (Outbox::default(), Drawing::default());
        let area = crate::figure::drawing::Rect::new([0.0; 2], [900.0, 400.0]);
        let screen = window.app().screen(&LIGHT, &outbox);
        crate::app::panels::center::view::draw_sets(&mut drawing, area, &screen, window.scene());
        aspect(&drawing, LIGHT.color(Method::Interval))
    };
    assert!((exported(&window) - 1.0).abs() < 0.01);
    window.click("Equal axes");
    assert!(exported(&window) > 1.5);
}

#[test]
fn a_view_that_was_saved_before_its_scenario_had_equal_axes_comes_back_with_them() {
    let window = Window::builtin("wrapping");
    let saved = r#"(scenario: "wrapping", asked: (step: Some(7), methods: [Zonotope, Interval], trail: true), axes: ["y", "x"])"#;
    let mut viewer = Viewer::opening(window.definition(), &Viewer::default());
    ron::from_str::<Recall>(saved).unwrap().restore(&mut viewer, &window.app().document);
    assert!(viewer.has_equal_axes && viewer.axes[..2] == [1, 0]);
}
