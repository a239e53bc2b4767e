//! The primer, the list of keys, and the credits.

use eframe::egui::{Grid, RichText, Sense, Ui, vec2};

use super::{Page, body, buttons, glossary};
use crate::app::command::{Command, Outbox};
use crate::app::ui::widgets::{self, note, strong};
use crate::app::ui::{keys, paint, theme};
use crate::estimator::Method;
use crate::figure::drawing::{Dash, Drawing, Pen};
use crate::interval::Interval;
use crate::matrix::Matrix;
use crate::sets::ConstrainedZonotope;

pub fn show(ui: &mut Ui, outbox: &Outbox, page: Page, height: f32) {
    let (title, contents): (&str, fn(&mut Ui)) = match page {
        Page::Primer => ("Set-based estimation in two minutes", primer),
        Page::Glossary => ("The words in this window", glossary::show),
        Page::Keys => ("Keys and mouse", list_keys),
        _ => ("About Zonoscope", about),
    };
    let parts = [
        (Page::Primer, "Ideas", "What a set is, and how it moves on"),
        (Page::Glossary, "Glossary", "What each word and each method's name means"),
    ];
    widgets::split_row(
        ui,
        |ui| ui.heading(title),
        |ui| {
            if parts.iter().any(|(part, ..)| *part == page) {
                outbox.send_some(widgets::segments(ui, page, &parts).map(Command::Open));
            }
        },
    );
    ui.push_id(title, |ui| body(ui, height, contents));
    buttons(ui, outbox, Some(("Close", Some(Command::CloseDialog))), &[]);
}

fn primer(ui: &mut Ui) {
    ui.label(
        "A Kalman filter says where the truth probably is. If the noise is known only to stay \
        within bounds, you can instead work out everything that is still possible: a set that is \
        certain to contain the true states and the unknown parameters. The smaller the set, the more \
        you know.",
    );
    kinds_of_set(ui);
    stages_of_a_frame(ui);
    ui.label(
        "Parameters are simply more coordinates of the set, which never move. A joint set \
        remembers how the states depend on them, so a reading of a state narrows them too.",
    );
}

fn kinds_of_set(ui: &mut Ui) {
    let captions = [
        (
            Method::Interval,
            "Intervals",
            "One range for each variable. Cheap, but a box cannot lean, so it forgets how variables go \
                together.",
        ),
        (
            Method::Zonotope,
            "Zonotope",
            "A centre c plus a few arrows, the generators G, each weighted by a ξ between −1 and 1. It \
                leans, but is always symmetric.",
        ),
        (
            Method::CzJoint,
            "Constrained zonotope",
            "A zonotope whose weights must also meet constraints Aξ = b. Each one makes a cut, so it \
                can be any convex polytope.",
        ),
    ];
    ui.columns(3, |columns| {
        for (rank, (ui, (method, name, caption))) in columns.iter_mut().zip(captions).enumerate() {
            sketch(ui, rank, method);
            ui.label(strong(name));
            ui.vertical(|ui| ui.label(note(caption)));
        }
    });
}

fn stages_of_a_frame(ui: &mut Ui) {
    let stages = [
        (
            "1. Predict",
            "Push every point through the model, with every possible noise. The set moves and grows.",
        ),
        (
            "2. Update",
            "Keep only the points that could have produced the reading. The set shrinks. If nothing is \
                left, the model or a bound is wrong, or something broke.",
        ),
        (
            "3. Reduce",
            "Each frame adds generators and constraints. To stay fast, swap the set for a simpler one \
                around it. The limits set that trade.",
        ),
    ];
    stages.iter().for_each(|(name, text)| glossary::entry(ui, name, text));
}

/// The same uncertain point as a box, as a zonotope with its generators, and with one cut.
fn sketch(ui: &mut Ui, rank: usize, method: Method) {
    let generators = Matrix::from_fn(2, 3, |i, j| [[0.62, 0.3, -0.1], [0.1, 0.42, 0.3]][i][j]);
    let zonotope = ConstrainedZonotope::unconstrained(vec![0.0; 2], generators.clone());
    let band = ConstrainedZonotope::from_box(&[Interval::new(-0.25, 2.0)]);
    let cut =
        zonotope.where_image_in(&zonotope.mapped(&Matrix::from_fn(1, 2, |_, j| [-0.8, 0.25][j])), &band);
    let sets = [ConstrainedZonotope::from_box(&zonotope.interval_hull()), zonotope, cut];

    let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), 104.0), Sense::hover());
    let [left, top] = paint::point(rect.left_center());
    let place = |[x, y]: [f64; 2]| [left + 64.0 + 58.0 * x, top - 58.0 * y];
    let corners = |set: &ConstrainedZonotope| {
        set.outline(0, 1).unwrap_or_default().vertices().map(place).collect::<Vec<_>>()
    };
    let (look, mut drawing) = (theme::palette(ui).look(method), Drawing::default());
    drawing.outline(corners(&sets[1]), Pen::new(theme::palette(ui).muted, 1.0).with(Dash::Dotted));
    drawing.fill(corners(&sets[rank]), look.pen.color.faded(0.22));
    drawing.outline(corners(&sets[rank]), look.pen);
    paint::paint(ui.painter(), drawing);
    for j in (0..generators.width()).filter(|_| method == Method::Zonotope) {
        let [from, to] =
            [[0.0; 2], [generators[(0, j)], generators[(1, j)]]].map(|end| paint::position(place(end)));
        ui.painter().arrow(from, to - from, (1.4, ui.visuals().text_color()));
    }
}

fn list_keys(ui: &mut Ui) {
    let keys: Vec<(String, &str)> =
        keys::bindings().iter().map(|binding| (binding.label(ui), binding.purpose)).collect();
    let half = keys.len().div_ceil(2);
    let key = |ui: &mut Ui, key: &str| ui.label(RichText::new(key).font(theme::bold(theme::SMALL)));
    Grid::new("keys").spacing([16.0, 0.0]).min_row_height(22.0).show(ui, |ui| {
        for row in 0..half {
            for (label, purpose) in keys.iter().skip(row).step_by(half) {
                key(ui, label);
                ui.label(*purpose);
            }
            ui.end_row();
        }
    });
    ui.separator();
    let gestures = [
        ("Plots", "Drag pans, the wheel zooms, dragging an axis zooms that axis"),
        ("", "Right-drag or Shift+drag zooms to a box, a double click fits"),
        ("Traces", "A click goes to a frame, a right click exports"),
        ("3D", "Drag orbits, right-drag pans, the wheel zooms"),
        ("Panels", "Drag an edge to resize, and double-click it for the usual size"),
    ];
    Grid::new("mouse").spacing([16.0, 0.0]).min_row_height(22.0).show(ui, |ui| {
        for (place, gesture) in gestures {
            key(ui, place);
            ui.label(gesture);
            ui.end_row();
        }
    });
}

fn about(ui: &mut Ui) {
    ui.label(format!("Version {}, under the MIT licence.", env!("CARGO_PKG_VERSION")));
    ui.label(
        "The joint estimator is that of Rego, Locatelli, Raimondo and Raffo (2022). Constrained \
        zonotopes and their reduction are due to Scott, Raimondo, Marseglia and Braatz (2016). The \
        method with memory is this project's extension.",
    );
    ui.label("Bounds are certified and rounded outward, and hold up to the rounding of matrix products.");
    let licences = [
        ("Licence of the Inter font", include_str!("../../../assets/fonts/Inter-LICENSE.txt")),
        ("Licence of the DejaVu fonts", include_str!("../../../assets/fonts/DejaVu-LICENSE.txt")),
    ];
    for (name, text) in licences {
        ui.collapsing(name, |ui| ui.label(note(text)));
    }
}
