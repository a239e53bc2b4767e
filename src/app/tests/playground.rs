//! The playground, played with by the mouse.

use eframe::egui::{PointerButton, vec2};

use super::*;
use crate::ConstrainedZonotope;
use crate::app::dialogs::{Dialog, Playground};

impl Window {
    fn playground() -> Self {
        let mut window = Self::builtin("wrapping");
        window.choose(&["Help", "Playground"]);
        window
    }

    fn open_playground(&self) -> &Playground {
        let Some(Dialog::Playground(playground)) = &self.app().dialog else {
            panic!("the playground is closed")
        };
        playground
    }

    fn toy(&self) -> &ConstrainedZonotope {
        self.open_playground().set()
    }

    fn toy_area(&self) -> f64 {
        self.toy().outline(0, 1).unwrap().area()
    }

    fn drag_handle(&mut self, name: &str, by: Vec2) {
        self.drag(PointerButton::Primary, self.rect(name).center(), by);
    }
}

#[test]
fn dragging_a_tip_changes_one_column_and_is_one_step_to_undo() {
    let mut window = Window::playground();
    let before = window.toy().clone();
    window.drag_handle("Tip of g₂", vec2(60.0, -60.0));
    let moves = |j: usize| [0, 1].map(|i| window.toy().generators()[(i, j)] - before.generators()[(i, j)]);
    assert!(moves(0) == [0.0; 2] && moves(2) == [0.0; 2] && window.toy().center() == before.center());
    assert!(moves(1)[0] > 0.1 && (moves(1)[0] - moves(1)[1]).abs() < 0.02);
    window.click("Undo");
    assert_eq!(*window.toy(), before);
}

#[test]
fn each_operation_changes_the_set_as_its_formula_says() {
    let mut window = Window::playground();
    let whole = window.toy_area();
    window.choose(&["Cut", "Keep the cut"]);
    let (cut, area) = (window.toy().clone(), window.toy_area());
    assert!(cut.order() == [4, 1] && area < 0.9 * whole);
    window.hover("Constraint 1");
    window.assert_shows(&format!("would be {} larger", crate::text::percent(whole / area - 1.0)));

    window.choose(&["Map", "Apply the map"]);
    assert!(window.toy().constraints() == cut.constraints() && window.toy().generators() != cut.generators());
    assert!((window.toy_area() / area - 1.0).abs() < 0.01);

    window.choose(&["Add a set", "Keep the sum"]);
    let summed = window.toy_area();
    assert!(window.toy().order() == [6, 1] && summed > 1.2 * area);

    window.click("Reduce");
    window.assert_shows("Constraint 1, with generator");
    window.click("Keep the reduced set");
    assert!(window.toy().order() == [5, 0] && window.toy_area() > summed);
    window.click("Start again");
    assert_eq!(window.toy_area(), whole);
}

#[test]
fn a_cut_that_misses_cannot_be_kept() {
    let mut window = Window::playground();
    window.click("Cut");
    let corner = window.rect("The playground's set").right_bottom() - vec2(12.0, 12.0);
    for (name, to) in [("Edge of the cut 2", corner), ("Edge of the cut 1", corner - vec2(40.0, 40.0))] {
        window.drag_handle(name, to - window.rect(name).center());
    }
    window.assert_shows("the set is empty");
    window.click("Keep the cut");
    assert_eq!(window.toy().constraint_count(), 0);
}

#[test]
fn the_weights_move_a_point_within_a_cut_cube_whose_middle_is_outside() {
    let mut window = Window::playground();
    let weights = |window: &Window| window.open_playground().weights().to_vec();
    window.click("Weights");
    window.drag_handle("Weight ξ₂", vec2(400.0, 0.0));
    assert_eq!(weights(&window), [0.0, 1.0, 0.0]);

    window.click("Cut a cube");
    assert!(window.toy().order() == [3, 1] && window.shows("The cube of the weights"));
    window.drag_handle("Weight ξ₁", vec2(-400.0, 0.0));
    let is_at_corner = weights(&window).iter().zip([-0.5, 1.0, -1.0]).all(|(a, b)| (a - b).abs() < 1e-9);
    assert!(is_at_corner, "the others can make up for no more: {:?}", weights(&window));
    window.click("All zero");
    window.assert_shows("miss constraint 1 by 1.5, and the centre is outside the set");
    window.click("Keep to Aξ = b");
    window.assert_shows("their point is in the set");

    window.choose(&["Add a set", "Keep the sum", "Weights"]);
    assert!(window.shows("Weight ξ₅") && !window.shows("The cube of the weights"));
}
