//! The trace of what each reduction adds.

use super::*;
use crate::app::command::ViewCommand;
use crate::app::panels::right::traces;
use crate::app::state::traces::TraceKind;
use crate::figure::drawing::{Color, Drawing, Item};
use crate::scenario::Stage;

impl Window {
    fn loss_drawing(&self) -> Drawing {
        let outbox = Outbox::default();
        traces::page(&self.app().screen(&LIGHT, &outbox), Some(TraceKind::Loss), None).unwrap().drawing
    }

    fn loss_at(&self, k: usize) -> f64 {
        let (_, loss) = self.app().session.analyses.loss.last().unwrap();
        loss.as_ref().unwrap().total(Metric::Area).get(k).unwrap()
    }
}

/// The colour, the top and the width of each bar.
fn bars(drawing: &Drawing) -> impl Iterator<Item = (Color, f64, f64)> {
    drawing.items.iter().filter_map(|item| match item {
        Item::Fill { points, color, is_facet: true } => {
            Some((*color, points[0][1], points[1][0] - points[0][0]))
        }
        _ => None,
    })
}

/// The share that a height stands for, read off the labels of the axis.
fn share_at(drawing: &Drawing, y: f64) -> f64 {
    let tick = |item: &Item| match item {
        Item::Text { at, text, .. } => Some((at[1], text.strip_suffix('%')?.parse::<f64>().ok()? / 100.0)),
        _ => None,
    };
    let ticks: Vec<(f64, f64)> = drawing.items.iter().filter_map(tick).collect();
    ticks[0].1 + (y - ticks[0].0) * (ticks[1].1 - ticks[0].1) / (ticks[1].0 - ticks[0].0)
}

#[test]
fn the_worst_frame_of_the_papers_example_is_drawn_at_its_full_height_and_is_a_click_away() {
    let loaded = Scenario::builtin("paper-linear").unwrap().load().unwrap();
    let launch = Launch { loaded: Some(loaded), methods: vec![Method::CzJoint], ..Launch::default() };
    let mut window = Window::launch(launch, None, [1440.0, 900.0]).without_tour();
    window.click("Trace the loss");
    assert!((window.loss_at(152) - 0.27).abs() < 0.005, "{}", window.loss_at(152));
    for times in [None, Some([150.0, 154.0]), Some([100.0, 200.0])] {
        let times = times.map(|[from, to]| crate::Interval::new(from, to));
        window.app_mut().apply(ViewCommand::ShowTimes(times).into());
        window.settle();
        let drawing = window.loss_drawing();
        let is_peak =
            |(_, top, width)| (share_at(&drawing, top) - window.loss_at(152)).abs() < 1e-6 && width >= 1.0;
        assert!(bars(&drawing).any(is_peak), "{times:?}");
    }

    window.0.hover_at(window.rect("Reduction loss trace").center());
    for k in 145..160 {
        let times = crate::Interval::point(f64::from(k)).widened(2.0);
        window.app_mut().apply(ViewCommand::ShowTimes(Some(times)).into());
        window.0.run_steps(3);
        let texts = window.texts();
        let shares: Vec<&str> = texts.iter().filter_map(|text| text.strip_suffix('%')).collect();
        assert!(texts.contains(&format!("k = {k}")) && shares.len() == 2, "{k}: {shares:?}");
        let total: f64 = shares.iter().map(|share| share.parse::<f64>().unwrap() / 100.0).sum();
        assert!(
            (total - window.loss_at(k as usize)).abs() < 1e-3 && !shares.concat().contains('e'),
            "{shares:?}"
        );
    }

    window.app_mut().apply(ViewCommand::ShowTimes(Some(crate::Interval::new(60.0, 61.0))).into());
    window.click("Go to the worst frame");
    let worst = window.loss_at(window.scene().k);
    assert!((0..=200).all(|k| window.loss_at(k) <= worst));
    assert_eq!((window.scene().stage, window.app().viewer.times), (Stage::Reduce, None));
}

#[test]
fn the_loss_stays_beside_the_anatomy_in_the_colours_of_the_reduce_stage() {
    let loaded = Scenario::builtin("starved-reduction").unwrap().load().unwrap();
    let launch = Launch { loaded: Some(loaded), ..Launch::default() };
    let mut window = Window::launch(launch, None, [1024.0, 700.0]).without_tour();
    window.click("Trace the loss");
    let (drawing, legend) = (window.loss_drawing(), window.scene().picture.legend(&LIGHT, |_| None));
    let fills = ["constraints", "generators"].map(|cause| {
        let (_, look) =
            legend.iter().find(|(name, _)| *name == format!("Added by dropping {cause}")).unwrap();
        // In a legend, a swatch's fill and outline come just before its name.
        let is_name = |item: &Item| matches!(item, Item::Text { text, .. } if *text == format!("By {cause}"));
        let swatch = &drawing.items[drawing.items.iter().position(is_name).unwrap() - 2];
        assert!(matches!(swatch, Item::Fill { color, .. } if Some(*color) == look.fill), "{cause}");
        assert!(bars(&drawing).any(|(color, ..)| Some(color) == look.fill), "{cause}");
        look.fill
    });
    assert_ne!(fills[0], fills[1]);

    window.click("Anatomy");
    let (heading, trace) = (window.rect("Anatomy of the set"), window.rect("Reduction loss trace"));
    assert!(trace.top() > heading.bottom() && trace.height() > 60.0 && !window.shows("Area trace"));
    assert!(trace.bottom() < window.rect("Timeline").top());
    window.click("Go to the worst frame");
    assert!(window.scene().k != 12 && window.scene().anatomy.is_some());
}
