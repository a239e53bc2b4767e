//! The controls and the margins that several panels have.

use eframe::egui::{Frame, Margin, Ui};

use crate::app::command::ViewCommand;
use crate::app::panels::screen::Screen;
use crate::app::state::layout::Pane;
use crate::app::ui::widgets::{self, Icon};
use crate::app::work::session::Run;
use crate::estimator::Method;
use crate::run::Metric;

/// Lets a pane fill the window, or brings the others back. `name` is what the pane is called.
pub fn maximise_button(ui: &mut Ui, screen: &Screen, pane: Pane, name: &str) {
    let response = match screen.viewer.maximised {
        None => widgets::icon_button(
            ui,
            Icon::Maximise,
            &format!("Maximise {name}"),
            &format!("Fill the window with {name}"),
        ),
        Some(_) => {
            widgets::icon_button(ui, Icon::Restore, "Restore the panels", "Bring the other panels back (Esc)")
        }
    };
    screen.send_if(response.clicked(), ViewCommand::ToggleMaximised(pane));
}

/// A drop-down list of the methods that are shown.
pub fn method_picker(ui: &mut Ui, screen: &Screen, name: &str, current: Method) -> Option<Method> {
    widgets::picker(
        ui,
        name,
        &current,
        screen.viewer.methods.iter().map(|&method| (method, method.description().short_name.to_owned())),
    )
}

pub fn metric_picker(ui: &mut Ui, run: &Run, name: &str, current: Metric) -> Option<Metric> {
    let metrics = Metric::ALL.into_iter().filter(|metric| metric.applies_to(run.job.names()));
    widgets::picker(ui, name, &current, metrics.map(|metric| (metric, metric.name().to_owned())))
}

pub fn panel_frame(ui: &Ui, horizontal: i8, vertical: i8) -> Frame {
    Frame::new().fill(ui.visuals().panel_fill).inner_margin(Margin::symmetric(horizontal, vertical))
}
